//! A resource serves no more bookings at once than it has units.

use smallvec::SmallVec;

use super::Conflict;
use crate::Minute;
use crate::placement::Placement;
use crate::plan::Plan;
use crate::plan::bookings::{Booking, Bookings, NOBODY};
use crate::plan::problem::Span;

type Running = SmallVec<[Booking; 8]>;

/// `case` must be in the plan, at `placement`.
pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let (problem, own) = (&plan.problem, &plan.problem.cases[case]);
    (0..own.surgery.needs.len()).filter_map(move |need| {
        let (resource, span) =
            (problem.resource(own, need, placement), own.span(need, &placement.starts));
        let units = problem.resources[resource].units;
        let running = first_over(plan.state.bookings[resource].during(span), units)?;
        let time = running.last()?.start.max(span.0);
        let others = running.iter().filter(|b| b.case != NOBODY).map(|b| b.case as usize);
        let others = others.filter(|&other| other != case).collect();
        Some(Conflict { others, ..Conflict::new("overlap", Some(need), time) })
    })
}

/// The first start from `start` on, and by `latest`, of a booking that lasts `length`, reaches
/// `until`, and meets no more than `spare` others at a time of those that `stay`.
#[inline]
pub fn earliest(
    bookings: &Bookings,
    spare: u32,
    (mut start, until): Span,
    length: Minute,
    latest: Minute,
    stays: impl Fn(u32) -> bool,
) -> Option<Minute> {
    if spare == 0 {
        for booking in bookings.after(start) {
            if start > latest || booking.start >= until.max(start + length) {
                break;
            }
            if booking.end > start && stays(booking.case) {
                start = booking.end;
            }
        }
    } else {
        while start <= latest {
            let during = bookings.during((start, until.max(start + length)));
            let Some(running) = first_over(during.filter(|b| stays(b.case)), spare) else { break };
            start = running.iter().map(|booking| booking.end).min()?;
        }
    }
    (start <= latest).then_some(start)
}

/// The stretches in which more than `most` of `bookings` run, in the order of time.
pub fn spans_over<'a>(bookings: impl Iterator<Item = &'a Booking>, most: u32) -> Vec<Span> {
    // A start sorts before an end at the same time, so stretches that touch are joined.
    let mut changes: Vec<_> = bookings.flat_map(|b| [(b.start, -1), (b.end, 1)]).collect();
    changes.sort_unstable();
    let (mut spans, mut running, mut since) = (Vec::new(), 0_i64, 0);
    for (time, ends) in changes {
        running -= ends;
        match (running - i64::from(most), ends) {
            (1, -1) => since = time,
            (0, 1) if time > since => spans.push((since, time)),
            _ => {}
        }
    }
    spans
}

/// The bookings that run when there are first more than `most`. They must come by their starts.
#[inline]
pub fn first_over<'a>(bookings: impl Iterator<Item = &'a Booking>, most: u32) -> Option<Running> {
    let mut running = Running::new();
    for booking in bookings {
        running.retain(|other| other.end > booking.start);
        running.push(*booking);
        if running.len() > most as usize {
            return Some(running);
        }
    }
    None
}
