//! A set of indices with insertion, removal and a random draw in constant time.

use crate::model::{Id, IdVec};

pub struct SparseSet<I> {
    items: Vec<I>,
    /// Where each index stands in `items`.
    place: IdVec<I, Option<u32>>,
}

impl<I: Id> SparseSet<I> {
    /// An empty set for the indices below `capacity`.
    pub fn new(capacity: usize) -> Self {
        Self { items: Vec::new(), place: IdVec::filled(capacity, None) }
    }

    #[inline]
    pub fn items(&self) -> &[I] {
        &self.items
    }

    #[inline]
    pub fn contains(&self, item: I) -> bool {
        self.place[item].is_some()
    }

    /// `item` must not be in the set.
    #[inline]
    pub fn insert(&mut self, item: I) {
        self.place[item] = Some(self.items.len() as u32);
        self.items.push(item);
    }

    #[inline]
    pub fn remove(&mut self, item: I) {
        let Some(place) = self.place[item].take() else { return };
        self.items.swap_remove(place as usize);
        if let Some(&moved) = self.items.get(place as usize) {
            self.place[moved] = Some(place);
        }
    }
}
