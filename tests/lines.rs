//! Outlines in pieces, useless lines, crossings, draping, slivers at a boundary, and gaps.

use crate::common::*;
use scatterloft::{Cause, Crossings, Fair, Lines, Point, Points, Shape, Surface, SurfaceOptions};

fn lines(all: &[&[[f64; 2]]], z: f64) -> Vec<Lines> {
    vec![Lines::new("lines", all.iter().map(|line| line.iter().map(move |&[x, y]| [x, y, z]))).unwrap()]
}

fn bare(all: &[&[[f64; 2]]]) -> Vec<Lines> {
    lines(all, f64::NAN)
}

fn field() -> Surface {
    surface_with(&grid(3, 100.0, |_, _| 5.0), |_| {})
}

fn says(surface: &Surface, words: &str) -> bool {
    surface.warnings().iter().any(|warning| warning.to_string().contains(words))
}

const PAD: &[[f64; 2]] = &[[20.0, 20.0], [80.0, 20.0], [80.0, 80.0], [20.0, 80.0], [20.0, 20.0]];
const AWAY: &[[f64; 2]] = &[[200.0, 200.0], [220.0, 240.0], [200.0, 240.0]];

#[test]
fn pieces_join_in_any_order_and_direction_though_they_overshoot_or_repeat() {
    let mut pieces: [&[[f64; 2]]; 5] =
        [&[[19.99, 20.0], [80.01, 20.0]], &[[80.0, 80.0], [80.0, 19.99]], &PAD[2..4], &PAD[3..], &PAD[2..4]];
    for _ in 0..5 {
        pieces.rotate_left(1);
        let inside = field().trimmed(&bare(&pieces), &[]).unwrap();
        assert_near(inside.plan_area(), 3600.0, 1.0);
        assert!(inside.warnings().is_empty());
        assert_near(field().trimmed(&[], &bare(&pieces)).unwrap().plan_area(), 6400.0, 1.0);
    }
    let open = field().trimmed(&bare(&[&PAD[..2], &PAD[2..4], &PAD[1..3]]), &[]).unwrap();
    assert_near(open.plan_area(), 3600.0, 1e-6);
    assert!(says(&open, "gap of 60"));
}

#[test]
fn a_useless_line_is_a_warning_unless_all_are() {
    let points = Points::new(grid(3, 100.0, plane)).unwrap();
    let sewn = |all| Surface::interpolate(&points, &SurfaceOptions::default().with_breaklines(all));
    for useless in [AWAY, &[[60.0, 60.0], [60.0, 60.0]]] {
        assert!(says(&sewn(bare(&[PAD, useless])).unwrap(), "left out"));
        assert!(says(&field().trimmed(&bare(&[useless, PAD]), &[]).unwrap(), "left out"));
        assert!(sewn(bare(&[useless])).is_err() && field().trimmed(&bare(&[useless]), &[]).is_err());
    }
}

/// Level ground at 5 with the breaklines of a text file.
fn with_breaklines(text: &str, crossings: Crossings) -> scatterloft::Result<Surface> {
    let lines = Lines::read(scatterloft::Source::stream("l.csv", std::io::Cursor::new(text.to_owned())))?;
    let options = SurfaceOptions::default().with_breaklines([lines]).with_crossings(crossings).with_flat(true);
    Surface::interpolate(&Points::new(grid(11, 100.0, |_, _| 5.0))?, &options)
}

#[test]
fn every_crossing_is_named_once_with_both_lines() {
    // A long line, and others that cross it, cross it at its corner, end on it, run along it, and agree with it.
    let text = "5,55,6\n45,55,6\n95,55,6\n\n22,45,7\n22,65,7\n\n45,45,8\n45,65,8\n\n62,55,9\n62,65,9\n\n\
        72,55,6\n78,55,4\n\n85,45,5\n85,65,7\n";
    let error = with_breaklines(text, Crossings::Error).unwrap_err();
    assert_eq!((error.why(), error.settings()), (Cause::HeightsDisagree, vec![scatterloft::Setting::Crossings]));
    let message = error.to_string();
    assert!(message.starts_with("l.csv, line 5: breaklines meet at different heights in 4 places"), "{message}");
    let expected = [
        "  at (22, 55), line 1 has the height 6 and line 5 has 7",
        "  at (45, 55), line 1 has the height 6 and line 8 has 8",
        "  at (62, 55), line 1 has the height 6 and line 11 has 9",
        "  at (78, 55), line 1 has the height 6 and line 14 has 4",
    ];
    assert_eq!(message.lines().skip(1).collect::<Vec<_>>(), expected);
}

