//! A head start for a plain cover under very many scenarios.
//!
//! A sample of the scenarios settles where the popular requests go, which takes moves of many at
//! once. Sweeps over all scenarios then place the rare ones, which the sample knows too little of.

use rand::RngExt;

use super::plain;
use super::search::Sweeps;
use crate::model::{Algorithm, Cover, Distribution, Options, Rows, Scenarios};
use crate::solve::{Control, Incumbent, Instance, OutOfTime, random};

/// From this many requests over all scenarios, a first descent in `auto` takes seconds.
const LARGE: usize = 2_000_000;
/// The sample has about this many, and gets this share of the time left and no finer gap than this.
const SAMPLE_SIZE: usize = 400_000;
const SAMPLE_TIME: f64 = 0.35;
const SAMPLE_GAP: f64 = 0.01;
/// More than this would polish the sample's coincidences.
const MOST_SAMPLE_SECONDS: f64 = 5.0;
/// What cannot be interrupted, in passes over the scenarios: a sweep, and setting up `auto`.
const SWEEP_PASSES: usize = 10;
const PRESOLVE_PASSES: usize = 50;
/// Sweeps end once the moves that are left promise less than this share of the cost.
const WORTH_A_SWEEP: f64 = 1e-5;
/// The incumbent costs a mapping again, so until the end it gets only those that save this share.
const WORTH_REPORTING: f64 = 5e-3;

/// Does nothing unless the job is large. Fails if the time left is too short to set up `auto`.
pub fn head_start(
    instance: &Instance,
    cover: &Cover,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    let is_large = |all: &&Scenarios| all.members().items().len() >= LARGE;
    let Some(scenarios) = instance.distribution.scenarios().filter(is_large) else { return Ok(()) };
    if instance.options.algorithm != Algorithm::Auto {
        return Ok(());
    }
    plain::offer_starts(instance, cover, incumbent);
    let size = scenarios.members().items().len();
    control.ensure_time_for(SWEEP_PASSES * size)?;
    incumbent.enter("sample");
    let sample = Distribution::Scenarios(thinned(scenarios, SAMPLE_SIZE, instance.options.seed));
    let options = Options { gap: instance.options.gap.max(SAMPLE_GAP), ..instance.options.clone() };
    let on_sample = Instance::new(instance.problem, &sample, &options, None);
    let share = SAMPLE_TIME.min(MOST_SAMPLE_SECONDS / control.seconds_left());
    let allowed = control.portion(share).silent();
    let mut record = Incumbent::new(&on_sample, &allowed, plain::baseline(instance.problem, cover));
    record.offer(incumbent.mapping().clone());
    // Whatever it has when its time ends is the start.
    _ = plain::solve(&on_sample, cover, &mut record, &allowed);
    control.ensure_time_for(SWEEP_PASSES * size)?;

    incumbent.enter("descend");
    let mut sweeps = Sweeps::new(instance, cover, scenarios, record.mapping().clone());
    while sweeps.promise() > WORTH_A_SWEEP * sweeps.cost
        && control.allows(SWEEP_PASSES * size)
        && !incumbent.is_final(control)
    {
        let before = sweeps.cost;
        sweeps.step();
        if before - sweeps.cost > WORTH_REPORTING * before {
            incumbent.offer(sweeps.mapping.clone());
        }
    }
    incumbent.offer(sweeps.mapping);
    control.ensure_time_for(PRESOLVE_PASSES * size)
}

/// About `size` requests' worth of scenarios, which give every mapping about the same cost.
///
/// A scenario lighter than a threshold is drawn in proportion to its probability, and then weighs
/// the threshold. A scenario of one request costs the solver nothing, and stays.
fn thinned(scenarios: &Scenarios, size: usize, seed: u64) -> Scenarios {
    let all = || scenarios.members().iter().zip(scenarios.probability());
    let shared = all().filter(|(members, _)| members.len() > 1);
    let threshold = shared.map(|(members, p)| members.len() as f64 * p).sum::<f64>() / size as f64;
    let mut members = Rows::default();
    let mut weights = Vec::new();
    let mut random = random::for_chain(seed, 0, 0);
    for (row, &probability) in all() {
        let weight = if row.len() <= 1 { probability } else { probability.max(threshold) };
        if random.random::<f64>() * weight < probability {
            members.push(row.iter().copied());
            weights.push(weight);
        }
    }
    Scenarios::new(scenarios.containing().len(), members, weights)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Request;
    use crate::solve::cover::testing::{cover_of, for_each_instance};
    use crate::solve::testing::{all_hits, minimal_rows, plain_cost};

    #[test]
    fn a_sample_keeps_the_probabilities() {
        let row = |k: u32| {
            [k % 7, 7 + k % 11, 18 + k * k % 5].map(Request).into_iter().take(1 + k as usize % 3)
        };
        let weights = (0..30_000).map(|k| if k == 1 { 5_000.0 } else { 1.0 }).collect();
        let all = Scenarios::new(23, (0..30_000).map(row).collect(), weights);
        let sample = thinned(&all, 4_000, 0);
        let shared = sample.members().iter().filter(|row| row.len() > 1).map(<[_]>::len);
        assert!((2_800..=4_000).contains(&shared.sum::<usize>()));
        for (ours, theirs) in sample.chances().iter().zip(all.chances().iter()) {
            assert!((ours - theirs).abs() < 0.03, "{ours} is not {theirs}");
        }
    }

    #[test]
    fn sweeps_know_their_cost_and_end_where_no_single_move_saves_more() {
        let mut moved = 0;
        for_each_instance(100, |case, incumbent, _| {
            let Instance { problem, distribution, .. } = *case.instance;
            let Some(scenarios) = distribution.scenarios() else { return };
            let hits = all_hits(distribution, problem.requests.len());
            let start = incumbent.mapping().clone();
            let before = plain_cost(problem, &hits, start.iter());
            let mut sweeps = Sweeps::new(case.instance, cover_of(problem), scenarios, start);
            (0..200).for_each(|_| sweeps.step());
            let after = plain_cost(problem, &hits, sweeps.mapping.iter());
            assert!((sweeps.cost - after).abs() < 1e-9, "{} is not {after}", sweeps.cost);
            moved += usize::from(after < before);
            for u in problem.requests.ids() {
                for row in minimal_rows(problem, u) {
                    let rows =
                        sweeps.mapping.enumerate().map(|(v, own)| if v == u { &row } else { own });
                    assert!(plain_cost(problem, &hits, rows) >= after - 1e-7);
                }
            }
        });
        assert!(moved > 50, "{moved}");
    }
}
