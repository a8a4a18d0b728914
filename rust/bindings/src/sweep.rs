use numpy::{PyArray1, PyReadonlyArray1};
use orsched_core::order::decode;
use orsched_core::order::sweep::{AnnealingParams, Chain};
use orsched_core::{FOREVER, Minute, parallel};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::cost::Cost;
use crate::instance::CoreInstance;

#[derive(FromPyObject)]
struct AnnealingParamsRow {
    target: Minute,
    softness: f64,
    evenness: f64,
    heat: f64,
    unscheduled_heat: f64,
    late_heat: f64,
    most_lag: f64,
    patience: f64,
    pull: f64,
    stranded: f64,
}

impl From<AnnealingParamsRow> for AnnealingParams {
    fn from(row: AnnealingParamsRow) -> Self {
        Self {
            target: row.target.clamp(0, FOREVER),
            softness: row.softness,
            evenness: row.evenness,
            heat: row.heat,
            unscheduled_heat: row.unscheduled_heat,
            late_heat: row.late_heat,
            most_lag: row.most_lag,
            patience: row.patience,
            pull: row.pull,
            stranded: row.stranded,
        }
    }
}

/// Chains of the default search, each on a thread of its own.
#[pyclass(module = "orsched._core")]
pub struct Chains(Vec<Chain>);

#[pymethods]
impl Chains {
    #[new]
    fn new(
        py: Python<'_>,
        instance: &CoreInstance,
        keys: PyReadonlyArray1<'_, f64>,
        seeds: Vec<u64>,
    ) -> PyResult<Self> {
        if seeds.is_empty() {
            return Err(PyValueError::new_err("there must be at least one chain"));
        }
        let order = instance.order(&keys)?;
        let chain = |seed| Chain::new(instance.empty.clone(), order.clone(), seed);
        Ok(Self(py.detach(|| parallel::map(seeds, chain))))
    }

    /// Runs each chain for its `evaluations`, but at most `seconds`. Returns how many were made.
    fn advance(
        &mut self,
        py: Python<'_>,
        all_params: Vec<AnnealingParamsRow>,
        evaluations: Vec<u64>,
        seconds: f64,
    ) -> u64 {
        let deadline = crate::deadline(seconds);
        let work = self
            .0
            .iter_mut()
            .zip(all_params.into_iter().map(AnnealingParams::from))
            .zip(evaluations);
        let advance = |((chain, params), evaluations): ((&mut Chain, AnnealingParams), u64)| {
            chain.advance(&params, evaluations, deadline)
        };
        py.detach(|| parallel::map(work, advance).iter().sum())
    }

    /// Makes every chain go on from the best solution that any has seen.
    fn regroup(&mut self, py: Python<'_>) {
        let order = self.leader().1.clone();
        py.detach(|| parallel::map(&mut self.0, |chain| chain.restart(&order)));
    }

    /// The best solution that any chain has seen.
    fn best<'py>(&self, py: Python<'py>) -> (Cost, Bound<'py, PyArray1<f64>>) {
        let (cost, order) = self.leader();
        (Cost(cost.clone()), PyArray1::from_vec(py, decode::keys_of(order)))
    }
}

impl Chains {
    fn leader(&self) -> &(orsched_core::order::cost::Cost, Vec<usize>) {
        self.0.iter().map(Chain::best).fold(self.0[0].best(), Ord::min)
    }
}
