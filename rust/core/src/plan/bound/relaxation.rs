//! What the fixed cases leave to decide, and the limits that the bound keeps of it.

use std::ops::Range;

use crate::Minute;
use crate::plan::Plan;
use crate::plan::feature::{Guarantees, Measure};
use crate::plan::model::sessions::Sessions;

pub struct Relaxation<'a> {
    pub plan: &'a Plan,
    pub sessions: &'a Sessions,
    pub guarantees: Guarantees,
    /// The cases that could have a time, each with the least that it costs outside all sessions.
    pub cases: Vec<(usize, f64)>,
    /// The least cost of all other cases.
    pub settled: f64,
    /// The minutes that are booked, of what is left; and those of the scarcest measure.
    pub booked: Measure,
    pub measure: Measure,
    is_booked: bool,
    /// What is left of each limit: the sessions' minutes in that measure, then the minutes of each
    /// surgeon's day, then the cells of the capacities.
    pub limits: Vec<i32>,
    pub surgeon_days: Range<usize>,
    /// By limit: whether it is a surgeon's day that a fixed case has paid for already.
    pub is_paid: Vec<bool>,
}

/// A bound, with the prices that give it.
#[derive(Clone)]
pub struct Priced {
    pub cost: f64,
    pub limits: Vec<f64>,
    /// By case, the least that it costs with what it takes at those prices.
    pub cases: Vec<f64>,
}

