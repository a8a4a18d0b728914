//! Moves that choose a case's day, and then its cheapest list on that day. Most are given up on the
//! table of costs and the surgeon's minutes alone, before anything is drafted.

use super::chain::{Cases, Chain, Opening};
use crate::Minute;

/// One in so many moves of a single case takes it out of the plan.
const TAKING_OUT: u8 = 16;
/// So many pairs of a case and a day are drawn to find one that is promising.
const DRAWS: usize = 20;
/// One that looks too dear by up to this share of a usual move may still be tried.
const DOUBT: f64 = 0.5;
/// A move displaces at most so many cases at once, and so many of them may displace others in turn.
const MOST_DISPLACED: usize = 4;
const LONGEST_CHAIN: usize = 2;
/// Each of those draws this many days to choose from.
const DAYS_TO_FORCE: usize = 3;
/// They get this share of the first case's benefit of the doubt.
const LATER_DOUBT: f64 = 0.3;
/// One who takes from a capacity is looked for among so many cases.
const CASES_TO_ASK: usize = 40;
/// The chance of passing over the best day, so that moves vary.
const SKIP_DAY: f32 = 0.1;

impl Chain {
    /// Puts a case on a day that has room for it, or takes it out.
    pub(super) fn change_day(&mut self) -> Option<()> {
        let case = self.draw_case()?;
        let day = if self.rng.u8(..TAKING_OUT) == 0 { None } else { Some(self.draw_day(case)?) };
        let before = self.day_of(case);
        self.allowance *= self.heats[case];
        let change = self.cost_on(case, day) - self.cost_on(case, before);
        let is_promising = day != before
            && change <= self.allowance + self.guide.list_saving
            && day.is_none_or(|day| self.surgeon_has_time(case, day, 0));
        is_promising.then_some(())?;
        self.lift(case);
        self.put_on(case, day)
    }

    /// Two cases exchange their days, or one takes the day of the other, which then waits.
    pub(super) fn exchange_days(&mut self, are_alike: bool) -> Option<()> {
        let (first, sessions) = (self.draw_case()?, &*self.plan.sessions);
        let second = match are_alike {
            true => {
                sessions.ranked[self.rng.usize(sessions.group_of(first).ranks.clone())] as usize
            }
            false => self.draw_case()?,
        };
        let (own_day, other_day) = (self.day_of(first), self.day_of(second));
        (own_day != other_day && self.is_ours[second]).then_some(())?;
        self.allowance *= self.heats[first];
        let change = self.cost_on(first, other_day) - self.cost_on(first, own_day)
            + (self.cost_on(second, own_day) - self.cost_on(second, other_day));
        (change <= self.allowance + self.guide.list_saving / 2.0).then_some(())?;
        let sessions = &*self.plan.sessions;
        let is_shared = sessions.group_of(first).surgeon == sessions.group_of(second).surgeon;
        let freed = |case: usize| Minute::from(is_shared) * sessions.demands[case].surgeon_minutes;
        let have_time = other_day
            .is_none_or(|day| self.surgeon_has_time(first, day, freed(second)))
            && own_day.is_none_or(|day| self.surgeon_has_time(second, day, freed(first)));
        have_time.then_some(())?;
        self.lift(first);
        self.lift(second);
        self.put_on(first, other_day)?;
        self.put_on(second, own_day)
    }

    /// Puts a case, or else any, on a day that is promising at the bound's prices. Those that it
    /// displaces go to their best days, or displace others in turn.
    pub(super) fn displace(&mut self, case: Option<usize>) -> Option<()> {
        let doubt = self.allowance + DOUBT * self.guide.scale * self.rng.f64();
        let (case, day) = (0..DRAWS).find_map(|_| {
            let case = case.or_else(|| self.draw_case())?;
            let (day, before) = (self.draw_day(case)?, self.day_of(case));
            let change = self.priced_on(case, Some(day)) - self.priced_on(case, before);
            (Some(day) != before && change <= doubt * self.heats[case]).then_some((case, day))
        })?;
        self.allowance *= self.heats[case];
        let (mut displaced, mut links) = (Cases::new(), LONGEST_CHAIN);
        self.force_on(case, day, &mut displaced)?;
        while let Some(other) = displaced.pop() {
            if let Some(opening) = self.best_day(other) {
                self.put(other, opening);
            } else if links > 0
                && let Some(day) = self.day_to_force(other, day, doubt)
            {
                links -= 1;
                self.force_on(other, day, &mut displaced)?;
            }
        }
        Some(())
    }

