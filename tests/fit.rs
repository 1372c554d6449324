//! Shape-preserving B-spline fits. The optima come from an independent model of the paper's programs.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{
    Base, ConvexityRatio, Error, Fit, FitNorm, FitOptions, Format, Lines, MeshOptions, Point, Points, Result, Source,
    Surface, Xy,
};

const NORMS: [FitNorm; 5] = [FitNorm::L2, FitNorm::L1, FitNorm::Linf, FitNorm::NormalL1, FitNorm::NormalLinf];

fn fit(points: &[Point], spans: usize, change: impl FnOnce(&mut FitOptions)) -> Result<Fit> {
    let mut options = FitOptions::default();
    options.spans = Some([spans; 2]);
    change(&mut options);
    Fit::solve(&Points::new(points.iter().copied())?, &options)
}

fn cone(x: f64, y: f64) -> f64 {
    (x - 0.4).hypot(y - 0.55)
}

fn assert_optima(points: &[Point], spans: usize, optima: [f64; 5], change: impl Fn(&mut FitOptions)) {
    for (norm, best) in NORMS.into_iter().zip(optima) {
        let found = fit(points, spans, |options| {
            options.norm = norm;
            change(options);
        });
        assert_near(found.unwrap().summary().objective, best, 1e-4 * best);
    }
}

#[test]
fn a_convex_curve_through_the_absolute_value() {
    let points: Vec<_> = (-100..=100).map(|n| f64::from(n) / 100.0).map(|x| Point::new(x, 0.0, x.abs())).collect();
    assert_optima(&points, 8, [0.18176175, 1.04333333, 0.03627491, 0.69462323, 0.15382549], |options| {
        (options.curve, options.convex) = (true, true)
    });
    let broken_line =
        fit(&points, 2, |options| (options.curve, options.concave, options.degree) = (true, true, 1)).unwrap();
    assert_near(broken_line.curve_at(0.0).unwrap(), broken_line.curve_at(1.0).unwrap(), 1e-6);
}

#[test]
fn a_convex_surface_through_a_cone() {
    assert_optima(&grid(31, 1.0, cone), 6, [0.23251398, 2.93896400, 0.03151173, 2.22006615, 0.10329484], |options| {
        options.convex = true
    });
}

#[test]
fn a_monotone_and_bounded_surface_through_a_step() {
    let points = grid(31, 1.0, |x, y| ((9.0 * y - 9.0 * x).tanh() + 1.0) / 2.0);
    assert_optima(&points, 6, [1.51106927, 28.0170495, 0.12253116, 15.8902166, 1.21046331], |options| {
        (options.increasing, options.min, options.max) =
            (vec![Xy::new(0.0, 1.0), Xy::new(-1.0, 0.0)], Some(0.0), Some(1.0));
    });
}

#[test]
fn weaker_conditions_admit_the_papers_quadratic() {
    let (points, one) = (grid(21, 1.0, |x, y| 2.0 * x * x + x * y + y * y / 5.0), ConvexityRatio::Fixed(1.0));
    for (level, ratio, best) in [
        (0, one, 0.0375),
        (1, one, 0.00625),
        (2, one, 0.0),
        (0, ConvexityRatio::Fixed(3.0), 0.0),
        (0, ConvexityRatio::Auto, 0.0),
    ] {
        let found = fit(&points, 4, |options| {
            (options.convex, options.norm, options.convexity_level, options.convexity_ratio) =
                (true, FitNorm::Linf, level, ratio)
        });
        assert_near(found.unwrap().summary().max_error, best, 1e-5);
    }
}

#[test]
fn knots_are_inserted_until_the_error_is_met_or_the_shape_forbids_it() {
    assert!(
        fit(&grid(31, 1.0, waves), 1, |options| options.max_error = Some(1e-3)).unwrap().summary().max_error <= 1e-3
    );
    let error =
        fit(&grid(11, 1.0, |x, _| -x * x), 1, |options| (options.convex, options.max_error) = (true, Some(0.01)))
            .unwrap_err();
    assert!(matches!(&error, Error::Unattainable(text) if text.contains("off by 0.15")), "{error}");
}

#[test]
fn inserting_knots_into_a_sparse_survey_raises_no_hill() {
    let mut options = FitOptions::default();
    options.max_error = Some(0.1);
    let found = Fit::solve(&example("survey"), &options).unwrap();
    let bounds = found.surface().unwrap().bounds();
    assert!(found.summary().max_error <= 0.1 && bounds.min.z > 209.0 && bounds.max.z < 233.0, "{bounds:?}");
}

#[test]
fn contradictions_and_huge_programs_are_refused() {
    let points = grid(5, 1.0, cone);
    for result in [
        fit(&points, 2, |options| (options.min, options.max) = (Some(1.0), Some(0.0))),
        fit(&points, 900, |options| options.convex = true),
    ] {
        assert!(matches!(result, Err(Error::Unattainable(_))));
    }
}

#[test]
fn empty_cells_continue_a_plane() {
    let corners: Vec<_> = grid(21, 10.0, plane).into_iter().filter(|p| p.x + p.y < 3.0 || p.x + p.y > 17.0).collect();
    for norm in NORMS {
        let surface = fit(&corners, 8, |options| options.norm = norm).unwrap().surface().unwrap();
        assert_near(surface.sample([9.0, 1.0]).unwrap().z, plane(9.0, 1.0), 1e-2);
    }
}

