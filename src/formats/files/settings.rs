//! What a user may say about their files, as flags or as parts of an upload.

use clap::{Args, FromArgMatches, ValueEnum};
use encoding_rs::Encoding;

use super::grid::Decimal;
use super::roles::ROLES;
use crate::formats::error::{InputError, quoted, unknown};
use crate::formats::limits::MAX_AMOUNT;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading files")]
pub struct ConvertSettings {
    /// The format of the demand file [default: detected]
    #[arg(long, value_name = "FORMAT")]
    pub(super) demand_format: Option<DemandFormat>,
    /// Which column of a table plays a role, such as order=Invoice or item=SKU; may be repeated
    #[arg(long, value_name = "ROLE=HEADER", value_delimiter = ';', value_parser = parse_column)]
    pub(super) column: Vec<(String, String)>,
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
    /// The problem's sheet in a workbook [default: the one with the right columns]
    #[arg(long, value_name = "NAME")]
    pub(super) sheet: Option<String>,
    /// The demand's sheet in a workbook
    #[arg(long, value_name = "NAME")]
    pub(super) demand_sheet: Option<String>,
    /// For a table of sites: what a facility costs where the table does not say
    #[arg(long, value_name = "COST", value_parser = parse_amount)]
    pub(super) facility_cost: Option<f64>,
    /// For a table of sites: the cost of a kilometre, or of a unit of x and y
    #[arg(long, value_name = "COST", value_parser = parse_amount)]
    pub(super) cost_per_distance: Option<f64>,
    /// For a table of edges: the root of a Steiner tree
    #[arg(long, value_name = "VERTEX")]
    pub(super) root: Option<String>,
    /// For a Steiner tree from a table: edges go both ways
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    pub(super) undirected: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DemandFormat {
    Json,
    Baskets,
    Orders,
    Probabilities,
}

impl ConvertSettings {
    /// Sets what the flag `--<key>` sets; `key` has underscores where the flag has hyphens.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), InputError> {
        let command =
            Self::augment_args_for_update(clap::Command::new("settings").no_binary_name(true));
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
        let matches = command
            .try_get_matches_from([format!("--{}={value}", key.replace('_', "-"))])
            .map_err(refuse)?;
        let earlier = std::mem::take(&mut self.column);
        let outcome = self.update_from_arg_matches(&matches).map_err(refuse);
        self.column.splice(..0, earlier);
        outcome
    }

    /// The header that the user named for a role.
    pub(super) fn header_for(&self, role: &str) -> Option<&str> {
        self.column.iter().rfind(|(named, _)| named == role).map(|(_, header)| header.as_str())
    }
}

fn parse_column(text: &str) -> Result<(String, String), String> {
    let (role, header) = text.split_once('=').ok_or("write ROLE=HEADER, such as item=SKU")?;
    let role = role.trim();
    let roles = ROLES.map(|role| role.name);
    if !roles.contains(&role) {
        return Err(unknown("role", role, &roles));
    }
    Ok((role.to_owned(), header.to_owned()))
}

fn parse_encoding(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| format!("unknown encoding {}", quoted(label)))
}

fn parse_amount(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|amount| (0.0..=MAX_AMOUNT).contains(amount))
        .ok_or("give a number from 0 to 1e100")
}
