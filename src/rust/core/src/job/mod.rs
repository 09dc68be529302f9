//! Long work in the background, so that the caller stays free to show progress and to cancel.
//! Uses no other layer.

mod inbox;
mod monitor;
mod portion;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::JoinHandle;
use std::time::Duration;

pub use inbox::Inbox;
pub use monitor::Monitor;
pub(crate) use portion::Portion;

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
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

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
