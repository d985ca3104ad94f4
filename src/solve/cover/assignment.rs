//! A complete choice of slots whose cost, and the cost of any single change to it, is always at hand.

use super::table::Table;
use crate::demand::BlockMarginals;
use crate::model::Rows;

#[derive(Clone)]
pub struct Assignment<'a> {
    pub table: &'a Table,
    pub picks: Rows<usize, u32>,
    pub cost: f64,
    /// How many requests each resource serves.
    pub served: Vec<u32>,
    pub work: usize,
    /// The moves `(from, to)` since the journal was last cleared.
    pub journal: Vec<(u32, u32)>,
    block_marginals: BlockMarginals,
    /// Each resource's cost times its block_marginals's factor.
    rate: Vec<f64>,
}

impl<'a> Assignment<'a> {
    pub fn new(table: &'a Table, picks: Rows<usize, u32>) -> Self {
        let mut block_marginals = BlockMarginals::default();
        table
            .restrictions
            .iter()
            .zip(table.members.iter())
            .for_each(|(restriction, members)| block_marginals.push(restriction, members.len()));
        let (served, rate) = (vec![0; table.resources.len()], table.cost.clone());
        let mut assignment = Self {
            table,
            picks,
            cost: table.constant,
            served,
            work: 0,
            journal: Vec::new(),
            block_marginals,
            rate,
        };
        for at in 0..assignment.picks.items().len() {
            assignment.flip(assignment.picks.items()[at] as usize);
        }
        assignment
    }

    /// What taking a free slot would add, or what leaving a taken one would save.
    #[inline]
    pub fn price(&self, slot: usize) -> f64 {
        self.table.linear[slot]
            + self.rate[self.table.owner[slot] as usize] * self.block_marginals.coefficient[slot]
    }

    #[inline]
    pub fn is_taken(&self, slot: usize) -> bool {
        self.block_marginals.inside[slot]
    }

    /// The pick whose leaving would save `request` the most.
    #[inline]
    pub fn dearest_pick(&self, request: usize) -> usize {
        match &self.picks[request] {
            [only] => *only as usize,
            picks => picks
                .iter()
                .map(|&slot| slot as usize)
                .max_by(|&a, &b| self.price(a).total_cmp(&self.price(b)))
                .unwrap_or(0),
        }
    }

    /// The cheapest free slot of `request` outside resource `barred`, and its price.
    #[inline]
    pub fn best_alternative(&mut self, request: usize, barred: u32) -> Option<(usize, f64)> {
        let mut best = (0, f64::INFINITY);
        self.work += 2 * self.table.options[request].len();
        for &slot in &self.table.options[request] {
            let (slot, price) = (slot as usize, self.price(slot as usize));
            if price < best.1 && !self.is_taken(slot) && self.table.owner[slot] != barred {
                best = (slot, price);
            }
        }
        best.1.is_finite().then_some(best)
    }

    fn flip(&mut self, slot: usize) {
        let (r, price) = (self.table.owner[slot] as usize, self.price(slot));
        self.work += 10 + self.block_marginals.flip(r, &self.table.restrictions[r], slot);
        self.rate[r] = self.table.cost[r] * self.block_marginals.factor[r];
        if self.is_taken(slot) {
            (self.cost, self.served[r]) = (self.cost + price, self.served[r] + 1);
        } else {
            (self.cost, self.served[r]) = (self.cost - price, self.served[r] - 1);
        }
    }

    fn replace(&mut self, from: usize, to: usize) {
        debug_assert!(
            self.is_taken(from)
                && !self.is_taken(to)
                && self.table.request(from) == self.table.request(to)
        );
        self.flip(from);
        self.flip(to);
        if let Some(pick) =
            self.picks[self.table.request(from)].iter_mut().find(|pick| **pick as usize == from)
        {
            *pick = to as u32;
        }
    }

    /// Moves a request from one of its picks to one of its free slots.
    pub fn shift(&mut self, from: usize, to: usize) {
        self.replace(from, to);
        self.journal.push((from as u32, to as u32));
    }

    /// Takes back all moves after the first `length` of the journal.
    pub fn undo_to(&mut self, length: usize) {
        while self.journal.len() > length
            && let Some((from, to)) = self.journal.pop()
        {
            self.replace(to as usize, from as usize);
        }
    }

    /// Gives `request` exactly the slots `wanted`.
    pub fn assign(&mut self, request: usize, wanted: &[u32]) {
        for &to in wanted {
            if !self.is_taken(to as usize)
                && let Some(&from) = self.picks[request].iter().find(|pick| !wanted.contains(pick))
            {
                self.shift(from as usize, to as usize);
            }
        }
    }

    pub fn assign_all(&mut self, picks: &Rows<usize, u32>) {
        picks.enumerate().for_each(|(request, wanted)| self.assign(request, wanted));
        self.work += picks.len();
        self.journal.clear();
    }

    /// Takes from `other` every group of differences that is an improvement by itself.
    ///
    /// Requests that differ are grouped by the resources that they touch. Groups share no resource, so their effects
    /// add up, and the result is at least as good as both.
    pub fn fuse(&mut self, other: &Rows<usize, u32>) {
        let owner = |slot: &u32| self.table.owner[*slot as usize];
        let differing: Vec<usize> = (0..other.len())
            .filter(|&u| other[u].iter().any(|&slot| !self.is_taken(slot as usize)))
            .collect();
        let mut groups =
            rustworkx_core::petgraph::unionfind::UnionFind::new(self.table.resources.len());
        for &u in &differing {
            for slot in self.picks[u].iter().chain(&other[u]) {
                groups.union(owner(&other[u][0]), owner(slot));
            }
        }
        let mut grouped: Vec<(u32, usize)> =
            differing.into_iter().map(|u| (groups.find_mut(owner(&other[u][0])), u)).collect();
        grouped.sort_unstable();
        self.work += other.len();
        for group in grouped.chunk_by(|a, b| a.0 == b.0) {
            let before = self.cost;
            self.journal.clear();
            group.iter().for_each(|&(_, u)| self.assign(u, &other[u]));
            if self.cost > before {
                self.undo_to(0);
            }
        }
        self.journal.clear();
    }
}
