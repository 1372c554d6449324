//! Reading a surface file, and checking that it is whole and consistent before anything is built on it.

use super::reference::{ReferenceMembers, StoredFrame};
use super::{FORMAT, VERSION};
use crate::base::wording::quoted;
use crate::base::{Failure, Message, Result, message};
use crate::data::Lines;
use crate::formats::Input;
use crate::geometry::predicates::orient;
use crate::geometry::{Bounds, Interval, Patch, Point, Quartic, Spline, SplineAxis, Xy, checked_coordinate, rounding};
use crate::surface::{Surface, SurfaceMetadata};
use crate::triangulation::{Triangulation, VertexId};
use serde::Deserialize;
use std::collections::HashSet;
use std::io::{BufRead, BufReader};

#[derive(Deserialize, Default)]
#[serde(default)]
struct SurfaceFile {
    format: String,
    version: u64,
    kind: String,
    units: Option<String>,
    crs: Option<String>,
    proj: Option<String>,
    northing_first: bool,
    source: Option<StoredFrame>,
    usual_heights: Option<[f64; 2]>,
    vertices: Vec<Vec<f64>>,
    patches: Vec<StoredPatch>,
    creases: Vec<[usize; 2]>,
    degree: Vec<usize>,
    knots: Vec<Vec<f64>>,
    coefficients: serde_json::Value,
    outline: Vec<Vec<Vec<[f64; 2]>>>,
}

#[derive(Deserialize)]
struct StoredPatch {
    corners: [usize; 3],
    ordinates: [f64; 15],
}

pub(super) fn read(input: Input) -> Result<Surface> {
    let name = input.name().to_owned();
    let mut reader = BufReader::with_capacity(1 << 16, input.into_reader());
    let start = reader.fill_buf().map_err(|error| Failure::unreadable(&name, &error))?;
    let bom_length = if start.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
    reader.consume(bom_length);
    let file: SurfaceFile = serde_json::from_reader(reader).map_err(|error| {
        let cause: String = error.to_string().chars().take(200).collect();
        Failure::on_line(
            &name,
            error.line().max(1) as u64,
            format!("this is not a whole surface file ({cause}); write it again"),
        )
    })?;
    let surface = match (file.format.as_str(), file.version, file.kind.as_str()) {
        (FORMAT, VERSION, "bezier-triangles") => file.triangles().map_err(|problem| problem + "; write the file again"),
        (FORMAT, VERSION, "b-spline") => file.spline(&name),
        (FORMAT, VERSION, kind) => {
            Err(format!("its kind {} is not known; update scatterloft", quoted(kind.as_bytes())).into())
        }
        (FORMAT, version, _) => {
            Err(format!("it has version {version}, and this release reads up to {VERSION}; update scatterloft").into())
        }
        _ => Err(format!("it is JSON, but its \"format\" is not \"{FORMAT}\"; export the points as CSV").into()),
    };
    let SurfaceFile { units, crs, proj, northing_first, source, .. } = file;
    surface
        .and_then(|mut surface| {
            let members = ReferenceMembers { units, crs, proj, northing_first, source };
            let reference = members.reference().map_err(|error| error.to_string())?;
            let usual_heights = file.usual_heights.map(Interval::of);
            surface.metadata = SurfaceMetadata { reference, usual_heights, ..SurfaceMetadata::default() };
            Ok(surface)
        })
        .map_err(|problem| Failure::in_file(&name, problem))
}

