//! One unit of flow from the root to a terminal, as a variable of the first-order method.
//!
//! Conservation is not kept but priced: each vertex has a height, which rises while more leaves it
//! than arrives, and flow is drawn uphill. So a step needs no search of the graph.

use std::sync::Arc;

use super::arcs::Arcs;
use crate::demand::Blend;
use crate::model::{Id, Request, Vertex};

/// Variables of the method, with their values as the epoch began.
#[derive(Clone)]
pub struct Iterate {
    pub now: Vec<f32>,
    pub anchor: Vec<f32>,
}

impl Iterate {
    pub fn zeros(len: usize) -> Self {
        Self { now: vec![0.0; len], anchor: vec![0.0; len] }
    }

    pub fn restart(&mut self) {
        self.anchor.copy_from_slice(&self.now);
    }

    /// A dual step: each variable gains its `rise` but stays above `least`. `extrapolated` gets
    /// what the primal step must see.
    #[inline]
    pub fn ascend(
        &mut self,
        rise: impl Iterator<Item = f32>,
        least: f32,
        blend: Blend,
        extrapolated: &mut [f32],
    ) {
        let variables = self.now.iter_mut().zip(&self.anchor).zip(extrapolated);
        for (((now, &anchor), extrapolated), rise) in variables.zip(rise) {
            let fresh = (*now + rise).max(least);
            *extrapolated = 2.0 * fresh - *now;
            *now = blend.of(fresh, *now, anchor);
        }
    }

    /// A primal step: each variable goes down its `slope` by its `size`, and stays from 0 to 1.
    #[inline]
    pub fn descend(&mut self, slope: &[f32], size: &[f32], scale: f32, blend: Blend) {
        let variables = self.now.iter_mut().zip(&self.anchor);
        for ((now, &anchor), (slope, size)) in variables.zip(slope.iter().zip(size)) {
            *now = blend.of((*now - scale * size * slope).clamp(0.0, 1.0), *now, anchor);
        }
    }
}

/// Diagonal step sizes at which the method converges (Pock and Chambolle).
pub struct StepSizes {
    of_usage: Vec<f32>,
    of_height: Vec<f32>,
}

impl StepSizes {
    /// `weight` is a positive figure for each arc. The shares of an arc move by `pull` times it
    /// in all, and its heights by about `lift` times it.
    pub fn new(arcs: &Arcs, weight: &[f32], pull: f32, lift: f32) -> Self {
        let mut resistance = vec![0.0; arcs.network().vertices.len()];
        for (ends, weight) in arcs.network().ends.iter().zip(weight) {
            ends.iter().for_each(|end| resistance[end.index()] += 1.0 / weight);
        }
        let of_height = |&sum: &f32| if sum > 0.0 { lift / sum } else { 0.0 };
        let mut of_height: Vec<f32> = resistance.iter().map(of_height).collect();
        of_height[arcs.root().index()] = 0.0;
        let of_usage = weight.iter().map(|weight| 1.0 / (weight * (pull + 2.0 * lift))).collect();
        Self { of_usage, of_height }
    }
}

pub struct Flow {
    terminal: Vertex,
    sizes: Arc<StepSizes>,
    /// By arc.
    pub usage: Iterate,
    height: Iterate,
    /// Buffers, by vertex.
    shortfall: Vec<f32>,
    extrapolated: Vec<f32>,
}

impl Flow {
    pub fn new(arcs: &Arcs, terminal: Request, sizes: Arc<StepSizes>) -> Self {
        let vertices = sizes.of_height.len();
        Self {
            terminal: arcs.vertex(terminal),
            sizes,
            usage: Iterate::zeros(arcs.len()),
            height: Iterate::zeros(vertices),
            shortfall: vec![0.0; vertices],
            extrapolated: vec![0.0; vertices],
        }
    }

    /// The usage of the forward arcs and of the backward ones.
    #[inline]
    pub fn by_direction(&self) -> (&[f32], &[f32]) {
        self.usage.now.split_at(self.usage.now.len() / 2)
    }

    pub fn on_edge(&self, edge: usize) -> f32 {
        let (forward, backward) = self.by_direction();
        forward[edge] + backward[edge]
    }

    /// `charge` is by arc, and is used up. Heights move by `1/size` as usage moves by `size`.
    pub fn step(&mut self, edges: &[[Vertex; 2]], charge: &mut [f32], size: f32, blend: Blend) {
        let Self { terminal, sizes, usage, height, shortfall, extrapolated } = self;
        shortfall.fill(0.0);
        shortfall[terminal.index()] = 1.0;
        let (forward, backward) = usage.now.split_at(edges.len());
        for (&[from, to], (forward, backward)) in edges.iter().zip(forward.iter().zip(backward)) {
            shortfall[from.index()] += forward - backward;
            shortfall[to.index()] -= forward - backward;
        }
        let scale = 1.0 / size;
        let rise = shortfall.iter().zip(&sizes.of_height).map(|(lack, own)| scale * own * lack);
        height.ascend(rise, f32::MIN, blend, extrapolated);

        let (forward, backward) = charge.split_at_mut(edges.len());
        for (&[from, to], (forward, backward)) in edges.iter().zip(forward.iter_mut().zip(backward))
        {
            let climb = extrapolated[to.index()] - extrapolated[from.index()];
            *forward -= climb;
            *backward += climb;
        }
        usage.descend(charge, &sizes.of_usage, size, blend);
    }

    pub fn restart(&mut self) {
        self.usage.restart();
        self.height.restart();
    }
}
