//! A result in plain words.

use crate::formats::{ResultBody, SplitsBody};

/// Six significant digits, without the zeros at the end.
pub fn figure(number: f64) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-4..1e15).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

pub fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// A smaller difference would show as 0.00%.
const SAME: f64 = 5e-5;

/// How `cost` compares with the cost of the mapping called `whose`.
fn against(cost: f64, whose: &str, other: f64) -> String {
    match 1.0 - cost / other {
        _ if other == 0.0 && cost > 0.0 => format!("above the {whose}'s 0"),
        saving if saving > SAME => {
            format!("{} below the {whose}'s {}", percent(saving), figure(other))
        }
        saving if saving < -SAME => {
            format!("{} above the {whose}'s {}", percent(-saving), figure(other))
        }
        _ => format!("the same as the {whose}'s"),
    }
}

/// A cost, beside those of the baseline and of the current mapping.
fn compared(cost: f64, baseline: Option<f64>, current: Option<f64>) -> String {
    let baseline = baseline.map_or_else(
        || "with no baseline: its rule breaks a constraint".to_owned(),
        |baseline| against(cost, "baseline", baseline),
    );
    let current = current.map(|current| format!("; {}", against(cost, "current mapping", current)));
    format!("{}, {baseline}{}", figure(cost), current.unwrap_or_default())
}

fn split_orders(splits: &SplitsBody) -> String {
    let others = [("baseline", &splits.baseline), ("current mapping", &splits.current)];
    let others = others.into_iter().filter_map(|(whose, split)| {
        Some(format!("; {} under the {whose}", percent(split.as_ref()?.share)))
    });
    format!("split orders   {}{}", percent(splits.mapping.share), others.collect::<String>())
}

pub fn summary(result: &ResultBody) -> String {
    let cost = result.expected_cost;
    let proof = match result.gap {
        gap if gap <= 1e-9 => "no mapping costs less".to_owned(),
        gap => format!("no mapping saves more than another {}", percent((gap * 1e4).ceil() / 1e4)),
    };
    let scope = if result.estimate.is_some() { " on the samples that were fitted" } else { "" };
    let mut lines = vec![
        format!("expected cost  {}", compared(cost, result.baseline_cost, result.current_cost)),
        format!("lower bound    {}: {proof}{scope}", figure(result.lower_bound)),
    ];
    if let Some(estimate) = &result.estimate {
        let mean = compared(estimate.mean, estimate.baseline_mean, estimate.current_mean);
        let low = figure(estimate.low);
        let high = figure(estimate.high);
        let level = figure(100.0 * estimate.confidence);
        lines.push(format!("unseen demand  {mean}"));
        lines.push(format!(
            "               {level}% interval {low} to {high}, from {} samples",
            estimate.samples
        ));
        lines.extend(estimate.splits.as_ref().map(split_orders));
    }
    if let Some(samples) = result.half_life {
        lines.push(format!("half-life      {samples:.0} samples: older ones count for less"));
    }
    if let Some(moved) = result.moved {
        lines.push(format!("moved          {moved} request{}", if moved == 1 { "" } else { "s" }));
    }
    lines
        .push(format!("ended          {} after {:.2} s", result.stop_reason, result.solve_seconds));
    lines.extend(result.warnings.iter().map(|warning| format!("warning: {warning}")));
    lines.join("\n")
}
