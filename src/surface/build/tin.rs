//! A TIN as it was drawn, with its own flat triangles and outline.

use crate::base::{Cause, Failure, Result, Warning, message};
use crate::data::{Tin, comma_list, printable_name};
use crate::prepare::Points;
use crate::surface::model::{Surface, SurfaceMetadata};
use crate::triangulation::Triangulation;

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
    let tins = &points.topology.tins;
    if tins.is_empty() {
        return Ok(OwnTriangles::None);
    }
    let parts: Vec<_> = tins.iter().map(|tin| (&tin.corners[..], &tin.faces[..])).collect();
    let joined = if let [only] = &tins[..] {
        Triangulation::from_tin(only)
    } else {
        Triangulation::from_tin(&Tin::welded("", &parts).0)
    };
    match joined {
        Ok(triangulation) => {
            let flat = Surface::flat(triangulation);
            Ok(OwnTriangles::Surface(Box::new(Surface { metadata: SurfaceMetadata::of(points), ..flat })))
        }
        Err(_)
            if tins.len() > 1
                && tins.iter().all(|tin| Triangulation::from_tin(tin).is_ok())
                && lie_over_each_other(tins) =>
        {
            let names: Vec<String> = tins.iter().map(|tin| tin.name.clone()).collect();
            let problem = format!(
                "it holds surfaces that lie over each other ({}); choose one with #NAME after the file's name",
                comma_list(names.iter().map(|name| printable_name(name)))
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

/// Whether over a quarter of some TIN lies over or under the largest. Pieces of one surface overlap at
/// their seams, if at all.
fn lie_over_each_other(tins: &[Tin]) -> bool {
    let mut all: Vec<Triangulation> = tins.iter().filter_map(|tin| Triangulation::from_tin(tin).ok()).collect();
    let area = |tin: &Triangulation| tin.triangles().map(|t| tin.area(t)).sum::<f64>();
    all.sort_by(|a, b| area(a).total_cmp(&area(b)));
    let Some(largest) = all.pop().map(Surface::flat) else { return false };
    all.iter().any(|other| {
        let is_over = |&t: &_| {
            let [a, b, c] = other.plan(t);
            largest.sample((a + b + c) / 3.0).is_some()
        };
        other.triangles().filter(is_over).map(|t| other.area(t)).sum::<f64>() > 0.25 * area(other)
    })
}
