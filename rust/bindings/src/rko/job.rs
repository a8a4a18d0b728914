use numpy::PyReadonlyArray1;
use orsched_core::order::rko::{self, Blending, Descent, OffspringBatch, Recipe, Shaking, Walk};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::solution::Solution;

/// Work that `Workers` do a turn at a time.
#[pyclass(module = "orsched._core")]
pub struct Job {
    pub(super) work: Box<dyn rko::Job>,
    /// The number of keys in each of its vectors.
    pub(super) size: usize,
}

#[pymethods]
impl Job {
    #[staticmethod]
    fn random(size: usize, count: usize, seed: u64) -> Self {
        Self::new(size, OffspringBatch::new(Recipe::Random(size), count, seed))
    }

    #[staticmethod]
    fn given(keys: PyReadonlyArray1<'_, f64>) -> PyResult<Self> {
        let keys = keys.as_array().to_vec();
        if !keys.iter().all(|key| (0.0..=1.0).contains(key)) {
            return Err(PyValueError::new_err("expected keys from 0 to 1"));
        }
        Ok(Self::new(keys.len(), OffspringBatch::new(Recipe::Given(keys), 1, 0)))
    }

    #[staticmethod]
    fn shaken(solutions: Vec<Solution>, rates: (f64, f64), seed: u64) -> PyResult<Self> {
        let (size, count) = (common_size(&[&solutions])?, solutions.len());
        let recipe = Recipe::Shaken(inner(solutions), shaking(rates)?);
        Ok(Self::new(size, OffspringBatch::new(recipe, count, seed)))
    }

    #[staticmethod]
    fn blended(
        first: Vec<Solution>,
        second: Vec<Solution>,
        inheritance: f64,
        mutation: f64,
        count: usize,
        seed: u64,
    ) -> PyResult<Self> {
        let size = common_size(&[&first, &second])?;
        let blending = Blending { inheritance, mutation, mirror: false };
        let recipe = Recipe::Blended(inner(first), inner(second), blending);
        Ok(Self::new(size, OffspringBatch::new(recipe, count, seed)))
    }

    #[staticmethod]
    fn walk(
        start: Solution,
        rates: (f64, f64),
        temperature: f64,
        steps: usize,
        seed: u64,
    ) -> PyResult<Self> {
        let size = start.0.keys.len();
        Ok(Self::new(size, Walk::new(start.0, shaking(rates)?, temperature, steps, seed)))
    }

    #[staticmethod]
    fn descent(start: Solution, pool: Vec<Solution>, seed: u64) -> PyResult<Self> {
        let size = common_size(&[&[pool.as_slice(), std::slice::from_ref(&start)].concat()])?;
        Ok(Self::new(size, Descent::new(start.0, inner(pool), seed)))
    }

    /// The best solution that it has met.
    #[getter]
    fn best(&self) -> Option<Solution> {
        self.work.best().cloned().map(Solution)
    }

    /// What it made, once it has finished.
    #[getter]
    fn outcome(&self) -> Option<Vec<Solution>> {
        Some(self.work.outcome()?.iter().cloned().map(Solution).collect())
    }
}

impl Job {
    fn new(size: usize, work: impl rko::Job + 'static) -> Self {
        Self { work: Box::new(work), size }
    }
}

fn inner(solutions: Vec<Solution>) -> Vec<rko::Solution> {
    solutions.into_iter().map(|solution| solution.0).collect()
}

fn common_size(groups: &[&[Solution]]) -> PyResult<usize> {
    let mut sizes = groups.iter().copied().flatten().map(|solution| solution.0.keys.len());
    let size = sizes.next().filter(|&first| sizes.all(|size| size == first));
    size.filter(|_| groups.iter().all(|group| !group.is_empty()))
        .ok_or_else(|| PyValueError::new_err("expected some solutions, all of one size"))
}

fn shaking((least, most): (f64, f64)) -> PyResult<Shaking> {
    if 0.0 <= least && least <= most && most <= 1.0 {
        return Ok(Shaking(least, most));
    }
    Err(PyValueError::new_err("expected shaking rates from 0 to 1, the lower first"))
}
