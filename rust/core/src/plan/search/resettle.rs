//! The second half of a move: places for the cases that it displaced, and cases for its holes.

use super::chain::Chain;
use super::draws::{Cases, near};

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
    pub(super) fn resettle(
        &mut self,
        mut displaced: Cases,
        session: usize,
        allowance: f64,
    ) -> Option<()> {
        let mut groups = Cases::new();
        let mut chain = LONGEST_CHAIN;
        while !displaced.is_empty() {
            let cost = |&index: &usize| self.assignment.left_out_cost(displaced[index]);
            let dearest = (0..displaced.len()).max_by(|a, b| cost(a).total_cmp(&cost(b)))?;
            let case = displaced.swap_remove(dearest);
            groups.push(self.sessions.demands[case].group as usize);
            if let Some(session) = self.best_session(case, session) {
                self.put(case, session);
            } else if let Some(session) = self.session_to_force(case, session).filter(|_| chain > 0)
            {
                chain -= 1;
                self.force_in(case, session, &mut displaced)?;
            }
        }
        let mut hope: f64 = self.assignment.touched.iter().map(|&session| self.hope(session)).sum();
        for index in 0..self.assignment.touched.len() {
            (self.assignment.estimate - hope <= allowance).then_some(())?;
            let session = self.assignment.touched[index];
            hope -= self.hope(session);
            self.fill(session, &groups);
        }
        self.assignment.has_changed().then_some(())
    }

    /// The cheapest session with room for a waiting case, if that beats leaving it out.
    #[inline]
    fn best_session(&mut self, case: usize, around: usize) -> Option<usize> {
        let demand = &self.sessions.demands[case];
        let (mut best, mut least) = (None, self.assignment.left_out_cost(case));
        for &session in near(&self.sessions.group_of(case).options, around) {
            let session = session as usize;
            if self.assignment.bookable(session) >= demand.minutes
                && self.is_open[session]
                && demand.fits(self.assignment.space(case, session))
                && self.assignment.may_enter(case, session)
                && let Some((overtime, _)) = self.assignment.outcome(case, session)
            {
                let cost = self.sessions.least_cost(demand, self.sessions.all[session].day)
                    + self.assignment.surgeon_cost(case, session)
                    + overtime;
                if cost < least && self.rng.f64() > SKIP_SESSION {
                    (best, least) = (Some(session), cost);
                }
            }
        }
        best
    }

    /// A full session in which a waiting case is worth clearly more than the minutes that it takes.
    fn session_to_force(&mut self, case: usize, around: usize) -> Option<usize> {
        let options = near(&self.sessions.group_of(case).options, around);
        let (mut best, mut least) = (None, self.assignment.left_out_cost(case) - self.scale);
        for _ in 0..SESSIONS_TO_FORCE {
            let session = *self.rng.choice(options)? as usize;
            let cost =
                self.priced_cost(case, session) + self.assignment.surgeon_cost(case, session);
            if cost < least && session != around && self.may_enter(case, session) {
                (best, least) = (Some(session), cost);
            }
        }
        best
    }

    /// The most that filling `session` is likely to gain.
    #[inline]
    fn hope(&self, session: usize) -> f64 {
        let free = self.assignment.left(session);
        if free < self.shortest {
            0.0
        } else {
            BEST_FILL * self.minute_prices[session] * f64::from(free)
        }
    }

    /// Adds waiting cases of the groups that are on the list, and of `others`, while any is a gain.
    fn fill(&mut self, session: usize, others: &[usize]) {
        let (day, price) = (self.sessions.all[session].day, self.minute_prices[session]);
        while self.assignment.left(session) >= self.shortest {
            let mut groups = Cases::new();
            for &case in self.assignment.list(session) {
                let group = self.sessions.demands[case as usize].group as usize;
                if !groups.contains(&group) {
                    groups.push(group);
                }
            }
            let mut others = Cases::from_slice(others);
            if !self.sessions.groups_of.is_empty() {
                // A surgeon who is there can take their own cases, and any that have a choice.
                let list = self.assignment.list(session).iter();
                let mut surgeons: Cases =
                    list.filter_map(|&c| self.assignment.surgeon(c as usize)).collect();
                surgeons.dedup();
                surgeons
                    .iter()
                    .for_each(|&own| others.extend_from_slice(&self.sessions.groups_of[own]));
            }
            for group in others {
                let options = &self.sessions.groups[group].options;
                if !groups.contains(&group) && options.binary_search(&(session as u32)).is_ok() {
                    groups.push(group);
                }
            }
            let outlook = self.assignment.limiting_outlook(session);
            let (mut best, mut most) = (None, f64::NEG_INFINITY);
            for group in groups {
                let mut waiting = self.assignment.waiting_in(group).peekable();
                let Some(&first) = waiting.peek() else { continue };
                if !self.assignment.surgeon_may_enter(first, session) {
                    continue;
                }
                let space = self.assignment.space(first, session);
                let surgeon_cost = self.assignment.surgeon_cost(first, session);
                let demands = waiting.map(|case| (case, &self.sessions.demands[case]));
                let fitting = demands.filter(|&(case, demand)| {
                    outlook.is_none_or(|outlook| outlook.may_take(demand))
                        && demand.fits(space)
                        && demand.first_day <= day
                        && self.assignment.may_follow(case, session)
                });
                let judged = fitting.filter_map(|(case, demand)| {
                    Some((case, demand, self.assignment.outcome(case, session)?))
                });
                for (case, demand, (overtime, rest)) in judged.take(CASES_TO_FILL) {
                    let gain = self.assignment.left_out_cost(case)
                        - self.sessions.least_cost(demand, day)
                        - surgeon_cost
                        - overtime;
                    // What is left of the session is worth its price only if a case can use it.
                    let worth = gain
                        + if rest < self.shortest {
                            0.0
                        } else {
                            USUAL_FILL * price * f64::from(rest)
                        };
                    if gain > 0.0 && worth > most && self.rng.f64() > SKIP_CASE {
                        (best, most) = (Some(case), worth);
                    }
                }
            }
            let Some(case) = best else { return };
            self.put(case, session);
        }
    }
}
