//! JSON text for the builders, so that a built job passes through the same reader as any other.
//!
//! `serde_json::Value` would hide two mistakes from that reader: it drops a repeated key, and it
//! turns NaN into `null`, which means "left out".

pub fn text(text: impl AsRef<str>) -> String {
    serde_json::Value::from(text.as_ref()).to_string()
}

/// A number that JSON lacks is written as a string, which the reader refuses at its pointer.
pub fn number(number: f64) -> String {
    serde_json::Number::from_f64(number)
        .map_or_else(|| text(number.to_string()), |finite| finite.to_string())
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(","))
}

pub fn ids(ids: impl IntoIterator<Item: AsRef<str>>) -> String {
    list(ids.into_iter().map(text))
}

pub fn object(entries: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> String {
    let entries = entries.into_iter().map(|(key, value)| text(key) + ":" + value.as_ref());
    format!("{{{}}}", Vec::from_iter(entries).join(","))
}

/// `{id: number}`.
pub fn numbers(entries: impl IntoIterator<Item = (impl AsRef<str>, f64)>) -> String {
    object(entries.into_iter().map(|(id, amount)| (id, number(amount))))
}

/// `{request: [resource]}`.
pub fn rows(
    rows: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item: AsRef<str>>)>,
) -> String {
    object(rows.into_iter().map(|(request, resources)| (request, ids(resources))))
}

/// An object under construction, with each value as JSON.
#[derive(Clone, Debug, Default)]
pub struct Fields(Vec<(&'static str, String)>);

impl Fields {
    pub fn of_type(name: &str) -> Self {
        Self::default().with("type", text(name))
    }

    /// Replaces an earlier value of `key`.
    pub fn with(mut self, key: &'static str, value: String) -> Self {
        self.0.retain(|(earlier, _)| *earlier != key);
        self.0.push((key, value));
        self
    }

    pub fn finish(self) -> String {
        object(self.0)
    }
}
