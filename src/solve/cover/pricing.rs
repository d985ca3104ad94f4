//! Separation of every resource of a table at one set of prices.

use rayon::prelude::*;

use super::table::{Table, share_of};
use crate::demand::Workspace;
use crate::solve::Control;

/// A block whose prices exceed its cost.
pub struct Violation {
    pub resource: usize,
    pub amount: f64,
    pub block: Vec<u32>,
}

/// Keeps each resource's flow from one round to the next.
pub struct Pricer {
    flows: Vec<Vec<f64>>,
}

impl Pricer {
    pub fn new(table: &Table) -> Self {
        Self { flows: vec![Vec::new(); table.resources.len()] }
    }

    /// The bound that `prices` prove, and the violations, worst first. `known` may spare a resource its separation by
    /// giving a lower bound on the result.
    pub fn price(
        &mut self,
        table: &Table,
        prices: &[f64],
        known: impl Fn(usize, &[f64]) -> Option<f64> + Sync,
        control: &Control,
    ) -> (f64, Vec<Violation>) {
        let start = || (Workspace::until(control.deadline), Vec::new());
        let separate = |(workspace, offers): &mut (Workspace, Vec<f64>),
                        (r, flow): (usize, &mut Vec<f64>)| {
            table.offers(r, prices, offers);
            workspace.block.clear();
            let value = known(r, offers).unwrap_or_else(|| {
                table.restrictions[r].separate(table.cost[r], offers, flow, workspace)
            });
            (value < 0.0).then(|| Violation {
                resource: r,
                amount: -value,
                block: workspace.block.clone(),
            })
        };
        let share = share_of(self.flows.len(), table.slots() >= 2_000);
        let all = self.flows.par_iter_mut().enumerate().with_min_len(share).with_max_len(share);
        let mut violations: Vec<Violation> = all.map_init(start, separate).flatten_iter().collect();
        let bound =
            table.paid(prices) - violations.iter().map(|violation| violation.amount).sum::<f64>();
        violations.retain(|violation| !violation.block.is_empty());
        violations.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        (bound, violations)
    }
}
