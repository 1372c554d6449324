//! Flat triangles between the points of a surface's own border, which stand for the ground under a stockpile.

use super::{Model, Surface};
use crate::base::{Cause, Failure, Result, message};
use crate::triangulation::Triangulation;
use std::sync::Arc;

impl Surface {
    /// It covers this surface, holes and all. The rims of holes lie on the pile, so only outer rings count.
    pub(crate) fn across_its_border(&self) -> Result<Self> {
        if self.reaches_a_seam() {
            let problem = message!(
                "--level border needs the whole border, but here the surface goes on in the next tile; give all \
                the tiles under the --boundary together"
            );
            return Err(Failure::in_file(self.provenance.name(), problem));
        }
        let (_, pieces) = self.triangulation.pieces();
        let sides = pieces.iter().filter_map(|rings| rings.first()).flatten().map(|&h| self.triangulation.ends(h));
        let crossing = || {
            Failure::unattainable(Cause::Shape, message!("the surface's border crosses itself; give --level a height"))
        };
        let spanned = Triangulation::spanning(&sides.collect::<Vec<_>>()).ok_or_else(crossing)?;
        Ok(Self { provenance: self.provenance.clone(), ..Self::new(Arc::new(spanned), Model::Flat, |_| Some(0.0)) })
    }
}
