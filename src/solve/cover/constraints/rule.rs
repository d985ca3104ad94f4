//! The simple rule: each request, the most probable first, takes its cheapest option that has room.
//! It is the baseline under constraints, and it mends a mapping that nearly fits.

use super::items::{Item, Items};
use super::loads::Loads;
use crate::model::{Choice, Cover, IdVec, Mapping, Problem, Request, Resource};

pub struct Rule<'a> {
    problem: &'a Problem,
    cover: &'a Cover,
    chance: &'a IdVec<Request, f64>,
    items: &'a Items,
    /// The most probable first.
    order: Vec<Request>,
}

/// A mapping that is being built.
struct Draft<'a> {
    rows: IdVec<Request, Vec<Resource>>,
    loads: Loads<'a>,
}

impl<'a> Rule<'a> {
    pub fn new(
        problem: &'a Problem,
        cover: &'a Cover,
        chance: &'a IdVec<Request, f64>,
        items: &'a Items,
    ) -> Self {
        let mut order: Vec<Request> = problem.requests.ids().collect();
        order.sort_by(|&a, &b| chance[b].total_cmp(&chance[a]));
        Self { problem, cover, chance, items, order }
    }

    /// It serves every request and obeys pins and forbidden pairs, but may pass a limit. With
    /// copies, the most probable requests are kept everywhere, as many as leave room for the rest.
    pub fn baseline(&self) -> Mapping {
        let mut best = self.with_copies(0);
        if self.cover.has_copies() && best.loads.is_feasible() {
            let mut unsettled = 1..self.order.len() + 1;
            while !unsettled.is_empty() {
                let copied = unsettled.start.midpoint(unsettled.end - 1);
                let draft = self.with_copies(copied);
                if draft.loads.is_feasible() {
                    best = draft;
                    unsettled.start = copied + 1;
                } else {
                    unsettled.end = copied;
                }
            }
        }
        best.into_mapping()
    }

    /// Keeps as much of `wanted` as has room, and completes it by the rule.
    pub fn mend(&self, wanted: &Mapping) -> Mapping {
        let mut draft = self.with_pins();
        for &u in &self.order {
            if self.cover.accepts(u, &wanted[u]) {
                let pins = draft.replace(u, wanted[u].to_vec());
                if wanted[u].iter().any(|&r| draft.loads.is_overfull(r))
                    || draft.loads.has_too_many_open()
                {
                    draft.replace(u, pins);
                }
            }
        }
        for &u in &self.order {
            if draft.rows[u].len() < self.cover.need[u] as usize {
                self.complete(&mut draft, u, self.cover.need[u] as usize, &wanted[u]);
            }
        }
        draft.into_mapping()
    }

    /// Moves each request that never arrives to its row of `current`, or else to where it would add
    /// least if it arrived rarely, as far as that breaks no limit and adds no fixed cost. `usage`
    /// is how likely each resource is to be paid for anyway.
    pub fn place_idle(&self, mapping: &Mapping, usage: &IdVec<Resource, f64>) -> Mapping {
        let mut draft = self.with_pins();
        for (u, row) in mapping.enumerate() {
            draft.replace(u, row.to_vec());
        }
        let marginal = |choice: &Choice| {
            let resource = choice.resource;
            self.problem.cost[resource] * (1.0 - usage[resource]).max(0.0) + choice.distance
        };
        for u in self.problem.requests.ids().filter(|&u| self.chance[u] == 0.0) {
            let today = self.problem.current.as_ref().map(|current| &current.mapping[u]);
            if today.is_some_and(|row| self.cover.accepts(u, row) && draft.try_row(u, row.to_vec()))
            {
                continue;
            }
            let mut choices: Vec<&Choice> = self.cover.permitted(u).collect();
            choices.sort_by(|a, b| marginal(a).total_cmp(&marginal(b)));
            let (held, pins) = (&draft.rows[u], self.cover.pins(u));
            let has_room =
                |r: &Resource| held.contains(r) || draft.loads.crowding(u.into(), *r, 1) == 0.0;
            let free = choices.iter().map(|choice| choice.resource).filter(|r| !pins.contains(r));
            let wanted = pins.iter().copied().chain(free.filter(has_room));
            let row = wanted.take(pins.len().max(self.cover.need[u] as usize)).collect();
            draft.try_row(u, row);
        }
        draft.into_mapping()
    }

