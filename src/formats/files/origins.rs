//! Where each part of a converted job came from, so that a fault found in its JSON is told by file
//! and line, or by flag.

use indexmap::IndexMap;

use crate::formats::error::{Fault, InputError};

/// What a message about JSON says, and what it comes to for files.
const REWORDED: [(&str, &str); 6] = [
    ("unless \"directed\" is false", "unless you give --undirected"),
    ("max_copies", "--max-copies"),
    ("max_open", "--max-open"),
    ("max_moves", "--max-moves"),
    ("max_distance", "--max-distance"),
    ("cost_per_distance", "--cost-per-distance"),
];

/// The line of each entry of a list or an object.
pub enum Lines {
    Unknown,
    /// The same for all.
    One(usize),
    ByIndex(Vec<usize>),
    ByKey(IndexMap<String, usize>),
}

struct Origin {
    pointer: String,
    /// A file's name, or a flag.
    source: String,
    lines: Lines,
}

#[derive(Default)]
pub struct Origins(Vec<Origin>);

impl Origins {
    pub fn add(&mut self, pointer: impl Into<String>, source: impl Into<String>, lines: Lines) {
        self.0.push(Origin { pointer: pointer.into(), source: source.into(), lines });
    }

    /// For a part that JSON has replaced.
    pub fn forget(&mut self, pointer: &str) {
        self.0.retain(|origin| below(&origin.pointer, pointer).is_none());
    }

    pub fn covers(&self, pointer: &str) -> bool {
        self.0.iter().any(|origin| origin.pointer == pointer)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Faults in parts that the user wrote as JSON keep their pointers.
    pub fn locate(&self, mut error: InputError) -> InputError {
        error.faults.iter_mut().for_each(|fault| self.relocate(fault));
        error
    }

    fn relocate(&self, fault: &mut Fault) {
        let fitting =
            self.0.iter().filter_map(|one| Some((one, below(&fault.pointer, &one.pointer)?)));
        let Some((origin, step)) = fitting.max_by_key(|(origin, _)| origin.pointer.len()) else {
            return;
        };
        let line = match &origin.lines {
            Lines::Unknown => None,
            Lines::One(line) => Some(line),
            Lines::ByIndex(lines) => step.parse().ok().and_then(|index: usize| lines.get(index)),
            Lines::ByKey(lines) => lines.get(&step.replace("~1", "/").replace("~0", "~")),
        };
        let line = line.map(|line| format!("line {line}: ")).unwrap_or_default();
        let reword = |detail: String, &(json, flag): &(&str, &str)| detail.replace(json, flag);
        let detail = REWORDED.iter().fold(fault.detail.clone(), reword);
        *fault =
            Fault { pointer: String::new(), detail: format!("{}: {line}{detail}", origin.source) };
    }
}

/// The step of `pointer` that follows `parent`, which is empty if the two are the same.
fn below<'p>(pointer: &'p str, parent: &str) -> Option<&'p str> {
    let rest = pointer.strip_prefix(parent)?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('/')?.split('/').next() }
}
