//! What is left to decide of a covering problem.
//!
//! A slot is one option of one request. Slots are numbered by resource, then by request, and requests and resources are
//! numbered afresh in each table. Reductions, cores and branches are all tables, each narrowed from an earlier one.

use std::sync::Arc;

use rayon::prelude::*;

use crate::demand::{Restriction, Workspace};
use crate::model::{Mapping, Request, Resource, Rows};

#[derive(Clone, Default)]
pub struct Table {
    pub requests: Vec<Request>,
    pub need: Vec<u32>,
    /// Each request's slots.
    pub options: Rows<usize, u32>,
    pub resources: Vec<Resource>,
    pub cost: Vec<f64>,
    pub restrictions: Vec<Arc<Restriction>>,
    /// Each resource's requests. An entry's position among all of them is its slot.
    pub members: Rows<usize, u32>,
    /// Each slot's resource.
    pub owner: Vec<u32>,
    /// Each slot's expected connection cost.
    pub linear: Vec<f64>,
    /// The choices already made, and what they cost.
    pub settled: Vec<(Request, Resource)>,
    pub constant: f64,
    /// How many requests the whole problem has.
    pub all_requests: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Drop,
    Keep,
    Take,
}

impl Fate {
    pub fn keep_if(keep: bool) -> Self {
        if keep { Self::Keep } else { Self::Drop }
    }
}

/// How many of `resources` a thread takes at a time. The work is often bunched, since inputs come sorted by cost.
pub fn share_of(resources: usize, worth_sharing: bool) -> usize {
    if worth_sharing { resources / 128 + 1 } else { resources + 1 }
}

impl Table {
    pub fn slots(&self) -> usize {
        self.owner.len()
    }

    /// The work of one pass over the table.
    pub fn size(&self) -> usize {
        self.restrictions.iter().map(|restriction| restriction.size()).sum::<usize>()
            + 4 * self.slots()
    }

    #[inline]
    pub fn request(&self, slot: usize) -> usize {
        self.members.items()[slot] as usize
    }

    pub fn choice(&self, slot: usize) -> (Request, Resource) {
        (self.requests[self.request(slot)], self.resources[self.owner[slot] as usize])
    }

    /// What a slot costs if no undecided request shares its resource.
    pub fn alone(&self, slot: usize) -> f64 {
        let r = self.owner[slot] as usize;
        self.linear[slot]
            + self.cost[r] * self.restrictions[r].chance(slot - self.members.span(r).start)
    }

    /// What the requests of resource `r` offer it at `prices`.
    pub fn offers(&self, r: usize, prices: &[f64], offers: &mut Vec<f64>) {
        offers.clear();
        offers.extend(
            self.members.span(r).map(|slot| prices[self.request(slot)] - self.linear[slot]),
        );
    }

    /// The part of a bound that does not depend on separation.
    pub fn paid(&self, prices: &[f64]) -> f64 {
        prices
            .iter()
            .zip(&self.need)
            .fold(self.constant, |sum, (price, &need)| sum + price * f64::from(need))
    }

    /// For each request, the slots that it needs, lowest `key` first.
    pub fn best_by(&self, key: impl Fn(usize) -> f64) -> Rows<usize, u32> {
        self.ranked(0, key)
    }

