//! One request's part of the relaxation: its slots, and a convex combination of a few rows on them.

use crate::model::{Id, IdVec, Request, Resource, Slot, id_type};

/// A row leaves its pool once it has had no weight at more than this many searches for a better
/// one. Until then it may come back without a search.
const MOST_IDLE_SEARCHES: u32 = 8;
/// After a ban the first row gets this much more weight, since those that are left may have none.
const WEIGHT_AFTER_BAN: f32 = 1e-3;

id_type!(
    /// An entry among those of one pool.
    Place
);

/// The request's side of one slot.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub edge: Resource,
    pub slot: Slot,
    /// The part of the share that the first-order method does not move.
    pub fixed_share: f32,
    /// How strongly a step holds the usage near the iterate.
    pub mobility: f32,
    /// The weight of the rows that use the edge.
    pub usage: f32,
    /// The iterate as the epoch began.
    pub anchor: f32,
    pub fixing: Fixing,
}

/// What a branch has decided of an entry.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fixing {
    #[default]
    Free,
    /// The request pays its share whether or not its row uses the edge.
    Paid,
    Banned,
}

impl Entry {
    /// What the edge adds to the price of a row, at this share.
    #[inline]
    pub fn price(&self, share: f64) -> f64 {
        match self.fixing {
            Fixing::Free => share.max(0.0),
            Fixing::Paid => 0.0,
            Fixing::Banned => f64::INFINITY,
        }
    }
}

/// A path or a cut in a pool.
#[derive(Clone)]
pub struct WeightedRow {
    pub places: Vec<Place>,
    pub weight: f32,
    /// Searches since it last had weight.
    idle: u32,
}

/// What a pool is to take in.
#[derive(Clone, Default)]
pub struct Proposal {
    /// Empty if there is no better row than the pool's.
    pub row: Vec<Resource>,
    /// Edges on which the request wants a slot.
    pub new_slots: Vec<Resource>,
}

#[derive(Clone)]
pub struct Pool {
    pub request: Request,
    /// Sorted by edge.
    pub entries: IdVec<Place, Entry>,
    pub rows: Vec<WeightedRow>,
}

impl Pool {
    pub fn new(request: Request) -> Self {
        Self { request, entries: IdVec::default(), rows: Vec::new() }
    }

    pub fn place(&self, edge: Resource) -> Option<Place> {
        self.entries.binary_search_by_key(&edge, |entry| entry.edge).ok().map(Place::new)
    }

    /// Adds a row whose edges all have entries, unless the pool has it.
    pub fn admit(&mut self, edges: &[Resource], weight: f32) {
        let places: Vec<Place> = edges.iter().filter_map(|&edge| self.place(edge)).collect();
        if places.len() == edges.len() && self.rows.iter().all(|row| row.places != places) {
            self.rows.push(WeightedRow { places, weight, idle: 0 });
        }
    }

    /// Adds entries for all edges of `proposal`, and its row. The slots must be renumbered next.
    pub fn widen(&mut self, proposal: &Proposal) {
        let proposed = proposal.new_slots.iter().chain(&proposal.row);
        let fresh = proposed.map(|&edge| Entry { edge, ..Entry::default() });
        let mut entries: Vec<Entry> = self.entries.iter().copied().chain(fresh).collect();
        // The sort is stable, so where an edge has an entry already, that one stays.
        entries.sort_by_key(|entry| entry.edge);
        entries.dedup_by_key(|entry| entry.edge);
        let old = std::mem::replace(&mut self.entries, entries.into());
        let moved: IdVec<Place, Place> =
            old.iter().filter_map(|old| self.place(old.edge)).collect();
        for place in self.rows.iter_mut().flat_map(|row| &mut row.places) {
            *place = moved[*place];
        }
        if self.rows.is_empty() {
            self.admit(&proposal.row, 1.0);
        } else if !proposal.row.is_empty() {
            self.admit(&proposal.row, 0.0);
        }
    }

    /// To be called at each search for a better row.
    pub fn drop_idle_rows(&mut self) {
        for row in &mut self.rows {
            row.idle = if row.weight > 0.0 { 0 } else { row.idle + 1 };
        }
        self.rows.retain(|row| row.idle <= MOST_IDLE_SEARCHES);
    }

    /// A ban may leave the pool without a row.
    pub fn fix(&mut self, place: Place, fixing: Fixing) {
        self.entries[place].fixing = fixing;
        match fixing {
            Fixing::Free => {}
            Fixing::Paid => self.entries[place].mobility = 0.0,
            Fixing::Banned => {
                self.rows.retain(|row| !row.places.contains(&place));
                if let Some(first) = self.rows.first_mut() {
                    first.weight += WEIGHT_AFTER_BAN;
                    self.normalise();
                }
            }
        }
    }

    /// Makes the weights sum to 1 and recomputes the usage, both of which rounding lets drift.
    pub fn normalise(&mut self) {
        let total: f32 = self.rows.iter().map(|row| row.weight).sum();
        self.entries.iter_mut().for_each(|entry| entry.usage = 0.0);
        for row in &mut self.rows {
            row.weight /= total;
            row.places.iter().for_each(|&place| self.entries[place].usage += row.weight);
        }
    }

    pub fn heaviest_row(&self) -> Vec<Resource> {
        self.edges(self.rows.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)))
    }

    /// The row at which the weights add up to more than `quantile`.
    pub fn row_at(&self, quantile: f32) -> Vec<Resource> {
        let mut left = quantile;
        let row = self.rows.iter().find(|row| {
            left -= row.weight;
            left < 0.0
        });
        self.edges(row.or(self.rows.first()))
    }

    fn edges(&self, row: Option<&WeightedRow>) -> Vec<Resource> {
        let places = row.map_or(&[][..], |row| &row.places);
        places.iter().map(|&place| self.entries[place].edge).collect()
    }
}
