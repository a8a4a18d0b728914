//! Nobody jumps the queue: no case is left out that would fit if those far behind were not there.

use smallvec::SmallVec;

use crate::placement::Placement;
use crate::plan::Plan;
use crate::plan::model::case::Case;
use crate::plan::no_fit::NoFit;
use crate::plan::rule_set::Rules;
use crate::plan::slots::{NOBODY_YIELDS, Slot};
use crate::plan::timer::Timer;

/// A case that is passed over chooses among the first so many sessions that could take it.
const MOST_SESSIONS: usize = 24;

impl Plan {
    /// Each case that is passed over, with a place and those who would have to go: if it can be,
    /// nobody.
    pub fn queue_jumps(&mut self) -> Vec<(usize, Placement, Vec<usize>)> {
        let (cases, mut no_fit) = (self.problem.cases.len(), NoFit::default());
        let jump = |case: usize| {
            let (place, mark) = (self.place_by_right(case, &mut no_fit)?, self.mark());
            let place = self.find(case, Slot::ANY, NOBODY_YIELDS).unwrap_or(place);
            let displaced = self.displace(case, place.clone())?;
            self.rewind(mark);
            Some((case, place, displaced))
        };
        (0..cases).filter_map(jump).collect()
    }

    /// Puts in every case that is passed over, moving nobody, and returns them. None if the time
    /// runs out first.
    ///
    /// One pass down the queue is enough: putting a case in takes out only some that are far
    /// behind, so it makes no room for any case that has had its turn. Only one that comes after it,
    /// or whose day it makes keep a rule, may need another.
    pub fn end_queue_jumps(&mut self, timer: &Timer) -> Option<Vec<usize>> {
        let mut admitted = Vec::new();
        loop {
            let more = self.admit_in_turn(timer)?;
            admitted.extend(&more);
            if more.is_empty() || !(self.problem.has_followers || self.judges_whole_days()) {
                return Some(admitted);
            }
        }
    }

    fn judges_whole_days(&self) -> bool {
        self.rules.has_any_of(Rules::FOR_WHOLE_DAYS)
    }

    fn admit_in_turn(&mut self, timer: &Timer) -> Option<Vec<usize>> {
        let (mut no_fit, mut admitted) = (NoFit::default(), Vec::new());
        for case in self.down_the_queue() {
            if self.placement(case).is_none() && timer.is_long_over() {
                return None;
            }
            let Some(earliest) = self.place_by_right(case, &mut no_fit) else { continue };
            let yields = self.far_behind(case);
            let options = self.sessions.group_of(case).options.iter();
            let places = options.map(|&s| self.places_in(case, s as usize, &yields));
            let free = self.find(case, Slot::ANY, NOBODY_YIELDS);
            let mut places: Vec<_> =
                places.filter(|p| !p.is_empty()).take(MOST_SESSIONS).flatten().collect();
            drop(yields);
            places.extend(free.into_iter().chain([earliest]));
            let priced = places.into_iter().filter_map(|place| {
                let mark = self.mark();
                let cost = self.displace(case, place.clone()).map(|_| self.cost());
                self.rewind(mark);
                Some((cost?, place))
            });
            if let Some((_, place)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) {
                self.displace(case, place);
                admitted.push(case);
            }
        }
        Some(admitted)
    }

    /// The mandatory cases by their due times, and then each case before those that are far behind
    /// it. Those that have the same ones far behind them go by what leaving them out costs for each minute.
    pub(in crate::plan) fn down_the_queue(&self) -> Vec<usize> {
        let problem = &self.problem;
        let key = |case: &Case| {
            let cost = self.case_cost(case.claim, problem.left_out);
            let turn = if case.is_mandatory {
                (0, case.surgery.due.into())
            } else {
                (1, i64::from(case.standing.far_behind))
            };
            (turn, -cost / f64::from(case.theatre_need().length()))
        };
        let keys: Vec<_> = problem.cases.iter().map(key).collect();
        let mut cases: Vec<_> = (0..keys.len()).collect();
        cases.sort_by(|&a, &b| keys[a].0.cmp(&keys[b].0).then(keys[a].1.total_cmp(&keys[b].1)));
        cases
    }

    /// Where a case that is left out would fit if all that are far behind it were taken out.
    fn place_by_right(&self, case: usize, no_fit: &mut NoFit) -> Option<Placement> {
        let has_right = self.problem.keeps_turns || self.problem.cases[case].is_mandatory;
        (has_right && self.placement(case).is_none()).then_some(())?;
        // A case far behind may be what lets a day keep a rule, as one that is booked for too long
        // makes its list safer.
        let (may_help, yields) = (self.judges_whole_days(), self.far_behind(case));
        let beside_all = || may_help.then(|| self.find(case, Slot::ANY, NOBODY_YIELDS))?;
        no_fit.unless_hopeless(
            self,
            case,
            || self.find(case, Slot::ANY, &yields).or_else(beside_all),
            |case| {
                self.operation_fits(case, &self.far_behind(case))
                    || (may_help && self.operation_fits(case, NOBODY_YIELDS))
            },
        )
    }

    /// Who would have to give way to `case`. Not one that it comes after, nor one that is needed
    /// by a case that stays.
    pub(in crate::plan) fn far_behind(&self, case: usize) -> impl Fn(usize) -> bool {
        let is_behind = move |other| self.problem.is_far_ahead(case, other) && !self.fixed[other];
        move |other| {
            is_behind(other)
                && (self.problem.cases[other].followers.is_empty()
                    || self.all_followers(other, &|next| {
                        next != case && (self.placement(next).is_none() || is_behind(next))
                    }))
        }
    }

    /// Whether `holds` for each case that comes after `case`, directly or not.
    fn all_followers(&self, case: usize, holds: &dyn Fn(usize) -> bool) -> bool {
        let mut open = SmallVec::<[usize; 8]>::from_slice(&self.problem.cases[case].followers);
        while let Some(next) = open.pop() {
            if !holds(next) {
                return false;
            }
            open.extend_from_slice(&self.problem.cases[next].followers);
        }
        true
    }

    fn displace(&mut self, case: usize, place: Placement) -> Option<Vec<usize>> {
        let problem = self.problem.clone();
        let weight = |other: usize| problem.cases[other].claim.weight;
        let mut needed = Vec::new();
        if problem.has_followers {
            let yields = self.far_behind(case);
            let leads = |&other: &usize| !problem.cases[other].followers.is_empty();
            needed.extend((0..problem.cases.len()).filter(leads).filter(|&other| !yields(other)));
        }
        let yields = |other: usize| problem.is_far_ahead(case, other) && !needed.contains(&other);
        let mark = self.mark();
        self.make_room(case, place, &|other| yields(other).then(|| weight(other)))?;
        self.mend(mark);
        let displaced: Vec<_> = self.changes(mark)[1..].iter().map(|change| change.0).collect();
        // Another day can break a rule when it loses a case, and that must cost nobody near it.
        if !displaced.iter().copied().all(yields) {
            self.rewind(mark);
            return None;
        }
        Some(displaced)
    }
}
