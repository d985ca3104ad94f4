//! Constraints as the searches see them.

mod gauge;
mod items;
mod loads;
mod rule;

pub use gauge::Gauge;
pub use items::{Item, Items};
pub use loads::{Loads, Scale, Tariff};
pub use rule::Rule;
