//! Two hundred jobs through two servers and two workers, while all of them, and the database, keep
//! dying.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::harness::samples::random_cover;
use crate::harness::{Client, Database, Process, Server, eventually, id, signal, until};

const ROUNDS: usize = 25;
const JOBS_PER_ROUND: usize = 8;
/// Every job has at least these requests.
const REQUESTS: usize = 30;

#[test]
fn every_job_ends_once_on_sqlite() {
    every_job_ends_once(&Database::sqlite());
}

#[test]
fn every_job_ends_once_on_postgres() {
    every_job_ends_once(&Database::private_postgres());
}

fn every_job_ends_once(database: &Database) {
    let mut fleet = Fleet::start(database);
    let done = Arc::new(AtomicBool::new(false));
    let clients = fleet.clients.clone();
    let stop = done.clone();
    let reader = std::thread::spawn(move || look_up_until(&stop, &clients));
    let mut jobs = Vec::new();
    let mut first_ends = HashMap::new();
    for round in 0..ROUNDS {
        for _ in 0..JOBS_PER_ROUND {
            jobs.push(fleet.submit(jobs.len(), false));
        }
        match round {
            9 => fleet.pause_worker(&mut jobs),
            17 => fleet.restart_database(),
            _ if round % 3 == 0 => fleet.kill_server(round % 2),
            _ if round % 3 == 1 => fleet.kill_worker(round % 2, &mut jobs),
            _ => fleet.kill_solver(&mut jobs),
        }
        check_ends(&fleet.list(), &mut first_ends);
    }
    until("every job has ended", || {
        check_ends(&fleet.list(), &mut first_ends);
        first_ends.len() >= jobs.len()
    });
    done.store(true, Ordering::Relaxed);

    let listed = fleet.list();
    assert!(jobs.len() >= 200 && fleet.kills >= 20);
    assert_eq!(
        listed.iter().rev().map(id).collect::<Vec<_>>(),
        jobs,
        "none is lost and none doubled"
    );
    assert!(listed.iter().all(|job| job["status"] == "succeeded"));
    assert!(
        listed.iter().filter(|job| job["attempts"] != 1).count() >= 5,
        "the faults must hit running jobs"
    );
    let log = fleet.log();
    for job in &jobs {
        assert!(
            log.lines().filter(|line| line.contains(job) && line.contains("succeeded")).count()
                <= 1,
            "{job}"
        );
    }
    for server in &fleet.servers {
        until("the last job is published", || server.answering("0").as_ref() == jobs.last());
    }
    let seen = reader.join().unwrap();
    assert!(seen.len() >= 5, "the lookups must meet several versions");
    assert!(
        seen.iter().all(|(number, job)| jobs[*number] == *job),
        "a mapping was served under another job's id"
    );
}

/// Once a job has been seen to end, nothing about it may change.
fn check_ends(jobs: &[Value], first_ends: &mut HashMap<String, Value>) {
    for job in jobs.iter().filter(|job| !job["finished_at"].is_null()) {
        first_ends.entry(id(job).to_owned()).or_insert_with(|| job.clone());
    }
    assert!(jobs.iter().all(|job| first_ends.get(id(job)).is_none_or(|first| first == job)));
}

