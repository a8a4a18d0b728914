//! The rare surgery that competes with itself: two of its needs draw on one pool.
//!
//! Two units of one equipment type only delay it further. Two steps in one kind of room can leave
//! a choice between another room and a longer wait, and then each choice of rooms is tried.

use super::{FreeTime, Shifts};
use crate::Minute;
use crate::instance::{Need, Surgery};
use crate::placement::gaps::Lookup;
use crate::placement::kernel::{Kernel, Task};

/// Choices grow exponentially with the steps that clash. Past this many, the best so far stands.
const MOST_CHOICES: usize = 20_000;

pub fn has_self_conflicts(surgery: &Surgery) -> bool {
    let needs = &surgery.needs;
    (0..needs.len()).any(|i| needs[..i].iter().any(|other| other.pool == needs[i].pool))
}

pub struct PlaceClashing<'a> {
    pub bookings: &'a mut FreeTime,
    pub surgery: &'a Surgery,
    pub lookups: &'a [Lookup],
    pub max_wait: Minute,
}

/// For each need, the unit chosen for it, if any; the needs beyond its end have none.
type Choice = Vec<Option<u32>>;

enum Attempt {
    Booked,
    /// No start fits this choice of units.
    Impossible,
    /// The need at this index has to be given a unit.
    Undecided(usize),
}

impl Task for PlaceClashing<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<K: Kernel>(mut self, kernel: K) -> Option<()> {
        let mark = self.bookings.gaps.mark();
        let (mut open, mut best) = (Vec::new(), None::<(Vec<Minute>, Shifts, Choice)>);
        let mut choice = Choice::new();
        for tried in 0..MOST_CHOICES {
            let attempt = self.attempt(kernel, &choice);
            if matches!(attempt, Attempt::Booked) && tried == 0 {
                return Some(());
            }
            self.bookings.gaps.rewind(mark);
            let shifts = &self.bookings.shifts;
            let starts: Vec<_> = (0..self.surgery.offsets.len()).map(|i| shifts.get(i)).collect();
            let hopeful = best.as_ref().is_none_or(|(earliest, ..)| starts < *earliest);
            match attempt {
                Attempt::Booked if hopeful => best = Some((starts, shifts.clone(), choice)),
                Attempt::Undecided(index) if hopeful => {
                    choice.resize(self.surgery.needs.len(), None);
                    for unit in self.bookings.gaps.units(&self.surgery.needs[index]) {
                        choice[index] = Some(unit);
                        open.push((shifts.clone(), choice.clone()));
                    }
                }
                _ => {}
            }
            let Some(next) = open.pop() else { break };
            (self.bookings.shifts, choice) = next;
        }
        (_, self.bookings.shifts, choice) = best?;
        matches!(self.attempt(kernel, &choice), Attempt::Booked).then_some(())
    }
}

impl PlaceClashing<'_> {
    /// Books the surgery as early as `choice` allows. The caller rewinds after a failure.
    #[inline(always)]
    fn attempt<K: Kernel>(&mut self, kernel: K, choice: &Choice) -> Attempt {
        let (needs, mark) = (&self.surgery.needs, self.bookings.gaps.mark());
        let chosen = |index: usize| choice.get(index).copied().flatten();
        // In the order of the steps, so that no delay is caused by a booking that would move too.
        let mut turns: Vec<usize> = (0..needs.len()).collect();
        turns.sort_by_key(|&index| (chosen(index).is_none(), needs[index].first));
        'settle: loop {
            self.bookings.gaps.rewind(mark);
            if self.bookings.settle(kernel, self.surgery, self.lookups, 0, None).is_none() {
                return Attempt::Impossible;
            }
            match self.raise_for(choice) {
                None => return Attempt::Impossible,
                Some(true) => continue,
                Some(false) => {}
            }
            let FreeTime { gaps, shifts, units, .. } = self.bookings;
            for &index in &turns {
                let need = &needs[index];
                let (start, end) = shifts.span(need);
                let found = match chosen(index) {
                    Some(unit) => gaps.find_on(unit, need, start, end),
                    None => gaps.find(kernel, need, start, end),
                };
                let clashes = |other: &Need| need.may_clash(other) || other.may_clash(need);
                match found {
                    Some((at, spot)) if at == start => units[index] = gaps.book(spot, start, end),
                    _ if needs.iter().any(clashes) => return Attempt::Undecided(index),
                    Some((at, _)) => {
                        shifts.raise(need.first, at - need.start);
                        continue 'settle;
                    }
                    None => return Attempt::Impossible,
                }
            }
            return Attempt::Booked;
        }
    }

    /// Makes one raise that the chosen units force, if there is any. None if they cannot work.
    fn raise_for(&mut self, choice: &Choice) -> Option<bool> {
        let FreeTime { gaps, shifts, .. } = self.bookings;
        let decided = || self.surgery.needs.iter().zip(choice).filter(|(_, unit)| unit.is_some());
        for (need, unit) in decided() {
            let (start, end) = shifts.span(need);
            let mut earliest = gaps.find_on((*unit)?, need, start, end)?.0;
            for (early, _) in decided().filter(|&(n, u)| u == unit && n.may_clash(need)) {
                let waits = need.first.saturating_sub(early.last) as Minute;
                if early.end - need.start > waits * self.max_wait {
                    return None;
                }
                earliest = earliest.max(shifts.span(early).1);
            }
            if earliest > start {
                shifts.raise(need.first, earliest - need.start);
                return Some(true);
            }
        }
        Some(false)
    }
}
