//! The numbers and texts of a job, each with its rule.

use std::ops::Bound::{Excluded, Included, Unbounded};

use crate::formats::limits::MAX_AMOUNT;
use crate::formats::wire::{Range, Shape, Unread, Wire, number, whole};

number! {
    /// A cost, a distance, a weight or a size.
    Amount: Range::between(0.0, MAX_AMOUNT)
}
number!(Probability: Range::between(0.0, 1.0));
number!(Fraction: Range { low: Included(0.0), high: Excluded(1.0) });
number!(Seconds: Range { low: Excluded(0.0), high: Unbounded });
number!(Coordinate: Range::between(-MAX_AMOUNT, MAX_AMOUNT));
number!(Latitude: Range::between(-MAX_LATITUDE, MAX_LATITUDE));
number!(Longitude: Range::between(-MAX_LONGITUDE, MAX_LONGITUDE));

whole!(Count: usize, from 1);
whole!(Moves: usize, from 0);
whole!(Need: u32, from 1);
whole!(Priority: i32, from i32::MIN);
whole!(Seed: u64, from 0);

pub const MAX_LATITUDE: f64 = 90.0;
/// A full turn, since some data counts from 0 to 360 and some from -180 to 180.
pub const MAX_LONGITUDE: f64 = 360.0;

const MAX_NAME_BYTES: usize = 200;
const MAX_URL_BYTES: usize = 2048;

/// Whether a name is safe in a URL path, a database and a log.
pub fn is_name(name: &str) -> bool {
    name.len() <= MAX_NAME_BYTES
        && !matches!(name, "" | "." | "..")
        && !name.contains(char::is_control)
}

/// A text that passes [`is_name`].
pub struct Label;

impl Wire for Label {
    type Written = String;
    const SHAPE: Shape = Shape::BoundedText(MAX_NAME_BYTES);
}

impl Unread<'_, Label> {
    pub fn label(self) -> Option<String> {
        let at = self.at();
        let label = self.untyped().text()?;
        if !is_name(&label) {
            at.fault(format!(
                "must be 1 to {MAX_NAME_BYTES} bytes without control characters, \
                 and not \".\" or \"..\""
            ));
        }
        Some(label)
    }
}

pub struct HttpUrl;

impl Wire for HttpUrl {
    type Written = String;
    const SHAPE: Shape = Shape::BoundedText(MAX_URL_BYTES);
}

impl Unread<'_, HttpUrl> {
    pub fn url(self) -> Option<String> {
        let at = self.at();
        let text = self.untyped().text()?;
        let is_http =
            url::Url::parse(&text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
        if !is_http || text.len() > MAX_URL_BYTES || text.contains(char::is_control) {
            at.fault(format!(
                "must be an http:// or https:// URL of at most {MAX_URL_BYTES} bytes"
            ));
        }
        Some(text)
    }
}
