//! Every limit gives its refusal, and the server goes on.

use std::io::{self, Read, Write};

use rustix::process::{Resource, Rlimit, prlimit};
use serde_json::{Value, json};

use crate::harness::samples::{panels, random_cover, with};
use crate::harness::{Database, Process, Server, premap, until};

on_both_databases!(the_queue_has_a_length);

fn the_queue_has_a_length(database: &Database) {
    let server = Server::start(database, &["--workers", "0", "--max-queued-jobs", "3"]);
    let replies = std::thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(|| server.post("/jobs", panels())))
            .map(|one| one.join().unwrap())
    });
    let (accepted, refused): (Vec<_>, Vec<_>) =
        replies.iter().partition(|reply| reply.status == 202);
    assert_eq!(accepted.len(), 3);
    refused[0].refused(429, "queue_full");
    assert_ne!(refused[0].header("retry-after"), "");
    server.post(&format!("{}/cancel", accepted[0].header("location")), "").json(200);
    server.submit(&panels());
}

#[test]
fn what_expands_past_the_default_limits_is_refused_within_little_memory() {
    let database = Database::sqlite();
    let mut command = premap();
    command
        .args(["serve", "--listen", "127.0.0.1:0", "--database", &database.url])
        .env("TOKIO_WORKER_THREADS", "2");
    let server = Server::once_listening(Process::spawn(&mut command));
    let cap = Some(200 << 20);
    prlimit(Some(server.process.pid()), Resource::Data, Rlimit { current: cap, maximum: cap })
        .unwrap();

    let megabyte = vec![b' '; 1 << 20];
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(&megabyte).unwrap();
    for (encoding, frame) in
        [("gzip", gzip.finish().unwrap()), ("zstd", zstd::encode_all(&megabyte[..], 1).unwrap())]
    {
        for path in ["/jobs", "/mappings/x"] {
            let method = if path == "/jobs" { "POST" } else { "PUT" };
            server
                .with("content-encoding", encoding)
                .send(method, path, &frame.repeat(2000))
                .refused(413, "too_large");
        }
    }
    let announced = server.raw("POST /jobs HTTP/1.0\r\ncontent-length: 99999999999\r\n\r\n");
    assert!(io::read_to_string(announced).unwrap().contains("max_file_bytes"));

    let sites: Value = (0..50_000).map(|site| json!({"id": site, "x": site, "y": 0})).collect();
    let problem = json!({"type": "facility_location", "metric": "euclidean", "facilities": sites, "clients": sites});
    let refusal =
        server.post("/jobs", with(panels(), "problem", problem)).refused(413, "too_large");
    assert!(refusal["detail"].as_str().unwrap().contains("max_choices"));

    for (method, path, key) in [("POST", "/jobs", "problem"), ("PUT", "/mappings/x", "job")] {
        let nested = format!("{{\"{key}\": {}{}}}", "[".repeat(1_000_000), "]".repeat(1_000_000));
        server.send(method, path, nested.as_bytes()).refused(422, "invalid");
    }
    server.solve(&with(panels(), "options.threads", 1));
}

#[test]
fn each_limit_on_a_job_is_a_setting() {
    let database = Database::sqlite();
    let edges = json!([{"from": "r", "to": "a"}, {"from": "r", "to": "b"}]);
    let network =
        json!({"type": "steiner_tree", "root": "r", "terminals": ["a", "b"], "edges": edges});
    for (setting, job, status) in [
        ("max_file_bytes", random_cover("", 60_000, 1.0), 413),
        ("max_requests", panels(), 413),
        ("max_resources", panels(), 413),
        ("max_choices", panels(), 413),
        ("max_network_size", with(random_cover("", 12, 1.0), "problem", network), 413),
        ("max_scenarios", panels(), 413),
        ("max_demand_entries", panels(), 413),
        ("max_time_limit_s", with(panels(), "options.time_limit_s", 2), 422),
        ("max_threads", with(panels(), "options.threads", 2), 422),
    ] {
        let server = Server::start(&database, &[&format!("--{}=1", setting.replace('_', "-"))]);
        let refusal = server.post("/jobs", job).json(status);
        assert!(
            status == 422 || refusal["detail"].as_str().unwrap().contains(setting),
            "{refusal}"
        );
    }
}

