//! Places surgeries one after another, each at its earliest feasible time.

mod no_fit_cache;
mod packed;
mod self_conflicts;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::Minute;
use crate::instance::{Instance, Surgery, Window};
use crate::placement::Placement;
use crate::placement::gaps::{Gaps, Lookup, Spot};
use crate::placement::kernel::{Isa, Kernel, Task};
use crate::placement::shifts::Shifts;
use no_fit_cache::{Member, NoFitCache};
use packed::{Header, Packed};

/// The times of a placed surgery that its cost depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub operation_end: Minute,
    pub discharge: Minute,
}

/// The state of a timeline, to rewind to. The default is the empty timeline.
#[derive(Clone, Copy, Default)]
pub struct Checkpoint(pub(crate) usize);

#[derive(Clone)]
pub struct Timeline {
    instance: Arc<Instance>,
    isa: Isa,
    packed: Arc<Packed>,
    bookings: FreeTime,
}

/// What placing changes, apart from the instance so that both can be borrowed at once.
#[derive(Clone)]
struct FreeTime {
    gaps: Gaps,
    no_fit_cache: NoFitCache,
    shifts: Shifts,
    spots: Vec<Spot>,
    units: Vec<u32>,
}

impl Timeline {
    pub fn new(instance: Arc<Instance>, isa: Isa) -> Self {
        let most_needs = instance.surgeries.iter().map(|s| s.needs.len()).max().unwrap_or(0);
        let packed = Arc::new(Packed::new(&instance));
        let bookings = FreeTime {
            gaps: Gaps::new(&instance),
            no_fit_cache: NoFitCache::new(packed.members.iter().flatten().copied()),
            shifts: Shifts::new(instance.max_wait),
            spots: vec![Spot::default(); most_needs],
            units: vec![0; most_needs],
        };
        Self { packed, instance, isa, bookings }
    }

    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    pub fn mark(&self) -> Checkpoint {
        Checkpoint(self.bookings.gaps.mark())
    }

    /// By pool, the gaps that are left and long enough for some surgery.
    pub fn free(&self) -> Vec<Vec<Window>> {
        self.bookings.gaps.free()
    }

    /// Undoes every placement since `mark`.
    pub fn rewind(&mut self, mark: Checkpoint) {
        self.bookings.gaps.rewind(mark.0);
        self.bookings.no_fit_cache.rewind(mark.0);
    }

    /// Books `surgery` as early as it fits. If it never does, books nothing.
    #[inline]
    pub fn place(&mut self, surgery: usize) -> Option<Outcome> {
        self.place_from(surgery, 0)
    }

    /// As `place`, admitting the patient no earlier than `earliest`.
    #[inline]
    pub fn place_from(&mut self, surgery: usize, earliest: Minute) -> Option<Outcome> {
        let (header, bookings) = (&self.packed.headers[surgery], &mut self.bookings);
        let member = self.packed.members.get(surgery).and_then(Option::as_ref);
        let (lookups, surgery) = (self.packed.lookups(header), &self.instance.surgeries[surgery]);
        let admission = earliest.min(crate::FOREVER).max(header.release);
        if header.has_self_conflicts {
            bookings.shifts.reset(surgery.offsets.len(), admission);
            let max_wait = self.instance.max_wait;
            self.isa.run(self_conflicts::PlaceClashing { bookings, surgery, lookups, max_wait })?;
        } else {
            let place = PlaceTask { bookings, surgery, header, lookups, admission };
            match member {
                None => self.isa.run(place)?,
                Some(&member) => self.isa.run(PlaceMember(place, member))?,
            }
        }
        Some(self.bookings.outcome(header))
    }

    /// As `place`, with its first need on the unit of `room` if that can take it.
    pub fn place_in(&mut self, surgery: usize, room: Option<u32>) -> Option<Outcome> {
        let header = &self.packed.headers[surgery];
        if let Some(room) = room.filter(|_| !header.has_self_conflicts) {
            let (bookings, lookups) = (&mut self.bookings, self.packed.lookups(header));
            let (surgery, admission) = (&self.instance.surgeries[surgery], header.release);
            let place = PlaceTask { bookings, surgery, header, lookups, admission };
            if self.isa.run(PlaceInRoom(place, room)).is_some() {
                return Some(self.bookings.outcome(header));
            }
        }
        self.place(surgery)
    }

    /// Where and when `surgery` went. It must be the last one that was placed.
    pub fn placement(&self, surgery: usize) -> Placement {
        let (surgery, shifts) = (&self.instance.surgeries[surgery], &self.bookings.shifts);
        let steps = surgery.offsets.iter().enumerate();
        Placement {
            bay: None,
            starts: steps.map(|(step, offset)| shifts.get(step) + offset).collect(),
            units: self.bookings.units[..surgery.needs.len()].into(),
        }
    }
}

