//! Warnings about flags that are valid, but have nothing to act on in this run.

use crate::flags::values::{Duplicates, Outliers, Up};
use crate::flags::{Meshing, Reading, Surfacing};
use crate::report::Report;
use scatterloft::{FileSummary, Format, Output, Points};
use std::path::Path;

/// One warning for those of some flags that were given.
pub fn warn(report: &mut Report, flags: &[(&str, bool)], why: &str) {
    let given: Vec<&str> = flags.iter().filter_map(|&(flag, is_given)| is_given.then_some(flag)).collect();
    report.warnings.extend(match &given[..] {
        [] => None,
        [flag] => Some(format!("{flag} has no effect {why}")),
        [others @ .., last] => Some(format!("{} and {last} have no effect {why}", others.join(", "))),
    });
}

fn text_flags(reading: &Reading) -> [(&'static str, bool); 3] {
    [
        ("--delimiter", reading.delimiter.is_some()),
        ("--encoding", reading.encoding.is_some()),
        ("--decimal", reading.decimal.is_some()),
    ]
}

/// Reading flags, beside a finished surface.
pub fn by_surface_file(name: &str, reading: &Reading, report: &mut Report) {
    let flags = [
        ("--columns", reading.columns.is_some()),
        ("--nodata", !reading.nodata.is_empty()),
        ("--duplicates", reading.duplicates != Duplicates::Mean),
        ("--merge-distance", reading.merge_distance.is_some()),
        ("--outliers", reading.outliers != Outliers::Warn),
        ("--class", reading.class.is_some()),
        ("--strict", reading.strict),
        ("--as-points", reading.as_points),
    ];
    let why = format!("on {name}, which is a finished surface; give the points instead");
    warn(report, &[&flags[..], &text_flags(reading)].concat(), &why);
}

/// Reading flags for a format that no input has.
pub fn by_points(points: &Points, reading: &Reading, report: &mut Report) {
    by_files(&points.summary().files, reading, report);
}

/// The same, from how the inputs were understood.
pub fn by_files(files: &[FileSummary], reading: &Reading, report: &mut Report) {
    let has = |word: &str| files.iter().any(|file| file.format.contains(word));
    if !has("LAS") && !has("LAZ") {
        let why = "on these points: only LAS and LAZ have classes, so none is left out";
        warn(report, &[("--class", reading.class.is_some())], why);
    }
    if !has("text") {
        let flags =
            text_flags(reading).map(|(flag, is_given)| (flag, is_given && !(flag == "--decimal" && has("workbook"))));
        warn(report, &flags, "on these points, which are not a table of text");
    }
}

/// Flags for smoothing, beside `--flat`.
pub fn by_surface(surfacing: &Surfacing, report: &mut Report) {
    if surfacing.flat {
        let flags = [("--norm", surfacing.network.norm.is_some()), ("--split", surfacing.split.is_some())];
        warn(report, &flags, "with --flat, which smooths nothing");
    }
}

/// Mesh flags that no output uses. A curve is never a mesh, whatever its format.
pub fn by_outputs(meshing: &Meshing, outputs: &[Output], is_curve: bool, report: &mut Report) {
    let formats = || outputs.iter().map(Output::format);
    if is_curve || !formats().any(Format::is_mesh) {
        let flags =
            [("--tolerance", meshing.tolerance.is_some()), ("--max-triangles", meshing.max_triangles.is_some())];
        warn(report, &flags, "here: no output is a mesh");
    }
    if !formats().any(Format::is_grid) {
        let flags = [("--cell", meshing.cell.is_some()), ("--grid-origin", meshing.grid_origin.is_some())];
        warn(report, &flags, "here: no output is a grid");
    }
    if !formats().any(|format| matches!(format, Format::Stl | Format::Ply)) {
        warn(report, &[("--ascii", meshing.ascii)], "here: no output is STL or PLY");
    }
    if formats().any(|format| format == Format::Glb) {
        warn(report, &[("--up z", matches!(meshing.up, Some(Up::Z)))], "on GLB, which always has y up");
    }
}

/// An extension that promises another format than the CSV which is written.
pub fn by_table(path: &Path, report: &mut Report) {
    if let Some(format) = Output::file(path).ok().map(|output| output.format()).filter(|&format| format != Format::Csv)
    {
        report.warnings.push(format!("{}: it holds CSV, not {}; end its name in .csv", path.display(), format.name()));
    }
}
