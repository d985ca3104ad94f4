//! Buffers that one thread reuses from restriction to restriction.

use std::time::Instant;

use super::scenarios::{Flow, Refiner};
use crate::model::Member;

#[derive(Default)]
pub struct Workspace {
    /// The minimiser that the last separation found, ascending.
    pub block: Vec<Member>,
    /// Separation gives up at this time. Its value is then still a lower bound.
    pub deadline: Option<Instant>,
    /// Whether the last separation ran to its end, so that `block` is a true minimiser.
    pub exact: bool,
    /// Members with the keys by which they are being sorted.
    pub(super) order: Vec<(f64, Member)>,
    pub(super) refiner: Refiner,
    pub(super) flow: Flow,
}

impl Workspace {
    pub fn until(deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..Self::default() }
    }
}
