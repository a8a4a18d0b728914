//! Bays for the cases that a draft has moved, and moves between bays.

use smallvec::SmallVec;

use super::chain::{Cases, Chain};
use crate::plan::model::bays::{BayPlace, BaySet, Patient, members};

/// A patient who finds no free bay may displace so many from one.
const MOST_DISPLACED: usize = 2;
/// Those may displace others in turn, up to this depth, and with so many tries in one move. Once
/// there are nurses, a patient who moves loses those who fit, and long chains no longer pay.
const DEPTH: u32 = 2;
const DEPTH_WITH_NURSES: u32 = 1;
const TRIES: u32 = 6;
/// The choice among free bays varies by this share of a usual move, and an empty night costs as much.
const NOISE: f64 = 0.1;
/// Two bays exchange at most so many patients.
const MOST_EXCHANGED: usize = 16;

type Displaced = SmallVec<[usize; 4]>;

impl Chain {
    /// Gives a bay to each case that the draft has put on another day, and adds what that costs to
    /// the estimate. None as soon as one finds none, or the move is dearer than its allowance.
    #[inline]
    pub(super) fn give_bays(&mut self) -> Option<()> {
        if self.plan.bays.places.is_empty() {
            return Some(());
        }
        let mut cases = Cases::new();
        for &(case, ..) in &self.plan.relisted {
            let has_moved = self.plan.bays.places[case].map(|own| own.day) != self.day_of(case);
            if has_moved && self.plan.problem.bays.patient(case).is_some() && !cases.contains(&case)
            {
                cases.push(case);
            }
        }
        let (before, has_nurses) = (self.plan.cost_of_bays(), self.plan.bays.has_nurses());
        for &case in &cases {
            if has_nurses && !self.plan.problem.has_times_of_day {
                // The draft went by what the nursing was likely to cost. Now it is known.
                let likely = |day: Option<i32>| {
                    day.map_or(0.0, |day| self.plan.likely_nursing_cost(case, day))
                };
                self.estimate += likely(self.plan.bays.places[case].map(|own| own.day))
                    - likely(self.day_of(case));
            }
            self.plan.set_bay(case, None);
        }
        // Long stays are the hardest to fit.
        cases.sort_unstable_by_key(|&case| self.patient(case).map(|own| -own.nights));
        let (depth, mut tries) = (if has_nurses { DEPTH_WITH_NURSES } else { DEPTH }, TRIES);
        self.most_for_bays = before + self.allowance - self.estimate;
        for case in cases {
            if let Some(day) = self.day_of(case) {
                self.find_bay(case, day, case, depth, &mut tries)?;
            }
        }
        self.estimate += self.plan.cost_of_bays() - before;
        (self.estimate <= self.allowance).then_some(())
    }

    /// Gives a bay to each case of a list that is drafted from scratch, the densest first. One that
    /// finds none goes back to waiting.
    pub(super) fn give_bays_to_list(&mut self, session: usize) {
        let (mut cases, day) = (self.movable(session), self.plan.sessions.all[session].day);
        cases.retain(|case| self.patient(*case).is_some());
        let density = |case: usize| self.plan.sessions.demands[case].density();
        cases.sort_by(|&a, &b| density(b).total_cmp(&density(a)));
        self.most_for_bays = f64::INFINITY;
        for case in cases {
            if self.find_bay(case, day, case, DEPTH, &mut { TRIES }).is_none() {
                self.lift(case);
            }
        }
    }

