"""Reading and questioning a solved job. `breakfast` works the figures out."""

import csv

import pytest
from jobs import breakfast
from parts import button, figure, panel, rows
from playwright.sync_api import expect


@pytest.fixture
def solved(page, server):
    page.goto(server.page_of(server.solve(breakfast("breakfast"))))
    return page


def test_cost_saving_proof_and_spread_are_those_worked_out_by_hand(solved):
    expect(figure(solved, "Average cost")).to_have_text("5")
    expect(figure(solved, "Saving")).to_have_text("28.6%")
    expect(figure(solved, "Proof")).to_have_text("Best possible")
    dearest = rows(panel(solved, "Cost by resource")).first
    expect(dearest.get_by_role("cell")).to_have_text(["bundle", "2", "100%", "5", ""])
    expect(panel(solved, "Spread of costs")).to_contain_text("Half of all scenarios cost at most 5;")


def test_search_finds_requests_and_resources_and_why_prices_the_alternative(solved):
    mapping = panel(solved, "Mapping")
    for text, requests in [("BUND", ["tea", "toast"]), ("caviar", []), ("toa", ["toast"])]:
        mapping.get_by_role("searchbox").fill(text)
        expect(rows(mapping).locator("td:first-child")).to_have_text(requests)
    button(mapping, "Why? toast").click()
    why = solved.get_by_role("dialog")
    expect(why).to_contain_text("It appears in 75% of scenarios and adds 0 ")
    expect(why.get_by_role("cell")).to_have_text(["bundle", "tea", "5", "0", "rack", "3 more"])


def test_a_scenario_pays_each_resource_once(solved):
    scenario = panel(solved, "Try a scenario")
    for step, label, cost in [
        ("Add tea", "Cost of 1 request", "5"),
        ("Add toast", "Cost of 2 requests", "5"),
        ("Add jam", "Cost of 3 requests", "7"),
        ("Remove tea", "Cost of 2 requests", "7"),
        ("Remove toast", "Cost of 1 request", "2"),
    ]:
        button(scenario, step).click()
        expect(figure(scenario, label)).to_have_text(cost)


def test_the_mapping_downloads_as_csv(solved):
    with solved.expect_download() as download:
        button(solved, "Download CSV").click()
    assert download.value.suggested_filename == "breakfast-mapping.csv"
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        assert sorted(list(csv.reader(file))[1:]) == [["jam", "jar"], ["tea", "bundle"], ["toast", "bundle"]]


def test_the_map_names_its_sites_and_asks_why(page, server):
    problem = {
        "type": "facility_location",
        "metric": "euclidean",
        "facilities": [{"id": "west", "x": -10, "y": 0}, {"id": 7, "x": 100, "y": 0, "cost": 500}],
        "clients": [{"id": "middle", "x": 0, "y": 0}, {"id": "far", "x": -100, "y": 0}],
    }
    demand = {"type": "independent", "probabilities": {}, "default": 0.5}
    page.goto(server.page_of(server.solve({"name": "line", "problem": problem, "distribution": demand})))
    canvas = panel(page, "Map").get_by_role("img", name="2 clients served from 1 of 2 sites")
    expect(canvas).to_have_attribute("height", "240")
    canvas.hover()
    expect(panel(page, "Map")).to_contain_text("middle is served from west.")
    canvas.click()
    expect(page.get_by_role("dialog")).to_contain_text("Why this choice for middle?")


def test_a_mapping_of_100000_requests_keeps_the_page_small(page, server):
    sets = [{"id": f"bin-{s}", "elements": [f"part-{s * 20 + e}" for e in range(20)]} for s in range(5000)]
    job = {
        "name": "large",
        "problem": {"type": "set_cover", "sets": sets},
        "distribution": {"type": "scenarios", "scenarios": [{"requests": [f"part-{7 * s}"]} for s in range(500)]},
        "options": {"time_limit_s": 0.5},
    }
    page.goto(server.page_of(server.solve(job)))
    mapping = panel(page, "Mapping")
    expect(mapping).to_contain_text("1–10 of 100,000")
    button(mapping, "Next").click()
    expect(mapping).to_contain_text("11–20 of 100,000")
    mapping.get_by_role("searchbox").fill("part-9999")
    expect(mapping).to_contain_text("1–10 of 11")
    expect(rows(mapping).first.get_by_role("cell")).to_have_text(["part-9999", "bin-499", "Why?"])
    expect(panel(page, "Cost by resource")).to_contain_text("of 5,000")
    assert page.locator("*").count() < 1000
