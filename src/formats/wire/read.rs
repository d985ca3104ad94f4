//! Reads a value as its wire type says. Each method records its own faults, and then has no value.

use std::marker::PhantomData;
use std::ops::Bound;

use super::shape::{Presence, Range, TAG};
use super::types::{Fields, Flag, Id, List, Map, Number, OneOrEach, OrNull, Tagged, Whole, Word};
use crate::formats::error::unknown;
use crate::formats::json::{Value, repeated_key};
use crate::formats::place::Place;

/// A value that is declared as `T` and has not been read yet. If it is dropped, it is skipped.
pub struct Unread<'a, T> {
    value: Value<'a>,
    declared: PhantomData<T>,
}

impl<'a, T> Unread<'a, T> {
    #[inline]
    pub fn new(value: Value<'a>) -> Self {
        Self { value, declared: PhantomData }
    }

    #[inline]
    pub fn at(&self) -> &'a Place<'a> {
        self.value.at
    }

    /// For a wire type that has a way of its own to be read.
    pub fn untyped(self) -> Value<'a> {
        self.value
    }
}

impl Unread<'_, Id> {
    #[inline]
    pub fn id(self, take: impl FnMut(&Place, &str)) {
        self.value.id(take);
    }

    pub fn text(self) -> Option<String> {
        self.value.text()
    }
}

impl Unread<'_, Flag> {
    pub fn flag(self) -> Option<bool> {
        self.value.flag()
    }
}

impl<T: Number> Unread<'_, T> {
    #[inline]
    pub fn number(self) -> Option<f64> {
        self.within(T::RANGE)
    }

    /// Where the top of the range is one of the operator's limits.
    pub fn number_up_to(self, most: f64) -> Option<f64> {
        self.within(Range { high: Bound::Included(most), ..T::RANGE })
    }

    #[inline]
    fn within(self, range: Range) -> Option<f64> {
        let at = self.at();
        in_range(at, range, self.value.number()?)
    }
}

#[inline]
fn in_range(at: &Place, range: Range, number: f64) -> Option<f64> {
    if !range.contains(number) {
        out_of_range(at, range, number);
        return None;
    }
    Some(number)
}

#[cold]
fn out_of_range(at: &Place, range: Range, number: f64) {
    at.fault(format!("must be {range}, but is {number:?}"));
}

impl<T: Whole> Unread<'_, T> {
    pub fn whole(self) -> Option<T::Written> {
        self.whole_up_to(T::MOST)
    }

    /// Where the top of the range is one of the operator's limits.
    pub fn whole_up_to(self, most: T::Written) -> Option<T::Written> {
        let at = self.at();
        let whole = self.value.whole()?;
        let within =
            T::Written::try_from(whole).ok().filter(|whole| T::LEAST <= *whole && *whole <= most);
        if within.is_none() {
            at.fault(format!("must be between {} and {most}, but is {whole}", T::LEAST));
        }
        within
    }
}

impl<T: Word> Unread<'_, T> {
    pub fn word(self) -> Option<T> {
        let at = self.at();
        let word = self.value.text()?;
        let found = T::WORDS.iter().copied().find(|one| one.word() == word);
        if found.is_none() {
            at.fault(unknown(T::WHAT, &word, &T::words()));
        }
        found
    }
}

impl<T> Unread<'_, List<T>> {
    /// Whether it was a list.
    #[inline]
    pub fn list(self, mut each: impl FnMut(Unread<T>)) -> bool {
        self.value.list(|item| each(Unread::new(item)))
    }
}

impl Unread<'_, List<Id>> {
    /// Faster than [`list`](Self::list), for the lists that make up most of a large job.
    #[inline]
    pub fn ids(self, each: impl FnMut(&Place, &str)) -> bool {
        self.value.ids(each)
    }
}

impl<T> Unread<'_, Map<T>> {
    /// Whether it was an object. Finding a repeated key is left to the caller.
    #[inline]
    pub fn entries(self, mut each: impl FnMut(&str, Unread<T>)) -> bool {
        self.value.entries(|key, value| each(key, Unread::new(value)))
    }
}

