use serde_json::json;

use super::{demand, read};

#[test]
fn the_item_column_is_the_one_that_holds_requests() {
    demand("Receipt,Site,Ware\n1,Hull,tent\n1,Hull,map", &[]).has_samples("tent map").is_quiet();
    demand("order,Product,Variant code\n1,Dome 2,tent\n2,Peaks,map", &[]).has_samples("tent | map");
    demand("shop-order-id\torder-item-id\tseller-sku\n7\t71\ttent\n7\t72\tmap", &[])
        .has_samples("tent map");
    demand("order,Wanted,Sent\n1,tent,map\n2,map,map", &[]).is_refused("--column item=Wanted");
    let numbered = "set,element\na,1\na,2\na,3";
    read(&[("problem", numbered), ("demand", "order,line,product,qty\n1,1,3,1\n1,2,2,1")], &[])
        .has_samples("3 2");
}

#[test]
fn an_order_key_repeats_and_groups_the_rows() {
    let export = "Ref,Country,Line,Ware\nA7,UK,1,tent\nA7,UK,2,map\nA8,UK,1,map\nA9,FR,1,tent\nA9,FR,2,stove";
    demand(export, &[])
        .has_samples("tent map | map | tent stove")
        .warns("took \"Ref\" for the order");
    demand(export, &["column=order=Ref"]).is_quiet();
    demand("Bill No,Weekday,Day,Item\n1,Fri,Fri,tent\n2,Fri,Fri,map", &[])
        .has_samples("tent | map");
    demand("7,tent\n7,map\n8,map\n9,stove", &[]).has_samples("tent map | map | stove");
    demand("sku,Orders\ntent,12\nmap,80", &[]).is_refused("looks like a count");
}

#[test]
fn a_key_may_need_several_columns() {
    let visits =
        "card,date,item\n4,2025-06-01,tent\n4,2025-06-01,map\n4,2025-06-09,stove\n5,2025-06-09,map";
    demand(visits, &[]).is_refused("--column order=card").is_refused("--column order=date");
    demand(visits, &["column=order=card", "column=order=date"])
        .has_samples("tent map | stove | map");
    let regulars = "card,date,item\n4,2025-06-01,tent\n4,2025-06-09,map\n5,2025-06-09,map";
    demand(regulars, &[]).is_refused("--column order=card --column order=date");
    let tills = "date,receipt,sku\n2025-06-01,1,tent\n2025-06-02,1,map";
    demand(tills, &[]).is_refused("--column order=receipt --column order=date");
    demand(tills, &["column=order=receipt"]).has_samples("tent map");
    let in_parts = "order,Ship date,sku\n1,2025-06-01,tent\n1,2025-06-03,map\n2,2025-06-04,map";
    demand(in_parts, &[]).has_samples("tent map | map").warns("different days");
    demand("shop,receipt,sku\nHull,1,tent\nYork,1,map", &[]).warns("--column order=shop");
    let variants = "set,model,colour\na,tent,red\na,tent,blue";
    let log = "order,Model,Colour\n1,tent,blue";
    let keys = ["column=element=model;element=colour;item=Model;item=Colour"];
    read(&[("problem", variants), ("demand", log)], &keys).has_samples("tent, blue");
}

#[test]
fn a_reused_key_is_found_outside_the_sample_too() {
    let log = |header: &str, usual: &str, other: &str| {
        let row = |row| match row {
            8_400 => format!("300,{other},map\n"),
            _ => format!("{},{usual},{}\n", row / 2, ["tent", "stove"][row % 2]),
        };
        format!("receipt,{header},sku\n{}", (0..16_000).map(row).collect::<String>())
    };
    demand(&log("date", "2025-06-01", "2026-06-01"), &[]).warns("--column order=date");
    demand(&log("shop", "Hull", "York"), &[]).warns("--column order=shop");
}

#[test]
fn returns_and_blank_lines_are_left_out_and_counted() {
    demand("invoice,sku,Units\n1,tent,1\nC1,tent,-1\n2,map,0\n2,stove,2\n2,,1", &[])
        .has_samples("tent | stove")
        .warns("2 rows whose \"Units\" is 0 or less")
        .warns("1 row with no \"sku\", from line 6");
    demand("order,sku,Menge\n1,tent,1\n2,tent,-1", &[]).warns("--column quantity=Menge");
    demand("order,sku,Pcs\n1,tent,1\n2,tent,0", &[]).warns("--column quantity=Pcs");
}

#[test]
fn a_status_is_warned_of_until_rows_are_skipped() {
    let log = "order,Stage,sku\n1,paid,tent\n2,Refunded,map\n2,,stove\n3,paid,map\n3,,tent";
    demand(log, &[]).has_samples("tent | map stove | map tent").warns("--skip Stage=Refunded");
    demand(log, &["skip=stage=refunded"]).has_samples("tent | map tent");
    let marked = "order,Cancelled at,sku\n1,,tent\n2,2025-06-01,map";
    demand(marked, &[]).warns("--skip 'Cancelled at=*'");
    demand(marked, &["skip=Cancelled at=*"]).has_samples("tent").is_quiet();
}

#[test]
fn a_report_may_name_each_order_on_its_first_row_alone() {
    demand("Order,Buyer,Product\nS1,Ann,tent\n,,map\nS2,Bo,map", &[])
        .has_samples("tent map | map")
        .warns("1 row");
    demand("order,sku\n1,tent\n,map", &[]).is_refused("line 3");
}

