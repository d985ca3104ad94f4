//! The check of a network's mapping against brute force.

use super::check_mapping;
use crate::model::{Goal, Kind, Mapping, Request, Resource};
use crate::solve::testing::{minimal_rows, network_problem, random_problem};

#[test]
fn a_set_of_edges_passes_exactly_if_it_holds_a_minimal_row() {
    for (kind, seed) in (0..60).flat_map(|seed| [(Kind::Multicut, seed), (Kind::SteinerTree, seed)])
    {
        let problem = random_problem(kind, seed);
        let ways: Vec<_> = problem.requests.ids().map(|u| (u, minimal_rows(&problem, u))).collect();
        for mask in 0..1usize << problem.resources.len() {
            let holds = |edge: &Resource| mask >> edge.0 & 1 == 1;
            let mapping: Mapping =
                ways.iter().map(|_| problem.resources.ids().filter(holds)).collect();
            let unserved =
                ways.iter().find(|(_, rows)| !rows.iter().any(|row| row.iter().all(holds)));
            assert_eq!(
                check_mapping(&problem, &mapping).err().map(|unserved| unserved.request),
                unserved.map(|&(u, _)| u),
                "{kind:?}, seed {seed}, edges {mask:b}"
            );
        }
    }
}

#[test]
fn of_many_failures_the_first_is_named() {
    let edges: Vec<_> = (1..=1_000).map(|leaf| ([0, leaf], 1.0)).collect();
    let pairs: Vec<_> = edges.iter().map(|&(ends, _)| ends).collect();
    let problem = network_problem(Goal::Separate, false, &edges, &pairs);
    let mapping: Mapping = (0..900).map(|u| [Resource(u.min(498))]).collect();
    let unserved = check_mapping(&problem, &mapping).unwrap_err();
    assert_eq!(unserved.request, Request(499));
    assert_eq!(unserved.reason, "its edges do not separate its ends");
}
