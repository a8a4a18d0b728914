//! The people of one step: a different one for each role, and none whom a feature refuses.

use smallvec::SmallVec;

use crate::Minute;
use crate::placement::shifts::Shifts;
use crate::plan::Plan;
use crate::plan::feature::Feature;
use crate::plan::features::each;
use crate::plan::model::description::UNCHOSEN;
use crate::plan::rule_set::Rules;
use crate::plan::trial::{Refusal, Trial};

type People = SmallVec<[u32; 16]>;

pub(super) struct Staffing<'a, 'b> {
    plan: &'a Plan,
    trial: &'a mut Trial<'b>,
    rules: Rules,
    shifts: &'a Shifts,
    step: usize,
    /// The step's start, and the last that is of interest.
    start: Minute,
    latest: Minute,
    /// The needs that have their person. The first `named` of them must keep that one.
    filled: SmallVec<[usize; 8]>,
    named: usize,
    /// Those who are on the list already.
    team: People,
    /// Those who are known not to be free, and the most hopeful of the reasons.
    busy: SmallVec<[u64; 4]>,
    refusal: Refusal,
    /// The needs that have tried to give way to the role in hand.
    asked: SmallVec<[usize; 8]>,
}

impl<'a, 'b> Staffing<'a, 'b> {
    #[inline]
    pub fn new(
        plan: &'a Plan,
        trial: &'a mut Trial<'b>,
        rules: Rules,
        shifts: &'a Shifts,
        step: usize,
        latest: Minute,
    ) -> Self {
        let (start, refusal) = (trial.start(shifts, step), Refusal::Always);
        let (filled, named, team, busy, asked) = Default::default();
        Self {
            plan,
            trial,
            rules,
            shifts,
            step,
            start,
            latest,
            filled,
            named,
            team,
            busy,
            refusal,
            asked,
        }
    }

    /// Gives each role its person, and those who are `preferred` first.
    pub fn choose(mut self, preferred: &[u32]) -> Result<(), Refusal> {
        let mut open = SmallVec::<[usize; 8]>::new();
        for (number, need) in self.trial.needs.iter().enumerate() {
            let kind = self.plan.problem.kind(need);
            if need.first != self.step || !kind.is_of_people() || !self.trial.wants(number) {
                continue;
            }
            if self.trial.decided[number].is_none() && kind.choice().is_some() {
                open.push(number);
                continue;
            }
            let person = self.trial.resource(number);
            if self.is_taken(person) {
                return Err(Refusal::Always);
            }
            self.ask_features(number, person)?;
            self.filled.push(number);
        }
        if !open.is_empty() {
            self.named = self.filled.len();
            self.team = self.team(preferred);
        }
        for need in open {
            self.asked.clear();
            if !self.fill(need) {
                return Err(self.refusal);
            }
            self.filled.push(need);
        }
        Ok(())
    }

    /// Finds `need` a person who is free, or one whose other role somebody else can take.
    fn fill(&mut self, need: usize) -> bool {
        let eligible = self.plan.problem.kind(&self.trial.needs[need]).choice().unwrap_or_default();
        let mut team = self.team.clone().into_iter();
        let mut best = team.find(|&own| eligible.contains(&own) && self.is_free(need, own));
        let mut least = if best.is_some() { 0 } else { u8::MAX };
        for &person in eligible {
            if least == 0 {
                break;
            }
            if self.is_free(need, person) && self.rank(person) < least {
                (best, least) = (Some(person), self.rank(person));
            }
        }
        if let Some(person) = best {
            self.trial.units[need] = person;
            return true;
        }
        for position in self.named..self.filled.len() {
            let other = self.filled[position];
            let person = self.trial.units[other];
            if other != need && eligible.contains(&person) && !self.asked.contains(&other) {
                self.asked.push(other);
                if self.fill(other) {
                    self.trial.units[need] = person;
                    return true;
                }
            }
        }
        false
    }

    #[inline]
    fn is_taken(&self, person: usize) -> bool {
        self.filled.iter().any(|&other| self.trial.resource(other) == person)
    }

    /// If not, it notes why.
    fn is_free(&mut self, need: usize, person: u32) -> bool {
        let (person, word, bit) = (person as usize, person as usize / 64, 1 << (person % 64));
        if self.is_taken(person) || self.busy.get(word).is_some_and(|busy| busy & bit != 0) {
            return false;
        }
        let span = self.shifts.span(&self.trial.needs[need]);
        let by = self.refusal.until().map_or(self.latest, |next| next - 1);
        let refusal = match self.trial.first_free(need, person, span, by, |_, _| true) {
            Some(time) if time > self.start => Refusal::Until(time),
            Some(_) => match self.ask_features(need, person) {
                Ok(()) => return true,
                Err(refusal) => refusal,
            },
            None => Refusal::Always,
        };
        self.refusal = self.refusal.most_hopeful(refusal);
        self.busy.resize(self.busy.len().max(word + 1), 0);
        self.busy[word] |= bit;
        false
    }

    #[inline]
    fn ask_features(&self, need: usize, person: usize) -> Result<(), Refusal> {
        each!(&self.plan.features, |number, feature| if self.rules.has(number) {
            feature.refusal(self.trial, self.shifts, need, person).map_or(Ok(()), Err)?;
        });
        Ok(())
    }

    /// Those who are preferred, and those of the operations just before and after in that theatre.
    fn team(&self, preferred: &[u32]) -> People {
        let mut team = People::from_slice(preferred);
        let Some(room) = self.theatre() else { return team };
        let list = self.plan.operations_on(room, self.plan.problem.days.of(self.start));
        let (before, after) = list.split_at(list.partition_point(|other| other.start < self.start));
        let is_other = |case: &u32| *case as usize != self.trial.index;
        let before = before.iter().map(|operation| operation.case).rfind(is_other);
        let after = after.iter().map(|operation| operation.case).find(is_other);
        for other in before.into_iter().chain(after) {
            for person in self.plan.staff_of(other as usize).filter(|&person| person != UNCHOSEN) {
                if !team.contains(&person) {
                    team.push(person);
                }
            }
        }
        team
    }

    fn theatre(&self) -> Option<usize> {
        Some(self.trial.resource(self.trial.case.theatre_need_of(self.step)?))
    }

    /// The lower, the likelier that `person` can stay with this list, and leaves no other for it.
    fn rank(&self, person: u32) -> u8 {
        let problem = &self.plan.problem;
        let steps = self.plan.steps_on(person as usize, problem.days.of(self.start));
        match steps.filter(|booking| booking.case as usize != self.trial.index).last() {
            Some(last) if last.end > self.start => 3,
            Some(_) => 2,
            None => {
                let closes =
                    |own: usize| Some(problem.resources[own].window_at(self.start)?.closes);
                u8::from(closes(person as usize) < self.theatre().and_then(closes))
            }
        }
    }
}
