//! The stretches of time that are free for a case's needs.

use super::Plan;
use super::problem::Span;
use super::rules::{capacity, window};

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
        let Some(spare) = resource.units.checked_sub(case.terms[need].units) else {
            return Vec::new();
        };
        let mut free = Vec::new();
        let open = window::open_after(
            resource,
            &case.surgery.needs[need],
            case.terms[need].overtime,
            times.0,
        );
        for (window, ends) in open.take_while(|(window, _)| window.opens < times.1) {
            let (mut opens, closes) = (window.opens.max(times.0), ends.min(times.1));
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
}
