//! Maximum-weight matching by Edmonds's primal-dual blossom algorithm, one tree at a time.
//!
//! Invariant: no dual is negative; an edge weighs no more than the duals of its ends and of the
//! blossoms that hold both; and matched edges, tree edges and blossoms' cycles are tight. The
//! matching is optimal once every unmatched vertex has a dual of zero.
//!
//! From each vertex that fails this, an alternating tree grows. Its duals move steadily with a
//! time, and a queue holds the times at which something happens. So a tree costs what it visits.
//! Weights count double, which keeps every time a whole number.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::blossoms::{Arc, Blossom, Blossoms};
use crate::model::{IdVec, Rows, Vertex, id_type};
use crate::solve::{Control, OutOfTime};

/// The clock is read once in this many scheduled events, so that reading it costs next to nothing
/// and a small graph is always finished.
const EVENTS_BETWEEN_CHECKS: usize = 1 << 16;

id_type!(
    /// An edge of the graph to be matched.
    Edge
);

#[derive(Clone, Copy)]
pub struct WeightedEdge {
    /// Two different vertices.
    pub ends: [Vertex; 2],
    /// Not negative, and some bits short of the type's limit.
    pub weight: i128,
}

/// Each vertex's mate.
pub fn maximum_weight_matching(
    vertices: usize,
    edges: &IdVec<Edge, WeightedEdge>,
    control: &Control,
) -> Result<IdVec<Vertex, Option<Vertex>>, OutOfTime> {
    let mut matcher = Matcher::new(vertices, edges);
    for vertex in matcher.label.ids() {
        let blossom = matcher.blossoms.outermost(vertex);
        let dual = matcher.vertex_dual[matcher.blossoms.base(blossom)].at(matcher.now);
        if matcher.blossoms.mate(blossom).is_none() && dual > 0 {
            matcher.grow_tree(blossom, control)?;
            matcher.clear_tree();
        }
    }
    Ok(matcher.blossoms.into_matching())
}

/// Where an outermost blossom, and each of its vertices, stands in the tree.
#[derive(Clone, Copy, PartialEq)]
enum Label {
    Unreached,
    /// At an even depth, like the root.
    Outer,
    Inner,
}

impl Label {
    fn vertex_rate(self) -> i128 {
        match self {
            Self::Unreached => 0,
            Self::Outer => -1,
            Self::Inner => 1,
        }
    }

    /// It makes up for both ends of each edge inside, which so keeps its slack.
    fn blossom_rate(self) -> i128 {
        -2 * self.vertex_rate()
    }
}

/// A dual variable, as a linear function of the time.
#[derive(Clone, Copy, Default)]
struct Dual {
    at_zero: i128,
    rate: i128,
}

impl Dual {
    fn at(self, time: i128) -> i128 {
        self.at_zero + self.rate * time
    }

    fn set_rate(&mut self, rate: i128, now: i128) {
        *self = Self { at_zero: self.at(now) - rate * now, rate };
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// An edge from an outer vertex becomes tight.
    Tight(Edge),
    /// An outer vertex's dual reaches zero, so it may go unmatched.
    VertexAtZero(Vertex),
    /// An inner blossom's dual reaches zero, so it must be expanded.
    BlossomAtZero(Blossom),
}

/// Ordered by its fields. At equal times an event that ends the tree comes first, and then the
/// oldest, which keeps trees small where many weights are equal.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Scheduled {
    time: i128,
    prolongs: bool,
    serial: usize,
    event: Event,
}

struct Matcher<'a> {
    edges: &'a IdVec<Edge, WeightedEdge>,
    incident: Rows<Vertex, Edge>,
    blossoms: Blossoms,
    vertex_dual: IdVec<Vertex, Dual>,
    blossom_dual: IdVec<Blossom, Dual>,
    label: IdVec<Vertex, Label>,
    /// The vertices that the present tree has reached.
    reached: Vec<Vertex>,
    /// For an inner blossom, the arc from it to its parent. An outer one hangs from its mate.
    to_parent: IdVec<Blossom, Arc>,
    /// False outside [`Self::cycle_through`].
    climbed: IdVec<Blossom, bool>,
    now: i128,
    /// An entry counts only if its event is still due at its time.
    queue: BinaryHeap<Reverse<Scheduled>>,
    scheduled: usize,
    next_check: usize,
}

