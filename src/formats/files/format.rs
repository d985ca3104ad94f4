//! The formats of a problem file, by the names that users give them.

use super::benchmarks::Benchmark;
use crate::formats::error::{InputError, unknown};
use crate::model::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    /// Any table; its header says which.
    Table,
    Sets,
    Sites,
    Distances,
    Placement,
    Graph(Kind),
    Benchmark(Benchmark),
}

pub const FORMATS: [(&str, Format); 19] = [
    ("json", Format::Json),
    ("csv", Format::Table),
    ("xlsx", Format::Table),
    ("sets", Format::Sets),
    ("sites", Format::Sites),
    ("distances", Format::Distances),
    ("placement", Format::Placement),
    ("vertex-cover", Format::Graph(Kind::VertexCover)),
    ("edge-cover", Format::Graph(Kind::EdgeCover)),
    ("multicut", Format::Graph(Kind::Multicut)),
    ("steiner-tree", Format::Graph(Kind::SteinerTree)),
    ("orlib-scp", Format::Benchmark(Benchmark::OrlibScp)),
    ("orlib-rail", Format::Benchmark(Benchmark::OrlibRail)),
    ("orlib-uflp", Format::Benchmark(Benchmark::OrlibUflp)),
    ("orlib-pmed", Format::Benchmark(Benchmark::OrlibPmed)),
    ("hmetis", Format::Benchmark(Benchmark::Hmetis)),
    ("steinlib", Format::Benchmark(Benchmark::Steinlib)),
    ("dimacs", Format::Benchmark(Benchmark::Dimacs)),
    ("sndlib", Format::Benchmark(Benchmark::Sndlib)),
];

pub fn format_named(name: Option<&str>) -> Result<Option<Format>, InputError> {
    let Some(name) = name.map(str::trim).filter(|name| !matches!(*name, "" | "auto")) else {
        return Ok(None);
    };
    let found =
        FORMATS.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name.replace('_', "-")));
    found
        .map(|&(_, format)| Some(format))
        .ok_or_else(|| InputError::invalid(unknown("format", name, &FORMATS.map(|(name, _)| name))))
}
