use numpy::{PyArray1, PyReadonlyArray1};
use orsched_core::order::named_rooms::{self, Turn};
use orsched_core::order::placer::Placer;
use orsched_core::order::tighten::{Best, Tightener};
use orsched_core::{Minute, parallel};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::instance::CoreInstance;

#[derive(FromPyObject)]
struct Aim {
    heat: f64,
    ambition: f64,
    least_end: Minute,
}

/// Searches on the lists of one stretch of an order, each on a thread of its own.
#[pyclass(module = "orsched._core")]
pub struct Tighteners {
    all: Vec<Tightener>,
    surgeries: usize,
}

#[pymethods]
impl Tighteners {
    /// None for a problem that they cannot work on.
    #[staticmethod]
    fn of(instance: &CoreInstance, seeds: Vec<u64>) -> Option<Self> {
        let Placer::Timeline(empty) = &instance.empty else { return None };
        let all = seeds.into_iter().map(|seed| Tightener::new(empty.clone(), seed));
        let all = all.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())?;
        Some(Self { all, surgeries: instance.size() })
    }

    /// The order and the rooms that `keys` stand for.
    #[staticmethod]
    fn turns(instance: &CoreInstance, keys: PyReadonlyArray1<'_, f64>) -> PyResult<Vec<Turn>> {
        let rooms = named_rooms::rooms_of(keys.as_slice()?);
        let turn = |surgery: usize| (surgery, rooms.get(surgery).copied().flatten());
        Ok(instance.order(&keys)?.into_iter().map(turn).collect())
    }

    /// The keys that stand for `turns`, which has each surgery once.
    fn keys<'py>(&self, py: Python<'py>, turns: Vec<Turn>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.check(&turns, turns.len())?;
        Ok(PyArray1::from_vec(py, named_rooms::keys_of(&turns)))
    }

    fn book(&mut self, py: Python<'_>, turns: Vec<Turn>) -> PyResult<()> {
        self.check(&turns, self.surgeries)?;
        py.detach(|| parallel::map(&mut self.all, |own| own.book(&turns)));
        Ok(())
    }

    /// Returns those of `turns` that it has booked at once. The others are the stretch.
    fn begin(&mut self, py: Python<'_>, turns: Vec<Turn>, is_last: bool) -> PyResult<Vec<Turn>> {
        self.check(&turns, self.surgeries)?;
        Ok(py.detach(|| parallel::map(&mut self.all, |own| own.begin(&turns, is_last))).remove(0))
    }

    /// Makes each go on from the best order that any has found.
    fn restart(&mut self) {
        self.all.iter_mut().for_each(|own| _ = own.restart());
    }

    /// Runs each with its aim for its `evaluations`, but at most `seconds`.
    fn advance(
        &mut self,
        py: Python<'_>,
        aims: Vec<Aim>,
        evaluations: Vec<u64>,
        seconds: f64,
    ) -> u64 {
        let deadline = crate::deadline(seconds);
        let work = self.all.iter_mut().zip(aims).zip(evaluations);
        let advance = |((own, aim), evaluations): ((&mut Tightener, Aim), u64)| {
            own.advance((aim.heat, aim.ambition, aim.least_end), evaluations, deadline)
        };
        let made = py.detach(|| parallel::map(work, advance).iter().sum());
        if let Some(best) = self.best() {
            self.all.iter_mut().for_each(|own| own.adopt(&best));
        }
        made
    }

    /// None if there is no stretch.
    fn best(&self) -> Option<Best> {
        self.all.iter().filter_map(Tightener::best).min_by_key(|best| best.0).cloned()
    }
}

impl Tighteners {
    fn check(&self, turns: &[Turn], size: usize) -> PyResult<()> {
        let is_known = turns.iter().all(|turn| turn.0 < size.min(self.surgeries));
        is_known.then_some(()).ok_or_else(|| PyValueError::new_err("there is no such surgery"))
    }
}
