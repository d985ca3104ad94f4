//! A subproblem's solutions: choosing them by a key, and going to and from whole mappings.

use super::{LocalRequest, Subproblem};
use crate::model::{Mapping, Rows, Slot};

/// For each request, as many of its slots as it needs.
pub type Picks = Rows<LocalRequest, Slot>;

impl Subproblem {
    /// For each request, the slots that it needs, lowest `key` first.
    pub fn best_by(&self, key: impl Fn(Slot) -> f64) -> Picks {
        self.ranked(0, key)
    }

    /// Like [`Self::best_by`], with up to `spare` more slots for each request.
    pub fn ranked(&self, spare: usize, key: impl Fn(Slot) -> f64) -> Rows<LocalRequest, Slot> {
        let mut best = Rows::default();
        let mut keyed = Vec::new();
        let order = |a: &(f64, Slot), b: &(f64, Slot)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        for (u, slots) in self.options.enumerate() {
            let all = slots.iter().map(|&slot| (key(slot), slot));
            let count = self.need[u] as usize + spare;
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

    /// The picks nearest to `mapping`. A request whose resource is not here gets what is cheapest
    /// for it alone.
    pub fn picks(&self, mapping: &Mapping) -> Picks {
        let mut picks = Picks::default();
        let mut row = Vec::new();
        for (u, slots) in self.options.enumerate() {
            let need = self.need[u] as usize;
            let slot_of = |resource| {
                let at = slots.binary_search_by_key(resource, |&s| self.resources[self.owner[s]]);
                at.ok().map(|at| slots[at])
            };
            row.clear();
            row.extend(mapping[self.requests[u]].iter().filter_map(slot_of));
            if row.len() < need {
                let unused = slots.iter().filter(|slot| !row.contains(slot));
                let mut others: Vec<_> = unused.map(|&slot| (self.alone(slot), slot)).collect();
                others.sort_by(|a, b| a.0.total_cmp(&b.0));
                row.extend(others.into_iter().map(|(_, slot)| slot));
            }
            picks.push(row[..need].iter().copied());
        }
        picks
    }

    /// The mapping of the whole problem that completes the settled choices with `picks`.
    pub fn mapping(&self, picks: &[Slot]) -> Mapping {
        let picked = picks.iter().map(|&slot| self.choice(slot));
        let choices = self.settled.iter().copied().chain(picked);
        let mut mapping = Rows::grouped(self.all_requests, choices);
        if mapping.items().len() > self.all_requests {
            mapping.ids().for_each(|u| mapping[u].sort_unstable());
        }
        mapping
    }
}
