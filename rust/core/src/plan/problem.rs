//! All that stays the same while a plan changes: cases, resources, days and prices.

use std::ops::Range;
use std::sync::Arc;

use super::claims::claims;
use super::days::{DAY, Days};
use super::goals::{self, ByGoal, Claim, Treatment};
use crate::instance::{Instance, Need, Surgery, Window};
use crate::placement::Placement;
use crate::{FOREVER, Minute};

pub type Span = (Minute, Minute);

/// A plan names the room that a step has. Of anything else it only counts the units in use.
#[derive(Clone, Copy, Debug)]
pub enum PoolKind {
    Rooms(u32),
    Units(u32),
}

/// One step of a surgery's operation.
#[derive(Clone, Copy, Debug)]
pub struct OperatingStep {
    pub step: usize,
    /// The need for its room.
    pub need: usize,
    pub duration: Minute,
    pub cleaning: Minute,
}

/// What a plan must know of a surgery beyond what the decoder does.
#[derive(Clone, Debug)]
pub struct CaseDetails {
    /// The surgeon's pool.
    pub surgeon: Option<usize>,
    pub operations: Vec<OperatingStep>,
    pub listed: Option<Minute>,
    /// Replaces the claim that would be worked out.
    pub claim: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub surgery: Surgery,
    /// The surgeon's resource.
    pub surgeon: Option<usize>,
    /// Never empty. The first decides which list the case is on.
    pub operations: Vec<OperatingStep>,
    pub claim: Claim,
    /// For each need, how many units of its pool the step takes at once.
    pub units_wanted: Vec<u32>,
    /// Whether two of its steps could want one room at once.
    pub has_self_conflicts: bool,
}

impl Case {
    /// When need `need` starts and ends, if the steps start at `starts`.
    #[inline]
    pub fn span(&self, need: usize, starts: &[Minute]) -> Span {
        let (need, offsets) = (&self.surgery.needs[need], &self.surgery.offsets);
        let start = starts[need.first] - offsets[need.first] + need.start;
        // In a plan made by hand, a step may start before the one before it has ended.
        (start, (starts[need.last] - offsets[need.last] + need.end).max(start + need.length()))
    }

    /// From the start of its first operating step to the end of its last.
    #[inline]
    pub fn operation(&self, starts: &[Minute]) -> Span {
        let (last, duration) = self.surgery.operation;
        (starts[self.operations[0].step], starts[last] + duration)
    }

    /// From admission to the operation, without waiting.
    pub fn lead(&self) -> Minute {
        self.surgery.offsets[self.operations[0].step]
    }

    pub fn theatre_need(&self) -> &Need {
        &self.surgery.needs[self.operations[0].need]
    }

    pub fn discharge(&self, starts: &[Minute]) -> Minute {
        let last = starts.len() - 1;
        starts[last] - self.surgery.offsets[last] + self.surgery.stay
    }
}

/// A room, a person, a type of equipment or a patient.
#[derive(Clone, Debug)]
pub struct Resource {
    /// In the order of time.
    pub windows: Vec<Window>,
    pub units: u32,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub cases: Vec<Case>,
    pub resources: Vec<Resource>,
    pub kinds: Vec<PoolKind>,
    pub max_wait: Minute,
    pub days: Days,
    pub prices: ByGoal,
    /// How a case that is left out is priced.
    pub left_out: Treatment,
    /// Each pool's first resource, and lastly the number of resources.
    first_resources: Vec<usize>,
}

