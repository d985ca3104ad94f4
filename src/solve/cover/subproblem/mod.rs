//! What is left to decide of a covering problem.
//!
//! A slot is one option of one request. Slots are numbered by resource, then by request, and
//! requests and resources are numbered afresh in each subproblem, in their original order. The
//! presolved problem, an active set, a core and a node of the tree are all subproblems, each
//! narrowed from an earlier one.

mod narrowing;
mod parts;
mod picks;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use narrowing::{Fate, Fates};
pub use picks::Picks;

use crate::demand::{Restriction, Workspace};
use crate::model::{Id, IdVec, Member, Request, Resource, Rows, Slot, id_type};

id_type!(
    /// A request in the numbering of one subproblem.
    LocalRequest
);
id_type!(
    /// A resource in the numbering of one subproblem.
    LocalResource
);

/// What each request pays for each resource that it needs: the dual variables of the LP.
pub type Prices = IdVec<LocalRequest, f64>;

/// A pass reads each slot's request, resource and connection cost, and writes a result.
const WORK_PER_SLOT: usize = 4;
/// Threads take resources in this many chunks. The work is often bunched, since inputs come sorted
/// by cost, so there must be many more chunks than threads.
const CHUNKS: usize = 128;

#[derive(Clone, Default)]
pub struct Subproblem {
    pub requests: IdVec<LocalRequest, Request>,
    /// How many more resources each request needs.
    pub need: IdVec<LocalRequest, u32>,
    /// Each request's slots, ascending.
    pub options: Rows<LocalRequest, Slot>,
    pub resources: IdVec<LocalResource, Resource>,
    pub cost: IdVec<LocalResource, f64>,
    pub restrictions: IdVec<LocalResource, Arc<Restriction>>,
    /// Each resource's requests. An entry's position among all of them is its slot.
    pub members: Rows<LocalResource, LocalRequest>,
    /// Each slot's resource.
    pub owner: IdVec<Slot, LocalResource>,
    /// Each slot's expected connection cost.
    pub linear: IdVec<Slot, f64>,
    /// The choices already made, and what they cost.
    pub settled: Vec<(Request, Resource)>,
    pub constant: f64,
    /// How many requests the whole problem has.
    pub all_requests: usize,
}

/// How many of `resources` a thread takes at a time: all, unless the work is done `in_parallel`.
pub fn chunk_length(resources: usize, in_parallel: bool) -> usize {
    if in_parallel { resources / CHUNKS + 1 } else { resources + 1 }
}

/// The members of a resource that has `count` of them.
pub fn all_members(count: usize) -> impl Iterator<Item = Member> + Clone {
    (0..count).map(Member::new)
}

impl Subproblem {
    /// How many slots there are.
    pub fn slots(&self) -> usize {
        self.owner.len()
    }

    /// The work of one pass over the subproblem.
    pub fn size(&self) -> usize {
        let restrictions: usize = self.restrictions.iter().map(|own| own.size()).sum();
        restrictions + WORK_PER_SLOT * self.slots()
    }

    pub fn all_slots(&self) -> impl ExactSizeIterator<Item = Slot> + Clone + use<> {
        self.owner.ids()
    }

    /// A resource's slots, in the order of its members.
    #[inline]
    pub fn slots_of(
        &self,
        r: LocalResource,
    ) -> impl ExactSizeIterator<Item = Slot> + Clone + use<> {
        self.members.span(r).map(Slot::new)
    }

