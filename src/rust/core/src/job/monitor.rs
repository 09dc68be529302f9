//! Progress and cancelling, between a job and its caller.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// What the caller and the workers tell each other.
#[derive(Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    done: AtomicU64,
    stage: Mutex<String>,
}

impl Monitor {
    const WHOLE: f64 = 1e15;

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// The share of the work that is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / Self::WHOLE).min(1.0)
    }

    /// What the workers last said that they were doing.
    pub fn stage(&self) -> String {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn announce(&self, stage: String) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
    }

    pub(crate) fn advance(&self, share: f64) {
        self.done.fetch_add((share * Self::WHOLE) as u64, Relaxed);
    }
}
