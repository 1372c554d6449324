//! Convexity, and the networks of every shape and norm.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Convexity, Error, Network, NetworkOptions, Norm, Point, Points, Result, Shape};

type Height = fn(f64, f64) -> f64;

const POWERS: [f64; 5] = [1.5, 2.0, 3.0, 6.0, f64::INFINITY];

fn solve(points: &[Point], shape: Shape, p: f64) -> Result<Network> {
    let mut options = NetworkOptions::default();
    (options.shape, options.norm, options.guard) = (shape, Norm::new(p).unwrap(), false);
    Network::solve(&Points::new(points.iter().copied())?, &options)
}

fn least_bend(heights: &[f64]) -> f64 {
    heights.windows(3).map(|z| z[0] - 2.0 * z[1] + z[2]).fold(f64::INFINITY, f64::min)
}

fn is_edge_convex(network: &Network) -> bool {
    network.curves().all(|curve| least_bend(&curve.points.map(|point| point.z)) >= -1e-9)
}

fn cone(x: f64, y: f64) -> f64 {
    ((x - 0.5).powi(2) + (y - 0.5).powi(2) + 1e-3).sqrt()
}

#[test]
fn norms_of_the_papers_examples() {
    let table = [
        ("hexagonal-pyramid", Shape::Free, [74.0242565, 53.6656315, 38.4172611, 27.4527567, 20.0]),
        ("hexagonal-pyramid", Shape::Convex, [74.7438873, 54.4243644, 38.9963777, 27.7448565, 20.0]),
        ("triangular-pyramid", Shape::Free, [5.52237520, 4.72119095, 4.00184872, 3.40845753, 3.0]),
        ("triangular-pyramid", Shape::Convex, [5.76325044, 4.90171897, 4.12570021, 3.46953131, 3.0]),
        ("seven-points", Shape::Free, [18.1654982, 12.5165228, 8.58933676, 6.17556493, 4.897550]),
        ("seven-points", Shape::Convex, [18.3049319, 12.9586176, 9.48410012, 7.44764589, 6.207944]),
        ("bowl-25", Shape::Free, [65.3938730, 43.7335876, 28.9890766, 19.3824762, 15.909081]),
        ("bowl-25", Shape::Convex, [65.4780640, 43.7093146, 28.9544021, 19.3675999, 15.909081]),
    ];
    for (name, shape, norms) in table {
        for (p, norm) in POWERS.into_iter().zip(norms) {
            assert_near(solve(example(name).as_slice(), shape, p).unwrap().summary().norm, norm, 1e-6 * norm);
        }
    }
}

#[test]
fn the_convex_hexagonal_pyramid_has_its_closed_form() {
    let network = solve(example("hexagonal-pyramid").as_slice(), Shape::Auto, 2.0).unwrap();
    assert!(network.summary().steps <= 8, "the dual Newton method solves it");
    for curve in network.curves() {
        match [curve.points[0].z, curve.points[32].z] {
            [0.0, 0.0] => assert_near(curve.points[16].z, -30.0 * (3f64.sqrt() + 4.0) / 13.0 / 8.0, 1e-8),
            [0.0, _] => assert_near(1.0 - curve.knot.unwrap(), 3f64.sqrt() - 1.0, 1e-8),
            _ => assert_near(curve.knot.unwrap(), 3f64.sqrt() - 1.0, 1e-8),
        }
    }
}

#[test]
fn verdicts_hold_when_the_points_are_turned_and_moved() {
    let cases: [(Height, _); 4] = [
        (plane, Convexity::Planar),
        (|x, y| x * x + y * y, Convexity::Convex),
        (|x, y| x * x + 0.1 * y, Convexity::Convex),
        (|x, _| -(x - 5.0).abs(), Convexity::Concave),
    ];
    for (height, verdict) in cases {
        let turned: Vec<_> = grid(11, 10.0, height)
            .iter()
            .map(|p| Point::new(0.8 * p.x - 0.6 * p.y, 0.6 * p.x + 0.8 * p.y, p.z))
            .collect();
        for points in [grid(11, 10.0, height), moved(&turned, UTM), turned] {
            assert_eq!(Points::new(points).unwrap().inspect().unwrap().convexity, verdict);
        }
    }
    assert_eq!(example("bowl-25").inspect().unwrap().convexity, Convexity::StrictlyConvex);
}

#[test]
fn a_point_that_is_too_high_is_the_witness() {
    let mut points = grid(5, 4.0, |x, y| x * x + y * y);
    points[12].z += 1.5;
    let Convexity::Neither(witness) = Points::new(points.clone()).unwrap().inspect().unwrap().convexity else {
        panic!()
    };
    assert_eq!(witness.point, points[12]);
    let error = solve(&points, Shape::Convex, 2.0).unwrap_err();
    assert!(
        matches!(&error, Error::Unattainable(text) if text.contains("point 13") && text.contains("0.5 too high")),
        "{error}"
    );
}