    /// Puts `case` on `day`, and takes out others until it fits.
    fn force_on(&mut self, case: usize, day: i32, displaced: &mut Cases) -> Option<()> {
        self.lift(case);
        loop {
            let other = if !self.surgeon_has_time(case, day, 0) {
                self.draw_same_surgeon(case, day)?
            } else if let Some(cell) = self.plan.lacking(case, day) {
                self.draw_any_taker(cell, day)?
            } else {
                break;
            };
            self.lift(other);
            displaced.push(other);
        }
        if let Some((opening, _)) = self.cheapest_on(case, day) {
            self.put(case, opening);
        } else {
            let session = *self.rng.choice(self.guide.days.sessions(&self.plan, case, day))?;
            self.plan.allows(case, session as usize).then_some(())?;
            self.force_in(case, session as usize, displaced)?;
        }
        (displaced.len() <= MOST_DISPLACED).then_some(())
    }

    /// A case that may move and takes from `cell`, whichever day it is on. Where too few of all
    /// cases do, one from around `day`.
    #[inline]
    fn draw_any_taker(&mut self, cell: usize, day: i32) -> Option<usize> {
        for _ in 0..CASES_TO_ASK {
            let case = self.draw_case()?;
            let takes = |day| self.plan.capacities.runs(case, day).any(|run| run.0.contains(&cell));
            if self.day_of(case).is_some_and(takes) {
                return Some(case);
            }
        }
        self.draw_taker(cell, self.plan.sessions.on(day..day + 1).start)
    }

    /// A case that may move, and that the surgeon of `case` has on `day`.
    #[inline]
    fn draw_same_surgeon(&mut self, case: usize, day: i32) -> Option<usize> {
        let surgeon = self.plan.sessions.group_of(case).surgeon?;
        let &(session, count) = self.rng.choice(&self.plan.surgeon_day(surgeon, day).sessions)?;
        let (drawn, list) = (self.rng.u32(..count), &self.plan.lists.cases[session as usize]);
        let mut own = list.iter().filter(|&&other| self.surgeon_of(other) == Some(surgeon));
        Some(*own.nth(drawn as usize)? as usize).filter(|&other| self.is_ours[other])
    }

    /// The cheapest opening for a waiting case on any day, if that beats leaving it out.
    #[inline]
    fn best_day(&mut self, case: usize) -> Option<Opening> {
        let (mut best, mut least) = (None, self.left_out_cost(case));
        for index in 0..self.guide.days.possible(case).len() {
            let day = self.guide.days.possible(case)[index];
            let cost = self.cost_on(case, Some(day));
            if cost < least
                && self.has_room_on(case, day)
                && self.rng.f32() > SKIP_DAY
                && let Some((opening, added)) = self.cheapest_on(case, day)
                && cost + added < least
            {
                (best, least) = (Some(opening), cost + added);
            }
        }
        best
    }

    /// Another day than `taken` on which a waiting case is worth what it takes: one that the move
    /// has made room on, or else the best of a few.
    fn day_to_force(&mut self, case: usize, taken: i32, doubt: f64) -> Option<i32> {
        let (mut best, mut least) = (None, self.left_out_cost(case) + LATER_DOUBT * doubt);
        let vacated = self.rng.choice(&self.plan.relisted)?.1.map(|listing| listing.day);
        if vacated.is_some_and(|day| day != taken && self.priced_on(case, vacated) < least) {
            return vacated;
        }
        for _ in 0..DAYS_TO_FORCE {
            let day = self.draw_day(case)?;
            if day != taken && self.priced_on(case, Some(day)) < least {
                (best, least) = (Some(day), self.priced_on(case, Some(day)));
            }
        }
        best
    }