#[test]
fn a_line_that_crosses_itself_is_named_by_its_segments() {
    let error = with_breaklines("15,15,6\n35,35,6\n35,15,8\n15,35,8\n", Crossings::Error).unwrap_err().to_string();
    assert!(error.contains("at (25, 25), line 1 (from (15, 15) to (35, 35)) has the height 6"), "{error}");
    assert!(with_breaklines("15,15,6\n35,35,7\n35,15,8\n15,15,6\n", Crossings::Error).is_ok());
}

#[test]
fn the_longer_segment_is_left_out_in_any_order_and_the_rest_of_its_line_stays() {
    // The second crosses both others. It gives way to the first, so the longest can stay.
    let mut lines = ["25,51,7\n25,59,7\n", "15,35,6\n15,55,6\n65,55,6\n65,75,6\n", "45,5,8\n45,95,8\n"];
    for _ in 0..3 {
        lines.rotate_left(1);
        let surface = with_breaklines(&lines.join("\n"), Crossings::Warn).unwrap();
        assert_eq!(surface.warnings().len(), 1);
        assert!(says(&surface, "segment from (15, 55) to (65, 55) is left out: at (25, 55)"));
        for [x, y, z] in [[25.0, 55.0, 7.0], [45.0, 55.0, 8.0], [15.0, 45.0, 6.0], [65.0, 65.0, 6.0]] {
            assert_near(surface.sample([x, y]).unwrap().z, z, 1e-9);
        }
    }
}

#[test]
fn the_command_lists_crossings_of_two_files_or_warns_of_them() {
    let folder = Folder::new();
    folder.points("in.csv", &grid(11, 10.0, plane));
    folder.write("a.csv", "1,5.5,100\n9,5.5,100\n").write("b.csv", "2.5,3,105\n2.5,7,105\n");
    let run = "convert in.csv --breaklines a.csv --breaklines b.csv -o a.obj";
    folder.refuse(run, 1, &["b.csv, line 1:", "at (2.5, 5.5), a.csv, line 1 has the height 100", "--crossings warn"]);
    let report = folder.report(&format!("{run} --crossings warn"));
    assert!(
        report["warnings"][0].as_str().unwrap().starts_with("a.csv, line 1: the breakline's segment from (1, 5.5)")
    );
}

#[test]
fn points_that_are_given_as_a_breakline_are_refused_without_a_list() {
    let rows = scatter(5, 2000, waves).into_iter().map(|p| format!("{},{},{}\n", 100.0 * p.x, 100.0 * p.y, p.x * p.x));
    let error = with_breaklines(&rows.collect::<String>(), Crossings::Warn).unwrap_err().to_string();
    assert!(error.contains("lines and not points") && error.lines().count() == 1, "{error}");
}

#[test]
fn a_line_is_draped_on_the_other_breaklines() {
    for flat in [false, true] {
        let all = [bare(&[&[[30.0, 50.0], [70.0, 50.0]]]), lines(&[PAD], 9.0)].concat();
        let surface =
            surface_with(&grid(2, 100.0, |_, _| 5.0), |options| (options.breaklines, options.flat) = (all, flat));
        assert_near(surface.sample([50.0, 50.0]).unwrap().z, 9.0, 1e-6);
    }
}

#[test]
fn a_plane_with_breaklines_is_not_refined() {
    let all = bare(&[&[[1.0, 1.01], [9.0, 7.3]], &[[1.0, 1.0101], [9.0, 7.3001]]]);
    let surface = surface_with(&grid(11, 10.0, plane), |options| options.breaklines = all);
    assert_eq!(surface.summary().network.unwrap().added, 0);
}

