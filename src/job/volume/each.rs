//! Every input on its own against what lies under it, and the sum.

use crate::base::{Cause, Failure, Result, Warning, message};
use crate::data::{Outliers, ReadOptions, WindowSummary};
use crate::files::{self, Source};
use crate::geometry::{Bounds, Xy};
use crate::job::report::{Report, VolumePart, VolumeSummary};
use crate::job::run::Run;
use crate::job::spec::{ExportSpec, Input, ReadSpec, SecondSurfaceSpec, SurfaceSpec, VolumeSpec};
use crate::surface::Surface;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// A tile in a folder.
struct TileFile {
    path: PathBuf,
    /// The south-west corner of its square, which is its name.
    corner: Xy,
}

impl TileFile {
    fn named(path: PathBuf) -> Option<Self> {
        let (x, y) = path.file_name()?.to_str()?.strip_suffix(".ply")?.split_once('_')?;
        let corner = Xy::new(x.parse().ok()?, y.parse().ok()?);
        Some(Self { path, corner })
    }

    fn overlaps(&self, size: f64, Bounds { min, max }: Bounds) -> bool {
        // A tile that only touches the box has nothing to add, and the sum of a corner and a size is rounded.
        let slack = 1e-7 * size;
        let meets = |start: f64, low: f64, high: f64| start + slack < high && low < start + size - slack;
        meets(self.corner.x, min.x, max.x) && meets(self.corner.y, min.y, max.y)
    }
}

