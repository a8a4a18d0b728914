//! What the old plan says of each surgery, and how far a new plan departs from it.

use std::cmp::Reverse;

use crate::instance::Surgery;
use crate::placement::timeline::Placement;
use crate::{FOREVER, Minute};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Stays where it is, even if that breaks a rule.
    Fixed,
    Emergency,
    Planned,
    /// Not in the old plan, and may displace others to meet its due time.
    Due,
    /// Takes no part: it gets what is left afterwards.
    Waiting,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub role: Role,
    /// For each need, whether it is for a room. Plans name no other unit.
    pub rooms: Vec<bool>,
    pub old: Option<Old>,
}

#[derive(Clone, Debug)]
pub struct Old {
    /// Empty if the surgery has other steps now.
    pub starts: Vec<Minute>,
    /// For each need, its room if that is still there, and 0 if it is not for a room.
    pub units: Vec<Option<u32>>,
    /// When the operation started and ended, and when its day did.
    pub operation: (Minute, Minute),
    pub day: (Minute, Minute),
}

/// What one surgery suffers. Compared field by field; the lower is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Loss {
    pub left_out: bool,
    /// When an emergency's operation ends.
    pub delay: Minute,
    pub late: Minute,
    pub other_day: bool,
    pub moved: bool,
    pub shift: Minute,
}

impl Case {
    /// The old place, if all of it is still there.
    pub fn home(&self) -> Option<Placement> {
        let old = self.old.as_ref().filter(|old| !old.starts.is_empty())?;
        let units = old.units.iter().copied().collect::<Option<_>>()?;
        Some(Placement { starts: old.starts.clone(), units })
    }

    /// Lateness that the old plan accepted is no reason to change it.
    pub fn due(&self, surgery: &Surgery) -> Minute {
        self.old.as_ref().map_or(surgery.due, |old| surgery.due.max(old.operation.1))
    }

    pub fn loss(&self, surgery: &Surgery, starts: &[Minute], at_home: bool) -> Loss {
        let start = starts[surgery.operation.0];
        let end = start + surgery.operation.1;
        let old = self.old.as_ref();
        Loss {
            left_out: false,
            delay: if self.role == Role::Emergency { end } else { 0 },
            late: (end - self.due(surgery)).max(0),
            other_day: old.is_some_and(|old| !(old.day.0..old.day.1).contains(&start)),
            moved: old.is_some() && !at_home,
            shift: old.map_or(0, |old| (start - old.operation.0).abs()),
        }
    }

    /// Whether nothing in it could make the search index out of range or overflow.
    pub(super) fn suits(&self, surgery: &Surgery) -> bool {
        let is_time = |minute: &Minute| minute.unsigned_abs() <= 8 * FOREVER as u32;
        let is_sound = |old: &Old| {
            [0, surgery.offsets.len()].contains(&old.starts.len())
                && old.starts.iter().chain([&old.operation.0, &old.operation.1]).all(is_time)
                && old.units.len() == surgery.needs.len()
                && old.units.iter().flatten().all(|&unit| unit < 1 << 20)
        };
        self.rooms.len() == surgery.needs.len()
            && self.old.as_ref().is_none_or(is_sound)
            && (self.role != Role::Fixed || self.home().is_some())
    }
}

/// Amounts by rank. Any amount at a lower rank outweighs all at the higher ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tally(Vec<(Reverse<u64>, i64)>);

impl Tally {
    pub fn add(&mut self, rank: u64, amount: i64) {
        match self.0.binary_search_by_key(&rank, |entry| entry.0.0) {
            Ok(index) => self.0[index].1 += amount,
            Err(index) => self.0.insert(index, (Reverse(rank), amount)),
        }
    }

    pub fn total(&self) -> i64 {
        self.0.iter().map(|entry| entry.1).sum()
    }
}

/// What a whole plan suffers. Compared field by field; the lower is better.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Upset {
    pub emergencies_left_out: Tally,
    pub delay: Tally,
    pub unscheduled: Tally,
    pub late: i64,
    pub other_day: u32,
    pub moved: u32,
    /// Of as many moves, those of the least urgent are best.
    pub urgency: Tally,
    pub shift: i64,
    pub makespan: Minute,
    /// Other things being equal, a new surgery goes early.
    pub new_starts: i64,
}
