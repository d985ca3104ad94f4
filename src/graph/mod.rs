//! The cheapest row of one request of a network problem at given edge prices: a shortest path or a
//! minimum cut.

mod adjacency;
mod cut;
mod dijkstra;
mod finder;
mod link;
mod minimal_cut;
mod path;

pub use adjacency::Graph;
#[cfg(feature = "server")]
pub use dijkstra::Dijkstra;
pub use finder::RowFinder;
#[cfg(feature = "server")]
pub use link::{Arc, Link};
pub use path::PathFinder;
