//! Where one case stands in the queue.

use crate::plan::model::description::CaseDetails;

/// A case's place in the queue.
#[derive(Clone, Copy, Debug)]
pub struct Standing {
    /// The lower stands first.
    pub rank: u32,
    /// The rank from which cases are far behind it. Always above its own.
    pub far_behind: u32,
    /// What a minute of its theatre time weighs, unless the input gives its claim.
    pub(super) per_minute: f64,
}

impl Standing {
    pub fn is_far_ahead_of(&self, other: &Self) -> bool {
        other.rank >= self.far_behind
    }

    pub fn claim(&self, own: &CaseDetails) -> f64 {
        own.claim.unwrap_or(theatre_minutes(own) * self.per_minute)
    }
}

pub fn theatre_minutes(own: &CaseDetails) -> f64 {
    own.operations.iter().map(|step| f64::from(step.duration + step.cleaning)).sum()
}
