//! `auto` for networks: rounds of bounding, searching and branching, each round longer than the last.

use rayon::prelude::*;

use super::bound::Bound;
use super::branching::Branch;
use super::search::Search;
use super::{junctions, replaced};
use crate::graph::Graph;
use crate::model::{Mapping, Request};
use crate::solve::pace::{self, Pace, Random};
use crate::solve::tree::Tree;
use crate::solve::{Control, Ledger};

/// With no more pairs of request and edge than this, the optimum is sought whatever gap was asked for.
const TINY_SLOTS: usize = 200;

struct Auto<'a> {
    graph: &'a Graph<'a>,
    /// One for each thread.
    chains: Vec<Search<'a>>,
    bound: Bound<'a>,
    tree: Option<Tree<Branch<'a>>>,
    /// The work spent on the bound, and on polishing its roundings.
    bounding: usize,
    polishing: usize,
    /// Rounds since a search last improved the mapping.
    idle: usize,
}

pub fn solve(graph: &Graph, ledger: &mut Ledger) {
    let problem = ledger.problem;
    ledger.enter("descend");
    let mut first = Search::new(problem, graph, ledger.distribution, ledger.mapping());
    // On a large graph even one pass may be too slow, and the bound needs its turn.
    let (control, part) = (ledger.control, ledger.control.portion(0.3));
    let (_, mut bound) = rayon::join(|| first.descend(&part), || Bound::new(graph, ledger));
    ledger.offer(first.mapping());
    if control.is_over() {
        return;
    }
    // The first epoch only finds out where shares are needed.
    let bounding = (0..2).map(|_| bound.advance(ledger)).sum();
    let mut pace = Pace::new(bound.size() + 10 * problem.requests.len());
    let chains = vec![first; rayon::current_num_threads()];
    let mut auto = Auto { graph, chains, bound, tree: None, bounding, polishing: 0, idle: 0 };
    ledger.aim_at_optimum(problem.requests.len() * problem.resources.len() <= TINY_SLOTS);
    while !ledger.is_over() && pace.next(ledger) {
        auto.bound(&pace, ledger);
        // While the bound still rises fast, the gap may be its fault alone, and searching would be wasted.
        if auto.bound.trend.estimate() < 0.5 * (ledger.cost() - ledger.certified())
            || auto.bounding > 50_000_000
        {
            auto.branch(&pace, ledger);
            auto.search(&pace, ledger);
        }
    }
}

/// Returns the work done.
fn polish(search: &mut Search, mapping: &Mapping, ledger: &mut Ledger) -> usize {
    search.load(mapping);
    let work = search.descend(&ledger.control);
    ledger.offer(search.mapping());
    work
}

impl Auto<'_> {
    fn bound(&mut self, pace: &Pace, ledger: &mut Ledger) {
        // An epoch may overrun a round's share by far; the debt is paid by skipping rounds.
        let due = 3 * pace.spent * self.chains.len();
        while self.bounding < due && !self.bound.trend.is_spent(ledger.cost()) && !ledger.is_over()
        {
            ledger.enter("bound");
            self.bounding += self.bound.advance(ledger);
            if 12 * self.polishing < self.bounding && !ledger.is_over() {
                self.polishing += polish(&mut self.chains[0], &self.bound.rounded(), ledger);
            }
        }
    }

    fn search(&mut self, pace: &Pace, ledger: &mut Ledger) {
        // A tree that is closing a narrow gap finds better mappings itself.
        let narrow = ledger.cost() - ledger.lower() < 0.002 * ledger.cost();
        if ledger.is_over()
            || narrow && self.tree.as_ref().is_some_and(|tree| tree.is_promising(ledger))
        {
            return;
        }
        ledger.enter("search");
        let (graph, before, control, best, seed) =
            (self.graph, ledger.cost(), ledger.control, ledger.mapping(), ledger.options.seed);
        let classical =
            ledger.distribution.is_certain() && !graph.separates() && !graph.network.directed;
        let (bound, idle) = (&self.bound, self.idle);
        let run = |(chain, search): (usize, &mut Search)| {
            let random = &mut pace::random(seed, pace.round, chain);
            // When the best mapping has stopped improving, some chains start afresh from the relaxation.
            match idle > 1 && (pace.round + chain).is_multiple_of(2) {
                true => search.load(&bound.drawn(random)),
                false => search.load(best),
            }
            if classical {
                let tree = by_junctions(graph, search, ledger, 2 * pace.budget, random, &control);
                search.load(&tree);
            }
            search.improve(if classical { pace.budget / 8 } else { pace.budget }, random, &control)
        };
        for mapping in self.chains.par_iter_mut().enumerate().map(run).collect::<Vec<_>>() {
            ledger.offer(mapping);
        }
        self.idle = if ledger.cost() < before { 0 } else { self.idle + 1 };
    }

    fn branch(&mut self, pace: &Pace, ledger: &mut Ledger) {
        let settled = self.bound.trend.estimate() <= 0.3 * (ledger.cost() - ledger.certified());
        if !settled || !pace.affords_branching(self.bound.footprint(), ledger) || ledger.is_over() {
            return;
        }
        ledger.enter("branch");
        let tree = self
            .tree
            .get_or_insert_with(|| Tree::new(Branch::root(&self.bound, ledger.certified())));
        tree.explore(pace.budget, ledger, |mapping, ledger| {
            polish(&mut self.chains[0], &mapping, ledger);
        });
    }
}

fn by_junctions(
    graph: &Graph,
    search: &mut Search,
    ledger: &Ledger,
    budget: usize,
    random: &mut Random,
    control: &Control,
) -> Mapping {
    search.descend(control);
    let (mapping, arriving): (_, &[Request]) = (search.mapping(), search.arriving());
    let mut start: Vec<_> = arriving.iter().flat_map(|&u| &mapping[u]).copied().collect();
    start.sort_unstable();
    start.dedup();
    let mut tree =
        junctions::search(graph, &ledger.problem.cost, arriving, start, budget, random, control);
    tree.sort_unstable();
    replaced(graph, &mapping, |finder, u| finder.within(u, &tree))
}
