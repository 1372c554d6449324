//! Reading tiles: which of their points count, the rules that they bring, and the window that results are cut to.

use super::tile::{Cloud, Rules, Side, Square, Tile};
use super::{Duplicates, Outliers, ReadOptions, Rows};
use crate::base::{Cause, Failure, Message, Result, Setting, message};
use crate::crs::Reference;
use crate::geometry::{Bounds, Interval, Xy, rounding};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// The part of a cloud that some of its tiles stand for.
#[derive(Debug)]
pub(crate) struct Window {
    pub cloud: Cloud,
    /// The tiles' squares, each with the sides across which the cloud has another.
    squares: BTreeMap<Square, Vec<Side>>,
}

/// One side of one square, on the outline of a window.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Seam {
    pub side: Side,
    /// The western or southern first.
    pub ends: [Xy; 2],
    /// Whether the cloud has a tile on its other side.
    pub has_neighbour: bool,
}

/// What the tiles that were read stand for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WindowSummary {
    /// The south-west corner of the rectangle around their squares.
    pub min: Xy,
    /// Its north-east corner.
    pub max: Xy,
    /// How far beyond its square a tile has points.
    pub margin: f64,
    /// The points of the whole cloud.
    pub cloud_points: u64,
    /// The tiles of the whole cloud.
    pub cloud_tiles: u64,
}

impl Window {
    pub fn contains(&self, place: Xy) -> bool {
        self.squares.contains_key(&self.cloud.tiling.square(place))
    }

    /// Whether it has some area in common with a box.
    pub fn overlaps(&self, bounds: &Bounds) -> bool {
        let own = [Interval::of([bounds.min.x, bounds.max.x]), Interval::of([bounds.min.y, bounds.max.y])];
        let least = 4.0 * rounding::snap_distance(bounds);
        let meets = |ranges: [Interval; 2]| (0..2).all(|axis| ranges[axis].within(own[axis]).size() > least);
        self.squares.keys().any(|&square| meets(self.cloud.tiling.ranges(square)))
    }

    /// The ranges of x and y around its squares.
    pub fn ranges(&self) -> [Interval; 2] {
        let each = self.squares.keys().map(|&square| self.cloud.tiling.ranges(square));
        each.fold([Interval::EMPTY; 2], |[x, y], [its_x, its_y]| [x.join(its_x), y.join(its_y)])
    }

    pub fn seams(&self) -> Vec<Seam> {
        let mut seams = Vec::new();
        for (&square, neighbours) in &self.squares {
            let [x, y] = self.cloud.tiling.ranges(square);
            for side in Side::ALL.into_iter().filter(|&side| !self.squares.contains_key(&square.beyond(side))) {
                let ends = match side {
                    Side::West => [[x.low, y.low], [x.low, y.high]],
                    Side::East => [[x.high, y.low], [x.high, y.high]],
                    Side::South => [[x.low, y.low], [x.high, y.low]],
                    Side::North => [[x.low, y.high], [x.high, y.high]],
                };
                seams.push(Seam { side, ends: ends.map(Xy::from), has_neighbour: neighbours.contains(&side) });
            }
        }
        seams
    }

    pub fn summary(&self) -> WindowSummary {
        let ([x, y], Cloud { margin, points, tiles, .. }) = (self.ranges(), &self.cloud);
        let (min, max) = (Xy::new(x.low, y.low), Xy::new(x.high, y.high));
        WindowSummary { min, max, margin: *margin, cloud_points: *points, cloud_tiles: *tiles }
    }

    /// The one tile that gives a point which several hold: its own, or else the first that has it in its margin.
    fn giver(&self, place: Xy) -> Option<Square> {
        let own = self.cloud.tiling.square(place);
        if self.squares.contains_key(&own) {
            return Some(own);
        }
        let [columns, rows] = self.cloud.tiling.near(place, self.cloud.margin);
        let span = Square { column: *columns.start(), row: *rows.start() }..=Square {
            column: *columns.end(),
            row: *rows.end(),
        };
        self.squares.range(span).map(|(&square, _)| square).find(|square| rows.contains(&square.row))
    }
}

/// The error for a tile that gives no result. It does not fail a batch.
pub(crate) fn empty_tile(name: &str, why: impl Into<Message>) -> Failure {
    Failure::in_file(name, message!("this tile gives no output, since {}", why.into())).because(Cause::EmptyTile)
}

