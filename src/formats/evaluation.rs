//! The body of `POST /jobs/{id}/evaluate`.

use super::answer::mapping_within;
use super::error::InputError;
use super::limits::Limits;
use super::schema::constraints::MappingBody;
use super::schema::demand::DistributionBody;
use super::wire::{Unread, object};
use super::{demand, json};
use crate::model::{Demand, Mapping, Problem};

object! {
    /// What to cost. An id is a string; an integer is read as its decimal string.
    struct EvaluationRequest, enum EvaluationField {
        /// The demand to cost under; by default the one that the job was solved for. Not `oracle`.
        nullable Distribution(distribution): DistributionBody,
        /// Your own mapping, to cost in place of the job's. It may break constraints.
        nullable Mapping(mapping): MappingBody,
    }
}

/// An empty body gives neither.
pub fn read_evaluation(
    problem: &Problem,
    body: &[u8],
    limits: &Limits,
) -> Result<(Option<Demand>, Option<Mapping>), InputError> {
    if body.trim_ascii().is_empty() {
        return Ok((None, None));
    }
    json::document(body, |value| {
        let mut demand = None;
        let mut mapping = None;
        Unread::<EvaluationRequest>::new(value).fields(|field| match field {
            EvaluationField::Distribution(value) => {
                demand = demand::read(value, problem, limits);
            }
            EvaluationField::Mapping(value) => mapping = mapping_within(problem, value),
        })?;
        Some((demand, mapping))
    })
}
