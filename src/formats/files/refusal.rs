//! The refusals that every file reader makes.

use std::fmt::Display;

use crate::formats::error::{InputError, InputErrorKind};
use crate::formats::limits::Cap;

pub fn at_line(line: usize, detail: impl Display) -> InputError {
    InputError::invalid(format!("line {line}: {detail}"))
}

pub fn within(count: usize, cap: Cap) -> Result<(), InputError> {
    if count > cap.most {
        Err(InputError::new(InputErrorKind::TooLarge, cap.refusal()))
    } else {
        Ok(())
    }
}