/// Where each input finds its second surface.
enum SecondInputs<'a> {
    /// The same inputs serve all.
    Shared(&'a [Input]),
    /// Those of the tiles that lie under the input, whatever their size.
    Tiles { tiles: Vec<TileFile>, size: f64 },
    /// The file of the input's name in this folder.
    SameName(&'a Path),
}

impl<'a> SecondInputs<'a> {
    fn new(inputs: &'a [Input]) -> Result<Self> {
        let folder = match inputs {
            [Input::File(folder)] if folder.is_dir() => folder,
            _ => return Ok(Self::Shared(inputs)),
        };
        let unlisted = |error| Failure::options(format!("the folder {} cannot be listed: {error}", folder.display()));
        let mut tiles = Vec::new();
        for entry in folder.read_dir().map_err(unlisted)? {
            tiles.extend(TileFile::named(entry.map_err(unlisted)?.path()));
        }
        tiles.sort_by(|a, b| a.path.cmp(&b.path));
        // One tile tells the size of all. The mark of a cut that was killed is refused as it is read.
        let mark = Some(folder.join("unfinished.ply")).filter(|mark| mark.exists());
        let Some(sample) = mark.as_ref().or(tiles.first().map(|tile| &tile.path)) else {
            return Ok(Self::SameName(folder));
        };
        let points = files::read_points([Source::file(sample)], &ReadOptions::default().with_outliers(Outliers::Keep))?;
        Ok(match points.summary().window {
            Some(window) => Self::Tiles { tiles, size: window.max.x - window.min.x },
            None => Self::SameName(folder),
        })
    }

    /// The inputs of one second surface. Empty if a folder has none for this input.
    fn for_input(&self, input: &Input, surface: &Surface) -> Vec<Input> {
        match self {
            Self::Shared(inputs) => inputs.to_vec(),
            Self::Tiles { tiles, size } => {
                let under = tiles.iter().filter(|tile| tile.overlaps(*size, surface.bounds()));
                under.map(|tile| Input::File(tile.path.clone())).collect()
            }
            Self::SameName(folder) => {
                let path = input.file().and_then(|file| Some(folder.join(file.file_name()?)));
                path.filter(|path| path.exists()).map(Input::File).into_iter().collect()
            }
        }
    }
}

fn window_of(report: &Report) -> Option<WindowSummary> {
    report.input.as_ref()?.window
}

/// Refuses a renamed tile whose namesake is a tile of another square, since the rest of it would go unmeasured.
fn require_same_window(input: &Input, namesake: &Input, report: &Report) -> Result<()> {
    match (window_of(report), report.against.as_deref().and_then(window_of)) {
        (Some(own), Some(other)) if own.min != other.min || own.max != other.max => Err(Failure::options(message!(
            "{} and {} are tiles of different squares; keep the names that `scatterloft tiles` gave those of --against",
            input,
            namesake
        ))),
        _ => Ok(()),
    }
}

impl Run {
    /// Any failure ends it, since a sum with a part missing would be wrong.
    pub(super) fn add_up_volumes(&mut self, read: &ReadSpec, spec: &SurfaceSpec, volume: &VolumeSpec) -> Result<()> {
        if !volume.maps.targets.is_empty() {
            return Err(Failure::options(message!("--each makes no map; measure one input at a time for that")));
        }
        let second_inputs = SecondInputs::new(volume.second().map_or(&[], |second| &second.inputs))?;
        let mut parts: Vec<VolumePart> = Vec::new();
        let mut seen = HashSet::new();
        for input in &read.inputs {
            if let Input::File(path) = input
                && !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()))
            {
                return Err(Failure::options(message!("{} is given twice, and --each would count it twice", input)));
            }
            let own_read = ReadSpec::new([input.clone()], read.options.clone());
            let (mut outcome, mut report) =
                self.with_own_report(|run| run.measure_part(&own_read, spec, volume, &second_inputs));
            if let Err(failure) = &outcome
                && failure.why() == Cause::EmptyTile
            {
                report.warnings.push(failure.diagnostic().clone().into());
                outcome = Ok(());
            }
            self.report
                .warnings
                .extend(report.warnings.iter().map(|warning| input.name_in(warning.diagnostic()).into()));
            outcome?;

            let Some(figures) = report.volume else { continue };
            if parts.first().is_some_and(|first| first.volume.unit != figures.unit) {
                let problem =
                    message!("{} is in another unit than the inputs before it, so --each cannot add it", input);
                return Err(Failure::options(problem));
            }
            parts.push(VolumePart {
                source: input.to_string(),
                volume: figures,
                is_tile: window_of(&report).is_some(),
                construction: report.against.and_then(|second| second.construction),
            });
        }
        let nothing =
            || Failure::unattainable(Cause::Shape, "none of the inputs has anything to measure; the warnings say why");
        self.report.volume =
            Some(parts.iter().map(|part| part.volume).reduce(VolumeSummary::plus).ok_or_else(nothing)?);
        self.report.parts = Some(parts);
        Ok(())
    }

    /// Puts the volume of one input in the report, or else a warning that the folder has nothing for it.
    fn measure_part(
        &mut self,
        read: &ReadSpec,
        spec: &SurfaceSpec,
        volume: &VolumeSpec,
        second_inputs: &SecondInputs,
    ) -> Result<()> {
        let input = &read.inputs[0];
        let first = self.load_first_surface(read, spec)?;
        let mut own_second = None;
        if let Some(second) = volume.second() {
            let inputs = second_inputs.for_input(input, &first.loaded.surface);
            if inputs.is_empty() {
                let what = if matches!(second_inputs, SecondInputs::Tiles { .. }) {
                    "tile under it"
                } else {
                    "file of this name"
                };
                let sentence = format!("{} has no {what}, so it is not measured", Input::names(&second.inputs));
                self.report.warnings.push(Warning::new(Cause::LeftOut { count: 1 }, sentence));
                return Ok(());
            }
            own_second = Some(SecondSurfaceSpec { inputs, ..second.clone() });
        }
        let (made, second) = self.load_second_surface(first, own_second.as_ref())?;
        if let (SecondInputs::SameName(_), Some(own_second)) = (second_inputs, &own_second) {
            require_same_window(input, &own_second.inputs[0], &self.report)?;
        }
        self.volume(&made, volume.reference.against(second.as_ref()), &ExportSpec::default()).map(drop)
    }
}
