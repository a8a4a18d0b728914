//! A booking lies inside one window of its resource, and one that is open to its case. An
//! operation that starts inside may run past its end by the overtime allowance.

use super::Conflict;
use crate::instance::{Need, Window};
use crate::placement::Placement;
use crate::plan::Plan;
use crate::plan::problem::{Case, Problem, Resource, Span};
use crate::{FOREVER, Minute};

pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let (problem, case) = (&plan.problem, &plan.problem.cases[case]);
    case.needs_at(placement).iter().enumerate().filter_map(move |(index, need)| {
        let resource = &problem.resources[problem.resource(case, index, placement)];
        let span = case.span(index, &placement.starts);
        (minutes_outside(resource, need, case.terms[index].overtime, span) > 0)
            .then(|| Conflict::new("window", Some(index), span.0))
    })
}

/// Each window that is open to `need` and can be used after `time`, with the time by which a
/// booking in it must end. That is later by up to `overtime`, but never after the next one opens.
#[inline(always)]
pub fn open_after<'a>(
    resource: &'a Resource,
    need: &'a Need,
    overtime: Minute,
    time: Minute,
) -> impl Iterator<Item = (&'a Window, Minute)> {
    all_after(resource, overtime, time).filter(|(window, _)| need.admits(window.class))
}

/// As `open_after`, whomever they are open to.
#[inline(always)]
pub fn all_after(
    resource: &Resource,
    overtime: Minute,
    time: Minute,
) -> impl Iterator<Item = (&Window, Minute)> {
    let windows = &resource.windows[..];
    let first = windows.partition_point(|window| window.closes + overtime <= time);
    (first..).zip(&windows[first..]).filter_map(move |(index, window)| {
        if overtime == 0 {
            return Some((window, window.closes));
        }
        let next = windows.get(index + 1).map_or(FOREVER, |next| next.opens);
        let ends = next.min(window.closes + overtime);
        (ends > time).then_some((window, ends))
    })
}

/// How much of `span` the window that holds most of it leaves out.
pub fn minutes_outside(
    resource: &Resource,
    need: &Need,
    overtime: Minute,
    (start, end): Span,
) -> Minute {
    let near = open_after(resource, need, overtime, start).take_while(|own| own.0.opens < end);
    let started_in = near.filter(|(window, _)| start < window.closes);
    let inside = started_in.map(|(window, ends)| end.min(ends) - start.max(window.opens)).max();
    end - start - inside.unwrap_or(0)
}

/// The end of the window in which `time` lies.
#[inline]
pub fn closing(resource: &Resource, time: Minute) -> Option<Minute> {
    let (window, closes) = all_after(resource, 0, time).next()?;
    (window.opens <= time).then_some(closes)
}

/// The most minutes by which anything that operation `step` books runs past its window's end.
#[inline(never)]
pub fn overtime(problem: &Problem, case: &Case, step: usize, placement: &Placement) -> Minute {
    let past = |(number, need): (usize, &Need)| {
        (need.first == step && case.terms[number].overtime > 0).then_some(())?;
        let (start, end) = case.span(number, &placement.starts);
        Some(end - closing(&problem.resources[problem.resource(case, number, placement)], start)?)
    };
    case.surgery.needs.iter().enumerate().filter_map(past).fold(0, Minute::max)
}
