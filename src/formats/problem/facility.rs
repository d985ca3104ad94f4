//! Facility location: the distances between sites, and what they cost.

use super::sites::{Coordinates, Sites};
use crate::formats::error::quoted;
use crate::formats::limits::{Limits, MAX_AMOUNT};
use crate::formats::place::Place;
use crate::formats::schema::problem::{Metric, SiteBody};
use crate::formats::schema::values::Amount;
use crate::formats::wire::{List, OrNull, Unread, Word};
use crate::model::{
    Choice, Cover, Id, IdVec, Kind, Names, Problem, Request, Resource, Rows, Structure,
};

/// The mean radius, as the IUGG defines it.
const EARTH_RADIUS_KM: f64 = 6371.0088;

impl<I> Sites<I> {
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

/// How far each client is from each facility, and what that costs.
pub struct Travel {
    pub distances: Distances,
    pub cost_per_distance: f64,
    /// Infinite where there is no limit.
    pub max_distance: f64,
}

pub fn facility_location(
    at: &Place,
    facilities: Sites<Resource>,
    clients: Sites<Request>,
    Travel { distances, cost_per_distance, max_distance }: Travel,
    limits: &Limits,
) -> Option<Problem> {
    if facilities.names.is_empty() {
        at.key("facilities").fault("there are no facilities, so no client can be served");
        return None;
    }
    let has_coordinates = matches!(distances, Distances::Metric(_));
    let all_pairs = clients.names.len().saturating_mul(facilities.names.len());
    let mut choices = match distances {
        Distances::Matrix(matrix) => {
            check_shape(&at.key("distances"), matrix, &clients.names, facilities.names.len())?
        }
        Distances::Metric(metric) => {
            at.admits(all_pairs, limits.choices()).then_some(())?;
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
    if max_distance.is_finite() {
        choices = within_reach(&at.key("clients"), &choices, &clients.names, max_distance);
    }
    price(at, &mut choices, &clients.weight, cost_per_distance);
    // Unequal weights and missing pairs both break the triangle inequality.
    let from_coordinates = has_coordinates
        && choices.items().len() == all_pairs
        && clients.weight.windows(2).all(|pair| pair[0] == pair[1]);
    let mut cover = Cover::new(choices, IdVec::filled(clients.weight.len(), 1), from_coordinates);
    cover.fixed_cost =
        facilities.fixed_cost.of_all(facilities.cost.len(), SiteBody::defaults().fixed_cost);
    Some(Problem {
        current: None,
        kind: Kind::FacilityLocation,
        requests: clients.names,
        resources: facilities.names,
        cost: facilities.cost,
        structure: Structure::Cover(cover),
    })
}

fn within_reach(
    list: &Place,
    choices: &Rows<Request, Choice>,
    clients: &Names<Request>,
    max_distance: f64,
) -> Rows<Request, Choice> {
    for (client, row) in choices.enumerate().take_while(|_| !list.halted()) {
        let nearest = row.iter().map(|choice| choice.distance).reduce(f64::min);
        if let Some(nearest) = nearest.filter(|&nearest| nearest > max_distance) {
            list.index(client.index()).fault(format!(
                "the client {} has no facility within max_distance, {max_distance}; \
                 the nearest is {nearest} away",
                quoted(&clients[client])
            ));
        }
    }
    let is_near = |choice: &Choice| choice.distance <= max_distance;
    choices.iter().map(|row| row.iter().copied().filter(is_near)).collect()
}

/// Turns each distance into what it costs.
fn price(at: &Place, choices: &mut Rows<Request, Choice>, weight: &IdVec<Request, f64>, rate: f64) {
    let mut largest = 0.0_f64;
    for client in choices.ids() {
        for choice in &mut choices[client] {
            choice.distance *= rate * weight[client];
            largest = largest.max(choice.distance);
        }
    }
    if largest > MAX_AMOUNT {
        at.fault(format!(
            "a distance times cost_per_distance and its client's weight comes to {largest:e}; \
             it must be at most {MAX_AMOUNT:e}"
        ));
    }
}

/// `None` unless there is a row for each client.
fn check_shape(
    at: &Place,
    matrix: Matrix,
    clients: &Names<Request>,
    facilities: usize,
) -> Option<Rows<Request, Choice>> {
    if matrix.widths.len() != clients.len() {
        at.fault(format!(
            "there are {} rows for {} clients; give a row per client",
            matrix.widths.len(),
            clients.len()
        ));
        return None;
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
    Some(matrix.choices)
}
