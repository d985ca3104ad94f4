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
    /// Where each name begins in `text`, and where the last ends.
    starts: Vec<u32>,
    /// Each name's key and index.
    table: HashTable<(u64, I)>,
    hasher: RandomState,
    index: PhantomData<fn(I)>,
}

impl<I> Default for Names<I> {
    fn default() -> Self {
        Self {
            text: String::new(),
            starts: vec![0],
            table: HashTable::new(),
            hasher: RandomState::default(),
            index: PhantomData,
        }
    }
}

/// A name this short is its own key, so finding it never touches the text.
const SHORT: usize = 7;
/// A short name's length goes in the one byte of its key that the name cannot fill. It tells "a"
/// from "a\0".
const LENGTH_SHIFT: usize = 8 * SHORT;
/// Set in the key of a long name. No short name's length reaches this bit, so the two never meet.
const HASHED: u64 = 1 << 63;

impl<I: Id> Names<I> {
    /// A short name's bytes, lowest first, under its length; or a long name's hash.
    #[inline]
    fn key(&self, name: &str) -> u64 {
        let bytes = name.as_bytes();
        let len = bytes.len();
        let word = |at: usize| {
            u64::from(u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]))
        };
        let byte = |at: usize| u64::from(bytes[at]) << (8 * at);
        // Overlapping reads cover every length without a loop. Each byte is shifted to its own
        // place, so one that is read twice is OR-ed with itself.
        let packed = match len {
            0 => 0,
            1..4 => byte(0) | byte(len / 2) | byte(len - 1),
            4..=SHORT => word(0) | word(len - 4) << (8 * (len - 4)),
            _ => return self.hasher.hash_one(name) | HASHED,
        };
        packed | (len as u64) << LENGTH_SHIFT
    }

    /// The index of `name`, and whether this call added it.
    pub fn insert(&mut self, name: &str) -> (I, bool) {
        if let Some(id) = self.get(name) {
            return (id, false);
        }
        let id = I::new(self.len());
        let entry = (self.key(name), id);
        self.text.push_str(name);
        self.starts.push(self.text.len() as u32);
        let hash = |&(key, _): &(u64, I)| self.hasher.hash_one(key);
        self.table.insert_unique(hash(&entry), entry, hash);
        (id, true)
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<I> {
        let key = self.key(name);
        let same =
            |&(other, id): &(u64, I)| other == key && (name.len() <= SHORT || &self[id] == name);
        self.table.find(self.hasher.hash_one(key), same).map(|&(_, id)| id)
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
        &self.text[self.starts[id.index()] as usize..self.starts[id.index() + 1] as usize]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_one_byte_or_in_length_stay_apart() {
        let spell = |length: usize, code: usize| {
            (0..length).map(|at| ['\0', 'a'][code >> at & 1]).collect::<String>()
        };
        let all: Vec<String> = (0..=10)
            .flat_map(|length| (0..1 << length).map(move |code| spell(length, code)))
            .collect();
        let names: Names<usize> = all.iter().collect();
        assert!(
            all.iter()
                .enumerate()
                .all(|(id, name)| names.get(name) == Some(id) && &names[id] == name)
        );
        assert_eq!(names.get("b"), None);
    }
}
