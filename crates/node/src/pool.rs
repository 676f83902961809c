use geocluster_kernel::Workers;
use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// The calling thread and `count - 1` more, which start when first needed and end with the pool.
pub struct Pool {
    count: usize,
    others: OnceLock<Option<ThreadPool>>,
    /// How many of the others have no job.
    free: AtomicUsize,
    cancelled: AtomicBool,
}

impl Pool {
    pub fn new(count: usize) -> Self {
        let count = count.max(1);
        Self { count, others: OnceLock::new(), free: AtomicUsize::new(count - 1), cancelled: AtomicBool::new(false) }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}

impl Workers for Pool {
    fn count(&self) -> usize {
        self.count
    }

    fn broadcast(&self, copies: usize, job: &(dyn Fn() + Sync)) {
        let start = || ThreadPoolBuilder::new().num_threads(self.count - 1).build().ok();
        // Where the system refuses more threads, the caller does all the work.
        let Some(others) = (copies > 1).then(|| self.others.get_or_init(start).as_ref()).flatten() else {
            return job();
        };
        // A job may broadcast too. A copy that was queued for a busy thread would hold it up until that one was done.
        let free = self.free.fetch_update(Relaxed, Relaxed, |free| Some(free.saturating_sub(copies - 1))).unwrap_or(0);
        others.in_place_scope(|scope| {
            for _ in 0..free.min(copies - 1) {
                scope.spawn(|_| {
                    job();
                    self.free.fetch_add(1, Relaxed);
                });
            }
            job();
        });
    }

    fn cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}
