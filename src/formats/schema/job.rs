//! A job and its options.

use super::constraints::{ConstraintsBody, MappingBody};
use super::demand::DistributionBody;
use super::problem::ProblemBody;
use super::values::{Count, Fraction, HttpUrl, Label, Priority, Seconds, Seed};
use crate::formats::wire::{Flag, Shape, Wire, Word, object};
use crate::model::{Algorithm, Options};

object! {
    /// A problem, its demand, and how to solve it. An id is a string; an integer is read as its
    /// decimal string.
    struct JobRequest, enum JobField {
        /// The name under which the mapping is published.
        nullable Name(name): Label = "default".to_owned(),
        required Problem(problem): ProblemBody,
        required Distribution(distribution): DistributionBody,
        nullable Constraints(constraints): ConstraintsBody,
        /// The mapping in use today. It may be partial, and may break the constraints.
        nullable Current(current): MappingBody,
        nullable Options(options): OptionsBody,
        /// Whether the mapping becomes the one of its name once the job succeeds.
        nullable Publish(publish): Flag = true,
        /// Higher runs first.
        nullable Priority(priority): Priority = 0,
        /// A URL to call when the job ends.
        nullable Webhook(webhook): HttpUrl,
    }
}

// The defaults are the solver's own.
object! {
    struct OptionsBody, enum OptionsField {
        nullable TimeLimit(time_limit_s): Seconds = Options::default().time_limit_s,
        /// The relative gap between cost and bound at which to stop.
        nullable Gap(gap): Fraction = Options::default().gap,
        nullable Seed(seed): Seed = Options::default().seed,
        /// By default, every core of the worker.
        nullable Threads(threads): Count,
        nullable Algorithm(algorithm): Algorithm = Options::default().algorithm.name().to_owned(),
        /// The id of an earlier job to start from.
        nullable WarmStart(warm_start): Label,
    }
}

impl Wire for Algorithm {
    type Written = String;
    const SHAPE: Shape = Shape::Word(Self::words);
}

impl Word for Algorithm {
    const WHAT: &'static str = "algorithm";
    const WORDS: &'static [Self] = &Self::ALL;

    fn word(self) -> &'static str {
        self.name()
    }
}
