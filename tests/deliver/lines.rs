//! Sections along lines.

use crate::common::*;
use scatterloft::{Cause, Lines, Point};

#[test]
fn a_vertex_on_a_multiple_of_the_step_is_one_station_in_map_coordinates() {
    let surface = surface_with(&moved(&grid(5, 10.0, plane), UTM), |_| {});
    let corners = [(1.1, 1.1), (1.4, 1.1), (1.4, 1.1), (1.4, 1.35)].map(|(x, y)| UTM + Point::new(x, y, 0.0));
    let sections = surface.sections(&Lines::new("road", [corners]).unwrap(), Some(0.1)).unwrap();
    let distances: Vec<f64> = sections.lines[0].iter().map(|station| station.distance).collect();
    assert_eq!(distances[..6], [0.0, 0.1, 0.2, 0.3, 0.4, 0.5]);
    assert_eq!(distances.len(), 7);
    assert_near(distances[6], 0.55, 1e-8);
    assert_near(sections.lines[0][4].sample.unwrap().z, UTM.z + plane(1.4, 1.2), 1e-8);
}

#[test]
fn an_absurd_step_is_refused_and_a_line_elsewhere_is_named() {
    let surface = surface_with(&grid(3, 10.0, plane), |_| {});
    let far = Lines::new("far", [[[50.0, 0.0, 0.0], [60.0, 0.0, 0.0]]]).unwrap();
    let refusal = surface.sections(&far, Some(1e-9)).unwrap_err();
    assert!(matches!(refusal.why(), Cause::TooLarge { size: 10_000_000_000, .. }), "{refusal}");
    assert!(surface.sections(&far, Some(0.0)).is_err());
    let sections = surface.sections(&far, None).unwrap();
    assert_eq!(sections.step, 0.1);
    assert!(sections.warnings.iter().any(|warning| warning.to_string().contains("no station on the surface")));
}

#[cfg(feature = "cli")]
#[test]
fn the_command_writes_rows_or_polylines_that_break_off_outside() {
    let folder = Folder::new();
    folder.points("in.csv", &grid(3, 10.0, |_, _| 7.0)).write("line.csv", "2,6\n2,12\n5,12\n5,8\n");
    let rows = String::from_utf8(folder.run("sample in.csv --along line.csv --step 4")).unwrap();
    let rows: Vec<&str> = rows.lines().collect();
    assert_eq!(rows[0], "line,station,x,y,z,slope_x,slope_y");
    assert_eq!(rows[2..4], ["1,4.0,2.0,10.0,7.0,0.0,0.0", "1,6.0,2.0,12.0,,,"]);
    folder.run("sample in.csv --along line.csv --step 4 -o a.dxf");
    let drawing = folder.text("a.dxf");
    assert_eq!((drawing.matches("POLYLINE").count(), drawing.matches("VERTEX").count()), (2, 4));
    let printed = folder.run("sample in.csv --along line.csv --step 4 -o b.csv -o b.dxf -o - --to dxf");
    assert_eq!((folder.text("b.dxf"), printed), (drawing, folder.read("a.dxf")));
    assert_eq!(folder.text("b.csv").lines().collect::<Vec<_>>(), rows);
    let report = folder.report("sample in.csv --at line.csv -o c.csv -o d.txt");
    assert_eq!((&report["outputs"][1]["inside"], folder.text("c.csv")), (&2.into(), folder.text("d.txt")));
    folder.refuse("sample in.csv --along line.csv -o a.stl", 2, &["sections", "csv"]);
}