#[test]
fn data_with_flat_parts_have_a_network_unless_they_fold() {
    let heights: [Height; 4] =
        [plane, |x, y| x * x + y * y, |x, y| x.exp() + 0.1 * y, |x, _| (x - 0.5).max(0.0).powi(3)];
    for (height, p) in heights.into_iter().flat_map(|height| POWERS.map(|p| (height, p))) {
        let rounded = grid(11, 1.0, |x, y| (height(x, y) * 1e10).round() / 1e10);
        assert!(is_edge_convex(&solve(&rounded, Shape::Convex, p).unwrap()));
    }
    let fold = grid(11, 10.0, |x, _| (x - 5.0).abs());
    assert!(
        matches!(solve(&fold, Shape::Convex, 2.0), Err(Error::Unattainable(text)) if text.contains("fold at (5, "))
    );
    let network = solve(&fold, Shape::Auto, 2.0).unwrap();
    assert_eq!((network.summary().shape, network.warnings().len()), (Shape::Free, 1));
}

#[test]
#[cfg(feature = "cli")]
fn the_commands_say_what_they_found() {
    let folder = Folder::new();
    folder.points("in.csv", example("seven-points").as_slice());
    assert!(String::from_utf8(folder.run("inspect in.csv")).unwrap().contains("strictly convex"));
    let report = folder.report("network in.csv --norm inf -o a.json -o a.obj");
    assert_eq!(
        [&report["network"]["p"], &report["network"]["shape"], &report["triangulation"]["kind"]],
        ["inf", "convex", "convex"]
    );
    let file: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    assert_eq!(file["edges"].as_array().unwrap().len(), 14);
    let count = |start| folder.text("a.obj").lines().filter(|line| line.starts_with(start)).count();
    assert_eq!((count("l "), count("v ")), (14, 7 + 14 * 31));
    folder.refuse("convert in.csv --shape concave -o b.obj", 3, &["in.csv, line", "too low"]);
    folder.refuse("network in.csv -o b.stl", 2, &["stl"]);
    folder.refuse("network in.csv --norm 1 -o b.obj", 2, &["above 1"]);
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn convex_data_get_convex_edges_and_concave_data_their_mirror(seed: u64, p in 0..5usize) {
        let (points, p) = (Random::new(seed).points(50, cone), POWERS[p]);
        let convex = solve(&points, Shape::Auto, p).unwrap();
        let concave = solve(&points.iter().map(|p| Point::new(p.x, p.y, -p.z)).collect::<Vec<_>>(), Shape::Auto, p).unwrap();
        prop_assert!(is_edge_convex(&convex));
        prop_assert_eq!((convex.summary().shape, concave.summary().shape), (Shape::Convex, Shape::Concave));
        // In higher norms, edges far from the worst hardly count, and their gradients are only loosely fixed.
prop_assert!(p > 3.0 || convex.gradients().iter().zip(concave.gradients()).all(|(&a, &b)| distance(a, -b) < 1e-3));
        prop_assert!((convex.summary().norm / concave.summary().norm - 1.0).abs() < 1e-7);
    }

    /// A paraboloid's lower hull is the Delaunay triangulation, so both networks have the same edges.
    #[test]
    fn the_convex_norm_is_never_below_the_free_one(seed: u64, p in 0..5usize) {
        let points = Random::new(seed).points(30, |x, y| x * x + y * y);
        let [free, convex] = [Shape::Free, Shape::Convex].map(|shape| solve(&points, shape, POWERS[p]).unwrap().summary().norm);
        prop_assert!(convex >= free * (1.0 - 1e-7));
    }

    #[test]
    fn the_surface_is_c1_and_convex_along_every_edge(seed: u64, p in 0..5usize, is_far: bool) {
        let wide: Vec<_> = Random::new(seed).points(50, cone).iter().map(|&point| point * 100.0).collect();
        let points = moved(&wide, if is_far { UTM } else { Point::default() });
        let surface = surface_with(&points, |options| options.network.norm = Norm::new(POWERS[p]).unwrap());
        let (gap, kink) = seams(&surface);
        // Beside a knot's thin triangle, the rounding of map coordinates shows in the slope.
prop_assert!(gap < 1e-8 && kink < if is_far { 1e-2 } else { 1e-5 } && surface.summary().creased == 0, "{gap} {kink}");
        for curve in solve(&points, Shape::Convex, POWERS[p]).unwrap().curves() {
            prop_assert!(least_bend(&curve.points.map(|point| surface.sample(point.xy()).unwrap().z)) > -2e-5);
        }
    }
}
