//! Warnings about settings that are valid, but have nothing to act on in this run.

use super::report::Report;
use super::spec::{ExportSpec, SurfaceSpec, Target, given};
use crate::base::wording::all_of;
use crate::base::{Cause, Message, Setting, Warning, message};
use crate::data::{Classes, Columns, Duplicates, FileSummary, Outliers, ReadOptions, RowFormat};
use crate::fit::FitOptions;
use crate::formats::Format;
use crate::mesh::Up;

/// One warning that names all the settings, if there are any.
pub(super) fn warn(report: &mut Report, settings: Vec<Setting>, why: impl Into<Message>) {
    let names: Vec<Message> = settings.into_iter().map(Message::from).collect();
    if !names.is_empty() {
        let verb = if names.len() == 1 { "has" } else { "have" };
        let sentence = message!("{} {} no effect {}", all_of(&names), verb, why.into());
        report.warnings.push(Warning::new(Cause::BadSetting, sentence));
    }
}

fn text_settings(options: &ReadOptions) -> Vec<Setting> {
    given([
        (Setting::Delimiter, options.delimiter.is_some()),
        (Setting::Encoding, options.encoding.is_some()),
        (Setting::Decimal, options.decimal.is_some()),
    ])
}

/// Reading options, beside a finished surface.
pub(super) fn for_surface_file(report: &mut Report, name: &str, options: &ReadOptions) {
    let mut settings = given([
        (Setting::Columns, options.columns != Columns::default()),
        (Setting::Nodata, !options.nodata.is_empty()),
        (Setting::Duplicates, options.duplicates != Duplicates::default()),
        (Setting::MergeDistance, options.merge_distance.is_some()),
        (Setting::Outliers, options.outliers != Outliers::default()),
        (Setting::Class, options.classes != Classes::default()),
        (Setting::Strict, options.strict),
        (Setting::AsPoints, options.as_points),
    ]);
    settings.extend(text_settings(options));
    warn(report, settings, format!("on {name}, which is a finished surface; give the points instead"));
}

/// Reading options for a format that no input has.
pub(super) fn for_files(report: &mut Report, files: &[FileSummary], options: &ReadOptions) {
    let has = |format| files.iter().any(|file| file.row_format == format);
    if options.classes != Classes::default() && !has(RowFormat::Las) {
        warn(report, vec![Setting::Class], "on these points: only LAS and LAZ have classes, so none is left out");
    }
    if !has(RowFormat::Text) {
        let mut settings = text_settings(options);
        // A cell may hold a number as text.
        settings.retain(|&setting| !(setting == Setting::Decimal && has(RowFormat::Cells)));
        warn(report, settings, "on these points, which are not a table of text");
    }
}

/// Settings for smoothing, beside flat triangles.
pub(super) fn for_flat_surface(report: &mut Report, spec: &SurfaceSpec) {
    if spec.flat {
        let settings = given([(Setting::Norm, spec.network.norm.is_some()), (Setting::Split, spec.split.is_some())]);
        warn(report, settings, message!("with --flat, which smooths nothing"));
    }
}

/// Settings that tune conditions which the fit does not have.
pub(super) fn for_fit(report: &mut Report, options: &FitOptions) {
    let defaults = FitOptions::default();
    let is_bent = options.convex || options.concave;
    if !is_bent || options.curve {
        let settings = given([
            (Setting::ConvexityLevel, options.convexity_level != defaults.convexity_level),
            (Setting::ConvexityRatio, options.convexity_ratio != defaults.convexity_ratio),
        ]);
        warn(
            report,
            settings,
            if is_bent { message!("on a curve") } else { message!("without --convex or --concave") },
        );
    }
    let has_conditions = is_bent || options.min.is_some() || options.max.is_some() || !options.increasing.is_empty();
    if !has_conditions && options.elevate != defaults.elevate {
        warn(report, vec![Setting::Elevate], "on a fit without conditions");
    }
}

pub(super) fn mesh_settings(spec: &ExportSpec) -> Vec<Setting> {
    given([(Setting::Tolerance, spec.tolerance.is_some()), (Setting::MaxTriangles, spec.max_triangles.is_some())])
}

fn grid_settings(spec: &ExportSpec) -> Vec<Setting> {
    given([(Setting::Cell, spec.cell.is_some()), (Setting::GridOrigin, spec.grid_origin.is_some())])
}

/// Settings that none of the formats says that it honours.
pub(super) fn for_formats(report: &mut Report, spec: &ExportSpec, formats: &[Format]) {
    let groups = [
        (mesh_settings(spec), "here: no output is a mesh"),
        (grid_settings(spec), "here: no output is a grid"),
        (given([(Setting::Ascii, spec.ascii)]), "here: no output is STL or PLY"),
    ];
    for (mut settings, why) in groups {
        settings.retain(|&setting| !formats.iter().any(|format| format.honours(setting)));
        warn(report, settings, why);
    }
    // A model that can be scaled but not turned has a vertical axis of its own.
    let has_fixed_axis = |format: &&Format| format.honours(Setting::Scale) && !format.honours(Setting::Up);
    if let Some(format) = formats.iter().find(has_fixed_axis).filter(|_| spec.up == Some(Up::Z)) {
        let sentence = message!("--up z has no effect on {}, which always has y up", format.name());
        report.warnings.push(Warning::new(Cause::BadSetting, sentence));
    }
}

/// Settings that only files honour.
pub(super) fn for_mesh_in_memory(report: &mut Report, spec: &ExportSpec) {
    let mut settings = given([(Setting::Ascii, spec.ascii), (Setting::Normals, spec.normals)]);
    settings.extend(grid_settings(spec));
    warn(report, settings, "on a mesh in memory");
}

/// An extension that promises another format than the CSV which is written.
pub(super) fn for_csv(report: &mut Report, target: &Target) {
    if let Some(format) = target.format_by_name().filter(|&format| format != Format::Csv) {
        let sentence = format!("it holds CSV, not {}; end its name in .csv", format.name());
        report.warnings.push(Warning::in_file(&target.to_string(), Cause::WrongFormat, sentence));
    }
}
