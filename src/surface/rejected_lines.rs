//! Lines that can do nothing: an error if all are so, and otherwise a warning for each file and kind of fault.

use crate::base::wording::counted;
use crate::base::{Cause, Failure, Location, Result, Warning};
use crate::data::AlignedLine;
use crate::geometry::{Bounds, Xy};

/// The lines that are left out, among those given for one purpose.
pub(super) struct RejectedLines {
    /// What such a line is called.
    noun: &'static str,
    /// Of the data.
    bounds: Bounds,
    faults: Vec<Fault>,
}

/// The first line of a file with some fault.
struct Fault {
    location: Location,
    /// Where the line begins.
    start: Xy,
    problem: String,
    remedy: &'static str,
    cause: Option<Cause>,
    /// How many more lines of the file have it.
    others: u64,
}

impl RejectedLines {
    pub fn new(noun: &'static str, bounds: Bounds) -> Self {
        Self { noun, bounds, faults: Vec::new() }
    }

    /// Notes a line with a fault of its own.
    pub fn note(&mut self, line: &AlignedLine, problem: &str, remedy: &'static str) {
        self.add(line, problem, remedy, None);
    }

    /// Notes a line that misses the data.
    pub fn note_miss(&mut self, line: &AlignedLine) {
        let problem = format!("misses the data, which lie from {} to {}", self.bounds.min.xy(), self.bounds.max.xy());
        self.add(line, &problem, "check its coordinates and their order", Some(Cause::LineOutside));
    }

    fn add(&mut self, line: &AlignedLine, problem: &str, remedy: &'static str, cause: Option<Cause>) {
        let is_alike = |fault: &&mut Fault| fault.location.file == line.location.file && fault.remedy == remedy;
        if let Some(fault) = self.faults.iter_mut().find(is_alike) {
            fault.others += 1;
        } else {
            let start = line.points[0].xy();
            let problem = format!("the {} at {} {problem}", self.noun, start);
            self.faults.push(Fault { location: line.location.clone(), start, problem, remedy, cause, others: 0 });
        }
    }

    /// Warns of them if some other line is useful, and otherwise fails with the first.
    pub fn report(self, is_any_useful: bool, warnings: &mut Vec<Warning>) -> Result<()> {
        for Fault { location, start, problem, remedy, cause, others } in self.faults {
            let place = [start.x, start.y];
            if !is_any_useful {
                let failure = Failure::input(location, format!("{problem}; {remedy}")).with_place(place);
                return Err(match cause {
                    Some(cause) => failure.because(cause),
                    None => failure,
                });
            }
            let more = if others > 0 { format!(", with {} like it", counted(others, "other")) } else { String::new() };
            let cause = cause.unwrap_or(Cause::LeftOut { count: others + 1 });
            let remark = format!("{problem}, and is left out{more}; {remedy}");
            warnings.push(Warning::at(location, cause, remark).with_place(place));
        }
        Ok(())
    }
}
