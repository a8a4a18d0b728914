//! What the features together say of a move from the lists and their loads alone.

use super::Plan;
use super::feature::{Coupling, Feature, Guarantees, Space};
use super::features::{each, priced};
use super::model::case::{Claim, Treatment};
use super::model::sessions::Demand;
use crate::Minute;

impl Plan {
    /// What a case costs by itself, apart from the lists that it is on.
    #[inline(always)]
    pub fn case_cost(&self, claim: Claim, treatment: Treatment) -> f64 {
        self.ledger.case_cost(&self.features, claim, treatment)
    }

    /// The least that a case costs by itself if its operation starts on `day`, or later.
    #[inline(always)]
    pub fn least_cost(&self, demand: &Demand, day: i32) -> f64 {
        let hours = self.sessions.hours.get(day as usize);
        let opens = hours.map_or_else(|| self.problem.days.start(day), |hours| hours.0);
        let end = opens + demand.surgeon_minutes;
        self.case_cost(demand.claim, Treatment { scheduled: true, day, end })
    }

    /// The least that it costs to bring `surgeon` to `session`.
    #[inline(always)]
    pub fn surgeon_cost(&self, surgeon: Option<usize>, session: usize) -> f64 {
        let Some(surgeon) = surgeon else { return 0.0 };
        let day = self.surgeon_day(surgeon, self.sessions.all[session].day);
        priced!(self, |feature| feature.for_surgeon(self, day, session))
    }

    /// The least that a waiting case adds in `session`, beside those two costs.
    #[inline(always)]
    pub fn joining_cost(&self, case: usize, session: usize) -> f64 {
        priced!(self, |feature| feature.for_joining(self, case, session))
    }

    /// Whether `case` could be in `session`, if enough others were taken out.
    #[inline(always)]
    pub fn allows(&self, case: usize, session: usize) -> bool {
        each!(&self.features, |_, feature| if !feature.allows(self, case, session) {
            return false;
        });
        self.sessions.demands[case].first_day <= self.sessions.all[session].day
    }

    /// What is left of the list of `session`, so many minutes of `overtime` included, and of
    /// `surgeon` on its day. None if that surgeon cannot come.
    #[inline(always)]
    pub fn space(&self, session: usize, surgeon: Option<usize>, overtime: Minute) -> Option<Space> {
        let own = &self.sessions.all[session];
        let day = surgeon.map(|surgeon| self.sessions.surgeon_day(surgeon, own.day));
        let left =
            |day: usize| self.sessions.surgeon_minutes[day] - self.lists.surgeon_days[day].minutes;
        let list = own.minutes + overtime - self.lists.booked[session];
        let mut space =
            Space { list, surgeon: day.map_or(Minute::MAX, left), pause_after: 0, pause: 0 };
        each!(&self.features, |_, feature| space =
            feature.narrowed(self, session, surgeon, space)?);
        Some(space)
    }

    /// Whether the list itself can take a waiting case, with this `space`.
    #[inline(always)]
    pub fn has_room(&self, case: usize, session: usize, space: Space) -> bool {
        let demand = &self.sessions.demands[case];
        let pause = if demand.minutes > space.pause_after { space.pause } else { 0 };
        if demand.minutes + pause > space.list || demand.surgeon_minutes > space.surgeon {
            return false;
        }
        each!(&self.features, |_, feature| if !feature.has_room(self, case, session, pause) {
            return false;
        });
        true
    }

    /// Whether a waiting case passes every day test for `session`, which has this `space`.
    #[inline(always)]
    pub fn fits(&self, case: usize, session: usize, space: Space) -> bool {
        self.sessions.demands[case].minutes <= space.list
            && self.lacking(case, self.sessions.all[session].day).is_none()
            && self.has_room(case, session, space)
            && self.allows(case, session)
    }

    /// Cases with lower turns should come first on a list. None if no feature minds.
    #[inline]
    pub fn turn(&self, case: usize) -> Option<u8> {
        each!(&self.features, |_, feature| if let Some(turn) = feature.turn(case) {
            return Some(turn);
        });
        None
    }

    /// The minutes of which each case takes a whole number on its list.
    pub fn least_interval(&self) -> Minute {
        let mut minutes = 1;
        each!(&self.features, |_, feature| minutes = feature.least_interval().max(minutes));
        minutes
    }

    /// None if `case` can only get in the way of those with its list or its surgeon.
    pub fn coupling(&self, case: usize) -> Option<Coupling> {
        let mut all = None::<Coupling>;
        each!(
            &self.features,
            |_, feature| if let Some(own) = feature.coupling(&self.problem, case) {
                let all = all.get_or_insert_default();
                all.days = all.days.max(own.days);
                all.depends_on_times |= own.depends_on_times;
            }
        );
        all
    }

    pub fn guarantees(&self) -> Guarantees {
        let mut guarantees = Guarantees::default();
        each!(&self.features, |number, feature| {
            feature.guarantee(self, self.ledger.prices[number], &mut guarantees);
        });
        guarantees
    }
}
