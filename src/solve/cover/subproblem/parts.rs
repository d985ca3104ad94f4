//! The parts of a subproblem that share no resource, and so can be solved apart.

use super::{Fate, Fates, LocalRequest, LocalResource, Subproblem};
use crate::demand::Workspace;
use crate::model::{Id, IdVec, Request, Rows, Slot, UnionFind};

/// Trying this many mappings of a part takes no longer than one node of a tree.
const MOST_TRIED: usize = 64;

impl Subproblem {
    /// The requests of each part, ascending.
    pub fn parts(&self) -> Rows<usize, LocalRequest> {
        let mut sets = UnionFind::new(self.requests.len());
        for members in self.members.iter() {
            members.iter().for_each(|&member| _ = sets.union(members[0], member));
        }
        let label = sets.into_labels();
        let mut number = IdVec::<LocalRequest, usize>::filled(label.len(), 0);
        let mut count = 0;
        for (leader, _) in label.enumerate().filter(|&(u, &label)| u == label) {
            number[leader] = count;
            count += 1;
        }
        Rows::grouped(count, label.ids().map(|u| (number[label[u]], u)))
    }

    /// The share of all slots that the largest part has.
    pub fn largest_part(&self) -> f64 {
        let slots = |part: &[LocalRequest]| part.iter().map(|&u| self.options[u].len()).sum();
        let most: usize = self.parts().iter().map(slots).max().unwrap_or(0);
        most as f64 / self.slots().max(1) as f64
    }

    /// Each part that has only a few mappings, settled at the cheapest.
    pub fn with_small_parts_solved(self) -> Self {
        let mut workspace = Workspace::default();
        let parts = self.parts();
        let solved = parts.iter().filter_map(|part| self.cheapest_of_few(part, &mut workspace));
        let picks: Vec<Slot> = solved.flatten().collect();
        if picks.is_empty() {
            return self;
        }
        let mut fates = Fates::filled(self.slots(), Fate::Keep);
        for pick in picks {
            self.options[self.request(pick)].iter().for_each(|&slot| fates[slot] = Fate::Drop);
            fates[pick] = Fate::Take;
        }
        self.narrowed(&fates)
    }

    fn cheapest_of_few(
        &self,
        part: &[LocalRequest],
        workspace: &mut Workspace,
    ) -> Option<Vec<Slot>> {
        let count = part.iter().try_fold(1, |count, &u| {
            let count = count * self.options[u].len();
            (self.need[u] == 1 && count <= MOST_TRIED).then_some(count)
        })?;
        // A mapping's number has a digit for each request.
        let picks_of = |mut number: usize| {
            let digit = |&u: &LocalRequest| {
                let slot = self.options[u][number % self.options[u].len()];
                number /= self.options[u].len();
                slot
            };
            let mut picks: Vec<Slot> = part.iter().map(digit).collect();
            picks.sort_unstable();
            picks
        };
        let costed = (0..count).map(picks_of).map(|picks| {
            let blocks = picks.chunk_by(|&a, &b| self.owner[a] == self.owner[b]);
            (blocks.map(|block| self.block_cost(block, workspace)).sum::<f64>(), picks)
        });
        costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, picks)| picks)
    }

    /// One part as a problem of its own, whose requests are numbered from 0, and each of its slots
    /// here.
    pub fn part(&self, requests: &[LocalRequest]) -> (Self, IdVec<Slot, Slot>) {
        let mut slots: Vec<Slot> =
            requests.iter().flat_map(|&u| &self.options[u]).copied().collect();
        slots.sort_unstable();
        let mut part = Self {
            requests: (0..requests.len()).map(Request::new).collect(),
            need: requests.iter().map(|&u| self.need[u]).collect(),
            all_requests: requests.len(),
            ..Self::default()
        };
        let member = |&slot: &Slot| {
            let position = requests.partition_point(|&u| u < self.request(slot));
            (LocalRequest::new(position), self.linear[slot])
        };
        for own in slots.chunk_by(|&a, &b| self.owner[a] == self.owner[b]) {
            let r: LocalResource = self.owner[own[0]];
            let restriction = self.restrictions[r].clone();
            part.push(self.resources[r], self.cost[r], restriction, own.iter().map(member));
        }
        (part.indexed(), slots.into())
    }
}
