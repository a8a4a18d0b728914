//! The two ways to let the plan fall into knapsacks: each session chooses its cases, or each
//! surgeon chooses those of a day.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::relaxation::Relaxation;
use crate::Minute;

/// A knapsack counts minutes in units so large that it has no more cells than this. Rounding each
/// case down only lets more of them in.
const MOST_CELLS: usize = 128;

/// A case that a chooser could take.
pub struct Offer {
    pub case: usize,
    pub day: i32,
    /// The sessions of that day that could have it.
    pub sessions: SmallVec<[u32; 4]>,
    /// What it costs by itself on that day, and what it takes of the knapsack.
    pub cost: f64,
    pub cells: usize,
}

pub struct Chooser {
    /// How many there are that are just like it.
    pub copies: u32,
    /// Each number of cells that it may use, the largest last, with the least that this costs.
    pub sizes: Vec<(usize, f64)>,
    /// Each group of offers, with what it costs to take any of them.
    pub groups: Vec<(f64, Vec<Offer>)>,
}

pub struct Choosers {
    pub all: Vec<Chooser>,
    /// By limit, for how many like it its price stands. Zero if the knapsacks keep it.
    pub copies: Vec<u32>,
    /// What a surgeon's day costs beyond what the knapsacks pay for it.
    pub day_cost: f64,
}

impl Choosers {
    pub fn sessions(relaxation: &Relaxation) -> Self {
        let (sessions, guarantees) = (relaxation.sessions, &relaxation.guarantees);
        // A surgeon's day in r rooms costs at least r times `room_cost`, and the rest once.
        let room_cost = guarantees.first_room.min(guarantees.further_room);
        let mut copies = copies(relaxation);
        let mut by_session = BTreeMap::<usize, BTreeMap<_, Vec<Offer>>>::new();
        for offer in offers(relaxation, &copies) {
            for &session in &offer.sessions {
                let groups = by_session.entry(session as usize).or_default();
                let own = Offer { sessions: SmallVec::from_slice(&[session]), ..offer };
                groups.entry(relaxation.surgeon_day(offer.case, offer.day)).or_default().push(own);
            }
        }
        let chooser = |(session, groups): (usize, BTreeMap<Option<usize>, Vec<Offer>>)| {
            // A surgeon who stays in one room from one session to the next pays once.
            let share = room_cost / sessions.count_in_room(session) as f64;
            let cost = |day: Option<usize>| {
                share * f64::from(day.is_some_and(|day| !relaxation.is_paid[day]))
            };
            let groups = groups.into_iter().map(|(day, offers)| (cost(day), offers)).collect();
            let most = relaxation.limits[session];
            let regular = most - relaxation.overtime(session);
            let overtime =
                |minutes: Minute| f64::from((minutes - regular).max(0)) * guarantees.overtime;
            let minutes = |case: usize| relaxation.minutes(case, session);
            Chooser::new(copies[session], groups, most, &minutes, &overtime)
        };
        let all = by_session.into_iter().map(chooser).collect();
        copies[..sessions.all.len()].fill(0);
        Self { all, copies, day_cost: guarantees.first_room - room_cost }
    }

    pub fn surgeon_days(relaxation: &Relaxation) -> Self {
        let mut copies = copies(relaxation);
        let mut by_day = BTreeMap::<_, Vec<Offer>>::new();
        for offer in offers(relaxation, &copies) {
            by_day.entry(relaxation.surgeon_day(offer.case, offer.day)).or_default().push(offer);
        }
        let chooser = |(limit, offers): (Option<usize>, Vec<Offer>)| match limit {
            Some(limit) => surgeon_day(relaxation, limit, offers),
            None => Chooser::new(1, vec![(0.0, offers)], 0, &|_| 0, &|_| 0.0),
        };
        let all = by_day.into_iter().map(chooser).collect();
        copies[relaxation.surgeon_days.clone()].fill(0);
        Self { all, copies, day_cost: 0.0 }
    }
}

