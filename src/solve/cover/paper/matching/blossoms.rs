//! Nested blossoms, and the matching between the outermost ones.
//!
//! A blossom is a vertex, or an odd cycle of blossoms. Any one of its vertices can be its base,
//! with the others matched among themselves. So the matching inside is not kept up: it is worked
//! out from the base when the blossom is dissolved.

use crate::model::{Id, IdVec, Vertex, id_type};

id_type!(
    /// The first blossoms are the vertices themselves.
    Blossom
);

/// An edge in one of its directions.
#[derive(Clone, Copy, Default)]
pub struct Arc {
    pub from: Vertex,
    pub to: Vertex,
}

impl Arc {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from }
    }
}

#[derive(Clone, Default)]
struct Node {
    /// Each child, with the arc from it to the next. Empty for a vertex.
    cycle: Vec<(Blossom, Arc)>,
    /// The number of its vertices.
    size: usize,
    /// The vertex that stands for it. It is that of its largest child, so that shrinking and
    /// dissolving need not touch that child's vertices.
    representative: Vertex,
    base: Vertex,
    /// The vertex outside to which the base is matched.
    mate: Option<Vertex>,
}

pub struct Blossoms {
    nodes: IdVec<Blossom, Node>,
    unused: Vec<Blossom>,
    /// For each vertex, the representative of its outermost blossom.
    representative: IdVec<Vertex, Vertex>,
    /// For each such representative, that blossom.
    represented: IdVec<Vertex, Blossom>,
}

impl Blossoms {
    /// Every vertex alone and unmatched.
    pub fn new(vertices: usize) -> Self {
        let all = || (0..vertices).map(Vertex::new);
        let alone = |v| Node { size: 1, representative: v, base: v, ..Node::default() };
        // Each cycle has three children or more, so there are at most this many at a time.
        let cycles = vertices..vertices + vertices / 2;
        Self {
            nodes: all().map(alone).chain(cycles.clone().map(|_| Node::default())).collect(),
            unused: cycles.map(Blossom::new).collect(),
            representative: all().collect(),
            represented: (0..vertices).map(Blossom::new).collect(),
        }
    }

    /// Every blossom's index is below this.
    pub fn capacity(&self) -> usize {
        self.nodes.len()
    }

    pub fn outermost(&self, vertex: Vertex) -> Blossom {
        self.represented[self.representative[vertex]]
    }

    pub fn is_cycle(&self, blossom: Blossom) -> bool {
        !self.nodes[blossom].cycle.is_empty()
    }

    pub fn base(&self, blossom: Blossom) -> Vertex {
        self.nodes[blossom].base
    }

    pub fn mate(&self, blossom: Blossom) -> Option<Vertex> {
        self.nodes[blossom].mate
    }

    /// Makes `base` the base of its outermost blossom, and matches it to `mate`.
    pub fn set_mate(&mut self, base: Vertex, mate: Option<Vertex>) {
        let blossom = self.outermost(base);
        self.nodes[blossom].base = base;
        self.nodes[blossom].mate = mate;
    }

    pub fn match_ends(&mut self, arc: Arc) {
        self.set_mate(arc.from, Some(arc.to));
        self.set_mate(arc.to, Some(arc.from));
    }

    pub fn vertices(&self, blossom: Blossom) -> Vec<Vertex> {
        let mut vertices = Vec::with_capacity(self.nodes[blossom].size);
        let mut pending = Vec::new();
        let mut next = Some(blossom);
        while let Some(blossom) = next {
            match &self.nodes[blossom].cycle[..] {
                [] => vertices.push(Vertex(blossom.0)),
                cycle => pending.extend(cycle.iter().map(|&(child, _)| child)),
            }
            next = pending.pop();
        }
        vertices
    }

    /// Makes a blossom of an odd cycle of outermost ones. It has the base and mate of the first.
    pub fn shrink(&mut self, arcs: &[Arc]) -> Blossom {
        let cycle: Vec<_> = arcs.iter().map(|&arc| (self.outermost(arc.from), arc)).collect();
        let children = || cycle.iter().map(|&(child, _)| &self.nodes[child]);
        let Node { base, mate, .. } = self.nodes[cycle[0].0];
        let size = children().map(|child| child.size).sum();
        let largest = children().max_by_key(|child| child.size).expect("a cycle is not empty");
        let representative = largest.representative;
        for &(child, _) in &cycle {
            if self.nodes[child].representative != representative {
                self.represent(child, representative);
            }
        }
        let blossom = self.unused.pop().expect("there is room for every cycle");
        self.nodes[blossom] = Node { cycle, size, representative, base, mate };
        self.represented[representative] = blossom;
        blossom
    }

    /// Undoes [`Self::shrink`] and matches the children. Returns the cycle, starting from the child
    /// that holds the base, so that every second arc is matched.
    pub fn dissolve(&mut self, blossom: Blossom) -> Vec<Arc> {
        let node = std::mem::take(&mut self.nodes[blossom]);
        self.unused.push(blossom);
        for &(child, _) in &node.cycle {
            let representative = self.nodes[child].representative;
            self.represented[representative] = child;
            if representative != node.representative {
                self.represent(child, representative);
            }
        }
        let mut arcs: Vec<Arc> = node.cycle.iter().map(|&(_, arc)| arc).collect();
        let first = self.position(&arcs, node.base);
        arcs.rotate_left(first);
        self.set_mate(node.base, node.mate);
        arcs.iter().skip(1).step_by(2).for_each(|&arc| self.match_ends(arc));
        arcs
    }

    /// Which arc of a cycle of outermost blossoms leaves the one that holds `vertex`.
    pub fn position(&self, cycle: &[Arc], vertex: Vertex) -> usize {
        let holder = self.outermost(vertex);
        let position = cycle.iter().position(|arc| self.outermost(arc.from) == holder);
        position.expect("the vertex is on the cycle")
    }

    /// Each vertex's mate.
    pub fn into_matching(mut self) -> IdVec<Vertex, Option<Vertex>> {
        let vertices = self.representative.ids();
        let mate = |vertex| {
            while self.is_cycle(self.outermost(vertex)) {
                self.dissolve(self.outermost(vertex));
            }
            self.mate(self.outermost(vertex))
        };
        vertices.map(mate).collect()
    }

    fn represent(&mut self, blossom: Blossom, representative: Vertex) {
        for vertex in self.vertices(blossom) {
            self.representative[vertex] = representative;
        }
    }
}
