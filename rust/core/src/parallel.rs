//! Runs work on scoped threads. No pool outlives a call, so forking a process stays safe.

use std::panic::resume_unwind;
use std::thread;

/// Calls `work` on every item at once, one thread each, and gives the results in order.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut items = items.into_iter();
    let Some(first) = items.next() else { return Vec::new() };
    thread::scope(|scope| {
        let others: Vec<_> = items.map(|item| scope.spawn(|| work(item))).collect();
        let mut results = vec![work(first)];
        results.extend(others.into_iter().map(|t| t.join().unwrap_or_else(|e| resume_unwind(e))));
        results
    })
}

/// The cores that this process may use.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
