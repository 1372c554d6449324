//! What is measured on a surface.

use super::{ExportSpec, Input, LineInput};
use crate::data::Columns;

/// Where heights and slopes are taken.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum SampleSpec {
    /// At the places in an input, which has these columns.
    At(Input, Columns),
    /// Along lines, in steps of this length. The default is a round number below the points' spacing.
    Along(LineInput, Option<f64>),
}

/// What a volume is measured against.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum VolumeReference {
    /// A level at this height.
    Level(f64),
    /// Flat triangles between the points of the surface's own border.
    Border,
    /// A second surface.
    Surface(SecondSurfaceSpec),
}

/// The second surface of a volume. It is read and made as the first one is, as far as that suits it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SecondSurfaceSpec {
    /// The reading options act on them only where they declare nothing themselves.
    pub inputs: Vec<Input>,
    /// Its own breaklines.
    pub breaklines: Vec<LineInput>,
    /// It is flat triangles, folded along any lines that it is made of.
    pub flat: bool,
}

/// The volumes above and below a reference.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VolumeSpec {
    /// What they are measured against.
    pub reference: VolumeReference,
    /// Each input is measured on its own, and they are added up. The second surface may then be a folder.
    pub each: bool,
    /// Maps of the difference, if any.
    pub maps: ExportSpec,
}

impl VolumeSpec {
    /// Of all inputs together, with no map.
    pub fn new(reference: VolumeReference) -> Self {
        Self { reference, each: false, maps: ExportSpec::default() }
    }

    pub(crate) fn second(&self) -> Option<&SecondSurfaceSpec> {
        match &self.reference {
            VolumeReference::Surface(second) => Some(second),
            VolumeReference::Level(_) | VolumeReference::Border => None,
        }
    }
}
