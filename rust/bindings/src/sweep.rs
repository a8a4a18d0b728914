use std::time::{Duration, Instant};

use numpy::{PyArray1, PyReadonlyArray1};
use orsched_core::sweep::{Chain, Climate};
use orsched_core::{decode, parallel};
use pyo3::prelude::*;

use crate::cost::Cost;
use crate::hospital::Hospital;

#[pyclass(module = "orsched._core")]
pub struct Chains(Vec<Chain>);

#[pymethods]
impl Chains {
    #[new]
    fn new(
        hospital: &Hospital,
        keys: PyReadonlyArray1<'_, f64>,
        seeds: Vec<u64>,
    ) -> PyResult<Self> {
        let order = hospital.order(&keys)?;
        Ok(Self(
            seeds
                .into_iter()
                .map(|seed| Chain::new(hospital.empty.clone(), order.clone(), seed))
                .collect(),
        ))
    }

    fn advance(
        &mut self,
        py: Python<'_>,
        softness: f64,
        heat: f64,
        evaluations: Vec<u64>,
        seconds: Option<f64>,
    ) -> u64 {
        let deadline =
            seconds.and_then(|s| Instant::now().checked_add(Duration::try_from_secs_f64(s).ok()?));
        py.detach(|| {
            parallel::map(self.0.iter_mut().zip(evaluations), |(c, e)| {
                c.advance(Climate { softness, heat }, e, deadline)
            })
            .iter()
            .sum()
        })
    }

    fn best<'py>(&self, py: Python<'py>) -> Option<(Cost, Bound<'py, PyArray1<f64>>)> {
        let (cost, order) = self.0.iter().map(|c| &c.best).min()?;
        Some((Cost(cost.clone()), PyArray1::from_vec(py, decode::keys_of(order))))
    }
}
