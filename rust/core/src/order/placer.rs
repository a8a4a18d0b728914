//! What places the surgeries of an order, one after another.
//!
//! The timeline knows only needs, and is many times faster for it. A hospital's own rules are kept
//! by the engine for plans, so where a problem has any, that does the placing.

use std::sync::Arc;

use crate::Minute;
use crate::instance::Instance;
use crate::placement::Placement;
use crate::placement::timeline::{Checkpoint, Outcome, Timeline};
use crate::plan::Plan;
use crate::plan::rule_set::Rules;
use crate::plan::slots::{NOBODY_YIELDS, Slot};
use crate::plan::timer::Timer;

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "the timeline is read at every placement")]
pub enum Placer {
    Timeline(Timeline),
    Engine(Box<Engine>),
}

#[derive(Clone)]
pub struct Engine {
    instance: Arc<Instance>,
    plan: Plan,
    /// The case that each surgery of the instance is.
    cases: Arc<[usize]>,
    /// Each case that has had its turn, and how many cases had been added before that.
    turns: Vec<(usize, usize)>,
}

impl Placer {
    /// Places `cases` around all that `plan` has, which must be fixed. Any of them that has a
    /// place already keeps it.
    pub fn on_plan(mut plan: Plan, cases: &[usize], pinned: (Minute, i64)) -> Result<Self, String> {
        plan.commit();
        plan.lift(Rules::of_the_search());
        let instance = Arc::new(plan.problem.instance_of(cases, pinned)?);
        Ok(Self::Engine(Box::new(Engine {
            instance,
            plan,
            cases: cases.into(),
            turns: Vec::new(),
        })))
    }

    #[inline]
    pub fn instance(&self) -> &Arc<Instance> {
        match self {
            Self::Timeline(timeline) => timeline.instance(),
            Self::Engine(engine) => &engine.instance,
        }
    }

    /// Whether a surgery can only end later for each other that is placed before it.
    pub fn only_delays(&self) -> bool {
        matches!(self, Self::Timeline(_))
    }

    #[inline]
    pub fn mark(&self) -> Checkpoint {
        match self {
            Self::Timeline(timeline) => timeline.mark(),
            Self::Engine(engine) => Checkpoint(engine.turns.len()),
        }
    }

    /// Undoes every placement since `mark`.
    #[inline]
    pub fn rewind(&mut self, mark: Checkpoint) {
        match self {
            Self::Timeline(timeline) => timeline.rewind(mark),
            Self::Engine(engine) => {
                if let Some((_, additions)) = engine.turns.get(mark.0).copied() {
                    engine.plan.keep_additions(additions);
                    engine.turns.truncate(mark.0);
                }
            }
        }
    }

    /// Books `surgery` as early as it fits. If it never does, books nothing.
    #[inline]
    pub fn place(&mut self, surgery: usize) -> Option<Outcome> {
        self.place_from(surgery, 0)
    }

    /// As `place`, admitting the patient no earlier than `earliest`.
    #[inline]
    pub fn place_from(&mut self, surgery: usize, earliest: Minute) -> Option<Outcome> {
        match self {
            Self::Timeline(timeline) => timeline.place_from(surgery, earliest),
            Self::Engine(engine) => engine.place_from(surgery, earliest),
        }
    }

    /// As `place`, in the room that `rooms` name for it, if they do. The engine chooses its own.
    #[inline]
    pub fn place_in(&mut self, surgery: usize, rooms: &[Option<u32>]) -> Option<Outcome> {
        match (&mut *self, rooms.get(surgery)) {
            (Self::Timeline(timeline), Some(&room)) => timeline.place_in(surgery, room),
            _ => self.place(surgery),
        }
    }

    /// Places `order` from the start, and gives each surgery's placement, by index.
    pub fn placements(&mut self, order: &[usize], rooms: &[Option<u32>]) -> Vec<Option<Placement>> {
        self.rewind(Checkpoint::default());
        let mut placed = vec![None; self.instance().surgeries.len()];
        for &surgery in order {
            if let (Some(_), Self::Timeline(timeline)) = (self.place_in(surgery, rooms), &*self) {
                placed[surgery] = Some(timeline.placement(surgery));
            }
        }
        let Self::Engine(engine) = self else { return placed };
        let mut plan = engine.plan.clone();
        plan.recount();
        plan.keep_teams_together(&Timer::endless());
        engine.cases.iter().map(|&case| plan.placement(case).cloned()).collect()
    }
}

impl Engine {
    /// The cases that it comes after are placed first, if they have not had their turns.
    #[inline(never)]
    fn place_from(&mut self, surgery: usize, earliest: Minute) -> Option<Outcome> {
        let (plan, case) = (&mut self.plan, self.cases[surgery]);
        self.turns.push((case, plan.additions()));
        for other in plan.problem.predecessors(case).into_iter().chain([case]) {
            if plan.placement(other).is_none() {
                // One that found no time in its turn has been counted as left out.
                (other == case || self.turns.iter().all(|turn| turn.0 != other)).then_some(())?;
                let earliest = if other == case { earliest } else { 0 };
                let place = plan.earliest(other, Slot { earliest, ..Slot::ANY }, NOBODY_YIELDS)?;
                plan.set_unpriced(other, Some(place));
            }
        }
        let (own, starts) = (&plan.problem.cases[case], &plan.placement(case)?.starts);
        Some(Outcome { operation_end: own.operation(starts).1, discharge: own.discharge(starts) })
    }
}
