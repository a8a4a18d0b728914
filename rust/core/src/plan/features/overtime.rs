//! Each minute by which an operation runs past the end of a window, within the allowance.
//!
//! Where durations are uncertain, `risk` counts the minutes by which each list is expected to run
//! over, and those stand for the overtime of its room.

use super::prelude::*;

pub const GOAL: (&str, f64) = ("overtime", 2.0);

#[derive(Clone)]
pub struct Overtime {
    is_uncertain: bool,
}

impl Feature for Overtime {
    const ABOUT: About =
        About { goal: Some(GOAL), ..About::rule("overtime", &["problem.overtime"]) };

    fn read(problem: &Problem, stated: &Statement) -> Read<Self> {
        let is_uncertain = stated.0.contains_key("surgeries.uncertainty");
        Ok((problem.overtime > 0).then_some(Self { is_uncertain }))
    }

    fn of_room_day(&self, state: &State, operations: &[Operation]) -> Option<f64> {
        let minutes = operations.iter().filter_map(|operation| self.minutes(state, operation));
        Some(minutes.map(f64::from).sum())
    }

    #[inline]
    fn for_joining(&self, state: &State, case: usize, session: usize) -> Option<f64> {
        let own = &state.sessions.all[session];
        let over = |booked: Minute| (own.starts.start + booked - own.closes).clamp(0, own.overtime);
        let booked = state.lists.booked[session];
        let added = over(booked + state.sessions.demands[case].minutes) - over(booked);
        (!self.is_uncertain).then_some(added.into())
    }

    fn guarantee(&self, _: &State, price: f64, guarantees: &mut Guarantees) {
        guarantees.overtime = price;
    }
}

impl Overtime {
    /// The most by which its room, a person or equipment is booked past a window's end.
    fn minutes(&self, state: &State, operation: &Operation) -> Option<Minute> {
        let (problem, place) = (&state.problem, state.placement(operation.case as usize)?);
        let case = &problem.cases[operation.case as usize];
        let step = case.operations[usize::from(operation.number)].step;
        let mut most = 0;
        for (number, need) in case.surgery.needs.iter().enumerate() {
            if need.first == step && case.terms[number].overtime > 0 {
                let (start, end) = case.span(number, &place.starts);
                let resource = &problem.resources[problem.resource(case, number, place)];
                most = most.max(resource.window_at(start).map_or(0, |window| end - window.closes));
            }
        }
        if most > 0 && self.is_uncertain && case.is_in_theatres {
            let window = problem.resources[operation.room as usize].list_window(operation.start);
            most -= window.map_or(0, |(_, closes)| operation.cleaned() - closes).clamp(0, most);
        }
        Some(most)
    }
}
