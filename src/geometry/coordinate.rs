//! The range of coordinates: small enough not to overflow, and either zero or large enough not to underflow.

use super::rounding;

/// No coordinate may be larger. Sixth powers of it still fit an `f64` with room to spare.
const LARGEST_COORDINATE: f64 = 1e15;

/// A coordinate that the predicates can take, or why it is none.
pub(crate) fn checked(value: f64) -> std::result::Result<f64, String> {
    match value.abs() {
        // This also turns −0 into 0.
        size if size < rounding::SMALLEST_COORDINATE => Ok(0.0),
        size if size <= LARGEST_COORDINATE => Ok(value),
        _ => Err(format!("{value:e} is not a coordinate between -{LARGEST_COORDINATE:e} and {LARGEST_COORDINATE:e}")),
    }
}
