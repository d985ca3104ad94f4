//! A job's `problem`.

use super::values::{Amount, Coordinate, Latitude, Longitude, Need};
use crate::formats::wire::{
    Fields, Flag, Id, List, Map, Only, OrNull, Shape, Wire, Word, bits, object, tagged,
};
use crate::model::Kind;

/// What a resource costs where nothing says.
const DEFAULT_COST: f64 = 1.0;
const DEFAULT_FIXED_COST: f64 = 0.0;

tagged! {
    struct ProblemBody, enum ProblemField {
        optional Sets(sets): List<SetBody>,
        /// How many distinct sets an element needs, where that is not 1.
        nullable Coverage(coverage): Map<Need>,
        optional Vertices(vertices): List<Vertex>,
        optional Edges(edges): List<Edge>,
        optional Facilities(facilities): List<Facility>,
        optional Clients(clients): List<Client>,
        /// A row per client and a column per facility; `null` where that pair is not allowed.
        optional Distances(distances): List<List<OrNull<Amount>>>,
        optional Metric(metric): Metric,
        optional CostPerDistance(cost_per_distance): Amount = 1.0,
        /// A client may not use a facility that is further away.
        nullable MaxDistance(max_distance): Amount,
        optional Resources(resources): List<Holder>,
        /// By default, all that the demand, the constraints and `current` name.
        nullable Requests(requests): List<Id>,
        /// Above 1, a request is kept in up to this many resources, and a scenario pays for the
        /// cheapest set of resources that holds all its requests.
        nullable MaxCopies(max_copies): Need = 1,
        optional Pairs(pairs): List<Pair>,
        optional Root(root): Id,
        optional Terminals(terminals): List<Id>,
        optional Directed(directed): Flag = true,
    }

    match Kind as "problem type" {
        /// Each element maps to sets that hold it.
        SetCover => [required sets, optional coverage],
        /// Each edge maps to one of its ends. Without `vertices`, every end costs 1.
        VertexCover => [optional vertices, required edges],
        /// Each vertex maps to one of its edges.
        EdgeCover => [required edges],
        /// Each client maps to one facility. Give either `distances` or `metric`.
        FacilityLocation => [
            required facilities,
            required clients,
            optional distances,
            optional metric,
            optional cost_per_distance,
            optional max_distance
        ],
        /// Each request is kept in a resource. Any resource can hold any request.
        Placement => [required resources, optional requests, optional max_copies],
        /// Each pair maps to edges that separate it.
        Multicut => [required edges, required pairs],
        /// Each terminal maps to the edges of a path from the root.
        SteinerTree => [required root, required terminals, required edges, optional directed],
    }
}

object! {
    #[derive(Default)]
    struct SetBody, enum SetField {
        required Id(id): Id,
        optional Cost(cost): Amount = DEFAULT_COST,
        /// Paid in every scenario if the set serves anything.
        optional FixedCost(fixed_cost): Amount = DEFAULT_FIXED_COST,
        required Elements(elements): List<Id>,
    }
}

object! {
    /// A facility, a client, a vertex or a placement's resource. A client has a weight and no
    /// costs. Only facilities and clients have coordinates.
    #[derive(Clone, Default)]
    struct SiteBody, enum SiteField {
        required Id(id): Id,
        optional Cost(cost): Amount = DEFAULT_COST,
        /// Paid in every scenario if the resource serves anything.
        optional FixedCost(fixed_cost): Amount = DEFAULT_FIXED_COST,
        /// Multiplies a client's distance.
        optional Weight(weight): Amount = 1.0,
        optional X(x): Coordinate,
        optional Y(y): Coordinate,
        optional Lat(lat): Latitude,
        optional Lon(lon): Longitude,
    }
}

type Facility =
    Only<SiteBody, { bits(SiteBody::KEYS, &["id", "cost", "fixed_cost", "x", "y", "lat", "lon"]) }>;
type Client = Only<SiteBody, { bits(SiteBody::KEYS, &["id", "weight", "x", "y", "lat", "lon"]) }>;
type Vertex = Only<SiteBody, { bits(SiteBody::KEYS, &["id", "cost", "fixed_cost"]) }>;
type Holder = Vertex;

object! {
    /// An edge or a pair. Pairs, and the edges of a vertex cover, have no cost.
    #[derive(Default)]
    struct EdgeBody, enum EdgeField {
        /// By default `<from>-<to>`.
        optional Id(id): Id,
        required From(from): Id,
        required To(to): Id,
        optional Cost(cost): Amount = DEFAULT_COST,
        /// Paid in every scenario if the edge serves anything. Only in an edge cover.
        optional FixedCost(fixed_cost): Amount = DEFAULT_FIXED_COST,
    }
}

type Edge = Only<EdgeBody, { bits(EdgeBody::KEYS, &["id", "from", "to", "cost", "fixed_cost"]) }>;
type Pair = Only<EdgeBody, { bits(EdgeBody::KEYS, &["id", "from", "to"]) }>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    Euclidean,
    Haversine,
}

impl Wire for Metric {
    type Written = &'static str;
    const SHAPE: Shape = Shape::Named {
        name: "MetricName",
        doc: "`euclidean` needs `x` and `y` on every site; `haversine_km` needs `lat` and `lon`.",
        shape: &Shape::Word(Self::words),
    };
}

impl Word for Metric {
    const WHAT: &'static str = "metric";
    const WORDS: &'static [Self] = &[Self::Euclidean, Self::Haversine];

    fn word(self) -> &'static str {
        match self {
            Self::Euclidean => "euclidean",
            Self::Haversine => "haversine_km",
        }
    }
}
