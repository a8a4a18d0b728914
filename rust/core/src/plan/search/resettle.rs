//! The second half of a move: places for the cases that it displaced, and cases for its holes.

use super::chain::{Cases, Chain, Opening};
use super::draws::near;
use crate::Minute;

/// How many displaced cases of one move may displace others in turn.
const LONGEST_CHAIN: usize = 3;
/// Each of them draws this many sessions to choose from.
const SESSIONS_TO_FORCE: usize = 8;
/// A hole is offered to this many waiting cases of each group.
const CASES_TO_FILL: usize = 6;
/// The chances of passing over the best session, and the best case, so that moves vary.
const SKIP_SESSION: f64 = 0.05;
const SKIP_CASE: f64 = 0.15;
/// What filling a free minute gains as a rule, and at most, in shares of its price.
const USUAL_FILL: f64 = 0.9;
const BEST_FILL: f64 = 1.1;

impl Chain {
    /// Gives each displaced case its best place near `session`, and then fills the holes.
    pub(super) fn resettle(&mut self, mut displaced: Cases, session: usize) -> Option<()> {
        let (mut groups, mut chain) = (Cases::new(), LONGEST_CHAIN);
        while !displaced.is_empty() {
            let cost = |&index: &usize| self.left_out_cost(displaced[index]);
            let dearest = (0..displaced.len()).max_by(|a, b| cost(a).total_cmp(&cost(b)))?;
            let case = displaced.swap_remove(dearest);
            groups.push(self.plan.sessions.demands[case].group as usize);
            if let Some(opening) = self.best_opening(case, session) {
                self.put(case, opening);
            } else if chain > 0
                && let Some(session) = self.session_to_force(case, session)
            {
                chain -= 1;
                self.force_in(case, session, &mut displaced)?;
            }
        }
        let mut hope: f64 = self.plan.touched.iter().map(|&session| self.hope(session)).sum();
        for index in 0..self.plan.touched.len() {
            (self.estimate - hope <= self.allowance).then_some(())?;
            let session = self.plan.touched[index];
            hope -= self.hope(session);
            self.fill(session, &groups);
        }
        self.drafted().any(|(case, before)| self.plan.lists.listings[case] != before).then_some(())
    }

    /// The cheapest one with room for a waiting case, if that beats leaving it out.
    #[inline]
    fn best_opening(&mut self, case: usize, around: usize) -> Option<Opening> {
        let (mut best, mut least) = (None, self.left_out_cost(case));
        for &session in near(&self.plan.sessions.group_of(case).options, around) {
            if let Some(opening) = self.fitting(case, session as usize) {
                if self.own_cost(case, opening.session) >= least + self.guide.scale {
                    break;
                }
                let cost = self.listed_cost(case, opening.session, opening.surgeon);
                if cost < least && self.rng.f64() > SKIP_SESSION {
                    (best, least) = (Some(opening), cost);
                }
            }
        }
        best
    }

    /// A full session in which a waiting case is worth clearly more than the minutes that it takes.
    fn session_to_force(&mut self, case: usize, around: usize) -> Option<usize> {
        let options = near(&self.plan.sessions.group_of(case).options, around);
        let (mut best, mut least) = (None, self.left_out_cost(case) - self.guide.scale);
        for _ in 0..SESSIONS_TO_FORCE {
            let session = *self.rng.choice(options)? as usize;
            if let Some(cost) =
                self.price_to_enter(case, session, least).filter(|_| session != around)
            {
                (best, least) = (Some(session), cost);
            }
        }
        best
    }

    /// The most minutes that one more case may take of `session`, if any case is that short.
    #[inline]
    fn usable(&self, session: usize) -> Option<Minute> {
        let surgeon =
            self.plan.lists.cases[session].first().and_then(|&case| self.surgeon_of(case));
        let space = self.opening_for(surgeon, session)?.space;
        Some(space.most_minutes()).filter(|&left| left >= self.guide.shortest)
    }

    /// The most that filling `session` is likely to gain.
    #[inline]
    fn hope(&self, session: usize) -> f64 {
        let minutes = self.usable(session).unwrap_or(0);
        BEST_FILL * self.guide.bound.minute_prices[session] * f64::from(minutes)
    }

    /// Adds waiting cases of the groups that are on the list, and of `others`, while any is a gain.
    pub(super) fn fill(&mut self, session: usize, others: &[usize]) {
        let (mut rng, price) = (self.rng.fork(), self.guide.bound.minute_prices[session]);
        while self.usable(session).is_some() {
            let (plan, sessions) = (&self.plan, &*self.plan.sessions);
            let (mut best, mut most) = (None, f64::NEG_INFINITY);
            for group in self.groups_for(session, others) {
                let mut waiting = plan.lists.waiting_in(sessions, group).peekable();
                let Some(opening) = waiting.peek().and_then(|&first| self.opening(first, session))
                else {
                    continue;
                };
                let (list, surgeon) = sessions.groups[group].shortest;
                if opening.space.most_minutes() < list || opening.space.surgeon < surgeon {
                    continue;
                }
                let fitting = waiting.filter(|&case| {
                    plan.fits(case, session, opening.space)
                        && self.is_ours[case]
                        && self.is_open(case, session)
                });
                for case in fitting.take(CASES_TO_FILL) {
                    let gain =
                        self.left_out_cost(case) - self.listed_cost(case, session, opening.surgeon);
                    // What is left of the session is worth its price only if a case can use it.
                    let rest = opening.space.most_minutes() - sessions.demands[case].minutes;
                    let rest = if rest < self.guide.shortest { 0 } else { rest };
                    let worth = gain + USUAL_FILL * price * f64::from(rest);
                    if gain > 0.0 && worth > most && rng.f64() > SKIP_CASE {
                        (best, most) = (Some((case, opening)), worth);
                    }
                }
            }
            let Some((case, opening)) = best else { return };
            self.put(case, opening);
        }
    }

    /// The groups on the list of `session`, and those of `others` to which it is open. A surgeon
    /// who is there can also take their own cases, and any that have a choice.
    #[inline]
    fn groups_for(&self, session: usize, others: &[usize]) -> Cases {
        let (sessions, list) = (&*self.plan.sessions, &self.plan.lists.cases[session]);
        let mut groups = Cases::new();
        for group in list.iter().map(|&case| sessions.demands[case as usize].group as usize) {
            if !groups.contains(&group) {
                groups.push(group);
            }
        }
        let surgeons =
            list.iter().filter_map(|&case| sessions.groups_of.get(self.surgeon_of(case)?));
        for &group in others.iter().chain(surgeons.flatten()) {
            if !groups.contains(&group) && sessions.groups[group].has_option(session) {
                groups.push(group);
            }
        }
        groups
    }
}
