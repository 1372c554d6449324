//! A job for each input on its own, several at a time.

use super::context::Context;
use super::paths;
use super::report::Report;
use super::run::Run;
use super::spec::{Input, ReadSpec, Target};
use super::task::Job;
use crate::base::wording::grouped;
use crate::base::{Cause, Failure, Result, Warning, message};
use crate::formats::Format;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Does a job for each of its inputs on its own, and writes `FOLDER/STEM.EXTENSION`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Batch {
    /// Its own targets play no part.
    pub job: Job,
    /// Where the outputs go. It is made if it is not there.
    pub folder: PathBuf,
    /// Each input gets one output for each of these.
    pub extensions: Vec<String>,
    /// An input whose outputs all exist is left out.
    pub skip_existing: bool,
}

/// How one input of a batch ended.
#[derive(Debug)]
#[non_exhaustive]
pub enum BatchStatus {
    /// Its outputs were written.
    Done,
    /// Its outputs were there already.
    Skipped,
    /// It is a tile that gives no output. A warning says why.
    Empty,
    /// The other inputs go on all the same.
    Failed(Failure),
}

/// What became of one input of a batch.
#[derive(Debug)]
#[non_exhaustive]
pub struct BatchEntry {
    /// The input.
    pub input: Input,
    /// How it ended.
    pub status: BatchStatus,
    /// What was found up to then.
    pub report: Report,
}

/// Follows a batch, from the threads that work on it. An index is that of an input.
pub trait BatchObserver: Sync {
    /// The context for an input that is about to begin.
    fn context(&self, _index: usize) -> Context {
        Context::default()
    }

    /// Takes the outcome of an input, as soon as it has ended.
    fn ended(&self, index: usize, entry: BatchEntry);
}

impl Batch {
    /// A batch that skips nothing.
    pub fn new(job: Job, folder: impl Into<PathBuf>, extensions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let extensions = extensions.into_iter().map(Into::into).collect();
        Self { job, folder: folder.into(), extensions, skip_existing: false }
    }

    /// Works through the inputs, on rayon's global thread pool.
    ///
    /// # Errors
    /// Only before any work: if the settings are wrong, names would collide, or the folder cannot be made.
    pub fn run(&self, observer: &impl BatchObserver) -> Result<(), Failure> {
        let targets = self.plan(&[])?;
        self.create_folder(&targets)?;
        self.run_planned(&targets, observer);
        Ok(())
    }

    /// The targets of each input, if all is in order. `further` are targets that the caller writes itself.
    pub(crate) fn plan(&self, further: &[Target]) -> Result<Vec<Vec<Target>>> {
        let inputs = &self.job.read.inputs;
        let subject = self.job.task.subject().filter(|_| !self.extensions.is_empty() && !inputs.is_empty());
        let subject =
            subject.ok_or_else(|| Failure::options("a batch needs inputs, and a task and formats to write"))?;
        let formats = self.extensions.iter().map(|extension| Format::writer_of(extension, subject));
        let formats = formats.collect::<Result<Vec<_>>>()?;
        let of_any_input = formats.iter().map(|&format| Target::file(&self.folder).with_format(format));
        self.job.task.clone().with_targets(of_any_input.collect()).check()?;

        let targets = inputs.iter().map(|input| self.targets_of(input, &formats)).collect::<Result<Vec<_>>>()?;
        check_stems(inputs, &targets)?;
        let shared_inputs = self.job.task.inputs();
        if shared_inputs.iter().any(|input| matches!(input, Input::StandardInput)) {
            return Err(Failure::options("standard input (-) cannot serve several files; give the lines as a file"));
        }
        paths::check(inputs.iter().chain(shared_inputs), targets.iter().flatten().chain(further))?;
        Ok(targets)
    }

