//! Bytes → Points.

mod columns;
mod las;
mod las_crs;
mod lines;
mod merge;
mod options;
mod places;
mod ply;
mod points;
mod reference;
mod rows;
mod screen;
mod source;
mod suspects;
mod text;

pub use columns::Columns;
pub(crate) use lines::Line;
pub use lines::Lines;
pub use options::{Classes, Decimal, Duplicates, Outliers, ReadOptions};
pub use places::Places;
pub use points::{InputSummary, Points};
pub use reference::Crs;
pub(crate) use reference::Reference;
pub use rows::FileSummary;
pub(crate) use rows::checked;
pub use source::Source;
pub use suspects::{Suspect, SuspectKind};

use crate::{Error, Result, Stage};
use rows::Rows;
use source::Content;

/// The rows of one file of any format.
fn read_rows(mut source: Source, options: &ReadOptions) -> Result<Rows> {
    options.progress.report(Stage::Reading, 0, source.size());
    let mut rows = match source.content()? {
        Content::Text => {
            text::read(source, options, if options.curve { text::Wanted::Curve } else { text::Wanted::Points })?
        }
        Content::Ply => ply::read(source, options)?,
        Content::Las => las::read(source, options)?,
        Content::Json => {
            let problem = "it is JSON, not points; only `convert` and `sample` take a surface file, as their one input";
            return Err(Error::in_file(source.name(), problem));
        }
        Content::Dxf => {
            return Err(Error::in_file(
                source.name(),
                "it is a DXF drawing, which can give only lines; export the points as CSV",
            ));
        }
        Content::Foreign(problem) => return Err(Error::in_file(source.name(), problem)),
    };
    if !options.curve && options.outliers != Outliers::Keep && suspects::has_rows_without_position(&rows.points) {
        rows.skip_rows_without_position();
    }
    rows.account_for_skipped(options.strict)?;
    rows.summary.first_rows = rows.points.iter().take(3).copied().collect();
    Ok(rows)
}
