//! The lists to anneal from. On a long waiting list the annealing has only a few moves for each
//! case, so these must be good already.
//!
//! Day by day, each session takes the cases that would lose most by waiting, at the bound's prices.
//! First each gets the one surgeon who gains most by it, or else the first session would take a
//! case of every surgeon, and keep them all from the others.

use super::chain::Chain;
use super::first_plan::complete;
use crate::plan::knapsack::{Choice, Item, Knapsack, Sizes};
use crate::plan::timer::Timer;

/// A session looks at so many waiting cases of each group, and at so many groups.
const CASES_TO_WEIGH: usize = 24;
const GROUPS_TO_WEIGH: usize = 64;

/// What it costs to bring a group's surgeon, and its cases that gain by a session.
type Candidates = (f64, Vec<Item>);

struct Drafting<'a> {
    chain: &'a mut Chain,
    knapsack: Knapsack,
    /// By session, the groups to which it is open.
    groups: Vec<Vec<usize>>,
    /// By case: the day of its cheapest session after the day in hand, and what it costs there.
    later: Vec<(i32, f64)>,
}

impl Chain {
    /// Drafts all lists anew, and keeps them if they are cheaper and the time has not run out.
    pub(super) fn draft_lists(&mut self, timer: &Timer) {
        let (sessions, first) = (self.plan.sessions.clone(), self.plan.clone());
        self.cases.iter().for_each(|&case| self.plan.set_unpriced(case as usize, None));
        self.plan.commit();
        let mut groups = vec![Vec::new(); sessions.all.len()];
        for (number, group) in sessions.groups.iter().enumerate() {
            group.options.iter().for_each(|&session| groups[session as usize].push(number));
        }
        let (mark, later) = (self.plan.mark(), vec![(-1, 0.0); sessions.demands.len()]);
        let mut drafting = Drafting { chain: self, knapsack: Knapsack::default(), groups, later };
        for day in (0..sessions.days).take_while(|_| !timer.is_over()) {
            sessions.on(day..day + 1).for_each(|session| drafting.give_surgeon(session));
            sessions.on(day..day + 1).for_each(|session| drafting.pack(session));
        }
        if !timer.is_over() {
            self.time_lists(f64::INFINITY);
            self.plan.mend(mark);
            complete(&mut self.plan, &|| timer.is_over());
        }
        if timer.is_over() || first.score() < self.plan.score() {
            self.plan = first;
        }
    }
}

impl Drafting<'_> {
    fn give_surgeon(&mut self, session: usize) {
        let price = self.chain.guide.bound.minute_prices[session];
        let Some((sizes, groups)) = self.candidates(session, price) else { return };
        let choices = groups.chunks(1).map(|own| choose(&mut self.knapsack, &sizes, own));
        if let Some(best) = choices.max_by(|a, b| a.gain.total_cmp(&b.gain)) {
            self.put(&best, session);
        }
    }

    /// Fills the list anew, from all surgeons who are not in another room then.
    fn pack(&mut self, session: usize) {
        self.chain.movable(session).into_iter().for_each(|case| self.chain.lift(case));
        let Some((sizes, groups)) = self.candidates(session, 0.0) else { return };
        let best = choose(&mut self.knapsack, &sizes, &groups);
        self.put(&best, session);
        self.chain.fill(session, &[]);
        self.chain.give_bays_to_list(session);
    }

    /// The knapsack knows only the minutes of the list, so some may not fit after all.
    fn put(&mut self, choice: &Choice, session: usize) {
        for &case in choice.names.iter().rev() {
            if let Some(opening) = self.chain.fitting(case, session) {
                self.chain.put(case, opening);
            }
        }
    }

    /// Those of each group for `session`, if a minute costs `price`.
    fn candidates(&mut self, session: usize, price: f64) -> Option<(Sizes, Vec<Candidates>)> {
        let (chain, sessions) = (&*self.chain, &*self.chain.plan.sessions);
        let (day, mut groups) = (sessions.all[session].day, Vec::new());
        for &group in &self.groups[session] {
            let mut waiting = chain.plan.lists.waiting_in(sessions, group).peekable();
            let Some(opening) = waiting.peek().and_then(|&first| chain.opening(first, session))
            else {
                continue;
            };
            let mut items = Vec::new();
            let fitting = waiting.filter(|&case| {
                chain.is_ours[case] && chain.plan.fits(case, session, opening.space)
            });
            for case in fitting.take(CASES_TO_WEIGH) {
                if self.later[case].0 <= day {
                    self.later[case] = later(chain, case, session);
                }
                let loads = chain.plan.capacities.price(case, day, &chain.guide.bound.cell_prices);
                let minutes = price * f64::from(sessions.demands[case].minutes);
                let gain = self.later[case].1 - chain.own_cost(case, session) - loads - minutes;
                items.extend((gain > 0.0).then_some(Item { name: case, cells: 0, gain }));
            }
            groups.push((chain.plan.surgeon_cost(opening.surgeon, session), items));
            if groups.len() == GROUPS_TO_WEIGH {
                break;
            }
        }
        let minutes =
            groups.iter().flat_map(|own| &own.1).map(|item| sessions.demands[item.name].minutes);
        let sizes = Sizes::new(minutes, chain.opening_for(None, session)?.space.list, |_| 0.0);
        let items = groups.iter_mut().flat_map(|own| &mut own.1);
        items.zip(&sizes.cells).for_each(|(item, &cells)| item.cells = cells);
        Some((sizes, groups))
    }
}

fn choose(knapsack: &mut Knapsack, sizes: &Sizes, groups: &[Candidates]) -> Choice {
    knapsack.clear(sizes);
    groups.iter().for_each(|(cost, items)| knapsack.offer(*cost, items));
    knapsack.best(sizes, 0.0)
}

/// The day of the cheapest session of `case` after that of `session`, and its price there.
fn later(chain: &Chain, case: usize, session: usize) -> (i32, f64) {
    let (sessions, group) = (&*chain.plan.sessions, chain.plan.sessions.group_of(case));
    let first = group
        .options
        .partition_point(|&own| sessions.all[own as usize].day <= sessions.all[session].day);
    let mut best = (i32::MAX, chain.left_out_cost(case));
    for &other in &group.options[first..] {
        let (other, day) = (other as usize, sessions.all[other as usize].day);
        if chain.own_cost(case, other) >= best.1 {
            break;
        }
        let price = group
            .surgeon
            .map_or(0.0, |own| chain.guide.bound.surgeon_prices[sessions.surgeon_day(own, day)]);
        let cost = chain.priced_cost(case, other)
            + price * f64::from(sessions.demands[case].surgeon_minutes);
        if cost < best.1 {
            best = (day, cost);
        }
    }
    best
}
