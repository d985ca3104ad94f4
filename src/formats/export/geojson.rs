//! A facility location answer as GeoJSON: a line from each client to its facility, and a point for
//! each site.

use serde::Deserialize;
use serde_json::{Value, json};

use super::Unfit;
use crate::formats::text;
use crate::formats::write::{List, to_json};
use crate::model::{IdVec, Mapping, Problem, Request, Resource};

/// `[longitude, latitude]` or `[x, y]`.
type Position = [f64; 2];

const ANTIMERIDIAN: f64 = 180.0;

/// Where a job's facilities and clients are. The model keeps only their distances.
pub struct Sites {
    facilities: IdVec<Resource, Position>,
    clients: IdVec<Request, Position>,
    on_globe: bool,
}

#[derive(Deserialize)]
struct JobView {
    problem: ProblemView,
}

#[derive(Deserialize)]
struct ProblemView {
    facilities: Vec<SiteView>,
    clients: Vec<SiteView>,
}

#[derive(Deserialize)]
struct SiteView {
    x: Option<f64>,
    y: Option<f64>,
    lat: Option<f64>,
    lon: Option<f64>,
}

impl Sites {
    /// From a job's JSON. Where the sites have both kinds of coordinates, it takes those on the
    /// globe, which are what GeoJSON means.
    pub fn of_job(json: &[u8]) -> Result<Self, Unfit> {
        let read = || {
            let JobView { problem } = serde_json::from_str(&text::unicode(json).ok()?).ok()?;
            let placed = |on_globe, position: fn(&SiteView) -> Option<Position>| {
                let facilities = problem.facilities.iter().map(position).collect::<Option<_>>()?;
                let clients = problem.clients.iter().map(position).collect::<Option<_>>()?;
                Some(Self { facilities, clients, on_globe })
            };
            placed(true, |site| Some([signed(site.lon?), site.lat?]))
                .or_else(|| placed(false, |site| Some([site.x?, site.y?])))
        };
        read().ok_or_else(|| {
            let detail = "GeoJSON needs a facility location problem in which every site has lat \
                          and lon, or x and y; use CSV, xlsx or JSON";
            Unfit(detail.to_owned())
        })
    }

    /// A line that crosses the antimeridian is cut there, or a map would draw it round the world.
    fn line(&self, from: Position, to: Position) -> Value {
        let eastwards = to[0] - from[0];
        if !self.on_globe || eastwards.abs() <= ANTIMERIDIAN {
            return json!({"type": "LineString", "coordinates": [from, to]});
        }
        let edge = ANTIMERIDIAN.copysign(from[0]);
        let (before, after) = ((edge - from[0]).abs(), (edge + to[0]).abs());
        let share = if before > 0.0 { before / (before + after) } else { 0.0 };
        let latitude = from[1] + share * (to[1] - from[1]);
        let parts = [[from, [edge, latitude]], [[-edge, latitude], to]];
        json!({"type": "MultiLineString", "coordinates": parts})
    }
}

/// A job may count longitudes up to 360, which GeoJSON does not.
fn signed(longitude: f64) -> f64 {
    let is_beyond = longitude.abs() > ANTIMERIDIAN;
    if is_beyond { longitude - (2.0 * ANTIMERIDIAN).copysign(longitude) } else { longitude }
}

/// `sites` are those of the job that `problem` was read from.
pub fn geojson(problem: &Problem, mapping: &Mapping, sites: &Sites) -> Vec<u8> {
    let point = |position: Position| json!({"type": "Point", "coordinates": position});
    let assignments = mapping.pairs().map(|(client, &facility)| {
        let properties = json!({
            "role": "assignment",
            "client": &problem.requests[client],
            "facility": &problem.resources[facility],
            "connection_cost": problem.distance(client, facility),
        });
        feature(sites.line(sites.clients[client], sites.facilities[facility]), properties)
    });
    let clients = mapping.pairs().map(|(client, &facility)| {
        let (id, facility) = (&problem.requests[client], &problem.resources[facility]);
        let properties = json!({"role": "client", "id": id, "facility": facility});
        feature(point(sites.clients[client]), properties)
    });
    let served = mapping.transposed(problem.resources.len());
    let loads = problem.loads(mapping);
    let facilities = served.enumerate().map(|(facility, clients)| {
        let mut properties = json!({
            "role": "facility",
            "id": &problem.resources[facility],
            "open": !clients.is_empty(),
            "clients": clients.len(),
        });
        let capacities = problem.cover().into_iter().flat_map(|all| &all.constraints.capacities);
        for (capacity, loads) in capacities.zip(&loads) {
            properties[format!("load: {}", capacity.name)] = loads[facility].into();
        }
        feature(point(sites.facilities[facility]), properties)
    });
    // Maps draw in this order, so the facilities come out on top.
    let features = to_json(&List(assignments.chain(clients).chain(facilities)));
    [br#"{"type":"FeatureCollection","features":"#, &features[..], b"}"].concat()
}

fn feature(geometry: Value, properties: Value) -> Value {
    json!({"type": "Feature", "geometry": geometry, "properties": properties})
}
