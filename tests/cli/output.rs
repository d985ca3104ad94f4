//! `--output`, on `solve` and on `submit`.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};

use calamine::{Data, Reader, Xlsx};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{PREMAP, Run, Server, command, premap, save};

/// A spreadsheet would take each of these for a formula, a number, a date or markup.
const CLIENTS: [&str; 5] = ["=1+1", "007", "1-2", "<r>é&\"</r>", "_x0041_"];

/// The first three clients are nearest to `@west`, but only two fit, so the third moves east.
fn depots() -> Value {
    let longitudes = [1.0, 1.1, 1.4, 2.0, 2.1];
    let client = |(id, lon)| json!({"id": id, "lat": 50, "lon": lon});
    json!({
        "problem": {
            "type": "facility_location", "metric": "haversine_km",
            "facilities": [{"id": "@west", "lat": 50, "lon": 1}, {"id": "east", "lat": 50, "lon": 2},
                           {"id": "far", "lat": 60, "lon": 9}],
            "clients": CLIENTS.into_iter().zip(longitudes).map(client).collect::<Value>(),
        },
        "distribution": {"type": "independent", "probabilities": {}, "default": 0.5},
        "constraints": {"capacities": [{"name": "docks", "max": {"@west": 2}}]},
        "current": {"007": ["@west"], "1-2": ["@west"]},
    })
}

fn path(folder: &TempDir, name: &str) -> String {
    folder.path().join(name).to_str().unwrap().to_owned()
}

fn read_json(path: &str) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Fails on any cell that is not text, a number or empty.
fn sheet(path: &str, name: &str) -> Vec<Value> {
    let mut workbook: Xlsx<_> = calamine::open_workbook(path).unwrap();
    assert!(workbook.worksheet_formula(name).unwrap().is_empty());
    let cell = |cell: &Data| match cell {
        Data::String(text) => json!(text),
        Data::Float(number) => json!(number),
        Data::Empty => Value::Null,
        other => panic!("{other:?}"),
    };
    workbook
        .worksheet_range(name)
        .unwrap()
        .rows()
        .map(|row| row.iter().map(cell).collect())
        .collect()
}

fn assert_writes_every_format(verb: &[&str]) {
    let folder = TempDir::new().unwrap();
    let job = save(&folder, "job.json", depots());
    let [json, csv, xlsx, map] =
        ["a.json", "a.csv", "a.XLSX", "a.geojson"].map(|name| path(&folder, name));
    let outputs = [&*job, "--output", &json, "--output", &csv, "-o", &xlsx, "-o", &map];
    let run = premap(&[verb, &outputs].concat(), "");
    assert!(run.text().is_empty() && run.stderr.contains("expected cost"), "{}", run.stderr);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 5);

    assert_eq!(premap(&["verify", &job, &json], "").json()["valid"], true);
    let cost = &read_json(&json)["result"]["expected_cost"];
    for mapping in [&csv, &xlsx] {
        let evaluation = premap(&["evaluate", &job, &json, "--mapping", mapping], "").json();
        assert_eq!(&evaluation["expected_cost"], cost);
    }
    assert!(
        fs::read_to_string(&csv).unwrap().starts_with("request,resource\n\"'=1+1\",\"'@west\"")
    );

    assert!(sheet(&xlsx, "Summary").contains(&json!(["expected cost", cost])));
    let rows = CLIENTS.into_iter().zip(["@west", "@west", "east", "east", "east"]);
    assert_eq!(sheet(&xlsx, "Mapping")[1..], rows.map(|row| json!(row)).collect::<Vec<_>>());
    assert_eq!(
        sheet(&xlsx, "Loads")[1..3],
        [json!(["docks", "@west", 2.0, null, 2.0]), json!(["docks", "east", 3.0, null, null])]
    );
    assert_eq!(sheet(&xlsx, "Moves")[1..], [json!(["1-2", "@west", "east"])]);

    let map = read_json(&map);
    let features = map["features"].as_array().unwrap();
    assert_eq!((&map["type"], features.len()), (&json!("FeatureCollection"), 5 + 5 + 3));
    let find =
        |key: &str, id: &str| features.iter().find(|one| one["properties"][key] == id).unwrap();
    assert_eq!(
        find("client", "1-2")["geometry"],
        json!({"type": "LineString", "coordinates": [[1.4, 50.0], [2.0, 50.0]]})
    );
    assert_eq!(find("id", "1-2")["properties"]["facility"], "east");
    assert_eq!(
        find("id", "east")["properties"],
        json!({"role": "facility", "id": "east", "open": true, "clients": 3, "load: docks": 3.0})
    );
    assert_eq!(find("id", "far")["geometry"], json!({"type": "Point", "coordinates": [9.0, 60.0]}));
    assert_eq!(find("id", "far")["properties"]["open"], false);
}

