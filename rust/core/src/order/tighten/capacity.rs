//! How soon a stretch could end if every free minute were used. It guides targets, and proves nothing.

use super::case::Movable;
use crate::Minute;
use crate::instance::{Instance, Window};

pub fn open_minutes(windows: &[Window], from: Minute, until: Minute) -> i64 {
    windows.iter().map(|w| i64::from((w.closes.min(until) - w.opens.max(from)).max(0))).sum()
}

/// The first minute from `from` to `latest` by which `windows` have been `open` for so long.
pub fn minute_with(windows: &[Window], open: i64, from: Minute, latest: Minute) -> Minute {
    let (mut early, mut late) = (from, latest);
    while early < late {
        let middle = early.midpoint(late);
        if open_minutes(windows, from, middle) < open { early = middle + 1 } else { late = middle }
    }
    late
}

/// By the busiest pool, for `cases` whose operations start from `first` on, and now end at `end`.
pub fn least_end(
    instance: &Instance,
    free: &[Vec<Window>],
    cases: &[Movable],
    first: Minute,
    end: Minute,
) -> Minute {
    // For each pool: its minutes, and the most by which a booking outlasts its case's end.
    let mut pools = vec![(0, Minute::MIN); free.len()];
    for case in cases {
        let needs = &instance.surgeries[case.surgery].needs;
        for need in needs {
            let (work, beyond) = &mut pools[need.pool];
            *work += i64::from(need.length());
            *beyond = (need.end - needs[0].start - case.tail).max(*beyond);
        }
    }
    let used = pools.iter().zip(free).filter(|((work, _), _)| *work > 0);
    let least = |(&(work, beyond), windows): (&(i64, Minute), &Vec<Window>)| {
        minute_with(windows, work, first, end + beyond) - beyond
    };
    used.map(least).max().unwrap_or(end)
}