    fn targets_of(&self, input: &Input, formats: &[Format]) -> Result<Vec<Target>> {
        let mut file = input.file().unwrap_or_default();
        if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            file.set_extension("");
        }
        let stem = file.file_stem().ok_or_else(|| {
            let name = format!("{:?}", input.to_string());
            Failure::options(message!("--out-dir names each output after its input, which {} cannot give", name))
        })?;
        let target = |(extension, &format): (&String, &Format)| {
            Target::file(self.folder.join(stem).with_added_extension(extension.trim_start_matches('.')))
                .with_format(format)
        };
        Ok(self.extensions.iter().zip(formats).map(target).collect())
    }

    pub(crate) fn create_folder(&self, targets: &[Vec<Target>]) -> Result<()> {
        std::fs::create_dir_all(&self.folder).or_else(|_| {
            // Trying to write there gives the failure its usual form.
            Context::default().destination(&targets[0][0]).write_with(|_| Err(std::io::ErrorKind::NotADirectory.into()))
        })
    }

    pub(crate) fn run_planned(&self, targets: &[Vec<Target>], observer: &impl BatchObserver) {
        let inputs = &self.job.read.inputs;
        let next = AtomicUsize::new(0);
        let work = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(input) = inputs.get(index) else { break };
                observer.ended(index, self.run_one(input, &targets[index], observer.context(index)));
            }
        };
        // Threads of their own, not the pool's: one that waited there would start further files and hold them all in memory.
        std::thread::scope(|scope| {
            for _ in 0..inputs_at_a_time(inputs) {
                scope.spawn(work);
            }
        });
    }

    fn run_one(&self, input: &Input, targets: &[Target], context: Context) -> BatchEntry {
        let mut run = Run::new(context);
        let outputs: Vec<&Path> = targets.iter().filter_map(Target::path).collect();
        let status = if self.skip_existing && outputs.iter().all(|path| is_written(path)) {
            run.report.warnings.extend(stale_warning(input, &outputs));
            BatchStatus::Skipped
        } else {
            let read = ReadSpec::new([input.clone()], self.job.read.options.clone());
            let job = Job::new(read, self.job.task.clone().with_targets(targets.to_vec()));
            match run.execute(&job).and_then(|()| run.commit()) {
                Ok(()) => BatchStatus::Done,
                Err(failure) if failure.why() == Cause::EmptyTile => {
                    run.report.warnings.push(failure.diagnostic().clone().into());
                    run.report.outputs = Some(Vec::new());
                    BatchStatus::Empty
                }
                Err(failure) => {
                    run.report.outputs = None;
                    BatchStatus::Failed(failure)
                }
            }
        };
        BatchEntry { input: input.clone(), status, report: run.into_report() }
    }
}

/// Refuses inputs that would give their outputs the same names.
fn check_stems(inputs: &[Input], targets: &[Vec<Target>]) -> Result<()> {
    let mut first_inputs = HashMap::new();
    let mut collisions = Vec::new();
    for (input, own) in inputs.iter().zip(targets) {
        match first_inputs.get(&own[0].path()) {
            Some(&earlier) => collisions.push((&own[0], earlier, input)),
            None => _ = first_inputs.insert(own[0].path(), input),
        }
    }
    let Some((target, one, other)) = collisions.first() else { return Ok(()) };
    let others = match collisions.len() - 1 {
        0 => String::new(),
        1 => ", and 1 more input collides likewise".into(),
        count => format!(", and {} more inputs collide likewise", grouped(count)),
    };
    Err(Failure::options(message!(
        "{} would be written twice, from {} and from {}{}; rename one, or give it a run with another --out-dir",
        target,
        one,
        other,
        others
    )))
}

/// A large input keeps two threads busy by itself, so half as many at a time lose no speed, and halve the memory.
fn inputs_at_a_time(inputs: &[Input]) -> usize {
    /// In bytes: about 300,000 points as text or as a tile.
    const LARGE: u64 = 8 << 20;
    let has_large =
        inputs.iter().filter_map(Input::file).any(|file| file.metadata().is_ok_and(|file| file.len() > LARGE));
    rayon::current_num_threads().div_ceil(if has_large { 2 } else { 1 }).min(inputs.len())
}

/// No output is ever empty, so an empty file is something else.
fn is_written(output: &Path) -> bool {
    output.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// A warning, if an input that is left out has changed since one of its outputs was written.
fn stale_warning(input: &Input, outputs: &[&Path]) -> Option<Warning> {
    let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    let input_time = modified(&input.file()?);
    let older = outputs.iter().find(|output| modified(output) < input_time)?.display();
    let sentence =
        message!("it is newer than {}, which --skip-existing keeps; delete that to have it made again", older);
    Some(Warning::new(Cause::LeftOut { count: 1 }, sentence))
}
