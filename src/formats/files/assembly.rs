//! Reads a job's files in turn, each against the ids of those before it.

use serde_json::json;

use super::benchmarks::{self, Benchmark};
use super::catalog::{Catalog, Ids};
use super::context::{Context, Conversion};
use super::draft::Draft;
use super::format::{Format, format_named};
use super::parts::{joined, members};
use super::report::Part;
use super::source::{NamedFile, Source};
use super::wording::within;
use super::{Upload, constraints, demand, mapping, problems};
use crate::formats::error::InputError;
use crate::formats::limits::{Limits, PLACEMENT_RESOURCES};
use crate::formats::place::Faults;
use crate::formats::wire::Unread;
use crate::formats::write::to_json;
use crate::formats::{json, problem, text};
use crate::model::{Kind, Names};

pub fn is_json(source: &Source, format: Option<Format>) -> bool {
    format.map_or_else(|| source.looks_like_json(), |format| format == Format::Json)
}

pub fn assemble<'a>(
    upload: &Upload,
    conversion: &'a Conversion<'a>,
) -> Result<Draft<'a>, InputError> {
    let settings = conversion.settings;
    let (mut draft, demand) = read_main_file(upload, conversion)?;
    override_parts(&mut draft, upload.job.as_deref())?;
    let mut others = Others {
        demand,
        resources: upload.resources.as_ref(),
        requests: upload.requests.as_ref(),
        current: upload.current.as_ref(),
    };
    make_placement(&mut draft, &mut others.resources, conversion)?;
    if !draft.parts.contains_key("problem") {
        // The job's reader says what is missing.
        return Ok(draft);
    }
    for flag in settings.problem_flags().filter(|flag| !draft.flags_used.contains(flag)) {
        conversion.warn(format!("{flag} had no effect on this problem"));
    }
    // They need the problem's ids, and reading a large problem for nothing takes time.
    let has_facts = draft.resources.iter().chain(&draft.requests).any(|facts| !facts.is_empty());
    let is_placement = draft.origins.covers("/problem/resources");
    if has_facts || is_placement || !others.is_empty() || settings.constraints != Default::default()
    {
        others.read(&mut draft, conversion)?;
    }
    if draft.is_unpriced {
        conversion.warn("no facility has a cost, so each costs 1; --facility-cost sets another");
    }
    if !draft.parts.contains_key("distribution") {
        conversion.note("no demand was given, so every request always arrives");
        let certain = br#"{"type":"independent","probabilities":{},"default":1}"#;
        draft.put_json("distribution", certain.to_vec());
    }
    conversion.check_column_flags()?;
    Ok(draft)
}

/// Without a problem so far, `--parts` or the table of `resources` is one.
fn make_placement<'a>(
    draft: &mut Draft<'a>,
    resources: &mut Option<&NamedFile>,
    conversion: &'a Conversion<'a>,
) -> Result<(), InputError> {
    match (draft.parts.contains_key("problem"), conversion.settings.constraints.parts) {
        (true, None) => Ok(()),
        (true, Some(_)) => {
            Err(InputError::invalid("--parts makes the problem, so it cannot come with one"))
        }
        (false, Some(count)) => {
            within(count, PLACEMENT_RESOURCES)?;
            let parts: Vec<_> = (1..=count).map(|part| json!({"id": format!("P{part}")})).collect();
            draft.put(
                "problem",
                to_json(&json!({"type": "placement", "resources": parts})),
                "--parts",
            );
            Ok(())
        }
        (false, None) => match resources.take() {
            Some(file) => file.open(Part::Resources, conversion, |source, context| {
                problems::read_placement(source, draft, context)
            }),
            None if draft.vertices.is_some() => Err(InputError::invalid(
                "say into how many parts to split the hypergraph, with --parts N",
            )),
            None => Ok(()),
        },
    }
}

/// A file, and the part that it was given as.
type Given<'u> = (&'u NamedFile, Part);

/// What the first file holds, and the file of the demand. With `--parts` they may be the same.
fn read_main_file<'a, 'u>(
    upload: &'u Upload,
    conversion: &'a Conversion<'a>,
) -> Result<(Draft<'a>, Option<Given<'u>>), InputError> {
    let format = format_named(upload.format.as_deref())?;
    let demand = upload.demand.as_ref().map(|file| (file, Part::Demand));
    let Some(file) = &upload.problem else { return Ok((Draft::default(), demand)) };
    let may_be_demand = conversion.settings.constraints.parts.is_some() && demand.is_none();
    let draft = file.open(Part::Problem, conversion, |source, context| match format {
        _ if is_json(source, format) => from_json(source.text()?, may_be_demand),
        Some(Format::Benchmark(benchmark)) => benchmark.read(source.text()?, context).map(Some),
        None if may_be_demand => match source.text() {
            Ok(text) if benchmarks::opens_like_hmetis(text) => {
                read_hypergraph(text, context).map(Some)
            }
            _ => Ok(None),
        },
        None if let Some(draft) =
            source.text().ok().and_then(|text| benchmarks::detect(text, context)) =>
        {
            draft.map(Some)
        }
        _ => problems::read(source, format, upload.requests.is_some(), context).map(Some),
    })?;
    Ok(match draft {
        Some(draft) => (draft, demand),
        None => {
            conversion.forget_last_file();
            (Draft::default(), Some((file, Part::Problem)))
        }
    })
}

