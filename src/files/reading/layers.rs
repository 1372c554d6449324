//! From a source to its layers: unwrap it, find each part's format, let its reader run, and apply the names.

use super::Source;
use super::wrappers::{Contents, Part};
use crate::base::{Cause, Failure, Result, Stage, Warning, message};
use crate::data::{Choice, Column, Columns, Holds, Layer, Names, ReadOptions, Role, unknown_name};
use crate::formats::entry::{Request, Wanted};
use crate::formats::{Format, Subject};

/// For each file in a source, the layers that its names choose.
pub(super) fn choices(source: Source, wanted: Wanted, options: &ReadOptions) -> Result<Vec<Choice>> {
    choices_for(source, Request { wanted, options, names: &Names::default(), wants_outlines: false })
}

/// The same for any request, whose names are replaced by the source's.
pub(super) fn choices_for(mut source: Source, request: Request) -> Result<Vec<Choice>> {
    let subject = if request.wanted == Wanted::Lines { Subject::Lines } else { Subject::Points };
    let Contents { parts, names, members, mut warnings } = source.open(subject)?;
    let (mut request, mut choices, mut failure) = (Request { names: &names, ..request }, Vec::new(), None);
    let without_heights;
    if source.height.is_some() && request.wanted == Wanted::Points {
        // Rows that were handed over could not be given the height afterwards.
        let mut options = ReadOptions { drain: None, ..request.options.clone() };
        options.columns.0[2] = None;
        without_heights = options;
        request = Request { wanted: Wanted::Levelled, options: &without_heights, ..request };
    }
    for part in parts {
        let (file, is_doubtful) = (part.input.name().to_owned(), part.is_doubtful);
        match read(part, subject, &request) {
            Ok(layers) if is_doubtful && layers.iter().all(|layer| layer.rows.points.len() < 3) => {
                warnings.push(Warning::in_file(
                    &file,
                    Cause::LeftOut { count: 1 },
                    "it holds no points, so it is left out",
                ));
            }
            Ok(mut layers) => {
                if let Some(height) = source.height {
                    layers.iter_mut().for_each(|layer| put_at(layer, height));
                }
                choices.push(Choice::new(&file, layers, &names));
            }
            Err(error) if is_doubtful => {
                warnings.push(Warning::new(Cause::LeftOut { count: 1 }, format!("left out {error}")));
                failure = failure.or(Some(error));
            }
            Err(error) => return Err(error),
        }
    }
    if let Some(unknown) = names.without(choices.iter().flat_map(Choice::names)).first() {
        let present = members.into_iter().chain(choices.iter().flat_map(Choice::names).map(str::to_owned));
        return Err(unknown_name(source.name(), unknown, present.collect()));
    }
    choices.retain(|choice| names.is_empty() || !choice.layers.is_empty());
    let nothing = || failure.unwrap_or_else(|| Failure::in_file(source.name(), "none of its members holds points"));
    choices.first_mut().ok_or_else(nothing)?.warnings.append(&mut warnings);
    Ok(choices)
}

/// The layers of one file, as it has them.
fn read(part: Part, subject: Subject, request: &Request) -> Result<Vec<Layer>> {
    request.options.progress.step(Stage::Reading, 0, part.input.size())?;
    let format = part.format(subject)?;
    let reader = if subject == Subject::Lines { format.entry().read_lines } else { format.entry().read_points };
    let Some(reader) = reader else { return Err(part.input.error(unfit(format, subject)).because(Cause::WrongFormat)) };
    let mut layers = reader(part.input, request)?;
    if format.entry().is_table && subject == Subject::Lines {
        layers.iter_mut().filter(|layer| layer.holds == Holds::Points).for_each(|layer| layer.holds = Holds::Lines);
    }
    if !format.entry().has_columns {
        apply_columns(&mut layers, &request.options.columns, format);
    }
    Ok(layers)
}

/// Gives all of a layer one height. That is meant, so a 0 is no longer in doubt.
fn put_at(layer: &mut Layer, height: f64) {
    layer.rows.points.iter_mut().for_each(|point| point.z = height);
    layer.rows.structure.level = Some(height);
    layer.rows.declared.is_depth = false;
    layer.rows.declared.height_system = None;
    layer.is_drawn = false;
}

/// A format without columns can only have its z taken as a depth.
fn apply_columns(layers: &mut [Layer], columns: &Columns, format: Format) {
    let is_z = |column: &Column| {
        *column == Column::Index(2) || matches!(column, Column::Named(name) if name.eq_ignore_ascii_case("z"))
    };
    match &columns.0 {
        [None, None, None] => {}
        [None, None, Some((Role::Depth, column))] if is_z(column) => {
            layers.iter_mut().for_each(|layer| layer.rows.declared.is_depth = true);
        }
        _ => layers.iter_mut().take(1).for_each(|layer| {
            let remark = message!("--columns has no effect on {}, but for --columns depth=z", format.name());
            layer.rows.warn(Cause::BadSetting, remark);
        }),
    }
}

/// Why a format cannot give the subject, and the remedy.
fn unfit(format: Format, subject: Subject) -> String {
    let (name, others) = (format.name(), Format::names(|other| other.reads(subject)));
    match subject {
        Subject::Lines => format!("it is {name}, which cannot be read as lines; export them as {others}"),
        _ if format.reads(Subject::Surface) => {
            format!(
                "it is {name}, not points; a surface file can only be the one input of a command that takes a surface"
            )
        }
        _ => format!("it is {name}, which cannot be read as points; export them as {others}"),
    }
}
