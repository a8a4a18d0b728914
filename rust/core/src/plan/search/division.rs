//! Divides one plan among the chains, so that each thread improves a part of it.
//!
//! Where no feature couples the cases, a chain gets whole specialties with their surgeons, and the
//! sessions that only they use. Otherwise it gets a run of days, and some of the waiting cases. The
//! parts are drawn anew each time, so that all cases still compete for all sessions.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::chain::Chain;
use crate::plan::Plan;

/// An empty session goes to the chain of one of so many bundles.
const MOST_USERS: usize = 16;
/// A run of days is at least this long.
const FEWEST_DAYS: usize = 5;

pub struct Division {
    cases: Vec<u32>,
    /// None to divide by days.
    bundles: Option<Bundles>,
    /// The days that the first plan uses.
    days: usize,
}

/// A bundle is some groups that must stay with one chain: they have one surgeon, or the same blocks.
struct Bundles {
    of_group: Vec<usize>,
    /// By bundle, its number of cases.
    sizes: Vec<usize>,
    /// By session, some bundles that could use it.
    users: Vec<Vec<usize>>,
}

/// The chain of each session, with the last day that its cases may reach; and that of each waiting
/// case.
struct Owners {
    sessions: Vec<Option<(usize, i32)>>,
    cases: Vec<usize>,
}

impl Division {
    /// None unless there are several `chains`, and a part for each.
    pub fn new(plan: &Plan, cases: &[u32], chains: usize) -> Option<Self> {
        (chains > 1).then_some(())?;
        let is_coupled = cases.iter().any(|&case| plan.coupling(case as usize).is_some());
        let bundles = (!is_coupled).then(|| Bundles::new(plan, chains));
        let days =
            plan.lists.listings.iter().flatten().map(|own| own.day + 1).fold(0, i32::max) as usize;
        let parts = bundles.as_ref().map_or(days / FEWEST_DAYS, |bundles| bundles.sizes.len());
        (parts >= chains).then(|| Self { cases: cases.to_vec(), bundles, days })
    }

    /// Those of all parts.
    pub fn into_cases(self) -> Vec<u32> {
        self.cases
    }

    /// Gives each chain its part. They must all have the same plan.
    pub fn divide(&self, chains: &mut [Chain]) {
        let (mut rng, plan) = (chains[0].rng.fork(), &chains[0].plan);
        let owners = match &self.bundles {
            Some(bundles) => bundles.owners(plan, chains.len(), &mut rng),
            None => self.owners_by_days(plan, chains.len(), &mut rng),
        };
        let owner_of = |case: usize| match plan.session_of(case) {
            Some(session) => owners.sessions[session].map(|own| own.0),
            None => Some(owners.cases[case]),
        };
        let cases: Vec<_> = (0..owners.cases.len()).map(owner_of).collect();
        for (index, chain) in chains.iter_mut().enumerate() {
            let is_ours = |case: usize| cases[case] == Some(index) && !chain.plan.fixed[case];
            chain.is_ours = (0..cases.len()).map(is_ours).collect();
            chain.cases =
                self.cases.iter().copied().filter(|&c| chain.is_ours[c as usize]).collect();
            let until = |own: &Option<(usize, i32)>| {
                own.filter(|own| own.0 == index).map_or(-1, |own| own.1)
            };
            chain.open_until = owners.sessions.iter().map(until).collect();
        }
    }

    /// The days form a ring, so that the last can trade cases with the first.
    fn owners_by_days(&self, plan: &Plan, chains: usize, rng: &mut Rng) -> Owners {
        let turned = rng.usize(..self.days);
        let owner = |day: usize| (day.min(self.days - 1) + turned) % self.days * chains / self.days;
        let run = |day: usize| {
            let next = (day..self.days).find(|&later| owner(later) != owner(day));
            Some((owner(day), next.map_or(i32::MAX, |next| next as i32 - 1)))
        };
        let runs: Vec<_> = (0..plan.sessions.days as usize).map(run).collect();
        Owners {
            sessions: plan.sessions.all.iter().map(|session| runs[session.day as usize]).collect(),
            cases: plan.problem.cases.iter().map(|_| rng.usize(..chains)).collect(),
        }
    }

    /// Puts the parts together in the first chain.
    pub fn join(&self, chains: &mut [Chain]) {
        let [first, others @ ..] = chains else { return };
        let mark = first.plan.mark();
        for other in others {
            let mut moved: Vec<_> = other.cases.iter().map(|&case| case as usize).collect();
            moved.retain(|&case| first.plan.placement(case) != other.plan.placement(case));
            moved.iter().for_each(|&case| first.plan.set(case, None));
            // Parts can meet, as where an operation runs past midnight. Then the case waits again.
            let place = |case: usize| Some((case, other.plan.placement(case)?.clone()));
            let moved = first.plan.problem.predecessors_first(moved);
            first.plan.take_all(moved.into_iter().filter_map(place).collect());
        }
        first.plan.mend(mark);
        first.plan.commit();
    }
}

impl Bundles {
    fn new(plan: &Plan, chains: usize) -> Self {
        let groups = &plan.sessions.groups;
        let rooms_of = |example: usize| {
            let need = plan.problem.cases[example].theatre_need();
            (need.pool, &need.classes)
        };
        let kinds: BTreeSet<_> = groups.iter().map(|group| rooms_of(group.example)).collect();
        // With too few specialties to go round, each surgeon is a bundle.
        let by_surgeon = kinds.len() < 2 * chains;
        let (mut of_rooms, mut of_surgeon) = (BTreeMap::new(), BTreeMap::new());
        let users = vec![Vec::new(); plan.sessions.all.len()];
        let mut bundles = Self { of_group: Vec::new(), sizes: Vec::new(), users };
        for group in groups {
            let next = bundles.sizes.len();
            let bundle = match group.surgeon.and_then(|surgeon| of_surgeon.get(&surgeon)) {
                Some(&known) => known,
                None if by_surgeon => next,
                None => *of_rooms.entry(rooms_of(group.example)).or_insert(next),
            };
            of_surgeon.extend(group.surgeon.map(|surgeon| (surgeon, bundle)));
            bundles.of_group.push(bundle);
            bundles.sizes.resize(next.max(bundle + 1), 0);
            bundles.sizes[bundle] += group.ranks.len();
            for &session in group.options.iter() {
                let users = &mut bundles.users[session as usize];
                if users.len() < MOST_USERS && !users.contains(&bundle) {
                    users.push(bundle);
                }
            }
        }
        bundles
    }

    fn owners(&self, plan: &Plan, chains: usize, rng: &mut Rng) -> Owners {
        let mut order: Vec<_> = (0..self.sizes.len()).collect();
        rng.shuffle(&mut order);
        let (mut owners, mut loads) = (vec![0; order.len()], vec![0; chains]);
        for bundle in order {
            owners[bundle] = (0..chains).min_by_key(|&chain| loads[chain]).unwrap_or(0);
            loads[owners[bundle]] += self.sizes[bundle];
        }
        let demands = plan.sessions.demands.iter();
        let cases: Vec<_> = demands.map(|own| owners[self.of_group[own.group as usize]]).collect();
        let sessions = self.users.iter().zip(&plan.lists.cases).map(|(users, list)| {
            let mut present = list.iter().map(|&case| cases[case as usize]);
            let owner = match present.next() {
                Some(owner) => present.all(|other| other == owner).then_some(owner),
                None => rng.choice(users).map(|&bundle| owners[bundle]),
            };
            Some((owner?, i32::MAX))
        });
        Owners { sessions: sessions.collect(), cases }
    }
}
