//! The changes to an order that are tried at one position.

use super::Chain;

/// The shares of moves with a surgery that needs the same scarce thing, and with a late one.
const WITH_A_RIVAL: f64 = 0.2;
const WITH_A_LATE_ONE: f64 = 0.4;
/// Of the rest, the share with a similar stay, which leaves the beds much as they were.
const WITH_A_LIKE_ONE: f64 = 0.4;
const LIKE_CONTESTANTS: usize = 5;
/// Of the other moves, the share that are swaps, and the share that stay `NEAR`.
const SWAPS: f64 = 0.8;
const NEAR_MOVES: f64 = 0.3;
const NEAR: usize = 8;
/// A late one is the last to be discharged of this many.
const CONTESTANTS: usize = 12;
const MOST_DRAWS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Swap,
    /// The surgery at the position goes after the other.
    Postpone,
    /// The other goes before it.
    Advance,
}

#[derive(Clone, Copy)]
pub struct Move {
    pub kind: Kind,
    /// The later position.
    pub other: usize,
    /// What the term of the surgery at the position is expected to become.
    pub expected: f64,
}

impl Move {
    pub fn apply(self, order: &mut [usize], position: usize) {
        match self.kind {
            Kind::Swap => order.swap(position, self.other),
            Kind::Postpone => order[position..=self.other].rotate_left(1),
            Kind::Advance => order[position..=self.other].rotate_right(1),
        }
    }
}

#[derive(Clone, Copy)]
enum Partner {
    /// One of those who need this pool.
    Rival(usize),
    Late,
    Like,
    Within(usize),
}

impl Chain {
    /// Draws moves among the next `span` positions until one looks to add at most `tolerated`.
    pub(super) fn draw_move(&mut self, span: usize, tolerated: f64) -> Move {
        let here = self.order[self.position];
        let partner = match (self.rng.f64(), self.scarce_pools[here]) {
            (draw, Some(pool)) if draw < WITH_A_RIVAL => Partner::Rival(pool),
            (draw, _) if draw > 1.0 - WITH_A_LATE_ONE => Partner::Late,
            _ if self.rng.f64() < WITH_A_LIKE_ONE => Partner::Like,
            _ if self.rng.f64() < NEAR_MOVES => Partner::Within(span.min(NEAR)),
            _ => Partner::Within(span),
        };
        let kind = match partner {
            Partner::Rival(_) | Partner::Like => Kind::Swap,
            _ if self.rng.f64() < SWAPS => Kind::Swap,
            Partner::Within(_) if self.rng.bool() => Kind::Postpone,
            _ => Kind::Advance,
        };
        let mut drawn = Move { kind, other: self.position + 1, expected: self.terms[here] };
        for _ in 0..MOST_DRAWS {
            let Some(other) = self.draw_partner(partner, span) else { continue };
            let (there, postponed) =
                (self.order[other], self.term_in_place_of(here, self.order[other]));
            drawn.other = other;
            let mut growth = if kind == Kind::Advance { 0.0 } else { postponed - self.terms[here] };
            if kind == Kind::Swap {
                drawn.expected = postponed;
                growth += self.term_in_place_of(there, here) - self.terms[there];
            }
            if growth <= tolerated {
                break;
            }
        }
        drawn
    }

    fn draw_partner(&mut self, partner: Partner, span: usize) -> Option<usize> {
        let (next, rng) = (self.position + 1, &mut self.rng);
        match partner {
            Partner::Rival(pool) => rng
                .choice(&self.users[pool])
                .map(|&rival| self.positions[rival])
                .filter(|position| (next..next + span).contains(position)),
            Partner::Late => (0..CONTESTANTS).map(|_| next + rng.usize(..span)).max_by_key(|&p| {
                self.outcomes[self.order[p]].map_or(crate::Minute::MAX, |outcome| outcome.discharge)
            }),
            Partner::Like => {
                let stay = |p: usize| self.placer.instance().surgeries[self.order[p]].stay;
                let drawn = (0..LIKE_CONTESTANTS).map(|_| next + rng.usize(..span));
                drawn.min_by_key(|&p| stay(p).abs_diff(stay(self.position)))
            }
            Partner::Within(reach) => Some(next + rng.usize(..reach)),
        }
    }

    /// The term of `surgery`, were its operation to start when that of `other` does.
    fn term_in_place_of(&self, surgery: usize, other: usize) -> f64 {
        match (self.outcomes[surgery], self.start_of(surgery), self.start_of(other)) {
            (Some(outcome), Some(from), Some(to)) => {
                self.soft_makespan.term(surgery, outcome.discharge + to - from)
            }
            _ => self.terms[surgery],
        }
    }
}
