use serde_json::json;

use super::{SHOP, problem, read_bytes};
use crate::formats::tests::samples::{sheet, workbook};

#[test]
fn what_is_out_of_stock_is_left_out_and_counted() {
    problem(
        "Depot,Article,Qty on hand\nLeeds,tent,0\nLeeds,map,3\nDerby,tent,12\nDerby,map,2-",
        &[],
    )
    .has_sets("Leeds: map | Derby: tent")
    .warns("2 rows whose \"Qty on hand\" is 0 or less, from line 2");
    let levels =
        "SKU,Location,Committed,Available,On hand\ntent,Leeds,4,not stocked,4\ntent,Derby,0,2,2";
    problem(levels, &[]).has_sets("Derby: tent");
    problem("warehouse,sku,qty\nLeeds,tent,3\nLeeds,map,4\nDerby,map,some", &[])
        .is_refused("line 4: \"some\" under \"qty\" is not a quantity");
}

#[test]
fn zeros_under_a_strange_header_are_warned_of() {
    let table = "warehouse,sku,Bestand\nLeeds,tent,0\nDerby,tent,5";
    problem(table, &[]).has_sets("Leeds: tent | Derby: tent").warns("--column quantity=Bestand");
    problem(table, &["column=quantity=Bestand"]).has_sets("Derby: tent");
    problem(table, &["ignore_column=Bestand"]).is_quiet();
}

#[test]
fn gaps_and_fuller_columns_cast_doubt_on_the_quantity() {
    problem("warehouse,sku,Bestand\nLeeds,tent,\nDerby,tent,5", &[])
        .warns("--column quantity=Bestand");
    problem("Item,Stock Location,Location Available\ntent,10,0\ntent,20,5", &[])
        .has_sets("20: tent");
    let two = "plant,sku,Frei,Transit stock\nLeeds,tent,4,0\nLeeds,map,2,0\nDerby,map,0,1";
    problem(two, &[]).has_sets("Derby: map").warns("--column quantity=Frei");
    problem(&two.replace("0,1", "0,0"), &[]).is_refused("--ignore-column 'Transit stock'");
}

#[test]
fn a_supplier_does_not_hide_a_column_for_each_shop() {
    let table = "sku,supplier,stock_Leeds,stock_Derby\ntent,Acme,3,2\nmap,Acme,2,5";
    problem(table, &[]).warns("--column stock=stock_Leeds");
    problem(table, &["column=stock=stock_Leeds;stock=stock_Derby"])
        .has_sets("stock_Leeds: tent map | stock_Derby: tent map");
}

#[test]
fn a_wide_table_has_a_column_for_each_set() {
    let expected = "Derby: tent map | Leeds: map";
    problem("SKU,Leeds,Derby\ntent,0,7\nmap,2,1", &[])
        .has_sets(expected)
        .warns("\"Leeds\", \"Derby\"");
    problem("SKU,Name,Price,Leeds,Derby,Total\ntent,Dome,90,,7,7\nmap,Peaks,8,2,1,3", &[])
        .has_sets(expected);
    problem("item;Leeds;Derby\ntent;;x\nmap;yes;x", &[]).has_sets(expected);
    problem("sku,Leeds,Derby,Aisle\ntent,0,7,4\nmap,2,1,5", &["column=stock=Leeds;stock=Derby"])
        .has_sets(expected)
        .is_quiet();
    let turned = "warehouse,tent,map\nDerby,7,1\nLeeds,0,2";
    problem(turned, &[]).is_refused("--format sets");
    problem(turned, &["format=sets"]).has_sets(expected);
}

#[test]
fn a_cost_is_constant_within_its_set() {
    let table = "warehouse,sku,Price,Parcel fee\nLeeds,tent,90,4\nLeeds,map,8,4\nDerby,tent,90,5";
    problem(table, &[]).has("/problem/sets/1/cost", json!(5.0));
    problem(table, &["ignore_column=Parcel fee"])
        .has("/problem/sets/0/cost", json!(null))
        .warns("\"Price\"");
    let clash = "warehouse,sku,cost\nLeeds,tent,90\nLeeds,map,8";
    problem(clash, &[]).is_refused("line 3").is_refused("--ignore-column cost");
    problem(clash, &["ignore_column=cost"]).has_sets("Leeds: tent map").is_quiet();
    let retyped = "warehouse,sku,Parcel fee\nLeeds,tent,4.5\nLeeds,map,4.50";
    problem(retyped, &[]).has("/problem/sets/0/cost", json!(4.5));
    problem(&format!("{retyped}\nLeeds,peg,ask"), &[]).is_refused("line 4: \"ask\"");
    problem("warehouse,sku,Porto\nLeeds,tent,4\nLeeds,map,4\nDerby,map,5", &[])
        .warns("--column cost=Porto");
    problem("set,item,cost,Fixed cost\nLeeds,tent,4,100", &[])
        .has("/problem/sets/0/fixed_cost", json!(100.0));
}

