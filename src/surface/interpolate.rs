//! From points to the surface through them.

use super::quilt::Quilt;
use super::{Model, Split, Surface, SurfaceOptions, breaklines, creases};
use crate::network::triangulate;
use crate::triangulation::Triangulation;
use crate::{Error, Network, Points, Result, Stage};
use std::sync::Arc;

impl Surface {
    /// The smooth surface through every point.
    ///
    /// # Errors
    /// As [`Network::solve`]; and [`Error::Input`] if breaklines miss the data, or cross at different heights.
    pub fn interpolate(points: &Points, options: &SurfaceOptions) -> Result<Self> {
        let (settings, progress) = (&options.network, &options.network.progress);
        if !options.flat && options.breaklines.is_empty() {
            let network = Network::solve(points, settings)?;
            progress.begin(Stage::Patching);
            return Ok(Self {
                reference: points.reference,
                data: Some(points.shared()),
                ..Self::over(network, None, options.split, settings.guard)
            });
        } else if settings.shape.sense().is_some() {
            return Err(Error::Options(format!(
                "--shape {} cannot go with --flat or --breaklines; leave one out",
                settings.shape
            )));
        }
        settings.validate()?;
        progress.begin(Stage::Triangulating);
        let (mut mesh, mut edges, mut warnings) = (triangulate(points)?, Default::default(), Vec::new());
        if !options.breaklines.is_empty() {
            let broken = breaklines::sew(&mesh, points, options, &mut warnings)?;
            (mesh, edges) = (broken.mesh, broken.edges);
        }
        let mesh = mesh.peeled(settings.peel());
        let surface = if options.flat {
            Self::new(Arc::new(mesh), Model::Flat, |_| Some(0.0))
        } else {
            progress.begin(Stage::Solving);
            let (sides, straight) = mesh.cut_along(&edges);
            let mut network = Network::free(sides, straight, settings.norm, settings)?;
            network.triangulation.edges = mesh.edge_count();
            progress.begin(Stage::Patching);
            Self::over(network, Some(mesh), options.split, settings.guard)
        };
        Ok(Self { reference: points.reference, data: Some(points.shared()), warnings, ..surface })
    }

    /// `joined` has the network's triangles, if breaklines have cut those apart.
    pub(super) fn over(network: Network, joined: Option<Triangulation>, split: Split, guard: bool) -> Self {
        let (guard, warnings) = (guard && network.sense.is_none(), network.warnings().to_vec());
        let mut quilt = Quilt::new(network.with_knots(), split, guard);
        let bulges = if guard { creases::crease(&mut quilt) } else { Vec::new() };
        let mesh = joined.map_or_else(|| Arc::clone(&quilt.network.mesh), Arc::new);
        Self { warnings, ..Self::new(mesh, Model::Quilt(Box::new(quilt)), |t| bulges.get(t).copied()) }
    }
}
