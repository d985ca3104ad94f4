//! Problems in which a request picks its resources from a list.

use std::borrow::Cow;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

use super::{Capacity, Constraints, Geography, Id, IdVec, Mapping, Request, Resource, Rows};

/// With copies, a scenario's cheapest cover is found exactly, over sets of resources as bit masks.
pub const MOST_RESOURCES_WITH_COPIES: usize = 16;

/// Set cover, multicover, vertex cover, edge cover, facility location and placement: a request
/// takes `need` of its choices.
#[derive(Clone, Debug)]
pub struct Cover {
    /// Each row is sorted by resource, without repeats, and has at least `need` entries.
    pub choices: Choices,
    /// At least 1.
    pub need: IdVec<Request, u32>,
    /// The distances were computed from coordinates, so they obey the triangle inequality.
    pub from_coordinates: bool,
    /// Above 1, a request takes up to this many resources, and a scenario pays for the cheapest
    /// set that holds all its requests. Only a placement under scenarios, with at most
    /// [`MOST_RESOURCES_WITH_COPIES`] resources, has copies.
    pub max_copies: u32,
    /// Paid in every scenario by each resource that serves anything. Empty if none has one.
    pub fixed_cost: IdVec<Resource, f64>,
    pub constraints: Constraints,
    has_distances: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Choice {
    pub resource: Resource,
    /// Paid whenever the request arrives, with `cost_per_distance` and the client's weight applied.
    pub distance: f64,
}

/// Each request's choices. A placement keeps one row for all its requests.
#[derive(Clone, Debug)]
pub struct Choices {
    /// With a geography the table may be too large to hold, so it is made only if it is indexed.
    rows: OnceLock<Rows<Request, Choice>>,
    geography: Option<Arc<Geography>>,
    requests: usize,
    shared: bool,
}

impl Choices {
    pub fn len(&self) -> usize {
        self.requests
    }

    /// The number of pairs of a request and one of its choices. With a geography, at most.
    pub fn count(&self) -> usize {
        match &self.geography {
            Some(geography) => self.requests.saturating_mul(geography.facilities.len()),
            None => self.rows().items().len() * if self.shared { self.requests } else { 1 },
        }
    }

    #[inline]
    fn rows(&self) -> &Rows<Request, Choice> {
        self.rows
            .get_or_init(|| self.geography.as_deref().map(Geography::table).unwrap_or_default())
    }

    /// One request's, without making the whole table.
    pub fn of(&self, request: Request) -> Cow<'_, [Choice]> {
        match &self.geography {
            Some(geography) => geography.choices(request).collect(),
            None => Cow::Borrowed(&self[request]),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Choice]> + Clone {
        self.enumerate().map(|(_, row)| row)
    }

    pub fn enumerate(&self) -> impl Iterator<Item = (Request, &[Choice])> + Clone {
        (0..self.requests).map(Request::new).map(|u| (u, &self[u]))
    }

    pub fn pairs(&self) -> impl Iterator<Item = (Request, &Choice)> + Clone {
        self.enumerate().flat_map(|(u, row)| row.iter().map(move |choice| (u, choice)))
    }
}

impl Index<Request> for Choices {
    type Output = [Choice];

    #[inline]
    fn index(&self, request: Request) -> &[Choice] {
        &self.rows()[if self.shared { Request(0) } else { request }]
    }
}

impl Cover {
    /// Without fixed costs, copies or constraints.
    pub fn new(
        choices: Rows<Request, Choice>,
        need: IdVec<Request, u32>,
        from_coordinates: bool,
    ) -> Self {
        Self {
            has_distances: choices.items().iter().any(|choice| choice.distance != 0.0),
            choices: Choices {
                requests: choices.len(),
                rows: choices.into(),
                geography: None,
                shared: false,
            },
            need,
            from_coordinates,
            max_copies: 1,
            fixed_cost: IdVec::default(),
            constraints: Constraints::default(),
        }
    }

    /// Facility location with too many pairs to list them lightly.
    pub fn located(geography: Geography, from_coordinates: bool) -> Self {
        let requests = geography.clients.len();
        let geography = Some(Arc::new(geography));
        Self {
            has_distances: true,
            choices: Choices { rows: OnceLock::new(), geography, requests, shared: false },
            ..Self::new(Rows::default(), IdVec::filled(requests, 1), from_coordinates)
        }
    }

    /// Only a plain cover has one. Code that can meet one should keep off [`Self::choices`].
    pub fn geography(&self) -> Option<&Geography> {
        self.choices.geography.as_deref()
    }

