//! Local search with row weights, for the classical case in which the same requests arrive every time.
//!
//! Marginals are then all or nothing, which leaves best responses blind. This search keeps a partial cover that is
//! cheaper than the best one, and makes a request count for more the longer it stays uncovered (after Gao, Yao, Weise
//! and Li's row weighting).

use rand::RngExt;

use super::assignment::Assignment;
use super::table::Table;
use crate::solve::Control;
use crate::solve::pace::Random;

pub fn fits(table: &Table) -> bool {
    table.need.iter().all(|&need| need == 1) && table.linear.iter().all(|&linear| linear == 0.0)
}

/// A set of small numbers that can be sampled.
struct Bag {
    items: Vec<u32>,
    place: Vec<u32>,
}

impl Bag {
    fn new(capacity: usize) -> Self {
        Self { items: Vec::new(), place: vec![u32::MAX; capacity] }
    }

    fn contains(&self, item: usize) -> bool {
        self.place[item] != u32::MAX
    }

    fn insert(&mut self, item: usize) {
        self.place[item] = self.items.len() as u32;
        self.items.push(item as u32);
    }

    fn remove(&mut self, item: usize) {
        let place = std::mem::replace(&mut self.place[item], u32::MAX);
        self.items.swap_remove(place as usize);
        if let Some(&moved) = self.items.get(place as usize) {
            self.place[moved as usize] = place;
        }
    }
}

struct Search<'a> {
    table: &'a Table,
    cost: Vec<f64>,
    total: f64,
    open: Bag,
    uncovered: Bag,
    /// For each request: how many open resources hold it, and their numbers XOR-ed, which names a last one.
    covers: Vec<(u32, u32)>,
    weight: Vec<i64>,
    /// The weight that opening a resource would cover, or that closing it would uncover.
    score: Vec<i64>,
    changed_at: Vec<u64>,
    /// A closed resource may reopen once something around it has changed.
    may_open: Vec<bool>,
    step: u64,
    work: usize,
}

/// Spends about `budget` work, and leaves `state` at the best cover seen.
pub fn search(state: &mut Assignment, budget: usize, random: &mut Random, control: &Control) {
    let table = state.table;
    let mut search = Search::new(table);
    (0..table.resources.len()).for_each(|r| {
        if state.served[r] > 0 || search.cost[r] == 0.0 {
            search.flip(r);
        }
    });
    let (mut best, mut best_total, mut newest) =
        (search.open.items.clone(), search.total, usize::MAX);
    while search.work < budget && (!search.step.is_multiple_of(1024) || !control.is_over()) {
        search.step += 1;
        if search.uncovered.items.is_empty() {
            if search.total < best_total {
                best.clone_from(&search.open.items);
                best_total = search.total;
            }
            let Some(r) = search.least_useful(usize::MAX, random) else { break };
            search.flip(r);
            continue;
        }
        let request = search.uncovered.items[random.random_range(0..search.uncovered.items.len())];
        let opened = search.most_useful(request as usize);
        while search.total + search.cost[opened] >= best_total * (1.0 - 1e-12)
            && let Some(r) = search.least_useful(newest, random)
        {
            search.flip(r);
        }
        // Closing may have changed which resource is best.
        newest = Some(search.most_useful(request as usize))
            .filter(|&r| search.cost[r] <= search.cost[opened])
            .unwrap_or(opened);
        search.flip(newest);
        search.raise_weights();
    }
    let mut open = vec![false; table.resources.len()];
    best.into_iter().for_each(|r| open[r as usize] = true);
    state.assign_all(
        &table.best_by(|slot| if open[table.owner[slot] as usize] { 0.0 } else { 1.0 }),
    );
    state.work += budget;
}

impl<'a> Search<'a> {
    fn new(table: &'a Table) -> Self {
        let (requests, resources) = (table.requests.len(), table.resources.len());
        let mut uncovered = Bag::new(requests);
        (0..requests).for_each(|request| uncovered.insert(request));
        Self {
            table,
            cost: (0..resources).map(|r| table.alone(table.members.span(r).start)).collect(),
            total: 0.0,
            open: Bag::new(resources),
            uncovered,
            covers: vec![(0, 0); requests],
            weight: vec![1; requests],
            score: table.members.iter().map(|members| members.len() as i64).collect(),
            changed_at: vec![0; resources],
            may_open: vec![true; resources],
            step: 0,
            work: 0,
        }
    }

    fn flip(&mut self, r: usize) {
        let (table, opens, own) = (self.table, !self.open.contains(r), self.score[r]);
        if opens {
            self.open.insert(r)
        } else {
            self.open.remove(r)
        }
        self.total += if opens { self.cost[r] } else { -self.cost[r] };
        self.work += 20 + 3 * table.members[r].len();
        for &request in &table.members[r] {
            let request = request as usize;
            let (count, last) = &mut self.covers[request];
            let (others, other) =
                if opens { (*count, *last) } else { (*count - 1, *last ^ r as u32) };
            (*count, *last) = (others + u32::from(opens), *last ^ r as u32);
            let change = if opens { -self.weight[request] } else { self.weight[request] };
            if others == 1 {
                self.score[other as usize] += change;
            } else if others == 0 {
                if opens {
                    self.uncovered.remove(request)
                } else {
                    self.uncovered.insert(request)
                }
                self.work += table.options[request].len();
                for &slot in &table.options[request] {
                    let neighbour = table.owner[slot as usize] as usize;
                    self.score[neighbour] += change;
                    self.may_open[neighbour] = true;
                }
            }
        }
        (self.score[r], self.changed_at[r], self.may_open[r]) = (own, self.step, false);
    }

    /// Whether `a` has more score per cost than `b`, in the direction `sign`; the one left alone longer wins a tie.
    #[inline]
    fn beats(&self, a: usize, b: usize, sign: f64) -> bool {
        let lead =
            sign * (self.score[a] as f64 * self.cost[b] - self.score[b] as f64 * self.cost[a]);
        lead > 0.0 || lead == 0.0 && self.changed_at[a] < self.changed_at[b]
    }

    fn most_useful(&mut self, request: usize) -> usize {
        self.work += 2 * self.table.options[request].len();
        let holders = self.table.options[request]
            .iter()
            .map(|&slot| self.table.owner[slot as usize] as usize);
        let better = |a: usize, b: usize| {
            if self.may_open[a] == self.may_open[b] {
                self.beats(a, b, 1.0)
            } else {
                self.may_open[a]
            }
        };
        holders.reduce(|best, next| if better(next, best) { next } else { best }).unwrap_or(0)
    }

    /// The open resource that covers least for its cost: of all, or of a sample if there are many.
    fn least_useful(&mut self, spared: usize, random: &mut Random) -> Option<usize> {
        const SAMPLE: usize = 150;
        let open = &self.open.items;
        self.work += 2 * open.len().min(SAMPLE);
        let draw = |i: usize| {
            open[if open.len() > SAMPLE { random.random_range(0..open.len()) } else { i }] as usize
        };
        let candidates =
            (0..open.len().min(SAMPLE)).map(draw).filter(|&r| r != spared && self.cost[r] > 0.0);
        candidates.reduce(|best, next| if self.beats(next, best, -1.0) { next } else { best })
    }

    fn raise_weights(&mut self) {
        for &request in &self.uncovered.items {
            self.weight[request as usize] += 1;
            self.work += self.table.options[request as usize].len();
            self.table.options[request as usize]
                .iter()
                .for_each(|&slot| self.score[self.table.owner[slot as usize] as usize] += 1);
        }
    }
}
