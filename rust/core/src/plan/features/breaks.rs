//! A person whose operations of a day span more than a stated time has a gap of the stated length
//! between two of them, inside the stated hours. Cleaning is no part of it.

use serde::Deserialize;
use smallvec::SmallVec;

use super::prelude::*;
use crate::plan::model::description::is_time;
use crate::plan::model::statement::{StatedWindow, spans};

#[derive(Deserialize)]
struct StatedBreak {
    minutes: Minute,
    after: Minute,
    windows: Vec<StatedWindow>,
}

struct Break {
    minutes: Minute,
    after: Minute,
    hours: Vec<Span>,
}

/// By resource.
#[derive(Clone)]
pub struct Breaks(Arc<[Option<Break>]>);

/// One person's operations of a day, in the order of time.
type Day = SmallVec<[Operation; 12]>;

impl Feature for Breaks {
    const ABOUT: About = About {
        judges_whole_days: true,
        judges_people: true,
        ..About::rule("break", &["people.breaks"])
    };

    fn read(problem: &Problem, stated: &Statement) -> Read<Self> {
        let people = problem.people();
        let Some(given) = stated.column::<Option<StatedBreak>>("people.breaks", people.len())?
        else {
            return Ok(None);
        };
        let days = problem.longest_days();
        let mut breaks: Vec<_> = days.iter().map(|_| None).collect();
        for (person, given) in people.into_iter().zip(given) {
            let Some(StatedBreak { minutes, after, windows }) = given else { continue };
            (is_time(minutes) && is_time(after)).then_some(()).ok_or("a break is out of range")?;
            if days[person].steps.len() > 1 && after < days[person].span {
                breaks[person] = Some(Break { minutes, after, hours: spans(&windows)? });
            }
        }
        Ok(breaks.iter().any(Option::is_some).then(|| Self(breaks.into())))
    }

    /// A surgeon who has a list to themselves takes the break out of that list's time.
    #[inline]
    fn narrowed(
        &self,
        state: &State,
        session: usize,
        surgeon: Option<usize>,
        space: Space,
    ) -> Option<Space> {
        let wanted =
            surgeon.and_then(|own| Some((own, self.0[state.problem.surgeons[own]].as_ref()?)));
        let Some((surgeon, wanted)) = wanted else { return Some(space) };
        let booked = state.surgeon_day(surgeon, state.sessions.all[session].day).list_minutes;
        let is_alone = booked > 0 && booked == state.lists.booked[session];
        let pause = if is_alone { wanted.minutes } else { 0 };
        Some(Space { pause_after: wanted.after - booked, pause, ..space })
    }

    #[inline]
    fn refusal(
        &self,
        trial: &Trial,
        shifts: &Shifts,
        need: usize,
        person: usize,
    ) -> Option<Refusal> {
        let (state, wanted) = (trial.state, self.0[person].as_ref()?);
        let start = trial.booking(shifts, need).1?.start;
        let date = state.problem.days.of(start);
        let staying = || state.steps_on(person, date).filter(|step| (trial.stays)(step.case));
        // Cases get their times one by one, and the first must leave the break that the last needs.
        let is_ahead = wanted.is_due_by_the_lists(state, trial.index, person);
        let served = trial.needs_served(shifts, need, person);
        let mut day: Day = served.filter_map(|own| trial.booking(shifts, own).1).collect();
        day.sort_unstable();
        let is_broken_alone = !wanted.is_kept(&day);
        day.extend(staying().filter_map(|step| state.operation_for(step)));
        day.sort_unstable();
        let midnight = state.problem.days.start(date + 1);
        if wanted.is_kept(&day) && (!is_ahead || wanted.is_taken(&day, midnight)) {
            return None;
        }
        let later = wanted.starts_to_try(&day, trial.index).filter(|&other| other > start);
        let next = later.fold(midnight, Minute::min);
        Some(match trial.earlier_role(shifts, need, person) {
            Some(role) => Refusal::DependsOn(role),
            None if is_broken_alone => Refusal::ByOwnStepsUntil(next),
            None => Refusal::Until(next),
        })
    }

    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        for (need, day) in self.days_without(state, case, place) {
            let conflict = Conflict::new("break", Some(need), day[0].start);
            found.push(conflict.with(case, day.iter().map(|operation| operation.case)));
        }
    }

    fn stranded(&self, state: &State, case: usize, place: &Placement) -> Option<usize> {
        let cases = self.days_without(state, case, place).flat_map(|(_, day)| day);
        let movable = cases.map(|own| own.case as usize).filter(|&own| !state.fixed[own]);
        movable.max_by_key(|&own| state.problem.cases[own].standing.rank)
    }

    fn obstacle(&self, _: usize, person: Option<usize>) -> Option<String> {
        let minutes = counted(self.0[person?].as_ref()?.minutes, "minute");
        Some(format!("would have no break of {minutes}"))
    }
}

