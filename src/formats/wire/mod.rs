//! The means by which a JSON format is declared once, and then read, written and documented.
//!
//! A *wire type* is a Rust type that stands for a kind of JSON value, such as `List<Id>`. The
//! macros [`object!`] and [`tagged!`] make one for an object out of those of its fields. A reader
//! is handed an [`Unread`] value, which can be read only as its wire type says.

mod declare;
#[cfg(feature = "server")]
pub mod openapi;
mod read;
#[cfg_attr(not(feature = "server"), allow(dead_code, reason = "much of it is for OpenAPI"))]
mod shape;
mod types;

pub(super) use self::declare::{fields, number, object, presence, tagged, whole};
pub use self::read::Unread;
pub use self::shape::{Key, Presence, Range, Shape, TAG, Variant, bits, key_name};
pub use self::types::{
    Fields, Flag, Id, List, Map, Number, OneOrEach, Only, OrNull, Tagged, Whole, Wire, Word,
};
