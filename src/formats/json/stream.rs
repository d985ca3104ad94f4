//! Drives `serde_json`, offering each value to the caller as the parser reaches it.

use std::borrow::Cow;
use std::fmt;

use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor,
};

use crate::formats::error::{InputErrorKind, quoted};
use crate::formats::limits::MAX_AMOUNT;
use crate::formats::place::Place;

/// A sign and the 20 digits of the largest `u64`.
const INTEGER_BYTES: usize = 21;

/// A float such as `1e3` counts as whole below this, which an `i128` holds and no field allows.
const MAX_WHOLE_FLOAT: f64 = 1e30;

/// One pass over `text`.
pub fn pass(text: &str, root: &Place, mut read: impl FnMut(Value)) {
    let mut deserializer = serde_json::Deserializer::from_str(text);
    let offer = Offer { at: root, each: &mut read };
    if let Err(error) = offer.deserialize(&mut deserializer).and_then(|()| deserializer.end()) {
        halt_at(root, &error);
    }
}

#[cold]
fn halt_at(at: &Place, error: &dyn fmt::Display) {
    let cause = error.to_string();
    if cause.starts_with("number out of range") {
        at.halt(InputErrorKind::Invalid, format!("{cause}; numbers go up to {MAX_AMOUNT:e}"));
    } else {
        at.halt(InputErrorKind::Unreadable, format!("not valid JSON: {cause}"));
    }
}

/// A value that has not been read yet.
pub struct Value<'a> {
    pub at: &'a Place<'a>,
    nullable: bool,
    source: &'a mut dyn Source,
}

impl Value<'_> {
    /// Lets `null` stand for no value.
    pub fn or_null(self) -> Self {
        Self { nullable: true, ..self }
    }

    /// Whether the value had the wanted type.
    #[inline]
    pub(super) fn read(self, want: Want) -> bool {
        self.source.read(Reader { at: self.at, nullable: self.nullable, want })
    }
}

