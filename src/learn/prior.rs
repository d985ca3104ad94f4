//! Made-up scenarios that keep a mapping from fitting the coincidences of a log.
//!
//! Requests that the log lacks keep probability 0, so the solver puts them where they would add
//! least.

use foldhash::{HashMap, HashSet};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::log::Log;
use crate::model::{Request, Scenarios};

/// The shuffled copies of a log hold about this many requests in all, which bounds what they cost
/// the solver.
const SHUFFLED_REQUESTS: usize = 80_000;
const FEWEST_COPIES: usize = 2;
const MOST_COPIES: usize = 40;

#[derive(Clone, Copy, Debug)]
pub struct Prior {
    /// As if every request in the log had also arrived this many times alone. It pulls towards the
    /// baseline.
    pub lone: f64,
    /// The share of the log's weight that goes to shuffled copies of it, in which the sizes of the
    /// samples and the frequencies of the requests are the same. It pulls towards the best mapping
    /// for unrelated requests.
    shuffled: f64,
}

impl Prior {
    pub const NONE: Self = Self { lone: 0.0, shuffled: 0.0 };
    const MILD: Self = Self { lone: 2.0, shuffled: 0.0 };
    /// For a log that is too large to be shuffled.
    const STRONG: Self = Self { lone: 8.0, shuffled: 0.0 };
    /// Keeps little of the log but its frequencies.
    const SHUFFLED: Self = Self { lone: 0.5, shuffled: 0.85 };

    /// The priors worth trying on this log, strongest first.
    pub fn ladder(log: &Log) -> [Self; 3] {
        let strongest = if copies(log) >= FEWEST_COPIES { Self::SHUFFLED } else { Self::STRONG };
        [strongest, Self::MILD, Self::NONE]
    }

    /// The log and the made-up scenarios together, with equal scenarios merged.
    pub fn blend(self, requests: usize, log: &Log) -> Scenarios {
        let copies = if self.shuffled > 0.0 { copies(log).max(1) } else { 0 };
        let shuffled = shuffle(log, copies);
        let mut seen = if self.lone > 0.0 { log.items().to_vec() } else { Vec::new() };
        seen.sort_unstable();
        seen.dedup();
        let all = (log.iter().map(|sample| (sample, 1.0 - self.shuffled)))
            .chain(shuffled.iter().map(|sample| (sample, self.shuffled / copies as f64)))
            .chain(seen.chunks(1).map(|alone| (alone, self.lone)));

        let (mut members, mut weights) = (Log::default(), Vec::new());
        let mut position = HashMap::<&[Request], usize>::default();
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
/// twice.
fn shuffle(log: &Log, copies: usize) -> Log {
    let mut shuffled = Log::default();
    if copies == 0 {
        return shuffled;
    }
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut slots: Vec<_> = log.pairs().map(|(sample, &request)| (sample, request)).collect();
    let mut held: HashSet<_> = slots.iter().copied().collect();
    for _ in 0..copies {
        for here in 0..slots.len() {
            let there = rng.random_range(0..slots.len());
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
        let blend = Prior { lone: 0.0, shuffled: 1.0 }.blend(12, &log);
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
