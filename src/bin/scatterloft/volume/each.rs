//! `volume --each`: every input on its own against what lies under it, and the sum.

use super::second::First;
use super::{Figures, VolumeCommand, compared, doubt, names, state};
use crate::batch;
use crate::figures::grouped;
use crate::report::Report;
use scatterloft::{
    Bounds, Cause, Error, Outliers, Points, Progress, ReadOptions, Result, Source, Surface, Unit, Volume, Xy,
};
use serde_json::json;
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

/// A tile in a folder.
struct Tile {
    path: PathBuf,
    /// The south-west corner of its square, which is its name.
    corner: Xy,
}

impl Tile {
    fn named(path: PathBuf) -> Option<Self> {
        let (x, y) = path.file_name()?.to_str()?.strip_suffix(".ply")?.split_once('_')?;
        let corner = Xy::new(x.parse().ok()?, y.parse().ok()?);
        Some(Self { path, corner })
    }

    fn overlaps(&self, size: f64, Bounds { min, max, .. }: Bounds) -> bool {
        // A tile that only touches the box has nothing to add, and the sum of a corner and a size is rounded.
        let slack = 1e-7 * size;
        let meets = |start: f64, low: f64, high: f64| start + slack < high && low < start + size - slack;
        meets(self.corner.x, min.x, max.x) && meets(self.corner.y, min.y, max.y)
    }
}

/// Where each input finds its second surface.
enum Partners<'a> {
    /// The same files serve all, or there are none.
    Files(&'a [PathBuf]),
    /// Those of the tiles that lie under the input, whatever their size.
    Tiles { tiles: Vec<Tile>, size: f64 },
    /// The file of the input's name in this folder.
    Namesakes(&'a Path),
}

impl<'a> Partners<'a> {
    fn new(against: &'a [PathBuf]) -> Result<Self> {
        let folder = match against {
            [folder] if folder.is_dir() => folder,
            files => return Ok(Self::Files(files)),
        };
        let unlisted = |error| Error::Options(format!("the folder {} cannot be listed: {error}", folder.display()));
        let mut tiles = Vec::new();
        for entry in folder.read_dir().map_err(unlisted)? {
            tiles.extend(Tile::named(entry.map_err(unlisted)?.path()));
        }
        tiles.sort_by(|a, b| a.path.cmp(&b.path));
        // One tile tells the size of all. The mark of a cut that was killed is refused as it is read.
        let mark = Some(folder.join("unfinished.ply")).filter(|mark| mark.exists());
        let Some(sample) = mark.as_ref().or(tiles.first().map(|tile| &tile.path)) else {
            return Ok(Self::Namesakes(folder));
        };
        let points = Points::read([Source::file(sample)], &ReadOptions::default().with_outliers(Outliers::Keep))?;
        Ok(match points.summary().window {
            Some(window) => Self::Tiles { tiles, size: window.max.x - window.min.x },
            None => Self::Namesakes(folder),
        })
    }

    /// The files of one input's second surface. `None` if a folder has none for it.
    fn of(&self, input: &Path, surface: &Surface) -> Option<Vec<PathBuf>> {
        match self {
            Self::Files(files) => Some(files.to_vec()),
            Self::Tiles { tiles, size } => {
                let under = tiles.iter().filter(|tile| tile.overlaps(*size, surface.bounds()));
                Some(under.map(|tile| tile.path.clone()).collect::<Vec<_>>()).filter(|under| !under.is_empty())
            }
            Self::Namesakes(folder) => {
                let name = crate::paths::file_of(input);
                Some(vec![Some(folder.join(name.file_name()?)).filter(|it| it.exists())?])
            }
        }
    }
}

/// Refuses a renamed tile whose namesake is a tile of another square, since the rest of it would go unmeasured.
fn require_same_window(input: &Path, namesake: &Path, report: &Report) -> Result<()> {
    let sections = report.json();
    let (own, its) = (&sections["window"], &sections["against"]["window"]);
    if own.is_null() || its.is_null() || own["min"] == its["min"] && own["max"] == its["max"] {
        return Ok(());
    }
    Err(Error::Options(format!(
        "{} and {} are tiles of different squares; keep the names that `scatterloft tiles` gave those of --against",
        input.display(),
        namesake.display()
    )))
}

/// One input, with its unit. `None`, and a warning, if the folder has nothing for it.
fn measure(
    command: &VolumeCommand,
    input: &PathBuf,
    partners: &Partners,
    progress: &Progress,
    report: &mut Report,
) -> Result<Option<(Volume, Option<Unit>)>> {
    let first = First::load(command, std::slice::from_ref(input), progress, report)?;
    let Some(against) = partners.of(input, first.surface()) else {
        let what = if matches!(partners, Partners::Tiles { .. }) { "tile under it" } else { "file of this name" };
        report.warnings.push(format!("{} has no {what}, so it is not measured", names(&command.against)));
        return Ok(None);
    };
    let (surface, other) = first.with_second(command, &against, progress, report)?;
    if let Partners::Namesakes(_) = partners {
        require_same_window(input, &against[0], report)?;
    }
    let volume = compared(command, &surface, other.as_ref(), progress)?.volume()?;
    report.warnings.extend(doubt(&surface, &volume, !command.surface.outline.boundary.is_empty()));
    Ok(Some((volume, surface.unit().or(other.as_ref().and_then(Surface::unit)).or(command.reading.units))))
}

/// Any failure ends it, since a sum with a part missing would be wrong.
pub fn add_up(command: &VolumeCommand, progress: &Progress, report: &mut Report) -> Result<()> {
    let (mut sum, mut units, mut parts, mut seen) = (Figures::default(), None, Vec::new(), HashSet::new());
    let (partners, mut has_tiles, mut ways) = (Partners::new(&command.against)?, false, BTreeSet::new());
    for input in &command.common.inputs {
        let (mut own, name) = (Report::default(), input.display());
        if !seen.insert(input.canonicalize().unwrap_or_else(|_| input.clone())) {
            return Err(Error::Options(format!("{name} is given twice, and --each would count it twice")));
        }
        let outcome = match measure(command, input, &partners, progress, &mut own) {
            Err(error) if error.why() == Cause::EmptyTile => {
                own.warnings.push(error.to_string());
                Ok(None)
            }
            outcome => outcome,
        };
        report.warnings.extend(own.untold().map(|warning| batch::named(input, warning)));
        let Some((volume, unit)) = outcome? else { continue };
        if *units.get_or_insert(unit) != unit {
            return Err(Error::Options(format!(
                "{name} is in another unit than the inputs before it, so --each cannot add it"
            )));
        }
        sum = sum.plus(&volume);
        has_tiles |= own.has("window");
        ways.extend(own.summary.into_iter().filter(|line| line.starts_with("against")));
        parts.push(json!({"source": name.to_string(), "volume": Figures::of(&volume)}));
    }
    let nothing = || Error::Unattainable("none of the inputs has anything to measure; the warnings say why".into());
    state(command, sum, units.ok_or_else(nothing)?, report);
    report.summary.extend(ways);
    report.say("added", format!("{} of {} inputs", grouped(parts.len()), grouped(command.common.inputs.len())));
    if has_tiles && command.surface.outline.boundary.is_empty() && !report.findings.is_empty() {
        let border = "that of the tiles, which leave out wide bays that one run would bridge; --boundary fixes it";
        report.findings.push(format!("border   {border}"));
    }
    report.set("parts", parts.into());
    Ok(())
}
