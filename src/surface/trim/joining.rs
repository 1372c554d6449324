//! Joining the pieces of an outline end to end, in any order and direction.
//!
//! The ends of the open pieces are paired, the nearest first, and each chain of pairs becomes one line. End 2n is the
//! start of piece n, and end 2n + 1 is its last point.

use crate::base::wording::brief;
use crate::base::{Cause, Warning};
use crate::data::AlignedLine;
use crate::geometry::{Bounds, Point, Ring, Xy};
use std::collections::{HashMap, HashSet};

/// Drawn pieces miss each other by up to this share of the site's extent,
const SHARE_OF_SITE: f64 = 1e-3;
/// and up to this share of the larger piece, so that small outlines side by side on a large site stay apart.
const SHARE_OF_PIECE: f64 = 0.02;

/// The lines of one file, with each chain of pieces in the place of its first. `extent` is the site's.
pub(super) fn join_pieces(lines: &[AlignedLine], extent: f64, warnings: &mut Vec<Warning>) -> Vec<AlignedLine> {
    let pieces = Pieces::new(lines, SHARE_OF_SITE * extent);
    let mut is_done = pieces.is_repeat.clone();
    let mut outlines = Vec::new();
    for (n, line) in lines.iter().enumerate() {
        if is_done[n] {
            continue;
        }
        let chain = pieces.chain_through(n);
        for end in &chain {
            is_done[end / 2] = true;
        }
        let points = pieces.points_along(&chain);
        let gap = (points[points.len() - 1] - points[0]).xy().length();
        if chain.len() > 1 && gap > 0.0 {
            // Rings that are not closed may start at a common corner without being pieces of anything.
            let are_rings = chain.iter().all(|end| ring(&lines[end / 2].points).is_some());
            match ring(&points) {
                Some(whole) if are_rings && whole.self_intersection().is_some() => {
                    outlines.extend(chain.iter().map(|end| lines[end / 2].clone()));
                    continue;
                }
                Some(_) => warnings.push(gap_warning(line, chain.len(), points[0].xy(), gap)),
                None => {}
            }
        }
        outlines.push(AlignedLine { points, ..line.clone() });
    }
    outlines
}

/// The ring through some points in plan, if it encloses anything.
pub(super) fn ring(points: &[Point]) -> Option<Ring> {
    Ring::new(points.iter().map(|point| point.xy()).collect())
}

fn gap_warning(first: &AlignedLine, count: usize, place: Xy, gap: f64) -> Warning {
    let gap = brief(gap);
    let remark =
        format!("{count} pieces join into an outline with a gap of {gap} at {place}; a straight side closes it");
    Warning::at(first.location.clone(), Cause::BadContent, remark).with_place([place.x, place.y])
}

/// Lines, with their ends paired.
struct Pieces<'a> {
    lines: &'a [AlignedLine],
    /// For each line, its extent in plan.
    sizes: Vec<f64>,
    /// For each line, whether it is an open piece that was drawn before.
    is_repeat: Vec<bool>,
    /// For each end, the one that it meets.
    partners: Vec<Option<usize>>,
}

impl<'a> Pieces<'a> {
    fn new(lines: &'a [AlignedLine], reach: f64) -> Self {
        let sizes = lines.iter().map(|line| Bounds::of(&line.points).plan_extent()).collect();
        let mut pieces =
            Self { lines, sizes, is_repeat: vec![false; lines.len()], partners: vec![None; 2 * lines.len()] };
        let mut seen = HashSet::new();
        let mut ends = Vec::new();
        for (n, line) in lines.iter().enumerate() {
            let is_of_polygon = line.is_inner || lines.get(n + 1).is_some_and(|next| next.is_inner);
            if !is_of_polygon && pieces.place(2 * n) != pieces.place(2 * n + 1) {
                // A piece is the same whichever way it was drawn.
                let forward: Vec<_> = line.points.iter().map(|point| [point.x, point.y].map(f64::to_bits)).collect();
                let backward = forward.iter().rev().copied().collect();
                pieces.is_repeat[n] = !seen.insert(forward.min(backward));
                if !pieces.is_repeat[n] {
                    ends.extend([2 * n, 2 * n + 1]);
                }
            }
        }
        // The ends that meet well are out of the way first, so that a curve of very short pieces is not slow.
        for share in [1e-6, 1e-4, 1e-2, 1.0] {
            pieces.pair(&ends, share * reach);
            ends.retain(|&end| pieces.partners[end].is_none());
        }
        pieces
    }

    fn place(&self, end: usize) -> Xy {
        let points = &self.lines[end / 2].points;
        points[end % 2 * (points.len() - 1)].xy()
    }

    /// Pairs those of `ends` that are within `reach` of each other, the nearest first.
    fn pair(&mut self, ends: &[usize], reach: f64) {
        // In a grid of squares as wide as the reach, a partner is in the same square or in one of the eight around it.
        let mut squares: HashMap<[i64; 2], Vec<usize>> = HashMap::new();
        let mut pairs = Vec::new();
        for &end in ends {
            let place = self.place(end);
            let [column, row] = [place.x, place.y].map(|value| (value / reach).floor() as i64);
            let around = (0..9).map(|n| [column.saturating_add(n / 3 - 1), row.saturating_add(n % 3 - 1)]);
            for &other in around.filter_map(|square| squares.get(&square)).flatten() {
                let gap = (self.place(other) - place).length();
                if gap <= reach.min(SHARE_OF_PIECE * self.sizes[end / 2].max(self.sizes[other / 2])) {
                    pairs.push((gap, other, end));
                }
            }
            squares.entry([column, row]).or_default().push(end);
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, a, b) in pairs {
            if self.partners[a].is_none() && self.partners[b].is_none() {
                self.partners[a] = Some(b);
                self.partners[b] = Some(a);
            }
        }
    }

    /// The chain that holds piece `n`, as the end by which each of its pieces is entered.
    fn chain_through(&self, n: usize) -> Vec<usize> {
        // `end ^ 1` is the other end of the same piece.
        let walk = |start: usize| {
            std::iter::successors(Some(start), move |&end| self.partners[end ^ 1].filter(|&next| next != start))
        };
        let farthest_back = walk(2 * n + 1).last().unwrap_or(2 * n + 1);
        walk(farthest_back ^ 1).collect()
    }

    /// The points of a chain. Ends that meet are moved to their middle, so that an overshoot makes no crossing.
    fn points_along(&self, chain: &[usize]) -> Vec<Point> {
        let mut all = Vec::new();
        for &entry in chain {
            let mut points = self.lines[entry / 2].points.clone();
            for (end, n) in [(entry & !1, 0), (entry | 1, points.len() - 1)] {
                if chain.len() > 1
                    && let Some(other) = self.partners[end]
                {
                    points[n] = ((self.place(end) + self.place(other)) / 2.0).with_z(points[n].z);
                }
            }
            if entry % 2 == 1 {
                points.reverse();
            }
            all.extend(points);
        }
        all
    }
}
