//! Places surgeries one after another, each at its earliest feasible time.
//!
//! Every step starts at a lower bound, which is raised whenever a resource is not free. Each
//! raise is forced, so the first times at which all resources fit are the earliest.

mod rivals;
mod shifts;

use std::sync::Arc;

use crate::Minute;
use crate::gaps::{Gaps, Spot};
use crate::instance::{Instance, Surgery};
use crate::kernel::{Isa, Kernel, Task};
use shifts::Shifts;

/// The times of a placed surgery that its cost depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub operation_end: Minute,
    pub discharge: Minute,
}

/// The start of each step, and the unit that serves each need.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placement {
    pub starts: Vec<Minute>,
    pub units: Vec<u32>,
}

/// The state of a timeline, to rewind to. The default is the empty timeline.
#[derive(Clone, Copy, Default)]
pub struct Mark(usize);

#[derive(Clone)]
pub struct Timeline {
    instance: Arc<Instance>,
    isa: Isa,
    /// For each surgery, whether two of its needs draw on one pool.
    has_rivals: Vec<bool>,
    bookings: Bookings,
}

/// What placing changes, apart from the instance so that both can be borrowed at once.
#[derive(Clone)]
struct Bookings {
    gaps: Gaps,
    shifts: Shifts,
    spots: Vec<Spot>,
    units: Vec<u32>,
}

impl Timeline {
    pub fn new(instance: Arc<Instance>, isa: Isa) -> Self {
        let most_needs = instance.surgeries.iter().map(|s| s.needs.len()).max().unwrap_or(0);
        let bookings = Bookings {
            gaps: Gaps::new(&instance),
            shifts: Shifts::new(instance.max_wait),
            spots: vec![Spot::default(); most_needs],
            units: vec![0; most_needs],
        };
        let has_rivals = instance.surgeries.iter().map(rivals::has_rivals).collect();
        Self { instance, isa, has_rivals, bookings }
    }

    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    pub fn mark(&self) -> Mark {
        Mark(self.bookings.gaps.mark())
    }

    /// Undoes every placement since `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        self.bookings.gaps.rewind(mark.0);
    }

    /// Books `surgery` as early as it fits. If it never does, books nothing.
    #[inline]
    pub fn place(&mut self, surgery: usize) -> Option<Outcome> {
        self.place_between(surgery, 0, Minute::MAX)
    }

    /// As `place`, admitting the patient no earlier than `earliest` and no later than `latest`.
    #[inline]
    pub fn place_between(
        &mut self,
        surgery: usize,
        earliest: Minute,
        latest: Minute,
    ) -> Option<Outcome> {
        let has_rivals = self.has_rivals[surgery];
        let (surgery, bookings) = (&self.instance.surgeries[surgery], &mut self.bookings);
        let admission = earliest.clamp(surgery.release, crate::FOREVER);
        bookings.shifts.reset(surgery.offsets.len(), admission);
        if has_rivals {
            let max_wait = self.instance.max_wait;
            self.isa.run(rivals::Place { bookings, surgery, latest, max_wait })?;
        } else {
            self.isa.run(Place { bookings, surgery, latest })?;
        }
        let ((step, duration), shifts) = (surgery.operation, &self.bookings.shifts);
        Some(Outcome {
            operation_end: shifts.get(step) + surgery.offsets[step] + duration,
            discharge: shifts.get(surgery.offsets.len() - 1) + surgery.stay,
        })
    }

    /// Where and when `surgery` went. It must be the last one that was placed.
    pub fn placement(&self, surgery: usize) -> Placement {
        let (surgery, shifts) = (&self.instance.surgeries[surgery], &self.bookings.shifts);
        let steps = surgery.offsets.iter().enumerate();
        Placement {
            starts: steps.map(|(step, offset)| shifts.get(step) + offset).collect(),
            units: self.bookings.units[..surgery.needs.len()].to_vec(),
        }
    }
}

impl Bookings {
    /// Raises the shifts until each need, taken alone, has a gap.
    #[inline(always)]
    fn settle<K: Kernel>(&mut self, kernel: K, surgery: &Surgery, latest: Minute) -> Option<()> {
        // The need that raised last fits by construction, and is not looked up again.
        let (mut index, mut raised_by) = (0, usize::MAX);
        while let Some(need) = surgery.needs.get(index) {
            let (start, end) = self.shifts.span(need);
            let (found, spot) = self.gaps.find(kernel, need, start, end)?;
            self.spots[index] = spot;
            if found > start {
                self.shifts.raise(need.first, found - need.start);
                if self.shifts.get(0) > latest {
                    return None;
                }
                (raised_by, index) = (index, 0);
            } else {
                index += 1;
            }
            index += usize::from(index == raised_by);
        }
        (self.shifts.get(0) <= latest).then_some(())
    }
}

struct Place<'a> {
    bookings: &'a mut Bookings,
    surgery: &'a Surgery,
    latest: Minute,
}

impl Task for Place<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Option<()> {
        self.bookings.settle(kernel, self.surgery, self.latest)?;
        let Bookings { gaps, shifts, spots, units } = self.bookings;
        for ((need, &spot), unit) in self.surgery.needs.iter().zip(&*spots).zip(units) {
            let (start, end) = shifts.span(need);
            *unit = gaps.book(spot, start, end);
        }
        Some(())
    }
}
