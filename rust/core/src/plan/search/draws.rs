//! Draws the cases and sessions of a move, more often those that promise a gain.

use super::chain::{Cases, Chain};

/// A case looks for another place among this many sessions, around the one that it had.
const NEAR: usize = 64;
/// A pair that looks too dear by this share of a usual move is still tried; by twice that, half
/// as often, and so on.
const DOUBT: f64 = 0.1;
/// One who takes from a capacity is looked for on this many lists, of so many days up to its own.
const LISTS_TO_ASK: usize = 16;
const DAYS_TO_ASK: i32 = 4;

impl Chain {
    /// A pair that is promising at the prices of the bound.
    pub(super) fn draw_case_and_session(&mut self) -> Option<(usize, usize)> {
        for _ in 0..32 {
            let case = self.draw_case()?;
            let now = match self.plan.session_of(case) {
                Some(session) => self.priced_cost(case, session),
                None => self.left_out_cost(case),
            };
            let Some(session) = self.draw_session(case) else { continue };
            let doubt = DOUBT * self.guide.scale / (self.rng.f64() + 0.01);
            let allowance = self.allowance * self.heats[case];
            if self.price_to_enter(case, session, now + allowance + doubt).is_some() {
                self.allowance = allowance;
                return Some((case, session));
            }
        }
        None
    }

    /// What `case` would cost at the bound's prices in another `session`, if it could be there and
    /// that is below `most`.
    #[inline(always)]
    pub(super) fn price_to_enter(&self, case: usize, session: usize, most: f64) -> Option<f64> {
        let cost = Some(self.priced_cost(case, session)).filter(|&cost| cost < most)?;
        let may_enter = self.is_open(case, session)
            && self.plan.session_of(case) != Some(session)
            && self.plan.allows(case, session);
        let opening = may_enter.then(|| self.opening(case, session))??;
        Some(cost + self.plan.surgeon_cost(opening.surgeon, session)).filter(|&cost| cost < most)
    }

    #[inline(always)]
    pub(super) fn draw_case(&mut self) -> Option<usize> {
        self.rng.choice(&self.cases).map(|&case| case as usize)
    }

    pub(super) fn draw_scheduled(&mut self) -> Option<usize> {
        let drawn = (0..8).map_while(|_| self.rng.choice(&self.cases));
        drawn.map(|&case| case as usize).find(|&case| self.plan.lists.listings[case].is_some())
    }

    /// Any of its sessions; on a long horizon, mostly one near its own.
    #[inline]
    pub(super) fn draw_session(&mut self, case: usize) -> Option<usize> {
        let options = &self.plan.sessions.group_of(case).options[..];
        let options = match self.plan.session_of(case) {
            Some(own) if self.rng.u8(..4) > 0 => near(options, own),
            _ => options,
        };
        self.rng.choice(options).map(|&session| session as usize)
    }

    /// One of the cases of `session` that may move, more likely one that is worth little.
    #[inline]
    pub(super) fn draw_member(&mut self, session: usize) -> Option<usize> {
        let movable = self.movable(session);
        let (a, b) = (*self.rng.choice(&movable)?, *self.rng.choice(&movable)?);
        let density = |case: usize| self.plan.sessions.demands[case].density();
        Some(if density(b) < density(a) { b } else { a })
    }

    /// A case that may move and takes from this `cell` of the capacities; if it can be, in `session`.
    pub(super) fn draw_taker(&mut self, cell: usize, mut session: usize) -> Option<usize> {
        let (sessions, capacities) = (&self.plan.sessions, &self.plan.capacities);
        let day = capacities.day_of(cell);
        for _ in 0..LISTS_TO_ASK {
            let mut takers = self.movable(session);
            let own_day = sessions.all[session].day;
            takers.retain(|case| capacities.runs(*case, own_day).any(|own| own.0.contains(&cell)));
            if let Some(case) = self.rng.choice(takers).filter(|&case| self.is_ours[case]) {
                return Some(case);
            }
            let first = day - self.rng.i32(0..=DAYS_TO_ASK);
            session = self.rng.choice(sessions.on(first..day + 1)).unwrap_or(session);
        }
        None
    }

    /// In the order of their list.
    #[inline]
    pub(super) fn movable(&self, session: usize) -> Cases {
        let list = self.plan.lists.cases[session].iter().map(|&case| case as usize);
        list.filter(|&case| !self.plan.fixed[case]).collect()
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
