//! Settles a tiny job under constraints by trying every mapping, depth first.
//!
//! Mapping one more request never lowers a cost or a load, so a partial mapping that is too dear or
//! passes a maximum is not completed.

use crate::model::{Cover, Id, IdVec, Mapping, Request, Resource};
use crate::solve::cover::constraints::Loads;
use crate::solve::{Control, Incumbent, Instance};

/// With more mappings than this, pruning is unlikely to end the search within its work.
const MOST_MAPPINGS: f64 = 1e8;
/// Rows are listed as bit masks over a request's options.
const MOST_OPTIONS: usize = 12;
/// Every step copies the mapping, and the search recurses once for each request.
const MOST_REQUESTS: usize = 200;
/// Some tenths of a second.
const MOST_WORK: usize = 50_000_000;
/// The work of a step, apart from costing its mapping.
const STEP_WORK: usize = 50;

pub struct Enumeration<'a> {
    instance: &'a Instance<'a>,
    /// Each request's rows.
    ways: IdVec<Request, Vec<Vec<Resource>>>,
    rows: IdVec<Request, Vec<Resource>>,
    loads: Loads<'a>,
    work: usize,
}

impl<'a> Enumeration<'a> {
    /// `None` if the job is too large. `loads` is empty.
    pub fn new(instance: &'a Instance, cover: &Cover, loads: Loads<'a>) -> Option<Self> {
        let requests = &instance.problem.requests;
        if requests.len() > MOST_REQUESTS {
            return None;
        }
        let ways_of = |u: Request| {
            let options: Vec<Resource> = cover.permitted(u).map(|choice| choice.resource).collect();
            let row = |mask: usize| {
                let chosen = options.iter().enumerate().filter(|(at, _)| mask >> at & 1 == 1);
                chosen.map(|(_, &resource)| resource).collect::<Vec<_>>()
            };
            (options.len() <= MOST_OPTIONS).then(|| {
                (0..1 << options.len()).map(row).filter(|row| cover.accepts(u, row)).collect()
            })
        };
        let ways: IdVec<Request, Vec<_>> = requests.ids().map(ways_of).collect::<Option<_>>()?;
        let mappings: f64 = ways.iter().map(|ways| ways.len() as f64).product();
        let rows = IdVec::filled(requests.len(), Vec::new());
        (mappings <= MOST_MAPPINGS).then_some(Self { instance, ways, rows, loads, work: 0 })
    }

    /// Whether the search ran to its end. The incumbent is then optimal, or there is no mapping.
    pub fn run(mut self, incumbent: &mut Incumbent, control: &Control) -> bool {
        let is_complete = self.extend(0, incumbent, control);
        if is_complete && incumbent.has_mapping() {
            incumbent.prove(incumbent.cost());
        }
        is_complete
    }

    /// Tries every way to map the requests after the first `mapped`. False if it was cut short.
    fn extend(&mut self, mapped: usize, incumbent: &mut Incumbent, control: &Control) -> bool {
        self.work += STEP_WORK + self.rows.len() + self.loads.resources();
        if self.work > MOST_WORK || control.is_over() {
            return false;
        }
        if self.loads.is_surely_over_a_maximum() {
            return true;
        }
        self.work += self.instance.size();
        let mapping: Mapping = self.rows.iter().map(|row| row.iter().copied()).collect();
        if self.instance.cost_of(&mapping) >= incumbent.cost() {
            return true;
        }
        if mapped == self.rows.len() {
            incumbent.offer(mapping);
            return true;
        }
        let u = Request::new(mapped);
        (0..self.ways[u].len()).all(|way| {
            self.rows[u].clone_from(&self.ways[u][way]);
            self.loads.replace_row(u.into(), &[], &self.rows[u]);
            let is_complete = self.extend(mapped + 1, incumbent, control);
            self.loads.replace_row(u.into(), &self.rows[u], &[]);
            self.rows[u].clear();
            is_complete
        })
    }
}
