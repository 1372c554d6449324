//! The faces of a mesh as triangles. A face need not be convex, so its ears are clipped in plan.

use crate::geometry::predicates::orient;
use crate::geometry::{Point, Xy};

/// Each ear is compared with every other corner.
const MOST_CORNERS: usize = 2_000;

/// The triangles of a face, by the indices of its corners. Fails with the reason if it has too many.
pub(crate) fn triangles(corners: &[Point]) -> Result<Vec<[usize; 3]>, String> {
    let mut ring: Vec<usize> = (0..corners.len()).filter(|&n| corners[n] != corners[(n + 1) % corners.len()]).collect();
    if ring.len() > MOST_CORNERS {
        return Err(format!("a face has more than {MOST_CORNERS} corners; export the mesh as triangles"));
    }
    let mut triangles = if ring.len() > 3 { clip_ears(&mut ring, corners) } else { Vec::new() };
    // This is the last triangle, or else a face that is upright or crosses itself.
    triangles.extend((2..ring.len()).map(|n| [ring[0], ring[n - 1], ring[n]]));
    Ok(triangles)
}

/// Takes corners from a ring until three are left, or none is an ear.
fn clip_ears(ring: &mut Vec<usize>, corners: &[Point]) -> Vec<[usize; 3]> {
    let place = |n: usize| corners[n].xy();
    let area: f64 = ring.windows(2).map(|side| orient(place(ring[0]), place(side[0]), place(side[1]))).sum();
    let turn = |a: Xy, b: Xy, c: Xy| orient(a, b, c) * area.signum();
    let (mut ears, mut tip, mut misses) = (Vec::new(), 1, 0);
    while ring.len() > 3 && misses < ring.len() {
        let ear = [ring.len() - 1, 0, 1].map(|step| ring[(tip + step) % ring.len()]);
        let [a, b, c] = ear.map(place);
        let is_within =
            |p: Xy| ![a, b, c].contains(&p) && turn(a, b, p) >= 0.0 && turn(b, c, p) >= 0.0 && turn(c, a, p) >= 0.0;
        if turn(a, b, c) > 0.0 && !ring.iter().any(|&n| is_within(place(n))) {
            ears.push(ear);
            ring.remove(tip);
            misses = 0;
        } else {
            misses += 1;
        }
        tip = (tip + 1) % ring.len();
    }
    ears
}
