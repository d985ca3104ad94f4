//! `lp_rounding`: the configuration LP, then the paper's rounding alone.
//!
//! Guarantee: `2q` with `q = max(2, ⌈2 ln n⌉)`, and 2 for vertex cover. The ledger reports either only once the
//! certified bound confirms it.

use rand::RngExt;

use super::ascent::Ascent;
use super::assignment::Assignment;
use super::columns::{self, Columns, Fractional};
use super::reduce::Reduced;
use super::table::Table;
use crate::model::{Kind, Rows};
use crate::solve::pace::{self, Random};
use crate::solve::{Control, Ledger, guarantee};

pub fn solve(reduced: &Reduced, ledger: &mut Ledger) {
    let fractional = solve_lp(reduced, ledger);
    ledger.enter("round");
    let mapping = reduced.table.mapping(round(&reduced.table, &fractional, ledger).items());
    match fractional.optimal {
        true => ledger.complete(mapping, None),
        false => drop(ledger.offer(mapping)),
    }
}

pub fn round(table: &Table, lp: &Fractional, ledger: &Ledger) -> Rows<usize, u32> {
    match ledger.problem.kind {
        // An edge has two ends, so the larger fraction is at least a half.
        Kind::VertexCover => table.best_by(|slot| -lp.usage[slot]),
        _ => las_vegas(
            table,
            lp,
            guarantee::draws(ledger.problem),
            &mut pace::random(ledger.options.seed, 0, 0),
            &ledger.control,
        ),
    }
}

/// First-order prices seed and steady the master, which on its own drowns in degeneracy where blocks are long.
pub fn solve_lp(reduced: &Reduced, ledger: &mut Ledger) -> Fractional {
    ledger.enter("bound");
    let (mut ascent, first_half) = (Ascent::new(reduced, ledger), ledger.control.portion(0.5));
    while !first_half.is_over() && ascent.trend.estimate() > 2e-5 * ascent.bound {
        ascent.advance(ledger);
    }
    ledger.enter("columns");
    let table = &*reduced.table;
    let mut columns = Columns::new(table);
    columns.add_picks(&table.picks(ledger.mapping()));
    columns.add_levels(&ascent.relaxation);
    // A small LP is solved exactly; a large one to the gap asked for.
    let precision = if table.slots() < 2_000 { 1e-10 } else { ledger.target() };
    let (center, control) = ((ascent.prices.clone(), ascent.bound), ledger.control);
    columns::solve(reduced, &mut columns, center, (precision, usize::MAX), &control, ledger)
        .filter(|lp| lp.optimal)
        .unwrap_or_else(|| {
            let own = table.slots_in(&ascent.relaxation.table);
            let usage = own
                .iter()
                .map(|own| own.map_or(0.0, |own| ascent.relaxation.usage[own as usize].into()))
                .collect();
            Fractional { usage, value: ascent.bound, optimal: false }
        })
}

/// Draws `draws` blocks for each resource until all requests are covered at no more than `2·draws` times the LP.
///
/// The blocks are the level sets of the fractions, which cost no more than the columns that they came from. Their
/// union is the level set of the lowest draw.
fn las_vegas(
    table: &Table,
    lp: &Fractional,
    draws: usize,
    random: &mut Random,
    control: &Control,
) -> Rows<usize, u32> {
    // Each attempt succeeds with constant probability, unless time cut the LP short.
    const ATTEMPTS: usize = 200;
    for _ in 0..ATTEMPTS {
        let lowest = |_| (0..draws).fold(1.0, |least: f64, _| least.min(random.random()));
        let level: Vec<f64> = (0..table.resources.len()).map(lowest).collect();
        let drawn = |slot: usize| lp.usage[slot] > level[table.owner[slot] as usize];
        let picks = table.best_by(|slot| if drawn(slot) { -lp.usage[slot] } else { 1.0 });
        if picks.items().iter().all(|&slot| drawn(slot as usize))
            && Assignment::new(table, picks.clone()).cost <= 2.0 * draws as f64 * lp.value
        {
            return picks;
        } else if control.is_over() {
            break;
        }
    }
    table.best_by(|slot| -lp.usage[slot])
}
