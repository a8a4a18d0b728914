//! People in a role stay with their list where they can.
//!
//! Who fills a role changes no goal but overtime, so the searches take whoever is free. This deals
//! the roles out again, day by day, and moves nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::Plan;
use super::model::description::UNCHOSEN;
use super::slots::NOBODY_YIELDS;
use super::timer::Timer;
use crate::Minute;
use crate::placement::Placement;

/// A case on its list: the theatre, the start of its operation, and the case.
type Entry = (usize, Minute, usize);

impl Plan {
    /// Who fills the roles of the operations of `case`.
    pub(super) fn staff_of(&self, case: usize) -> impl Iterator<Item = u32> {
        let (own, placement) = (&self.problem.cases[case], self.placement(case));
        let in_theatre =
            |&&need: &&usize| own.theatre_need_of(own.surgery.needs[need].first).is_some();
        own.roles.iter().filter(in_theatre).filter_map(move |&need| Some(placement?.units[need]))
    }

    /// Changes who fills the roles of the cases that are not fixed, on each day on which that makes
    /// fewer people join a list and the plan no dearer.
    pub fn keep_teams_together(&mut self, timer: &Timer) {
        let mut days = BTreeMap::<i32, Vec<Entry>>::new();
        for (index, case) in self.problem.cases.iter().enumerate() {
            if let Some(place) = self.placement(index).filter(|_| !case.roles.is_empty()) {
                let room = self.problem.resource(case, case.operations[0].need, place);
                let start = case.operation(&place.starts).0;
                days.entry(self.problem.days.of(start)).or_default().push((room, start, index));
            }
        }
        for mut lists in days.into_values().take_while(|_| !timer.is_over()) {
            lists.sort_unstable();
            let mut by_time = lists.clone();
            by_time.sort_by_key(|entry| entry.1);
            // List by list keeps teams best. In the order of time, short staff seldom run out.
            for turns in [&lists, &by_time] {
                let (mark, cost, joins) = (self.mark(), self.cost(), self.joins(&lists));
                let is_better = joins > 0
                    && self.deal_roles(turns).is_some()
                    && self.joins(&lists) < joins
                    && self.cost() <= cost + 1e-9
                    && self.changes(mark).iter().all(|own| self.stranded_by(own).is_none());
                if !is_better {
                    self.rewind(mark);
                }
            }
        }
    }

    /// How often somebody joins a list that has begun, or works on a second one.
    fn joins(&self, lists: &[Entry]) -> usize {
        let is_new = |pair: &[Entry]| {
            let stays = |person: u32| self.staff_of(pair[0].2).any(|other| other == person);
            self.staff_of(pair[1].2).filter(|&p| pair[0].0 == pair[1].0 && !stays(p)).count()
        };
        let rooms = lists.iter().flat_map(|entry| self.staff_of(entry.2).map(|p| (p, entry.0)));
        let rooms: BTreeSet<_> = rooms.collect();
        let people: BTreeSet<_> = rooms.iter().map(|pair| pair.0).collect();
        lists.windows(2).map(is_new).sum::<usize>() + rooms.len() - people.len()
    }

    fn deal_roles(&mut self, turns: &[Entry]) -> Option<()> {
        let mut open = Vec::<(usize, Placement)>::new();
        for &(.., case) in turns {
            let mut place = self.placement(case)?.clone();
            if !self.fixed[case] {
                self.problem.cases[case].roles.iter().for_each(|&n| place.units[n] = UNCHOSEN);
                self.set(case, Some(place.clone()));
                open.push((case, place));
            }
        }
        for (case, place) in open {
            let staffed = self.with_people(case, &place, &[], NOBODY_YIELDS)?;
            self.set(case, Some(staffed));
        }
        Some(())
    }
}
