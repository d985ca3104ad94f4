//! `max_moves` against the moves that it takes to mend `current`.

use super::figures::{counted, exceeds, figure};
use super::room::greatest_total;
use crate::formats::place::Place;
use crate::model::{Capacity, Cover, Current, Mapping, Problem, Request, Resource, Rows};

pub fn check<'a>(
    at: &Place,
    problem: &Problem,
    cover: &Cover,
    capacities: impl Iterator<Item = &'a Capacity>,
) {
    let Some((most, current)) = cover.constraints.max_moves.zip(problem.current.as_ref()) else {
        return;
    };
    let settled = Settled::of(problem, cover, current);
    let listed = current.listed.iter().filter(|&&is_listed| is_listed).count();
    let displaced = listed - settled.rows.iter().filter(|row| !row.is_empty()).count();
    let for_capacities = capacities.map(|capacity| {
        (settled.to_unload(capacity).max(settled.to_fill(capacity)), capacity.name.as_str())
    });
    let for_max_open = cover.constraints.max_open.map(|most| (settled.to_close(most), "max_open"));
    let (further, limit) = for_capacities.chain(for_max_open).max().unwrap_or_default();
    if displaced + further <= most {
        return;
    }
    let causes = [
        (displaced, "whose current resources are not allowed".to_owned()),
        (further, format!("to keep to {limit}")),
    ];
    let causes = causes.into_iter().filter(|&(count, _)| count > 0);
    let causes: Vec<_> =
        causes.map(|(count, cause)| format!("{} {cause}", figure(count as f64))).collect();
    at.key("max_moves").fault(format!(
        "max_moves: at least {} must move ({}), but only {} may",
        counted(displaced + further, "request"),
        causes.join(", and "),
        figure(most as f64)
    ));
}

/// The requests that could stay where they are, were it not for the limits.
struct Settled<'a> {
    cover: &'a Cover,
    /// Empty for any other request.
    rows: Mapping,
    members: Rows<Resource, Request>,
}

impl<'a> Settled<'a> {
    fn of(problem: &Problem, cover: &'a Cover, current: &Current) -> Self {
        let rows: Mapping = (current.mapping.enumerate())
            .map(|(u, row)| if cover.accepts(u, row) { row } else { &[] }.iter().copied())
            .collect();
        Self { cover, members: rows.transposed(problem.resources.len()), rows }
    }

    /// What each of a resource's requests adds to its load.
    fn shares(&self, capacity: &Capacity, resource: Resource) -> Vec<f64> {
        let share = |&u: &Request| self.cover.size_on_each(capacity, u, self.rows[u].len());
        self.members[resource].iter().map(share).collect()
    }

    /// The fewest moves by which each of some resources loses its number of requests. One move may
    /// take a request out of all its resources.
    fn to_lose(&self, losses: impl Iterator<Item = usize>) -> usize {
        let widest = self.rows.iter().map(<[_]>::len).fold(1, usize::max);
        let (total, most) =
            losses.fold((0, 0), |(total, most), lost| (total + lost, lost.max(most)));
        total.div_ceil(widest).max(most)
    }

    /// An overfull resource loses the fewest requests if it loses its largest.
    fn to_unload(&self, capacity: &Capacity) -> usize {
        self.to_lose(self.members.ids().map(|r| {
            let mut shares = self.shares(capacity, r);
            shares.sort_by(f64::total_cmp);
            let fitting =
                running_totals(&shares).filter(|&load| !exceeds(load, capacity.ceiling(r)));
            shares.len() - fitting.count()
        }))
    }

    /// The resources under their minimum get all that is not settled, and then the largest of the
    /// rest.
    fn to_fill(&self, capacity: &Capacity) -> usize {
        let (mut wanted, mut held) = (0.0, 0.0);
        for r in self.members.ids().filter(|&r| capacity.min[r] > 0.0) {
            let load: f64 = self.shares(capacity, r).iter().sum();
            if load < capacity.floor(r) {
                wanted += capacity.floor(r);
                held += load;
            }
        }
        let mut gains = Vec::new();
        for (u, row) in self.rows.enumerate() {
            match greatest_total(self.cover, capacity, u) {
                gain if row.is_empty() => held += gain,
                gain => gains.push(gain),
            }
        }
        if !exceeds(wanted, held) {
            return 0;
        }
        gains.sort_by(|a, b| b.total_cmp(a));
        1 + running_totals(&gains).filter(|gain| exceeds(wanted, held + gain)).count()
    }

    /// The resources with the fewest requests are the easiest to close.
    fn to_close(&self, max_open: usize) -> usize {
        let mut counts: Vec<usize> = self.members.iter().map(<[_]>::len).collect();
        counts.sort_unstable();
        self.to_lose(counts.into_iter().rev().skip(max_open))
    }
}

fn running_totals(amounts: &[f64]) -> impl Iterator<Item = f64> {
    amounts.iter().scan(0.0, |total, amount| {
        *total += amount;
        Some(*total)
    })
}
