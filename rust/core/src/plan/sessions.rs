//! The plan seen without its times: sessions of so many minutes, and the cases that each could take.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::Plan;
use super::goals::{self, Claim, Treatment};
use super::problem::{Case, Problem, Resource, Span};
use super::slots::Slot;
use crate::Minute;
use crate::placement::Placement;

/// One window of an operating room; of a window that runs over midnight, the part on one day.
#[derive(Clone, Debug)]
pub struct Session {
    pub room: usize,
    pub day: i32,
    /// When its operations may start.
    pub starts: Range<Minute>,
    /// When they must have ended, which is later if the window goes on after midnight.
    pub closes: Minute,
    pool: usize,
    unit: u32,
    class: u32,
}

/// Cases with the same surgeon and the same choice of rooms and blocks.
pub struct Group {
    /// Its number among the surgeons.
    pub surgeon: Option<usize>,
    /// The sessions that are open to it and in which its surgeon is there, in the order of days.
    pub options: Arc<[u32]>,
    /// Its cases' places in `Sessions::ranked`.
    pub ranks: Range<usize>,
    /// One of its cases.
    pub example: usize,
}

/// What a case asks of a session.
#[derive(Clone, Copy)]
pub struct Demand {
    pub claim: Claim,
    pub left_out_cost: f64,
    /// Of the room, cleaning included, and of the surgeon.
    pub minutes: Minute,
    pub surgeon_minutes: Minute,
    /// The first day on which it would fit beside the fixed cases alone; `i32::MAX` if none.
    pub first_day: i32,
    pub group: u32,
    pub rank: u32,
}

impl Demand {
    /// Whether it fits into so many minutes of a room and of its surgeon.
    #[inline]
    pub fn fits(&self, (room, surgeon): (Minute, Minute)) -> bool {
        self.minutes <= room && self.surgeon_minutes <= surgeon
    }

    /// What each minute of theatre time saves at most.
    pub fn density(&self) -> f64 {
        self.left_out_cost / f64::from(self.minutes)
    }
}

pub struct Sessions {
    pub problem: Arc<Problem>,
    /// By day, then room, then time.
    pub all: Vec<Session>,
    pub demands: Vec<Demand>,
    pub groups: Vec<Group>,
    /// The cases, group by group, and in each the densest first.
    pub ranked: Vec<u32>,
    /// Each surgeon's resource.
    pub surgeons: Vec<usize>,
    /// The number of days that are covered, and whether any operating room opens after them.
    pub days: i32,
    pub opens_later: bool,
    /// The least cost of the first room of a surgeon's day, and of each further one.
    pub room_costs: (f64, f64),
    /// For each day, from when the first session opens until the last closes.
    hours: Vec<Span>,
    /// For each surgeon and day, their minutes within those hours.
    surgeon_minutes: Vec<Minute>,
    /// By resource, its sessions in the order of time.
    of_room: Vec<Vec<u32>>,
}

