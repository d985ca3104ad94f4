//! Facility location: sites, and the distances between them.

use super::ids::{define, pad};
use crate::formats::error::quoted;
use crate::formats::limits::{Cap, Limits, MAX_AMOUNT};
use crate::formats::place::Place;
use crate::formats::schema::problem::{Metric, SiteBody, SiteField};
use crate::formats::schema::values::Amount;
use crate::formats::wire::{List, Only, OrNull, Unread, Word};
use crate::model::{
    Choice, Cover, Id, IdVec, Kind, Names, Problem, Request, Resource, Rows, Structure,
};

/// The mean radius, as the IUGG defines it.
const EARTH_RADIUS_KM: f64 = 6371.0088;

/// Facilities, clients or vertices.
pub struct Sites<I> {
    pub names: Names<I>,
    pub cost: IdVec<I, f64>,
    coordinates: Vec<Coordinates>,
}

/// NaN where not given, and 0 where given but faulty, so that it is not also reported as missing.
struct Coordinates {
    x: f64,
    y: f64,
    lat: f64,
    lon: f64,
}

impl<I: Id> Sites<I> {
    pub fn read<const KEYS: u32>(
        value: Unread<List<Only<SiteBody, KEYS>>>,
        cap: Cap,
    ) -> Option<Self> {
        let mut sites =
            Self { names: Names::default(), cost: IdVec::default(), coordinates: Vec::new() };
        let is_list = value.list(|site| {
            let at = site.at();
            let mut cost = None;
            let mut place = Coordinates { x: f64::NAN, y: f64::NAN, lat: f64::NAN, lon: f64::NAN };
            site.fields(|field| match field {
                SiteField::Id(value) => value.id(|at, name| define(at, &mut sites.names, name)),
                SiteField::Cost(value) => cost = value.number(),
                SiteField::X(value) => place.x = value.number().unwrap_or(0.0),
                SiteField::Y(value) => place.y = value.number().unwrap_or(0.0),
                SiteField::Lat(value) => place.lat = value.number().unwrap_or(0.0),
                SiteField::Lon(value) => place.lon = value.number().unwrap_or(0.0),
            });
            sites.cost.push(cost.unwrap_or(SiteBody::defaults().cost));
            sites.coordinates.push(place);
            pad(at, &mut sites.names, sites.cost.len(), cap);
        });
        is_list.then_some(sites)
    }

    fn points(&self, list: &Place, metric: Metric) -> Vec<Point> {
        let point = |(index, place): (usize, &Coordinates)| {
            let axes = match metric {
                Metric::Euclidean => [("x", place.x), ("y", place.y)],
                Metric::Haversine => [("lat", place.lat), ("lon", place.lon)],
            };
            let [a, b] = axes.map(|(axis, given)| {
                if given.is_nan() && !list.halted() {
                    list.index(index).key(axis).fault(format!("{} needs {axis:?}", metric.word()));
                }
                if given.is_nan() { 0.0 } else { given }
            });
            Point { a, b, cos_lat: a.to_radians().cos() }
        };
        self.coordinates.iter().enumerate().map(point).collect()
    }
}

/// `(x, y)` or `(lat, lon)`.
struct Point {
    a: f64,
    b: f64,
    cos_lat: f64,
}

impl Metric {
    fn between(self, from: &Point, to: &Point) -> f64 {
        let (da, db) = (from.a - to.a, from.b - to.b);
        match self {
            Self::Euclidean => da.hypot(db),
            Self::Haversine => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let h = haversine(da) + from.cos_lat * to.cos_lat * haversine(db);
                2.0 * EARTH_RADIUS_KM * h.clamp(0.0, 1.0).sqrt().asin()
            }
        }
    }
}

/// The allowed entries of each row, and how many entries it had.
#[derive(Default)]
pub struct Matrix {
    choices: Rows<Request, Choice>,
    widths: Vec<usize>,
}

pub enum Distances {
    Matrix(Matrix),
    Metric(Metric),
}

impl Matrix {
    pub fn read(value: Unread<List<List<OrNull<Amount>>>>, limits: &Limits) -> Option<Self> {
        let cap = limits.choices();
        let mut matrix = Self::default();
        let mut allowed = Vec::new();
        let is_list = value.list(|row| {
            let earlier = matrix.choices.items().len();
            let mut width = 0;
            row.at().admits(matrix.widths.len() + 1, limits.requests());
            row.list(|entry| {
                entry.at().admits(earlier + allowed.len() + 1, cap);
                if let Some(distance) = entry.or_null().number() {
                    allowed.push(Choice { resource: Resource::new(width), distance });
                }
                width += 1;
            });
            matrix.choices.push(allowed.drain(..));
            matrix.widths.push(width);
        });
        is_list.then_some(matrix)
    }
}

pub fn facility_location(
    at: &Place,
    facilities: Sites<Resource>,
    clients: Sites<Request>,
    distances: Distances,
    cost_per_distance: f64,
    limits: &Limits,
) -> Option<Problem> {
    if facilities.names.is_empty() {
        at.key("facilities").fault("there are no facilities, so no client can be served");
        return None;
    }
    let from_coordinates = matches!(distances, Distances::Metric(_));
    let mut choices = match distances {
        Distances::Matrix(matrix) => {
            check_shape(&at.key("distances"), matrix, &clients.names, facilities.names.len())
        }
        Distances::Metric(metric) => {
            at.admits(clients.names.len().saturating_mul(facilities.names.len()), limits.choices())
                .then_some(())?;
            let sources = facilities.points(&at.key("facilities"), metric);
            let targets = clients.points(&at.key("clients"), metric);
            let choice = |index, from, to| Choice {
                resource: Resource::new(index),
                distance: metric.between(from, to),
            };
            let rows = targets.iter().map(|to| {
                sources.iter().enumerate().map(move |(index, from)| choice(index, from, to))
            });
            rows.collect()
        }
    };
    let mut largest = 0.0_f64;
    for client in (0..choices.len()).map(Request::new) {
        for choice in &mut choices[client] {
            choice.distance *= cost_per_distance;
            largest = largest.max(choice.distance);
        }
    }
    if largest > MAX_AMOUNT {
        at.fault(format!(
            "a distance times cost_per_distance comes to {largest:e}; \
             it must be at most {MAX_AMOUNT:e}"
        ));
    }
    let need = IdVec::filled(clients.names.len(), 1);
    Some(Problem {
        current: None,
        kind: Kind::FacilityLocation,
        requests: clients.names,
        resources: facilities.names,
        cost: facilities.cost,
        structure: Structure::Cover(Cover::new(choices, need, from_coordinates)),
    })
}

fn check_shape(
    at: &Place,
    matrix: Matrix,
    clients: &Names<Request>,
    facilities: usize,
) -> Rows<Request, Choice> {
    if matrix.widths.len() != clients.len() {
        at.fault(format!(
            "there are {} rows for {} clients; give a row per client",
            matrix.widths.len(),
            clients.len()
        ));
        return matrix.choices;
    }
    for ((client, row), &width) in
        matrix.choices.enumerate().zip(&matrix.widths).take_while(|_| !at.halted())
    {
        let at = at.index(client.index());
        if width != facilities {
            at.fault(format!(
                "there are {width} entries for {facilities} facilities; \
                 give one each, null if not allowed"
            ));
        } else if row.is_empty() {
            at.fault(format!("no facility may serve the client {}", quoted(&clients[client])));
        }
    }
    matrix.choices
}
