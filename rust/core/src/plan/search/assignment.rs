//! Which case is on which list, without times. A move is drafted and judged here first, which is
//! many times cheaper than timing it.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::slack::{Draft, Outlook};
use crate::Minute;
use crate::plan::Plan;
use crate::plan::sessions::Sessions;
use crate::plan::slots::lot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Waiting,
    In(u32),
    /// In the plan, but in none of the sessions.
    Elsewhere,
}

#[derive(Clone)]
struct SurgeonDay {
    free: Minute,
    /// Each session in which the surgeon operates, with the number of cases.
    sessions: SmallVec<[(u32, u32); 2]>,
}

impl SurgeonDay {
    /// The least that it costs to bring the surgeon to `session`.
    #[inline]
    fn cost(&self, all: &Sessions, session: usize) -> f64 {
        let in_room =
            |&(other, _): &(u32, u32)| all.all[other as usize].room == all.all[session].room;
        match &self.sessions[..] {
            [] => all.room_costs.0,
            sessions if sessions.iter().any(in_room) => 0.0,
            _ => all.room_costs.1,
        }
    }

    /// Whether the surgeon can come to `session` and stay within so many `rooms`.
    fn keeps_to(&self, all: &Sessions, session: usize, rooms: u32) -> bool {
        let mut used = SmallVec::<[usize; 4]>::from_slice(&[all.all[session].room]);
        for room in self.sessions.iter().map(|&(other, _)| all.all[other as usize].room) {
            if !used.contains(&room) {
                used.push(room);
            }
        }
        used.len() <= rooms as usize
    }

    /// Whether coming to `session` would give the surgeon two sessions at the same time.
    #[inline]
    fn would_share(&self, all: &Sessions, session: usize) -> bool {
        let own = &all.all[session].starts;
        let overlaps = |other: &Range<Minute>| other.start < own.end && own.start < other.end;
        let others = || self.sessions.iter().map(|&(other, _)| other as usize);
        others().all(|other| other != session)
            && others().any(|other| overlaps(&all.all[other].starts))
    }
}

#[derive(Clone)]
pub struct Assignment {
    sessions: Arc<Sessions>,
    places: Vec<Place>,
    /// By session: its cases in the order in which they get their times, and its free minutes.
    lists: Vec<Vec<u32>>,
    pub free: Vec<Minute>,
    /// By session, where durations are uncertain; and since the last commit, each that was replaced.
    outlooks: Vec<Outlook>,
    old_outlooks: Vec<(usize, Outlook)>,
    surgeon_days: Vec<SurgeonDay>,
    /// By case, its surgeon's number; a copy that keeps the scans of a list short. With a choice,
    /// that of the one who was chosen last.
    surgeons: Vec<Option<u32>>,
    /// A bit for each rank whose case is waiting.
    waiting: Vec<u64>,
    /// By case, what the search adds to the cost of leaving it out.
    surcharges: Vec<f64>,
    /// Since the last commit: the estimated change in cost, the part of it that is surcharges, the
    /// sessions that changed, and each case that moved with its place, position and surgeon before.
    pub estimate: f64,
    pub surcharged: f64,
    pub touched: Vec<usize>,
    log: Vec<(usize, Place, usize, Option<u32>)>,
    /// Whether this move may give a surgeon two sessions at the same time. Few such drafts can be
    /// timed, so few moves may.
    pub may_share: bool,
    /// Whether it may use overtime. If every move did, none would shorten a list.
    pub may_run_over: bool,
    /// Decides between surgeons who are equally good, anew for each move.
    pub seed: u64,
    /// Whether any case has the hospital's own rules. Without, none of them is looked at.
    pub has_own_rules: bool,
    /// Likewise, whether durations are uncertain or lists have limits.
    judges_lists: bool,
}

impl Assignment {
    pub fn new(sessions: Arc<Sessions>, plan: &Plan) -> Self {
        let cases = sessions.demands.len();
        let day = |&free: &Minute| SurgeonDay { free, sessions: SmallVec::new() };
        let mut assignment = Self {
            places: vec![Place::Elsewhere; cases],
            lists: vec![Vec::new(); sessions.all.len()],
            free: sessions.all.iter().map(|session| session.starts.len() as Minute).collect(),
            outlooks: vec![Outlook::EMPTY; sessions.all.len()],
            old_outlooks: Vec::new(),
            surgeon_days: sessions.surgeon_minutes().iter().map(day).collect(),
            surgeons: (0..cases).map(|c| sessions.group_of(c).surgeon.map(|s| s as u32)).collect(),
            waiting: vec![0; cases.div_ceil(64)],
            surcharges: vec![0.0; cases],
            estimate: 0.0,
            surcharged: 0.0,
            touched: Vec::new(),
            log: Vec::new(),
            may_share: false,
            may_run_over: false,
            seed: 0,
            has_own_rules: sessions.problem.cases.iter().any(|case| case.has_own_rules),
            judges_lists: sessions.problem.lists.tails.is_some() || sessions.problem.lists.any(),
            sessions,
        };
        assignment.follow_all(plan);
        assignment
    }