#[test]
fn a_boundary_through_the_corners_keeps_the_slivers_and_they_are_tame() {
    let mut points = grid(2, 100.0, |_, _| 5.0);
    points.extend([[50.0, 0.09, 7.0], [30.0, 40.0, 4.0], [70.0, 60.0, 6.0], [99.999, 30.0, 4.0]].map(Point::from));
    let corners = bare(&[&[[0.0, 0.0], [100.0, 0.0], [100.0, 100.0], [0.0, 100.0]]]);
    for (fair, flat) in [(Fair::Auto, false), (Fair::Off, false), (Fair::Auto, true)] {
        let whole = surface_with(&points, |options| (options.fair, options.flat) = (fair, flat));
        assert!(whole.plan_area() < 9999.0);
        let surface = whole.trimmed(&corners, &[]).unwrap();
        assert_near(surface.plan_area(), 1e4, 1e-6);
        assert!(surface.warnings().is_empty());
        for along in (0..100).map(f64::from) {
            for place in [[along, 0.0], [along, 0.03], [99.9995, along]] {
                assert_near(surface.sample(place).unwrap().z, 5.5, 2.5);
            }
        }
    }
}

#[test]
fn a_plane_keeps_its_slivers() {
    let mut points = grid(2, 100.0, plane);
    points
        .extend([[50.0, 0.09], [30.0, 40.0], [70.0, 60.0], [99.999, 30.0]].map(|[x, y]| Point::new(x, y, plane(x, y))));
    for flat in [false, true] {
        let surface = surface_with(&moved(&points, UTM), |options| options.flat = flat);
        assert_near(surface.plan_area(), 1e4, 1e-6);
        assert_near(surface.net_volume(100.0), 15e4, 1e-3);
        assert_near(surface.sample([UTM.x + 99.9995, UTM.y + 30.0]).unwrap().z, plane(99.9995, 30.0), 1e-6);
    }
}

/// A grid with a square hole, an island, and a point on its own.
fn with_gaps(height: impl Fn(f64, f64) -> f64) -> Vec<Point> {
    let mut points = grid(11, 10.0, |_, _| 0.0);
    points.retain(|p| (p.x - 5.0).abs().max((p.y - 5.0).abs()) > 2.5);
    points.extend(moved(&grid(3, 2.0, |_, _| 0.0), Point::new(20.0, 0.0, 0.0)));
    points.push(Point::new(15.0, 20.0, 0.0));
    points.iter().map(|p| Point::new(p.x, p.y, height(p.x, p.y))).collect()
}

#[test]
fn gaps_are_cut_out_of_every_kind_of_surface() {
    let hills = with_gaps(|x, y| waves(x / 10.0, y / 10.0));
    let bowl = with_gaps(|x, y| x * x + y * y);
    let trough = with_gaps(|x, y| (x + 2.0 * y).powi(2) + 0.01 * x * x);
    let plain = SurfaceOptions::default().with_max_gap(1.5);
    let lined = plain.clone().with_breaklines(bare(&[&[[0.3, 0.4], [9.6, 0.7]]]));
    let flat = plain.clone().with_flat(true);
    for (points, options) in [(&hills, &plain), (&hills, &flat), (&hills, &lined), (&bowl, &plain), (&trough, &plain)] {
        let surface = Surface::interpolate(&Points::new(points.clone()).unwrap(), options).unwrap();
        assert_near(surface.plan_area(), 70.0, 1e-9);
        assert_eq!(surface.border().iter().map(Vec::len).sum::<usize>(), 3);
        assert!(surface.warnings().iter().any(|warning| matches!(warning.why(), Cause::LeftOut { count: 1, .. })));
        assert!(seams(&surface).0 < 1e-8);
        let island = bare(&[&[[19.0, -1.0], [23.0, -1.0], [23.0, 3.0], [19.0, 3.0]]]);
        assert_near(surface.trimmed(&island, &[]).unwrap().plan_area(), 4.0, 1e-9);
    }
    assert_eq!(
        surface_with(&bowl, |options| options.max_gap = Some(1.5)).summary().network.unwrap().shape,
        Shape::Convex
    );
    assert!(says(&surface_with(&hills, |options| options.network.max_edge = Some(1.5)), "--max-gap"));
    let nothing = Surface::interpolate(&Points::new(hills).unwrap(), &plain.with_max_gap(0.5));
    assert!(nothing.unwrap_err().to_string().contains("leaves nothing"));
}
