//! `g` on the candidates of one resource, which are called its members and numbered from 0.

use super::independent::{Arrival, Product};
use super::mixture;
use super::scenarios::Traces;
use super::separation::{Minimum, Separation};
use super::workspace::Workspace;
use crate::model::{Distribution, Id, IdVec, Member, Request, Scenario, Scenarios};

#[derive(Clone, Debug)]
pub struct Restriction(pub(super) Shape);

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Traces(Box<Traces>),
    /// One product for independent demand, several for a mixture.
    Products(Vec<Product>),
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
    /// Each with its weight.
    Components(Vec<(f64, IdVec<Request, Arrival>)>),
}

impl<'a> Restrictor<'a> {
    pub fn new(distribution: &'a Distribution) -> Self {
        let source = match distribution {
            Distribution::Scenarios(scenarios) => Source::Scenarios(scenarios),
            _ if distribution.is_certain() => Source::Certain,
            _ => {
                let weighted = (distribution.components().into_iter())
                    .filter(|&(weight, _)| weight > 0.0)
                    .map(|(weight, chance)| (weight, Arrival::all(chance)));
                Source::Components(weighted.collect())
            }
        };
        Self { chance: distribution.chances(), source }
    }

    pub fn chance(&self) -> &IdVec<Request, f64> {
        &self.chance
    }

    pub fn restrict(&self, members: &[Request], workspace: &mut Workspace) -> Restriction {
        let refiner = &mut workspace.refiner;
        let traces = match &self.source {
            Source::Scenarios(all) => {
                let within = members.iter().map(|&u| &all.containing()[u]);
                Traces::new(all.probability(), within, refiner)
            }
            Source::Certain => {
                const THE_ONLY: &[Scenario] = &[Scenario(0)];
                let within = |&u: &Request| if self.chance[u] > 0.0 { THE_ONLY } else { &[] };
                Traces::new(&[1.0], members.iter().map(within), refiner)
            }
            Source::Components(components) => {
                let product = |(weight, arrivals): &(f64, IdVec<Request, Arrival>)| {
                    Product::new(*weight, members.iter().map(|&u| arrivals[u]).collect())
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
        let separation = Separation { cost, prices, deadline: None };
        let chance = |member: Member| self.chance[members[member.index()]];
        // The block of all offers is the likeliest to pay, and needs no sorting.
        let mut paid = 0.0;
        let mut likeliest = 0.0f64;
        for (member, price) in separation.offers() {
            paid += price;
            likeliest = likeliest.max(chance(member));
        }
        if paid > cost * likeliest {
            return false;
        }
        // With a given likeliest member, the best block takes every offer that is less likely.
        workspace.order.clear();
        workspace.order.extend(separation.offers().map(|(member, _)| (chance(member), member)));
        workspace.order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut paid = 0.0;
        workspace.order.iter().all(|&(chance, member)| {
            paid += separation.price(member);
            paid <= cost * chance
        })
    }
}

impl Restriction {
    /// The number of entries that one pass over this restriction visits.
    pub fn size(&self) -> usize {
        match &self.0 {
            Shape::Traces(traces) => traces.size(),
            Shape::Products(products) => products.iter().map(Product::size).sum(),
        }
    }

    /// `g(block)`.
    pub fn value(&self, block: &[Member], workspace: &mut Workspace) -> f64 {
        match &self.0 {
            Shape::Traces(traces) => traces.value(block, &mut workspace.refiner),
            Shape::Products(products) => products.iter().map(|product| product.value(block)).sum(),
        }
    }

    /// `g({member})`.
    pub fn chance(&self, member: Member) -> f64 {
        match &self.0 {
            Shape::Traces(traces) => traces.chance(member),
            Shape::Products(products) => {
                products.iter().map(|product| product.value(&[member])).sum()
            }
        }
    }

    /// The restriction to the members `keep` once the members `given` are served, and `g(given)`.
    pub fn restricted(
        &self,
        keep: &[Member],
        given: &[Member],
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

    /// The minimum over blocks of `cost·g(B) − prices(B)`, from below; the smallest minimiser goes
    /// to `workspace.block`.
    ///
    /// `memory` carries work over to the next call on the same restriction and cost. It may start
    /// empty.
    pub fn separate(
        &self,
        cost: f64,
        prices: &[f64],
        memory: &mut Vec<f64>,
        workspace: &mut Workspace,
    ) -> f64 {
        let separation = Separation { cost, prices, deadline: workspace.deadline };
        let Workspace { block, order, flow, .. } = workspace;
        block.clear();
        let minimum = match &self.0 {
            _ if prices.iter().all(|&price| price <= 0.0) => {
                memory.clear();
                Minimum::exact(0.0)
            }
            Shape::Traces(traces) => flow.separate(traces, separation, memory, block),
            Shape::Products(products) => match &products[..] {
                [product] => Minimum::exact(product.separate(separation, order, block)),
                _ => mixture::separate(products, separation, block),
            },
        };
        block.sort_unstable();
        workspace.exact = minimum.is_exact;
        minimum.bound
    }

    /// The same minimum, without its block. Sets `rise[j]` to a lower bound on how much the minimum
    /// grows if the block must hold member `j`.
    pub fn entry_costs(
        &self,
        cost: f64,
        prices: &[f64],
        rise: &mut [f64],
        workspace: &mut Workspace,
    ) -> f64 {
        let separation = Separation { cost, prices, deadline: workspace.deadline };
        match &self.0 {
            Shape::Traces(traces) => {
                let Workspace { block, flow, .. } = workspace;
                let least = flow.separate(traces, separation, &mut Vec::new(), block).bound;
                flow.entry_costs(traces, separation, rise);
                least
            }
            Shape::Products(products) => {
                let least = self.separate(cost, prices, &mut Vec::new(), workspace);
                match &products[..] {
                    [product] => product.entry_costs(separation, least, rise, &mut workspace.order),
                    _ => separation.weak_entry_costs(rise),
                }
                least
            }
        }
    }

    /// How much the relaxation understates `g` for a resource that serves its members in the
    /// fractions `usage`, and a load at which [`Self::split`] would end that. `None` where the
    /// distribution has no such notion.
    pub fn indecision(&self, usage: &[f32], workspace: &mut Workspace) -> Option<(f64, f64)> {
        match &self.0 {
            Shape::Traces(traces) => traces.indecision(usage),
            Shape::Products(products) => match &products[..] {
                [product] => Some(product.indecision(usage, &mut workspace.order)),
                _ => None,
            },
        }
    }

    /// One side of a choice between light and heavy blocks. Returns a restriction and a constant
    /// whose sum is at least `g` everywhere and equals it on that side, and the members that no
    /// block on that side can hold.
    pub fn split(&self, load: f64, heavy: bool) -> (Self, f64, Vec<Member>) {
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
