//! Reading points, lines and surfaces: choose among the layers of each source, and bring those to one frame.

use super::Source;
use super::layers::{choices, choices_for};
use super::own_word;
use crate::base::wording::coordinate;
use crate::base::{Cause, Failure, Message, Result, Warning, memory, message};
use crate::crs::Reference;
use crate::data::{
    Choice, Classes, Holds, Layer, Lines, Names, Outliers, ReadOptions, Rows, Structure, Tin, drop_repeated_tiles,
    joined, require_unconverted, unknown_name, window_of, with_rules_of_tiles,
};
use crate::formats::Subject;
use crate::formats::entry::{Request, Wanted};
use crate::geometry::Bounds;
use crate::prepare::{Points, to_one_frame};
use crate::surface::{OwnTriangles, Surface};
use crate::triangulation::Triangulation;

const GROUND: u8 = 2;

/// The rows that the files of one source give as points. A member of an archive that gives none is a warning, as long
/// as others give some.
pub(in crate::files) fn rows_of(source: Source, options: &ReadOptions) -> Result<Vec<Rows>> {
    let (mut files, mut warnings, mut failures) = (Vec::new(), Vec::new(), Vec::new());
    for mut choice in choices(source, if options.curve { Wanted::Curve } else { Wanted::Points }, options)? {
        if let Err(error) = choice.keep_heights(options) {
            failures.push(error);
            warnings.append(&mut choice.warnings);
            continue;
        }
        let Choice { layers, mut listing, warnings: mut own, .. } = choice;
        for mut rows in joined(layers) {
            rows.summary.layers = std::mem::take(&mut listing);
            rows.warnings.append(&mut own);
            files.push(rows);
        }
    }
    let Some(first) = files.first_mut() else { return Err(failures.remove(0)) };
    first.warnings.append(&mut warnings);
    let warning = |error: &Failure| Warning::new(Cause::LeftOut { count: 1 }, format!("left out {error}"));
    first.warnings.extend(failures.iter().map(warning));
    Ok(files)
}

/// Forgets what joined the points, where that is not to be kept. Triangles count only in a file that is read alone, and
/// the holes of grids only among grids.
fn settle_structure(files: &mut [Rows], options: &ReadOptions) {
    let is_tin_alone = files.len() == 1 && !files[0].structure.has_loose;
    let has_scattered = files.iter().any(|file| file.structure.has_scattered);
    for file in files {
        if options.as_points {
            file.structure = Structure { level: file.structure.level, ..Structure::default() };
        } else if has_scattered && !std::mem::take(&mut file.structure.grids).is_empty() {
            let remark =
                message!("beside other points, a grid's cells without data are bridged; --max-gap cuts gaps out");
            file.warn(Cause::Shape, remark);
        }
        file.structure.tins.retain(|_| is_tin_alone);
    }
}

/// Puts each file that was given one height at that height, once all are in one frame. It is in the unit of the first
/// input's heights, and not in whichever the file declares for heights that are not used.
pub(in crate::files) fn settle_levels(files: &mut [Rows], reference: &Reference, options: &ReadOptions) {
    let factor = options.frame.as_deref().unwrap_or(reference).height_factor().unwrap_or(1.0);
    for file in files {
        let Some(level) = file.structure.level else { continue };
        let runs = file.structure.runs_mut().chain([&mut file.points[..]]);
        runs.flatten().for_each(|point| point.z = level * factor);
        file.conversion.iter_mut().for_each(|conversion| conversion.heights = factor);
        let notes = &mut file.summary.conversions;
        notes.retain(|note| !note.starts_with("heights converted"));
        notes.push(format!("all of {} is put at the height {}", file.summary.name, coordinate(level * factor)));
    }
}

/// Notes the vertices that breaklines give heights to. What is wrong with the lines is told when they are used.
fn vouch(files: &mut [Rows], reference: &Reference, breaklines: &[Lines]) {
    if breaklines.is_empty() {
        return;
    }
    let Some(bounds) = files.iter().map(|file| Bounds::of(&file.points)).reduce(Bounds::join) else { return };
    for lines in breaklines {
        let lines = lines.following(reference, &bounds, &mut Vec::new()).unwrap_or_default();
        let vertices = lines.into_iter().flat_map(|line| line.points);
        files[0].structure.vouched.extend(vertices.filter(|vertex| !vertex.z.is_nan()));
    }
}

