//! The steps from a source to rows that can be used. Reading points and cutting tiles share them.

use super::Source;
use super::layers::{choose_layers, left_out};
use crate::base::wording::coordinate;
use crate::base::{Cause, Message, Result, Warning, message};
use crate::crs::Georeferencing;
use crate::data::{Classes, LayerSelection, Outliers, PointTable, ReadOptions, flatten_layers};
use crate::formats::entry::RowContent;

/// In LAS.
const GROUND_CLASS: u8 = 2;

/// The rows that the files of one source give as points. A member of an archive that gives none is a warning, as long
/// as others give some.
pub(in crate::files) fn read_source_rows(source: Source, options: &ReadOptions) -> Result<Vec<PointTable>> {
    let wanted = if options.curve { RowContent::Curve } else { RowContent::Points };
    let mut files = Vec::new();
    let mut failures = Vec::new();
    let mut warnings_of_failed = Vec::new();
    for mut choice in choose_layers(source, wanted, options)? {
        if let Err(failure) = choice.keep_heights(options) {
            failures.push(failure);
            warnings_of_failed.append(&mut choice.warnings);
            continue;
        }
        // What is said of the whole file goes with its first rows.
        let LayerSelection { layers, mut listing, mut warnings, .. } = choice;
        for mut rows in flatten_layers(layers) {
            rows.summary.layers = std::mem::take(&mut listing);
            rows.warnings.append(&mut warnings);
            files.push(rows);
        }
    }
    let Some(first) = files.first_mut() else { return Err(failures.remove(0)) };
    first.warnings.append(&mut warnings_of_failed);
    first.warnings.extend(failures.iter().map(left_out));
    Ok(files)
}

/// Whether some of a file's points are classed as ground. `None` if its points have no classes.
pub(super) fn has_ground(file: &PointTable) -> Option<bool> {
    file.classes_present.as_ref().map(|classes| classes.contains(&GROUND_CLASS))
}

/// Chooses the ground over all inputs together, so that a tile without any adds no roofs. A file that the choice of
/// classes leaves empty is a warning, as long as others have points.
pub(in crate::files) fn drop_files_without_points(
    files: &mut Vec<PointTable>,
    options: &ReadOptions,
) -> Result<Vec<Warning>> {
    let wants_ground = options.classes == Classes::Ground && files.iter().any(|file| has_ground(file) == Some(true));
    let is_empty = |file: &PointTable| match has_ground(file) {
        Some(has_ground) => file.points.is_empty() && file.skipped_count() == 0 || wants_ground && !has_ground,
        None => false,
    };
    let why_empty = |file: &PointTable| -> Message {
        match file.classes_present.as_deref() {
            Some([]) | None => "it holds no points".into(),
            Some(present) => format!("none of its points is in the chosen classes; it has {present:?}").into(),
        }
    };
    if let Some(first) = files.first()
        && files.iter().all(is_empty)
    {
        let remedy = if first.summary.left_out > 0 { message!(", so correct --class") } else { Message::default() };
        return Err(first.error(why_empty(first) + remedy).because(Cause::NoArea));
    }
    let warning = |file: PointTable| {
        let count = file.summary.left_out + file.spilled_count().max(file.points.len() as u64);
        let remark = why_empty(&file) + message!(", so it is left out (see --class)");
        Warning::in_file(&file.summary.name, Cause::LeftOut { count }, remark)
    };
    Ok(files.extract_if(.., |file| is_empty(file)).map(warning).collect())
}

/// Reports the rows that cannot be used, as warnings or as an error, and warns of those that look wrong.
pub(in crate::files) fn validate_rows(rows: &mut PointTable, options: &ReadOptions) -> Result<()> {
    // A tile was checked as it was cut, and a curve has no plan to check.
    let needs_checks = !options.curve && rows.tile.is_none();
    if needs_checks
        && options.outliers != Outliers::Keep
        && rows.topology.has_points_outside_grids
        && rows.topology.has_points_outside_tins
    {
        rows.skip_rows_without_position();
    }
    rows.report_skipped(options.strict)?;
    rows.summary.first_rows = rows.points.iter().take(3).copied().collect();
    if needs_checks && options.crs.is_none() {
        rows.check_plausibility();
    }
    Ok(())
}

/// Puts each file that was given one height at that height, once all are in one frame. It is in the unit of the first
/// input's heights, and not in whichever the file declares for heights that are not used.
pub(in crate::files) fn apply_fixed_heights(
    files: &mut [PointTable],
    reference: &Georeferencing,
    options: &ReadOptions,
) {
    let factor = options.earlier_reference.as_deref().unwrap_or(reference).height_factor().unwrap_or(1.0);
    for file in files {
        let Some(level) = file.topology.fixed_height else { continue };
        let height = level * factor;
        for point in file.topology.coordinates_mut().chain([&mut file.points[..]]).flatten() {
            point.z = height;
        }
        if let Some(conversion) = &mut file.conversion {
            conversion.vertical_factor = factor;
        }
        let notes = &mut file.summary.conversions;
        if let Some(index) = file.summary.height_note.take() {
            notes.remove(index);
        }
        notes.push(format!("all of {} is put at the height {}", file.summary.name, coordinate(height)));
    }
}
