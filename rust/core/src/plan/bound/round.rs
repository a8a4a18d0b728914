//! The bound at one set of prices, and how it grows with each of them.
//!
//! A case is paid a price for being treated. What is left of that after its own cost, its
//! surgeon's minutes and its capacities, its *surplus*, is shared between two knapsacks: the session that takes it gets a fee
//! for its seat, and its surgeon's day gets the rest. The cost of a surgeon's day is shared too: each
//! room that has the surgeon pays a rent, and the day pays the rest.

use super::choosers::{Choosers, SessionChooser};
use super::relaxation::Relaxation;
use crate::plan::knapsack::{Item, Knapsack};

const STEPS_A_SEAT: u64 = 6;

/// Where each kind of price begins. Those of the limits come first.
#[derive(Clone, Copy)]
pub struct Entries {
    pub cases: usize,
    /// For each surgeon's fewest days.
    pub surgeons: usize,
    /// The rent of each surgeon's day.
    pub rents: usize,
    /// What each seat's fee is above the price of its minutes.
    pub seats: usize,
    pub end: usize,
}

pub struct Round<'a> {
    relaxation: &'a Relaxation<'a>,
    choosers: &'a Choosers,
    entries: Entries,
    prices: &'a [f64],
    knapsack: &'a mut Knapsack,
    /// By offer.
    surpluses: Vec<f64>,
    items: Vec<Item>,
    cost: f64,
    slopes: Vec<f64>,
}

impl<'a> Round<'a> {
    pub fn evaluate(
        relaxation: &'a Relaxation,
        choosers: &'a Choosers,
        entries: Entries,
        prices: &'a [f64],
        knapsack: &'a mut Knapsack,
    ) -> (f64, Vec<f64>) {
        knapsack.steps += STEPS_A_SEAT * prices.len() as u64;
        let (surpluses, slopes) = (vec![0.0; choosers.offers.len()], vec![0.0; prices.len()]);
        let (items, cost) = (Vec::new(), relaxation.settled);
        let mut round = Self {
            relaxation,
            choosers,
            entries,
            prices,
            knapsack,
            surpluses,
            items,
            cost,
            slopes,
        };
        for limit in relaxation.surgeon_days.start..entries.cases {
            round.count(limit, -f64::from(relaxation.limits[limit]));
        }
        for (surgeon, fewest) in choosers.fewest_days.iter().enumerate() {
            round.count(entries.surgeons + surgeon, fewest.map_or(0.0, |own| own.count as f64));
        }
        for &(case, outside) in &relaxation.cases {
            let days = relaxation.sessions.group_of(case).surgeon.map(|own| entries.surgeons + own);
            if outside < prices[entries.cases + case] + days.map_or(0.0, |days| prices[days]) {
                round.cost += outside;
                days.into_iter().for_each(|days| round.count(days, -1.0));
            } else {
                round.count(entries.cases + case, 1.0);
            }
        }
        (0..choosers.days.len()).for_each(|day| round.choose_day(day));
        choosers.sessions.iter().for_each(|session| round.choose_list(session));
        (round.cost, round.slopes)
    }

    fn count(&mut self, entry: usize, amount: f64) {
        self.cost += self.prices[entry] * amount;
        self.slopes[entry] += amount;
    }

    /// Takes off the most that a surgeon's day gains.
    fn choose_day(&mut self, number: usize) {
        let (choosers, entries, prices) = (self.choosers, self.entries, self.prices);
        let (day, rent) = (&choosers.days[number], prices[entries.rents + number]);
        let fewest = day.surgeon.and_then(|(surgeon, _)| choosers.fewest_days[surgeon]);
        let entry = day.surgeon.map(|(surgeon, _)| entries.surgeons + surgeon);
        let reward = entry.map_or(0.0, |entry| prices[entry]);
        // What the surgeon's fewest days count: the day and perhaps its changes, or else its cases.
        let for_day = f64::from(day.surgeon.is_some_and(|own| own.1));
        let for_change = for_day * f64::from(fewest.is_some_and(|own| own.counts_changes));
        let for_case = 1.0 - for_day;
        self.items.clear();
        for (index, &cells) in day.offers.clone().zip(&day.sizes.cells) {
            let offer = &choosers.offers[index];
            let mut surplus = prices[entries.cases + offer.case] + reward * for_case - offer.cost;
            if surplus > 0.0 {
                let taken = self.relaxation.takes_on(offer.case, offer.day);
                surplus -=
                    taken.map(|(limit, amount)| prices[limit] * f64::from(amount)).sum::<f64>();
                let fees = offer.seats.clone().map(|seat| (self.fee(seat), seat));
                let (fee, name) = fees.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
                self.items.extend((surplus > fee).then_some(Item {
                    name,
                    cells,
                    gain: surplus - fee,
                }));
            }
            self.surpluses[index] = surplus;
        }
        self.knapsack.clear(&day.sizes);
        let day_cost = day.cost - rent - reward * for_day;
        self.knapsack.offer(day_cost, &self.items);
        let change_cost = self.relaxation.guarantees.further_room - rent - reward * for_change;
        let best = self.knapsack.best(&day.sizes, change_cost.max(0.0));
        self.cost -= best.gain;
        for &seat in &best.names {
            self.pay_surplus(seat, 1.0);
            self.pay_fee(seat, -1.0);
        }
        let changes = if change_cost < 0.0 { day.most_changes } else { best.extra };
        self.cost += change_cost.min(0.0) * changes;
        let opened = f64::from(!best.names.is_empty() || day_cost < 0.0);
        self.slopes[entries.rents + number] -= opened + changes;
        if let Some(entry) = entry {
            self.slopes[entry] -= for_day * opened + for_change * changes;
        }
    }

