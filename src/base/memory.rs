//! Whether some points can fit in the memory that this process may use. Only Linux says how much that is.

use super::wording::brief;
use super::{Cause, Failure, Result, Warning};
use std::fs::read_to_string;
use std::path::Path;

/// In bytes for each point: a run up to the written surface usually takes this much...
const USUAL_BYTES: u64 = 200;
/// ...sorting and merging the rows takes no less than this...
pub(crate) const TO_READ: u64 = 75;
/// ...and a triangulation beside them no less than this.
pub(crate) const TO_TRIANGULATE: u64 = 120;
/// So few points are not worth a look.
const MIN_CHECKED_POINTS: u64 = 250_000;

/// The number after a label in a table such as /proc/meminfo.
fn entry(table: &str, label: &str) -> Option<u64> {
    table.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The files that hold the limits of the control groups in /proc/self/cgroup, and of all groups above them.
fn group_files(groups: &str) -> Vec<std::path::PathBuf> {
    let files = groups.lines().filter_map(|line| {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        Some(
            Path::new(group.trim_start_matches('/'))
                .ancestors()
                .map(move |parent| Path::new(root).join(parent).join(file)),
        )
    });
    files.flatten().collect()
}

/// The most bytes that this process could hold, with those that parent has already.
fn available_bytes() -> Option<u64> {
    let text = |path: &str| read_to_string(path).unwrap_or_default();
    let (machine, own) = (text("/proc/meminfo"), text("/proc/self/status"));
    let swap = entry(&machine, "SwapFree:").unwrap_or(0) << 10;
    let held = entry(&own, "RssAnon:").unwrap_or(0);
    let free = entry(&machine, "MemAvailable:").map(|free| ((free + held) << 10) + swap);
    let limit_in = |file| read_to_string(file).ok()?.trim().parse::<u64>().ok();
    let groups = group_files(&text("/proc/self/cgroup")).into_iter().filter_map(limit_in);
    let limits = text("/proc/self/limits");
    let own_limit = entry(&limits, "Max address space");
    // That counts what is only reserved, too: for threads, and at the ends of growing lists.
    let reserved = entry(&own, "VmSize:").zip(entry(&own, "VmData:")).map_or(0, |(all, data)| all.saturating_sub(data));
    let own_limit = own_limit.map(|limit| limit.saturating_sub(reserved << 10) / 4 * 3);
    groups.map(|limit| limit.saturating_add(swap)).chain(free).chain(own_limit).min()
}

/// The cause and the sentence, if the points do not fit at so many bytes each.
fn shortage(points: u64, bytes_each: u64) -> Option<(Cause, String)> {
    let available_bytes = (points > MIN_CHECKED_POINTS)
        .then(available_bytes)?
        .filter(|&available_bytes| points.saturating_mul(bytes_each) > available_bytes)?;
    let [needed, free] =
        [points.saturating_mul(USUAL_BYTES), available_bytes].map(|bytes| brief((bytes as f64 / 1e7).round() / 100.0));
    let sentence = format!(
        "{points} points need about {needed} GB of memory, and there are {free} GB; cut them up with `scatterloft \
         tiles`, and work on the tiles as a batch"
    );
    Some((Cause::TooLarge { size: points, limit: available_bytes / USUAL_BYTES }, sentence))
}

/// Refuses so many points, or more, if they cannot fit even at `bytes_each`.
pub(crate) fn require_memory(file: &str, points: u64, bytes_each: u64) -> Result<()> {
    shortage(points, bytes_each).map_or(Ok(()), |(cause, sentence)| {
        Err(Failure::in_file(file, format!("it is too large: even {sentence}")).because(cause))
    })
}

/// A warning, if so many points are not likely to fit.
pub(crate) fn shortage_warning(file: &str, points: u64) -> Option<Warning> {
    shortage(points, USUAL_BYTES).map(|(cause, sentence)| Warning::in_file(file, cause, format!("its {sentence}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_are_found_in_the_kernel_s_tables() {
        let limits = "Max data size    unlimited  unlimited  bytes\nMax address space    1024   2048   bytes\n";
        assert_eq!([entry(limits, "Max data size"), entry(limits, "Max address space")], [None, Some(1024)]);
        let expected = ["memory/memory.limit_in_bytes", "jobs/7/memory.max", "jobs/memory.max", "memory.max"];
        assert_eq!(
            group_files("5:cpu:/a\n4:memory:/\n0::/jobs/7\n"),
            expected.map(|file| Path::new("/sys/fs/cgroup").join(file))
        );
    }
}
