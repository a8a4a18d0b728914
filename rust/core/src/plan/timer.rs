//! Tells the long stages of a search that its time is up, or that it has been stopped.

use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

/// Asking may have to wait for another thread, so it is done only this often.
const BETWEEN_QUESTIONS: Duration = Duration::from_millis(10);
/// How long after the end a search may still take to make its plan whole and fair.
const GRACE: Duration = Duration::from_millis(250);

pub struct Timer {
    ask: Box<dyn Fn() -> bool + Send + Sync>,
    asked: Mutex<Instant>,
    ended: OnceLock<Instant>,
}

impl Timer {
    /// `ask` tells whether the search is over.
    pub fn new(ask: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { ask: Box::new(ask), asked: Mutex::new(Instant::now()), ended: OnceLock::new() }
    }

    pub fn endless() -> Self {
        Self::new(|| false)
    }

    pub fn is_over(&self) -> bool {
        if self.ended.get().is_none()
            && let Ok(mut asked) = self.asked.try_lock()
            && asked.elapsed() >= BETWEEN_QUESTIONS
        {
            if (self.ask)() {
                self.ended.get_or_init(Instant::now);
            }
            *asked = Instant::now();
        }
        self.ended.get().is_some()
    }

    /// Whether even the work that a plan needs must stop.
    pub fn is_long_over(&self) -> bool {
        self.is_over() && self.ended.get().is_some_and(|ended| ended.elapsed() >= GRACE)
    }
}
