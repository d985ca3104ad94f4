//! Separation of every facility, against all the clients whose prices reach it.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::demand::{Restrictor, Workspace};
use crate::model::{Geography, Id, IdVec, Request, Resource};
use crate::solve::{Control, Instance};
use crate::verify::after_rounding;

/// The blocks of one pricing keep about this many members in all, some hundred megabytes. Past
/// that a violation still counts against the bound, but is not remembered.
const MOST_MEMBERS: usize = 16_000_000;

/// A block whose offers exceed its cost.
pub struct Violation {
    pub facility: Resource,
    amount: f64,
    /// Each with its offer.
    pub block: Vec<(Request, f64)>,
}

pub struct Pricer<'a> {
    instance: &'a Instance<'a>,
    geography: &'a Geography,
    restrictor: Restrictor<'a>,
}

impl<'a> Pricer<'a> {
    pub fn new(instance: &'a Instance<'a>, geography: &'a Geography) -> Self {
        Self { instance, geography, restrictor: Restrictor::new(instance.distribution) }
    }

    /// What the prices prove, and the violations, worst first. `None` if time ran out.
    pub fn price(
        &self,
        prices: &IdVec<Request, f64>,
        control: &Control,
    ) -> Option<(f64, Vec<Violation>)> {
        let Instance { problem, chance, .. } = self.instance;
        let horizons = self.geography.horizons_at(prices, |u| chance[u]);
        let remembered = AtomicUsize::new(0);
        let separate = |workspace: &mut Workspace, facility: Resource| {
            let cost = problem.cost[facility];
            let in_sight = self.geography.in_sight(facility, &horizons);
            let offers = in_sight.map(|(u, to)| (u, prices[u] - chance[u] * to.distance));
            let (members, offers): (Vec<_>, Vec<_>) = offers.filter(|&(_, o)| o > 0.0).unzip();
            if self.restrictor.cannot_pay(cost, &members, &offers, workspace) {
                return None;
            }
            let restriction = self.restrictor.restrict(&members, workspace);
            let least = restriction.separate(cost, &offers, &mut Vec::new(), workspace);
            let has_room =
                remembered.fetch_add(workspace.block.len(), Ordering::Relaxed) < MOST_MEMBERS;
            let block = workspace.block.iter().take_while(|_| has_room);
            let block = block.map(|j| (members[j.index()], offers[j.index()])).collect();
            (least < 0.0).then_some(Violation { facility, amount: -least, block })
        };
        let in_time = |workspace: &mut Workspace, facility| {
            (!control.is_over()).then(|| separate(workspace, facility))
        };
        let facilities = (0..problem.cost.len()).into_par_iter().map(Resource::new);
        let all: Option<Vec<_>> =
            facilities.map_init(|| Workspace::until(control.deadline), in_time).collect();
        let mut violations: Vec<Violation> = all?.into_iter().flatten().collect();
        violations.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        let paid: f64 = prices.iter().sum();
        let overpaid: f64 = violations.iter().map(|violation| violation.amount).sum();
        Some((after_rounding(paid - overpaid, paid + overpaid), violations))
    }
}

/// Neighbouring facilities are overpaid by the same clients, and each counts against the bound.
/// Taking the excess off those clients' prices instead counts only once.
pub fn lower(prices: &mut IdVec<Request, f64>, violations: &[Violation]) {
    let mut cut = IdVec::<Request, f64>::filled(prices.len(), 0.0);
    let mut left = Vec::new();
    for Violation { amount, block, .. } in violations {
        left.clear();
        left.extend(block.iter().map(|&(u, offer)| (offer - cut[u]).max(0.0)));
        let offered: f64 = left.iter().sum();
        let excess = amount - (block.iter().map(|&(_, offer)| offer).sum::<f64>() - offered);
        if excess > 0.0 && offered > 0.0 {
            // In proportion to the offers, so that none is cut by more than it has.
            let share = (excess / offered).min(1.0);
            block.iter().zip(&left).for_each(|(&(u, _), left)| cut[u] += share * left);
        }
    }
    prices.iter_mut().zip(cut.iter()).for_each(|(price, cut)| *price = (*price - cut).max(0.0));
}
