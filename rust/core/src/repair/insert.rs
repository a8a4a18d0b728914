//! Finds one surgery the times that suit it best, and the rooms that disturb the fewest others.

use fastrand::Rng;

use super::case::Role;
use super::draft::Draft;
use super::ledger::span;
use crate::Minute;
use crate::placement::timeline::{Mark, Placement, Timeline};

/// The price of lifting a surgery from its old place. Other prices are parts of it.
const MOVE: u32 = 1000;

impl Draft {
    /// Places a lifted surgery as if those who yield were not there, and lifts the ones in its way.
    ///
    /// Its operation ends as near to `aim` as it can. Without one, a planned surgery stays near its
    /// old time and any other goes early. With `rng`, the choice of rooms is partly left to chance.
    pub fn insert(
        &mut self,
        index: usize,
        aim: Option<Minute>,
        yields: &impl Fn(usize) -> bool,
        mut rng: Option<&mut Rng>,
    ) -> Vec<usize> {
        for place in self.candidates(index, aim, yields) {
            let rooms = self.choose_rooms(index, &place, yields, rng.as_deref_mut());
            let chosen = rooms.map(|units| Placement { starts: place.starts.clone(), units });
            // Chosen one by one, rooms can fail a surgery that competes with itself.
            for place in chosen.into_iter().chain([place]) {
                if let Some(lifted) = self.take(index, place, yields) {
                    return lifted;
                }
            }
        }
        Vec::new()
    }

    /// The best first.
    fn candidates(
        &self,
        index: usize,
        aim: Option<Minute>,
        yields: &impl Fn(usize) -> bool,
    ) -> Vec<Placement> {
        let (surgery, case) = (&self.instance.surgeries[index], &self.cases[index]);
        let mut found = Vec::new();
        if let Some(old) = case.old.as_ref().filter(|old| aim.is_none() && !old.starts.is_empty()) {
            let units = old.units.iter().map(|unit| unit.unwrap_or(0)).collect();
            found.push(Placement { starts: old.starts.clone(), units });
        }
        let planned = case.old.as_ref().filter(|_| case.role == Role::Planned);
        let as_before = planned.map(|old| old.operation.0 + surgery.operation.1);
        let aim = aim.or(as_before.map(|end| end.min(case.due(surgery))));
        if let Some(mut timeline) = self.ledger.timeline(index, self.now, yields) {
            for mut place in around(&mut timeline, aim.unwrap_or(0)) {
                let counted = place.units.iter_mut().zip(&case.rooms).filter(|(_, room)| !**room);
                counted.for_each(|(unit, _)| *unit = 0);
                found.push(place);
            }
        }
        found.sort_by_key(|place| case.loss(surgery, &place.starts, false));
        found
    }

    fn choose_rooms(
        &self,
        index: usize,
        place: &Placement,
        yields: &impl Fn(usize) -> bool,
        mut rng: Option<&mut Rng>,
    ) -> Option<Vec<u32>> {
        let (surgery, case) = (&self.instance.surgeries[index], &self.cases[index]);
        let (mut units, mut in_the_way) = (Vec::<u32>::new(), Vec::new());
        for (number, need) in surgery.needs.iter().enumerate() {
            if !case.rooms[number] {
                units.push(0);
                continue;
            }
            let during = span(surgery, need, &place.starts);
            let is_own = |unit: u32| {
                surgery.needs.iter().zip(&units).any(|(other, &taken)| {
                    let (start, end) = span(surgery, other, &place.starts);
                    (other.pool, taken) == (need.pool, unit) && start < during.1 && during.0 < end
                })
            };
            let old = case.old.as_ref().and_then(|old| old.units[number]);
            let price = |unit: u32| {
                let mut price = 2 * u64::from(Some(unit) != old);
                price += u64::from(unit != place.units[number]);
                for other in self.ledger.owners(need, unit, during) {
                    if !yields(other) {
                        return None;
                    }
                    if !in_the_way.contains(&other) {
                        let urgency =
                            MOVE / 4 / self.instance.surgeries[other].level.saturating_add(1);
                        price +=
                            u64::from(urgency + if self.is_home(other) { MOVE } else { MOVE / 4 });
                    }
                }
                Some(price)
            };
            let mut noise = |unit: u32| match &mut rng {
                Some(rng) if Some(unit) != old => u64::from(rng.u32(..3 * MOVE)),
                _ => 0,
            };
            let (_, unit) = (0..self.ledger.lanes(need))
                .filter(|&unit| self.ledger.is_open(need, unit, during) && !is_own(unit))
                .filter_map(|unit| Some((price(unit)? + noise(unit), unit)))
                .min()?;
            in_the_way.extend(self.ledger.owners(need, unit, during));
            units.push(unit);
        }
        Some(units)
    }
}

/// The last placement of surgery 0 whose operation ends by `aim`, and the first that ends later.
fn around(timeline: &mut Timeline, aim: Minute) -> impl Iterator<Item = Placement> {
    let release = timeline.instance().surgeries()[0].release;
    // A later admission never ends an operation sooner, so bisection finds the last that does.
    let (mut in_time, mut too_late) = (release - 1, aim.max(release));
    while too_late - in_time > 1 {
        let admission = in_time + (too_late - in_time) / 2;
        timeline.rewind(Mark::default());
        match timeline.place_between(0, admission, aim) {
            Some(outcome) if outcome.operation_end <= aim => in_time = admission,
            _ => too_late = admission,
        }
    }
    (in_time.max(release)..=too_late).filter_map(move |admission| {
        timeline.rewind(Mark::default());
        timeline.place_between(0, admission, Minute::MAX).map(|_| timeline.placement(0))
    })
}
