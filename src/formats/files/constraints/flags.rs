//! The flags that make a placement, or constrain any cover.

use clap::Args;

use crate::formats::files::settings::parse_amount;

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Placement and constraints")]
pub struct ConstraintFlags {
    /// Place the requests in this many equal resources, without a table of them
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub parts: Option<usize>,
    /// How far above an even share of the requests a resource may go [default with --parts: 3%]
    #[arg(long, value_name = "SHARE", value_parser = parse_share)]
    pub balance: Option<f64>,
    /// Level the expected arrivals, within --balance; with a share of its own, level both
    #[arg(long, value_name = "SHARE", num_args = 0..=1, default_missing_value = "true")]
    #[arg(value_parser = parse_load_balance)]
    pub balance_load: Option<LoadBalance>,
    /// At most this many resources serve anything
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub max_open: Option<usize>,
    /// At most this many requests of --current move
    #[arg(long, value_name = "N")]
    pub max_moves: Option<usize>,
    /// For a placement: a request may be kept in this many resources
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub max_copies: Option<usize>,
    /// For facility location: no client is served from further away
    #[arg(long, value_name = "DISTANCE", value_parser = parse_amount)]
    pub max_distance: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LoadBalance {
    Off,
    /// In place of the number of requests.
    Instead,
    Within(f64),
}

fn parse_count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("give a whole number of at least 1")
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    // Shifting the exponent gives the same number as writing the fraction. A bare 5 could be meant
    // either way.
    let share = match text.trim().strip_suffix('%') {
        Some(percent) => parse_amount(&format!("{}e-2", percent.trim())).ok(),
        None => parse_amount(text.trim()).ok().filter(|&share| share < 1.0),
    };
    share.ok_or("give a share such as 5% or 0.05")
}

fn parse_load_balance(text: &str) -> Result<LoadBalance, &'static str> {
    match text {
        "true" => Ok(LoadBalance::Instead),
        "false" => Ok(LoadBalance::Off),
        _ => parse_share(text).map(LoadBalance::Within),
    }
}
