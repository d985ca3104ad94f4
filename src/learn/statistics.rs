//! Means, and how far they can be trusted.

pub const CONFIDENCE: f64 = 0.95;

#[derive(Clone, Copy, Debug)]
pub struct Mean {
    pub value: f64,
    pub standard_error: f64,
    /// Half the width of Student's two-sided interval at [`CONFIDENCE`].
    margin: f64,
}

impl Mean {
    /// `None` for fewer than two values, which say nothing of their spread.
    pub fn of(values: &[f64]) -> Option<Self> {
        let freedom = values.len().checked_sub(1).filter(|&freedom| freedom > 0)?;
        let count = values.len() as f64;
        let value = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|x| (x - value).powi(2)).sum::<f64>() / freedom as f64;
        let standard_error = (variance / count).sqrt();
        Some(Self { value, standard_error, margin: student_975(freedom) * standard_error })
    }

    /// Of `a - b`, sample by sample.
    pub fn of_differences(a: &[f64], b: &[f64]) -> Option<Self> {
        Self::of(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>())
    }

    pub fn low(&self) -> f64 {
        self.value - self.margin
    }

    pub fn high(&self) -> f64 {
        self.value + self.margin
    }
}

/// The 97.5th percentile of Student's t: a table, and then the Cornish–Fisher series about the
/// normal percentile.
fn student_975(freedom: usize) -> f64 {
    const TABLE: [f64; 6] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447];
    const SERIES: [f64; 5] = [1.959_964, 2.372_271, 2.822_499, 2.555_850, 1.589_534];
    let series = || SERIES.iter().rev().fold(0.0, |sum, term| sum / freedom as f64 + term);
    TABLE.get(freedom - 1).copied().unwrap_or_else(series)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_match_the_printed_tables() {
        for (freedom, expected) in
            [(1, 12.706), (7, 2.365), (10, 2.228), (30, 2.042), (1000, 1.962)]
        {
            assert!((student_975(freedom) - expected).abs() < 1e-3, "{freedom}");
        }
    }

    #[test]
    fn an_interval_needs_two_values() {
        assert!(Mean::of(&[]).is_none() && Mean::of(&[1.0]).is_none());
        let mean = Mean::of(&[1.0, 3.0]).unwrap();
        assert_eq!((mean.value, mean.standard_error, mean.high()), (2.0, 1.0, 2.0 + 12.706));
    }
}