    /// Gives `case` its best free bay. Failing that, it displaces others but not `staying`, who do
    /// the same up to `depth`. Each displacement uses up one of the `tries`.
    fn find_bay(
        &mut self,
        case: usize,
        day: i32,
        staying: usize,
        depth: u32,
        tries: &mut u32,
    ) -> Option<()> {
        let patient = self.plan.problem.bays.patient(case)?;
        let (free, suitable) = (self.plan.bays.free(patient, day), patient.suitable);
        if free != 0 {
            let (noise, has_nurses) = (self.guide.ward_scale * NOISE, self.plan.bays.has_nurses());
            let empty = if has_nurses { 0.0 } else { noise };
            let bay = self.plan.best_bay(case, (free, day), empty, || noise * self.rng.f64())?;
            return self.take_bay(case, BayPlace { bay, day });
        }
        (depth > 0 && suitable != 0).then_some(())?;
        let later = BaySet::MAX << self.rng.u32(..=suitable.ilog2());
        for bay in members(suitable & later).chain(members(suitable & !later)) {
            (*tries > 0).then_some(())?;
            let place = BayPlace { bay, day };
            let Some(others) = self.in_the_way(case, place, MOST_DISPLACED) else { continue };
            let has_no_other = |&other: &usize| self.free_bays(other) & !(1 << bay) == 0;
            if others.contains(&staying) || (depth == 1 && others.iter().any(has_no_other)) {
                continue;
            }
            *tries -= 1;
            let mark = self.plan.moved_bays.len();
            if self.displace_from_bay(case, place, &others, depth - 1, tries).is_some() {
                return Some(());
            }
            self.plan.rewind_bays(mark);
        }
        None
    }

    #[inline]
    fn displace_from_bay(
        &mut self,
        case: usize,
        place: BayPlace,
        others: &[usize],
        depth: u32,
        tries: &mut u32,
    ) -> Option<()> {
        others.iter().for_each(|&other| self.plan.set_bay(other, None));
        self.plan.set_bay(case, None);
        self.take_bay(case, place)?;
        others
            .iter()
            .try_for_each(|&other| self.find_bay(other, self.day_of(other)?, case, depth, tries))
    }

    /// Puts a case that has no bay at `place`, unless that makes the move too dear. No further
    /// patient can make it cheaper.
    #[inline(always)]
    fn take_bay(&mut self, case: usize, place: BayPlace) -> Option<()> {
        let cost = self.plan.cost_of_bays() + self.plan.bay_cost(case, place);
        (cost <= self.most_for_bays).then(|| self.plan.set_bay(case, Some(place)))
    }

    /// Some who would have to leave so that `case` could be at `place`. None if that takes more
    /// than `most`, or one who may not move.
    #[inline]
    fn in_the_way(&mut self, case: usize, place: BayPlace, most: usize) -> Option<Displaced> {
        let (bays, mut found) = (&self.plan.problem.bays, Displaced::new());
        let patient = bays.patient(case)?;
        for night in patient.nights(place.day) {
            if self.plan.bays.closed(patient, night) >> place.bay & 1 == 0 {
                continue;
            }
            let (present, mut staying) = (self.plan.bays.patients(patient.bay(place), night), 0);
            for &other in present {
                if found.contains(&(other as usize)) {
                } else if bays.may_share(patient, other) {
                    staying += 1;
                } else {
                    found.push(other as usize);
                }
            }
            if staying >= bays.all[patient.bay(place)].beds {
                (staying == present.len()).then_some(())?;
                found.push(*self.rng.choice(present)? as usize);
            }
            (found.len() <= most).then_some(())?;
        }
        found.iter().all(|&other| self.may_change_bay(other)).then_some(found)
    }

    /// Puts a patient into another bay. Those who are in the way take their best free ones.
    pub(super) fn change_bay(&mut self) -> Option<()> {
        let (case, own, bay) = self.draw_patient_and_bay()?;
        let (place, before) = (BayPlace { bay, ..own }, self.plan.cost_of_bays());
        let others = self.in_the_way(case, place, MOST_DISPLACED + 1)?;
        let has_none = |&other: &usize| {
            self.free_bays(other) & !(1 << bay) == 0 && !self.could_replace(other, case, own)
        };
        (!others.iter().any(has_none)).then_some(())?;
        self.most_for_bays = before + self.allowance;
        self.displace_from_bay(case, place, &others, 0, &mut 0)?;
        self.estimate += self.plan.cost_of_bays() - before;
        Some(())
    }

