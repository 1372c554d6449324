//! Second surfaces: designs, the reading options, files at one height, and folders of tiles.

use crate::common::*;
use scatterloft::{Point, Points, ReadOptions, Source, Surface, SurfaceOptions};
use serde_json::Value;

/// A closed square about (50, 50), whose heights rise by `tilt` towards the east.
fn ring(half: f64, z: f64, tilt: f64) -> Vec<Point> {
    let corners = [[-half, -half], [half, -half], [half, half], [-half, half], [-half, -half]];
    corners.map(|[x, y]| Point::new(50.0 + x, 50.0 + y, z + tilt * x)).into()
}

fn drawing(lines: &[Vec<Point>]) -> String {
    let vertex = |p: &Point| format!("0\nVERTEX\n8\nPAD\n10\n{}\n20\n{}\n30\n{}\n70\n32\n", p.x, p.y, p.z);
    let line = |line: &Vec<Point>| {
        format!("0\nPOLYLINE\n8\nPAD\n66\n1\n70\n8\n{}0\nSEQEND\n", line.iter().map(vertex).collect::<String>())
    };
    format!("0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n", lines.iter().map(line).collect::<String>())
}

fn rows(points: &[Point], row: impl Fn(&Point) -> String) -> String {
    points.iter().map(|point| row(point) + "\n").collect()
}

fn text(lines: &[Vec<Point>]) -> String {
    lines.iter().map(|line| rows(line, |p| format!("{},{},{}", p.x, p.y, p.z))).collect::<Vec<_>>().join("\n")
}

fn figure(report: &Value, name: &str) -> f64 {
    report["volume"][name].as_f64().unwrap()
}

fn warns(report: &Value, words: &str) -> bool {
    report["warnings"].as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(words))
}

/// The frustum between a toe of 40 by 40 and a top of 20 by 20 that is 3 higher, and 1 under all of it.
const FILL: f64 = 3.0 * (1600.0 + 400.0 + 800.0) / 3.0 + 1600.0;

fn pad(tilt: f64) -> [Vec<Point>; 2] {
    [ring(20.0, 100.0, tilt), ring(10.0, 103.0, tilt)]
}

fn with_ground() -> Folder {
    let folder = Folder::new();
    folder.points("ground.csv", &grid(5, 100.0, |_, _| 99.0));
    folder
}

#[test]
fn sloping_strings_are_a_design_whatever_the_inputs_surface_options() {
    let folder = with_ground();
    folder.write("pad.dxf", drawing(&pad(0.01)));
    for options in ["", "--fair all", "--max-gap 36 --thin 5", "--against-flat", "--against-breaklines pad.dxf"] {
        let report = folder.report(&format!("volume ground.csv --against pad.dxf {options}"));
        assert_near(figure(&report, "below"), FILL, 1e-6);
        assert_eq!(report["against"]["made"], "design");
    }
    let said = folder.command("volume ground.csv --against pad.dxf").output().unwrap().stderr;
    assert!(String::from_utf8(said).unwrap().contains("against  a design: flat triangles"));
    assert!(warns(&folder.report("volume pad.dxf --against ground.csv"), "--against"));

    let points = Points::read([Source::file(folder.path("pad.dxf"))], &ReadOptions::default()).unwrap();
    assert!(points.is_design());
    assert_near(Surface::folded(&points, &SurfaceOptions::default()).unwrap().net_volume(99.0), FILL, 1e-6);
}

#[test]
fn what_may_be_a_design_is_warned_of_and_the_advice_gives_its_volume() {
    let folder = with_ground();
    folder.write("level.dxf", drawing(&pad(0.0))).write("pad.csv", text(&pad(0.01)));
    for (file, advice) in [("level.dxf", "--against-flat"), ("pad.csv", "--against-flat --against-breaklines pad.csv")]
    {
        let report = folder.report(&format!("volume ground.csv --against {file}"));
        assert!(report["against"]["made"] == "smooth" && warns(&report, "if it is a design"));
        let report = folder.report(&format!("volume ground.csv --against {file} {advice}"));
        assert!(report["against"]["made"] == "flat" && !warns(&report, "if it is a design"));
        assert_near(figure(&report, "below"), FILL, 1e-6);
    }
    let contours: Vec<_> = (1..7).map(|n| ring(5.0 * f64::from(n), 110.0 - f64::from(n), 0.0)).collect();
    let report = folder.write("hill.dxf", drawing(&contours)).report("volume ground.csv --against hill.dxf");
    assert!(report["against"]["made"] == "smooth" && !warns(&report, "if it is a design"));
    folder.run("convert ground.csv -o ground.json");
    folder.refuse("volume ground.csv --against ground.json --against-flat", 2, &["ground.json", "--against-flat"]);
}

#[test]
fn vertices_of_lines_are_no_blunders_unless_one_jumps_out_of_its_line() {
    let side = |n: i32| f64::from(n) * std::f64::consts::TAU / 120.0;
    let toe: Vec<Point> = (0..=120)
        .map(|n| side(n % 120))
        .map(|turn| Point::new(50.0 + 30.0 * turn.cos(), 50.0 + 30.0 * turn.sin(), 100.0 + 0.01 * turn.cos()))
        .collect();
    let verge = toe.iter().map(|p| Point::new(1.3 * p.x - 15.0, 1.3 * p.y - 15.0, p.z)).collect();
    let mut lines = [toe, verge, ring(10.0, 103.0, 0.0)];
    let folder = Folder::new();
    folder.write("pad.csv", text(&lines)).write("pad.dxf", drawing(&lines));
    let suspects = |input: &str| {
        let report = folder.report(&format!("volume {input} --flat --outliers drop --level 99"));
        report["input"]["suspects"].as_array().unwrap().len()
    };
    assert_eq!(["pad.csv", "pad.csv --breaklines pad.csv", "pad.dxf"].map(suspects), [4, 0, 0]);
    lines[0][7].z = 10.0;
    folder.write("pad.dxf", drawing(&lines));
    assert_eq!(suspects("pad.dxf"), 1);
}

