//! Loops over threads. Work is cut into chunks of a fixed size, so no result depends on the thread count.
//!
//! Every chain of rayon's iterators is compiled anew for its closure, and a hundred of them double the time of a release
//! build. So work in coarse steps goes through [`tasks`], which shares one chain among all callers.

use rayon::prelude::*;
use std::ops::Range;
use std::sync::Mutex;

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

/// Runs a task for every index below `count`. It is not generic, and so is compiled once.
fn run_indexed(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(task);
}

/// `f` of every item, in order. Each item is a task of its own, and so should be some microseconds of work or more.
pub(crate) fn tasks<I: Send, T: Send>(items: impl IntoIterator<Item = I>, f: impl Fn(I) -> T + Sync) -> Vec<T> {
    /// An item that waits for its task, and then its result. Only that task ever takes the lock.
    struct Slot<I, T> {
        item: Option<I>,
        result: Option<T>,
    }
    const UNSHARED: &str = "a task that panics ends the loop, so no other meets its lock";
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new(Slot { item: Some(item), result: None })).collect();
    run_indexed(slots.len(), &|index| {
        let mut slot = slots[index].lock().expect(UNSHARED);
        slot.result = slot.item.take().map(&f);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().expect(UNSHARED).result).collect()
}

/// `f` of every index below `count`, for work that is too fine for [`tasks`].
pub(crate) fn map<T: Send>(count: usize, f: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    let mut results = Vec::new();
    // `collect` would compile a second chain, for iterators of unknown length.
    (0..count).into_par_iter().with_min_len(CHUNK).map(f).collect_into_vec(&mut results);
    results
}

/// `f` of every chunk of the indices below `count`, in order.
pub(crate) fn chunks<T: Send>(count: usize, f: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    chunks_dyn(count, &f)
}

/// It is compiled once for each type of result.
fn chunks_dyn<T: Send>(count: usize, f: &(dyn Fn(Range<usize>) -> T + Sync)) -> Vec<T> {
    tasks(0..count.div_ceil(CHUNK), |n| f(n * CHUNK..count.min((n + 1) * CHUNK)))
}

/// The sum of `f` over the indices below `count`.
pub(crate) fn sum(count: usize, f: impl Fn(usize) -> f64 + Sync) -> f64 {
    chunks(count, |range| range.map(&f).sum::<f64>()).iter().sum()
}

/// The values that `f` gives for the indices below `count`, in order.
pub(crate) fn filter_map<T: Send>(count: usize, f: impl Fn(usize) -> Option<T> + Sync) -> Vec<T> {
    chunks(count, |range| range.filter_map(&f).collect::<Vec<_>>()).into_iter().flatten().collect()
}
