//! The facilities that each client may choose from for now.
//!
//! Clients can share only a facility that all of them list. So a list is not the client's nearest
//! facilities, but those within its reach among a sample that is the same for all.

use super::pricing::Violation;
use super::start::by_radius;
use crate::model::{
    Choice, Cover, Geography, IdVec, Mapping, Problem, Request, Resource, Rows, SpatialIndex,
    Structure,
};
use crate::solve::Control;

/// Prices in the relaxation lie up to about this factor above their guess.
const REACH_MARGIN: f64 = 1.25;
/// A facility joins the first sample only while the clients near it have shorter lists than this.
const FIRST_LENGTH: usize = 90;
/// A widening adds about this many facilities to a list, since the next prices will favour others.
const ADDED_PER_CLIENT: usize = 12;
/// A few hundred megabytes in `auto`. The first lists take at most half.
const MOST_PAIRS: usize = 4_000_000;

pub struct Lists {
    /// Ascending.
    rows: IdVec<Request, Vec<Choice>>,
    pairs: usize,
}

impl Lists {
    /// Every list has the client's facilities in `mappings`. `None` if time ran out.
    pub fn new(
        geography: &Geography,
        radius: &IdVec<Resource, f64>,
        reach: &IdVec<Request, f64>,
        mappings: [&Mapping; 3],
        control: &Control,
    ) -> Option<Self> {
        let clients = geography.clients.len();
        let mut lists = Self { rows: IdVec::filled(clients, Vec::new()), pairs: 0 };
        let horizons = geography.horizons(|u| REACH_MARGIN * reach[u]);
        let length = (FIRST_LENGTH).min(MOST_PAIRS / 2 / clients);
        let index = SpatialIndex::new(geography.clients.enumerate());
        for r in by_radius(radius) {
            let nearest = index.around(&geography.facilities[r]).next();
            if nearest.is_some_and(|u| lists.rows[u].len() < length) && lists.has_room() {
                geography.in_sight(r, &horizons).for_each(|(u, choice)| _ = lists.add(u, choice));
            }
            if control.is_over() {
                return None;
            }
        }
        for (u, &r) in mappings.iter().flat_map(|mapping| mapping.pairs()) {
            lists.add(u, geography.choice(u, r).expect("a mapping keeps within max_distance"));
        }
        Some(lists)
    }

    pub fn has_room(&self) -> bool {
        self.pairs < MOST_PAIRS
    }

    fn place(&self, client: Request, facility: Resource) -> Result<usize, usize> {
        self.rows[client].binary_search_by_key(&facility, |choice| choice.resource)
    }

    /// Whether it was new.
    fn add(&mut self, client: Request, choice: Choice) -> bool {
        let Err(at) = self.place(client, choice.resource) else { return false };
        self.rows[client].insert(at, choice);
        self.pairs += 1;
        true
    }

    /// Adds the worst violations, each as a whole block. Returns whether any list has grown.
    pub fn widen(&mut self, geography: &Geography, violations: &[Violation]) -> bool {
        let before = self.pairs;
        let mut added = IdVec::<Request, usize>::filled(self.rows.len(), 0);
        for Violation { facility, block, .. } in violations {
            let so_far: usize = block.iter().map(|&(u, _)| added[u]).sum();
            if so_far < ADDED_PER_CLIENT * block.len() && self.has_room() {
                for &(u, _) in block {
                    let choice = geography.choice(u, *facility);
                    added[u] += usize::from(choice.is_some_and(|choice| self.add(u, choice)));
                }
            }
        }
        self.pairs > before
    }

    /// `whole`, with only the listed choices.
    pub fn problem(&self, whole: &Problem) -> Problem {
        let choices: Rows<Request, Choice> =
            self.rows.iter().map(|row| row.iter().copied()).collect();
        let cover = Cover::new(choices, IdVec::filled(self.rows.len(), 1), false);
        Problem { structure: Structure::Cover(cover), current: None, ..whole.clone() }
    }
}
