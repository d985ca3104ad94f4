//! One resource's traces: `g(B)` is the weight of those that meet `B`.

use super::refiner::{Refinement, Refiner, Trace};
use crate::model::{Id, IdVec, Member, Rows};

#[derive(Clone, Debug, Default)]
pub struct Traces {
    /// For each member, the probability that it arrives and no other member does.
    pub private: IdVec<Member, f64>,
    /// The probability of each trace of two or more members.
    pub weight: IdVec<Trace, f64>,
    pub members: Rows<Trace, Member>,
    /// For each member, the traces that hold it, ascending.
    pub within: Rows<Member, Trace>,
}

impl Traces {
    /// `lists` gives, member by member, the scenarios that hold it, and `weight` is by scenario.
    /// The traces of a larger set of members serve as scenarios too.
    pub fn new<'a, S: Id + 'a>(
        weight: &[f64],
        lists: impl ExactSizeIterator<Item = &'a [S]> + Clone,
        refiner: &mut Refiner,
    ) -> Self {
        let Refinement { private, weight, within } = refiner.refine(weight, lists);
        Self { members: within.transposed(weight.len()), private, weight, within }
    }

    pub fn size(&self) -> usize {
        self.private.len() + self.members.items().len()
    }

    pub fn chance(&self, member: Member) -> f64 {
        self.within[member].iter().fold(self.private[member], |sum, &t| sum + self.weight[t])
    }

    pub fn value(&self, block: &[Member], refiner: &mut Refiner) -> f64 {
        let shared = refiner.union(&self.weight, block.iter().map(|&j| &self.within[j]));
        block.iter().fold(shared, |sum, &j| sum + self.private[j])
    }

    pub fn restricted(&self, keep: &[Member], given: &[Member], refiner: &mut Refiner) -> Self {
        let mut unpaid = self.weight.clone();
        for &trace in given.iter().flat_map(|&j| &self.within[j]) {
            unpaid[trace] = 0.0;
        }
        let mut traces = Self::new(&unpaid, keep.iter().map(|&j| &self.within[j]), refiner);
        for (private, &j) in traces.private.iter_mut().zip(keep) {
            *private += self.private[j];
        }
        traces
    }

    /// With a single trace the resource is simply open or closed.
    pub fn indecision(&self, usage: &[f32]) -> Option<(f64, f64)> {
        let &[weight] = &*self.weight else { return None };
        let usages = self.members[Trace(0)].iter().map(|j| f64::from(usage[j.index()]));
        let open = usages.fold(0.0, f64::max);
        Some((weight * open * (1.0 - open).max(0.0), open))
    }

    /// Pays for the single trace, or bars its members.
    pub fn split(&self, open: bool) -> (Self, f64, Vec<Member>) {
        if !open {
            return (self.clone(), 0.0, self.members[Trace(0)].to_vec());
        }
        let rest = Self {
            private: self.private.clone(),
            within: self.private.iter().map(|_| []).collect(),
            ..Self::default()
        };
        (rest, self.weight[Trace(0)], Vec::new())
    }
}