/// The outline of a TIN, as lines.
fn outline_of(layer: Layer) -> Result<Layer> {
    let Holds::Tin(faces) = &layer.holds else { return Ok(layer) };
    let tin = Tin::welded("", &[(&layer.rows.points, faces)]).0;
    let triangulation = Triangulation::of_tin(&tin)
        .map_err(|flaw| layer.rows.error(format!("it holds no lines, and has no outline, since {flaw}")))?;
    let mut outline = Layer::in_file(&layer.rows.summary.name);
    (outline.rows.declared, outline.rows.in_degrees) = (layer.rows.declared, layer.rows.in_degrees);
    for (n, ring) in triangulation.pieces().1.iter().flat_map(|rings| rings.iter().enumerate()) {
        outline.add_line(1, ring.iter().chain(ring.first()).map(|&h| triangulation.ends(h)[0]), n > 0);
    }
    Ok(outline)
}

/// Chooses the ground over all inputs together, so that a tile without any adds no roofs. A file that the choice of
/// classes leaves empty is a warning, as long as others have points.
pub(in crate::files) fn drop_files_without_points(
    files: &mut Vec<Rows>,
    options: &ReadOptions,
) -> Result<Vec<Warning>> {
    let has_ground = |file: &Rows| file.classes.as_ref().map(|classes| classes.contains(&GROUND));
    let wants_ground = options.classes == Classes::Ground && files.iter().any(|file| has_ground(file) == Some(true));
    let is_empty = |file: &Rows| {
        has_ground(file).is_some_and(|has_ground| {
            file.points.is_empty() && file.skipped_count() == 0 || wants_ground && !has_ground
        })
    };
    let sentence = |file: &Rows| match file.classes.as_deref() {
        Some([]) | None => "it holds no points".to_owned(),
        Some(present) => format!("none of its points is in the chosen classes; it has {present:?}"),
    };
    if let Some(first) = files.first().filter(|_| files.iter().all(is_empty)) {
        let remedy = if first.summary.left_out > 0 { message!(", so correct --class") } else { "".into() };
        return Err(first.error(Message::from(sentence(first)) + remedy).because(Cause::NoArea));
    }
    let warning = |file: Rows| {
        let cause =
            Cause::LeftOut { count: file.summary.left_out + file.drained_count().max(file.points.len() as u64) };
        Warning::in_file(
            &file.summary.name,
            cause,
            Message::from(sentence(&file)) + message!(", so it is left out (see --class)"),
        )
    };
    Ok(files.extract_if(.., |file| is_empty(file)).map(warning).collect())
}

/// Settles what becomes of the rows that cannot be used, and warns of those that look wrong.
pub(in crate::files) fn tidy(rows: &mut Rows, options: &ReadOptions) -> Result<()> {
    // A tile has been through this as it was cut.
    let is_new = !options.curve && rows.tile.is_none();
    if is_new && options.outliers != Outliers::Keep && rows.structure.has_scattered && rows.structure.has_loose {
        rows.skip_rows_without_position();
    }
    rows.account_for_skipped(options.strict)?;
    rows.summary.first_rows = rows.points.iter().take(3).copied().collect();
    if is_new && options.crs.is_none() {
        rows.check_plausibility();
    }
    Ok(())
}

/// The same for points that some breaklines go with. A point that is a vertex of those is no blunder.
pub(crate) fn read_points_beside(
    sources: impl IntoIterator<Item = Source>,
    options: &ReadOptions,
    breaklines: &[Lines],
) -> Result<Points> {
    options.check()?;
    let (mut files, mut count, mut name) = (Vec::new(), 0, String::new());
    let mut are_trusted = true;
    for (n, source) in sources.into_iter().enumerate() {
        name = format!("{}{}", source.name(), if n > 0 { " with the inputs before it" } else { "" });
        are_trusted &= source.is_trusted;
        let rows = match source.is_trusted {
            true => own_word::rows_of(source, options, rows_of)?,
            false => rows_of(source, options)?,
        };
        // Files without ground may yet be left out.
        let is_sure = |file: &&Rows| {
            options.classes != Classes::Ground || file.classes.as_ref().is_none_or(|it| it.contains(&GROUND))
        };
        count += rows.iter().filter(is_sure).map(Rows::count).sum::<u64>();
        memory::require_room(&name, count, memory::TO_READ)?;
        files.extend(rows);
    }
    drop_repeated_tiles(&mut files);
    let mut options = with_rules_of_tiles(&mut files, options);
    if are_trusted {
        own_word::set_aside_corrections(&mut files, &mut options);
    }
    let options = &options;
    let mut left_out = drop_files_without_points(&mut files, options)?;
    files.iter_mut().try_for_each(|rows| tidy(rows, options))?;
    let window = window_of(&mut files).filter(|_| !options.curve);
    left_out.extend(memory::doubt(&name, files.iter().map(Rows::count).sum()).inspect(|it| options.progress.alarm(it)));
    files.iter_mut().take(1).for_each(|first| first.warnings.extend(left_out.iter().cloned()));
    settle_structure(&mut files, options);
    let mut reference = to_one_frame(&mut files, options)?;
    files.iter().take(1).flat_map(|first| &first.tile).for_each(|tile| tile.complete(&mut reference));
    settle_levels(&mut files, &reference, options);
    vouch(&mut files, &reference, breaklines);
    window.iter().try_for_each(|_| require_unconverted(&files))?;
    Points::from_tiles(files, reference, window, options)
}

