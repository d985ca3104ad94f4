//! Leaving a phase when the time is up.

use crate::solve::Control;

/// `None` once the run must end, so that `?` leaves any phase.
pub fn in_time(control: &Control) -> Option<()> {
    (!control.is_over()).then_some(())
}