#[test]
fn solve_writes_every_format() {
    assert_writes_every_format(&["solve"]);
}

#[test]
fn submit_writes_every_format() {
    let server = Server::start(&[]);
    assert_writes_every_format(&["submit", "--server", &server.address]);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_work() {
    let folder = TempDir::new().unwrap();
    let table = "set,item\nbakery,bread\n";
    let problem = save(&folder, "sets.csv", table);
    fs::create_dir(path(&folder, "folder.csv")).unwrap();
    let server = Server::start(&[]);
    for verb in [&["solve"][..], &["submit", "--server", &server.address]] {
        for (name, message) in [
            ("a.txt", ".json, .csv, .xlsx or .geojson"),
            ("missing/a.csv", "No such file"),
            ("sets.csv/a.csv", "Not a directory"),
            ("folder.csv", "not a plain file"),
            ("new.csv/", "names a folder"),
            ("./sets.csv", "it is an input"),
            ("a.geojson", "lat and lon"),
        ] {
            let flags = [&*problem, "--progress", "json", "--output", &path(&folder, name)];
            let run = premap(&[verb, &flags].concat(), "");
            run.assert_fails(2, message);
            assert!(run.stdout.is_empty() && !run.stderr.contains("phase"), "{}", run.stderr);
        }
    }
    premap(&["submit", &problem, "--server", &server.address, "--no-wait", "-o", "a.csv"], "")
        .assert_fails(2, "--no-wait");
    premap(&["lookup", "bread", "--server", &server.address], "")
        .assert_fails(1, "nothing is published");
    assert_eq!(fs::read_to_string(&problem).unwrap(), table);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn the_answer_is_printed_if_its_file_fails_after_all() {
    let (doomed, kept) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let arguments = ["solve", "-", "-o", &path(&doomed, "a.xlsx"), "-o", &path(&kept, "a.csv")];
    let mut child = command(PREMAP).args(arguments).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // More than a pipe holds, so this returns only once the paths have passed and reading has
    // begun.
    write!(input, "{}{}", depots(), " ".repeat(2 << 20)).unwrap();
    drop((doomed, input));
    let run = Run::from(child.wait_with_output().unwrap());
    run.assert_fails(1, "a.xlsx: No such file");
    assert_eq!(serde_json::from_str::<Value>(&run.stdout).unwrap()["mapping"]["1-2"][0], "east");
    assert_eq!(fs::read_to_string(path(&kept, "a.csv")).unwrap().lines().count(), 6);
}

#[test]
fn an_earlier_file_is_replaced_only_by_an_answer_and_keeps_its_link_and_mode() {
    let folder = TempDir::new().unwrap();
    let (earlier, link) = (save(&folder, "earlier.json", "{}"), path(&folder, "link.json"));
    fs::set_permissions(&earlier, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&earlier, &link).unwrap();
    premap(&["solve", "-", "-o", &link], "{").assert_fails(2, "error");
    assert_eq!(read_json(&earlier), json!({}));

    let mut job = depots();
    job.as_object_mut().unwrap().retain(|key, _| key == "problem" || key == "distribution");
    premap(&["solve", "-", "-o", &link], &job.to_string()).text();
    assert_eq!(read_json(&earlier)["mapping"]["1-2"][0], "@west");
    assert_eq!(fs::metadata(&earlier).unwrap().permissions().mode() & 0o777, 0o600);

    // Without `current`, the moves are those from the warm start.
    job["constraints"] = depots()["constraints"].take();
    let xlsx = path(&folder, "a.xlsx");
    premap(&["solve", "-", "--warm-start", &link, "-o", &link, "-o", &xlsx], &job.to_string())
        .text();
    assert_eq!(sheet(&xlsx, "Moves")[1..], [json!(["1-2", "@west", "east"])]);
}
