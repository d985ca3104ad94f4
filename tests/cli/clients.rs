//! `premap submit`, `premap lookup` and the example clients against a real server; and completions.

use serde_json::json;

use crate::support::{PREMAP, Server, command, premap, run};

#[test]
fn two_tables_become_a_looked_up_answer_in_two_commands() {
    let server = Server::start(&[]);
    let client = |arguments: &[&str]| {
        run(command(PREMAP).args(arguments).env("PREMAP_SERVER", server.url()), "")
    };
    let job =
        client(&["submit", "examples/warehouses.csv", "--demand", "examples/orders.csv"]).json();
    assert_eq!(job["status"], "succeeded");
    assert_eq!(
        client(&["lookup", "bike-light"]).json(),
        json!({"request": "bike-light", "resources": ["Exeter"], "job": job["id"]})
    );
    assert_eq!(client(&["lookup", "bike-light", "pump"]).json()["cost"], 5.6);
    client(&["lookup", "piano"]).assert_fails(1, "404");
}

#[test]
fn submit_passes_its_flags_and_lookup_encodes_its_ids() {
    let server = Server::start(&[("PREMAP_API_KEY", "a-key-for-the-tests")]);
    let client = |arguments: &[&str], stdin: &str| {
        run(
            command(PREMAP)
                .args(arguments)
                .args(["--server", &server.address])
                .env("PREMAP_API_KEY", "a-key-for-the-tests"),
            stdin,
        )
    };
    let table = "set,item\nbakery,rolls/buns? 100%\n";
    let job = client(&["submit", "-", "--name", "a&b", "--algorithm", "greedy"], table).json();
    assert_eq!([&job["name"], &job["result"]["algorithm"]], ["a&b", "greedy"]);
    assert_eq!(
        client(&["lookup", "rolls/buns? 100%", "--name", "a&b"], "").json()["resources"],
        json!(["bakery"])
    );

    let id = job["id"].as_str().unwrap();
    let unpublished =
        client(&["submit", "-", "--name", "a&b", "--no-publish", "--warm-start", id], table).json();
    assert_eq!(unpublished["result"]["moved"], 0);
    assert_eq!(client(&["lookup", "rolls/buns? 100%", "--name", "a&b"], "").json()["job"], id);

    client(&["submit", "-", "--algorithm", "matching"], table)
        .assert_fails(2, "/options/algorithm");
    premap(&["lookup", "x", "--server", &server.address], "").assert_fails(1, "401");
}

#[test]
fn the_example_clients_work() {
    let server = Server::start(&[]);
    let curl = run(command("sh").args(["examples/client.sh", &server.url()]), "");
    assert!(curl.text().contains(r#""resources":["lipid"]"#), "{}", curl.stdout);
    let python = run(command("python3").args(["examples/client.py", &server.url()]), "");
    assert!(python.text().ends_with("ldl -> lipid\n"), "{}", python.stdout);
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(premap(&["completions", shell], "").text().contains("time-limit"), "{shell}");
    }
}
