//! Places in a JSON document, and the faults found at them.
//!
//! A place is a link in a chain on the stack, so it costs nothing until a fault needs its pointer.

use std::cell::{Cell, RefCell};

use super::error::{Fault, InputError, InputErrorKind, MAX_FAULTS, clipped};
use super::limits::{Cap, MAX_ID_BYTES};

#[derive(Default)]
pub struct Faults {
    found: RefCell<Vec<Fault>>,
    kind: Cell<InputErrorKind>,
    halted: Cell<bool>,
}

impl Faults {
    pub fn root(&self) -> Place<'_> {
        Place { faults: self, step: None }
    }

    /// `value`, unless a fault was found. A reader returns `None` only after it has recorded one.
    pub fn finish<T>(&self, value: Option<T>) -> Result<T, InputError> {
        let faults = self.found.take();
        value.filter(|_| faults.is_empty()).ok_or(InputError { kind: self.kind.get(), faults })
    }
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

#[derive(Clone, Copy)]
pub struct Place<'a> {
    faults: &'a Faults,
    step: Option<(&'a Place<'a>, Step<'a>)>,
}

impl<'a> Place<'a> {
    #[inline]
    pub fn key(&'a self, key: &'a str) -> Self {
        Self { faults: self.faults, step: Some((self, Step::Key(key))) }
    }

    #[inline]
    pub fn index(&'a self, index: usize) -> Self {
        Self { faults: self.faults, step: Some((self, Step::Index(index))) }
    }

    /// Reading has ended early, so what was read is incomplete.
    #[inline]
    pub fn halted(&self) -> bool {
        self.faults.halted.get()
    }

    /// Whether a fault has been found, anywhere in the document.
    pub fn any_fault(&self) -> bool {
        !self.faults.found.borrow().is_empty()
    }

    #[cold]
    pub fn fault(&self, detail: impl Into<String>) {
        if !self.halted() {
            let mut found = self.faults.found.borrow_mut();
            found.push(Fault { pointer: self.pointer(), detail: detail.into() });
            self.faults.halted.set(found.len() == MAX_FAULTS);
        }
    }

    /// Records a fault after which nothing more can be read.
    #[cold]
    pub fn halt(&self, kind: InputErrorKind, detail: String) {
        if !self.halted() {
            if kind != InputErrorKind::Invalid {
                self.faults.found.borrow_mut().clear();
            }
            self.fault(detail);
            self.faults.kind.set(kind);
            self.faults.halted.set(true);
        }
    }

    /// Whether `count` is within the limit; halts if not.
    #[inline]
    pub fn admits(&self, count: usize, cap: Cap) -> bool {
        if count > cap.most {
            self.halt(InputErrorKind::TooLarge, cap.refusal());
        }
        count <= cap.most
    }

    fn pointer(&self) -> String {
        match self.step {
            None => String::new(),
            Some((parent, Step::Index(index))) => format!("{}/{index}", parent.pointer()),
            Some((parent, Step::Key(key))) => {
                format!(
                    "{}/{}",
                    parent.pointer(),
                    clipped(key, MAX_ID_BYTES).replace('~', "~0").replace('/', "~1")
                )
            }
        }
    }
}
