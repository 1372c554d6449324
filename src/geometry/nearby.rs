//! Finding the points near a place, through a k-d tree that lives in the order of one array.

use super::{Point, Xy};

/// Fewer items than this are searched one by one.
const LEAF: usize = 8;

/// Points, each with a value of the caller's.
pub(crate) struct Nearby<T> {
    /// The middle item of each range divides it, along x and y in turn.
    items: Vec<(Point, T)>,
}

fn along(place: Xy, is_x: bool) -> f64 {
    if is_x { place.x } else { place.y }
}

fn arrange<T: Send>(items: &mut [(Point, T)], is_x: bool) {
    if items.len() > LEAF {
        let key = |item: &(Point, T)| along(item.0.xy(), is_x);
        let (low, _, high) = items.select_nth_unstable_by(items.len() / 2, |a, b| key(a).total_cmp(&key(b)));
        rayon::join(|| arrange(low, !is_x), || arrange(high, !is_x));
    }
}

impl<T: Send> Nearby<T> {
    pub fn new(mut items: Vec<(Point, T)>) -> Self {
        arrange(&mut items, true);
        Self { items }
    }

    /// Whether some point within `radius` of a place in plan passes a test.
    pub fn any(&self, place: Xy, radius: f64, passes: impl Fn(Point, &T) -> bool) -> bool {
        Self::any_among(&self.items, true, place, radius, &passes)
    }

    fn any_among(
        items: &[(Point, T)],
        is_x: bool,
        place: Xy,
        radius: f64,
        passes: &impl Fn(Point, &T) -> bool,
    ) -> bool {
        let counts =
            |(point, value): &(Point, T)| (point.xy() - place).square() <= radius * radius && passes(*point, value);
        if items.len() <= LEAF {
            return items.iter().any(counts);
        }
        let middle = items.len() / 2;
        let beyond = along(place - items[middle].0.xy(), is_x);
        let (low, high) = (&items[..middle], &items[middle + 1..]);
        let (near, far) = if beyond < 0.0 { (low, high) } else { (high, low) };
        counts(&items[middle])
            || Self::any_among(near, !is_x, place, radius, passes)
            || beyond.abs() <= radius && Self::any_among(far, !is_x, place, radius, passes)
    }
}
