//! Shows how a run is going: as one line that redraws itself on a terminal, or as JSON lines.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use serde_json::json;

use super::console::{draw, say};
use super::input::say_notes;
use super::summary::{figure, percent, summary};
use crate::formats::ResultBody;
use crate::model::relative_gap;

const CLEAR_LINE: &str = "\r\x1b[K";
const REDRAW_EVERY: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Style {
    /// Notes and a summary, and a live line if standard error is a terminal
    Auto,
    /// Only lines of {"phase", "cost", "bound", "seconds"}
    Json,
    /// Nothing but errors
    None,
}

pub struct Meter {
    style: Style,
    /// What follows the clock on the live line; `None` once that is closed.
    line: Option<Arc<Mutex<Option<String>>>>,
}

impl Meter {
    /// Shows the `notes` on the input, and starts the live line.
    pub fn start(style: Style, started: Instant, notes: &[String]) -> Self {
        if style == Style::Auto {
            say_notes(notes);
        }
        let line = (style == Style::Auto && io::stderr().is_terminal())
            .then(|| Arc::new(Mutex::new(Some(String::new()))));
        if let Some(line) = line.as_ref().map(Arc::downgrade) {
            thread::spawn(move || while redraw(&line, started).is_some() {});
        }
        Self { style, line }
    }

    pub fn show(&self, phase: &str, cost: f64, bound: f64, seconds: f64) {
        if self.style == Style::Json {
            say(json!({"phase": phase, "cost": cost, "bound": bound, "seconds": seconds}));
        } else if let Some(line) = &self.line
            && let Some(text) = &mut *line.lock().unwrap_or_else(PoisonError::into_inner)
        {
            let gap = percent(relative_gap(cost, bound));
            let figures = cost
                .is_finite()
                .then(|| format!("cost {}  bound {}  gap {gap}  ", figure(cost), figure(bound)));
            *text = figures.unwrap_or_default() + phase;
        }
    }

    /// Takes the live line away, so that other output can follow.
    pub fn close(&self) {
        if let Some(line) = &self.line
            && line.lock().unwrap_or_else(PoisonError::into_inner).take().is_some()
        {
            draw(CLEAR_LINE);
        }
    }

    pub fn summarise(&self, result: &ResultBody) {
        match self.style {
            Style::Auto => say(summary(result)),
            _ => self.show("done", result.expected_cost, result.lower_bound, result.solve_seconds),
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.close();
    }
}

/// Waits for the next frame and draws it; `None` once the line is closed.
fn redraw(line: &Weak<Mutex<Option<String>>>, started: Instant) -> Option<()> {
    thread::sleep(REDRAW_EVERY);
    let line = line.upgrade()?;
    // Held while drawing, so that no frame follows the summary.
    let text = line.lock().ok()?;
    let shown: String = text.as_ref()?.chars().filter(|c| !c.is_control()).take(70).collect();
    draw(&format!("{CLEAR_LINE}{:5.1} s  {shown}", started.elapsed().as_secs_f64()));
    Some(())
}
