//! Shortens a schedule by way of invalid ones.
//!
//! Each window of an operating room has a list. A target gives each operation a latest start, and
//! the search anneals away the *excess*: the minutes by which operations miss their latest starts,
//! and by which their other bookings overlap. Unlike a change to an order, a move disturbs only two
//! lists. Valid lists are turned back into an order, so the decoder has the last word.
//!
//! It works on one *stretch* of an order at a time, in the time that those before it have left.

mod capacity;
mod case;
mod lists;
mod moves;
#[cfg(test)]
mod tests;
mod trial;
mod usage;

use std::collections::HashMap;
use std::time::Instant;

use fastrand::Rng;

use crate::Minute;
use crate::instance::Window;
use crate::order::named_rooms::{MOST_ROOMS, MOST_SURGERIES, Turn};
use crate::placement::timeline::{Outcome, Timeline};
use capacity::{minute_with, open_minutes};
use case::Movable;
use lists::RoomLists;
use usage::UNIT;

/// Together, these take about as long as one neighbour of an order.
const MOVES_AN_EVALUATION: u64 = 16;
/// For each case, between two changes of the weights.
const MOVES_A_WEIGHING: u64 = 5;
/// A stretch may fill gaps that lie so long before the last operation that is booked.
const LOOK_BACK: Minute = 7 * 1440;

/// When a stretch's best order ends, and that order.
pub type Best = (Minute, Vec<Turn>);

pub struct Tightener {
    /// It holds the stretches that are done.
    timeline: Timeline,
    last_operation: Minute,
    rng: Rng,
    stretch: Option<Stretch>,
}

struct Stretch {
    lists: RoomLists,
    /// Whether it ends with its last discharge, and not with its last operation.
    is_last: bool,
    best: Best,
    /// About the soonest that it could end.
    least: Minute,
    /// The effort so far, in the search and in decoding.
    moves: u64,
    placements: u64,
}

impl Tightener {
    /// None unless each surgery has one operation, in a room of the same pool.
    pub fn new(empty: Timeline, seed: u64) -> Option<Self> {
        let surgeries = &empty.instance().surgeries;
        let rooms = surgeries.first()?.needs.first()?.pool;
        let can_be_named = |window: &Window| window.unit < MOST_ROOMS;
        (surgeries.len() <= MOST_SURGERIES
            && empty.instance().pools[rooms].iter().all(can_be_named))
        .then_some(())?;
        surgeries.iter().all(|surgery| case::is_operated_in(surgery, rooms)).then_some(())?;
        Some(Self { timeline: empty, last_operation: 0, rng: Rng::with_seed(seed), stretch: None })
    }

    /// Books `turns` for good, and ends the stretch.
    pub fn book(&mut self, turns: &[Turn]) {
        let outcomes =
            turns.iter().filter_map(|&(surgery, room)| self.timeline.place_in(surgery, room));
        self.last_operation =
            outcomes.map(|own| own.operation_end).fold(self.last_operation, Minute::max);
        self.stretch = None;
    }

    /// Begins a stretch with those of `turns` that can be on its lists. It books and returns the
    /// others, which fill gaps too far back. There is no stretch if its lists would be too large,
    /// or if a surgery would be left out or late.
    pub fn begin(&mut self, turns: &[Turn], is_last: bool) -> Vec<Turn> {
        let from = (self.last_operation - LOOK_BACK).max(0);
        let (far_back, rest): (_, Vec<_>) = turns.iter().partition(|&&(surgery, room)| {
            let (mark, outcome) = (self.timeline.mark(), self.timeline.place_in(surgery, room));
            let duration = self.timeline.instance().surgeries[surgery].operation.1;
            let stays = outcome.is_some_and(|own| own.operation_end - duration < from);
            if !stays {
                self.timeline.rewind(mark);
            }
            stays
        });
        self.stretch = self.stretch_of(rest, from, is_last);
        if self.restart().is_none() {
            self.stretch = None;
        }
        far_back
    }

    fn stretch_of(&mut self, turns: Vec<Turn>, from: Minute, is_last: bool) -> Option<Stretch> {
        let (end, placed) = decode(&mut self.timeline, &turns, is_last)?;
        let instance = self.timeline.instance();
        let case =
            |&(surgery, _): &Turn| Movable::new(surgery, &instance.surgeries[surgery], is_last);
        let mut cases: Vec<_> = turns.iter().map(case).collect();
        cases.sort_by_key(|case| (case.length, case.surgery));
        let first = cases.iter().map(|case| placed[&case.surgery].1 - case.duration).min()?;
        let free = self.timeline.free();
        let least = capacity::least_end(instance, &free, &cases, first, end);
        let lists = RoomLists::new(instance, free, cases, (from, end), self.rng.u64(..))?;
        Some(Stretch { lists, is_last, best: (end, turns), least, moves: 0, placements: 0 })
    }

