//! Long work: on other threads and without the interpreter's lock, while this thread looks out for Ctrl-C.

use crate::errors::{Error, as_keyword, exception};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use scatterloft::job::{Context, Report, Run};
use scatterloft::{CancelToken, Failure};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// How often signals are looked for.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// How long an interrupt waits for the work to remove its temporary files. Work that takes longer ends on its own.
const CLEANUP_WAIT: Duration = Duration::from_millis(500);

/// The usual threads, with the process that started them. A forked child has none of its parent's threads.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

fn pool(threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    let start = |count| {
        let pool = ThreadPoolBuilder::new().num_threads(count).build();
        pool.map(Arc::new).map_err(|error| Error::new_err(format!("cannot start the threads ({error})")))
    };
    if let Some(count) = threads {
        return start(count);
    }
    let mut usual = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = usual.as_ref().filter(|(process, _)| *process == std::process::id()) {
        return Ok(Arc::clone(pool));
    }
    let pool = start(0)?;
    // Dropping a parent's pool would wait for locks that its threads may have held.
    std::mem::forget(usual.replace((std::process::id(), Arc::clone(&pool))));
    Ok(pool)
}

/// Takes some steps in a run, makes its outputs appear, and gives the result and the report. The warnings go to `warn` first,
/// even if a step has failed. If `warn` raises, as it does where warnings are errors, no output appears.
pub fn run<T: Send + 'static>(
    warn: &Bound<PyAny>,
    threads: Option<usize>,
    steps: impl FnOnce(&mut Run) -> Result<T, Failure> + Send + 'static,
) -> PyResult<(T, Report)> {
    let py = warn.py();
    let cancel = CancelToken::default();
    let mut run = Run::new(Context::default().with_cancel(cancel.clone()));
    let (sender, receiver) = sync_channel(1);
    let pool = pool(threads)?;
    std::thread::Builder::new().spawn(move || {
        // A panic is a bug, but it must not take the interpreter down.
        let outcome = catch_unwind(AssertUnwindSafe(|| pool.install(|| steps(&mut run))));
        let _ = sender.send((outcome, run));
    })?;

    let receiver = Mutex::new(receiver);
    let wait = |time| py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time));
    let (outcome, run) = loop {
        match wait(SIGNAL_INTERVAL) {
            Ok(done) => break done,
            Err(RecvTimeoutError::Disconnected) => return Err(Error::new_err("the work ended without a result")),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(interrupt) = py.check_signals() {
            cancel.cancel();
            let _ = wait(CLEANUP_WAIT);
            return Err(interrupt);
        }
    };
    for warning in &run.report().warnings {
        warn.call1((warning.worded(as_keyword),))?;
    }
    let result = outcome.map_err(panic_exception)?.map_err(exception)?;
    py.detach(|| run.commit()).map_err(exception)?;
    Ok((result, run.into_report()))
}

fn panic_exception(panic: Box<dyn Any + Send>) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    Error::new_err(format!("a fault in scatterloft itself stopped the work: {}", text.unwrap_or("no reason given")))
}
