//! A job's `constraints`.

use super::values::{Amount, Count, Moves};
use crate::formats::wire::{Id, List, Map, OneOrEach, Shape, Wire, Word, object};

/// `{request: [resource]}`.
pub type MappingBody = Map<List<Id>>;

object! {
    /// What the mapping of a cover must obey. Multicut and Steiner tree take none.
    #[derive(Default)]
    struct ConstraintsBody, enum ConstraintsField {
        nullable Capacities(capacities): List<CapacityBody>,
        /// At most this many resources serve anything.
        nullable MaxOpen(max_open): Count,
        /// The resources that a request must have.
        nullable Pinned(pinned): MappingBody,
        /// The resources that a request must not have.
        nullable Forbidden(forbidden): MappingBody,
        /// At most this many requests of `current` map to a different set of resources.
        nullable MaxMoves(max_moves): Moves,
    }
}

object! {
    /// One dimension of room.
    #[derive(Default)]
    struct CapacityBody, enum CapacityField {
        /// Unique. Results and errors use it.
        required Name(name): Id,
        /// What each request takes up.
        nullable Sizes(sizes): Map<Amount>,
        /// The size of a request that `sizes` leaves out.
        nullable DefaultSize(default_size): Amount = 1.0,
        /// `request`: a load is the sum of the sizes, every copy in full. `arrival`: each size is
        /// multiplied by the request's probability, and copies share it.
        nullable Per(per): Per = Per::Request.word(),
        /// The greatest load: one number for all resources, or one for each that has a limit.
        nullable Max(max): OneOrEach<Amount>,
        /// The least load, given like `max`. It holds whether or not the resource is open.
        nullable Min(min): OneOrEach<Amount>,
        /// In place of `max`: `1 + imbalance` times an even share of the total size.
        nullable Imbalance(imbalance): Amount,
    }
}

/// What a size is counted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Per {
    Request,
    Arrival,
}

impl Wire for Per {
    type Written = &'static str;
    const SHAPE: Shape = Shape::Word(Self::words);
}

impl Word for Per {
    const WHAT: &'static str = "basis of a load";
    const WORDS: &'static [Self] = &[Self::Request, Self::Arrival];

    fn word(self) -> &'static str {
        match self {
            Self::Request => "request",
            Self::Arrival => "arrival",
        }
    }
}
