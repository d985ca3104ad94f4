//! Requests that a chronological log lacks.
//!
//! Where room is short, a request of probability 0 gets what nobody else wants. But new products
//! sell, often better than old ones. So each is expected to arrive as often as the requests did
//! that were still unseen a while ago, and in the same kind of company.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::log::{self, Log};

/// The latest share of the log, over which the arrivals of new requests are counted.
const RECENT_SHARE: f64 = 0.2;
/// Each newcomer joins this many recent samples, so that no one of them decides its place...
const MOST_COMPANIES: usize = 12;
/// ...but fewer where they would hold more requests in all than this share of the log does, or than
/// this many for a small log.
const SHARE_OF_LOG: f64 = 0.3;
const ALWAYS_AFFORDED: f64 = 20_000.0;
/// A larger sample uses every resource anyway, and says nothing of where a newcomer belongs.
const LARGEST_COMPANY: usize = 40;

/// Recent samples, each joined by one request that the log lacks, and the probability of each.
pub fn scenarios(requests: usize, log: &Log) -> (Log, f64) {
    let (earlier, recent) = log::split_latest(log, RECENT_SHARE);
    let seen_earlier = log::frequencies(requests, &earlier);
    let seen = log::frequencies(requests, log);
    let newcomers: Vec<_> = seen.ids().filter(|&u| seen[u] == 0.0).collect();
    let unseen_earlier = seen_earlier.iter().filter(|&&frequency| frequency == 0.0).count();
    // A sample stands here once for each request in it that was new.
    let arrivals =
        recent.pairs().filter(|&(_, &u)| seen_earlier[u] == 0.0).map(|(at, _)| &recent[at]);
    let companies: Vec<_> = arrivals.filter(|sample| sample.len() <= LARGEST_COMPANY).collect();
    let mut scenarios = Log::default();
    if newcomers.is_empty() || companies.is_empty() {
        return (scenarios, 0.0);
    }
    let mean_size = companies.iter().map(|sample| sample.len()).sum::<usize>() / companies.len();
    let afforded = (SHARE_OF_LOG * log.items().len() as f64).max(ALWAYS_AFFORDED) as usize;
    let count = (afforded / (newcomers.len() * mean_size)).clamp(1, MOST_COMPANIES);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for newcomer in newcomers {
        for company in (0..count).filter_map(|_| companies.choose(&mut rng)) {
            // It takes the place of those that were new then.
            let mut members = company.to_vec();
            members.retain(|&u| seen_earlier[u] > 0.0);
            members.insert(members.partition_point(|&u| u < newcomer), newcomer);
            scenarios.push(members);
        }
    }
    let chance = companies.len() as f64 / (recent.len() * unseen_earlier) as f64;
    (scenarios, chance / count as f64)
}
