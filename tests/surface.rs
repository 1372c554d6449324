//! The interpolating surface and its mesh, through the library.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Error, Fair, Format, MeshOptions, Point, Shape, Source, Split, Surface, SurfaceOptions, Xy};

fn papers_method(options: &mut SurfaceOptions) {
    (options.network.shape, options.network.guard) = (Shape::Free, false);
}

#[test]
fn norms_of_the_papers_examples() {
    let norms = [
        ("hexagonal-pyramid", 53.665631460),
        ("triangular-pyramid", 4.721190950),
        ("seven-points", 12.516522792),
        ("bowl-25", 43.733587630),
    ];
    for (name, norm) in norms {
        assert_near(surface_with(example(name).as_slice(), papers_method).summary().network.unwrap().norm, norm, 1e-8);
    }
}

#[test]
fn the_hexagonal_pyramid_has_its_closed_form() {
    let surface = surface_with(example("hexagonal-pyramid").as_slice(), papers_method);
    for t in [0.1, 0.5, 0.8] {
        assert_near(surface.sample([t, 0.0]).unwrap().z, -8.0 * t * t * t + 18.0 * t * t - 10.0, 1e-8);
        assert_near(surface.sample([1.0 - t / 2.0, t * 0.75f64.sqrt()]).unwrap().z, 6.0 * t * t - 6.0 * t, 1e-8);
    }
}

#[test]
fn only_even_vertices_force_a_split() {
    for (name, patches) in [("triangular-pyramid", 3), ("hexagonal-pyramid", 18)] {
        let surface = surface_with(example(name).as_slice(), |options| {
            papers_method(options);
            options.split = Split::Even;
        });
        assert_eq!(surface.summary().patches, patches);
    }
}

#[test]
fn the_guard_keeps_a_kerb_from_raising_a_hill() {
    let points = [grid(11, 10.0, |_, _| 0.0), vec![Point::new(5.001, 5.0, 0.05)]].concat();
    let highest = |guard| {
        let surface = surface_with(&points, |options| options.network.guard = guard);
        let heights = grid(201, 10.0, plane).into_iter().map(|place| surface.sample(place.xy()).unwrap().z.abs());
        heights.fold(0.0, f64::max)
    };
    assert!(highest(true) < 0.065 && highest(false) > 2.0);
}

#[test]
fn the_guard_costs_smooth_data_little_accuracy() {
    let hill = |x: f64, y: f64| (-9.0 * ((x - 0.2).powi(2) + (y - 0.2).powi(2))).exp() + waves(x, y) / 4.0;
    let cost = |seed: u64| {
        let places = Random::new(!seed).points(2000, hill);
        let places = places.iter().filter(|p| (p.x - 0.5).abs().max((p.y - 0.5).abs()) < 0.48);
        let [guarded, bare] = [true, false].map(|guard| {
            let surface = surface_with(&scatter(seed, 1000, hill), |options| options.network.guard = guard);
            places.clone().map(|p| (surface.sample(p.xy()).unwrap().z - p.z).powi(2)).sum::<f64>().sqrt()
        });
        guarded / bare
    };
    let mean = (0..20).map(cost).sum::<f64>() / 20.0;
    assert!(mean <= 1.04, "{mean}");
}

#[test]
fn a_flat_surface_is_its_triangles() {
    let surface = surface_with(&scatter(1, 50, waves), |options| options.flat = true);
    let mesh = surface.tessellate(&mesh_options(|options| options.tolerance = Some(1e-9))).unwrap();
    assert_eq!((mesh.vertices.len(), mesh.triangles.len(), surface.summary().smooth_share), (50, 94, 0.0));
}

#[test]
fn a_heavy_triangle_is_meshed_in_parts_without_cracks() {
    let surface = surface_with(example("triangular-pyramid").as_slice(), papers_method);
    let mesh = surface.tessellate(&mesh_options(|options| options.tolerance = Some(4e-6))).unwrap();
    let measures = measure(&facets(&mesh));
    assert_near(measures.border_length, 3.0, 1e-8);
    assert!(measures.repeated_edges + measures.not_facing_up == 0 && largest_error(&facets(&mesh), &surface) <= 4e-6);
    let places: std::collections::HashSet<_> = mesh.vertices.iter().map(|v| (v.x.to_bits(), v.y.to_bits())).collect();
    assert_eq!(places.len(), mesh.vertices.len());
}

#[test]
fn a_budget_is_nearly_filled_and_never_passed() {
    let surface = surface_with(&scatter(2, 60, waves), papers_method);
    for most in [114, 500, 7000, 55_000] {
        let count =
            surface.tessellate(&mesh_options(|options| options.max_triangles = Some(most))).unwrap().triangles.len()
                as u64;
        assert!(count <= most && count >= most * 9 / 10, "{count} of {most}");
    }
    for (tolerance, most) in [(None, Some(113)), (Some(1e-13), None), (Some(1e-3), Some(500))] {
        let options = mesh_options(|options| (options.tolerance, options.max_triangles) = (tolerance, most));
        assert!(matches!(surface.tessellate(&options), Err(Error::Unattainable(_))));
    }
}

#[test]
fn a_version_1_surface_file_opens_whole() {
    let file = include_bytes!("files/surface-v1.json");
    let surface = Surface::read(Source::stream("old", &file[..])).unwrap();
    assert_near(surface.sample([0.5, 0.0]).unwrap().z, -6.5, 1e-8);
    let value = |bytes: &[u8]| serde_json::from_slice::<serde_json::Value>(bytes).unwrap();
    assert_eq!(value(&bytes(&surface, Format::Json, &MeshOptions::default())), value(file));
}