#[test]
fn a_job_that_names_no_time_limit_is_held_to_the_largest() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--max-time-limit-s", "0.5"]);
    let job = server.submit(&with(panels(), "options", json!({})));
    assert_eq!(database.sql("SELECT CAST(time_limit_ms AS TEXT) FROM jobs"), ["500"]);
    assert_eq!(server.ended(&job)["status"], "succeeded");
}

#[test]
fn waiting_clients_are_counted_until_they_leave() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--workers", "0", "--max-waiting-clients", "2"]);
    let job = server.submit(&panels());
    let waiting =
        [server.follow(&job), server.raw(&format!("GET /jobs/{job}?wait=600 HTTP/1.0\r\n\r\n"))];
    until("both wait", || server.metric("premap_waiting_clients") == 2.0);
    server.get(&format!("/jobs/{job}/events")).refused(429, "too_many_waiters");
    server.post("/jobs?wait=1", panels()).refused(429, "too_many_waiters");
    assert_eq!(server.metric("premap_jobs{status=\"queued\"}"), 1.0);
    drop(waiting);
    until("both have left", || server.metric("premap_waiting_clients") == 0.0);
    assert_eq!(server.post("/jobs?wait=0.1", panels()).json(202)["status"], "queued");
}

#[test]
fn slow_clients_time_out_and_make_room() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--client-timeout-s", "1", "--max-connections", "2"]);
    let mut half_a_head = server.raw("GET /healthz HTTP/1.1\r\nhost: loc");
    let half_a_body = server.raw("POST /jobs HTTP/1.0\r\ncontent-length: 100\r\n\r\n{");
    server.get("/healthz").json(200);
    assert!(io::read_to_string(half_a_body).unwrap().contains("client_timeout"));
    half_a_head.read_to_end(&mut Vec::new()).unwrap();

    // This one asks for more than the sockets can hold, and reads none of it.
    let server = Server::start(&database, &["--client-timeout-s", "1", "--max-connections", "1"]);
    let job = server.post("/jobs", panels().to_string() + &" ".repeat(64 << 20));
    let _deaf = server.raw(&format!("GET {}/input HTTP/1.0\r\n\r\n", job.header("location")));
    server.get("/healthz").json(200);
}

#[test]
fn uploads_share_a_bounded_memory() {
    const LIMIT: usize = 16 << 20;
    let database = Database::sqlite();
    let server = Server::start(
        &database,
        &["--max-file-bytes", &LIMIT.to_string(), "--client-timeout-s", "600"],
    );
    let unfinished =
        format!("POST /jobs HTTP/1.0\r\ncontent-length: {LIMIT}\r\n\r\n{}", " ".repeat(LIMIT - 1));
    let uploads = [server.raw(&unfinished), server.raw(&unfinished)];
    let large = panels().to_string() + &" ".repeat(1 << 20);
    // Any sooner, the next request could displace one of them.
    until("the uploads have been read", || {
        uploads.iter().all(|upload| unread_bytes(upload.get_ref()) == 0)
    });
    server.post("/jobs", &large).refused(429, "too_many_uploads");
    server.submit(&panels());
    drop(uploads);
    until("there is room again", || server.post("/jobs", &large).status == 202);
}

/// What the kernel holds for either end of this connection.
fn unread_bytes(stream: &std::net::TcpStream) -> u64 {
    let port = format!(":{:04X} ", stream.local_addr().unwrap().port());
    let table = std::fs::read_to_string("/proc/net/tcp").unwrap();
    let queues = table
        .lines()
        .filter(|line| line.contains(&port))
        .filter_map(|line| line.split_whitespace().nth(4));
    queues
        .flat_map(|pair| pair.split(':'))
        .map(|bytes| u64::from_str_radix(bytes, 16).unwrap())
        .sum()
}
