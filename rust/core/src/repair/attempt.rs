//! One attempt: lift a few surgeries, and insert them again with chance in every choice.

use std::collections::VecDeque;

use fastrand::Rng;

use super::{Repair, Role};
use crate::Minute;

/// How many surgeries of one attempt may push others out.
const LONGEST_CHAIN: usize = 12;
/// How many more that are not in their old places may be lifted along with the first.
const MOST_COMPANIONS: usize = 4;

/// Who makes way for a surgery that is being inserted.
#[derive(Clone, Copy, PartialEq)]
pub enum Yielding {
    Nobody,
    /// Each with this chance in 256, drawn from this seed.
    Some(u16, u64),
    /// Those that were planned after it, or before it, so that a list slides along.
    Later,
    Earlier,
}

/// Everyone but the emergencies.
pub const ALL: Yielding = Yielding::Some(256, 0);

impl Repair {
    pub(super) fn vary(&mut self) {
        let Some(first) = self.rng.choice(self.troubled()) else { return };
        let mut away = self.movable.clone();
        away.retain(|&index| index != first && !self.draft.is_home(index));
        self.rng.shuffle(&mut away);
        if self.rng.bool() {
            // Those that vie for the same time have the most to trade.
            let time = |index: usize| self.operation_start(index).or(self.old_start(index));
            if let Some(centre) = time(first) {
                away.sort_by_key(|&index| time(index).map_or(0, |time| time.abs_diff(centre)));
            }
        }
        let companions = self.rng.usize(..=MOST_COMPANIONS.min(away.len()));
        let mut queue = VecDeque::from([first]);
        queue.extend(&away[..companions]);
        queue.iter().for_each(|&index| self.draft.lift(index));
        if self.rng.bool() {
            self.send_home(&away);
            queue.retain(|&index| self.draft.places[index].is_none());
        }
        let aim = (self.rng.u8(..3) == 0).then(|| self.random_aim(first)).flatten();
        let yielding = [self.random_yielding(4), self.random_yielding(12)];
        let noisy = self.rng.u8(..3) == 0;
        self.insert_all(queue, aim, yielding, noisy);
        self.send_home(&away);
    }

    /// Inserts the lifted surgeries of `queue`, and then those that they push out. The first has
    /// `aim` and the first `yielding`. One that has been inserted is not pushed out again.
    pub(super) fn insert_all(
        &mut self,
        mut queue: VecDeque<usize>,
        mut aim: Option<Minute>,
        yielding: [Yielding; 2],
        noisy: bool,
    ) {
        let mut inserted = Vec::new();
        while let Some(index) = queue.pop_front() {
            let yielding = match inserted.len() {
                0 => yielding[0],
                1..LONGEST_CHAIN => yielding[1],
                _ => Yielding::Nobody,
            };
            let mut yields = self.who_yields(index, yielding);
            inserted.iter().for_each(|&done| yields[done] = false);
            let rng = noisy.then_some(&mut self.rng);
            let mut lifted = self.draft.insert(index, aim.take(), &|other| yields[other], rng);
            inserted.push(index);
            if noisy {
                self.rng.shuffle(&mut lifted);
            } else {
                let surgeries = &self.draft.instance.surgeries;
                lifted.sort_by_key(|&other| (surgeries[other].level, self.old_start(other)));
            }
            queue.extend(lifted);
        }
    }

    fn who_yields(&self, index: usize, yielding: Yielding) -> Vec<bool> {
        let (cases, own) = (&self.draft.cases, self.old_start(index));
        let mut yields = vec![false; cases.len()];
        let mut rng = Rng::with_seed(0);
        match yielding {
            Yielding::Nobody => return yields,
            Yielding::Some(_, seed) => rng.seed(seed),
            _ => {}
        }
        for &other in &self.movable {
            let may = cases[other].role != Role::Emergency
                || cases[index].role == Role::Emergency && yielding != ALL;
            yields[other] = may
                && match yielding {
                    Yielding::Some(chance, _) => rng.u16(..256) < chance,
                    Yielding::Later => self.operation_start(other) >= own,
                    _ => self.operation_start(other) <= own,
                };
        }
        yields
    }

    fn send_home(&mut self, away: &[usize]) {
        for &index in away {
            let is_planned = self.draft.cases[index].role == Role::Planned;
            if is_planned && !self.alone[index].0.moved && !self.draft.is_home(index) {
                self.draft.go_home(index);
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

    /// Some time before a new surgery is due; or minutes to weeks from a planned one's old time.
    fn random_aim(&mut self, index: usize) -> Option<Minute> {
        let surgery = &self.draft.instance.surgeries[index];
        match self.draft.cases[index].role {
            Role::Emergency => Some(self.alone[index].0.delay),
            Role::Due => {
                let earliest = self.draft.now.max(surgery.release);
                Some(self.rng.i32(earliest..=surgery.due.max(earliest)))
            }
            _ => {
                let reach = 1 << self.rng.u8(5..15);
                Some(self.old_start(index)? + surgery.operation.1 + self.rng.i32(-reach..=reach))
            }
        }
    }

    fn old_start(&self, index: usize) -> Option<Minute> {
        Some(self.draft.cases[index].old.as_ref()?.operation.0)
    }

    fn operation_start(&self, index: usize) -> Option<Minute> {
        let step = self.draft.instance.surgeries[index].operation.0;
        Some(self.draft.places[index].as_ref()?.starts[step])
    }
}
