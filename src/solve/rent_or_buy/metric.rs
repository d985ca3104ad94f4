//! Whether a matrix of distances between clients and facilities obeys the triangle inequality.

use super::clock::in_time;
use crate::model::{Cover, Id, IdVec, Rows};
use crate::solve::Control;

/// Forgives rounding in the last digits; the ratio 6.33 is rounded up by far more.
const SLACK: f64 = 1.0 + 1e-9;

/// For each site of one side, the sites of the other side and how far they are.
type Distances<From, To> = Rows<From, (To, f64)>;

/// True if no detour client – facility – client – facility is shorter than the direct way, a
/// forbidden pair being infinitely far. `None` if the time ran out.
pub fn holds(cover: &Cover, facilities: usize, control: &Control) -> Option<bool> {
    let entries = cover.choices.pairs().map(|(client, to)| (client, to.resource, to.distance));
    let by_client =
        Rows::grouped(cover.choices.len(), entries.clone().map(|(c, f, d)| (c, (f, d))));
    let by_facility = Rows::grouped(facilities, entries.map(|(c, f, d)| (f, (c, d))));
    // The condition is symmetric in the two sides, but the work is not.
    if work(&by_client) <= work(&by_facility) {
        has_no_shortcut(&by_client, &by_facility, control)
    } else {
        has_no_shortcut(&by_facility, &by_client, control)
    }
}

fn work<From: Id, To>(rows: &Distances<From, To>) -> usize {
    rows.iter().map(|row| row.len().pow(2)).sum()
}

fn has_no_shortcut<Row: Id, Column: Id>(
    rows: &Distances<Row, Column>,
    columns: &Distances<Column, Row>,
    control: &Control,
) -> Option<bool> {
    // From the column in hand to each other one, through one row.
    let mut between = IdVec::<Column, f64>::filled(columns.len(), f64::INFINITY);
    for column in columns.iter() {
        in_time(control)?;
        let mut reached = Vec::new();
        for &(row, first) in column {
            for &(other, second) in &rows[row] {
                if between[other] == f64::INFINITY {
                    reached.push(other);
                }
                between[other] = between[other].min(first + second);
            }
        }
        let is_direct = |&(row, first): &(Row, f64)| {
            let entries = &rows[row];
            entries.len() == reached.len()
                && entries.iter().all(|&(to, direct)| direct <= SLACK * (first + between[to]))
        };
        if !column.iter().all(is_direct) {
            return Some(false);
        }
        reached.into_iter().for_each(|other| between[other] = f64::INFINITY);
    }
    Some(true)
}
