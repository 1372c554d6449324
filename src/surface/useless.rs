//! Lines that can do nothing: an error if all are so, and otherwise a warning for each file and kind of fault.

use crate::base::wording::counted;
use crate::base::{Cause, Failure, Location, Result, Warning};
use crate::data::Line;
use crate::geometry::Bounds;

/// The useless lines among those given for one purpose.
pub(super) struct Useless {
    /// What such a line is called.
    noun: &'static str,
    /// Of the data.
    bounds: Bounds,
    faults: Vec<Fault>,
}

/// The first line of a file with some fault.
struct Fault {
    location: Location,
    problem: String,
    remedy: &'static str,
    cause: Option<Cause>,
    /// How many more lines of the file have it.
    others: u64,
}

impl Useless {
    pub fn new(noun: &'static str, bounds: Bounds) -> Self {
        Self { noun, bounds, faults: Vec::new() }
    }

    /// Notes a line with a fault of its own.
    pub fn note(&mut self, line: &Line, problem: &str, remedy: &'static str) {
        self.add(line, problem, remedy, None);
    }

    /// Notes a line that misses the data.
    pub fn note_miss(&mut self, line: &Line) {
        let problem = format!("misses the data, which lie from {} to {}", self.bounds.min.xy(), self.bounds.max.xy());
        self.add(line, &problem, "check its coordinates and their order", Some(Cause::LineOutside));
    }

    fn add(&mut self, line: &Line, problem: &str, remedy: &'static str, cause: Option<Cause>) {
        let is_alike = |fault: &&mut Fault| fault.location.file == line.location.file && fault.remedy == remedy;
        if let Some(fault) = self.faults.iter_mut().find(is_alike) {
            fault.others += 1;
        } else {
            let problem = format!("the {} at {} {problem}", self.noun, line.points[0].xy());
            self.faults.push(Fault { location: line.location.clone(), problem, remedy, cause, others: 0 });
        }
    }

    /// Warns of them if some other line is useful, and otherwise fails with the first.
    pub fn report(self, is_any_useful: bool, warnings: &mut Vec<Warning>) -> Result<()> {
        for Fault { location, problem, remedy, cause, others } in self.faults {
            if !is_any_useful {
                let error = Failure::input(location, format!("{problem}; {remedy}"));
                return Err(cause.into_iter().fold(error, Failure::because));
            }
            let more = if others > 0 { format!(", with {} like it", counted(others, "other")) } else { String::new() };
            let cause = cause.unwrap_or(Cause::LeftOut { count: others + 1 });
            warnings.push(Warning::at(location, cause, format!("{problem}, and is left out{more}; {remedy}")));
        }
        Ok(())
    }
}
