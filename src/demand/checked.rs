//! Separation for the verifier, whose rounding does not grow with the length of the search.

use super::restriction::{Restriction, Shape};
use super::scenarios::Traces;
use super::workspace::Workspace;
use crate::model::{IdVec, Member};

impl Restriction {
    /// As [`Self::separate`]. A flow is rounded at every push, so its value is worked out afresh.
    pub fn separate_checked(&self, cost: f64, prices: &[f64], workspace: &mut Workspace) -> f64 {
        let mut flow = Vec::new();
        let least = self.separate(cost, prices, &mut flow, workspace);
        match &self.0 {
            Shape::Traces(traces) if !flow.is_empty() => -unspent(traces, cost, prices, &flow),
            Shape::Traces(_) | Shape::Products(_) => least,
        }
    }
}

/// What is left of the prices, once the flow is cut back so that no trace takes more than it costs.
fn unspent(traces: &Traces, cost: f64, prices: &[f64], flow: &[f64]) -> f64 {
    let mut taken = IdVec::filled(traces.weight.len(), 0.0);
    traces.within.items().iter().zip(flow).for_each(|(&trace, amount)| taken[trace] += amount);
    let left = |(member, price): (Member, &f64)| {
        let amounts = traces.within[member].iter().zip(&flow[traces.within.span(member)]);
        let kept = |trace| f64::min(cost * traces.weight[trace] / taken[trace], 1.0);
        let shared: f64 = amounts.map(|(&trace, amount)| amount * kept(trace)).sum();
        (price - cost * traces.private[member] - shared).max(0.0)
    };
    traces.private.ids().zip(prices).map(left).sum()
}
