//! Reads and writes the `stronger` part of a certificate.

use serde::Serialize;

use super::certificate::Price;
use super::json::repeated_key;
use super::lookup::Lookup;
use super::numbering::Numbering;
use super::wire::{self, Id, Map, Unread, object};
use super::write::{List, Object, to_json};
use crate::model::{Moat, Problem, Rows, Stronger};

/// `{terminal: {vertex: height}}`.
type Moats = Map<Map<Price>>;

object! {
    struct MoatsBody, enum MoatsField {
        /// Under independent or certain demand: `{terminal: {vertex: height}}`.
        optional Tree(tree): Moats,
        /// Under scenarios: the same for each terminal's path, and for each scenario's own tree.
        optional Paths(paths): Moats,
        optional Scenarios(scenarios): wire::List<Moats>,
    }
}

object! {
    struct GroupsBody, enum GroupsField {
        required Prices(prices): Map<Price>,
        required Groups(groups): wire::List<GroupBody>,
    }
}

object! {
    struct GroupBody, enum GroupField {
        required Requests(requests): wire::List<Id>,
        required Price(price): Price,
    }
}

pub fn read_moats(value: Unread<MoatsBody>, lookup: &mut Lookup) -> Option<Stronger> {
    let at = value.at();
    let (mut tree, mut paths, mut trees) = (None, None, Vec::new());
    value.fields(|field| match field {
        MoatsField::Tree(value) => tree = Some(moats(value, lookup)),
        MoatsField::Paths(value) => paths = Some(moats(value, lookup)),
        MoatsField::Scenarios(value) => _ = value.list(|value| trees.push(moats(value, lookup))),
    })?;
    match (tree, paths) {
        (Some(tree), None) if trees.is_empty() => Some(Stronger::Tree(tree)),
        (None, paths) => Some(Stronger::Scenarios { paths: paths.unwrap_or_default(), trees }),
        _ => {
            at.fault("give either \"tree\", or \"paths\" and \"scenarios\"");
            None
        }
    }
}

fn moats(value: Unread<Moats>, lookup: &mut Lookup) -> Vec<Moat> {
    let mut moats = Vec::new();
    lookup.by_request(value, |lookup, terminal, value| {
        let Some(terminal) = terminal else { return };
        let mut heights = Vec::new();
        let mut seen = foldhash::HashSet::default();
        value.entries(|name, value| match lookup.vertex(value.at(), name) {
            Some(vertex) if !seen.insert(vertex) => value.at().fault(repeated_key(name)),
            vertex => heights.extend(vertex.zip(value.number().filter(|&height| height > 0.0))),
        });
        moats.push(Moat { terminal, heights });
    });
    moats
}

pub fn read_groups(value: Unread<GroupsBody>, lookup: &mut Lookup) -> Option<Stronger> {
    let (mut prices, mut groups, mut of_groups) = (None, Rows::default(), Vec::new());
    value.fields(|field| match field {
        GroupsField::Prices(value) => prices = lookup.numbers(value),
        GroupsField::Groups(value) => {
            value.list(|group| {
                let (mut members, mut price) = (Vec::new(), None);
                group.fields(|field| match field {
                    GroupField::Requests(value) => {
                        value.ids(|at, name| members.extend(lookup.request(at, name)));
                    }
                    GroupField::Price(value) => price = value.number(),
                });
                members.sort_unstable();
                members.dedup();
                groups.push(members);
                of_groups.push(price.unwrap_or(0.0));
            });
        }
    })?;
    let prices = Numbering::unchanged(lookup.request_count()).numbers(&prices?, 0.0);
    Some(Stronger::Groups { groups, prices: prices.iter().copied().chain(of_groups).collect() })
}

pub fn json(problem: &Problem, stronger: &Stronger) -> Vec<u8> {
    #[derive(Serialize)]
    struct Group<R> {
        requests: R,
        price: f64,
    }

    match stronger {
        Stronger::Tree(moats) => object_of([("tree", to_json(&moats_json(problem, moats)))]),
        Stronger::Scenarios { paths, trees } => {
            let trees = List(trees.iter().map(|tree| moats_json(problem, tree)));
            object_of([
                ("paths", to_json(&moats_json(problem, paths))),
                ("scenarios", to_json(&trees)),
            ])
        }
        Stronger::Groups { groups, prices } => {
            let (own, of_groups) = prices.split_at(problem.requests.len());
            let priced = groups.iter().zip(of_groups).filter(|&(_, &price)| price > 0.0);
            let groups = priced.map(|(members, &price)| Group {
                requests: List(members.iter().map(|&u| &problem.requests[u])),
                price,
            });
            let prices = Object(problem.requests.iter().zip(own));
            object_of([("prices", to_json(&prices)), ("groups", to_json(&List(groups)))])
        }
    }
}

fn moats_json(problem: &Problem, moats: &[Moat]) -> impl Serialize {
    let vertices = &problem.network().expect("only a network has moats").vertices;
    Object(moats.iter().map(move |moat| {
        let heights = moat.heights.iter().map(move |&(vertex, height)| (&vertices[vertex], height));
        (&problem.requests[moat.terminal], Object(heights))
    }))
}

/// An object whose values are JSON already, and whose keys need no escaping.
fn object_of<const N: usize>(members: [(&str, Vec<u8>); N]) -> Vec<u8> {
    let members = members.map(|(key, value)| [format!("\"{key}\":").into_bytes(), value].concat());
    [&b"{"[..], &members.join(&b','), b"}"].concat()
}
