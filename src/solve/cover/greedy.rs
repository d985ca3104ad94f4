//! The greedy: repeatedly take the resource and block of least cost per request still in need.
//!
//! Guarantee: `H_n`, by dual fitting. Dinkelbach's iteration on the separation routine finds a resource's best ratio.
//! Ratios only rise as requests are served, so a resource is looked at again only when it reaches the top of the heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::table::Table;
use crate::demand::Workspace;
use crate::model::Rows;
use crate::solve::Control;

/// The picks, and whether the greedy made them all. If time ran out, the rest are served as if alone.
pub fn picks(table: &Table, control: &Control) -> (Rows<usize, u32>, bool) {
    let (mut need, mut taken) = (table.need.clone(), vec![false; table.slots()]);
    let mut workspace = Workspace::until(control.deadline);
    // Ratios are not negative, so their bits order as they do.
    let mut heap: BinaryHeap<_> = (0..table.resources.len()).map(|r| Reverse((0u64, r))).collect();
    let mut unserved: u32 = need.iter().sum();
    while unserved > 0
        && !control.is_over()
        && let Some(Reverse((_, r))) = heap.pop()
    {
        let first = table.members.span(r).start;
        let wants =
            |j: &u32| need[table.request(first + *j as usize)] > 0 && !taken[first + *j as usize];
        let needy: Vec<u32> = (0..table.members[r].len() as u32).filter(wants).collect();
        if needy.is_empty() {
            continue;
        }
        let (ratio, block) = best_block(table, r, &needy, &mut workspace);
        let key = ratio.abs().to_bits();
        if heap.peek().is_none_or(|&Reverse((next, _))| key <= next) {
            for slot in block.into_iter().map(|j| first + j as usize) {
                taken[slot] = true;
                need[table.request(slot)] -= 1;
                unserved -= 1;
            }
        }
        heap.push(Reverse((key, r)));
    }
    (
        table.best_by(|slot| if taken[slot] { -1.0 } else { table.alone(slot) }),
        unserved == 0 && !control.is_over(),
    )
}

/// The block among `needy` of least cost per request, and that ratio.
fn best_block(
    table: &Table,
    r: usize,
    needy: &[u32],
    workspace: &mut Workspace,
) -> (f64, Vec<u32>) {
    let restriction = table.restrictions[r].restricted(needy, &[], workspace).0;
    let linear: Vec<f64> =
        needy.iter().map(|&j| table.linear[table.members.span(r).start + j as usize]).collect();
    let ratio_of = |block: &[u32], workspace: &mut Workspace| {
        let connection: f64 = block.iter().map(|&j| linear[j as usize]).sum();
        (table.cost[r] * restriction.value(block, workspace) + connection) / block.len() as f64
    };
    let mut block: Vec<u32> = (0..needy.len() as u32).collect();
    let (mut ratio, mut flow) = (ratio_of(&block, workspace), Vec::new());
    loop {
        let offers: Vec<f64> = linear.iter().map(|linear| ratio - linear).collect();
        restriction.separate(table.cost[r], &offers, &mut flow, workspace);
        let next = std::mem::take(&mut workspace.block);
        let next_ratio = if next.is_empty() { ratio } else { ratio_of(&next, workspace) };
        if next_ratio >= ratio * (1.0 - 1e-12) {
            return (ratio, block.into_iter().map(|j| needy[j as usize]).collect());
        }
        (ratio, block) = (next_ratio, next);
    }
}
