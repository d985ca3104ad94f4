//! Names for slots that outlast their numbering, so that shares can move to a rebuilt polytope.

use foldhash::HashMap;

use crate::model::{Request, Resource};

/// Shares saved to warm-start a polytope with other slots, by [`Label::key`]. Restored shares are
/// projected before use, so a collision of keys could only cost speed.
pub type Memory = HashMap<u64, f32>;

/// A hash of a slot's request and resource, or one of two marks.
///
/// Hashes look random, so a sum of them names a set of slots whatever their order.
#[derive(Clone, Copy, PartialEq)]
pub struct Label(pub(super) u64);

/// Set in every hash, so that none equals a mark.
const HASHED: u64 = 0b10;
/// Any rotation would do. Without one, a label and a term could swap places and keep their key.
const KEY_ROTATION: u32 = 23;

impl Label {
    /// A slot that the other polytope does not have. It adds nothing to a sum of labels.
    pub const ABSENT: Self = Self(0);
    /// A slot that is now served for certain, so that the traces which hold it are gone.
    pub const SETTLED: Self = Self(1);

    pub fn of(request: Request, resource: Resource) -> Self {
        let side_by_side = u64::from(request.0) << 32 | u64::from(resource.0);
        Self(scramble(side_by_side) | HASHED)
    }

    /// Whether both polytopes have the slot.
    pub(super) fn is_kept(self) -> bool {
        self.0 >= HASHED
    }

    /// The key of this slot's part in one term of `g`: a trace, or a component of a mixture.
    pub(super) fn key(self, term: u64) -> u64 {
        scramble(self.0.rotate_left(KEY_ROTATION) ^ term)
    }
}

/// One step of SplitMix64, with its published constants: each bit in affects every bit out.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
