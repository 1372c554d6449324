//! The faces of a mesh as triangles. A face need not be convex, so the earcut crate clips its ears in plan.

use crate::geometry::Point;
use crate::geometry::predicates::orient;
use earcut::Earcut;

/// At worst, clipping compares each ear with every other corner.
const MAX_CORNERS: usize = 2_000;

/// The triangles of a face, by the indices of its corners. Fails with the reason if it has too many.
pub(crate) fn triangulate_face(corners: &[Point]) -> Result<Vec<[usize; 3]>, String> {
    let ring: Vec<usize> = (0..corners.len()).filter(|&n| corners[n] != corners[(n + 1) % corners.len()]).collect();
    if ring.len() > MAX_CORNERS {
        return Err(format!("a face has more than {MAX_CORNERS} corners; export the mesh as triangles"));
    }
    let fan: Vec<[usize; 3]> = (2..ring.len()).map(|n| [ring[0], ring[n - 1], ring[n]]).collect();
    let turn = |triangle: &[usize; 3]| {
        let [a, b, c] = triangle.map(|n| corners[n].xy());
        orient(a, b, c)
    };
    // A fan whose triangles all turn one way covers the face once, as it does every strictly convex one.
    if fan.iter().all(|triangle| turn(triangle) > 0.0) || fan.iter().all(|triangle| turn(triangle) < 0.0) {
        return Ok(fan);
    }
    // A face that is upright or crosses itself has no ears. Its fan shows later that the mesh is no height field.
    let ears = clip_ears(&ring, corners);
    Ok(if ears.len() == fan.len() { ears } else { fan })
}

fn clip_ears(ring: &[usize], corners: &[Point]) -> Vec<[usize; 3]> {
    // Map coordinates are large, and would cost earcut's arithmetic its digits.
    let places = ring.iter().map(|&n| <[f64; 2]>::from(corners[n].xy() - corners[ring[0]].xy()));
    let mut indices: Vec<usize> = Vec::new();
    Earcut::new().earcut(places, &[], &mut indices);
    let mut is_used = vec![false; ring.len()];
    for &index in &indices {
        is_used[index] = true;
    }
    let mut pending: Vec<[usize; 3]> = indices.as_chunks().0.to_vec();
    for triangle in &mut pending {
        // Corners in the ring's order give a triangle the ring's orientation.
        triangle.sort_unstable();
    }

    // earcut may drop corners that lie on a straight side in plan, but they have heights of their own. So a triangle is
    // split wherever one of its sides passes over only such corners.
    let next = |index: usize| (index + 1) % ring.len();
    let mut triangles = Vec::new();
    while let Some([a, b, c]) = pending.pop() {
        let passes_over_dropped = |&[from, to, _]: &[usize; 3]| {
            let mut following = std::iter::successors(Some(next(from)), |&index| Some(next(index)));
            next(from) != to && following.find(|&index| is_used[index]) == Some(to)
        };
        match [[a, b, c], [b, c, a], [c, a, b]].into_iter().find(passes_over_dropped) {
            Some([from, to, apex]) => {
                is_used[next(from)] = true;
                pending.extend([[from, next(from), apex], [next(from), to, apex]]);
            }
            None => triangles.push([a, b, c].map(|index| ring[index])),
        }
    }
    triangles
}

#[cfg(test)]
mod tests {
    use super::*;

    fn face(places: &[[f64; 2]]) -> Vec<Point> {
        places.iter().map(|&[x, y]| Point::new(x, y, x * y)).collect()
    }

    #[test]
    fn a_convex_face_becomes_a_fan() {
        let hexagon = face(&[[0.0, 0.0], [2.0, 0.0], [3.0, 1.0], [2.0, 2.0], [0.0, 2.0], [-1.0, 1.0]]);
        assert_eq!(triangulate_face(&hexagon).unwrap(), [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]]);
    }

    #[test]
    fn a_concave_face_keeps_its_area_its_orientation_and_its_collinear_corners() {
        let mut corners = face(&[[0.0, 0.0], [2.0, 0.0], [4.0, 0.0], [4.0, 3.0], [2.0, 1.0], [0.0, 3.0]]);
        for sign in [1.0, -1.0] {
            let twice_area = |[a, b, c]: [usize; 3]| sign * orient(corners[a].xy(), corners[b].xy(), corners[c].xy());
            let areas: Vec<f64> = triangulate_face(&corners).unwrap().into_iter().map(twice_area).collect();
            assert!(areas.len() == 4 && areas.iter().all(|&area| area > 0.0), "{areas:?}");
            assert_eq!(areas.iter().sum::<f64>(), 16.0);
            corners.reverse();
        }
    }

    #[test]
    fn a_square_keeps_the_corners_along_its_sides_wherever_it_starts() {
        let side =
            |step: usize| [[0, 0], [1, 0], [2, 0], [3, 0], [3, 1], [3, 2], [3, 3], [2, 3], [0, 3], [0, 1]][step % 10];
        for start in 0..10 {
            let corners = face(&(start..start + 10).map(|step| side(step).map(f64::from)).collect::<Vec<_>>());
            let twice_area = |[a, b, c]: [usize; 3]| orient(corners[a].xy(), corners[b].xy(), corners[c].xy());
            let areas: Vec<f64> = triangulate_face(&corners).unwrap().into_iter().map(twice_area).collect();
            assert!(areas.len() == 8 && areas.iter().all(|&area| area > 0.0), "{start}: {areas:?}");
            assert_eq!(areas.iter().sum::<f64>(), 18.0);
        }
    }
}
