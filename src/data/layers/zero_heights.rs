//! Heights from drawing programs, which write 0 where there is none.
//!
//! A line that is wholly at 0 may be a fence drawn flat, or the contour of the shore. The other lines of its layer
//! decide: it keeps its height only if 0 fits in with theirs. A point at 0 is judged by the rest of its layer likewise.

use super::{Layer, LayerContent};
use crate::geometry::Interval;
use std::collections::HashMap;

/// The largest contour interval that is assumed when only one other level is drawn, so that none can be measured.
const USUAL_INTERVAL: f64 = 10.0;
/// Contours that begin farther from 0 than this do not lead to it.
const MAX_INTERVAL: f64 = 100.0;

/// What the names of layers have in common that share one set of contours, such as `TOPO-MAJR` and `TOPO-MINR`.
fn family(layer_name: &str) -> String {
    const CONTOUR_RANKS: [&str; 7] = ["MAJOR", "MINOR", "MAJR", "MINR", "INDEX", "INTERMEDIATE", "INTER"];
    let name = layer_name.to_uppercase();
    if name.contains("CONTOUR") {
        return "CONTOUR".into();
    }
    CONTOUR_RANKS.iter().fold(name, |name, rank| name.replace(rank, "")).trim_matches(['-', '_', ' ']).into()
}

/// Whether a line at 0 fits in with lines of these heights: they reach it, or are contours that lead to it.
fn is_zero_a_height(others: &[Interval]) -> bool {
    let Some(all) = others.iter().copied().reduce(Interval::union) else { return false };
    // From 0 to the nearest of their heights. It is negative if they lie on both sides of 0.
    let distance = all.low.max(-all.high);
    let mut levels: Vec<f64> = others.iter().filter(|line| line.length() == 0.0).map(|line| line.low).collect();
    let are_contours = 2 * levels.len() >= others.len();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let interval = levels.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::max);
    let reach = interval.map_or(USUAL_INTERVAL, |interval| (2.0 * interval).min(MAX_INTERVAL));
    distance <= if are_contours { reach } else { 0.0 }
}

impl Layer {
    fn is_drawn_lines(&self) -> bool {
        self.is_from_drawing && self.content == LayerContent::Lines
    }

    /// The heights of some rows. Empty if they have none.
    fn heights_of(&self, rows: std::ops::Range<usize>) -> Interval {
        Interval::of(self.table.points[rows].iter().map(|point| point.z))
    }

    /// Points at exactly 0 lose their heights, if the others are farther from 0 than they are from each other.
    fn clear_placeholder_points(&mut self) {
        let others = Interval::of(self.table.points.iter().map(|point| point.z).filter(|&z| z != 0.0));
        let distance = others.low.max(-others.high);
        if distance.is_finite() && distance > others.length().max(USUAL_INTERVAL) {
            for point in self.table.points.iter_mut().filter(|point| point.z == 0.0) {
                point.z = f64::NAN;
            }
        }
    }
}

/// Sets to NaN the heights of what is drawn at 0 in one file, unless 0 is likely to be meant. Gives the count of
/// lines for which that is a guess, since others of their kind have heights.
pub(super) fn clear_placeholder_zeros(layers: &mut [Layer]) -> u64 {
    let mut families = nonzero_lines_by_family(layers);
    // The families that remain are those in which 0 stands for a missing height.
    families.retain(|_, others| !is_zero_a_height(others));
    let mut guessed = 0;
    for layer in layers.iter_mut().filter(|layer| layer.is_from_drawing) {
        if layer.content == LayerContent::Points {
            layer.clear_placeholder_points();
        } else if let Some(others) = families.get(&family(&layer.name)).filter(|_| layer.is_drawn_lines()) {
            for line in layer.lines() {
                if layer.heights_of(line.clone()).magnitude() == 0.0 {
                    for point in &mut layer.table.points[line] {
                        point.z = f64::NAN;
                    }
                    guessed += u64::from(!others.is_empty());
                }
            }
        }
    }
    guessed
}

/// For each layer, whether it holds contours that lead to 0, so that lines of it at 0 are no flat drawing.
pub(super) fn contours_reach_zero(layers: &[Layer]) -> Vec<bool> {
    let mut families = nonzero_lines_by_family(layers);
    families.retain(|_, lines| is_zero_a_height(lines));
    layers.iter().map(|layer| layer.is_drawn_lines() && families.contains_key(&family(&layer.name))).collect()
}

/// For each family of layers, the heights of those of its lines that are not at 0.
fn nonzero_lines_by_family(layers: &[Layer]) -> HashMap<String, Vec<Interval>> {
    let mut families: HashMap<String, Vec<Interval>> = HashMap::new();
    for layer in layers.iter().filter(|layer| layer.is_drawn_lines()) {
        let nonzero = layer.lines().map(|line| layer.heights_of(line)).filter(|range| range.magnitude() > 0.0);
        families.entry(family(&layer.name)).or_default().extend(nonzero);
    }
    families
}
