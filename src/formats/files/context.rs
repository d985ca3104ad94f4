//! What the readers of one file share.

use std::cell::RefCell;

use super::settings::ConvertSettings;
use crate::formats::limits::Limits;

pub struct Context<'a> {
    pub settings: &'a ConvertSettings,
    pub limits: &'a Limits,
    notes: RefCell<Vec<String>>,
}

impl<'a> Context<'a> {
    pub fn new(settings: &'a ConvertSettings, limits: &'a Limits) -> Self {
        Self { settings, limits, notes: RefCell::default() }
    }

    /// Tells the user how the file was understood.
    pub fn note(&self, note: impl Into<String>) {
        self.notes.borrow_mut().push(note.into());
    }

    pub fn into_notes(self) -> Vec<String> {
        self.notes.into_inner()
    }
}
