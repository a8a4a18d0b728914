//! What a hospital states, in the words of the Python model, for each feature to read its own part.
//!
//! `problem.overtime` is that field of the problem. `surgeries.ward_stays` lists that field of each
//! case, and `people.cases_per_day` that of each person in the order of their pools. A field that
//! has its default throughout is absent. Each value is JSON.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::description::is_time;
use crate::{FOREVER, Minute, Span};

#[derive(Clone, Default)]
pub struct Statement(pub BTreeMap<String, String>);

#[derive(Clone, Copy, Deserialize)]
pub struct StatedWindow {
    start: Minute,
    end: Option<Minute>,
}

impl Statement {
    pub fn get<T: DeserializeOwned>(&self, field: &str) -> Result<Option<T>, String> {
        let read = |text: &String| serde_json::from_str(text);
        self.0.get(field).map(read).transpose().map_err(|error| format!("{field}: {error}"))
    }

    /// A field that must have `count` values.
    pub fn column<T: DeserializeOwned>(
        &self,
        field: &str,
        count: usize,
    ) -> Result<Option<Vec<T>>, String> {
        match self.get::<Vec<T>>(field)? {
            Some(values) if values.len() != count => Err(format!("{field}: expected {count}")),
            values => Ok(values),
        }
    }
}

pub fn spans(windows: &[StatedWindow]) -> Result<Vec<Span>, String> {
    let spans: Vec<_> = windows.iter().map(|own| (own.start, own.end.unwrap_or(FOREVER))).collect();
    let edges = || spans.iter().flat_map(|span| [span.0, span.1]);
    if edges().is_sorted() && edges().all(is_time) {
        Ok(spans)
    } else {
        Err("the windows are out of order or out of range".into())
    }
}
