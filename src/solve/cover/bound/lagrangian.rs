//! The Lagrangian function of a cover under constraints: its value and a subgradient at one point.
//!
//! Where a resource costs the same whatever its block, that block is a knapsack's, which is tighter
//! than any toll. The set of open resources is solved exactly too: the best `max_open` of them, or
//! the cheapest set that has room for all requests.

use rayon::prelude::*;

use crate::demand::Workspace;
use crate::knapsack::Knapsack;
use crate::model::{Capacity, Certificate, Cover, Id, IdVec, Member, Request, Resource, Tolls};
use crate::solve::cover::subproblem::{LocalResource, Subproblem, chunk_length};
use crate::solve::{Control, Instance};
use crate::verify;

/// A knapsack that needs more nodes gives the bound of its relaxation.
const MOST_KNAPSACK_NODES: usize = 3_000;
/// Below this many slots, handing resources to other threads takes longer than pricing them.
const PARALLEL_SLOTS: usize = 20_000;
/// A price moves in proportion to its request's probability, over the mean, plus this: a request
/// that never arrives still pays for room.
const LEAST_MOBILITY: f64 = 0.1;
/// The work of a step for each multiplier, of a separation for each entry of its restriction, and
/// of sorting one member of a block.
const MULTIPLIER_WORK: usize = 10;
const SEPARATION_WORK: usize = 4;
const MEMBER_WORK: usize = 10;

/// In one vector: the prices; resource by resource and capacity by capacity the tolls on maxima,
/// and then those on minima; and the toll on moves.
#[derive(Clone)]
pub struct Multipliers {
    values: Vec<f64>,
    /// It follows from the others, and [`Lagrangian::evaluate`] sets it.
    toll_on_opening: f64,
}

pub struct Evaluation {
    pub bound: f64,
    pub subgradient: Vec<f64>,
    pub open: Vec<Resource>,
    pub work: usize,
}

pub struct Lagrangian<'a> {
    instance: &'a Instance<'a>,
    cover: &'a Cover,
    /// Every permitted slot, and nothing settled, so that requests keep their numbers.
    whole: &'a Subproblem,
    /// The step size of each multiplier, relative to the others. Zero holds it at zero.
    mobility: Vec<f64>,
    pricers: IdVec<LocalResource, Pricer>,
    /// The capacity with the least room to spare, if it limits every resource.
    tightest: Option<&'a Capacity>,
    knapsack: Knapsack,
}

/// What one resource keeps from one evaluation to the next.
#[derive(Default)]
struct Pricer {
    /// Its cost does not depend on its block.
    is_flat: bool,
    /// For a flat resource, the capacity that its knapsack obeys.
    packs: Option<usize>,
    flow: Vec<f64>,
    /// The best block, and what opening for it adds to the bound.
    block: Vec<Member>,
    value: f64,
}

#[derive(Default)]
struct Scratch {
    workspace: Workspace,
    knapsack: Knapsack,
    offers: Vec<f64>,
}

impl<'a> Lagrangian<'a> {
    /// A good mapping opens about `open` resources.
    pub fn new(
        instance: &'a Instance,
        cover: &'a Cover,
        whole: &'a Subproblem,
        open: usize,
    ) -> Self {
        let capacities = &cover.constraints.capacities;
        let totals: Vec<f64> = capacities.iter().map(|c| c.total_size(&cover.need)).collect();
        let pricer = |(r, &resource): (LocalResource, &Resource)| {
            let is_sure =
                whole.members[r].iter().all(|&u| instance.chance[whole.requests[u]] == 1.0);
            let is_flat = is_sure || whole.cost[r] == 0.0;
            let share = |&c: &usize| capacities[c].max[resource] / totals[c];
            let limited = (0..capacities.len()).filter(|c| is_flat && share(c).is_finite());
            let packs = limited.min_by(|a, b| share(a).total_cmp(&share(b)));
            Pricer { is_flat, packs, ..Pricer::default() }
        };
        let spare = |&c: &usize| {
            whole.resources.iter().map(|&r| capacities[c].max[r]).sum::<f64>() / totals[c]
        };
        let limited = (0..capacities.len()).filter(|c| spare(c).is_finite());
        let mut lagrangian = Self {
            instance,
            cover,
            whole,
            mobility: Vec::new(),
            pricers: whole.resources.enumerate().map(pricer).collect(),
            tightest: limited.min_by(|a, b| spare(a).total_cmp(&spare(b))).map(|c| &capacities[c]),
            knapsack: Knapsack::default(),
        };
        lagrangian.mobility = lagrangian.mobilities(open);
        lagrangian
    }