impl<'a> Matcher<'a> {
    fn new(vertices: usize, edges: &'a IdVec<Edge, WeightedEdge>) -> Self {
        let ends = edges.ids().flat_map(|edge| edges[edge].ends.map(|end| (end, edge)));
        let incident = Rows::grouped(vertices, ends);
        let heaviest = |at: &[Edge]| at.iter().map(|&edge| edges[edge].weight).max().unwrap_or(0);
        let blossoms = Blossoms::new(vertices);
        Self {
            edges,
            vertex_dual: incident
                .iter()
                .map(|at| Dual { at_zero: heaviest(at), rate: 0 })
                .collect(),
            blossom_dual: IdVec::filled(blossoms.capacity(), Dual::default()),
            label: IdVec::filled(vertices, Label::Unreached),
            reached: Vec::new(),
            to_parent: IdVec::filled(blossoms.capacity(), Arc::default()),
            climbed: IdVec::filled(blossoms.capacity(), false),
            now: 0,
            queue: BinaryHeap::new(),
            scheduled: 0,
            next_check: EVENTS_BETWEEN_CHECKS,
            incident,
            blossoms,
        }
    }

    /// Goes on until the root is matched or its dual is zero.
    fn grow_tree(&mut self, root: Blossom, control: &Control) -> Result<(), OutOfTime> {
        self.relabel(root, Label::Outer);
        while let Some(Reverse(Scheduled { time, event, .. })) = self.queue.pop() {
            if self.scheduled >= self.next_check {
                self.next_check = self.scheduled + EVENTS_BETWEEN_CHECKS;
                if control.is_over() {
                    return Err(OutOfTime);
                }
            }
            if self.due(event) != Some(time) {
                continue;
            }
            self.now = time;
            match event {
                Event::VertexAtZero(vertex) => {
                    self.flip_path(vertex, None);
                    break;
                }
                Event::BlossomAtZero(blossom) => self.expand(blossom),
                Event::Tight(edge) => {
                    let arc = self.outward(edge);
                    if self.label[arc.to] == Label::Outer {
                        self.shrink(arc);
                    } else if let Some(mate) = self.mate_of_blossom_at(arc.to) {
                        self.attach(arc.reversed());
                        self.relabel(self.blossoms.outermost(mate), Label::Outer);
                    } else {
                        self.blossoms.set_mate(arc.to, Some(arc.from));
                        self.flip_path(arc.from, Some(arc.to));
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn clear_tree(&mut self) {
        for vertex in self.reached.drain(..) {
            self.label[vertex] = Label::Unreached;
            self.vertex_dual[vertex].set_rate(0, self.now);
            self.blossom_dual[self.blossoms.outermost(vertex)].set_rate(0, self.now);
        }
        self.queue.clear();
        self.now = 0;
    }

    fn mate_of_blossom_at(&self, vertex: Vertex) -> Option<Vertex> {
        self.blossoms.mate(self.blossoms.outermost(vertex))
    }

    /// The edge as seen from an outer end, if it has one.
    fn outward(&self, edge: Edge) -> Arc {
        let [from, to] = self.edges[edge].ends;
        let arc = Arc { from, to };
        if self.label[from] == Label::Outer { arc } else { arc.reversed() }
    }

    /// When the event will happen, if the labels stay as they are.
    fn due(&self, event: Event) -> Option<i128> {
        let (left, rate) = match event {
            Event::VertexAtZero(vertex) => {
                (self.vertex_dual[vertex].at(self.now), self.vertex_dual[vertex].rate)
            }
            Event::BlossomAtZero(blossom) if self.blossoms.is_cycle(blossom) => {
                (self.blossom_dual[blossom].at(self.now), self.blossom_dual[blossom].rate)
            }
            Event::BlossomAtZero(_) => return None,
            Event::Tight(edge) => {
                let WeightedEdge { ends, weight } = self.edges[edge];
                if self.blossoms.outermost(ends[0]) == self.blossoms.outermost(ends[1]) {
                    return None;
                }
                let [a, b] = ends.map(|end| self.vertex_dual[end]);
                (a.at(self.now) + b.at(self.now) - 2 * weight, a.rate + b.rate)
            }
        };
        debug_assert!(left >= 0 && (rate != -2 || left % 2 == 0));
        match rate {
            -1 => Some(self.now + left),
            -2 => Some(self.now + left / 2),
            _ => None,
        }
    }

    fn schedule(&mut self, event: Event) {
        self.scheduled += 1;
        let Some(time) = self.due(event) else { return };
        let prolongs = match event {
            Event::VertexAtZero(_) => false,
            Event::BlossomAtZero(_) => true,
            Event::Tight(edge) => {
                let far = self.outward(edge).to;
                self.label[far] == Label::Outer || self.mate_of_blossom_at(far).is_some()
            }
        };
        self.queue.push(Reverse(Scheduled { time, prolongs, serial: self.scheduled, event }));
    }

    /// Labels an outermost blossom, and schedules what may follow from that.
    fn relabel(&mut self, blossom: Blossom, label: Label) {
        self.blossom_dual[blossom].set_rate(label.blossom_rate(), self.now);
        self.schedule(Event::BlossomAtZero(blossom));
        let former = self.label[self.blossoms.base(blossom)];
        if former == label {
            return;
        }
        let vertices = self.blossoms.vertices(blossom);
        for &vertex in &vertices {
            self.label[vertex] = label;
            self.vertex_dual[vertex].set_rate(label.vertex_rate(), self.now);
        }
        if former == Label::Unreached {
            self.reached.extend(&vertices);
        }
        // Nothing at an inner vertex gets nearer to zero.
        if label != Label::Inner {
            for vertex in vertices {
                self.schedule(Event::VertexAtZero(vertex));
                for position in self.incident.span(vertex) {
                    self.schedule(Event::Tight(self.incident.items()[position]));
                }
            }
        }
    }

    /// Hangs the blossom that the arc leaves from the outer one that it enters.
    fn attach(&mut self, to_parent: Arc) {
        let blossom = self.blossoms.outermost(to_parent.from);
        self.to_parent[blossom] = to_parent;
        self.relabel(blossom, Label::Inner);
    }

    /// `None` at the root.
    fn arc_to_parent(&self, blossom: Blossom) -> Option<Arc> {
        let base = self.blossoms.base(blossom);
        match self.label[base] {
            Label::Inner => Some(self.to_parent[blossom]),
            _ => self.blossoms.mate(blossom).map(|mate| Arc { from: base, to: mate }),
        }
    }

    /// Gives an outer vertex a new mate, or none, and swaps the matched and unmatched edges on its
    /// path to the root.
    fn flip_path(&mut self, vertex: Vertex, mate: Option<Vertex>) {
        let mut abandoned = self.mate_of_blossom_at(vertex);
        self.blossoms.set_mate(vertex, mate);
        while let Some(inner) = abandoned {
            let arc = self.to_parent[self.blossoms.outermost(inner)];
            abandoned = self.mate_of_blossom_at(arc.to);
            self.blossoms.match_ends(arc);
        }
    }

    /// Makes a blossom of the odd cycle that an arc between two outer blossoms closes.
    fn shrink(&mut self, bridge: Arc) {
        let cycle = self.cycle_through(bridge);
        for arc in &cycle {
            let child = self.blossoms.outermost(arc.from);
            self.relabel(child, Label::Outer);
            self.blossom_dual[child].set_rate(0, self.now);
        }
        let blossom = self.blossoms.shrink(&cycle);
        self.relabel(blossom, Label::Outer);
    }

    /// The cycle down from the common ancestor of the bridge's ends, across it, and up again.
    fn cycle_through(&mut self, bridge: Arc) -> Vec<Arc> {
        let starts = [bridge.from, bridge.to].map(|end| self.blossoms.outermost(end));
        // Climbing from both ends in turn takes no longer than the cycle is long.
        let mut climbers = starts.map(Some);
        let mut trail = Vec::new();
        let ancestor = loop {
            if let Some(blossom) = climbers[0] {
                if std::mem::replace(&mut self.climbed[blossom], true) {
                    break blossom;
                }
                trail.push(blossom);
                climbers[0] = self.arc_to_parent(blossom).map(|up| self.blossoms.outermost(up.to));
            }
            climbers.swap(0, 1);
        };
        trail.into_iter().for_each(|blossom| self.climbed[blossom] = false);
        let [near, far] = starts.map(|mut blossom| {
            let mut path = Vec::new();
            while blossom != ancestor
                && let Some(arc) = self.arc_to_parent(blossom)
            {
                path.push(arc);
                blossom = self.blossoms.outermost(arc.to);
            }
            path
        });
        near.into_iter().rev().map(Arc::reversed).chain([bridge]).chain(far).collect()
    }

    /// Dissolves an inner blossom. The way round its cycle from the base to the parent that has an
    /// even length stays in the tree, and the other children leave it.
    fn expand(&mut self, blossom: Blossom) {
        let to_parent = self.to_parent[blossom];
        self.blossom_dual[blossom] = Dual::default();
        let mut cycle = self.blossoms.dissolve(blossom);
        let mut last = self.blossoms.position(&cycle, to_parent.from);
        if last % 2 == 1 {
            cycle = cycle.into_iter().rev().map(Arc::reversed).collect();
            last = cycle.len() - last;
        }
        for (position, &arc) in cycle.iter().enumerate() {
            let child = self.blossoms.outermost(arc.from);
            if position > last {
                self.relabel(child, Label::Unreached);
            } else if position % 2 == 1 {
                self.relabel(child, Label::Outer);
            } else {
                self.attach(if position == last { to_parent } else { arc });
            }
        }
    }
}