    /// Like [`Self::best_by`], with up to `spare` more slots for each request.
    pub fn ranked(&self, spare: usize, key: impl Fn(usize) -> f64) -> Rows<usize, u32> {
        let (mut best, mut keyed) = (Rows::default(), Vec::new());
        let order = |a: &(f64, u32), b: &(f64, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        for (slots, &need) in self.options.iter().zip(&self.need) {
            let (all, count) =
                (slots.iter().map(|&slot| (key(slot as usize), slot)), need as usize + spare);
            if count == 1 {
                best.push(all.min_by(order).map(|(_, slot)| slot));
                continue;
            }
            keyed.clear();
            keyed.extend(all);
            if keyed.len() > count {
                keyed.select_nth_unstable_by(count, order);
                keyed.truncate(count);
            }
            keyed.sort_unstable_by(order);
            best.push(keyed.iter().map(|&(_, slot)| slot));
        }
        best
    }

    /// The picks nearest to `mapping`. A request whose resource is not here gets what is cheapest for it alone.
    pub fn picks(&self, mapping: &Mapping) -> Rows<usize, u32> {
        let (mut picks, mut row) = (Rows::default(), Vec::new());
        for ((slots, &need), &request) in self.options.iter().zip(&self.need).zip(&self.requests) {
            let resource = |&slot: &u32| self.resources[self.owner[slot as usize] as usize];
            row.clear();
            row.extend(
                mapping[request]
                    .iter()
                    .filter_map(|r| Some(slots[slots.binary_search_by_key(r, resource).ok()?])),
            );
            if row.len() < need as usize {
                let mut others: Vec<_> = slots
                    .iter()
                    .filter(|slot| !row.contains(slot))
                    .map(|&slot| (self.alone(slot as usize), slot))
                    .collect();
                others.sort_by(|a, b| a.0.total_cmp(&b.0));
                row.extend(others.into_iter().map(|(_, slot)| slot));
            }
            picks.push(row[..need as usize].iter().copied());
        }
        picks
    }

    /// The mapping of the whole problem that completes the settled choices with `picks`.
    pub fn mapping(&self, picks: &[u32]) -> Mapping {
        let requests = self.all_requests;
        let picked = picks.iter().map(|&slot| self.choice(slot as usize));
        let mut mapping = Rows::grouped(requests, self.settled.iter().copied().chain(picked));
        if mapping.items().len() > requests {
            (0..requests as u32).for_each(|u| mapping[Request(u)].sort_unstable());
        }
        mapping
    }

    /// The table after these fates and all that they force. `None` if some request can no longer be served.
    pub fn decided(&self, mut fates: Vec<Fate>) -> Option<Self> {
        for (slots, &need) in self.options.iter().zip(&self.need) {
            let count =
                |fate| slots.iter().filter(|&&slot| fates[slot as usize] == fate).count() as u32;
            let (open, kept) = (need.checked_sub(count(Fate::Take))?, count(Fate::Keep));
            let rest = match open {
                0 => Fate::Drop,
                _ if open == kept => Fate::Take,
                _ if open < kept => continue,
                _ => return None,
            };
            for &slot in slots {
                if fates[slot as usize] == Fate::Keep {
                    fates[slot as usize] = rest;
                }
            }
        }
        Some(self.narrowed(&fates))
    }

    /// The table after exactly these fates. A request stays as long as it is in need.
    pub fn narrowed(&self, fates: &[Fate]) -> Self {
        let mut table = Self {
            settled: self.settled.clone(),
            constant: self.constant,
            all_requests: self.all_requests,
            ..Self::default()
        };
        let mut need = self.need.clone();
        let taken = if fates.contains(&Fate::Take) { fates } else { &[] };
        for slot in (0..taken.len()).filter(|&slot| taken[slot] == Fate::Take) {
            need[self.request(slot)] -= 1;
            table.settled.push(self.choice(slot));
            table.constant += self.linear[slot];
        }
        let mut number = vec![0; need.len()];
        for (u, &need) in need.iter().enumerate().filter(|&(_, &need)| need > 0) {
            number[u] = table.requests.len() as u32;
            table.requests.push(self.requests[u]);
            table.need.push(need);
        }
        let live = |&r: &usize| fates[self.members.span(r)].iter().any(|&fate| fate != Fate::Drop);
        let live: Vec<usize> = (0..self.resources.len()).filter(live).collect();
        let restrict = |workspace: &mut Workspace, &r: &usize| {
            let with = |fate| {
                (0..)
                    .zip(&fates[self.members.span(r)])
                    .filter(move |&(_, &f)| f == fate)
                    .map(|(j, _)| j)
            };
            if with(Fate::Keep).count() == self.members[r].len() {
                return (self.restrictions[r].clone(), 0.0);
            }
            let (keep, given): (Vec<u32>, Vec<u32>) =
                (with(Fate::Keep).collect(), with(Fate::Take).collect());
            let (restriction, paid) = self.restrictions[r].restricted(&keep, &given, workspace);
            (Arc::new(restriction), paid)
        };
        let share = share_of(live.len(), self.slots() >= 10_000);
        let restrictions: Vec<_> = live
            .par_iter()
            .with_min_len(share)
            .with_max_len(share)
            .map_init(Workspace::default, restrict)
            .collect();
        for (r, (restriction, paid)) in live.into_iter().zip(restrictions) {
            table.constant += self.cost[r] * paid;
            let kept = self.members.span(r).filter(|&slot| fates[slot] == Fate::Keep);
            let members = kept.map(|slot| (number[self.request(slot)], self.linear[slot]));
            table.push(self.resources[r], self.cost[r], restriction, members);
        }
        table.indexed()
    }

    /// Appends a resource with its members and their connection costs, unless it has none.
    pub fn push(
        &mut self,
        resource: Resource,
        cost: f64,
        restriction: Arc<Restriction>,
        members: impl Iterator<Item = (u32, f64)> + Clone,
    ) {
        self.linear.extend(members.clone().map(|(_, linear)| linear));
        if self.linear.len() > self.owner.len() {
            self.owner.resize(self.linear.len(), self.resources.len() as u32);
            self.members.push(members.map(|(u, _)| u));
            self.resources.push(resource);
            self.cost.push(cost);
            self.restrictions.push(restriction);
        }
    }

    /// Finishes a table after its last [`Self::push`].
    pub fn indexed(mut self) -> Self {
        let slots = self.members.items().iter().zip(0..).map(|(&u, slot)| (u as usize, slot));
        self.options = Rows::grouped(self.requests.len(), slots);
        self
    }

    /// For each of this table's slots, the same choice's slot in `other`.
    pub fn slots_in(&self, other: &Self) -> Vec<Option<u32>> {
        let (mut found, mut theirs) = (vec![None; self.slots()], 0);
        for (ours, resource) in self.resources.iter().enumerate() {
            theirs +=
                other.resources[theirs..].iter().take_while(|&earlier| earlier < resource).count();
            if other.resources.get(theirs) != Some(resource) {
                continue;
            }
            let mut candidates = other
                .members
                .span(theirs)
                .map(|slot| (other.requests[other.request(slot)], slot as u32))
                .peekable();
            for slot in self.members.span(ours) {
                let wanted = self.requests[self.request(slot)];
                while candidates.next_if(|&(request, _)| request < wanted).is_some() {}
                found[slot] =
                    candidates.next_if(|&(request, _)| request == wanted).map(|(_, slot)| slot);
            }
        }
        found
    }
}
