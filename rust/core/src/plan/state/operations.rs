//! The operations of one room or one surgeon, in the order of time.

use std::ops::Range;

use crate::Minute;
use crate::plan::model::description::OperatingStep;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Operation {
    pub start: Minute,
    pub case: u32,
    /// The room's resource.
    pub room: u32,
    pub end: Minute,
    pub cleaning: Minute,
    /// Its position among the operating steps of its case.
    pub number: u8,
}

impl Operation {
    #[inline(always)]
    pub fn new(
        case: usize,
        (number, step): (usize, &OperatingStep),
        room: usize,
        start: Minute,
    ) -> Self {
        let (case, room, number) = (case as u32, room as u32, number as u8);
        Self { start, case, room, end: start + step.duration, cleaning: step.cleaning, number }
    }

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

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operations(Vec<Operation>);

impl Operations {
    pub fn all(&self) -> &[Operation] {
        &self.0
    }

    /// Those that start within `times`.
    #[inline]
    pub fn starting(&self, times: Range<Minute>) -> &[Operation] {
        let later = &self.0[self.0.partition_point(|other| other.start < times.start)..];
        &later[..later.iter().take_while(|other| other.start < times.end).count()]
    }

    #[inline(always)]
    pub fn change(&mut self, operation: Operation, sign: i32) {
        let mut index = self.0.partition_point(|other| other.start < operation.start);
        index += self.0[index..].iter().take_while(|other| **other < operation).count();
        if sign > 0 {
            self.0.insert(index, operation);
        } else {
            self.0.remove(index);
        }
    }
}
