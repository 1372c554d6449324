//! The failures for what the data cannot give, each with its values and its sentence.
//!
//! They are in one file because [`Error::Unattainable`](super::Error::Unattainable) keeps only the sentence, and
//! `error.rs` must know their words to give its cause. The test there goes through them all.

use super::wording::{brief, coordinate};
use super::{Cause, Failure, Location, Message, message};
use std::fmt::Display;

fn too_many_triangles(needed: Option<f64>, limit: u64, problem: Message) -> Failure {
    Failure::unattainable(Cause::TooManyTriangles { needed: needed.map(|count| count as u64), limit }, problem)
}

/// The triangulation alone has more triangles than a mesh may have.
pub(crate) fn below_the_triangulation(least: u64, limit: u64) -> Failure {
    let problem = message!(
        "a mesh through every point has at least {} triangles, more than --max-triangles {}; allow more, or keep \
         fewer points with --thin auto",
        least,
        limit
    );
    too_many_triangles(Some(least as f64), limit, problem)
}

/// The border and the lines alone take more triangles than a mesh may have.
pub(crate) fn outline_too_detailed(needed: f64, limit: u64) -> Failure {
    let problem = message!(
        "however far the points are thinned, the mesh takes {} triangles, more than --max-triangles {}; allow more, \
         simplify the border and the lines, or loosen --tolerance",
        needed,
        limit
    );
    too_many_triangles(Some(needed), limit, problem)
}

/// A tolerance takes more triangles than a mesh may have. `needed` is an estimate, if there is one.
pub(crate) fn tolerance_too_fine(tolerance: f64, needed: Option<f64>, limit: u64) -> Failure {
    let needed = needed.map(f64::round);
    let problem = message!(
        "a tolerance of {} needs {}more than the limit of {} triangles; loosen --tolerance, raise --max-triangles, \
         or keep fewer points with --thin",
        brief(tolerance),
        needed.map(|count| format!("about {} triangles, ", brief(count))).unwrap_or_default(),
        limit
    );
    too_many_triangles(needed, limit, problem)
}

pub(crate) fn base_too_high(base: f64, lowest: f64) -> Failure {
    let problem = message!(
        "the base {} is not below the surface, whose lowest point is {}; lower --base",
        base,
        coordinate(lowest)
    );
    Failure::unattainable(Cause::BaseTooHigh { lowest }, problem)
}

/// A point lies `excess` too high for a convex shape, or too low for a concave one.
pub(crate) fn not_convex(location: Location, is_concave: bool, point: impl Display, excess: f64) -> Failure {
    let (shape, side) = if is_concave { ("concave", "low") } else { ("convex", "high") };
    let problem = message!(
        "the points are not {}: {} lies {} too {} for its neighbours; correct it, or use --shape free",
        shape,
        point,
        brief(excess),
        side
    );
    Failure::unattainable(Cause::NotConvex { excess }, problem).located(location)
}

pub(crate) fn error_not_reached(goal: f64, best: f64, worst_point: impl Display) -> Failure {
    let problem = message!(
        "no fit came within --max-error {}; the best is off by {} at {}. Allow more, drop a condition, or try \
         --norm linf",
        goal,
        brief(best),
        worst_point
    );
    Failure::unattainable(Cause::ErrorNotReached { best }, problem)
}

pub(crate) fn fit_too_large(count: usize, noun: &str, limit: usize, remedy: Message) -> Failure {
    let problem = message!("a fit with {} {} is too large to solve (the limit is {}); {}", count, noun, limit, remedy);
    Failure::unattainable(Cause::TooLarge { size: count as u64, limit: limit as u64 }, problem)
}

pub(crate) fn too_many_for_l1(count: usize, limit: usize) -> Failure {
    let problem =
        message!("{} points are too many for the l1 norm (the limit is {}); use --norm normal-l1", count, limit);
    Failure::unattainable(Cause::TooLarge { size: count as u64, limit: limit as u64 }, problem)
}

/// A setting would give far more of something than can be meant.
pub(crate) struct AbsurdCount<'a> {
    /// The setting, with its value.
    pub subject: Message,
    pub count: f64,
    /// From this count up, the message gives four digits.
    pub rounded_from: f64,
    pub noun: &'a str,
    pub limit: u64,
    pub remedy: Message,
}

impl AbsurdCount<'_> {
    pub fn failure(self) -> Failure {
        let Self { subject, count, rounded_from, noun, limit, remedy } = self;
        let shown = if count < rounded_from { count.to_string() } else { brief(count) };
        let problem = message!("{} would take {} {}, and the limit is {}; {}", subject, shown, noun, limit, remedy);
        Failure::unattainable(Cause::TooLarge { size: count as u64, limit }, problem)
    }
}

/// Single precision would move a solid's vertices by `distance`.
pub(crate) fn solid_collapses(output: &str, distance: f64) -> Failure {
    let problem = message!(
        "single precision cannot hold this solid, whose vertices would fall together or move by {} or more; use \
         --origin min, or write OBJ or STEP",
        brief(distance)
    );
    Failure::unattainable(Cause::Rounding { distance }, problem).located(Location::file(output))
}
