//! Each stage on 100,000 points of synthetic terrain. Run with `cargo bench`.

use criterion::Criterion;
use scatterloft::*;
use std::io::{Cursor, sink};

#[allow(dead_code, reason = "the tests use the rest")]
mod synthetic {
    use scatterloft::Point;
    include!("../tests/common/synthetic.rs");
}

fn terrain(x: f64, y: f64) -> f64 {
    (9.0 * x).sin() * (7.0 * y).cos()
}

fn esri_grid(side: usize) -> String {
    let cells = synthetic::grid(side, 1.0, terrain).iter().map(|point| format!("{:.4}\n", point.z)).collect::<String>();
    format!("ncols {side}\nnrows {side}\nxllcorner 1000\nyllcorner 0\ncellsize 1\n{cells}")
}

/// As LandXML.
fn tin(side: usize) -> Result<Vec<u8>> {
    let points = Points::new(synthetic::Random::new(2).points(side * side, terrain))?;
    let (flat, mut bytes) = (Surface::interpolate(&points, &SurfaceOptions::default().with_flat(true))?, Vec::new());
    flat.write([Output::new(Destination::stream("memory", &mut bytes), Format::LandXml)], &MeshOptions::default())?;
    Ok(bytes)
}

fn main() -> Result<()> {
    let rows = synthetic::Random::new(1).points(100_000, terrain);
    let text: String = rows.iter().map(|p| format!("{:.6},{:.6},{:.6}\n", p.x, p.y, p.z)).collect();
    let points = Points::new(rows)?;
    let surface = Surface::interpolate(&points, &SurfaceOptions::default())?;
    let (mut flat, mut fine) = (SurfaceOptions::default(), MeshOptions::default());
    (flat.flat, fine.tolerance) = (true, Some(1e-4));
    let write = |format, options: &MeshOptions| {
        surface.write([Output::new(Destination::stream("nowhere", sink()), format)], options).unwrap()
    };

    let mut bench = Criterion::default().sample_size(10).configure_from_args();
    let source = || Source::stream("terrain", Cursor::new(text.clone()));
    bench.bench_function("read and sort", |b| b.iter(|| Points::read([source()], &ReadOptions::default()).unwrap()));
    bench.bench_function("triangulate", |b| b.iter(|| Surface::interpolate(&points, &flat).unwrap()));
    bench.bench_function("triangulate and solve", |b| {
        b.iter(|| Network::solve(&points, &NetworkOptions::default()).unwrap())
    });
    bench.bench_function("triangulate, solve and patch", |b| {
        b.iter(|| Surface::interpolate(&points, &SurfaceOptions::default()).unwrap())
    });
    bench.bench_function("tessellate finely", |b| b.iter(|| surface.tessellate(&fine).unwrap()));
    bench.bench_function("write STL", |b| b.iter(|| write(Format::Stl, &MeshOptions::default())));
    bench.bench_function("write OBJ", |b| b.iter(|| write(Format::Obj, &MeshOptions::default())));
    bench.bench_function("fit", |b| b.iter(|| Fit::solve(&points, &FitOptions::default()).unwrap()));
    for side in [100, 316] {
        let (grid, tin) = (esri_grid(side), tin(side)?);
        let source = |bytes: &[u8]| Source::stream("terrain", Cursor::new(bytes.to_vec()));
        bench.bench_function(&format!("surface from a grid of {} cells", side * side), |b| {
            let read = || Points::read([source(grid.as_bytes())], &ReadOptions::default()).unwrap();
            b.iter(|| Surface::interpolate(&read(), &SurfaceOptions::default().with_fair(Fair::Off)).unwrap())
        });
        bench.bench_function(&format!("surface from a TIN of {} points", side * side), |b| {
            b.iter(|| Surface::read(source(&tin)).unwrap())
        });
    }
    bench.final_summary();
    Ok(())
}
