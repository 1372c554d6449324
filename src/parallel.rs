//! Loops over threads. Work is cut into chunks of a fixed size, so no result depends on the thread count.

use rayon::prelude::*;
use std::ops::Range;

/// Large enough to hide the cost of scheduling, and to keep a small input on one thread.
pub(crate) const CHUNK: usize = 4096;

/// `f` of every index below `count`.
pub(crate) fn map<T: Send>(count: usize, f: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    (0..count).into_par_iter().with_min_len(CHUNK).map(f).collect()
}

/// `f` of every chunk of the indices below `count`, in order.
pub(crate) fn chunks<T: Send>(count: usize, f: impl Fn(Range<usize>) -> T + Send + Sync) -> Vec<T> {
    (0..count.div_ceil(CHUNK)).into_par_iter().map(|n| f(n * CHUNK..count.min((n + 1) * CHUNK))).collect()
}

/// The sum of `f` over the indices below `count`.
pub(crate) fn sum(count: usize, f: impl Fn(usize) -> f64 + Send + Sync) -> f64 {
    chunks(count, |range| range.map(&f).sum::<f64>()).iter().sum()
}

/// The values that `f` gives for the indices below `count`, in order.
pub(crate) fn filter_map<T: Send>(count: usize, f: impl Fn(usize) -> Option<T> + Send + Sync) -> Vec<T> {
    chunks(count, |range| range.filter_map(&f).collect::<Vec<_>>()).into_iter().flatten().collect()
}

/// Calls `f` on every item with its index, and sums what it returns.
pub(crate) fn update<T: Send>(items: &mut [T], f: impl Fn(usize, &mut T) -> f64 + Send + Sync) -> f64 {
    let of_chunk = |(n, chunk): (usize, &mut [T])| {
        chunk.iter_mut().enumerate().map(|(i, item)| f(n * CHUNK + i, item)).sum::<f64>()
    };
    items.par_chunks_mut(CHUNK).enumerate().map(of_chunk).collect::<Vec<_>>().iter().sum()
}
