//! Divides one plan among the chains, so that each thread improves a part of it.
//!
//! A chain gets whole specialties with their surgeons, and the sessions that only they use. The
//! parts are drawn anew each time, so every two specialties still compete for the open sessions.

use std::collections::{BTreeMap, BTreeSet};

use super::assignment::Place;
use super::chain::Chain;
use crate::plan::sessions::Sessions;

/// An empty session goes to the chain of one of so many bundles.
const MOST_USERS: usize = 16;

/// A bundle is some groups that must stay with one chain: they have one surgeon, or the same blocks.
pub struct Division {
    /// By group, its bundle.
    bundles: Vec<usize>,
    /// By bundle, its number of cases.
    sizes: Vec<usize>,
    /// By session, some bundles that could use it.
    users: Vec<Vec<u32>>,
    cases: Vec<u32>,
}

impl Division {
    /// None unless there are several `chains`, and a bundle for each.
    pub fn new(sessions: &Sessions, cases: &[u32], chains: usize) -> Option<Self> {
        (chains > 1).then_some(())?;
        let rooms_of = |group: usize| {
            let need = sessions.problem.cases[sessions.groups[group].example].theatre_need();
            (need.pool, &need.classes)
        };
        let groups = 0..sessions.groups.len();
        let kinds: BTreeSet<_> = groups.clone().map(rooms_of).collect();
        // With too few specialties to go round, each surgeon is a bundle.
        let by_surgeon = kinds.len() < 2 * chains;
        let (mut of_rooms, mut of_surgeon, mut sizes) =
            (BTreeMap::new(), BTreeMap::new(), Vec::new());
        let bundle = |group: usize| {
            let (surgeon, next) = (sessions.groups[group].surgeon, sizes.len());
            let known = surgeon.and_then(|surgeon| of_surgeon.get(&surgeon).copied());
            let bundle = known.unwrap_or_else(|| {
                if by_surgeon { next } else { *of_rooms.entry(rooms_of(group)).or_insert(next) }
            });
            of_surgeon.extend(surgeon.map(|surgeon| (surgeon, bundle)));
            sizes.resize(next.max(bundle + 1), 0);
            sizes[bundle] += sessions.groups[group].ranks.len();
            bundle
        };
        let bundles: Vec<usize> = groups.map(bundle).collect();
        let mut users = vec![Vec::new(); sessions.all.len()];
        for (group, &bundle) in sessions.groups.iter().zip(&bundles) {
            for &session in group.options.iter() {
                let users: &mut Vec<u32> = &mut users[session as usize];
                if users.len() < MOST_USERS && !users.contains(&(bundle as u32)) {
                    users.push(bundle as u32);
                }
            }
        }
        (sizes.len() >= chains).then(|| Self { bundles, sizes, users, cases: cases.to_vec() })
    }

    /// Gives each chain its part. They must all have the same plan.
    pub fn divide(&self, chains: &mut [Chain]) {
        let mut order: Vec<_> = (0..self.sizes.len()).collect();
        chains[0].rng.shuffle(&mut order);
        let (mut owners, mut loads) = (vec![0; order.len()], vec![0; chains.len()]);
        for bundle in order {
            owners[bundle] = (0..loads.len()).min_by_key(|&chain| loads[chain]).unwrap_or(0);
            loads[owners[bundle]] += self.sizes[bundle];
        }
        let first = &mut chains[0];
        let owner_of =
            |case: u32| owners[self.bundles[first.sessions.demands[case as usize].group as usize]];
        let session_owner = |(session, users): (usize, &Vec<u32>)| {
            let mut present = first.assignment.list(session).iter().map(|&case| owner_of(case));
            match present.next() {
                Some(owner) => present.all(|other| other == owner).then_some(owner),
                None => first.rng.choice(users).map(|&bundle| owners[bundle as usize]),
            }
        };
        let sessions: Vec<_> = self.users.iter().enumerate().map(session_owner).collect();
        let mut parts = vec![Vec::new(); loads.len()];
        for &case in &self.cases {
            match first.assignment.place(case as usize) {
                Place::In(session) if sessions[session as usize].is_none() => {}
                _ => parts[owner_of(case)].push(case),
            }
        }
        for (index, (chain, cases)) in chains.iter_mut().zip(parts).enumerate() {
            chain.cases = cases;
            chain.is_open = sessions.iter().map(|&owner| owner == Some(index)).collect();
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
            // Parts can meet where an operation runs past midnight. Then the case waits again.
            let place = |case: usize| Some((case, other.plan.placement(case)?.clone()));
            first.plan.take_all(moved.into_iter().filter_map(place));
        }
        first.plan.mend(mark);
        first.plan.commit();
        first.assignment.follow_all(&first.plan);
    }
}
