//! Which case is on which list, and the loads that follow from that without any times.

use smallvec::SmallVec;

use super::capacities::Capacities;
use crate::Minute;
use crate::plan::model::sessions::Sessions;

/// Where a case is, as far as that can be said without a time of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Listing {
    pub day: i32,
    /// None for a case that starts in no session.
    pub session: Option<u32>,
    /// Its number among the surgeons.
    pub surgeon: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct SurgeonDay {
    /// Those of the surgeon's operations, and those that the operations take of their lists.
    pub minutes: Minute,
    pub list_minutes: Minute,
    /// Each session in which the surgeon operates, with the number of cases.
    pub sessions: SmallVec<[(u32, u32); 2]>,
}

#[derive(Clone, Default)]
pub struct Lists {
    /// By case. None while it waits.
    pub listings: Vec<Option<Listing>>,
    /// By session: its cases in the order in which they get their times, and the minutes they take.
    pub cases: Vec<Vec<u32>>,
    pub booked: Vec<Minute>,
    pub surgeon_days: Vec<SurgeonDay>,
    /// By cell of the capacities, what is left.
    pub left: Vec<i32>,
    /// A bit for each rank whose case is not waiting.
    listed: Vec<u64>,
}

impl Lists {
    pub fn new(cases: usize, sessions: &Sessions, capacities: &Capacities) -> Self {
        Self {
            listings: vec![None; cases],
            cases: vec![Vec::new(); sessions.all.len()],
            booked: vec![0; sessions.all.len()],
            surgeon_days: vec![SurgeonDay::default(); sessions.surgeon_minutes.len()],
            left: capacities.limits.clone(),
            listed: vec![0; cases / 64 + 1],
        }
    }

    /// Puts a waiting case on its list at `position` or the end. With a `sign` of -1, takes it off
    /// and returns the position that it had.
    #[inline(always)]
    pub fn change(
        &mut self,
        (sessions, capacities): (&Sessions, &Capacities),
        case: usize,
        listing: Listing,
        mut position: usize,
        sign: i32,
    ) -> usize {
        self.listings[case] = (sign > 0).then_some(listing);
        let Some(demand) = sessions.demands.get(case) else { return position };
        self.listed[demand.rank as usize / 64] ^= 1 << (demand.rank % 64);
        let Some(session) = listing.session else { return position };
        let list = &mut self.cases[session as usize];
        if sign > 0 {
            list.insert(position.min(list.len()), case as u32);
        } else {
            position = list.iter().take_while(|&&other| other as usize != case).count();
            list.remove(position);
        }
        self.booked[session as usize] += sign * demand.minutes;
        for (cells, amount) in capacities.runs(case, listing.day) {
            self.left[cells].iter_mut().for_each(|left| *left -= sign * amount);
        }
        if let Some(surgeon) = listing.surgeon {
            let day = &mut self.surgeon_days[sessions.surgeon_day(surgeon as usize, listing.day)];
            day.minutes += sign * demand.surgeon_minutes;
            day.list_minutes += sign * demand.minutes;
            match day.sessions.iter().position(|own| own.0 == session) {
                None => day.sessions.push((session, 1)),
                Some(own) if sign < 0 && day.sessions[own].1 == 1 => {
                    day.sessions.swap_remove(own);
                }
                Some(own) => day.sessions[own].1 = day.sessions[own].1.wrapping_add_signed(sign),
            }
        }
        position
    }

    /// The waiting cases of a group, the densest first.
    #[inline]
    pub fn waiting_in(&self, sessions: &Sessions, group: usize) -> impl Iterator<Item = usize> {
        let ranks = sessions.groups[group].ranks.clone();
        let mut word = ranks.start / 64;
        let mut bits = !self.listed[word] & (u64::MAX << (ranks.start % 64));
        std::iter::from_fn(move || {
            while bits == 0 {
                word += 1;
                bits = !*self.listed.get(word).filter(|_| word * 64 < ranks.end)?;
            }
            let rank = word * 64 + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            (rank < ranks.end).then(|| sessions.ranked[rank] as usize)
        })
    }
}