    /// Trades the geography for its table.
    pub fn list_choices(&mut self) {
        self.choices.rows();
        self.choices.geography = None;
    }

    /// No connection costs more.
    pub fn largest_distance(&self) -> f64 {
        match self.geography() {
            Some(geography) => geography.largest_cost(),
            None => self.choices.rows().items().iter().fold(0.0, |most, to| most.max(to.distance)),
        }
    }

    /// Any resource can hold any request.
    pub fn placement(requests: usize, resources: usize) -> Self {
        let row = (0..resources).map(|r| Choice { resource: Resource::new(r), distance: 0.0 });
        let mut cover = Self::new(Rows::from_iter([row]), IdVec::default(), false);
        cover.choices.shared = true;
        cover.set_placed_requests(requests);
        cover
    }

    /// For a placement that has no constraints yet.
    pub fn set_placed_requests(&mut self, requests: usize) {
        self.choices.requests = requests;
        self.need = IdVec::filled(requests, 1);
    }

    pub fn is_placement(&self) -> bool {
        self.choices.shared
    }

    pub fn has_distances(&self) -> bool {
        self.has_distances
    }

    pub fn has_copies(&self) -> bool {
        self.max_copies > 1
    }

    pub fn has_fixed_costs(&self) -> bool {
        self.fixed_cost.iter().any(|&cost| cost > 0.0)
    }

    /// Whether this is one of the paper's problems as it stands, so that its algorithms and their
    /// ratios apply.
    pub fn is_plain(&self) -> bool {
        !self.is_placement() && !self.has_fixed_costs() && self.constraints.is_empty()
    }

    /// `None` where the resource cannot serve the request.
    pub fn distance(&self, request: Request, resource: Resource) -> Option<f64> {
        if let Some(geography) = self.geography() {
            return geography.choice(request, resource).map(|choice| choice.distance);
        }
        let row = &self.choices[request];
        row.binary_search_by_key(&resource, |choice| choice.resource)
            .ok()
            .map(|at| row[at].distance)
    }

    pub fn fixed_cost_of(&self, resource: Resource) -> f64 {
        self.fixed_cost.get(resource.index()).copied().unwrap_or(0.0)
    }

    /// The most resources that `request` may have. The fewest is its `need`.
    pub fn most_resources(&self, request: Request) -> usize {
        self.need[request].max(self.max_copies) as usize
    }

    pub fn pins(&self, request: Request) -> &[Resource] {
        self.constraints.pinned.row_or_empty(request)
    }

    /// Whether pins and forbidden pairs leave one of the request's choices open to it.
    pub fn permits(&self, request: Request, resource: Resource) -> bool {
        let pins = self.pins(request);
        let has_free_pick = pins.len() < self.most_resources(request);
        (has_free_pick || pins.contains(&resource))
            && self.constraints.forbidden.row_or_empty(request).binary_search(&resource).is_err()
    }

    /// The choices that pins and forbidden pairs leave open.
    pub fn permitted(&self, request: Request) -> impl Iterator<Item = &Choice> + Clone {
        self.choices[request].iter().filter(move |choice| self.permits(request, choice.resource))
    }

    /// Whether `row`, which has no repeats, serves the request and obeys its pins and forbidden
    /// pairs.
    pub fn accepts(&self, request: Request, row: &[Resource]) -> bool {
        (self.need[request] as usize..=self.most_resources(request)).contains(&row.len())
            && row.iter().all(|&r| self.distance(request, r).is_some() && self.permits(request, r))
            && self.pins(request).iter().all(|pin| row.contains(pin))
    }

    /// Sets the sizes and limits that depend on each request's probability.
    pub fn weigh_capacities(&mut self, chance: &IdVec<Request, f64>) {
        for capacity in &mut self.constraints.capacities {
            capacity.weigh(chance, &self.need);
        }
    }

    /// What a request that has `holders` resources adds to the load of each.
    pub fn size_on_each(&self, capacity: &Capacity, request: Request, holders: usize) -> f64 {
        let is_shared = capacity.per_arrival && self.has_copies();
        capacity.size[request] / if is_shared { holders as f64 } else { 1.0 }
    }

    /// For each capacity, each resource's load.
    pub fn loads(&self, mapping: &Mapping) -> Vec<IdVec<Resource, f64>> {
        let load_of = |capacity: &Capacity| {
            let mut load = IdVec::filled(capacity.max.len(), 0.0);
            for (u, &r) in mapping.pairs() {
                load[r] += self.size_on_each(capacity, u, mapping[u].len());
            }
            load
        };
        self.constraints.capacities.iter().map(load_of).collect()
    }
}
