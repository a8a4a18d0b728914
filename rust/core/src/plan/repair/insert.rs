//! Finds one case the times that suit it best, and the rooms that disturb the fewest others.

use super::yielding::Yielding;
use super::{Repair, Role};
use crate::Minute;
use crate::placement::Placement;
use crate::plan::Plan;
use crate::plan::model::description::UNCHOSEN;
use crate::plan::slots::{NOBODY_YIELDS, Slot, Yields};
use crate::plan::state::bookings::NOBODY;

/// The price of taking a case from its old place. Other prices are parts of it.
const MOVE: u32 = 1000;

impl Repair {
    /// Places a case that is out as if those who yield were not there, and returns the ones in its
    /// way, which it takes out. Those in `staying` do not yield.
    ///
    /// Its operation ends as near to `aim` as it can. Without one, a planned case stays near its
    /// old time and any other goes early. If `noisy`, the choice of rooms is partly left to chance.
    pub(super) fn insert(
        &mut self,
        case: usize,
        aim: Option<Minute>,
        yielding: Yielding,
        staying: &[usize],
        noisy: bool,
    ) -> Vec<usize> {
        let (losses, problem) = (&self.losses, self.plan.problem.clone());
        let yields =
            |other: usize| yielding.includes(losses, case, other) && !staying.contains(&other);
        let reluctance = |other: usize| {
            let level = losses.parts[other].level;
            yields(other).then(|| (losses.is_original(other), std::cmp::Reverse(level)))
        };
        let (candidates, mut rng) = (self.candidates(case, aim, &yields), self.rng.fork());
        let mut noise = || if noisy { rng.u32(..3 * MOVE) } else { 0 };
        let with_rooms = |place: Placement| {
            // Chosen one by one, rooms can fail a case that competes with itself.
            self.with_best_rooms(case, &place, &yields, &mut noise).into_iter().chain([place])
        };
        let mut places: Vec<_> = candidates.into_iter().flat_map(with_rooms).collect();
        if problem.cases[case].has_choices() {
            let with_people = |place| self.with_best_people(case, &place, &yields).or(Some(place));
            places = places.into_iter().filter_map(with_people).collect();
        }
        let pushed_out =
            places.into_iter().find_map(|place| self.plan.make_room(case, place, &reluctance));
        let pushed_out = pushed_out.unwrap_or_default();
        pushed_out.iter().chain([&case]).for_each(|&case| self.losses.update(&self.plan, case));
        pushed_out
    }

    /// The people of the old plan where they are free, and others where that spares somebody a move.
    fn with_best_people(
        &self,
        index: usize,
        place: &Placement,
        yields: Yields,
    ) -> Option<Placement> {
        let (problem, case) = (&self.plan.problem, &self.plan.problem.cases[index]);
        let old =
            self.losses.parts[index].old.as_ref().filter(|old| old.starts[..] == place.starts[..]);
        let preferred: Vec<_> = case.roles.iter().filter_map(|&need| old?.units[need]).collect();
        let (mut same_surgeon, mut anybody) = (place.clone(), place.clone());
        for (number, need) in case.surgery.needs.iter().enumerate() {
            if problem.kind(need).choice().is_some() {
                anybody.units[number] = UNCHOSEN;
                same_surgeon.units[number] = match case.terms[number].is_surgeon {
                    true => old.and_then(|old| old.units[number]).unwrap_or(place.units[number]),
                    false => UNCHOSEN,
                };
            }
        }
        if self.losses.original(index) == Some(place)
            && self.plan.with_people(index, place, &[], NOBODY_YIELDS).is_some()
        {
            return Some(place.clone());
        }
        let free = |open: &Placement| {
            let found = self.plan.with_people(index, open, &preferred, NOBODY_YIELDS);
            found.or_else(|| self.plan.with_people(index, open, &preferred, yields))
        };
        free(&same_surgeon).or_else(|| free(&anybody))
    }

