//! Edges with a direction.

use crate::model::{Resource, Vertex, id_type};

id_type!(
    /// An edge in one direction: twice the edge, plus one if it runs from the second end to the
    /// first. So the lowest bit is the direction, and an edge's two arcs lie side by side.
    Arc
);

impl Arc {
    #[inline]
    pub fn along(edge: Resource) -> Self {
        Self(2 * edge.0)
    }

    #[inline]
    pub fn edge(self) -> Resource {
        Resource(self.0 / 2)
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// An edge, seen from one of its ends.
#[derive(Clone, Copy, Default)]
pub struct Link {
    pub to: Vertex,
    pub arc: Arc,
}

impl Link {
    #[inline]
    pub fn edge(self) -> Resource {
        self.arc.edge()
    }
}
