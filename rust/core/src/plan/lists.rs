//! The operations of one room or one surgeon, day by day.

use std::ops::Range;

use super::goals::ByGoal;
use crate::Minute;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub start: Minute,
    pub end: Minute,
    pub cleaning: Minute,
    pub day: i32,
    /// The room's resource.
    pub room: u32,
    pub case: u32,
    /// The most minutes by which its room, a person or equipment is booked past a window's end.
    /// Where durations are uncertain, less those that its list's expected overtime stands for.
    pub overtime: Minute,
    /// That of its case, on the case's first operation alone.
    pub list_order: Option<u8>,
}

impl Operation {
    /// When its room is ready for the next, if the patient leaves at once.
    #[inline]
    pub fn cleaned(&self) -> Minute {
        self.end + self.cleaning
    }

    /// The minutes between this operation's cleaning and the start of `next`.
    #[inline]
    pub fn idle_until(&self, next: &Self) -> Minute {
        (next.start - self.cleaned()).max(0)
    }
}

/// In the order of time.
#[derive(Clone, Default)]
pub struct Lists(Vec<Operation>);

impl Lists {
    /// The operations that start within `times`.
    #[inline]
    pub fn starting(&self, times: Range<Minute>) -> &[Operation] {
        let later = &self.0[self.0.partition_point(|o| o.start < times.start)..];
        &later[..later.iter().take_while(|o| o.start < times.end).count()]
    }

    pub fn days(&self) -> impl Iterator<Item = &[Operation]> {
        self.0.chunk_by(|a, b| a.day == b.day)
    }

    /// Adds `operation`, or takes it out, and brings `units` up to date with what `count` says of
    /// its day.
    #[inline(always)]
    pub fn change(
        &mut self,
        operation: Operation,
        add: bool,
        units: &mut ByGoal,
        count: impl Fn(&[Operation]) -> ByGoal,
    ) {
        let all = &mut self.0;
        let key = |o: &Operation| (o.start, o.case, o.room, o.end, o.cleaning);
        let mut index = all.partition_point(|o| o.start < operation.start);
        index += all[index..].iter().take_while(|o| key(o) < key(&operation)).count();
        let same_day = |o: &&Operation| o.day == operation.day;
        let first = index - all[..index].iter().rev().take_while(same_day).count();
        let end = index + all[index..].iter().take_while(same_day).count();
        let before = count(&all[first..end]);
        let after = if add {
            all.insert(index, operation);
            count(&all[first..end + 1])
        } else {
            all.remove(index);
            count(&all[first..end - 1])
        };
        for ((units, before), after) in units.iter_mut().zip(before).zip(after) {
            *units += after - before;
        }
    }
}
