//! Tiles as inputs: which of their points count, and which options they bring from when they were cut.

use super::{CleaningOptions, PointTable, ReadOptions, TileIndex, TileWindow, TiledCloud};
use crate::base::{Cause, Failure, Message, Result, Setting, message};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// The error for a tile that gives no result. It does not fail a batch.
pub(crate) fn empty_tile_error(name: &str, why: impl Into<Message>) -> Failure {
    Failure::in_file(name, message!("this tile gives no output, since {}", why.into())).because(Cause::EmptyTile)
}

/// Leaves out a tile that was given before.
pub(crate) fn drop_repeated_tiles(files: &mut Vec<PointTable>) {
    let mut seen: BTreeMap<TileIndex, Vec<TiledCloud>> = BTreeMap::new();
    let is_repeated = |file: &mut PointTable| {
        let Some(tile) = &file.tile else { return false };
        let clouds = seen.entry(tile.index).or_default();
        let is_known = clouds.contains(&tile.cloud);
        if !is_known {
            clouds.push(tile.cloud.clone());
        }
        is_known
    };
    let repeated: Vec<String> = files.extract_if(.., is_repeated).map(|file| file.summary.name).collect();
    for name in repeated {
        files[0].warn(Cause::LeftOut { count: 1 }, format!("the tile {name} is given twice, and used once"));
    }
}

/// The options, with the [`CleaningOptions`] that the first tile among some files was cut with. Those count as applied
/// already, so a later option acts only where cutting had the default.
pub(crate) fn with_recorded_cleaning(files: &mut [PointTable], options: &ReadOptions) -> ReadOptions {
    let mut options = options.clone();
    let first_tile = files.iter_mut().find_map(|file| Some((file.tile.as_ref()?.cloud.cleaning, file)));
    let Some((CleaningOptions { merge_distance, duplicates, outliers }, file)) = first_tile else { return options };
    let settings = [
        (Setting::Duplicates, prefer_recorded(&mut options.duplicates, duplicates)),
        (Setting::Outliers, prefer_recorded(&mut options.outliers, outliers)),
        (Setting::MergeDistance, options.merge_distance.is_some_and(|asked| asked < merge_distance)),
    ];
    options.merge_distance = Some(merge_distance.max(options.merge_distance.unwrap_or(0.0)));
    for (setting, is_overruled) in settings {
        if is_overruled {
            let remark = message!("it was cut with another {}, which holds; cut it again to change that", setting);
            file.warn(Cause::BadSetting, remark);
        }
    }
    options
}

/// Replaces a value by the recorded one, unless that is the default. Says whether this overrules what the user asked
/// for.
fn prefer_recorded<T: Default + PartialEq>(asked: &mut T, recorded: T) -> bool {
    if recorded == T::default() {
        return false;
    }
    let is_overruled = *asked != T::default() && *asked != recorded;
    *asked = recorded;
    is_overruled
}

/// Keeps each point of some tiles once, although their margins overlap. There is a window if the files are one tile, or
/// some tiles of one cloud but not all.
pub(crate) fn combine_tiles(files: &mut [PointTable]) -> Option<Arc<TileWindow>> {
    let cloud = files.iter().find_map(|file| file.tile.as_ref())?.cloud.clone();
    if !files.iter().all(|file| file.tile.as_ref().is_some_and(|tile| tile.cloud == cloud)) {
        drop_margins(files);
        return None;
    }
    let window = TileWindow::new(cloud, files.iter().filter_map(|file| file.tile.as_deref()));
    if files.len() == 1 {
        return Some(Arc::new(window));
    }
    for file in &mut *files {
        let square = file.tile.as_ref().map(|tile| tile.index);
        file.retain(|point, _| window.supplying_tile(point.xy()) == square);
    }
    (window.cloud.tiles > files.len() as u64).then(|| Arc::new(window))
}

/// Leaves each tile only the points in its own square, with one warning for each cloud.
fn drop_margins(files: &mut [PointTable]) {
    // For this purpose, clouds are told apart by their counts of points.
    let mut warned = BTreeSet::new();
    for file in files {
        let Some(tile) = file.tile.clone() else { continue };
        file.retain(|point, _| tile.owns(point.xy()));
        if warned.insert(tile.cloud.points) {
            let remark = "beside other inputs, or tiles of another cut, a tile gives only the points in its square, \
                and nothing is cut to its window";
            file.warn(Cause::Shape, remark);
        }
    }
}

/// Refuses a window whose tiles were converted as they were read: it would no longer lie where they do.
pub(crate) fn require_unconverted(files: &[PointTable]) -> Result<()> {
    let is_converted =
        |file: &&PointTable| file.conversion.as_ref().is_some_and(|conversion| !conversion.is_identity());
    let Some(file) = files.iter().find(is_converted) else { return Ok(()) };
    let problem = message!(
        "a tile cannot be brought to another unit or reference system; give --to-crs and --z-units when \
            the tiles are cut, and not afterwards"
    );
    Err(file.error(problem).because(Cause::Reference))
}
