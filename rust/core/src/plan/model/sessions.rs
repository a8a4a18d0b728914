//! The problem seen without times: sessions of so many minutes, and the cases that each could take.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::case::{Case, Claim};
use super::problem::Problem;
use crate::instance::Need;
use crate::placement::Placement;
use crate::{Minute, Span};

/// One window of an operating room; of a window that runs over midnight, the part on one day.
#[derive(Clone, Debug)]
pub struct Session {
    pub room: usize,
    pub day: i32,
    /// When its operations may start.
    pub starts: Range<Minute>,
    /// How many minutes the demands on its list may take.
    pub minutes: Minute,
    /// When its operations must have ended, which is later if the window goes on after midnight.
    pub closes: Minute,
    /// How many minutes later still they may end, in overtime.
    pub overtime: Minute,
    /// Its whole window.
    pub window: Span,
    /// The room's unit in its pool.
    pub unit: u32,
    pub pool: usize,
    pub class: u32,
}

/// Cases with the same surgeon and the same choice of rooms and blocks.
pub struct Group {
    /// Its number among the surgeons, unless there is a choice.
    pub surgeon: Option<usize>,
    /// Each surgeon who could be chosen, with the sessions that are open to the group then.
    pub choices: Vec<(usize, Arc<[u32]>)>,
    /// The sessions that are open to it and in which its surgeon is there, in the order of days.
    pub options: Arc<[u32]>,
    /// Its cases' places in `Sessions::ranked`.
    pub ranks: Range<usize>,
    /// The fewest minutes that any of them takes of a list, and of a surgeon.
    pub shortest: (Minute, Minute),
    /// One of its cases.
    pub example: usize,
}

impl Group {
    #[inline]
    pub fn has_option(&self, session: usize) -> bool {
        self.options.binary_search(&(session as u32)).is_ok()
    }
}

/// What a case asks of a session.
#[derive(Clone, Copy)]
pub struct Demand {
    pub claim: Claim,
    pub left_out_cost: f64,
    /// What the searches and the bound add to that, if it is mandatory.
    pub penalty: f64,
    /// Of the room, up to the next time at which a case may start, and of the surgeon.
    pub minutes: Minute,
    pub surgeon_minutes: Minute,
    /// When it could first start beside the fixed cases alone. The day is `i32::MAX` if never.
    pub first_day: i32,
    pub first_start: Minute,
    pub group: u32,
    pub rank: u32,
}

impl Demand {
    /// What each minute of theatre time saves at most.
    pub fn density(&self) -> f64 {
        (self.left_out_cost + self.penalty) / f64::from(self.minutes)
    }
}

/// The default covers no day, which will do for a plan that is not searched.
#[derive(Default)]
pub struct Sessions {
    /// By day, then room, then time.
    pub all: Vec<Session>,
    /// By case.
    pub demands: Vec<Demand>,
    pub groups: Vec<Group>,
    /// The cases, group by group, and in each the densest first.
    pub ranked: Vec<u32>,
    /// By surgeon, where any surgeons are chosen: the groups that are open to them.
    pub groups_of: Vec<Vec<usize>>,
    /// The number of days that are covered, and whether any operating room opens after them.
    pub days: i32,
    pub opens_later: bool,
    /// For each day, from when the first session opens until the last closes.
    pub hours: Vec<Span>,
    /// For each surgeon and day, their minutes within those hours.
    pub surgeon_minutes: Vec<Minute>,
    /// By resource, its sessions in the order of time.
    of_room: Vec<Vec<u32>>,
}

