//! The one mechanism behind all constraints: loads with limits, which a search may pass at a price.
//!
//! Each capacity has a [`Gauge`] per resource. `max_open` is one more, whose load is the number of
//! open resources, and `max_moves` another, whose load is the number of requests away from home.

use super::gauge::Gauge;
use super::items::{Item, Items, free_moves};
use crate::model::{Cover, Id, IdVec, LOAD_TOLERANCE, Problem, Resource};

/// Searches use this share of the tolerance. The rest is for the drift of their running sums.
const TOLERANCE_USED: f64 = 0.5;
/// What drift may leave of a load that should be zero, as a share of the capacity's total size.
const RESIDUE: f64 = 1e-14;

#[derive(Clone)]
pub struct Loads<'a> {
    pub items: &'a Items,
    cover: &'a Cover,
    /// Resource by resource, a gauge for each capacity.
    gauges: Vec<Gauge>,
    open: Gauge,
    moves: Gauge,
    /// How many items each resource holds.
    served: IdVec<Resource, u32>,
    /// How many resources each item has outside its home.
    strays: IdVec<Item, u32>,
    has_minima: bool,
    broken: usize,
    /// The fixed costs of the open resources.
    pub rent: f64,
    pub fines: f64,
}

/// The loads as they would be once an item has left a resource.
pub struct Departure {
    item: Item,
    /// The change in rent and fines.
    pub rise: f64,
    open: f64,
    /// What `max_moves` charges the item for a resource outside its home.
    straying: f64,
}

/// The fines and tolls of all gauges, to carry from one search to the next. The default is none.
#[derive(Clone, Default)]
pub struct Tariff(Vec<Gauge>);

/// The units in which fines are set, so that they suit sizes of any magnitude.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The mean size of the items that have any.
    pub item: f64,
    /// How much a load would vary if the items were placed at random.
    pub spread: f64,
}

impl Scale {
    fn of(sizes: impl Iterator<Item = f64> + Clone, resources: usize) -> Self {
        let sizes = sizes.filter(|&size| size > 0.0);
        let item = sizes.clone().sum::<f64>() / sizes.clone().count() as f64;
        if !item.is_normal() {
            return Self { item: 1.0, spread: 1.0 };
        }
        let squares: f64 = sizes.map(|size| (size / item).powi(2)).sum();
        Self { item, spread: item * (squares / resources as f64).sqrt().max(1.0) }
    }
}

impl<'a> Loads<'a> {
    /// With nothing mapped, and no fines yet.
    pub fn new(problem: &Problem, cover: &'a Cover, items: &'a Items) -> Self {
        let constraints = &cover.constraints;
        let totals = items.totals();
        let slack = TOLERANCE_USED * LOAD_TOLERANCE;
        let mut gauges = Vec::new();
        for r in problem.resources.ids() {
            gauges.extend(constraints.capacities.iter().zip(&totals).map(|(capacity, total)| {
                let min = capacity.min[r] * (1.0 - slack);
                let min = if min > 0.0 { min } else { f64::NEG_INFINITY };
                Gauge::new(min, capacity.max[r] * (1.0 + slack) + RESIDUE * total)
            }));
        }
        let at_most = |most: Option<f64>| {
            most.map_or(Gauge::UNLIMITED, |most| Gauge::new(f64::NEG_INFINITY, most))
        };
        let mut loads = Self {
            items,
            cover,
            has_minima: gauges.iter().any(|gauge| gauge.min > 0.0),
            gauges,
            open: at_most(constraints.max_open.map(|most| most as f64)),
            moves: at_most(free_moves(problem, cover)),
            served: IdVec::filled(problem.resources.len(), 0),
            strays: IdVec::filled(items.len(), 0),
            broken: 0,
            rent: 0.0,
            fines: 0.0,
        };
        loads.retune(|_, _| {});
        loads
    }

