//! The knapsacks into which the relaxed plan falls: one for each day of each surgeon, and one for
//! each session.

use std::collections::BTreeMap;
use std::ops::Range;

use super::fewest_days::{DayLength, FewestDays};
use super::relaxation::Relaxation;
use crate::plan::knapsack::Sizes;
use crate::{FOREVER, Minute};

/// A case on a day on which it would cost less than outside all sessions.
pub struct Offer {
    pub case: usize,
    pub day: i32,
    /// What it costs by itself then.
    pub cost: f64,
    /// Its entry in `Choosers::days`, and its entries in `Choosers::seats`.
    pub chooser: usize,
    pub seats: Range<usize>,
}

/// An offer in one session of its day.
pub struct Seat {
    pub offer: usize,
    pub session: usize,
}

/// The offers of one surgeon on one day, or those of a day that have no named surgeon.
pub struct DayChooser {
    pub offers: Range<usize>,
    /// The extra of a size is changes of room.
    pub sizes: Sizes,
    pub most_changes: f64,
    pub cost: f64,
    /// The surgeon, and whether the day counts among their fewest days.
    pub surgeon: Option<(usize, bool)>,
}

pub struct SessionChooser {
    /// How many sessions are just like it.
    pub copies: f64,
    /// The share of its room's day that it is, in sessions.
    pub share: f64,
    /// Those of one surgeon stand together.
    pub seats: Vec<usize>,
    /// Each kind of list that it could have. The extra of a size is its cost.
    pub kinds: Vec<Sizes>,
}

#[derive(Default)]
pub struct Choosers {
    pub offers: Vec<Offer>,
    pub seats: Vec<Seat>,
    pub days: Vec<DayChooser>,
    pub sessions: Vec<SessionChooser>,
    /// By surgeon.
    pub fewest_days: Vec<Option<FewestDays>>,
}

impl Choosers {
    pub fn new(relaxation: &Relaxation) -> Self {
        let (sessions, copies, mut choosers) =
            (relaxation.sessions, copies(relaxation), Self::default());
        let mut by_surgeon = BTreeMap::<_, Vec<(usize, f64)>>::new();
        for &(case, outside) in &relaxation.cases {
            by_surgeon.entry(sessions.group_of(case).surgeon).or_default().push((case, outside));
        }
        choosers.fewest_days = vec![None; relaxation.plan.problem.surgeons.len()];
        for (surgeon, cases) in by_surgeon {
            let days =
                (0..sessions.days).map(|day| choosers.offer(relaxation, &cases, day, &copies));
            let days: Vec<_> = days.filter(|offers| !offers.is_empty()).collect();
            match surgeon {
                Some(surgeon) => choosers.add_surgeon(relaxation, surgeon, &cases, days),
                None => choosers.days.extend(days.into_iter().map(|offers| {
                    let sizes = Sizes::new(offers.clone().map(|_| 0), 0, |_| 0.0);
                    DayChooser { offers, sizes, most_changes: 0.0, cost: 0.0, surgeon: None }
                })),
            }
        }
        for (index, day) in choosers.days.iter().enumerate() {
            choosers.offers[day.offers.clone()].iter_mut().for_each(|offer| offer.chooser = index);
        }
        let mut by_session = BTreeMap::<usize, Vec<usize>>::new();
        for (index, seat) in choosers.seats.iter().enumerate() {
            by_session.entry(seat.session).or_default().push(index);
        }
        for (session, seats) in by_session {
            let cases: Vec<_> =
                seats.iter().map(|&own| choosers.offers[choosers.seats[own].offer].case).collect();
            let share = 1.0 / sessions.count_in_room(session) as f64;
            let kinds = kinds(relaxation, session, &cases);
            choosers.sessions.push(SessionChooser {
                copies: copies[session].into(),
                share,
                seats,
                kinds,
            });
        }
        choosers
    }

    /// Adds the offers of `cases` on `day`, and returns their entries.
    fn offer(
        &mut self,
        relaxation: &Relaxation,
        cases: &[(usize, f64)],
        day: i32,
        copies: &[u32],
    ) -> Range<usize> {
        let (sessions, first) = (relaxation.sessions, self.offers.len());
        let of_day = sessions.on(day..day + 1);
        for &(case, outside) in cases {
            let (cost, from) =
                (relaxation.plan.least_cost(&sessions.demands[case], day), self.seats.len());
            let possible = of_day.clone().filter(|&own| {
                cost < outside
                    && copies[own] > 0
                    && sessions.group_of(case).has_option(own)
                    && relaxation.admits(case, own)
            });
            self.seats.extend(possible.map(|session| Seat { offer: self.offers.len(), session }));
            if self.seats.len() > from {
                self.offers.push(Offer {
                    case,
                    day,
                    cost,
                    chooser: 0,
                    seats: from..self.seats.len(),
                });
            }
        }
        first..self.offers.len()
    }

