"""A placement, from a planner's files to the moves. The tests count the splits themselves."""

from collections import Counter, defaultdict

import pytest
from parts import attach, button, downloaded, figure, job_id, number, panel, read_csv, rows
from playwright.sync_api import expect
from server import EXAMPLES

SHOP = EXAMPLES / "shop"
PAIRS = "scenario,item,weight\na,tent,1\na,peg,1\nb,map,1\nb,pen,1\n"


def before_and_after(page, name):
    """The numbers beside a figure's two bars."""
    values = page.get_by_role("group", name=name, exact=True).locator("strong")
    expect(values).to_have_count(2)
    return [number(text.removesuffix("%")) for text in values.all_inner_texts()]


def shop_orders():
    orders = defaultdict(list)
    for line in read_csv(SHOP / "orders.csv"):
        orders[line["order_id"]].append(line["item"])
    return list(orders.values())


def count_splits(orders, places):
    """Warehouses per order, and the percentage of orders with more than one."""
    used = [len({places[item] for item in order}) for order in orders]
    return sum(used) / len(used), 100 * sum(count > 1 for count in used) / len(used)


def test_two_csv_files_lead_to_a_published_placement_and_its_moves(page, server):
    page.goto(server.url)
    page.get_by_role("link", name="Plan where to keep your stock").click()
    page.get_by_label("Orders file").set_input_files(SHOP / "orders.csv")
    page.get_by_label("Stock file").set_input_files(SHOP / "stock.csv")
    page.get_by_label("Given as").select_option("names")
    room = {"Leeds": 36, "Derby": 30, "Bristol": 30}  # Bristol has 32 today, so any plan moves something.
    for row, (name, items) in enumerate(room.items(), 1):
        page.get_by_label(f"Name of warehouse {row}").fill(name)
        page.get_by_label(f"Cost of warehouse {row}").fill(str(4 + row))
        page.get_by_label(f"Room of warehouse {row}").fill(str(items))
    page.get_by_label("Move budget").fill("20")
    page.get_by_label("Name", exact=True).fill("outdoor")
    page.get_by_label("Time limit").fill("1")
    expect(page.get_by_role("status")).to_contain_text("84 requests and 3 resources")
    button(page, "Solve").click()
    button(page, "Publish").click()
    expect(page.get_by_text("now answer from this mapping")).to_be_visible()

    today = {line["item"]: line["warehouse"] for line in read_csv(SHOP / "stock.csv")}
    moves = read_csv(downloaded(page, "Download moves"))
    assert 0 < len(moves) <= 20
    assert all(today[move["request"]] == move["from"] for move in moves)
    plan = today | {move["request"]: move["to"] for move in moves}
    published = server.call("POST", "/mapping?name=outdoor", {"requests": list(today)})["mapping"]
    assert published == {item: [place] for item, place in plan.items()}

    # The published plan has seen the latest orders, so the proposed figures are those of the fit before it.
    expect(panel(page, "Result")).to_contain_text("Measured on 400 orders that the solver never saw")
    tested = server.call("GET", f"/jobs/{job_id(page)}")["result"]["estimate"]["splits"]["mapping"]
    proposed = tested["resources"], 100 * tested["share"]
    resources, shares = zip(count_splits(shop_orders()[-400:], today), proposed, strict=True)
    assert before_and_after(page, "Resources per order") == pytest.approx(resources, abs=0.0051)
    assert before_and_after(page, "Split orders") == pytest.approx(shares, abs=0.051)
    expect(figure(page, "Proof")).to_have_count(0)

    held = Counter(plan.values())
    for name, items in room.items():
        cells = rows(panel(page, "Loads")).filter(has_text=name).get_by_role("cell")
        expect(cells).to_contain_text([name, "capacity", str(held[name]), str(items)])
    page.get_by_label("Search moves").fill(moves[-1]["request"].upper())
    expect(rows(panel(page, "Moves")).first.get_by_role("cell")).to_have_text(list(moves[-1].values()))


def test_a_log_with_nothing_held_out_is_counted_whole(page, server):
    orders = shop_orders()[:100]
    job = {
        "problem": {"type": "placement", "resources": [{"id": "east"}, {"id": "west"}]},
        "distribution": {"type": "samples", "samples": orders, "holdout": 0},
        "constraints": {"capacities": [{"name": "items", "imbalance": 0.1}]},
        "options": {"time_limit_s": 0.2},
    }
    solved = server.solve(job)
    page.goto(server.page_of(solved))
    expect(panel(page, "Result")).to_contain_text("no figures from unseen orders. These are from all 100 orders")
    mapping = server.call("GET", f"/jobs/{solved['id']}/mapping")["mapping"]
    _, share = count_splits(orders, {item: place for item, [place] in mapping.items()})
    assert before_and_after(page, "Split orders")[1] == pytest.approx(share)


def test_without_stock_or_held_out_orders_the_result_says_so(page, server):
    page.goto(f"{server.url}/#/placement")
    attach(page, "Orders file", "days.csv", PAIRS)
    page.get_by_label("Given as").select_option("count")
    page.get_by_label("How many").fill("2")
    page.get_by_label("Balance (%)").fill("5")
    page.get_by_label("Most copies").fill("2")
    button(page, "Solve").click()
    expect(figure(page, "Split orders")).to_have_text("0%")
    expect(panel(page, "Result")).to_contain_text("no figures from unseen orders")
    expect(panel(page, "Result")).to_contain_text("stock was not given, so the plan is compared with a simple rule")
    expect(panel(page, "Moves")).to_have_count(0)
    submitted = server.call("GET", f"/jobs/{job_id(page)}/input")
    assert submitted["problem"] == {"type": "placement", "resources": [{"id": "P1"}, {"id": "P2"}], "max_copies": 2}
    assert submitted["constraints"] == {"capacities": [{"name": "requests", "imbalance": 0.05}]}


def test_a_table_of_warehouses_is_compared_with_today(page, server):
    """Today each pair is split, at 2 an order. Two moves bring both pairs together, at 1."""
    page.goto(f"{server.url}/#/placement")
    attach(page, "Orders file", "days.csv", PAIRS)
    attach(page, "Warehouses file", "depots.csv", "warehouse,cost,capacity\nLeeds,1,2\nDerby,1,2\n")
    attach(page, "Stock file", "now.csv", "sku,depot\ntent,Leeds\npeg,Derby\nmap,Leeds\npen,Derby\n")
    button(page, "Solve").click()
    assert before_and_after(page, "Split orders") == [100, 0]
    assert before_and_after(page, "Average cost") == [2, 1]
    expect(figure(page, "Saving")).to_have_text("50%")
