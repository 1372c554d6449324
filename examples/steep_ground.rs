//! Streams a mesh into a sink of its own, to find how much ground is steeper than 1 in 10:
//! `cargo run --example steep_ground -- samples/survey.csv`

use scatterloft::{FacetSink, MeshOptions, Point, Points, ReadOptions, Source, Surface, SurfaceOptions};

#[derive(Default)]
struct SteepArea {
    vertices: Vec<Point>,
    area: f64,
}

impl FacetSink for SteepArea {
    fn take(&mut self, vertices: &[Point], facets: &[[u32; 3]]) -> std::io::Result<()> {
        self.vertices.extend(vertices);
        for facet in facets {
            let [a, b, c] = facet.map(|index| self.vertices[index as usize]);
            let (u, v) = (b - a, c - a);
            let normal = Point::new(u.y * v.z - u.z * v.y, u.z * v.x - u.x * v.z, u.x * v.y - u.y * v.x);
            if normal.x.hypot(normal.y) > 0.1 * normal.z {
                self.area += normal.z / 2.0;
            }
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let input = std::env::args().nth(1).ok_or("give a file of points")?;
    let points = Points::read([Source::file(input)], &ReadOptions::default())?;
    let surface = Surface::interpolate(&points, &SurfaceOptions::default())?;
    let mut steep = SteepArea::default();
    surface.stream_facets(&MeshOptions::default(), &mut steep)?;
    println!("{:.0}% is steeper than 1 in 10", 100.0 * steep.area / surface.plan_area());
    Ok(())
}
