//! What each case must keep by itself: its release, its waits, its windows and its choices.
//!
//! The slot search finds only places that keep these, so they need no time test.

use super::prelude::*;

#[derive(Clone)]
pub struct Steps;

impl Feature for Steps {
    const ABOUT: About = About::NOTHING;

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self))
    }

    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        let (problem, own) = (&state.problem, &state.problem.cases[case]);
        let (offsets, starts) = (&own.surgery.offsets, &place.starts);
        let release = if state.fixed[case] { own.surgery.release } else { state.release(case) };
        if starts[0] < release {
            found.push(Conflict::new("release", None, starts[0]));
        }
        for step in 1..starts.len() {
            let wait = starts[step] - starts[step - 1] - (offsets[step] - offsets[step - 1]);
            if !(0..=problem.max_wait).contains(&wait) {
                let rule = if wait < 0 { "moving" } else { "wait" };
                found.push(Conflict::new(rule, None, starts[step]));
            }
        }
        for (number, need) in own.needs_at(place).iter().enumerate() {
            let (span, terms) = (own.span(number, starts), own.terms[number]);
            let resource = problem.resource(own, number, place);
            if problem.resources[resource].minutes_outside(need, terms.overtime, span) > 0 {
                found.push(Conflict::new("window", Some(number), span.0));
            }
            let choice = problem.kind(need).choice();
            let is_eligible = choice.is_none_or(|people| people.contains(&place.units[number]));
            // One surgeon does all of its operations.
            let is_kept = !terms.is_surgeon || own.surgeon_at(place) == Some(resource);
            if !(is_eligible && is_kept) {
                found.push(Conflict::new("choice", Some(number), span.0));
            }
        }
    }
}
