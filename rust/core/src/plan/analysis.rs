//! Questions about a plan as it stands: what a move would do, where a case could go, why it cannot.

use smallvec::SmallVec;

use super::Plan;
use super::feature::Conflict;
use super::ledger::ByGoal;
use super::slots::{Keeping, NOBODY_YIELDS, Slot, Yields};
use super::state::bookings::spans_over;
use crate::placement::Placement;
use crate::{FOREVER, Minute, Span};

/// Whose bookings count.
#[derive(Clone, Copy)]
pub enum Beside {
    Nobody,
    /// Those of the fixed cases, and of all that are not far behind the one in question.
    NotFarBehind,
    All,
}

impl Plan {
    /// The operating minutes that are left out, and the minutes past due times.
    pub fn shortfall(&self) -> (i64, i64) {
        let (mut unscheduled, mut late) = (0, 0);
        for (case, placement) in self.problem.cases.iter().zip(&self.placements) {
            match placement {
                Some(place) => {
                    late += i64::from((case.operation(&place.starts).1 - case.surgery.due).max(0))
                }
                None => {
                    unscheduled += i64::from(case.surgery.operating_minutes);
                    late += i64::from(case.surgery.late_if_left_out);
                }
            }
        }
        (unscheduled, late)
    }

    /// By how much each goal's cost would change, and which rules `case` would break, if it were
    /// at `placement`. The plan stays as it is.
    pub fn try_move(
        &mut self,
        case: usize,
        placement: Option<Placement>,
    ) -> (ByGoal, Vec<Conflict>) {
        let (mark, before) = (self.mark(), self.costs());
        self.set(case, placement);
        let outcome = (self.costs_since(&before), self.conflicts(case));
        self.rewind(mark);
        outcome
    }

    /// By how much the cost would change if `case` were at `placement`.
    pub(super) fn price_move(&mut self, case: usize, placement: Placement) -> f64 {
        let (mark, before) = (self.mark(), self.cost());
        self.set(case, Some(placement));
        let change = self.cost() - before;
        self.rewind(mark);
        change
    }

    /// The cheapest place for `case` in `session` that moves nobody else, with the change in cost.
    pub(super) fn best_in(&mut self, case: usize, session: usize) -> Option<(f64, Placement)> {
        let places = self.places_in(case, session, NOBODY_YIELDS).into_iter();
        let priced = places.map(|place| (self.price_move(case, place.clone()), place));
        priced.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The places for `case` in `session` that are worth pricing: the earliest, and those just
    /// before and after its surgeon's other operations of that day.
    pub(super) fn places_in(
        &self,
        case: usize,
        session: usize,
        yields: Yields,
    ) -> SmallVec<[Placement; 3]> {
        let (own, slot) = (&self.problem.cases[case], self.slot(case, session));
        let mut places: SmallVec<_> = self.find(case, slot, yields).into_iter().collect();
        let Some(surgeon) = places.first().and_then(|place| own.surgeon_at(place)) else {
            return places;
        };
        let slot = Slot { surgeon: Some(surgeon as u32), ..slot };
        let day = self.operations_on(surgeon, self.sessions.all[session].day).iter();
        let mut others = day.filter(|o| o.case as usize != case && !yields(o.case as usize));
        let Some(first) = others.next() else { return places };
        let last = others.next_back().unwrap_or(first);
        for start in [first.start - self.sessions.demands[case].minutes, last.end] {
            let earliest = start - own.lead();
            if places.last().is_some_and(|latest| latest.starts[0] < earliest) {
                places.extend(self.find(case, Slot { earliest, ..slot }, yields));
            }
        }
        places
    }

    /// Whether there are times from `since` on at which `case` has all that `keeping` asks for.
    pub fn lines_up(&self, case: usize, keeping: Keeping, since: Minute, beside: Beside) -> bool {
        let slot = Slot { earliest: since.clamp(0, FOREVER), ..Slot::ANY };
        self.earliest_keeping(case, slot, keeping, &self.counting(case, beside)).is_some()
    }

    fn counting(&self, case: usize, beside: Beside) -> impl Fn(u32) -> bool {
        let yields = self.far_behind(case);
        move |other| match beside {
            Beside::Nobody => false,
            Beside::NotFarBehind => self.staying(case, &yields)(other),
            Beside::All => true,
        }
    }

    /// Of the stretches from `since` on in which all of `needs` of `case` are free together: the
    /// length of the longest, and the end of the last that is long enough for the first need.
    pub fn free_together(
        &self,
        case: usize,
        needs: &[usize],
        since: Minute,
        beside: Beside,
    ) -> (Minute, Option<Minute>) {
        let (all, mut together) =
            (&self.problem.cases[case].surgery.needs, vec![(since.clamp(0, FOREVER), FOREVER)]);
        let counts = &self.counting(case, beside);
        for &need in needs {
            let within = |&times: &Span| {
                let resources = self.problem.candidates(all[need].pool);
                resources.flat_map(move |r| self.free_spans(case, need, r, times, counts))
            };
            together = together.iter().flat_map(within).collect();
            // Each choice of people would otherwise multiply the same stretches.
            together.sort_unstable();
            together.dedup();
        }
        let length = needs.first().map_or(0, |&need| all[need].length());
        let long_enough = together.iter().filter(|(start, end)| end - start >= length);
        (
            together.iter().map(|(start, end)| end - start).max().unwrap_or(0),
            long_enough.map(|span| span.1).max(),
        )
    }

    /// The parts of the windows of `resource` that reach into `times` and have units enough left
    /// for need `need` of `case`, in the order of time.
    fn free_spans(
        &self,
        case: usize,
        need: usize,
        resource: usize,
        times: Span,
        stays: &dyn Fn(u32) -> bool,
    ) -> Vec<Span> {
        let (case, bookings) = (&self.problem.cases[case], &self.bookings[resource]);
        let resource = &self.problem.resources[resource];
        let Some(spare) = resource.units.checked_sub(case.terms[need].units) else {
            return Vec::new();
        };
        let mut free = Vec::new();
        let open =
            resource.open_after(&case.surgery.needs[need], case.terms[need].overtime, times.0);
        for (window, ends) in open.take_while(|(window, _)| window.opens < times.1) {
            let (mut opens, closes) = (window.opens.max(times.0), ends.min(times.1));
            let staying = bookings.during((opens, closes)).filter(|booking| stays(booking.case));
            for (start, end) in spans_over(staying, spare).into_iter().chain([(closes, closes)]) {
                if start > opens {
                    free.push((opens, start));
                }
                opens = end;
            }
        }
        free
    }
}
