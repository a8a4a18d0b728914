//! What each case weighs in the cost: theatre minutes, times urgency, times its turn in the queue.

use super::problem::CaseDetails;
use crate::instance::Instance;
use crate::{FOREVER, Minute};

/// Urgency stops growing after this many priorities.
const MOST_URGENT: u32 = 6;

pub fn claims(instance: &Instance, details: &[CaseDetails]) -> Vec<f64> {
    let order = |case: usize| {
        let surgery = &instance.surgeries[case];
        (surgery.level, surgery.due, details[case].listed.unwrap_or(FOREVER))
    };
    let mut queue: Vec<_> = (0..details.len()).map(order).collect();
    queue.sort_unstable();
    let claim = |(case, own): (usize, &CaseDetails)| {
        let level = instance.surgeries[case].level;
        let first = queue.partition_point(|other| other.0 < level);
        let end = queue.partition_point(|other| other.0 <= level);
        let behind = end - queue.partition_point(|other| *other <= order(case));
        let minutes: Minute = own.operations.iter().map(|o| o.duration + o.cleaning).sum();
        let urgency = 4_i32.pow((instance.least_urgent - level).min(MOST_URGENT));
        let turn = 1.0 + behind as f64 / (end - first) as f64;
        own.claim.unwrap_or(f64::from(minutes) * f64::from(urgency) * turn)
    };
    details.iter().enumerate().map(claim).collect()
}
