//! Ruin and recreate on the plan itself. It sees what the assignment cannot: who holds the beds
//! and the equipment that a case lacks.

use super::assignment::Place;
use super::chain::Chain;
use super::draws::{Cases, near};
use crate::plan::slots::lot;

const MOST_REMOVED: usize = 5;
/// A hole is offered to this many waiting cases.
const OFFERS: usize = 3;

/// The chance of passing over a session, so that moves vary.
const SKIP_SESSION: f64 = 0.03;

impl Chain {
    pub(super) fn ruin_and_recreate(&mut self, allowance: f64) -> Option<()> {
        let (mut removed, session) =
            if self.rng.bool() { self.push_in(allowance)? } else { self.ruin()? };
        self.rng.shuffle(&mut removed);
        if self.rng.bool() {
            removed.sort_by(|&a, &b| {
                self.sessions.demands[b].density().total_cmp(&self.sessions.demands[a].density())
            });
        }
        for &case in &removed {
            self.insert(case, session);
        }
        for index in 0..self.assignment.touched.len() {
            let session = self.assignment.touched[index];
            let list = self.assignment.list(session).iter().map(|&case| case as usize);
            let members: Cases = list.chain(removed.iter().copied()).collect();
            let group = self.sessions.demands[*self.rng.choice(&members)?].group as usize;
            let waiting = self.assignment.waiting_in(group);
            let fitting = waiting.filter(|&case| self.assignment.fits(case, session));
            for case in fitting.take(OFFERS).collect::<Cases>() {
                self.insert(case, session);
            }
        }
        Some(())
    }

    /// Puts a case into a session as if some of the others were not there, and takes out those
    /// who are in its way.
    fn push_in(&mut self, allowance: f64) -> Option<(Cases, usize)> {
        let (case, session) = self.draw_case_and_session(allowance)?;
        let (seed, chance) = (self.rng.u64(..), 1 << self.rng.u8(5..=8));
        let mut slot = self.sessions.slot(case, session);
        if let Some(other) = self.rng.choice(self.assignment.list(session)) {
            let other = *other as usize;
            let start =
                self.plan.problem.cases[other].operation(&self.plan.placement(other)?.starts).0;
            slot.earliest = start - self.plan.problem.cases[case].lead();
        }
        let place = self
            .plan
            .find(case, slot, |other| lot(other, seed) < chance && !self.plan.fixed[other])?;
        let removed = self.plan.make_room(case, place, |other| Some(lot(other, seed)))?;
        removed.iter().chain([&case]).for_each(|&case| self.assignment.follow(&self.plan, case));
        Some((removed.into(), session))
    }

    /// Takes out a few cases from the sessions around that of one.
    fn ruin(&mut self) -> Option<(Cases, usize)> {
        let mut case = self.draw_scheduled()?;
        let options = &self.sessions.group_of(case).options;
        let centre = match self.assignment.place(case) {
            Place::In(session) => session as usize,
            _ => *options.last()? as usize,
        };
        let (mut removed, reach) = (Cases::new(), 1 << self.rng.u8(..5));
        for _ in 0..self.rng.usize(1..=MOST_REMOVED) {
            if !self.plan.fixed[case] && !removed.contains(&case) {
                self.plan.set(case, None);
                self.assignment.follow(&self.plan, case);
                removed.push(case);
            }
            let session = self.rng.usize(
                centre.saturating_sub(reach)..self.sessions.all.len().min(centre + reach + 1),
            );
            let member =
                self.rng.choice(self.assignment.list(session)).filter(|_| self.is_open[session]);
            case = member.map_or(case, |&member| member as usize);
        }
        Some((removed, centre))
    }

    /// Gives a waiting case its best place near `around`, if that beats leaving it out.
    fn insert(&mut self, case: usize, around: usize) {
        let (sessions, demand) = (&*self.sessions, &self.sessions.demands[case]);
        let (mut best, mut least) =
            (None, self.assignment.left_out_cost(case) - demand.left_out_cost);
        for &session in near(&sessions.group_of(case).options, around) {
            let (session, own) = (session as usize, &sessions.all[session as usize]);
            let change = sessions.least_cost(demand, own.day) - demand.left_out_cost;
            if change >= least {
                break;
            }
            let overhang = own.closes + own.overtime - own.starts.end;
            let is_promising = self.is_open[session]
                && own.day >= demand.first_day
                && self.assignment.free[session] + overhang >= demand.minutes
                && change + self.assignment.surgeon_cost(case, session) < least;
            if is_promising
                && self.rng.f64() > SKIP_SESSION
                && let Some((change, place)) = self.plan.best_in(sessions, case, session)
                && change < least
            {
                (best, least) = (Some(place), change);
            }
        }
        if best.is_some() {
            self.plan.set(case, best);
            self.assignment.follow(&self.plan, case);
        }
    }
}
