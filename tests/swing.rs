//! Fits where points are few: they stay near the ground between the points, or are refused.

use crate::common::*;
use scatterloft::{Cause, Fit, FitOptions, Point, Points, Surface};

/// A synthetic survey: four lines of shots across a bank, and some spot heights.
fn survey() -> Vec<Point> {
    let fraction = |n: u32, step: f64| (f64::from(n) * step).fract();
    let on_lines = (0..120).map(|n| (f64::from(n % 4) / 3.0 + 0.02 * fraction(n, 0.7549), fraction(n, 0.618_034)));
    let spots = (1..=30).map(|n| (fraction(n, 0.7549), fraction(n, 0.5698)));
    let height = |x: f64, y: f64| x + (40.0 * (y - 0.4 - 0.2 * x)).tanh() + 0.05 * (1e3 * x + 3e3 * y).sin();
    on_lines.chain(spots).map(|(x, y)| Point::new(x, y, height(x, y))).collect()
}

fn fit(points: &[Point], options: FitOptions) -> Fit {
    Fit::solve(&Points::new(points.iter().copied()).unwrap(), &options).unwrap()
}

/// The largest distance from the surface through the points, as a share of their height range.
fn departure(fitted: &Surface, points: &[Point]) -> f64 {
    let through = surface_with(points, |_| {});
    let places = Random::new(1).points(3000, |_, _| 0.0);
    let between: Vec<Point> =
        places.iter().filter_map(|at| Some(Point::new(at.x, at.y, through.sample(at.xy())?.z))).collect();
    assert!(between.len() > 2500);
    largest_miss(fitted, &between, 0.99) / (through.bounds().max.z - through.bounds().min.z)
}

#[test]
fn a_fit_to_an_error_keeps_it_and_stays_near_the_ground() {
    let points = survey();
    let fitted = fit(&points, FitOptions::default().with_max_error(0.02));
    let surface = fitted.surface().unwrap();
    assert!(largest_miss(&surface, &points, 1.0) <= 0.02);
    assert!(departure(&surface, &points) < 0.27);
    assert!(fitted.warnings().is_empty());
}

#[test]
fn too_many_spans_are_anchored_with_a_warning() {
    let points = survey();
    let fitted = fit(&points, FitOptions::default().with_spans([12, 12]));
    assert!(departure(&fitted.surface().unwrap(), &points) < 0.35);
    let [warning] = fitted.warnings() else { panic!("{:?}", fitted.warnings()) };
    assert!(matches!(warning.why(), Cause::Straying) && warning.to_string().contains("held near"));
}

#[test]
fn a_swing_that_no_anchor_can_stop_writes_nothing() {
    let folder = Folder::new();
    folder.points("in.csv", &survey());
    let words = ["swings by", "in.csv, line", "fewer --spans or --norm l2"];
    folder.refuse("fit in.csv --spans 12x12 --norm normal-l1 -o a.json", 3, &words);
    assert_eq!(folder.names(), ["in.csv"]);
}

#[test]
fn a_round_dish_is_fitted_truly_and_without_a_warning() {
    let sphere = |x: f64, y: f64| 2.5 - (2.5f64.powi(2) - x * x - y * y).sqrt();
    let disc = |seed, count, radius: f64| -> Vec<Point> {
        let places =
            Random::new(seed).points(count, |_, _| 0.0).into_iter().map(|at| (2.0 * at.x - 1.0, 2.0 * at.y - 1.0));
        places.filter(|(x, y)| x.hypot(*y) < radius).map(|(x, y)| Point::new(x, y, sphere(x, y))).collect()
    };
    for is_convex in [false, true] {
        let fitted = fit(&disc(2, 250, 1.0), FitOptions::default().with_convex(is_convex));
        assert!(fitted.warnings().is_empty(), "{:?}", fitted.warnings());
        assert!(largest_miss(&fitted.surface().unwrap(), &disc(3, 1000, 0.85), 1.0) < 1e-4);
    }
}

#[test]
fn a_bound_far_from_the_points_is_no_swing() {
    let fitted = fit(&survey(), FitOptions::default().with_spans([3, 3]).with_min(50.0));
    assert_near(fitted.surface().unwrap().sample([0.5, 0.5]).unwrap().z, 50.0, 1e-3);
    assert!(fitted.warnings().is_empty());
}

#[test]
fn a_calm_curve_to_an_error_has_no_warning() {
    let parabola: Vec<Point> = (0..6).map(f64::from).map(|x| Point::new(x, 0.0, x * x)).collect();
    let fitted = fit(&parabola, FitOptions::default().with_curve(true).with_max_error(0.1));
    assert_near(fitted.curve_at(2.5).unwrap(), 6.25, 0.2);
    assert!(fitted.warnings().is_empty(), "{:?}", fitted.warnings());
}
