//! Who makes way for a case that is being inserted.

use super::losses::Losses;
use super::score::Role;
use crate::plan::slots::lot;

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

impl Yielding {
    /// Whether `other` makes way for `case`.
    pub fn includes(self, losses: &Losses, case: usize, other: usize) -> bool {
        let is_emergency = |case: usize| losses.parts[case].role == Role::Emergency;
        let may =
            losses.counts(other) && (!is_emergency(other) || is_emergency(case) && self != ALL);
        may && match self {
            Self::Nobody => false,
            Self::Some(chance, seed) => lot(other, seed) < chance,
            Self::Later => losses.start(other) >= losses.old_start(case),
            Self::Earlier => losses.start(other) <= losses.old_start(case),
        }
    }
}
