use std::time::{Duration, Instant};

use orsched_core::Minute;
use orsched_core::repair::{self, Case, Old, Role};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::instance::CoreInstance;

type OldRow = (Vec<Minute>, Vec<Option<u32>>, (Minute, Minute), (Minute, Minute));
type CaseRow = (String, Vec<bool>, Option<OldRow>);

fn case((role, rooms, old): CaseRow) -> PyResult<Case> {
    let role = match role.as_str() {
        "fixed" => Role::Fixed,
        "emergency" => Role::Emergency,
        "planned" => Role::Planned,
        "due" => Role::Due,
        "waiting" => Role::Waiting,
        _ => return Err(PyValueError::new_err(format!("unknown role {role:?}"))),
    };
    let old = old.map(|(starts, units, operation, day)| Old { starts, units, operation, day });
    Ok(Case { role, rooms, old })
}

/// The search that mends a plan while changing it as little as possible.
#[pyclass(module = "orsched._core")]
pub struct Repair(repair::Repair);

#[pymethods]
impl Repair {
    #[new]
    fn new(
        py: Python<'_>,
        instance: &CoreInstance,
        cases: Vec<CaseRow>,
        now: Minute,
        seed: u64,
    ) -> PyResult<Self> {
        let cases = cases.into_iter().map(case).collect::<PyResult<_>>()?;
        let instance = instance.empty.instance().clone();
        let repair = py.detach(|| repair::Repair::new(instance, cases, now, seed));
        repair.map(Self).map_err(PyValueError::new_err)
    }

    /// Makes up to `attempts` within `seconds`, and returns how many.
    fn advance(&mut self, py: Python<'_>, attempts: u64, seconds: f64) -> u64 {
        let limit = Duration::try_from_secs_f64(seconds).ok();
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        py.detach(|| self.0.advance(attempts, deadline))
    }

    #[getter]
    fn done(&self) -> bool {
        self.0.is_done()
    }

    /// The best plan's makespan, and the unscheduled and late minutes that it might still avoid.
    fn figures(&self) -> (Minute, i64, i64) {
        let best = &self.0.best.0;
        (best.makespan, best.unscheduled.total(), best.late)
    }

    /// Each surgery's step starts and the units of its needs, or None if it is left out.
    fn placements(&self) -> Vec<Option<(Vec<Minute>, Vec<u32>)>> {
        self.0.best.1.iter().cloned().map(|place| place.map(|p| (p.starts, p.units))).collect()
    }
}