impl FreeTime {
    #[inline(always)]
    fn outcome(&self, header: &Header) -> Outcome {
        let shift = |step: u8| self.shifts.get(step.into());
        Outcome {
            operation_end: shift(header.operation_step) + header.operation_end,
            discharge: shift(header.last_step) + header.stay,
        }
    }

    /// Raises the shifts until each need, taken alone, has a gap. The first `settled` have one.
    /// That of the first need must be in `room`, if there is one.
    #[inline(always)]
    fn settle<K: Kernel>(
        &mut self,
        kernel: K,
        surgery: &Surgery,
        lookups: &[Lookup],
        settled: usize,
        room: Option<u32>,
    ) -> Option<()> {
        let Self { gaps, shifts, spots, .. } = self;
        let spots = &mut spots[..lookups.len()];
        shifts.settle(
            lookups.len(),
            settled,
            Minute::MAX,
            #[inline(always)]
            |shifts, index| {
                let lookup = &lookups[index];
                let (start, end) = span(shifts, lookup);
                let found;
                (found, spots[index]) = match room {
                    Some(unit) if index == 0 => {
                        gaps.find_on(unit, &surgery.needs[0], start, end)?
                    }
                    _ => gaps.look_up(kernel, lookup, || &surgery.needs[index], start, end)?,
                };
                Some((lookup.first.into(), start - lookup.start, found - lookup.start))
            },
        )
    }

    /// As `settle`, for the needs that `member` shares with its group, and before any other raise.
    #[inline(always)]
    fn settle_shared<K: Kernel>(
        &mut self,
        kernel: K,
        surgery: &Surgery,
        lookups: &[Lookup],
        member: Member,
    ) -> Option<()> {
        let Self { gaps, no_fit_cache, shifts, spots, .. } = self;
        let (began, hopeless) = (span(shifts, &lookups[0]).0, member.from..no_fit_cache.of(member));
        let (mut start, mut index) = (began, 0);
        while index < usize::from(member.needs) {
            let lookup = &lookups[index];
            let found;
            let end = start + lookup.end - lookup.start;
            (found, spots[index]) =
                gaps.look_up(kernel, lookup, || &surgery.needs[index], start, end)?;
            (start, index) = match hopeless.contains(&found) {
                true => (hopeless.end, 0),
                false if index > 0 && found > start => (found, 0),
                false => (found, index + 1),
            };
        }
        if began <= member.from {
            no_fit_cache.learn(member, start, gaps.mark());
        }
        shifts.raise(lookups[0].first.into(), start - lookups[0].start);
        Some(())
    }
}

#[inline(always)]
fn span(shifts: &Shifts, lookup: &Lookup) -> (Minute, Minute) {
    (shifts.get(lookup.first.into()) + lookup.start, shifts.get(lookup.last.into()) + lookup.end)
}

struct PlaceTask<'a> {
    bookings: &'a mut FreeTime,
    surgery: &'a Surgery,
    header: &'a Header,
    lookups: &'a [Lookup],
    admission: Minute,
}

impl Task for PlaceTask<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<K: Kernel>(mut self, kernel: K) -> Option<()> {
        self.admit();
        self.finish(kernel, 0, None)
    }
}

/// A task of its own, so that short lists do not pay for it.
struct PlaceMember<'a>(PlaceTask<'a>, Member);

impl Task for PlaceMember<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Option<()> {
        let Self(mut place, member) = self;
        place.admit();
        place.bookings.settle_shared(kernel, place.surgery, place.lookups, member)?;
        place.finish(kernel, member.needs.into(), None)
    }
}

struct PlaceInRoom<'a>(PlaceTask<'a>, u32);

impl Task for PlaceInRoom<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Option<()> {
        let Self(mut place, room) = self;
        place.admit();
        place.finish(kernel, 0, Some(room))
    }
}

impl PlaceTask<'_> {
    #[inline(always)]
    fn admit(&mut self) {
        self.bookings.shifts.reset(usize::from(self.header.last_step) + 1, self.admission);
    }

    /// Settles all needs but the first `settled`, and books them all.
    #[inline(always)]
    fn finish<K: Kernel>(self, kernel: K, settled: usize, room: Option<u32>) -> Option<()> {
        self.bookings.settle(kernel, self.surgery, self.lookups, settled, room)?;
        let FreeTime { gaps, shifts, spots, units, .. } = self.bookings;
        for ((lookup, &spot), unit) in self.lookups.iter().zip(&*spots).zip(units) {
            let (start, end) = span(shifts, lookup);
            *unit = gaps.book(spot, start, end);
        }
        Some(())
    }
}
