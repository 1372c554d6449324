//! The file beside an output that names its reference system. One that is there already may be another file's.

use super::Destination;
use super::atomic::Pending;
use crate::base::{Cause, Result, Warning, write_error};
use crate::crs::Declared;
use crate::formats::entry::Companion;
use std::io::{self, Write};
use std::path::Path;

/// A file with one of these extensions shares the companion of any other with its stem.
const SHARERS: [&str; 6] = ["shp", "tfw", "txt", "grd", "flt", "bil"];

/// What is to be done about an output's companion.
pub(super) enum Beside {
    Nothing,
    Write(Destination<'static>, Pending),
    Warn(Warning),
}

/// Whether a file names the system that a text does.
fn says_the_same(path: &Path, text: &str) -> bool {
    let Ok(old) = std::fs::read(path) else { return false };
    let [old, new] = [&String::from_utf8_lossy(&old), text].map(Declared::from_wkt);
    old.system.zip(new.system).is_some_and(|(old, new)| old.is_same_as(&new))
}

impl Beside {
    /// Fails if the companion would replace one that is not the older output's alone.
    pub fn plan(output: &Destination, Companion { extension, content }: Companion) -> Result<Self> {
        let slot = output.slot();
        let warn = |sentence: String| Self::Warn(Warning::in_file(&slot.name, Cause::Reference, sentence));
        let Some(own) = slot.file().filter(|own| own.extension().is_none_or(|it| it != extension)) else {
            let sentence = format!("the reference system is left out, since no .{extension} file can go beside it");
            return Ok(content.map_or(Self::Nothing, |_| warn(sentence)));
        };
        let path = own.with_extension(extension);
        let text = match content {
            None if path.is_file() => {
                let name = path.display();
                return Ok(warn(format!(
                    "a GIS will take its reference system from {name}, an older file; check that"
                )));
            }
            Some(text) if !(path.is_file() && says_the_same(&path, &text)) => text,
            _ => return Ok(Self::Nothing),
        };
        let destination = output.sibling(path.clone());
        if path.is_file() && (!own.exists() || SHARERS.iter().any(|other| own.with_extension(other).exists())) {
            let problem = format!(
                "it names another reference system, and may be another file's; delete it, or give {} another name",
                slot.name
            );
            return Err(destination.slot().error(write_error(io::ErrorKind::AlreadyExists, problem)));
        }
        let file = destination.slot().fill(|out| out.write_all(text.as_bytes()))?;
        Ok(Self::Write(destination, file))
    }
}
