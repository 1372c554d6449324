//! Reading points, lines and surfaces: find the format, let its reader give layers, and bring those to one frame.

use super::Source;
use crate::base::{Cause, Result, Stage};
use crate::data::{Layer, Lines, Outliers, Points, ReadOptions, Rows, to_one_frame};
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

/// Settles what becomes of the rows that cannot be used, and warns of those that look wrong.
fn tidy(rows: &mut Rows, options: &ReadOptions) -> Result<()> {
    if !options.curve && options.outliers != Outliers::Keep {
        rows.skip_rows_without_position();
    }
    rows.account_for_skipped(options.strict)?;
    rows.summary.first_rows = rows.points.iter().take(3).copied().collect();
    if !options.curve {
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
            for Layer { mut rows, .. } in layers(source, &request)? {
                tidy(&mut rows, options)?;
                files.push(rows);
            }
        }
        to_one_frame(&mut files)?;
        Self::from_rows(files, options)
    }
}

impl Lines {
    /// Reads any [`Format`] that holds lines. Text has x,y or x,y,z rows, with an empty row between lines.
    ///
    /// Text without a header follows the column order of the points that it is used with. Degrees are projected as
    /// those were.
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
