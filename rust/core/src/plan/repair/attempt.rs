//! One attempt: take out a few cases, and insert them again with chance in every choice.

use std::collections::VecDeque;

use super::yielding::Yielding;
use super::{Repair, Role};
use crate::Minute;
use crate::plan::state::operations::Operation;

/// How many cases of one attempt may push others out.
const LONGEST_CHAIN: usize = 12;
/// How many more that are not in their old places may be taken out along with the first.
const MOST_COMPANIONS: usize = 4;

impl Repair {
    pub(super) fn vary(&mut self) {
        let mut away: Vec<_> =
            self.losses.affected().filter(|&case| !self.losses.is_original(case)).collect();
        let troubled = self.rng.choice(self.troubled()).filter(|_| self.rng.u8(..8) > 0);
        let Some(first) = troubled.or_else(|| self.rng.choice(&away).copied()) else { return };
        away.retain(|&case| case != first);
        self.rng.shuffle(&mut away);
        if self.rng.bool() {
            // Those that vie for the same time have the most to trade.
            let time = |case: usize| self.losses.start(case).or(self.losses.old_start(case));
            if let Some(centre) = time(first) {
                away.sort_by_key(|&case| time(case).map_or(0, |time| time.abs_diff(centre)));
            }
        }
        let companions = self.rng.usize(..=MOST_COMPANIONS.min(away.len()));
        let mut queue = VecDeque::from([first]);
        queue.extend(&away[..companions]);
        queue.iter().for_each(|&case| self.take_out(case));
        if self.rng.bool() {
            self.restore_originals(&away);
            queue.retain(|&case| self.plan.placement(case).is_none());
        }
        let aim = match self.rng.u8(..6) {
            0 | 1 => self.random_aim(first),
            2 | 3 if self.losses.parts[first].role == Role::New => self.aim_beside_surgeon(first),
            _ => None,
        };
        let yielding = [self.random_yielding(4), self.random_yielding(12)];
        let noisy = self.rng.u8(..3) == 0;
        self.insert_all(queue, aim, yielding, noisy);
        self.restore_originals(&away);
    }

    /// Inserts the cases of `queue`, and then those that they push out. The first has `aim` and
    /// the first `yielding`. One that has been inserted is not pushed out again.
    pub(super) fn insert_all(
        &mut self,
        mut queue: VecDeque<usize>,
        mut aim: Option<Minute>,
        yielding: [Yielding; 2],
        noisy: bool,
    ) {
        let mut inserted = Vec::new();
        while let Some(case) = queue.pop_front() {
            let yielding = match inserted.len() {
                0 => yielding[0],
                1..LONGEST_CHAIN => yielding[1],
                _ => Yielding::Nobody,
            };
            let mut pushed_out = self.insert(case, aim.take(), yielding, &inserted, noisy);
            inserted.push(case);
            if noisy {
                self.rng.shuffle(&mut pushed_out);
            } else {
                pushed_out.sort_by_key(|&other| {
                    (self.losses.parts[other].level, self.losses.old_start(other))
                });
            }
            queue.extend(pushed_out);
            if self.plan.problem.has_followers {
                queue = self.plan.problem.predecessors_first(queue.into()).into();
            }
        }
    }

    fn restore_originals(&mut self, away: &[usize]) {
        for &case in away {
            let is_planned = self.losses.parts[case].role == Role::Planned;
            if is_planned && !self.alone[case].0.moved && !self.losses.is_original(case) {
                self.restore_original(case);
            }
        }
    }

    /// Nobody, with the odds of `reluctance` to 8.
    fn random_yielding(&mut self, reluctance: u8) -> Yielding {
        match self.rng.u8(..8 + reluctance) {
            0 | 1 => Yielding::Later,
            2 => Yielding::Earlier,
            draw @ 3..8 => Yielding::Some(256 >> (draw - 3), self.rng.u64(1..)),
            _ => Yielding::Nobody,
        }
    }

    /// Some time before a new case is due; or minutes to weeks from a planned one's old time.
    fn random_aim(&mut self, case: usize) -> Option<Minute> {
        let surgery = &self.plan.problem.cases[case].surgery;
        match self.losses.parts[case].role {
            Role::Emergency => Some(self.alone[case].0.delay),
            Role::New => {
                let earliest = self.plan.release(case);
                Some(self.rng.i32(earliest..=surgery.due.min(self.score.makespan).max(earliest)))
            }
            _ => {
                let reach = 1 << self.rng.u8(5..15);
                Some(
                    self.losses.old_start(case)?
                        + surgery.operation.1
                        + self.rng.i32(-reach..=reach),
                )
            }
        }
    }

    /// Just before or after one of the days that its surgeon has already.
    fn aim_beside_surgeon(&mut self, case: usize) -> Option<Minute> {
        let own = &self.plan.problem.cases[case];
        let possible = own.surgeons.iter().map(|surgeon| surgeon.person as usize);
        let surgeons = possible.chain(own.surgeon);
        let day_of = |operation: &Operation| self.plan.problem.days.of(operation.start);
        let days = |surgeon: usize| {
            self.plan.operations[surgeon].all().chunk_by(|a, b| day_of(a) == day_of(b))
        };
        let days: Vec<_> = surgeons.flat_map(days).collect();
        let (day, step) = (self.rng.choice(days)?, own.operations[0]);
        let (first, last) = (day.first()?, day.last()?);
        Some(if self.rng.bool() {
            first.start - step.cleaning
        } else {
            last.end + last.cleaning + step.duration
        })
    }
}
