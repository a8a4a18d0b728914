use numpy::PyArray1;
use orsched_core::order::rko;
use pyo3::prelude::*;

use crate::cost::Cost;

/// Keys with their cost.
#[pyclass(frozen, from_py_object, module = "orsched._core")]
#[derive(Clone)]
pub struct Solution(pub(super) rko::Solution);

#[pymethods]
impl Solution {
    #[getter]
    fn keys<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, &self.0.keys)
    }

    #[getter]
    fn cost(&self) -> Cost {
        Cost(self.0.cost.clone())
    }

    /// Whether an RVND ended here.
    #[getter]
    fn searched(&self) -> bool {
        self.0.searched
    }

    /// The first term in which its cost and that of `other` differ, of each.
    fn deciding_terms(&self, other: &Self) -> (f64, f64) {
        rko::deciding_terms(&self.0.cost, &other.0.cost)
    }

    /// The best first; equals keep their order.
    #[staticmethod]
    fn ranked(mut solutions: Vec<Bound<'_, Self>>) -> Vec<Bound<'_, Self>> {
        solutions.sort_by(|a, b| a.get().0.cost.cmp(&b.get().0.cost));
        solutions
    }
}
