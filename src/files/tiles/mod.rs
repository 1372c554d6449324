//! Cutting a cloud into tiles, in bounded memory.
//!
//! `ingest` reads the inputs once, into a `spool` on disk, and brings them to one frame. Passes over the spool then
//! give the cloud's `statistics`, with the help of `sample` and `spacing`. `external_sort` copies each point to the
//! tiles that need it, in sorted runs, and merges those into one tile after the other. All that happens in a hidden
//! `staging` folder.

mod external_sort;
mod ingest;
mod sample;
mod spacing;
mod spool;
mod staging;
mod statistics;

use super::Source;
use crate::base::wording::brief;
use crate::base::{Cause, Failure, Result, Setting, Stage, Warning, message, refusal, require_positive, with_methods};
use crate::crs::{Crs, Unit};
use crate::data::{FileSummary, ReadOptions, TiledCloud};
use crate::geometry::Bounds;
use ingest::SpooledInputs;
use staging::StagingDir;
use statistics::CloudStatistics;
use std::path::{Path, PathBuf};

/// How to cut a cloud.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TileOptions {
    /// The side of a tile's square, in the unit of the points.
    pub size: f64,
    /// How far beyond its square a tile has points. The default is about 30 times their spacing.
    pub margin: Option<f64>,
    /// Earlier tiles in the folder are deleted. Otherwise it is an error if some would be left among the new ones.
    pub replace: bool,
}

with_methods!(TileOptions {
    with_margin => margin: impl Into<Option<f64>>,
    with_replace => replace: bool,
});

impl TileOptions {
    /// For squares of this side.
    pub fn new(size: f64) -> Self {
        Self { size, margin: None, replace: false }
    }

    fn validate(&self) -> Result<()> {
        require_positive(Setting::Size, Some(self.size))?;
        require_positive(Setting::Margin, self.margin)?;
        let lengths = [self.size, self.margin.unwrap_or(1.0)];
        if !lengths.iter().all(|length| (1e-12..=1e12).contains(length)) {
            return Err(Failure::options(message!("--size and --margin must lie between 1e-12 and 1e12")));
        }
        Ok(())
    }
}

/// The tiles that a cloud was cut into.
///
/// Each is a file that stands alone. [`Points::read`](crate::Points::read) takes it like any other, and whatever is
/// made of those points is cut to the tile's square, with the defaults of the whole cloud.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Tiles {
    /// The files, by columns from the south-west.
    pub paths: Vec<PathBuf>,
    /// The side of a tile's square.
    pub size: f64,
    /// The margin that was taken.
    pub margin: f64,
    /// The side of the square that a typical point has to itself.
    pub spacing: f64,
    /// The rows that were used. Those at one place are merged only when a tile is read.
    pub points: u64,
    /// The rows that were damaged, had no height or position, or were dropped as strays.
    pub skipped: u64,
    /// The most points in one tile, with its margin.
    pub largest: u64,
    /// Of all rows used.
    pub bounds: Bounds,
    /// The unit of x, y and z, if it is known.
    pub unit: Option<Unit>,
    /// The system that the tiles are in, if it is known and has a code.
    pub crs: Option<Crs>,
    /// How each input was understood.
    pub files: Vec<FileSummary>,
    /// What was skipped or suspicious.
    pub warnings: Vec<Warning>,
}

/// Reads the sources once, and writes `X_Y.ply` in a folder for each square that holds points. Text, PLY, LAS and
/// LAZ may be of any size; other formats are read whole, one file at a time. The tiles appear together or not at
/// all.
pub(crate) fn cut_tiles(
    sources: impl IntoIterator<Item = Source>,
    reading: &ReadOptions,
    options: &TileOptions,
    folder: impl AsRef<Path>,
) -> Result<Tiles> {
    options.validate()?;
    reading.check()?;
    if reading.curve {
        return Err(Failure::options(message!("--curve has no plan to cut into tiles; leave it out")));
    }
    let sources: Vec<Source> = sources.into_iter().collect();
    let staging = StagingDir::open(folder.as_ref(), options, &sources)?;
    let mut inputs = SpooledInputs::read(sources, reading, &staging)?;
    reading.progress.begin(Stage::Sorting)?;
    let statistics = CloudStatistics::of(&mut inputs, options)?;
    inputs.warnings.extend(check_overlap(&statistics.cloud)?);
    let names: Vec<String> =
        statistics.squares.iter().map(|&square| external_sort::file_name(&statistics.cloud, square)).collect();
    staging.require_no_conflicts(&names)?;

    let runs = external_sort::Runs::of(&inputs, &statistics, &staging)?;
    let SpooledInputs { files, reference, mut warnings, .. } = inputs;
    let skipped = statistics.dropped + files.iter().map(|file| file.skipped_count()).sum::<u64>();
    let largest = runs.write_tiles(&statistics, &reference, &staging, &reading.progress)?;
    reading.progress.check_cancelled()?;
    warnings.extend(staging.commit(&names)?);
    let TiledCloud { margin, spacing, points, bounds, .. } = statistics.cloud;
    Ok(Tiles {
        paths: names.iter().map(|name| folder.as_ref().join(name)).collect(),
        size: options.size,
        margin,
        spacing,
        points,
        skipped,
        largest,
        bounds,
        unit: reference.unit,
        crs: reference.crs,
        files: files.into_iter().map(|file| file.summary).collect(),
        warnings,
    })
}

/// A warning if the margins make up most of the tiles, and an error if they would fill any disk.
fn check_overlap(cloud: &TiledCloud) -> Result<Option<Warning>> {
    // On average a point is in as many tiles as a square with its margin is larger than one without.
    let copies = (1.0 + 2.0 * cloud.margin / cloud.tiling.size).powi(2).min(cloud.tiles as f64);
    let setting = message!("--size {} with --margin {}", brief(cloud.tiling.size), brief(cloud.margin));
    let stored = (copies * cloud.points as f64).round();
    let limit = (100 * cloud.points).max(100_000_000);
    if stored > limit as f64 {
        return Err(refusal::AbsurdCount {
            subject: setting,
            count: stored,
            rounded_from: f64::INFINITY,
            noun: "copies of points",
            limit,
            remedy: message!("raise --size"),
        }
        .failure());
    }
    let sentence = message!("{} puts each point in up to {} tiles; a larger size is faster", setting, copies.round());
    Ok((copies > 6.0).then(|| Warning::new(Cause::BadSetting, sentence)))
}
