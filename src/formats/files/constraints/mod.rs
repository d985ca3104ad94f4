//! Adds to a job what its tables and flags say of costs, weights, room and pins.

mod capacities;
mod facts;
mod flags;

use foldhash::HashMap;
use serde_json::{Map, Value, json};

pub use self::facts::{Facts, read_requests, read_resources, resource_table};
pub use self::flags::ConstraintFlags;
use self::flags::LoadBalance;
use super::catalog::Catalog;
use super::context::Conversion;
use super::draft::Draft;
use super::origins::Lines;
use super::wording::{counted, listed};
use crate::formats::error::{InputError, quoted};
use crate::formats::write::to_json;
use crate::model::Kind;

/// What graph partitioners customarily allow.
const DEFAULT_IMBALANCE: f64 = 0.03;

/// `is_complete` says that the catalog has every request.
pub fn apply(
    draft: &mut Draft,
    catalog: &Catalog,
    is_complete: bool,
    conversion: &Conversion,
) -> Result<(), InputError> {
    let flags = &conversion.settings.constraints;
    let (resources, requests) =
        (std::mem::take(&mut draft.resources), std::mem::take(&mut draft.requests));
    for facts in &resources {
        set_fields(draft, resource_list(catalog.kind), facts, catalog.resources.names.len())?;
    }
    for facts in &requests {
        set_fields(draft, "clients", facts, catalog.requests.names.len())?;
    }
    set_problem_flags(draft, flags, catalog.kind)?;
    let is_from_json =
        draft.parts.contains_key("constraints") && !draft.origins.covers("/constraints");
    let mut constraints = draft.constraints()?;
    let given = constraints.clone();
    let mut added = capacities::capacities(&resources, &requests, catalog)?
        .into_iter()
        .map(|(capacity, file, line)| (capacity, file, Lines::One(line)))
        .collect::<Vec<_>>();
    let count = is_complete.then_some(catalog.requests.names.len());
    let levels = balances(draft, count, catalog.resources.names.len(), conversion);
    added.extend(
        levels.into_iter().map(|(capacity, flag)| (capacity, flag.to_owned(), Lines::Unknown)),
    );
    for (capacity, source, lines) in added {
        let list = constraints.entry("capacities").or_insert(Value::Null);
        if list.is_null() {
            *list = json!([]);
        }
        let Some(list) = list.as_array_mut() else { continue };
        draft.origins.add(format!("/constraints/capacities/{}", list.len()), source, lines);
        list.push(capacity);
    }
    requests.iter().for_each(|facts| add_ties(&mut constraints, draft, facts));
    for (key, flag, most) in
        [("max_open", "--max-open", flags.max_open), ("max_moves", "--max-moves", flags.max_moves)]
    {
        if let Some(most) = most {
            constraints.insert(key.to_owned(), most.into());
            draft.origins.add(format!("/constraints/{key}"), flag, Lines::Unknown);
        }
    }
    if flags.max_moves.is_some() && !draft.parts.contains_key("current") {
        return Err(InputError::invalid(
            "--max-moves needs today's mapping; give it with --current",
        ));
    }
    if catalog.kind == Kind::Placement && constraints.is_empty() && draft.origins.covers("/problem")
    {
        conversion.warn(
            "nothing limits the resources, so the cheapest will hold everything; \
             give them a capacity column, or --balance",
        );
    }
    if constraints != given {
        draft.parts.insert("constraints".to_owned(), to_json(&constraints));
        if !is_from_json {
            draft.origins.add("/constraints", "the constraints", Lines::Unknown);
        }
    }
    draft.is_unpriced &= resources.iter().all(|facts| facts.fields.is_empty());
    Ok(())
}

/// The problem's field that lists its resources.
fn resource_list(kind: Kind) -> &'static str {
    match kind {
        Kind::SetCover => "sets",
        Kind::Placement => "resources",
        Kind::FacilityLocation => "facilities",
        Kind::VertexCover => "vertices",
        Kind::EdgeCover | Kind::Multicut | Kind::SteinerTree => "edges",
    }
}

