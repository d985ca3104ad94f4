//! Keys, and what protects a server without one.

use crate::harness::samples::panels;
use crate::harness::{Database, Process, Server, id, premap};

#[test]
fn each_key_opens_what_it_should_and_is_never_logged() {
    let database = Database::sqlite();
    let mut command = premap();
    command.args([
        "serve",
        "--listen",
        "127.0.0.1:0",
        "--database",
        &database.url,
        "--log-level",
        "debug",
    ]);
    command.env("PREMAP_API_KEY", "full-secret").env("PREMAP_READ_KEY", "read-secret");
    let server = Server::once_listening(Process::spawn(&mut command));
    let [full, read] =
        ["Bearer full-secret", "bearer read-secret"].map(|key| server.with("authorization", key));
    let job = full.solve(&panels());

    let spec = server.get("/openapi.yaml").text;
    let paths: Vec<_> =
        spec.lines().filter_map(|line| line.strip_prefix("  /")?.strip_suffix(':')).collect();
    assert!(paths.len() > 15);
    for path in paths {
        let path = format!(
            "/{}",
            path.replace("{id}", id(&job)).replace("{u}", "ldl").replace("{name}", "default")
        );
        if ["/healthz", "/readyz", "/openapi.yaml"].contains(&&*path) {
            assert_eq!(server.get(&path).status, 200);
            continue;
        }
        for method in ["GET", "POST", "PUT", "DELETE"] {
            server.send(method, &path, b"{}").refused(401, "unauthorized");
            if !["/mapping", "/mapping/ldl"].contains(&&*path) {
                read.send(method, &path, b"{}").refused(403, "forbidden");
            }
        }
    }
    for client in [&full, &read] {
        assert_eq!(client.answering("ldl").unwrap(), id(&job));
        client.post("/mapping", r#"{"requests": []}"#).json(200);
    }
    for wrong in
        ["Bearer full-secre", "Bearer full-secrets", "Bearer ", "Basic full-secret", "full-secret"]
    {
        let reply = server.with("authorization", wrong).get("/mapping/ldl");
        assert_eq!((reply.status, reply.header("www-authenticate")), (401, "Bearer"), "{wrong}");
    }
    let help = command.arg("--help").output().unwrap().stdout;
    assert!(!(server.process.log() + &String::from_utf8(help).unwrap()).contains("l-secre"));
}

#[test]
fn without_a_key_foreign_pages_are_refused() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--server-names", "premap.test"]);
    for host in ["localhost:8080", "127.0.0.1", "[::1]", "[::1]:80", "PREMAP.test:443"] {
        server.with("host", host).get("/jobs").json(200);
    }
    for host in ["other.test", "localhost.other.test", "127.0.0.1.other.test:8080", "192.0.2.1"] {
        server.with("host", host).get("/jobs").refused(403, "foreign_host");
        server.with("host", host).get("/mapping/ldl").refused(403, "foreign_host");
    }
    for (header, value) in
        [("origin", "http://other.test"), ("origin", "null"), ("sec-fetch-site", "same-site")]
    {
        server.with(header, value).post("/jobs", panels()).refused(403, "cross_origin");
    }
    assert_eq!(server.get("/jobs").json(200)["jobs"].as_array().unwrap().len(), 0);
    server.with("origin", &format!("http://{}", server.address)).submit(&panels());
}

#[test]
fn settings_that_would_leave_the_server_open_are_refused() {
    let database = Database::sqlite();
    for (flags, mend) in [
        (&["--listen", "0.0.0.0:0"][..], "--allow-unauthenticated"),
        (&["--listen", "0.0.0.0:0", "--api-key", ""], "--allow-unauthenticated"),
        (&["--listen", "127.0.0.1:0", "--read-key", "k"], "api_key"),
    ] {
        let mut process =
            Process::spawn(premap().args(["serve", "--database", &database.url]).args(flags));
        assert_eq!(process.wait().code(), Some(2));
        assert!(process.log().contains(mend), "{}", process.log());
    }
}
