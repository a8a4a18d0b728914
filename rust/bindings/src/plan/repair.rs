//! Mending a plan, and going on with the cases that have begun. The core explains the fields.

use orsched_core::plan::model::description::is_near;
use orsched_core::plan::repair::begun::{self, Begun};
use orsched_core::plan::repair::{self, Old, Part, Role};
use orsched_core::{Minute, Span};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::state::Plan;
use crate::records::{Allocation, Figures, allocations};

#[derive(FromPyObject)]
struct OldRecord {
    starts: Vec<Minute>,
    units: Vec<Option<u32>>,
    bay: Option<u8>,
    operation: Span,
    day: Span,
}

#[derive(FromPyObject)]
struct PartRecord {
    role: String,
    level: u32,
    old: Option<OldRecord>,
}

#[derive(FromPyObject)]
struct ChoiceRecord {
    step: usize,
    units: Vec<u32>,
}

#[derive(FromPyObject)]
pub struct BegunRecord {
    case: usize,
    as_planned: Allocation,
    done: usize,
    fits: bool,
    was_due: Vec<bool>,
    choices: Vec<ChoiceRecord>,
}

/// Gives each case of `plan` that has begun its remaining steps, and fixes it.
#[pyfunction]
pub fn carry_on(
    py: Python<'_>,
    plan: &mut Plan,
    begun: Vec<BegunRecord>,
    now: Minute,
) -> PyResult<()> {
    let converted = |BegunRecord { case, as_planned, done, fits, was_due, choices }| {
        let choices = choices.into_iter().map(|own| (own.step, own.units)).collect();
        Begun { case, as_planned: as_planned.into(), done, fits, was_due, choices }
    };
    let (plan, begun): (_, Vec<_>) = (&mut plan.plan, begun.into_iter().map(converted).collect());
    if !is_near(now) || !begun.iter().all(|begun| begun.suits(&plan.problem)) {
        return Err(PyValueError::new_err("the begun steps do not match their cases"));
    }
    py.detach(|| begun::carry_on(plan, &begun, now));
    Ok(())
}

fn part(PartRecord { role, level, old }: PartRecord) -> PyResult<Part> {
    let role = match role.as_str() {
        "emergency" => Role::Emergency,
        "planned" => Role::Planned,
        "new" => Role::New,
        "fixed" | "waiting" => Role::Waiting,
        _ => return Err(PyValueError::new_err(format!("unknown role {role:?}"))),
    };
    let old = old.map(|OldRecord { starts, units, bay, operation, day }| Old {
        bay,
        starts,
        units,
        operation,
        day,
    });
    Ok(Part { role, level, old })
}

/// The search that mends a plan while changing it as little as possible.
#[pyclass(module = "orsched._core")]
pub struct Repair(repair::Repair);

#[pymethods]
impl Repair {
    #[new]
    fn new(py: Python<'_>, plan: &Plan, parts: Vec<PartRecord>, seed: u64) -> PyResult<Self> {
        let (plan, parts) = (plan.copy(), parts.into_iter().map(part).collect::<PyResult<_>>()?);
        let repair = py.detach(|| repair::Repair::new(plan, parts, seed));
        repair.map(Self).map_err(PyValueError::new_err)
    }

    /// Makes up to `attempts` within `seconds`, and returns how many.
    fn advance(&mut self, py: Python<'_>, attempts: u64, seconds: f64) -> u64 {
        py.detach(|| self.0.advance(attempts, crate::deadline(seconds)))
    }

    #[getter]
    fn done(&self) -> bool {
        self.0.is_done()
    }

    /// The best plan's makespan as its cost, and the unscheduled and late minutes that it might still avoid.
    fn figures(&self) -> Figures {
        let best = &self.0.best.0;
        Figures {
            cost: best.makespan.into(),
            unscheduled: best.unscheduled.total(),
            late: best.late,
        }
    }

    fn placements(&self) -> Vec<Option<Allocation>> {
        allocations(&self.0.best.1)
    }
}
