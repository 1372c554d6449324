//! Reading points, lines and surfaces: find the format, let its reader give layers, and bring those to one frame.

use super::Source;
use crate::base::{Cause, Result, Stage, Warning};
use crate::data::{Classes, Layer, Lines, Outliers, Points, ReadOptions, Rows, to_one_frame};
use crate::formats::entry::{Request, Wanted};
use crate::formats::{Format, Subject};
use crate::surface::Surface;

/// The layers of one source, as its file has them.
pub(super) fn layers(mut source: Source, request: &Request) -> Result<Vec<Layer>> {
    let input = source.open()?;
    request.options.progress.report(Stage::Reading, 0, input.size());
    let subject = if request.wanted == Wanted::Lines { Subject::Lines } else { Subject::Points };
    let format = Format::of(&input, subject)?;
    let reader = if subject == Subject::Lines { format.entry().read_lines } else { format.entry().read_points };
    match reader {
        Some(read) => read(input, request),
        None => Err(input.error(unfit(format, subject)).because(Cause::WrongFormat)),
    }
}

/// Why a format cannot give the subject, and the remedy.
fn unfit(format: Format, subject: Subject) -> String {
    let (name, others) = (format.name(), Format::names(|other| other.reads(subject)));
    match subject {
        Subject::Lines => format!("it cannot be read as lines; export them as {others}"),
        _ if format.reads(Subject::Surface) => {
            format!("it is {name}, not points; only `convert` and `sample` take a surface file, as their one input")
        }
        _ => format!("it is {name}, which can give only lines; export the points as {others}"),
    }
}

/// Chooses the ground over all inputs together, so that a tile without any adds no roofs. A file that the choice of
/// classes leaves empty is a warning, as long as others have points.
fn drop_files_without_points(files: &mut Vec<Rows>, options: &ReadOptions) -> Result<Vec<Warning>> {
    const GROUND: u8 = 2;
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
        let remedy = if first.summary.left_out > 0 { ", so correct --class" } else { "" };
        return Err(first.error(sentence(first) + remedy).because(Cause::NoArea));
    }
    let warning = |file: Rows| {
        let cause = Cause::LeftOut { count: file.summary.left_out + file.points.len() as u64 };
        Warning::in_file(&file.summary.name, cause, sentence(&file) + ", so it is left out (see --class)")
    };
    Ok(files.extract_if(.., |file| is_empty(file)).map(warning).collect())
}

/// Settles what becomes of the rows that cannot be used, and warns of those that look wrong.
fn tidy(rows: &mut Rows, options: &ReadOptions) -> Result<()> {
    if !options.curve && options.outliers != Outliers::Keep {
        rows.skip_rows_without_position();
    }
    rows.account_for_skipped(options.strict)?;
    rows.summary.first_rows = rows.points.iter().take(3).copied().collect();
    if !options.curve && options.crs.is_none() {
        rows.check_plausibility();
    }
    Ok(())
}

impl Points {
    /// Reads any [`Format`] that holds points. Several sources give one set of points.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if a source cannot be read, is ambiguous or holds no points.
    pub fn read(sources: impl IntoIterator<Item = Source>, options: &ReadOptions) -> Result<Self> {
        options.validate()?;
        let request = Request { wanted: if options.curve { Wanted::Curve } else { Wanted::Points }, options };
        let mut files = Vec::new();
        for source in sources {
            files.extend(layers(source, &request)?.into_iter().map(|layer| layer.rows));
        }
        let left_out = drop_files_without_points(&mut files, options)?;
        files.iter_mut().try_for_each(|rows| tidy(rows, options))?;
        files.iter_mut().take(1).for_each(|first| first.warnings.extend(left_out.iter().cloned()));
        let reference = to_one_frame(&mut files, options)?;
        Self::from_rows(files, reference, options)
    }
}

impl Lines {
    /// Reads any [`Format`] that holds lines. Text has x,y or x,y,z rows, with an empty row between lines.
    ///
    /// Text without a header follows the column order of the points that it is used with. Other units and reference
    /// systems are converted to theirs.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if any part of it cannot be read, or it holds no lines.
    pub fn read(source: Source) -> Result<Self> {
        let name = source.name().to_owned();
        Self::from_layers(&name, layers(source, &Request { wanted: Wanted::Lines, options: &ReadOptions::default() })?)
    }
}

impl Surface {
    /// Opens a surface file that [`Surface::write`] wrote, in this release or an earlier one.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if it is not a whole, consistent surface file.
    pub fn read(mut source: Source) -> Result<Self> {
        let input = source.open()?;
        match Format::of(&input, Subject::Surface)?.entry().read_surface {
            Some(read) => read(input),
            None => Err(input.error("it is not a surface file; read it as points").because(Cause::WrongFormat)),
        }
    }
}
