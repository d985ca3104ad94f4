//! `g(B)`, the probability that some request of `B` arrives, and everything that solvers ask of it.
//!
//! A [`Restriction`] is `g` cut down to one resource's candidates. On it stand separation, the
//! marginals of a local search ([`BlockMarginals`]) and the cost shares of the first-order method
//! ([`Polytope`]). No solver asks which kind of distribution it has. An independent distribution is
//! a mixture of one component.
//!
//! Each group of modules below uses only the groups before it.

// What all kinds of distribution have in common.
mod blend;
mod label;
pub mod lanes;
mod probability;
mod separation;

// One resource's `g` under each kind of distribution. `mixture` builds on `independent`.
mod independent;
mod mixture;
mod scenarios;

// One interface over all kinds.
mod checked;
mod restriction;
mod workspace;

// What solvers keep up to date, or draw from.
mod block_marginals;
mod mapping_marginals;
mod polytope;
mod sampler;

#[cfg(test)]
mod tests;

pub use blend::Blend;
pub use block_marginals::BlockMarginals;
pub use label::{Label, Memory};
pub use mapping_marginals::MappingMarginals;
pub use polytope::Polytope;
pub use restriction::{Restriction, Restrictor};
pub use sampler::Sampler;
pub use workspace::Workspace;
