//! Facility location: the distances between sites, and what they cost.

use super::sites::{Coordinates, Sites};
use crate::formats::error::quoted;
use crate::formats::limits::{Limits, MAX_AMOUNT};
use crate::formats::place::Place;
use crate::formats::schema::problem::{Metric, SiteBody};
use crate::formats::schema::values::Amount;
use crate::formats::wire::{List, OrNull, Unread, Word};
use crate::model::{
    Choice, Cover, Geography, Id, IdVec, Kind, Names, Point, Problem, Request, Resource, Rows,
    Structure, Surface,
};

/// Up to this many pairs, coordinates are turned into a table at once, and the job can be solved
/// exactly. Beyond, the table would take longer to make than the job to solve.
const MOST_LISTED_PAIRS: usize = 2_000_000;

impl<I> Sites<I> {
    fn points(&self, list: &Place, metric: Metric) -> IdVec<I, Point> {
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
            metric.surface().point(a, b)
        };
        self.coordinates.iter().enumerate().map(point).collect()
    }
}

impl Metric {
    fn surface(self) -> Surface {
        match self {
            Self::Euclidean => Surface::Plane,
            Self::Haversine => Surface::Globe,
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
    let rate: IdVec<Request, f64> = clients.weight.iter().map(|w| cost_per_distance * w).collect();
    let mut cover = match distances {
        Distances::Matrix(matrix) => {
            let (rows, width) = (&clients.names, facilities.names.len());
            let mut choices = check_shape(&at.key("distances"), matrix, rows, width)?;
            let nearest = |u| choices[u].iter().map(|choice| choice.distance).reduce(f64::min);
            check_reach(at, &clients.names, nearest, max_distance);
            if max_distance.is_finite() {
                let is_near = |choice: &Choice| choice.distance <= max_distance;
                choices = choices.iter().map(|row| row.iter().copied().filter(is_near)).collect();
            }
            for client in choices.ids() {
                choices[client].iter_mut().for_each(|choice| choice.distance *= rate[client]);
            }
            Cover::new(choices, IdVec::filled(rate.len(), 1), false)
        }
        Distances::Metric(metric) => {
            let pairs = clients.names.len().saturating_mul(facilities.names.len());
            at.admits(pairs, limits.located_pairs()).then_some(())?;
            let sources = facilities.points(&at.key("facilities"), metric);
            let targets = clients.points(&at.key("clients"), metric);
            let geography = Geography::new(metric.surface(), sources, targets, rate, max_distance);
            let nearest = |u| {
                let mut around = geography.facilities_around(&geography.clients[u]);
                around.next().map(|facility| geography.span(u, facility))
            };
            check_reach(at, &clients.names, nearest, max_distance);
            cover_of(geography, pairs, limits)
        }
    };
    let largest = cover.largest_distance();
    if largest > MAX_AMOUNT {
        at.fault(format!(
            "a distance times cost_per_distance and its client's weight comes to {largest:e}; \
             it must be at most {MAX_AMOUNT:e}"
        ));
    }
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

fn cover_of(geography: Geography, pairs: usize, limits: &Limits) -> Cover {
    // Unequal weights and missing pairs both break the triangle inequality.
    let is_even = geography.rate.windows(2).all(|pair| pair[0] == pair[1]);
    if pairs > MOST_LISTED_PAIRS.min(limits.choices().most) {
        let is_metric = is_even && geography.max_distance.is_infinite();
        return Cover::located(geography, is_metric);
    }
    let choices = geography.table();
    let is_metric = is_even && choices.items().len() == pairs;
    Cover::new(choices, IdVec::filled(geography.clients.len(), 1), is_metric)
}

/// Constraints and fixed costs need the whole table, so with them it must be within the limit.
pub fn list_if_needed(at: &Place, problem: &mut Problem, limits: &Limits) {
    let needs_table = |cover: &&mut Cover| cover.geography().is_some() && !cover.is_plain();
    if let Some(cover) = problem.cover_mut().filter(needs_table)
        && at.admits(cover.choices.count(), limits.constrained_pairs())
    {
        cover.list_choices();
    }
}

fn check_reach(
    at: &Place,
    clients: &Names<Request>,
    nearest: impl Fn(Request) -> Option<f64>,
    max_distance: f64,
) {
    let list = at.key("clients");
    for client in clients.ids().take_while(|_| max_distance.is_finite() && !list.halted()) {
        if let Some(nearest) = nearest(client).filter(|&nearest| nearest > max_distance) {
            list.index(client.index()).fault(format!(
                "the client {} has no facility within max_distance, {max_distance}; \
                 the nearest is {nearest} away",
                quoted(&clients[client])
            ));
        }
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
