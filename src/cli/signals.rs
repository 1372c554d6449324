//! Ctrl-C, SIGTERM and SIGHUP remove the temporary files and end the run, unless the caller has them ignored. A limit on
//! the size of files does not end it, but is an error of the write.

/// Must be called before any thread starts. Without a handler the work still goes ahead; an interrupt would then only
/// leave a temporary file.
pub fn install() {
    block_the_size_limit();
    let leave = || crate::files::abandon_outputs(|| std::process::exit(130));
    // The second form gives up if any of the signals is ignored.
    let _ = if block_the_ignored().is_some() { ctrlc::set_handler(leave) } else { ctrlc::try_set_handler(leave) };
}

/// SIGXFSZ would end the process at once, and leave its temporary files. While it is blocked, a write beyond the limit
/// of `ulimit -f` fails as one to a full disk does.
#[cfg(unix)]
#[allow(clippy::eq_op, reason = "`|` is the only way that ctrlc leaves to a set of signals")]
fn block_the_size_limit() {
    let _ = (ctrlc::Signal::SIGXFSZ | ctrlc::Signal::SIGXFSZ).thread_block();
}

#[cfg(not(unix))]
fn block_the_size_limit() {}

/// The handler takes all three signals or none, and cannot tell them apart. So those that are ignored, as by `nohup`,
/// are blocked in this thread and all that it starts, and never reach it. `None` if that cannot be done.
#[cfg(target_os = "linux")]
#[allow(clippy::eq_op, reason = "`|` is the only way that ctrlc leaves to a set of signals")]
fn block_the_ignored() -> Option<()> {
    use ctrlc::Signal;

    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    let ignored = u128::from_str_radix(mask.trim(), 16).ok()?;
    let signals = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM].into_iter();
    signals.filter(|&it| ignored >> (it as u32 - 1) & 1 == 1).try_for_each(|it| (it | it).thread_block().ok())
}

#[cfg(not(target_os = "linux"))]
fn block_the_ignored() -> Option<()> {
    None
}
