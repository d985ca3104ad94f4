use serde_json::json;

use super::{Reading, SHOP, demand, read_bytes};
use crate::formats::tests::samples::{sheet, workbook};

/// Three orders, of a tent, a stove and a map.
fn dated(dates: [&str; 3], settings: &[&str]) -> Reading {
    let [a, b, c] = dates;
    demand(&format!("order;Order date;sku\n1;{a};tent\n2;{b};stove\n3;{c};map"), settings)
}

#[test]
fn orders_are_sorted_by_their_dates() {
    for dates in [
        ["2025-02-01", "2025-01-13", "2025-01-31"],
        ["1/2/2025", "13/1/2025", "31/1/2025"],
        ["2/1/25 9:00", "1/13/25 9:00", "1/31/25 9:00"],
        ["01.03.2025", "02.01.2025", "01.02.2025"],
        ["1 Feb 2025", "Jan 13, 2025", "31-Jan-25"],
        ["2025-01-01 1:00 PM", "2025-01-01 12:30 AM", "2025-01-01 11:00 AM"],
        ["2025-01-01T09:00-05:00", "2025-01-01T12:00+02:00", "2025-01-01T11:00Z"],
        ["20250201", "20250113", "20250131"],
        ["45689", "45670", "45688"],
    ] {
        dated(dates, &[])
            .has_samples("stove | map | tent")
            .has("/distribution/chronological", json!(true))
            .is_quiet();
    }
    demand("order,Date,Time,sku\n1,2025-01-01,15:00,tent\n2,2025-01-01,9:00,map", &[])
        .has_samples("map | tent");
    demand(
        "order,Shipped,Created,sku\n1,2025-01-08,2025-01-02,tent\n2,2025-01-09,2025-01-01,map",
        &[],
    )
    .has_samples("map | tent");
}

#[test]
fn where_day_and_month_are_ambiguous_the_user_decides() {
    let dates = ["01/03/2025", "02/01/2025", "03/02/2025"];
    dated(dates, &[]).is_refused("line 2").is_refused("--date-order dmy or --date-order mdy");
    dated(dates, &["date_order=dmy"]).has_samples("stove | map | tent");
    dated(dates, &["date_order=mdy"]).has_samples("tent | stove | map");
    dated(dates, &["ignore_column=Order date"]).has("/distribution/chronological", json!(null));
    dated(["25-01-31", "25-02-01", "25-01-13"], &[]).is_refused("--date-order ymd");
    dated(["13/01/2025", "01/13/2025", "14/01/2025"], &[]).is_refused("line 3");
}

#[test]
fn what_is_no_date_is_never_sorted_in_silence() {
    dated(["2025-01-02", "soon", "2025-01-01"], &[]).is_refused("line 3: \"soon\"");
    dated(["2025-01-02", "", "2025-01-01"], &[])
        .has_samples("map | tent | stove")
        .warns("1 order with no");
    demand("order,Tag,sku\n1,45689,tent\n2,45670,map", &[]).warns("--column date=Tag");
    dated(["spring", "fall", "winter"], &[])
        .has("/distribution/chronological", json!(null))
        .warns("not sorted");
}

#[test]
fn a_workbooks_date_cells_are_dates() {
    let cell = |date| format!("<c t=\"d\"><v>{date}</v></c>");
    let xml = sheet("order,When,sku\n1,71,tent\n2,72,map")
        .replace("<c><v>71</v></c>", &cell("2025-03-01T00:00:00"))
        .replace("<c><v>72</v></c>", &cell("2025-01-03T00:00:00"));
    let files = [("problem", SHOP.as_bytes()), ("demand", &workbook(&[xml.as_bytes()]))];
    read_bytes(&files, &[]).has_samples("map | tent");
}
