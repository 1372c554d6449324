//! `scatterloft convert`

use crate::flags::values::Thin;
use crate::flags::{Common, Meshing, Outputs, Reading, Surfacing};
use crate::load::Loader;
use crate::report::Report;
use crate::{batch, load, unheeded};
use clap::Args;
use scatterloft::{Output, Progress, Result, Subject};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, Args)]
pub struct Convert {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surface: Surfacing,
    #[command(flatten)]
    pub meshing: Meshing,
}

pub fn run(command: &Convert) -> Result<ExitCode> {
    let formats = command.outputs.formats(Subject::Surface)?;
    command.meshing.options(&command.reading, &Progress::default()).validate_for(&formats)?;
    batch::or_once(
        &command.common,
        &command.outputs,
        Subject::Surface,
        &command.surface.files(),
        |inputs: &[PathBuf], outputs: Vec<Output>, progress: &Progress, report: &mut Report| {
            let options = command.meshing.options(&command.reading, progress);
            let (reading, surfacing) = (&command.reading, &command.surface);
            let fits_thinning = surfacing.thin == Some(Thin::Auto) && options.max_triangles.is_some();
            let mut surface = if fits_thinning {
                let loader = Loader { reading, surfacing, breaklines: &surfacing.breaklines, frame_of: None, progress };
                load::thinned_to_fit(&loader, inputs, &options, report)?
            } else {
                load::surface(inputs, reading, surfacing, progress, report)?
            };
            if outputs.iter().any(|output| output.format().is_mesh()) {
                surface = surface.within_budget(&options)?.unwrap_or(surface);
            }
            report.surface(&surface);
            let mut unused = command.meshing.clone();
            if fits_thinning {
                (unused.tolerance, unused.max_triangles) = (None, None);
            }
            unheeded::by_outputs(&unused, &outputs, false, report);
            report.outputs(&surface.write(outputs, &options)?);
            Ok(())
        },
    )
}
