//! A booking lies inside one window of its resource, and one that is open to its case.

use super::Conflict;
use crate::Minute;
use crate::instance::{Need, Window};
use crate::placement::Placement;
use crate::plan::Plan;
use crate::plan::problem::{Resource, Span};

pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let (problem, case) = (&plan.problem, &plan.problem.cases[case]);
    case.surgery.needs.iter().enumerate().filter_map(move |(index, need)| {
        let resource = &problem.resources[problem.resource(case, index, placement)];
        let span = case.span(index, &placement.starts);
        (minutes_outside(resource, need, span) > 0)
            .then(|| Conflict::new("window", Some(index), span.0))
    })
}

/// The windows that are open to `need` and close after `time`.
#[inline]
pub fn open_after<'a>(
    resource: &'a Resource,
    need: &'a Need,
    time: Minute,
) -> impl Iterator<Item = &'a Window> {
    let first = resource.windows.partition_point(|window| window.closes <= time);
    resource.windows[first..].iter().filter(|window| need.admits(window.class))
}

/// How much of `span` the window that holds most of it leaves out.
pub fn minutes_outside(resource: &Resource, need: &Need, (start, end): Span) -> Minute {
    let near = open_after(resource, need, start).take_while(|window| window.opens < end);
    let inside = near.map(|window| end.min(window.closes) - start.max(window.opens)).max();
    end - start - inside.unwrap_or(0)
}
