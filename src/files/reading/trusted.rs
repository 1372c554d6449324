//! Reading a [trusted](Source::trusted) source: the options, which were given for another input, act on it only where
//! it declares nothing itself.

use super::Source;
use super::rows::read_source_rows;
use crate::base::{Cause, Message, Result, Setting, Warning, message};
use crate::crs::{DeclaredCrs, SystemKind, units_are_alike};
use crate::data::{Column, Columns, PointTable, ReadOptions, Role, RowFormat};
use crate::formats::text::is_plain_xyz;

/// What the input that the options were given for declared.
fn declared_by_first(options: &ReadOptions) -> DeclaredCrs {
    options.earlier_reference.as_ref().map(|first| first.declared.clone()).unwrap_or_default()
}

/// Whether a file says something of its coordinates that the first input did not. It then comes from elsewhere, and
/// what it leaves unsaid is the usual thing: heights upward, in the unit of the plan.
fn has_other_provenance(own: &DeclaredCrs, first: &DeclaredCrs) -> bool {
    own.system.is_some() && own.system != first.system
        || own.horizontal_unit.is_some() && own.horizontal_unit != first.horizontal_unit
        || own.vertical_unit.is_some() && own.vertical_unit != first.vertical_unit
        || own.unit_may_be_default && !first.unit_may_be_default
}

fn is_axis(name: &str) -> bool {
    ["x", "y", "z"].iter().any(|axis| name.eq_ignore_ascii_case(axis))
}

fn has_warning(files: &[PointTable], is_sought: impl Fn(Cause) -> bool) -> bool {
    files.iter().flat_map(|file| &file.warnings).any(|warning| is_sought(warning.why()))
}

/// The part of a choice of columns that can apply to a file which says what its own columns are: names, or else that z
/// is a depth.
fn portable_columns(columns: &Columns) -> Option<Columns> {
    if columns.0.iter().flatten().all(|(_, column)| matches!(column, Column::Named(_))) {
        return Some(columns.clone());
    }
    let is_depth = matches!(columns.0[2], Some((Role::Depth, _)));
    is_depth.then(|| Columns([None, None, Some((Role::Depth, Column::Named("z".into())))]))
}

/// Whether a choice by name is for a file that says what its columns are. One that names a column or a field of its own
/// is. One that only takes x, y and z for something else is not, if the file declares what those are.
fn applies_to(columns: &Columns, file: &PointTable, first: &DeclaredCrs) -> bool {
    let names_a_field =
        columns.0.iter().flatten().any(|(_, column)| matches!(column, Column::Named(name) if !is_axis(name)));
    let DeclaredCrs { vertical_code: height_system, is_depth, .. } = file.declared;
    let knows_its_heights = height_system.is_some() || is_depth || !file.topology.tins.is_empty();
    names_a_field || !knows_its_heights && !has_other_provenance(&file.declared, first)
}

/// `None` if the source cannot be read with these options. Only a cancellation is a failure.
fn try_rows_of(source: Source, options: &ReadOptions) -> Result<Option<Vec<PointTable>>> {
    match read_source_rows(source, options) {
        Err(failure) if failure.is_cancelled() => Err(failure),
        outcome => Ok(outcome.ok()),
    }
}

/// The rows of a source, by its own header or format if those say what its columns are, and else by the options.
pub(super) fn read_trusted_rows(mut source: Source, options: &ReadOptions) -> Result<Vec<PointTable>> {
    if options.columns == Columns::default() {
        return read_source_rows(source, options);
    }
    let with = |columns: Columns| options.clone().with_columns(columns);
    let (Some(second_copy), Some(third_copy)) = (source.reopen()?, source.reopen()?) else {
        return read_source_rows(source, options);
    };
    let is_plain_table = source.as_table().is_some_and(|table| is_plain_xyz(&table.columns));
    let Ok(mut own) = read_source_rows(source, &with(Columns::default())) else {
        return read_source_rows(second_copy, options);
    };
    let is_labelled = own.iter().all(|file| file.has_labelled_axes);
    let is_ambiguous = has_warning(&own, |cause| matches!(cause, Cause::AmbiguousColumns { .. }));
    let name = own[0].summary.name.clone();
    let warning = |remark: Message| Warning::in_file(&name, Cause::BadSetting, remark);
    if !is_labelled || is_ambiguous {
        if let Some(chosen) = try_rows_of(second_copy, options)? {
            return Ok(chosen);
        }
        let remark = message!("--columns does not fit it, so it is read as {}", own[0].summary.columns);
        own[0].warnings.push(warning(remark));
        return Ok(own);
    }

    let first = declared_by_first(options);
    let named =
        portable_columns(&options.columns).filter(|named| own.iter().all(|file| applies_to(named, file, &first)));
    if let Some(named) = named
        && let Some(chosen) = try_rows_of(second_copy, &with(named))?
        && !has_warning(&chosen, |cause| cause == Cause::BadSetting)
    {
        return Ok(chosen);
    }
    // Only a table could have been meant after all: its header may be as wrong as the input's.
    let differs =
        |chosen: Vec<PointTable>| !chosen.iter().map(|file| &file.points).eq(own.iter().map(|file| &file.points));
    let has_header = !is_plain_table && matches!(own[0].summary.row_format, RowFormat::Text | RowFormat::Cells);
    if has_header && try_rows_of(third_copy, options)?.is_some_and(differs) {
        let remark = message!(
            "--columns is not applied to it, since its header says {}; correct that if it is wrong",
            own[0].summary.columns
        );
        own[0].warnings.push(warning(remark));
    } else {
        own[0].summary.conversions.push(not_applied(Setting::Columns));
    }
    Ok(own)
}

