//! Reads JSON in one pass, with no tree in between.
//!
//! The caller is handed each [`Value`] and says what it should be. A value of the wrong type
//! becomes a fault at its pointer and reading goes on, so that one answer lists everything that is
//! wrong. A value that nobody asks for is skipped without recursion, so no document nests the
//! reader deeper than its schema.

mod stream;

use self::stream::Want;
pub use self::stream::{Value, pass};
use super::error::{InputError, quoted};
use super::place::{Faults, Place};
use super::text;

/// Reads a whole document with `read`, which returns `None` only after it has recorded a fault.
pub fn document<T>(
    bytes: &[u8],
    mut read: impl FnMut(Value) -> Option<T>,
) -> Result<T, InputError> {
    let faults = Faults::default();
    let mut outcome = None;
    pass(&text::unicode(bytes)?, &faults.root(), |value| outcome = read(value));
    faults.finish(outcome)
}

impl Value<'_> {
    /// A string, or an integer as its decimal string.
    pub fn id(self, mut take: impl FnMut(&Place, &str)) {
        self.read(Want::Id(&mut take));
    }

    pub fn ids(self, mut each: impl FnMut(&Place, &str)) -> bool {
        self.read(Want::Ids(&mut each))
    }

    pub fn text(self) -> Option<String> {
        let mut text = None;
        self.id(|_, found| text = Some(found.to_owned()));
        text
    }

    pub fn flag(self) -> Option<bool> {
        let mut flag = None;
        self.read(Want::Flag(&mut flag));
        flag
    }

    #[inline]
    pub fn number(self) -> Option<f64> {
        let mut number = None;
        self.read(Want::Number(&mut number));
        // Adding zero turns -0 into 0.
        Some(number? + 0.0)
    }

    pub fn whole(self) -> Option<i128> {
        let mut whole = None;
        self.read(Want::Whole(&mut whole));
        whole
    }

    pub fn list(self, mut each: impl FnMut(Value)) -> bool {
        self.read(Want::List(&mut each))
    }

    pub fn entries(self, mut each: impl FnMut(&str, Value)) -> bool {
        self.read(Want::Object(&mut each))
    }

    pub fn number_or_entries(self, mut each: impl FnMut(&str, Value)) -> Option<f64> {
        let mut number = None;
        self.read(Want::NumberOrObject(&mut number, &mut each));
        Some(number? + 0.0)
    }
}

pub fn repeated_key(key: &str) -> String {
    format!("the key {} is given twice; keep one", quoted(key))
}
