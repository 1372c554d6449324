//! Contour lines.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Cause, Contour, ContourOptions, Contours, Fit, FitOptions, Lines, Point, Points, Surface, Xy};
use std::f64::consts::PI;

fn every(interval: f64) -> ContourOptions {
    ContourOptions::default().with_interval(interval)
}

fn flat(points: &[Point]) -> Surface {
    surface_with(points, |options| options.flat = true)
}

/// Positive if `c` is to the left of the way from `a` to `b`.
fn turn(a: Xy, b: Xy, c: Xy) -> f64 {
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
}

/// Positive if it runs counter-clockwise.
fn area(line: &Contour) -> f64 {
    line.points.array_windows().map(|&[a, b]| turn(line.points[0], a, b) / 2.0).sum()
}

fn levels(contours: &Contours) -> Vec<f64> {
    contours.lines().iter().map(|line| line.level).collect()
}

/// Every line is on the surface and within the tolerance, is closed or ends on the border, and meets no other.
fn check(surface: &Surface, contours: &Contours) {
    let border: Vec<Vec<Xy>> = surface
        .border()
        .into_iter()
        .flatten()
        .map(|ring| ring.iter().map(|&v| surface.vertices()[v].xy()).collect())
        .collect();
    let is_on_border = |place: Xy| {
        let is_on = |(&a, &b): (&Xy, &Xy)| distance(a, place) + distance(place, b) - distance(a, b) < 1e-8;
        border.iter().any(|ring| ring.iter().zip(ring.iter().cycle().skip(1)).any(is_on))
    };
    let mut sides = Vec::new();
    for line in contours.lines() {
        for &[a, b] in line.points.array_windows() {
            assert_ne!(a, b);
            sides.push([a, b]);
            for share in [0.0, 0.25, 0.5, 0.75] {
                assert_near(surface.sample(a + (b - a) * share).unwrap().z, line.level, contours.tolerance());
            }
        }
        for end in [line.points[0], line.points[line.points.len() - 1]].into_iter().filter(|_| !line.is_closed()) {
            assert!(is_on_border(end), "{end}");
            assert_near(surface.sample(end).unwrap().z, line.level, 1e-5);
        }
    }
    let mut starts: Vec<[u64; 2]> = sides.iter().map(|[a, _]| [a.x.to_bits(), a.y.to_bits()]).collect();
    starts.sort_unstable();
    assert!(starts.array_windows().all(|[a, b]| a != b), "lines touch");
    sides.sort_by(|[a, b], [c, d]| a.x.min(b.x).total_cmp(&c.x.min(d.x)));
    for (n, &[a, b]) in sides.iter().enumerate() {
        for &[c, d] in sides[n + 1..].iter().take_while(|[c, d]| c.x.min(d.x) <= a.x.max(b.x)) {
            assert!(turn(a, b, c) * turn(a, b, d) >= 0.0 || turn(c, d, a) * turn(c, d, b) >= 0.0, "{a} {b} {c} {d}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(5))]

    #[test]
    fn contours_are_true_whole_and_never_cross(seed in 0..1000u64, tolerance in 0.004..0.3, is_flat: bool) {
        let hole = [(0.3, 0.3), (0.6, 0.35), (0.45, 0.7), (0.3, 0.3)].map(|(x, y)| UTM + Point::new(x, y, 0.0));
        let surface = surface_with(&moved(&scatter(seed, 30, waves), UTM), |options| options.flat = is_flat);
        let surface = surface.trimmed(&[], &[Lines::new("hole", [hole]).unwrap()]).unwrap();
        let contours = surface.contours(&every(0.2).with_tolerance(tolerance)).unwrap();
        prop_assert!(contours.lines().len() > 4);
        check(&surface, &contours);
    }

    #[test]
    fn contours_through_points_and_around_plateaus_never_touch(seed in 0..1000u64) {
        let noise = scatter(seed, 64, |x, _| (3.0 * x).floor().min(2.0));
        let steps = grid(8, 7.0, |x, y| noise[8 * x.round() as usize + y.round() as usize].z);
        let surface = flat(&moved(&steps, UTM));
        let contours = surface.contours(&every(1.0)).unwrap();
        prop_assert!(contours.lines().len() > 2);
        check(&surface, &contours);
    }
}

#[test]
fn a_fitted_dome_has_circles_with_few_vertices_and_a_bowl_has_them_the_other_way_round() {
    for sign in [1.0, -1.0] {
        let points = grid(11, 10.0, |x, y| -sign * ((x - 5.0).powi(2) + (y - 5.0).powi(2)));
        let options = FitOptions::default().with_degree(2).with_spans([2, 1]);
        let surface = Fit::solve(&Points::new(points).unwrap(), &options).unwrap().surface().unwrap();
        let options = ContourOptions::default().with_levels([-9.0 * sign]).with_tolerance(0.01);
        let contours = surface.contours(&options).unwrap();
        check(&surface, &contours);
        let [circle] = contours.lines() else { panic!("{:?}", levels(&contours)) };
        assert_near(area(circle), sign * 9.0 * PI, 0.01 * PI);
        // A chord of length c is c²/4 off the level, so no fewer than 94 with their ends on the circle will do.
        assert!((90..190).contains(&circle.points.len()), "{}", circle.points.len());
    }
}

#[test]
fn a_ramp_has_straight_lines_at_round_levels() {
    let ramp = surface_with(&grid(11, 10.0, |_, y| 0.1 * y - 0.35), |_| {});
    let contours = ramp.contours(&every(0.1)).unwrap();
    assert_eq!(levels(&contours), [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
    for line in contours.lines() {
        let [from, to] = line.points[..] else { panic!("{line:?}") };
        assert_eq!((from.x, to.x, line.is_major), (0.0, 10.0, [0.0, 0.5].contains(&line.level)));
        assert_near(from.y, 10.0 * line.level + 3.5, 1e-9);
    }
    let through_points = ramp.contours(&every(0.3).with_offset(0.05)).unwrap();
    assert_eq!(levels(&through_points), [-0.25, 0.05, 0.35, 0.65]);
    assert!(through_points.lines().iter().all(|line| line.points.len() == 2));
    assert_eq!(ramp.contours(&ContourOptions::default()).unwrap().interval(), Some(0.1));
}

#[test]
fn a_plateau_at_a_level_is_outlined_and_a_summit_there_has_no_contour() {
    let pyramid = |x: f64, y: f64| 4.0 - (x - 4.0).abs().max((y - 4.0).abs());
    let options = ContourOptions::default().with_levels([4.0, 2.0, 77.0]);
    for top in [2.0, 4.0] {
        let contours = flat(&grid(9, 8.0, |x, y| pyramid(x, y).min(top))).contours(&options).unwrap();
        assert_eq!((levels(&contours), contours.lines()[0].is_closed()), (vec![2.0], true));
        assert_near(area(&contours.lines()[0]), 16.0, 1e-4);
        assert!(contours.warnings()[0].to_string().contains("no contour at 4, 77"));
    }
    let level = surface_with(&moved(&scatter(1, 20, |_, _| 5.0), UTM), |_| {}).contours(&every(1.0)).unwrap();
    assert!(level.lines().is_empty() && level.warnings()[0].to_string().contains("is level"));
}

#[test]
fn absurd_contours_are_refused() {
    let surface = surface_with(&scatter(1, 30, waves), |_| {});
    let why = |options: ContourOptions| surface.contours(&options).unwrap_err().why();
    assert!(matches!(why(every(1e-9)), Cause::TooLarge { limit: 100_000, .. }));
    assert!(matches!(why(every(0.001).with_tolerance(1e-12)), Cause::TooLarge { limit: 30_000_000, .. }));
    for options in [every(0.0), every(f64::NAN), every(1.0).with_levels([1.0]), every(1.0).with_offset(f64::INFINITY)] {
        assert_eq!(why(options), Cause::BadSetting);
    }
}

#[test]
fn the_map_draws_its_contours_and_labels_the_major_ones() {
    // A pixel is 0.01 wide, and the height 0.5 is at x = 30. The strip covers the rows 255 to 305.
    let strip = [(0.0, 0.0), (11.0, 0.0), (11.0, 0.5), (0.0, 0.5)].map(|(x, y)| Point::new(x, y, 0.5 + x));
    let file = bytes(&flat(&strip), scatterloft::Format::Png, &scatterloft::MeshOptions::default());
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let green = |x: usize, y: usize| i32::from(pixels[3 * (y * width + x) + 1]);
    let is_inked = |x: usize, y: usize| green(x, y) < green(x - 12, y) - 15;
    // The interval is 0.5, so 2.5 is major, and 3 is not. Only a label reaches some pixels to the side of a line.
    let (major, minor) = (230, 280);
    assert!(is_inked(minor, 297) && !is_inked(minor + 25, 297));
    let beside = |x: usize| (258..278).filter(|&y| is_inked(x + 3, y) || is_inked(x - 4, y)).count();
    assert!(beside(major) > 3 && beside(minor) == 0, "{} {}", beside(major), beside(minor));
}

#[cfg(feature = "cli")]
#[test]
fn the_command_writes_contours_in_three_formats() {
    let folder = Folder::new();
    folder.points("in.csv", &grid(3, 8.0, |x, _| x - 6.5));
    let report = folder.report("contours in.csv --levels -5,-1,9 --crs EPSG:2263 -o a.geojson -o a.csv -o a.dxf");
    assert_eq!(report["contours"]["levels"], serde_json::json!([-5.0, -1.0]));
    assert!(report["warnings"].to_string().contains("no contour at 9"));
    let layer: serde_json::Value = serde_json::from_str(&folder.text("a.geojson")).unwrap();
    assert_eq!(layer["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::2263");
    assert_eq!(layer["features"][1]["properties"], serde_json::json!({"elevation": -1.0, "major": false}));
    let rows: Vec<String> = folder.text("a.csv").lines().map(Into::into).collect();
    assert_eq!((rows.len(), rows[0].as_str()), (5, "line,x,y,z,major"));
    assert!(rows[1].ends_with(",8.0,-5.0,true") && rows[4].ends_with(",0.0,-1.0,false"), "{rows:?}");
    let drawing = folder.text("a.dxf");
    for part in ["$INSUNITS\n70\n21\n", "POLYLINE\n8\nCONTOUR-MAJOR\n", "POLYLINE\n8\nCONTOUR-MINOR\n", "\n30\n-5.0\n"]
    {
        assert!(drawing.contains(part), "{part}");
    }
    folder.refuse("contours in.csv -o a.stl", 2, &["contours", "geojson"]);
    folder.refuse("contours in.csv --interval 1e-6 -o b.dxf", 3, &["8000000 levels"]);
}

#[cfg(feature = "cli")]
#[test]
fn a_batch_of_contours_takes_surface_files_and_has_the_same_bytes_on_any_threads() {
    let folder = Folder::new();
    folder.points("in.csv", &scatter(3, 40, waves)).run("convert in.csv -o kept.json");
    folder.run("contours in.csv kept.json --out-dir out --to geojson,dxf --threads 3");
    assert_eq!(folder.run("contours in.csv -o - --to geojson --threads 1"), folder.read("out/in.geojson"));
    let lines = |name: &str| folder.text(name).matches("POLYLINE").count();
    assert!(lines("out/in.dxf") >= 10 && lines("out/in.dxf") == lines("out/kept.dxf"));
}
