//! Facilities and clients at coordinates, whose distances are computed when they are needed.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Choice, Id, IdVec, Request, Resource, Rows};

/// The mean radius, as the IUGG defines it.
const EARTH_RADIUS_KM: f64 = 6371.0088;
/// A straight line is never longer than the distance, but for this share of rounding...
const LINE_ROUNDING: f64 = 1e-12;
/// ...and on the globe this many kilometres, since its points are themselves rounded.
const GLOBE_ROUNDING_KM: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Surface {
    Plane,
    Globe,
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// `(x, y)` or `(lat, lon)`.
    a: f64,
    b: f64,
    cos_lat: f64,
    /// In space, where the straight line between two points orders them as their distance does.
    position: [f64; 3],
}

impl Surface {
    pub fn point(self, a: f64, b: f64) -> Point {
        let (sin_lat, cos_lat) = a.to_radians().sin_cos();
        let position = match self {
            Self::Plane => [a, b, 0.0],
            Self::Globe => {
                let (sin_lon, cos_lon) = b.to_radians().sin_cos();
                [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|unit| EARTH_RADIUS_KM * unit)
            }
        };
        Point { a, b, cos_lat, position }
    }

    pub fn between(self, from: &Point, to: &Point) -> f64 {
        let (da, db) = (from.a - to.a, from.b - to.b);
        match self {
            Self::Plane => da.hypot(db),
            Self::Globe => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let h = haversine(da) + from.cos_lat * to.cos_lat * haversine(db);
                2.0 * EARTH_RADIUS_KM * h.clamp(0.0, 1.0).sqrt().asin()
            }
        }
    }
}

/// A spatial index of some points.
#[derive(Debug)]
pub struct SpatialIndex<I>(RTree<GeomWithData<[f64; 3], I>>);

impl<I: Copy> SpatialIndex<I> {
    pub fn new<'a>(points: impl Iterator<Item = (I, &'a Point)>) -> Self {
        Self(RTree::bulk_load(points.map(|(id, at)| GeomWithData::new(at.position, id)).collect()))
    }

    /// Nearest first.
    pub fn around(&self, point: &Point) -> impl Iterator<Item = I> + use<'_, I> {
        self.0.nearest_neighbor_iter(point.position).map(|found| found.data)
    }
}

#[derive(Debug)]
pub struct Geography {
    pub surface: Surface,
    pub facilities: IdVec<Resource, Point>,
    pub clients: IdVec<Request, Point>,
    /// What each client pays for a unit of distance.
    pub rate: IdVec<Request, f64>,
    /// Infinite where there is no limit.
    pub max_distance: f64,
    index: SpatialIndex<Resource>,
}

/// For each client, its position and the square of the longest straight line that it looks along.
pub struct Horizons(Vec<([f64; 3], f64)>);

impl Geography {
    pub fn new(
        surface: Surface,
        facilities: IdVec<Resource, Point>,
        clients: IdVec<Request, Point>,
        rate: IdVec<Request, f64>,
        max_distance: f64,
    ) -> Self {
        let index = SpatialIndex::new(facilities.enumerate());
        Self { surface, facilities, clients, rate, max_distance, index }
    }

    /// The distance itself, without the client's rate.
    pub fn span(&self, client: Request, facility: Resource) -> f64 {
        self.surface.between(&self.facilities[facility], &self.clients[client])
    }

    /// `None` beyond `max_distance`.
    pub fn choice(&self, client: Request, resource: Resource) -> Option<Choice> {
        let span = self.span(client, resource);
        (span <= self.max_distance).then(|| Choice { resource, distance: span * self.rate[client] })
    }

    pub fn choices(&self, client: Request) -> impl Iterator<Item = Choice> {
        self.facilities.ids().filter_map(move |facility| self.choice(client, facility))
    }

    pub fn table(&self) -> Rows<Request, Choice> {
        self.clients.ids().map(|client| self.choices(client)).collect()
    }

    /// All facilities, the nearest to `point` first.
    pub fn facilities_around(&self, point: &Point) -> impl Iterator<Item = Resource> + use<'_> {
        self.index.around(point)
    }

    /// No choice costs more.
    pub fn largest_cost(&self) -> f64 {
        let extent = |axis: fn(&Point) -> f64| {
            let all = || self.facilities.iter().chain(self.clients.iter()).map(axis);
            all().fold(f64::MIN, f64::max) - all().fold(f64::MAX, f64::min)
        };
        let longest = match self.surface {
            Surface::Plane => extent(|point| point.a).hypot(extent(|point| point.b)),
            Surface::Globe => std::f64::consts::PI * EARTH_RADIUS_KM,
        };
        longest.min(self.max_distance) * self.rate.iter().copied().fold(0.0, f64::max)
    }

    /// `reach` is a distance for each client. One whose reach is negative or NaN sees nothing.
    pub fn horizons(&self, reach: impl Fn(Request) -> f64) -> Horizons {
        let slack = if self.surface == Surface::Globe { GLOBE_ROUNDING_KM } else { 0.0 };
        let horizon = |(client, point): (Request, &Point)| {
            let reach = reach(client);
            let line = reach.min(self.max_distance) * (1.0 + LINE_ROUNDING) + slack;
            (point.position, if reach >= 0.0 { line * line + f64::MIN_POSITIVE } else { -1.0 })
        };
        Horizons(self.clients.enumerate().map(horizon).collect())
    }

    /// How far each client could go on its price alone. No facility beyond is offered anything.
    pub fn horizons_at(&self, prices: &[f64], chance: impl Fn(Request) -> f64) -> Horizons {
        self.horizons(|u| match (prices[u.index()], chance(u) * self.rate[u]) {
            (price, _) if price <= 0.0 => -1.0,
            (price, per_distance) if per_distance.is_normal() => price / per_distance,
            _ => f64::INFINITY,
        })
    }

    /// All clients that have the facility within their reach, and a few more, ascending.
    pub fn in_sight(
        &self,
        facility: Resource,
        horizons: &Horizons,
    ) -> impl Iterator<Item = (Request, Choice)> {
        let [x, y, z] = self.facilities[facility].position;
        let sees = move |&(_, &([a, b, c], square)): &(usize, &([f64; 3], f64))| {
            (a - x).powi(2) + (b - y).powi(2) + (c - z).powi(2) <= square
        };
        let clients = horizons.0.iter().enumerate().filter(sees).map(|(at, _)| Request::new(at));
        clients.filter_map(move |client| Some((client, self.choice(client, facility)?)))
    }
}
