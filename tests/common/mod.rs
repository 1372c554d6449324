//! What the tests share: synthetic data, a scratch folder with the binary, and measurements of meshes.
#![allow(dead_code, reason = "each test file uses its own share")]

use scatterloft::{Destination, Format, Mesh, MeshOptions, Output, Point, Points, Surface, SurfaceOptions, Xy};
use serde_json::Value;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

include!("synthetic.rs");

/// Map coordinates.
pub const UTM: Point = Point::new(500_000.0, 5_400_000.0, 0.0);

pub fn sample_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(name)
}

pub fn example(name: &str) -> Points {
    Points::read([scatterloft::Source::file(sample_file(&format!("{name}.csv")))], &Default::default()).unwrap()
}

pub fn waves(x: f64, y: f64) -> f64 {
    (5.0 * x).sin() * (3.0 * y).cos() + x * y
}

pub fn plane(x: f64, y: f64) -> f64 {
    100.0 + 0.1 * x + 0.2 * y
}

/// Random points in the unit square, with its corners.
pub fn scatter(seed: u64, count: usize, height: impl Fn(f64, f64) -> f64) -> Vec<Point> {
    [Random::new(seed).points(count - 4, &height), grid(2, 1.0, &height)].concat()
}

pub fn moved(points: &[Point], by: Point) -> Vec<Point> {
    points.iter().map(|&point| point + by).collect()
}

pub fn surface_with(points: &[Point], change: impl FnOnce(&mut SurfaceOptions)) -> Surface {
    let mut options = SurfaceOptions::default();
    change(&mut options);
    Surface::interpolate(&Points::new(points.iter().copied()).unwrap(), &options).unwrap()
}

pub fn mesh_options(change: impl FnOnce(&mut MeshOptions)) -> MeshOptions {
    let mut options = MeshOptions::default();
    change(&mut options);
    options
}

pub fn bytes(surface: &Surface, format: Format, options: &MeshOptions) -> Vec<u8> {
    let mut bytes = Vec::new();
    surface.write([Output::new(Destination::stream("memory", &mut bytes), format)], options).unwrap();
    bytes
}

/// The largest difference in height between a surface and those of some points that it covers, which must be at least
/// this share of them.
pub fn largest_miss(surface: &Surface, points: &[Point], least_share: f64) -> f64 {
    let misses: Vec<f64> =
        points.iter().filter_map(|point| Some((surface.sample(point.xy())?.z - point.z).abs())).collect();
    let (found, count) = (misses.len(), points.len());
    assert!(found > 0 && found as f64 >= least_share * count as f64, "the surface covers {found} of {count} points");
    assert!(misses.iter().all(|miss| miss.is_finite()));
    misses.into_iter().fold(0.0, f64::max)
}

pub fn distance(a: Xy, b: Xy) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, allowed: f64) {
    assert!((found - expected).abs() <= allowed, "{found} is not within {allowed} of {expected}");
}

/// A mesh's figures, with vertices joined where their coordinates are equal.
#[derive(Debug, Default)]
pub struct Measures {
    /// Of the facets that face up.
    pub plan_area: f64,
    pub volume: f64,
    pub border_length: f64,
    pub repeated_edges: usize,
    pub not_facing_up: usize,
}

pub fn facets(mesh: &Mesh) -> Vec<[Point; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|n| mesh.vertices[n as usize])).collect()
}

pub fn stl_facets(bytes: &[u8]) -> Vec<[Point; 3]> {
    let mut cursor = std::io::Cursor::new(bytes);
    let reader = stl_io::create_stl_reader(&mut cursor).unwrap();
    reader.map(|facet| facet.unwrap().vertices.map(|vertex| Point::from(vertex.0.map(f64::from)))).collect()
}

pub fn measure(facets: &[[Point; 3]]) -> Measures {
    let (mut measures, mut edges) = (Measures::default(), HashMap::new());
    let key = |point: Point| <[f64; 3]>::from(point).map(|value| (value + 0.0).to_bits());
    for &[a, b, c] in facets {
        let area = ((b - a).x * (c - a).y - (b - a).y * (c - a).x) / 2.0;
        measures.plan_area += area.max(0.0);
        measures.volume += area * (a.z + b.z + c.z) / 3.0;
        measures.not_facing_up += usize::from(area <= 0.0);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let old = edges.insert([key(from), key(to)], distance(from.xy(), to.xy()) + (from.z - to.z).abs() * 1e-12);
            measures.repeated_edges += usize::from(old.is_some() || from == to);
        }
    }
    measures.border_length = edges.iter().filter(|([a, b], _)| !edges.contains_key(&[*b, *a])).map(|edge| edge.1).sum();
    measures
}

