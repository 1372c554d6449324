//! Reads a survey and writes it as a solid for CAD: `cargo run --example survey_to_step -- samples/survey.csv site.step`

use scatterloft::{Base, MeshOptions, Output, Points, ReadOptions, Source, Surface, SurfaceOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output] = &arguments[..] else { return Err("give an input and an output".into()) };

    let points = Points::read([Source::file(input)], &ReadOptions::default())?;
    let surface = Surface::interpolate(&points, &SurfaceOptions::default())?;
    let written = surface.write([Output::file(output)?], &MeshOptions::default().with_solid(Base::Auto))?;

    for warning in points.warnings().iter().chain(surface.warnings()).chain(&written[0].warnings) {
        eprintln!("warning: {warning}");
    }
    println!("{output}: {:.0} in plan, {:.0} along the slopes", surface.plan_area(), surface.area());
    Ok(())
}
