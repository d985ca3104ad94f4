//! A job while its files are being read.

use serde_json::{Map, Value};

use super::constraints::Facts;
use super::context::Context;
use super::origins::{Lines, Origins};
use super::parts::{Parts, joined, members};
use crate::formats::error::InputError;
use crate::formats::schema::problem::ProblemBody;
use crate::formats::write::to_json;

#[derive(Default)]
pub struct Draft<'a> {
    pub parts: Parts,
    pub origins: Origins,
    /// What tables say of the resources and of the requests, beyond the problem's structure.
    pub resources: Vec<Facts<'a>>,
    pub requests: Vec<Facts<'a>>,
    /// Those of the problem's own flags that its reader has used.
    pub flags_used: &'static [&'static str],
    /// Neither the problem's table nor a flag gives its facilities a cost.
    pub is_unpriced: bool,
    /// The vertices of a hypergraph, which are the requests of a placement that is still to come.
    pub vertices: Option<Vertices>,
}

pub struct Vertices {
    pub count: usize,
    /// Empty if each weighs 1.
    pub weights: Vec<f64>,
}

impl Draft<'_> {
    /// With a problem from a file, and the lines of its lists' entries.
    pub fn of(problem: &ProblemBody, lists: Vec<(&str, Vec<usize>)>, context: &Context) -> Self {
        let mut draft = Self::default();
        draft.put("problem", to_json(problem), context.name());
        for (list, lines) in lists {
            draft.origins.add(format!("/problem/{list}"), context.name(), Lines::ByIndex(lines));
        }
        draft
    }

    /// Sets a part from `source`, which is a file that is not JSON, or a flag.
    pub fn put(&mut self, key: &str, json: Vec<u8>, source: impl Into<String>) {
        self.put_json(key, json);
        self.origins.add(format!("/{key}"), source, Lines::Unknown);
    }

    /// Sets a part as the user wrote it.
    pub fn put_json(&mut self, key: &str, json: Vec<u8>) {
        self.origins.forget(&format!("/{key}"));
        self.parts.insert(key.to_owned(), json);
    }

    /// Changes one field of the problem, which is null if it is missing. The others stay unparsed.
    pub fn amend(
        &mut self,
        field: &str,
        change: impl FnOnce(&mut Value),
    ) -> Result<(), InputError> {
        let mut problem = members(&self.parts["problem"])?;
        let mut value = problem.get(field).map_or(Ok(Value::Null), |json| parsed(json))?;
        change(&mut value);
        problem.insert(field.to_owned(), to_json(&value));
        self.parts.insert("problem".to_owned(), joined(&problem));
        Ok(())
    }

    /// The constraints that the job has so far.
    pub fn constraints(&self) -> Result<Map<String, Value>, InputError> {
        match self.parts.get("constraints").map_or(Ok(Value::Null), |json| parsed(json))? {
            Value::Null => Ok(Map::new()),
            Value::Object(fields) => Ok(fields),
            _ => Err(InputError::invalid("the job's \"constraints\" must be an object")),
        }
    }
}

fn parsed(json: &[u8]) -> Result<Value, InputError> {
    serde_json::from_slice(json).map_err(|error| InputError::unreadable(error.to_string()))
}
