//! The plan seen without its times: sessions of so many minutes, and the cases that each could take.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::Plan;
use super::goals::{self, Claim, Treatment};
use super::problem::{PossibleSurgeon, Problem, Resource, Span};
use super::rules::daily_limits::DailyLimits;
use super::rules::window;
use super::slots::{Keeping, Slot};
use crate::Minute;
use crate::instance::Need;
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
    /// How many minutes later still they may end, in overtime.
    pub overtime: Minute,
    /// Its whole window, and how many of its minutes a list of several cases must leave free.
    pub window: Span,
    pub kept_free: Minute,
    pool: usize,
    unit: u32,
    class: u32,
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
    /// The mean and the variance of the minutes that it really takes of the room.
    pub expected_minutes: f32,
    pub variance: f32,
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
    /// By surgeon: the daily limits, and where any surgeons are chosen, the groups open to them.
    pub limits: Vec<DailyLimits>,
    pub groups_of: Vec<Vec<usize>>,
    /// The number of days that are covered, and whether any operating room opens after them.
    pub days: i32,
    pub opens_later: bool,
    /// The least cost of the first room of a surgeon's day, and of each further one.
    pub room_costs: (f64, f64),
    /// The least cost of a minute that a list takes beyond its session.
    pub overtime_cost: f64,
    /// The cost of a minute that it is expected to.
    pub overtime_price: f64,
    /// For each day, from when the first session opens until the last closes.
    hours: Vec<Span>,
    /// For each surgeon and day, their minutes within those hours and their limit.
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
        let cases = 0..problem.cases.len();
        let first_days: Vec<_> =
            first_starts(plan).into_iter().map(|start| Some(problem.days.of(start?))).collect();
        let used = cases.filter_map(|c| plan.placement(c).map(|p| day_of(c, p)).max(first_days[c]));
        let last = used.max().unwrap_or(0).clamp(0, problem.days.of(crate::FOREVER));
        let days = last + last / 4 + 8;
        let (all, opens_later) = sessions(&problem, plan.now, days);
        let mut of_room = vec![Vec::new(); problem.resources.len()];
        let mut hours = vec![None::<Span>; days as usize];
        for (index, Session { room, day, starts, closes, overtime, .. }) in (0..).zip(&all) {
            let closes = &(closes + overtime);
            of_room[*room].push(index);
            let span = hours[*day as usize].get_or_insert((starts.start, *closes));
            *span = (span.0.min(starts.start), span.1.max(*closes));
        }
        let closed = |day: i32| (problem.days.start(day), problem.days.start(day));
        let hours: Vec<_> =
            (0..).zip(hours).map(|(day, span)| span.unwrap_or(closed(day))).collect();
        let possible = problem.cases.iter().flat_map(|case| &case.surgeons);
        let named = problem.cases.iter().filter_map(|case| case.surgeon);
        let surgeons: BTreeSet<_> = named.chain(possible.map(|own| own.person as usize)).collect();
        let limits =
            |&surgeon: &usize| problem.resources[surgeon].limits.unwrap_or(DailyLimits::NONE);
        let by_day = |surgeon: &usize| {
            let (resource, most) = (&problem.resources[*surgeon], limits(surgeon).minutes);
            let overtime = problem.overtime;
            hours.iter().map(move |&span| minutes_open(resource, overtime, span).min(most))
        };
        let least = [goals::LEAST_FOR_FIRST_ROOM, goals::LEAST_FOR_FURTHER_ROOM];
        let overtime_price = problem.price(&goals::LEAST_FOR_OVERTIME);
        let mut sessions = Self {
            surgeon_minutes: surgeons.iter().flat_map(by_day).collect(),
            limits: surgeons.iter().map(limits).collect(),
            groups_of: Vec::new(),
            surgeons: surgeons.into_iter().collect(),
            // A list that is booked past its end may still be expected to finish in time.
            overtime_cost: if problem.lists.has_overbooked { 0.0 } else { overtime_price },
            overtime_price,
            room_costs: least.map(|units| problem.price(&units)).into(),
            demands: (0..).zip(first_days).map(|(c, d)| demand(&problem, c, d)).collect(),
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
            let room = case.operations[0].need;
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
        for ((_, _, surgeon, _), mut cases) in alike {
            let example = &problem.cases[cases[0]];
            let choice = |own: &PossibleSurgeon| {
                let (need, person) = (&own.needs[example.operations[0].need], own.person as usize);
                let number = self.surgeon_number(person)?;
                Some((number, shared(self.options(need, Some(person)))))
            };
            let choices: Vec<_> = example.surgeons.iter().filter_map(choice).collect();
            let options = shared(if choices.is_empty() {
                self.options(example.theatre_need(), surgeon)
            } else {
                let all = choices.iter().flat_map(|own| own.1.iter().copied());
                all.collect::<BTreeSet<_>>().into_iter().collect()
            });
            cases.sort_by(|&a, &b| self.demands[b].density().total_cmp(&self.demands[a].density()));
            let first = self.ranked.len();
            for &case in &cases {
                let demand = &mut self.demands[case];
                (demand.group, demand.rank) = (self.groups.len() as u32, self.ranked.len() as u32);
                self.ranked.push(case as u32);
            }
            let surgeon = surgeon.and_then(|surgeon| self.surgeon_number(surgeon));
            let ranks = first..self.ranked.len();
            self.groups.push(Group { surgeon, choices, options, ranks, example: cases[0] });
        }
        if self.groups.iter().any(|group| !group.choices.is_empty()) {
            self.groups_of = vec![Vec::new(); self.surgeons.len()];
            for (index, group) in self.groups.iter().enumerate() {
                let surgeons = group.choices.iter().map(|own| own.0).chain(group.surgeon);
                surgeons.for_each(|surgeon| self.groups_of[surgeon].push(index));
            }
        }
    }

    /// The number among the surgeons of this resource.
    #[inline]
    pub fn surgeon_number(&self, resource: usize) -> Option<usize> {
        self.surgeons.binary_search(&resource).ok()
    }

    /// The sessions that are open to `need`, and in which `surgeon` is there.
    fn options(&self, need: &Need, surgeon: Option<usize>) -> Arc<[u32]> {
        let is_there = |&session: &u32| {
            let session = &self.all[session as usize];
            let hours = (session.starts.start, session.closes);
            surgeon
                .is_none_or(|surgeon| minutes_open(&self.problem.resources[surgeon], 0, hours) > 0)
        };
        self.open_to_need(need).filter(is_there).collect()
    }

    /// The sessions whose rooms and blocks are open to `group`, whether its surgeon is there or not.
    pub fn open_to(&self, group: &Group) -> impl Iterator<Item = u32> {
        self.open_to_need(self.problem.cases[group.example].theatre_need())
    }

    fn open_to_need(&self, need: &Need) -> impl Iterator<Item = u32> {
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
        Slot {
            earliest: starts.start - lead,
            latest: starts.end - 1 - lead,
            theatre: Some(*unit),
            surgeon: None,
        }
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

/// For each case, a time before which its operation cannot start beside the fixed cases alone.
/// None if it fits nowhere.
fn first_starts(plan: &Plan) -> Vec<Option<Minute>> {
    let (problem, cases) = (&plan.problem, &plan.problem.cases);
    // Another plan may have chosen other people for a fixed case.
    let yields = |other: usize| !plan.fixed[other] || cases[other].has_choices();
    let mut starts = vec![None::<Minute>; cases.len()];
    for index in problem.predecessors_first((0..cases.len()).collect()) {
        let case = &cases[index];
        let alone = || {
            if !case.has_own_rules && !plan.limits_lists {
                return plan.earliest(index, Slot::ANY, yields);
            }
            let follows = case.after.map_or(Some(0), |(before, gap)| {
                Some(starts[before]? - cases[before].lead() + cases[before].surgery.stay + gap)
            })?;
            let slot = Slot { earliest: plan.release(index).max(follows), ..Slot::ANY };
            // With these, the search could pass over a place.
            let keeping = Keeping {
                daily_limits: [false; 3],
                list_limits: false,
                own_steps: false,
                ..Keeping::ALL
            };
            plan.earliest_keeping(index, slot, keeping, &plan.staying(index, yields))
        };
        let own = plan.placement(index).filter(|_| plan.fixed[index]).cloned();
        starts[index] = own.or_else(alone).map(|place| case.operation(&place.starts).0);
    }
    starts
}

fn demand(problem: &Problem, index: usize, first_day: Option<i32>) -> Demand {
    let (case, deviation) = (&problem.cases[index], problem.lists.uncertainties[index].deviation);
    let (operation, need) = (&case.operations[0], case.theatre_need());
    // A room that is held is cleaned only when the patient goes home.
    let is_own = need.length() == operation.duration + operation.cleaning;
    let minutes = if is_own { need.length() } else { operation.duration };
    Demand {
        claim: case.claim,
        left_out_cost: problem.case_cost(case.claim, problem.left_out),
        minutes,
        expected_minutes: (f64::from(minutes) + deviation.mean) as f32,
        variance: deviation.variance as f32,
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
            for (window, ends) in window::all_after(&problem.resources[room], problem.overtime, 0) {
                opens_later |= window.closes > end;
                let mut opens = window.opens.max(now);
                while opens < window.closes.min(end) {
                    let day = problem.days.of(opens);
                    let starts = opens..window.closes.min(problem.days.start(day + 1));
                    let closes = window.closes.min(starts.end - 1 + longest);
                    let overtime = ends.min(starts.end - 1 + longest) - closes;
                    let most = problem.lists.most_booked(window.closes - window.opens);
                    let most = if window.closes < crate::FOREVER { most } else { Minute::MAX };
                    let kept_free = starts.len() as Minute - most;
                    opens = starts.end;
                    all.push(Session {
                        room,
                        day,
                        starts,
                        closes,
                        overtime,
                        window: (window.opens, window.closes),
                        kept_free,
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

fn minutes_open(resource: &Resource, overtime: Minute, (start, end): Span) -> Minute {
    let within = window::all_after(resource, overtime, start).take_while(|own| own.0.opens < end);
    within.map(|(window, ends)| end.min(ends) - start.max(window.opens)).sum()
}
