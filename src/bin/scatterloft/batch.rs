//! `--out-dir`: each input on its own, several at a time.

use crate::figures::grouped;
use crate::flags::{Common, Outputs};
use crate::paths;
use crate::progress::{Clock, Display};
use crate::report::Report;
use crate::run;
use scatterloft::{Cause, Destination, Error, Output, Progress, Result, Subject};
use serde_json::Value;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    Done,
    Skipped,
    /// A tile that gives no output.
    Empty,
    Failed,
}

/// DIR/STEM.obj and so on.
fn targets(input: &Path, folder: &Path, outputs: &Outputs) -> Result<Vec<PathBuf>> {
    let mut file = paths::file_of(input);
    if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        file.set_extension("");
    }
    let stem = file.file_stem().filter(|_| !paths::is_standard(input));
    let stem = stem.ok_or_else(|| {
        Error::Options(format!("--out-dir names each output after its input, which {:?} cannot give", input.display()))
    })?;
    Ok(outputs.to.iter().map(|to| folder.join(stem).with_added_extension(to.trim_start_matches('.'))).collect())
}

/// Refuses inputs that would give their outputs the same names.
fn check_stems(inputs: &[PathBuf], targets: &[Vec<PathBuf>]) -> Result<()> {
    let (mut first_with, mut collisions) = (HashMap::new(), Vec::new());
    for (input, own) in inputs.iter().zip(targets) {
        match first_with.get(&own[0]) {
            Some(&earlier) => collisions.push([&own[0], earlier, input]),
            None => _ = first_with.insert(&own[0], input),
        }
    }
    let Some([output, one, other]) = collisions.first().map(|paths| paths.map(|path| path.display())) else {
        return Ok(());
    };
    let others = match collisions.len() - 1 {
        0 => String::new(),
        1 => ", and 1 more input collides likewise".into(),
        count => format!(", and {} more inputs collide likewise", grouped(count)),
    };
    Err(Error::Options(format!(
        "{output} would be written twice, from {one} and from {other}{others}; rename one, or give it a run with \
         another --out-dir"
    )))
}

