//! What to solve, and how.

use super::{Demand, Distribution, Kind, Problem};

#[derive(Clone, Debug)]
pub struct Job {
    pub problem: Problem,
    pub demand: Demand,
    pub options: Options,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    /// Positive and finite.
    pub time_limit_s: f64,
    /// The relative gap at which to stop, in `[0, 1)`.
    pub gap: f64,
    pub seed: u64,
    /// `None` uses every core.
    pub threads: Option<usize>,
    pub algorithm: Algorithm,
}

impl Default for Options {
    fn default() -> Self {
        Self { time_limit_s: 10.0, gap: 1e-4, seed: 0, threads: None, algorithm: Algorithm::Auto }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Auto,
    LpRounding,
    Greedy,
    RentOrBuy,
    Matching,
}

impl Algorithm {
    pub const ALL: [Self; 5] =
        [Self::Auto, Self::LpRounding, Self::Greedy, Self::RentOrBuy, Self::Matching];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::LpRounding => "lp_rounding",
            Self::Greedy => "greedy",
            Self::RentOrBuy => "rent_or_buy",
            Self::Matching => "matching",
        }
    }

    /// The paper's algorithms know no constraints, fixed costs or placements.
    pub fn fits(self, problem: &Problem, demand: &Demand) -> bool {
        use Kind::*;
        let kind = problem.kind;
        match self {
            Self::Auto => true,
            _ if !problem.is_plain() => false,
            Self::LpRounding => !matches!(kind, Multicut | SteinerTree),
            Self::Greedy => matches!(kind, SetCover | FacilityLocation | SteinerTree),
            Self::RentOrBuy => {
                matches!(kind, FacilityLocation | Multicut)
                    && matches!(demand, Demand::Known(Distribution::Independent(_)))
            }
            Self::Matching => kind == EdgeCover,
        }
    }
}
