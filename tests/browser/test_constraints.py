"""Placements and other constrained jobs, from the upload to the downloads."""

import json
import zipfile

from parts import attach, button, downloaded, figure, panel, read_csv, rows
from playwright.sync_api import expect
from server import PATIENCE_S


def packing(name, sizes, room):
    """Items that always arrive together, and two resources."""
    return {
        "name": name,
        "problem": {"type": "placement", "resources": [{"id": id} for id in room]},
        "distribution": {"type": "independent", "default": 1},
        "constraints": {"capacities": [{"name": "volume", "sizes": sizes, "max": room}]},
    }


def test_a_placement_is_uploaded_and_compared_with_today(page, server):
    """Today each pair is split, at 2 an order. Two moves bring both pairs together, at 1."""
    page.goto(server.url)
    page.get_by_text("Capacities, limits").click()
    attach(page, "Problem file", "depots.csv", "warehouse,cost,capacity\nLeeds,1,2\nDerby,1,2\n")
    attach(page, "Demand file", "days.csv", "scenario,item,weight\na,tent,1\na,peg,1\nb,map,1\nb,pen,1\n")
    attach(page, "Today's mapping", "now.csv", "sku,depot\ntent,Leeds\npeg,Derby\nmap,Leeds\npen,Derby\n")
    page.get_by_label("Most moves").fill("2")
    button(page, "Solve").click()
    expect(figure(page, "Average cost")).to_have_text("1")
    expect(figure(page, "Saving")).to_have_text("50%")
    expect(panel(page, "Result")).to_contain_text("less than today's stock")
    expect(panel(page, "Moves")).to_contain_text("2 requests to move")
    load = rows(panel(page, "Loads")).first
    expect(load.get_by_role("cell")).to_have_text(["Leeds", "capacity", "2", "2", "100%", ""])
    for label, count in [("Download moves", 2), ("Download loads", 2)]:
        assert len(read_csv(downloaded(page, label))) == count
    assert "xl/workbook.xml" in zipfile.ZipFile(downloaded(page, "Download Excel")).namelist()
    button(page, "Why? tent").click()
    expect(page.get_by_role("dialog")).to_contain_text("Ruled out by")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_job_without_a_baseline_shows_no_saving(page, server):
    """Taking the items in turn puts a and b together, and then d fits nowhere."""
    job = server.solve(packing("tight", {"a": 2, "b": 2, "c": 3, "d": 3}, {"east": 5, "west": 5}))
    assert (job["result"]["baseline_cost"], job["result"]["guarantee"]) == (None, None)
    page.goto(server.page_of(job))
    expect(figure(page, "Saving")).to_have_text("No baseline")
    expect(panel(page, "Result")).to_contain_text("nothing to compare with")
    page.get_by_role("navigation").get_by_role("link", name="Jobs").click()
    expect(rows(page).filter(has_text="tight")).to_contain_text("–")


def test_a_job_that_cannot_be_met_names_its_constraint(page, server):
    """The sizes sum to the room, but none of their sums is 5."""
    job = packing("impossible", {"a": 4, "b": 4, "c": 3, "d": 3}, {"east": 9, "west": 5})
    ended = server.call("POST", f"/jobs?wait={PATIENCE_S}", job)
    assert ended["error"]["code"] == "infeasible"
    page.goto(server.page_of(ended))
    expect(page.get_by_role("alert")).to_contain_text("No mapping can meet the constraints")
    expect(page.get_by_role("alert")).to_contain_text("volume")


def test_a_map_downloads_as_geojson(page, server):
    page.goto(server.url)
    attach(page, "Problem file", "towns.csv", "town,lat,lon\nHull,53.7,-0.3\nYork,54,-1.1\n")
    button(page, "Solve").click()
    with open(downloaded(page, "Download GeoJSON"), encoding="utf-8") as file:
        assert [-0.3, 53.7] in [feature["geometry"]["coordinates"] for feature in json.load(file)["features"]]
