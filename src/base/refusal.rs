//! The sentences of [`Error::Unattainable`](super::Error::Unattainable) that carry values.
//!
//! That variant is a plain `String`, which programs build and match, so it has no room for a [`Cause`]. Instead one
//! pattern serves both ways: it words the values, and finds them in the sentence again.

use super::Cause;
use std::fmt::Display;

/// A sentence with a `{}` for each value, and the cause that those values give.
pub(crate) struct Refusal {
    pattern: &'static str,
    cause: fn(&[&str]) -> Option<Cause>,
}

/// A count that may be written with an exponent.
fn count(text: &str) -> Option<u64> {
    text.parse::<f64>().ok().map(|count| count as u64)
}

/// Takes the least count of triangles, and the limit.
pub(crate) const BELOW_THE_TRIANGULATION: Refusal = Refusal {
    pattern: "a mesh through every point has at least {} triangles, more than --max-triangles {}; allow more, or keep \
              fewer points with --thin auto",
    cause: |values| Some(Cause::TooManyTriangles { needed: count(values[0]), limit: count(values[1])? }),
};

/// Takes the least count of triangles, and the limit.
pub(crate) const OUTLINE_TOO_RICH: Refusal = Refusal {
    pattern: "however far the points are thinned, the mesh takes {} triangles, more than --max-triangles {}; allow more, \
              simplify the border and the lines, or loosen --tolerance",
    cause: |values| Some(Cause::TooManyTriangles { needed: count(values[0]), limit: count(values[1])? }),
};

/// Takes the tolerance, the count of triangles, and the limit.
pub(crate) const TRIANGLES_ESTIMATED: Refusal = Refusal {
    pattern: "a tolerance of {} needs about {} triangles, more than the limit of {} triangles; loosen --tolerance, \
              raise --max-triangles, or keep fewer points with --thin",
    cause: |values| Some(Cause::TooManyTriangles { needed: count(values[1]), limit: count(values[2])? }),
};

/// Takes the tolerance and the limit.
pub(crate) const TRIANGLES_EXCEEDED: Refusal = Refusal {
    pattern: "a tolerance of {} needs more than the limit of {} triangles; loosen --tolerance, raise \
              --max-triangles, or keep fewer points with --thin",
    cause: |values| Some(Cause::TooManyTriangles { needed: None, limit: count(values[1])? }),
};

/// Takes the base and the lowest height.
pub(crate) const BASE_TOO_HIGH: Refusal = Refusal {
    pattern: "the base {} is not below the surface, whose lowest point is {}; lower --base",
    cause: |values| Some(Cause::BaseTooHigh { lowest: values[1].parse().ok()? }),
};

/// Takes the location, the shape, the point, how far out it is, and "high" or "low".
pub(crate) const NOT_CONVEX: Refusal = Refusal {
    pattern: "{}: the points are not {}: {} lies {} too {} for its neighbours; correct it, or use --shape free",
    cause: |values| Some(Cause::NotConvex { excess: values[3].parse().ok()? }),
};

/// Takes the goal, the best error, and where that is.
pub(crate) const ERROR_NOT_REACHED: Refusal = Refusal {
    pattern: "no fit came within --max-error {}; the best is off by {} at {}. Allow more, drop a condition, or try \
              --norm linf",
    cause: |values| Some(Cause::ErrorNotReached { best: values[1].parse().ok()? }),
};

/// Takes a count, what it counts, the limit, and the remedy.
pub(crate) const FIT_TOO_LARGE: Refusal = Refusal {
    pattern: "a fit with {} {} is too large to solve (the limit is {}); {}",
    cause: |values| Some(Cause::TooLarge { size: count(values[0])?, limit: count(values[2])? }),
};

/// Takes a setting with its value, a count, what it counts, the limit, and the remedy.
pub(crate) const ABSURD_COUNT: Refusal = Refusal {
    pattern: "{} would take {} {}, and the limit is {}; {}",
    cause: |values| Some(Cause::TooLarge { size: count(values[1])?, limit: count(values[3])? }),
};

/// Takes the count of points, and the limit.
pub(crate) const TOO_MANY_FOR_L1: Refusal = Refusal {
    pattern: "{} points are too many for the l1 norm (the limit is {}); use --norm normal-l1",
    cause: |values| Some(Cause::TooLarge { size: count(values[0])?, limit: count(values[1])? }),
};

/// Takes the output's name, and how far a vertex would be moved.
pub(crate) const SOLID_COLLAPSES: Refusal = Refusal {
    pattern: "{}: single precision cannot hold this solid, whose vertices would fall together or move by {} or more; \
              use --origin min, or write OBJ or STEP",
    cause: |values| Some(Cause::Rounding { distance: values[1].parse().ok()? }),
};

const ALL: &[Refusal] = &[
    BELOW_THE_TRIANGULATION,
    OUTLINE_TOO_RICH,
    TRIANGLES_ESTIMATED,
    TRIANGLES_EXCEEDED,
    BASE_TOO_HIGH,
    NOT_CONVEX,
    ERROR_NOT_REACHED,
    FIT_TOO_LARGE,
    ABSURD_COUNT,
    TOO_MANY_FOR_L1,
    SOLID_COLLAPSES,
];

impl Refusal {
    /// The pattern, with one value for each gap.
    pub(super) fn sentence(&self, values: &[&dyn Display]) -> String {
        let mut words = self.pattern.split("{}");
        let start = words.next().unwrap_or_default().to_owned();
        debug_assert_eq!(words.clone().count(), values.len());
        values.iter().zip(words).fold(start, |text, (value, after)| format!("{text}{value}{after}"))
    }

    /// What stands in the gaps, if the sentence has this pattern.
    fn values<'a>(&self, sentence: &'a str) -> Option<Vec<&'a str>> {
        let words: Vec<&str> = self.pattern.split("{}").collect();
        let [first, between @ .., last] = &words[..] else { return None };
        let (mut rest, mut values) = (sentence.strip_prefix(first)?.strip_suffix(last)?, Vec::new());
        for words in between {
            let (value, after) = rest.split_once(words)?;
            values.push(value);
            rest = after;
        }
        values.push(rest);
        Some(values)
    }
}

/// The cause of an `Error::Unattainable`. Those without values are all about the data's shape.
pub(super) fn cause_of(sentence: &str) -> Cause {
    ALL.iter().find_map(|refusal| (refusal.cause)(&refusal.values(sentence)?)).unwrap_or(Cause::Shape)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_gives_its_values_back_and_fits_no_other_sentence() {
        for (n, refusal) in ALL.iter().enumerate() {
            let values = &["11", "22", "33", "44", "55"][..refusal.pattern.matches("{}").count()];
            let error = refusal.with(&values.iter().map(|value| value as &dyn Display).collect::<Vec<_>>());
            let sentence = error.to_string();
            assert_eq!(refusal.values(&sentence).unwrap(), values);
            assert_eq!(Some(error.why()), (refusal.cause)(values));
            assert_eq!(ALL.iter().position(|other| other.values(&sentence).is_some()), Some(n));
        }
    }
}
