//! The kinds of wire type, and the types that any format needs.

use std::fmt::Display;
use std::marker::PhantomData;

use indexmap::IndexMap;

use super::shape::{Key, Range, Shape, Variant};
use crate::formats::json::Value;

pub trait Wire {
    /// What a writer fills in.
    type Written;
    const SHAPE: Shape;
}

pub trait Number {
    const RANGE: Range;
}

pub trait Whole: Wire<Written: TryFrom<i128> + PartialOrd + Display> {
    const LEAST: Self::Written;
    const MOST: Self::Written;
}

/// An enum whose values go by their names.
pub trait Word: Copy + 'static {
    /// As in "unknown metric".
    const WHAT: &'static str;
    const WORDS: &'static [Self];

    fn word(self) -> &'static str;

    fn words() -> Vec<&'static str> {
        Self::WORDS.iter().map(|one| one.word()).collect()
    }
}

/// An object with declared keys.
pub trait Fields {
    /// An enum with a variant for each key, which holds the unread value.
    type Field<'a>;
    const KEYS: &'static [Key];
    /// The [`bits`](super::bits) of the keys that may be given.
    const ALLOWED: u32 = u32::MAX;

    /// The field that `key` names, and its index among the keys.
    fn field<'a>(key: &str, value: Value<'a>) -> Option<(usize, Self::Field<'a>)>;
}

/// An object whose `type` decides which fields it has.
pub trait Tagged: Fields {
    type Tag: Word;

    fn variant(tag: Self::Tag) -> Variant;

    fn variants() -> Vec<Variant> {
        Self::Tag::WORDS.iter().map(|&tag| Self::variant(tag)).collect()
    }
}

/// A string, or an integer as its decimal string.
pub struct Id;

impl Wire for Id {
    type Written = String;
    const SHAPE: Shape = Shape::Text;
}

pub struct Flag;

impl Wire for Flag {
    type Written = bool;
    const SHAPE: Shape = Shape::Flag;
}

pub struct List<T>(PhantomData<T>);

impl<T: Wire> Wire for List<T> {
    type Written = Vec<T::Written>;
    const SHAPE: Shape = Shape::List(&T::SHAPE);
}

/// An object whose keys are the user's.
pub struct Map<T>(PhantomData<T>);

impl<T: Wire> Wire for Map<T> {
    type Written = IndexMap<String, T::Written>;
    const SHAPE: Shape = Shape::Map(&T::SHAPE);
}

/// One number for all of the user's keys, or an object with a number for each.
pub struct OneOrEach<T>(PhantomData<T>);

impl<T: Wire + Number> Wire for OneOrEach<T> {
    type Written = serde_json::Value;
    const SHAPE: Shape = Shape::Either(&T::SHAPE, &Map::<T>::SHAPE);
}

/// For an entry of a list or a map. A field is declared `nullable` instead.
pub struct OrNull<T>(PhantomData<T>);

impl<T: Wire> Wire for OrNull<T> {
    type Written = Option<T::Written>;
    const SHAPE: Shape = Shape::OrNull(&T::SHAPE);
}

/// The object `T` where only some of its keys make sense; `KEYS` are their [`bits`](super::bits).
pub struct Only<T, const KEYS: u32>(PhantomData<T>);

impl<T: Wire, const KEYS: u32> Wire for Only<T, KEYS> {
    type Written = T::Written;
    const SHAPE: Shape = T::SHAPE;
}

impl<T: Fields, const KEYS: u32> Fields for Only<T, KEYS> {
    type Field<'a> = T::Field<'a>;
    const KEYS: &'static [Key] = T::KEYS;
    const ALLOWED: u32 = KEYS;

    #[inline]
    fn field<'a>(key: &str, value: Value<'a>) -> Option<(usize, Self::Field<'a>)> {
        T::field(key, value)
    }
}
