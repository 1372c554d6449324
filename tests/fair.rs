//! The fair surface, and the choice between it and an edge-convex one.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Error, Fair, Format, Lines, MeshOptions, Network, Point, Points, Shape, Source, Surface, Xy};

/// Noisy cross-sections of a bank, to the millimetre, 100 m square.
fn sections(seed: u64, noise: f64) -> Vec<Point> {
    let mut random = Random::new(seed);
    let mut shot = |n: u32| {
        let (x, y) = (f64::from(n / 40) * 20.0 + random.next(), f64::from(n % 40) * 2.5 + random.next());
        let point = Point::new(x, y, bank(x, y) + noise * (2.0 * random.next() - 1.0));
        Point::from(<[f64; 3]>::from(point).map(|value| (1e3 * value).round() / 1e3))
    };
    (0..240).map(&mut shot).collect()
}

fn bank(x: f64, y: f64) -> f64 {
    0.02 * x + 2.0 * ((y - 50.0 - 0.1 * x) / 8.0).tanh()
}

fn added(surface: &Surface) -> usize {
    surface.summary().network.unwrap().added
}

fn heights(surface: &Surface, size: f64) -> (f64, f64) {
    let found: Vec<_> = grid(151, size, plane).into_iter().filter_map(|place| surface.sample(place.xy())).collect();
    assert!(found.len() > 151 * 151 / 2, "{} samples", found.len());
    found
        .into_iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), sample| (low.min(sample.z), high.max(sample.z)))
}

#[test]
fn cross_sections_give_truer_slopes_than_without_fairing() {
    let slope_error = |fair| {
        let surface = surface_with(&sections(1, 0.1), |options| options.fair = fair);
        let error = |p: Point| {
            let truth = Xy::new(bank(p.x + 1e-4, p.y) - p.z, bank(p.x, p.y + 1e-4) - p.z) * 1e4;
            surface.sample(p.xy()).map(|sample| distance(sample.slope, truth).powi(2))
        };
        let errors: Vec<f64> = grid(60, 100.0, bank).into_iter().filter_map(error).collect();
        assert!(errors.len() > 2500, "{} samples", errors.len());
        errors.iter().sum::<f64>().sqrt()
    };
    assert!(slope_error(Fair::Auto) < 0.6 * slope_error(Fair::Off));
}

#[test]
fn a_grid_and_a_plane_gain_no_vertices() {
    for points in [grid(12, 1.0, waves), scatter(1, 200, plane)] {
        assert_eq!(added(&surface_with(&points, |_| {})), 0);
    }
}

#[test]
fn level_ground_beside_a_wall_stays_level() {
    let wall = |x: f64, _| f64::from(x > 5.2);
    let (low, high) = heights(&surface_with(&grid(21, 10.0, wall), |_| {}), 10.0);
    assert!(low > -0.05 && high < 1.05, "{low} {high}");
}

#[test]
fn a_dense_cloud_is_faired_in_its_gap_alone() {
    let mut random = Random::new(4);
    let noisy =
        |p: Point| Point::new(150.0 * p.x, 150.0 * p.y, plane(150.0 * p.x, 150.0 * p.y) + 0.1 * (1e6 * p.x).sin());
    let mut points: Vec<Point> = random.points(24_000, plane).into_iter().map(noisy).collect();
    points.retain(|point| distance(point.xy(), Xy::new(75.0, 75.0)) > 25.0);
    let [fair, plain] = [Fair::Auto, Fair::Off].map(|fair| surface_with(&points, |options| options.fair = fair));
    assert!((1..1000).contains(&added(&fair)));
    for place in moved(&grid(9, 20.0, plane), Point::new(65.0, 65.0, 0.0)) {
        assert!(distance(fair.sample(place.xy()).unwrap().slope, Xy::new(0.1, 0.2)) < 0.015);
    }
    assert_eq!(fair.sample([28.0, 30.0]).unwrap(), plain.sample([28.0, 30.0]).unwrap());
}

