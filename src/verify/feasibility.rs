//! Whether a mapping serves every request.

use rayon::prelude::*;

use super::reach::{Adjacency, Reach};
use crate::model::{Cover, Goal, Id, Mapping, Network, Problem, Request, Resource, Structure};

/// Each thread's searches need buffers of the graph's size, so none takes fewer requests than this.
const FEWEST_REQUESTS_PER_TASK: usize = 64;

/// The first request that a mapping fails.
#[derive(Debug)]
pub struct Unserved {
    pub request: Request,
    pub reason: String,
}

pub fn check_mapping(problem: &Problem, mapping: &Mapping) -> Result<(), Unserved> {
    match &problem.structure {
        Structure::Cover(cover) => {
            let mut sorted = Vec::new();
            problem.requests.ids().try_for_each(|request| {
                sort_row(problem, mapping, request, &mut sorted)
                    .and_then(|()| check_choices(problem, cover, request, &sorted))
                    .map_err(|reason| Unserved { request, reason })
            })
        }
        Structure::Network(network) => {
            let adjacency = Adjacency::new(network);
            let buffers = || (Reach::new(network, &adjacency), Vec::new());
            let check = |(reach, sorted): &mut (Reach, Vec<Resource>), request| {
                sort_row(problem, mapping, request, sorted)
                    .and_then(|()| check_edges(network, request, sorted, reach))
                    .map_err(|reason| Unserved { request, reason })
            };
            let requests = (0..problem.requests.len()).into_par_iter().map(Request::new);
            let outcomes = requests.with_min_len(FEWEST_REQUESTS_PER_TASK).map_init(buffers, check);
            outcomes.find_first(Result::is_err).unwrap_or(Ok(()))
        }
    }
}

/// Fails unless the request has a row without repeats.
fn sort_row(
    problem: &Problem,
    mapping: &Mapping,
    request: Request,
    sorted: &mut Vec<Resource>,
) -> Result<(), String> {
    if request.index() >= mapping.len() {
        return Err("it is not mapped".into());
    }
    sorted.clear();
    sorted.extend(&mapping[request]);
    sorted.sort_unstable();
    match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(twice) => Err(format!("it lists {:?} twice", &problem.resources[twice[0]])),
        None => Ok(()),
    }
}

fn check_choices(
    problem: &Problem,
    cover: &Cover,
    request: Request,
    row: &[Resource],
) -> Result<(), String> {
    let need = cover.need[request];
    if let Some(&r) = row.iter().find(|&&r| cover.distance(request, r).is_none()) {
        Err(format!("{:?} cannot serve it", &problem.resources[r]))
    } else if cover.has_copies() && !(1..=cover.most_resources(request)).contains(&row.len()) {
        Err(format!("it needs 1 to {} and has {}", cover.max_copies, row.len()))
    } else if !cover.has_copies() && row.len() != need as usize {
        Err(format!("it needs exactly {need} and has {}", row.len()))
    } else {
        Ok(())
    }
}

fn check_edges(
    network: &Network,
    request: Request,
    row: &[Resource],
    reach: &mut Reach,
) -> Result<(), String> {
    let pair = network.pairs[request];
    let (is_served, task) = match network.goal {
        Goal::Connect => (reach.using(pair, row), "lead to it from the root"),
        Goal::Separate => (!reach.avoiding(pair, row), "separate its ends"),
    };
    if is_served { Ok(()) } else { Err(format!("its edges do not {task}")) }
}
