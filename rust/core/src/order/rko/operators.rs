//! Shaking and blending: the paper's Algorithms 1 and 2.

use fastrand::Rng;

/// The complement of a key, kept below 1.
pub fn mirrored(key: f64) -> f64 {
    (1.0 - key).min(1.0_f64.next_down())
}

pub fn uniform(low: f64, high: f64, rng: &mut Rng) -> f64 {
    (low + rng.f64() * (high - low)).min(high.next_down()).max(low)
}

/// The least and the most moves to make, as shares of the number of keys.
#[derive(Clone, Copy)]
pub struct Shaking(pub f64, pub f64);

impl Shaking {
    /// Makes at least one move, or short vectors would never change. `keys` must not be empty.
    pub fn apply(self, keys: &[f64], rng: &mut Rng) -> Vec<f64> {
        let (mut keys, size) = (keys.to_vec(), keys.len());
        let moves = (uniform(self.0, self.1, rng) * size as f64) as usize;
        for _ in 0..moves.max(1) {
            let i = rng.usize(..size);
            match rng.u8(..4) {
                0 => keys[i] = rng.f64(),
                1 => keys[i] = mirrored(keys[i]),
                2 => keys.swap(i, rng.usize(..size)),
                _ => keys.swap(i, (i + 1) % size),
            }
        }
        keys
    }
}

#[derive(Clone, Copy)]
pub struct Blending {
    /// The chance that a key that is not mutated comes from the first parent: ρ.
    pub inheritance: f64,
    /// The chance that a key is drawn afresh: μ.
    pub mutation: f64,
    /// Whether the second parent gives the complements of its keys: a factor of -1.
    pub mirror: bool,
}

impl Blending {
    pub fn apply(self, first: &[f64], second: &[f64], rng: &mut Rng) -> Vec<f64> {
        // One draw settles both choices.
        let from_first = self.mutation + (1.0 - self.mutation) * self.inheritance;
        let blend = |(&a, &b): (&f64, &f64)| {
            let (draw, b) = (rng.f64(), if self.mirror { mirrored(b) } else { b });
            let inherited = std::hint::select_unpredictable(draw < from_first, a, b);
            if draw < self.mutation { rng.f64() } else { inherited }
        };
        first.iter().zip(second).map(blend).collect()
    }
}