impl Sessions {
    /// Those from `now` on within so many `days`. It fills in the group and rank of each demand.
    pub fn new(problem: &Problem, now: Minute, days: i32, demands: Vec<Demand>) -> Self {
        let (all, opens_later) = sessions(problem, now, days);
        let mut of_room = vec![Vec::new(); problem.resources.len()];
        let mut hours = vec![None::<Span>; days as usize];
        for (index, session) in (0..).zip(&all) {
            let (opens, closes) = (session.starts.start, session.closes + session.overtime);
            of_room[session.room].push(index);
            let span = hours[session.day as usize].get_or_insert((opens, closes));
            *span = (span.0.min(opens), span.1.max(closes));
        }
        let closed = |day: i32| (problem.days.start(day), problem.days.start(day));
        let hours: Vec<_> = (0..).zip(hours).map(|(day, own)| own.unwrap_or(closed(day))).collect();
        let by_day = |&surgeon: &usize| {
            (0..).zip(&hours).map(move |(day, &span)| match problem.has_times_of_day {
                true => problem.resources[surgeon].minutes_open(problem.overtime, span),
                false => problem.minutes_on(surgeon, day),
            })
        };
        let surgeon_minutes = problem.surgeons.iter().flat_map(by_day).collect();
        let mut sessions = Self {
            all,
            demands,
            days,
            opens_later,
            hours,
            surgeon_minutes,
            of_room,
            ..Self::default()
        };
        sessions.form_groups(problem);
        sessions
    }

    fn form_groups(&mut self, problem: &Problem) {
        let mut alike = BTreeMap::<_, Vec<usize>>::new();
        for (index, case) in problem.cases.iter().enumerate() {
            let (need, room) = (case.theatre_need(), case.operations[0].need);
            let choices: Vec<_> =
                case.surgeons.iter().map(|own| (own.person, &own.needs[room].classes)).collect();
            alike.entry((need.pool, &need.classes, case.surgeon, choices)).or_default().push(index);
        }
        // Surgeons without hours of their own share one list, however many of them there are.
        let mut known = BTreeSet::<Arc<[u32]>>::new();
        let mut shared = |options: Arc<[u32]>| {
            let options = known.get(&options).cloned().unwrap_or(options);
            known.insert(options.clone());
            options
        };
        for mut cases in alike.into_values() {
            let example = &problem.cases[cases[0]];
            let mut choices = Vec::new();
            for own in &example.surgeons {
                let (need, person) = (&own.needs[example.operations[0].need], own.person as usize);
                let options = shared(self.options(problem, need, Some(person)));
                choices.extend(problem.surgeon_number(person).map(|number| (number, options)));
            }
            let options = shared(if choices.is_empty() {
                self.options(problem, example.theatre_need(), example.surgeon)
            } else {
                let all = choices.iter().flat_map(|own| own.1.iter().copied());
                all.collect::<BTreeSet<_>>().into_iter().collect()
            });
            cases.sort_by(|&a, &b| self.demands[b].density().total_cmp(&self.demands[a].density()));
            let first = self.ranked.len();
            for &case in &cases {
                self.demands[case].group = self.groups.len() as u32;
                self.demands[case].rank = self.ranked.len() as u32;
                self.ranked.push(case as u32);
            }
            let surgeon = example.surgeon.and_then(|surgeon| problem.surgeon_number(surgeon));
            let ranks = first..self.ranked.len();
            let demands = cases.iter().map(|&case| &self.demands[case]);
            let shortest = demands.fold((Minute::MAX, Minute::MAX), |(list, surgeon), own| {
                (list.min(own.minutes), surgeon.min(own.surgeon_minutes))
            });
            self.groups.push(Group {
                surgeon,
                choices,
                options,
                ranks,
                shortest,
                example: cases[0],
            });
        }
        if self.groups.iter().any(|group| !group.choices.is_empty()) {
            self.groups_of = vec![Vec::new(); problem.surgeons.len()];
            for (index, group) in self.groups.iter().enumerate() {
                let surgeons = group.choices.iter().map(|own| own.0).chain(group.surgeon);
                surgeons.for_each(|surgeon| self.groups_of[surgeon].push(index));
            }
        }
    }