#[test]
fn two_breaklines_close_together_cost_few_vertices() {
    let line = |y: f64, z: f64| [[0.0, y, z], [100.0, y, z]];
    let kerb = Lines::new("kerb", [line(50.0, 0.0), line(50.002, 0.15)]).unwrap();
    let points: Vec<_> = scatter(3, 200, |_, y| 0.15 * f64::from(y > 0.5) + (y - 0.8).max(0.0).powi(2))
        .iter()
        .map(|p| Point::new(100.0 * p.x, 100.0 * p.y, p.z))
        .collect();
    let surface = surface_with(&points, |options| options.breaklines = vec![kerb]);
    assert!((1..500).contains(&added(&surface)), "{}", added(&surface));
    for (y, z) in [(49.9, 0.0), (50.001, 0.075), (50.1, 0.15)] {
        assert_near(surface.sample([37.0, y]).unwrap().z, z, 1e-4);
    }
}

#[test]
fn a_budget_that_the_points_fit_is_met_with_fewer_added_vertices() {
    let outline = Lines::new("edge", [[[5.0, 5.0, 0.0], [95.0, 9.0, 0.0], [50.0, 95.0, 0.0]]]).unwrap();
    let made = |fair| {
        surface_with(&sections(2, 0.1), |options| options.fair = fair)
            .trimmed(std::slice::from_ref(&outline), &[])
            .unwrap()
    };
    let (fair, plain) = (made(Fair::Auto), made(Fair::Off));
    let solid = mesh_options(|options| (options.solid, options.tolerance) = (Some(scatterloft::Base::Auto), Some(1e3)));
    let least = plain.tessellate(&solid).unwrap().triangles.len() as u64;
    for (tolerance, most) in [(None, least), (Some(1e3), least), (None, least + 60)] {
        let mut options = solid.clone();
        (options.tolerance, options.max_triangles) = (tolerance, Some(most));
        let leaner = fair.within_budget(&options).unwrap().unwrap();
        assert!(added(&leaner) < added(&fair) && leaner.warnings()[0].to_string().contains("--max-triangles"));
        assert!(fair.tessellate(&options).unwrap().triangles.len() as u64 <= most);
        assert!(stl_facets(&bytes(&fair, Format::Stl, &options)).len() as u64 <= most);
    }
    assert!(fair.within_budget(&mesh_options(|options| options.max_triangles = Some(9000))).unwrap().is_none());
}

#[test]
fn a_concave_kerb_raises_no_hill_unless_it_is_asked_for() {
    let kerb = [
        [0.0, 0.0, 10.0],
        [40.0, 0.0, 10.0],
        [0.0, 0.3, 10.5],
        [40.0, 0.3, 10.5],
        [0.0, 40.0, 10.4],
        [40.0, 40.0, 10.4],
    ];
    let kerb = kerb.map(Point::from);
    let auto = surface_with(&kerb, |_| {});
    assert!(heights(&auto, 40.0).1 < 10.6 && auto.warnings()[0].to_string().contains("the free one is used"));
    assert_eq!(auto.summary().convexity, Some(scatterloft::Convexity::Concave));
    let network = Network::solve(&Points::new(kerb).unwrap(), &Default::default()).unwrap();
    assert_eq!((network.summary().shape, network.warnings().len()), (Shape::Free, 1));

    let insisted = surface_with(&kerb, |options| options.network.shape = Shape::Concave);
    assert!(heights(&insisted, 40.0).1 > 15.0 && insisted.warnings()[0].to_string().contains("--shape free"));
}

#[test]
fn fair_all_is_refused_where_it_cannot_act() {
    let mut options = scatterloft::SurfaceOptions::default();
    (options.fair, options.network.guard) = (Fair::All, false);
    let refused = Surface::interpolate(&Points::new(sections(1, 0.0)).unwrap(), &options);
    assert!(matches!(refused, Err(Error::Options(text)) if text.contains("--no-guard")));
}

