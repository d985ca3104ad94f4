//! An answer as files for spreadsheets and maps.

mod csv;
mod geojson;
mod tables;
#[cfg(test)]
mod tests;
mod xlsx;

use serde::Deserialize;
use utoipa::ToSchema;

pub(super) use self::csv::undefused;
pub use self::csv::{loads_csv, mapping_csv, moves_csv};
pub use self::geojson::{Sites, geojson};
pub use self::tables::{Load, Move, loads, moves, named_rows, starting_point};
pub use self::xlsx::{check_rows, xlsx};

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = DownloadFormat)]
pub enum Format {
    Json,
    Csv,
    Xlsx,
    GeoJson,
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Json, Self::Csv, Self::Xlsx, Self::GeoJson];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
            Self::GeoJson => "geojson",
        }
    }

    pub const fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Csv => "text/csv",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::GeoJson => "application/geo+json",
        }
    }
}

/// Why an answer cannot be written in some format, and what to do instead.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unfit(String);
