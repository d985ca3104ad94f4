//! Reads answers back: mappings and certificates, to check, to evaluate or to start from.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::demand::{self, unknown_request};
use super::error::{InputError, quoted, suggestion};
use super::json::{self, repeated_key};
use super::limits::{Limits, MAX_AMOUNT};
use super::place::Place;
use super::schema::demand::DistributionBody;
use super::text;
use super::wire::{self, List, Map, Range, Unread, number, object};
use crate::model::{
    Certificate, Demand, Id, IdVec, Mapping, Problem, Request, Resource, Rows, Structure, WarmStart,
};
use crate::verify::check_mapping;

/// The product of two amounts.
const MAX_PRICE: f64 = MAX_AMOUNT * MAX_AMOUNT;

number!(Price: Range::between(-MAX_PRICE, MAX_PRICE));

/// `{request: [resource]}`.
type MappingBody = Map<List<wire::Id>>;

object! {
    struct EvaluationBody, enum EvaluationField {
        nullable Distribution(distribution): DistributionBody,
        nullable Mapping(mapping): MappingBody,
    }
}

object! {
    struct CoverCertificate, enum CoverField {
        required Prices(prices): Map<Price>,
    }
}

object! {
    struct NetworkCertificate, enum NetworkField {
        required Shares(shares): Map<Map<Price>>,
    }
}

/// The parts of what `premap solve` prints, each still as JSON. Other fields are ignored.
#[derive(Deserialize)]
pub struct Answer {
    pub result: Option<Box<RawValue>>,
    pub mapping: Box<RawValue>,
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
}

/// Reads `{request: [resource]}`, which must serve every request.
pub fn read_mapping(problem: &Problem, bytes: &[u8]) -> Result<Mapping, InputError> {
    let reader = AnswerReader { problem, strict: true };
    json::document(bytes, |value| reader.feasible_mapping(Unread::new(value)))
}

pub fn read_certificate(problem: &Problem, bytes: &[u8]) -> Result<Certificate, InputError> {
    json::document(bytes, |value| AnswerReader { problem, strict: true }.certificate(value))
}

/// Reads an earlier job's answer, without the requests and resources that `problem` no longer has.
/// The certificate only speeds the solver up, so one that is missing or does not fit is left out.
pub fn read_warm_start(
    problem: &Problem,
    mapping: &[u8],
    certificate: &[u8],
) -> Result<WarmStart, InputError> {
    let reader = AnswerReader { problem, strict: false };
    let (mapping, known) = json::document(mapping, |value| reader.mapping(Unread::new(value)))?;
    let certificate = json::document(certificate, |value| reader.certificate(value)).ok();
    Ok(WarmStart { mapping, known, certificate })
}

/// Reads `{"distribution"?, "mapping"?}`; an empty body gives neither.
pub fn read_evaluation(
    problem: &Problem,
    body: &[u8],
    limits: &Limits,
) -> Result<(Option<Demand>, Option<Mapping>), InputError> {
    if body.trim_ascii().is_empty() {
        return Ok((None, None));
    }
    json::document(body, |value| {
        let reader = AnswerReader { problem, strict: true };
        let mut demand = None;
        let mut mapping = None;
        Unread::<EvaluationBody>::new(value).fields(|field| match field {
            EvaluationField::Distribution(value) => {
                demand = demand::read(value, Some(problem), limits);
            }
            EvaluationField::Mapping(value) => mapping = reader.feasible_mapping(value),
        })?;
        Some((demand, mapping))
    })
}

struct AnswerReader<'a> {
    problem: &'a Problem,
    /// Whether a name that the problem lacks is a fault, or is passed over.
    strict: bool,
}

impl AnswerReader<'_> {
    fn resource(&self, at: &Place, name: &str) -> Option<Resource> {
        let found = self.problem.resources.get(name);
        if found.is_none() && self.strict {
            let mend = suggestion(name, self.problem.resources.iter()).unwrap_or_default();
            at.fault(format!("the problem has no resource {}{mend}", quoted(name)));
        }
        found
    }

    /// Reads an object keyed by request, and returns which requests it has.
    fn by_request<T>(
        &self,
        value: Unread<Map<T>>,
        mut each: impl FnMut(Request, Unread<T>),
    ) -> Option<IdVec<Request, bool>> {
        let requests = &self.problem.requests;
        let mut known = IdVec::filled(requests.len(), false);
        let is_object = value.entries(|name, value| match requests.get(name) {
            Some(request) if std::mem::replace(&mut known[request], true) => {
                value.at().fault(repeated_key(name))
            }
            Some(request) => each(request, value),
            None if self.strict => value.at().fault(unknown_request(name, requests)),
            None => {}
        });
        is_object.then_some(known)
    }

    fn mapping(&self, value: Unread<MappingBody>) -> Option<(Mapping, IdVec<Request, bool>)> {
        let mut pairs = Vec::new();
        let mut last_user = IdVec::filled(self.problem.resources.len(), None);
        let known = self.by_request(value, |request, value| {
            let start = pairs.len();
            value.ids(|at, name| match self.resource(at, name) {
                Some(resource) if last_user[resource].replace(request) == Some(request) => {
                    at.fault(format!("the resource {} is listed twice", quoted(name)));
                }
                found => pairs.extend(found.map(|resource| (request, resource))),
            });
            if !self.problem.maps_to_paths() {
                pairs[start..].sort_unstable();
            }
        })?;
        Some((Rows::grouped(known.len(), pairs.iter().copied()), known))
    }

    fn feasible_mapping(&self, value: Unread<MappingBody>) -> Option<Mapping> {
        let at = value.at();
        let requests = &self.problem.requests;
        let (mapping, known) = self.mapping(value)?;
        let mut missing = requests.ids().filter(|&request| !known[request]).peekable();
        if missing.peek().is_none()
            && let Err(unserved) = check_mapping(self.problem, &mapping)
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

    fn certificate(&self, value: json::Value) -> Option<Certificate> {
        let mut certificate = None;
        match self.problem.structure {
            Structure::Cover(_) => {
                let body = Unread::<CoverCertificate>::new(value);
                body.fields(|CoverField::Prices(value)| certificate = self.prices(value));
            }
            Structure::Network(_) => {
                let body = Unread::<NetworkCertificate>::new(value);
                body.fields(|NetworkField::Shares(value)| certificate = self.shares(value));
            }
        }
        certificate
    }

    fn prices(&self, value: Unread<Map<Price>>) -> Option<Certificate> {
        let mut prices = IdVec::filled(self.problem.requests.len(), 0.0);
        self.by_request(value, |request, value| prices[request] = value.number().unwrap_or(0.0))?;
        Some(Certificate::Prices(prices, Default::default()))
    }

    fn shares(&self, value: Unread<Map<Map<Price>>>) -> Option<Certificate> {
        let mut shares = Vec::new();
        let mut last_user = IdVec::filled(self.problem.resources.len(), None);
        let known = self.by_request(value, |request, value| {
            let start = shares.len();
            value.entries(|name, value| match self.resource(value.at(), name) {
                Some(edge) if last_user[edge].replace(request) == Some(request) => {
                    value.at().fault(repeated_key(name))
                }
                Some(edge) => shares.push((request, (edge, value.number().unwrap_or(0.0)))),
                None => {}
            });
            shares[start..].sort_unstable_by_key(|(_, (edge, _))| edge.index());
        })?;
        let positive = shares.iter().copied().filter(|&(_, (_, share))| share > 0.0);
        Some(Certificate::Shares(Rows::grouped(known.len(), positive)))
    }
}
