//! Loops over threads. Work is cut into chunks of a fixed size, so no result depends on the thread count.

use rayon::prelude::*;
use std::ops::Range;

/// Large enough to hide the cost of scheduling, and to keep a small input on one thread.
pub(crate) const CHUNK: usize = 4096;

/// Loads the item some way past `index`. A loop that hops between neighbours on its way along an array hides its course
/// from the processor's prefetcher, and waits for memory; these loads in plain order show it.
#[inline(always)]
pub(crate) fn read_ahead<T: Copy>(items: &[T], index: usize) {
    if let Some(&item) = items.get(index + 1024) {
        std::hint::black_box(item);
    }
}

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

/// The sum of some chunks' results, taken in their order.
pub(crate) fn total(parts: impl IndexedParallelIterator<Item = f64>) -> f64 {
    parts.collect::<Vec<_>>().iter().sum()
}
