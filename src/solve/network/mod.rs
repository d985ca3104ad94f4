//! Multicut and Steiner tree. Both run on the same code, which finds paths and cuts alike through
//! [`crate::graph::RowFinder`].
//!
//! Each phase uses only those before it: `presolve`, `bound`, `oriented`, `search`, `branch`,
//! `paper`. `auto` gives them their turns, on the whole job and then on its independent `parts`.

mod auto;
mod bound;
mod branch;
mod oriented;
mod paper;
mod parts;
mod presolve;
mod search;

pub use presolve::{baseline, first_mapping};

use super::{Control, Incumbent, Instance, OutOfTime};
use crate::graph::Graph;
use crate::model::Algorithm;

/// Where some requests never arrive, the algorithms get this share of the time. The rest is kept
/// for placing those requests, which comes last.
const SHARE_BEFORE_PLACING: f64 = 0.9;

/// `incumbent` starts with the first mapping.
pub fn solve(
    instance: &Instance,
    graph: &Graph,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    presolve::offer_starts(instance, graph, incumbent, control);
    let has_absent = instance.chance.contains(&0.0);
    let allowed = if has_absent { control.portion(SHARE_BEFORE_PLACING) } else { *control };
    let ending = match instance.options.algorithm {
        Algorithm::Auto => auto::solve(instance, graph, incumbent, &allowed),
        _ => {
            paper::solve(instance, graph, incumbent, &allowed);
            Ok(())
        }
    };
    if has_absent {
        let placed = presolve::with_absent_placed(instance, graph, incumbent.mapping(), control);
        incumbent.restate(placed);
    }
    if allowed.is_over() { Err(OutOfTime) } else { ending }
}
