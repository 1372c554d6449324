//! `scatterloft tiles`

use crate::figures::{grouped, rounded, size};
use crate::flags::{Common, Reading};
use crate::report::{Report, triple};
use crate::{load, run, unheeded};
use clap::Args;
use scatterloft::{Progress, Result, Source, TileOptions, Tiles};
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, Args)]
pub struct TilesCommand {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub cutting: Cutting,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Cutting {
    /// The side of a tile's square. About 1000 times the points' spacing gives a million points to a tile
    #[arg(long, value_name = "S")]
    pub size: f64,
    /// The folder for the tiles, which are named X_Y.ply after their south-west corners
    #[arg(long, value_name = "DIR")]
    pub out_dir: PathBuf,
    /// How far beyond its square a tile has points [default: about 30 times their spacing]
    #[arg(long, value_name = "M")]
    pub margin: Option<f64>,
    /// Delete the tiles of an earlier cut from the folder
    #[arg(long)]
    pub replace: bool,
}

impl Cutting {
    /// Gives the tiles' paths.
    pub fn cut(
        &self,
        sources: Vec<Source>,
        reading: &Reading,
        progress: &Progress,
        report: &mut Report,
    ) -> Result<Vec<PathBuf>> {
        let options = TileOptions::new(self.size).with_margin(self.margin).with_replace(self.replace);
        let tiles = Tiles::cut(sources, &reading.options(progress)?, &options, &self.out_dir)?;
        report.warn(&tiles.warnings);
        unheeded::by_files(&tiles.files, reading, report);
        state(self, &tiles, report);
        Ok(tiles.paths)
    }
}

pub fn run(command: &TilesCommand) -> Result<ExitCode> {
    run::once(&command.common, &[], &[], |progress, report| {
        command.cutting.cut(load::sources(&command.common.inputs), &command.reading, progress, report).map(drop)
    })
}

fn state(cutting: &Cutting, tiles: &Tiles, report: &mut Report) {
    let Tiles { margin, spacing, points, skipped, largest, bounds, unit, crs, .. } = *tiles;
    let (min, max, count) = (bounds.min, bounds.max, tiles.paths.len());
    report.set(
        "input",
        json!({"points": points, "merged": 0, "skipped": skipped, "min": triple(min), "max": triple(max),
            "crs": crs.map(|crs| crs.to_string()), "units": unit.map(|unit| unit.to_string())}),
    );
    report.set(
        "tiles",
        json!({"count": count, "size": cutting.size, "margin": margin, "spacing": spacing, "largest": largest}),
    );
    report.set("outputs", tiles.paths.iter().map(|path| json!({"path": path.display().to_string()})).collect());

    let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    let mut text = format!("{} used", grouped(points));
    let left_out = tiles.files.iter().map(|file| file.left_out).sum();
    for (count, what) in [(skipped, "skipped"), (left_out, "left out by --class")] {
        text.extend((count > 0).then(|| format!(", {} {what}", grouped(count))));
    }
    let (width, depth, low, high) = (size(max.x - min.x), size(max.y - min.y), rounded(min.z, 6), rounded(max.z, 6));
    report.say("points", format!("{text}; {width} x {depth}{unit} in plan, heights {low} to {high}"));
    report.frame(&tiles.files, crs);
    report.say("spacing", format!("about {spacing}{unit}; each tile has a margin of {margin}{unit}"));
    let (folder, noun) = (cutting.out_dir.display(), if count == 1 { "tile" } else { "tiles" });
    report.say("wrote", format!("{folder}: {} {noun} of up to {} points", grouped(count), grouped(largest)));
}