    /// Takes off the most that a session and its copies gain.
    fn choose_list(&mut self, chooser: &SessionChooser) {
        let surplus = |round: &Self, seat: usize| round.surpluses[round.choosers.seats[seat].offer];
        self.items.clear();
        for (position, &seat) in chooser.seats.iter().enumerate() {
            if surplus(self, seat) > 0.0 {
                // A fee above the surplus would gain nothing: no surgeon takes the seat either way.
                let gain = self.fee(seat).min(surplus(self, seat));
                self.items.extend((gain > 0.0).then_some(Item { name: position, cells: 0, gain }));
            }
        }
        let (choosers, rents) = (self.choosers, &self.prices[self.entries.rents..]);
        let day_of = |position: usize| {
            choosers.offers[choosers.seats[chooser.seats[position]].offer].chooser
        };
        let lists = chooser.kinds.iter().map(|sizes| {
            self.items.iter_mut().for_each(|item| item.cells = sizes.cells[item.name]);
            self.knapsack.clear(sizes);
            for own in self.items.chunk_by(|a, b| day_of(a.name) == day_of(b.name)) {
                self.knapsack.offer(chooser.share * rents[day_of(own[0].name)], own);
            }
            self.knapsack.best(sizes, 1.0)
        });
        let Some(best) = lists.max_by(|a, b| a.gain.total_cmp(&b.gain)) else { return };
        // An empty list costs nothing, whatever the kinds say.
        self.cost -= chooser.copies * best.gain.max(0.0);
        for own in best.names.chunk_by(|&a, &b| day_of(a) == day_of(b)) {
            self.slopes[self.entries.rents + day_of(own[0])] += chooser.copies * chooser.share;
        }
        for seat in best.names.iter().map(|&position| chooser.seats[position]) {
            if self.fee(seat) <= surplus(self, seat) {
                self.pay_fee(seat, chooser.copies);
            } else {
                self.pay_surplus(seat, chooser.copies);
            }
        }
    }

    #[inline]
    fn fee(&self, seat: usize) -> f64 {
        let (session, minutes) = self.minutes(seat);
        self.prices[session] * minutes + self.prices[self.entries.seats + seat]
    }

    #[inline]
    fn minutes(&self, seat: usize) -> (usize, f64) {
        let own = &self.choosers.seats[seat];
        (
            own.session,
            self.relaxation.minutes(self.choosers.offers[own.offer].case, own.session).into(),
        )
    }

    /// This and the next note what a knapsack's gain does to the slopes.
    fn pay_fee(&mut self, seat: usize, times: f64) {
        let (session, minutes) = self.minutes(seat);
        self.slopes[session] -= times * minutes;
        self.slopes[self.entries.seats + seat] -= times;
    }

    fn pay_surplus(&mut self, seat: usize, times: f64) {
        let offer = &self.choosers.offers[self.choosers.seats[seat].offer];
        self.slopes[self.entries.cases + offer.case] -= times;
        for (limit, amount) in self.relaxation.takes_on(offer.case, offer.day) {
            self.slopes[limit] += times * f64::from(amount);
        }
        if let Some((surgeon, false)) = self.choosers.days[offer.chooser].surgeon {
            self.slopes[self.entries.surgeons + surgeon] -= times;
        }
    }
}
