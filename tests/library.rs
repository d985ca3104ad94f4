//! No thread outlives a call of the library. This counts the threads of the whole process, so it is
//! the only test in its binary.

#![cfg(target_os = "linux")]

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use premap::{Demand, Edge, Job, Problem, Progress, Set, Solver, StopHandle, StopReason};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A listing of `/proc/self/task` would not do: it can miss threads while one of them exits.
fn threads() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status.lines().find_map(|line| line.strip_prefix("Threads:")).unwrap().trim().parse().unwrap()
}

/// The threads that have taken a [`SlowExit`] and not yet dropped it.
static UNFINISHED: AtomicUsize = AtomicUsize::new(0);

/// Keeps a thread busy after its work is done, as the thread-local state of a library can.
struct SlowExit;

thread_local! {
    static SLOW_EXIT: SlowExit = {
        UNFINISHED.fetch_add(1, Ordering::SeqCst);
        SlowExit
    };
}

impl Drop for SlowExit {
    fn drop(&mut self) {
        const DELAY: Duration = Duration::from_millis(200);
        std::thread::sleep(DELAY);
        UNFINISHED.fetch_sub(1, Ordering::SeqCst);
    }
}

/// The kernel still counts a thread for a moment after it has been joined.
#[track_caller]
fn assert_threads(expected: usize, after: &str) {
    const POLLS: usize = 50;
    const PAUSE: Duration = Duration::from_millis(5);
    assert_eq!(UNFINISHED.load(Ordering::SeqCst), 0, "threads still at work after {after}");
    (0..POLLS).take_while(|_| threads() > expected).for_each(|_| std::thread::sleep(PAUSE));
    assert_eq!(threads(), expected, "threads after {after}");
}

fn ids(random: &mut Xoshiro256PlusPlus, count: usize, below: usize) -> Vec<String> {
    (0..count).map(|_| random.random_range(0..below).to_string()).collect()
}

fn set_cover_from_a_log(random: &mut Xoshiro256PlusPlus) -> Job {
    const ELEMENTS: usize = 300;
    let sets = (0..2 * ELEMENTS).map(|set| {
        let mut elements = ids(random, 12, ELEMENTS);
        elements.push((set % ELEMENTS).to_string());
        Set::new(format!("s{set}"), elements).cost(random.random_range(10.0..13.0))
    });
    let problem = Problem::set_cover(sets);
    Job::new(problem, Demand::samples((0..300).map(|_| ids(random, 40, ELEMENTS)))).unwrap()
}

/// A ring with chords, whose edges cost so nearly the same that many mappings are nearly best.
fn graph(random: &mut Xoshiro256PlusPlus, vertices: usize) -> Vec<Edge> {
    let edges = (0..4 * vertices).map(|edge| {
        let from = edge % vertices;
        let step = if edge < vertices { 1 } else { random.random_range(2..vertices) };
        Edge::new(from.to_string(), ((from + step) % vertices).to_string())
            .id(format!("e{edge}"))
            .cost(random.random_range(10.0..11.0))
    });
    edges.collect()
}

#[test]
fn no_thread_outlives_a_solve_or_a_verification() {
    const LIMIT: Duration = Duration::from_millis(300);
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let before = threads();
    let likely = || Demand::independent([("0", 1.0)], 0.8);
    let terminals = (0..100).map(|terminal| terminal.to_string());
    let tree = Problem::steiner_tree("299", terminals, graph(random, 300)).directed(false);
    let edge_cover = Problem::edge_cover(graph(random, 30_000));
    for (name, job, phase) in [
        ("a set cover from a log", set_cover_from_a_log(random), None),
        ("a Steiner tree", Job::new(tree, likely()).unwrap(), None),
        ("an edge cover", Job::new(edge_cover, likely()).unwrap(), Some("matching")),
    ] {
        let solver = || Solver::new(&job).gap(0.0).threads(2);
        let is_due = |progress: Progress| phase.is_none_or(|phase| phase == progress.phase);

        let stop = StopHandle::new();
        let mut during = 0;
        let stopped = solver().time_limit(Duration::MAX).stop_handle(&stop).observer(|progress| {
            during = during.max(threads());
            SLOW_EXIT.with(|_| {});
            if is_due(progress) {
                stop.stop();
            }
        });
        assert_eq!(stopped.solve().unwrap().stop_reason(), StopReason::Stopped, "{name}");
        assert!(during > before, "the count must see the solver's threads");
        assert_threads(before, &format!("stopping {name}"));

        // The observer uses the time up, so that no machine is fast enough to finish.
        let mut delay = Some(LIMIT);
        let timed_out = solver().time_limit(LIMIT).observer(|progress| {
            if is_due(progress) {
                std::thread::sleep(delay.take().unwrap_or_default());
            }
        });
        let answer = timed_out.solve().unwrap();
        assert_eq!(answer.stop_reason(), StopReason::TimeLimit, "{name}");
        assert_threads(before, &format!("timing out on {name}"));

        job.verify(&answer).unwrap();
        assert_threads(before, &format!("verifying {name}"));
    }
}
