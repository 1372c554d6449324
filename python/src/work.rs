//! Long work: on other threads, without the interpreter's lock, and with an ear for Ctrl-C.

use crate::errors::{Error, raised, reworded};
use crate::report::Report;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use scatterloft::Progress;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// How often signals are looked for.
const HEARTBEAT: Duration = Duration::from_millis(50);
/// How long an interrupt waits for the work to remove its temporary files. Work that takes longer ends on its own.
const GRACE: Duration = Duration::from_millis(500);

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

/// Does some work, and gives its result and its report. The report's warnings go to `tell`, even if the work fails.
///
/// After an interrupt, the work unwinds at its next report of progress.
pub fn run<T: Send + 'static>(
    tell: &Bound<PyAny>,
    threads: Option<usize>,
    work: impl FnOnce(&Progress, &mut Report) -> scatterloft::Result<T> + Send + 'static,
) -> PyResult<(T, Report)> {
    let py = tell.py();
    let is_interrupted = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&is_interrupted);
    let progress = Progress::new(move |_| {
        if flag.load(Ordering::Relaxed) {
            resume_unwind(Box::new("interrupted"));
        }
    });
    let (sender, receiver) = sync_channel(1);
    let pool = pool(threads)?;
    std::thread::Builder::new().spawn(move || {
        let mut report = Report::default();
        let outcome = catch_unwind(AssertUnwindSafe(|| pool.install(|| work(&progress, &mut report))));
        let _ = sender.send((outcome, report));
    })?;
    let receiver = Mutex::new(receiver);
    let wait = |time| py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time));
    let (outcome, report) = loop {
        match wait(HEARTBEAT) {
            Ok(done) => break done,
            Err(RecvTimeoutError::Disconnected) => return Err(Error::new_err("the work ended without a result")),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(interrupt) = py.check_signals() {
            is_interrupted.store(true, Ordering::Relaxed);
            let _ = wait(GRACE);
            return Err(interrupt);
        }
    };
    report.warnings.iter().try_for_each(|warning| tell.call1((reworded(warning),)).map(drop))?;
    let outcome = outcome.map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Error::new_err(format!("a fault in scatterloft itself stopped the work: {}", text.unwrap_or("no reason given")))
    })?;
    Ok((outcome.map_err(raised)?, report))
}
