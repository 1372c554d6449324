//! The values of flags: paths, in which `-` is a standard stream, and lists of words and formats.

use crate::formats::{Format, Subject};
use crate::job::{Choice, Input, LineInput, Target};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::path::{Path, PathBuf};

/// The parser of a flag that takes one of a few words.
pub fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::WORDS.iter().map(|&(word, _)| word))
        .map(|word| T::from_word(&word).expect("the parser takes only these words"))
}

pub fn input(path: &Path) -> Input {
    if path == Path::new("-") { Input::StandardInput } else { Input::File(path.into()) }
}

pub fn line_inputs(paths: &[PathBuf]) -> Vec<LineInput> {
    paths.iter().map(|path| LineInput::Read(input(path))).collect()
}

pub fn target(path: &Path) -> Target {
    if path == Path::new("-") { Target::standard_output() } else { Target::file(path) }
}

/// "PLY, CSV, LAS/LAZ": the formats that give a subject, for the help.
pub fn readable(subject: Subject) -> String {
    Format::all().filter(|format| format.reads(subject)).map(Format::name).collect::<Vec<_>>().join(", ")
}

/// "obj, xml (LandXML)": the extensions that a subject can be written with, for the help.
pub fn writable(subject: Subject) -> String {
    let describe = |format: Format| {
        let (extension, name) = (format.to_string(), format.name());
        if name.eq_ignore_ascii_case(&extension) { extension } else { format!("{extension} ({name})") }
    };
    Format::all().filter(|format| format.writes(subject)).map(describe).collect::<Vec<_>>().join(", ")
}
