//! The queue by need: those who are due soon, the most urgent first, and then all by due date.
//!
//! A minute weighs more the less theatre time stands ahead of its case, and more again if that is
//! urgent and due soon. `docs/queue.md` has the formula and its reasons.

use std::collections::BTreeMap;

use super::standing::Standing;
use super::theatre_time::TheatreTime;
use crate::instance::Instance;
use crate::plan::model::days::DAY;
use crate::plan::model::description::CaseDetails;
use crate::{FOREVER, Minute};

/// A case that is due more than this after another is far behind it.
const FAR_APART: Minute = 14 * DAY;
/// Claims stop growing after so many weeks of a plan, and so many priorities. Larger ones would
/// drown the prices that keep lists tidy.
const MOST_WEEKS: f64 = 4.0;
const MOST_URGENT: u32 = 4;
/// The minutes of theatre time that one surgeon usually has in a week.
const SURGEONS_WEEK: f64 = 960.0;
/// Sharing counts for no more weeks than these. Steeper claims leave short searches stuck.
const MOST_SHARED_WEEKS: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// A case that is due by this minute is due soon.
    pub soon: Minute,
    /// The length of the plan, which is at least 1.
    pub weeks: u32,
}

/// What decides a case's place. A date that it lacks is `FOREVER`.
#[derive(Clone, Copy)]
struct Entry {
    level: u32,
    due: Minute,
    listed: Minute,
}

/// Whether it is not due soon, its level if it is, and then its due time, level and listing.
type DatedKey = (bool, u32, Minute, u32, Minute);
/// One without a due time has the dated key of the case that it stands just before.
type Key = (DatedKey, bool, u32, Minute);

impl Entry {
    fn has_due(self) -> bool {
        self.due < FOREVER
    }

    fn dated_key(self, soon: Minute) -> DatedKey {
        let is_soon = self.due <= soon;
        (!is_soon, if is_soon { self.level } else { 0 }, self.due, self.level, self.listed)
    }

    /// Whether those far behind it begin with `later`, unless they have begun already.
    fn is_far_from(self, later: Self, soon: Minute) -> bool {
        let is_less_urgent = later.level > self.level;
        if self.has_due() {
            later.due > self.due + FAR_APART || (self.due <= soon && is_less_urgent)
        } else {
            later.listed > self.listed + FAR_APART || is_less_urgent
        }
    }
}

pub fn standings(
    instance: &Instance,
    details: &[CaseDetails],
    terms: Terms,
    mut time: TheatreTime,
) -> Vec<Standing> {
    let entries = instance.surgeries.iter().zip(details).map(|(surgery, own)| Entry {
        level: surgery.level,
        due: surgery.due,
        listed: own.listed.unwrap_or(FOREVER),
    });
    let entries: Vec<_> = entries.collect();
    let keys = keys(&entries, instance.least_urgent, terms.soon);
    let mut queue: Vec<_> = (0..entries.len()).collect();
    queue.sort_by_key(|&case| keys[case]);
    let earliest_due = earliest_due(&entries, details, &time);

    let mut standings = vec![None; entries.len()];
    let (mut rank, mut far, mut shares) = (0, 0, vec![0.0; entries.len()]);
    for level_cases in queue.chunk_by(|&a, &b| keys[a] == keys[b]) {
        let (entry, next) = (entries[level_cases[0]], rank + level_cases.len());
        far = far.max(next);
        while far < queue.len() && !entry.is_far_from(entries[queue[far]], terms.soon) {
            far += 1;
        }
        for &case in level_cases {
            shares[case] = time.share_asked(case);
            let is_in_front = !keys[case].0.0;
            let steps = if is_in_front { instance.least_urgent - entry.level } else { 0 };
            // Nobody may pass it, and it outweighs any who would fill its session better.
            let is_longest_overdue = entry.due <= 0
                && time.fits(case)
                && earliest_due.get(&details[case].owner) == Some(&entry.due);
            standings[case] = Some(Standing {
                rank: rank as u32,
                far_behind: if is_longest_overdue { next } else { far } as u32,
                per_minute: f64::from(
                    1 << (steps.min(MOST_URGENT) + u32::from(is_longest_overdue)),
                ),
            });
        }
        level_cases.iter().for_each(|&case| time.ask(case));
        rank = next;
    }

    // Where everybody fits, the claims fall over the time that the list takes.
    let fullest = (0..entries.len()).map(|case| time.share_asked(case)).fold(0.0, f64::max);
    let used = if fullest > 0.0 { fullest.min(1.0) } else { 1.0 };
    // Where many sessions are shared, there are as many trades to make as in a longer plan.
    let shared = (time.usually_open() / SURGEONS_WEEK).min(MOST_SHARED_WEEKS);
    let length = f64::from(terms.weeks).max(shared);
    let weeks = (used * length).clamp(1.0, MOST_WEEKS);
    let weighed = |(standing, share): (Standing, f64)| Standing {
        per_minute: standing.per_minute * turn(weeks * share / used, weeks),
        ..standing
    };
    standings.into_iter().flatten().zip(shares).map(weighed).collect()
}

/// For a case with so many weeks of theatre time `ahead` of it, in a plan of so many `weeks`.
fn turn(ahead: f64, weeks: f64) -> f64 {
    ((weeks + 1.0) / (ahead + 1.0)).powf(4.0 / 3.0 * weeks.sqrt())
}

fn keys(entries: &[Entry], least_urgent: u32, soon: Minute) -> Vec<Key> {
    const LAST: DatedKey = (true, u32::MAX, FOREVER, 0, 0);
    // By level, the first dated case of all that are less urgent.
    let mut first_below = vec![LAST; least_urgent as usize + 1];
    for entry in entries.iter().filter(|entry| entry.has_due() && entry.level > 0) {
        let first = &mut first_below[entry.level as usize - 1];
        *first = entry.dated_key(soon).min(*first);
    }
    for level in (1..first_below.len()).rev() {
        first_below[level - 1] = first_below[level - 1].min(first_below[level]);
    }
    let key = |entry: &Entry| {
        let own = || entry.dated_key(soon);
        let dated = if entry.has_due() { own() } else { first_below[entry.level as usize] };
        (dated, entry.has_due(), entry.level, entry.listed)
    };
    entries.iter().map(key).collect()
}

/// By owner, the earliest due time of the cases that fit a session.
fn earliest_due(
    entries: &[Entry],
    details: &[CaseDetails],
    time: &TheatreTime,
) -> BTreeMap<u32, Minute> {
    let mut earliest = BTreeMap::new();
    for case in (0..entries.len()).filter(|&case| time.fits(case)) {
        let due = earliest.entry(details[case].owner).or_insert(FOREVER);
        *due = entries[case].due.min(*due);
    }
    earliest
}
