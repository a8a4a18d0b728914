//! A list of operations for each window of an operating room, whatever else they overlap in.

use fastrand::Rng;

use super::case::{self, Movable};
use super::usage::{PoolUse, UNIT, Usage, reweighed};
use crate::Minute;
use crate::instance::{Instance, Window};

/// Of the tables by pool and minute, and by case and list.
const MOST_CELLS: usize = 20_000_000;

/// A case, and when its operation starts.
pub type Entry = (u32, Minute);

pub struct RoomLists {
    /// From the shortest to the longest.
    pub cases: Vec<Movable>,
    pub windows: Vec<Window>,
    /// By case, then by list: its first and its last start there, whatever the target.
    spans: Vec<(Minute, Minute)>,
    /// No operating room is booked beyond this.
    pub horizon: Minute,
    pub rng: Rng,

    pub target: Minute,
    pub entries: Vec<Vec<Entry>>,
    /// By case: its list and its start.
    pub places: Vec<(usize, Minute)>,
    pub usage: Usage,
    /// By list: the minutes by which its operations start too late.
    pub late: Vec<i32>,
    pub list_weights: Vec<i64>,
    /// All pools' overlaps, weighted.
    pub overlaps: i64,

    /// The lists of a move, and the bookings that it would take away and add.
    pub trial: [Vec<Entry>; 2],
    pub removed: Vec<PoolUse>,
    pub added: Vec<PoolUse>,
}

impl RoomLists {
    /// Empty lists in the `free` windows, for operations that start from `from` to `until`. None
    /// if their tables would be too large.
    pub fn new(
        instance: &Instance,
        mut free: Vec<Vec<Window>>,
        cases: Vec<Movable>,
        (from, until): (Minute, Minute),
        seed: u64,
    ) -> Option<Self> {
        let surgeries = || cases.iter().map(|case| &instance.surgeries[case.surgery]);
        let reach = surgeries().flat_map(|surgery| &surgery.needs).map(|need| need.end).max()?;
        let horizon = until + reach;
        let minutes = (from - reach).max(0)..horizon + reach;
        for windows in &mut free {
            windows.retain(|window| window.closes > minutes.start && window.opens < minutes.end);
        }
        let mut windows = std::mem::take(&mut free[surgeries().next()?.needs[0].pool]);
        windows.iter_mut().for_each(|window| window.opens = window.opens.max(from));
        windows.sort_by_key(|window| window.opens);
        let cells = (minutes.len() * free.len()).max(cases.len() * windows.len());
        (cells <= MOST_CELLS && cases.len() < 1 << 14).then_some(())?;
        windows.retain(|window| {
            window.opens <= until
                && surgeries().any(|s| case::starts_in(window, s, &free).is_some())
        });
        let span =
            |surgery, window| case::starts_in(window, surgery, &free).unwrap_or((window.opens, -1));
        Some(Self {
            spans: surgeries().flat_map(|s| windows.iter().map(move |w| span(s, w))).collect(),
            horizon,
            rng: Rng::with_seed(seed),
            target: horizon,
            entries: vec![Vec::new(); windows.len()],
            places: vec![(0, 0); cases.len()],
            usage: Usage::new(&free, minutes),
            late: vec![0; windows.len()],
            list_weights: vec![UNIT; windows.len()],
            overlaps: 0,
            trial: Default::default(),
            removed: Vec::new(),
            added: Vec::new(),
            cases,
            windows,
        })
    }

    /// Gives each case this unit of a room and this start. None if that is on no list.
    pub fn fill(&mut self, places: &[(u32, Minute)]) -> Option<()> {
        let place = |&(unit, start): &(u32, Minute)| {
            let holds = |w: &Window| w.unit == unit && (w.opens..w.closes).contains(&start);
            (start < self.horizon).then_some((self.windows.iter().position(holds)?, start))
        };
        let places = places.iter().map(place).collect::<Option<Vec<_>>>()?;
        if self.entries.iter().any(|list| !list.is_empty()) {
            (0..places.len()).for_each(|case| self.book(case, -1));
        }
        self.entries.iter_mut().for_each(Vec::clear);
        for (case, (list, start)) in places.into_iter().enumerate() {
            self.places[case] = (list, start);
            self.entries[list].push((case as u32, start));
            self.book(case, 1);
        }
        self.entries.iter_mut().for_each(|list| list.sort_by_key(|entry| entry.1));
        self.list_weights.fill(UNIT);
        self.usage.reweigh(false);
        self.aim_at(self.target);
        self.reweigh();
        Some(())
    }

    /// Adds or removes what `case` books at its place, but for its operating room.
    fn book(&mut self, case: usize, sign: i16) {
        for booking in &self.cases[case].others {
            self.usage.book(booking.at(self.places[case].1), sign);
        }
    }

    pub fn aim_at(&mut self, target: Minute) {
        self.target = target;
        for list in 0..self.entries.len() {
            self.late[list] = self.entries[list].iter().map(|&own| self.lateness(own, list)).sum();
        }
    }

    /// An excess that lasts counts for ever more, until the search moves it elsewhere.
    pub fn reweigh(&mut self) {
        for (weight, &excess) in self.list_weights.iter_mut().zip(&self.late) {
            *weight = reweighed(*weight, excess > 0);
        }
        self.usage.reweigh(true);
        self.overlaps = self.usage.overlaps.iter().sum();
    }

    /// Whether the lists break no rule, and end before `end`. They need not meet the target.
    pub fn are_valid_before(&self, end: Minute) -> bool {
        let is_in_time = |(case, &(list, start)): (usize, &(usize, Minute))| {
            start + self.cases[case].tail < end && start <= self.span(case as u32, list).1
        };
        self.overlaps == 0 && self.places.iter().enumerate().all(is_in_time)
    }

    #[inline]
    fn span(&self, case: u32, list: usize) -> (Minute, Minute) {
        self.spans[case as usize * self.windows.len() + list]
    }

    /// The first and the last start of `case` in `list` that meet the target.
    #[inline]
    pub fn allowed(&self, case: u32, list: usize) -> (Minute, Minute) {
        let (first, last) = self.span(case, list);
        (first, last.min(self.target - self.cases[case as usize].tail))
    }

    /// Where no time in its list would do, a small figure would not drive an operation out.
    #[inline]
    pub fn lateness(&self, (case, start): Entry, list: usize) -> i32 {
        let (first, last) = self.allowed(case, list);
        if last < first { 2 * self.cases[case as usize].length } else { (start - last).max(0) }
    }

    #[inline]
    pub fn end_of(&self, (case, start): Entry) -> Minute {
        start + self.cases[case as usize].length
    }
}
