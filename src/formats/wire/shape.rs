//! What a declaration says about a value, as plain data.

use std::fmt;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

/// The key that says which type a tagged object has.
pub const TAG: &str = "type";

pub enum Shape {
    Text,
    /// A text of at least one byte and at most this many.
    BoundedText(usize),
    /// One of these texts.
    Word(fn() -> Vec<&'static str>),
    Flag,
    Number(Range),
    Whole {
        least: i128,
        most: i128,
    },
    List(&'static Shape),
    /// An object whose keys are the user's.
    Map(&'static Shape),
    OrNull(&'static Shape),
    /// Two shapes that no value has at once.
    Either(&'static Shape, &'static Shape),
    Object(&'static [Key]),
    /// An object whose [`TAG`] decides which of the keys it has.
    Tagged(&'static [Key], fn() -> Vec<Variant>),
    /// A component of the OpenAPI document.
    Named {
        name: &'static str,
        doc: &'static str,
        shape: &'static Shape,
    },
}

/// One field of an object.
pub struct Key {
    pub name: &'static str,
    pub doc: &'static str,
    pub presence: Presence,
    pub shape: Shape,
    pub default: fn() -> Option<serde_json::Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Required,
    Optional,
    /// Optional, and `null` is the same as leaving it out.
    Nullable,
}

/// One type of a tagged object.
pub struct Variant {
    pub name: &'static str,
    pub doc: &'static str,
    /// Its fields besides the tag, and whether it requires each.
    pub keys: &'static [(&'static str, Presence)],
}

/// The key of a struct's field, which may be a raw identifier such as `r#type`.
pub const fn key_name(field: &'static str) -> &'static str {
    if let [b'r', b'#', ..] = field.as_bytes() { field.split_at("r#".len()).1 } else { field }
}

/// The set of `names`, in which bit `i` stands for `keys[i]`.
pub const fn bits(keys: &[Key], names: &[&str]) -> u32 {
    let [name, others @ ..] = names else { return 0 };
    let mut index = 0;
    // `==` on strings is not available in constants.
    while !keys[index].name.eq_ignore_ascii_case(name) {
        index += 1;
        assert!(index < keys.len(), "the object has no such field");
    }
    1 << index | bits(keys, others)
}

/// The numbers that a field takes. It displays as the words after "must be".
#[derive(Clone, Copy)]
pub struct Range {
    pub low: Bound<f64>,
    pub high: Bound<f64>,
}

impl Range {
    pub const fn between(least: f64, most: f64) -> Self {
        Self { low: Included(least), high: Included(most) }
    }

    #[inline]
    pub fn contains(self, number: f64) -> bool {
        (self.low, self.high).contains(&number)
    }
}

impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // Unlike `Display`, `Debug` writes 1e100 with its exponent.
        let plain = |number: f64| format!("{number:?}").trim_end_matches(".0").to_owned();
        if let (Included(least), Included(most)) = (self.low, self.high) {
            return write!(out, "between {} and {}", plain(least), plain(most));
        }
        let side = |bound, included, excluded| match bound {
            Included(number) => Some(format!("{included} {}", plain(number))),
            Excluded(number) => Some(format!("{excluded} {}", plain(number))),
            Unbounded => None,
        };
        let sides = [side(self.low, "at least", "above"), side(self.high, "at most", "below")];
        out.write_str(&sides.into_iter().flatten().collect::<Vec<_>>().join(" and "))
    }
}
