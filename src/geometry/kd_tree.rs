//! Finding the points near a place, through a k-d tree that is implicit in the order of one array.

use super::{Point, Xy};

/// A range with no more items than this is searched one by one.
const LEAF_SIZE: usize = 8;

/// A k-d tree in plan of points, each with a value of the caller's.
pub(crate) struct KdTree<T> {
    /// The middle item of each range divides it, along x and y in turn.
    items: Vec<(Point, T)>,
}

fn coordinate(place: Xy, is_x: bool) -> f64 {
    if is_x { place.x } else { place.y }
}

/// Puts the median along one axis in the middle, and does the same to each half along the other axis.
fn partition<T: Send>(items: &mut [(Point, T)], is_x: bool) {
    if items.len() > LEAF_SIZE {
        let key = |item: &(Point, T)| coordinate(item.0.xy(), is_x);
        let (low, _, high) = items.select_nth_unstable_by(items.len() / 2, |a, b| key(a).total_cmp(&key(b)));
        rayon::join(|| partition(low, !is_x), || partition(high, !is_x));
    }
}

impl<T: Send> KdTree<T> {
    pub fn new(mut items: Vec<(Point, T)>) -> Self {
        partition(&mut items, true);
        Self { items }
    }

    /// Whether some point within `radius` of a place in plan passes a test.
    pub fn any_within(&self, place: Xy, radius: f64, passes: impl Fn(Point, &T) -> bool) -> bool {
        Self::any_among(&self.items, true, place, radius, &passes)
    }

    fn any_among(
        items: &[(Point, T)],
        is_x: bool,
        place: Xy,
        radius: f64,
        passes: &impl Fn(Point, &T) -> bool,
    ) -> bool {
        let is_match = |(point, value): &(Point, T)| {
            (point.xy() - place).length_squared() <= radius * radius && passes(*point, value)
        };
        if items.len() <= LEAF_SIZE {
            return items.iter().any(is_match);
        }
        let middle = items.len() / 2;
        let offset = coordinate(place - items[middle].0.xy(), is_x);
        let (low, high) = (&items[..middle], &items[middle + 1..]);
        let (near, far) = if offset < 0.0 { (low, high) } else { (high, low) };
        is_match(&items[middle])
            || Self::any_among(near, !is_x, place, radius, passes)
            || offset.abs() <= radius && Self::any_among(far, !is_x, place, radius, passes)
    }
}
