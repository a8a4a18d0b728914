//! How much of the theatre time that is open to a case is asked for by the cases ahead of it.

use std::collections::{BTreeMap, BTreeSet};

use super::standing::theatre_minutes;
use crate::Minute;
use crate::instance::{Instance, Need, Window};
use crate::plan::model::description::CaseDetails;

/// The windows of one class of one pool of rooms, which are open to the same cases.
#[derive(Default)]
struct Supply {
    windows: Vec<Window>,
    minutes: f64,
    /// The share of those that has been asked for, which can be above 1.
    share: f64,
}

/// What one case could use.
struct Access {
    supplies: Vec<usize>,
    /// Its own theatre minutes.
    minutes: f64,
    fits: bool,
}

pub struct TheatreTime {
    supplies: Vec<Supply>,
    cases: Vec<Access>,
}

impl TheatreTime {
    pub fn new(
        instance: &Instance,
        details: &[CaseDetails],
        closing: Minute,
        overtime: Minute,
    ) -> Self {
        let room_of = |case: usize| -> &Need {
            &instance.surgeries[case].needs[details[case].operations[0].need]
        };
        let pools: BTreeSet<_> = (0..details.len()).map(|case| room_of(case).pool).collect();
        let mut by_class = BTreeMap::<(usize, u32), Supply>::new();
        for pool in pools {
            for window in instance.pools[pool].iter().filter(|window| window.opens < closing) {
                let supply = by_class.entry((pool, window.class)).or_default();
                supply.minutes += f64::from(window.closes.min(closing) - window.opens);
                supply.windows.push(*window);
            }
        }
        let (classes, supplies): (Vec<_>, Vec<_>) = by_class.into_iter().unzip();
        let access = |(case, own): (usize, &CaseDetails)| {
            let (need, surgery) = (room_of(case), &instance.surgeries[case]);
            let is_open = |&index: &usize| {
                let (pool, class) = classes[index];
                pool == need.pool && need.admits(class)
            };
            let open: Vec<_> = (0..classes.len()).filter(is_open).collect();
            let step = own.operations[0];
            let soonest = surgery.release + surgery.offsets[step.step];
            let length = step.duration + step.cleaning - overtime;
            let mut windows = open.iter().flat_map(|&index| &supplies[index].windows);
            let fits = windows.any(|window| window.opens.max(soonest) + length <= window.closes);
            Access { supplies: open, minutes: theatre_minutes(own), fits }
        };
        Self { cases: details.iter().enumerate().map(access).collect(), supplies }
    }

    /// Whether some session is long enough for `case`, and late enough.
    pub fn fits(&self, case: usize) -> bool {
        self.cases[case].fits
    }

    /// The minutes that are open to a case, as a mean over all cases.
    pub fn usually_open(&self) -> f64 {
        let supplies = self.cases.iter().flat_map(|own| &own.supplies);
        let minutes: f64 = supplies.map(|&index| self.supplies[index].minutes).sum();
        minutes / self.cases.len().max(1) as f64
    }

    /// The share that has been asked for so far, of the emptiest time that is open to `case`.
    pub fn share_asked(&self, case: usize) -> f64 {
        let shares = self.cases[case].supplies.iter().map(|&index| self.supplies[index].share);
        shares.reduce(f64::min).unwrap_or(0.0)
    }

    /// Asks for the minutes of `case`, if it fits at all, where the time open to it is emptiest.
    pub fn ask(&mut self, case: usize) {
        let (own, supplies) = (&mut self.cases[case], &mut self.supplies);
        if !own.fits {
            return;
        }
        own.supplies.sort_by(|&a, &b| supplies[a].share.total_cmp(&supplies[b].share));
        // The emptiest are filled to one share, which rises until the next is no emptier.
        let (mut asked, mut minutes, mut share) = (own.minutes, 0.0, f64::INFINITY);
        for supply in own.supplies.iter().map(|&index| &supplies[index]) {
            if supply.share < share {
                asked += supply.share * supply.minutes;
                minutes += supply.minutes;
                share = asked / minutes;
            }
        }
        for &index in &own.supplies {
            supplies[index].share = supplies[index].share.max(share);
        }
    }
}
