//! The slips `-o *.csv` and `--report *.csv`. The shell turns the first into `-o a.csv b.csv c.csv`, and so an input would
//! become the output.

use super::flags::input;
use crate::base::{Failure, Result, message, write_error};
use crate::formats::is_own_output;
use crate::job::{Input, REPORT_FORMAT};
use clap::ArgMatches;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

/// So many bytes at the start of a file tell whether it is one of our outputs.
const OUTPUT_HEAD: u64 = 4096;
/// A report may follow other text, as in a log.
const REPORT_HEAD: u64 = 1 << 16;

/// Refuses an output that would replace a file which is not ours, if the next input has its folder and extension.
/// `arguments` are those of the command, which may have neither inputs nor outputs.
pub fn check_outputs(arguments: &ArgMatches) -> Result<()> {
    if let Ok(Some(true)) = arguments.try_get_one::<bool>("force") {
        return Ok(());
    }
    let inputs = given(arguments, "inputs");
    for GivenPath { path, position } in given(arguments, "output") {
        let next = inputs.iter().find(|later| later.position > position);
        let Some(next) = next.and_then(|next| input(next.path).file()) else { continue };
        // An output that is also an input is refused later, with or without --force.
        if path != next && share_folder_and_extension(path, &next) && holds_other_than_an_output(path) {
            let problem = message!(
                "it looks like an input beside {}, as when a pattern follows -o; put the output's own name after -o, \
                 or add --force to replace it",
                next.display()
            );
            return Err(Failure::output(path.display().to_string(), write_error(ErrorKind::AlreadyExists, problem)));
        }
    }
    Ok(())
}

/// Refuses a report that would replace a file of the inputs' kind.
pub fn check_report(report: &Path, inputs: &[Input]) -> Result<()> {
    let has_its_extension = |input: PathBuf| extension(report).is_some() && extension(report) == extension(&input);
    if inputs.iter().filter_map(Input::file).any(has_its_extension) && holds_other_than_a_report(report) {
        return Err(Failure::options(message!(
            "--report would replace {}, which looks like another input; put the report's own name after --report, or \
             add --force to replace it",
            report.display()
        )));
    }
    Ok(())
}

/// A path on the command line.
struct GivenPath<'a> {
    path: &'a Path,
    /// Grows from left to right.
    position: usize,
}

fn given<'a>(arguments: &'a ArgMatches, id: &str) -> Vec<GivenPath<'a>> {
    let Ok(Some(paths)) = arguments.try_get_many::<PathBuf>(id) else { return Vec::new() };
    let positions = arguments.indices_of(id).into_iter().flatten();
    paths.zip(positions).map(|(path, position)| GivenPath { path, position }).collect()
}

fn extension(path: &Path) -> Option<std::ffi::OsString> {
    path.extension().map(|extension| extension.to_ascii_lowercase())
}

fn share_folder_and_extension(one: &Path, other: &Path) -> bool {
    let folder = |path: &Path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
    one != Path::new("-") && extension(one) == extension(other) && folder(one) == folder(other)
}

/// The first bytes of an ordinary file. Anything else counts as empty, since opening a pipe would wait for a writer.
fn head(path: &Path, length: u64) -> std::io::Result<Vec<u8>> {
    let mut head = Vec::new();
    if path.is_file() {
        File::open(path)?.take(length).read_to_end(&mut head)?;
    }
    Ok(head)
}

fn holds_other_than_an_output(path: &Path) -> bool {
    !head(path, OUTPUT_HEAD).is_ok_and(|head| head.is_empty() || is_own_output(&head))
}

fn holds_other_than_a_report(path: &Path) -> bool {
    head(path, REPORT_HEAD)
        .is_ok_and(|head| !head.trim_ascii().is_empty() && !String::from_utf8_lossy(&head).contains(REPORT_FORMAT))
}
