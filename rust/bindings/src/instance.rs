use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use orsched_core::order::decode;
use orsched_core::order::named_rooms::rooms_of;
use orsched_core::order::placer::Placer;
use orsched_core::placement::kernel::Isa;
use orsched_core::placement::timeline::Timeline;
use orsched_core::{Minute, parallel};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::cost::Cost;
use crate::plan::Plan;
use crate::records::{Allocation, SurgeryRecord, WindowRecord, allocations, instance};

/// A problem in the decoder's terms, with nothing booked yet.
#[pyclass(frozen, name = "Instance", module = "orsched._core")]
pub struct CoreInstance {
    pub empty: Placer,
}

#[pymethods]
impl CoreInstance {
    #[new]
    fn new(
        pools: Vec<Vec<WindowRecord>>,
        surgeries: Vec<SurgeryRecord>,
        max_wait: Minute,
        pinned: (Minute, i64),
        kernel: &str,
    ) -> PyResult<Self> {
        let isa = Isa::available().into_iter().find(|isa| isa.name() == kernel);
        let isa = isa.ok_or_else(|| PyValueError::new_err(format!("no kernel {kernel:?} here")))?;
        let timeline = Timeline::new(Arc::new(instance(pools, surgeries, max_wait, pinned)?), isa);
        Ok(Self { empty: Placer::Timeline(timeline) })
    }

    /// These `cases` of `plan`, to be placed around what it has by the engine for plans.
    #[staticmethod]
    fn on_plan(plan: &Plan, cases: Vec<usize>, pinned: (Minute, i64)) -> PyResult<Self> {
        let empty = Placer::on_plan(plan.copy(), &cases, pinned);
        Ok(Self { empty: empty.map_err(PyValueError::new_err)? })
    }

    /// The number of keys: one per surgery that is not pinned.
    #[getter]
    pub fn size(&self) -> usize {
        self.empty.instance().surgeries().len()
    }

    /// Each surgery's step starts and the units of its needs, or None if it does not fit.
    fn placements(
        &self,
        py: Python<'_>,
        keys: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Vec<Option<Allocation>>> {
        let (order, rooms) = (self.order(&keys)?, rooms_of(keys.as_slice()?));
        let placed = py.detach(|| self.empty.clone().placements(&order, &rooms));
        Ok(allocations(&placed))
    }

    fn cost(&self, py: Python<'_>, keys: PyReadonlyArray1<'_, f64>) -> PyResult<Cost> {
        let (order, rooms) = (self.order(&keys)?, rooms_of(keys.as_slice()?));
        Ok(Cost(py.detach(|| decode::cost_in(&mut self.empty.clone(), &order, &rooms))))
    }

    /// Unscheduled minutes, late minutes and makespan for each row of keys, in one flat array.
    fn scores<'py>(
        &self,
        py: Python<'py>,
        keys: PyReadonlyArray2<'py, f64>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let ((rows, size), keys) = (keys.as_array().dim(), keys.as_slice()?);
        self.check(size, keys)?;
        let share = rows.div_ceil(threads.max(1)).max(1);
        let score_share = |first: usize| {
            let (mut placer, mut order) = (self.empty.clone(), Vec::new());
            let score = |row: usize| {
                let keys = &keys[row * size..][..size];
                decode::sort_by_keys(placer.instance(), keys, &mut order);
                let cost = decode::cost_in(&mut placer, &order, &rooms_of(keys));
                [cost.unscheduled_minutes(), cost.late, cost.value as i64]
            };
            (first..rows.min(first + share)).flat_map(score).collect::<Vec<_>>()
        };
        let scores = py.detach(|| parallel::map((0..rows).step_by(share), score_share).concat());
        Ok(PyArray1::from_vec(py, scores))
    }
}

impl CoreInstance {
    /// The insertion order that `keys` stand for.
    pub fn order(&self, keys: &PyReadonlyArray1<'_, f64>) -> PyResult<Vec<usize>> {
        let (keys, mut order) = (keys.as_slice()?, Vec::new());
        self.check(keys.len(), keys)?;
        decode::sort_by_keys(self.empty.instance(), keys, &mut order);
        Ok(order)
    }

    fn check(&self, size: usize, keys: &[f64]) -> PyResult<()> {
        if size == self.size() && keys.iter().all(|key| (0.0..=1.0).contains(key)) {
            return Ok(());
        }
        Err(PyValueError::new_err(format!("expected {} keys from 0 to 1", self.size())))
    }
}
