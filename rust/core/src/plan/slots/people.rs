//! The people of one step: each within their daily limits, and a different one for each role.

use smallvec::SmallVec;

use super::branching::Branching;
use crate::Minute;
use crate::placement::shifts::Shifts;
use crate::plan::problem::UNCHOSEN;
use crate::plan::rules::daily_limits::{Limit, Workday};
use crate::plan::rules::window;

/// A raise by a day that the case's own steps cause counts as this many, as it seldom helps.
const RAISES_FOR_A_DAY: u32 = 100;

type People = SmallVec<[u32; 16]>;

/// The roles of one step, as they are being filled.
struct Roles<'a> {
    shifts: &'a Shifts,
    step: usize,
    start: Minute,
    /// The needs that have their person. The first `named` of them must keep that one.
    filled: SmallVec<[usize; 8]>,
    named: usize,
    /// Those who are on the list already.
    team: People,
    /// For the role in hand: the needs that have tried to give way, and when somebody is next free.
    asked: SmallVec<[usize; 8]>,
    next: Option<Minute>,
}

impl<S: Fn(u32) -> bool> Branching<'_, S> {
    /// The least shift at which `step` might have its people. If that is its own, it has them.
    pub fn with_people(&mut self, shifts: &Shifts, step: usize) -> Option<Minute> {
        let (problem, needs, offset) = (self.problem, self.needs, self.case.surgery.offsets[step]);
        let start = shifts.get(step) + offset;
        let (mut filled, mut open) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 8]>::new());
        for (number, need) in needs.iter().enumerate() {
            if need.first != step || !problem.is_person(need) || !self.wants(number) {
                continue;
            }
            if self.decided[number].is_none() && problem.choice(need).is_some() {
                open.push(number);
                continue;
            }
            let person = self.person(number);
            filled.iter().all(|&other| self.person(other) != person).then_some(())?;
            let day = self.within_limits(shifts, number, person, start)?;
            if day > start {
                return Some(day - offset);
            }
            filled.push(number);
        }
        if !open.is_empty() {
            let (named, team, asked) = (filled.len(), self.team(step, start), SmallVec::new());
            let mut roles = Roles { shifts, step, start, filled, named, team, asked, next: None };
            for need in open {
                (roles.asked, roles.next) = (SmallVec::new(), None);
                if !self.fill(&mut roles, need) {
                    return Some(roles.next.filter(|_| self.undecided.is_none())? - offset);
                }
                roles.filled.push(need);
            }
        }
        self.undecided = None;
        Some(start - offset)
    }

    #[inline]
    fn person(&self, need: usize) -> usize {
        self.problem.unit_of(self.needs[need].pool, self.units[need])
    }

    /// Finds `need` a person who is free, or one whose other role somebody else can take.
    fn fill(&mut self, roles: &mut Roles, need: usize) -> bool {
        let eligible = self.problem.choice(&self.needs[need]).unwrap_or_default();
        let team = roles.team.clone();
        if team.iter().any(|person| eligible.contains(person) && self.take(roles, need, *person)) {
            return true;
        }
        let others = eligible.iter().filter(|person| !team.contains(person));
        let mut others: SmallVec<[_; 16]> = others.map(|&p| (self.rank(roles, p), p)).collect();
        others.sort_unstable();
        if others.iter().any(|&(_, person)| self.take(roles, need, person)) {
            return true;
        }
        for position in roles.named..roles.filled.len() {
            let (other, person) = (roles.filled[position], self.units[roles.filled[position]]);
            if other != need && eligible.contains(&person) && !roles.asked.contains(&other) {
                roles.asked.push(other);
                if self.fill(roles, other) {
                    self.units[need] = person;
                    return true;
                }
            }
        }
        false
    }

    /// Gives `need` this person if they are free, and otherwise notes when they might be.
    fn take(&mut self, roles: &mut Roles, need: usize, person: u32) -> bool {
        if roles.filled.iter().any(|&other| self.person(other) == person as usize) {
            return false;
        }
        let own = &self.needs[need];
        let by = roles.next.map_or(self.last_shift(roles.step) + own.start, |next| next - 1);
        let free = self
            .first_free(need, person as usize, roles.shifts.span(own), by)
            .and_then(|time| self.within_limits(roles.shifts, need, person as usize, time));
        if free == Some(roles.start) {
            self.units[need] = person;
            return true;
        }
        roles.next = roles.next.into_iter().chain(free).min();
        false
    }

    /// `start` if the daily limits of `person` allow need `number` then, or else the next midnight.
    #[inline]
    fn within_limits(
        &mut self,
        shifts: &Shifts,
        number: usize,
        person: usize,
        start: Minute,
    ) -> Option<Minute> {
        let (problem, need) = (self.problem, &self.needs[number]);
        let Some(limits) = problem.resources[person].limits else { return Some(start) };
        let limits = limits.only(self.keeping.daily_limits);
        (need.length() <= limits.minutes).then_some(())?;
        let day = problem.days.of(start);
        let mut workday = self.plan.workday(person, day, limits, &self.stays);
        let (mut alone, mut undecided, mut earlier_role) = (Workday::default(), None, None);
        for (other, own) in self.needs.iter().enumerate() {
            let is_earlier = own.first < need.first
                && problem.is_person(own)
                && self.wants(other)
                && self.person(other) == person
                && problem.days.of(shifts.span(own).0) == day;
            if other == number || is_earlier {
                if is_earlier && self.decided[other].is_none() && problem.choice(own).is_some() {
                    earlier_role = Some(other);
                }
                let room = self.case.theatre_need_of(own.first);
                undecided = undecided.or(room.filter(|&room| self.decided[room].is_none()));
                let room =
                    room.map(|room| problem.unit_of(self.needs[room].pool, self.units[room]));
                workday.add(self.index as u32, own.length(), room);
                alone.add(self.index as u32, own.length(), room);
            }
        }
        match workday.exceeds(limits) {
            None => return Some(start),
            Some(Limit::Rooms) if undecided.is_some() => {
                self.undecided = undecided;
                return None;
            }
            // Somebody else in that role might leave this person the time.
            Some(Limit::Minutes | Limit::Rooms) if earlier_role.is_some() => {
                self.undecided = earlier_role;
                return None;
            }
            _ if alone.exceeds(limits).is_some() => {
                self.own_raises_left = self.own_raises_left.checked_sub(RAISES_FOR_A_DAY)?;
            }
            _ => {}
        }
        Some(problem.days.start(day + 1))
    }

    /// Those who are preferred, and those of the operations just before and after in that theatre.
    fn team(&self, step: usize, start: Minute) -> People {
        let mut team = People::from_slice(self.preferred);
        let Some(room) = self.room_of(step) else { return team };
        let list = self.plan.operations_on(room, self.problem.days.of(start));
        let (before, after) = list.split_at(list.partition_point(|other| other.start < start));
        let is_other = |case: &u32| *case as usize != self.index;
        let before = before.iter().map(|operation| operation.case).rfind(is_other);
        let after = after.iter().map(|operation| operation.case).find(is_other);
        for other in before.into_iter().chain(after) {
            for person in self.plan.staff_of(other as usize).filter(|&person| person != UNCHOSEN) {
                if !team.contains(&person) {
                    team.push(person);
                }
            }
        }
        team
    }

    fn room_of(&self, step: usize) -> Option<usize> {
        let need = self.case.theatre_need_of(step)?;
        Some(self.problem.unit_of(self.needs[need].pool, self.units[need]))
    }

    /// The lower, the likelier that `person` can stay with this list, and leaves no other for it.
    fn rank(&self, roles: &Roles, person: u32) -> u8 {
        let (problem, start) = (self.problem, roles.start);
        let steps = self.plan.steps_on(person as usize, problem.days.of(start));
        match steps.filter(|booking| booking.case as usize != self.index).last() {
            Some(last) if last.end > start => 3,
            Some(_) => 2,
            None => {
                let closes = |resource: usize| window::closing(&problem.resources[resource], start);
                u8::from(closes(person as usize) < self.room_of(roles.step).and_then(closes))
            }
        }
    }
}
