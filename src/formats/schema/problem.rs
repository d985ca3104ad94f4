//! A job's `problem`.

use super::values::{Amount, Coordinate, Latitude, Longitude, Need};
use crate::formats::wire::{
    Fields, Flag, Id, List, Map, Only, OrNull, Shape, Wire, Word, bits, object, tagged,
};
use crate::model::Kind;

/// What a resource costs where nothing says.
const DEFAULT_COST: f64 = 1.0;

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
        optional Pairs(pairs): List<Pair>,
        optional Root(root): Id,
        optional Terminals(terminals): List<Id>,
        optional Directed(directed): Flag = true,
    }

    match Kind as "problem type" {
        /// Each element maps to sets that hold it.
        Placement => [required sets],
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
            optional cost_per_distance
        ],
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
        required Elements(elements): List<Id>,
    }
}

object! {
    /// A facility, a client (which has no cost) or a vertex (which has no coordinates).
    #[derive(Clone, Default)]
    struct SiteBody, enum SiteField {
        required Id(id): Id,
        optional Cost(cost): Amount = DEFAULT_COST,
        optional X(x): Coordinate,
        optional Y(y): Coordinate,
        optional Lat(lat): Latitude,
        optional Lon(lon): Longitude,
    }
}

type Facility = Only<SiteBody, { bits(SiteBody::KEYS, &["id", "cost", "x", "y", "lat", "lon"]) }>;
type Client = Only<SiteBody, { bits(SiteBody::KEYS, &["id", "x", "y", "lat", "lon"]) }>;
type Vertex = Only<SiteBody, { bits(SiteBody::KEYS, &["id", "cost"]) }>;

object! {
    /// An edge or a pair. Pairs, and the edges of a vertex cover, have no cost.
    #[derive(Default)]
    struct EdgeBody, enum EdgeField {
        /// By default `<from>-<to>`.
        optional Id(id): Id,
        required From(from): Id,
        required To(to): Id,
        optional Cost(cost): Amount = DEFAULT_COST,
    }
}

type Edge = Only<EdgeBody, { bits(EdgeBody::KEYS, &["id", "from", "to", "cost"]) }>;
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
