//! How a log becomes a distribution: its samples may fade with age, and made-up scenarios keep a
//! mapping from fitting its coincidences.

use foldhash::{HashMap, HashSet};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::log::{self, Log};
use super::newcomers;
use crate::model::{Problem, Request, Scenarios};

/// The shuffled copies of a log hold about this many requests in all, which bounds what they cost
/// the solver.
const SHUFFLED_REQUESTS: usize = 80_000;
const FEWEST_COPIES: usize = 2;
const MOST_COPIES: usize = 40;
/// A placement has no other prior, so it gets one shuffled copy of a log of up to this size.
const LARGEST_SHUFFLED_PLACEMENT: usize = 1_500_000;
/// Samples older than this many half-lives weigh under a thousandth, and are left out.
const HALF_LIVES_KEPT: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Prior {
    /// As if every request in the log had also arrived this many times alone. It pulls towards the
    /// baseline.
    pub lone: f64,
    /// The share of the log's weight that goes to shuffled copies of it, in which the sizes of the
    /// samples and the frequencies of the requests are the same. It pulls towards the best mapping
    /// for unrelated requests.
    pub shuffled: f64,
    /// A sample counts half as much as the one this many later.
    pub half_life: Option<f64>,
    /// Requests that the log lacks arrive as often as new ones lately did. Otherwise they have
    /// probability 0, and the solver puts them where they would add least.
    pub expects_newcomers: bool,
}

impl Prior {
    pub const NONE: Self = Self::of(0.0, 0.0);
    const MILD: Self = Self::of(2.0, 0.0);
    /// For a log too large to shuffle.
    const STRONG: Self = Self::of(8.0, 0.0);
    const SHUFFLED: Self = Self::of(0.5, 0.85);
    const HALF_SHUFFLED: Self = Self::of(0.0, 0.5);

    const fn of(lone: f64, shuffled: f64) -> Self {
        Self { lone, shuffled, half_life: None, expects_newcomers: false }
    }

    pub fn fading(self, half_life: Option<f64>) -> Self {
        Self { half_life, ..self }
    }

    /// The priors worth trying on this log, strongest first. The last is none.
    pub fn ladder(problem: &Problem, log: &Log) -> Vec<Self> {
        let is_small = copies(log) >= FEWEST_COPIES;
        if !problem.is_placement() {
            return vec![
                if is_small { Self::SHUFFLED } else { Self::STRONG },
                Self::MILD,
                Self::NONE,
            ];
        }
        // A request that arrives alone costs much the same wherever it is kept.
        let strongest = is_small.then_some(Self { lone: 0.0, ..Self::SHUFFLED });
        let half = (log.items().len() <= LARGEST_SHUFFLED_PLACEMENT).then_some(Self::HALF_SHUFFLED);
        [strongest, half, Some(Self::NONE)].into_iter().flatten().collect()
    }

    /// The weight of each sample, oldest first. The newest weighs 1.
    fn weights(self, samples: usize) -> Vec<f64> {
        let fade = |age: usize| self.half_life.map_or(1.0, |half| 0.5f64.powf(age as f64 / half));
        (0..samples).rev().map(fade).collect()
    }

    /// The requests that get a scenario of their own.
    fn lone_requests(self, requests: usize, log: &Log) -> Vec<Request> {
        if self.lone == 0.0 {
            return Vec::new();
        }
        let frequencies = log::frequencies(requests, log);
        frequencies.ids().filter(|&u| frequencies[u] > 0.0).collect()
    }

    /// The share of the blend that is requests arriving alone.
    pub fn lone_share(self, requests: usize, log: &Log) -> f64 {
        let lone = self.lone * self.lone_requests(requests, log).len() as f64;
        lone / (lone + self.weights(log.len()).iter().sum::<f64>())
    }

