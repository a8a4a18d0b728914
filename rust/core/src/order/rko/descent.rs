//! Randomised variable neighbourhood descent (RVND): the paper's Algorithm 3.

use std::slice;

use fastrand::Rng;

use super::decoder::{Decoder, Halt};
use super::job::Job;
use super::neighbourhoods::{Neighbourhood, Pass};
use super::simplex::Simplex;
use super::solution::Solution;
use crate::order::cost::Cost;

#[derive(Clone, Copy)]
enum Kind {
    Moves(Neighbourhood),
    NelderMead,
}

enum Search {
    Moves(Pass),
    NelderMead(Box<Simplex>),
}

pub struct Descent {
    current: Solution,
    pool: Vec<Solution>,
    rng: Rng,
    /// The neighbourhood list.
    untried: Vec<Kind>,
    /// The local search under way, and the cost at which it began.
    search: Option<(Search, Cost)>,
}

impl Descent {
    /// Nelder-Mead takes two of its vertices from `pool`, and is left out if there are fewer.
    pub fn new(from: Solution, pool: Vec<Solution>, seed: u64) -> Self {
        let rng = Rng::with_seed(seed);
        let mut descent = Self { current: from, pool, rng, untried: Vec::new(), search: None };
        descent.restart_list();
        descent.choose();
        descent
    }

    fn restart_list(&mut self) {
        self.untried = vec![Kind::Moves(Neighbourhood::Farey)];
        // These two draw no values, so what they failed to improve once they never will.
        if !self.current.searched {
            self.untried.extend([Neighbourhood::Swap, Neighbourhood::Mirror].map(Kind::Moves));
        }
        if self.pool.len() >= 2 {
            self.untried.push(Kind::NelderMead);
        }
    }

    fn choose(&mut self) {
        if self.untried.is_empty() {
            (self.search, self.current.searched) = (None, true);
            return;
        }
        let rng = &mut self.rng;
        let search = match self.untried.swap_remove(rng.usize(..self.untried.len())) {
            Kind::Moves(kind) => Search::Moves(Pass::new(kind, self.current.keys.len(), rng)),
            Kind::NelderMead => {
                rng.shuffle(&mut self.pool);
                let vertices = [&self.current, &self.pool[0], &self.pool[1]].map(Solution::clone);
                Search::NelderMead(Box::new(Simplex::new(vertices, rng)))
            }
        };
        self.search = Some((search, self.current.cost.clone()));
    }
}

impl Job for Descent {
    fn step(&mut self, decoder: &mut dyn Decoder, most: usize) -> Result<usize, Halt> {
        let Some((search, before)) = &mut self.search else { return Ok(0) };
        let (spent, is_over) = match search {
            Search::Moves(pass) => {
                (pass.step(&mut self.current, decoder, most, &mut self.rng)?, pass.is_over())
            }
            Search::NelderMead(simplex) => {
                self.current.replace_if_better(&simplex.step(decoder, &mut self.rng)?);
                (1, simplex.is_over())
            }
        };
        if is_over {
            if self.current.cost < *before {
                self.restart_list();
            }
            self.choose();
        }
        Ok(spent)
    }

    fn best(&self) -> Option<&Solution> {
        Some(&self.current)
    }

    fn outcome(&self) -> Option<&[Solution]> {
        self.search.is_none().then_some(slice::from_ref(&self.current))
    }
}