    /// The part of `by_slot` that belongs to the members of `r`.
    #[inline]
    pub fn by_member<'a, T>(&self, r: LocalResource, by_slot: &'a IdVec<Slot, T>) -> &'a [T] {
        let all: &[T] = by_slot;
        &all[self.members.span(r)]
    }

    #[inline]
    pub fn slot(&self, r: LocalResource, member: Member) -> Slot {
        Slot::new(self.members.span(r).start + member.index())
    }

    /// A slot's place among those of its resource.
    #[inline]
    pub fn member(&self, slot: Slot) -> Member {
        Member::new(slot.index() - self.members.span(self.owner[slot]).start)
    }

    #[inline]
    pub fn request(&self, slot: Slot) -> LocalRequest {
        self.members.items()[slot.index()]
    }

    /// A slot in the numbering of the whole problem.
    pub fn choice(&self, slot: Slot) -> (Request, Resource) {
        (self.requests[self.request(slot)], self.resources[self.owner[slot]])
    }

    /// What a slot costs if no undecided request shares its resource.
    pub fn alone(&self, slot: Slot) -> f64 {
        let r = self.owner[slot];
        self.linear[slot] + self.cost[r] * self.restrictions[r].chance(self.member(slot))
    }

    /// What it costs to take some slots of one resource; there is at least one.
    pub fn block_cost(&self, slots: &[Slot], workspace: &mut Workspace) -> f64 {
        let r = self.owner[slots[0]];
        let block: Vec<Member> = slots.iter().map(|&slot| self.member(slot)).collect();
        let linear: f64 = slots.iter().map(|&slot| self.linear[slot]).sum();
        self.cost[r] * self.restrictions[r].value(&block, workspace) + linear
    }

    /// What is left of a request's price for a slot's resource, after the connection is paid.
    #[inline]
    pub fn offer(&self, slot: Slot, prices: &Prices) -> f64 {
        prices[self.request(slot)] - self.linear[slot]
    }

    /// What the members of `r` offer it at `prices`.
    pub fn offers(&self, r: LocalResource, prices: &Prices, offers: &mut Vec<f64>) {
        offers.clear();
        offers.extend(self.slots_of(r).map(|slot| self.offer(slot, prices)));
    }

    /// The part of a bound that does not depend on separation.
    pub fn paid(&self, prices: &Prices) -> f64 {
        let priced = prices.iter().zip(self.need.iter());
        priced.fold(self.constant, |sum, (price, &need)| sum + price * f64::from(need))
    }

    /// The mean that an undecided request pays in a mapping of this cost.
    pub fn typical_price(&self, cost: f64) -> f64 {
        (cost - self.constant) / self.requests.len() as f64
    }

    /// Appends a resource with its members and their connection costs, unless it has none.
    pub fn push(
        &mut self,
        resource: Resource,
        cost: f64,
        restriction: Arc<Restriction>,
        members: impl Iterator<Item = (LocalRequest, f64)> + Clone,
    ) {
        if members.clone().next().is_none() {
            return;
        }
        let r = self.resources.push(resource);
        self.cost.push(cost);
        self.restrictions.push(restriction);
        self.members.push(members.clone().map(|(u, _)| u));
        for (_, linear) in members {
            self.linear.push(linear);
            self.owner.push(r);
        }
    }

    /// Finishes a subproblem after its last [`Self::push`].
    pub fn indexed(mut self) -> Self {
        let slots = self.members.items().iter().copied().zip(self.all_slots());
        self.options = Rows::grouped(self.requests.len(), slots);
        self
    }

    /// For each slot here, the same choice's slot in `other`. Both are sorted by resource and then
    /// by request, so one merge finds them all.
    pub fn slots_in(&self, other: &Self) -> IdVec<Slot, Option<Slot>> {
        let mut found = IdVec::filled(self.slots(), None);
        let mut their_resources = other.resources.enumerate().peekable();
        for (ours, resource) in self.resources.enumerate() {
            while their_resources.next_if(|&(_, earlier)| earlier < resource).is_some() {}
            let Some((theirs, _)) = their_resources.next_if(|&(_, same)| same == resource) else {
                continue;
            };
            let with_request = |slot| (slot, other.requests[other.request(slot)]);
            let mut their_slots = other.slots_of(theirs).map(with_request).peekable();
            for slot in self.slots_of(ours) {
                let request = self.requests[self.request(slot)];
                while their_slots.next_if(|&(_, earlier)| earlier < request).is_some() {}
                found[slot] = their_slots.next_if(|&(_, same)| same == request).map(|(at, _)| at);
            }
        }
        found
    }
}