    /// The log and the made-up scenarios together, with equal scenarios merged.
    pub fn blend(self, requests: usize, log: &Log) -> Scenarios {
        let age_limit = self.half_life.map_or(usize::MAX, |half| (HALF_LIVES_KEPT * half) as usize);
        let kept = log::newest(log, age_limit);
        let weights = self.weights(kept.len());
        let copies = if self.shuffled > 0.0 { copies(&kept).max(1) } else { 0 };
        let shuffled = shuffle(&kept, copies, self.half_life.map(|half| half as usize));
        let lone = self.lone_requests(requests, log);
        let (with_newcomers, newcomer_weight) = match self.expects_newcomers {
            true => newcomers::scenarios(requests, log),
            false => (Log::default(), 0.0),
        };
        let newcomer_weight = newcomer_weight * weights.iter().sum::<f64>();
        let per_copy = self.shuffled / copies as f64;
        let all = (kept.iter().zip(weights.iter().map(|weight| weight * (1.0 - self.shuffled))))
            .chain(shuffled.iter().zip(weights.iter().cycle().map(|weight| weight * per_copy)))
            .chain(lone.chunks(1).map(|alone| (alone, self.lone)))
            .chain(with_newcomers.iter().map(|scenario| (scenario, newcomer_weight)));

        let mut members = Log::default();
        let mut weights = Vec::new();
        let mut position = HashMap::<&[Request], usize>::default();
        position.reserve(kept.len());
        for (scenario, weight) in all {
            let at = *position.entry(scenario).or_insert_with(|| {
                members.push(scenario.iter().copied());
                weights.push(0.0);
                weights.len() - 1
            });
            weights[at] += weight;
        }
        Scenarios::new(requests, members, weights)
    }
}

fn copies(log: &Log) -> usize {
    (SHUFFLED_REQUESTS / log.items().len().max(1)).min(MOST_COPIES)
}

/// Copies of the log in which samples have traded requests at random, never so as to hold one
/// twice. With a `reach`, only samples about that close in time trade.
fn shuffle(log: &Log, copies: usize, reach: Option<usize>) -> Log {
    let mut shuffled = Log::default();
    if copies == 0 {
        return shuffled;
    }
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut slots: Vec<_> = log.pairs().map(|(sample, &request)| (sample, request)).collect();
    let reach = reach.map_or(slots.len(), |samples| 1 + samples * slots.len() / log.len() / 2);
    let mut held: HashSet<_> = slots.iter().copied().collect();
    for _ in 0..copies {
        for here in 0..slots.len() {
            // Fixed stretches, counted from the newest, so that no request wanders off in time.
            let end = slots.len() - (slots.len() - 1 - here) / reach * reach;
            let there = rng.random_range(end.saturating_sub(reach)..end);
            let ((a, u), (b, v)) = (slots[here], slots[there]);
            if !held.contains(&(a, v)) && !held.contains(&(b, u)) {
                held.remove(&(a, u));
                held.remove(&(b, v));
                (slots[here], slots[there]) = ((a, v), (b, u));
                held.extend([(a, v), (b, u)]);
            }
        }
        for sample in 0..log.len() {
            let row = &mut slots[log.span(sample)];
            row.sort_unstable();
            shuffled.push(row.iter().map(|&(_, request)| request));
        }
    }
    shuffled
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Distribution;

    #[test]
    fn shuffling_keeps_the_frequencies_and_loses_the_company() {
        let log: Log =
            (0..100).map(|sample| [0, 1 + sample % 5, 6 + sample % 5].map(Request)).collect();
        let blend = Prior::of(0.0, 1.0).blend(12, &log);
        assert!(blend.members().iter().all(|row| row.len() == 3 && row.is_sorted_by(|a, b| a < b)));
        let blend = Distribution::Scenarios(blend);
        for (block, chance, slack) in
            [(&[0][..], 1.0, 1e-9), (&[3], 0.2, 1e-9), (&[11], 0.0, 0.0), (&[1, 6], 0.378, 0.01)]
        {
            assert!(
                (blend.hit(&block.iter().map(|&u| Request(u)).collect::<Vec<_>>()) - chance).abs()
                    <= slack
            );
        }
    }
}
