//! What the readers share: the user's settings, the limits, and the report that they add to.

use std::cell::{RefCell, RefMut};
use std::collections::HashSet;
use std::fmt::Display;

use super::column_flags::{ColumnFlag, Purpose};
use super::report::{FileReading, Part, Remark, Report};
use super::settings::ConvertSettings;
use crate::formats::error::{InputError, clipped, quoted};
use crate::formats::limits::Limits;

/// How much of a file's name a message repeats.
const NAME_CHARS: usize = 200;

/// The reading of all the files of one job.
pub struct Conversion<'a> {
    pub settings: &'a ConvertSettings,
    pub limits: &'a Limits,
    report: RefCell<Report>,
    /// The column flags that have had an effect, as they were written.
    obeyed: RefCell<HashSet<String>>,
}

impl<'a> Conversion<'a> {
    pub fn new(settings: &'a ConvertSettings, limits: &'a Limits) -> Self {
        Self { settings, limits, report: RefCell::default(), obeyed: RefCell::default() }
    }

    pub fn begin_file(&'a self, part: Part, name: &str) -> Context<'a> {
        let files = &mut self.report.borrow_mut().files;
        files.push(FileReading {
            part,
            name: clipped(name, NAME_CHARS).to_owned(),
            content: None,
            columns: Vec::new(),
            rows: Vec::new(),
            roles: Vec::new(),
            remarks: Vec::new(),
        });
        let &Self { settings, limits, .. } = self;
        Context { settings, limits, part, file: files.len() - 1, conversion: self }
    }

    /// For a file that is to be read again, as something else.
    pub fn forget_last_file(&self) {
        self.report.borrow_mut().files.pop();
    }

    pub fn note(&self, text: impl Into<String>) {
        self.report.borrow_mut().remarks.push(Remark { text: text.into(), is_warning: false });
    }

    pub fn warn(&self, text: impl Into<String>) {
        self.report.borrow_mut().remarks.push(Remark { text: text.into(), is_warning: true });
    }

    /// A column flag applies to whichever files have its header, so only now can a slip be told.
    pub fn check_column_flags(&self) -> Result<(), InputError> {
        let obeyed = self.obeyed.borrow();
        for flag in self.settings.column_flags().filter(|flag| !obeyed.contains(&flag.written)) {
            let is_played = |role| {
                let report = self.report.borrow();
                let mut columns = report.files.iter().flat_map(|file| &file.columns);
                columns.any(|column| column.role == Some(role))
            };
            if matches!(flag.purpose, Purpose::Role(role) if !is_played(role)) {
                self.warn(format!("{} had no effect on this job", flag.written));
            } else {
                return Err(InputError::invalid(format!(
                    "{}: there is no column {} to which this could apply",
                    flag.written,
                    quoted(&flag.header)
                )));
            }
        }
        Ok(())
    }

    pub fn take_report(&self) -> Report {
        self.report.take()
    }
}

/// The reading of one file.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a ConvertSettings,
    pub limits: &'a Limits,
    pub part: Part,
    file: usize,
    conversion: &'a Conversion<'a>,
}

impl<'a> Context<'a> {
    pub fn reading(&self) -> RefMut<'a, FileReading> {
        RefMut::map(self.conversion.report.borrow_mut(), |report| &mut report.files[self.file])
    }

    pub fn name(&self) -> String {
        self.reading().name.clone()
    }

    /// Says what the file was found to hold.
    pub fn found(&self, content: impl Into<String>) {
        self.reading().content = Some(content.into());
    }

    /// Tells the user how the file was understood.
    pub fn note(&self, text: impl Into<String>) {
        self.reading().remarks.push(Remark { text: text.into(), is_warning: false });
    }

    /// A note that could change the answer.
    pub fn warn(&self, text: impl Into<String>) {
        self.reading().remarks.push(Remark { text: text.into(), is_warning: true });
    }

    /// Puts the file's name before each fault that has no pointer.
    pub fn blame(&self, mut error: InputError) -> InputError {
        for fault in error.faults.iter_mut().filter(|fault| fault.pointer.is_empty()) {
            fault.detail = format!("{}: {}", self.name(), fault.detail);
        }
        error
    }

    /// For a fault that shows only once other files have been read.
    pub fn error(&self, detail: impl Display) -> InputError {
        self.blame(InputError::invalid(detail.to_string()))
    }

    /// The column flags that are not meant for another file.
    pub fn column_flags(&self) -> impl Iterator<Item = &'a ColumnFlag> + use<'a> {
        let part = self.part;
        self.settings.column_flags().filter(move |flag| flag.part.is_none_or(|own| own == part))
    }

    pub fn obey(&self, flag: &ColumnFlag) {
        self.conversion.obeyed.borrow_mut().insert(flag.written.clone());
    }
}