    #[inline]
    pub fn place(&self, case: usize) -> Place {
        self.places[case]
    }

    #[inline]
    pub fn list(&self, session: usize) -> &[u32] {
        &self.lists[session]
    }

    #[inline]
    pub fn have_one_surgeon(&self, case: usize, other: u32) -> bool {
        self.surgeons[case] == self.surgeons[other as usize]
    }

    #[inline]
    pub fn left_out_cost(&self, case: usize) -> f64 {
        self.sessions.demands[case].left_out_cost + self.surcharges[case]
    }

    pub fn surcharge(&mut self, case: usize, amount: f64) {
        self.surcharges[case] += amount;
    }

    /// The waiting cases of a group, the densest first.
    #[inline]
    pub fn waiting_in(&self, group: usize) -> impl Iterator<Item = usize> {
        let ranks = self.sessions.groups[group].ranks.clone();
        let mut word = ranks.start / 64;
        let mut bits = self.waiting[word] & (u64::MAX << (ranks.start % 64));
        std::iter::from_fn(move || {
            while bits == 0 {
                word += 1;
                bits = *self.waiting.get(word).filter(|_| word * 64 < ranks.end)?;
            }
            let rank = word * 64 + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            (rank < ranks.end).then(|| self.sessions.ranked[rank] as usize)
        })
    }

    /// Whether `case` could go into `session` if enough of its cases were taken out.
    #[inline]
    pub fn may_enter(&self, case: usize, session: usize) -> bool {
        self.sessions.demands[case].first_day <= self.sessions.all[session].day
            && self.surgeon_may_enter(case, session)
            && self.may_follow(case, session)
    }

    /// Whether `session` leaves the gaps to the cases before and after, as far as sessions tell.
    #[inline]
    pub fn may_follow(&self, case: usize, session: usize) -> bool {
        !self.has_own_rules || self.leaves_gaps(case, session)
    }

    #[inline(never)]
    fn leaves_gaps(&self, case: usize, session: usize) -> bool {
        let (cases, all) = (&self.sessions.problem.cases, &self.sessions.all);
        let is_apart = |(first, earlier): (usize, usize), (second, later): (usize, usize)| {
            let leaves =
                all[earlier].starts.start - cases[first].lead() + cases[first].surgery.stay;
            let gap = cases[second].after.map_or(0, |after| after.1);
            leaves + gap + cases[second].lead() < all[later].starts.end
        };
        let follows = cases[case].after.is_none_or(|(before, _)| match self.places[before] {
            Place::In(other) => is_apart((before, other as usize), (case, session)),
            place => place == Place::Elsewhere,
        });
        follows
            && cases[case].followers.iter().all(|&next| match self.places[next] {
                Place::In(other) => is_apart((case, session), (next, other as usize)),
                _ => true,
            })
    }

    /// The surgeon that `case` has on its list.
    #[inline]
    pub fn surgeon(&self, case: usize) -> Option<usize> {
        self.surgeons[case].map(|surgeon| surgeon as usize)
    }

    /// Gives a waiting case the surgeon that it would have in `session`.
    #[inline]
    pub fn choose_surgeon(&mut self, case: usize, session: usize) {
        if self.has_own_rules {
            self.surgeons[case] = self.surgeon_for(case, session).map(|surgeon| surgeon as u32);
        }
    }

    /// Its own; of a choice, the cheapest to bring to `session` of those who have the time.
    #[inline(never)]
    fn surgeon_for(&self, case: usize, session: usize) -> Option<usize> {
        let (sessions, group) = (&*self.sessions, self.sessions.group_of(case));
        let mut best = None;
        for (surgeon, options) in &group.choices {
            if options.binary_search(&(session as u32)).is_ok()
                && self.is_welcome(*surgeon, session)
            {
                let day =
                    &self.surgeon_days[sessions.surgeon_day(*surgeon, sessions.all[session].day)];
                let is_short =
                    self.minutes_left(*surgeon, session) < sessions.demands[case].surgeon_minutes;
                let is_new = day.sessions.iter().all(|own| own.0 as usize != session);
                let key = (is_short, is_new, !day.sessions.is_empty(), lot(*surgeon, self.seed));
                best = Some(best.map_or((key, *surgeon), |best| (key, *surgeon).min(best)));
            }
        }
        group.surgeon.or(best.map(|best| best.1))
    }

