//! One orientation for each scenario.
//!
//! Scenario `k` buys `z[k,a]` of each arc, at its probability times the arc's cost. That must carry
//! a flow `f[k,u]` of its own to each of its terminals. And the two arcs of an edge together must
//! carry the one path `x[u]` that the mapping gives each of those terminals:
//!
//! ```text
//! f[k,u,a] ≤ z[k,a]                             its multiplier is the terminal's `own` share
//! x[u,a] + x[u,ā] ≤ z[k,a] + z[k,ā]             its multiplier is the `pooled` share
//! ```
//!
//! Shares are kept per unit of their scenario's probability, so that all flows take the same steps.

use std::sync::Arc;

use rayon::prelude::*;

use super::arcs::Arcs;
use super::flow::{Flow, Iterate, StepSizes};
use crate::demand::Blend;
use crate::model::{IdVec, Moat, Request, Rows, Scenarios, Stronger, Vertex};
use crate::solve::Control;

/// How far the two kinds of share and the heights move in a step, as shares of an edge's cost.
const OWN_STEP: f32 = 0.3;
const POOLED_STEP: f32 = 0.15;
const LIFT: f32 = 1.5;
/// Steps treat an edge as costing at least and at most these many typical ones. A free edge would
/// let its usage jump about, and a very dear one would overflow.
const LEAST_WEIGHT: f32 = 0.05;
const MOST_WEIGHT: f32 = 1e9;
/// Added to every own share before an edge's cost is dealt out, so that none of it goes to waste.
const TOKEN_SHARE: f64 = 1e-9;
/// Both projections are exact, which allows a full reflection.
const REFLECTION: f32 = 1.0;
/// The work of a step, for each arc of each flow.
const WORK_PER_ARC: usize = 3;

pub struct ScenarioTrees {
    /// In the order of the terminals.
    paths: Vec<Flow>,
    /// For each path, where its terminal occurs.
    occurrences: Rows<usize, Occurrence>,
    trees: Vec<Tree>,
    /// By arc, in units of a typical cost.
    cost: Vec<f32>,
    weight: Vec<f32>,
    /// The step size of `z` in a scenario of one terminal.
    buying_step: Vec<f32>,
}

#[derive(Clone, Copy, Default)]
struct Occurrence {
    tree: usize,
    branch: usize,
    /// The scenario's part of the terminal's probability.
    weight: f32,
}

/// One scenario.
struct Tree {
    probability: f64,
    branches: Vec<Branch>,
    bought: Iterate,
}

/// One terminal of one scenario.
struct Branch {
    path: usize,
    flow: Flow,
    /// By arc.
    own: Iterate,
    /// By edge, and the same as the path's next step must see it.
    pooled: Iterate,
    extrapolated: Vec<f32>,
}

impl ScenarioTrees {
    pub fn new(arcs: &Arcs, scenarios: &Scenarios, chance: &IdVec<Request, f64>) -> Self {
        let in_units = |cost: &f64| ((cost / arcs.unit) as f32).min(MOST_WEIGHT);
        let cost: Vec<f32> = arcs.problem.cost.iter().map(in_units).collect();
        let weight: Vec<f32> = cost.iter().map(|cost| cost.max(LEAST_WEIGHT)).collect();
        // A share's constraint has two variables if it is an own one, and four if it is pooled.
        let (own_pull, pooled_pull) = (2.0 * OWN_STEP, 4.0 * POOLED_STEP);
        let of_branches = Arc::new(StepSizes::new(arcs, &weight, own_pull, LIFT));
        let of_paths = Arc::new(StepSizes::new(arcs, &weight, pooled_pull, LIFT));

        let path_of = |u: &Request| arcs.terminals.binary_search(u).ok();
        let branch = |path: usize| Branch {
            path,
            flow: Flow::new(arcs, arcs.terminals[path], of_branches.clone()),
            own: Iterate::zeros(arcs.len()),
            pooled: Iterate::zeros(arcs.len() / 2),
            extrapolated: vec![0.0; arcs.len() / 2],
        };
        let all = scenarios.members().iter().zip(scenarios.probability());
        let needed =
            all.filter(|&(members, &p)| p > 0.0 && members.iter().any(|u| path_of(u).is_some()));
        let tree = |(members, &probability): (&[Request], &f64)| Tree {
            probability,
            branches: members.iter().filter_map(path_of).map(branch).collect(),
            bought: Iterate::zeros(arcs.len()),
        };
        let trees: Vec<Tree> = needed.map(tree).collect();
        let occurrences = trees.iter().enumerate().flat_map(|(tree, own)| {
            own.branches.iter().enumerate().map(move |(branch, &Branch { path, .. })| {
                let weight = (own.probability / chance[arcs.terminals[path]]) as f32;
                (path, Occurrence { tree, branch, weight })
            })
        });
        Self {
            paths: arcs.terminals.iter().map(|&u| Flow::new(arcs, u, of_paths.clone())).collect(),
            occurrences: Rows::grouped(arcs.terminals.len(), occurrences),
            trees,
            cost,
            buying_step: weight.iter().map(|w| 1.0 / (w * (own_pull + pooled_pull))).collect(),
            weight,
        }
    }

    pub fn paths(&self) -> &[Flow] {
        &self.paths
    }

