//! Ruin and recreate on the times. It sees what the lists cannot: who holds the beds and the
//! equipment that a case lacks.

use super::chain::{Cases, Chain};
use super::draws::near;
use crate::plan::slots::lot;

const MOST_REMOVED: usize = 5;
/// A hole is offered to this many waiting cases.
const OFFERS: usize = 3;
/// The chance of passing over a session, so that moves vary.
const SKIP_SESSION: f64 = 0.03;

impl Chain {
    pub(super) fn ruin_and_recreate(&mut self) -> Option<()> {
        let (mut removed, session) = if self.rng.bool() { self.push_in()? } else { self.ruin()? };
        let sessions = self.plan.sessions.clone();
        self.rng.shuffle(&mut removed);
        if self.rng.bool() {
            let density = |case: usize| sessions.demands[case].density();
            removed.sort_by(|&a, &b| density(b).total_cmp(&density(a)));
        }
        for &case in &removed {
            self.insert(case, session);
        }
        for index in 0..self.plan.touched.len() {
            let session = self.plan.touched[index];
            let list = self.plan.lists.cases[session].iter().map(|&case| case as usize);
            let members: Cases = list.chain(removed.iter().copied()).collect();
            let group = sessions.demands[*self.rng.choice(&members)?].group as usize;
            let waiting = self.plan.lists.waiting_in(&sessions, group);
            let fitting =
                waiting.filter(|&case| self.is_ours[case] && self.fitting(case, session).is_some());
            for case in fitting.take(OFFERS).collect::<Cases>() {
                self.insert(case, session);
            }
        }
        Some(())
    }

    /// Puts a case into a session as if some of the others were not there, and takes out those
    /// who are in its way.
    fn push_in(&mut self) -> Option<(Cases, usize)> {
        let (case, session) = self.draw_case_and_session()?;
        let (seed, chance) = (self.rng.u64(..), 1 << self.rng.u8(5..=8));
        let (cases, mut slot) = (&self.plan.problem.cases, self.plan.slot(case, session));
        if let Some(&other) = self.rng.choice(&self.plan.lists.cases[session]) {
            let starts = &self.plan.placement(other as usize)?.starts;
            slot.earliest = cases[other as usize].operation(starts).0 - cases[case].lead();
        }
        let reluctance = |other: usize| self.is_ours[other].then(|| lot(other, seed));
        let place = self
            .plan
            .find(case, slot, &|other| reluctance(other).is_some_and(|own| own < chance))?;
        Some((self.plan.make_room(case, place, &reluctance)?.into(), session))
    }

    /// Takes out a few cases from the sessions around that of one.
    fn ruin(&mut self) -> Option<(Cases, usize)> {
        let mut case = self.draw_scheduled()?;
        let last_option = || Some(*self.plan.sessions.group_of(case).options.last()? as usize);
        let centre = self.plan.session_of(case).or_else(last_option)?;
        let (mut removed, reach) = (Cases::new(), 1 << self.rng.u8(..5));
        let around =
            centre.saturating_sub(reach)..self.plan.sessions.all.len().min(centre + reach + 1);
        for _ in 0..self.rng.usize(1..=MOST_REMOVED) {
            if self.is_ours[case] && !removed.contains(&case) {
                self.plan.set(case, None);
                removed.push(case);
            }
            let list = &self.plan.lists.cases[self.rng.usize(around.clone())];
            case = self.rng.choice(list).map_or(case, |&member| member as usize);
        }
        Some((removed, centre))
    }

    /// Gives a waiting case its best place near `around`, if that beats leaving it out.
    fn insert(&mut self, case: usize, around: usize) {
        let sessions = self.plan.sessions.clone();
        let (demand, group) = (&sessions.demands[case], sessions.group_of(case));
        let (mut best, mut least) = (None, self.surcharges[case]);
        for &session in near(&group.options, around) {
            let (session, own) = (session as usize, &sessions.all[session as usize]);
            let change = self.own_cost(case, session) - demand.left_out_cost;
            if change >= least {
                break;
            }
            // Unlike a draft, this can use the hours after midnight.
            let minutes = own.minutes + own.closes + own.overtime - own.starts.end;
            let is_promising = minutes - self.plan.lists.booked[session] >= demand.minutes
                && self.is_open(case, session)
                && self.plan.allows(case, session)
                && self.plan.lacking(case, own.day).is_none()
                && change + self.plan.surgeon_cost(group.surgeon, session) < least;
            if is_promising
                && self.rng.f64() > SKIP_SESSION
                && let Some((change, place)) = self.plan.best_in(case, session)
                && change < least
            {
                (best, least) = (Some(place), change);
            }
        }
        if best.is_some() {
            self.plan.set(case, best);
        }
    }
}
