//! Reading points: the rows of each source are checked, and all are brought to one frame.

use super::Source;
use super::rows::{apply_fixed_heights, drop_files_without_points, has_ground, read_source_rows, validate_rows};
use super::trusted::{read_trusted_rows, remove_overridden_options};
use crate::base::{Cause, Result, memory, message};
use crate::crs::Georeferencing;
use crate::data::{
    Classes, Lines, PointTable, ReadOptions, SourceTopology, combine_tiles, drop_repeated_tiles, require_unconverted,
    with_recorded_cleaning,
};
use crate::geometry::Bounds;
use crate::prepare::{Points, convert_to_common_frame};

/// Reads any [`Format`](crate::Format) that holds points. Several sources give one set of points. Whatever is
/// made from some [`Tiles`](crate::Tiles) of a cloud is cut to their squares.
pub(crate) fn read_points(sources: impl IntoIterator<Item = Source>, options: &ReadOptions) -> Result<Points> {
    read_points_beside(sources, options, &[])
}

/// The same for points that some breaklines go with. A point that is a vertex of those is no blunder.
pub(crate) fn read_points_beside(
    sources: impl IntoIterator<Item = Source>,
    options: &ReadOptions,
    breaklines: &[Lines],
) -> Result<Points> {
    options.check()?;
    let Inputs { mut files, name, are_trusted } = Inputs::read(sources, options)?;
    drop_repeated_tiles(&mut files);
    let mut options = with_recorded_cleaning(&mut files, options);
    if are_trusted {
        remove_overridden_options(&mut files, &mut options);
    }
    let options = &options;

    let mut warnings = drop_files_without_points(&mut files, options)?;
    for file in &mut files {
        validate_rows(file, options)?;
    }
    let window = combine_tiles(&mut files).filter(|_| !options.curve);
    if let Some(warning) = memory::shortage_warning(&name, files.iter().map(PointTable::count).sum()) {
        options.progress.alarm(&warning);
        warnings.push(warning);
    }
    if let Some(first) = files.first_mut() {
        first.warnings.append(&mut warnings);
    }
    drop_unusable_structure(&mut files, options);

    let mut reference = convert_to_common_frame(&mut files, options)?;
    if let Some(tile) = files.first().and_then(|first| first.tile.as_ref()) {
        tile.restore_source_frame(&mut reference);
    }
    apply_fixed_heights(&mut files, &reference, options);
    note_breakline_vertices(&mut files, &reference, breaklines);
    if window.is_some() {
        require_unconverted(&files)?;
    }
    Points::from_tables(files, reference, window, options)
}

/// The rows of all sources, as their files have them.
struct Inputs {
    files: Vec<PointTable>,
    /// What messages call them together.
    name: String,
    are_trusted: bool,
}

impl Inputs {
    /// Stops as soon as the rows would not fit in memory.
    fn read(sources: impl IntoIterator<Item = Source>, options: &ReadOptions) -> Result<Self> {
        let mut inputs = Self { files: Vec::new(), name: String::new(), are_trusted: true };
        let mut count = 0;
        for (index, source) in sources.into_iter().enumerate() {
            inputs.name = format!("{}{}", source.name(), if index > 0 { " with the inputs before it" } else { "" });
            inputs.are_trusted &= source.is_trusted;
            let files = if source.is_trusted {
                read_trusted_rows(source, options)?
            } else {
                read_source_rows(source, options)?
            };
            // Files without ground may yet be left out.
            let is_sure_to_stay =
                |file: &&PointTable| options.classes != Classes::Ground || has_ground(file) != Some(false);
            count += files.iter().filter(is_sure_to_stay).map(PointTable::count).sum::<u64>();
            memory::require_memory(&inputs.name, count, memory::TO_READ)?;
            inputs.files.extend(files);
        }
        Ok(inputs)
    }
}

/// Forgets what joined the points, where that is not to be kept. Triangles count only in a file that is read alone, and
/// the holes of grids only among grids.
fn drop_unusable_structure(files: &mut [PointTable], options: &ReadOptions) {
    let is_tin_alone = files.len() == 1 && !files[0].topology.has_points_outside_tins;
    let has_scattered = files.iter().any(|file| file.topology.has_points_outside_grids);
    for file in files {
        if options.as_points {
            file.topology = SourceTopology { fixed_height: file.topology.fixed_height, ..SourceTopology::default() };
        } else if has_scattered && !file.topology.grids.is_empty() {
            file.topology.grids.clear();
            let remark =
                message!("beside other points, a grid's cells without data are bridged; --max-gap cuts gaps out");
            file.warn(Cause::Shape, remark);
        }
        if !is_tin_alone {
            file.topology.tins.clear();
        }
    }
}

/// Notes the vertices that breaklines give heights to. What is wrong with the lines is told when they are used.
fn note_breakline_vertices(files: &mut [PointTable], reference: &Georeferencing, breaklines: &[Lines]) {
    if breaklines.is_empty() {
        return;
    }
    let Some(bounds) = files.iter().map(|file| Bounds::of(&file.points)).reduce(Bounds::union) else { return };
    for lines in breaklines {
        let lines = lines.aligned_with(reference, &bounds, &mut Vec::new()).unwrap_or_default();
        let vertices = lines.into_iter().flat_map(|line| line.points);
        files[0].topology.breakline_vertices.extend(vertices.filter(|vertex| !vertex.z.is_nan()));
    }
}