/// What the caller says that a value should be, and where it goes.
pub(super) enum Want<'a> {
    Id(&'a mut dyn FnMut(&Place, &str)),
    Ids(&'a mut dyn FnMut(&Place, &str)),
    Number(&'a mut Option<f64>),
    Whole(&'a mut Option<i128>),
    Flag(&'a mut Option<bool>),
    List(&'a mut dyn FnMut(Value)),
    Object(&'a mut dyn FnMut(&str, Value)),
    NumberOrObject(&'a mut Option<f64>, &'a mut dyn FnMut(&str, Value)),
}

/// Hides the deserializer's type, so that callers can be plain closures.
trait Source {
    fn read(&mut self, reader: Reader) -> bool;
}

struct Pending<'de, D: Deserializer<'de>> {
    unread: Option<D>,
    error: Option<D::Error>,
}

impl<'de, D: Deserializer<'de>> Source for Pending<'de, D> {
    fn read(&mut self, reader: Reader) -> bool {
        let outcome =
            self.unread.take().map_or(Ok(false), |deserializer| reader.deserialize(deserializer));
        outcome.map_err(|error| self.error = Some(error)).unwrap_or(false)
    }
}

/// Hands the next value to the caller, and skips it if the caller leaves it.
struct Offer<'a, F> {
    at: &'a Place<'a>,
    each: F,
}

impl<'de, F: FnOnce(Value)> DeserializeSeed<'de> for Offer<'_, F> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        let mut pending = Pending { unread: Some(deserializer), error: None };
        (self.each)(Value { at: self.at, nullable: false, source: &mut pending });
        match pending.unread {
            Some(unread) => IgnoredAny::deserialize(unread).map(|IgnoredAny| ()),
            None => pending.error.map_or(Ok(()), Err),
        }
    }
}

struct Reader<'a, 'w> {
    at: &'a Place<'a>,
    nullable: bool,
    want: Want<'w>,
}

impl<'de> DeserializeSeed<'de> for Reader<'_, '_> {
    type Value = bool;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        let at = self.at;
        let matched = deserializer.deserialize_any(self).inspect_err(|error| halt_at(at, error))?;
        if at.halted() { Err(de::Error::custom("halted")) } else { Ok(matched) }
    }
}

impl Reader<'_, '_> {
    #[cold]
    fn mismatch<E>(&self, found: &str) -> Result<bool, E> {
        let wanted = match self.want {
            Want::Id(_) => "a string",
            Want::Ids(_) => "a list of ids",
            Want::Number(_) => "a number",
            Want::Whole(_) => "a whole number",
            Want::Flag(_) => "true or false",
            Want::List(_) => "a list",
            Want::Object(_) => "an object",
            Want::NumberOrObject(..) => "a number or an object",
        };
        self.at.fault(format!("expected {wanted}, found {found}"));
        Ok(false)
    }

    #[inline]
    fn integer<E>(self, negative: bool, size: u64) -> Result<bool, E> {
        match self.want {
            Want::Id(take) => take(self.at, decimal(negative, size, &mut [0; INTEGER_BYTES])),
            Want::Number(slot) | Want::NumberOrObject(slot, _) => {
                *slot = Some(if negative { -(size as f64) } else { size as f64 })
            }
            Want::Whole(slot) => {
                *slot = Some(if negative { -i128::from(size) } else { size.into() })
            }
            _ => return self.mismatch("a number"),
        }
        Ok(true)
    }
}

/// Formats an integer without allocating, since a log may hold millions of integer ids.
fn decimal(negative: bool, mut size: u64, buffer: &mut [u8; INTEGER_BYTES]) -> &str {
    let digits = size.checked_ilog10().unwrap_or(0) as usize + 1;
    buffer[0] = b'-';
    for digit in buffer[1..=digits].iter_mut().rev() {
        *digit = b'0' + (size % 10) as u8;
        size /= 10;
    }
    str::from_utf8(&buffer[usize::from(!negative)..=digits]).expect("digits are ASCII")
}

impl<'de> Visitor<'de> for Reader<'_, '_> {
    type Value = bool;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<bool, E> {
        if self.nullable { Ok(false) } else { self.mismatch("null") }
    }

    fn visit_bool<E>(self, flag: bool) -> Result<bool, E> {
        let Want::Flag(slot) = self.want else { return self.mismatch(&flag.to_string()) };
        *slot = Some(flag);
        Ok(true)
    }

    fn visit_u64<E>(self, number: u64) -> Result<bool, E> {
        self.integer(false, number)
    }

    fn visit_i64<E>(self, number: i64) -> Result<bool, E> {
        self.integer(number < 0, number.unsigned_abs())
    }

    fn visit_f64<E>(self, number: f64) -> Result<bool, E> {
        match self.want {
            Want::Number(slot) | Want::NumberOrObject(slot, _) => *slot = Some(number),
            Want::Whole(slot) if number.fract() == 0.0 && number.abs() < MAX_WHOLE_FLOAT => {
                *slot = Some(number as i128)
            }
            _ => return self.mismatch(&format!("the number {number:?}")),
        }
        Ok(true)
    }

    #[inline]
    fn visit_str<E>(self, text: &str) -> Result<bool, E> {
        let Want::Id(take) = self.want else {
            return self.mismatch(&format!("the string {}", quoted(text)));
        };
        take(self.at, text);
        Ok(true)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<bool, A::Error> {
        let mut places = (0..).map(|index| self.at.index(index));
        match self.want {
            Want::Ids(each) => {
                while let Some(at) = &places.next()
                    && items
                        .next_element_seed(Reader { at, nullable: false, want: Want::Id(each) })?
                        .is_some()
                {}
            }
            Want::List(each) => {
                while let Some(at) = &places.next()
                    && items.next_element_seed(Offer { at, each: &mut *each })?.is_some()
                {
                }
            }
            _ => return IgnoredAny.visit_seq(items).and_then(|_| self.mismatch("a list")),
        }
        Ok(true)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<bool, A::Error> {
        let (Want::Object(each) | Want::NumberOrObject(_, each)) = self.want else {
            return IgnoredAny.visit_map(entries).and_then(|_| self.mismatch("an object"));
        };
        while !self.at.halted()
            && let Some(Key(key)) = entries.next_key()?
        {
            entries.next_value_seed(Offer {
                at: &self.at.key(&key),
                each: |value: Value| each(&key, value),
            })?;
        }
        Ok(true)
    }
}

/// Borrowed from the document unless it has escapes.
#[derive(serde::Deserialize)]
#[serde(transparent)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);
