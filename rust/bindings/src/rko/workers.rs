use orsched_core::order::rko::{Halt, Orders, ParallelDecoder, Turn};
use orsched_core::parallel;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use super::function::Function;
use super::job::Job;
use crate::cost::Cost;
use crate::instance::CoreInstance;

enum Decoders {
    /// One for each thread.
    CoreInstance(Vec<Orders>),
    /// With the rows that it takes at once.
    Function(Py<PyAny>, usize),
}

/// Runs jobs: side by side without the GIL on a instance, one after another on a function.
#[pyclass(module = "orsched._core")]
pub struct Workers {
    decoders: Decoders,
    /// The number of keys.
    #[pyo3(get)]
    size: usize,
}

#[pymethods]
impl Workers {
    #[staticmethod]
    fn of_instance(instance: &CoreInstance, threads: usize) -> Self {
        let decoders = (0..threads).map(|_| Orders::new(instance.empty.clone())).collect();
        Self { decoders: Decoders::CoreInstance(decoders), size: instance.size() }
    }

    #[staticmethod]
    fn of_function(function: Py<PyAny>, size: usize, rows_at_once: usize) -> Self {
        Self { decoders: Decoders::Function(function, rows_at_once.max(1)), size }
    }

    /// Gives each job a turn, and returns the evaluations that each made. A turn ends after its
    /// `evaluations`, after `seconds`, or on a solution that is better than `record`.
    fn advance(
        &mut self,
        py: Python<'_>,
        mut jobs: Vec<PyRefMut<'_, Job>>,
        evaluations: Vec<usize>,
        seconds: f64,
        record: Option<Cost>,
    ) -> PyResult<Vec<usize>> {
        if self.size == 0 || jobs.iter().any(|job| job.size != self.size) {
            return Err(PyValueError::new_err("the jobs do not have this decoder's keys"));
        }
        let deadline = crate::deadline(seconds);
        let record = record.as_ref().map(|cost| &cost.0);
        let turns =
            evaluations.into_iter().map(|evaluations| Turn { evaluations, deadline, record });
        let work: Vec<_> = turns.zip(jobs.iter_mut().map(|job| &mut *job.work)).collect();
        let (spent, error): (Result<_, Halt>, _) = match &mut self.decoders {
            Decoders::CoreInstance(decoders) => {
                let Some(team @ 1..) = decoders.len().checked_div(work.len()) else {
                    return Err(PyValueError::new_err("expected from one job to one per thread"));
                };
                let work = work.into_iter().zip(decoders.chunks_mut(team).map(ParallelDecoder));
                let spent = py.detach(|| {
                    parallel::map(work, |((turn, job), mut decoder)| turn.take(job, &mut decoder))
                });
                (spent.into_iter().collect(), None)
            }
            Decoders::Function(function, rows) => {
                let function = function.bind(py);
                let mut decoder = Function { function, rows_at_once: *rows, error: None };
                let spent = work.into_iter().map(|(turn, job)| turn.take(job, &mut decoder));
                (spent.collect(), decoder.error)
            }
        };
        spent.map_err(|Halt| error.unwrap_or_else(|| PyRuntimeError::new_err("the decoder halted")))
    }
}
