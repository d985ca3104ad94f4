//! Whether a matrix of distances between clients and facilities obeys the triangle inequality.

use super::in_time;
use crate::model::{Cover, Id, Rows};
use crate::solve::Control;

/// Forgives rounding in the last digits; the ratio 6.33 is rounded up by far more.
const SLACK: f64 = 1.0 + 1e-9;

type Distances = Rows<usize, (usize, f64)>;

/// True if no detour client – facility – client – facility is shorter than the direct way, a forbidden pair being
/// infinitely far. `None` if the time ran out.
pub fn holds(cover: &Cover, facilities: usize, control: &Control) -> Option<bool> {
    let entries = cover
        .choices
        .pairs()
        .map(|(client, to)| (client.index(), to.resource.index(), to.distance));
    let by_client: Distances =
        Rows::grouped(cover.choices.len(), entries.clone().map(|(c, f, d)| (c, (f, d))));
    let by_facility: Distances = Rows::grouped(facilities, entries.map(|(c, f, d)| (f, (c, d))));
    // The condition is symmetric in the two sides, but the work is not.
    let work = |rows: &Distances| rows.iter().map(|row| row.len().pow(2)).sum::<usize>();
    if work(&by_client) <= work(&by_facility) {
        has_no_shortcut(&by_client, &by_facility, control)
    } else {
        has_no_shortcut(&by_facility, &by_client, control)
    }
}

fn has_no_shortcut(rows: &Distances, columns: &Distances, control: &Control) -> Option<bool> {
    // From the column in hand to each other one, through one row.
    let mut between = vec![f64::INFINITY; columns.len()];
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
        let is_direct = |&(row, first): &(usize, f64)| {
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