    /// Puts a waiting case on its cheapest list of `day`. Without a day, it goes on waiting.
    #[inline]
    pub(super) fn put_on(&mut self, case: usize, day: Option<i32>) -> Option<()> {
        let Some(day) = day else { return Some(()) };
        self.has_room_on(case, day).then_some(())?;
        let (opening, _) = self.cheapest_on(case, day)?;
        self.put(case, opening);
        Some(())
    }

    /// Of the lists of `day` that have room for a waiting case, the one to which it adds least.
    #[inline]
    fn cheapest_on(&mut self, case: usize, day: i32) -> Option<(Opening, f64)> {
        let (plan, mut best) = (&self.plan, None::<(Opening, f64)>);
        let options = self.guide.days.sessions(plan, case, day);
        let (surgeon, minutes) =
            (plan.sessions.group_of(case).surgeon, plan.sessions.demands[case].minutes);
        let mut consider = |session: usize| {
            let has_minutes =
                plan.lists.booked[session] + minutes <= plan.sessions.all[session].minutes;
            has_minutes.then_some(())?;
            let added = plan.surgeon_cost(surgeon, session) + plan.joining_cost(case, session);
            best.is_none_or(|best| added < best.1).then_some(())?;
            let opening = self.opening(case, session)?;
            (plan.has_room(case, session, opening.space) && plan.allows(case, session))
                .then_some(())?;
            best = Some((opening, added));
            Some(())
        };
        // No list is cheaper than one that its surgeon has already.
        let own = surgeon.map_or(&[][..], |surgeon| &plan.surgeon_day(surgeon, day).sessions);
        let mut own = own.iter().filter(|own| options.contains(&own.0));
        if own.find_map(|own| consider(own.0 as usize)).is_none() {
            let (before, after) = options.split_at(self.seed as usize % options.len().max(1));
            after.iter().chain(before).for_each(|&session| _ = consider(session as usize));
        }
        best
    }

    #[inline(always)]
    fn has_room_on(&self, case: usize, day: i32) -> bool {
        self.surgeon_has_time(case, day, 0) && self.plan.lacking(case, day).is_none()
    }

    /// Whether the surgeon of `case` has the minutes for it on `day`, once so many are `freed`.
    #[inline(always)]
    fn surgeon_has_time(&self, case: usize, day: i32, freed: Minute) -> bool {
        let sessions = &*self.plan.sessions;
        sessions.group_of(case).surgeon.is_none_or(|surgeon| {
            let day = sessions.surgeon_day(surgeon, day);
            let taken = self.plan.lists.surgeon_days[day].minutes - freed;
            taken + sessions.demands[case].surgeon_minutes <= sessions.surgeon_minutes[day]
        })
    }

    /// What `case` costs by itself on a day, or without one. Infinite if it cannot be there.
    #[inline(always)]
    fn cost_on(&self, case: usize, day: Option<i32>) -> f64 {
        match day.map(|day| self.guide.days.on(case, day)) {
            None => self.left_out_cost(case),
            Some(own) if own.priced.is_finite() => self.smoothed(own),
            Some(_) => f64::INFINITY,
        }
    }

    /// Likewise with all that it takes, at the bound's prices.
    #[inline(always)]
    fn priced_on(&self, case: usize, day: Option<i32>) -> f64 {
        day.map_or_else(
            || self.left_out_cost(case),
            |day| self.guide.days.on(case, day).priced.into(),
        )
    }

    #[inline(always)]
    pub(super) fn day_of(&self, case: usize) -> Option<i32> {
        self.plan.lists.listings[case].map(|listing| listing.day)
    }

    #[inline(always)]
    fn draw_day(&mut self, case: usize) -> Option<i32> {
        self.rng.choice(self.guide.days.possible(case)).copied()
    }
}