/// Takes the system and the units out of the options, as far as some of the files declare their own. The others then
/// follow those, as among any inputs.
pub(super) fn remove_overridden_options(files: &mut [PointTable], options: &mut ReadOptions) {
    let first = declared_by_first(options);
    let declares_heights = |own: &DeclaredCrs| {
        let has_unit = own.horizontal_unit.is_some() || own.system.is_some();
        own.vertical_unit.is_some() || has_unit && has_other_provenance(own, &first)
    };
    let declares_unit = |own: &DeclaredCrs| match &own.system {
        // Beside degrees, --units is about the heights.
        Some(system) if system.kind == SystemKind::Geographic => declares_heights(own),
        Some(system) if system.unit.is_some() => true,
        // Two drawings with one unit have it from the same template, and not from what is drawn.
        _ => {
            own.horizontal_unit.is_some()
                && !(own.unit_may_be_default
                    && first.unit_may_be_default
                    && own.horizontal_unit == first.horizontal_unit)
        }
    };
    let plan_unit = |own: &DeclaredCrs| own.horizontal_unit.or(own.system.as_ref().and_then(|system| system.unit));
    let differ = |own: Option<f64>, given: f64| own.is_none_or(|own| !units_are_alike(own, given));

    if let Some(crs) = options.crs {
        let differs = |own: &DeclaredCrs| own.system.as_ref().is_some_and(|system| system.code != Some(crs));
        if is_overridden(Setting::Crs, files, &first, |own| own.system.is_some(), differs) {
            options.crs = None;
        }
    }
    if let Some(unit) = options.units {
        let differs = |own: &DeclaredCrs| differ(plan_unit(own), unit.metres());
        if is_overridden(Setting::Units, files, &first, declares_unit, differs) {
            options.units = None;
        }
    }
    if let Some(unit) = options.z_units {
        let differs = |own: &DeclaredCrs| differ(own.vertical_unit.or(plan_unit(own)), unit.metres());
        if is_overridden(Setting::ZUnits, files, &first, declares_heights, differs) {
            options.z_units = None;
        }
    }
}

/// Whether a flag is to be ignored, which it is once a file that `declares` what it says `differs` from it. That is a
/// line in the summary, or a warning where the user may well have meant the flag for that file too.
fn is_overridden(
    flag: Setting,
    files: &mut [PointTable],
    first: &DeclaredCrs,
    declares: impl Fn(&DeclaredCrs) -> bool,
    differs: impl Fn(&DeclaredCrs) -> bool,
) -> bool {
    if !files.iter().any(|file| declares(&file.declared) && differs(&file.declared)) {
        return false;
    }
    for file in files {
        if !declares(&file.declared) {
            let remark = message!("{} is not applied to it, since another file of its surface declares its own", flag);
            file.warn(Cause::Reference, remark);
        } else if differs(&file.declared) && !has_other_provenance(&file.declared, first) {
            let remark = message!(
                "{} corrects the input, but not this file, which declares the same; if that is wrong too, convert \
                 it with {} to a surface file first",
                flag,
                flag
            );
            file.warn(Cause::Reference, remark);
        } else if differs(&file.declared) {
            file.summary.conversions.push(not_applied(flag));
        }
    }
    true
}

/// For [`FileSummary::conversions`](crate::FileSummary::conversions).
fn not_applied(setting: Setting) -> String {
    format!("{setting} is not applied: it declares its own")
}
