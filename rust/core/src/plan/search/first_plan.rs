//! The first plan, which is there however soon the search is stopped.

use std::collections::BTreeMap;

use crate::Minute;
use crate::plan::Plan;
use crate::plan::model::days::DAY;
use crate::plan::no_fit::NoFit;
use crate::plan::slots::{NOBODY_YIELDS, Slot};

/// On a long horizon, a case looks no further back than this from where one like it had to go.
const LOOK_BACK: Minute = 21 * DAY;

/// Gives each case that has no time its earliest one, going down the queue until `is_over`.
pub fn complete(plan: &mut Plan, is_over: &dyn Fn() -> bool) {
    let (problem, mut full_until) = (plan.problem.clone(), BTreeMap::<_, Minute>::new());
    let mut no_fit = NoFit::default();
    for index in problem.predecessors_first(plan.down_the_queue()) {
        if plan.placement(index).is_some() {
            continue;
        } else if is_over() {
            break;
        }
        let case = &problem.cases[index];
        let pools: Vec<_> = case.surgery.needs.iter().map(|need| need.pool).collect();
        let earliest = full_until.entry((pools, &case.theatre_need().classes)).or_default();
        let search = || plan.find(index, Slot { earliest: *earliest, ..Slot::ANY }, NOBODY_YIELDS);
        let operation_fits = |case| plan.operation_fits(case, NOBODY_YIELDS);
        let Some(found) = no_fit.unless_hopeless(plan, index, search, operation_fits) else {
            continue;
        };
        if case.after.is_none() && found.starts[0] > plan.release(index) + LOOK_BACK {
            *earliest = (*earliest).max(found.starts[0] - LOOK_BACK);
        }
        plan.set_unpriced(index, Some(found));
    }
    plan.commit();
    plan.recount();
}
