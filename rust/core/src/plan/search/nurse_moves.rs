//! Moves that give a bay another nurse, in one shift or on a run of days.

use std::ops::Range;

use super::chain::Chain;
use crate::plan::model::bays::Patient;

impl Chain {
    /// It is judged before anything changes, so it needs no way back.
    #[inline(always)]
    pub(super) fn change_nurse(&mut self) {
        let shift = self.draw_shift();
        let duty = self.draw_duty(shift);
        if self.plan.handover_cost(self.plan.handover(shift, duty)) <= self.allowance {
            self.plan.change_nurse(shift, duty);
        }
    }

    /// Two bays exchange their nurses. Likewise.
    #[inline(always)]
    pub(super) fn exchange_nurses(&mut self) {
        let shift = self.draw_shift();
        let other = self.draw_other_bay(shift);
        let handover = self.plan.handover(shift, self.plan.bays.duties[other]);
        if handover.from != handover.to
            && self.plan.exchange_cost(handover, other) <= self.allowance
        {
            self.plan.change_nurse(shift, handover.to);
            self.plan.change_nurse(other, handover.from);
        }
    }

    /// Another nurse takes over all the days in a row that one has a bay, as far as the roster
    /// allows, and perhaps gives a bay in `exchange`. Shift by shift, the patients would first have
    /// to meet one nurse more.
    pub(super) fn change_nurse_for_days(&mut self, exchange: bool) -> Option<()> {
        let shift = self.draw_shift();
        let other = exchange.then(|| self.draw_other_bay(shift));
        let duty = match other {
            Some(other) => self.plan.bays.duties[other],
            None => self.draw_duty(shift),
        };
        let (plan, bays) = (&self.plan, &self.plan.problem.bays);
        let nurse_of = |shift: usize| plan.duty(plan.bays.duties[shift]).nurse;
        let (leaving, coming) = (nurse_of(shift), plan.duty(duty).nurse);
        (leaving != coming).then_some(())?;
        let own = &bays.roster.bay_shifts[shift];
        let ward = &bays.roster.wards[bays.all[own.bay as usize].ward];
        let (today, step) = (own.day, ward.shifts as isize);
        let on = |shift: usize, day: i32| shift.wrapping_add_signed((day - today) as isize * step);
        let duty_on = |day: i32| {
            (nurse_of(on(shift, day)) == leaving).then_some(())?;
            let duty = match other {
                Some(other) => plan.bays.duties[on(other, day)],
                None => bays.roster.duty_of(coming, on(shift, day))?,
            };
            (plan.duty(duty).nurse == coming).then_some((day, duty))
        };
        let mut run: smallvec::SmallVec<[_; 8]> = (today..ward.days).map_while(duty_on).collect();
        run.extend((0..today).rev().map_while(duty_on));
        (run.len() > 1).then_some(())?;
        let before = self.plan.cost_of_bays();
        for (day, duty) in run {
            if let Some(other) = other {
                self.plan.set_nurse(on(other, day), self.plan.bays.duties[on(shift, day)]);
            }
            self.plan.set_nurse(on(shift, day), duty);
        }
        self.estimate += self.plan.cost_of_bays() - before;
        Some(())
    }

    /// Two bays of the ward of `patient` exchange their nurses on those `days` when both are empty.
    pub(super) fn exchange_idle_nurses(
        &mut self,
        patient: &Patient,
        bays: [u8; 2],
        days: Range<i32>,
    ) {
        let roster = &self.plan.problem.bays.roster;
        let (shifts, end) = (roster.wards[patient.ward].shifts, roster.wards[patient.ward].days);
        let [first, second] =
            bays.map(|bay| roster.first_shifts[patient.first_bay + usize::from(bay)]);
        for day in days.start..days.end.min(end) {
            let occupied = self.plan.bays.occupied(patient, day);
            if self.plan.bays.has_nurses() && bays.iter().all(|bay| occupied >> bay & 1 == 0) {
                for shift in day as usize * shifts..(day as usize + 1) * shifts {
                    let duties = [first, second].map(|own| self.plan.bays.duties[own + shift]);
                    self.plan.set_nurse(first + shift, duties[1]);
                    self.plan.set_nurse(second + shift, duties[0]);
                }
            }
        }
    }

    #[inline(always)]
    fn draw_shift(&mut self) -> usize {
        self.rng.u32(..self.plan.bays.duties.len() as u32) as usize
    }

    #[inline(always)]
    fn draw_duty(&mut self, shift: usize) -> u32 {
        self.rng.u32(self.plan.problem.bays.roster.bay_shifts[shift].duties.clone())
    }

    /// The same shift of any bay of the same ward.
    #[inline(always)]
    fn draw_other_bay(&mut self, shift: usize) -> usize {
        let bays = &self.plan.problem.bays;
        let own = bays.roster.bay_shifts[shift].bay as usize;
        let all = &bays.wards[bays.all[own].ward].bays;
        let other = self.rng.u32(all.start as u32..all.end as u32) as usize;
        bays.roster.first_shifts[other] + shift - bays.roster.first_shifts[own]
    }
}
