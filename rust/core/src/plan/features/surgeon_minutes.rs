//! Without times of day, a surgeon operates for at most the minutes that their hours have on a day.
//!
//! The sessions know those minutes already, so it needs no day test, and the bound has them too.

use super::prelude::*;
use crate::plan::state::bookings::Booking;

#[derive(Clone)]
pub struct SurgeonMinutes;

impl Feature for SurgeonMinutes {
    const ABOUT: About =
        About { judges_people: true, ..About::rule("surgeon minutes", &["problem.times_of_day"]) };

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        Ok((!problem.has_times_of_day).then_some(Self))
    }

    fn refusal(
        &self,
        trial: &Trial,
        shifts: &Shifts,
        need: usize,
        person: usize,
    ) -> Option<Refusal> {
        let (problem, (start, end)) = (&trial.state.problem, shifts.span(&trial.needs[need]));
        let day = problem.days.of(start);
        let staying = trial.state.steps_on(person, day).filter(|step| (trial.stays)(step.case));
        if minutes(staying) + end - start <= problem.minutes_on(person, day) {
            return None;
        }
        let fits_no_day = end - start > DAY;
        Some(if fits_no_day {
            Refusal::Always
        } else {
            Refusal::Until(problem.days.start(day + 1))
        })
    }

    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        let (problem, own) = (&state.problem, &state.problem.cases[case]);
        for (number, need) in own.operation_needs().filter(|own| problem.kind(own.1).is_of_people())
        {
            let (person, start) = (problem.resource(own, number, place), place.starts[need.first]);
            let day = problem.days.of(start);
            if minutes(state.steps_on(person, day)) > problem.minutes_on(person, day) {
                let conflict = Conflict::new("surgeon minutes", Some(number), start);
                found.push(conflict.with(case, state.steps_on(person, day).map(|step| step.case)));
            }
        }
    }

    fn obstacle(&self, _: usize, person: Option<usize>) -> Option<String> {
        person.map(|_| "would have too few minutes left on that day".into())
    }
}

fn minutes<'a>(steps: impl Iterator<Item = &'a Booking>) -> Minute {
    steps.map(|step| step.end - step.start).sum()
}
