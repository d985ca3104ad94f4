//! Disjoint sets of indices.

use super::{Id, IdVec};

pub struct UnionFind<I> {
    parent: IdVec<I, I>,
    rank: IdVec<I, u8>,
}

impl<I: Id + PartialEq> UnionFind<I> {
    /// Each index in a set of its own.
    pub fn new(len: usize) -> Self {
        Self { parent: (0..len).map(I::new).collect(), rank: IdVec::filled(len, 0) }
    }

    /// The index that stands for the set of `id`.
    pub fn find(&mut self, mut id: I) -> I {
        while self.parent[id] != id {
            self.parent[id] = self.parent[self.parent[id]];
            id = self.parent[id];
        }
        id
    }

    /// Merges two sets. False if they were one already.
    pub fn union(&mut self, a: I, b: I) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return false;
        }
        let (lower, higher) = if self.rank[a] < self.rank[b] { (a, b) } else { (b, a) };
        self.parent[lower] = higher;
        self.rank[higher] += u8::from(self.rank[lower] == self.rank[higher]);
        true
    }

    /// For each index, the one that stands for its set.
    pub fn into_labels(mut self) -> IdVec<I, I> {
        self.parent.ids().map(|id| self.find(id)).collect()
    }
}
