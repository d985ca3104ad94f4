//! Reads answers back: mappings and certificates, to check, to evaluate or to start from.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::error::{InputError, quoted};
use super::lookup::Lookup;
use super::numbering::Numbering;
use super::place::Faults;
use super::schema::constraints::MappingBody;
use super::wire::Unread;
use super::{certificate, json, text};
use crate::model::{
    Certificate, Current, IdVec, Mapping, Names, Problem, Request, Resource, Stronger, WarmStart,
};
use crate::verify::check_mapping;

/// The parts of what `premap solve` prints, each still as JSON. Other fields are ignored.
#[derive(Deserialize)]
pub struct Answer {
    pub result: Option<Box<RawValue>>,
    pub mapping: Box<RawValue>,
    pub loads: Option<Box<RawValue>>,
    pub certificate: Option<Box<RawValue>>,
    /// For a log or a sampler: the distribution that was solved.
    pub distribution: Option<Box<RawValue>>,
}

impl Answer {
    pub fn read(bytes: &[u8]) -> Result<Self, InputError> {
        serde_json::from_str(&text::unicode(bytes)?).map_err(|error| {
            InputError::unreadable(format!("not an answer as `premap solve` prints it: {error}"))
        })
    }

    /// The keys of the mapping. What is wrong with it is for [`read_mapping`] to say.
    pub fn requests(&self) -> Names<Request> {
        let mut requests = Names::default();
        json::pass(self.mapping.get(), &Faults::default().root(), |value| {
            value.entries(|name, _| _ = requests.insert(name));
        });
        requests
    }
}

/// Reads `{request: [resource]}`, which must serve every request. It may break constraints.
pub fn read_mapping(problem: &Problem, bytes: &[u8]) -> Result<Mapping, InputError> {
    json::document(bytes, |value| mapping_within(problem, Unread::new(value)))
}

/// The certificate, and its `stronger` part.
pub fn read_certificate(
    problem: &Problem,
    bytes: &[u8],
) -> Result<(Certificate, Option<Stronger>), InputError> {
    json::document(bytes, |value| certificate::read(value, &mut Lookup::strict(Some(problem))))
}

/// Reads `{capacity: {resource: load}}`. A load that is left out is NaN.
pub fn read_loads(
    problem: &Problem,
    bytes: &[u8],
) -> Result<Vec<IdVec<Resource, f64>>, InputError> {
    let lookup = Lookup::strict(Some(problem));
    json::document(bytes, |value| Some(lookup.by_capacity(Unread::new(value), f64::NAN)))
}

/// Reads an earlier job's answer, without the requests and resources that `problem` no longer has.
/// The certificate only speeds the solver up, so one that is missing or does not fit is left out.
pub fn read_warm_start(
    problem: &Problem,
    mapping: &[u8],
    certificate: &[u8],
) -> Result<WarmStart, InputError> {
    let lookup = || Lookup::lenient(problem);
    let Current { mapping, listed: known } =
        json::document(mapping, |value| partial_mapping(Unread::new(value), lookup()))?;
    let read = json::document(certificate, |value| certificate::read(value, &mut lookup()));
    let certificate = read.ok().map(|(certificate, _)| certificate);
    Ok(WarmStart { mapping, known, certificate })
}

fn partial_mapping(value: Unread<MappingBody>, mut lookup: Lookup) -> Option<Current> {
    let rows = lookup.rows(value)?;
    Some(Numbering::unchanged(lookup.request_count()).partial_mapping(&rows))
}

/// Like [`read_mapping`], for a mapping within another document.
pub(super) fn mapping_within(problem: &Problem, value: Unread<MappingBody>) -> Option<Mapping> {
    let at = value.at();
    let requests = &problem.requests;
    let Current { mapping, listed: known } = partial_mapping(value, Lookup::strict(Some(problem)))?;
    let mut missing = requests.ids().filter(|&request| !known[request]).peekable();
    if missing.peek().is_none()
        && let Err(unserved) = check_mapping(problem, &mapping)
    {
        let name = &requests[unserved.request];
        at.key(name).fault(format!(
            "the request {} is not served: {}",
            quoted(name),
            unserved.reason
        ));
    }
    for name in missing.map(|request| &requests[request]).take_while(|_| !at.halted()) {
        at.key(name).fault(format!("the request {} is not mapped", quoted(name)));
    }
    Some(mapping)
}
