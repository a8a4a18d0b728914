//! Who has booked what. Unlike a timeline, it can take out any one surgery.

use std::sync::Arc;

use super::case::Case;
use crate::Minute;
use crate::instance::{Instance, Need, Surgery, Window};
use crate::placement::kernel::Isa;
use crate::placement::timeline::{Placement, Timeline};

pub type Span = (Minute, Minute);

#[derive(Clone, Copy)]
struct Booking {
    start: Minute,
    end: Minute,
    owner: usize,
}

/// A room; or all units of anything else, because those are only counted.
#[derive(Clone, Default)]
struct Lane {
    windows: Vec<Window>,
    /// By start.
    bookings: Vec<Booking>,
}

struct Pool {
    lanes: Vec<Lane>,
    /// How many bookings a lane takes at once.
    capacity: usize,
}

pub struct Ledger {
    instance: Arc<Instance>,
    isa: Isa,
    pools: Vec<Pool>,
}

/// When `need` starts and ends, if the steps of `surgery` start at `starts`.
pub fn span(surgery: &Surgery, need: &Need, starts: &[Minute]) -> Span {
    let shift = |step: usize| starts[step] - surgery.offsets[step];
    (shift(need.first) + need.start, shift(need.last) + need.end)
}

impl Ledger {
    pub fn new(instance: Arc<Instance>, isa: Isa, cases: &[Case]) -> Self {
        let mut of_rooms = vec![false; instance.pools.len()];
        for (surgery, case) in instance.surgeries.iter().zip(cases) {
            for (need, &is_room) in surgery.needs.iter().zip(&case.rooms) {
                of_rooms[need.pool] = is_room;
            }
        }
        let pool = |(windows, of_rooms): (&Vec<Window>, bool)| {
            let units = windows.iter().map(|w| w.unit as usize + 1).max().unwrap_or(1);
            let (lanes, capacity) = if of_rooms { (units, 1) } else { (1, units) };
            let mut lanes = vec![Lane::default(); lanes];
            for window in windows {
                if let Some(lane) = lanes.get_mut(window.unit as usize) {
                    lane.windows.push(*window);
                }
            }
            lanes.iter_mut().for_each(|lane| lane.windows.sort_by_key(|w| w.opens));
            Pool { lanes, capacity }
        };
        let pools = instance.pools.iter().zip(of_rooms).map(pool).collect();
        Self { instance, isa, pools }
    }

    /// Books whether or not it fits. A room that never opens has no lane, and needs none.
    pub fn book(&mut self, owner: usize, placement: &Placement) {
        let surgery = &self.instance.surgeries[owner];
        for (need, &unit) in surgery.needs.iter().zip(&placement.units) {
            let (start, end) = span(surgery, need, &placement.starts);
            if let Some(Lane { bookings, .. }) = self.pools[need.pool].lanes.get_mut(unit as usize)
            {
                let index = bookings.partition_point(|b| (b.start, b.owner) < (start, owner));
                bookings.insert(index, Booking { start, end, owner });
            }
        }
    }

    pub fn release(&mut self, owner: usize, placement: &Placement) {
        for (need, &unit) in self.instance.surgeries[owner].needs.iter().zip(&placement.units) {
            if let Some(lane) = self.pools[need.pool].lanes.get_mut(unit as usize) {
                lane.bookings.retain(|booking| booking.owner != owner);
            }
        }
    }

    pub fn lanes(&self, need: &Need) -> u32 {
        self.pools[need.pool].lanes.len() as u32
    }

    /// Whether one window of `unit` admits `need` for all of `span`.
    pub fn is_open(&self, need: &Need, unit: u32, (start, end): Span) -> bool {
        let Some(lane) = self.pools[need.pool].lanes.get(unit as usize) else { return false };
        let opened = &lane.windows[..lane.windows.partition_point(|w| w.opens <= start)];
        opened.last().is_some_and(|window| {
            let word = need.classes.get(window.class as usize / 32);
            end <= window.closes && word.is_some_and(|bits| bits >> (window.class % 32) & 1 == 1)
        })
    }

    /// Who has `unit` for any part of `span`.
    pub fn owners(&self, need: &Need, unit: u32, span: Span) -> impl Iterator<Item = usize> {
        self.during(need, unit, span).map(|booking| booking.owner)
    }