    /// Whether `surgeon` can come to `session`, beside the other sessions of that day.
    fn is_welcome(&self, surgeon: usize, session: usize) -> bool {
        let (sessions, rooms) = (&*self.sessions, self.sessions.limits[surgeon].rooms);
        let day = &self.surgeon_days[sessions.surgeon_day(surgeon, sessions.all[session].day)];
        (self.may_share || !day.would_share(sessions, session))
            && (rooms as usize > day.sessions.len() || day.keeps_to(sessions, session, rooms))
    }

    /// On the day of `session`. A surgeon with as many cases as allowed has none.
    #[inline(never)]
    fn minutes_left(&self, surgeon: usize, session: usize) -> Minute {
        let sessions = &*self.sessions;
        let day = &self.surgeon_days[sessions.surgeon_day(surgeon, sessions.all[session].day)];
        let cases: u32 = day.sessions.iter().map(|own| own.1).sum();
        if cases < sessions.limits[surgeon].cases { day.free } else { 0 }
    }

    /// The minutes that this move may still book in `session`.
    #[inline]
    pub fn bookable(&self, session: usize) -> Minute {
        let free = self.free[session];
        let minutes =
            free + if self.may_run_over { self.sessions.all[session].overtime } else { 0 };
        if self.judges_lists && !self.lists[session].is_empty() {
            return minutes.min(free.saturating_sub(self.sessions.all[session].kept_free));
        }
        minutes
    }

    /// About how many of those the risk of overrun leaves.
    #[inline]
    pub fn left(&self, session: usize) -> Minute {
        let minutes = self.bookable(session);
        if self.judges_lists { minutes.min(self.outlooks[session].spare) } else { minutes }
    }

    /// That of `session`, if the limit on its risk can keep a case out.
    #[inline]
    pub fn limiting_outlook(&self, session: usize) -> Option<Outlook> {
        self.judges_lists.then(|| self.outlooks[session]).filter(|own| own.spare < Minute::MAX)
    }

    /// What `case` adds to the cost of overtime in `session`, and about how many minutes it leaves.
    /// None if the risk would be too great.
    #[inline(always)]
    pub fn outcome(&self, case: usize, session: usize) -> Option<(f64, Minute)> {
        let demand = &self.sessions.demands[case];
        if self.judges_lists {
            return self.outlooks[session].may_take(demand).then(|| self.judge(case, session))?;
        }
        Some((self.overtime_cost(session, demand.minutes), self.free[session] - demand.minutes))
    }

    #[inline(never)]
    fn judge(&self, case: usize, session: usize) -> Option<(f64, Minute)> {
        let (minutes, before) = (self.sessions.demands[case].minutes, &self.outlooks[session]);
        let rest = self.free[session] - minutes - self.sessions.all[session].kept_free.max(0);
        let Some(draft) = self.draft(session) else {
            return Some((self.overtime_cost(session, minutes), rest));
        };
        let after = draft.with(before, case)?;
        Some((after.cost - before.cost, rest.min(after.spare)))
    }