#[test]
fn reading_options_act_on_a_second_surface_only_where_it_declares_nothing() {
    let (folder, points) = (Folder::new(), moved(&grid(4, 30.0, |x, y| 0.1 * x + 0.2 * y - 20.0), UTM));
    folder.points("design.csv", &points).run("convert design.csv --flat --crs EPSG:25832 -o design.xml");
    let table = |name: &str, header: &str, row: fn(&Point) -> String| {
        folder.write(name, format!("{header}{}", rows(&points, row)));
    };
    table("feet.csv", "x,y,z\n", |p| format!("{},{},{}", p.x, p.y, p.z / 0.3048));
    table("depths.csv", "x,y,z\n", |p| format!("{},{},{}", p.x, p.y, -p.z));
    table("north.csv", "", |p| format!("{},{},{}", p.y, p.x, p.z));
    table("named.csv", "a,b,c\n", |p| format!("{},{},{}", p.y, p.x, p.z));
    let cases = [
        ("feet.csv", "--z-units ft", "design.xml"),
        ("depths.csv", "--columns depth=z", "design.xml"),
        ("depths.csv", "--columns x=1,y=2,depth=3", "design.xml"),
        ("north.csv", "--columns nez", "design.csv"),
        ("named.csv", "--columns x=b,y=a,z=c", "design.csv"),
    ];
    for (input, option, design) in cases {
        folder.write("copy.csv", folder.read(input));
        for other in [design, "copy.csv"] {
            let report = folder.report(&format!("volume {input} {option} --against {other}"));
            assert_near(figure(&report, "above") + figure(&report, "below"), 0.0, 1e-6);
            assert_near(figure(&report, "area"), 900.0, 1e-6);
        }
    }
    assert!(warns(&folder.report("volume north.csv --columns nez --against design.csv"), "its header says"));

    let mut piped = folder.command("volume north.csv --columns nez --against - --report -");
    let report =
        serde_json::from_slice(&piped.write_stdin(folder.read("design.csv")).output().unwrap().stdout).unwrap();
    assert_near(figure(&report, "area"), 900.0, 1e-6);
}

#[test]
fn a_file_can_be_given_one_height_wherever_it_is_read() {
    let folder = Folder::new();
    let shore = ring(20.0, 0.0, 0.0);
    folder.write("bed.csv", format!("x,y,depth\n{}", rows(&ring(10.0, 3.0, 0.0), |p| format!("{},{},3", p.x, p.y))));
    folder.write("shore.txt", rows(&shore, |p| format!("{} {}", p.x, p.y))).write("shore.dxf", drawing(&[shore]));
    folder.refuse("volume bed.csv shore.dxf --level 0", 1, &["shore.dxf", "@0"]);
    let water = |arguments: &str| {
        figure(&folder.report(&format!("volume bed.csv {arguments} --as-points --flat --level 0")), "below")
    };
    for shore in
        ["shore.dxf@0", "shore.dxf#pad@0", "shore.txt@0", "--breaklines shore.dxf@0", "--breaklines shore.txt@0"]
    {
        assert_near(water(shore), 2800.0, 1e-6);
    }
    // The height is in the unit of the input's heights, and is no depth.
    for shore in ["shore.dxf@-3", "--breaklines shore.dxf@-3"] {
        assert_near(water(&format!("{shore} --z-units ft --columns depth=depth")), 4800.0 * 0.3048, 1e-6);
    }
    assert_near(figure(&folder.report("volume bed.csv --against shore.dxf@2"), "below"), 2000.0, 1e-6);
    folder.run("tiles bed.csv shore.txt@-1 --size 100 --out-dir t");
    assert_eq!(folder.report("inspect t/0_0.ply")["input"]["max"][2], -1.0);

    folder.points("shore.txt@0", &ring(20.0, -3.0, 0.0));
    assert_near(water("shore.txt@0"), 4800.0, 1e-6);
    folder.run("convert bed.csv -o bed.json");
    folder.refuse("volume bed.json@1 --level 0", 1, &["bed.json", "@"]);
}

#[test]
fn tiles_are_measured_whole_against_tiles_of_any_size() {
    let folder = Folder::new();
    let cloud = |rise: f64| moved(&grid(30, 38.0, |x, y| plane(x, y) + rise), Point::new(-19.0, 1.0, 0.0));
    folder.points("a.csv", &cloud(0.0)).points("b.csv", &cloud(1.0)).run("tiles a.csv --size 20 --out-dir a");
    let tiles = "a/-20_0.ply a/0_0.ply a/-20_20.ply a/0_20.ply";
    for size in [10, 15, 20, 40] {
        folder.run(&format!("tiles b.csv --size {size} --out-dir b{size}"));
        let report = folder.report(&format!("volume {tiles} --each --against b{size}"));
        assert_near(figure(&report, "below"), 38.0 * 38.0, 1e-4);
    }
    std::fs::create_dir(folder.path("renamed")).unwrap();
    folder.write("one.ply", folder.read("a/0_0.ply")).write("renamed/one.ply", folder.read("b10/0_0.ply"));
    folder.refuse("volume one.ply --each --against renamed", 2, &["one.ply", "different squares"]);
}
