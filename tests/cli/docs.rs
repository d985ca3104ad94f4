//! Runs the commands in the README and the docs.

use std::path::Path;
use std::{env, fs};

use tempfile::TempDir;

use crate::support::{PREMAP, ROOT, Server, command, run};

/// Commands that build premap or start the server, which this test has done already. CI runs the
/// `make` targets, `tests/python/check.sh` runs `pip install`, and `make install-check` and
/// `make docker-check` run the other two.
const SET_UP: [&str; 5] = ["make", "pip install", "cargo install", "docker", "premap serve"];

/// The lines of a page's `sh` blocks, in order.
fn commands(page: &str) -> Vec<String> {
    let text = fs::read_to_string(Path::new(ROOT).join(page)).unwrap().replace("\\\n", "");
    let blocks = text.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let is_set_up = |line: &str| SET_UP.iter().any(|start| line.starts_with(start));
    blocks.flat_map(str::lines).filter(|line| !is_set_up(line)).map(str::to_owned).collect()
}

fn assert_commands_work(page: &str) {
    let server = Server::start(&[]);
    let folder = TempDir::new().unwrap();
    let commands = commands(page);
    assert!(!commands.is_empty(), "{page} has no commands");
    // A stand-in for the repository's root, so that the files that the commands write are thrown
    // away.
    std::os::unix::fs::symlink(Path::new(ROOT).join("examples"), folder.path().join("examples"))
        .unwrap();
    // On its own, curl succeeds whatever the server answers.
    fs::write(folder.path().join(".curlrc"), "fail-with-body\n").unwrap();
    let path =
        format!("{}:{}", Path::new(PREMAP).parent().unwrap().display(), env::var("PATH").unwrap());
    let script = commands
        .join("\n")
        .replace("127.0.0.1:8080", &server.address)
        .replace("localhost:8080", &server.address);
    let mut shell = command("bash");
    shell.args(["-euxo", "pipefail", "-c", &script]).current_dir(&folder);
    let outcome = run(
        shell.env("PATH", path).env("CURL_HOME", folder.path()).env("PREMAP_SERVER", server.url()),
        "",
    );
    assert_eq!(outcome.status, Some(0), "{page}:\n{}\n{}", outcome.stdout, outcome.stderr);
}

#[test]
fn readme() {
    assert_commands_work("README.md");
}

#[test]
fn tutorial() {
    assert_commands_work("docs/tutorial.md");
}

#[test]
fn reference_pages() {
    ["docs/api.md", "docs/cli.md", "docs/files.md", "docs/problems.md"]
        .into_iter()
        .for_each(assert_commands_work);
}
