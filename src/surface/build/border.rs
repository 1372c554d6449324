//! Flat triangles between the points of a surface's own border, which stand for the ground under a stockpile.

use crate::base::{Cause, Failure, Result, message};
use crate::surface::model::Surface;
use crate::surface::window::reaches_a_seam;
use crate::triangulation::Triangulation;

impl Surface {
    /// The TIN of the border. It covers this surface, holes and all: the rims of holes lie on the pile, so only outer
    /// rings count.
    pub(crate) fn border_tin(&self) -> Result<Self> {
        if reaches_a_seam(self) {
            let problem = message!(
                "--level border needs the whole border, but here the surface goes on in the next tile; give all \
                the tiles under the --boundary together"
            );
            return Err(Failure::in_file(self.metadata.name(), problem));
        }
        let (_, pieces) = self.triangulation.connected_components();
        let sides = pieces.iter().filter_map(|rings| rings.first()).flatten().map(|&h| self.triangulation.ends(h));
        let crossing = || {
            Failure::unattainable(Cause::Shape, message!("the surface's border crosses itself; give --level a height"))
        };
        let spanned = Triangulation::from_segments(&sides.collect::<Vec<_>>()).ok_or_else(crossing)?;
        Ok(Self { metadata: self.metadata.clone(), ..Self::flat(spanned) })
    }
}
