//! Finds the requests and resources that a demand, a constraint or an answer names.

use super::error::{quoted, suggestion};
use super::json::repeated_key;
use super::limits::Cap;
use super::numbering::{ByRequest, ListedRows};
use super::place::Place;
use super::problem::ids::intern;
use super::schema::constraints::MappingBody;
use super::wire::{Map, Number, Range, Unread, number};
use crate::model::{Id, IdVec, Names, Problem, Request, Resource, Vertex};

number!(AnyNumber: Range::between(f64::MIN, f64::MAX));

/// `{capacity: {resource: number}}`.
pub type ByCapacity = Map<Map<AnyNumber>>;

pub struct Lookup<'a> {
    /// Without one, because it was unreadable, everything but the ids is still checked.
    pub problem: Option<&'a Problem>,
    strangers: Strangers<'a>,
}

/// What becomes of an id that the problem lacks.
enum Strangers<'a> {
    Refused,
    PassedOver,
    /// A request joins these, and a resource is refused.
    Inferred(&'a mut Names<Request>, Cap),
}

impl<'a> Lookup<'a> {
    pub fn strict(problem: Option<&'a Problem>) -> Self {
        Self { problem, strangers: Strangers::Refused }
    }

    /// For the answer to an earlier job.
    pub fn lenient(problem: &'a Problem) -> Self {
        Self { problem: Some(problem), strangers: Strangers::PassedOver }
    }

    /// For a problem that does not list its requests. They are gathered in `requests`.
    pub fn inferring(problem: &'a Problem, requests: &'a mut Names<Request>, cap: Cap) -> Self {
        Self { problem: Some(problem), strangers: Strangers::Inferred(requests, cap) }
    }

    /// Those that are known so far.
    pub fn request_count(&self) -> usize {
        match &self.strangers {
            Strangers::Inferred(requests, _) => requests.len(),
            _ => self.problem.map_or(0, |problem| problem.requests.len()),
        }
    }

    pub fn resource_count(&self) -> usize {
        self.problem.map_or(0, |problem| problem.resources.len())
    }

    #[inline]
    pub fn request(&mut self, at: &Place, name: &str) -> Option<Request> {
        if let Strangers::Inferred(requests, cap) = &mut self.strangers {
            let (request, _) = intern(at, requests, name);
            return at.admits(requests.len(), *cap).then_some(request);
        }
        self.find(at, "request", &self.problem?.requests, name)
    }

    pub fn resource(&self, at: &Place, name: &str) -> Option<Resource> {
        self.find(at, "resource", &self.problem?.resources, name)
    }

    pub fn vertex(&self, at: &Place, name: &str) -> Option<Vertex> {
        self.find(at, "vertex", &self.problem?.network()?.vertices, name)
    }

    #[inline]
    fn find<I: Id>(&self, at: &Place, what: &str, names: &Names<I>, name: &str) -> Option<I> {
        let found = names.get(name);
        if found.is_none() && !matches!(self.strangers, Strangers::PassedOver) {
            let mend = suggestion(name, names.iter()).unwrap_or_default();
            at.fault(format!("the problem has no {what} {}{mend}", quoted(name)));
        }
        found
    }

    /// Reads an object keyed by request. Whether it was an object.
    pub fn by_request<T>(
        &mut self,
        value: Unread<Map<T>>,
        mut each: impl FnMut(&Self, Option<Request>, Unread<T>),
    ) -> bool {
        let mut keys = Keys::default();
        value.entries(|name, value| {
            let request = self.request(value.at(), name);
            each(self, request.filter(|&request| keys.admit(value.at(), name, request)), value);
        })
    }

    pub fn numbers<T: Number>(&mut self, value: Unread<Map<T>>) -> Option<ByRequest<f64>> {
        let mut numbers = Vec::new();
        let is_object =
            self.by_request(value, |_, request, value| numbers.extend(request.zip(value.number())));
        is_object.then_some(numbers)
    }

    /// Reads `{request: [resource]}`. A path keeps its order, and any other row is sorted.
    pub fn rows(&mut self, value: Unread<MappingBody>) -> Option<ListedRows> {
        let keeps_order = self.problem.is_some_and(Problem::maps_to_paths);
        let mut rows = ListedRows::default();
        let mut last_user = IdVec::filled(self.resource_count(), None);
        let is_object = self.by_request(value, |lookup, request, value| {
            let start = rows.pairs.len();
            value.ids(|at, name| match request.zip(lookup.resource(at, name)) {
                Some((_, r)) if std::mem::replace(&mut last_user[r], request) == request => {
                    at.fault(format!("the resource {} is listed twice", quoted(name)));
                }
                pair => rows.pairs.extend(pair),
            });
            if !keeps_order {
                rows.pairs[start..].sort_unstable();
            }
            rows.listed.extend(request);
        });
        is_object.then_some(rows)
    }

    /// For each of the problem's capacities, a number for each resource.
    pub fn by_capacity(
        &self,
        value: Unread<ByCapacity>,
        default: f64,
    ) -> Vec<IdVec<Resource, f64>> {
        let capacities = self.problem.map_or(&[][..], Problem::capacities);
        let names: Names<usize> = capacities.iter().map(|capacity| &capacity.name).collect();
        let mut all = vec![IdVec::filled(self.resource_count(), default); capacities.len()];
        let mut keys = Keys::default();
        value.entries(|name, value| {
            if let Some(index) = self.find(value.at(), "capacity", &names, name)
                && keys.admit(value.at(), name, index)
            {
                value.entries(self.resource_entries(&mut all[index]));
            }
        });
        all
    }

    /// What reads one entry of an object of numbers into `numbers`, which has every resource.
    pub fn resource_entries<T: Number>(
        &self,
        numbers: &mut IdVec<Resource, f64>,
    ) -> impl FnMut(&str, Unread<T>) {
        let mut keys = Keys::default();
        move |name, value| {
            let at = value.at();
            let resource = self.resource(at, name).filter(|&r| keys.admit(at, name, r));
            if let Some((resource, number)) = resource.zip(value.number()) {
                numbers[resource] = number;
            }
        }
    }
}

/// The keys that one object has had so far, by their indices.
#[derive(Default)]
struct Keys(Vec<bool>);

impl Keys {
    /// Whether the key is new; a fault if not.
    fn admit(&mut self, at: &Place, name: &str, id: impl Id) -> bool {
        self.0.resize(self.0.len().max(id.index() + 1), false);
        let is_repeated = std::mem::replace(&mut self.0[id.index()], true);
        if is_repeated {
            at.fault(repeated_key(name));
        }
        !is_repeated
    }
}
