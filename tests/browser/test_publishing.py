"""The list of jobs, and choosing which of them answers lookups."""

from jobs import breakfast
from parts import button, figure, panel, rows
from playwright.sync_api import expect


def test_publish_roll_back_and_withdraw(page, server):
    def tea():
        return server.call("GET", "/mapping/tea?name=menu")["resources"]

    server.solve(breakfast("menu"))
    dearer = server.solve(breakfast("menu", bundle_cost=50) | {"publish": False})
    page.goto(server.page_of(dearer))
    expect(figure(page, "Saving")).to_have_text("None")
    assert tea() == ["bundle"]
    button(page, "Publish").click()
    page.get_by_role("main").get_by_role("link", name="Published").click()
    assert tea() == ["pot"]

    page.get_by_label("Find a name").fill("menu")
    menu = panel(page, "menu")
    button(menu, "Roll back").click()
    expect(rows(menu).locator("td:last-child")).to_have_text(["Publish", "Published"])
    assert tea() == ["bundle"]

    menu.get_by_label("Request").fill("caviar")
    button(menu, "Look up").click()
    expect(menu.get_by_role("alert")).to_contain_text("caviar")

    button(menu, "Withdraw").click()
    button(page, "Withdraw mapping").click()
    expect(menu).to_have_count(0)
    assert "menu" not in [publication["name"] for publication in server.call("GET", "/mappings")["mappings"]]


def test_the_list_pages_filters_and_refreshes(page, own_server):
    server = own_server(workers="0")
    jobs = [server.call("POST", "/jobs", breakfast(f"job-{index}")) for index in range(27)]
    page.goto(f"{server.url}/#/jobs")
    names = rows(page).get_by_role("link")
    expect(names).to_have_count(25)
    button(page, "Older").click()
    expect(names).to_have_text(["job-1", "job-0"])
    button(page, "Newer").click()
    expect(names.first).to_have_text("job-26")

    server.call("POST", f"/jobs/{jobs[20]['id']}/cancel")
    expect(rows(page).filter(has_text="job-20")).to_contain_text("Cancelled")
    page.get_by_label("Status").select_option("cancelled")
    expect(names).to_have_text(["job-20"])
    page.get_by_label("Exact name").fill("job-3")
    expect(page.get_by_text("No jobs to show")).to_be_visible()


def test_an_unknown_job_is_an_error_and_not_a_blank_page(page, server):
    page.goto(server.page_of({"id": "00000000-0000-0000-0000-000000000000"}))
    expect(page.get_by_role("alert")).to_contain_text("job")