#[test]
fn a_surface_file_gives_the_same_default_tolerance() {
    let surface = surface_with(&sections(5, 0.3), |_| {});
    let file = std::io::Cursor::new(bytes(&surface, Format::Json, &MeshOptions::default()));
    let tolerance = |surface: &Surface| surface.tessellate(&MeshOptions::default()).unwrap().tolerance;
    assert_eq!(tolerance(&Surface::read(Source::stream("file", file)).unwrap()), tolerance(&surface));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn it_is_c1_through_every_point_and_within_its_limits(seed: u64, noise in 0.05..0.5f64) {
        let points = sections(seed, noise);
        let surface = surface_with(&points, |_| {});
        // A sliver beside a kept edge stays under the guard, which creases a few in about one such site of fifty.
        prop_assert!(added(&surface) > 0 && 200 * surface.summary().creased <= surface.triangles().count());
        prop_assert!(points.iter().all(|point| (surface.sample(point.xy()).unwrap().z - point.z).abs() < 1e-9));
        let (gap, kink) = seams(&surface);
        prop_assert!(gap < 1e-9 && kink < 1e-6, "{gap} {kink}");
        let (data, (low, high)) = (Points::new(points).unwrap().summary().bounds, heights(&surface, 101.0));
        let beyond = |low: f64, high: f64| (data.min.z - low).max(high - data.max.z) / data.height_range();
        prop_assert!(beyond(surface.bounds().min.z, surface.bounds().max.z) < 0.05 + 1e-12 && beyond(low, high) < 0.08);
    }

    #[test]
    fn it_is_the_same_in_map_coordinates(seed: u64, noise in 0.0..0.5f64) {
        let points = sections(seed, noise);
        let (here, there) = (surface_with(&points, |_| {}), surface_with(&moved(&points, UTM), |_| {}));
        let mut differences = Vec::new();
        for place in moved(&grid(20, 90.0, plane), Point::new(5.0, 5.0, 0.0)) {
            let (a, b) = (here.sample(place.xy()).unwrap(), there.sample((place + UTM).xy()).unwrap());
            differences.push((a.z - b.z).abs());
        }
        // Rounding may decide a near tie, such as whether to keep an edge. That shows mostly there, within the noise.
        differences.sort_by(f64::total_cmp);
        prop_assert!(differences[200] < 5e-3 && differences[399] < 0.01 + noise / 2.0, "{differences:?}");
    }

    #[test]
    fn a_plane_is_reproduced_beside_a_fold_whatever_lies_beyond(seed: u64) {
        let ditch = |x: f64, y: f64| (x - 0.5).abs() + 0.1 * y + (x - 0.5).max(0.0) * waves(x, y);
        let fold = Lines::new("fold", [[[0.5, 0.0, 0.0], [0.5, 1.0, 0.1]]]).unwrap();
        let surface = surface_with(&scatter(seed, 100, ditch), |options| options.breaklines = vec![fold]);
        prop_assert!(added(&surface) > 0);
        let on_the_plane: Vec<Point> = Random::new(!seed).points(200, ditch).into_iter().filter(|point| point.x < 0.5).collect();
prop_assert!(largest_miss(&surface, &on_the_plane, 0.5) < 1e-6);
    }

    #[test]
    fn sharp_corners_and_close_pairs_end_within_the_budget(seed: u64, width in -5.0..0.0f64, gap in -8.5..-2.0f64) {
        let mut random = Random::new(seed);
        let wedge = random.points(30, waves).into_iter().map(|p| Point::new(p.x, p.x * p.y * 10f64.powf(width), p.z));
        let twin = |p: Point| [p, p + Point::new(10f64.powf(gap), 0.0, 0.01)];
        let points: Vec<Point> = wedge.flat_map(twin).chain([Point::default()]).collect();
        let surface = surface_with(&points, |options| options.network.shape = Shape::Free);
        prop_assert!(added(&surface) <= 2000 + 10 * points.len() && surface.warnings().is_empty());
        prop_assert!(seams(&surface).0 < 1e-6);
        let data = Points::new(points).unwrap().summary().bounds;
        let mesh = surface.tessellate(&mesh_options(|options| options.tolerance = Some(0.01))).unwrap();
        let slack = 0.3 * data.height_range();
        prop_assert!(mesh.vertices.iter().all(|v| (data.min.z - slack..data.max.z + slack).contains(&v.z)));
    }
}
