//! Learning from samplers, good and bad, that the tests start on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::tests::{assert_honest, draw, job, pairs_problem};
use super::*;
use crate::solve::testing::optimum;
use crate::verify::expected_cost;

#[derive(Clone, Copy, Debug, serde::Deserialize)]
struct Call {
    count: usize,
    seed: u64,
}

struct Server {
    address: String,
    calls: Receiver<Call>,
}

/// `answer` gets the call and its number, and gives a status (with any further headers) and a body.
fn serve(answer: impl Fn(Call, usize) -> (&'static str, String) + Send + 'static) -> Server {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let (record, calls) = mpsc::channel();
    std::thread::spawn(move || {
        for (number, stream) in listener.incoming().enumerate() {
            let mut reader = BufReader::new(stream.unwrap());
            let head: Vec<_> = (&mut reader)
                .lines()
                .map(Result::unwrap)
                .take_while(|line| !line.is_empty())
                .collect();
            let length = head.iter().find_map(|line| {
                line.to_lowercase().strip_prefix("content-length: ")?.parse().ok()
            });
            let call = serde_json::from_reader((&mut reader).take(length.unwrap())).unwrap();
            record.send(call).ok();
            let (status, body) = answer(call, number);
            let head = format!(
                "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
                body.len()
            );
            reader.get_mut().write_all((head + &body).as_bytes()).ok();
        }
    });
    Server { address, calls }
}

fn truth() -> Distribution {
    Distribution::Independent(vec![0.9, 0.8, 0.5, 0.45, 0.1].into())
}

fn samples(call: Call) -> (&'static str, String) {
    let log = draw(&truth(), call.count, call.seed);
    // Ids may be integers or strings.
    let id = |u: u32| if u == 0 { json!(0) } else { json!(u.to_string()) };
    let samples: Vec<Vec<Value>> =
        log.iter().map(|sample| sample.iter().rev().map(|u| id(u.0)).collect()).collect();
    ("200 OK", json!({"samples": samples}).to_string())
}

impl Server {
    fn job(&self, max_samples: usize, tolerance: f64) -> Job {
        let url = format!("http://{}/sample", self.address);
        job(&pairs_problem(5, 1.3), Demand::Oracle { url, max_samples, tolerance })
    }

    fn run(&self, job: &Job, seconds: f64) -> Result<Solution, Failure> {
        let hosts = AllowedHosts::new(vec![self.address.clone()]);
        run(job, None, &hosts, &Control::new(Instant::now(), seconds, &AtomicBool::new(false), &()))
    }
}

#[test]
fn drawing_ends_once_the_tolerance_is_met() {
    let server = serve(|call, _| samples(call));
    let job = server.job(1_000_000, 0.01);
    let solution = server.run(&job, 3_600.0).unwrap();
    assert_honest(&job.problem, &solution);
    assert!(solution.estimate.unwrap().optimality_gap.unwrap() <= 0.01);
    assert!(
        expected_cost(&job.problem, &truth(), &solution.mapping)
            <= 1.01 * optimum(&job.problem, &truth())
    );
    let calls: Vec<_> = server.calls.try_iter().collect();
    assert!(calls.iter().map(|call| call.count).sum::<usize>() < 100_000);
    assert!(calls.is_sorted_by(|a, b| a.seed < b.seed), "a seed was used twice");
}

#[test]
fn no_more_than_max_samples_are_drawn() {
    for max_samples in [1, 2, 7, 25, 100] {
        let server = serve(|call, _| samples(call));
        let job = server.job(max_samples, 1e-9);
        let solution = server.run(&job, 3_600.0).unwrap();
        assert_honest(&job.problem, &solution);
        assert_eq!(server.calls.try_iter().map(|call| call.count).sum::<usize>(), max_samples);
        assert!(
            solution.warnings.iter().any(|warning| warning.contains("the samples ran out")),
            "{max_samples}"
        );
    }
}

#[test]
fn passing_errors_and_short_replies_are_weathered() {
    let server = serve(|call, number| match number {
        0 | 1 => ("503 Busy", String::new()),
        _ => samples(Call { count: call.count.min(40), ..call }),
    });
    assert!(server.run(&server.job(500, 0.05), 3_600.0).unwrap().estimate.is_some());
}

#[test]
fn pauses_grow_and_are_as_long_as_the_sampler_asks() {
    let (record, times) = mpsc::channel();
    let server = serve(move |call, number| {
        record.send(Instant::now()).ok();
        match number {
            0 => ("429 Busy\r\nRetry-After: 1", String::new()),
            1 => ("500 Oops", String::new()),
            _ => samples(call),
        }
    });
    server.run(&server.job(50, 0.05), 3_600.0).unwrap();
    let times: Vec<_> = times.iter().take(3).collect();
    assert!(times.windows(2).all(|pair| pair[1] - pair[0] >= Duration::from_secs(1)));

    let server = serve(|_, _| ("500 Oops", String::new()));
    let error = server.run(&server.job(50, 0.05), 1.4).unwrap_err().to_string();
    assert!(error.contains("status 500") && server.calls.try_iter().count() <= 2, "{error}");
}

#[test]
fn a_sampler_that_fails_late_leaves_a_mapping_and_a_warning() {
    for (good_calls, status) in
        [(1, "404 Gone"), (3, "503 Busy\r\nRetry-After: 7200"), (4, "200 OK")]
    {
        let server =
            serve(
                move |call, number| {
                    if number < good_calls { samples(call) } else { (status, String::new()) }
                },
            );
        let job = server.job(1_000_000, 1e-9);
        let solution = server.run(&job, 3_600.0).unwrap();
        assert_honest(&job.problem, &solution);
        let is_warned =
            solution.warnings.iter().any(|text| text.contains("the samples before that"));
        assert!(is_warned, "{status}: {:?}", solution.warnings);
    }
}

#[test]
fn a_bad_reply_fails_the_job_with_its_cause() {
    for (status, body, cause, calls) in [
        ("200 OK", r#"{"samples": []}"#, "no samples", 1),
        ("200 OK", "", "EOF", 1),
        ("200 OK", "<html>", "expected {\"samples\"", 1),
        ("200 OK", r#"{"sample": [[0]]}"#, "missing field `samples`", 1),
        ("200 OK", r#"{"samples": [[0], ["tea"]]}"#, "sample 1 holds \"tea\"", 1),
        ("200 OK", r#"{"samples": [[1.0]]}"#, "sample 0 holds 1.0", 1),
        ("404 Not Found", "", "status 404", 1),
        ("307 Moved\r\nLocation: /elsewhere", "", "redirects are not followed", 1),
        ("429 Busy\r\nRetry-After: 7200", "", "Requests, asking to wait 7200 s", 1),
    ] {
        let server = serve(move |_, _| (status, body.to_owned()));
        let error = server.run(&server.job(500, 0.05), 3_600.0).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(server.calls.try_iter().count(), calls, "{error}");
    }
}

#[test]
fn an_oversized_reply_is_refused() {
    let server = serve(|_, _| ("200 OK", " ".repeat(65 << 20)));
    assert!(
        server
            .run(&server.job(500, 0.05), 3_600.0)
            .unwrap_err()
            .to_string()
            .contains("larger than 64 MiB")
    );
}

#[test]
fn a_silent_sampler_does_not_hold_the_run() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let server =
        Server { address: listener.local_addr().unwrap().to_string(), calls: mpsc::channel().1 };
    assert!(matches!(server.run(&server.job(500, 0.05), 0.2), Err(Failure::NoSamples)));
    // The call has hung up, so what it sent has an end.
    let (mut stream, _) = listener.accept().unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(10))).unwrap();
    stream.read_to_end(&mut Vec::new()).unwrap();
}

#[test]
fn an_unlisted_sampler_is_never_called() {
    let server = serve(|call, _| samples(call));
    let stop = AtomicBool::new(false);
    let control = Control::new(Instant::now(), 60.0, &stop, &());
    let outcome = run(&server.job(500, 0.05), None, &AllowedHosts::default(), &control);
    assert!(matches!(outcome, Err(Failure::NotAllowed(_))) && server.calls.try_recv().is_err());
}
