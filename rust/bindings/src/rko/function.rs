use numpy::{PyArray2, PyReadonlyArray1};
use orsched_core::order::cost::Cost;
use orsched_core::order::rko::{Decoder, Halt};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A Python function from a matrix of keys to an array of costs, as a decoder.
pub struct Function<'py> {
    pub function: &'py Bound<'py, PyAny>,
    pub rows_at_once: usize,
    /// Why it halted.
    pub error: Option<PyErr>,
}

impl Function<'_> {
    fn call(&self, rows: &[Vec<f64>]) -> PyResult<Vec<Cost>> {
        let answer = self.function.call1((PyArray2::from_vec2(self.function.py(), rows)?,))?;
        let values: PyReadonlyArray1<'_, f64> = answer.extract()?;
        let values = values.as_slice()?;
        if values.len() != rows.len() || values.iter().any(|value| value.is_nan()) {
            return Err(PyValueError::new_err("expected one number for each row of keys"));
        }
        Ok(values.iter().map(|&value| Cost { value, ..Cost::default() }).collect())
    }
}

impl Decoder for Function<'_> {
    fn cost(&mut self, keys: &[f64]) -> Result<Cost, Halt> {
        self.costs(&[keys.to_vec()])?.pop().ok_or(Halt)
    }

    fn rows_at_once(&self) -> usize {
        self.rows_at_once
    }

    fn costs(&mut self, rows: &[Vec<f64>]) -> Result<Vec<Cost>, Halt> {
        self.call(rows).map_err(|error| {
            self.error = Some(error);
            Halt
        })
    }
}
