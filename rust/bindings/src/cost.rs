use pyo3::prelude::*;

/// Orders solutions as the rules do: unscheduled minutes, then lateness, then `value`.
#[pyclass(frozen, eq, ord, from_py_object, module = "orsched._core")]
#[derive(Clone, PartialEq, PartialOrd)]
pub struct Cost(pub orsched_core::order::cost::Cost);

#[pymethods]
impl Cost {
    /// The makespan; or all of the cost, for a decoder of another problem.
    #[getter]
    fn value(&self) -> f64 {
        self.0.value
    }

    #[getter]
    fn late_minutes(&self) -> i64 {
        self.0.late
    }

    #[getter]
    fn unscheduled_minutes(&self) -> i64 {
        self.0.unscheduled_minutes()
    }
}
