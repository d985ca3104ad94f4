//! What a user may say about their files, as flags or as parts of an upload.

use clap::{Args, FromArgMatches, ValueEnum};
use encoding_rs::Encoding;

use super::column_flags::{ColumnFlag, scoped};
use super::constraints::ConstraintFlags;
use super::grid::Decimal;
use super::report::Part;
use super::tables::DateOrder;
use crate::formats::error::{InputError, quoted, unknown};
use crate::formats::limits::MAX_AMOUNT;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading files")]
pub struct ConvertSettings {
    /// The format of the demand file [default: detected]
    #[arg(long, value_name = "FORMAT")]
    pub(super) demand_format: Option<DemandFormat>,
    /// Which column plays a role, such as item=SKU; repeat a role for a key of several columns
    #[arg(long, value_name = "ROLE=HEADER", value_delimiter = ';', value_parser = ColumnFlag::role)]
    column: Vec<ColumnFlag>,
    /// Leave out a column; may be repeated
    #[arg(long, value_name = "HEADER", value_parser = ColumnFlag::ignore)]
    ignore_column: Vec<ColumnFlag>,
    /// Leave out the rows that have a value, such as Status=Cancelled; may be repeated
    #[arg(long, value_name = "HEADER=VALUE", value_parser = ColumnFlag::skip)]
    skip: Vec<ColumnFlag>,
    /// Read an empty cell of this column as the one above it; may be repeated
    #[arg(long, value_name = "HEADER", value_parser = ColumnFlag::fill_down)]
    fill_down: Vec<ColumnFlag>,
    /// The order of day, month and year in dates such as 01/02/2026 [default: detected]
    #[arg(long, value_name = "ORDER")]
    pub(super) date_order: Option<DateOrder>,
    /// Leave out items of the demand that the problem lacks, and count them
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    pub(super) drop_unknown: Option<bool>,
    /// The encoding of files that are not Unicode, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    pub(super) encoding: Option<&'static Encoding>,
    /// The decimal mark in tables [default: detected]
    #[arg(long, value_name = "MARK")]
    pub(super) decimal: Option<Decimal>,
    /// The problem's sheet in a workbook, or another file's as in requests:Items [default: the one
    /// with the right columns]
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// The demand's sheet in a workbook
    #[arg(long, value_name = "NAME")]
    demand_sheet: Option<String>,
    /// For sites or distances: what a facility costs where the table does not say
    #[arg(long, value_name = "COST", value_parser = parse_amount)]
    pub(super) facility_cost: Option<f64>,
    /// For sites or distances: the cost of a kilometre, or of another unit of distance
    #[arg(long, value_name = "COST", value_parser = parse_amount)]
    pub(super) cost_per_distance: Option<f64>,
    /// For a table of edges: the root of a Steiner tree
    #[arg(long, value_name = "VERTEX")]
    pub(super) root: Option<String>,
    /// For a Steiner tree from a table: edges go both ways
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    pub(super) undirected: Option<bool>,
    #[command(flatten)]
    pub(super) constraints: ConstraintFlags,
    /// The flags that [`Self::set`] has been given.
    #[arg(skip)]
    given: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DemandFormat {
    Json,
    Baskets,
    Orders,
    Probabilities,
    OneHot,
}

impl ConvertSettings {
    /// Sets what the flag `--<key>` sets; `key` has underscores where the flag has hyphens.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), InputError> {
        let command = clap::Command::new("settings").no_binary_name(true).args_override_self(true);
        let command = Self::augment_args(command);
        let keys: Vec<_> =
            command.get_arguments().map(|argument| argument.get_id().as_str()).collect();
        if !keys.contains(&&*key.replace('-', "_")) {
            return Err(InputError::invalid(unknown("setting", key, &keys)));
        }
        let refuse = |error: clap::Error| {
            let cause = error.to_string();
            let lines: Vec<_> =
                cause.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
            InputError::invalid(lines.join(" ").trim_start_matches("error: "))
        };
        let mut given = self.given.clone();
        given.push(format!("--{}={value}", key.replace('_', "-")));
        let matches = command.try_get_matches_from(&given).map_err(refuse)?;
        *self = Self { given, ..Self::from_arg_matches(&matches).map_err(refuse)? };
        Ok(())
    }

    /// Whether the setting `key` may be given more than once.
    pub fn is_repeatable(key: &str) -> bool {
        let keys = ["column", "ignore_column", "skip", "fill_down", "sheet"];
        keys.contains(&&*key.replace('-', "_"))
    }

    /// The flags that were given and that only some problems' tables have a use for.
    pub(super) fn problem_flags(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--facility-cost", self.facility_cost.is_some()),
            ("--cost-per-distance", self.cost_per_distance.is_some()),
            ("--root", self.root.is_some()),
            ("--undirected", self.undirected.is_some()),
        ];
        flags.into_iter().filter(|&(_, is_given)| is_given).map(|(flag, _)| flag)
    }

    /// Whether a job that is whole JSON would be changed, or earn a warning.
    pub(super) fn bear_on_json(&self) -> bool {
        self.constraints != ConstraintFlags::default()
            || self.problem_flags().next().is_some()
            || self.column_flags().next().is_some()
    }

    pub(super) fn column_flags(&self) -> impl Iterator<Item = &ColumnFlag> {
        [&self.column, &self.ignore_column, &self.skip, &self.fill_down].into_iter().flatten()
    }

    /// The sheet that the user named for a file.
    pub(super) fn sheet_for(&self, part: Part) -> Option<&str> {
        let mut named = self.sheet.iter().map(|text| scoped(text));
        let named = named.rfind(|(own, _)| own.unwrap_or(Part::Problem) == part);
        let for_demand = self.demand_sheet.as_deref().filter(|_| part == Part::Demand);
        named.map(|(_, name)| name).or(for_demand)
    }
}

fn parse_encoding(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| format!("unknown encoding {}", quoted(label)))
}

pub(super) fn parse_amount(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|amount| (0.0..=MAX_AMOUNT).contains(amount))
        .ok_or("give a number from 0 to 1e100")
}
