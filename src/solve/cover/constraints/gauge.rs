//! One load with its limits, and the fine that a search pays for passing them.
//!
//! With `excess` the distance beyond a limit, negative within it, the fine is
//!
//! ```text
//! weight·max(0, excess) + stiffness/2 · max(0, excess + toll/stiffness)²
//! ```
//!
//! The first term is an exact penalty: nothing within the limit, so a local search can fill a
//! resource to the brim. The second is an augmented Lagrangian. Its toll comes to be the price of
//! room, so that a full resource can still trade small requests one at a time.

/// The share of the present fine's slope that a toll takes over in one update. All of it would be
/// the textbook step, but a sweep leaves the loads noisy.
const TOLL_STEP: f64 = 0.3;

#[derive(Clone, Copy)]
pub struct Gauge {
    pub load: f64,
    pub min: f64,
    pub max: f64,
    pub weight: f64,
    stiffness: f64,
    /// `toll / stiffness` of each limit: how far inside it the quadratic fine starts.
    margin_below_max: f64,
    margin_above_min: f64,
}

impl Gauge {
    pub const UNLIMITED: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    /// Empty, and without any fine.
    pub const fn new(min: f64, max: f64) -> Self {
        Self {
            load: 0.0,
            min,
            max,
            weight: 0.0,
            stiffness: 0.0,
            margin_below_max: 0.0,
            margin_above_min: 0.0,
        }
    }

    /// How far `load` is outside the limits.
    #[inline]
    pub fn excess_at(&self, load: f64) -> f64 {
        positive_part(load - self.max) + positive_part(self.min - load)
    }

    #[inline]
    pub fn is_broken(&self) -> bool {
        self.load > self.max || self.load < self.min
    }

    #[inline]
    pub fn fine_at(&self, load: f64) -> f64 {
        let over = positive_part(load - self.max + self.margin_below_max);
        let under = positive_part(self.min - load + self.margin_above_min);
        self.weight * self.excess_at(load) + 0.5 * self.stiffness * (over * over + under * under)
    }

    /// What the fine would rise by if the load changed.
    #[inline]
    pub fn rise(&self, change: f64) -> f64 {
        self.fine_at(self.load + change) - self.fine_at(self.load)
    }

    /// Keeps the tolls, unless the stiffness is zero.
    pub fn set_stiffness(&mut self, stiffness: f64) {
        let ratio = if stiffness > 0.0 { self.stiffness / stiffness } else { 0.0 };
        self.margin_below_max *= ratio;
        self.margin_above_min *= ratio;
        self.stiffness = stiffness;
    }

    /// Raises the toll of a limit that is passed, and lowers that of one that is not.
    pub fn update_tolls(&mut self) {
        let step = |margin: f64, excess: f64| margin + TOLL_STEP * excess.max(-margin);
        self.margin_below_max = step(self.margin_below_max, self.load - self.max);
        self.margin_above_min = step(self.margin_above_min, self.min - self.load);
    }
}

/// One instruction, where `f64::max` takes several for the sake of NaN.
#[inline]
fn positive_part(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}