impl Problem {
    /// `closing` is when the last operating room closes.
    pub fn new(
        instance: &Instance,
        kinds: Vec<PoolKind>,
        details: Vec<CaseDetails>,
        days: Days,
        closing: Minute,
        prices: ByGoal,
    ) -> Result<Arc<Self>, String> {
        let is_sound = kinds.len() == instance.pools.len()
            && details.len() == instance.surgeries.len()
            && details.iter().zip(&instance.surgeries).all(|(own, s)| suits(own, s, &kinds))
            && (0..=FOREVER).contains(&closing)
            && prices.iter().all(|price| price.is_finite() && *price >= 0.0);
        if !is_sound {
            return Err("the details of the plan do not match its surgeries".into());
        }
        let (mut resources, mut first_resources) = (Vec::new(), vec![0]);
        for (windows, kind) in instance.pools.iter().zip(&kinds) {
            let (count, units) = match *kind {
                PoolKind::Rooms(rooms) => (rooms as usize, 1),
                PoolKind::Units(units) => (1, units),
            };
            let mut own = vec![Resource { windows: Vec::new(), units }; count];
            for window in windows.iter().filter(|window| (window.unit as usize) < count) {
                own[window.unit as usize].windows.push(*window);
            }
            own.iter_mut().for_each(|resource| resource.windows.sort_by_key(|w| w.opens));
            resources.append(&mut own);
            first_resources.push(resources.len());
        }
        let claims = claims(instance, &details);
        let case = |((surgery, own), weight): ((&Surgery, CaseDetails), f64)| {
            let needs = &surgery.needs;
            let alike = |need: &Need| {
                needs.iter().filter(|n| (n.pool, n.first) == (need.pool, need.first)).count() as u32
            };
            Case {
                surgery: surgery.clone(),
                surgeon: own.surgeon.map(|pool| first_resources[pool]),
                operations: own.operations,
                claim: Claim { weight, due: (surgery.due < FOREVER).then_some(surgery.due) },
                units_wanted: needs.iter().map(alike).collect(),
                has_self_conflicts: needs.iter().any(|a| needs.iter().any(|b| a.may_clash(b))),
            }
        };
        let cases = instance.surgeries.iter().zip(details).zip(claims).map(case).collect();
        let day = days.of(closing - 1) + 1;
        let left_out = Treatment { scheduled: false, day, end: days.start(day) + DAY / 2 };
        let max_wait = instance.max_wait;
        Ok(Arc::new(Self {
            cases,
            resources,
            kinds,
            max_wait,
            days,
            prices,
            left_out,
            first_resources,
        }))
    }

    #[inline]
    pub fn resources_of(&self, pool: usize) -> Range<usize> {
        self.first_resources[pool]..self.first_resources[pool + 1]
    }

    /// The pool and the unit that `resource` is.
    pub fn pool_of(&self, resource: usize) -> (usize, usize) {
        let pool = self.first_resources.partition_point(|&first| first <= resource) - 1;
        (pool, resource - self.first_resources[pool])
    }

    /// The resource that serves need `need` of `case`.
    #[inline]
    pub fn resource(&self, case: &Case, need: usize, placement: &Placement) -> usize {
        self.first_resources[case.surgery.needs[need].pool] + placement.units[need] as usize
    }

    pub fn is_room(&self, need: &Need) -> bool {
        matches!(self.kinds[need.pool], PoolKind::Rooms(_))
    }

    #[inline]
    pub fn treatment(&self, case: &Case, placement: Option<&Placement>) -> Treatment {
        let Some(placement) = placement else { return self.left_out };
        let (start, end) = case.operation(&placement.starts);
        Treatment { scheduled: true, day: self.days.of(start), end }
    }

    #[inline]
    pub fn price(&self, units: &ByGoal) -> f64 {
        units.iter().zip(&self.prices).map(|(units, price)| units * price).sum()
    }

    /// What a case costs by itself, apart from the lists that it is on.
    #[inline]
    pub fn case_cost(&self, claim: Claim, treatment: Treatment) -> f64 {
        goals::case_cost(&self.prices, claim, treatment)
    }

    /// Whether `placement` can be put into a plan without overflow. It may still break rules.
    pub fn can_hold(&self, case: usize, placement: &Placement) -> bool {
        self.cases.get(case).is_some_and(|Case { surgery, .. }| {
            let has_unit =
                |(need, &unit): (&Need, &u32)| (unit as usize) < self.resources_of(need.pool).len();
            placement.starts.len() == surgery.offsets.len()
                && placement.starts.iter().copied().all(is_near)
                && placement.units.len() == surgery.needs.len()
                && surgery.needs.iter().zip(&placement.units).all(has_unit)
        })
    }
}

/// Whether sums of a few such times cannot overflow.
pub fn is_near(minute: Minute) -> bool {
    minute.unsigned_abs() <= 8 * FOREVER as u32
}

fn suits(details: &CaseDetails, surgery: &Surgery, kinds: &[PoolKind]) -> bool {
    let is_sound = |o: &OperatingStep| {
        o.step < surgery.offsets.len()
            && surgery
                .needs
                .get(o.need)
                .is_some_and(|n| matches!(kinds[n.pool], PoolKind::Rooms(_)))
            && (1..=FOREVER).contains(&o.duration)
            && (0..=FOREVER).contains(&o.cleaning)
    };
    let is_person = |pool: usize| matches!(kinds.get(pool), Some(PoolKind::Units(1)));
    (1..=surgery.offsets.len()).contains(&details.operations.len())
        && details.operations.iter().all(is_sound)
        && details.surgeon.is_none_or(is_person)
        && details.claim.is_none_or(|claim| claim.is_finite() && claim >= 0.0)
}