impl Sessions {
    /// The sessions of the days that `plan` uses, and of a quarter more and a week.
    pub fn new(plan: &Plan) -> Self {
        let problem = plan.problem.clone();
        let day_of = |case: usize, placement: &Placement| {
            problem.treatment(&problem.cases[case], Some(placement)).day
        };
        let alone = |case: usize| {
            let own = plan.placement(case).filter(|_| plan.fixed[case]).cloned();
            let placement = own.or_else(|| plan.earliest(case, Slot::ANY, |o| !plan.fixed[o]));
            placement.map(|placement| day_of(case, &placement))
        };
        let cases = 0..problem.cases.len();
        let first_days: Vec<_> = cases.clone().map(alone).collect();
        let used = cases.filter_map(|c| plan.placement(c).map(|p| day_of(c, p)).max(first_days[c]));
        let last = used.max().unwrap_or(0).clamp(0, problem.days.of(crate::FOREVER));
        let days = last + last / 4 + 8;
        let (all, opens_later) = sessions(&problem, plan.now, days);
        let mut of_room = vec![Vec::new(); problem.resources.len()];
        let mut hours = vec![None::<Span>; days as usize];
        for (index, Session { room, day, starts, closes, .. }) in (0..).zip(&all) {
            of_room[*room].push(index);
            let span = hours[*day as usize].get_or_insert((starts.start, *closes));
            *span = (span.0.min(starts.start), span.1.max(*closes));
        }
        let closed = |day: i32| (problem.days.start(day), problem.days.start(day));
        let hours: Vec<_> =
            (0..).zip(hours).map(|(day, span)| span.unwrap_or(closed(day))).collect();
        let surgeons: BTreeSet<_> = problem.cases.iter().filter_map(|case| case.surgeon).collect();
        let by_day = |&surgeon: &usize| {
            let resource = &problem.resources[surgeon];
            hours.iter().map(|&span| minutes_open(resource, span))
        };
        let least = [goals::LEAST_FOR_FIRST_ROOM, goals::LEAST_FOR_FURTHER_ROOM];
        let mut sessions = Self {
            surgeon_minutes: surgeons.iter().flat_map(by_day).collect(),
            surgeons: surgeons.into_iter().collect(),
            room_costs: least.map(|units| problem.price(&units)).into(),
            demands: problem
                .cases
                .iter()
                .zip(first_days)
                .map(|(c, d)| demand(&problem, c, d))
                .collect(),
            groups: Vec::new(),
            ranked: Vec::new(),
            problem,
            all,
            days,
            opens_later,
            hours,
            of_room,
        };
        sessions.form_groups();
        sessions
    }

    fn form_groups(&mut self) {
        let (problem, mut alike) = (self.problem.clone(), BTreeMap::<_, Vec<usize>>::new());
        for (index, case) in problem.cases.iter().enumerate() {
            let need = case.theatre_need();
            alike.entry((need.pool, &need.classes, case.surgeon)).or_default().push(index);
        }
        // Surgeons without hours of their own share one list, however many of them there are.
        let mut known = BTreeSet::<Arc<[u32]>>::new();
        for ((.., surgeon), mut cases) in alike {
            let is_there = |session: &Session| {
                let hours = (session.starts.start, session.closes);
                surgeon.is_none_or(|surgeon| minutes_open(&problem.resources[surgeon], hours) > 0)
            };
            let open = self.open_to_case(cases[0]).filter(|&s| is_there(&self.all[s as usize]));
            let options: Arc<[u32]> = open.collect();
            let options = known.get(&options).cloned().unwrap_or(options);
            known.insert(options.clone());
            cases.sort_by(|&a, &b| self.demands[b].density().total_cmp(&self.demands[a].density()));
            let first = self.ranked.len();
            for &case in &cases {
                let demand = &mut self.demands[case];
                (demand.group, demand.rank) = (self.groups.len() as u32, self.ranked.len() as u32);
                self.ranked.push(case as u32);
            }
            let surgeon = surgeon.and_then(|surgeon| self.surgeons.binary_search(&surgeon).ok());
            let ranks = first..self.ranked.len();
            self.groups.push(Group { surgeon, options, ranks, example: cases[0] });
        }
    }

    /// The sessions whose rooms and blocks are open to `group`, whether its surgeon is there or not.
    pub fn open_to(&self, group: &Group) -> impl Iterator<Item = u32> {
        self.open_to_case(group.example)
    }

    fn open_to_case(&self, case: usize) -> impl Iterator<Item = u32> {
        let need = self.problem.cases[case].theatre_need();
        let open =
            (0..).zip(&self.all).filter(|(_, s)| s.pool == need.pool && need.admits(s.class));
        open.map(|(index, _)| index)
    }

    #[inline]
    pub fn group_of(&self, case: usize) -> &Group {
        &self.groups[self.demands[case].group as usize]
    }

    /// How many pairs of one of `cases` and a session there are to look at.
    pub fn looks(&self, cases: impl Iterator<Item = usize>) -> u64 {
        cases.map(|case| self.group_of(case).options.len() as u64).sum()
    }

