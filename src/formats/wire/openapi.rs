//! Shapes as OpenAPI schemas.

use std::ops::Bound::{Excluded, Included, Unbounded};

use serde_json::Value;
use utoipa::Number;
use utoipa::openapi::schema::{
    AdditionalProperties, ArrayBuilder, KnownFormat, ObjectBuilder, OneOfBuilder, Schema,
    SchemaFormat, SchemaType, Type,
};
use utoipa::openapi::{Ref, RefOr};

use super::shape::{Key, Presence, Range, Shape, TAG, Variant};

/// The components that a schema refers to, by name.
pub type Components = Vec<(String, RefOr<Schema>)>;

/// What is said of a value at the place where it is used.
#[derive(Default)]
struct Usage {
    doc: &'static str,
    nullable: bool,
    default: Option<Value>,
}

/// The schema itself, where elsewhere a named shape is only referred to.
pub fn definition(shape: &Shape, components: &mut Components) -> RefOr<Schema> {
    match *shape {
        Shape::Named { doc, shape, .. } => {
            schema(shape, Usage { doc, ..Usage::default() }, components)
        }
        _ => schema(shape, Usage::default(), components),
    }
}

fn schema(shape: &Shape, usage: Usage, components: &mut Components) -> RefOr<Schema> {
    let doc = description(usage.doc);
    let typed = |kind: Type| match usage.nullable {
        true => SchemaType::from_iter([kind, Type::Null]),
        false => SchemaType::new(kind),
    };
    let of = |kind| {
        let builder = ObjectBuilder::new().schema_type(typed(kind));
        builder.description(doc).default(usage.default.clone())
    };
    match *shape {
        Shape::Text => of(Type::String).into(),
        Shape::BoundedText(most) => {
            of(Type::String).min_length(Some(1)).max_length(Some(most)).into()
        }
        Shape::Word(words) => {
            let null = usage.nullable.then_some(Value::Null);
            let words = words().into_iter().map(Value::from).chain(null);
            of(Type::String).enum_values(Some(words)).into()
        }
        Shape::Flag => of(Type::Boolean).into(),
        Shape::Number(range) => number(of(Type::Number), range).into(),
        Shape::Whole { least, most } => whole(of(Type::Integer), least, most).into(),
        Shape::List(item) => {
            let list = ArrayBuilder::new().schema_type(typed(Type::Array)).description(doc);
            list.items(schema(item, Usage::default(), components)).into()
        }
        Shape::Map(value) => of(Type::Object)
            .additional_properties(Some(schema(value, Usage::default(), components)))
            .property_names(Some(ObjectBuilder::new().schema_type(Type::String).build()))
            .into(),
        Shape::OrNull(shape) => schema(shape, Usage { nullable: true, ..usage }, components),
        Shape::Either(one, other) => {
            let cases = [one, other].map(|case| schema(case, Usage::default(), components));
            let null = usage.nullable.then(|| ObjectBuilder::new().schema_type(Type::Null).into());
            let builder = OneOfBuilder::new().description(doc);
            Schema::from(cases.into_iter().chain(null).fold(builder, OneOfBuilder::item)).into()
        }
        Shape::Object(keys) => {
            let keys = keys.iter().map(|key| (key, key.presence));
            object(of(Type::Object), keys, components).into()
        }
        Shape::Tagged(keys, variants) => {
            let cases = variants().into_iter().map(|one| variant(&one, keys, components));
            Schema::from(cases.fold(OneOfBuilder::new(), OneOfBuilder::item)).into()
        }
        Shape::Named { name, .. } => {
            let defined = definition(shape, components);
            components.push((name.to_owned(), defined));
            let reference = Ref::builder().ref_location_from_schema_name(name).description(doc);
            if !usage.nullable {
                return reference.build().into();
            }
            let null = ObjectBuilder::new().schema_type(Type::Null);
            Schema::from(OneOfBuilder::new().item(reference.build()).item(null)).into()
        }
    }
}

fn description(doc: &str) -> Option<&str> {
    Some(doc.trim()).filter(|doc| !doc.is_empty())
}

fn object<'a>(
    mut builder: ObjectBuilder,
    keys: impl Iterator<Item = (&'a Key, Presence)>,
    components: &mut Components,
) -> ObjectBuilder {
    for (key, presence) in keys {
        let default =
            (key.default)().map(|value| value.as_f64().and_then(exact).map_or(value, Value::from));
        let usage = Usage { doc: key.doc, nullable: key.presence == Presence::Nullable, default };
        builder = builder.property(key.name, schema(&key.shape, usage, components));
        if presence == Presence::Required {
            builder = builder.required(key.name);
        }
    }
    builder.additional_properties(Some(AdditionalProperties::FreeForm(false)))
}

fn variant(variant: &Variant, keys: &[Key], components: &mut Components) -> ObjectBuilder {
    let declared = |name| keys.iter().find(|key| key.name == name).expect("`tagged!` checks this");
    let keys = variant.keys.iter().map(|&(name, presence)| (declared(name), presence));
    let tag = ObjectBuilder::new().schema_type(Type::String).enum_values(Some([variant.name]));
    let builder = ObjectBuilder::new().description(description(variant.doc));
    object(builder, keys, components).property(TAG, tag).required(TAG)
}

/// So that the document says 1 and not 1.0.
fn exact(number: f64) -> Option<i32> {
    Some(number as i32).filter(|&whole| f64::from(whole) == number)
}

/// An end as far out as `1e100` is left out, since YAML 1.1 parsers would read it as a string.
fn number(builder: ObjectBuilder, range: Range) -> ObjectBuilder {
    let end = |number: f64| {
        let has_exponent = format!("{number:?}").contains('e');
        (!has_exponent).then(|| exact(number).map_or(Number::Float(number), Number::from))
    };
    let builder = match range.low {
        Included(least) => builder.minimum(end(least)),
        Excluded(low) => builder.exclusive_minimum(end(low)),
        Unbounded => builder,
    };
    let builder = match range.high {
        Included(most) => builder.maximum(end(most)),
        Excluded(high) => builder.exclusive_maximum(end(high)),
        Unbounded => builder,
    };
    builder.format(Some(SchemaFormat::KnownFormat(KnownFormat::Double)))
}

/// An end that no signed 64-bit number holds is left out, since many tools could not read it.
fn whole(builder: ObjectBuilder, least: i128, most: i128) -> ObjectBuilder {
    let end = |number| isize::try_from(number).ok().map(Number::Int);
    let format = if i32::try_from(most).is_ok() { KnownFormat::Int32 } else { KnownFormat::Int64 };
    builder.format(Some(SchemaFormat::KnownFormat(format))).minimum(end(least)).maximum(end(most))
}
