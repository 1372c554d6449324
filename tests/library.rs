//! What only a program sees: the view of a surface, the stream of facets, and the causes of errors and warnings.

use crate::common::*;
use scatterloft::*;

fn hill() -> Surface {
    surface_with(&scatter(1, 40, waves), |_| {})
}

fn fitted_bowl() -> Surface {
    let points = Points::new(grid(9, 1.0, |x, y| x * x + y * y)).unwrap();
    Fit::solve(&points, &FitOptions::default().with_spans([2, 1])).unwrap().surface().unwrap()
}

fn read(text: &'static str) -> Result<Points> {
    Points::read([Source::stream("--flat.csv", text.as_bytes())], &ReadOptions::default())
}

#[test]
fn the_patches_are_the_surface_and_their_means_its_volume() {
    for surface in [hill(), fitted_bowl()] {
        let mut volume = 0.0;
        for patch in surface.patches() {
            let [a, b, c] = patch.corners;
            let place = a * 0.2 + b * 0.3 + c * 0.5;
            assert_near(patch.height_at(place), surface.sample(place).unwrap().z, 1e-9);
            assert_eq!(2 * patch.ordinates.len(), (patch.degree + 1) * (patch.degree + 2));
            let area = ((b - a).x * (c - a).y - (b - a).y * (c - a).x) / 2.0;
            volume += area * patch.ordinates.iter().sum::<f64>() / patch.ordinates.len() as f64;
        }
        assert_near(surface.net_volume(-1.0), volume + 1.0, 1e-12);
    }
    assert_near(fitted_bowl().net_volume(0.0), 2.0 / 3.0, 1e-9);
}

#[test]
fn the_area_of_a_paraboloid_is_its_integral() {
    // The integral of √(1 + 4x² + 4y²) over the unit square.
    assert_near(fitted_bowl().area(), 1.861_564_18, 2e-6);
}

#[test]
fn the_border_lists_holes_and_the_creases_follow_breaklines() {
    let pond = Lines::new("pond", [[[2.0, 2.0, 0.0], [4.0, 2.0, 0.0], [4.0, 4.0, 0.0]]]).unwrap();
    let ridge = Lines::new("ridge", [[[0.0, 7.0, 103.0], [10.0, 7.0, 103.0]]]).unwrap();
    let surface = surface_with(&grid(3, 10.0, plane), |options| options.breaklines = vec![ridge]);
    let surface = surface.trimmed(&[], &[pond]).unwrap();
    let at = |v: usize| surface.vertices()[v];
    let signed_area = |ring: &Vec<usize>| -> f64 {
        let sides = ring.iter().zip(ring.iter().cycle().skip(1));
        sides.map(|(&a, &b)| (at(a).x * at(b).y - at(a).y * at(b).x) / 2.0).sum()
    };
    let [rings] = &surface.border()[..] else { panic!("it is in one piece") };
    assert_near(signed_area(&rings[0]), 100.0, 1e-9);
    assert_near(signed_area(&rings[1]), -2.0, 1e-9);
    assert_near(surface.triangles().map(|corners| signed_area(&corners.to_vec())).sum(), 98.0, 1e-9);
    let on_ridge = surface.creases().filter(|ends| ends.iter().all(|&v| at(v).y == 7.0));
    assert_near(on_ridge.map(|[a, b]| (at(a).x - at(b).x).abs()).sum(), 10.0, 1e-9);
}

#[derive(Default)]
struct Collected {
    vertices: Vec<Point>,
    facets: Vec<[u32; 3]>,
    is_full: bool,
}

impl FacetSink for Collected {
    fn take(&mut self, vertices: &[Point], facets: &[[u32; 3]]) -> std::io::Result<()> {
        self.vertices.extend(vertices);
        self.facets.extend(facets);
        assert!(facets.as_flattened().iter().all(|&v| (v as usize) < self.vertices.len()));
        if self.is_full { Err(std::io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }
}

#[test]
fn a_sink_gets_the_same_mesh_from_a_clone_on_another_thread() {
    let (surface, mut sink) = (hill(), Collected::default());
    let options = MeshOptions::default().with_max_triangles(5000).with_solid(Base::Auto).with_scale(2.0);
    let (mesh, clone) = (surface.tessellate(&options).unwrap(), surface.clone());
    let tolerance = std::thread::scope(|scope| scope.spawn(|| clone.stream_facets(&options, &mut sink)).join());
    assert_eq!(
        (tolerance.unwrap().unwrap(), sink.vertices, sink.facets),
        (mesh.tolerance, mesh.vertices, mesh.triangles)
    );
    let error = surface.stream_facets(&options, &mut Collected { is_full: true, ..Collected::default() }).unwrap_err();
    assert!(matches!(error.why(), Cause::Unwritable { kind: std::io::ErrorKind::StorageFull, .. }));
}

#[test]
fn a_refusal_carries_its_values_and_its_settings() {
    let fine = MeshOptions::default().with_tolerance(1e-3);
    let count = hill().tessellate(&fine).unwrap().triangles.len() as f64;
    let error = hill().tessellate(&fine.with_max_triangles(1000)).unwrap_err();
    let Cause::TooManyTriangles { needed: Some(needed), limit: 1000, .. } = error.why() else { panic!("{error}") };
    assert_near(needed as f64 / count, 1.0, 0.3);
    assert!(matches!(error, Error::Unattainable(_)));
    assert_eq!(error.settings(), [Setting::Tolerance, Setting::MaxTriangles, Setting::Thin]);

    let ramp = surface_with(&grid(3, 10.0, plane), |_| {});
    let error = ramp.tessellate(&MeshOptions::default().with_solid(Base::At(101.0))).unwrap_err();
    assert!(matches!(error.why(), Cause::BaseTooHigh { lowest: 100.0, .. }), "{error}");
}

#[test]
fn another_front_end_words_the_settings_and_leaves_the_file_s_name() {
    let keyword = |mention: Mention| format!("`{}`", mention.setting.name());
    let error = read("x,y,a,b\n0,0,1,2\n1,0,1,2\n0,1,1,2\n").unwrap_err();
    let Cause::AmbiguousColumns { choices, .. } = error.why() else { panic!("{error}") };
    assert!(choices.contains(&"z=3".into()) && choices.contains(&"z=4".into()));
    assert_eq!(error.worded(keyword), error.to_string().replace("--columns z=COLUMN", "`columns`"));

    let points = read("0,0,1\n0,0,2\n1,0,1\n0,1,1\n").unwrap();
    let warning = &points.warnings()[0];
    assert_eq!(warning.settings(), [Setting::Duplicates]);
    assert_eq!(warning.to_string().matches("--flat.csv").count(), 1, "{warning}");
}