    /// Who has `unit` when it is first overbooked within `span`.
    pub fn crowd(&self, need: &Need, unit: u32, span: Span) -> Option<Vec<usize>> {
        let mut running: Vec<&Booking> = Vec::new();
        for booking in self.during(need, unit, span) {
            running.retain(|other| other.end > booking.start);
            running.push(booking);
            if running.len() > self.pools[need.pool].capacity {
                return Some(running.iter().map(|booking| booking.owner).collect());
            }
        }
        None
    }

    fn during(&self, need: &Need, unit: u32, (start, end): Span) -> impl Iterator<Item = &Booking> {
        let lane = self.pools[need.pool].lanes.get(unit as usize);
        let bookings = lane.into_iter().flat_map(|lane| &lane.bookings);
        bookings.take_while(move |b| b.start < end).filter(move |b| b.end > start)
    }

    /// A timeline whose surgery 0 is `owner`, with the time that is free from `now` on once
    /// those who `yield` are gone.
    pub fn timeline(
        &self,
        owner: usize,
        now: Minute,
        yields: impl Fn(usize) -> bool,
    ) -> Option<Timeline> {
        let mut surgery = self.instance.surgeries[owner].clone();
        surgery.release = surgery.release.max(now);
        // Looking for more units than there are would go on until the end of time.
        let lacks_units = |need: &Need| {
            let Pool { lanes, capacity } = &self.pools[need.pool];
            let at_once = |n: &&Need| (n.pool, n.first) == (need.pool, need.first);
            surgery.needs.iter().filter(at_once).count() > lanes.len() * capacity
        };
        if surgery.needs.iter().any(lacks_units) {
            return None;
        }
        let mut used: Vec<usize> = Vec::new();
        for need in &mut surgery.needs {
            need.pool = used.iter().position(|&pool| pool == need.pool).unwrap_or_else(|| {
                used.push(need.pool);
                used.len() - 1
            });
        }
        let stays = |booking: &&Booking| booking.end > surgery.release && !yields(booking.owner);
        let free = |&index: &usize| {
            let Pool { lanes, capacity } = &self.pools[index];
            let taken: Vec<Vec<Span>> = match &lanes[..] {
                [lane] => pack(lane.bookings.iter().filter(stays), *capacity),
                _ => lanes.iter().map(|l| merge(l.bookings.iter().filter(stays))).collect(),
            };
            subtract(&self.instance.pools[index], &taken, surgery.release)
        };
        let pools = used.iter().map(free).collect();
        let instance = Instance::new(pools, vec![surgery], self.instance.max_wait, (0, 0)).ok()?;
        Some(Timeline::new(Arc::new(instance), self.isa))
    }
}

fn merge<'a>(bookings: impl Iterator<Item = &'a Booking>) -> Vec<Span> {
    let mut spans = Vec::new();
    bookings.for_each(|booking| extend(&mut spans, booking));
    spans
}

fn extend(spans: &mut Vec<Span>, booking: &Booking) {
    match spans.last_mut() {
        Some(last) if booking.start <= last.1 => last.1 = last.1.max(booking.end),
        _ => spans.push((booking.start, booking.end)),
    }
}

/// Gives each booking the unit that was freed last. That leaves one unit free throughout any span
/// in which they are never all in use.
fn pack<'a>(bookings: impl Iterator<Item = &'a Booking>, capacity: usize) -> Vec<Vec<Span>> {
    let mut units: Vec<Vec<Span>> = Vec::new();
    let end = |spans: &Vec<Span>| spans.last().map_or(Minute::MIN, |span| span.1);
    for booking in bookings {
        if units.len() < capacity && units.iter().all(|spans| end(spans) > booking.start) {
            units.push(Vec::new());
        }
        let distance = |end: Minute| (end > booking.start, end.abs_diff(booking.start));
        if let Some(spans) = units.iter_mut().min_by_key(|spans| distance(end(spans))) {
            extend(spans, booking);
        }
    }
    units
}

/// What is left of `windows` after `from`, without the spans that are `taken` on each unit.
fn subtract(windows: &[Window], taken: &[Vec<Span>], from: Minute) -> Vec<Window> {
    let mut free = Vec::with_capacity(windows.len());
    for window in windows.iter().filter(|window| window.closes > from) {
        let spans = taken.get(window.unit as usize).map_or(&[][..], Vec::as_slice);
        let mut opens = window.opens;
        let later = &spans[spans.partition_point(|span| span.1 <= opens)..];
        for &(start, end) in later.iter().take_while(|span| span.0 < window.closes) {
            if start > opens {
                free.push(Window { opens, closes: start, ..*window });
            }
            opens = end;
        }
        if opens < window.closes {
            free.push(Window { opens, ..*window });
        }
    }
    free
}
