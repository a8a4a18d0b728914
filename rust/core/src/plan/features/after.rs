//! A case that comes after another has a time only if that one has, and a gap after its discharge.

use super::prelude::*;

#[derive(Clone)]
pub struct After;

impl Feature for After {
    const ABOUT: About = About::rule("after", &["surgeries.after"]);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        Ok(problem.has_followers.then_some(Self))
    }

    /// Whether `session` leaves the gaps to the cases before and after, as far as sessions tell.
    fn allows(&self, state: &State, case: usize, session: usize) -> bool {
        let (cases, all) = (&state.problem.cases, &state.sessions.all);
        let is_apart = |(first, earlier): (usize, usize), (second, later): (usize, usize)| {
            let leaves =
                all[earlier].starts.start - cases[first].lead() + cases[first].surgery.stay;
            let gap = cases[second].after.map_or(0, |after| after.gap);
            leaves + gap + cases[second].lead() < all[later].starts.end
        };
        let follows = cases[case].after.is_none_or(|after| match state.session_of(after.case) {
            Some(other) => is_apart((after.case, other), (case, session)),
            None => state.lists.listings[after.case].is_some(),
        });
        let leads = cases[case].followers.iter().all(|&next| {
            state.session_of(next).is_none_or(|other| is_apart((case, session), (next, other)))
        });
        follows && leads
    }

    fn earliest(&self, trial: &Trial, shifts: &Shifts) -> Option<(usize, Minute)> {
        if !trial.case.followers.is_empty() {
            let place = trial.placement(shifts);
            let mut overtaken = too_soon(trial.state, trial.index, &place);
            overtaken.all(|other| !(trial.stays)(other)).then_some(())?;
        }
        Some((0, first_start(trial.state, trial.index)?))
    }

    /// With the case before it, which never makes way for it, and with those that follow.
    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        let conflict = || Conflict::new("after", None, place.starts[0]);
        if is_too_soon(state, case) {
            found.push(conflict());
        }
        found.extend(too_soon(state, case, place).map(|other| conflict().with(case, [other])));
    }

    fn stranded(&self, state: &State, case: usize, _: &Placement) -> Option<usize> {
        let mut linked = state.problem.cases[case].followers.iter().copied().chain([case]);
        linked.find(|&other| !state.fixed[other] && is_too_soon(state, other))
    }

    fn coupling(&self, problem: &Problem, case: usize) -> Option<Coupling> {
        let own = &problem.cases[case];
        let is_linked = own.after.is_some() || !own.followers.is_empty();
        is_linked.then_some(Coupling { days: 0, depends_on_times: true })
    }
}

/// The first admission that the case before it allows. None while that one has no time.
fn first_start(state: &State, case: usize) -> Option<Minute> {
    let cases = &state.problem.cases;
    let Some(after) = cases[case].after else { return Some(Minute::MIN) };
    Some(cases[after.case].discharge(&state.placement(after.case)?.starts) + after.gap)
}

fn is_too_soon(state: &State, case: usize) -> bool {
    let first = first_start(state, case).unwrap_or(Minute::MAX);
    state.placement(case).is_some_and(|place| place.starts[0] < first)
}

/// The cases that would follow too soon if `case` were at `place`.
fn too_soon(state: &State, case: usize, place: &Placement) -> impl Iterator<Item = u32> {
    let cases = &state.problem.cases;
    let overtakes = move |&&other: &&usize| {
        let first = cases[case].discharge(&place.starts) + cases[other].after.map_or(0, |a| a.gap);
        state.placement(other).is_some_and(|theirs| theirs.starts[0] < first)
    };
    cases[case].followers.iter().filter(overtakes).map(|&other| other as u32)
}
