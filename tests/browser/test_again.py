"""Changing a job, and setting the two side by side."""

import json

from jobs import breakfast
from parts import button, figure, job_id, panel, rows
from playwright.sync_api import expect
from server import EXAMPLES, PATIENCE_S


def change(page, server, job):
    page.goto(server.page_of(job))
    page.get_by_role("link", name="Change and solve again").click()


def solved_input(page, server):
    button(page, "Solve").click()
    expect(figure(page, "Average cost")).to_be_visible()
    return server.call("GET", f"/jobs/{job_id(page)}/input")


def test_a_changed_cost_is_solved_and_compared(page, server):
    """At 50 the bundle loses to the pot and the rack, which cost 7."""
    first = server.solve(breakfast("priced"))
    change(page, server, first)
    page.get_by_label("Cost of bundle").fill("50")
    solved_input(page, server)
    assert server.call("GET", "/mapping/tea?name=priced")["job"] == first["id"], "a trial is not published"

    page.get_by_role("link", name="Compare").click()
    cost = rows(panel(page, "Figures")).filter(has_text="Average cost")
    expect(cost.get_by_role("cell")).to_have_text(["Average cost", "5", "7"])
    expect(panel(page, "Settings that differ").get_by_role("cell")).to_have_text(["Cost of bundle", "5", "50"])
    differing = panel(page, "Requests that differ")
    expect(differing.get_by_role("cell")).to_have_text(["tea", "bundle", "pot", "toast", "bundle", "rack"])
    page.get_by_label("Second job").select_option(first["id"])
    expect(differing).to_contain_text("The two mappings are the same")


def test_only_what_is_changed_changes(page, server):
    job = json.loads((EXAMPLES / "placement.json").read_text()) | {"options": {"seed": 3, "gap": 0.07}}
    change(page, server, server.solve(job))
    page.get_by_label("Most moves").fill("")
    page.get_by_label("Most slots of Derby").fill("6")
    page.get_by_label("New resource").fill("York")
    page.keyboard.press("Enter")
    page.keyboard.type("9")
    del job["constraints"]["max_moves"]
    job["constraints"]["capacities"][0]["max"] = {"Leeds": 5, "Derby": 6, "Bristol": 5, "York": 5}
    job["problem"]["resources"].insert(0, {"id": "York", "cost": 9})
    page.get_by_label("Most slots of York").fill("5")
    assert solved_input(page, server) == job | {"publish": False}


def test_a_failed_job_is_mended(page, server):
    """The sizes sum to the room, but none of their sums is 5. The long id is an integer that no float holds."""
    long_id = 2**53 + 1
    volume = {"name": "volume", "sizes": {"a": 4, "b": 4, "c": 3, "d": 3}, "max": {"east": 9, str(long_id): 5}}
    job = {
        "problem": {"type": "placement", "resources": [{"id": "east"}, {"id": long_id}]},
        "distribution": {"type": "independent", "default": 1},
        "constraints": {"capacities": [volume]},
    }
    failed = server.call("POST", f"/jobs?wait={PATIENCE_S}", job)
    assert failed["status"] == "failed"
    change(page, server, failed)
    page.get_by_label(f"Most volume of {long_id}").fill("6")
    solved_input(page, server)
    expect(figure(page, "Resources per order")).to_have_text("2.00")
