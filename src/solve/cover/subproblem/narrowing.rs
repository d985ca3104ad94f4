//! Makes a smaller subproblem from a verdict on each slot.

use std::sync::Arc;

use rayon::prelude::*;

use super::{LocalRequest, LocalResource, Subproblem, all_members, chunk_length};
use crate::demand::{Restriction, Workspace};
use crate::model::{IdVec, Member, Slot};

/// With fewer slots, narrowing is too short a task to hand to other threads.
pub(super) const PARALLEL_SLOTS: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// The request will not use this slot.
    Drop,
    /// The slot stays open.
    Keep,
    /// The request will use this slot.
    Take,
}

pub type Fates = IdVec<Slot, Fate>;

impl Fate {
    pub fn keep_if(keep: bool) -> Self {
        if keep { Self::Keep } else { Self::Drop }
    }
}

impl Subproblem {
    /// The subproblem after these fates and all that they force. `None` if some request can no
    /// longer be served.
    pub fn decided(&self, mut fates: Fates) -> Option<Self> {
        for (u, slots) in self.options.enumerate() {
            let count = |fate| slots.iter().filter(|&&slot| fates[slot] == fate).count() as u32;
            let lacking = self.need[u].checked_sub(count(Fate::Take))?;
            let kept = count(Fate::Keep);
            let forced = match lacking {
                0 => Fate::Drop,
                _ if lacking == kept => Fate::Take,
                _ if lacking < kept => continue,
                _ => return None,
            };
            for &slot in slots {
                if fates[slot] == Fate::Keep {
                    fates[slot] = forced;
                }
            }
        }
        Some(self.narrowed(&fates))
    }

    /// The subproblem after exactly these fates. A request stays as long as it is in need, and has
    /// no slot kept once it is not.
    pub fn narrowed(&self, fates: &Fates) -> Self {
        let mut narrow = Self {
            settled: self.settled.clone(),
            constant: self.constant,
            all_requests: self.all_requests,
            ..Self::default()
        };
        let mut need = self.need.clone();
        // Often nothing is taken, and this scan is quicker than the loop.
        if fates.contains(&Fate::Take) {
            for slot in self.all_slots().filter(|&slot| fates[slot] == Fate::Take) {
                need[self.request(slot)] -= 1;
                narrow.settled.push(self.choice(slot));
                narrow.constant += self.linear[slot];
            }
        }
        let mut renumbered = IdVec::<LocalRequest, _>::filled(need.len(), LocalRequest::default());
        for (u, &need) in need.enumerate().filter(|&(_, &need)| need > 0) {
            renumbered[u] = narrow.requests.push(self.requests[u]);
            narrow.need.push(need);
        }
        let is_live =
            |&r: &LocalResource| self.by_member(r, fates).iter().any(|&f| f != Fate::Drop);
        let live: Vec<LocalResource> = self.resources.ids().filter(is_live).collect();
        let chunk = chunk_length(live.len(), self.slots() >= PARALLEL_SLOTS);
        let restrictions: Vec<_> = live
            .par_iter()
            .with_min_len(chunk)
            .with_max_len(chunk)
            .map_init(Workspace::default, |workspace, &r| self.restricted(r, fates, workspace))
            .collect();
        for (r, (restriction, paid)) in live.into_iter().zip(restrictions) {
            narrow.constant += self.cost[r] * paid;
            let kept = self.slots_of(r).filter(|&slot| fates[slot] == Fate::Keep);
            let members = kept.map(|slot| (renumbered[self.request(slot)], self.linear[slot]));
            narrow.push(self.resources[r], self.cost[r], restriction, members);
        }
        narrow.indexed()
    }

    /// The restriction of the members that `r` keeps, and `g` of those that it takes.
    fn restricted(
        &self,
        r: LocalResource,
        fates: &Fates,
        workspace: &mut Workspace,
    ) -> (Arc<Restriction>, f64) {
        let fates = self.by_member(r, fates);
        if fates.iter().all(|&fate| fate == Fate::Keep) {
            return (self.restrictions[r].clone(), 0.0);
        }
        let with = |wanted: Fate| -> Vec<Member> {
            let members = all_members(fates.len()).zip(fates);
            members.filter(|&(_, &fate)| fate == wanted).map(|(member, _)| member).collect()
        };
        let (restriction, paid) =
            self.restrictions[r].restricted(&with(Fate::Keep), &with(Fate::Take), workspace);
        (Arc::new(restriction), paid)
    }
}