    fn with_pins(&self) -> Draft<'a> {
        let mut draft = Draft {
            rows: IdVec::filled(self.order.len(), Vec::new()),
            loads: Loads::new(self.problem, self.cover, self.items),
        };
        for u in self.problem.requests.ids() {
            draft.replace(u, self.cover.pins(u).to_vec());
        }
        draft
    }

    /// The first `copied` requests take all the copies that they may.
    fn with_copies(&self, copied: usize) -> Draft<'a> {
        let mut draft = self.with_pins();
        // Under `max_moves` a request holds its place until its turn, and keeps it in a tie.
        let home = |u: Request| &self.items.homes[Item::from(u)];
        for u in self.problem.requests.ids().filter(|&u| !home(u).is_empty()) {
            draft.replace(u, home(u).to_vec());
        }
        for (rank, &u) in self.order.iter().enumerate() {
            let is_copied = rank < copied;
            let stays =
                !draft.loads.has_move_for(u.into()) || self.cover.has_copies() && !is_copied;
            if stays && !home(u).is_empty() && !home(u).iter().any(|&r| draft.loads.is_overfull(r))
            {
                continue;
            }
            let count =
                if is_copied { self.cover.most_resources(u) } else { self.cover.need[u] as usize };
            draft.replace(u, self.cover.pins(u).to_vec());
            self.complete(&mut draft, u, count, home(u));
        }
        draft
    }

    /// Brings the request's row to `count` resources, as far as it has options. Of those with room
    /// it takes the cheapest, and `favoured` ones in a tie; if none has room, the least crowded.
    fn complete(&self, draft: &mut Draft, request: Request, count: usize, favoured: &[Resource]) {
        let lacking = count.saturating_sub(draft.rows[request].len());
        let copies = if self.cover.has_copies() { count as u32 } else { 1 };
        for _ in 0..lacking {
            let key = |choice: &Choice| {
                let resource = choice.resource;
                let price = self.problem.cost[resource] + choice.distance;
                let alone = self.chance[request] * price + self.cover.fixed_cost_of(resource);
                let crowding = draft.loads.crowding(request.into(), resource, copies);
                (crowding, alone, price, !favoured.contains(&resource))
            };
            let row = &draft.rows[request];
            let free = self.cover.permitted(request).filter(|c| !row.contains(&c.resource));
            let keyed = free.map(|choice| (key(choice), choice.resource));
            let Some((_, best)) = keyed.reduce(|a, b| if b.0 < a.0 { b } else { a }) else {
                return;
            };
            draft.replace(request, row.iter().copied().chain([best]).collect());
        }
    }
}

impl Draft<'_> {
    /// Returns the old row.
    fn replace(&mut self, request: Request, mut row: Vec<Resource>) -> Vec<Resource> {
        row.sort_unstable();
        let old = std::mem::replace(&mut self.rows[request], row);
        self.loads.replace_row(request.into(), &old, &self.rows[request]);
        old
    }

    /// Takes the row unless that breaks a limit or raises the rent.
    fn try_row(&mut self, request: Request, row: Vec<Resource>) -> bool {
        let rent = self.loads.rent;
        let old = self.replace(request, row);
        let is_harmless = self.loads.is_feasible() && self.loads.rent <= rent;
        if !is_harmless {
            self.replace(request, old);
        }
        is_harmless
    }

    fn into_mapping(self) -> Mapping {
        self.rows.iter().map(|row| row.iter().copied()).collect()
    }
}
