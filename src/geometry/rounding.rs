//! Every threshold below which a difference is taken for rounding, each with its reason.
//!
//! These are not the user's tolerance, which is an argument, nor tuned constants and the accuracy of solvers, which
//! stand beside the code that they tune. Most scale with the data, so that a site gives the same result in millimetres
//! and in map coordinates.

use super::{Bounds, Interval};

// In plan

/// The spacing of floating-point numbers in plan, at worst.
pub(crate) fn plan_epsilon(bounds: &Bounds) -> f64 {
    f64::EPSILON * bounds.plan_magnitude()
}

/// Points this close are at one place, unless the user says otherwise. No instrument tells them apart.
pub(crate) fn merge_distance(extent: f64) -> f64 {
    1e-9 * extent
}

/// Decimal coordinates on a slanted line miss it by their rounding. Points in a strip this wide are on one line.
pub(crate) fn collinear_width(bounds: &Bounds) -> f64 {
    8.0 * plan_epsilon(bounds) + 1e-12 * bounds.plan_extent()
}

/// A triangle this thin is three points on one line, and says nothing about convexity.
pub(crate) fn sliver_width(bounds: &Bounds) -> f64 {
    16.0 * plan_epsilon(bounds) + 1e-12 * bounds.plan_extent()
}

/// A thinner triangle is too narrow for a centroid with coordinates of its own, so it cannot be split.
pub(crate) fn min_splittable_width(bounds: &Bounds) -> f64 {
    16.0 * plan_epsilon(bounds)
}

/// The guard creases triangles thinner than this share of their longest side: their slopes would be mostly rounding.
pub(crate) const THIN_SHARE: f64 = 1e-6;

/// A place that was computed to lie on an edge may miss it by this much.
pub(crate) fn edge_slack(bounds: &Bounds) -> f64 {
    4.0 * plan_epsilon(bounds)
}

/// A place this near the border counts as inside, since its coordinates have been through text.
pub(crate) fn border_reach(bounds: &Bounds) -> f64 {
    edge_slack(bounds) + 1e-9 * bounds.plan_extent()
}

/// A line this near a vertex goes through it, and a corner this near a line lies on it. Slivers any thinner would
/// have slopes made of rounding.
pub(crate) fn snap_distance(bounds: &Bounds) -> f64 {
    1e-8 * bounds.plan_extent() + 16.0 * plan_epsilon(bounds)
}

/// The value of the last decimal to which coordinates were rounded, such as 0.001. `None` if they have all their
/// digits, or fewer than two decimals: such round numbers are meant exactly.
pub(crate) fn decimal_precision(coordinates: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    const MAX_DECIMALS: i32 = 6;
    let is_whole = |value: f64| (value - value.round()).abs() <= (8.0 * f64::EPSILON * value.abs()).max(1e-5);
    let is_enough = |&decimals: &i32| coordinates.clone().all(|value| is_whole(value * 10f64.powi(decimals)));
    (1..=MAX_DECIMALS).find(is_enough).filter(|&decimals| decimals >= 2).map(|decimals| 10f64.powi(-decimals))
}

/// A place whose weights in a triangle are off by more, because its coordinates are rounded, is in a sliver.
pub(crate) const WEIGHT_SLACK: f64 = 1e-7;

/// Refinement stops at edges this short, where the rounding of a new vertex would begin to change their directions.
pub(crate) fn shortest_refined_edge(bounds: &Bounds) -> f64 {
    1e-7 * bounds.plan_extent() + 1e4 * plan_epsilon(bounds)
}

/// Where a solid touches itself, its vertices are moved this far apart, so that a reader cannot weld them again.
pub(crate) fn pinch_gap(bounds: &Bounds) -> f64 {
    1e-7 * bounds.plan_extent() + 64.0 * plan_epsilon(bounds)
}

/// Sines and cosines this small are zero, so that rounding decides nothing where points lie on one circle.
pub(crate) const ANGLE_TIE: f64 = 1e-5;

/// A triangle with a smaller ratio of area to squared sides has a circumcentre that cannot be trusted.
pub(crate) const RELIABLE_CIRCUMCIRCLE: f64 = 1e-7;

/// A place this share of a side's length away from it is surely beside it, and nearer to it than to any other side.
pub(crate) const SIDE_PROBE_OFFSET: f64 = 1e-5;

