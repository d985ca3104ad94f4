//! The service among other programs: behind nginx, under a private authority, and in a container.

use std::io::{BufRead, Read, Write};
use std::process::Command;
use std::time::{Duration, SystemTime};

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::harness::samples::{panels, sampled_by, samples_of_panels, with};
use crate::harness::{
    Authority, Database, Nginx, Peer, Process, Server, id, output, premap, signal, until,
};

#[test]
fn the_nginx_recipe_keeps_the_prefix_and_every_id() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let authority = Authority::create();
    let nginx = Nginx::before(&server.address, &authority);
    let curl = |path: &str, flags: &[&str]| {
        let mut curl = Command::new("curl");
        curl.args(["--silent", "--show-error", "--fail", "--noproxy", "*", "--cacert"]);
        output(curl.arg(authority.file("ca.crt")).args(flags).arg(format!("{}{path}", nginx.url)))
    };
    let ids = ["a/b", "a//b", "a?b", "a%2Fb", "é +"];
    let sets: Value = ids.iter().map(|id| json!({"id": id, "elements": [id]})).collect();
    let job = with(
        with(panels(), "problem.sets", sets),
        "distribution.scenarios",
        json!([{"requests": []}]),
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    // Over nginx's usual limit on a body.
    std::fs::write(&file, job.to_string() + &" ".repeat(2 << 20)).unwrap();
    let body = format!("@{}", file.path().display());
    let accepted = curl("/jobs?wait=170", &["--include", "--data-binary", &body]).to_lowercase();
    let job = accepted.lines().find_map(|line| line.strip_prefix("location: /premap")).unwrap();
    assert!(curl(&format!("{job}/events"), &[]).contains("event: ended"));

    for (path, id) in ["a/b", "a//b", "a%3Fb", "a%252Fb", "%C3%A9%20+"].iter().zip(ids) {
        let found: Value = serde_json::from_str(&curl(&format!("/mapping/{path}"), &[])).unwrap();
        assert_eq!(found["resources"], json!([id]));
    }
    assert!(curl("", &["--location"]).contains("assets/main.js"));
    assert!(curl("/openapi.yaml", &[]).contains("servers:\n- url: ."));
}

#[test]
fn the_client_samplers_and_webhooks_trust_the_roots_they_are_given() {
    let [ours, other] = [(); 2].map(|()| Authority::create());
    let sampler = Peer::start(samples_of_panels);
    let receiver = Peer::start(|_| (200, String::new()));
    let [to_sampler, to_receiver] =
        [&sampler, &receiver].map(|peer| Nginx::before(&peer.address, &ours));
    let job = with(
        sampled_by(&format!("{}/", to_sampler.url)),
        "webhook",
        format!("{}/", to_receiver.url),
    );
    let trusting = |authority: &Authority| {
        let mut command = premap();
        command.env("SSL_CERT_FILE", authority.file("ca.crt"));
        command
    };
    let serve = |database: &Database, authority| {
        let mut command = trusting(authority);
        command.args(["serve", "--listen", "127.0.0.1:0", "--database", &database.url]);
        command.args(["--allowed-hosts", "localhost", "--webhook-secret", "s3"]);
        Server::once_listening(Process::spawn(&mut command))
    };

    let database = Database::sqlite();
    let wary = serve(&database, &other);
    let failed = wary.ended(&wary.submit(&job));
    assert!(failed["error"]["detail"].as_str().unwrap().contains("cannot be trusted"), "{failed}");
    until("the webhook has failed", || wary.process.log().contains("the webhook failed"));
    assert!(sampler.calls.try_recv().is_err() && receiver.calls.try_recv().is_err());
    drop(wary);

    let database = Database::sqlite();
    let server = serve(&database, &ours);
    let solved = server.solve(&job);
    let call = receiver.calls.recv_timeout(Duration::from_secs(120)).unwrap();
    assert!(call.body.contains(id(&solved)));

    let nginx = Nginx::before(&server.address, &ours);
    let lookup = ["lookup", "ldl", "--server", &nginx.url];
    assert!(output(trusting(&ours).args(lookup)).contains(id(&solved)));
    let refusal =
        |command: &mut Command| String::from_utf8(command.output().unwrap().stderr).unwrap();
    assert!(refusal(trusting(&other).args(lookup)).contains("invalid peer certificate"));
    let misnamed = ours.file("no such file");
    assert!(
        refusal(premap().env("SSL_CERT_FILE", misnamed).args(lookup)).contains("SSL_CERT_FILE")
    );
}

#[test]
fn a_connection_may_idle_longer_than_a_request_may_stall() {
    const REQUEST: &str = "HEAD /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n";
    let database = Database::sqlite();
    let server =
        Server::start(&database, &["--client-timeout-s", "0.5", "--idle-timeout-s", "3600"]);
    let mut connection = server.raw(REQUEST);
    for next in [REQUEST, "HEAD /hea"] {
        let head: Vec<_> = connection
            .by_ref()
            .lines()
            .map(Result::unwrap)
            .take_while(|line| !line.is_empty())
            .collect();
        assert!(head[0].contains(" 200 "), "{head:?}");
        std::thread::sleep(Duration::from_secs(1));
        connection.get_mut().write_all(next.as_bytes()).unwrap();
    }
    connection.read_to_end(&mut Vec::new()).unwrap();

    let server = Server::start(&database, &["--client-timeout-s", "0.5", "--idle-timeout-s", "1"]);
    server.raw(REQUEST).read_to_end(&mut Vec::new()).unwrap();
}

#[test]
fn the_health_check_needs_neither_the_command_nor_its_flags() {
    let database = Database::sqlite();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("health");
    let flags = ["--health-file", file.to_str().unwrap()];
    let is_healthy = || premap().arg("probe").args(flags).output().unwrap().status.success();
    let age = || {
        let open = std::fs::File::options().write(true).open(&file).unwrap();
        open.set_modified(SystemTime::now() - Duration::from_secs(60)).unwrap();
    };
    assert!(!is_healthy());

    let worker = Process::worker(&database, &flags);
    until("the worker is healthy", is_healthy);
    age();
    until("it shows so again", is_healthy);
    drop(worker);
    age();
    assert!(!is_healthy());

    let mut server = Server::start(&database, &flags);
    until("the server is healthy", is_healthy);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), server.address);
    signal(server.process.pid(), Signal::TERM);
    assert!(server.process.wait().success() && !is_healthy());
}

#[test]
fn a_server_that_cannot_load_its_mappings_does_not_say_started() {
    let database = Database::sqlite();
    drop(Server::start(&database, &[]));
    database.sql("ALTER TABLE publications RENAME TO lost");
    let mut server = Process::server(&database, &[]);
    assert_eq!(server.wait().code(), Some(1));
    assert!(!server.log().contains("started"), "{}", server.log());
}
