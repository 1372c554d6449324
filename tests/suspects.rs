//! Points that look like blunders.
#![cfg(feature = "cli")]

use crate::common::*;
use scatterloft::{Point, Points, SuspectKind};
use serde_json::json;

fn field() -> Vec<Point> {
    moved(&grid(15, 14.0, plane), UTM)
}

fn found(points: Vec<Point>) -> Vec<(SuspectKind, f64)> {
    Points::new(points).unwrap().summary().suspects.iter().map(|suspect| (suspect.kind, suspect.point.z)).collect()
}

#[test]
fn a_spike_is_named_with_its_line_and_dropped_only_on_request() {
    let (folder, mut points) = (Folder::new(), field());
    points[112].z = 10.21;
    points.push(points[112]);
    folder.points("in.csv", &points);
    let said = folder.report("convert in.csv -o a.obj");
    let (suspect, warning) = (&said["input"]["suspects"][0], said["warnings"][0].as_str().unwrap());
    assert_eq!((&suspect["kind"], &suspect["at"]), (&json!("spike"), &json!([500_007.0, 5_400_007.0, 10.21])));
    assert!(
        ["in.csv, line 114", "(500007, 5400007, 10.21)", "below", "--outliers drop"]
            .iter()
            .all(|word| warning.contains(word))
    );
    assert_near(suspect["off_by"].as_f64().unwrap(), -91.65, 0.06);
    assert_near(said["outputs"][0]["tolerance"].as_f64().unwrap(), 0.0042, 1e-12);
    assert_eq!(said["input"]["min"][2], 10.21);

    let input = &folder.report("inspect in.csv --outliers drop")["input"];
    assert_eq!(json!([input["points"], input["merged"], input["skipped"], input["min"][2]]), json!([224, 0, 2, 100.0]));
    let kept = folder.report("inspect in.csv --outliers keep");
    assert_eq!(json!([kept["input"]["suspects"], kept["warnings"]]), json!([[], []]));
}

#[test]
fn a_cluster_of_noise_is_found_but_not_a_building_or_a_pyramid() {
    let raised = |rows: &[usize]| {
        let mut points = field();
        rows.iter().zip(0..).for_each(|(&row, n)| points[row].z = 300.0 + f64::from(n));
        found(points)
    };
    assert_eq!(raised(&[50, 51, 65]), [302.0, 301.0, 300.0].map(|z| (SuspectKind::Spike, z)));
    assert_eq!(raised(&[50, 51, 52, 53, 65, 66, 67, 68, 80, 81, 82]), []);
    assert_eq!(example("hexagonal-pyramid").summary().suspects, []);
    assert_eq!(found(scatter(1, 500, waves)), []);
}

#[test]
fn a_far_group_is_stray_but_a_second_site_is_not() {
    let with_far = |count: usize| found([field(), moved(&field()[..count], Point::new(4000.0, 3000.0, 0.0))].concat());
    assert_eq!(with_far(2), [(SuspectKind::Stray, 100.1), (SuspectKind::Stray, 100.0)]);
    assert_eq!(with_far(30), []);
    let folder = Folder::new();
    folder.points("in.csv", &[field(), vec![UTM + Point::new(4000.0, 3000.0, 101.0)]].concat());
    assert_eq!(folder.report("convert in.csv --outliers drop -o a.obj")["surface"]["plan_area"], 196.0);
}

#[test]
fn rows_at_zero_are_skipped_only_if_they_are_far() {
    let folder = Folder::new();
    folder.points("far.csv", &[field(), vec![Point::new(0.0, 0.0, 101.0); 300]].concat());
    let said = folder.report("inspect far.csv");
    assert_eq!(json!([said["input"]["points"], said["input"]["skipped"]]), json!([225, 300]));
    assert!(said["warnings"][0].as_str().unwrap().contains("line 227"));
    assert_eq!(folder.report("inspect far.csv --outliers keep")["input"]["points"], 226);
    folder.refuse("inspect far.csv --strict", 1, &["far.csv, line 227", "0,0"]);
    assert_eq!(folder.points("near.csv", &grid(5, 4.0, plane)).report("inspect near.csv")["input"]["skipped"], 0);
}

#[test]
fn the_map_rings_a_spike_and_keeps_its_colours() {
    let pixels = |spike: bool| {
        let (folder, mut points) = (Folder::new(), field());
        points[112].z += if spike { 500.0 } else { 0.0 };
        folder.points("in.csv", &points).run("convert in.csv --flat -o a.png");
        let mut reader = png::Decoder::new(std::io::Cursor::new(folder.read("a.png"))).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        let at = 3 * (230 * width + 935);
        (bytes.chunks(3).filter(|pixel| *pixel == [200, 0, 170]).count(), bytes[at..at + 3].to_vec())
    };
    let ((no_ring, clean), (ring, spiked)) = (pixels(false), pixels(true));
    assert!(no_ring == 0 && ring > 40, "{ring}");
    assert!(clean.iter().zip(&spiked).all(|(a, b)| a.abs_diff(*b) < 6), "{clean:?} {spiked:?}");
}
