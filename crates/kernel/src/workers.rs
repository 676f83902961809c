//! Threads belong to the binding. The kernel only shares tasks out and merges what comes back.
use crate::error::{Error, Result};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub trait Workers: Sync {
    fn count(&self) -> usize;
    /// Runs `job` on this thread and on as many others as are free, up to `copies` in all. Returns when all have ended.
    fn broadcast(&self, copies: usize, job: &(dyn Fn() + Sync));
    fn cancelled(&self) -> bool;
}

/// The calling thread alone.
pub struct OneThread;

impl Workers for OneThread {
    fn count(&self) -> usize {
        1
    }

    fn broadcast(&self, _copies: usize, job: &(dyn Fn() + Sync)) {
        job();
    }

    fn cancelled(&self) -> bool {
        false
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Each thread folds tasks into a state of its own, and the states merge pairwise as threads end.
/// Which thread gets which task varies from run to run, so `merge` must be commutative and associative.
pub fn fold<Task: Send, State: Send>(
    workers: &dyn Workers,
    tasks: impl ExactSizeIterator<Item = Task> + Send,
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, Task) + Sync,
    merge: impl Fn(State, State) -> State + Sync,
) -> Result<State> {
    let copies = workers.count().min(tasks.len());
    let queue = Mutex::new(tasks);
    let ended = Mutex::new(None);
    let job = || {
        let mut state = None;
        let mut chunk = Vec::new();
        while !workers.cancelled() {
            // Large chunks take the lock less often, and small ones at the end let the threads finish together.
            let mut queue = lock(&queue);
            let size = (queue.len() / (4 * copies)).clamp(1, 32);
            chunk.extend(queue.by_ref().take(size));
            drop(queue);
            if chunk.is_empty() {
                break;
            }
            let state = state.get_or_insert_with(&start);
            chunk.drain(..).take_while(|_| !workers.cancelled()).for_each(|task| work(state, task));
        }
        while let Some(own) = state.take() {
            let mut slot = lock(&ended);
            match slot.take() {
                None => *slot = Some(own),
                Some(other) => {
                    drop(slot);
                    state = Some(merge(own, other));
                }
            }
        }
    };
    if copies > 0 {
        workers.broadcast(copies, &job);
    }
    if workers.cancelled() {
        return Err(Error::Cancelled);
    }
    Ok(lock(&ended).take().unwrap_or_else(start))
}

/// The results in the order of the tasks.
pub fn map<Task: Send, Output: Send>(
    workers: &dyn Workers,
    tasks: impl ExactSizeIterator<Item = Task> + Send,
    work: impl Fn(Task) -> Output + Sync,
) -> Result<Vec<Output>> {
    let mut outputs: Vec<Option<Output>> = (0..tasks.len()).map(|_| None).collect();
    fold(workers, tasks.zip(&mut outputs), || (), |(), (task, output)| *output = Some(work(task)), |(), ()| ())?;
    Ok(outputs.into_iter().flatten().collect())
}
