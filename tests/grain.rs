//! Banks and channels run on between their cross-sections, and level ground stays level. All sites are synthetic.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Against, ContourOptions, Fair, Lines, Point, Surface, Xy};

/// Two deep, four wide at its floor and twelve at its top, which makes 16 in cross-section.
fn trench(offset: f64) -> f64 {
    -2.0 * ((6.0 - offset.abs()) / 4.0).clamp(0.0, 1.0)
}

/// Cross-sections over 200 × 60, with a shot every 2. Places miss their marks by up to `jitter`, and heights by a fifth
/// of that.
fn sections(seed: u64, apart: u32, jitter: f64, height: impl Fn(f64, f64) -> f64) -> Vec<Point> {
    let mut random = Random::new(seed);
    let mut miss = || jitter * (2.0 * random.next() - 1.0);
    let mut points = Vec::new();
    for x in (0..=200).step_by(apart as usize) {
        for y in (-30..=30).step_by(2) {
            let (x, y) = (f64::from(x) + miss(), f64::from(y) + miss());
            points.push(Point::new(x, y, height(x, y) + miss() / 5.0));
        }
    }
    points
}

/// Places well within the sections.
fn places(count: usize) -> Vec<Xy> {
    Random::new(9).points(count, plane).iter().map(|it| Xy::new(2.0 + 196.0 * it.x, 56.0 * it.y - 28.0)).collect()
}

fn rms_error(surface: &Surface, height: impl Fn(f64, f64) -> f64) -> f64 {
    let square = |place: &Xy| (surface.sample(*place).unwrap().z - height(place.x, place.y)).powi(2);
    (places(2000).iter().map(square).sum::<f64>() / 2000.0).sqrt()
}

fn oblique(x: f64, y: f64) -> f64 {
    trench(y - 0.2 * (x - 100.0))
}

#[test]
fn a_canal_in_sections_holds_its_volume() {
    for apart in [10, 20, 40] {
        let surface = surface_with(&sections(0, apart, 0.0, |_, y| 100.0 + trench(y)), |_| {});
        assert_near(surface.compared(Against::Level(100.0)).unwrap().volume().unwrap().below, 3200.0, 16.0);
    }
}

#[test]
fn a_level_floor_and_level_fields_have_no_ripples() {
    let surface = surface_with(&sections(0, 20, 0.0, |_, y| 100.0 + trench(y)), |_| {});
    for place in places(2000).into_iter().filter(|place| !(2.0..6.0).contains(&place.y.abs())) {
        assert_near(surface.sample(place).unwrap().z, 100.0 + trench(place.y), 1e-12);
    }
    let contours = surface.contours(&ContourOptions::default().with_interval(1.0)).unwrap();
    assert_eq!(contours.lines().iter().map(|line| line.level).collect::<Vec<_>>(), [99.0, 99.0, 100.0, 100.0]);
}

#[test]
fn a_pond_that_is_shot_only_around_its_floor_gets_no_bowl() {
    let mut random = Random::new(2);
    let mut points = Vec::new();
    for (radius, z) in [(20.0, 98.0), (24.0, 100.0), (40.0, 100.3)] {
        for n in 0..24 {
            let (sin, cos) = ((f64::from(n) + random.next() / 2.0) * std::f64::consts::TAU / 24.0).sin_cos();
            points.push(Point::new(radius * cos, radius * sin, if z > 98.0 { z + 0.2 * random.next() } else { z }));
        }
    }
    let surface = surface_with(&points, |_| {});
    for place in moved(&grid(15, 24.0, plane), Point::new(-12.0, -12.0, 0.0)) {
        assert_near(surface.sample(place.xy()).unwrap().z, 98.0, 1e-12);
    }
}

#[test]
fn a_channel_runs_on_beside_a_breakline_and_within_an_outline() {
    let wall = |x: f64, y: f64| oblique(x, y) + 0.5 * (y - 27.0).max(0.0);
    let line = Lines::new("wall", [[[0.0, 27.0, 0.0], [200.0, 27.0, 0.0]]]).unwrap();
    let outline =
        Lines::new("site", [[[1.0, -29.0], [199.0, -29.0], [199.0, 29.0], [1.0, 29.0]].map(|[x, y]| [x, y, 0.0])]);
    let surface = surface_with(&sections(3, 20, 0.1, wall), |options| options.breaklines = vec![line]);
    assert!(rms_error(&surface.trimmed(&[outline.unwrap()], &[]).unwrap(), wall) < 0.1);
}

#[test]
fn a_dense_survey_in_lines_keeps_its_channel() {
    let shot = |n: u32| (f64::from(n / 2001) * 20.0, f64::from(n % 2001) * 0.25 - 250.0);
    let points: Vec<Point> = (0..11 * 2001).map(shot).map(|(x, y)| Point::new(x, y, oblique(x, y))).collect();
    let [fair, flat] = [false, true].map(|flat| rms_error(&surface_with(&points, |it| it.flat = flat), oblique));
    assert!(fair < 0.5 * flat, "{fair} {flat}");
}

#[test]
fn points_that_give_the_guide_nothing_to_learn_from_still_make_a_surface() {
    let mut random = Random::new(6);
    let in_line: Vec<Point> = (0..300).map(|n| Point::new(f64::from(n), 0.0, random.next())).collect();
    let in_one_place =
        random.points(60, |x, _| 50.0 * x % 1.0).into_iter().map(|it| Point::new(1e-5 * it.x, 1e-5 * it.y, it.z));
    let far = [Point::new(150.0, 3.0, 0.5), Point::new(-9.0, -9.0, 0.2), Point::new(9.0, -9.0, 0.7)];
    for points in [in_line, in_one_place.collect(), random.points(5, |x, y| (9.0 * x * y) % 1.0)] {
        let points = [&points[..], &far].concat();
        let surface = surface_with(&points, |options| options.network.shape = scatterloft::Shape::Free);
        assert!(surface.patches().flat_map(|patch| patch.ordinates).all(f64::is_finite));
        assert!(surface.vertices().iter().all(|vertex| (-0.06..1.06).contains(&vertex.z)));
        assert!(points.iter().all(|point| (surface.sample(point.xy()).unwrap().z - point.z).abs() < 1e-6));
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    let points = sections(4, 20, 0.1, oblique);
    let made = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| surface_with(&points, |_| {}).patches().collect::<Vec<_>>())
    };
    assert!(made(1) == made(3));
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn an_oblique_channel_is_truer_than_flat_triangles_and_smooth(seed: u64) {
        let points = sections(seed, 20, 0.1, oblique);
        let fair = surface_with(&points, |options| options.fair = Fair::All);
        let flat = surface_with(&points, |options| options.flat = true);
        prop_assert!(rms_error(&fair, oblique) < 0.5 * rms_error(&flat, oblique));
        prop_assert!(points.iter().all(|point| (fair.sample(point.xy()).unwrap().z - point.z).abs() < 1e-9));
        let (gap, kink) = seams(&fair);
        prop_assert!(gap < 1e-9 && kink < 1e-6, "{gap} {kink}");
    }
}
