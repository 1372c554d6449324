//! The sidecar file that names an output's reference system, such as `site.prj` beside `site.asc`.
//!
//! One that is there already may belong to another file with the same stem, so it is not replaced lightly.

use super::Destination;
use super::atomic::StagedFile;
use crate::base::{Cause, Result, Warning, write_error};
use crate::crs::DeclaredCrs;
use crate::formats::entry::Sidecar;
use std::io::{self, Write};
use std::path::Path;

/// A file with one of these extensions shares the sidecar of any other with its stem.
const SHARING_EXTENSIONS: [&str; 6] = ["shp", "tfw", "txt", "grd", "flt", "bil"];

/// What is to be done about an output's sidecar.
pub(super) enum SidecarAction {
    Nothing,
    Write(Destination<'static>, StagedFile),
    Warn(Warning),
}

/// Whether a file names the same reference system as some well-known text.
fn names_same_system(path: &Path, text: &str) -> bool {
    let Ok(old) = std::fs::read(path) else { return false };
    let [old, new] = [&String::from_utf8_lossy(&old), text].map(DeclaredCrs::from_wkt);
    old.system.zip(new.system).is_some_and(|(old, new)| old.is_same_as(&new))
}

impl SidecarAction {
    /// Fails if the sidecar would replace one that is not the older output's alone.
    pub fn plan(output: &Destination, Sidecar { extension, content }: Sidecar) -> Result<Self> {
        let stager = output.stager();
        let warn = |sentence: String| Self::Warn(Warning::in_file(&stager.name, Cause::Reference, sentence));
        let Some(own) = stager.regular_file().filter(|own| own.extension().is_none_or(|given| given != extension))
        else {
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
            Some(text) if !(path.is_file() && names_same_system(&path, &text)) => text,
            _ => return Ok(Self::Nothing),
        };
        let destination = output.sibling(path.clone());
        let may_be_shared =
            || !own.exists() || SHARING_EXTENSIONS.iter().any(|other| own.with_extension(other).exists());
        if path.is_file() && may_be_shared() {
            let problem = format!(
                "it names another reference system, and may be another file's; delete it, or give {} another name",
                stager.name
            );
            return Err(destination.stager().error(write_error(io::ErrorKind::AlreadyExists, problem)));
        }
        let file = destination.stager().stage(|out| out.write_all(text.as_bytes()))?;
        Ok(Self::Write(destination, file))
    }
}