#[test]
fn a_damaged_surface_file_is_refused() {
    let file = include_str!("files/surface-v1.json");
    let cases = [
        (file[..900].to_owned(), "not a whole surface file"),
        (file.replace("\"version\": 1", "\"version\": 2"), "update scatterloft"),
        (file.replacen("\"corners\":[", "\"corners\":[9", 1), "does not exist"),
        (file.replacen("-10.0,", "-11.0,", 1), "gap"),
    ];
    for (text, words) in cases {
        let error = Surface::read(Source::stream("bad.json", std::io::Cursor::new(text))).unwrap_err().to_string();
        assert!(error.starts_with("bad.json") && error.contains(words), "{error}");
    }
}

fn offsets() -> impl Strategy<Value = Point> {
    prop_oneof![Just(Point::default()), Just(UTM)]
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn it_passes_through_the_points_and_is_c1(seed: u64, guard: bool, offset in offsets(), split in 0..3usize) {
        let points = moved(&scatter(seed, 80, waves), offset);
        let surface = surface_with(&points, |options| {
            (options.network.guard, options.split) = (guard, [Split::Auto, Split::Even, Split::All][split]);
        });
        prop_assert!(points.iter().all(|point| (surface.sample(point.xy()).unwrap().z - point.z).abs() < 1e-9));
        let (gap, kink) = seams(&surface);
        prop_assert!(gap < 1e-9 && kink < 1e-5, "{gap} {kink}");
        prop_assert!(guard || surface.summary().creased == 0);
    }

    #[test]
    fn no_guarded_edge_passes_the_heights_by_more_than_a_quarter(seed: u64) {
        // A steep, smooth patch whose tangents run far out along the edges to three distant points.
        let far = [[-40.0, -30.0], [50.0, -20.0], [0.0, 60.0]].map(|[x, y]| Point::new(x, y, 0.5));
        let points = [scatter(seed, 200, |x, y| (x * x + y * y) / 2.0), far.to_vec()].concat();
        let surface = surface_with(&points, |options| options.fair = Fair::Off);
        let along = |(from, to): (Point, Point)| (1..20).map(move |n| from + (to - from) * (f64::from(n) / 20.0));
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]].map(|[x, y]| Point::new(x, y, 0.0));
        for place in corners.into_iter().zip(far).flat_map(along) {
            prop_assert!((-0.25..=1.25).contains(&surface.sample(place.xy()).unwrap().z));
        }
    }

    #[test]
    fn planes_are_reproduced(seed: u64, offset in offsets()) {
        let surface = surface_with(&moved(&scatter(seed, 60, plane), offset), |_| {});
        prop_assert!(largest_miss(&surface, &moved(&Random::new(!seed).points(50, plane), offset), 0.4) < 1e-7);
        prop_assert!(surface.tessellate(&MeshOptions::default()).unwrap().vertices.len() == 60);
    }

    #[test]
    fn moving_turning_and_scaling_change_nothing(seed: u64, angle in 0.0..6.3f64, scale in 1.0..1e3f64, offset in offsets(), is_fair: bool) {
        // The fair solve stops at an accuracy of its own, and the order in which it adds vertices follows the axes.
        let (fair, accuracy, angle) = if is_fair { (Fair::Auto, 1e-3, 0.0) } else { (Fair::Off, 1e-5, angle) };
        let (sin, cos) = angle.sin_cos();
        let map = |p: Point| Point::new(cos * p.x - sin * p.y, sin * p.x + cos * p.y, 3.0 * p.z + 7.0) * scale + offset;
        let points = scatter(seed, 60, waves);
        let build = |points: &[Point]| surface_with(points, |options| options.fair = fair);
        let (here, there) = (build(&points), build(&points.iter().map(|&p| map(p)).collect::<Vec<_>>()));
        let moved_sample = |Point { x, y, .. }| Some(map(Point::new(x, y, here.sample(Xy::new(x, y))?.z)));
        let expected: Vec<Point> = Random::new(!seed).points(50, waves).into_iter().filter_map(moved_sample).collect();
        prop_assert!(expected.len() >= 20);
        prop_assert!(largest_miss(&there, &expected, 1.0) < accuracy * scale);
    }

    #[test]
    fn the_mesh_keeps_its_tolerance_and_has_no_cracks(seed: u64, noise in 0.0..0.3f64, exponent in 1.0..3.0f64, offset in offsets()) {
        let rough = |x: f64, y: f64| waves(x, y) + noise * (1e4 * x).sin();
        let surface = surface_with(&moved(&scatter(seed, 40, rough), offset), papers_method);
        let tolerance = 0.1f64.powf(exponent);
        let mesh = surface.tessellate(&mesh_options(|options| options.tolerance = Some(tolerance))).unwrap();
        let measures = measure(&facets(&mesh));
        prop_assert!(largest_error(&facets(&mesh), &surface) <= tolerance + 1e-5);
        prop_assert!((measures.border_length - 4.0).abs() < 1e-6 && (measures.plan_area - 1.0).abs() < 1e-6, "{measures:?}");
        prop_assert_eq!(measures.repeated_edges + measures.not_facing_up, 0);
    }
}
