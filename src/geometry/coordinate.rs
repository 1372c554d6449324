//! The range of coordinates: small enough not to overflow, and either zero or large enough not to underflow.

use super::rounding;

/// No coordinate may be larger. Sixth powers of it still fit an `f64` with room to spare.
const MAX_COORDINATE: f64 = 1e15;

/// A coordinate that the predicates can take, or the reason why the value cannot be one.
pub(crate) fn checked_coordinate(value: f64) -> std::result::Result<f64, String> {
    match value.abs() {
        // This also turns −0 into 0.
        size if size < rounding::MIN_COORDINATE => Ok(0.0),
        size if size <= MAX_COORDINATE => Ok(value),
        _ => Err(format!("{value:e} is not a coordinate between -{MAX_COORDINATE:e} and {MAX_COORDINATE:e}")),
    }
}
