//! The changes to one or two lists.

use super::lists::{Entry, RoomLists};
use super::usage::PoolUse;
use crate::Minute;

/// The shares of the moves. The rest are exchanges.
const SHIFTS: f64 = 0.2;
const TRANSFERS: f64 = 0.15;
/// The shares of partners of about the same length, and of about the same time.
const ALIKE: f64 = 0.45;
const NEAR: f64 = 0.2;
/// The share of moves that begin with a case that has an excess, if one of a few draws has.
const FOCUSED: f64 = 0.9;
const DRAWS: usize = 8;
/// The share of moves after which the operations that followed without a break still do.
const CLOSING_UP: f64 = 0.7;

/// The lists that are in the trial, and the two cases that change places. Each may be one twice.
pub struct Move {
    pub lists: [usize; 2],
    pub cases: [u32; 2],
}

impl RoomLists {
    /// Fills `trial` with the lists as they would be.
    pub fn draw_move(&mut self, trial: &mut [Vec<Entry>; 2]) -> Option<Move> {
        let case = self.draw_case();
        let (draw, closes_up) = (self.rng.f64(), self.rng.f64() < CLOSING_UP);
        if draw < SHIFTS {
            Some(self.shift(case, closes_up, &mut trial[0]))
        } else if draw < SHIFTS + TRANSFERS {
            self.transfer(case, closes_up, trial)
        } else {
            self.exchange(case, closes_up, trial)
        }
    }

    fn shift(&mut self, case: usize, closes_up: bool, trial: &mut Vec<Entry>) -> Move {
        let (list, start) = self.places[case];
        let reach = (self.cases[case].length >> self.rng.u32(..7)).max(1);
        let by = self.rng.i32(1..=reach) * if self.rng.bool() { 1 } else { -1 };
        trial.clone_from(&self.entries[list]);
        self.replace(trial, self.position_of(case), Some((case as u32, start + by)), closes_up);
        Move { lists: [list; 2], cases: [case as u32; 2] }
    }

    fn transfer(
        &mut self,
        case: usize,
        closes_up: bool,
        trial: &mut [Vec<Entry>; 2],
    ) -> Option<Move> {
        let (list, other) = (self.places[case].0, self.draw_partner(case));
        // An empty list has no partner to be found by.
        let (to, position) = if self.rng.f64() < 0.3 {
            let to = self.rng.usize(..self.entries.len());
            (to, self.rng.usize(..=self.entries[to].len()))
        } else {
            (self.places[other].0, self.position_of(other) + self.rng.usize(..2))
        };
        self.suits(case, to).then_some(())?;
        self.copy([list, to], trial);
        self.replace(&mut trial[0], self.position_of(case), None, closes_up);
        let own = &mut trial[usize::from(to != list)];
        let position = position.min(own.len());
        let start = own[..position].last().map_or(0, |&entry| self.end_of(entry));
        own.insert(position, (case as u32, start));
        self.retime(&mut own[position + 1..], start + self.cases[case].length, None);
        Some(Move { lists: [list, to], cases: [case as u32; 2] })
    }

    fn exchange(
        &mut self,
        case: usize,
        closes_up: bool,
        trial: &mut [Vec<Entry>; 2],
    ) -> Option<Move> {
        let other = self.draw_partner(case);
        let (list, to) = (self.places[case].0, self.places[other].0);
        (other != case && self.suits(case, to) && self.suits(other, list)).then_some(())?;
        self.copy([list, to], trial);
        for (number, leaving, coming) in [(0, case, other), (usize::from(to != list), other, case)]
        {
            let (own, position) = (&mut trial[number], self.position_of(leaving));
            self.replace(own, position, Some((coming as u32, own[position].1)), closes_up);
        }
        Some(Move { lists: [list, to], cases: [case as u32, other as u32] })
    }

    fn draw_case(&mut self) -> usize {
        let mut case = self.rng.usize(..self.cases.len());
        for _ in 0..if self.rng.f64() < FOCUSED { DRAWS } else { 0 } {
            let ((list, start), own) = (self.places[case], &self.cases[case]);
            // A whole stay is slow to look through, and too many patients share in its overlaps.
            let overlaps = |booking: &PoolUse| {
                booking.end - booking.start < 3 * own.length
                    && self.usage.overlap(booking.at(start)) > 0
            };
            if self.late[list] > 0 || own.others.iter().any(overlaps) {
                break;
            }
            case = self.rng.usize(..self.cases.len());
        }
        case
    }

    fn draw_partner(&mut self, case: usize) -> usize {
        let (size, draw) = (self.cases.len(), self.rng.f64());
        if draw < ALIKE {
            let reach = (size / 12).max(3);
            self.rng.usize(case.saturating_sub(reach)..size.min(case + reach))
        } else if draw < ALIKE + NEAR {
            let start = self.places[case].1;
            let others = (0..DRAWS).map(|_| self.rng.usize(..size)).filter(|&other| other != case);
            others.min_by_key(|&other| self.places[other].1.abs_diff(start)).unwrap_or(case)
        } else {
            self.rng.usize(..size)
        }
    }

    fn suits(&self, case: usize, list: usize) -> bool {
        let (first, last) = self.allowed(case as u32, list);
        first <= last
    }

    fn position_of(&self, case: usize) -> usize {
        let (list, start) = self.places[case];
        self.entries[list].partition_point(|entry| entry.1 < start)
    }

    fn copy(&self, [first, second]: [usize; 2], trial: &mut [Vec<Entry>; 2]) {
        trial[0].clone_from(&self.entries[first]);
        if second != first {
            trial[1].clone_from(&self.entries[second]);
        }
    }

    fn replace(&self, list: &mut Vec<Entry>, position: usize, new: Option<Entry>, closes_up: bool) {
        let old = list[position];
        let (end, next) = if let Some(new) = new {
            list[position] = new;
            (self.end_of(new), position + 1)
        } else {
            (list.remove(position).1, position)
        };
        self.retime(&mut list[next..], end, closes_up.then(|| self.end_of(old)));
    }

    /// Puts `entries` after `end`. Those that ran on from `old_end` run on from `end`.
    fn retime(&self, entries: &mut [Entry], mut end: Minute, mut old_end: Option<Minute>) {
        for entry in entries {
            old_end = old_end.filter(|&old_end| old_end == entry.1).map(|_| self.end_of(*entry));
            entry.1 = if old_end.is_some() { end } else { entry.1.max(end) };
            end = self.end_of(*entry);
        }
    }
}