impl Breaks {
    /// Each need of an operation of `case` at `place` whose person lacks a break on that day.
    fn days_without(
        &self,
        state: &State,
        case: usize,
        place: &Placement,
    ) -> impl Iterator<Item = (usize, Day)> {
        let (problem, own) = (&state.problem, &state.problem.cases[case]);
        own.surgery.needs.iter().enumerate().filter_map(move |(number, need)| {
            let person = problem.resource(own, number, place);
            let wanted = self.0[person].as_ref()?;
            own.operations.iter().find(|operation| operation.step == need.first)?;
            let steps = state.steps_on(person, problem.days.of(place.starts[need.first]));
            let day: Day = steps.filter_map(|step| state.operation_for(step)).collect();
            (!wanted.is_kept(&day)).then_some((number, day))
        })
    }
}

impl Break {
    #[inline]
    fn is_kept(&self, day: &[Operation]) -> bool {
        let is_short = day.iter().all(|operation| operation.end - day[0].start <= self.after);
        day.len() < 2 || is_short || self.is_taken(day, Minute::MIN)
    }

    /// Whether it fits between two operations, or between the last and the minute `until`.
    fn is_taken(&self, day: &[Operation], until: Minute) -> bool {
        let ends = day.iter().skip(1).map(|next| next.start).chain([until]);
        let mut free = Minute::MIN;
        day.iter().zip(ends).any(|(operation, end)| {
            free = free.max(operation.cleaned());
            free + self.minutes <= end && self.first_end(free).is_some_and(|own| own <= end)
        })
    }

    /// When it is over at the soonest, for somebody who is free from `free` on.
    fn first_end(&self, free: Minute) -> Option<Minute> {
        let later = &self.hours[self.hours.partition_point(|hours| hours.1 <= free)..];
        let ends = later.iter().map(|hours| (hours.0.max(free) + self.minutes, hours.1));
        ends.filter(|(end, closes)| end <= closes).map(|own| own.0).next()
    }

    /// The only starts at which an operation of `case` can begin to suit `day`: after another, after
    /// a break, or late enough to make the day short.
    fn starts_to_try(&self, day: &[Operation], case: usize) -> impl Iterator<Item = Minute> {
        let starts = day.iter().flat_map(move |other| {
            let is_own = other.case as usize == case;
            let after_others =
                [other.end, other.end - self.after].map(|own| (!is_own).then_some(own));
            after_others.into_iter().chain([self.first_end(other.cleaned())])
        });
        starts.flatten()
    }

    /// Whether a draft has `case` on a list that gives `person` a long day.
    fn is_due_by_the_lists(&self, state: &State, case: usize, person: usize) -> bool {
        let listing = state.lists.listings[case].filter(|_| state.placement(case).is_none());
        let Some((Some(surgeon), day)) = listing.map(|own| (own.surgeon, own.day)) else {
            return false;
        };
        let day = state.surgeon_day(surgeon as usize, day);
        let span = day.list_minutes - state.problem.cases[case].operations[0].cleaning;
        let cases: u32 = day.sessions.iter().map(|own| own.1).sum();
        state.problem.surgeons[surgeon as usize] == person && cases > 1 && span > self.after
    }
}