/// The surgeon waits for each cleaning, unless a window ends or the next case is in another room.
fn surgeon_day(relaxation: &Relaxation, limit: usize, offers: Vec<Offer>) -> Chooser {
    let (problem, sessions) = (&relaxation.plan.problem, relaxation.sessions);
    let (guarantees, day) = (&relaxation.guarantees, offers[0].day);
    let minutes = |case: usize| relaxation.booked.cases[case];
    let cleanings =
        offers.iter().map(|own| minutes(own.case) - sessions.demands[own.case].surgeon_minutes);
    let cleaning = cleanings.fold(1, Minute::max);
    let (opens, closes) = sessions.hours[day as usize];
    let surgeon = problem.cases[offers[0].case].surgeon.map(|own| &problem.resources[own]);
    let windows = surgeon.into_iter().flat_map(|own| own.windows_after(problem.overtime, opens));
    let free = relaxation.limits[limit]
        + cleaning * windows.take_while(|own| own.0.opens < closes).count() as Minute;
    let operations = offers.iter().map(|own| sessions.demands[own.case].surgeon_minutes);
    let most_cases = relaxation.limits[limit] / operations.min().unwrap_or(1);
    let most = free + cleaning * (most_cases - 1).clamp(0, offers.len() as Minute);
    let cost = |booked: Minute| {
        // One room has no more than the hours of the day.
        let changes =
            ((booked - free + cleaning - 1) / cleaning).max((booked > closes - opens).into());
        f64::from(changes) * guarantees.further_room
    };
    let day_cost = if relaxation.is_paid[limit] { 0.0 } else { guarantees.first_room };
    Chooser::new(1, vec![(day_cost, offers)], most, &minutes, &cost)
}

impl Chooser {
    /// It has at `most` so many of the `minutes` of its cases. What they `cost` never falls.
    fn new(
        copies: u32,
        mut groups: Vec<(f64, Vec<Offer>)>,
        most: Minute,
        minutes: &dyn Fn(usize) -> Minute,
        cost: &dyn Fn(Minute) -> f64,
    ) -> Self {
        let lengths =
            groups.iter().flat_map(|group| &group.1).map(|own| minutes(own.case) as usize);
        let common = lengths.fold(0, greatest_common_divisor).max(1);
        let unit = common * (most as usize / common).div_ceil(MOST_CELLS).max(1);
        for offer in groups.iter_mut().flat_map(|group| &mut group.1) {
            offer.cells = minutes(offer.case) as usize / unit;
        }
        let sizes =
            (0..=most as usize / unit).rev().map(|cells| (cells, cost((cells * unit) as Minute)));
        let mut sizes: Vec<_> = sizes.collect();
        sizes.dedup_by_key(|size| size.1);
        sizes.reverse();
        Self { copies, sizes, groups }
    }
}

/// By limit. Of sessions that are just alike, the first stands for all, and the others have 0.
fn copies(relaxation: &Relaxation) -> Vec<u32> {
    let (sessions, mut firsts) = (relaxation.sessions, BTreeMap::new());
    let mut copies = vec![1; relaxation.limits.len()];
    for (index, own) in sessions.all.iter().enumerate() {
        let hours = (own.starts.start, own.starts.end, own.closes, own.overtime, own.window);
        let left = (relaxation.limits[index], relaxation.booked.sessions[index]);
        let first = *firsts
            .entry((own.pool, own.class, hours, left, sessions.count_in_room(index)))
            .or_insert(index);
        copies[index] -= 1;
        copies[first] += 1;
    }
    copies
}

/// One for each case and each day on which it would cost less than outside all sessions.
fn offers(relaxation: &Relaxation, copies: &[u32]) -> Vec<Offer> {
    let (sessions, mut offers) = (relaxation.sessions, Vec::new());
    let day_of = |session: &u32| sessions.all[*session as usize].day;
    for &(case, outside) in &relaxation.cases {
        for options in sessions.group_of(case).options.chunk_by(|a, b| day_of(a) == day_of(b)) {
            let day = day_of(&options[0]);
            let cost = relaxation.plan.least_cost(&sessions.demands[case], day);
            let is_possible =
                |&own: &u32| copies[own as usize] > 0 && relaxation.admits(case, own as usize);
            let possible: SmallVec<_> = options.iter().copied().filter(is_possible).collect();
            if cost < outside && !possible.is_empty() {
                offers.push(Offer { case, day, sessions: possible, cost, cells: 0 });
            }
        }
    }
    offers
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
