//! The stretches of time that are free for a case's needs.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Plan;
use super::problem::Span;
use super::rules::{capacity, window};
use super::slots::Slot;
use crate::Minute;
use crate::instance::{Instance, Need, Window};
use crate::placement::Placement;
use crate::placement::kernel::Isa;
use crate::placement::timeline::Timeline;

impl Plan {
    /// The parts of the windows of `resource` that reach into `times` and have units enough left
    /// for need `need` of `case`, in the order of time.
    pub(super) fn free_spans(
        &self,
        case: usize,
        need: usize,
        resource: usize,
        times: Span,
        stays: &dyn Fn(u32) -> bool,
    ) -> Vec<Span> {
        let (case, bookings) = (&self.problem.cases[case], &self.state.bookings[resource]);
        let resource = &self.problem.resources[resource];
        let Some(spare) = resource.units.checked_sub(case.units_wanted[need]) else {
            return Vec::new();
        };
        let mut free = Vec::new();
        let open = window::open_after(resource, &case.surgery.needs[need], times.0);
        for window in open.take_while(|window| window.opens < times.1) {
            let (mut opens, closes) = (window.opens.max(times.0), window.closes.min(times.1));
            let staying = bookings.during((opens, closes)).filter(|booking| stays(booking.case));
            for (start, end) in
                capacity::spans_over(staying, spare).into_iter().chain([(closes, closes)])
            {
                if start > opens {
                    free.push((opens, start));
                }
                opens = end;
            }
        }
        free
    }

    /// For the rare case whose steps compete for rooms. The decoder's timeline tries each choice
    /// of them, so it is given the free time.
    #[cold]
    pub(super) fn earliest_on_timeline(
        &self,
        index: usize,
        slot: Slot,
        stays: &dyn Fn(u32) -> bool,
    ) -> Option<Placement> {
        let (problem, case) = (&self.problem, &self.problem.cases[index]);
        // This is much quicker, and mostly fails when the whole search would.
        let earliest = self.line_up(index, slot, |_| true, stays)?.starts[0];
        let mut surgery = case.surgery.clone();
        let waits = (surgery.offsets.len() as Minute).saturating_mul(problem.max_wait);
        let longest = surgery.needs.iter().map(|need| need.end).max()?.saturating_add(waits);
        let times = (earliest, slot.latest.saturating_add(longest));
        // For each free stretch of a pool's unit, the needs that may use it.
        let mut users = BTreeMap::<(usize, u32, Span), Vec<usize>>::new();
        for (number, need) in case.surgery.needs.iter().enumerate() {
            // Free time already allows for all the units that a step takes, so only rooms compete.
            let shares = |other: &Need| problem.is_room(need) && other.pool == need.pool;
            let pool = case.surgery.needs.iter().position(shares).unwrap_or(number);
            (surgery.needs[number].pool, surgery.needs[number].classes) = (pool, Vec::new());
            let only = slot.theatre.filter(|_| number == case.operations[0].need);
            let units = (0..).zip(problem.resources_of(need.pool));
            for (unit, resource) in units.filter(|(unit, _)| only.is_none_or(|own| own == *unit)) {
                for span in self.free_spans(index, number, resource, times, stays) {
                    users.entry((pool, unit, span)).or_default().push(number);
                }
            }
        }
        let (mut pools, mut classes) = (vec![Vec::new(); surgery.needs.len()], BTreeMap::new());
        for ((pool, unit, (opens, closes)), needs) in users {
            let next = classes.len();
            let class = *classes.entry(needs.clone()).or_insert(next);
            pools[pool].push(Window { opens, closes, unit, class: class as u32 });
            for need in needs {
                let words = &mut surgery.needs[need].classes;
                words.resize(words.len().max(class / 32 + 1), 0);
                words[class / 32] |= 1 << (class % 32);
            }
        }
        let instance = Instance::new(pools, vec![surgery], problem.max_wait, (0, 0)).ok()?;
        let mut timeline = Timeline::new(Arc::new(instance), Isa::available()[0]);
        timeline.place_between(0, earliest, slot.latest).map(|_| timeline.placement(0))
    }
}
