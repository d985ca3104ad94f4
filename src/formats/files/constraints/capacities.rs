//! Pairs the resources' columns of room with the requests' columns of sizes.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::facts::{Facts, Measure};
use crate::formats::error::{InputError, quoted};
use crate::formats::files::catalog::Catalog;
use crate::formats::files::roles::{CAPACITY, Role, SIZE, has_word, words};
use crate::formats::files::wording::{counted, flag, listed};

const LOWER: &str = "min minimum";
const BOUNDS: [&str; 8] = ["min", "minimum", "max", "maximum", "capacity", "limit", "room", "unit"];

#[derive(Clone, Copy)]
struct Column<'f> {
    facts: &'f Facts<'f>,
    measure: &'f Measure,
}

impl<'f> Column<'f> {
    /// What is measured: "Max weight (kg)" and "Weight (kg)" have the same stem.
    fn stem(self) -> String {
        let mut words = words(&self.measure.header);
        words.retain(|word| !BOUNDS.contains(&&**word));
        words.join(" ")
    }

    fn title(self) -> String {
        quoted(&self.measure.header)
    }

    fn naming(self, role: &Role) -> String {
        flag("column", &format!("{}={}", role.name, self.measure.header))
    }

    fn numbers(self, role: &Role) -> Result<Map<String, Value>, InputError> {
        self.facts.context.reading().columns[self.measure.column].role.get_or_insert(role.name);
        let numbers = self.facts.by_id(self.measure.numbers.as_ref().map_err(Clone::clone)?)?;
        Ok(numbers.into_iter().map(|(id, number)| (id.to_owned(), number.into())).collect())
    }

    fn warn_unless_used(self, mend: &str) {
        let context = self.facts.context;
        if context.reading().columns[self.measure.column].role.is_none() {
            let ignoring = flag("ignore-column", &self.measure.header);
            context.warn(format!(
                "did not use {}; {mend}, and {ignoring} ends this warning",
                self.title()
            ));
        }
    }
}

/// The columns of the resources that measure one thing, and the requests' column for it.
#[derive(Default)]
struct Dimension<'f> {
    max: Option<Column<'f>>,
    min: Option<Column<'f>>,
    size: Option<Column<'f>>,
}

impl<'f> Dimension<'f> {
    fn limit(&self) -> Column<'f> {
        self.max.or(self.min).expect("a dimension is made for one of the two")
    }

    fn is_capacity(&self) -> bool {
        self.size.is_some() || self.limit().measure.is_stated
    }
}

/// A capacity as JSON, and the file and line of its header.
pub type Found = (Value, String, usize);

pub fn capacities<'f>(
    resources: &'f [Facts<'f>],
    requests: &'f [Facts<'f>],
    catalog: &Catalog,
) -> Result<Vec<Found>, InputError> {
    let columns = |tables: &'f [Facts]| -> Vec<Column<'f>> {
        let of =
            |facts: &'f Facts| facts.measures.iter().map(move |measure| Column { facts, measure });
        tables.iter().flat_map(of).collect()
    };
    let (limits, mut sizes) = (columns(resources), columns(requests));
    let mut dimensions = IndexMap::<String, Dimension>::new();
    for &column in &limits {
        let dimension = dimensions.entry(column.stem()).or_default();
        let slot = if has_word(&column.measure.header, LOWER) {
            &mut dimension.min
        } else {
            &mut dimension.max
        };
        if let Some(other) = slot.replace(column) {
            let both = format!("{} and {} limit the same thing", other.title(), column.title());
            return Err(column
                .facts
                .context
                .error(format!("{both}; leave one out with --ignore-column")));
        }
    }
    for (stem, dimension) in &mut dimensions {
        dimension.size =
            sizes.iter().rposition(|size| size.stem() == *stem).map(|at| sizes.remove(at));
    }
    pair_unlike(&mut dimensions, &mut sizes)?;
    let found = dimensions
        .values()
        .filter(|one| one.is_capacity())
        .map(|one| capacity(one, &sizes, catalog));
    let found = found.collect::<Result<_, _>>()?;
    for column in limits {
        let naming = column.naming(&CAPACITY);
        column.warn_unless_used(&format!(
            "it is a capacity if the table of --requests has the same header, or with {naming}"
        ));
    }
    for column in sizes {
        column.warn_unless_used("it is a size if the resources have a column with the same header");
    }
    Ok(found)
}

/// A bare "capacity" does not say what it measures. It goes with the one size that is left.
fn pair_unlike<'f>(
    dimensions: &mut IndexMap<String, Dimension<'f>>,
    sizes: &mut Vec<Column<'f>>,
) -> Result<(), InputError> {
    let is_named = sizes.iter().any(|size| size.measure.is_named);
    let is_wanted =
        |size: &Column| if is_named { size.measure.is_named } else { size.measure.is_stated };
    let wanted: Vec<_> = sizes.iter().copied().filter(is_wanted).collect();
    let mut single = dimensions.iter_mut().filter(|(stem, one)| {
        one.size.is_none() && one.is_capacity() && (is_named || stem.is_empty())
    });
    let (Some((_, dimension)), Some(&size)) = (single.next(), wanted.first()) else {
        return Ok(());
    };
    let limit = dimension.limit().title();
    if wanted.len() > 1 || single.next().is_some() {
        let titles = listed(wanted.iter().map(|size| size.title()));
        return Err(size.facts.context.error(format!(
            "line {}: cannot tell which of {titles} fills {limit}; give each size the header of \
             its capacity, or choose with a flag such as {}",
            size.facts.header_line,
            size.naming(&SIZE)
        )));
    }
    if !is_named {
        size.facts
            .context
            .warn(format!("took {} for what each request takes up of {limit}", size.title()));
    }
    dimension.size = Some(size);
    sizes.retain(|other| !std::ptr::eq(other.measure, size.measure));
    Ok(())
}

fn capacity(
    dimension: &Dimension,
    spare_sizes: &[Column],
    catalog: &Catalog,
) -> Result<Found, InputError> {
    let limit = dimension.limit();
    let context = limit.facts.context;
    let mut capacity = json!({"name": limit.measure.header});
    match dimension.size {
        Some(size) => {
            let sizes = size.numbers(&SIZE)?;
            let lacking = catalog.requests.names.iter().filter(|&id| !sizes.contains_key(id));
            if let count @ 1.. = lacking.clone().count() {
                let (requests, list) = (counted(count, "request"), listed(lacking.map(quoted)));
                size.facts.context.warn(format!(
                    "took 1 for the {} of {requests} with none: {list}",
                    size.title()
                ));
            }
            capacity["sizes"] = sizes.into();
        }
        None => {
            let remark = format!(
                "{} limits the number of requests, since they have no sizes for it",
                limit.title()
            );
            let is_count = limit.stem().is_empty()
                || has_word(&limit.stem(), "slots items skus products requests clients");
            if is_count && spare_sizes.is_empty() {
                context.note(remark)
            } else {
                context.warn(remark)
            }
        }
    }
    for (key, column) in [("max", dimension.max), ("min", dimension.min)] {
        let Some(column) = column else { continue };
        let limits = column.numbers(&CAPACITY)?;
        if let (count @ 1.., "max") =
            (catalog.resources.names.len().saturating_sub(limits.len()), key)
        {
            context.warn(format!(
                "there is no {}, and so no limit, for {}",
                column.title(),
                counted(count, "resource")
            ));
        }
        capacity[key] = limits.into();
    }
    Ok((capacity, context.name(), limit.facts.header_line))
}