#[test]
fn the_default_fit_stays_near_the_heights_beyond_the_points() {
    let mut bank = Random::new(1).points(900, |x, y| (20.0 * (x + y - 0.9)).tanh() + 0.05 * (1e4 * x).sin());
    bank.retain(|point| point.x + point.y < 1.0);
    let found = Fit::solve(&Points::new(bank).unwrap(), &FitOptions::default()).unwrap();
    assert!(found.summary().rms_error < 0.06 && found.surface().unwrap().sample([0.9, 0.9]).unwrap().z.abs() < 3.0);
}

#[test]
fn a_fit_has_every_output_and_reads_back_with_its_hole() {
    let hole = Lines::new("hole", [[[0.2, 0.2, 0.0], [0.7, 0.3, 0.0], [0.2, 0.7, 0.0]]]).unwrap();
    let surface = fit(&grid(21, 1.0, waves), 4, |_| {}).unwrap().surface().unwrap().trimmed(&[], &[hole]).unwrap();
    let again = Surface::read(Source::stream(
        "fit",
        std::io::Cursor::new(bytes(&surface, Format::Json, &MeshOptions::default())),
    ))
    .unwrap();
    assert_near(again.summary().plan_area, 0.875, 1e-9);
    assert!(
        largest_error(
            &facets(&again.tessellate(&mesh_options(|options| options.tolerance = Some(2e-3))).unwrap()),
            &surface
        ) <= 2e-3
    );
    assert_eq!(
        measure(&facets(&surface.tessellate(&mesh_options(|options| options.solid = Some(Base::Auto))).unwrap()))
            .border_length,
        0.0
    );
    assert_eq!(
        String::from_utf8(bytes(&surface, Format::Step, &MeshOptions::default()))
            .unwrap()
            .matches("ADVANCED_FACE")
            .count(),
        1
    );
}

#[test]
fn a_version_1_spline_file_opens_whole() {
    let surface = Surface::read(Source::stream("old", &include_bytes!("files/spline-v1.json")[..])).unwrap();
    assert_near(surface.sample([0.3, 0.6]).unwrap().z, 0.3 * 0.3 + 0.3 * 0.6, 1e-9);
    assert_near(surface.summary().plan_area, 0.5, 1e-12);
}

#[test]
#[cfg(feature = "cli")]
fn the_command_fits_a_survey_and_a_curve_without_options() {
    let folder = Folder::new();
    let report =
        folder.write("in.csv", std::fs::read(sample_file("survey.csv")).unwrap()).report("fit in.csv -o a.json");
    assert!(
        report["fit"]["rms_error"].as_f64().unwrap() < 0.2
            && report["fit"]["worst"].as_str().unwrap().starts_with("in.csv, line")
    );
    folder
        .write("curve.txt", "0 1\n1 3\n2 5\n4 9\n")
        .run("fit curve.txt --curve --increasing x -o a.csv -o a.dxf -o b.json");
    let rows: Vec<Vec<f64>> = folder
        .text("a.csv")
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert!(rows.len() > 32 && rows.iter().all(|row| (row[1] - 1.0 - 2.0 * row[0]).abs() < 1e-6));
    folder.refuse("fit curve.txt --curve -o c.stl", 2, &["json, dxf, csv"]);
    folder.refuse("convert b.json -o c.stl", 1, &["--curve"]);
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn a_polynomial_of_the_space_is_recovered(seed: u64, degree in 1..6usize, norm in 0..5usize) {
        let height = |x: f64, y: f64| (x - 0.3).powi(degree as i32) * (y + 0.2).powi(degree as i32) - x;
        let found = fit(&moved(&scatter(seed, 400, height), UTM), 2, |options| (options.degree, options.norm) = (degree, NORMS[norm])).unwrap().surface().unwrap();
        prop_assert!(moved(&Random::new(!seed).points(50, height), UTM).iter().all(|p| (found.sample(p.xy()).unwrap().z - p.z).abs() < 1e-4));
    }

    #[test]
    fn the_shape_holds_between_the_points(seed: u64, norm in 0..5usize) {
        let (points, direction) = (scatter(seed, 150, |x, y| cone(x, y) + x + 0.2 * waves(x, y)), Xy::new(2.0, 1.0));
        let found = fit(&points, 3, |options| (options.convex, options.norm, options.min, options.increasing) = (true, NORMS[norm], Some(0.7), vec![direction]));
        let surface = found.unwrap().surface().unwrap();
        for pair in Random::new(!seed).points(300, cone).windows(2) {
            let [a, b, middle] = [pair[0], pair[1], (pair[0] + pair[1]) / 2.0].map(|p| surface.sample(p.xy()).unwrap());
            prop_assert!(2.0 * middle.z <= a.z + b.z + 1e-7 && a.z >= 0.7 - 1e-7 && 2.0 * a.slope.x + a.slope.y >= -1e-7);
        }
    }

    /// Level K's corners are among those of level 2K + 1.
    #[test]
    fn a_finer_level_or_elevation_never_raises_the_optimum(seed: u64) {
        let points = scatter(seed, 150, |x, y| cone(x + y, 0.3 * y));
        let optima = [(0, 0), (1, 0), (3, 0), (3, 2)].map(|(level, elevate)| {
            fit(&points, 2, |options| (options.convex, options.convexity_level, options.elevate) = (true, level, elevate)).unwrap().summary().objective
        });
        prop_assert!(optima.windows(2).all(|pair| pair[1] <= pair[0] * (1.0 + 1e-5)), "{optima:?}");
    }
}
