//! Which candidates of one resource could use it in an optimum.

use std::sync::Arc;
use std::time::Instant;

use crate::demand::{Restriction, Restrictor, Workspace};
use crate::model::{Id, IdVec, Member, Request};
use crate::solve::cover::subproblem::all_members;

/// A restriction larger than this is costly to rebuild, so it stays whole unless at least one in
/// so many of its members would go.
pub(super) const LARGE_RESTRICTION: usize = 20_000;
pub(super) const WORTH_DROPPING_ONE_IN: usize = 10;
/// Any offer above a request's ceiling puts it in the best block. This multiple is clear of
/// rounding.
const SURE_OFFER: f64 = 2.0;

#[derive(Clone, Copy, Default)]
pub struct Candidate {
    pub request: Request,
    /// The resource is one of the request's cheapest alone, which always stay.
    pub is_fallback: bool,
    /// The expected connection cost.
    pub linear: f64,
}

pub struct Survivors {
    /// Places among the resource's candidates, ascending.
    pub members: Vec<Member>,
    pub restriction: Arc<Restriction>,
}

/// One thread's buffers, reused from resource to resource.
pub struct DominanceTest<'a> {
    restrictor: &'a Restrictor<'a>,
    ceiling: &'a IdVec<Request, f64>,
    need: &'a IdVec<Request, u32>,
    workspace: Workspace,
    /// The candidates that offer something or must stay, with their requests and offers.
    bidders: Vec<Member>,
    requests: Vec<Request>,
    offers: Vec<f64>,
    flow: Vec<f64>,
}

impl<'a> DominanceTest<'a> {
    pub fn new(
        restrictor: &'a Restrictor<'a>,
        ceiling: &'a IdVec<Request, f64>,
        need: &'a IdVec<Request, u32>,
        deadline: Instant,
    ) -> Self {
        Self {
            restrictor,
            ceiling,
            need,
            workspace: Workspace::until(deadline),
            bidders: Vec::new(),
            requests: Vec::new(),
            offers: Vec::new(),
            flow: Vec::new(),
        }
    }

    /// The candidates that stay with a resource of this cost. `None` if there are none.
    /// `arrival` gives the request of the distribution as which a candidate arrives there.
    pub fn survivors(
        &mut self,
        cost: f64,
        candidates: &[Candidate],
        arrival: impl Fn(Request) -> Request,
    ) -> Option<Survivors> {
        self.collect_offers(candidates, arrival);
        let Self { restrictor, workspace, bidders, requests, offers, flow, .. } = self;
        let is_fallback = |bidder: &Member| candidates[bidder.index()].is_fallback;
        if !bidders.iter().any(is_fallback)
            && restrictor.cannot_pay(cost, requests, offers, workspace)
        {
            return None;
        }
        let mut restriction = restrictor.restrict(requests, workspace);
        flow.clear();
        restriction.separate(cost, offers, flow, workspace);
        // A separation that was cut short rules nobody out.
        let stays = |j: &Member| {
            !workspace.exact
                || is_fallback(&bidders[j.index()])
                || workspace.block.binary_search(j).is_ok()
        };
        let mut kept: Vec<Member> = all_members(bidders.len()).filter(stays).collect();
        if kept.is_empty() {
            return None;
        }
        let dropped = bidders.len() - kept.len();
        if restriction.size() > LARGE_RESTRICTION && WORTH_DROPPING_ONE_IN * dropped < bidders.len()
        {
            kept = all_members(bidders.len()).collect();
        } else if dropped > 0 {
            (restriction, _) = restriction.restricted(&kept, &[], workspace);
        }
        let members = kept.into_iter().map(|j| bidders[j.index()]).collect();
        Some(Survivors { members, restriction: Arc::new(restriction) })
    }

    fn collect_offers(&mut self, candidates: &[Candidate], arrival: impl Fn(Request) -> Request) {
        self.bidders.clear();
        self.requests.clear();
        self.offers.clear();
        for (member, candidate) in all_members(candidates.len()).zip(candidates) {
            let Candidate { request, is_fallback, linear } = *candidate;
            // A request that needs several resources cannot be sent away from one that it would
            // be sent to.
            let offer = if is_fallback && self.need[request] > 1 {
                SURE_OFFER * self.ceiling[request]
            } else {
                self.ceiling[request] - linear
            };
            if is_fallback || offer > 0.0 {
                self.bidders.push(member);
                self.requests.push(arrival(request));
                self.offers.push(offer);
            }
        }
    }
}
