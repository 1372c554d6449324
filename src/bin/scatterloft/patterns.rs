//! The slip `-o *.csv`, which the shell turns into `-o a.csv b.csv c.csv`: the first input would become the output.

use crate::paths;
use clap::ArgMatches;
use scatterloft::{Destination, Result};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// So many bytes at the start of a file tell whether it is one of our outputs.
const HEAD: u64 = 4096;

/// How our outputs begin, in the formats that can also be inputs. An Esri grid has no room for a mark, and a curve's
/// header `x,z` is also that of its points, so neither is listed. Nor is a tile, which is only ever an input.
const STARTS: &[&str] = &[
    "line,x,y,z,major\n",
    "line,station,x,y,z,slope_x,slope_y\n",
    "x,y,z,slope_x,slope_y\n",
    "# scatterloft curve network\n",
    "999\nscatterloft",
    r#"{"format": "scatterloft-"#,
    r#"{"format":"scatterloft-"#,
];

/// Refuses an output that would replace a file which is not ours, if the next input has its folder and extension.
/// `arguments` are those of the command, which may have neither inputs nor outputs.
pub fn check(arguments: &ArgMatches) -> Result<()> {
    if let Ok(Some(true)) = arguments.try_get_one::<bool>("force") {
        return Ok(());
    }
    let inputs = given(arguments, "inputs");
    for output in given(arguments, "output") {
        let Some(next) = inputs.iter().find(|input| input.position > output.position) else { continue };
        let (path, next) = (output.path, paths::file_of(next.path));
        // An output that is also an input is refused later, with or without --force.
        if path != next && are_alike(path, &next) && holds_other_than_an_output(path) {
            let problem = format!(
                "it looks like an input beside {}, as when a pattern follows -o; put the output's own name after -o, \
                 or add --force to replace it",
                next.display()
            );
            let refuse = |_: &mut dyn io::Write| Err(io::Error::new(io::ErrorKind::AlreadyExists, problem));
            return Destination::stream(path.display().to_string(), io::sink()).write(refuse);
        }
    }
    Ok(())
}

/// A path on the command line.
struct Given<'a> {
    path: &'a Path,
    /// Grows from left to right.
    position: usize,
}

fn given<'a>(arguments: &'a ArgMatches, id: &str) -> Vec<Given<'a>> {
    let Ok(Some(paths)) = arguments.try_get_many::<PathBuf>(id) else { return Vec::new() };
    let positions = arguments.indices_of(id).into_iter().flatten();
    paths.zip(positions).map(|(path, position)| Given { path, position }).collect()
}

fn are_alike(one: &Path, other: &Path) -> bool {
    let folder = |path: &Path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
    let extension = |path: &Path| path.extension().map(|extension| extension.to_ascii_lowercase());
    !paths::is_standard(one)
        && !paths::is_standard(other)
        && extension(one) == extension(other)
        && folder(one) == folder(other)
}

fn holds_other_than_an_output(path: &Path) -> bool {
    // Opening a pipe would wait for a writer.
    if !path.is_file() {
        return false;
    }
    let mut head = Vec::new();
    let is_read = File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head)).is_ok();
    !is_read || !head.is_empty() && !is_ours(&String::from_utf8_lossy(&head))
}

fn is_ours(head: &str) -> bool {
    let line = |n: usize| head.lines().nth(n).unwrap_or_default();
    let is_stamp = |text: &str| text == "scatterloft" || text.starts_with("scatterloft, ");
    let is_obj = line(0).strip_prefix("# ").is_some_and(is_stamp);
    let is_stl = line(0).strip_prefix("solid ").or(head.get(..80)).is_some_and(|text| is_stamp(text.trim_end()));
    let is_ply = line(0) == "ply" && line(2).trim_end().strip_prefix("comment ").is_some_and(is_stamp);
    let is_land_xml = head.contains(r#"<Application name="scatterloft"/>"#);
    let is_tiff = head.starts_with("II") && head.contains("\0scatterloft\0");
    let is_geojson = line(0).starts_with(r#"{"type":"FeatureCollection","#)
        && (line(1) == "]}"
            || line(1).starts_with(r#"{"type":"Feature","properties":{"elevation":"#)
                && line(1).contains(r#""major":"#));
    is_obj
        || is_stl
        || is_ply
        || is_land_xml
        || is_tiff
        || is_geojson
        || STARTS.iter().any(|start| head.starts_with(start))
}
