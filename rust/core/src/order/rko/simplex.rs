//! The Nelder-Mead local search: the paper's Algorithm 7, one evaluation at a time.

use fastrand::Rng;

use super::decoder::{Decoder, Halt};
use super::operators::Blending;
use super::solution::Solution;

/// The point to evaluate next.
#[derive(Clone, Debug, PartialEq)]
pub enum Point {
    Reflection,
    /// These two hold the reflection that they have to beat.
    Expansion(Solution),
    OutsideContraction(Solution),
    InsideContraction,
    /// Of the vertex with this index, towards the best.
    Shrinking(usize),
}

pub struct Simplex {
    /// The best first, except while shrinking.
    pub(super) vertices: [Solution; 3],
    centroid: Vec<f64>,
    pub(super) next: Point,
    iterations_left: usize,
}

fn blend(first: &[f64], second: &[f64], mirror: bool, rng: &mut Rng) -> Vec<f64> {
    Blending { inheritance: 0.5, mutation: 0.02, mirror }.apply(first, second, rng)
}

impl Simplex {
    pub fn new(vertices: [Solution; 3], rng: &mut Rng) -> Self {
        let iterations_left = (vertices[0].keys.len() as f64 * (-2.0_f64).exp()).ceil() as usize;
        let mut simplex =
            Self { vertices, centroid: Vec::new(), next: Point::Reflection, iterations_left };
        simplex.arrange(rng);
        simplex
    }

    pub fn is_over(&self) -> bool {
        self.iterations_left == 0
    }

    /// Evaluates one point, and returns the better of it and the best vertex.
    pub fn step(&mut self, decoder: &mut dyn Decoder, rng: &mut Rng) -> Result<Solution, Halt> {
        let ([best, second, worst], centroid) = (&self.vertices, &self.centroid);
        let keys = match &self.next {
            Point::Reflection => blend(centroid, &worst.keys, true, rng),
            Point::Expansion(reflection) => blend(&reflection.keys, centroid, true, rng),
            Point::OutsideContraction(reflection) => blend(&reflection.keys, centroid, false, rng),
            Point::InsideContraction => blend(centroid, &worst.keys, false, rng),
            Point::Shrinking(index) => blend(&best.keys, &self.vertices[*index].keys, false, rng),
        };
        let point = Solution::decoded(keys, decoder)?;
        let beats = |other: &Solution| point.cost < other.cost;
        let leader = if beats(best) { point.clone() } else { best.clone() };
        self.next = match &self.next {
            Point::Reflection if beats(best) => Point::Expansion(point),
            Point::Reflection if beats(second) => self.replace_worst(point, rng),
            Point::Reflection if beats(worst) => Point::OutsideContraction(point),
            Point::Reflection => Point::InsideContraction,
            Point::Expansion(reflection) | Point::OutsideContraction(reflection)
                if beats(reflection) =>
            {
                self.replace_worst(point, rng)
            }
            Point::Expansion(reflection) => self.replace_worst(reflection.clone(), rng),
            Point::InsideContraction if beats(worst) => self.replace_worst(point, rng),
            Point::OutsideContraction(_) | Point::InsideContraction => Point::Shrinking(1),
            Point::Shrinking(1) => {
                self.vertices[1] = point;
                Point::Shrinking(2)
            }
            Point::Shrinking(_) => self.replace_worst(point, rng),
        };
        Ok(leader)
    }

    /// Ends an iteration.
    fn replace_worst(&mut self, point: Solution, rng: &mut Rng) -> Point {
        self.vertices[2] = point;
        self.iterations_left -= 1;
        self.arrange(rng);
        Point::Reflection
    }

    fn arrange(&mut self, rng: &mut Rng) {
        self.vertices.sort_by(|a, b| a.cost.cmp(&b.cost));
        self.centroid = blend(&self.vertices[0].keys, &self.vertices[1].keys, false, rng);
    }
}
