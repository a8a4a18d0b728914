use std::sync::Arc;

use orsched_core::Minute;
use orsched_core::plan::bound::{Bound, ExtraHour};
use orsched_core::plan::search::{self, Search};
use orsched_core::plan::sessions::Sessions;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::Plan;
use crate::instance::{PlacementRow, placement_rows};

/// The pool and unit of a resource, a time on the day, and the saving.
type HourRow = (usize, usize, Minute, f64);

/// The search for the cheapest plan, with its bound. Each chain has a thread of its own.
#[pyclass(module = "orsched._core")]
pub struct PlanSearch {
    search: Search,
    sessions: Arc<Sessions>,
    bound: Bound,
}

#[pymethods]
impl PlanSearch {
    /// Completes `plan`, and goes on from it if `is_warm`. `effort` is about the nanoseconds that
    /// the bound may take.
    #[new]
    fn new(
        py: Python<'_>,
        plan: &Plan,
        seeds: Vec<u64>,
        effort: u64,
        is_warm: bool,
    ) -> PyResult<Self> {
        if seeds.is_empty() {
            return Err(PyValueError::new_err("there must be at least one chain"));
        }
        let mut plan = plan.copy();
        Ok(py.detach(|| {
            search::complete(&mut plan);
            let sessions = Arc::new(Sessions::new(&plan));
            let bound = Bound::new(&plan, &sessions, effort);
            let search = Search::new(plan, sessions.clone(), &bound.minute_prices, &seeds, is_warm);
            Self { search, sessions, bound }
        }))
    }

    /// No plan that keeps the fixed cases costs less.
    #[getter]
    fn bound(&self) -> f64 {
        self.bound.cost
    }

    /// How many cases can move.
    #[getter]
    fn size(&self) -> usize {
        self.search.size()
    }

    #[getter]
    fn chains(&self) -> usize {
        self.search.chains()
    }

    /// Runs each chain for its `moves`, but at most `seconds`. Returns how many were made.
    fn advance(&mut self, py: Python<'_>, temperature: f64, moves: Vec<u64>, seconds: f64) -> u64 {
        py.detach(|| self.search.advance(temperature, &moves, crate::deadline(seconds)))
    }

    /// Ends the queue jumps in each chain's plan, and keeps the result if it is the best so far.
    /// With `insist`, the chains go on from there.
    fn review(&mut self, py: Python<'_>, insist: bool) {
        py.detach(|| self.search.review(insist));
    }

    /// Makes every chain go on from the cheapest plan that any has now.
    fn regroup(&mut self) {
        self.search.regroup();
    }

    /// The cost of the best plan, and its unscheduled and late minutes.
    fn figures(&self) -> (f64, i64, i64) {
        let best = self.search.best();
        let (unscheduled, late) = best.shortfall();
        (best.cost(), unscheduled, late)
    }

    fn placements(&self) -> Vec<Option<PlacementRow>> {
        placement_rows(self.search.best().placements())
    }

    /// Where an hour of a theatre, and one of a surgeon, would help `plan` most.
    fn extra_hours(&self, plan: &Plan) -> PyResult<[Option<HourRow>; 2]> {
        let (plan, sessions) = (&plan.plan, &self.sessions);
        if !Arc::ptr_eq(plan.problem(), &sessions.problem) {
            return Err(PyValueError::new_err("the plan is of another problem"));
        }
        let row = |ExtraHour { resource, time, saving }| {
            let (pool, unit) = plan.problem().pool_of(resource);
            (pool, unit, time, saving)
        };
        let hours =
            [self.bound.theatre_hour(plan, sessions), self.bound.surgeon_hour(plan, sessions)];
        Ok(hours.map(|hour| hour.map(row)))
    }
}
