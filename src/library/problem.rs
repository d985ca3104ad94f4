//! Builds the `problem` of a job.

use super::json::{self, Fields};

/// What can serve each request, and at what cost. [`Job::new`](crate::Job::new) validates it.
///
/// An id has 1 to 1,024 bytes. Costs and distances lie between 0 and 1e100, and a cost that is not
/// given is 1.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem(pub(super) Fields);

impl Problem {
    /// Each element maps to a set that holds it.
    pub fn set_cover(sets: impl IntoIterator<Item = Set>) -> Self {
        let sets = json::list(sets.into_iter().map(|set| set.0.finish()));
        Self(Fields::of_type("set_cover").with("sets", sets))
    }

    /// Each edge maps to one of its ends. Only the vertices have costs.
    pub fn vertex_cover(
        vertices: impl IntoIterator<Item = Site>,
        edges: impl IntoIterator<Item = Edge>,
    ) -> Self {
        let fields = Fields::of_type("vertex_cover").with("vertices", site_list(vertices));
        Self(fields.with("edges", edge_list(edges)))
    }

    /// Each vertex maps to one of its edges.
    pub fn edge_cover(edges: impl IntoIterator<Item = Edge>) -> Self {
        Self(Fields::of_type("edge_cover").with("edges", edge_list(edges)))
    }

    /// Each client maps to one facility, and pays its distance whenever it arrives.
    pub fn facility_location(
        facilities: impl IntoIterator<Item = Site>,
        clients: impl IntoIterator<Item = Site>,
        distances: Distances,
    ) -> Self {
        let fields = Fields::of_type("facility_location")
            .with("facilities", site_list(facilities))
            .with("clients", site_list(clients));
        Self(match distances {
            Distances::Euclidean => fields.with("metric", json::text("euclidean")),
            Distances::HaversineKm => fields.with("metric", json::text("haversine_km")),
            Distances::Matrix(rows) => {
                let entry = |distance: Option<f64>| distance.map_or("null".into(), json::number);
                let rows = rows.into_iter().map(|row| json::list(row.into_iter().map(entry)));
                fields.with("distances", json::list(rows))
            }
        })
    }

    /// Each request is kept in one of `resources`, any of which can hold any request. It takes
    /// [`Constraints`](crate::Constraints) to keep them from all going to the cheapest.
    pub fn placement(resources: impl IntoIterator<Item = Site>) -> Self {
        Self(Fields::of_type("placement").with("resources", site_list(resources)))
    }

    /// Each pair maps to edges that separate its ends. Edges are undirected; pairs have no cost.
    pub fn multicut(
        edges: impl IntoIterator<Item = Edge>,
        pairs: impl IntoIterator<Item = Edge>,
    ) -> Self {
        let fields = Fields::of_type("multicut").with("edges", edge_list(edges));
        Self(fields.with("pairs", edge_list(pairs)))
    }

    /// Each terminal maps to the edges of a path from `root`, in order.
    pub fn steiner_tree(
        root: impl AsRef<str>,
        terminals: impl IntoIterator<Item: AsRef<str>>,
        edges: impl IntoIterator<Item = Edge>,
    ) -> Self {
        let fields = Fields::of_type("steiner_tree").with("root", json::text(root));
        Self(fields.with("terminals", json::ids(terminals)).with("edges", edge_list(edges)))
    }

    /// For a set cover: how many distinct sets an element needs, where that is not 1.
    pub fn coverage(self, needs: impl IntoIterator<Item = (impl AsRef<str>, u32)>) -> Self {
        let needs = needs.into_iter().map(|(element, need)| (element, need.to_string()));
        Self(self.0.with("coverage", json::object(needs)))
    }

    /// For facility location: what a unit of distance costs. The default is 1.
    pub fn cost_per_distance(self, cost: f64) -> Self {
        Self(self.0.with("cost_per_distance", json::number(cost)))
    }

    /// For facility location: a client may not use a facility that is further away.
    pub fn max_distance(self, distance: f64) -> Self {
        Self(self.0.with("max_distance", json::number(distance)))
    }

    /// For a placement: its requests. By default they are all that the rest of the job names.
    pub fn requests(self, requests: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self(self.0.with("requests", json::ids(requests)))
    }

