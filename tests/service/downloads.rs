//! A job's mapping, loads, moves and whole answer, in every format.

use std::io::Cursor;

use calamine::{Reader, Xlsx};
use serde_json::{Value, json};

use crate::harness::samples::{panels, shelves, with};
use crate::harness::{Database, Reply, Server, id};

const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// Each sheet's name, and its number of rows.
fn sheets(reply: &Reply) -> Value {
    assert_eq!(reply.header("content-type"), XLSX);
    let mut workbook = Xlsx::new(Cursor::new(&reply.bytes)).unwrap();
    let sheets = workbook.worksheets().into_iter().filter(|(name, _)| name != "Summary");
    sheets.map(|(name, cells)| (name, cells.height())).collect()
}

#[test]
fn loads_and_moves_come_as_json_csv_and_sheets() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let job = server.solve(&shelves());
    let get = |part: &str| server.get(&format!("/jobs/{}/{part}", id(&job)));

    let loads =
        json!({"slots": {"Leeds": 2.0, "Derby": 1.0}, "picks": {"Leeds": 1.5, "Derby": 0.25}});
    assert_eq!(get("mapping").json(200)["loads"], loads);
    assert_eq!(
        get("loads").json(200)["loads"][3],
        json!({"capacity": "picks", "resource": "Derby", "load": 0.25, "min": null, "max": 0.8})
    );
    let csv = get("loads?format=csv");
    let rows = "capacity,resource,load,min,max slots,Leeds,2,1,2 slots,Derby,1,,2 \
                picks,Leeds,1.5,,1.6 picks,Derby,0.25,,0.8 ";
    assert_eq!(csv.text.replace('"', ""), rows.replace(' ', "\n"));
    assert_eq!(csv.header("content-disposition"), r#"attachment; filename="loads.csv""#);

    let moves = json!([{"request": "007", "from": ["Derby"], "to": ["Leeds"]},
                       {"request": "=mug", "from": ["Leeds"], "to": ["Derby"]}]);
    assert_eq!(get("moves").json(200)["moves"], moves);
    let csv = server.with("accept", "text/csv").get(&format!("/jobs/{}/moves", id(&job)));
    assert_eq!(csv.text.replace('"', ""), "request,from,to\n007,Derby,Leeds\n'=mug,Leeds,Derby\n");

    let accepted = server.with("accept", XLSX).get(&format!("/jobs/{}/mapping", id(&job)));
    for workbook in [get("mapping?format=xlsx"), accepted] {
        assert_eq!(sheets(&workbook), json!({"Mapping": 4, "Loads": 5, "Moves": 3}));
    }
    let answer = get("answer").json(200);
    assert_eq!((&answer["result"], &answer["loads"]), (&job["result"], &loads));
    assert_eq!(answer["certificate"], get("certificate").json(200));

    for part in ["mapping?format=geojson", "loads?format=xlsx", "moves?format=geojson"] {
        get(part).refused(406, "format_unavailable");
    }
    get("mapping?format=pdf").refused(400, "unreadable");
}

#[test]
fn without_current_the_moves_are_from_the_warm_start_while_it_is_kept() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let first = server.solve(&panels());
    let get = |job: &Value, part: &str| server.get(&format!("/jobs/{}/{part}", id(job)));
    get(&first, "moves").refused(404, "no_current");
    assert_eq!(get(&first, "loads").json(200), json!({"loads": []}));

    let apart = json!([{"requests": ["ldl"]}, {"requests": ["hdl"]}]);
    let again = with(panels(), "distribution.scenarios", apart);
    let second = server.solve(&with(again, "options.warm_start", id(&first)));
    assert_eq!(
        get(&second, "moves").json(200)["moves"],
        json!([{"request": "ldl", "from": ["lipid"], "to": ["ldl alone"]},
               {"request": "hdl", "from": ["lipid"], "to": ["hdl alone"]}])
    );
    assert_eq!(sheets(&get(&second, "mapping?format=xlsx")), json!({"Mapping": 5, "Moves": 3}));

    assert_eq!(server.delete(&format!("/jobs/{}", id(&first))).status, 204);
    get(&second, "moves").refused(404, "no_current");
    assert_eq!(sheets(&get(&second, "mapping?format=xlsx")), json!({"Mapping": 5}));
}
