//! Changes to a mapping that are made row by row, in parallel.

use rayon::prelude::*;

use crate::graph::{Graph, RowFinder};
use crate::model::{Id, Mapping, Request, Resource};
use crate::solve::{Control, Instance};

/// Replaces the rows of `mapping` for which `find` has another.
pub fn replaced(
    graph: &Graph,
    mapping: &Mapping,
    find: impl Fn(&mut RowFinder, Request) -> Option<Vec<Resource>> + Sync,
) -> Mapping {
    let row = |finder: &mut RowFinder, u| find(finder, u).unwrap_or_else(|| mapping[u].to_vec());
    let requests = (0..mapping.len()).into_par_iter().map(Request::new);
    let rows: Vec<_> = requests.map_init(|| RowFinder::new(graph), row).collect();
    rows.into_iter().collect()
}

/// Makes each path simple and each cut minimal. A row that does not serve its request gives way to
/// `fallback`'s.
pub fn tidied(graph: &Graph, mapping: &Mapping, fallback: &Mapping) -> Mapping {
    replaced(graph, fallback, |finder, u| finder.within(u, &mapping[u]))
}

/// Moves each request that never arrives to where it would add least, as far as the time goes.
pub fn with_absent_placed(
    instance: &Instance,
    graph: &Graph,
    mapping: &Mapping,
    control: &Control,
) -> Mapping {
    let cost = &instance.problem.cost;
    let usage = instance.distribution.usage(mapping, cost.len());
    let price = |edge| cost[edge] * (1.0 - usage[edge]).max(0.0);
    replaced(graph, mapping, |finder, u| {
        if instance.chance[u] > 0.0 || control.is_over() {
            return None;
        }
        finder.row_below(u, price, f64::INFINITY)
    })
}
