//! The question that each kind of distribution answers in its own way.

use std::time::Instant;

use crate::model::{Id, Member};

/// Minimise `cost·g(B) − prices(B)` over the blocks `B` of one resource's members.
#[derive(Clone, Copy)]
pub struct Separation<'a> {
    pub cost: f64,
    /// By member.
    pub prices: &'a [f64],
    pub deadline: Option<Instant>,
}

pub struct Minimum {
    /// Never above the true minimum.
    pub bound: f64,
    /// Whether the search ran to its end, so that its block attains the bound.
    pub is_exact: bool,
}

impl Minimum {
    pub fn exact(bound: f64) -> Self {
        Self { bound, is_exact: true }
    }
}

impl Separation<'_> {
    #[inline]
    pub fn price(&self, member: Member) -> f64 {
        self.prices[member.index()]
    }

    /// The members with a positive price, ascending. No other can improve a block.
    #[inline]
    pub fn offers(&self) -> impl Iterator<Item = (Member, f64)> {
        let all = self.prices.iter().enumerate().map(|(j, &price)| (Member::new(j), price));
        all.filter(|&(_, price)| price > 0.0)
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Entry costs that hold for any `g`: a member with a negative price adds at least that much.
    pub fn weak_entry_costs(&self, rise: &mut [f64]) {
        rise.iter_mut().zip(self.prices).for_each(|(rise, price)| *rise = (-price).max(0.0));
    }
}
