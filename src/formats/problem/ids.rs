//! Gives the ids in a problem's lists their indices, and keeps them in step after a fault.

use crate::formats::error::quoted;
use crate::formats::limits::{Cap, MAX_ID_BYTES};
use crate::formats::place::Place;
use crate::formats::wire::{self, List, Unread};
use crate::model::{Id, Names, Vertex};

/// Opens the stand-in for an id that is missing or a duplicate.
pub const FILLER: char = '\0';

/// The index of `name`, which is added if it is new.
#[inline]
pub fn intern<I: Id>(at: &Place, names: &mut Names<I>, name: &str) -> (I, bool) {
    if name.is_empty() || name.len() > MAX_ID_BYTES {
        at.fault(format!("an id must be 1 to {MAX_ID_BYTES} bytes long"));
    }
    names.insert(name)
}

/// Adds an id that must be new.
pub fn define<I: Id>(at: &Place, names: &mut Names<I>, name: &str) {
    if let (first, false) = intern(at, names, name) {
        at.fault(format!(
            "duplicate id {}: entry {} has it too; give each its own id",
            quoted(name),
            first.index()
        ));
    }
}

/// Makes `names` as long as its list, so that the entries after one with a faulty id keep their
/// indices.
pub fn pad<I: Id>(at: &Place, names: &mut Names<I>, entries: usize, cap: Cap) {
    at.admits(entries, cap);
    let mut filler = String::new();
    while names.len() < entries {
        filler = format!("{filler}{FILLER}{entries}");
        names.insert(&filler);
    }
}

/// A list of ids that must all differ.
pub fn read_list<I: Id>(value: Unread<List<wire::Id>>, cap: Cap) -> Option<Names<I>> {
    let mut names = Names::default();
    let mut count = 0;
    let is_list = value.list(|entry| {
        let at = entry.at();
        entry.id(|at, name| define(at, &mut names, name));
        count += 1;
        pad(at, &mut names, count, cap);
    });
    is_list.then_some(names)
}

/// Stands for an end of an edge or pair that could not be read; no valid id is empty.
pub fn unread_vertex(vertices: &mut Names<Vertex>) -> Vertex {
    vertices.insert("").0
}
