//! The error of the functions in `api`, which is a [`Failure`] in the form that programs already match.
//!
//! Three of its variants hold only a sentence, so here, and only here, causes and settings are read back from words.

use super::failure::{Details, WithRemedy, output_remedy};
use super::{Cause, Failure, FailureKind, Location, Mention, Message, Setting};

/// Why a single step, such as [`Surface::write`](crate::Surface::write), failed. Its `Display` names the file,
/// the cause and the remedy. A job gives a [`Failure`] instead, whose values are unrounded.
///
/// ```
/// use scatterloft::{Cause, Points, ReadOptions, Setting, Source};
///
/// let rows = "1,5400000.5,500000.5,9.5\n2,5400010.5,500000.5,9.7\n3,5400000.5,500010.5,9.6\n";
/// let error = Points::read([Source::stream("site.csv", rows.as_bytes())], &ReadOptions::default()).unwrap_err();
///
/// // A program can offer the choices itself...
/// let Cause::AmbiguousColumns { choices, .. } = error.why() else { panic!("{error}") };
/// assert_eq!(choices, ["pnez", "penz", "xyz"]);
/// assert_eq!(error.settings(), [Setting::Columns]);
///
/// // ...or word the message with its own names for the settings.
/// let message = error.worded(|mention| format!("{}={:?}", mention.setting.name(), mention.value.unwrap_or("...")));
/// assert!(message.contains(r#"columns="pnez""#) && !message.contains("--columns"));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input cannot be used.
    #[error("{place}: {problem}")]
    #[non_exhaustive]
    Input {
        /// The file and, if one is to blame, the line.
        place: Location,
        /// The cause and the remedy.
        problem: String,
        /// The cause, for programs.
        why: Cause,
    },
    /// An output cannot be written.
    #[error("{name}: cannot write it: {source}{}", remedy_for(.source))]
    #[non_exhaustive]
    Output {
        /// The output's path.
        name: String,
        /// What the system said.
        source: std::io::Error,
    },
    /// The options are out of range, or contradict each other.
    #[error("{0}")]
    Options(String),
    /// The data cannot have the shape, error or size that was asked for.
    #[error("{0}")]
    Unattainable(String),
    /// A solver stopped short of the answer.
    #[error("{0}")]
    NotConverged(String),
    /// The work was stopped through its [`CancelToken`](crate::CancelToken).
    #[error("the work was cancelled")]
    Cancelled,
}

fn remedy_for(error: &std::io::Error) -> String {
    let has_its_own = error.get_ref().is_some_and(|inner| inner.is::<WithRemedy>());
    if has_its_own { String::new() } else { output_remedy(error.kind()).text().into() }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let Details { kind, diagnostic, source } = failure.into_details();
        match (kind, diagnostic.location.clone(), source) {
            (FailureKind::Input, Some(place), _) => {
                Self::Input { place, problem: diagnostic.message.text().into(), why: diagnostic.cause }
            }
            (FailureKind::Output, Some(location), Some(source)) => Self::Output { name: location.file, source },
            (FailureKind::Unattainable, ..) => Self::Unattainable(diagnostic.to_string()),
            (FailureKind::NotConverged, ..) => Self::NotConverged(diagnostic.to_string()),
            (FailureKind::Cancelled, ..) => Self::Cancelled,
            _ => Self::Options(diagnostic.to_string()),
        }
    }
}

impl Error {
    /// The cause, with its values. For [`Unattainable`](Self::Unattainable) they are as rounded as in the sentence.
    pub fn why(&self) -> Cause {
        match self {
            Self::Input { why, .. } => why.clone(),
            Self::Output { source, .. } => Cause::Unwritable { kind: source.kind() },
            Self::Options(_) => Cause::BadSetting,
            Self::Unattainable(sentence) => cause_of_refusal(sentence).unwrap_or(Cause::Shape),
            Self::NotConverged(_) => Cause::NotConverged,
            Self::Cancelled => Cause::Cancelled,
        }
    }

