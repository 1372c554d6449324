//! What the user is told of the suspects.

use crate::base::wording::brief;
use crate::base::{Cause, Message, Warning, message};
use crate::data::{Suspect, SuspectKind};

/// Each of so many suspects gets a warning of its own.
const MAX_NAMED: usize = 10;

/// One warning for each of the first suspects. The last says what became of all.
pub(in crate::prepare) fn suspect_warnings(suspects: &[Suspect]) -> Vec<Warning> {
    let count = suspects.len();
    let mut warnings = Vec::new();
    for suspect in suspects.iter().take(MAX_NAMED) {
        let mut sentence = describe(suspect);
        if count == 1 {
            sentence += message!(". It is {}", outcome(suspect, "it"));
        }
        let warning = Warning::at(suspect.location.clone(), Cause::Suspects { count }, sentence);
        warnings.push(warning.with_place([suspect.point.x, suspect.point.y]));
    }
    if count > 1 {
        let outcome = outcome(&suspects[0], "them");
        let sentence = if count <= MAX_NAMED {
            message!("these {} points are {}", count, outcome)
        } else {
            message!("{} such points, which --report lists, are {}", count, outcome)
        };
        warnings.push(Warning::new(Cause::Suspects { count }, sentence));
    }
    warnings
}

fn describe(suspect: &Suspect) -> Message {
    let direction = match suspect.kind {
        SuspectKind::Stray => "from the middle of the other points",
        SuspectKind::Spike if suspect.off_by > 0.0 => "above its neighbours",
        SuspectKind::Spike => "below its neighbours",
    };
    message!("{} looks like a blunder, {} {}", suspect.point, brief(suspect.off_by.abs()), direction)
}

/// What became of a suspect, which is the same for all.
fn outcome(suspect: &Suspect, pronoun: &str) -> Message {
    if suspect.is_dropped {
        message!("left out by --outliers drop")
    } else {
        message!("used; --outliers drop leaves {} out, and --outliers keep accepts {}", pronoun, pronoun)
    }
}
