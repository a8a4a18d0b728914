//! The minutes that the bound gives each case and each session. Those of the cases on a valid list
//! never add up to more than those of its session, if none counts for more than the whole session.

use crate::plan::sessions::{Session, Sessions};
use crate::{FOREVER, Minute};

pub struct Measure {
    pub cases: Vec<Minute>,
    pub sessions: Vec<Minute>,
    /// Whether they are the booked minutes, of which a session's last are overtime.
    pub is_booked: bool,
}

impl Measure {
    /// Of the booked minutes and those that each limit implies, the scarcest.
    pub fn scarcest(sessions: &Sessions) -> Self {
        let problem = &sessions.problem;
        let is_limited = problem.lists.any()
            && sessions.all.iter().all(|session| session.window.1 < FOREVER)
            && problem.cases.iter().all(|case| !case.outside_theatres);
        let limited = is_limited.then(|| [Self::by_fill(sessions), Self::by_risk(sessions)]);
        let scarcer = |a: Self, b: Self| if b.scarcity() > a.scarcity() { b } else { a };
        limited.into_iter().flatten().flatten().fold(Self::booked(sessions), scarcer)
    }

    pub fn booked(sessions: &Sessions) -> Self {
        Self {
            cases: sessions.demands.iter().map(|demand| demand.minutes).collect(),
            sessions: sessions.all.iter().map(|s| s.closes + s.overtime - s.starts.start).collect(),
            is_booked: true,
        }
    }

    fn by_fill(sessions: &Sessions) -> Option<Self> {
        let limits = &sessions.problem.lists;
        let most = |session: &Session| limits.most_booked(length(session)).max(1);
        limits.fill.map(|_| Self {
            sessions: sessions.all.iter().map(most).collect(),
            is_booked: false,
            ..Self::booked(sessions)
        })
    }

    /// A list needs its expected minutes, and a margin of some standard deviations. By Cauchy and
    /// Schwarz, its deviation is at least the sum of its cases', each times the root of the share
    /// of the list's minutes that it books.
    fn by_risk(sessions: &Sessions) -> Option<Self> {
        let (limits, allowance) = (&sessions.problem.lists, sessions.problem.overtime);
        let deviations = || limits.uncertainties.iter().map(|own| own.deviation);
        let margin = limits.tails.as_ref()?.least_margin(deviations())?;
        let most: Vec<_> = sessions.all.iter().map(|s| length(s) + allowance).collect();
        let longest = f64::from(*most.iter().max()?);
        let cases = deviations().zip(&sessions.demands).map(|(deviation, demand)| {
            let booked = f64::from(demand.minutes);
            let share = if margin < 0.0 { 1.0 } else { booked / longest };
            let minutes = booked + deviation.mean + margin * (deviation.variance * share).sqrt();
            (minutes >= 1.0).then(|| minutes.min(longest) as Minute)
        });
        Some(Self { cases: cases.collect::<Option<_>>()?, sessions: most, is_booked: false })
    }

    /// A case that is alone on its list may exceed the limits.
    #[inline(always)]
    pub fn of(&self, case: usize, session: usize) -> Minute {
        self.cases[case].min(self.sessions[session])
    }

    pub fn total(&self) -> f64 {
        self.cases.iter().copied().map(f64::from).sum()
    }

    fn scarcity(&self) -> f64 {
        self.total() / self.sessions.iter().copied().map(f64::from).sum::<f64>()
    }
}

fn length(session: &Session) -> Minute {
    session.window.1 - session.window.0
}
