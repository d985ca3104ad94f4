"""Keys, ids that look like markup, the keyboard, a narrow screen, and the API browser."""

import json

from jobs import breakfast
from parts import button, figure, panel, rows
from playwright.sync_api import expect
from server import EXAMPLES

FULL_KEY, READ_KEY = "full-key-of-the-test", "read-key-of-the-test"
ODD_IDS = [
    "<img src=x onerror=console.error(1)>",
    "</td><script>console.error(2)</script>",
    "\"'&amp; ${x} {{y}}",
    "rolls/buns?a=1#b%2F+c",
    "__proto__",
    "\u202eשלום 🥐",
    "w" * 150,
]


def odd_job(name):
    sets = [{"id": id_, "cost": 1, "elements": [id_]} for id_ in ODD_IDS]
    sets.append({"id": "<b>all</b>", "cost": 2, "elements": ODD_IDS})
    demand = {"type": "independent", "probabilities": {}, "default": 0.9}
    return {"name": name, "problem": {"type": "set_cover", "sets": sets}, "distribution": demand}


def test_the_key_is_asked_for_until_it_is_the_full_one(page, own_server):
    server = own_server(api_key=FULL_KEY, read_key=READ_KEY)
    page.goto(server.url)
    page.get_by_role("button", name="Lab panels").click()
    for reason, key in [("needs a key", "wrong"), ("not accepted", READ_KEY), ("lookups only", FULL_KEY)]:
        expect(page.get_by_role("dialog")).to_contain_text(reason)
        page.get_by_label("API key").fill(key)
        button(page, "Continue").click()
    expect(figure(page, "Average cost")).to_be_visible()
    assert len(server.call("GET", "/jobs")["jobs"]) == 1

    with page.expect_response("**/events") as stream:
        page.reload()
    assert stream.value.status == 200
    assert FULL_KEY not in stream.value.url
    expect(rows(panel(page, "Mapping")).first).to_be_visible()

    button(page, "Forget key").click()
    expect(page.get_by_role("dialog")).to_contain_text("needs a key")
    page.keyboard.press("Escape")
    expect(page.get_by_role("alert")).to_contain_text("key")
    expect(page.get_by_text("lab-panels")).to_have_count(0)


def test_ids_full_of_markup_stay_text(page, server):
    name = "<i>a/b?c</i>"
    markup = page.locator("main, dialog").locator("img, script, b, i")
    page.goto(server.page_of(server.solve(odd_job(name))))
    expect(page).to_have_title(f"{name} · premap")
    mapping = panel(page, "Mapping")
    expect(rows(mapping).locator("td:first-child")).to_have_text(ODD_IDS)
    for index, id_ in enumerate(ODD_IDS):
        rows(mapping).nth(index).get_by_role("button").click()
        expect(rows(page.get_by_role("dialog")).last.get_by_role("cell").first).to_have_text(id_)
        expect(markup).to_have_count(0)
        button(page, "Close").click()
        button(page, f"Add {id_}").click()
    expect(figure(page, f"Cost of {len(ODD_IDS)} requests")).to_have_text("2")
    expect(markup).to_have_count(0)

    page.get_by_role("link", name="Change and solve again").click()
    expect(rows(page).locator("td:first-child")).to_have_text([*ODD_IDS, "<b>all</b>"])
    expect(markup).to_have_count(0)

    page.goto(f"{server.url}/#/published")
    page.get_by_label("Find a name").fill(name)
    for id_ in ODD_IDS:
        panel(page, name).get_by_label("Request").fill(id_)
        page.keyboard.press("Enter")
        expect(panel(page, name).get_by_role("status")).to_contain_text(f"{id_} → <b>all</b>")
        expect(markup).to_have_count(0)
    page.goto(f"{server.url}/#/jobs")
    expect(page.get_by_role("link", name=name)).to_be_visible()
    expect(markup).to_have_count(0)


def test_the_policy_refuses_markup_from_strings(browser, server):
    with browser.new_page() as page:
        page.goto(server.url)
        attempt = "() => { try { document.body.innerHTML = '<b>x</b>' } catch (error) { return error.name } }"
        assert page.evaluate(attempt) == "TypeError"


def tab_to(page, target):
    expect(target).to_be_visible()
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("(element) => element === document.activeElement"):
            return
    raise AssertionError(f"the Tab key never reaches {target}")


def test_the_keyboard_alone_is_enough(page, server):
    server.solve(breakfast("typed") | {"publish": False})
    page.goto(server.url)
    for target in [page.get_by_role("link", name="Jobs"), page.get_by_role("link", name="typed")]:
        tab_to(page, target)
        page.keyboard.press("Enter")
    tab_to(page, button(page, "Publish"))
    page.keyboard.press("Space")
    expect(page.get_by_role("main").get_by_role("link", name="Published")).to_be_focused()

    tab_to(page, page.get_by_label("Search requests"))
    page.keyboard.type("jam")
    tab_to(page, button(page, "Why? jam"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("never expected")
    page.keyboard.press("Escape")
    expect(button(page, "Why? jam")).to_be_focused()

    tab_to(page, page.get_by_label("Find a request to add"))
    page.keyboard.type("toa\nja\n")
    expect(figure(page, "Cost of 2 requests")).to_have_text("7")


def test_nothing_overflows_a_narrow_screen(page, server):
    def assert_fits(selector="html"):
        expect(page.get_by_text("Loading…")).to_have_count(0)
        assert page.locator(selector).evaluate("(box) => box.scrollWidth - box.clientWidth") == 0, page.url

    depots = server.solve(json.loads((EXAMPLES / "depots.json").read_text()))
    odd = server.solve(odd_job("n" * 120))
    page.set_viewport_size({"width": 340, "height": 700})
    for address, heading in [
        ("", "Decide before"),
        ("placement", "New placement"),
        ("jobs", "Jobs"),
        (f"jobs/{odd['id']}/again", "Change"),
        (f"compare/{depots['id']}/{odd['id']}", "Compare"),
        ("published", "Published"),
    ]:
        page.goto(f"{server.url}/#/{address}")
        expect(page.get_by_role("heading", level=1)).to_contain_text(heading)
        assert_fits()
    for job in [depots, odd]:
        page.goto(server.page_of(job))
        expect(page.get_by_role("heading", level=1)).to_have_text(job["name"])
        expect(panel(page, "Spread of costs").get_by_role("img")).to_be_visible()
        assert_fits()
        page.get_by_role("button", name="Why?").last.click()
        assert_fits("dialog")


def test_the_api_browser_works_offline(page, server):
    page.goto(server.url)
    page.get_by_role("link", name="API", exact=True).click()
    liveness = page.locator(".opblock", has=page.locator("[data-path='/healthz']"))
    liveness.locator(".opblock-summary-control").click()
    button(liveness, "Try it out").click()
    button(liveness, "Execute").click()
    expect(liveness.locator(".live-responses-table tbody .response-col_status")).to_have_text("200")