fn read_hypergraph<'a>(text: &str, context: Context<'a>) -> Result<Draft<'a>, InputError> {
    Benchmark::Hmetis.read(text, context).map_err(|mut error| {
        error.faults[0].detail.push_str(
            ". The file was read as an hMETIS hypergraph; if it holds baskets, give it as --demand",
        );
        error
    })
}

/// A whole job, or a problem alone; `None` for what can only be a distribution.
fn from_json<'a>(text: &str, may_be_demand: bool) -> Result<Option<Draft<'a>>, InputError> {
    let mut draft = Draft { parts: members(text.as_bytes())?, ..Draft::default() };
    if draft.parts.contains_key("type") && !draft.parts.contains_key("problem") {
        if may_be_demand {
            return Ok(None);
        }
        draft.parts = [("problem".to_owned(), joined(&draft.parts))].into();
    }
    Ok(Some(draft))
}

/// The fields of `job` replace the draft's; but its options do so one by one.
fn override_parts(draft: &mut Draft, job: Option<&[u8]>) -> Result<(), InputError> {
    for (key, mut value) in job.map(members).transpose()?.unwrap_or_default() {
        if key == "options"
            && let Some(Ok(mut options)) = draft.parts.get(&key).map(|json| members(json))
            && let Ok(overrides) = members(&value)
        {
            options.extend(overrides.into_iter().filter(|(_, value)| value != b"null"));
            value = joined(&options);
        }
        draft.put_json(&key, value);
    }
    Ok(())
}

fn catalog_of(draft: &Draft, limits: &Limits) -> Result<Catalog, InputError> {
    let faults = Faults::default();
    let mut problem = None;
    json::pass(&text::unicode(&draft.parts["problem"])?, &faults.root().key("problem"), |value| {
        problem = problem::read(Unread::new(value), limits)
    });
    let mut problem = faults.finish(problem).map_err(|error| draft.origins.locate(error))?;
    if let Some(vertices) = &draft.vertices {
        problem.requests =
            (1..=vertices.count).map(|vertex| vertex.to_string()).collect::<Names<_>>();
    }
    let (requests, resources) = (Ids::new(problem.requests), Ids::new(problem.resources));
    Ok(Catalog { kind: problem.kind, requests, resources })
}

/// The files that name the problem's ids.
struct Others<'u> {
    demand: Option<Given<'u>>,
    resources: Option<&'u NamedFile>,
    requests: Option<&'u NamedFile>,
    current: Option<&'u NamedFile>,
}

impl Others<'_> {
    fn is_empty(&self) -> bool {
        self.demand.is_none() && self.resources.or(self.requests).or(self.current).is_none()
    }

    fn read<'a>(
        self,
        draft: &mut Draft<'a>,
        conversion: &'a Conversion<'a>,
    ) -> Result<(), InputError> {
        let mut catalog = catalog_of(draft, conversion.limits)?;
        let was_open = catalog.requests.is_open;
        if let Some(file) = self.resources {
            let read =
                |source: &Source, context| constraints::read_resources(source, &catalog, context);
            draft.resources.push(file.open(Part::Resources, conversion, read)?);
        }
        if let Some(file) = self.requests {
            let read = |source: &Source, context| {
                constraints::read_requests(source, &mut catalog, context)
            };
            draft.requests.push(file.open(Part::Requests, conversion, read)?);
            // The table is then the catalogue, and what it lacks is unknown.
            catalog.requests.is_open &= conversion.settings.drop_unknown != Some(true);
        }
        if let Some(file) = self.current {
            file.open(Part::Current, conversion, |source, context| {
                let (json, lines) = mapping::read(source, &mut catalog, context)?;
                draft.put_json("current", json);
                lines
                    .into_iter()
                    .for_each(|lines| draft.origins.add("/current", context.name(), lines));
                Ok(())
            })?;
        }
        if let Some((file, part)) = self.demand {
            file.open(part, conversion, |source, context| {
                demand::read(source, &mut catalog.requests, draft, context)
            })?;
        }
        // JSON may name requests of an open placement that no table has.
        let is_complete = !was_open
            || ["distribution", "current", "constraints"].iter().all(|&key| {
                !draft.parts.contains_key(key) || draft.origins.covers(&format!("/{key}"))
            });
        if catalog.kind == Kind::Placement && is_complete {
            let requests = &catalog.requests.names;
            if requests.is_empty() {
                return Err(InputError::invalid(
                    "a placement needs things to place; give the orders with --demand",
                ));
            }
            if draft.vertices.is_some() || (was_open && self.requests.is_some()) {
                draft.amend("requests", |list| *list = requests.iter().collect())?;
            }
        }
        constraints::apply(draft, &catalog, is_complete, conversion)
    }
}