/// Reads any [`Format`](crate::Format) that holds points. Several sources give one set of points. Whatever is
/// made from some [`Tiles`](crate::Tiles) of a cloud is cut to their squares.
pub(crate) fn read_points(sources: impl IntoIterator<Item = Source>, options: &ReadOptions) -> Result<Points> {
    read_points_beside(sources, options, &[])
}

impl Lines {
    fn read_as(source: Source, wants_outlines: bool) -> Result<Self> {
        let (options, names) = (&ReadOptions::default(), &Names::default());
        let mut choices = choices_for(source, Request { wanted: Wanted::Lines, options, names, wants_outlines })?;
        choices.iter_mut().for_each(Choice::keep_lines);
        if choices.iter().all(|choice| choice.layers.is_empty()) {
            let is_hidden = choices[0].listing.iter().any(|layer| layer.is_hidden && layer.count > 0);
            return Err(choices[0].error(match is_hidden {
                true => "it holds no lines that are visible; thaw their layers, or name them as FILE#NAME",
                false => "it holds no lines; give rows of x,y, or the lines or polygons of a drawing or a GIS layer",
            }));
        }
        let warnings = choices.iter_mut().flat_map(|choice| std::mem::take(&mut choice.warnings)).collect();
        let layers = choices.into_iter().flat_map(|choice| choice.layers).map(outline_of).collect::<Result<_>>()?;
        Self::from_layers(layers, warnings)
    }
}

/// The same for boundaries or holes. Of a file that says what its lines are, as LandXML does, it takes the
/// boundaries, the parcels or the outline of the surface, and never the breaklines.
pub(crate) fn read_outlines(source: Source) -> Result<Lines> {
    Lines::read_as(source, true)
}

/// Reads any [`Format`](crate::Format) that holds lines. Text has x,y or x,y,z rows, with an empty row between lines.
///
/// Text without a header follows the column order of the points that it is used with. Other units and reference
/// systems are converted to theirs.
pub(crate) fn read_lines(source: Source) -> Result<Lines> {
    Lines::read_as(source, false)
}

/// Opens a finished surface: a surface file that [`Surface::write`] wrote, in this release or an earlier one, or a
/// TIN, which keeps its own flat triangles and outline.
pub(crate) fn read_surface(mut source: Source) -> Result<Surface> {
    if source.holds_surface()? {
        if source.height.is_some() {
            let problem = "it is a finished surface, which cannot be given one height; leave out the @";
            return Err(Failure::in_file(source.name(), problem).because(Cause::WrongFormat));
        }
        let mut contents = source.open(Subject::Surface)?;
        if let Some(name) = contents.names.first() {
            return Err(unknown_name(source.name(), name, contents.members));
        }
        let part = contents.parts.remove(0);
        if let Some(read) = part.format(Subject::Surface)?.entry().read_surface {
            let name = Some(source.name().to_owned());
            return read(part.input).map(|mut surface| {
                surface.provenance.name = name;
                surface
            });
        }
    }
    let name = source.name().to_owned();
    let refuse =
        |problem: &str| Failure::in_file(&name, format!("{problem}; read it as points")).because(Cause::WrongFormat);
    let points = read_points([source], &ReadOptions::default())?;
    match crate::surface::own_triangles(&points)? {
        OwnTriangles::Surface(mut surface) => {
            points.warnings().iter().for_each(|warning| surface.warn(warning.clone()));
            Ok(*surface)
        }
        OwnTriangles::Unfit(_) => Err(refuse("its triangles are no height field")),
        OwnTriangles::None => Err(refuse("it is not a surface file or a TIN")),
    }
}