    /// The settings that are at fault or can help, in the order in which the message names them.
    pub fn settings(&self) -> Vec<Setting> {
        self.message().settings()
    }

    /// The message, with `name` of each setting in place of its command-line flag.
    pub fn worded(&self, name: impl Fn(Mention) -> String) -> String {
        self.message().worded(name)
    }

    /// The file's name and whatever stands in quotation marks are the user's text, and so name no setting.
    fn message(&self) -> Message {
        let text = self.to_string();
        let (file, mut rest) = text.split_at(match self {
            Self::Input { place, .. } => place.file.len(),
            Self::Output { name, .. } => name.len(),
            _ => 0,
        });
        let mut message = Message::from(file);
        while let Some((before, (quoted, after))) =
            rest.split_once('"').and_then(|(before, after)| Some((before, after.split_once('"')?)))
        {
            message += Message::with_flags(before);
            message += format!("\"{quoted}\"");
            rest = after;
        }
        message += Message::with_flags(rest);
        message
    }
}

/// The cause of a sentence from `refusal.rs`, by the words that come before its values.
fn cause_of_refusal(sentence: &str) -> Option<Cause> {
    let after = |phrases: &[&str]| {
        let rest = phrases.iter().find_map(|phrase| sentence.rsplit_once(phrase))?.1;
        rest.split([' ', ';', ',', ')']).next()?.parse::<f64>().ok()
    };
    if let Some(limit) = after(&["more than --max-triangles ", "more than the limit of "]) {
        let needed = after(&["has at least ", "the mesh takes ", "needs about "]);
        Some(Cause::TooManyTriangles { needed: needed.map(|count| count as u64), limit: limit as u64 })
    } else if let Some(limit) = after(&["the limit is "]) {
        let size = after(&[" would take ", "a fit with "]).or_else(|| sentence.split(' ').next()?.parse().ok())?;
        Some(Cause::TooLarge { size: size as u64, limit: limit as u64 })
    } else if sentence.contains("the points are not con") {
        Some(Cause::NotConvex { excess: after(&[" lies "])? })
    } else {
        let base = after(&["whose lowest point is "]).map(|lowest| Cause::BaseTooHigh { lowest });
        let error = after(&["the best is off by "]).map(|best| Cause::ErrorNotReached { best });
        base.or(error).or(after(&["fall together or move by "]).map(|distance| Cause::Rounding { distance }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{message, refusal};

    #[test]
    fn every_refusal_keeps_its_cause_its_settings_and_its_words() {
        let (subject, remedy) = (message!("--cell 2"), message!("raise --cell"));
        let refusals = [
            refusal::below_the_triangulation(11, 5),
            refusal::outline_too_detailed(11.0, 5),
            refusal::tolerance_too_fine(0.5, Some(11.0), 5),
            refusal::tolerance_too_fine(0.5, None, 5),
            refusal::base_too_high(3.0, -2.5),
            refusal::not_convex(Location::file("a.csv"), true, "(1, 2, 3)", 0.25),
            refusal::error_not_reached(0.1, 0.25, "(1, 2, 3)"),
            refusal::fit_too_large(11, "conditions", 5, remedy.clone()),
            refusal::too_many_for_l1(11, 5),
            refusal::AbsurdCount { subject, count: 2e15, rounded_from: 0.0, noun: "cells", limit: 5, remedy }.failure(),
            refusal::solid_collapses("a.stl", 0.25),
        ];
        for failure in refusals {
            let expected = (failure.why(), failure.diagnostic().message.settings(), failure.to_string());
            let error = Error::from(failure);
            assert!(matches!(error, Error::Unattainable(_)));
            assert_eq!((error.why(), error.settings(), error.to_string()), expected);
        }
    }

    #[test]
    fn the_user_s_text_names_no_setting() {
        let error = Error::from(Failure::in_file("a --up.csv", message!("{} is off; use --base", "\"a --flat b\"")));
        assert_eq!(error.settings(), [Setting::Base]);
    }
}
