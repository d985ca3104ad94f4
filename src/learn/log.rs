//! Splitting a log of samples.

use std::borrow::Cow;

use foldhash::HashMap;
use rayon::prelude::*;

use crate::model::{IdVec, Names, Request, Rows};

pub type Log = Rows<usize, Request>;

/// Copying this many scattered samples takes some milliseconds.
const SAMPLES_PER_TASK: usize = 1 << 15;

/// Shuffles the log and cuts it into `(training, held out)`, leaving at least one sample for
/// training.
///
/// A sample's place is a hash of the two samples before it, and of how often those two have
/// occurred so far. So when a log gains or loses samples at its ends, nearly all the others keep
/// their sides, and the held-out samples of a re-solve are not those that its warm start was fitted
/// to. The sample's own content must stay out of the hash: a fixed seed would favour the same
/// scenarios in every log, and bias every estimate alike.
pub fn split(names: &Names<Request>, log: &Log, holdout: f64, seed: u64) -> (Log, Log) {
    let name_hash =
        |name: &str| name.bytes().fold(mix(seed), |hash, byte| mix(hash ^ u64::from(byte)));
    let hashes: IdVec<Request, u64> = names.iter().map(name_hash).collect();
    let mut repeats = HashMap::<u64, u64>::default();
    repeats.reserve(log.len());
    let mut before = [0; 2];
    let place = |(index, sample): (usize, &[Request])| {
        let context = mix(mix(seed ^ before[0]) ^ before[1]);
        before = [before[1], sample.iter().fold(0, |sum: u64, &u| sum.wrapping_add(hashes[u]))];
        let repeat = repeats.entry(context).and_modify(|repeat| *repeat += 1).or_default();
        (mix(context ^ mix(*repeat)), index)
    };
    let mut order: Vec<_> = log.enumerate().map(place).collect();
    order.par_sort_unstable();
    let held_out = ((holdout * log.len() as f64).round() as usize).min(log.len().saturating_sub(1));
    let rows = |part: &[(u64, usize)]| {
        let of_chunk = |chunk: &[(u64, usize)]| -> Log {
            chunk.iter().map(|&(_, index)| log[index].iter().copied()).collect()
        };
        let mut all = Log::default();
        let chunks: Vec<Log> = part.par_chunks(SAMPLES_PER_TASK).map(of_chunk).collect();
        chunks.iter().for_each(|chunk| append(&mut all, chunk));
        all
    };
    (rows(&order[held_out..]), rows(&order[..held_out]))
}

/// The output function of SplitMix64; unlike the library hashers, it is the same in every release
/// and on every machine.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// The samples outside and inside one of `folds` equal parts.
pub fn fold(log: &Log, fold: usize, folds: usize) -> (Log, Log) {
    let part = |inside: bool| {
        let rows = log.enumerate().filter(|(index, _)| (index % folds == fold) == inside);
        rows.map(|(_, sample)| sample.iter().copied()).collect()
    };
    (part(false), part(true))
}

pub fn append(log: &mut Log, more: &Log) {
    more.iter().for_each(|sample| log.push(sample.iter().copied()));
}

/// Cuts off the latest `share` of the log, leaving at least one sample before it.
pub fn split_latest(log: &Log, share: f64) -> (Log, Log) {
    let latest = ((share * log.len() as f64).round() as usize).min(log.len().saturating_sub(1));
    (log.slice(0..log.len() - latest), log.slice(log.len() - latest..log.len()))
}

/// The last `samples` samples, or all.
pub fn newest(log: &Log, samples: usize) -> Cow<'_, Log> {
    match log.len().checked_sub(samples) {
        None | Some(0) => Cow::Borrowed(log),
        Some(first) => Cow::Owned(log.slice(first..log.len())),
    }
}

/// The last samples, with about `requests` requests in all, or the whole log.
pub fn latest(log: &Log, requests: usize) -> Cow<'_, Log> {
    newest(log, (log.len() * requests).div_ceil(log.items().len().max(1)))
}

/// The share of the samples that hold each request.
pub fn frequencies(requests: usize, log: &Log) -> IdVec<Request, f64> {
    let mut counts = IdVec::<Request, u32>::filled(requests, 0);
    log.items().iter().for_each(|&request| counts[request] += 1);
    counts.iter().map(|&count| f64::from(count) / log.len().max(1) as f64).collect()
}
