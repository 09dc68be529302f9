//! Input that reaches a job while it runs.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::monitor::Monitor;

/// How often a waiting thread looks whether its job has been cancelled.
const PATIENCE: Duration = Duration::from_millis(20);

/// A known number of items, each of which is taken once, with its position.
pub struct Inbox<T> {
    expected: usize,
    queue: Mutex<Queue<T>>,
    changed: Condvar,
}

struct Queue<T> {
    received: usize,
    waiting: VecDeque<(usize, T)>,
}

impl<T> Inbox<T> {
    pub fn new(expected: usize) -> Self {
        let queue = Mutex::new(Queue { received: 0, waiting: VecDeque::new() });
        Self { expected, queue, changed: Condvar::new() }
    }

    pub fn send(&self, item: T) {
        let Queue { received, waiting } = &mut *self.lock();
        waiting.push_back((*received, item));
        *received += 1;
        self.changed.notify_all();
    }

    /// Waits for the next item. `None` once the last has been sent.
    pub(crate) fn next_early(&self, monitor: &Monitor) -> Option<(usize, T)> {
        let mut queue = self.wait(monitor, |queue| !queue.waiting.is_empty());
        if queue.received < self.expected { queue.waiting.pop_front() } else { None }
    }

    /// Waits for the last item, and takes all that are left.
    pub(crate) fn rest(&self, monitor: &Monitor) -> VecDeque<(usize, T)> {
        std::mem::take(&mut self.wait(monitor, |_| false).waiting)
    }

    /// Until the queue `is_ready`, the last item has come or the job is cancelled.
    fn wait(
        &self,
        monitor: &Monitor,
        is_ready: impl Fn(&Queue<T>) -> bool,
    ) -> MutexGuard<'_, Queue<T>> {
        let mut queue = self.lock();
        while queue.received < self.expected && !is_ready(&queue) && !monitor.is_cancelled() {
            let woken = self.changed.wait_timeout(queue, PATIENCE);
            queue = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        queue
    }

    fn lock(&self) -> MutexGuard<'_, Queue<T>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_are_taken_singly_until_the_last_has_come() {
        let (inbox, monitor) = (Inbox::new(3), Monitor::default());
        inbox.send('a');
        inbox.send('b');
        assert_eq!(inbox.next_early(&monitor), Some((0, 'a')));
        inbox.send('c');
        assert_eq!(inbox.next_early(&monitor), None);
        assert_eq!(inbox.rest(&monitor), [(1, 'b'), (2, 'c')]);
    }

    #[test]
    fn a_cancelled_job_waits_no_longer() {
        let (inbox, monitor) = (Inbox::<char>::new(1), Monitor::default());
        monitor.cancel();
        assert_eq!(inbox.next_early(&monitor), None);
        assert!(inbox.rest(&monitor).is_empty());
    }
}