    /// The session in which the operation of `case` starts, if there is one.
    #[inline]
    pub fn containing(&self, case: usize, placement: &Placement) -> Option<usize> {
        let case = &self.problem.cases[case];
        let own = &self.of_room[self.problem.resource(case, case.operations[0].need, placement)];
        let start = case.operation(&placement.starts).0;
        let index = own.partition_point(|&s| self.all[s as usize].starts.end <= start);
        own.get(index).map(|&s| s as usize).filter(|&s| self.all[s].starts.start <= start)
    }

    /// Where to look for a place for `case` in `session`.
    #[inline]
    pub fn slot(&self, case: usize, session: usize) -> Slot {
        let (lead, Session { starts, unit, .. }) =
            (self.problem.cases[case].lead(), &self.all[session]);
        Slot { earliest: starts.start - lead, latest: starts.end - 1 - lead, theatre: Some(*unit) }
    }

    /// The least that a case costs by itself if its operation starts on `day`, or later.
    #[inline(always)]
    pub fn least_cost(&self, demand: &Demand, day: i32) -> f64 {
        let hours = self.hours.get(day as usize);
        let opens = hours.map_or_else(|| self.problem.days.start(day), |hours| hours.0);
        let end = opens + demand.surgeon_minutes;
        self.problem.case_cost(demand.claim, Treatment { scheduled: true, day, end })
    }

    /// The index of a surgeon's day, in `surgeon_minutes` and its like.
    #[inline]
    pub fn surgeon_day(&self, surgeon: usize, day: i32) -> usize {
        surgeon * self.days as usize + day as usize
    }

    pub fn surgeon_minutes(&self) -> &[Minute] {
        &self.surgeon_minutes
    }

    /// The sessions of the room and day of `session`, itself among them.
    #[inline]
    pub fn of_room_day(&self, session: usize) -> Range<usize> {
        let own = &self.all[session];
        let is_same = |other: &&Session| (other.day, other.room) == (own.day, own.room);
        let before = self.all[..session].iter().rev().take_while(is_same).count();
        session - before..session + self.all[session..].iter().take_while(is_same).count()
    }
}

fn demand(problem: &Problem, case: &Case, first_day: Option<i32>) -> Demand {
    let (operation, need) = (&case.operations[0], case.theatre_need());
    // A room that is held is cleaned only when the patient goes home.
    let is_own = need.length() == operation.duration + operation.cleaning;
    Demand {
        claim: case.claim,
        left_out_cost: problem.case_cost(case.claim, problem.left_out),
        minutes: if is_own { need.length() } else { operation.duration },
        surgeon_minutes: operation.duration,
        first_day: first_day.unwrap_or(i32::MAX),
        group: 0,
        rank: 0,
    }
}

/// The sessions from `now` on within `days`, and whether there are more.
fn sessions(problem: &Problem, now: Minute, days: i32) -> (Vec<Session>, bool) {
    let pools: BTreeSet<_> = problem.cases.iter().map(|case| case.theatre_need().pool).collect();
    let operations = problem.cases.iter().map(|case| case.operations[0]);
    let longest = operations.map(|o| o.duration + o.cleaning).max().unwrap_or(0);
    let (mut all, mut opens_later, end) = (Vec::new(), false, problem.days.start(days));
    for pool in pools {
        for (unit, room) in (0..).zip(problem.resources_of(pool)) {
            for window in &problem.resources[room].windows {
                opens_later |= window.closes > end;
                let mut opens = window.opens.max(now);
                while opens < window.closes.min(end) {
                    let day = problem.days.of(opens);
                    let starts = opens..window.closes.min(problem.days.start(day + 1));
                    let closes = window.closes.min(starts.end - 1 + longest);
                    opens = starts.end;
                    all.push(Session {
                        room,
                        day,
                        starts,
                        closes,
                        pool,
                        unit,
                        class: window.class,
                    });
                }
            }
        }
    }
    all.sort_by_key(|session| (session.day, session.room, session.starts.start));
    (all, opens_later)
}

fn minutes_open(resource: &Resource, (start, end): Span) -> Minute {
    let first = resource.windows.partition_point(|window| window.closes <= start);
    let within = resource.windows[first..].iter().take_while(|window| window.opens < end);
    within.map(|window| end.min(window.closes) - start.max(window.opens)).sum()
}
