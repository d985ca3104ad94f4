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
    table: HashTable<(Key, I)>,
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

/// A short name's bytes, lowest first, under its length; or a long name's hash, under all ones.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Key([u8; 16]);

/// A name this short is its own key, so finding it never touches the text, which would miss the
/// cache twice more.
const SHORT: usize = 15;
/// The length goes in the one byte that a short name cannot fill. It tells "a" from "a\0".
const LENGTH_SHIFT: usize = 8 * SHORT;

impl Key {
    #[inline]
    fn hash(self, hasher: &RandomState) -> u64 {
        hasher.hash_one(u128::from_le_bytes(self.0))
    }
}

#[inline]
fn chunk<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    *bytes[at..].first_chunk().expect("the name is long enough")
}

impl<I: Id> Names<I> {
    #[inline]
    fn key(&self, name: &str) -> Key {
        let bytes = name.as_bytes();
        let len = bytes.len();
        let byte = |at: usize| u128::from(bytes[at]) << (8 * at);
        let four = |at: usize| u128::from(u32::from_le_bytes(chunk(bytes, at))) << (8 * at);
        let eight = |at: usize| u128::from(u64::from_le_bytes(chunk(bytes, at))) << (8 * at);
        // Overlapping reads cover every length without a loop. Each byte is shifted to its own
        // place, so one that is read twice is OR-ed with itself.
        let packed = match len {
            0 => 0,
            1..4 => byte(0) | byte(len / 2) | byte(len - 1),
            4..8 => four(0) | four(len - 4),
            8..=SHORT => eight(0) | eight(len - 8),
            _ => u128::from(self.hasher.hash_one(name)) | u128::MAX << LENGTH_SHIFT,
        };
        Key((packed | (len as u128) << LENGTH_SHIFT).to_le_bytes())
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
        let hash = |&(key, _): &(Key, I)| key.hash(&self.hasher);
        self.table.insert_unique(hash(&entry), entry, hash);
        (id, true)
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<I> {
        let key = self.key(name);
        let same =
            |&(other, id): &(Key, I)| other == key && (name.len() <= SHORT || &self[id] == name);
        self.table.find(key.hash(&self.hasher), same).map(|&(_, id)| id)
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
        // All zeros, or with one letter somewhere.
        let spell = |length: usize, letter: usize| {
            (0..length).map(|at| if at == letter { 'a' } else { '\0' }).collect::<String>()
        };
        let all: Vec<String> = (0..=2 * SHORT)
            .flat_map(|length| (0..=length).map(move |letter| spell(length, letter)))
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
