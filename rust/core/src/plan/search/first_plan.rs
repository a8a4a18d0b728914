//! First plans: one that is there however soon the search is stopped, and one to anneal from.

use std::collections::BTreeMap;

use super::chain::Chain;
use crate::Minute;
use crate::plan::Plan;
use crate::plan::model::days::DAY;
use crate::plan::no_fit::NoFit;
use crate::plan::slots::{NOBODY_YIELDS, Slot};
use crate::plan::timer::Timer;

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
        let operation_fits = || plan.operation_fits(index, NOBODY_YIELDS);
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

impl Chain {
    /// Drafts all lists anew: the densest case first, each to the session that is cheapest at the
    /// bound's prices. If the time runs out, the plan stays as it was.
    pub(super) fn draft_by_prices(&mut self, timer: &Timer) {
        let (sessions, mark) = (self.plan.sessions.clone(), self.plan.mark());
        let mut cases: Vec<_> = self.cases.iter().map(|&case| case as usize).collect();
        let density = |case: usize| sessions.demands[case].density();
        cases.sort_by(|&a, &b| density(b).total_cmp(&density(a)));
        cases.iter().for_each(|&case| self.plan.set_unpriced(case, None));
        for case in self.plan.problem.predecessors_first(cases) {
            if timer.is_over() {
                return self.plan.rewind(mark);
            }
            let options = sessions.group_of(case).options.iter();
            let priced =
                options.filter_map(|&session| self.fitting(case, session as usize)).map(|own| {
                    let surgeon = self.plan.surgeon_cost(own.surgeon, own.session);
                    (self.priced_cost(case, own.session) + surgeon, own)
                });
            if let Some((_, opening)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) {
                self.put(case, opening);
            }
        }
        self.time_lists(f64::INFINITY, f64::INFINITY);
        self.plan.mend(mark);
        complete(&mut self.plan, &|| timer.is_over());
    }
}
