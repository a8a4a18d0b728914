//! Judges a move by its weighted excess, and gives up as early as it can.

use super::lists::{Entry, RoomLists};
use super::moves::Move;
use super::usage::PoolUse;
use crate::Minute;

impl RoomLists {
    /// Makes a random move, unless the weighted excess would rise by more than `allowance`.
    pub fn try_a_move(&mut self, allowance: i64) -> bool {
        let mut trial = std::mem::take(&mut self.trial);
        let drawn = self.draw_move(&mut trial);
        let is_made = drawn.and_then(|drawn| self.make(&drawn, &mut trial, allowance)).is_some();
        self.trial = trial;
        is_made
    }

    fn make(&mut self, drawn: &Move, trial: &mut [Vec<Entry>; 2], allowance: i64) -> Option<()> {
        let lists = &drawn.lists[..1 + usize::from(drawn.lists[0] != drawn.lists[1])];
        let (mut late, mut rise) = ([0; 2], 0);
        for (number, &list) in lists.iter().enumerate() {
            late[number] = self.fit(&mut trial[number], list)?;
            rise += i64::from(late[number] - self.late[list]) * self.list_weights[list];
        }
        (rise - self.overlaps <= allowance).then_some(())?;
        self.removed.clear();
        self.added.clear();
        let [one, other] = drawn.cases;
        for &(case, start) in trial[..lists.len()].iter().flatten() {
            // A case mostly books what the one whose place it takes did, which cancels out.
            let old = if drawn.cases.contains(&case) { one + other - case } else { case };
            self.note_change((old, self.places[old as usize].1), (case, start));
        }
        self.overlaps += self.rebook(allowance - rise)?;
        for (number, &list) in lists.iter().enumerate() {
            std::mem::swap(&mut self.entries[list], &mut trial[number]);
            self.late[list] = late[number];
            for &(case, start) in &self.entries[list] {
                self.places[case as usize] = (list, start);
            }
        }
        Some(())
    }

    /// Moves operations as little as it takes to lie within their hours. Returns the minutes that
    /// are still late, or None if the list runs beyond the horizon.
    fn fit(&self, entries: &mut [Entry], list: usize) -> Option<i32> {
        let mut next = Minute::MAX;
        for (case, start) in entries.iter_mut().rev() {
            let latest = self.allowed(*case, list).1.min(next - self.cases[*case as usize].length);
            next = latest.min(*start);
            *start = next;
        }
        let (mut end, mut late) = (0, 0);
        for entry in entries {
            entry.1 = entry.1.max(end).max(self.allowed(entry.0, list).0);
            end = self.end_of(*entry);
            late += self.lateness(*entry, list);
        }
        (end <= self.horizon).then_some(late)
    }

    /// Notes the minutes that `old` books and `new` does not, and the reverse.
    #[inline]
    fn note_change(&mut self, old: Entry, new: Entry) {
        if old == new {
            return;
        }
        let bookings = |(case, start): Entry| {
            self.cases[case as usize].others.iter().map(move |booking| booking.at(start))
        };
        let mut matched = 0_u64;
        for gone in bookings(old) {
            let meets = |&(number, other): &(usize, PoolUse)| {
                gone.shared(other).is_some() && matched >> number & 1 == 0
            };
            let Some((number, other)) = bookings(new).enumerate().find(meets) else {
                self.removed.push(gone);
                continue;
            };
            matched |= 1 << number;
            for (from, to) in [(gone.start, other.start), (other.end, gone.end)] {
                if from < to {
                    self.removed.push(PoolUse { start: from, end: to, ..gone });
                } else if to < from {
                    self.added.push(PoolUse { start: to, end: from, ..gone });
                }
            }
        }
        let rest = bookings(new).enumerate().filter(|(number, _)| matched >> number & 1 == 0);
        self.added.extend(rest.map(|(_, booking)| booking));
    }

    /// Makes the noted changes and returns by how much the overlaps rise, unless that is over `most`.
    fn rebook(&mut self, most: i64) -> Option<i64> {
        let Self { usage, removed, added, .. } = self;
        // Most moves fail on a booking that nothing makes room for, which needs no writing to see.
        let mut least: i64 = removed.iter().map(|&gone| -usage.overlap(gone)).sum();
        for &booking in added.iter() {
            let short = usage.short_of(booking, 1);
            if short > 0 {
                let freed = removed.iter().filter_map(|gone| gone.shared(booking));
                least += (short - freed.map(|own| usage.short_of(own, 1)).sum::<i64>()).max(0);
            }
            (least <= most).then_some(())?;
        }
        let mut rise: i64 = removed.iter().map(|&gone| usage.book(gone, -1)).sum();
        let mut done = 0;
        while done < added.len() && rise <= most {
            rise += usage.book(added[done], 1);
            done += 1;
        }
        if rise <= most {
            return Some(rise);
        }
        added[..done].iter().for_each(|&booking| _ = usage.book(booking, -1));
        removed.iter().for_each(|&booking| _ = usage.book(booking, 1));
        None
    }
}
