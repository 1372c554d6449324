//! The surface over an edge-convex network: convex everywhere if that can be found and proved, and else along its edges.

use super::{Builder, lay_patches};
use crate::base::wording::grouped;
use crate::base::{Cause, Message, Result, Stage, Warning, message, parallel};
use crate::geometry::{Bounds, Xy, centroid};
use crate::network::{CURVATURE_TOLERANCE, Convexity, Fair, Network, NotConvexEverywhere, Overshoot};
use crate::surface::model::{Model, Surface};
use crate::surface::options::Split;
use crate::triangulation::{ConvexitySign, TriangleId};

impl Builder<'_> {
    /// If that shape strays far from the points, the free network may take its place.
    pub(super) fn convex_surface(self, network: Network, sense: ConvexitySign) -> Result<Surface> {
        let settings = &self.options.network;
        let shape = network.summary().shape;
        settings.progress.begin(Stage::Patching)?;
        let mut surface = lay_patches(network.clone().into(), self.options.split, settings.guard);
        let mut overshoot = Overshoot::of(surface.heights(), shape, self.points);
        if let Some(overshoot) = overshoot.as_ref().filter(|_| settings.avoids_overshoot()) {
            return self.free_in_place_of(&network, overshoot);
        }
        if self.wants_least_variation() {
            match self.convex_everywhere(&network, sense)? {
                Ok(convex) => {
                    overshoot = Overshoot::of(convex.heights(), shape, self.points);
                    if let Some(overshoot) = overshoot.as_ref().filter(|_| settings.avoids_overshoot()) {
                        return self.free_in_place_of(&network, overshoot);
                    }
                    surface = convex;
                }
                Err(reason) => surface.warnings.push(self.only_along_edges_warning(&network, reason)),
            }
        } else if self.options.fair == Fair::All && self.options.split == Split::Even {
            let remark = message!("with --split even the surface is {} only along its edges, and is not faired", shape);
            surface.warnings.push(Warning::new(Cause::Shape, remark));
        }
        surface.warnings.extend(overshoot.map(|overshoot| overshoot.warning()));
        Ok(surface)
    }

    /// The solver's word is not taken for it: the patches that will be written are checked.
    fn convex_everywhere(
        self,
        network: &Network,
        sense: ConvexitySign,
    ) -> Result<std::result::Result<Surface, NotConvexEverywhere>> {
        let progress = &self.options.network.progress;
        progress.begin(Stage::Solving)?;
        let convex = match network.convex_everywhere(
            sense,
            self.fairing_budget,
            self.options.network.keeps_slivers,
            progress,
        )? {
            Ok(convex) => convex,
            Err(reason) => return Ok(Err(reason)),
        };
        progress.begin(Stage::Patching)?;
        let bounds = Bounds::of(network.vertices());
        let mut surface = lay_patches(convex.into(), Split::All, false);
        if let Some(place) = place_that_bends_wrongly(&surface, sense, &bounds) {
            return Ok(Err(NotConvexEverywhere::Stalled(place)));
        }
        if let Model::Interpolant(quartics) = &mut surface.model {
            quartics.is_convex_everywhere = true;
        }
        surface.metadata.usual_heights = (surface.bounds.heights() != bounds.heights()).then_some(bounds.heights());
        Ok(Ok(surface))
    }

    fn only_along_edges_warning(self, network: &Network, reason: NotConvexEverywhere) -> Warning {
        let shape = network.summary().shape;
        let has_flat_parts = matches!(network.convexity(), Some(Convexity::Convex | Convexity::Concave));
        let near = |place: Xy| self.points.location_near(place);
        let (cause, place, why): (_, _, Message) = match reason {
            NotConvexEverywhere::TooManyPoints(limit) => {
                let cause = Cause::TooLarge { size: network.vertices().len() as u64, limit: limit as u64 };
                (
                    cause,
                    None,
                    message!("there are more than {} points; --thin with --fair all keeps fewer", grouped(limit)),
                )
            }
            NotConvexEverywhere::Stalled(place) | NotConvexEverywhere::BudgetSpent(Some(place)) if has_flat_parts => (
                Cause::Shape,
                Some(place),
                message!("the points have flat parts, and leave it no room near {}", near(place)),
            ),
            NotConvexEverywhere::NearlyCoincident(place) => {
                let why = message!("another point nearly coincides with {}; --merge-distance joins such", near(place));
                (Cause::Shape, Some(place), why)
            }
            NotConvexEverywhere::Stalled(place) => {
                (Cause::NotConverged, Some(place), message!("the solver stalled near {}", near(place)))
            }
            NotConvexEverywhere::BudgetSpent(place) => {
                let where_it_bent = place.map(|place| format!(", with the most left to do near {}", near(place)));
                (
                    Cause::NotConverged,
                    place,
                    message!("the solver's budget ran out{}", where_it_bent.unwrap_or_default()),
                )
            }
        };
        let warning = Warning::new(cause, message!("the surface is {} only along its edges, because {}", shape, why));
        match place {
            Some(place) => warning.with_place(place.into()),
            None => warning,
        }
    }
}

/// The middle of the first triangle that has a patch which cannot be proved convex, or that is creased.
fn place_that_bends_wrongly(surface: &Surface, sense: ConvexitySign, data: &Bounds) -> Option<Xy> {
    let tolerance = CURVATURE_TOLERANCE * data.height_range() / data.plan_extent().powi(2);
    let wrong = parallel::filter_map(surface.triangulation.triangle_count(), |t| {
        let piece = surface.piece(TriangleId::new(t));
        let is_convex = piece.curvature_bound(sense.sign()).is_some_and(|least| least >= -tolerance);
        (!is_convex).then(|| centroid(piece.plan()))
    });
    wrong.first().copied()
}
