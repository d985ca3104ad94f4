//! Exact branching for small networks: one request either pays for one edge, or may not use it.

use super::bound::Bound;
use crate::solve::Control;
use crate::solve::tree::{Expansion, Node};

pub struct Branch<'a> {
    relaxation: Bound<'a>,
    bound: f64,
}

impl<'a> Branch<'a> {
    pub fn root(relaxation: &Bound<'a>, bound: f64) -> Self {
        Self { relaxation: relaxation.clone(), bound }
    }
}

impl Node for Branch<'_> {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn size(&self) -> usize {
        self.relaxation.footprint()
    }

    fn expand(mut self, cutoff: f64, control: &Control) -> Expansion<Self> {
        let mut expansion =
            Expansion { children: Vec::new(), mapping: None, work: 10 * self.size() };
        let mut before = f64::NEG_INFINITY;
        for epoch in 0..12 {
            expansion.work += self.relaxation.epoch(30 + 10 * epoch, control);
            self.bound = self.bound.max(self.relaxation.least);
            if self.bound >= cutoff {
                return expansion;
            } else if control.is_over()
                || self.relaxation.pooled < cutoff
                    && self.bound - before < 0.1 * (cutoff - self.bound)
            {
                break;
            }
            before = self.bound;
        }
        expansion.mapping = Some(self.relaxation.rounded());
        expansion.children = match self.relaxation.most_doubtful() {
            Some((request, edge)) => {
                let side = |paid| {
                    Some(Self {
                        relaxation: self.relaxation.decided(request, edge, paid)?,
                        bound: self.bound,
                    })
                };
                [false, true].into_iter().filter_map(side).collect()
            }
            None => vec![self],
        };
        expansion
    }
}
