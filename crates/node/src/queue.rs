//! Tasks for threads that start as they are needed, up to a limit, and end when the queue is closed.
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// It is told whether the queue was closed before its turn.
type Task = Box<dyn FnOnce(bool) + Send>;

#[derive(Default)]
struct State {
    urgent: VecDeque<Task>,
    others: VecDeque<Task>,
    started: usize,
    idle: usize,
    closed: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self) {
        let mut state = self.lock();
        loop {
            let closed = state.closed;
            if let Some(task) = state.urgent.pop_front().or_else(|| state.others.pop_front()) {
                drop(state);
                task(closed);
                state = self.lock();
            } else if closed {
                return;
            } else {
                state.idle += 1;
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.idle -= 1;
            }
        }
    }
}

pub struct Queue {
    threads: usize,
    shared: Arc<Shared>,
}

impl Queue {
    pub fn new(threads: usize) -> Self {
        Self { threads: threads.max(1), shared: Arc::default() }
    }

    pub fn push(&self, urgent: bool, task: impl FnOnce(bool) + Send + 'static) {
        let mut state = self.shared.lock();
        if state.started < self.threads && state.idle <= state.urgent.len() + state.others.len() && !state.closed {
            let shared = self.shared.clone();
            state.started += usize::from(std::thread::Builder::new().spawn(move || shared.serve()).is_ok());
        }
        // Where the system refuses every thread, the caller does the work.
        if state.started == 0 || state.closed {
            let closed = state.closed;
            drop(state);
            return task(closed);
        }
        if urgent { &mut state.urgent } else { &mut state.others }.push_back(Box::new(task));
        drop(state);
        self.shared.changed.notify_one();
    }

    pub fn close(&self) {
        self.shared.lock().closed = true;
        self.shared.changed.notify_all();
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        self.close();
    }
}