    /// The same limits, fines and tolls for other items, with nothing mapped.
    pub fn emptied<'b>(&self, items: &'b Items) -> Loads<'b>
    where
        'a: 'b,
    {
        let mut loads = Loads {
            items,
            gauges: self.gauges.clone(),
            served: IdVec::filled(self.served.len(), 0),
            strays: IdVec::filled(items.len(), 0),
            rent: 0.0,
            ..*self
        };
        loads.retune(|_, gauge| gauge.load = 0.0);
        loads
    }

    pub fn tariff(&self) -> Tariff {
        Tariff(self.gauges.iter().chain([&self.open, &self.moves]).copied().collect())
    }

    pub fn set_tariff(&mut self, tariff: &Tariff) {
        let mut theirs = tariff.0.iter();
        self.retune(|_, gauge| {
            let load = gauge.load;
            *gauge = theirs.next().copied().unwrap_or(*gauge);
            gauge.load = load;
        });
    }

    /// The number of constraints: the capacities, then `max_open`, then `max_moves`.
    pub fn constraints(&self) -> usize {
        self.items.dimensions + 2
    }

    /// For each constraint, the scales of its loads.
    pub fn scales(&self) -> Vec<Scale> {
        let items = || self.items.movers.ids();
        let resources = self.resources();
        let capacity = |c| Scale::of(items().map(|item| self.items.sizes(item)[c]), resources);
        let open = Scale { item: 1.0, spread: 1.0 };
        let moves = Scale::of(self.items.movers.iter().copied(), resources);
        (0..self.items.dimensions).map(capacity).chain([open, moves]).collect()
    }

    /// Lets `change` adjust every gauge, given the number of its constraint.
    pub fn retune(&mut self, mut change: impl FnMut(usize, &mut Gauge)) {
        let dimensions = self.items.dimensions;
        let capacities = (0..dimensions).cycle().zip(&mut self.gauges);
        let others = [(dimensions, &mut self.open), (dimensions + 1, &mut self.moves)];
        self.fines = 0.0;
        self.broken = 0;
        for (constraint, gauge) in capacities.chain(others) {
            change(constraint, gauge);
            self.fines += gauge.fine_at(gauge.load);
            self.broken += usize::from(gauge.is_broken());
        }
    }

    pub fn is_feasible(&self) -> bool {
        self.broken == 0
    }

    /// Without minima, joining a resource never lowers a fine.
    pub fn has_minima(&self) -> bool {
        self.has_minima
    }

    pub fn has_too_many_open(&self) -> bool {
        self.open.is_broken()
    }

    pub fn resources(&self) -> usize {
        self.served.len()
    }

    #[inline]
    pub fn gauges_of(&self, resource: Resource) -> &[Gauge] {
        &self.gauges[resource.index() * self.items.dimensions..][..self.items.dimensions]
    }

    #[inline]
    pub fn is_overfull(&self, resource: Resource) -> bool {
        self.gauges_of(resource).iter().any(|gauge| gauge.load > gauge.max)
    }

    /// The fines of the resource's capacities.
    #[inline]
    pub fn fine_of(&self, resource: Resource) -> f64 {
        self.gauges_of(resource).iter().map(|gauge| gauge.fine_at(gauge.load)).sum()
    }

    /// The most by which rent and fines could fall if the resource were emptied.
    pub fn closing_relief(&self, resource: Resource) -> f64 {
        self.cover.fixed_cost_of(resource) + self.fines
    }

    #[inline]
    fn is_stray(&self, item: Item, resource: Resource) -> bool {
        self.items.movers[item] > 0.0 && !self.items.homes[item].contains(&resource)
    }

    #[inline]
    fn capacity_rise(&self, item: Item, resource: Resource, sign: f64) -> f64 {
        let gauges = self.gauges_of(resource).iter().zip(self.items.sizes(item));
        gauges.map(|(gauge, size)| gauge.rise(sign * size)).sum()
    }

    /// The first half of a move, which all its destinations share.
    #[inline]
    pub fn departure(&self, item: Item, from: Resource) -> Departure {
        let mut departure = Departure {
            item,
            rise: self.capacity_rise(item, from, -1.0),
            open: self.open.load,
            straying: 0.0,
        };
        if self.served[from] == 1 {
            departure.rise += self.open.rise(-1.0) - self.cover.fixed_cost_of(from);
            departure.open -= 1.0;
        }
        let movers = self.items.movers[item];
        if movers > 0.0 {
            match (self.strays[item], self.is_stray(item, from)) {
                (0, _) => departure.straying = self.moves.rise(movers),
                (1, true) => {
                    departure.straying = -self.moves.rise(-movers);
                    departure.rise -= departure.straying;
                }
                _ => {}
            }
        }
        departure
    }

    /// The second half: the change in rent and fines once the item joins another resource.
    #[inline]
    pub fn arrival_rise(&self, departure: &Departure, to: Resource) -> f64 {
        let mut rise = self.capacity_rise(departure.item, to, 1.0);
        if self.served[to] == 0 {
            rise += self.cover.fixed_cost_of(to) + self.open.fine_at(departure.open + 1.0)
                - self.open.fine_at(departure.open);
        }
        if departure.straying != 0.0 && self.is_stray(departure.item, to) {
            rise += departure.straying;
        }
        rise
    }

    pub fn add(&mut self, item: Item, resource: Resource) {
        self.change_share(item, resource, 0, 1);
        if self.is_stray(item, resource) {
            self.strays[item] += 1;
            if self.strays[item] == 1 {
                self.change_moves(self.items.movers[item]);
            }
        }
    }

    pub fn remove(&mut self, item: Item, resource: Resource) {
        self.change_share(item, resource, 1, 0);
        if self.is_stray(item, resource) {
            self.strays[item] -= 1;
            if self.strays[item] == 0 {
                self.change_moves(-self.items.movers[item]);
            }
        }
    }

    /// The share of an item's size that lies on a resource when it is one of `copies` holders, or
    /// none for 0.
    #[inline]
    fn share(&self, capacity: usize, copies: u32) -> f64 {
        match copies {
            0 | 1 => f64::from(copies),
            _ if self.cover.constraints.capacities[capacity].per_arrival => 1.0 / f64::from(copies),
            _ => 1.0,
        }
    }

    /// What [`Self::change_share`] would add to rent and fines.
    #[inline]
    pub fn share_rise(&self, item: Item, resource: Resource, before: u32, after: u32) -> f64 {
        let gauges = self.gauges_of(resource).iter().zip(self.items.sizes(item)).enumerate();
        let rise = gauges
            .map(|(c, (gauge, size))| {
                gauge.rise(size * (self.share(c, after) - self.share(c, before)))
            })
            .sum::<f64>();
        match self.opening(resource, before, after) {
            0.0 => rise,
            opened => rise + opened * self.cover.fixed_cost_of(resource) + self.open.rise(opened),
        }
    }

    /// 1 if the change opens the resource, -1 if it closes it, and otherwise 0.
    #[inline]
    fn opening(&self, resource: Resource, before: u32, after: u32) -> f64 {
        match (self.served[resource], before > 0, after > 0) {
            (0, false, true) => 1.0,
            (1, true, false) => -1.0,
            _ => 0.0,
        }
    }

    /// The resource was one of `before` holders of the item, and becomes one of `after`. Zero means
    /// that it is no holder. Moves are the caller's to count.
    pub fn change_share(&mut self, item: Item, resource: Resource, before: u32, after: u32) {
        let first = resource.index() * self.items.dimensions;
        for (c, size) in self.items.sizes(item).iter().enumerate() {
            let change = size * (self.share(c, after) - self.share(c, before));
            adjust(&mut self.gauges[first + c], change, &mut self.fines, &mut self.broken);
        }
        let opened = self.opening(resource, before, after);
        if opened != 0.0 {
            self.rent += opened * self.cover.fixed_cost_of(resource);
            adjust(&mut self.open, opened, &mut self.fines, &mut self.broken);
        }
        self.served[resource] =
            self.served[resource] + u32::from(after > 0) - u32::from(before > 0);
    }

    pub fn moves_rise(&self, change: f64) -> f64 {
        self.moves.rise(change)
    }

    pub fn change_moves(&mut self, change: f64) {
        adjust(&mut self.moves, change, &mut self.fines, &mut self.broken);
    }

    /// Gives an item a whole new row, which may be unfinished. Both rows are sorted.
    pub fn replace_row(&mut self, item: Item, old: &[Resource], new: &[Resource]) {
        if !self.cover.has_copies() {
            old.iter().for_each(|&resource| self.remove(item, resource));
            new.iter().for_each(|&resource| self.add(item, resource));
            return;
        }
        old.iter().for_each(|&resource| self.change_share(item, resource, old.len() as u32, 0));
        new.iter().for_each(|&resource| self.change_share(item, resource, 0, new.len() as u32));
        let is_away = |row: &[Resource]| !row.is_empty() && row != &self.items.homes[item];
        let change = f64::from(i32::from(is_away(new)) - i32::from(is_away(old)));
        self.change_moves(change * self.items.movers[item]);
    }

    /// Whether `max_moves` would let an item that is at home leave.
    pub fn has_move_for(&self, item: Item) -> bool {
        self.moves.load + self.items.movers[item] <= self.moves.max
    }

    /// Zero if the resource has room to become one of `copies` holders of the item. Otherwise it is
    /// the greater, the further that would pass a maximum.
    pub fn crowding(&self, item: Item, resource: Resource, copies: u32) -> f64 {
        let gauges = self.gauges_of(resource).iter().zip(self.items.sizes(item)).enumerate();
        let excess = |(c, (gauge, size)): (usize, (&Gauge, &f64))| {
            let load = gauge.load + size * self.share(c, copies);
            if load > gauge.max { 1.0 - gauge.max / load } else { 0.0 }
        };
        let is_one_too_many = self.served[resource] == 0 && self.open.load + 1.0 > self.open.max;
        gauges.map(excess).sum::<f64>() + f64::from(u8::from(is_one_too_many))
    }

    /// Whether some maximum is passed by more than its whole tolerance. Mapping more requests
    /// cannot mend that.
    pub fn is_surely_over_a_maximum(&self) -> bool {
        let mut all = self.gauges.iter().chain([&self.open, &self.moves]);
        all.any(|gauge| gauge.load > gauge.max + LOAD_TOLERANCE * gauge.max.abs())
    }
}

#[inline]
fn adjust(gauge: &mut Gauge, change: f64, fines: &mut f64, broken: &mut usize) {
    *fines += gauge.rise(change);
    *broken -= usize::from(gauge.is_broken());
    gauge.load += change;
    *broken += usize::from(gauge.is_broken());
}
