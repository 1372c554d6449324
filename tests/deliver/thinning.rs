//! Thinning: the error holds at every point, and few points stay.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{
    Base, Cause, Fair, Lines, MeshOptions, Point, Points, Shape, Surface, SurfaceOptions, TriangulationKind,
};

/// Checks the promise at every point that `whole` covers, and gives the count that was kept.
fn kept_within(thinned: &Surface, whole: &Surface, points: &[Point], limit: f64) -> usize {
    let thinning = thinned.summary().thinning.unwrap();
    let covered = points.iter().filter(|point| whole.sample(point.xy()).is_some());
    assert!(covered.clone().count() > points.len() / 4);
    let worst = covered.map(|point| (thinned.sample(point.xy()).unwrap().z - point.z).abs()).fold(0.0, f64::max);
    assert!(worst <= thinning.error + 1e-7 && thinning.error <= limit, "{worst}, {thinning:?}");
    assert_near(thinned.plan_area(), whole.plan_area(), 1e-6);
    thinning.kept
}

fn kept(points: &[Point], limit: f64, change: impl Fn(&mut SurfaceOptions)) -> usize {
    let whole = surface_with(points, |options| {
        change(options);
        options.fair = Fair::Off;
    });
    let thinned = surface_with(points, |options| {
        change(options);
        options.thin = Some(limit);
    });
    kept_within(&thinned, &whole, points, limit)
}

fn hills(x: f64, y: f64) -> f64 {
    (5.0 * x).sin() * (4.0 * y).cos()
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn the_error_holds_beside_gaps_and_lines(seed in 0..1000u64, limit in 0.003..0.3, flat: bool, has_gaps: bool) {
        let points = moved(&scatter(seed, 300, |x, y| hills(x, y) + 0.01 * (1e4 * x).sin()), UTM);
        let bare = |x, y| Point::new(x, y, f64::NAN) + UTM;
        let lines = [vec![bare(0.1, 0.2), bare(0.8, 0.7), bare(0.9, 0.3)], vec![bare(0.2, 0.8), bare(0.6, 0.1)]];
        let lines = Lines::new("lines", lines).unwrap();
        kept(&points, limit, |options| {
            (options.flat, options.max_gap) = (flat, has_gaps.then_some(0.11));
            options.breaklines.extend((seed % 2 == 0).then(|| lines.clone()));
        });
    }
}

#[test]
fn a_plane_keeps_its_corners_and_a_roof_its_ridge() {
    for flat in [false, true] {
        assert_eq!(kept(&moved(&grid(12, 11.0, plane), UTM), 1e-3, |options| options.flat = flat), 4);
        let ridge = Lines::new("ridge", [[[5.0, 0.0, 0.0], [5.0, 11.0, 0.0]]]).unwrap();
        let roof = grid(12, 11.0, |x, _| -(x - 5.0).abs());
        assert_eq!(kept(&roof, 1e-3, |options| (options.flat, options.breaklines) = (flat, vec![ridge.clone()])), 6);
    }
}

#[test]
fn smooth_ground_takes_far_fewer_points_than_flat_triangles_do() {
    let points = grid(40, 1.0, hills);
    let [smooth, flat] = [false, true].map(|flat| kept(&points, 0.005, |options| options.flat = flat));
    assert!(2 * smooth < flat && 2 * flat < points.len(), "{smooth}, {flat}");
    assert!(kept(&grid(15, 1.0, hills), 0.05, |options| options.fair = Fair::All) < 100);
}

#[test]
fn a_bowl_stays_convex() {
    let points = grid(13, 2.0, |x, y| (x - 1.0).powi(2) + (y - 0.9).powi(2));
    let thinned = surface_with(&points, |options| options.thin = Some(0.02));
    assert!(kept_within(&thinned, &surface_with(&points, |_| {}), &points, 0.02) < 60);
    let summary = thinned.summary();
    assert_eq!(summary.network.unwrap().shape, Shape::Convex);
    assert_eq!(summary.triangulation.unwrap().kind, TriangulationKind::Convex);
}

#[test]
fn a_budget_is_spent_on_what_the_boundary_keeps() {
    let rows = grid(30, 1.0, hills);
    let points = Points::new(rows.clone()).unwrap();
    let half = [Lines::new("half", [[[0.1, 0.1, 0.0], [0.9, 0.1, 0.0], [0.9, 0.9, 0.0]]]).unwrap()];
    let options = SurfaceOptions::default().with_flat(true);
    let mesh = MeshOptions::default().with_max_triangles(200).with_solid(Base::Auto);
    let surface = Surface::thinned_to_fit(&points, &options, &half, &[], &mesh).unwrap();
    assert!((170..=200).contains(&surface.tessellate(&mesh).unwrap().triangles.len()));
    kept_within(&surface, &surface, &rows, surface.summary().thinning.unwrap().limit);
    let refusal = Surface::thinned_to_fit(&points, &options, &[], &[], &mesh.with_max_triangles(5)).unwrap_err();
    assert!(matches!(refusal.why(), Cause::TooManyTriangles { needed: Some(12), limit: 5, .. }), "{refusal}");
}

#[cfg(feature = "cli")]
#[test]
fn the_distance_is_the_default_tolerance() {
    let folder = Folder::new();
    folder.points("in.csv", &grid(15, 1.0, hills));
    let report = folder.run("convert in.csv --thin 0.04 -o a.obj --report -");
    let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
    assert_eq!(report["outputs"][0]["tolerance"], 0.04);
    assert!(report["thinning"]["kept"].as_u64().unwrap() < 100);
}