#[test]
fn a_ledger_books_sales_below_zero() {
    let ledger = "order,Kind,sku,qty\nP1,In,stove,30\nS1,Out,tent,-1\nS1,Out,map,-2\nS2,Out,map,-1";
    demand(ledger, &[]).is_refused("--skip Kind=In").is_refused("--column quantity=qty");
    demand(ledger, &["skip=Kind=In"]).has_samples("tent map | map").warns("as in a ledger");
    demand(ledger, &["column=quantity=qty"]).has_samples("stove");
}

#[test]
fn a_ledger_may_write_its_sales_as_accounts_do() {
    let sales = |last| format!("order,sku,qty\nS1,tent,-1\nS1,map,-2\nS2,map,-1\nS2,stove,{last}");
    demand(&sales("(3)"), &[]).has_samples("tent map | map stove");
    demand(&sales("3-"), &[]).has_samples("tent map | map stove");
    demand(&sales("(0)"), &[]).has_samples("tent map | map").warns("left out 1 row");
    demand(&sales("-3o"), &[]).is_refused("line 5").is_refused("is not a quantity");
    demand("order,sku,qty\nP1,stove,30\nS1,tent,1-\nS1,map,2-", &[]).is_refused("in a ledger");
}

#[test]
fn one_hot_rows_are_baskets() {
    demand("tent,map\n1,0\n0,1\n#DIV/0!,1", &[]).is_refused("line 4: \"#DIV/0!\"");
    let expected = "tent map | stove";
    demand("tent,stove,map\nTrue,False,True\nFalse,True,False", &[])
        .has_samples(expected)
        .is_quiet();
    demand(",tent,stove,map\n0,2,0,1\n1,0,1,0", &[]).has_samples(expected);
    demand("Basket;tent;stove;map\nb1;x;;x\nb2;;x;", &[]).has_samples(expected);
    let stranger = "tent,stove,map,kite\n1,0,1,0\n0,1,0,1";
    demand(stranger, &[]).is_refused("\"kite\"");
    demand(stranger, &["drop_unknown=true"]).has_samples(expected);
    let open = |text| read(&[("demand", text)], &["parts=2"]);
    open("tent,stove,map\n1,0,1\n0,1,0").has_samples(expected).is_quiet();
    open("tent,stove,map\n1,0,1\n0,0,0").warns("1 basket with no item");
    open("tent,stove,map,Age\n1,0,1,40\n0,1,0,40").warns("--ignore-column Age");
    open("tent,stove,map\nyes,no,yes\nno,yes,no\nmaybe,no,yes").is_refused("line 4: \"maybe\"");
}

#[test]
fn baskets_may_be_quoted_titled_or_in_cells() {
    for text in [
        "\"tent,map\"\n\"stove\"",
        "Weekend sales\n\ntent,map\nstove",
        "order,basket\n1,\"['tent', 'map']\"\n2,['stove']",
        "Buyer,Bought\nAnn,tent; map\nAnn,stove",
        "id,Item 1,Item 2\n1,tent,map\n2,stove,",
    ] {
        demand(text, &[]).has_samples("tent map | stove");
    }
    demand("tnet\ntent,map", &[]).is_refused("\"tnet\" (line 1; did you mean \"tent\"?)");
}

#[test]
fn a_name_with_a_comma_is_no_list() {
    demand("order,item\n1,\"tent, large\"\n1,map\n2,map", &["drop_unknown=true"])
        .has_samples("map | map");
}

#[test]
fn most_of_a_file_is_never_dropped() {
    demand("tent,kite\nyoyo,ball", &["drop_unknown=true"]).is_refused("3 of 4 entries");
    demand("tent,kite\nmap", &["drop_unknown=true"]).has_samples("tent | map").warns("\"kite\"");
}

#[test]
fn scenarios_keep_their_probabilities_or_weights() {
    let scenarios = json!([
        {"requests": ["tent", "map"], "probability": 0.25},
        {"requests": [], "probability": 0.75},
    ]);
    demand("Scenario,Item,Chance\ndry,tent,25%\ndry,map,\nwet,,75%", &[])
        .has("/distribution/scenarios", scenarios);
    let short = "scenario,item,p\ndry,tent,0.2\nwet,map,0.3";
    demand(short, &[]).is_refused("line 1: the probabilities sum to 0.5");
    demand(short, &["column=weight=p"]).has("/distribution/scenarios/1/weight", json!(0.3));
    demand("scenario,item,weight\ndry,tent,3", &[])
        .has("/distribution/scenarios/0/weight", json!(3.0));
    demand("order,item,weight\n1,tent,3", &[]).has_samples("tent");
}

#[test]
fn without_a_list_of_requests_a_table_is_still_not_taken_for_baskets() {
    let open = |text| read(&[("problem", text)], &["parts=2"]);
    open("green tea,jam\njam\ntoast,green tea")
        .has_samples("green tea jam | jam | toast green tea")
        .is_quiet();
    open("Name,Paid at,Lineitem sku\n#1,2025-06-01,tea\n#1,2025-06-01,jam\n#2,2025-06-02,tea")
        .has_samples("tea jam | tea");
    open("Beleg,Ware\n1,tea\n1,jam\n2,tea").is_refused("--column item=HEADER");
    open("tea,jam\nTea\njam").warns("\"tea\" (line 1) and \"Tea\" (line 2) look alike");
    open("```\ntea,jam\njam\n```").has_samples("tea jam | jam");
    open("A1,tea\nA1,jam\nA2,tea").warns("--column order=#1");
}
