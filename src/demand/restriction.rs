//! `g` on the candidates of one resource, which are called its members and numbered from 0.

use std::time::Instant;

use super::independent::{Odds, Product};
use super::mixture;
use super::scenarios::{Flow, Refiner, Traces};
use crate::model::{Distribution, IdVec, Request, Scenarios};

#[derive(Clone, Debug)]
pub struct Restriction(pub(super) Shape);

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Traces(Box<Traces>),
    /// One product for independent demand, several for a mixture.
    Products(Vec<Product>),
}

/// Buffers that one thread reuses from restriction to restriction.
#[derive(Default)]
pub struct Workspace {
    /// The minimiser that the last separation found, ascending.
    pub block: Vec<u32>,
    /// Separation gives up at this time. Its value is then still a lower bound.
    pub deadline: Option<Instant>,
    /// Whether the last separation ran to its end, so that `block` is a true minimiser.
    pub exact: bool,
    pub(super) order: Vec<(f64, u32)>,
    pub(super) refiner: Refiner,
    pub(super) flow: Flow,
}

impl Workspace {
    pub fn until(deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..Self::default() }
    }
}

pub(super) fn is_late(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

/// Makes restrictions of one distribution.
pub struct Restrictor<'a> {
    chance: IdVec<Request, f64>,
    source: Source<'a>,
}

enum Source<'a> {
    Scenarios(&'a Scenarios),
    /// One trace says all there is to say, and is cheaper to work with than a product.
    Certain,
    Components(Vec<(f64, IdVec<Request, Odds>)>),
}

impl<'a> Restrictor<'a> {
    pub fn new(distribution: &'a Distribution) -> Self {
        let source = match distribution {
            Distribution::Scenarios(scenarios) => Source::Scenarios(scenarios),
            _ if distribution.is_certain() => Source::Certain,
            _ => {
                let weighted =
                    distribution.components().into_iter().filter(|&(weight, _)| weight > 0.0);
                Source::Components(
                    weighted
                        .map(|(w, chance)| (w, chance.iter().map(|&p| Odds::of(p)).collect()))
                        .collect(),
                )
            }
        };
        Self { chance: distribution.chances(), source }
    }

    pub fn chance(&self) -> &IdVec<Request, f64> {
        &self.chance
    }

    pub fn restrict(&self, members: &[Request], workspace: &mut Workspace) -> Restriction {
        let traces = match &self.source {
            Source::Scenarios(all) => workspace
                .refiner
                .refine(all.probability(), members.iter().map(|&u| &all.containing()[u])),
            Source::Certain => {
                let within = |&u: &Request| if self.chance[u] > 0.0 { &[0][..] } else { &[] };
                workspace.refiner.refine(&[1.0], members.iter().map(within))
            }
            Source::Components(components) => {
                let product = |(weight, odds): &(f64, IdVec<Request, Odds>)| {
                    Product::new(*weight, members.iter().map(|&u| odds[u]).collect())
                };
                return Restriction(Shape::Products(components.iter().map(product).collect()));
            }
        };
        Restriction(Shape::Traces(Box::new(traces)))
    }

    /// A quick proof that no block's prices exceed its cost, from `g(B) ≥ max g({u})` alone.
    pub fn cannot_pay(
        &self,
        cost: f64,
        members: &[Request],
        prices: &[f64],
        workspace: &mut Workspace,
    ) -> bool {
        let offers =
            || members.iter().zip(prices).enumerate().filter(|(_, (_, price))| **price > 0.0);
        let (paid, likeliest) = offers().fold((0.0, 0.0f64), |(paid, top), (_, (&u, price))| {
            (paid + price, top.max(self.chance[u]))
        });
        if paid > cost * likeliest {
            return false;
        }
        workspace.order.clear();
        workspace.order.extend(offers().map(|(j, (&u, _))| (self.chance[u], j as u32)));
        workspace.order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut paid = 0.0;
        workspace.order.iter().all(|&(chance, j)| {
            paid += prices[j as usize];
            paid <= cost * chance
        })
    }
}

impl Restriction {
    /// The number of entries that one pass over this restriction visits.
    pub fn size(&self) -> usize {
        match &self.0 {
            Shape::Traces(traces) => traces.private.len() + traces.members.items().len(),
            Shape::Products(products) => {
                products.iter().map(|product| Product::WORK * product.odds.len()).sum()
            }
        }
    }

