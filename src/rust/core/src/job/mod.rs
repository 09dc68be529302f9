//! Long work in the background, so that the caller stays free to show progress and to cancel.
//! Uses no other layer.

mod inbox;
mod portion;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

pub use inbox::Inbox;
pub(crate) use portion::Portion;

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

#[derive(Debug, thiserror::Error)]
pub enum JobError {
    #[error("could not start a thread: {0}")]
    Threads(String),
    #[error("{0}")]
    Panic(String),
}

impl JobError {
    /// Runs `work`, and turns a panic into an error.
    pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Self> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
            let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
            Self::Panic(
                text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default(),
            )
        })
    }
}

/// Runs `work` on a thread pool of its own, since a global pool hangs in a forked process.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, JobError> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(16 << 20)
        .build_scoped(|thread| thread.run(), |pool| JobError::catch(|| pool.install(work)))
        .unwrap_or_else(|error| Err(JobError::Threads(error.to_string())))
}

/// Dropping a job cancels it and waits for its threads.
pub struct Job<T> {
    monitor: Arc<Monitor>,
    result: Receiver<Result<T, JobError>>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(
        threads: usize,
        work: impl FnOnce(&Monitor) -> T + Send + 'static,
    ) -> Result<Self, JobError> {
        let monitor = Arc::new(Monitor::default());
        let (sender, result) = channel();
        let shared = Arc::clone(&monitor);
        let run = move || {
            let outcome = on_threads(threads, || work(&shared));
            // Nobody listens once the job is cancelled.
            let _ = sender.send(outcome);
        };
        let thread = std::thread::Builder::new().spawn(run);
        let thread = thread.map_err(|error| JobError::Threads(error.to_string()))?;
        Ok(Self { monitor, result, thread: Some(thread) })
    }

    /// The result, if it comes within `patience`.
    pub fn wait(&self, patience: Duration) -> Option<Result<T, JobError>> {
        match self.result.recv_timeout(patience) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(JobError::Panic("the job ended without a result".into())))
            }
        }
    }

    pub fn progress(&self) -> f64 {
        self.monitor.progress()
    }

    pub fn stage(&self) -> String {
        self.monitor.stage()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.monitor.cancel();
        self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_worker_is_an_error() {
        let job = Job::<()>::start(2, |_| panic!("100% wrong")).unwrap();
        let error = job.wait(Duration::from_secs(60)).unwrap().unwrap_err();
        assert_eq!(error.to_string(), "100% wrong");
    }

    #[test]
    fn dropping_a_job_stops_it() {
        let stopped = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&stopped);
        drop(Job::start(1, move |monitor| {
            while !monitor.is_cancelled() {
                std::thread::yield_now();
            }
            flag.store(true, Relaxed);
        }));
        assert!(stopped.load(Relaxed));
    }
}