impl<T: Number> Unread<'_, OneOrEach<T>> {
    /// The one number; or `None`, after handing over the entries if it was an object.
    pub fn one_or_each(self, mut each: impl FnMut(&str, Unread<T>)) -> Option<f64> {
        let at = self.at();
        let one = self.value.number_or_entries(|key, value| each(key, Unread::new(value)))?;
        in_range(at, T::RANGE, one)
    }
}

impl<'a, T> Unread<'a, OrNull<T>> {
    #[inline]
    pub fn or_null(self) -> Unread<'a, T> {
        Unread::new(self.value.or_null())
    }
}

impl<T: Fields> Unread<'_, T> {
    /// Hands over each field as it comes, and refuses keys that are unknown, repeated or missing.
    /// `None` if the value is not an object.
    #[inline]
    pub fn fields(self, mut each: impl FnMut(T::Field<'_>)) -> Option<Present<T>> {
        let at = self.at();
        let mut present = Present { bits: 0, object: PhantomData };
        let is_object = self.value.entries(|key, value| {
            let at = value.at;
            match T::field(key, value).filter(|&(index, _)| has_bit(T::ALLOWED, index)) {
                None => unknown_field::<T>(at, key),
                Some((index, _)) if has_bit(present.bits, index) => at.fault(repeated_key(key)),
                Some((index, field)) => {
                    present.bits |= 1 << index;
                    each(field);
                }
            }
        });
        if is_object && Present::<T>::REQUIRED & !present.bits != 0 {
            present.require(at, allowed_keys::<T>());
        }
        is_object.then_some(present)
    }
}

#[inline]
fn has_bit(bits: u32, index: usize) -> bool {
    bits >> index & 1 == 1
}

type Keys = Vec<(&'static str, Presence)>;

fn keys_among<T: Fields>(bits: u32) -> Keys {
    let chosen = T::KEYS.iter().enumerate().filter(|&(index, _)| has_bit(bits, index));
    chosen.map(|(_, key)| (key.name, key.presence)).collect()
}

fn allowed_keys<T: Fields>() -> Keys {
    keys_among::<T>(T::ALLOWED)
}

/// The order in which a message lists them.
fn required_first(mut keys: Keys) -> Vec<&'static str> {
    keys.sort_by_key(|&(_, presence)| presence != Presence::Required);
    keys.into_iter().map(|(name, _)| name).collect()
}

#[cold]
fn unknown_field<T: Fields>(at: &Place, key: &str) {
    at.fault(unknown("field", key, &required_first(allowed_keys::<T>())));
}

/// Which fields an object had.
pub struct Present<T> {
    /// Bit `i` stands for `T::KEYS[i]`.
    bits: u32,
    object: PhantomData<T>,
}

impl<T: Fields> Present<T> {
    const REQUIRED: u32 = {
        let mut bits = 0;
        let mut index = 0;
        while index < T::KEYS.len() {
            if matches!(T::KEYS[index].presence, Presence::Required) {
                bits |= 1 << index;
            }
            index += 1;
        }
        bits
    };

    #[cold]
    fn require(&self, at: &Place, keys: Keys) {
        let given = keys_among::<T>(self.bits);
        for (name, presence) in keys {
            if presence == Presence::Required && !given.iter().any(|&(key, _)| key == name) {
                at.key(name).fault(format!("the field {name:?} is missing"));
            }
        }
    }
}

impl<T: Tagged> Present<T> {
    /// Refuses the fields that the type `tag` does not take, and asks for those that it requires.
    pub fn check_against(&self, at: &Place, tag: T::Tag) {
        let variant = T::variant(tag);
        let names = required_first(variant.keys.to_vec());
        for (name, _) in keys_among::<T>(self.bits) {
            if name != TAG && !names.contains(&name) {
                at.key(name).fault(format!(
                    "{} has no field {name:?}; its fields are: {}",
                    variant.name,
                    names.join(", ")
                ));
            }
        }
        self.require(at, variant.keys.to_vec());
    }
}
