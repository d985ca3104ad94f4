"""The preview of uploaded files, and the roles above their columns."""

from parts import attach, button, figure, job_id, panel, rows
from playwright.sync_api import expect

STOCK = "warehouse,sku,qty\nLeeds,tent,3\nLeeds,map,0\nDerby,map,8\n"
VISITS = "card,date,item\n4,2025-06-01,tent\n4,2025-06-09,map\n5,2025-06-09,tent\n5,2025-06-09,map\n"


def role(page, header, file):
    return page.get_by_label(f"Role of {header} in {file}", exact=True)


def test_a_chosen_file_is_shown_with_its_roles_counts_and_warnings(page, server):
    page.goto(server.url)
    attach(page, "Problem file", "stock.csv", STOCK.replace("tent", "<b>tent</b>"))
    expect(rows(panel(page, "Preview of stock.csv")).first.get_by_role("cell")).to_have_text(
        ["Leeds", "<b>tent</b>", "3"]
    )
    for header, name in [("warehouse", "set"), ("sku", "element"), ("qty", "quantity")]:
        expect(role(page, header, "stock.csv")).to_have_value(name)
    expect(page.get_by_role("status")).to_contain_text("2 requests and 2 resources")
    warnings = page.get_by_role("group", name="These could change the answer")
    expect(warnings).to_contain_text('left out 1 row whose "qty" is 0 or less')

    role(page, "qty", "stock.csv").select_option("")
    expect(warnings).to_have_count(0)
    button(page, "Solve").click()
    expect(figure(page, "Average cost")).to_have_text("1")


def test_a_refused_file_is_shown_too_and_roles_mend_it(page, server):
    page.goto(server.url)
    attach(page, "Problem file", "stock.csv", STOCK)
    attach(page, "Demand file", "visits.csv", VISITS)
    expect(page.get_by_role("alert")).to_contain_text("different days")
    expect(role(page, "card", "visits.csv")).to_have_value("")
    role(page, "card", "visits.csv").select_option("order")
    expect(page.get_by_role("status")).to_contain_text("2 samples")
    role(page, "date", "visits.csv").select_option("+order")
    expect(page.get_by_role("status")).to_contain_text("3 samples")
    button(page, "Solve").click()
    expect(figure(page, "Average cost")).to_be_visible()
    samples = server.call("GET", f"/jobs/{job_id(page)}/input")["distribution"]["samples"]
    assert samples == [["tent"], ["map"], ["tent", "map"]]


def test_another_file_starts_without_the_roles_of_the_last(page, server):
    page.goto(server.url)
    attach(page, "Problem file", "stock.csv", STOCK)
    role(page, "qty", "stock.csv").select_option("")
    attach(page, "Problem file", "other.csv", STOCK)
    expect(role(page, "qty", "other.csv")).to_have_value("quantity")
