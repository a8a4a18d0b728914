//! Lower bounds on the starts of one surgery's steps.

use crate::Minute;
use crate::instance::{MAX_STEPS, Need};

const CHUNK: usize = 8;

/// For each step, its start less the time that the steps before it take without waiting.
/// A shift is never below the one before it, nor above it by more than the wait limit.
#[derive(Clone)]
pub struct Shifts {
    values: [Minute; MAX_STEPS],
    chunks: usize,
    max_wait: Minute,
}

impl Shifts {
    pub fn new(max_wait: Minute) -> Self {
        Self { values: [0; MAX_STEPS], chunks: 0, max_wait }
    }

    #[inline(always)]
    pub fn reset(&mut self, steps: usize, admission: Minute) {
        self.chunks = steps.div_ceil(CHUNK);
        self.values[..CHUNK].fill(admission);
        if self.chunks > 1 {
            self.values.fill(admission);
        }
    }

    #[inline(always)]
    pub fn get(&self, step: usize) -> Minute {
        self.values[step % MAX_STEPS]
    }

    /// When `need` starts and ends.
    #[inline(always)]
    pub fn span(&self, need: &Need) -> (Minute, Minute) {
        (self.get(need.first) + need.start, self.get(need.last) + need.end)
    }

    /// Pushes the steps from `step` on to at least `shift`, and drags the earlier ones along.
    #[inline(always)]
    pub fn raise(&mut self, step: usize, shift: Minute) {
        // Whole chunks, so that the usual surgery takes one vector operation and no branch.
        let chunks = self.values.as_chunks_mut::<CHUNK>().0;
        for (chunk, values) in chunks.iter_mut().take(self.chunks).enumerate() {
            let ahead = step as i32 - (chunk * CHUNK) as i32;
            for (lane, value) in (0..).zip(values) {
                *value = (*value).max(shift - (ahead - lane).max(0) * self.max_wait);
            }
        }
    }
}