/// Checks that each answer is whole, of one version, and no older than the last. Returns the
/// versions' jobs.
fn look_up_until(done: &AtomicBool, clients: &Mutex<Vec<Client>>) -> HashSet<(usize, String)> {
    let body = json!({"requests": (0..REQUESTS).collect::<Vec<_>>()}).to_string();
    let mut seen = HashSet::new();
    let mut newest = HashMap::new();
    while !done.load(Ordering::Relaxed) {
        let clients = clients.lock().unwrap().clone();
        for client in clients {
            let Ok(reply) = client.try_send("POST", "/mapping", body.as_bytes()) else { continue };
            if reply.status == 404 && !newest.contains_key(&client.address) {
                continue;
            }
            let answer = reply.json(200);
            let version = |row: &Value| {
                row[0].as_str().unwrap().split('/').next().unwrap().parse::<usize>().unwrap()
            };
            let versions: Vec<_> =
                answer["mapping"].as_object().unwrap().values().map(version).collect();
            assert_eq!(versions, [versions[0]; REQUESTS], "{answer}");
            assert!(newest.insert(client.address, versions[0]) <= Some(versions[0]));
            seen.insert((versions[0], answer["job"].as_str().unwrap().to_owned()));
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    seen
}

struct Fleet<'a> {
    database: &'a Database,
    servers: [Server; 2],
    workers: [Process; 2],
    clients: Arc<Mutex<Vec<Client>>>,
    logs_of_the_dead: String,
    kills: usize,
}

const FLAGS: &[&str] = &["--workers", "1", "--lease-s", "2", "--max-attempts", "100"];

impl<'a> Fleet<'a> {
    fn start(database: &'a Database) -> Self {
        let servers = [(); 2].map(|()| Server::start(database, FLAGS));
        let workers = [(); 2].map(|()| Process::worker(database, FLAGS));
        let clients =
            Arc::new(Mutex::new(servers.iter().map(|server| Client::clone(server)).collect()));
        Self { database, servers, workers, clients, logs_of_the_dead: String::new(), kills: 0 }
    }

    /// Submits a job whose resources carry its number, retrying as a careful client would.
    fn submit(&self, number: usize, is_slow: bool) -> String {
        let (requests, time_limit_s) = if is_slow { (1500, 0.7) } else { (REQUESTS, 0.05) };
        let job = random_cover(&format!("{number}/"), requests, time_limit_s);
        let client = self.servers[number % 2].with("idempotency-key", &number.to_string());
        let reply = eventually("the job is accepted", || {
            Some(client.post("/jobs", &job)).filter(|reply| reply.status != 503)
        });
        id(&reply.json(202)).to_owned()
    }

    fn list(&self) -> Vec<Value> {
        let reply =
            || Some(self.servers[0].get("/jobs?limit=1000")).filter(|reply| reply.status != 503);
        eventually("the jobs are listed", reply).json(200)["jobs"].as_array().unwrap().clone()
    }

    fn kill_server(&mut self, index: usize) {
        self.clients.lock().unwrap().retain(|client| client.address != self.servers[index].address);
        self.servers[index].process.kill();
        self.logs_of_the_dead += &self.servers[index].process.log();
        self.servers[index] = Server::start(self.database, FLAGS);
        self.clients.lock().unwrap().push(Client::clone(&self.servers[index]));
        self.kills += 1;
    }

    /// Submits slow jobs until this worker is solving something, and returns its solver.
    fn make_busy(&self, index: usize, jobs: &mut Vec<String>) -> rustix::process::Pid {
        eventually("the worker is busy", || {
            let solver = self.workers[index].solvers().pop();
            if solver.is_none() && self.servers[0].metric("premap_jobs{status=\"queued\"}") == 0.0 {
                jobs.push(self.submit(jobs.len(), true));
            }
            solver
        })
    }

    fn kill_worker(&mut self, index: usize, jobs: &mut Vec<String>) {
        self.make_busy(index, jobs);
        self.workers[index].kill();
        self.logs_of_the_dead += &self.workers[index].log();
        self.workers[index] = Process::worker(self.database, FLAGS);
        self.kills += 1;
    }

    fn kill_solver(&mut self, jobs: &mut Vec<String>) {
        until("a solver is killed", || signal(self.make_busy(0, jobs), Signal::KILL));
        self.kills += 1;
    }

    /// Pauses a worker until its job has ended elsewhere, so that it wakes with an answer that
    /// nobody wants.
    fn pause_worker(&mut self, jobs: &mut Vec<String>) {
        let worker = &self.workers[0];
        let dropped = || worker.log().matches("no longer this worker's").count();
        let before = dropped();
        until("a paused worker has lost a job", || {
            self.make_busy(0, jobs);
            worker.pause(&self.servers[0]);
            until("the others have ended every job", || {
                self.list().iter().all(|job| job["status"] == "succeeded")
            });
            signal(worker.pid(), Signal::CONT);
            until("its solver has gone", || worker.solvers().is_empty());
            dropped() > before
        });
    }

    /// SQLite lives in the processes that use it, so its restart is theirs, all at once.
    fn restart_database(&mut self) {
        if self.database.is_sqlite() {
            self.workers.iter_mut().for_each(Process::kill);
            self.servers[1].process.kill();
            (0..2).for_each(|index| self.kill_server(index));
            self.logs_of_the_dead.extend(self.workers.iter().map(Process::log));
            self.workers = [(); 2].map(|()| Process::worker(self.database, FLAGS));
        } else {
            self.database.stop();
            self.database.start();
        }
    }

    fn log(&self) -> String {
        let living = self.servers.iter().map(|server| &server.process).chain(&self.workers);
        living.map(Process::log).collect::<String>() + &self.logs_of_the_dead
    }
}