impl SurfaceFile {
    fn spline(&self, name: &str) -> std::result::Result<Surface, Message> {
        let ([p, q], [u, v]) = (&self.degree[..], &self.knots[..]) else {
            return Err(message!("it holds a curve or no spline at all; fit a surface, without --curve"));
        };
        let axis = |&degree: &usize, knots: &Vec<f64>| {
            SplineAxis::from_knots(
                degree.min(100),
                knots.iter().map(|&knot| checked_coordinate(knot).ok()).collect::<Option<_>>()?,
            )
        };
        let (x, y) = axis(p, u)
            .zip(axis(q, v))
            .ok_or("its knots must ascend with their ends repeated, for degrees from 1 to 7; write the file again")?;
        let rows = Vec::<Vec<f64>>::deserialize(&self.coefficients).unwrap_or_default();
        if rows.len() != x.basis_count()
            || rows.iter().any(|row| row.len() != y.basis_count() || row.iter().any(|z| z.abs() > 1e30))
        {
            return Err(format!(
                "its knots call for {} rows of {} heights; write the file again",
                x.basis_count(),
                y.basis_count()
            )
            .into());
        }
        let surface = Surface::from_spline(Spline { axes: [x, y], coefficients: rows.concat() });
        if self.outline.is_empty() {
            return Ok(surface);
        }
        Lines::from_polygons(name, &self.outline)
            .and_then(|outline| crate::surface::trim(surface, &[outline], &[]))
            .map_err(|error| message!("its outline is damaged ({})", error))
    }

    fn triangles(&self) -> std::result::Result<Surface, Message> {
        let place = |(n, vertex): (usize, &Vec<f64>)| match vertex[..] {
            [x, y] => Ok(Xy::new(checked_coordinate(x)?, checked_coordinate(y)?).with_z(0.0)),
            _ => Err(format!("vertex {n} is not a pair x, y")),
        };
        // The file has no heights for its vertices. They are taken from the corners of the patches below.
        let mut points: Vec<Point> =
            self.vertices.iter().enumerate().map(place).collect::<std::result::Result<_, String>>()?;
        let patches: Vec<Quartic> = self.patches.iter().map(|patch| Patch(patch.ordinates)).collect();
        if patches.is_empty() {
            return Err("it has no patches".into());
        }
        for (n, (file, patch)) in self.patches.iter().zip(&patches).enumerate() {
            if file.corners.iter().any(|&corner| corner >= points.len()) {
                return Err(format!("patch {n} names a vertex that does not exist").into());
            }
            let [a, b, c] = file.corners.map(|corner| points[corner].xy());
            if orient(a, b, c) <= 0.0 {
                return Err(format!("the corners of patch {n} do not run counter-clockwise").into());
            } else if patch.ordinate_range().magnitude() > 1e30 {
                return Err(format!("the ordinates of patch {n} are not heights").into());
            }
            for (&corner, z) in file.corners.iter().zip(patch.corner_values()) {
                points[corner].z = z;
            }
        }
        let triangles: Vec<_> = self.patches.iter().map(|patch| patch.corners.map(VertexId::new)).collect();
        let triangulation = Triangulation::from_triangles(&points, &triangles)
            .map_err(|t| format!("patch {} overlaps another", t.index()))?;
        if !triangulation.is_vertex_manifold() {
            return Err("some of its patches overlap".into());
        }
        let bounds = Bounds::of(triangulation.points());
        // Neighbouring patches must agree along the edge that they share.
        for (h, twin) in triangulation.edges().filter_map(|h| Some((h, triangulation.twin(h)?))) {
            let (here, there) = (patches[h.triangle()], patches[twin.triangle()]);
            let allowed = rounding::stored_patch_mismatch(&bounds, here.ordinate_range());
            let (a, b) = (here.side_curve(h.side()), there.side_curve(twin.side()).reversed());
            if a.ordinates().iter().zip(b.ordinates()).any(|(a, b)| (a - b).abs() > allowed) {
                return Err(format!(
                    "there is a gap between patches {} and {}",
                    h.triangle().index(),
                    twin.triangle().index()
                )
                .into());
            }
        }
        let listed: HashSet<[usize; 2]> = self.creases.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        let sides =
            self.patches.iter().flat_map(|patch| [0, 1, 2].map(|m| [patch.corners[m], patch.corners[(m + 1) % 3]]));
        let creases = sides.map(|side| listed.contains(&side)).collect();
        Ok(Surface::from_patches(triangulation, patches, creases))
    }
}
