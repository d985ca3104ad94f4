"""The map, the networks, and long ids."""

import json

from parts import button, panel, rows
from playwright.sync_api import expect
from server import EXAMPLES

CERTAIN = {"type": "independent", "default": 1}


def test_the_map_leaves_far_sites_out_of_view_and_zooms_and_pans(page, server):
    """A grid of 5 by 5 around the depot, and two clients far away."""
    clients = [{"id": f"{x},{y}", "x": x, "y": y} for x in range(-2, 3) for y in range(-2, 3)]
    clients += [{"id": "north", "x": 0, "y": 9}, {"id": "west", "x": -30, "y": -3}]
    facilities = [{"id": "depot", "x": 0.5, "y": 0.5}]
    problem = {"type": "facility_location", "metric": "euclidean", "facilities": facilities, "clients": clients}
    page.goto(server.page_of(server.solve({"name": "grid", "problem": problem, "distribution": CERTAIN})))
    chart = panel(page, "Map")
    frame = chart.get_by_role("application")
    expect(chart.get_by_role("status")).to_have_text("2 sites out of view")
    step = (460 - 2 * 34) / 4  # The grid fills the frame's height, less its padding.

    def point(right, up):
        frame.hover(position={"x": frame.bounding_box()["width"] / 2 + right, "y": 230 - up})

    def expect_client(name, right, up):
        point(right, up)
        expect(chart).to_contain_text(f"{name} is served from depot.")

    expect_client("-2,2", -2 * step, 2 * step)
    button(chart, "Zoom in").click()
    expect_client("2,1", 3 * step, 1.5 * step)
    for key in ["0", "ArrowRight", "-"]:
        frame.press(key)
    expect_client("2,-2", (2 * step - 60) / 1.5, -2 * step / 1.5)

    button(chart, "Reset view").click()
    point(step, 0)
    page.mouse.down()
    point(step + 40, 30)
    page.mouse.up()
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.mouse.wheel(0, -300)  # Two steps in, around the client 1,0.
    expect(chart.get_by_role("status")).to_have_text("17 sites out of view")  # All but two rows and the depot.
    expect_client("0,0", step + 40 - 2.25 * step, 30)

    button(chart, "Show all").click()
    expect(chart.get_by_role("status")).to_be_empty()


def test_a_network_picks_out_a_path_or_a_cut(page, server):
    for file, request, ends in [
        ("steiner-tree", "aarhus", ["studio", "aarhus"]),
        ("multicut", "kiosk-plant", ["kiosk", "plant"]),
    ]:
        job = json.loads((EXAMPLES / f"{file}.json").read_text())
        solved = server.solve(job)
        page.goto(server.page_of(solved))
        expect(page.get_by_role("heading", level=1)).to_have_text(file)
        network = panel(page, "Network")
        network.get_by_label("Request to pick out").select_option(request)
        expect(network.locator(".edge")).to_have_count(len(job["problem"]["edges"]))
        resources = server.call("GET", f"/mapping/{request}?job={solved['id']}")["resources"]
        assert sorted(network.locator(".edge.picked title").all_text_contents()) == sorted(resources)
        expect(network.locator(".vertex.picked title")).to_have_text(ends)


def test_a_long_id_breaks_only_between_its_words(page, server):
    request = "outdoor/sleeping_equipment/lightweight_mattress"
    sets = [{"id": f"distribution centre number {n} of the northern region", "elements": [request]} for n in range(3)]
    problem = {"type": "set_cover", "sets": sets, "coverage": {request: 3}}
    page.set_viewport_size({"width": 400, "height": 700})
    page.goto(server.page_of(server.solve({"name": "long", "problem": problem, "distribution": CERTAIN})))
    lines_of_each_word = """(id) => [...id.childNodes].filter((node) => node.data).flatMap((node) => {
        return [...node.data.matchAll(/[a-z]+/g)].map((word) => {
            const range = new Range();
            range.setStart(node, word.index);
            range.setEnd(node, word.index + word[0].length);
            return new Set([...range.getClientRects()].map((box) => box.top)).size;
        });
    })"""
    assert rows(panel(page, "Mapping")).locator(".id").first.evaluate(lines_of_each_word) == [1] * 5
