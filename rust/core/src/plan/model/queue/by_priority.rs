//! The queue by priority: a minute weighs its case's urgency, times its turn in its priority.

use super::standing::Standing;
use crate::FOREVER;
use crate::instance::Instance;
use crate::plan::model::description::CaseDetails;

/// Urgency stops growing after this many priorities.
const MOST_URGENT: u32 = 6;

pub fn standings(instance: &Instance, details: &[CaseDetails]) -> Vec<Standing> {
    let order = |case: usize| {
        let surgery = &instance.surgeries[case];
        (surgery.level, surgery.due, details[case].listed.unwrap_or(FOREVER))
    };
    let mut queue: Vec<_> = (0..details.len()).map(order).collect();
    queue.sort_unstable();
    let standing = |case: usize| {
        let level = instance.surgeries[case].level;
        let first = queue.partition_point(|other| other.0 < level);
        let end = queue.partition_point(|other| other.0 <= level);
        let behind = end - queue.partition_point(|other| *other <= order(case));
        let urgency = 4_i32.pow((instance.least_urgent - level).min(MOST_URGENT));
        let turn = 1.0 + behind as f64 / (end - first) as f64;
        Standing { rank: level, far_behind: level + 1, per_minute: f64::from(urgency) * turn }
    };
    (0..details.len()).map(standing).collect()
}
