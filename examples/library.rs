use std::time::Duration;

use premap::{Demand, Job, Problem, Set, Solver, StopHandle};

fn main() -> Result<(), premap::Error> {
    // A lab runs each test alone or as part of a panel. Most orders ask for both tests.
    let problem = Problem::set_cover([
        Set::new("ldl-only", ["ldl"]).cost(5.0),
        Set::new("hdl-only", ["hdl"]).cost(5.0),
        Set::new("lipid-panel", ["ldl", "hdl"]).cost(8.0),
    ]);
    let demand = Demand::scenarios([(vec!["ldl", "hdl"], 0.75), (vec!["ldl"], 0.25)]);
    let job = Job::new(problem, demand)?;

    // `stop.stop()`, from any thread, would end the solve with the best mapping so far.
    let stop = StopHandle::new();
    let answer = Solver::new(&job)
        .time_limit(Duration::from_secs(5))
        .stop_handle(&stop)
        .observer(|progress| println!("{:?}, at least {}", progress.cost, progress.lower_bound))
        .solve()?;
    assert_eq!(answer.resources("ldl").unwrap(), ["lipid-panel"]);
    assert_eq!(answer.expected_cost(), 8.0);
    assert_eq!(answer.baseline_cost(), Some(8.75));

    // The answer's certificate proves that no mapping is cheaper by more than the gap.
    assert!(job.verify(&answer)?.gap <= 1e-4);
    Ok(())
}