/// Unit vectors with a smaller sine between them are parallel.
pub(crate) const PARALLEL_SINE: f64 = 1e-6;

/// No chord of a mesh is shorter than this share of its edge: the error of a shorter one is all rounding.
pub(crate) const SHORTEST_CUT: f64 = 1e-7;

/// Two sums of triangles' areas that differ by a smaller share cover the same ground.
pub(crate) const SAME_AREA: f64 = 1e-6;

/// A cell whose centre is this share of its side from a seam has it on the seam, whatever the rounding of both.
pub(crate) const CENTRE_ON_SEAM: f64 = 1e-7;

// In height

/// How far rounding may move a height: its own, and that of the place where it stands on a slope.
pub(crate) fn height_epsilon(bounds: &Bounds) -> f64 {
    8.0 * (f64::EPSILON * bounds.height_magnitude()
        + bounds.height_range() / bounds.plan_extent() * plan_epsilon(bounds))
}

/// The rounding of the difference of two heights. A solver need not resolve less.
pub(crate) fn chord_noise(bounds: &Bounds) -> f64 {
    2.0 * height_epsilon(bounds)
}

/// The rounding of a height that has been through a solver. Limits are widened by it, so that a plane stays one.
pub(crate) fn solved_height_error(bounds: &Bounds) -> f64 {
    1e3 * height_epsilon(bounds)
}

/// Breaklines that were snapped to points, or draped by a solver, miss the plane that they lie in by up to this much.
pub(crate) fn breakline_height_error(bounds: &Bounds) -> f64 {
    1e-6 * bounds.height_range() + solved_height_error(bounds)
}

/// A curve or a patch that swings by less is flat, and the guard leaves it alone.
pub(crate) fn negligible_swing(bounds: &Bounds) -> f64 {
    1e-12 * bounds.height_magnitude()
}

/// Heights that have been through text in different files agree to this, even on level ground.
pub(crate) fn text_height_error(bounds: &Bounds) -> f64 {
    1e-9 * bounds.height_magnitude()
}

/// Below this, a mesh's distance from the surface is rounding.
pub(crate) fn finest_tolerance(bounds: &Bounds) -> f64 {
    1e-14 * bounds.height_magnitude().max(1e-3 * bounds.plan_extent())
}

/// Neighbouring patches of a surface file may differ by this much along their edge. Other programs write fewer digits.
pub(crate) fn stored_patch_mismatch(bounds: &Bounds, ordinates: Interval) -> f64 {
    1e-6 * (bounds.height_range() + ordinates.length()) + 1e-9 * ordinates.magnitude()
}

/// Decimal rounding makes planes and cylinders fail an exact test, so a ridge lower than this share of the height
/// range counts as flat.
pub(crate) const FLAT_SHARE: f64 = 1e-9;

/// Heights whose range is a smaller share of their size are all one level.
pub(crate) const LEVEL_SHARE: f64 = 1e-9;

/// The share of a slope that clipping half-planes against each other may lose.
pub(crate) const SLOPE_NOISE: f64 = 1e-14;

// In algebra

/// The share of a sum over millions of patches that its rounding may come to.
pub(crate) const SUMMED_SHARE: f64 = 1e-12;

/// A 2×2 matrix with trace 1 and a smaller determinant is singular.
pub(crate) const SINGULAR_DETERMINANT: f64 = 1e-14;

/// This share of its trace is added to a block, which one very stiff edge would otherwise make singular.
pub(crate) const DIAGONAL_SHIFT: f64 = 1e-13;

/// In a linear condition scaled to 1, a smaller coefficient is what is left of terms that cancel.
pub(crate) const CANCELLATION_RESIDUE: f64 = 1e-15;

/// A quotient of decimals this near a whole number is that number, and is not rounded up past it.
pub(crate) const DECIMAL_SLACK: f64 = 1e-9;

/// Stands in for a scale of zero. Its reciprocal, and the cube of that, are still finite.
pub(crate) const MIN_SCALE: f64 = 1e-100;

/// The exact predicates underflow on smaller numbers, so those are read as zero.
pub(crate) const MIN_COORDINATE: f64 = 1e-40;

/// Units whose lengths differ by a smaller share are the same. The two feet differ by 2e-6.
pub(crate) const SAME_UNIT: f64 = 5e-7;

/// Units this close are taken for one where files and people mix them up, as they do the two feet.
pub(crate) const ALIKE_UNITS: f64 = 6e-6;
