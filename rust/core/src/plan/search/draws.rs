//! Draws the cases and sessions of a move, more often those that promise a gain.

use smallvec::SmallVec;

use super::assignment::Place;
use super::chain::Chain;

pub type Cases = SmallVec<[usize; 16]>;

/// A case looks for another place among this many sessions, around the one that it had.
const NEAR: usize = 64;
/// A pair that looks too dear by this share of a usual move is still tried; by twice that, half
/// as often, and so on.
const DOUBT: f64 = 0.1;

impl Chain {
    /// A pair that is promising at the prices that the bound puts on each session's minutes.
    pub(super) fn draw_case_and_session(&mut self, allowance: f64) -> Option<(usize, usize)> {
        for _ in 0..32 {
            let case = *self.rng.choice(&self.cases)? as usize;
            let now = match self.assignment.place(case) {
                Place::In(session) => self.priced_cost(case, session as usize),
                _ => self.assignment.left_out_cost(case),
            };
            let Some(session) = self.draw_session(case) else { continue };
            let cost =
                self.priced_cost(case, session) + self.assignment.surgeon_cost(case, session);
            let doubt = DOUBT * self.scale / (self.rng.f64() + 0.01);
            if cost - now < allowance + doubt && self.may_enter(case, session) {
                return Some((case, session));
            }
        }
        None
    }

    pub(super) fn draw_scheduled(&mut self) -> Option<usize> {
        let mut drawn = (0..8).map_while(|_| self.rng.choice(&self.cases));
        drawn
            .find(|&&case| self.assignment.place(case as usize) != Place::Waiting)
            .map(|&case| case as usize)
    }

    /// Any of its sessions; on a long horizon, mostly one near its own.
    #[inline]
    pub(super) fn draw_session(&mut self, case: usize) -> Option<usize> {
        let options = &self.sessions.group_of(case).options[..];
        let options = match self.assignment.place(case) {
            Place::In(own) if self.rng.u8(..4) > 0 => near(options, own as usize),
            _ => options,
        };
        self.rng.choice(options).map(|&session| session as usize)
    }

    /// One of the cases of `session` that may move, more likely one that is worth little.
    #[inline]
    pub(super) fn draw_member(&mut self, session: usize) -> Option<usize> {
        let list = self.assignment.list(session).iter().map(|&case| case as usize);
        let movable: Cases = list.filter(|&case| !self.plan.fixed[case]).collect();
        let (a, b) = (*self.rng.choice(&movable)?, *self.rng.choice(&movable)?);
        let density = |case: usize| self.sessions.demands[case].density();
        Some(if density(b) < density(a) { b } else { a })
    }

    pub(super) fn may_enter(&self, case: usize, session: usize) -> bool {
        self.is_open[session]
            && self.assignment.place(case) != Place::In(session as u32)
            && self.assignment.may_enter(case, session)
    }

    #[inline]
    pub(super) fn priced_cost(&self, case: usize, session: usize) -> f64 {
        let demand = &self.sessions.demands[case];
        let minutes = self.minute_prices[session] * f64::from(demand.minutes);
        self.sessions.least_cost(demand, self.sessions.all[session].day) + minutes
    }
}

/// The `NEAR` of `options` that lie around `session`.
#[inline]
pub fn near(options: &[u32], session: usize) -> &[u32] {
    if options.len() <= NEAR {
        return options;
    }
    let middle = options.partition_point(|&option| (option as usize) < session);
    &options[middle.saturating_sub(NEAR / 2).min(options.len() - NEAR)..][..NEAR]
}
