//! Reading a [trusted](Source::trusted) source: the options, which were given for another input, act on it only where
//! it declares nothing itself.

use super::Source;
use crate::base::{Cause, Message, Result, Setting, Warning, message};
use crate::crs::{Declared, SystemKind, are_alike};
use crate::data::{Column, Columns, ReadOptions, Role, Rows};

/// Gives the rows of a source with all of the options.
type Read = fn(Source, &ReadOptions) -> Result<Vec<Rows>>;

/// What the input that the options were given for declared.
fn declared_by_first(options: &ReadOptions) -> Declared {
    options.frame.as_ref().map(|first| first.declared.clone()).unwrap_or_default()
}

/// Whether a file says something of its coordinates that the first input did not. It then comes from elsewhere, and
/// what it leaves unsaid is the usual thing: heights upward, in the unit of the plan.
fn stands_apart(own: &Declared, first: &Declared) -> bool {
    own.system.is_some() && own.system != first.system
        || own.plan.is_some() && own.plan != first.plan
        || own.heights.is_some() && own.heights != first.heights
        || own.is_careless && !first.is_careless
}

fn is_axis(name: &str) -> bool {
    ["x", "y", "z"].iter().any(|axis| name.eq_ignore_ascii_case(axis))
}

fn has_warning(files: &[Rows], is_sought: impl Fn(Cause) -> bool) -> bool {
    files.iter().flat_map(|file| &file.warnings).any(|warning| is_sought(warning.why()))
}

/// The part of a choice of columns that can apply to a file which says what its own columns are: names, or else that z
/// is a depth.
fn by_name(columns: &Columns) -> Option<Columns> {
    if columns.0.iter().flatten().all(|(_, column)| matches!(column, Column::Named(_))) {
        return Some(columns.clone());
    }
    let is_depth = matches!(columns.0[2], Some((Role::Depth, _)));
    is_depth.then(|| Columns([None, None, Some((Role::Depth, Column::Named("z".into())))]))
}

/// Whether a choice by name is for a file that says what its columns are. One that names a column or a field of its own
/// is. One that only takes x, y and z for something else is not, if the file declares what those are.
fn suits(columns: &Columns, file: &Rows, first: &Declared) -> bool {
    let names_a_field = columns.0.iter().flatten().any(|(_, it)| matches!(it, Column::Named(name) if !is_axis(name)));
    let Declared { height_system, is_depth, .. } = file.declared;
    let knows_its_heights = height_system.is_some() || is_depth || !file.structure.tins.is_empty();
    names_a_field || !knows_its_heights && !stands_apart(&file.declared, first)
}

/// The rows of a source, by its own header or format if those say what its columns are, and else by the options.
pub(super) fn rows_of(mut source: Source, options: &ReadOptions, read: Read) -> Result<Vec<Rows>> {
    if options.columns == Columns::default() {
        return read(source, options);
    }
    let with = |columns: Columns| options.clone().with_columns(columns);
    let (Some(second_time), Some(third_time)) = (source.again()?, source.again()?) else {
        return read(source, options);
    };
    let Ok(mut own) = read(source, &with(Columns::default())) else { return read(second_time, options) };
    let is_labelled = own.iter().all(|file| file.is_labelled);
    let is_in_doubt = has_warning(&own, |cause| matches!(cause, Cause::AmbiguousColumns { .. }));
    let name = own[0].summary.name.clone();
    let warning = |remark: Message| Warning::in_file(&name, Cause::BadSetting, remark);
    if !is_labelled || is_in_doubt {
        let chosen = read(second_time, options);
        if chosen.is_ok() {
            return chosen;
        }
        let remark = message!("--columns does not fit it, so it is read as {}", own[0].summary.columns);
        own[0].warnings.push(warning(remark));
        return Ok(own);
    }

    let first = declared_by_first(options);
    let named = by_name(&options.columns).filter(|named| own.iter().all(|file| suits(named, file, &first)));
    if let Some(Ok(chosen)) = named.map(|named| read(second_time, &with(named)))
        && !has_warning(&chosen, |cause| cause == Cause::BadSetting)
    {
        return Ok(chosen);
    }
    // Only a table could have been meant after all: its header may be as wrong as the input's.
    let differs = |chosen: Vec<Rows>| !chosen.iter().map(|file| &file.points).eq(own.iter().map(|file| &file.points));
    let is_table = own[0].summary.columns.contains("= column");
    if is_table && read(third_time, options).is_ok_and(differs) {
        let remark = message!("--columns is not applied to it, since its header says {}", own[0].summary.columns);
        own[0].warnings.push(warning(message!("{}; correct that if it is wrong", remark).into()));
    } else {
        own[0].summary.conversions.push(not_applied(Setting::Columns));
    }
    Ok(own)
}

/// Takes the system and the units out of the options, as far as some of the files declare their own. The others then
/// follow those, as among any inputs.
pub(super) fn set_aside_corrections(files: &mut [Rows], options: &mut ReadOptions) {
    let first = declared_by_first(options);
    let declares_heights = |own: &Declared| {
        let has_unit = own.plan.is_some() || own.system.is_some();
        own.heights.is_some() || has_unit && stands_apart(own, &first)
    };
    let declares_unit = |own: &Declared| match &own.system {
        // Beside degrees, --units is about the heights.
        Some(system) if system.kind == SystemKind::Geographic => declares_heights(own),
        Some(system) if system.unit.is_some() => true,
        // Two drawings with one unit have it from the same template, and not from what is drawn.
        _ => own.plan.is_some() && !(own.is_careless && first.is_careless && own.plan == first.plan),
    };
    let plan_unit = |own: &Declared| own.plan.or(own.system.as_ref().and_then(|system| system.unit));
    let differ = |own: Option<f64>, given: f64| own.is_none_or(|own| !are_alike(own, given));

    if let Some(crs) = options.crs {
        let differs = |own: &Declared| own.system.as_ref().is_some_and(|system| system.code != Some(crs));
        if set_aside(Setting::Crs, files, &first, |own| own.system.is_some(), differs) {
            options.crs = None;
        }
    }
    if let Some(unit) = options.units {
        let differs = |own: &Declared| differ(plan_unit(own), unit.metres());
        if set_aside(Setting::Units, files, &first, declares_unit, differs) {
            options.units = None;
        }
    }
    if let Some(unit) = options.z_units {
        let differs = |own: &Declared| differ(own.heights.or(plan_unit(own)), unit.metres());
        if set_aside(Setting::ZUnits, files, &first, declares_heights, differs) {
            options.z_units = None;
        }
    }
}

/// Whether a flag is to be set aside, which it is once a file that `declares` what it says `differs` from it. That is a
/// line in the summary, or a warning where the user may well have meant the flag for that file too.
fn set_aside(
    flag: Setting,
    files: &mut [Rows],
    first: &Declared,
    declares: impl Fn(&Declared) -> bool,
    differs: impl Fn(&Declared) -> bool,
) -> bool {
    if !files.iter().any(|file| declares(&file.declared) && differs(&file.declared)) {
        return false;
    }
    for file in files {
        if !declares(&file.declared) {
            let remark = message!("{} is not applied to it, since another file of its surface declares its own", flag);
            file.warn(Cause::Reference, remark);
        } else if differs(&file.declared) && !stands_apart(&file.declared, first) {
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
