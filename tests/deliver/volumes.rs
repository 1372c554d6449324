//! Volumes against levels, borders and second surfaces.

#[cfg(feature = "cli")]
mod second;

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Against, Fit, FitOptions, Lines, Point, Points, Surface, Volume};
use std::f64::consts::PI;

fn measured(surface: &Surface, against: Against) -> Volume {
    let volume = surface.compared(against).unwrap().volume().unwrap();
    assert!(volume.error <= 1e-3 * (volume.above + volume.below), "{volume:?}");
    volume
}

fn smooth(points: &[Point]) -> Surface {
    surface_with(points, |_| {})
}

/// A fit holds a polynomial of low degree exactly.
fn exactly(height: impl Fn(f64, f64) -> f64, degree: usize) -> Surface {
    let points = Points::new(moved(&grid(21, 10.0, height), UTM)).unwrap();
    let options = FitOptions::default().with_degree(degree).with_spans([3, 2]);
    Fit::solve(&points, &options).unwrap().surface().unwrap()
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn above_minus_below_is_the_exact_net(seed in 0..1000u64, level in -0.5..1.0) {
        let surface = smooth(&moved(&scatter(seed, 40, waves), UTM));
        let volume = measured(&surface, Against::Level(level));
        assert_near(volume.above - volume.below, surface.net_volume(level), 1e-9);
        assert_near(volume.area, surface.plan_area(), 1e-12);
    }

    #[test]
    fn swapping_the_surfaces_swaps_the_volumes(seed in 0..1000u64, shift in 0.0..0.5) {
        let one = smooth(&moved(&scatter(seed, 20, waves), UTM));
        let other = smooth(&moved(&scatter(seed + 1, 15, |x, y| x - y * y), UTM + Point::new(shift, 0.1, 0.0)));
        let (there, back) = (measured(&one, Against::Surface(&other)), measured(&other, Against::Surface(&one)));
        assert_near(there.area, (1.0 - shift) * 0.9, 2e-3);
        assert_near(there.net, -back.net, 1e-8);
        assert_near(there.above, back.below, there.error + back.error + 1e-8);
    }

    #[test]
    fn a_paraboloids_closed_form_lies_within_the_bound(depth in 1.0..24.0, degree in 2..6usize) {
        let bowl = exactly(|x, y| (x - 5.0).powi(2) + (y - 5.0).powi(2), degree);
        let level = smooth(&moved(&scatter(1, 9, |_, _| depth).iter().map(|p| Point::new(10.0 * p.x, 10.0 * p.y, p.z)).collect::<Vec<_>>(), UTM));
        for against in [Against::Level(depth), Against::Surface(&level)] {
            let volume = measured(&bowl, against);
            // The fit itself is exact only to the solver's accuracy.
            assert_near(volume.below, PI * depth * depth / 2.0, volume.error + 1e-4);
        }
    }
}

#[test]
fn a_surface_against_itself_has_no_volume() {
    let surface = smooth(&moved(&scatter(3, 30, waves), UTM));
    let volume = measured(&surface, Against::Surface(&surface));
    assert_eq!((volume.above, volume.below), (0.0, 0.0));
}

#[test]
fn a_stockpile_stands_on_its_outer_border_whatever_its_holes() {
    let pile = |x: f64, y: f64| plane(x, y) + 2.0 * (PI / 6.0 * (x - 5.0).hypot(y - 5.0).min(3.0)).cos().powi(2);
    let square = |low: f64, high: f64| {
        Lines::new("square", [[[low, low, 0.0], [high, low, 0.0], [high, high, 0.0], [low, high, 0.0]]]).unwrap()
    };
    let heap = smooth(&grid(31, 10.0, pile)).trimmed(&[square(1.0, 9.0)], &[]).unwrap();
    let whole = measured(&heap, Against::Border);
    assert_near(whole.net, 9.0 * PI - 36.0 / PI, 0.05);
    let holed = measured(&heap.trimmed(&[], &[square(4.9, 5.1)]).unwrap(), Against::Border);
    assert_near(whole.net - holed.net, 0.04 * 2.0, 1e-3);
}

#[test]
fn flat_scan_lines_that_cross_are_measured_exactly_also_around_a_hole() {
    let scan = |place: fn(f64, f64) -> [f64; 3]| -> Vec<Point> {
        (0..=4)
            .flat_map(|line| (0..=50).map(move |n| place(2.5 * f64::from(line), 0.2 * f64::from(n)).into()))
            .collect()
    };
    let flat = |points: &[Point]| surface_with(&moved(points, UTM), |options| options.flat = true);
    let (one, other) = (flat(&scan(|x, y| [x, y, x])), flat(&scan(|y, x| [x, y, 4.0])));
    let whole = measured(&one, Against::Surface(&other));
    assert_near(whole.above, 180.0, 1e-6);
    assert_near(whole.below, 80.0, 1e-6);

    // The slot is narrower than the triangles above it are long, so what is under one of those falls apart.
    let slot = [[5.9, 1.1, 0.0], [6.1, 1.1, 0.0], [6.1, 9.1, 0.0], [5.9, 9.1, 0.0]].map(|it| Point::from(it) + UTM);
    let holed = other.trimmed(&[], &[Lines::new("slot", [slot]).unwrap()]).unwrap();
    let rest = measured(&one, Against::Surface(&holed));
    assert_near(rest.area, 100.0 - 1.6, 1e-6);
    assert_near(rest.above, 180.0 - 3.2, 1e-6);
}

#[cfg(feature = "cli")]
#[test]
fn the_command_states_the_figures_and_brings_both_surfaces_to_one_unit() {
    let folder = Folder::new();
    let in_metres: String =
        grid(3, 10.0, |_, _| 100.0).iter().map(|&p| p * 0.3048).map(|p| format!("{},{},{}\n", p.x, p.y, p.z)).collect();
    let in_feet: String = grid(3, 10.0, |x, _| 96.0 + x).iter().map(|p| format!("{},{},{}\n", p.x, p.y, p.z)).collect();
    folder
        .write("ramp.csv", format!("x (ft),y (ft),z (ft)\n{in_feet}"))
        .write("level.csv", format!("x (m),y (m),z (m)\n{in_metres}"));
    folder.points("far.csv", &moved(&grid(3, 10.0, plane), UTM));

    let said = String::from_utf8(folder.run("volume ramp.csv --against level.csv")).unwrap();
    let lines: Vec<String> = said.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(
        lines[2..6],
        [
            "area 100.000 ft²",
            "above 180.000 ft³ (6.6667 yd³)",
            "below 80.000 ft³ (2.9630 yd³)",
            "net 100.000 ft³ (3.7037 yd³)"
        ]
    );
    assert_near(folder.report("volume ramp.csv --level 100")["volume"]["below"].as_f64().unwrap(), 80.0, 1e-6);

    folder.refuse(
        "volume ramp.csv --against far.csv -o a.png",
        1,
        &["ramp.csv", "far.csv", "(10, 10)", "(500000, 5400000)"],
    );
    folder.run("convert level.csv -o level.json");
    folder.refuse("volume ramp.csv --against level.json", 1, &["level.json", "in m", "in ft"]);
    folder.refuse("volume ramp.csv --level 100 -o a.obj", 2, &["a difference"]);
}
