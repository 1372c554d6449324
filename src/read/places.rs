//! Places in plan at which to sample a surface.

use super::source::Content;
use super::text::{self, Wanted};
use super::{ReadOptions, Source};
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
    /// Reads rows that need only x and y.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if any row cannot be read, since later rows would then be out of step.
    pub fn read(mut source: Source, options: &ReadOptions) -> Result<Self> {
        options.validate()?;
        let rows = match source.content()? {
            Content::Text => text::read(source, options, Wanted::Places)?,
            _ => super::read_rows(source, options)?,
        };
        rows.refuse_skipped("correct or remove the row")?;
        Ok(Self { places: rows.points.iter().map(|point| point.xy()).collect(), warnings: rows.warnings })
    }
}
