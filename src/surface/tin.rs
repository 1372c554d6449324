//! Designs as they were drawn: a TIN with its own flat triangles and outline, or flat triangles between strings.

use super::{Model, Provenance, Surface, SurfaceOptions};
use crate::base::{Cause, Failure, Result, Warning, message};
use crate::data::{Tin, listed, shown};
use crate::prepare::Points;
use crate::triangulation::Triangulation;
use std::sync::Arc;

/// What the triangles that came with some points can give.
#[derive(Debug)]
#[non_exhaustive]
pub enum OwnTriangles {
    /// The points came from one TIN or mesh and nothing else, and this is it.
    Surface(Box<Surface>),
    /// They came from one that is no height field, so only its vertices can be used.
    Unfit(Warning),
    /// There are none.
    None,
}

/// The surface that the points were read from, if they are the corners of a TIN that was read alone and without
/// [`as_points`](crate::ReadOptions::as_points). [`Surface::interpolate`] never looks at its triangles.
pub(crate) fn own_triangles(points: &Points) -> Result<OwnTriangles> {
    let tins = &points.structure.tins;
    if tins.is_empty() {
        return Ok(OwnTriangles::None);
    }
    let parts: Vec<_> = tins.iter().map(|tin| (&tin.corners[..], &tin.faces[..])).collect();
    let joined = if let [only] = &tins[..] {
        Triangulation::of_tin(only)
    } else {
        Triangulation::of_tin(&Tin::welded("", &parts).0)
    };
    match joined {
        Ok(triangulation) => {
            let flat = Surface::new(Arc::new(triangulation), Model::Flat, |_| Some(0.0));
            Ok(OwnTriangles::Surface(Box::new(Surface { provenance: Provenance::of(points), ..flat })))
        }
        Err(_)
            if tins.len() > 1
                && tins.iter().all(|tin| Triangulation::of_tin(tin).is_ok())
                && lie_over_each_other(tins) =>
        {
            let names: Vec<String> = tins.iter().map(|tin| tin.name.clone()).collect();
            let problem = format!(
                "it holds surfaces that lie over each other ({}); choose one with #NAME after the file's name",
                listed(names.iter().map(|name| shown(name)))
            );
            Err(Failure::in_file(points.name(), problem).because(Cause::UnknownName { names }))
        }
        Err(flaw) => {
            let remark =
                message!("{}, so it is no height field, and only its vertices are used, as by --as-points", flaw);
            Ok(OwnTriangles::Unfit(Warning::in_file(points.name(), Cause::Shape, remark)))
        }
    }
}

/// Flat triangles that are folded along the lines which the points were read from, as the strings of a
/// [design](Points::is_design) are meant. The breaklines of the options count too.
pub(crate) fn fold_along_lines(points: &Points, options: &SurfaceOptions) -> Result<Surface> {
    let mut options = options.clone().with_flat(true);
    let Some(lines) = points.own_lines() else { return super::interpolate(points, &options) };
    options.breaklines.push(lines);
    super::interpolate(&points.as_read(), &options)
}

/// Whether most of some TIN lies over or under the largest. Pieces of one surface overlap at their seams, if at all.
fn lie_over_each_other(tins: &[Tin]) -> bool {
    let mut all: Vec<Triangulation> = tins.iter().filter_map(|tin| Triangulation::of_tin(tin).ok()).collect();
    let area = |it: &Triangulation| it.triangles().map(|t| it.area(t)).sum::<f64>();
    all.sort_by(|a, b| area(a).total_cmp(&area(b)));
    let Some(largest) = all.pop().map(|it| Surface::new(Arc::new(it), Model::Flat, |_| Some(0.0))) else {
        return false;
    };
    all.iter().any(|other| {
        let is_over =
            |&t: &_| largest.sample(other.plan(t).into_iter().reduce(|a, b| a + b).unwrap_or_default() / 3.0).is_some();
        other.triangles().filter(is_over).map(|t| other.area(t)).sum::<f64>() > 0.25 * area(other)
    })
}
