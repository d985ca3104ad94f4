//! Users' ids, numbered in order of first appearance.

use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::ops::Index;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::Id;

/// A two-way table between names and dense indices, with all the text in one buffer.
#[derive(Clone, Debug)]
pub struct Names<I> {
    text: String,
    starts: Vec<u32>,
    table: HashTable<u32>,
    hasher: RandomState,
    index: PhantomData<fn(I)>,
}

impl<I> Default for Names<I> {
    fn default() -> Self {
        let (text, table, hasher) = Default::default();
        Self { text, starts: vec![0], table, hasher, index: PhantomData }
    }
}

#[inline]
fn slice<'a>(text: &'a str, starts: &[u32], index: usize) -> &'a str {
    &text[starts[index] as usize..starts[index + 1] as usize]
}

impl<I: Id> Names<I> {
    /// The index of `name`, and whether this call added it.
    pub fn insert(&mut self, name: &str) -> (I, bool) {
        if let Some(id) = self.get(name) {
            return (id, false);
        }
        let index = self.len();
        self.text.push_str(name);
        self.starts.push(self.text.len() as u32);
        let hash = |&index: &u32| self.hasher.hash_one(slice(&self.text, &self.starts, index as usize));
        self.table.insert_unique(hash(&(index as u32)), index as u32, hash);
        (I::new(index), true)
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<I> {
        let same = |&index: &u32| slice(&self.text, &self.starts, index as usize) == name;
        self.table.find(self.hasher.hash_one(name), same).map(|&index| I::new(index as usize))
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = I> + Clone + use<I> {
        (0..self.len()).map(I::new)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.ids().map(|id| &self[id])
    }
}

impl<I: Id> Index<I> for Names<I> {
    type Output = str;

    #[inline]
    fn index(&self, id: I) -> &str {
        slice(&self.text, &self.starts, id.index())
    }
}

impl<I: Id, S: AsRef<str>> FromIterator<S> for Names<I> {
    fn from_iter<T: IntoIterator<Item = S>>(all: T) -> Self {
        let mut names = Self::default();
        for name in all {
            names.insert(name.as_ref());
        }
        names
    }
}
