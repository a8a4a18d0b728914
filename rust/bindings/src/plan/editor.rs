//! Moves by hand in a plan.

use orsched_core::Minute;
use orsched_core::plan::editor::{self, List, Move};
use orsched_core::plan::goals::ByGoal;
use orsched_core::plan::problem::is_near;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::Plan;
use crate::instance::{PlacementRow, placement_row};

type ListRow = (u32, Minute, Minute, Vec<usize>);
type MoveRow = (Option<(usize, usize)>, Vec<(usize, Option<PlacementRow>)>, ByGoal, Vec<usize>);

#[pyclass(module = "orsched._core")]
pub struct Editor(editor::Editor);

#[pymethods]
impl Editor {
    /// Each list has its room's unit, its opening and closing, and its cases.
    #[new]
    fn new(plan: &Plan, lists: Vec<ListRow>) -> PyResult<Self> {
        let in_range = lists.iter().all(|list| is_near(list.1) && is_near(list.2));
        let list = |(theatre, opens, closes, cases)| List { theatre, opens, closes, cases };
        let editor = editor::Editor::new(plan.copy(), lists.into_iter().map(list).collect());
        let wrong = || PyValueError::new_err("the lists do not match the plan");
        editor.filter(|_| in_range).map(Self).ok_or_else(wrong)
    }

    /// To a list and a position, or out of the plan.
    fn try_move(&mut self, case: usize, to: Option<(usize, usize)>) -> PyResult<MoveRow> {
        self.check(case, to.map(|(list, _)| list))?;
        Ok(move_row(match to {
            Some((list, position)) => self.0.put(case, list, position),
            None => self.0.take_out(case),
        }))
    }

    fn places(&mut self, py: Python<'_>, case: usize) -> PyResult<Vec<MoveRow>> {
        self.check(case, None)?;
        Ok(py.detach(|| self.0.places(case)).into_iter().map(move_row).collect())
    }

    fn giving_way(&mut self, py: Python<'_>, case: usize) -> PyResult<Vec<MoveRow>> {
        self.check(case, None)?;
        Ok(py.detach(|| self.0.giving_way(case)).into_iter().map(move_row).collect())
    }
}

impl Editor {
    fn check(&self, case: usize, list: Option<usize>) -> PyResult<()> {
        let unknown = || PyValueError::new_err("no such case or list");
        self.0.knows(case, list).then_some(()).ok_or_else(unknown)
    }
}

fn move_row(found: Move) -> MoveRow {
    let changes =
        found.changes.iter().map(|(case, place)| (*case, place.as_ref().map(placement_row)));
    (found.to, changes.collect(), found.costs, found.in_the_way)
}
