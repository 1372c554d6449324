//! Places in plan at which to sample a surface.

use super::source::Content;
use super::text::{self, Wanted};
use super::{ReadOptions, Reference, Source};
use crate::geometry::Xy;
use crate::{Result, Warning};

/// The rows of a file of places, in their order.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Places {
    /// One for each row.
    pub places: Vec<Xy>,
    /// What was suspicious.
    pub warnings: Vec<Warning>,
}

impl Places {
    pub(crate) fn read(mut source: Source, options: &ReadOptions, points: Reference) -> Result<Self> {
        options.validate()?;
        let mut rows = match source.content()? {
            Content::Text => text::read(source, options, Wanted::Places)?,
            _ => super::read_rows(source, options)?,
        };
        rows.refuse_skipped("correct or remove the row")?;
        rows.follow(points)?;
        Ok(Self { places: rows.points.iter().map(|point| point.xy()).collect(), warnings: rows.warnings })
    }
}