    /// Goes on from the best order.
    pub fn restart(&mut self) -> Option<()> {
        let Stretch { lists, best, is_last, .. } = self.stretch.as_mut()?;
        let (_, placed) = decode(&mut self.timeline, &best.1, *is_last)?;
        let place = |case: &Movable| {
            placed.get(&case.surgery).map(|&(room, end)| (room, end - case.duration))
        };
        let places = lists.cases.iter().map(place).collect::<Option<Vec<_>>>()?;
        lists.fill(&places)
    }

    pub fn best(&self) -> Option<&Best> {
        self.stretch.as_ref().map(|stretch| &stretch.best)
    }

    /// Takes another's best order of the same stretch as the one to beat.
    pub fn adopt(&mut self, best: &Best) {
        if let Some(stretch) = self.stretch.as_mut().filter(|stretch| best.0 < stretch.best.0) {
            stretch.best.clone_from(best);
        }
    }

    /// Makes up to `evaluations`, and returns how many. `heat` is in minutes. The target lies a
    /// share of `ambition` of the way from the best end to the least that could be, or to `least`.
    pub fn advance(
        &mut self,
        (heat, ambition, least): (f64, f64, Minute),
        evaluations: u64,
        deadline: Option<Instant>,
    ) -> u64 {
        let Some(stretch) = &mut self.stretch else { return 0 };
        stretch.aim(ambition, least);
        let weighing = MOVES_A_WEIGHING * stretch.lists.cases.len() as u64;
        for done in 0..evaluations {
            let is_over = done % 8 == 1 && deadline.is_some_and(|time| Instant::now() >= time);
            if is_over || (done > 0 && stretch.best.0 <= least) {
                return done;
            }
            for _ in 0..MOVES_AN_EVALUATION {
                stretch.moves += 1;
                if stretch.moves % weighing == 0 {
                    stretch.lists.reweigh();
                }
                let luck = -(1.0 - self.rng.f64()).ln();
                // Where valid lists are not decoded so, trying must not take over.
                if stretch.lists.try_a_move((luck * heat * UNIT as f64) as i64)
                    && stretch.placements <= stretch.moves / 4
                    && stretch.lists.are_valid_before(stretch.best.0)
                    && stretch.offer(&mut self.timeline).is_some()
                {
                    stretch.aim(ambition, least);
                }
            }
        }
        evaluations
    }
}

impl Stretch {
    fn aim(&mut self, ambition: f64, least: Minute) {
        let (lists, beaten) = (&self.lists, self.best.0 - 1);
        let least = least.max(self.least).min(beaten);
        let target = if self.is_last {
            beaten - (ambition * f64::from(beaten - least)) as Minute
        } else {
            // In open time, because all targets within one night or weekend are the same.
            let [low, high] = [least, beaten].map(|end| open_minutes(&lists.windows, 0, end));
            let open = high - (ambition * (high - low) as f64) as i64;
            minute_with(&lists.windows, open, 0, beaten)
        };
        if target != lists.target {
            self.lists.aim_at(target);
        }
    }

    /// Makes the lists the best order, if they are decoded to end sooner. That is all but sure: in
    /// the order of time and in its own room, each operation finds its time free, or a sooner one.
    fn offer(&mut self, timeline: &mut Timeline) -> Option<()> {
        let RoomLists { cases, places, windows, .. } = &self.lists;
        let mut in_time = Vec::from_iter(0..cases.len());
        in_time.sort_by_key(|&case| places[case].1);
        let turn = |case: usize| (cases[case].surgery, Some(windows[places[case].0].unit));
        let turns: Vec<_> = in_time.into_iter().map(turn).collect();
        self.placements += turns.len() as u64;
        let (end, _) = decode(timeline, &turns, self.is_last)?;
        (end < self.best.0).then(|| self.best = (end, turns))
    }
}

/// By surgery, its room and the end of its operation.
type Placed = HashMap<usize, (u32, Minute)>;

/// When `turns` would end, and where they would go. None if one would be left out or late.
fn decode(timeline: &mut Timeline, turns: &[Turn], is_last: bool) -> Option<(Minute, Placed)> {
    let (mark, mut end) = (timeline.mark(), 0);
    let place = |&(surgery, room): &Turn| {
        let Outcome { operation_end, discharge } = timeline.place_in(surgery, room)?;
        end = end.max(if is_last { discharge } else { operation_end });
        let is_in_time = operation_end <= timeline.instance().surgeries[surgery].due;
        is_in_time.then(|| (surgery, (timeline.placement(surgery).units[0], operation_end)))
    };
    let placed: Option<_> = turns.iter().map(place).collect();
    timeline.rewind(mark);
    Some((end, placed?))
}
