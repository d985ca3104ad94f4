//! Scenarios, seen from one resource.
//!
//! A trace is a scenario cut down to the resource's members. Equal traces merge, and a trace of one member is a plain
//! cost of that member.

mod flow;
mod refiner;
mod shares;

pub use flow::Flow;
pub use refiner::Refiner;
pub use shares::TraceShares;

use crate::model::Rows;

#[derive(Clone, Debug, Default)]
pub struct Traces {
    /// For each member, the probability that it arrives and no other member does.
    pub private: Vec<f64>,
    /// The probability of each trace of two or more members.
    pub weight: Vec<f64>,
    pub members: Rows<usize, u32>,
    /// For each member, the traces that hold it, ascending.
    pub within: Rows<usize, u32>,
}

impl Traces {
    pub fn chance(&self, member: usize) -> f64 {
        self.within[member]
            .iter()
            .fold(self.private[member], |sum, &t| sum + self.weight[t as usize])
    }

    pub fn value(&self, block: &[u32], refiner: &mut Refiner) -> f64 {
        let shared = refiner.union(&self.weight, block.iter().map(|&j| &self.within[j as usize]));
        block.iter().fold(shared, |sum, &j| sum + self.private[j as usize])
    }

    pub fn restricted(&self, keep: &[u32], given: &[u32], refiner: &mut Refiner) -> Self {
        let mut weight = self.weight.clone();
        given
            .iter()
            .flat_map(|&j| &self.within[j as usize])
            .for_each(|&t| weight[t as usize] = 0.0);
        let mut traces = refiner.refine(&weight, keep.iter().map(|&j| &self.within[j as usize]));
        traces
            .private
            .iter_mut()
            .zip(keep)
            .for_each(|(private, &j)| *private += self.private[j as usize]);
        traces
    }

    /// With a single trace the resource is simply open or closed.
    pub fn indecision(&self, usage: &[f32]) -> Option<(f64, f64)> {
        let &[weight] = &self.weight[..] else { return None };
        let open =
            self.members[0].iter().fold(0.0, |top: f64, &j| top.max(usage[j as usize].into()));
        Some((weight * open * (1.0 - open).max(0.0), open))
    }

    /// Pays for the single trace, or bars its members.
    pub fn split(&self, open: bool) -> (Self, f64, Vec<u32>) {
        let rest = Self {
            private: self.private.clone(),
            within: self.private.iter().map(|_| []).collect(),
            ..Self::default()
        };
        if open {
            (rest, self.weight[0], Vec::new())
        } else {
            (self.clone(), 0.0, self.members[0].to_vec())
        }
    }
}