    /// `g(block)`.
    pub fn value(&self, block: &[u32], workspace: &mut Workspace) -> f64 {
        match &self.0 {
            Shape::Traces(traces) => traces.value(block, &mut workspace.refiner),
            Shape::Products(products) => products.iter().map(|product| product.value(block)).sum(),
        }
    }

    /// `g({member})`.
    pub fn chance(&self, member: usize) -> f64 {
        match &self.0 {
            Shape::Traces(traces) => traces.chance(member),
            Shape::Products(products) => {
                products.iter().map(|product| product.value(&[member as u32])).sum()
            }
        }
    }

    /// The restriction of the members `keep` once the members `given` are served, and `g(given)`.
    pub fn restricted(
        &self,
        keep: &[u32],
        given: &[u32],
        workspace: &mut Workspace,
    ) -> (Self, f64) {
        let shape = match &self.0 {
            Shape::Traces(traces) => {
                Shape::Traces(Box::new(traces.restricted(keep, given, &mut workspace.refiner)))
            }
            Shape::Products(products) => {
                Shape::Products(products.iter().map(|p| p.restricted(keep, given)).collect())
            }
        };
        (Self(shape), self.value(given, workspace))
    }

    /// The minimum over blocks of `cost·g(B) − prices(B)`, from below; the smallest minimiser goes to
    /// `workspace.block`.
    ///
    /// `memory` carries work over to the next call on the same restriction and cost. It may start empty.
    pub fn separate(
        &self,
        cost: f64,
        prices: &[f64],
        memory: &mut Vec<f64>,
        workspace: &mut Workspace,
    ) -> f64 {
        workspace.block.clear();
        workspace.exact = true;
        let value = match &self.0 {
            _ if prices.iter().all(|&price| price <= 0.0) => {
                memory.clear();
                0.0
            }
            Shape::Traces(traces) => traces.separate(cost, prices, memory, workspace),
            Shape::Products(products) => match &products[..] {
                [product] => product.separate(cost, prices, workspace),
                _ => mixture::separate(products, cost, prices, workspace),
            },
        };
        workspace.block.sort_unstable();
        value
    }

    /// Separates, and sets `rise[j]` to a lower bound on how much the minimum grows if the block must hold `j`.
    pub fn entry_costs(
        &self,
        cost: f64,
        prices: &[f64],
        rise: &mut [f64],
        workspace: &mut Workspace,
    ) -> f64 {
        match &self.0 {
            Shape::Traces(traces) => traces.entry_costs(cost, prices, rise, workspace),
            Shape::Products(products) => {
                let least = self.separate(cost, prices, &mut Vec::new(), workspace);
                match &products[..] {
                    [product] => product.entry_costs(cost, prices, least, rise, workspace),
                    _ => rise
                        .iter_mut()
                        .zip(prices)
                        .for_each(|(rise, price)| *rise = (-price).max(0.0)),
                }
                least
            }
        }
    }

    /// How much `g` understates a resource that serves its members in the fractions `usage`, and a load at which
    /// [`Self::split`] would end that. `None` where the distribution has no such notion.
    pub fn indecision(&self, usage: &[f32], workspace: &mut Workspace) -> Option<(f64, f64)> {
        match &self.0 {
            Shape::Traces(traces) => traces.indecision(usage),
            Shape::Products(products) if products.len() == 1 => {
                Some(products[0].indecision(usage, workspace))
            }
            Shape::Products(_) => None,
        }
    }

    /// One side of a choice between light and heavy blocks. Returns a restriction and a constant whose sum is at least
    /// `g` everywhere and equals it on that side, and the members that no block on that side can hold.
    pub fn split(&self, load: f64, heavy: bool) -> (Self, f64, Vec<u32>) {
        match &self.0 {
            Shape::Traces(traces) => {
                let (traces, paid, barred) = traces.split(heavy);
                (Self(Shape::Traces(Box::new(traces))), paid, barred)
            }
            Shape::Products(products) => {
                let (product, paid, barred) = products[0].split(load, heavy);
                (Self(Shape::Products(vec![product])), paid, barred)
            }
        }
    }
}
