//! Acts on the cause of an error, and words its message for a dialogue box: `cargo run --example act_on_errors`

use scatterloft::{Cause, MeshOptions, Points, Surface, SurfaceOptions};

fn main() -> scatterloft::Result<()> {
    let places = (0..100).map(|n| (f64::from(n % 10), f64::from(n / 10)));
    let points = Points::new(places.map(|(x, y)| [x, y, x.sin() * y.cos()]))?;
    let surface = Surface::interpolate(&points, &SurfaceOptions::default())?;
    let options = MeshOptions::default().with_tolerance(0.001).with_max_triangles(1000);

    let mesh = surface.tessellate(&options).or_else(|error| match error.why() {
        Cause::TooManyTriangles { needed: Some(needed), .. } if needed < 1_000_000 => {
            println!("{}", error.worded(|mention| format!("the field \"{}\"", mention.setting.name())));
            surface.tessellate(&options.with_max_triangles(2 * needed))
        }
        _ => Err(error),
    })?;
    println!("with a higher limit: {} triangles", mesh.triangles.len());
    Ok(())
}