    /// Whether `other` could have the bay of `place`, once `case` has left it.
    #[inline]
    fn could_replace(&self, other: usize, case: usize, place: BayPlace) -> bool {
        self.patient(other).zip(self.day_of(other)).is_some_and(|(patient, day)| {
            let place = BayPlace { day, ..place };
            patient.suitable >> place.bay & 1 == 1
                && self
                    .plan
                    .bays
                    .would_take(&self.plan.problem.bays, patient, place, |own| own as usize != case)
        })
    }

    /// Two bays exchange all patients who come within some days. Where that empties both, their
    /// nurses go with them.
    pub(super) fn exchange_bays(&mut self) -> Option<()> {
        let (case, own, other) = self.draw_patient_and_bay()?;
        let (problem, before) = (self.plan.problem.clone(), self.plan.cost_of_bays());
        let patient = problem.bays.patient(case)?;
        let first = patient.nights(own.day).start;
        let length = 1 << self.rng.u8(..5);
        let (mut nights, mut moves) = (
            first..first + self.rng.i32(length..2 * length),
            SmallVec::<[_; MOST_EXCHANGED]>::new(),
        );
        let mut last = first;
        for night in nights.clone() {
            for (from, bay) in [(own.bay, other), (other, own.bay)] {
                for &index in self.plan.bays.patients(patient.first_bay + usize::from(from), night)
                {
                    let (index, coming) = (index as usize, problem.bays.patient(index as usize)?);
                    let day = self.plan.bays.places[index]?.day;
                    if coming.nights(day).start == night && self.may_change_bay(index) {
                        (coming.suitable >> bay & 1 == 1 && moves.len() < MOST_EXCHANGED)
                            .then_some(())?;
                        moves.push((index, BayPlace { bay, day }));
                        last = last.max(coming.nights(day).end);
                    }
                }
            }
        }
        nights.end = last;
        let stays = |index: u32| moves.iter().all(|own| own.0 != index as usize);
        let may_fit = |&(index, place): &(usize, BayPlace)| {
            problem
                .bays
                .patient(index)
                .is_some_and(|own| self.plan.bays.would_take(&problem.bays, own, place, stays))
        };
        moves.iter().all(may_fit).then_some(())?;
        moves.iter().for_each(|&(index, _)| self.plan.set_bay(index, None));
        self.exchange_idle_nurses(patient, [own.bay, other], nights);
        self.most_for_bays = before + self.allowance;
        for (index, place) in moves {
            (self.free_bays(index) >> place.bay & 1 == 1).then_some(())?;
            self.take_bay(index, place)?;
        }
        self.estimate += self.plan.cost_of_bays() - before;
        Some(())
    }

    /// A case that may change its bay, with its place and another bay that suits it.
    #[inline(always)]
    fn draw_patient_and_bay(&mut self) -> Option<(usize, BayPlace, u8)> {
        let case = self.draw_case()?;
        let (own, suitable) = (self.plan.bays.places[case]?, self.patient(case)?.suitable);
        let bay = self.rng.u8(..=suitable.checked_ilog2()? as u8);
        (bay != own.bay && suitable >> bay & 1 == 1 && self.may_change_bay(case))
            .then_some((case, own, bay))
    }

    /// Those that could take `case` on the day of its list, beside the one that it has.
    #[inline(always)]
    fn free_bays(&self, case: usize) -> BaySet {
        self.patient(case)
            .zip(self.day_of(case))
            .map_or(0, |(own, day)| self.plan.bays.free(own, day))
    }

    #[inline(always)]
    fn may_change_bay(&self, patient: usize) -> bool {
        self.is_ours.get(patient) == Some(&true)
            && self.plan.session_of(patient).is_some_and(|session| self.is_open(patient, session))
    }

    #[inline(always)]
    fn patient(&self, case: usize) -> Option<&Patient> {
        self.plan.problem.bays.patient(case)
    }
}
