//! One capacity's sizes against its limits.

use super::figures::{counted, exceeds, figure};
use crate::formats::error::quoted;
use crate::model::{Capacity, Cover, IdVec, Problem, Request, Resource};

/// Why no mapping can keep to the capacity, if counting shows that.
pub fn shortage(
    problem: &Problem,
    cover: &Cover,
    capacity: &Capacity,
    must_open: &IdVec<Resource, bool>,
) -> Option<String> {
    let is_shared = capacity.per_arrival && cover.has_copies();
    let is_whole = !is_shared && capacity.size.iter().all(|size| size.fract() == 0.0);
    let room = Room { problem, cover, capacity, is_whole };
    (room.crossed_limits())
        .or_else(|| room.oversized_request())
        .or_else(|| room.total_over_maxima(must_open))
        .or_else(|| room.minima_over_total())
        .or_else(|| room.overfilling_pins())
}

/// The most that a request can add to all loads together.
pub fn greatest_total(cover: &Cover, capacity: &Capacity, request: Request) -> f64 {
    cover.most_resources(request) as f64 * least_share(cover, capacity, request)
}

/// The least that a request adds to the load of a resource that it takes.
fn least_share(cover: &Cover, capacity: &Capacity, request: Request) -> f64 {
    cover.size_on_each(capacity, request, cover.most_resources(request))
}

struct Room<'a> {
    problem: &'a Problem,
    cover: &'a Cover,
    capacity: &'a Capacity,
    /// Every load is a whole number, so a limit's fraction is of no use.
    is_whole: bool,
}

/// A limit, as a message gives it and as a load is held to it.
#[derive(Clone, Copy)]
struct Limit {
    stated: f64,
    tolerated: f64,
}

impl Limit {
    fn exactly(limit: f64) -> Self {
        Self { stated: limit, tolerated: limit }
    }

    fn total(limits: impl Iterator<Item = Self>) -> Self {
        limits.fold(Self::exactly(0.0), |sum, limit| Self {
            stated: sum.stated + limit.stated,
            tolerated: sum.tolerated + limit.tolerated,
        })
    }
}

impl Room<'_> {
    fn max(&self, resource: Resource) -> Limit {
        let tolerated = self.capacity.ceiling(resource);
        match self.is_whole {
            true => Limit::exactly(tolerated.floor()),
            false => Limit { stated: self.capacity.max[resource], tolerated },
        }
    }

    fn min(&self, resource: Resource) -> Limit {
        let tolerated = self.capacity.floor(resource);
        match self.is_whole {
            true => Limit::exactly(tolerated.ceil()),
            false => Limit { stated: self.capacity.min[resource], tolerated },
        }
    }

    fn resource(&self, resource: Resource) -> String {
        quoted(&self.problem.resources[resource])
    }

    /// A sum of sizes in words.
    fn amount(&self, total: f64) -> String {
        if self.capacity.per_arrival {
            format!("an expected load of {}", figure(total))
        } else if self.capacity.size.iter().all(|&size| size == 1.0) {
            counted(total as usize, "request")
        } else {
            format!("a total size of {}", figure(total))
        }
    }

    fn crossed_limits(&self) -> Option<String> {
        let is_crossed = |&r: &Resource| exceeds(self.min(r).tolerated, self.max(r).tolerated);
        let r = self.problem.resources.ids().find(is_crossed)?;
        Some(format!(
            "{} must hold at least {}, and has room for {}",
            self.resource(r),
            figure(self.min(r).stated),
            figure(self.max(r).stated)
        ))
    }

    fn oversized_request(&self) -> Option<String> {
        let Self { problem, cover, capacity, .. } = *self;
        let lacks_room = |&u: &Request| {
            let share = least_share(cover, capacity, u);
            let roomy =
                cover.permitted(u).filter(|c| !exceeds(share, capacity.ceiling(c.resource)));
            roomy.take(cover.need[u] as usize).count() < cover.need[u] as usize
        };
        let u = problem.requests.ids().find(lacks_room)?;
        let mut rooms: Vec<f64> = cover.permitted(u).map(|c| capacity.max[c.resource]).collect();
        rooms.sort_by(|a, b| b.total_cmp(a));
        let which = match cover.need[u] {
            1 => "the largest resource that it may use".to_owned(),
            need => format!("one of the {need} largest resources that it may use"),
        };
        Some(format!(
            "{} takes up {}, and {which} has room for {}",
            quoted(&problem.requests[u]),
            figure(least_share(cover, capacity, u)),
            figure(rooms[cover.need[u] as usize - 1])
        ))
    }

    fn total_over_maxima(&self, must_open: &IdVec<Resource, bool>) -> Option<String> {
        let mut open: Vec<Resource> = self.problem.resources.ids().collect();
        let max_open = self.cover.constraints.max_open.filter(|&most| most < open.len());
        if let Some(most) = max_open {
            let larger = |a, b| self.capacity.max[b].total_cmp(&self.capacity.max[a]);
            open.sort_by(|&a, &b| must_open[b].cmp(&must_open[a]).then(larger(a, b)));
            open.truncate(most);
        }
        let room = Limit::total(open.into_iter().map(|r| self.max(r)));
        let total = self.capacity.total_size(&self.cover.need);
        exceeds(total, room.tolerated).then(|| {
            let within = max_open.map(|most| format!(" with max_open {most}")).unwrap_or_default();
            format!("{}, room for {}{within}", self.amount(total), figure(room.stated))
        })
    }

    fn minima_over_total(&self) -> Option<String> {
        let minima = Limit::total(self.problem.resources.ids().map(|r| self.min(r)));
        let requests = self.problem.requests.ids();
        let total: f64 = requests.map(|u| greatest_total(self.cover, self.capacity, u)).sum();
        exceeds(minima.tolerated, total).then(|| {
            let are_counted = self.cover.has_copies() && !self.capacity.per_arrival;
            let copies = if are_counted { " with every copy" } else { "" };
            format!("{}{copies}, minima of {} in all", self.amount(total), figure(minima.stated))
        })
    }

    fn overfilling_pins(&self) -> Option<String> {
        let mut load = IdVec::<Resource, f64>::filled(self.problem.resources.len(), 0.0);
        for (u, &pin) in self.cover.constraints.pinned.pairs() {
            load[pin] += least_share(self.cover, self.capacity, u);
        }
        let r = load.ids().find(|&r| exceeds(load[r], self.max(r).tolerated))?;
        Some(format!(
            "{} pinned to {}, room for {}",
            self.amount(load[r]),
            self.resource(r),
            figure(self.max(r).stated)
        ))
    }
}