    /// Returns the work done.
    pub fn epoch(&mut self, arcs: &Arcs, steps: usize, control: &Control) -> usize {
        let mut done = 1;
        while done < steps && !control.is_over() {
            self.step(arcs.edges(), Blend::halpern(done, REFLECTION));
            done += 1;
        }
        self.step(arcs.edges(), Blend::PLAIN);
        self.paths.iter_mut().for_each(Flow::restart);
        for Tree { bought, branches, .. } in &mut self.trees {
            bought.restart();
            for Branch { flow, own, pooled, .. } in branches {
                flow.restart();
                own.restart();
                pooled.restart();
            }
        }
        done * WORK_PER_ARC * arcs.len() * (self.paths.len() + self.occurrences.items().len())
    }

    fn step(&mut self, edges: &[[Vertex; 2]], blend: Blend) {
        let Self { paths, occurrences, trees, cost, weight, buying_step } = self;
        let by_arc = || vec![0.0; cost.len()];
        let buffers = || (by_arc(), by_arc());
        trees.par_iter_mut().for_each_init(buffers, |(slope, charge), tree| {
            slope.copy_from_slice(cost);
            let bought = &tree.bought.now;
            let (bought_forward, bought_backward) = bought.split_at(edges.len());
            for Branch { path, flow, own, pooled, extrapolated } in &mut tree.branches {
                let (forward, backward) = paths[*path].by_direction();
                let used = forward.iter().zip(backward).map(|(a, b)| a + b);
                let paid = bought_forward.iter().zip(bought_backward).map(|(a, b)| a + b);
                let rise =
                    used.zip(paid).zip(&*weight).map(|((x, z), w)| POOLED_STEP * w * (x - z));
                pooled.ascend(rise, 0.0, blend, extrapolated);
                slope.chunks_mut(edges.len()).for_each(|half| add(half, -1.0, extrapolated));

                let excess = flow.usage.now.iter().zip(bought).map(|(f, z)| f - z);
                own.ascend(excess.zip(&*weight).map(|(e, w)| OWN_STEP * w * e), 0.0, blend, charge);
                add(slope, -1.0, charge);
                flow.step(edges, charge, 1.0, blend);
            }
            tree.bought.descend(slope, buying_step, 1.0 / tree.branches.len() as f32, blend);
        });
        paths.par_iter_mut().enumerate().for_each_init(by_arc, |charge, (path, flow)| {
            let (forward, backward) = charge.split_at_mut(edges.len());
            forward.fill(0.0);
            for &Occurrence { tree, branch, weight } in &occurrences[path] {
                add(forward, weight, &trees[tree].branches[branch].extrapolated);
            }
            backward.copy_from_slice(forward);
            flow.step(edges, charge, 1.0, blend);
        });
    }

    /// What the present shares prove, once each scenario's have been scaled to its edges' costs.
    pub fn proof(&self, arcs: &Arcs) -> (f64, Stronger) {
        let scales: Vec<Vec<f64>> = self.trees.par_iter().map(|tree| tree.scales(arcs)).collect();
        let paths = arcs.moats(&arcs.terminals, |path, shares| {
            shares.fill(0.0);
            for &Occurrence { tree, branch, .. } in &self.occurrences[path] {
                let pooled = self.trees[tree].branches[branch].pooled.now.iter().zip(&scales[tree]);
                for (share, (&pooled, scale)) in shares.iter_mut().zip(pooled.cycle()) {
                    *share += f64::from(pooled) * scale;
                }
            }
        });
        let all = self.occurrences.items();
        let terminals: Vec<_> = self.occurrences.pairs().map(|(p, _)| arcs.terminals[p]).collect();
        let moats = arcs.moats(&terminals, |position, shares| {
            let Occurrence { tree, branch, .. } = all[position];
            let own = self.trees[tree].branches[branch].own.now.iter();
            for (share, (&own, scale)) in
                shares.iter_mut().zip(own.zip(scales[tree].iter().cycle()))
            {
                *share = (f64::from(own) + TOKEN_SHARE) * scale;
            }
        });
        let bound = arcs.paid(&paths) + arcs.paid(&moats);
        let mut trees: Vec<Vec<Moat>> = vec![Vec::new(); self.trees.len()];
        all.iter().zip(moats).for_each(|(occurrence, moat)| trees[occurrence.tree].push(moat));
        (bound, Stronger::Scenarios { paths, trees })
    }
}

impl Tree {
    /// For each edge, the factor at which the shares add up to what it costs this scenario.
    fn scales(&self, arcs: &Arcs) -> Vec<f64> {
        let mut load = vec![0.0; arcs.len()];
        for Branch { own, pooled, .. } in &self.branches {
            let shares = own.now.iter().zip(pooled.now.iter().cycle());
            for (load, (&own, &pooled)) in load.iter_mut().zip(shares) {
                *load += f64::from(own) + TOKEN_SHARE + f64::from(pooled);
            }
        }
        let (forward, backward) = load.split_at(arcs.len() / 2);
        let heavier = forward.iter().zip(backward).map(|(a, b)| a.max(*b));
        heavier.zip(arcs.problem.cost.iter()).map(|(load, c)| self.probability * c / load).collect()
    }
}

#[inline]
fn add(sum: &mut [f32], factor: f32, terms: &[f32]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
