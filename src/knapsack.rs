//! The 0–1 knapsack problem, by depth-first branch and bound (Horowitz and Sahni).
//!
//! Bounds under capacities rest on it twice: for the block that one resource has room for, and for
//! the resources that can stay shut while the rest have room for everything.

/// A branch that could add no more than this share is not searched. Its bound still counts.
const NEGLIGIBLE: f64 = 1e-8;
/// Sums of sizes may differ by this share from the same sums in another order.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy)]
struct Entry {
    /// The caller's number for it.
    id: usize,
    profit: f64,
    size: f64,
}

/// A partial packing, which has decided the entries before `next`.
#[derive(Clone, Copy)]
struct Partial {
    next: usize,
    profit: f64,
    room: f64,
}

#[derive(Default)]
pub struct Knapsack {
    /// Most profit per size first.
    entries: Vec<Entry>,
    /// The packing as it was before each entry that is now in it.
    path: Vec<Partial>,
    /// The numbers of the entries in the best packing found.
    pub packed: Vec<usize>,
    /// The entries looked at so far.
    pub work: usize,
}

impl Knapsack {
    /// An upper bound on the profit of `(profit, size)` entries that fit in `room`. It is the
    /// optimum if `most_nodes` suffice, and otherwise the bound of the linear relaxation.
    pub fn solve(
        &mut self,
        entries: impl Iterator<Item = (f64, f64)>,
        room: f64,
        most_nodes: usize,
    ) -> f64 {
        let room = room * (1.0 + ROUNDING);
        let all = entries.enumerate().map(|(id, (profit, size))| Entry { id, profit, size });
        self.entries.clear();
        self.entries.extend(all.filter(|entry| entry.profit > 0.0 && entry.size <= room));
        self.entries.sort_by(|a, b| (a.size / a.profit).total_cmp(&(b.size / b.profit)));
        self.path.clear();
        self.packed.clear();

        let root = Partial { next: 0, profit: 0.0, room };
        let mut at = root;
        let mut best = 0.0;
        let mut unsearched = 0.0f64;
        for _ in 0..most_nodes {
            let bound = self.relaxed(at);
            if bound > best * (1.0 + NEGLIGIBLE) {
                at = self.fill(at);
                if at.profit > best {
                    best = at.profit;
                    self.packed.clear();
                    self.packed.extend(self.path.iter().map(|step| self.entries[step.next].id));
                }
                if at.next < self.entries.len() {
                    at.next += 1;
                    continue;
                }
            } else {
                unsearched = unsearched.max(bound);
            }
            // Leave out the entry that was packed last.
            let Some(before) = self.path.pop() else { return unsearched.max(best) };
            at = Partial { next: before.next + 1, ..before };
        }
        self.relaxed(root)
    }

    /// Packs entries in order until one does not fit.
    fn fill(&mut self, mut at: Partial) -> Partial {
        while let Some(entry) = self.entries.get(at.next).filter(|entry| entry.size <= at.room) {
            self.path.push(at);
            at.next += 1;
            at.profit += entry.profit;
            at.room -= entry.size;
        }
        at
    }

    /// Dantzig's bound: the same, and then a fraction of the entry that does not fit.
    fn relaxed(&mut self, Partial { next, mut profit, mut room }: Partial) -> f64 {
        for entry in &self.entries[next..] {
            self.work += 1;
            if entry.size > room {
                return profit + entry.profit * (room / entry.size);
            }
            profit += entry.profit;
            room -= entry.size;
        }
        profit
    }

    /// A lower bound on the total value of any set of resources whose room adds up to `needed`.
    /// `resources` gives each one's `(value, room)`; those best left shut go to `self.packed`.
    pub fn least_covering_value(
        &mut self,
        resources: impl Iterator<Item = (f64, f64)> + Clone,
        needed: f64,
        most_nodes: usize,
    ) -> f64 {
        let dearest = dearest_useful_value(resources.clone(), needed);
        // A value of 0 would never be packed, and so never be left shut.
        let clipped = move |value: f64| value.min(dearest.max(f64::MIN_POSITIVE));
        let resources = resources.map(|(value, room)| (clipped(value), room));
        let (value, room) =
            resources.clone().fold((0.0, 0.0), |sum, (value, room)| (sum.0 + value, sum.1 + room));
        let spare = (room * (1.0 + ROUNDING) - needed).max(0.0);
        (value - self.solve(resources, spare, most_nodes)).min(dearest)
    }
}

/// Twice the value of some set of `(value, room)` resources with the `needed` room. A dearer
/// resource is in no best set even at this value, where its rounding no longer drowns the others.
pub fn dearest_useful_value(resources: impl Iterator<Item = (f64, f64)>, needed: f64) -> f64 {
    let mut cheapest_first: Vec<_> = resources.collect();
    cheapest_first.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut total_value, mut total_room) = (0.0, 0.0);
    for (value, room) in cheapest_first {
        if total_room >= needed {
            break;
        }
        total_value += value;
        total_room += room;
    }
    2.0 * total_value
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_dear_resource_does_not_drown_the_value_of_the_others() {
        for dear in [1e3, 1e17, 1e40] {
            let resources = [(13.0, 2.0), (dear, 2.0), (11.0, 2.0), (17.0, 2.0)];
            let least = Knapsack::default().least_covering_value(resources.into_iter(), 3.0, 1_000);
            assert!((least - 24.0).abs() < 1e-9, "{dear}: {least}");
        }
    }

    #[test]
    fn the_bound_is_the_best_of_all_subsets_and_never_below_it_when_cut_short() {
        let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2);
        let mut knapsack = Knapsack::default();
        for case in 0..500 {
            let mut draw = |low, high| f64::from(random.random_range(low..high));
            let entries: Vec<(f64, f64)> =
                (0..case % 11).map(|_| (draw(-3, 12), draw(0, 9))).collect();
            let room = draw(0, 25);
            let total = |ids: &mut dyn Iterator<Item = usize>| {
                ids.fold((0.0, 0.0), |sum, id| (sum.0 + entries[id].0, sum.1 + entries[id].1))
            };
            let subset =
                |set: usize| total(&mut (0..entries.len()).filter(|id| set >> id & 1 == 1));
            let fitting = (0..1 << entries.len()).map(subset).filter(|&(_, size)| size <= room);
            let best = fitting.map(|(profit, _)| profit).fold(0.0, f64::max);

            assert!(knapsack.solve(entries.iter().copied(), room, 2) >= best, "case {case}");
            let bound = knapsack.solve(entries.iter().copied(), room, usize::MAX);
            assert!(best <= bound && bound <= best + 1e-6, "case {case}: {bound}, not {best}");
            let (profit, size) = total(&mut knapsack.packed.iter().copied());
            assert!(profit == best && size <= room, "case {case}");
        }
    }
}
