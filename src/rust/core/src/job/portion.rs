//! Progress through work whose length is not known beforehand.

use super::monitor::Monitor;

/// A share of a job. What is left of it counts as done when it is dropped, so that the shares add
/// up however the work ends.
pub struct Portion<'a> {
    monitor: &'a Monitor,
    left: f64,
}

impl<'a> Portion<'a> {
    /// What one step of a loop takes of the rest: half is gone after the 23 steps of a usual fit.
    const STEP: f64 = 0.03;

    /// Threads would queue to report steps that no bar could show.
    const VISIBLE: f64 = 1e-5;

    pub fn new(monitor: &'a Monitor, share: f64) -> Self {
        Self { monitor, left: share }
    }

    /// Hands over a `fraction` of what is left.
    pub fn split(&mut self, fraction: f64) -> Self {
        let share = fraction * self.left;
        self.left -= share;
        Self::new(self.monitor, share)
    }

    pub fn divide(mut self, count: usize) -> Vec<Self> {
        (0..count).map(|done| self.split(((count - done) as f64).recip())).collect()
    }

    /// Reports one more step of a loop.
    pub fn step(&mut self) {
        if Self::STEP * self.left > Self::VISIBLE {
            drop(self.split(Self::STEP));
        }
    }
}

impl Drop for Portion<'_> {
    fn drop(&mut self) {
        if self.left > 0.0 {
            self.monitor.advance(self.left);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_moves_at_each_step_and_ends_at_the_share() {
        let monitor = Monitor::default();
        for mut part in Portion::new(&monitor, 0.5).divide(3) {
            let before = monitor.progress();
            part.step();
            assert!(monitor.progress() > before);
        }
        assert!((monitor.progress() - 0.5).abs() < 1e-12);
    }
}
