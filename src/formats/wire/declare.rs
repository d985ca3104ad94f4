//! The macros that declare wire types.

/// A kind of number: `number!(Probability: Range::between(0.0, 1.0))`.
macro_rules! number {
    ($(#[$doc:meta])* $name:ident: $range:expr) => {
        $(#[$doc])*
        pub struct $name;

        const _: () = {
            use $crate::formats::wire::{Number, Shape, Wire};

            impl Wire for $name {
                type Written = f64;
                const SHAPE: Shape = Shape::Number(Self::RANGE);
            }

            impl Number for $name {
                const RANGE: $crate::formats::wire::Range = $range;
            }
        };
    };
}

/// A kind of whole number, up to the most that its type holds: `whole!(Count: usize, from 1)`.
macro_rules! whole {
    ($(#[$doc:meta])* $name:ident: $type:ty, from $least:expr) => {
        $(#[$doc])*
        pub struct $name;

        const _: () = {
            use $crate::formats::wire::{Shape, Whole, Wire};

            impl Wire for $name {
                type Written = $type;
                const SHAPE: Shape =
                    Shape::Whole { least: Self::LEAST as i128, most: Self::MOST as i128 };
            }

            impl Whole for $name {
                const LEAST: $type = $least;
                const MOST: $type = <$type>::MAX;
            }
        };
    };
}

/// An object. Each field is `required`, `optional` or `nullable`, and may have a default:
///
/// ```text
/// object! {
///     /// What OpenAPI says of the object.
///     struct SetBody, enum SetField {
///         /// What it says of the field.
///         optional Cost(cost): Amount = 1.0,
///     }
/// }
/// ```
///
/// The struct is the wire type, and what a writer fills in. The enum is what a reader matches on,
/// so a field that no reader handles does not compile. `SetBody::defaults()` has the defaults.
macro_rules! object {
    (
        $(#[doc = $doc:literal])*
        $(#[derive($($derive:ident),*)])?
        struct $body:ident, enum $field:ident {$(
            $(#[doc = $key_doc:literal])*
            $presence:ident $variant:ident($key:ident): $type:ty $(= $default:expr)?,
        )*}
    ) => {
        $(#[doc = $doc])*
        $(#[derive($($derive),*)])?
        #[allow(dead_code, reason = "some objects are only ever read")]
        pub struct $body {
            $(pub $key: $crate::formats::wire::presence!(type $presence $type),)*
        }

        $crate::formats::wire::fields! {
            $body, $field {$([$($key_doc)*] $presence $variant($key): $type $(= $default)?,)*}
        }

        const _: () = {
            use serde::ser::{Serialize, SerializeMap, Serializer};
            use $crate::formats::wire::{Fields, Shape, Wire, key_name, presence};

            impl Wire for $body {
                type Written = Self;
                const SHAPE: Shape = Shape::Named {
                    name: stringify!($body),
                    doc: concat!($($doc),*),
                    shape: &Shape::Object(Self::KEYS),
                };
            }

            impl Serialize for $body {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    let mut out = serializer.serialize_map(None)?;
                    $(if let Some(value) = presence!(given $presence self.$key) {
                        out.serialize_entry(key_name(stringify!($key)), value)?;
                    })*
                    out.end()
                }
            }
        };
    };
}

/// An object whose `type` decides which fields it has. Since `type` may come last, a key means the
/// same in every type: the fields are declared as in [`object!`], and each type lists those that
/// it takes. The types are the variants of an enum that has a method `name`.
macro_rules! tagged {
    (
        struct $body:ident, enum $field:ident {$(
            $(#[doc = $key_doc:literal])*
            $presence:ident $variant:ident($key:ident): $type:ty $(= $default:expr)?,
        )*}

        match $tag:ident as $what:literal {$(
            $(#[doc = $doc:literal])*
            $case:ident => [$($need:ident $member:ident),*],
        )*}
    ) => {
        #[allow(dead_code, reason = "some objects are only ever read")]
        pub struct $body {
            pub r#type: $tag,
            $(pub $key: $crate::formats::wire::presence!(type $presence $type),)*
        }

        $crate::formats::wire::fields! {
            $body, $field {
                [] required Type(r#type): $tag,
                $([$($key_doc)*] $presence $variant($key): $type $(= $default)?,)*
            }
        }

        const _: () = {
            use serde::ser::{Serialize, SerializeMap, Serializer};
            use $crate::formats::wire::{Fields, Shape, TAG, Tagged, Variant, Wire, Word, presence};

            impl $body {
                /// One of this type with no other field yet.
                #[allow(dead_code, reason = "some objects are only ever read")]
                pub fn of(r#type: $tag) -> Self {
                    Self { r#type, $($key: None),* }
                }
            }

            impl Wire for $body {
                type Written = Self;
                const SHAPE: Shape = Shape::Named {
                    name: stringify!($body),
                    doc: "",
                    shape: &Shape::Tagged(Self::KEYS, Self::variants),
                };
            }

            impl Wire for $tag {
                type Written = &'static str;
                const SHAPE: Shape = Shape::Word(Self::words);
            }

            impl Word for $tag {
                const WHAT: &'static str = $what;
                const WORDS: &'static [Self] = &[$(Self::$case),*];

                fn word(self) -> &'static str {
                    self.name()
                }
            }

            impl Tagged for $body {
                type Tag = $tag;

                fn variant(tag: $tag) -> Variant {
                    match tag {$(
                        $tag::$case => Variant {
                            name: tag.name(),
                            doc: concat!($($doc),*),
                            keys: &[$((stringify!($member), presence!($need))),*],
                        },
                    )*}
                }
            }

            impl Serialize for $body {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    let mut out = serializer.serialize_map(None)?;
                    out.serialize_entry(TAG, self.r#type.name())?;
                    match self.r#type {$(
                        $tag::$case => {$(
                            if let Some(value) = &self.$member {
                                out.serialize_entry(stringify!($member), value)?;
                            }
                        )*}
                    )*}
                    out.end()
                }
            }
        };
    };
}

/// What [`object!`] and [`tagged!`] share: the enum of fields, the table of keys and the defaults.
macro_rules! fields {
    ($body:ident, $field:ident {$(
        [$($doc:literal)*] $presence:ident $variant:ident($key:ident): $type:ty $(= $default:expr)?,
    )*}) => {
        pub enum $field<'a> {
            $($variant($crate::formats::wire::Unread<'a, $type>),)*
        }

        const _: () = {
            use $crate::formats::json::Value;
            use $crate::formats::wire::{Fields, Key, Presence, Unread, Wire, key_name, presence};

            /// Numbers the keys.
            enum Index {
                $($variant,)*
            }

            impl Fields for $body {
                type Field<'a> = $field<'a>;

                const KEYS: &'static [Key] = &[$(Key {
                    name: key_name(stringify!($key)),
                    doc: concat!($($doc),*),
                    presence: presence!($presence),
                    shape: <$type as Wire>::SHAPE,
                    default: || $crate::formats::wire::fields!(json $($default)?),
                }),*];

                #[inline]
                fn field<'a>(key: &str, value: Value<'a>) -> Option<(usize, $field<'a>)> {
                    $(if key == const { key_name(stringify!($key)) } {
                        let nullable = presence!($presence) == Presence::Nullable;
                        let value = Unread::new(if nullable { value.or_null() } else { value });
                        return Some((Index::$variant as usize, $field::$variant(value)));
                    })*
                    None
                }
            }

            assert!($body::KEYS.len() <= u32::BITS as usize, "a set of keys has a bit for each");

            $crate::formats::wire::fields!(defaults $body [] $($key: $type [$($default)?])*);
        };
    };

    (json) => { None };
    (json $default:expr) => { Some(serde_json::Value::from($default)) };

    // Gathers the fields that have a default between the first brackets, one at a time.
    (defaults $body:ident [$($found:tt)*] $key:ident: $type:ty [] $($rest:tt)*) => {
        $crate::formats::wire::fields!(defaults $body [$($found)*] $($rest)*);
    };
    (defaults $body:ident [$($found:tt)*] $key:ident: $type:ty [$default:expr] $($rest:tt)*) => {
        $crate::formats::wire::fields!(
            defaults $body [$($found)* $key: $type = $default,] $($rest)*
        );
    };
    (defaults $body:ident []) => {};
    (defaults $body:ident [$($key:ident: $type:ty = $default:expr,)+]) => {
        /// A default that no reader applies shows up as dead code here.
        pub struct Defaults {
            $(pub $key: <$type as Wire>::Written,)+
        }

        impl $body {
            #[inline]
            pub fn defaults() -> Defaults {
                Defaults { $($key: $default),+ }
            }
        }
    };
}

/// What the words `required`, `optional` and `nullable` come to.
macro_rules! presence {
    (required) => { $crate::formats::wire::Presence::Required };
    (optional) => { $crate::formats::wire::Presence::Optional };
    (nullable) => { $crate::formats::wire::Presence::Nullable };

    (type required $type:ty) => { <$type as $crate::formats::wire::Wire>::Written };
    (type $other:ident $type:ty) => { Option<<$type as $crate::formats::wire::Wire>::Written> };

    (given required $value:expr) => { Some(&$value) };
    (given $other:ident $value:expr) => { &$value };
}

pub(in crate::formats) use {fields, number, object, presence, tagged, whole};