    #[inline]
    fn draft(&self, session: usize) -> Option<Draft<'_>> {
        let (sessions, cases, free) = (&*self.sessions, &self.lists[session], self.free[session]);
        Some(Draft {
            sessions,
            tails: sessions.problem.lists.tails.as_ref()?,
            session,
            cases,
            free,
        })
    }

    /// What so many more `minutes` in `session` add to the least cost of its overtime.
    #[inline]
    fn overtime_cost(&self, session: usize, minutes: Minute) -> f64 {
        if !self.has_own_rules {
            return 0.0;
        }
        let own = &self.sessions.all[session];
        let regular = self.free[session] + own.closes - own.starts.end;
        let over = |left: Minute| (-left).clamp(0, own.overtime);
        f64::from(over(regular - minutes) - over(regular)) * self.sessions.overtime_cost
    }

    #[inline(never)]
    fn has_welcome_surgeon(&self, case: usize, session: usize) -> bool {
        let group = self.sessions.group_of(case);
        match group.surgeon {
            Some(surgeon) => self.is_welcome(surgeon, session),
            None => group.choices.is_empty() || self.surgeon_for(case, session).is_some(),
        }
    }

    #[inline(always)]
    pub fn surgeon_may_enter(&self, case: usize, session: usize) -> bool {
        if self.has_own_rules {
            return self.has_welcome_surgeon(case, session);
        }
        let would_share = |day: usize| self.surgeon_days[day].would_share(&self.sessions, session);
        self.may_share || !self.surgeon_day(case, session).is_some_and(would_share)
    }

    /// The most minutes that a case of the same surgeon as `case` could take in `session`: of the
    /// room, and of the surgeon.
    #[inline(always)]
    pub fn space(&self, case: usize, session: usize) -> (Minute, Minute) {
        if self.has_own_rules {
            let surgeon = self.surgeon_for(case, session);
            let minutes = surgeon.map_or(Minute::MAX, |own| self.minutes_left(own, session));
            return (self.bookable(session), minutes);
        }
        let day = self.surgeon_day(case, session);
        let minutes = if self.judges_lists { self.bookable(session) } else { self.free[session] };
        (minutes, day.map_or(Minute::MAX, |day| self.surgeon_days[day].free))
    }

    #[inline]
    pub fn has_space(&self, case: usize, session: usize) -> bool {
        self.sessions.demands[case].fits(self.space(case, session))
            && (!self.judges_lists || self.outcome(case, session).is_some())
    }

    #[inline]
    pub fn fits(&self, case: usize, session: usize) -> bool {
        self.has_space(case, session) && self.may_enter(case, session)
    }

    /// The least that it costs to bring the surgeon of `case` to `session`.
    #[inline(always)]
    pub fn surgeon_cost(&self, case: usize, session: usize) -> f64 {
        let day = if self.has_own_rules {
            let day = self.sessions.all[session].day;
            self.surgeon_for(case, session).map(|own| self.sessions.surgeon_day(own, day))
        } else {
            self.surgeon_day(case, session)
        };
        day.map_or(0.0, |day| self.surgeon_days[day].cost(&self.sessions, session))
    }

    /// Moves a case, in a session to `position` or the end, whether it fits or not.
    #[inline]
    pub fn set(&mut self, case: usize, place: Place, position: usize) {
        let before = self.places[case];
        let old_position = self.leave::<true>(case);
        self.join::<true>(case, place, position);
        self.log.push((case, before, old_position, self.surgeons[case]));
    }

    /// Whether any case is in another place than at the last commit.
    #[inline]
    pub fn has_changed(&self) -> bool {
        let is_first =
            |index: usize| self.log[..index].iter().all(|other| other.0 != self.log[index].0);
        let moved = |index: &usize| self.places[self.log[*index].0] != self.log[*index].1;
        (0..self.log.len()).filter(moved).any(is_first)
    }

    /// Brings one case in line with `plan`.
    #[inline]
    pub fn follow(&mut self, plan: &Plan, case: usize) {
        let place = plan.placement(case).map_or(Place::Waiting, |placement| {
            let session = self.sessions.containing(case, placement);
            session.map_or(Place::Elsewhere, |session| Place::In(session as u32))
        });
        if self.has_own_rules && !self.has_surgeon_of(plan, case) {
            self.set(case, Place::Waiting, 0);
            self.surgeons[case] = self.surgeon_in(plan, case);
        }
        if place != self.places[case] {
            self.set(case, place, usize::MAX);
        }
    }

    /// Whether `plan` has no time for `case`, or the same surgeon.
    #[inline]
    pub fn has_surgeon_of(&self, plan: &Plan, case: usize) -> bool {
        plan.problem.cases[case].surgeons.is_empty()
            || plan.placement(case).is_none()
            || self.surgeons[case] == self.surgeon_in(plan, case)
    }

    fn surgeon_in(&self, plan: &Plan, case: usize) -> Option<u32> {
        let resource = plan.problem.cases[case].surgeon_at(plan.placement(case)?)?;
        self.sessions.surgeon_number(resource).map(|surgeon| surgeon as u32)
    }

    pub fn follow_all(&mut self, plan: &Plan) {
        for case in 0..self.places.len() {
            self.follow(plan, case);
            self.touched.clear();
        }
        self.touched.extend(0..self.lists.len());
        self.commit(plan);
    }

    /// Keeps the changes, and puts the lists that they touched in the order that `plan` has.
    pub fn commit(&mut self, plan: &Plan) {
        let start = |&case: &u32| {
            let (own, placement) =
                (&plan.problem.cases[case as usize], plan.placement(case as usize));
            placement.map(|placement| own.operation(&placement.starts).0)
        };
        for &session in &self.touched {
            self.lists[session].sort_unstable_by_key(start);
            // From scratch, so that rounding does not gather.
            if let Some(draft) = self.draft(session) {
                self.outlooks[session] = draft.outlook();
            }
        }
        self.old_outlooks.clear();
        self.log.clear();
        self.rewind();
    }

    /// Undoes every change since the last commit.
    #[inline]
    pub fn rewind(&mut self) {
        while let Some((case, place, position, surgeon)) = self.log.pop() {
            self.leave::<false>(case);
            self.surgeons[case] = surgeon;
            self.join::<false>(case, place, position);
        }
        while let Some((session, outlook)) = self.old_outlooks.pop() {
            self.outlooks[session] = outlook;
        }
        (self.estimate, self.surcharged) = (0.0, 0.0);
        self.touched.clear();
    }

    #[inline]
    pub fn touch(&mut self, session: usize) {
        if !self.touched.contains(&session) {
            self.touched.push(session);
        }
    }

    /// Returns the position that the case had.
    #[inline(always)]
    fn leave<const PRICED: bool>(&mut self, case: usize) -> usize {
        let mut position = 0;
        if let Place::In(session) = self.places[case] {
            let list = &mut self.lists[session as usize];
            position = list.iter().take_while(|&&other| other as usize != case).count();
            list.remove(position);
        }
        self.account::<PRICED>(case, self.places[case], -1);
        position
    }

    #[inline(always)]
    fn join<const PRICED: bool>(&mut self, case: usize, place: Place, position: usize) {
        self.places[case] = place;
        self.account::<PRICED>(case, place, 1);
        if let Place::In(session) = place {
            let list = &mut self.lists[session as usize];
            list.insert(position.min(list.len()), case as u32);
        }
    }

    /// Counts a case into `place` or out of it, while it is on no list.
    #[inline(always)]
    fn account<const PRICED: bool>(&mut self, case: usize, place: Place, sign: i32) {
        let demand = self.sessions.demands[case];
        let mut cost = 0.0;
        match place {
            Place::Elsewhere => {}
            Place::Waiting => {
                self.waiting[demand.rank as usize / 64] ^= 1 << (demand.rank % 64);
                if PRICED {
                    cost = self.left_out_cost(case);
                    self.surcharged += f64::from(sign) * self.surcharges[case];
                }
            }
            Place::In(session) => {
                let session = session as usize;
                let is_uncertain = self.judges_lists && self.sessions.problem.lists.tails.is_some();
                if PRICED && !is_uncertain {
                    self.estimate += self.overtime_cost(session, sign * demand.minutes);
                }
                self.free[session] -= sign * demand.minutes;
                if PRICED && is_uncertain {
                    self.renew_outlook(session, case, sign);
                }
                if let Some(index) = self.surgeon_day(case, session) {
                    let day = &mut self.surgeon_days[index];
                    day.free -= sign * demand.surgeon_minutes;
                    match day.sessions.iter().position(|&(other, _)| other as usize == session) {
                        None => {
                            cost = day.cost(&self.sessions, session);
                            day.sessions.push((session as u32, 1));
                        }
                        Some(own) if sign < 0 && day.sessions[own].1 == 1 => {
                            day.sessions.swap_remove(own);
                            cost = day.cost(&self.sessions, session);
                        }
                        Some(own) => {
                            day.sessions[own].1 = day.sessions[own].1.wrapping_add_signed(sign)
                        }
                    }
                }
                if PRICED {
                    cost += self.sessions.least_cost(&demand, self.sessions.all[session].day);
                    self.touch(session);
                }
            }
        }
        if PRICED {
            self.estimate += f64::from(sign) * cost;
        }
    }

    #[inline(never)]
    fn renew_outlook(&mut self, session: usize, case: usize, sign: i32) {
        let before = self.outlooks[session];
        let after = self.draft(session).map_or(before, |draft| draft.changed(&before, case, sign));
        self.estimate += after.cost - before.cost;
        self.outlooks[session] = after;
        self.old_outlooks.push((session, before));
    }

    #[inline]
    fn surgeon_day(&self, case: usize, session: usize) -> Option<usize> {
        let day = self.sessions.all[session].day;
        self.surgeons[case].map(|surgeon| self.sessions.surgeon_day(surgeon as usize, day))
    }
}
