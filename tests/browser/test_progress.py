"""Watching a job run, and ending it."""

import re

from jobs import breakfast, endless
from parts import button, figure, number, panel
from playwright.sync_api import expect


def test_progress_is_live_and_stop_keeps_the_best_mapping(page, server):
    job = server.call("POST", "/jobs", endless("stopped"))
    page.goto(server.page_of(job))
    expect(figure(page, "Proven floor")).to_have_text(re.compile(r"[1-9]"))
    expect(panel(page, "Closing in").get_by_role("img")).to_be_visible()
    cost_so_far = number(figure(page, "Best average cost so far").inner_text())
    assert server.call("GET", f"/jobs/{job['id']}")["status"] == "running"

    button(page, "Stop and keep the best").click()
    expect(panel(page, "Result")).to_contain_text("on request")
    assert number(figure(page, "Average cost").inner_text()) <= cost_so_far
    result = server.call("GET", f"/jobs/{job['id']}")["result"]
    assert result["stop_reason"] == "stopped"
    expect(figure(page, "Proof")).to_have_count(int(result["gap"] <= 0.1))
    claimed = number(re.search(r"more than ([\d.]+)% cheaper", panel(page, "Result").inner_text())[1])
    assert 0 <= claimed - 100 * result["gap"] <= 0.1, "the page may round a proof up, never down"

    page.reload()
    expect(panel(page, "Closing in").get_by_role("img")).to_be_visible()


def test_cancel_asks_first_and_the_job_can_then_be_deleted(page, server):
    job = server.call("POST", "/jobs", endless("cancelled"))
    page.goto(server.page_of(job))
    expect(figure(page, "Best average cost so far")).to_be_visible()
    button(page, "Cancel").click()
    button(page, "Keep it").click()
    expect(button(page, "Cancel")).not_to_have_attribute("aria-busy", "true")
    assert server.call("GET", f"/jobs/{job['id']}")["status"] == "running"

    button(page, "Cancel").click()
    button(page, "Cancel job").click()
    expect(page.get_by_text("The job was cancelled")).to_be_visible()
    assert server.call("GET", f"/jobs/{job['id']}")["status"] == "cancelled"

    button(page, "Delete").click()
    button(page, "Delete job").click()
    expect(page.get_by_role("heading", name="Jobs")).to_be_visible()
    assert server.call("GET", "/jobs?name=cancelled")["jobs"] == []


def test_a_queued_job_is_followed_through_a_restart(page, own_server):
    server = own_server(workers="0")
    page.goto(server.page_of(server.call("POST", "/jobs", breakfast("patient"))))
    expect(page.get_by_text("Queued")).to_be_visible()
    server.stop()
    expect(page.get_by_text("The connection to the server was lost")).to_be_visible()
    server.settings["workers"] = "1"
    server.start()
    expect(figure(page, "Average cost")).to_have_text("5")


def test_a_failed_job_says_why(page, own_server):
    server = own_server()
    server.stop()
    # This server is no sampler, so drawing from it fails.
    server.settings["allowed_hosts"] = server.address
    server.start()
    job = breakfast("failing") | {"distribution": {"type": "oracle", "url": f"{server.url}/no-sampler"}}
    failed = server.call("POST", "/jobs?wait=60", job)
    page.goto(server.page_of(failed))
    expect(page.get_by_role("alert")).to_have_text(f"The job failed: {failed['error']['detail']}")
