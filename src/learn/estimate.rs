//! What a mapping costs on samples that played no part in finding it.

use super::log::Log;
use super::references::References;
use super::statistics::{CONFIDENCE, Mean};
use super::task::Task;
use crate::model::{Estimate, Mapping, Splits};

/// Below this many samples, a skewed cost makes Student's interval too narrow.
const FEW_SAMPLES: usize = 30;
/// A rise in cost within the latest samples counts as drift from this many standard errors on, and
/// from this share of the cost.
const DRIFT_ERRORS: f64 = 3.0;
const DRIFT_SHARE: f64 = 0.02;

#[derive(Clone)]
pub struct Assessment {
    pub estimate: Option<Estimate>,
    pub warnings: Vec<String>,
}

impl Assessment {
    pub fn missing(cause: &str) -> Self {
        Self { estimate: None, warnings: vec![format!("there is no estimate, since {cause}")] }
    }

    pub fn of(task: Task, references: &References, mapping: &Mapping, held_out: &Log) -> Self {
        let samples = held_out.len();
        let costs = task.costs(mapping, held_out);
        let Some(cost) = Mean::of(&costs) else {
            return Self::missing("fewer than 2 samples were held out");
        };
        let baseline_costs = references.baseline.as_ref().map(|base| task.costs(base, held_out));
        let saving = baseline_costs.as_ref().and_then(|base| Mean::of_differences(base, &costs));
        let warning = if samples < FEW_SAMPLES {
            Some(format!(
                "the log is too small to tell what the mapping will cost: the estimate rests on \
                 {samples} samples"
            ))
        } else if saving.is_some_and(|saving| saving.high() < 0.0) {
            Some("on the held-out samples the mapping costs more than the baseline".into())
        } else if saving.is_some_and(|saving| saving.low() < 0.0) {
            Some(format!(
                "the log is too small to tell whether the mapping beats the baseline: on {samples} \
                 held-out samples the difference is within the noise"
            ))
        } else {
            None
        };
        let estimate = Estimate {
            mean: cost.value,
            low: cost.low().max(0.0),
            high: cost.high(),
            confidence: CONFIDENCE,
            samples,
            baseline_mean: baseline_costs.and_then(|costs| Mean::of(&costs)).map(|mean| mean.value),
            current_mean: references.current.map(|current| task.mean_cost(current, held_out)),
            optimality_gap: None,
            splits: Splits::in_samples(
                task.problem,
                held_out,
                mapping,
                references.baseline.as_ref(),
            ),
        };
        Self { estimate: Some(estimate), warnings: warning.into_iter().collect() }
    }

    /// Warns if the mapping's cost still rises within `held_out`, which is oldest first.
    pub fn look_for_drift(&mut self, task: Task, mapping: &Mapping, held_out: &Log) {
        let costs = task.costs(mapping, held_out);
        let (earlier, later) = costs.split_at(costs.len() / 2);
        let (Some(earlier), Some(later)) = (Mean::of(earlier), Mean::of(later)) else { return };
        let rise = later.value - earlier.value;
        let noise = earlier.standard_error.hypot(later.standard_error);
        if costs.len() >= FEW_SAMPLES
            && rise > (DRIFT_ERRORS * noise).max(DRIFT_SHARE * earlier.value)
        {
            self.warnings.push(format!(
                "demand is drifting, so the estimate is likely to be low: within the latest {} \
                 samples the cost rose from {:.4} in the first half to {:.4} in the second; solve \
                 again as new samples come in",
                costs.len(),
                earlier.value,
                later.value
            ));
        }
    }
}
