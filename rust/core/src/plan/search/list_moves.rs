//! Moves between lists, drafted on the assignment: put a case on a list, exchange two surgeons'
//! lists, or change the order of one.

use super::assignment::Place;
use super::chain::Chain;
use super::draws::Cases;

/// The chance that a case first takes out all that one surgeon has on its new list.
const REPLACE_SURGEON: f64 = 0.15;

impl Chain {
    /// Puts a case on another list. Those who no longer fit go elsewhere, and holes are filled.
    pub(super) fn move_case(&mut self, allowance: f64) -> Option<()> {
        let (case, session) = self.draw_case_and_session(allowance)?;
        let mut displaced = Cases::new();
        if self.rng.f64() < REPLACE_SURGEON {
            self.clear_surgeon(session, &mut displaced);
        }
        self.force_in(case, session, &mut displaced)?;
        self.resettle(displaced, session, allowance)
    }

    /// Exchanges all that one surgeon has on a list with all that one has on another.
    pub(super) fn exchange_surgeons(&mut self, allowance: f64) -> Option<()> {
        let case = self.draw_scheduled()?;
        let Place::In(first) = self.assignment.place(case) else { return None };
        let (first, second) = (first as usize, self.draw_session(case)?);
        (first != second && self.is_open[second]).then_some(())?;
        let (mut going, mut coming, mut displaced) = (Cases::new(), Cases::new(), Cases::new());
        self.clear_surgeon_of(case, first, &mut going);
        if self.rng.bool() {
            self.clear_surgeon(second, &mut coming);
        } else {
            while self.clear_surgeon(second, &mut coming).is_some() {}
        }
        for (mut cases, session) in [(going, second), (coming, first)] {
            cases.sort_unstable_by_key(|&case| self.sessions.demands[case].rank);
            for case in cases {
                let is_option =
                    self.sessions.group_of(case).options.binary_search(&(session as u32));
                if is_option.is_ok() && self.assignment.fits(case, session) {
                    self.put(case, session);
                } else {
                    displaced.push(case);
                }
            }
        }
        self.resettle(displaced, first, allowance)
    }

    /// Moves a case, or all of its surgeon's, to another position on its list.
    pub(super) fn reorder(&mut self) -> Option<()> {
        let case = self.draw_scheduled()?;
        let place @ Place::In(session) = self.assignment.place(case) else { return None };
        let session = session as usize;
        if self.rng.bool() {
            let position = self.rng.usize(..self.assignment.list(session).len());
            self.assignment.set(case, place, position);
        } else {
            let mut cases = Cases::new();
            self.clear_surgeon_of(case, session, &mut cases);
            if self.rng.bool() {
                self.rng.shuffle(&mut cases);
            }
            if self.assignment.has_own_rules && self.rng.u8(..4) == 0 {
                // Those with a choice of surgeons come last, and may get another.
                cases.sort_by_key(|&case| self.sessions.group_of(case).surgeon.is_none());
                cases.into_iter().for_each(|case| self.put(case, session));
                return Some(());
            }
            if self.plan.problem.has_list_orders {
                cases.sort_by_key(|&case| self.plan.problem.cases[case].list_order);
            }
            let first = self.position_for(case, session);
            (first..)
                .zip(cases)
                .for_each(|(position, case)| self.assignment.set(case, place, position));
        }
        Some(())
    }

    /// Puts `case` into `session`, and takes out others until it fits.
    pub(super) fn force_in(
        &mut self,
        case: usize,
        session: usize,
        displaced: &mut Cases,
    ) -> Option<()> {
        if self.assignment.place(case) != Place::Waiting {
            self.assignment.set(case, Place::Waiting, 0);
        }
        while !self.assignment.has_space(case, session) {
            let other = self.draw_member(session)?;
            self.assignment.set(other, Place::Waiting, 0);
            displaced.push(other);
        }
        self.put(case, session);
        Some(())
    }

    #[inline]
    pub(super) fn put(&mut self, case: usize, session: usize) {
        self.assignment.choose_surgeon(case, session);
        let mut position = self.position_for(case, session);
        if self.plan.problem.has_list_orders {
            position = self.in_list_order(case, session, position);
        }
        self.assignment.set(case, Place::In(session as u32), position);
    }

    /// The position nearest to `wanted` at which the fewest pairs stand against their list order.
    fn in_list_order(&self, case: usize, session: usize, wanted: usize) -> usize {
        let order = |case: usize| self.plan.problem.cases[case].list_order;
        let (mut pairs, mut best) = (0, (0, wanted, 0));
        for (position, &other) in (1_usize..).zip(self.assignment.list(session)) {
            pairs += order(other as usize).cmp(&order(case)) as i32;
            best = best.min((pairs, position.abs_diff(wanted), position));
        }
        best.2
    }

    /// Beside the cases of the same surgeon; without any, between those of two others.
    #[inline]
    fn position_for(&mut self, case: usize, session: usize) -> usize {
        let (assignment, list) = (&self.assignment, self.assignment.list(session));
        let is_same = |case: usize, index: usize| assignment.have_one_surgeon(case, list[index]);
        if let Some(last) = (0..list.len()).rfind(|&index| is_same(case, index)) {
            let first = (0..last).find(|&index| is_same(case, index)).unwrap_or(last);
            // At the end, fewer cases need new times.
            return if self.shares_more { self.rng.usize(first..=last + 1) } else { last + 1 };
        }
        let mut position = self.rng.usize(..=list.len());
        while (1..list.len()).contains(&position) && is_same(list[position - 1] as usize, position)
        {
            position += 1;
        }
        if self.rng.bool() { position } else { [0, list.len()][self.rng.usize(..2)] }
    }

    /// Takes out the cases of one of the surgeons of `session`.
    fn clear_surgeon(&mut self, session: usize, taken: &mut Cases) -> Option<()> {
        let case = self.draw_member(session)?;
        self.clear_surgeon_of(case, session, taken);
        Some(())
    }

    fn clear_surgeon_of(&mut self, case: usize, session: usize, taken: &mut Cases) {
        let first = taken.len();
        let list = self.assignment.list(session).iter().copied();
        let own = list.filter(|&other| self.assignment.have_one_surgeon(case, other));
        taken.extend(own.map(|other| other as usize).filter(|&other| !self.plan.fixed[other]));
        taken[first..].iter().for_each(|&other| self.assignment.set(other, Place::Waiting, 0));
    }
}