    /// For a placement: in how many resources a request may be kept. The default is 1. A scenario
    /// pays for the cheapest set of resources that holds all its requests. Copies need scenarios or
    /// a log, and at most 16 resources.
    pub fn max_copies(self, copies: u32) -> Self {
        Self(self.0.with("max_copies", copies.to_string()))
    }

    /// For a Steiner tree: whether an edge leads one way only. The default is true.
    pub fn directed(self, directed: bool) -> Self {
        Self(self.0.with("directed", directed.to_string()))
    }
}

fn site_list(sites: impl IntoIterator<Item = Site>) -> String {
    json::list(sites.into_iter().map(|site| site.0.finish()))
}

fn edge_list(edges: impl IntoIterator<Item = Edge>) -> String {
    json::list(edges.into_iter().map(|edge| edge.0.finish()))
}

/// How far each client is from each facility.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Distances {
    /// In the plane, from every site's [`Site::xy`].
    Euclidean,
    /// In kilometres over the Earth, from every site's [`Site::lat_lon`].
    HaversineKm,
    /// A row per client and a column per facility, with `None` where a pair is not allowed.
    Matrix(Vec<Vec<Option<f64>>>),
}

/// A set of a set cover.
#[derive(Clone, Debug)]
#[must_use]
pub struct Set(Fields);

impl Set {
    /// A resource that can serve each of `elements`.
    pub fn new(id: impl AsRef<str>, elements: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self(Fields::default().with("id", json::text(id)).with("elements", json::ids(elements)))
    }

    /// What the set costs in a scenario that uses it.
    pub fn cost(self, cost: f64) -> Self {
        Self(self.0.with("cost", json::number(cost)))
    }

    /// What the set costs in every scenario, if it serves anything. The default is 0.
    pub fn fixed_cost(self, cost: f64) -> Self {
        Self(self.0.with("fixed_cost", json::number(cost)))
    }
}

/// A facility, a client, a vertex or a placement's resource. A client has no costs, and only
/// facilities and clients have coordinates.
#[derive(Clone, Debug)]
#[must_use]
pub struct Site(Fields);

impl Site {
    /// A site without coordinates.
    pub fn new(id: impl AsRef<str>) -> Self {
        Self(Fields::default().with("id", json::text(id)))
    }

    /// What the resource costs in a scenario that uses it.
    pub fn cost(self, cost: f64) -> Self {
        Self(self.0.with("cost", json::number(cost)))
    }

    /// What the resource costs in every scenario, if it serves anything. The default is 0.
    pub fn fixed_cost(self, cost: f64) -> Self {
        Self(self.0.with("fixed_cost", json::number(cost)))
    }

    /// For a client: what its distance is multiplied by. The default is 1.
    pub fn weight(self, weight: f64) -> Self {
        Self(self.0.with("weight", json::number(weight)))
    }

    /// Its place in the plane.
    pub fn xy(self, x: f64, y: f64) -> Self {
        Self(self.0.with("x", json::number(x)).with("y", json::number(y)))
    }

    /// Its place on the Earth, in degrees.
    pub fn lat_lon(self, lat: f64, lon: f64) -> Self {
        Self(self.0.with("lat", json::number(lat)).with("lon", json::number(lon)))
    }
}

/// An edge of a graph, or a pair of vertices that a multicut separates.
#[derive(Clone, Debug)]
#[must_use]
pub struct Edge(Fields);

impl Edge {
    /// An edge with the id `<from>-<to>`.
    pub fn new(from: impl AsRef<str>, to: impl AsRef<str>) -> Self {
        Self(Fields::default().with("from", json::text(from)).with("to", json::text(to)))
    }

    /// Another id, as parallel edges need.
    pub fn id(self, id: impl AsRef<str>) -> Self {
        Self(self.0.with("id", json::text(id)))
    }

    /// What the edge costs in a scenario that uses it.
    pub fn cost(self, cost: f64) -> Self {
        Self(self.0.with("cost", json::number(cost)))
    }

    /// What an edge of an edge cover costs in every scenario, if it serves anything. The default is
    /// 0.
    pub fn fixed_cost(self, cost: f64) -> Self {
        Self(self.0.with("fixed_cost", json::number(cost)))
    }
}
