//! Users' own files, from the flags to the answer and back.

use serde_json::json;
use tempfile::TempDir;

use crate::support::{Server, figure, premap, save};

const DEPOTS: &str = "warehouse,cost,volume\nLeeds,1,4\nDerby,2,4\n";
const ITEMS: &str = "sku,volume,pinned\ntent,3,Derby\npeg,1,\nmap,2,\npen,2,\n";
const DAYS: &str = "scenario,sku,weight\ncamp,tent,1\ncamp,peg,1\nhike,map,1\nhike,pen,1\n";
const TODAY: &str = "sku,Leeds,Derby\ntent,0,5\npeg,9,0\nmap,2,0\npen,0,1\n";

#[test]
fn a_placement_comes_from_tables_and_its_export_is_read_back() {
    let folder = TempDir::new().unwrap();
    let [depots, items, days, today] =
        [("depots", DEPOTS), ("items", ITEMS), ("days", DAYS), ("today", TODAY)]
            .map(|(name, text)| save(&folder, name, text));
    let job = [&*depots, "--requests", &items, "--demand", &days];
    let run = |verb, more: &[&str]| premap(&[&[verb], &job[..], more].concat(), "");
    // Today both scenarios use both warehouses. The tent is pinned, and only the peg fits beside
    // it.
    let answer = run("solve", &["--current", &today]).json();
    assert_eq!(
        ["expected_cost", "current_cost", "moved"].map(|name| figure(&answer, name)),
        [1.5, 3.0, 2.0]
    );
    assert_eq!(answer["loads"], json!({"volume": {"Leeds": 4.0, "Derby": 4.0}}));
    run("verify", &["--current", &today, &save(&folder, "answer.json", &answer)]).text();
    for name in ["out.csv", "out.xlsx"] {
        let export = folder.path().join(name);
        let export = export.to_str().unwrap();
        run("solve", &["--current", &today, "--output", export]).text();
        let again = run("solve", &["--current", export, "--max-moves", "0"]).json();
        assert_eq!(again["mapping"], answer["mapping"]);
    }
    run("solve", &["--max-open", "1"]).assert_fails(2, "--max-open");
}

#[test]
fn with_parts_no_problem_file_is_needed() {
    let folder = TempDir::new().unwrap();
    let job = ["--parts", "2", "--balance", "0%", "--demand", &save(&folder, "days.csv", DAYS)];
    let answer = premap(&[&["solve"], &job[..]].concat(), "").json();
    assert_eq!(figure(&answer, "expected_cost"), 1.0);
    premap(&[&["verify"], &job[..], &["-"]].concat(), &answer.to_string()).text();
    premap(&["solve", "--parts", "2", "--balance", "5", "-"], "").assert_fails(2, "such as 5%");
    premap(&["solve"], "").assert_fails(2, "FILE");
}

#[test]
fn convert_shows_the_reading_even_of_a_file_that_it_refuses() {
    let shown = premap(&["convert", "-"], "depot,sku,qty,note\nLeeds,tent,0,\nDerby,tent,2,new\n");
    assert_eq!(shown.json()["problem"]["sets"], json!([{"id": "Derby", "elements": ["tent"]}]));
    for line in [
        "  [set]  [element]  [quantity]  -\n  depot  sku        qty         note\n",
        "\nwarning: standard input: left out 1 row",
        "\nset_cover with 1 request and 1 resource\n",
    ] {
        assert!(shown.stderr.contains(line), "{}", shown.stderr);
    }
    premap(&["convert", "-"], "Lager,sku\nLeeds,tent\n").assert_fails(2, "  -      [element]\n");
}

#[test]
fn a_files_warnings_are_in_the_result() {
    let folder = TempDir::new().unwrap();
    let stock = save(&folder, "stock.csv", "depot,sku,qty\nLeeds,tent,0\nDerby,tent,2\n");
    let warnings =
        json!([format!("{stock}: left out 1 row whose \"qty\" is 0 or less, from line 2")]);
    let solved = premap(&["solve", &stock], "");
    assert_eq!(solved.json()["result"]["warnings"], warnings);
    assert_eq!(solved.stderr.matches("left out 1 row").count(), 1);
    let server = Server::start(&[]);
    let submitted = premap(&["submit", &stock, "--server", &server.url()], "");
    assert_eq!(submitted.json()["result"]["warnings"], warnings);
    let evaluated = premap(
        &["evaluate", "-", &save(&folder, "answer.json", solved.text()), "--mapping", &stock],
        "set,item\nDerby,tent\n",
    );
    assert!(evaluated.stderr.contains("left out 1 row"), "{}", evaluated.stderr);
}

#[test]
fn submit_names_the_line_of_a_fault() {
    let server = Server::start(&[]);
    premap(&["submit", "-", "--root", "a", "--server", &server.url()], "from,to\na,b\nc,b\n")
        .assert_fails(2, "standard input: line 3: the terminal \"c\"");
}