#[test]
fn a_brand_is_not_where_things_are_kept() {
    problem("Vendor,SKU,Location\nAcme,tent,Leeds\nAcme,tent,Derby\nOS,map,Derby", &[])
        .has_sets("Leeds: tent | Derby: tent map");
    problem("origin_code,sku,status\nlds,tent,1\ndby,tent,0\nlds,map,1", &[])
        .has_sets("lds: tent map | dby: tent")
        .warns("took \"origin_code\" for the set")
        .warns("--skip status=0");
    problem("Plant Code,Material Number\n1000,tent", &[]).has_sets("1000: tent");
    problem("Lager,sku\nLeeds,tent", &[])
        .is_refused("--column set=HEADER")
        .is_refused("\"Lager\", \"sku\"");
}

#[test]
fn blanks_and_null_markers_are_no_ids() {
    problem("location,sku\nLeeds,tent\nLeeds,\nDerby,\\N", &[])
        .has_sets("Leeds: tent")
        .warns("2 rows");
    problem("warehouse,sku\nNA,tent\nNULL,map", &[]).has_sets("NA: tent").warns("NULL");
    let gaps = "warehouse,sku\nLeeds,tent\n,map\nDerby,map";
    problem(gaps, &[]).is_refused("line 3").is_refused("--fill-down warehouse");
    problem(gaps, &["fill_down=warehouse"]).has_sets("Leeds: tent map | Derby: map");
    problem(gaps, &["skip=warehouse="]).has_sets("Leeds: tent | Derby: map");
}

#[test]
fn cells_may_hold_lists_on_either_side() {
    let expected = "Leeds: tent map | Derby: map";
    problem("kit,item\nLeeds,\"['tent', 'map']\"\nDerby,['map']", &[]).has_sets(expected);
    problem("sku,depots\ntent,Leeds\nmap,Leeds | Derby", &[]).has_sets(expected);
    problem("set,item\nLeeds,\"Peg, steel\"", &[]).has_sets("Leeds: Peg, steel");
}

#[test]
fn ids_are_compared_in_one_normal_form() {
    problem("depot,sku\nK\u{f6}ln,tent\nKo\u{308}ln,map", &[]).has_sets("K\u{f6}ln: tent map");
    let json = r#"{"type": "set_cover", "sets": [{"id": "a", "elements": ["re\u0301chaud"]}]}"#;
    super::read(&[("problem", json), ("demand", "r\u{e9}chaud")], &[])
        .has_samples("re\u{301}chaud");
}

#[test]
fn merged_cells_repeat_and_unsaved_formulas_are_refused() {
    let merges = r#"<mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>"#;
    let merged = sheet("depot,sku\nLeeds,tent\n,map\nDerby,map").replace("</worksheet>", merges);
    read_bytes(&[("problem", &workbook(&[merged.as_bytes()]))], &[])
        .has_sets("Leeds: tent map | Derby: map");
    let formula =
        sheet("depot,sku,cost\nLeeds,tent,77\nDerby,tent,4").replace("<v>77</v>", "<f>7*11</f>");
    read_bytes(&[("problem", &workbook(&[formula.as_bytes()]))], &[])
        .is_refused("line 2: the cell under \"cost\" holds a formula");
}

#[test]
fn flags_without_effect_are_not_passed_over() {
    problem(SHOP, &["root=a"]).warns("--root had no effect");
    problem(SHOP, &["skip=state=old"]).is_refused("--skip state=old: there is no column");
    problem(SHOP, &["column=set=Lagr"]).is_refused("there is no column \"Lagr\"");
    problem(SHOP, &["skip=sku=tnet"]).warns("left out 0 rows");
}
