//! Gives times, beds and all the rest to the lists that a drafted move has changed.

use super::assignment::Place;
use super::chain::Chain;
use super::draws::Cases;
use crate::plan::slots::Slot;

impl Chain {
    /// Each case takes its earliest time in its session, in the order of its list. One that finds
    /// none is left out. None as soon as that makes the move dearer than `allowance`.
    pub(super) fn time_lists(&mut self, allowance: f64) -> Option<()> {
        let cost = self.plan.cost();
        self.plan.put_off_pricing_lists();
        let timed = self.give_times(allowance);
        self.plan.price_lists();
        timed?;
        // Expected overtime is estimated only roughly.
        let error = if self.plan.problem.lists.tails.is_some() {
            self.sessions.overtime_price
        } else {
            0.0
        };
        if self.plan.cost() - cost + self.assignment.surcharged
            > self.assignment.estimate + error + 1e-6
        {
            for index in 0..self.assignment.touched.len() {
                let cases = self.present(self.assignment.touched[index]);
                cases.into_iter().rev().for_each(|case| self.close_up(case));
            }
        }
        Some(())
    }

    #[inline]
    fn give_times(&mut self, allowance: f64) -> Option<()> {
        let mut to_time = smallvec::SmallVec::<[(usize, usize); 32]>::new();
        let anew = self.rng.u8(..8) == 0;
        for index in 0..self.assignment.touched.len() {
            let session = self.assignment.touched[index];
            let (mut wanted, present) = (self.movable(session), self.present(session));
            // Those at the head of a list that has not changed there keep their times.
            let kept = if anew {
                0
            } else {
                let is_same = |(a, b): &(&usize, &usize)| {
                    a == b && self.assignment.has_surgeon_of(&self.plan, **a)
                };
                wanted.iter().zip(&present).take_while(is_same).count()
            };
            present[kept..].iter().for_each(|&case| self.plan.set(case, None));
            to_time.extend(wanted.drain(kept..).map(|case| (case, session)));
        }
        if self.plan.problem.has_followers {
            // A case can get its time only when the one that it comes after has.
            to_time.sort_by_key(|&(_, session)| session);
        }
        for &(case, session) in &to_time {
            let surgeon =
                self.assignment.surgeon(case).map(|own| self.sessions.surgeons[own] as u32);
            let slot = Slot { surgeon, ..self.sessions.slot(case, session) };
            let placement = self.plan.find(case, slot, |_| false);
            if placement.is_none() {
                self.assignment.set(case, Place::Waiting, 0);
                (self.assignment.estimate <= allowance).then_some(())?;
            }
            self.plan.set(case, placement);
        }
        Some(())
    }

    fn movable(&self, session: usize) -> Cases {
        let list = self.assignment.list(session).iter().map(|&case| case as usize);
        list.filter(|&case| !self.plan.fixed[case]).collect()
    }

    /// The cases that the plan has in `session` and that may move, in the order of time.
    fn present(&self, session: usize) -> Cases {
        let (plan, session) = (&self.plan, &self.sessions.all[session]);
        let operations = plan.state.lists[session.room].starting(session.starts.clone()).iter();
        let firsts = operations.filter(|operation| {
            let (index, case) =
                (operation.case as usize, &plan.problem.cases[operation.case as usize]);
            let is_first = || {
                plan.placement(index)
                    .is_some_and(|p| case.operation(&p.starts).0 == operation.start)
            };
            !plan.fixed[index] && (case.operations.len() == 1 || is_first())
        });
        firsts.map(|operation| operation.case as usize).collect()
    }

    /// Puts a case off, if that is cheaper, so that its surgeon's next operation follows at once.
    fn close_up(&mut self, case: usize) {
        let (plan, own) = (&self.plan, &self.plan.problem.cases[case]);
        let later = plan.placement(case).and_then(|placement| {
            let surgeon = own.surgeon_at(placement)?;
            let start = own.operation(&placement.starts).0;
            let day = plan.operations_on(surgeon, plan.problem.days.of(start));
            let pair = day.windows(2).find(|pair| pair[0].start == start)?;
            let idle = Some(pair[0].idle_until(&pair[1])).filter(|&idle| idle > 0)?;
            let (admission, theatre) =
                (start + idle - own.lead(), placement.units[own.operations[0].need]);
            plan.earliest(
                case,
                Slot {
                    earliest: admission,
                    latest: admission,
                    theatre: Some(theatre),
                    surgeon: Some(surgeon as u32),
                },
                |_| false,
            )
        });
        if let Some(later) = later {
            let (mark, before) = (self.plan.mark(), self.plan.cost());
            self.plan.set(case, Some(later));
            if self.plan.cost() > before {
                self.plan.rewind(mark);
            }
        }
    }
}