    /// The sessions that are open to `need`, and in which `surgeon` is there.
    fn options(&self, problem: &Problem, need: &Need, surgeon: Option<usize>) -> Arc<[u32]> {
        let is_there = |&session: &u32| {
            let session = &self.all[session as usize];
            let hours = (session.starts.start, session.closes);
            surgeon.is_none_or(|surgeon| problem.resources[surgeon].minutes_open(0, hours) > 0)
        };
        self.open_to(need).filter(is_there).collect()
    }

    /// The sessions whose rooms and blocks are open to `need`.
    pub fn open_to(&self, need: &Need) -> impl Iterator<Item = u32> {
        let is_open = |own: &Session| own.pool == need.pool && need.admits(own.class);
        (0..).zip(&self.all).filter(move |(_, own)| is_open(own)).map(|(index, _)| index)
    }

    #[inline]
    pub fn group_of(&self, case: usize) -> &Group {
        &self.groups[self.demands[case].group as usize]
    }

    /// How many pairs of one of `cases` and a session there are to look at.
    pub fn looks(&self, cases: impl Iterator<Item = usize>) -> usize {
        cases.map(|case| self.group_of(case).options.len()).sum()
    }

    /// The session in which the operation of `case` starts, if there is one.
    #[inline]
    pub fn containing(&self, problem: &Problem, case: &Case, placement: &Placement) -> Option<u32> {
        let own = self.of_room.get(problem.resource(case, case.operations[0].need, placement))?;
        let start = placement.starts[case.operations[0].step];
        let index = own.partition_point(|&s| self.all[s as usize].starts.end <= start);
        own.get(index).copied().filter(|&s| self.all[s as usize].starts.start <= start)
    }

    /// The index of a surgeon's day, in `surgeon_minutes` and its like.
    #[inline]
    pub fn surgeon_day(&self, surgeon: usize, day: i32) -> usize {
        surgeon * self.days as usize + day as usize
    }

    /// The sessions of these days.
    pub fn on(&self, days: Range<i32>) -> Range<usize> {
        let first_from = |day: i32| self.all.partition_point(|session| session.day < day);
        first_from(days.start)..first_from(days.end)
    }

    /// How many sessions the room of `session` has on its day.
    pub fn count_in_room(&self, session: usize) -> usize {
        let own = &self.all[session];
        self.all[self.on(own.day..own.day + 1)]
            .iter()
            .filter(|other| other.room == own.room)
            .count()
    }
}

/// The sessions from `now` on within `days`, and whether there are more.
fn sessions(problem: &Problem, now: Minute, days: i32) -> (Vec<Session>, bool) {
    let pools: BTreeSet<_> = problem.cases.iter().map(|case| case.theatre_need().pool).collect();
    let operations = problem.cases.iter().map(|case| case.operations[0]);
    let longest = operations.map(|step| step.duration + step.cleaning).max().unwrap_or(0);
    let (mut all, mut opens_later, end) = (Vec::new(), false, problem.days.start(days));
    for pool in pools {
        for (unit, room) in (0..).zip(problem.resources_of(pool)) {
            for (window, ends) in problem.resources[room].windows_after(problem.overtime, 0) {
                opens_later |= window.closes > end;
                let mut opens = window.opens.max(now);
                while opens < window.closes.min(end) {
                    let day = problem.days.of(opens);
                    let starts = opens..window.closes.min(problem.days.start(day + 1));
                    let last_end = starts.end - 1 + longest;
                    let closes = window.closes.min(last_end);
                    opens = starts.end;
                    all.push(Session {
                        room,
                        day,
                        minutes: starts.len() as Minute,
                        starts,
                        closes,
                        overtime: ends.min(last_end) - closes,
                        window: (window.opens, window.closes),
                        unit,
                        pool,
                        class: window.class,
                    });
                }
            }
        }
    }
    all.sort_by_key(|session| (session.day, session.room, session.starts.start));
    (all, opens_later)
}
