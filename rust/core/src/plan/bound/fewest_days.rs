//! A surgeon's cases need a whole number of days. Days that choose their cases one by one cannot
//! see that: to them, four cases of which three fit a day take a day and a third.

use crate::Minute;

/// The most minutes of operating that one day of a surgeon has, and the most that the lists of one
/// room can book of it, with cleaning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct DayLength {
    pub operating: Minute,
    pub in_one_room: Minute,
}

/// One surgeon has at least `count` of these together: days of the `usual` length or shorter, cases
/// that are on none of those days, and where it `counts_changes`, changes of room.
#[derive(Clone, Copy)]
pub struct FewestDays {
    pub usual: DayLength,
    pub count: i64,
    pub counts_changes: bool,
}

impl FewestDays {
    /// `cases` are the minutes that each takes in the two senses.
    pub fn new(mut days: Vec<DayLength>, cases: &[DayLength]) -> Option<Self> {
        days.sort_unstable();
        let usual = *days.get(days.len() / 3)?;
        let with_changes = fewest_bins(cases.iter().map(|own| own.in_one_room), usual.in_one_room);
        let without = fewest_bins(cases.iter().map(|own| own.operating), usual.operating);
        Some(Self {
            usual,
            count: with_changes.max(without),
            counts_changes: with_changes > without,
        })
    }

    pub fn counts(&self, day: DayLength) -> bool {
        day.operating <= self.usual.operating && day.in_one_room <= self.usual.in_one_room
    }
}

/// By the dual feasible functions of Fekete and Schepers: for any k, an item that takes more than
/// j / (k + 1) of a bin may be counted as j / k of it.
fn fewest_bins(items: impl Iterator<Item = Minute> + Clone, bin: Minute) -> i64 {
    let bin = i64::from(bin.max(1));
    let items = items.map(|item| i64::from(item).min(bin));
    let rounded = |k: i64| {
        let parts: i64 = items.clone().map(|item| (item * (k + 1) - 1) / bin).sum();
        (parts + k - 1) / k
    };
    (1..=12).map(rounded).fold((items.clone().sum::<i64>() + bin - 1) / bin, i64::max)
}
