//! Moves between the lists of one day, which close a theatre or spare a surgeon a second one.

use super::chain::{Cases, Chain};

impl Chain {
    pub(super) fn change_theatres(&mut self) -> Option<()> {
        let case = self.draw_scheduled()?;
        let (from, day) = (self.plan.session_of(case)?, self.day_of(case)?);
        let to = *self.rng.choice(self.guide.days.sessions(&self.plan, case, day))? as usize;
        (from != to).then_some(())?;
        let other = self.rng.choice(&self.plan.lists.cases[to]).copied();
        let surgeons = [self.surgeon_of(case as u32), other.and_then(|own| self.surgeon_of(own))];
        let (mut going, mut coming) = (self.movable(from), self.movable(to));
        let is_of = |own: usize, surgeon| self.surgeon_of(own as u32) == surgeon;
        // One case, one surgeon's cases or the whole list goes, alone or in exchange for its like.
        let draw = (self.seed >> 32) % 6;
        going.retain(|own| [*own == case, is_of(*own, surgeons[0]), true][draw as usize / 2]);
        coming.retain(|own| {
            let is_like = [other == Some(*own as u32), is_of(*own, surgeons[1]), true];
            draw % 2 == 1 && is_like[draw as usize / 2]
        });
        going.iter().chain(&coming).for_each(|&own| self.lift(own));
        let mut left_over = Cases::new();
        for (cases, session) in [(going, to), (coming, from)] {
            for own in cases {
                let is_option = self.plan.sessions.group_of(own).has_option(session);
                match is_option.then(|| self.fitting(own, session)).flatten() {
                    Some(opening) => self.put(own, opening),
                    None => left_over.push(own),
                }
            }
        }
        left_over.into_iter().try_for_each(|own| self.put_on(own, Some(day)))
    }
}
