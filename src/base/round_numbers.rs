//! Round numbers: 1, 2 or 5 times a power of ten.
//!
//! They become contour intervals, cell sizes and steps, which outputs print in full. So each result is the `f64` that
//! its decimal spelling parses to. A product would not do: `5.0 * 1e-6` prints as 0.0000049999999999999996.

/// The largest round number that is not above a positive `limit`. Zero, infinity and NaN come back unchanged.
pub(crate) fn round_below(limit: f64) -> f64 {
    let exponent = limit.log10().floor();
    let power = 10f64.powf(exponent);
    let mantissa = [5, 2].into_iter().find(|&mantissa| f64::from(mantissa) * power <= limit).unwrap_or(1);
    from_scientific(mantissa, exponent).unwrap_or(limit)
}

/// The round number nearest to a positive `value`, by ratio. Zero, infinity and NaN come back unchanged.
pub(crate) fn round_nearest(value: f64) -> f64 {
    let exponent = value.log10().floor();
    let square = (value / 10f64.powf(exponent)).powi(2);
    // Two neighbours are equally near at their geometric mean, whose square is their product.
    let neighbours = [[1, 2], [2, 5], [5, 10]];
    let pair = neighbours.into_iter().find(|&[lower, upper]| square < f64::from(lower * upper));
    from_scientific(pair.map_or(10, |[lower, _]| lower), exponent).unwrap_or(value)
}

/// The `f64` nearest to `mantissa` × 10^`exponent`, or `None` unless the exponent is a whole number.
fn from_scientific(mantissa: u32, exponent: f64) -> Option<f64> {
    format!("{mantissa}e{exponent}").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_down_keeps_a_round_number_and_lowers_any_other() {
        let limits = [1.0, 1.99, 2.0, 4.99, 5.0, 9.99, 0.03, 730.0];
        assert_eq!(limits.map(round_below), [1.0, 1.0, 2.0, 2.0, 5.0, 5.0, 0.02, 500.0]);
    }

    #[test]
    fn the_nearest_changes_at_the_geometric_means() {
        let values = [1.41, 1.42, 3.16, 3.17, 7.07, 7.08, 0.08, 260.0];
        assert_eq!(values.map(round_nearest), [1.0, 2.0, 2.0, 5.0, 5.0, 10.0, 0.1, 200.0]);
    }

    #[test]
    fn a_result_prints_with_one_significant_digit() {
        for round in [round_below, round_nearest] {
            assert_eq!(round(6e-6).to_string(), "0.000005");
        }
    }

    #[test]
    fn numbers_without_an_exponent_come_back_unchanged() {
        for round in [round_below, round_nearest] {
            assert_eq!([0.0, f64::INFINITY].map(round), [0.0, f64::INFINITY]);
            assert!(round(f64::NAN).is_nan());
        }
    }
}
