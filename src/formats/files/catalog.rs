//! The problem's ids, against which the other files are read.

use foldhash::HashMap;

use super::context::Context;
use super::grid::Row;
use super::lookalikes::warn_of_lookalikes;
use super::source::composed;
use super::wording::{counted, listed, within};
use crate::formats::error::{InputError, quoted, suggestion};
use crate::model::{Id, Kind, Names, Request, Resource};

pub struct Catalog {
    pub kind: Kind,
    pub requests: Ids<Request>,
    pub resources: Ids<Resource>,
}

pub struct Ids<I> {
    pub names: Names<I>,
    /// Cells are trimmed and composed, so an id from JSON is also known in that form.
    as_cells: HashMap<String, I>,
    /// Whether an id that is not known joins the others, as the requests of a placement do.
    pub is_open: bool,
}

impl<I: Id> Ids<I> {
    pub fn new(names: Names<I>) -> Self {
        let as_cell = |(name, id): (&str, I)| {
            let cell = composed(name.trim().into());
            (cell != name).then(|| (cell.into_owned(), id))
        };
        let as_cells = names.iter().zip(names.ids()).filter_map(as_cell).collect();
        Self { is_open: names.is_empty(), names, as_cells }
    }

    pub fn get(&self, cell: &str) -> Option<I> {
        self.names.get(cell).or_else(|| self.as_cells.get(cell).copied())
    }

    pub fn has(&self, cell: &str) -> bool {
        self.get(cell).is_some()
    }

    pub fn admit(&mut self, cell: &str) -> Option<I> {
        self.get(cell).or_else(|| self.is_open.then(|| self.names.insert(cell).0))
    }

    /// Refuses an id that the problem lacks.
    pub fn require(&self, cell: &str, row: Row, noun: &str) -> Result<I, InputError> {
        self.get(cell).ok_or_else(|| {
            let mend = suggestion(cell, self.names.iter()).unwrap_or_default();
            row.error(format!("the problem has no {noun} {}{mend}", quoted(cell)))
        })
    }
}

/// Matches the items of a file to the problem's requests, and keeps count of those that match none.
pub struct Items<'c, 'a> {
    pub requests: &'c mut Ids<Request>,
    unknown: Names<usize>,
    first_lines: Vec<usize>,
    /// For each request, its first line if this file brought it in.
    request_lines: Vec<Option<usize>>,
    found: usize,
    missed: usize,
    /// What else to try, if the reading itself may be at fault.
    pub advice: &'static str,
    pub context: Context<'a>,
}

impl<'c, 'a> Items<'c, 'a> {
    pub fn new(requests: &'c mut Ids<Request>, context: Context<'a>) -> Self {
        let (unknown, first_lines) = Default::default();
        let request_lines = vec![None; requests.names.len()];
        Self {
            requests,
            unknown,
            first_lines,
            request_lines,
            found: 0,
            missed: 0,
            advice: "",
            context,
        }
    }

    pub fn take(&mut self, item: &str, line: usize) -> Result<Option<Request>, InputError> {
        let request = self.requests.admit(item);
        self.request_lines.resize(self.requests.names.len(), Some(line));
        match request {
            Some(_) => self.found += 1,
            None => self.missed += 1,
        }
        if request.is_none() && self.unknown.insert(item).1 {
            self.first_lines.push(line);
        }
        within(self.found + self.missed, self.context.limits.demand_entries())?;
        within(self.requests.names.len(), self.context.limits.requests())?;
        Ok(request)
    }

    /// Refuses the unknown items, or warns that they were dropped.
    pub fn finish(&self) -> Result<(), InputError> {
        /// Looking for a near name is slow, and the first few show the pattern.
        const SUGGESTED: usize = 20;
        if self.requests.is_open {
            let ids = self.requests.names.iter().zip(self.request_lines.iter().copied());
            warn_of_lookalikes(ids, &self.context);
        }
        if self.unknown.is_empty() {
            return Ok(());
        }
        let describe = |(index, (item, line)): (usize, (&str, &usize))| {
            let near = (index < SUGGESTED).then(|| suggestion(item, self.requests.names.iter()));
            format!("{} (line {line}{})", quoted(item), near.flatten().unwrap_or_default())
        };
        let list = listed(self.unknown.iter().zip(&self.first_lines).enumerate().map(describe));
        let items = counted(self.unknown.len(), "item");
        let share = format!("{} of {} entries", self.missed, self.missed + self.found);
        let mend = if self.found == 0 {
            "No item of this file is in the problem"
        } else if self.missed > self.found {
            &format!("That is {share}, and --drop-unknown does not drop most of a file")
        } else if self.context.settings.drop_unknown == Some(true) {
            self.context
                .warn(format!("dropped {items} that the problem lacks, in {share}: {list}"));
            return Ok(());
        } else {
            "Mend the problem, or leave such items out with --drop-unknown"
        };
        Err(InputError::invalid(format!(
            "the problem lacks {items}: {list}. {mend}{}",
            self.advice
        )))
    }
}
