//! `scatterloft tiles`

use crate::base::Result;
use crate::cli::flags::{CommonFlags, ReadFlags};
use crate::cli::session;
use crate::files::TileOptions;
use crate::job::{Job, Task};
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct TilesCommand {
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    tiles: TileFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Debug, Args)]
struct TileFlags {
    /// The side of a tile's square. About 1000 times the points' spacing gives a million points to a tile
    #[arg(long, value_name = "S")]
    size: f64,
    /// The folder for the tiles, which are named X_Y.ply after their south-west corners
    #[arg(long, value_name = "DIR")]
    out_dir: PathBuf,
    /// How far beyond its square a tile has points [default: about 30 times their spacing]
    #[arg(long, value_name = "M")]
    margin: Option<f64>,
    /// Delete the tiles of an earlier cut from the folder
    #[arg(long)]
    replace: bool,
}

impl TilesCommand {
    pub fn run(&self) -> Result<u8> {
        let TileFlags { size, ref out_dir, margin, replace } = self.tiles;
        let task = Task::Tiles(TileOptions::new(size).with_margin(margin).with_replace(replace), out_dir.clone());
        session::run_once(&self.common, &Job::new(self.reading.spec(&self.common), task), None)
    }
}
