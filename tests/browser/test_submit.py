"""Starting a job: the examples, and users' own files."""

import json
import re

import pytest
from jobs import breakfast
from parts import attach, button, figure, job_id, number, panel, rows
from playwright.sync_api import expect
from server import EXAMPLES


def test_every_example_is_solved_with_one_click(page, server):
    names = {json.loads(path.read_text())["name"] for path in EXAMPLES.glob("*.json")}
    page.goto(server.url)
    cards = panel(page, "Try an example").get_by_role("button")
    expect(cards).to_have_count(len(names))
    for index in range(len(names)):
        cards.nth(index).click()
        shown = number(figure(page, "Average cost").inner_text())
        job = server.call("GET", f"/jobs/{job_id(page)}")
        names.remove(job["name"])
        assert shown == pytest.approx(job["result"]["expected_cost"], rel=1e-3)
        expect(rows(panel(page, "Cost by resource")).first).to_be_visible()
        expect(panel(page, "Spread of costs").get_by_role("img")).to_be_visible()
        expect(rows(panel(page, "Mapping")).first).to_be_visible()
        expect(page.get_by_text("Loading…")).to_have_count(0)
        expect(panel(page, "Map")).to_have_count(int(job["name"] == "depots"))
        expect(page.get_by_role("alert")).to_have_count(0)
        page.go_back()


def test_two_csv_files_lead_to_a_looked_up_answer(page, server):
    page.goto(server.url)
    page.get_by_label("Problem file").set_input_files(EXAMPLES / "warehouses.csv")
    page.get_by_label("Demand file").set_input_files(EXAMPLES / "orders.csv")
    page.get_by_label("Name", exact=True).fill("shop")
    page.get_by_label("Time limit").fill("0.5")
    button(page, "Check files").click()
    expect(page.get_by_role("status")).to_contain_text("Ready to solve")
    assert server.call("GET", "/jobs?name=shop")["jobs"] == []

    button(page, "Solve").click()
    shown = number(figure(page, "Average cost").inner_text())
    job = server.call("GET", f"/jobs/{job_id(page)}")
    assert shown == pytest.approx(job["result"]["estimate"]["mean"], rel=1e-3), "a log's cost is the held-out one"
    expect(panel(page, "How your files were read")).to_contain_text("orders.csv")

    button(page, "Publish").click()
    expect(page.get_by_text("now answer from this mapping")).to_be_visible()
    page.get_by_role("navigation").get_by_role("link", name="Published").click()
    page.get_by_label("Find a name").fill("shop")
    shop = panel(page, "shop")
    shop.get_by_label("Request").fill("tent")
    button(shop, "Look up").click()
    [warehouse] = server.call("GET", "/mapping/tent?name=shop")["resources"]
    expect(shop.get_by_role("status")).to_contain_text(f"tent → {warehouse}")


def test_a_refused_file_is_explained_and_the_settings_mend_it(page, server):
    page.goto(server.url)
    attach(page, "Problem file", "sets.csv", "set,element,cost\nbundle,tea,5\nbundle,toast,5\n")
    attach(page, "Demand file", "log.csv", "order,item\n1,tea\n1,caviar\n2,toast\n3,tea\n")
    button(page, "Solve").click()
    expect(page.get_by_role("alert")).to_contain_text("caviar")
    expect(page.get_by_text("is a field of this form")).to_be_visible()

    page.get_by_label("Unknown items").select_option("true")
    page.get_by_text("How to solve").click()
    page.get_by_label("Good enough").fill("5")
    page.get_by_label("Algorithm").select_option("greedy")
    button(page, "Solve").click()
    expect(figure(page, "Average cost")).to_have_text("5")
    submitted = server.call("GET", f"/jobs/{job_id(page)}/input")
    assert submitted["options"] == {"algorithm": "greedy", "gap": 0.05}
    assert submitted["distribution"]["samples"] == [["tea"], ["toast"], ["tea"]]


def test_two_columns_can_be_named(page, server):
    page.goto(server.url)
    attach(page, "Problem file", "sets.csv", "Paket,Ware\nbundle,tea\nbundle,toast\n")
    expect(page.get_by_role("alert")).to_contain_text("--column")
    page.get_by_label("Columns").fill("set=Paket; element=Ware")
    button(page, "Check files").click()
    expect(page.get_by_role("status")).to_contain_text("Ready to solve: 2 requests and 1 resource.")


def test_every_fault_of_a_json_job_is_listed_with_its_place(page, server):
    job = breakfast("faulty", bundle_cost=-1)
    job["problem"]["sets"][2]["cost"] = "four"
    page.goto(server.url)
    attach(page, "Problem file", "job.json", json.dumps(job))
    button(page, "Solve").click()
    places = page.get_by_role("alert").locator("li code")
    expect(places).to_have_text(["/problem/sets/0/cost", "/problem/sets/2/cost"])


def test_the_server_knows_every_setting_and_choice_of_the_form(page, server):
    page.goto(server.url)
    settings = page.evaluate("import('./assets/submit/settings.js').then((all) => all.READING.concat(all.LIMITS))")
    typed = {"column": "order=a", "skip": "set=b", "encoding": "latin1", "balance": "5%"}
    problem = {"name": "sets.csv", "mimeType": "text/csv", "buffer": b"set,element\na,b\n"}

    def answer(name, value):
        return page.request.post(f"{server.url}/jobs?dry_run=true", multipart={"problem": problem, name: value}).text()

    refusal = re.compile(r"unknown (setting|format)|invalid value")
    assert all(refusal.search(answer(name, "nonsense")) for name in ["nonsense", "format", "decimal"])
    for setting in settings:
        for value in filter(None, setting.get("choices", [typed.get(setting["name"], "1")])):
            assert not refusal.search(answer(setting["name"], value)), (setting["name"], value)
