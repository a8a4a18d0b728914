//! What a draft knows of each session's risk of overrun, if its cases follow each other at once.

use crate::plan::sessions::{Demand, Sessions};
use crate::plan::uncertainty::{Deviation, Tails};
use crate::{FOREVER, Minute};

/// A square root grows by over a third of the share by which its square does, until that trebles.
/// The skew can take a little of that back.
const GROWTH: f64 = 0.3;

#[derive(Clone, Copy)]
pub struct Outlook {
    deviation: Deviation,
    /// That of its expected overtime.
    pub cost: f64,
    /// About the most minutes that a further case may be expected to take, within the limit.
    pub spare: Minute,
    /// About the least by which a further case's variance raises the margin that the list needs.
    per_variance: f32,
}

impl Outlook {
    pub const EMPTY: Self =
        Self { deviation: Deviation::NONE, cost: 0.0, spare: Minute::MAX, per_variance: 0.0 };

    /// False for most cases that would exceed the limit, and for hardly any other.
    #[inline(always)]
    pub fn may_take(&self, demand: &Demand) -> bool {
        let variance = demand.variance.min(2.0 * self.deviation.variance as f32);
        demand.expected_minutes + variance * self.per_variance <= (self.spare as f32) + 1.0
    }
}

/// A session with these cases, which leave it so many free minutes.
#[derive(Clone, Copy)]
pub struct Draft<'a> {
    pub sessions: &'a Sessions,
    pub tails: &'a Tails,
    pub session: usize,
    pub cases: &'a [u32],
    pub free: Minute,
}

impl Draft<'_> {
    pub fn outlook(self) -> Outlook {
        let all = &self.sessions.problem.lists.uncertainties;
        let deviation = Deviation::of(self.cases.iter().map(|&case| &all[case as usize]));
        self.judged(deviation, false).filter(|_| !self.cases.is_empty()).unwrap_or(Outlook::EMPTY)
    }

    /// Once `case`, which is not among its cases but has its minutes counted, has come or gone.
    #[inline]
    pub fn changed(self, before: &Outlook, case: usize, sign: i32) -> Outlook {
        if sign < 0 && self.cases.is_empty() {
            return Outlook::EMPTY;
        }
        self.judged(self.deviation_with(before, case, sign), false).unwrap_or(Outlook::EMPTY)
    }

    /// The outlook with `case` too, unless that would exceed the limit.
    #[inline]
    pub fn with(self, before: &Outlook, case: usize) -> Option<Outlook> {
        let after = Self { free: self.free - self.sessions.demands[case].minutes, ..self };
        after.judged(self.deviation_with(before, case, 1), !self.cases.is_empty())
    }

    #[inline(always)]
    fn deviation_with(self, before: &Outlook, case: usize, sign: i32) -> Deviation {
        let all = &self.sessions.problem.lists.uncertainties;
        let others = self.cases.iter().map(|&other| &all[other as usize]);
        before.deviation.with(&all[case], others, sign.into())
    }

    /// None if it `is_limited`, and exceeds the limit.
    #[inline(always)]
    fn judged(self, deviation: Deviation, is_limited: bool) -> Option<Outlook> {
        let (sessions, own) = (self.sessions, &self.sessions.all[self.session]);
        if own.window.1 >= FOREVER {
            return Some(Outlook::EMPTY);
        }
        let (slack, shape) = (self.free + own.window.1 - own.starts.end, deviation.shape());
        let mut outlook = Outlook { deviation, ..Outlook::EMPTY };
        if let Some(margin) = self.tails.rough_margin(shape) {
            let spare = f64::from(slack + sessions.problem.overtime) - margin;
            (spare >= 0.0 || !is_limited).then_some(())?;
            let above = (margin - deviation.mean).max(0.0);
            outlook.spare = spare as Minute;
            outlook.per_variance = (GROWTH * above * shape.per_sd * shape.per_sd) as f32;
        }
        outlook.cost =
            self.tails.roughly_expected_above(shape, slack.into()) * sessions.overtime_price;
        Some(outlook)
    }
}
