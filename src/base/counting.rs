//! Sorting by small whole numbers, in linear time.

/// The items in the order of their keys, which are below `limit`. Equal keys keep their order.
pub(crate) fn sorted_by_counting<T: Copy>(keyed: &[(u32, T)], limit: usize) -> Vec<T> {
    let mut starts = vec![0u32; limit + 1];
    for &(key, _) in keyed {
        starts[key as usize + 1] += 1;
    }
    for key in 1..limit {
        starts[key] += starts[key - 1];
    }
    let mut sorted: Vec<T> = keyed.iter().map(|&(_, item)| item).collect();
    for &(key, item) in keyed {
        sorted[starts[key as usize] as usize] = item;
        starts[key as usize] += 1;
    }
    sorted
}