/// The work from some inputs to some outputs.
pub trait Job: Fn(&[PathBuf], Vec<Output<'static>>, &Progress, &mut Report) -> Result<()> + Sync {}

impl<F: Fn(&[PathBuf], Vec<Output<'static>>, &Progress, &mut Report) -> Result<()> + Sync> Job for F {}

/// Does a job once for all inputs together, or with `--out-dir` for each.
pub fn or_once(
    common: &Common,
    outputs: &Outputs,
    subject: Subject,
    other_inputs: &[PathBuf],
    job: impl Job,
) -> Result<ExitCode> {
    match &outputs.out_dir {
        Some(folder) => each_on_its_own(common, outputs, subject, folder, other_inputs, job),
        None => run::once(common, other_inputs, &outputs.output, |progress, report| {
            job(&common.inputs, outputs.resolve(subject)?, progress, report)
        }),
    }
}

fn each_on_its_own(
    common: &Common,
    outputs: &Outputs,
    subject: Subject,
    folder: &Path,
    other_inputs: &[PathBuf],
    job: impl Job,
) -> Result<ExitCode> {
    let targets: Vec<_> = common.inputs.iter().map(|input| targets(input, folder, outputs)).collect::<Result<_>>()?;
    check_stems(&common.inputs, &targets)?;
    let formats = outputs.formats(subject)?;
    if other_inputs.iter().any(|path| paths::is_standard(path)) {
        return Err(Error::Options("standard input (-) cannot serve several files; give the lines as a file".into()));
    }
    run::prepare(common, other_inputs, &targets.concat())?;
    if std::fs::create_dir_all(folder).is_err() {
        // Trying to write there gives the error its usual form.
        Destination::file(&targets[0][0]).write(|_| Err(std::io::ErrorKind::NotADirectory.into()))?;
    }
    paths::check_writable(&common.report)?;

    let display = Display::of_files(common.quiet, targets.len());
    let one = |n: usize| {
        let (input, clock, mut report) = (&common.inputs[n], Clock::default(), Report::default());
        report.set("source", input.display().to_string().into());
        let files = targets[n].iter().zip(&formats).map(|(path, &format)| Output::new(Destination::file(path), format));
        let fate = if outputs.skip_existing && targets[n].iter().all(|path| is_there(path)) {
            report.warnings.extend(stale(input, &targets[n]));
            report.set("skipped", true.into());
            Fate::Skipped
        } else if let Err(error) = paths::check_writable(&targets[n])
            .and_then(|()| job(std::slice::from_ref(input), files.collect(), &clock.alone(), &mut report))
        {
            if error.why() == Cause::EmptyTile {
                report.warnings.push(error.to_string());
                report.set("outputs", Value::Array(Vec::new()));
                Fate::Empty
            } else {
                report.set("error", error.to_string().into());
                display.suspend(|| run::tell(format_args!("error: {}", named(input, &error.to_string()))));
                Fate::Failed
            }
        } else {
            Fate::Done
        };
        common.timings.then(|| report.set("seconds", clock.seconds()));
        display.suspend(|| {
            report.untold().for_each(|warning| run::tell(format_args!("warning: {}", named(input, warning))))
        });
        display.advance();
        (n, fate, report.json())
    };
    // Threads of their own, not the pool's: one that waited there would start further files and hold them all in memory.
    let next = AtomicUsize::new(0);
    let worker = || {
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&n| n < targets.len())
            .map(one)
            .collect::<Vec<_>>()
    };
    let mut results: Vec<(usize, Fate, Value)> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..at_a_time(&common.inputs)).map(|_| scope.spawn(worker)).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    drop(display);

    results.sort_by_key(|result| result.0);
    let [done, skipped, empty, failed] = [Fate::Done, Fate::Skipped, Fate::Empty, Fate::Failed]
        .map(|fate| results.iter().filter(|result| result.1 == fate).count());
    if !common.quiet {
        let empty = if empty > 0 { format!("{} empty, ", grouped(empty)) } else { String::new() };
        run::tell(format_args!(
            "{}: {} done, {} there already, {empty}{} failed",
            folder.display(),
            grouped(done),
            grouped(skipped),
            grouped(failed)
        ));
    }
    if let Some(path) = &common.report {
        let written =
            paths::destination(path).write(|out| results.iter().try_for_each(|result| writeln!(out, "{}", result.2)));
        // A closed pipe must not hide that files have failed.
        written.or_else(|error| if run::is_closed_pipe(&error) { Ok(()) } else { Err(error) })?;
    }
    Ok(ExitCode::from(u8::from(failed > 0)))
}

/// How many inputs are worked on side by side. A large one keeps two threads busy, which halves the memory.
fn at_a_time(inputs: &[PathBuf]) -> usize {
    /// In bytes: about 300,000 points as text or as a tile.
    const LARGE: u64 = 8 << 20;
    let has_large = inputs.iter().any(|input| paths::file_of(input).metadata().is_ok_and(|file| file.len() > LARGE));
    rayon::current_num_threads().div_ceil(if has_large { 2 } else { 1 }).min(inputs.len())
}

/// No output is ever empty, so an empty file is something else.
fn is_there(output: &Path) -> bool {
    output.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// A warning, if an input that is left out has changed since one of its outputs was written.
fn stale(input: &Path, outputs: &[PathBuf]) -> Option<String> {
    let changed = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    let older = outputs.iter().find(|output| changed(output) < changed(&paths::file_of(input)))?.display();
    Some(format!("it is newer than {older}, which --skip-existing keeps; delete that to have it made again"))
}

/// Among many files, every message must say which it is about.
pub fn named(input: &Path, message: &str) -> String {
    let name = paths::file_of(input).display().to_string();
    let names_it = [": ", ", ", "#"].iter().any(|after| message.contains(&format!("{name}{after}")));
    if names_it { message.into() } else { format!("{name}: {message}") }
}
