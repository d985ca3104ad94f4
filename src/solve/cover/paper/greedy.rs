//! The greedy: repeatedly take the resource and block of least cost per request still in need.
//!
//! Guarantee: `H_n`, by dual fitting. Dinkelbach's iteration on the separation routine finds a
//! resource's best ratio. Ratios only rise as requests are served, so a resource is looked at again
//! only when it reaches the top of the heap. The guarantee needs every ratio to be the best, so it
//! lapses if a mixture's separation stops early.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::demand::Workspace;
use crate::model::{Guarantee, Id, IdVec, Member, Slot};
use crate::solve::cover::subproblem::{LocalResource, Picks, Subproblem, all_members};
use crate::solve::{Control, Incumbent, Instance, NAMED_SHARE, guarantee};

/// A ratio that falls by less than this share has only been rounded differently.
const ROUNDING: f64 = 1e-12;

/// How a run of the greedy ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// Every block had the best ratio.
    Exact,
    /// Some search for the best ratio stopped early.
    Approximate,
    OutOfTime,
}

impl Ending {
    /// The guarantee, if this run earned it.
    pub fn earned(self, guarantee: Option<Guarantee>) -> Option<Guarantee> {
        guarantee.filter(|_| self == Self::Exact)
    }
}

pub fn solve(
    instance: &Instance,
    subproblem: &Subproblem,
    incumbent: &mut Incumbent,
    control: &Control,
) {
    incumbent.enter("greedy");
    let allowed = control.portion(NAMED_SHARE);
    let (picks, ending) = picks(subproblem, &allowed);
    let mapping = subproblem.mapping(picks.items());
    if ending == Ending::OutOfTime {
        incumbent.offer(mapping);
        incumbent.give_up(&allowed);
    } else {
        incumbent.complete(mapping, ending.earned(Some(guarantee::harmonic(instance.problem))));
    }
}

/// If time runs out, the remaining requests are served as if alone.
pub fn picks(subproblem: &Subproblem, control: &Control) -> (Picks, Ending) {
    picks_with(subproblem, &mut Workspace::until(control.deadline), control)
}

pub(super) fn picks_with(
    subproblem: &Subproblem,
    workspace: &mut Workspace,
    control: &Control,
) -> (Picks, Ending) {
    let mut need = subproblem.need.clone();
    let mut unserved: u32 = need.iter().sum();
    let mut taken = IdVec::<Slot, bool>::filled(subproblem.slots(), false);
    let mut ending = Ending::Exact;
    let mut heap: BinaryHeap<_> =
        subproblem.resources.ids().map(|r| Reverse((heap_key(0.0), r))).collect();
    while unserved > 0
        && !control.is_over()
        && let Some(Reverse((_, r))) = heap.pop()
    {
        let is_wanted = |&slot: &Slot| need[subproblem.request(slot)] > 0 && !taken[slot];
        let wanted: Vec<Slot> = subproblem.slots_of(r).filter(is_wanted).collect();
        if wanted.is_empty() {
            continue;
        }
        let (ratio, block) = best_block(subproblem, r, &wanted, workspace);
        if !workspace.exact {
            ending = Ending::Approximate;
        }
        let key = heap_key(ratio);
        if heap.peek().is_none_or(|&Reverse((next, _))| key <= next) {
            for slot in block {
                taken[slot] = true;
                need[subproblem.request(slot)] -= 1;
                unserved -= 1;
            }
        }
        heap.push(Reverse((key, r)));
    }
    let taken_first = |slot| if taken[slot] { f64::NEG_INFINITY } else { subproblem.alone(slot) };
    let is_finished = unserved == 0 && !control.is_over();
    (subproblem.best_by(taken_first), if is_finished { ending } else { Ending::OutOfTime })
}

/// Floats that are not negative order as their bits do, since the exponent comes before the
/// mantissa. `abs` clears the sign of a negative zero.
fn heap_key(ratio: f64) -> u64 {
    ratio.abs().to_bits()
}

/// The least cost per request of any block among the `wanted` slots of `r`, and that block.
/// `workspace.exact` then says whether it is proved to be the least.
fn best_block(
    subproblem: &Subproblem,
    r: LocalResource,
    wanted: &[Slot],
    workspace: &mut Workspace,
) -> (f64, Vec<Slot>) {
    let members: Vec<Member> = wanted.iter().map(|&slot| subproblem.member(slot)).collect();
    // From here on, members are numbered as in `wanted`.
    let (restriction, _) = subproblem.restrictions[r].restricted(&members, &[], workspace);
    let cost = subproblem.cost[r];
    let linear: IdVec<Member, f64> = wanted.iter().map(|&slot| subproblem.linear[slot]).collect();
    let ratio_of = |block: &[Member], workspace: &mut Workspace| {
        let connection: f64 = block.iter().map(|&member| linear[member]).sum();
        (cost * restriction.value(block, workspace) + connection) / block.len() as f64
    };
    let mut block: Vec<Member> = all_members(wanted.len()).collect();
    let mut ratio = ratio_of(&block, workspace);
    let mut flow = Vec::new();
    loop {
        let offers: Vec<f64> = linear.iter().map(|linear| ratio - linear).collect();
        restriction.separate(cost, &offers, &mut flow, workspace);
        let next = std::mem::take(&mut workspace.block);
        let next_ratio = if next.is_empty() { ratio } else { ratio_of(&next, workspace) };
        if next_ratio >= ratio * (1.0 - ROUNDING) {
            return (ratio, block.into_iter().map(|member| wanted[member.index()]).collect());
        }
        ratio = next_ratio;
        block = next;
    }
}
