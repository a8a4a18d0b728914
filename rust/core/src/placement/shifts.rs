//! Lower bounds on the starts of one surgery's steps.

use crate::Minute;
use crate::instance::{MAX_STEPS, Need};

/// Steps that one vector operation covers. Hardly any surgery has more.
const USUAL: usize = 8;

/// For each step, its start less the time that the steps before it take without waiting.
/// A shift is never below the one before it, nor above it by more than the wait limit.
#[derive(Clone)]
#[repr(C, align(32))]
pub struct Shifts {
    values: [Minute; MAX_STEPS],
    /// At `MAX_STEPS - n`, how far a shift may lag behind the one `n` steps later.
    lags: [Minute; 2 * MAX_STEPS],
    long: bool,
}

impl Shifts {
    pub fn new(max_wait: Minute) -> Self {
        let lags = std::array::from_fn(|i| MAX_STEPS.saturating_sub(i) as Minute * max_wait);
        Self { values: [0; MAX_STEPS], lags, long: false }
    }

    #[inline(always)]
    pub fn reset(&mut self, steps: usize, admission: Minute) {
        self.long = steps > USUAL;
        self.values[..USUAL].fill(admission);
        if self.long {
            self.values.fill(admission);
        }
    }

    #[inline(always)]
    pub fn get(&self, step: usize) -> Minute {
        self.values[step % MAX_STEPS]
    }

    /// When `need` starts and ends.
    pub fn span(&self, need: &Need) -> (Minute, Minute) {
        (self.get(need.first) + need.start, self.get(need.last) + need.end)
    }

    /// The slot search: raises the shifts until each of `needs`, taken alone, is free.
    ///
    /// `look_up` gives a need's first step, that step's shift, and the least shift from there on
    /// at which the need is free. The first `settled` needs are free already. Every raise is
    /// forced, so the times are the earliest. None if the admission would be after `latest`.
    #[inline(always)]
    pub fn settle(
        &mut self,
        needs: usize,
        mut settled: usize,
        latest: Minute,
        mut look_up: impl FnMut(&Self, usize) -> Option<(usize, Minute, Minute)>,
    ) -> Option<()> {
        'all: loop {
            for need in std::mem::take(&mut settled)..needs {
                let (step, shift, least) = look_up(self, need)?;
                // After the first need there is nothing to look up again, so no need to branch.
                if need == 0 || least > shift {
                    self.raise(step, least);
                    if self.get(0) > latest {
                        return None;
                    }
                    if need > 0 {
                        continue 'all;
                    }
                }
            }
            return Some(());
        }
    }

    /// Pushes the steps from `step` on to at least `shift`, and drags the earlier ones along.
    #[inline(always)]
    pub fn raise(&mut self, step: usize, shift: Minute) {
        let lags = &self.lags[MAX_STEPS - step % MAX_STEPS..][..MAX_STEPS];
        let usual: [_; USUAL] = std::array::from_fn(|i| self.values[i].max(shift - lags[i]));
        self.values[..USUAL].copy_from_slice(&usual);
        if self.long {
            for (value, lag) in self.values.iter_mut().zip(lags) {
                *value = (*value).max(shift - lag);
            }
        }
    }
}