    /// The best first.
    fn candidates(&self, case: usize, aim: Option<Minute>, yields: Yields) -> Vec<Placement> {
        let (surgery, part) = (&self.plan.problem.cases[case].surgery, &self.losses.parts[case]);
        let mut found = Vec::new();
        if let Some(old) = part.old.as_ref().filter(|old| aim.is_none() && !old.starts.is_empty()) {
            let units = old.units.iter().map(|unit| unit.unwrap_or(0)).collect();
            let place = Placement { starts: old.starts[..].into(), units, bay: old.bay };
            if self.plan.problem.can_hold(case, &place) {
                // Another bay at the old time disturbs the patient least.
                let is_kept = old.bay.is_some_and(|bay| self.plan.has_bay(case, &place, bay));
                let other = self.plan.bay_for(case, &place, &self.plan.staying(case, yields));
                found.push(Placement { bay: if is_kept { old.bay } else { other }, ..place });
            }
        }
        let planned = part.old.as_ref().filter(|_| part.role == Role::Planned);
        let as_before = planned.map(|old| old.operation.0 + surgery.operation.1);
        let aim = aim.or(as_before.map(|end| end.min(part.due(surgery))));
        found.extend(around(&self.plan, case, aim.unwrap_or(0), yields));
        found.sort_by_key(|place| part.loss(surgery, Some(&place.starts), false));
        found
    }

    fn with_best_rooms(
        &self,
        index: usize,
        place: &Placement,
        yields: Yields,
        noise: &mut impl FnMut() -> u32,
    ) -> Option<Placement> {
        let (plan, problem) = (&self.plan, &*self.plan.problem);
        let (case, old) = (&problem.cases[index], self.losses.parts[index].old.as_ref());
        // At its old time, its old rooms spare it a move. At any other, a tidy list counts for more.
        let is_at_old_time = old.is_some_and(|old| old.starts[..] == place.starts[..]);
        let day = problem.treatment(case, Some(place)).day;
        let colleagues =
            case.surgeon_at(place).map_or(&[][..], |surgeon| plan.operations_on(surgeon, day));
        let (mut chosen, mut in_the_way) = (place.clone(), Vec::new());
        for (number, need) in
            case.needs_at(place).iter().enumerate().filter(|(_, n)| problem.kind(n).is_of_rooms())
        {
            let span = case.span(number, &place.starts);
            let is_own = |unit: u32| {
                (0..number).any(|other| {
                    let (start, end) = case.span(other, &place.starts);
                    (case.surgery.needs[other].pool, chosen.units[other]) == (need.pool, unit)
                        && start < span.1
                        && span.0 < end
                })
            };
            let owners = |room: usize| plan.bookings[room].during(span).map(|booking| booking.case);
            let price = |(unit, room): (u32, usize)| {
                let is_open = problem.resources[room].minutes_outside(
                    need,
                    case.terms[number].overtime,
                    span,
                ) == 0;
                (is_open && !is_own(unit)).then_some(())?;
                let mut price = u32::from(unit != place.units[number]);
                if old.and_then(|old| old.units[number]) != Some(unit) {
                    price += noise() + if is_at_old_time { 8 } else { 2 };
                }
                if number == case.operations[0].need
                    && colleagues.iter().all(|o| o.room as usize != room)
                {
                    price += 4;
                }
                for other in owners(room) {
                    (other != NOBODY && yields(other as usize)).then_some(())?;
                    if !in_the_way.contains(&other) {
                        let level = self.losses.parts[other as usize].level;
                        let moves =
                            if self.losses.is_original(other as usize) { MOVE } else { MOVE / 4 };
                        price = price.saturating_add(moves + MOVE / 4 / level.saturating_add(1));
                    }
                }
                Some((price, unit, room))
            };
            let (_, unit, room) =
                (0..).zip(problem.resources_of(need.pool)).filter_map(price).min()?;
            in_the_way.extend(owners(room));
            chosen.units[number] = unit;
        }
        Some(chosen)
    }
}

/// The last placement of `case` whose operation ends by `aim`, and the first that ends later.
fn around(
    plan: &Plan,
    case: usize,
    aim: Minute,
    yields: Yields,
) -> impl Iterator<Item = Placement> {
    let (own, release) = (&plan.problem.cases[case], plan.release(case));
    // A later admission never ends an operation sooner, so bisection finds the last that does.
    let (mut in_time, mut too_late) = (release - 1, aim.max(release));
    while too_late - in_time > 1 {
        let earliest = in_time + (too_late - in_time) / 2;
        match plan.earliest(case, Slot { earliest, latest: aim, ..Slot::ANY }, yields) {
            Some(place) if own.operation(&place.starts).1 <= aim => in_time = earliest,
            _ => too_late = earliest,
        }
    }
    (in_time.max(release)..=too_late)
        .filter_map(move |earliest| plan.find(case, Slot { earliest, ..Slot::ANY }, yields))
}