    fn add_surgeon(
        &mut self,
        relaxation: &Relaxation,
        surgeon: usize,
        cases: &[(usize, f64)],
        days: Vec<Range<usize>>,
    ) {
        let length = |&(case, _): &(usize, f64)| DayLength {
            operating: relaxation.sessions.demands[case].surgeon_minutes,
            in_one_room: relaxation.booked.cases[case],
        };
        let sizes: Vec<_> = days
            .iter()
            .map(|own| day_sizes(relaxation, surgeon, &self.offers[own.clone()]))
            .collect();
        let lengths: Vec<_> = cases.iter().map(length).collect();
        let fewest = FewestDays::new(sizes.iter().map(|own| own.1).collect(), &lengths);
        for (offers, (sizes, length, most_changes)) in days.into_iter().zip(sizes) {
            let is_paid =
                relaxation.is_paid[relaxation.day_limit(surgeon, self.offers[offers.start].day)];
            let cost = if is_paid { 0.0 } else { relaxation.guarantees.first_room };
            let counts = fewest.is_some_and(|fewest| fewest.counts(length));
            self.days.push(DayChooser {
                offers,
                sizes,
                most_changes,
                cost,
                surgeon: Some((surgeon, counts)),
            });
        }
        self.fewest_days[surgeon] = fewest;
    }
}

/// The surgeon waits for each cleaning, unless a window ends or the next case is in another room.
fn day_sizes(relaxation: &Relaxation, surgeon: usize, offers: &[Offer]) -> (Sizes, DayLength, f64) {
    let (problem, sessions, day) = (&relaxation.plan.problem, relaxation.sessions, offers[0].day);
    let minutes = || offers.iter().map(|own| relaxation.booked.cases[own.case]);
    let demands = || offers.iter().map(|own| &sessions.demands[own.case]);
    let cleanings = minutes().zip(demands()).map(|(minutes, own)| minutes - own.surgeon_minutes);
    let cleaning = cleanings.fold(1, Minute::max);
    let (opens, closes) = sessions.hours[day as usize];
    let opens = demands().map(|own| own.first_start).fold(closes, Minute::min).max(opens);
    let person = &problem.resources[problem.surgeons[surgeon]];
    // Without times of day, the limit of the surgeon's day is all that holds.
    let open = match problem.has_times_of_day {
        true => person.minutes_open(problem.overtime, (opens, closes)),
        false => FOREVER,
    };
    let operating = relaxation.limits[relaxation.day_limit(surgeon, day)].min(open);
    let windows =
        person.windows_after(problem.overtime, opens).take_while(|own| own.0.opens < closes);
    // A daily limit counts no cleaning, so only the surgeon's hours can force a change.
    let without_changes = open + cleaning * windows.count() as Minute;
    let shortest = demands().map(|own| own.surgeon_minutes).min().unwrap_or(1);
    let most_changes = (operating / shortest).clamp(1, offers.len() as Minute) - 1;
    let most = operating + cleaning * (most_changes + 1);
    let in_one_room = without_changes.min(closes - opens).min(most);
    let changes = |booked: Minute| {
        let for_cleaning = (booked - without_changes + cleaning - 1) / cleaning;
        f64::from(for_cleaning.max((booked > in_one_room).into()))
    };
    let sizes = Sizes::new(minutes(), most, changes);
    (sizes, DayLength { operating, in_one_room }, most_changes.into())
}

/// Those that a feature knows, for a list without fixed cases; or else the one of the measure.
fn kinds(relaxation: &Relaxation, session: usize, cases: &[usize]) -> Vec<Sizes> {
    let (plan, own) = (relaxation.plan, &relaxation.sessions.all[session]);
    let present = plan.operations[own.room].starting(own.window.0..own.window.1);
    let kinds = &relaxation.guarantees.kinds;
    if kinds.is_empty() || present.iter().any(|operation| plan.fixed[operation.case as usize]) {
        let most = relaxation.limits[session];
        let regular = most - relaxation.overtime(session);
        let cost = |minutes: Minute| {
            f64::from((minutes - regular).max(0)) * relaxation.guarantees.overtime
        };
        return vec![Sizes::new(
            cases.iter().map(|&case| relaxation.minutes(case, session)),
            most,
            cost,
        )];
    }
    let sizes = kinds.iter().map(|kind| {
        let most = kind.measure.sessions[session];
        let minutes = cases.iter().map(|&case| kind.measure.cases[case].min(most));
        Sizes::new(minutes, most, |minutes| (kind.least_cost)(most - minutes))
    });
    sizes.collect()
}

/// By session. Of those that are just alike, the first stands for all, and the others have 0.
fn copies(relaxation: &Relaxation) -> Vec<u32> {
    let (mut firsts, mut copies) = (BTreeMap::new(), vec![0; relaxation.sessions.all.len()]);
    for (index, own) in relaxation.sessions.all.iter().enumerate() {
        let hours = (own.starts.start, own.starts.end, own.closes, own.overtime, own.window);
        let list = relaxation.plan.operations[own.room].starting(own.window.0..own.window.1);
        let sessions = relaxation.sessions.count_in_room(index);
        let has_fixed = list.iter().any(|operation| relaxation.plan.fixed[operation.case as usize]);
        copies[*firsts
            .entry((own.pool, own.class, hours, sessions, has_fixed.then_some(index)))
            .or_insert(index)] += 1;
    }
    copies
}