/// Writes a table's costs or weights into the entries of one of the problem's lists.
fn set_fields(
    draft: &mut Draft,
    list: &str,
    facts: &Facts,
    entries: usize,
) -> Result<(), InputError> {
    for (field, numbers) in &facts.fields {
        let numbers: HashMap<_, _> = facts.by_id(numbers)?.into_iter().collect();
        let (mut set, mut lacking) = (0, Vec::new());
        draft.amend(list, |entries| {
            for entry in entries.as_array_mut().into_iter().flatten() {
                let id = id_of(entry);
                match (numbers.get(&*id), entry.as_object_mut()) {
                    (Some(&number), Some(entry)) => {
                        entry.insert((*field).to_owned(), number.into());
                        set += 1;
                    }
                    (None, Some(entry)) if !entry.contains_key(*field) => lacking.push(quoted(&id)),
                    _ => {}
                }
            }
        })?;
        if set < numbers.len() {
            return Err(facts
                .context
                .error(format!("to be given a {field}, the problem must list its {list}")));
        }
        if !lacking.is_empty() && *field != "fixed_cost" {
            let (count, list) = (lacking.len(), listed(lacking));
            facts.context.warn(format!(
                "took 1 for the {field} of {count} of {entries} that have none: {list}"
            ));
        }
    }
    Ok(())
}

/// An entry's id as the job's reader has it.
fn id_of(entry: &Value) -> String {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    entry.get("id").map_or_else(|| format!("{}-{}", text(&entry["from"]), text(&entry["to"])), text)
}

fn set_problem_flags(
    draft: &mut Draft,
    flags: &ConstraintFlags,
    kind: Kind,
) -> Result<(), InputError> {
    for (field, flag, value, owner) in [
        ("max_copies", "--max-copies", flags.max_copies.map(Value::from), Kind::Placement),
        (
            "max_distance",
            "--max-distance",
            flags.max_distance.map(Value::from),
            Kind::FacilityLocation,
        ),
    ] {
        let Some(value) = value else { continue };
        if kind != owner {
            let (owner, kind) = (owner.name(), kind.name());
            return Err(InputError::invalid(format!(
                "{flag} is for {owner}, and this problem is {kind}"
            )));
        }
        draft.amend(field, |slot| *slot = value)?;
        draft.origins.add(format!("/problem/{field}"), flag, Lines::Unknown);
    }
    Ok(())
}

/// The capacities that `--parts`, `--balance` and `--balance-load` ask for, each with its flag.
fn balances(
    draft: &Draft,
    requests: Option<usize>,
    resources: usize,
    conversion: &Conversion,
) -> Vec<(Value, &'static str)> {
    let flags = &conversion.settings.constraints;
    let implied = || {
        conversion.note(format!("no --balance was given, so it is {}%", 100.0 * DEFAULT_IMBALANCE));
        DEFAULT_IMBALANCE
    };
    let (of_requests, of_load) = match flags.balance_load.unwrap_or(LoadBalance::Off) {
        LoadBalance::Off => (flags.balance.or_else(|| flags.parts.map(|_| implied())), None),
        LoadBalance::Instead => (None, Some(flags.balance.unwrap_or_else(implied))),
        LoadBalance::Within(share) => (flags.balance, Some(share)),
    };
    let weights = draft.vertices.as_ref().map_or(&[][..], |vertices| &vertices.weights);
    let by_number = |imbalance: f64| {
        if !weights.is_empty() {
            let sizes = (1..)
                .zip(weights)
                .map(|(vertex, &weight): (usize, _)| (vertex.to_string(), weight.into()));
            return json!({"name": "weight", "sizes": sizes.collect::<Map<_, _>>(), "imbalance": imbalance});
        }
        match requests.map(|count| (count.div_ceil(resources), count as f64 / resources as f64)) {
            // Requests are whole, so some resource must hold an even share rounded up.
            Some((least, even)) if (1.0 + imbalance) * even < least as f64 => {
                conversion.note(format!(
                    "a resource may hold {}, the fewest that can do",
                    counted(least, "request")
                ));
                json!({"name": "requests", "max": least})
            }
            _ => json!({"name": "requests", "imbalance": imbalance}),
        }
    };
    let by_load =
        |imbalance: f64| json!({"name": "load", "per": "arrival", "imbalance": imbalance});
    let levels =
        [(of_requests.map(by_number), "--balance"), (of_load.map(by_load), "--balance-load")];
    levels.into_iter().filter_map(|(capacity, flag)| Some((capacity?, flag))).collect()
}

fn add_ties(constraints: &mut Map<String, Value>, draft: &mut Draft, facts: &Facts) {
    for (key, rows) in &facts.ties {
        let tied = facts.ids().filter(|&(_, position)| !rows[position].is_empty());
        let (ties, lines): (Map<_, _>, _) = tied
            .map(|(id, at)| ((id.to_owned(), json!(rows[at])), (id.to_owned(), facts.line(at))))
            .unzip();
        match constraints.get_mut(*key) {
            Some(Value::Object(earlier)) => earlier.extend(ties),
            _ => _ = constraints.insert((*key).to_owned(), ties.into()),
        }
        draft.origins.add(format!("/constraints/{key}"), facts.context.name(), Lines::ByKey(lines));
    }
}
