//! From a source to its layers: unwrap it, find each file's format, let its reader run, and apply the names.

use super::Source;
use super::wrappers::{Contents, UnpackedFile};
use crate::base::{Cause, Failure, Result, Stage, Warning, message};
use crate::data::{
    Column, Columns, Layer, LayerContent, LayerSelection, NameFilter, ReadOptions, Role, unknown_name_error,
};
use crate::formats::entry::{ReadRequest, RowContent};
use crate::formats::text::read_table;
use crate::formats::{Format, Subject};

/// For each file in a source, the layers that its names choose.
pub(super) fn choose_layers(source: Source, wanted: RowContent, options: &ReadOptions) -> Result<Vec<LayerSelection>> {
    choose_layers_for(source, ReadRequest { wanted, options, names: &NameFilter::default(), wants_outlines: false })
}

/// The same for any request, whose names are replaced by the source's.
pub(super) fn choose_layers_for(mut source: Source, request: ReadRequest) -> Result<Vec<LayerSelection>> {
    let subject = if request.wanted == RowContent::Lines { Subject::Lines } else { Subject::Points };
    let Contents { files, names, members, mut warnings } = source.open(subject)?;
    let mut request = ReadRequest { names: &names, ..request };
    let without_heights;
    if source.height.is_some() && request.wanted == RowContent::Points {
        // Rows that were handed over could not be given the height afterwards.
        let mut options = ReadOptions { sink: None, ..request.options.clone() };
        options.columns.0[2] = None;
        without_heights = options;
        request = ReadRequest { wanted: RowContent::ConstantHeight, options: &without_heights, ..request };
    }
    let choose = |file: &str, mut layers: Vec<Layer>| {
        if let Some(height) = source.height {
            for layer in &mut layers {
                set_height(layer, height);
            }
        }
        LayerSelection::new(file, layers, &names)
    };

    let mut choices = Vec::new();
    let mut first_failure = None;
    if let Some(table) = source.as_table() {
        let mut layers = vec![read_table(source.name(), &table.columns, request.wanted, request.options)?.into()];
        if subject == Subject::Lines {
            take_rows_as_lines(&mut layers);
        }
        choices.push(choose(source.name(), layers));
    }
    for file in files {
        let name = file.input.name().to_owned();
        let may_be_notes = file.may_be_notes;
        match read_file(file, subject, &request) {
            Ok(layers) if may_be_notes && layers.iter().all(|layer| layer.table.points.len() < 3) => {
                let remark = "it holds no points, so it is left out";
                warnings.push(Warning::in_file(&name, Cause::LeftOut { count: 1 }, remark));
            }
            Ok(layers) => choices.push(choose(&name, layers)),
            Err(failure) if may_be_notes && !failure.is_cancelled() => {
                warnings.push(left_out(&failure));
                first_failure.get_or_insert(failure);
            }
            Err(failure) => return Err(failure),
        }
    }

    if let Some(unknown) = names.without(choices.iter().flat_map(LayerSelection::names)).first() {
        let present = members.into_iter().chain(choices.iter().flat_map(LayerSelection::names).map(str::to_owned));
        return Err(unknown_name_error(source.name(), unknown, present.collect()));
    }
    choices.retain(|choice| names.is_empty() || !choice.layers.is_empty());
    let Some(first) = choices.first_mut() else {
        return Err(
            first_failure.unwrap_or_else(|| Failure::in_file(source.name(), "none of its members holds points"))
        );
    };
    first.warnings.append(&mut warnings);
    Ok(choices)
}

/// The warning for a member of an archive that cannot be used, while others can.
pub(super) fn left_out(failure: &Failure) -> Warning {
    Warning::new(Cause::LeftOut { count: 1 }, message!("left out {}", failure.to_message()))
}

/// The layers of one file, as it has them.
fn read_file(file: UnpackedFile, subject: Subject, request: &ReadRequest) -> Result<Vec<Layer>> {
    request.options.progress.step(Stage::Reading, 0, file.input.size())?;
    let format = file.format(subject)?;
    let entry = format.entry();
    let reader = if subject == Subject::Lines { entry.read_lines } else { entry.read_points };
    let Some(reader) = reader else {
        return Err(file.input.error(why_unreadable(format, subject)).because(Cause::WrongFormat));
    };
    let mut layers = reader(file.input, request)?;
    if entry.is_table && subject == Subject::Lines {
        take_rows_as_lines(&mut layers);
    }
    if !entry.has_columns {
        apply_columns(&mut layers, &request.options.columns, format);
    }
    Ok(layers)
}

/// The rows of a table are points or the vertices of lines, whichever is wanted.
fn take_rows_as_lines(layers: &mut [Layer]) {
    for layer in layers.iter_mut().filter(|layer| layer.content == LayerContent::Points) {
        layer.content = LayerContent::Lines;
    }
}

/// Gives all of a layer one height. The user chose it, so a 0 is no longer taken for a missing height.
fn set_height(layer: &mut Layer, height: f64) {
    for point in &mut layer.table.points {
        point.z = height;
    }
    layer.table.topology.fixed_height = Some(height);
    layer.table.declared.is_depth = false;
    layer.table.declared.vertical_code = None;
    layer.is_from_drawing = false;
}

/// A format without columns can only have its z taken as a depth.
fn apply_columns(layers: &mut [Layer], columns: &Columns, format: Format) {
    let is_z = |column: &Column| {
        *column == Column::Index(2) || matches!(column, Column::Named(name) if name.eq_ignore_ascii_case("z"))
    };
    match &columns.0 {
        [None, None, None] => {}
        [None, None, Some((Role::Depth, column))] if is_z(column) => {
            for layer in layers {
                layer.table.declared.is_depth = true;
            }
        }
        _ => {
            if let Some(first) = layers.first_mut() {
                let remark = message!("--columns has no effect on {}, but for --columns depth=z", format.name());
                first.table.warn(Cause::BadSetting, remark);
            }
        }
    }
}

/// Why a format cannot give the subject, and the remedy.
fn why_unreadable(format: Format, subject: Subject) -> String {
    let name = format.name();
    let others = Format::names_where(|other| other.reads(subject));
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