impl<'a> Relaxation<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let (sessions, mut guarantees) = (&*plan.sessions, plan.guarantees());
        let booked = Measure {
            cases: plan.problem.cases.iter().map(|case| case.list_minutes()).collect(),
            sessions: sessions.all.iter().map(|s| s.closes + s.overtime - s.starts.start).collect(),
        };
        let scarcity = |own: &Measure| total(&own.cases) / total(&own.sessions);
        let scarcer = guarantees.measures.drain(..).filter(|own| scarcity(own) > scarcity(&booked));
        let scarcest = scarcer.max_by(|a, b| scarcity(a).total_cmp(&scarcity(b)));
        let (is_booked, measure) = (scarcest.is_none(), scarcest.unwrap_or_else(|| booked.clone()));
        let limits =
            [&measure.sessions[..], &sessions.surgeon_minutes, &plan.capacities.limits].concat();
        let mut relaxation = Self {
            cases: Vec::new(),
            settled: 0.0,
            surgeon_days: sessions.all.len()..sessions.all.len() + sessions.surgeon_minutes.len(),
            is_paid: vec![false; limits.len()],
            plan,
            sessions,
            guarantees,
            booked,
            measure,
            is_booked,
            limits,
        };
        for (surgeon, most) in relaxation.guarantees.surgeon_minutes.clone() {
            let days =
                relaxation.day_limit(surgeon, 0)..relaxation.day_limit(surgeon, sessions.days);
            relaxation.limits[days].iter_mut().for_each(|limit| *limit = most.min(*limit));
        }
        for (case, demand) in sessions.demands.iter().enumerate() {
            if plan.fixed[case] && plan.placement(case).is_some() {
                relaxation.settle(case);
            } else if demand.first_day == i32::MAX {
                relaxation.settled += demand.left_out_cost;
            } else {
                let later = sessions.opens_later.then(|| plan.least_cost(demand, sessions.days));
                let left_out = demand.left_out_cost + demand.penalty;
                relaxation.cases.push((case, left_out.min(later.unwrap_or(f64::INFINITY))));
            }
        }
        relaxation
    }

    /// Counts a fixed case, with what it takes and its surgeon's days.
    fn settle(&mut self, case: usize) {
        let (plan, own) = (self.plan, &self.plan.problem.cases[case]);
        self.settled +=
            plan.case_cost(own.claim, plan.problem.treatment(own, plan.placement(case)));
        if let Some(session) = plan.session_of(case) {
            self.booked.sessions[session] -= self.booked.cases[case];
            for (limit, amount) in self.takes(case, session).collect::<Vec<_>>() {
                self.limits[limit] = (self.limits[limit] - amount).max(0);
            }
        }
        for operation in plan.placement(case).into_iter().flat_map(|p| plan.operations_of(case, p))
        {
            let day = plan.problem.days.of(operation.start);
            if let Some(limit) =
                self.surgeon_day(case, day).filter(|_| (0..self.sessions.days).contains(&day))
                && !std::mem::replace(&mut self.is_paid[limit], true)
            {
                self.settled += self.guarantees.first_room;
            }
        }
    }

    /// The limit that is the day of the surgeon of `case`, unless there is a choice.
    #[inline]
    pub fn surgeon_day(&self, case: usize, day: i32) -> Option<usize> {
        Some(self.day_limit(self.sessions.group_of(case).surgeon?, day.max(0)))
    }

    #[inline]
    pub fn day_limit(&self, surgeon: usize, day: i32) -> usize {
        self.surgeon_days.start + self.sessions.surgeon_day(surgeon, day)
    }

    /// What `case` takes of `session`. Alone on its list, it may exceed the limits of a list.
    #[inline(always)]
    pub fn minutes(&self, case: usize, session: usize) -> Minute {
        self.measure.cases[case].min(self.measure.sessions[session])
    }

    /// Each limit that `case` takes from in `session`, and how much.
    #[inline]
    pub fn takes(&self, case: usize, session: usize) -> impl Iterator<Item = (usize, i32)> {
        let by_day = self.takes_on(case, self.sessions.all[session].day);
        by_day.chain([(session, self.minutes(case, session))])
    }

    /// Those of them that are the same for each session of a day.
    #[inline(always)]
    pub fn takes_on(&self, case: usize, day: i32) -> impl Iterator<Item = (usize, i32)> {
        let minutes = self.sessions.demands[case].surgeon_minutes;
        let cells = self.plan.capacities.cells(case, day);
        let surgeon = self.surgeon_day(case, day).map(|limit| (limit, minutes));
        surgeon
            .into_iter()
            .chain(cells.map(|(cell, amount)| (self.surgeon_days.end + cell, amount)))
    }

    /// Whether `case` could be in `session`, if it were the only one.
    #[inline]
    pub fn admits(&self, case: usize, session: usize) -> bool {
        self.booked.cases[case] <= self.booked.sessions[session]
            && self.sessions.demands[case].first_day <= self.sessions.all[session].day
            && self.takes(case, session).all(|(limit, amount)| amount <= self.limits[limit])
    }

    /// How many of the minutes that are left of a limit are overtime.
    pub fn overtime(&self, limit: usize) -> Minute {
        let session = self.sessions.all.get(limit).filter(|_| self.is_booked);
        session.map_or(0, |session| session.overtime.min(self.limits[limit]))
    }

    /// How much of a limit is worth having at `price`. Overtime is only if it costs less.
    pub fn worth_having(&self, limit: usize, price: f64) -> i32 {
        self.limits[limit] - if price < self.guarantees.overtime { self.overtime(limit) } else { 0 }
    }

    /// What a limit must earn before it is used: for a surgeon's day, the cost of that.
    fn owed(&self, limit: usize) -> f64 {
        let is_owed = self.surgeon_days.contains(&limit) && !self.is_paid[limit];
        if is_owed { self.guarantees.first_room } else { 0.0 }
    }

    /// The price at which all of a limit earns just that.
    pub fn least_price(&self, limit: usize) -> f64 {
        self.owed(limit) / f64::from(self.limits[limit].max(1))
    }

    /// What dropping a limit at `price` takes off the bound.
    pub fn rebate(&self, limit: usize, price: f64) -> f64 {
        let paid = price.min(self.guarantees.overtime) * f64::from(self.overtime(limit));
        (price * f64::from(self.limits[limit]) - paid - self.owed(limit)).max(0.0)
    }

    /// By limit, how much of it a case takes for each of its minutes, as a rule.
    pub fn usual_amounts(&self) -> Vec<f64> {
        let (capacities, days) = (&self.plan.capacities, self.sessions.days as usize);
        let mut sums = vec![(0.0, 0.0); capacities.limits.len() / days];
        for &(case, _) in &self.cases {
            for (cell, amount) in capacities.cells(case, 0) {
                sums[cell / days].0 += f64::from(amount);
                sums[cell / days].1 += f64::from(self.booked.cases[case]);
            }
        }
        let cells =
            sums.iter().flat_map(|sum| vec![if sum.0 > 0.0 { sum.0 / sum.1 } else { 1.0 }; days]);
        std::iter::repeat_n(1.0, self.surgeon_days.end).chain(cells).collect()
    }

    /// How many pairs of a case and a session there are to look at.
    pub fn looks(&self) -> u64 {
        self.sessions.looks(self.cases.iter().map(|own| own.0)) as u64
    }
}

pub fn total(minutes: &[Minute]) -> f64 {
    minutes.iter().copied().map(f64::from).sum()
}
