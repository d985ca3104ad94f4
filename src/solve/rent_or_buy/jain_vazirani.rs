//! Jain and Vazirani's primal-dual algorithm for facility location, with weighted clients.
//!
//! Time rises from 0. Once it passes a client's distance to a facility, the client pays towards
//! that facility at the rate of its weight, until it reaches one that is paid for. Of the
//! facilities paid for, those that share no payer with an earlier one are opened. For metric
//! distances this costs at most 3 times the LP optimum.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::clock::in_time;
use crate::model::{Choice, Cover, IdVec, Request, Resource};
use crate::solve::Control;

/// Enough that reading the clock costs nothing beside them.
const CONNECTIONS_PER_CLOCK_READING: usize = 1024;
/// A rate that subtractions have brought under this share of its peak is mostly rounding error.
const CANCELLATION: f64 = 1e-6;

/// A facility for each of `clients`, whose weights are positive; `None` if the time ran out.
///
/// A client of so little weight that no finite time pays for any facility is left without one.
pub fn assign(
    opening: &IdVec<Resource, f64>,
    cover: &Cover,
    weight: &IdVec<Request, f64>,
    clients: &[Request],
    control: &Control,
) -> Option<IdVec<Request, Option<Resource>>> {
    let mut ascent = Ascent {
        cover,
        weight,
        funds: opening.iter().map(|&owed| Fund { owed, ..Fund::default() }).collect(),
        stopped: IdVec::filled(weight.len(), None),
        due: BinaryHeap::new(),
        paid_for: Vec::new(),
    };
    ascent.run(clients, control)?;
    let open = ascent.independent_facilities();
    let nearest_open = |client: Request| {
        let open = cover.choices[client].iter().filter(|choice| open[choice.resource]);
        open.min_by(|a, b| a.distance.total_cmp(&b.distance)).map(|choice| choice.resource)
    };
    // Only forbidden pairs can leave a client without an open facility; it then opens the one that
    // stopped it.
    let serve = |(client, stop): (Request, &Option<Stop>)| {
        stop.map(|stop| nearest_open(client).unwrap_or(stop.by))
    };
    Some(ascent.stopped.enumerate().map(serve).collect())
}

/// When a client stopped paying, and at which facility.
#[derive(Clone, Copy)]
struct Stop {
    time: f64,
    by: Resource,
}

/// The payments towards one facility.
#[derive(Default)]
struct Fund {
    /// What was still to pay at the time `since`.
    owed: f64,
    since: f64,
    /// The weight of the payers that have not stopped, and its greatest value since it was last
    /// summed afresh.
    rate: f64,
    peak_rate: f64,
    /// When the facility will be paid for at this rate.
    due: Option<f64>,
    is_paid: bool,
    /// The clients that reached the facility before it was paid for, with their distances.
    payers: Vec<(Request, f64)>,
}

/// The dual ascent.
struct Ascent<'a> {
    cover: &'a Cover,
    weight: &'a IdVec<Request, f64>,
    funds: IdVec<Resource, Fund>,
    stopped: IdVec<Request, Option<Stop>>,
    /// Times as their bits, which order as floats without a sign do. An entry is stale unless it
    /// matches its fund's.
    due: BinaryHeap<Reverse<(u64, Resource)>>,
    /// In the order in which they were paid for.
    paid_for: Vec<Resource>,
}

impl Ascent<'_> {
    fn run(&mut self, clients: &[Request], control: &Control) -> Option<()> {
        let choices = &self.cover.choices;
        let mut connections: Vec<_> =
            clients.iter().flat_map(|&c| choices[c].iter().map(move |&to| (c, to))).collect();
        connections
            .sort_unstable_by(|a, b| a.1.distance.total_cmp(&b.1.distance).then(a.0.cmp(&b.0)));
        for (step, &(client, Choice { resource, distance })) in connections.iter().enumerate() {
            if step % CONNECTIONS_PER_CLOCK_READING == 0 {
                in_time(control)?;
            }
            self.settle_until(distance);
            if self.stopped[client].is_some() {
                continue;
            }
            if self.funds[resource].is_paid {
                self.stop(client, Stop { time: distance, by: resource });
            } else {
                self.funds[resource].payers.push((client, distance));
                self.change_rate(resource, self.weight[client], distance);
            }
        }
        self.settle_until(f64::MAX);
        Some(())
    }

    fn settle_until(&mut self, limit: f64) {
        while let Some(&Reverse((bits, facility))) = self.due.peek()
            && f64::from_bits(bits) <= limit
        {
            self.due.pop();
            let time = f64::from_bits(bits);
            let fund = &mut self.funds[facility];
            if fund.is_paid || fund.due != Some(time) {
                continue;
            }
            fund.is_paid = true;
            self.paid_for.push(facility);
            for at in 0..self.funds[facility].payers.len() {
                let (client, _) = self.funds[facility].payers[at];
                if self.stopped[client].is_none() {
                    self.stop(client, Stop { time, by: facility });
                }
            }
        }
    }

    fn stop(&mut self, client: Request, stop: Stop) {
        self.stopped[client] = Some(stop);
        for choice in &self.cover.choices[client] {
            let fund = &self.funds[choice.resource];
            // Payers joined in this order; at a tie with the time the client may or may not be
            // among them yet.
            let order = |&(payer, distance): &(Request, f64)| {
                distance.total_cmp(&choice.distance).then(payer.cmp(&client))
            };
            if !fund.is_paid && fund.payers.binary_search_by(order).is_ok() {
                self.change_rate(choice.resource, -self.weight[client], stop.time);
            }
        }
    }

    fn change_rate(&mut self, facility: Resource, change: f64, now: f64) {
        let fund = &mut self.funds[facility];
        fund.owed = (fund.owed - fund.rate * (now - fund.since)).max(0.0);
        fund.since = now;
        fund.rate += change;
        fund.peak_rate = fund.peak_rate.max(fund.rate);
        if fund.rate < CANCELLATION * fund.peak_rate {
            let active = fund.payers.iter().filter(|(payer, _)| self.stopped[*payer].is_none());
            fund.rate = active.map(|&(payer, _)| self.weight[payer]).sum();
            fund.peak_rate = fund.rate;
        }
        // `abs` is for −0, whose bits would come last.
        fund.due = (fund.rate > 0.0).then(|| (now + fund.owed / fund.rate).abs());
        self.due.extend(fund.due.map(|due| Reverse((due.to_bits(), facility))));
    }

    fn independent_facilities(&self) -> IdVec<Resource, bool> {
        let mut open = IdVec::filled(self.funds.len(), false);
        let mut spent = IdVec::<Request, _>::filled(self.stopped.len(), false);
        for &facility in &self.paid_for {
            let has_paid = |&&(payer, distance): &&(Request, f64)| {
                self.stopped[payer].is_some_and(|s| s.time > distance)
            };
            let payers =
                || self.funds[facility].payers.iter().filter(has_paid).map(|&(payer, _)| payer);
            if !payers().any(|payer| spent[payer]) {
                open[facility] = true;
                payers().for_each(|payer| spent[payer] = true);
            }
        }
        open
    }
}
