//! A result in plain words.

use crate::formats::ResultBody;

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

fn against_baseline(cost: f64, baseline: Option<f64>) -> String {
    let Some(baseline) = baseline else { return "with no baseline to compare".to_owned() };
    match 1.0 - cost / baseline {
        saving if saving > 5e-5 => {
            format!("{} below the baseline's {}", percent(saving), figure(baseline))
        }
        saving if saving < -5e-5 => {
            format!("{} above the baseline's {}", percent(-saving), figure(baseline))
        }
        _ => "the same as the baseline's".to_owned(),
    }
}

pub fn summary(result: &ResultBody) -> String {
    let cost = result.expected_cost;
    let proof = match result.gap {
        gap if gap <= 1e-9 => "no mapping costs less".to_owned(),
        gap => format!("no mapping saves more than another {}", percent((gap * 1e4).ceil() / 1e4)),
    };
    let scope = if result.estimate.is_some() { " on the samples that were fitted" } else { "" };
    let mut lines = vec![
        format!(
            "expected cost  {}, {}",
            figure(cost),
            against_baseline(cost, result.baseline_cost)
        ),
        format!("lower bound    {}: {proof}{scope}", figure(result.lower_bound)),
    ];
    if let Some(estimate) = &result.estimate {
        let mean = figure(estimate.mean);
        let saving = against_baseline(estimate.mean, estimate.baseline_mean);
        let low = figure(estimate.low);
        let high = figure(estimate.high);
        let level = figure(100.0 * estimate.confidence);
        lines.push(format!("unseen demand  {mean}, {saving}"));
        lines.push(format!(
            "               {level}% interval {low} to {high}, from {} samples",
            estimate.samples
        ));
    }
    lines.extend(result.moved.map(|moved| format!("moved          {moved} requests")));
    lines
        .push(format!("ended          {} after {:.2} s", result.stop_reason, result.solve_seconds));
    lines.extend(result.warnings.iter().map(|warning| format!("warning: {warning}")));
    lines.join("\n")
}
