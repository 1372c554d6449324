//! `convert` and `sample`, through the binary.
#![cfg(feature = "cli")]

use crate::common::*;
use scatterloft::Point;

#[test]
fn obj_and_both_kinds_of_stl_hold_the_same_mesh() {
    let folder = Folder::new();
    let report = folder.points("in.csv", &scatter(1, 50, waves)).report("convert in.csv --no-guard -o a.OBJ -o a.stl");
    folder.run("convert in.csv --no-guard --ascii -o text.stl");
    let obj: obj::Obj<obj::Position, u32> = obj::load_obj(&folder.read("a.OBJ")[..]).unwrap();
    let corner = |n: u32| Point::from(obj.vertices[n as usize].position.map(f64::from));
    let facets: Vec<_> = obj.indices.chunks(3).map(|f| [corner(f[0]), corner(f[1]), corner(f[2])]).collect();
    assert_eq!(report["outputs"][1]["triangles"], facets.len());
    assert!(folder.text("text.stl").starts_with("solid"));
    assert_eq!(stl_facets(&folder.read("a.stl")), facets);
    assert_eq!(stl_facets(&folder.read("text.stl")), facets);
    assert_near(measure(&facets).border_length, 4.0, 1e-6);
}

#[test]
fn the_sample_survey_keeps_its_millimetres_in_stl() {
    let folder = Folder::new();
    folder.write("in.csv", std::fs::read(sample_file("survey.csv")).unwrap());
    let report = folder.report("convert in.csv -o a.stl -o a.obj");
    assert_eq!(report["outputs"][0]["origin"], serde_json::json!([512_300.0, 5_403_100.0, 0.0]));
    assert_eq!(report["outputs"][1]["origin"], serde_json::json!([0.0, 0.0, 0.0]));
    let corners = stl_facets(&folder.read("a.stl")).concat();
    for point in moved(example("survey").as_slice(), Point::new(-512_300.0, -5_403_100.0, 0.0)) {
        assert!(corners.iter().any(|corner| distance(corner.xy(), point.xy()) + (corner.z - point.z).abs() < 1e-4));
    }
    let warnings = &folder.report("convert in.csv --origin keep -o a.stl")["warnings"];
    assert!(warnings[0].as_str().unwrap().contains("single precision"));
}

#[test]
fn row_order_and_threads_change_no_byte() {
    let folder = Folder::new();
    let mut points = [scatter(1, 9000, waves), grid(20, 1.0, waves), grid(5, 1.0, |_, _| 0.1)].concat();
    folder.points("a.csv", &points);
    points.reverse();
    folder.points("b.csv", &points);
    for format in ["obj", "json"] {
        let run = |name, threads| {
            folder.run(&format!("convert {name} --tolerance 0.01 -o - --to {format} --threads {threads}"))
        };
        assert!(run("a.csv", 1) == run("b.csv", 3));
    }
}

#[test]
fn sample_gives_a_row_for_each_place_from_points_or_a_surface_file() {
    let folder = Folder::new();
    folder.points("in.csv", &grid(3, 10.0, |x, y| x + 2.0 * y)).write("at.csv", "x,y\n5,2.5\n11,0\n10,10\n");
    folder.run("convert in.csv -o a.json");
    for input in ["in.csv", "a.json"] {
        let text = String::from_utf8(folder.run(&format!("sample {input} --at at.csv"))).unwrap();
        let cells = |line: &str| {
            line.split(',')
                .map(|cell| cell.parse().map_or(cell.into(), |v: f64| format!("{v:.6}")))
                .collect::<Vec<_>>()
                .join(",")
        };
        let rows: Vec<_> = text.lines().map(|line| cells(line).replace(".000000", "")).collect();
        assert_eq!(rows, ["x,y,z,slope_x,slope_y", "5,2.500000,10,1,2", "11,0,,,", "10,10,30,1,2"]);
    }
    folder.write("at.csv", "x,y\n5,2\n5,two\n").refuse("sample in.csv --at at.csv", 1, &["at.csv, line 3"]);
    folder.refuse("convert a.json --flat -o a.obj", 2, &["--flat"]);
}

#[test]
fn a_failure_names_its_cause_and_keeps_the_old_output() {
    let folder = Folder::new();
    folder.write("a.stl", "old");
    let cases = [
        ("", "no points"),
        ("x,y,z\n", "no points"),
        ("0,0,1\n1,0,2\n", "at least three"),
        ("0.1,0.3,0\n0.2,0.6,1\n0.3,0.9,2\n", "one line"),
    ];
    for (text, cause) in cases {
        folder.write("in.csv", text).refuse("convert in.csv -o a.stl", 1, &["in.csv", cause]);
    }
    folder.points("in.csv", &scatter(1, 20, waves));
    folder.refuse("convert in.csv -o a.stl -o missing/b.obj", 1, &["missing/b.obj", "folder"]);
    folder.refuse("convert in.csv -o a.stl -o b.json --tolerance 1e-12", 3, &["--tolerance"]);
    folder.refuse("convert nothing.csv -o a.stl", 1, &["nothing.csv"]);
    assert_eq!(folder.text("a.stl"), "old");
}

#[test]
fn wrong_usage_is_refused_before_any_work() {
    let folder = Folder::new();
    folder.points("in.obj", &scatter(1, 20, waves));
    folder.refuse("convert in.obj -o ./in.obj", 2, &["never replaces"]);
    folder.refuse("convert in.obj -o a.stl -o ./a.stl", 2, &["twice"]);
    folder.refuse("convert in.obj -o a.doc", 2, &["a.doc", "obj"]);
    folder.refuse("convert in.obj -o -", 2, &["--to"]);
    folder.refuse("convert in.obj -o - --to obj --report -", 2, &["standard output"]);
    folder.refuse("convert in.obj -o a.stl --tolerance -1", 2, &["above zero"]);
}

#[test]
fn a_quiet_run_says_nothing() {
    let folder = Folder::new();
    folder
        .points("in.csv", &scatter(1, 20, waves))
        .command("convert in.csv -o a.stl --quiet")
        .assert()
        .success()
        .stdout("")
        .stderr("");
}