/// The largest vertical distance from the surface, at 15 places on each facet.
pub fn largest_error(facets: &[[Point; 3]], surface: &Surface) -> f64 {
    let places = |&[a, b, c]: &[Point; 3]| {
        (0..=4).flat_map(move |i| {
            (0..=4 - i).map(move |j| a + (b - a) * (f64::from(i) / 4.0) + (c - a) * (f64::from(j) / 4.0))
        })
    };
    let error = |point: Point| (surface.sample(point.xy()).expect("the mesh stays over the surface").z - point.z).abs();
    facets.iter().step_by(1 + facets.len() / 3000).flat_map(places).map(error).fold(0.0, f64::max)
}

/// The largest difference in height, and in slope, between neighbouring patches of the surface file. Slopes are
/// compared where no crease is listed. This evaluates the file with none of the library's code.
pub fn seams(surface: &Surface) -> (f64, f64) {
    let file: Value = serde_json::from_slice(&bytes(surface, Format::Json, &MeshOptions::default())).unwrap();
    let vertices: Vec<[f64; 2]> = serde_json::from_value(file["vertices"].clone()).unwrap();
    let creases: Vec<[usize; 2]> = serde_json::from_value(file["creases"].clone()).unwrap();
    let (mut seen, mut gap, mut kink) = (HashMap::new(), 0.0f64, 0.0f64);
    for patch in file["patches"].as_array().unwrap() {
        let corners: [usize; 3] = serde_json::from_value(patch["corners"].clone()).unwrap();
        let ordinates: Vec<f64> = serde_json::from_value(patch["ordinates"].clone()).unwrap();
        for m in 0..3 {
            let (a, b) = (corners[m], corners[(m + 1) % 3]);
            for step in 0..=4 {
                let mut weights = [0.0; 3];
                (weights[m], weights[(m + 1) % 3]) = (1.0 - f64::from(step) / 4.0, f64::from(step) / 4.0);
                let here = evaluate(&ordinates, corners.map(|n| vertices[n].into()), weights);
                seen.insert((a, b, step), here);
                if let Some(there) = seen.get(&(b, a, 4 - step)) {
                    gap = gap.max((here.0 - there.0).abs());
                    if !creases.contains(&[a, b]) && !creases.contains(&[b, a]) {
                        kink = kink.max(distance(here.1, there.1) / (1.0 + distance(here.1, Xy::default())));
                    }
                }
            }
        }
    }
    (gap, kink)
}

/// A quartic patch's height and gradient.
pub fn evaluate(ordinates: &[f64], [a, b, c]: [Xy; 3], [u, v, w]: [f64; 3]) -> (f64, Xy) {
    let mut rows: Vec<Vec<f64>> =
        (0..5).map(|r| (0..=r).map(|k| ordinates[r * (r + 1) / 2 + k] - ordinates[0]).collect()).collect();
    while rows.len() > 2 {
        rows = rows
            .windows(2)
            .map(|r| (0..r[0].len()).map(|k| u * r[0][k] + v * r[1][k] + w * r[1][k + 1]).collect())
            .collect();
    }
    let (p, q, along_p, along_q) = (b - a, c - a, rows[1][0] - rows[0][0], rows[1][1] - rows[0][0]);
    let gradient =
        Xy::new(along_p * q.y - along_q * p.y, along_q * p.x - along_p * q.x) * (4.0 / (p.x * q.y - p.y * q.x));
    (ordinates[0] + u * rows[0][0] + v * rows[1][0] + w * rows[1][1], gradient)
}

/// A scratch folder in which to run the binary.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn points(&self, name: &str, points: &[Point]) -> &Self {
        self.write(
            name,
            points.iter().fold("x,y,z\n".to_owned(), |text, p| text + &format!("{},{},{}\n", p.x, p.y, p.z)),
        )
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> =
            self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[cfg(feature = "cli")]
    pub fn command(&self, arguments: &str) -> assert_cmd::Command {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_scatterloft"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Standard output, of a run that must succeed.
    #[cfg(feature = "cli")]
    #[track_caller]
    pub fn run(&self, arguments: &str) -> Vec<u8> {
        self.command(arguments).assert().success().get_output().stdout.clone()
    }

    #[cfg(feature = "cli")]
    #[track_caller]
    pub fn report(&self, arguments: &str) -> Value {
        serde_json::from_slice(&self.run(&format!("{arguments} --report -"))).unwrap()
    }

    /// The run must end with this exit code, say all of these words, and leave no new file.
    #[cfg(feature = "cli")]
    #[track_caller]
    pub fn refuse(&self, arguments: &str, code: i32, words: &[&str]) {
        let before = self.names();
        let said = String::from_utf8(self.command(arguments).assert().code(code).get_output().stderr.clone()).unwrap();
        assert!(words.iter().all(|word| said.contains(word)), "{arguments}: {words:?} not in {said}");
        assert_eq!(self.names(), before);
    }
}
