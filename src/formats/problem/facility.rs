//! Facility location: sites, and the distances between them.

use super::{DEFAULT_COST, define, pad};
use crate::formats::Limits;
use crate::formats::error::quoted;
use crate::formats::json::Value;
use crate::formats::limits::{Cap, MAX_AMOUNT};
use crate::formats::place::Place;
use crate::model::{
    Choice, Cover, Id, IdVec, Kind, Names, Problem, Request, Resource, Rows, Structure,
};

const EARTH_RADIUS_KM: f64 = 6371.0088;
const AXES: [&str; 4] = ["x", "y", "lat", "lon"];

/// Facilities, clients or vertices.
pub struct Sites<I> {
    pub names: Names<I>,
    pub cost: IdVec<I, f64>,
    /// In the order of [`AXES`]; NaN where not given.
    coordinates: Vec<[f64; 4]>,
}

impl<I: Id> Sites<I> {
    pub fn read(value: Value, fields: &'static [&'static str], cap: Cap) -> Option<Self> {
        let mut sites =
            Self { names: Names::default(), cost: IdVec::default(), coordinates: Vec::new() };
        let is_list = value.list(|site| {
            let (at, mut cost, mut place) = (site.at, None, [f64::NAN; 4]);
            let within = |value: Value, rule, most: f64| {
                value.number(rule, |x| x.abs() <= most).unwrap_or(0.0)
            };
            site.fields(fields, 1, |key, value| match key {
                "id" => value.id(|at, name| define(at, &mut sites.names, name)),
                "cost" => cost = value.amount(),
                "x" => place[0] = within(value, "between -1e100 and 1e100", MAX_AMOUNT),
                "y" => place[1] = within(value, "between -1e100 and 1e100", MAX_AMOUNT),
                "lat" => place[2] = within(value, "between -90 and 90", 90.0),
                _ => place[3] = within(value, "between -360 and 360", 360.0),
            });
            sites.cost.push(cost.unwrap_or(DEFAULT_COST));
            sites.coordinates.push(place);
            pad(at, &mut sites.names, sites.cost.len(), cap);
        });
        is_list.then_some(sites)
    }

    fn points(&self, list: &Place, metric: Metric) -> Vec<Point> {
        let first = if metric == Metric::Euclidean { 0 } else { 2 };
        let point = |(index, place): (usize, &[f64; 4])| {
            let [a, b] = [first, first + 1].map(|axis| {
                if place[axis].is_nan() && !list.halted() {
                    list.index(index).key(AXES[axis]).fault(format!(
                        "{} needs {:?}",
                        metric.name(),
                        AXES[axis]
                    ));
                }
                if place[axis].is_nan() { 0.0 } else { place[axis] }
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    Euclidean,
    Haversine,
}

impl Metric {
    pub const ALL: [Self; 2] = [Self::Euclidean, Self::Haversine];

    pub fn name(self) -> &'static str {
        match self {
            Self::Euclidean => "euclidean",
            Self::Haversine => "haversine_km",
        }
    }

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

pub fn read_matrix(value: Value, limits: &Limits) -> Option<Matrix> {
    let (mut matrix, mut allowed, mut entries, cap) =
        (Matrix::default(), Vec::new(), 0, limits.choices());
    let is_list = value.list(|row| {
        let mut width = 0;
        row.at.admits(matrix.widths.len() + 1, limits.requests());
        row.list(|entry| {
            entry.at.admits(entries + allowed.len() + 1, cap);
            allowed.extend(
                entry
                    .or_null()
                    .amount()
                    .map(|distance| Choice { resource: Resource::new(width), distance }),
            );
            width += 1;
        });
        entries += allowed.len();
        matrix.choices.push(allowed.drain(..));
        matrix.widths.push(width);
    });
    is_list.then_some(matrix)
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
        at.fault(format!("a distance times cost_per_distance comes to {largest:e}; it must be at most {MAX_AMOUNT:e}"));
    }
    let need = IdVec::filled(clients.names.len(), 1);
    Some(Problem {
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
                "there are {width} entries for {facilities} facilities; give one each, null if not allowed"
            ));
        } else if row.is_empty() {
            at.fault(format!("no facility may serve the client {}", quoted(&clients[client])));
        }
    }
    matrix.choices
}