    pub fn resources(&self) -> usize {
        self.instance.problem.resources.len()
    }

    fn capacities(&self) -> &'a [Capacity] {
        &self.cover.constraints.capacities
    }

    fn max_toll(&self, r: LocalResource, capacity: usize) -> usize {
        self.whole.requests.len() + r.index() * self.capacities().len() + capacity
    }

    fn min_toll(&self, r: LocalResource, capacity: usize) -> usize {
        self.max_toll(r, capacity) + self.whole.resources.len() * self.capacities().len()
    }

    fn moves_toll(&self) -> usize {
        self.whole.requests.len() + 2 * self.whole.resources.len() * self.capacities().len()
    }

    /// A toll moves the offers of a whole block at once, so it takes a block's share of a step.
    fn mobilities(&self, open: usize) -> Vec<f64> {
        let chance = &self.instance.chance;
        let mean = (chance.iter().sum::<f64>() / chance.len() as f64).max(f64::MIN_POSITIVE);
        let mut mobility: Vec<f64> = chance.iter().map(|p| p / mean + LEAST_MOBILITY).collect();
        let of_toll = |sizes: &mut dyn Iterator<Item = f64>| {
            let inverse = 1.0 / sizes.zip(&mobility).map(|(s, m)| s * s / m).sum::<f64>();
            if inverse.is_normal() { inverse } else { 0.0 }
        };
        let by_capacity: Vec<f64> = self
            .capacities()
            .iter()
            .map(|c| open as f64 * of_toll(&mut c.size.iter().copied()))
            .collect();
        let of_moves = of_toll(&mut std::iter::repeat(1.0));
        mobility.resize(self.moves_toll() + 1, 0.0);
        for (r, &resource) in self.whole.resources.enumerate() {
            for (c, capacity) in self.capacities().iter().enumerate() {
                if capacity.max[resource].is_finite() && self.pricers[r].packs != Some(c) {
                    mobility[self.max_toll(r, c)] = by_capacity[c];
                }
                if capacity.min[resource] > 0.0 {
                    mobility[self.min_toll(r, c)] = by_capacity[c];
                }
            }
        }
        if self.cover.constraints.max_moves.is_some() {
            mobility[self.moves_toll()] = of_moves;
        }
        mobility
    }

    pub fn point_at(&self, prices: &IdVec<Request, f64>) -> Multipliers {
        let mut values = prices.to_vec();
        values.resize(self.mobility.len(), 0.0);
        Multipliers { values, toll_on_opening: 0.0 }
    }

    /// A subgradient scaled by the mobilities, without what would push a toll below zero.
    pub fn heading(&self, point: &Multipliers, subgradient: &[f64]) -> Vec<f64> {
        let component = |(at, (&slope, mobility)): (usize, (&f64, &f64))| {
            let is_held = at >= self.whole.requests.len() && point.values[at] == 0.0 && slope < 0.0;
            if is_held { 0.0 } else { slope * mobility }
        };
        subgradient.iter().zip(&self.mobility).enumerate().map(component).collect()
    }

    pub fn moved(&self, point: &Multipliers, heading: &[f64], length: f64) -> Multipliers {
        let mut moved = point.clone();
        moved.values.iter_mut().zip(heading).for_each(|(value, step)| *value += length * step);
        let tolls = &mut moved.values[self.whole.requests.len()..];
        tolls.iter_mut().for_each(|toll| *toll = toll.max(0.0));
        // A certificate has one toll for each load, on its maximum or on its minimum.
        for r in self.whole.resources.ids() {
            for c in 0..self.capacities().len() {
                let common =
                    moved.values[self.max_toll(r, c)].min(moved.values[self.min_toll(r, c)]);
                moved.values[self.max_toll(r, c)] -= common;
                moved.values[self.min_toll(r, c)] -= common;
            }
        }
        moved
    }

    /// Positive on a maximum, negative on a minimum.
    fn toll(&self, point: &Multipliers, r: LocalResource, capacity: usize) -> f64 {
        point.values[self.max_toll(r, capacity)] - point.values[self.min_toll(r, capacity)]
    }

    pub fn certificate(&self, point: &Multipliers) -> Certificate {
        let tolls_of = |c: usize| {
            let mut tolls = IdVec::filled(self.resources(), 0.0);
            self.whole
                .resources
                .enumerate()
                .for_each(|(r, &id)| tolls[id] = self.toll(point, r, c));
            tolls
        };
        let tolls = Tolls {
            capacities: (0..self.capacities().len()).map(tolls_of).collect(),
            max_open: point.toll_on_opening,
            max_moves: point.values[self.moves_toll()],
        };
        Certificate::Prices(point.values[..self.whole.requests.len()].to_vec().into(), tolls)
    }

    pub fn evaluate(&mut self, point: &mut Multipliers, control: &Control) -> Evaluation {
        let whole = self.whole;
        let mut pricers = std::mem::take(&mut self.pricers);
        let chunk = chunk_length(pricers.len(), whole.slots() >= PARALLEL_SLOTS);
        let scratch =
            || Scratch { workspace: Workspace::until(control.deadline), ..Scratch::default() };
        let all = pricers.par_iter_mut().enumerate().with_min_len(chunk).with_max_len(chunk);
        let price = |scratch: &mut Scratch, (r, pricer)| {
            self.price(LocalResource::new(r), pricer, point, scratch)
        };
        let work =
            all.map_init(scratch, price).sum::<usize>() + MULTIPLIER_WORK * self.mobility.len();
        self.pricers = pricers;
        let (open, value) = self.open_set(point);

        let mut subgradient = vec![0.0; self.mobility.len()];
        whole.need.enumerate().for_each(|(u, &need)| subgradient[u.index()] = f64::from(need));
        for (r, &resource) in whole.resources.enumerate() {
            for (c, capacity) in self.capacities().iter().enumerate() {
                subgradient[self.min_toll(r, c)] = capacity.floor(resource);
            }
        }
        subgradient[self.moves_toll()] = -(self.cover.constraints.max_moves.unwrap_or(0) as f64);
        // So far that is the subgradient with every resource shut, where the function is linear.
        let linear: f64 = subgradient.iter().zip(&point.values).map(|(slope, at)| slope * at).sum();
        open.iter().for_each(|&r| self.add_block(r, &mut subgradient));
        let open = open.into_iter().map(|r| whole.resources[r]).collect();
        let bound = verify::after_rounding(linear + value, self.magnitude(point));
        Evaluation { bound, subgradient, open, work }
    }

    /// The size of the sums that cancel in the bound.
    fn magnitude(&self, point: &Multipliers) -> f64 {
        let constraints = &self.cover.constraints;
        let due = self.whole.need.iter().zip(&point.values);
        let mut magnitude = due.map(|(&need, price)| f64::from(need) * price.abs()).sum::<f64>()
            + point.toll_on_opening * constraints.max_open.unwrap_or(0) as f64
            + point.values[self.moves_toll()] * constraints.max_moves.unwrap_or(0) as f64;
        for (r, &resource) in self.whole.resources.enumerate() {
            for (c, capacity) in self.capacities().iter().enumerate() {
                let toll = self.toll(point, r, c);
                let limit =
                    if toll > 0.0 { capacity.max[resource] } else { capacity.min[resource] };
                magnitude += toll.abs() * limit;
            }
        }
        magnitude
    }

    /// Writes what each member offers the resource after the tolls. Returns what opening costs,
    /// less the tolls on the room that it brings.
    fn offers(&self, r: LocalResource, point: &Multipliers, offers: &mut Vec<f64>) -> f64 {
        let resource = self.whole.resources[r];
        let connections = self.requests_of(r).zip(self.whole.by_member(r, &self.whole.linear));
        offers.clear();
        offers.extend(connections.map(|(u, linear)| point.values[u.index()] - linear));
        let mut opening = self.cover.fixed_cost_of(resource);
        for (c, capacity) in self.capacities().iter().enumerate() {
            let toll = self.toll(point, r, c);
            if toll != 0.0 {
                offers
                    .iter_mut()
                    .zip(self.requests_of(r))
                    .for_each(|(offer, u)| *offer -= toll * capacity.size[u]);
                opening -= if toll > 0.0 { toll * capacity.ceiling(resource) } else { 0.0 };
            }
        }
        let per_move = point.values[self.moves_toll()];
        if per_move > 0.0 {
            let share = |u| self.instance.problem.share_of_a_move(u, resource);
            offers
                .iter_mut()
                .zip(self.requests_of(r))
                .for_each(|(offer, u)| *offer -= per_move * share(u));
        }
        opening
    }

    fn requests_of(&self, r: LocalResource) -> impl Iterator<Item = Request> {
        self.whole.members[r].iter().map(|u| Request(u.0))
    }

    /// Finds the resource's best block. Returns the work done.
    fn price(
        &self,
        r: LocalResource,
        pricer: &mut Pricer,
        point: &Multipliers,
        scratch: &mut Scratch,
    ) -> usize {
        let Scratch { workspace, knapsack, offers } = scratch;
        let cost = self.whole.cost[r];
        pricer.value = self.offers(r, point, offers);
        pricer.block.clear();
        if !pricer.is_flat {
            let restriction = &self.whole.restrictions[r];
            pricer.value += restriction.separate(cost, offers, &mut pricer.flow, workspace);
            pricer.block.extend(&workspace.block);
            return SEPARATION_WORK * restriction.size() + offers.len();
        }
        let paid = match pricer.packs.map(|c| &self.capacities()[c]) {
            Some(capacity) => {
                let entries = offers
                    .iter()
                    .zip(self.requests_of(r))
                    .map(|(&offer, u)| (offer, capacity.size[u]));
                let room = capacity.ceiling(self.whole.resources[r]);
                let paid = knapsack.solve(entries, room, MOST_KNAPSACK_NODES);
                pricer.block.extend(knapsack.packed.iter().map(|&j| Member::new(j)));
                paid
            }
            None => {
                pricer
                    .block
                    .extend((0..offers.len()).filter(|&j| offers[j] > 0.0).map(Member::new));
                pricer.block.iter().map(|j| offers[j.index()]).sum()
            }
        };
        pricer.value += cost - paid;
        offers.len() + MEMBER_WORK * pricer.block.len() + std::mem::take(&mut knapsack.work)
    }

    /// The resources to open, and what they add to the bound. Sets the toll on `max_open`.
    fn open_set(&mut self, point: &mut Multipliers) -> (Vec<LocalResource>, f64) {
        let value = |r: LocalResource| self.pricers[r].value;
        let mut open: Vec<LocalResource> = self.pricers.ids().filter(|&r| value(r) < 0.0).collect();
        let mut forced = 0.0;
        point.toll_on_opening = 0.0;
        if let Some(most) = self.cover.constraints.max_open.filter(|&most| most < open.len()) {
            open.select_nth_unstable_by(most, |&a, &b| value(a).total_cmp(&value(b)));
            point.toll_on_opening = -value(open[most]);
            open.truncate(most);
            open.sort_unstable();
        } else if let Some(capacity) = self.tightest {
            let all = self.whole.resources.enumerate();
            let all: Vec<_> =
                all.map(|(r, &resource)| (value(r).max(0.0), capacity.ceiling(resource))).collect();
            let needed = capacity.total_size(&self.cover.need);
            forced =
                self.knapsack.least_covering_value(all.into_iter(), needed, MOST_KNAPSACK_NODES);
            let mut is_shut = vec![false; self.pricers.len()];
            self.knapsack.packed.iter().for_each(|&r| is_shut[r] = true);
            open = self.pricers.ids().filter(|r| !is_shut[r.index()]).collect();
        }
        let gains: f64 = open.iter().map(|&r| value(r).min(0.0)).sum();
        (open, gains + forced)
    }

    fn add_block(&self, r: LocalResource, subgradient: &mut [f64]) {
        let resource = self.whole.resources[r];
        let block =
            self.pricers[r].block.iter().map(|j| Request(self.whole.members[r][j.index()].0));
        for u in block.clone() {
            subgradient[u.index()] -= 1.0;
            subgradient[self.moves_toll()] += self.instance.problem.share_of_a_move(u, resource);
        }
        for (c, capacity) in self.capacities().iter().enumerate() {
            let load: f64 = block.clone().map(|u| capacity.size[u]).sum();
            subgradient[self.min_toll(r, c)] -= load;
            if capacity.max[resource].is_finite() {
                subgradient[self.max_toll(r, c)] = load - capacity.ceiling(resource);
            }
        }
    }
}
