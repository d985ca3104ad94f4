//! The validated problem, its demand and its answer. No I/O.
//!
//! Nothing here can be deserialised: values come from `formats`, which checks them first.

mod constraints;
mod cover;
mod distribution;
mod geography;
mod ids;
mod job;
mod names;
mod problem;
mod rows;
mod solution;
mod stronger;
mod union_find;

pub use constraints::{Capacity, Constraints, Current, LOAD_TOLERANCE};
pub use cover::{Choice, Cover, MOST_RESOURCES_WITH_COPIES};
pub use distribution::{Component, Demand, Distribution, Scenarios};
pub use geography::{Geography, Point, SpatialIndex, Surface};
pub(crate) use ids::id_type;
pub use ids::{Id, IdVec, Member, Request, Resource, Scenario, Slot, Vertex};
pub use job::{Algorithm, Job, Options};
pub use names::Names;
pub use problem::{Goal, Kind, Network, Problem, Structure};
pub use rows::Rows;
pub use solution::{
    Basis, Certificate, Estimate, Guarantee, Mapping, NoMapping, Solution, Split, Splits,
    StopReason, Tolls, WarmStart, relative_gap,
};
pub use stronger::{Moat, Strengthening, Stronger};
pub use union_find::UnionFind;