/// Leaves out a tile that was given before.
pub(crate) fn drop_repeated_tiles(files: &mut Vec<Rows>) {
    let mut seen: BTreeMap<Square, Vec<Cloud>> = BTreeMap::new();
    let is_repeated = |file: &mut Rows| {
        file.tile.as_ref().is_some_and(|tile| {
            let clouds = seen.entry(tile.square).or_default();
            let is_known = clouds.contains(&tile.cloud);
            clouds.extend((!is_known).then(|| tile.cloud.clone()));
            is_known
        })
    };
    for name in files.extract_if(.., is_repeated).map(|file| file.summary.name).collect::<Vec<_>>() {
        files[0].warn(Cause::LeftOut { count: 1 }, format!("the tile {name} is given twice, and used once"));
    }
}

/// The options with the rules that the first tile among some files was cut with. Those count as applied already, so a
/// later option acts only where cutting had the default.
pub(crate) fn with_rules_of_tiles(files: &mut [Rows], options: &ReadOptions) -> ReadOptions {
    let mut options = options.clone();
    let Some((rules, file)) = files.iter_mut().find_map(|file| Some((file.tile.as_ref()?.cloud.rules, file))) else {
        return options;
    };
    fn settle<T: Default + PartialEq>(own: &mut T, recorded: T) -> bool {
        let is_overruled = recorded != T::default() && *own != T::default() && *own != recorded;
        if recorded != T::default() {
            *own = recorded;
        }
        is_overruled
    }
    let Rules { merge_distance, duplicates, outliers } = rules;
    let overruled = [
        (Setting::Duplicates, settle::<Duplicates>(&mut options.duplicates, duplicates)),
        (Setting::Outliers, settle::<Outliers>(&mut options.outliers, outliers)),
        (Setting::MergeDistance, options.merge_distance.is_some_and(|own| own < merge_distance)),
    ];
    options.merge_distance = Some(merge_distance.max(options.merge_distance.unwrap_or(0.0)));
    for (flag, _) in overruled.into_iter().filter(|flag| flag.1) {
        file.warn(
            Cause::BadSetting,
            message!("it was cut with another {}, which holds; cut it again to change that", flag),
        );
    }
    options
}

/// Keeps each point of some tiles once. There is a window if the files are some tiles of one cloud, but not all.
pub(crate) fn window_of(files: &mut [Rows]) -> Option<Arc<Window>> {
    let cloud = files.iter().find_map(|file| file.tile.as_ref())?.cloud.clone();
    if !files.iter().all(|file| file.tile.as_ref().is_some_and(|tile| tile.cloud == cloud)) {
        let mut warned = BTreeSet::new();
        for file in files {
            let Some(tile) = file.tile.clone() else { continue };
            file.retain(|point| tile.owns(point.xy()));
            if warned.insert(tile.cloud.points) {
                let remark = "beside other inputs, or tiles of another cut, a tile gives only the points in its square, \
                    and nothing is cut to its window";
                file.warn(Cause::Shape, remark);
            }
        }
        return None;
    }
    let tiles = files.iter().filter_map(|file| file.tile.as_ref());
    let window = Window { squares: tiles.map(|tile| (tile.square, tile.neighbours.clone())).collect(), cloud };
    if files.len() == 1 {
        return Some(Arc::new(window));
    }
    for file in &mut *files {
        let square = file.tile.as_ref().map(|tile| tile.square);
        file.retain(|point| window.giver(point.xy()) == square);
    }
    (window.cloud.tiles > files.len() as u64).then(|| Arc::new(window))
}

impl Tile {
    /// Adds what the cloud's own files said of their frame, which lines and places may follow.
    pub fn complete(&self, reference: &mut Reference) {
        if reference.source.is_none() {
            reference.source.clone_from(&self.reference.source);
        }
    }
}

/// Refuses a window whose tiles were converted as they were read: it would no longer lie where they do.
pub(crate) fn require_unconverted(files: &[Rows]) -> Result<()> {
    let is_converted = |file: &&Rows| file.conversion.as_ref().is_some_and(|conversion| !conversion.is_idle());
    files.iter().find(is_converted).map_or(Ok(()), |file| {
        let problem = message!(
            "a tile cannot be brought to another unit or reference system; give --to-crs and --z-units when \
            the tiles are cut, and not afterwards"
        );
        Err(file.error(problem).because(Cause::Reference))
    })
}
