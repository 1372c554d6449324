//! Lines from DXF and GeoJSON, judged by the areas that they cut and the heights that they give.
#![cfg(feature = "cli")]

use crate::common::*;
use scatterloft::{Lines, Point, Source, Xy};
use serde_json::{Value, json};
use std::f64::consts::PI;

/// The height of the field, which reaches from 0 to 100 in x and y.
const GROUND: f64 = 5.0;
/// 20 by 10, with a corner at the origin.
const PLOT: &str = "0 LWPOLYLINE 90 4 70 1 10 0 20 0 10 20 20 0 10 20 20 10 10 0 20 10";

fn field() -> Vec<Point> {
    grid(2, 100.0, |_, _| GROUND)
}

/// A drawing from its groups, which are given as words. `before` holds the sections before the entities.
fn dxf(before: &str, entities: &str) -> String {
    let words = format!("{before} 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF");
    words.split_whitespace().flat_map(|word| [word, "\n"]).collect()
}

fn section(name: &str, content: &str) -> String {
    format!("0 SECTION 2 {name} {content} 0 ENDSEC ")
}

fn block(name: &str, content: &str) -> String {
    format!("0 BLOCK 2 {name} {content} 0 ENDBLK ")
}

fn folder_with(file: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.points("in.csv", &field()).write("lines", file);
    folder
}

/// As a boundary, the file must keep this area, with the first of these places and without the second.
#[track_caller]
fn assert_outline(file: impl AsRef<[u8]>, area: f64, [inside, outside]: [[f64; 2]; 2]) {
    let lines = Lines::read(Source::file(folder_with(file).path("lines"))).unwrap();
    let surface = surface_with(&field(), |_| {}).trimmed(&[lines], &[]).unwrap();
    assert_near(surface.plan_area(), area, 2e-4 * area);
    assert!(surface.sample(Xy::from(inside)).is_some() && surface.sample(Xy::from(outside)).is_none());
}

/// With the file as breaklines, the middle of the field must be this high. One warning has `word`, or there is none.
#[track_caller]
fn assert_height(file: &str, height: f64, word: Option<&str>) {
    let folder = folder_with(file);
    folder.write("at.csv", "x,y\n50,50\n");
    let report = folder.report("sample in.csv --units m --breaklines lines --at at.csv -o out.csv");
    let found = folder.text("out.csv").lines().nth(1).unwrap().split(',').nth(2).unwrap().parse().unwrap();
    assert_near(found, height, 1e-6);
    let warnings = &report["warnings"];
    assert!(word.map_or(*warnings == json!([]), |word| warnings.to_string().contains(word)), "{warnings}");
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, words: &[&str]) {
    folder_with(file).refuse("convert in.csv --boundary lines -o a.obj", 1, words);
}

#[test]
fn blocks_are_scaled_turned_mirrored_nested_and_repeated() {
    let inner = block("Plot", &format!("10 5 20 0 {PLOT}"));
    let blocks = section("BLOCKS", &(inner + &block("Outer", "0 INSERT 2 PLOT 10 0 20 5 50 90")));
    let inserted = |groups: &str| dxf(&blocks, &format!("0 INSERT {groups}"));
    assert_outline(inserted("2 Plot 10 50 20 50 41 2 42 3"), 1200.0, [[41.0, 79.0], [81.0, 51.0]]);
    assert_outline(inserted("2 Plot 10 50 20 50 50 90"), 200.0, [[41.0, 64.0], [51.0, 51.0]]);
    assert_outline(inserted("2 Plot 10 50 20 50 41 -1"), 200.0, [[36.0, 59.0], [56.0, 51.0]]);
    assert_outline(inserted("2 Plot 10 -50 20 50 230 -1"), 200.0, [[36.0, 59.0], [56.0, 51.0]]);
    assert_outline(inserted("2 Outer 10 50 20 50 41 -2"), 400.0, [[69.0, 69.0], [49.0, 51.0]]);
    assert_outline(inserted("2 Plot 10 10 20 10 70 3 71 2 44 30 45 40"), 1200.0, [[84.0, 59.0], [30.0, 15.0]]);
}

#[test]
fn a_clipped_block_is_read_whole_with_a_warning() {
    let blocks = section("BLOCKS", &block("Kerb", "0 LINE 10 20 20 50 30 8 11 80 21 50 31 8"));
    for (dictionary, enabled, word) in [("A1", 1, Some("XCLIP")), ("A1", 0, None), ("B1", 1, None)] {
        let holders = "0 DICTIONARY 5 A1 3 ACAD_FILTER 360 A2 0 DICTIONARY 5 A2 3 SPATIAL 360 A3 0 DICTIONARY 5 B1";
        let filter = format!("0 SPATIAL_FILTER 5 A3 70 2 10 0 20 0 10 30 20 100 71 {enabled}");
        let sections = blocks.clone() + &section("OBJECTS", &format!("{holders} {filter}"));
        let insertion = format!("0 INSERT 102 {{ACAD_XDICTIONARY 360 {dictionary} 102 }} 2 Kerb 10 0 20 0");
        assert_height(&dxf(&sections, &insertion), 8.0, word);
    }
}

#[test]
fn curves_enclose_their_true_areas() {
    let parabola = "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 20 20 20 10 50 20 110 10 80 20 20";
    let quarter =
        "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 0.70710678 41 1 10 90 20 10 10 90 20 90 10 10 20 90";
    // Through (-a, 0), (0, b) and (a, 0), the natural cubic encloses 5ab/4.
    let fitted = "0 SPLINE 71 3 74 3 11 20 21 20 11 50 21 60 11 80 21 20";
    for (entity, area, places) in [
        ("0 ARC 10 50 20 50 40 20 50 0 51 360", 400.0 * PI, [[50.0, 31.0], [50.0, 29.0]]),
        ("0 ARC 10 50 20 50 40 20 50 270 51 90", 200.0 * PI, [[69.0, 50.0], [49.0, 50.0]]),
        ("0 CIRCLE 10 50 20 100 40 20 220 -0.8660254038 230 0.5", 200.0 * PI, [[69.0, 50.0], [50.0, 61.0]]),
        ("0 ELLIPSE 10 50 20 50 11 0 21 30 40 0.5 41 0 42 6.2832", 450.0 * PI, [[50.0, 79.0], [66.0, 50.0]]),
        ("0 ELLIPSE 10 50 20 50 11 30 21 0 40 0.5 42 3.14159265 230 -1", 225.0 * PI, [[50.0, 36.0], [50.0, 51.0]]),
        (parabola, 1800.0, [[50.0, 64.0], [50.0, 66.0]]),
        (quarter, 1600.0 * PI - 3200.0, [[66.0, 66.0], [67.0, 67.0]]),
        (fitted, 1500.0, [[50.0, 59.0], [50.0, 61.0]]),
    ] {
        assert_outline(dxf("", entity), area, places);
    }
}

#[test]
fn a_hatch_has_islands_and_edges_in_either_direction() {
    let square = "92 2 72 0 73 1 93 4 10 20 20 20 10 80 20 20 10 80 20 80 10 20 20 80 97 0";
    let lower_half = "92 0 93 2 72 1 10 40 20 50 11 60 21 50 72 2 10 50 20 50 40 10 50 0 51 180 73 0 97 0";
    let hatch = format!("0 HATCH 10 0 20 0 30 0 91 2 {lower_half} {square} 75 0 76 1 98 1 10 1 20 1");
    assert_outline(dxf("", &hatch), 3600.0 - 50.0 * PI, [[50.0, 55.0], [50.0, 45.0]]);
}

#[test]
fn what_is_not_shown_is_not_read() {
    let layers = section("TABLES", "0 LAYER 2 Frozen 70 1 62 7 0 LAYER 2 Off 70 0 62 -7");
    let before = layers + &section("BLOCKS", &block("Tree", "0 CIRCLE 8 0 10 0 20 0 40 5"));
    for hidden in ["CIRCLE 60 1", "CIRCLE 67 1", "CIRCLE 8 FROZEN", "CIRCLE 8 Off", "INSERT 2 Tree 8 Off"] {
        let hidden = format!("0 {hidden} 10 50 20 50 40 5");
        assert_outline(dxf(&before, &format!("{PLOT} {hidden}")), 200.0, [[5.0, 5.0], [50.0, 50.0]]);
    }
    assert_refused(dxf(&before, "0 CIRCLE 8 Frozen 10 50 20 50 40 5"), &["thaw"]);
}

#[test]
fn comments_line_endings_and_units_are_understood() {
    let (plain, places) = (dxf("", PLOT), [[19.0, 9.0], [21.0, 9.0]]);
    assert_outline("999\nnote\n".repeat(2000) + &plain, 200.0, places);
    assert_outline(format!("\u{feff}{}", plain.replace('\n', " \r\n")), 200.0, places);
    let millimetres = section("HEADER", "9 $INSUNITS 70 4");
    assert_height(&dxf(&millimetres, "0 LINE 10 2e4 20 5e4 30 6000 11 8e4 21 5e4 31 6000"), 6.0, None);
}

#[test]
fn binary_drawings_have_codes_of_one_byte_or_two() {
    for code_size in [1, 2] {
        let (text, mut file) = (dxf("", PLOT), b"AutoCAD Binary DXF\r\n\x1a\0".to_vec());
        for group in text.lines().collect::<Vec<_>>().chunks(2) {
            let code: u16 = group[0].parse().unwrap();
            file.extend(&code.to_le_bytes()[..code_size]);
            match code {
                10 | 20 => file.extend(group[1].parse::<f64>().unwrap().to_le_bytes()),
                70 => file.extend(group[1].parse::<i16>().unwrap().to_le_bytes()),
                90 => file.extend(group[1].parse::<i32>().unwrap().to_le_bytes()),
                _ => file.extend(group[1].bytes().chain([0])),
            }
        }
        assert_outline(&file, 200.0, [[19.0, 9.0], [21.0, 9.0]]);
        assert_refused(&file[..file.len() - 25], &["cut short"]);
    }
}

#[test]
fn a_damaged_drawing_is_an_error_and_never_a_shorter_line() {
    for bad in ["-1.#IND", "nan", "1e999", "1,5"] {
        assert_refused(dxf("", &PLOT.replacen("10 0", &format!("10 {bad}"), 1)), &["lines", "12", "usable number"]);
    }
    assert_refused(dxf("", &PLOT.replace("90 4", "90 5")), &["announces 5 vertices, but has 4"]);
    assert_refused(dxf("", PLOT).replace("0\nENDSEC\n0\nEOF\n", ""), &["cut short"]);
    assert_refused(dxf("", "0 INSERT 2 Gone 10 0 20 0"), &["missing block", "Gone"]);
}

#[test]
fn blocks_that_unfold_too_far_are_refused() {
    let chain = |depth: usize, copies: usize, last: &str| {
        let link = |n: usize| block(&format!("B{n}"), &format!("0 INSERT 2 B{} 10 0 20 0 ", n + 1).repeat(copies));
        let blocks = (1..depth).map(link).collect::<String>() + &block(&format!("B{depth}"), last);
        dxf(&section("BLOCKS", &blocks), "0 INSERT 2 B1 10 0 20 0")
    };
    assert_outline(chain(64, 1, PLOT), 200.0, [[19.0, 9.0], [21.0, 9.0]]);
    assert_refused(chain(5000, 1, PLOT), &["nested more than 64"]);
    assert_refused(chain(40, 2, PLOT), &["unfolds to more than"]);
    assert_refused(chain(3, 1, "0 INSERT 2 B1 10 0 20 0"), &["contains itself"]);
}

#[test]
fn a_line_at_zero_keeps_its_height_only_among_contours_near_it() {
    let line = |layer: &str, y: u32, z: u32| format!("0 LWPOLYLINE 8 {layer} 38 {z} 10 20 20 {y} 10 80 20 {y} ");
    assert_height(&dxf("", &line("Fence", 50, 0)), GROUND, None);
    assert_height(&dxf("", &(line("TOPO-MAJR", 50, 0) + &line("TOPO-MINR", 30, 1))), 0.0, None);
    assert_height(&dxf("", &(line("Fence", 50, 0) + &line("Contours", 30, 5))), GROUND, None);
    let far = folder_with(dxf("", &(line("A", 50, 0) + &line("A", 30, 25))));
    let report = far.report("convert in.csv --breaklines lines -o a.obj");
    assert!(report["warnings"].to_string().contains("0 is taken for none on 1 line"), "{report}");
}

fn level_line(y: f64, properties: Value) -> Value {
    let geometry = json!({"type": "LineString", "coordinates": [[20, y], [80, y]]});
    json!({"type": "Feature", "properties": properties, "geometry": geometry})
}

#[test]
fn geojson_heights_may_be_in_a_property() {
    for (properties, height, warning) in [
        (json!({"ID": 3, "ELEV": 9}), 9.0, None),
        (json!({"Elevation": "7.5", "height": 2}), 7.5, None),
        (json!({"elev_ft": 20}), 6.096, None),
        (json!({"elev": -9999}), GROUND, None),
        (json!({"elev": 0, "zone": 33}), GROUND, None),
        (json!({"elev": "high"}), GROUND, Some("not a number")),
        (json!({"height": 2}), 2.0, Some("rename it")),
    ] {
        assert_height(&level_line(50.0, properties).to_string(), height, warning);
    }
    let contours = [level_line(30.0, json!({"elev": 2})), level_line(50.0, json!({"elev": 0}))];
    assert_height(&json!({"type": "FeatureCollection", "features": contours}).to_string(), 0.0, None);
    let mut with_z = level_line(50.0, json!({"elev": 9}));
    with_z["geometry"]["coordinates"] = json!([[20, 50, 6], [80, 50, 8]]);
    assert_height(&with_z.to_string(), 7.0, None);
}

#[test]
fn geojson_is_converted_from_the_system_that_it_names() {
    // UTM's southern zones differ from the northern ones only by a false northing of 10,000 km.
    let ring = [[20.0, 20.0], [80.0, 20.0], [80.0, 70.0], [20.0, 70.0], [20.0, 20.0]];
    let report = |crs: Value, northing: f64| {
        let ring = ring.map(|[x, y]| [UTM.x + x, UTM.y + y + northing]);
        let folder = folder_with(json!({"type": "Polygon", "crs": crs, "coordinates": [ring]}).to_string());
        folder.points("in.csv", &moved(&field(), UTM));
        let report = folder.report("convert in.csv --crs EPSG:32633 --boundary lines -o a.obj");
        assert_near(report["surface"]["plan_area"].as_f64().unwrap(), 3000.0, 1e-2);
        report["warnings"].to_string()
    };
    let named = |name: &str| json!({"type": "name", "properties": {"name": name}});
    for name in ["EPSG:32733", "urn:ogc:def:crs:EPSG:6.3:32733", "http://www.opengis.net/def/crs/EPSG/0/32733"] {
        assert_eq!(report(named(name), 1e7), "[]");
    }
    assert_eq!(report(json!({"type": "EPSG", "properties": {"code": 32733}}), 1e7), "[]");
    assert!(report(named("site grid"), 0.0).contains("not understood"));
    assert!(report(named("urn:ogc:def:crs:OGC:1.3:CRS84"), 0.0).contains("degrees"));
}

#[test]
fn geojson_behind_a_remark_is_not_taken_for_rows_of_text() {
    for remark in ["// the ditch", "```json"] {
        assert_refused(format!("{remark}\n{:#}", level_line(50.0, json!({}))), &["not valid GeoJSON", "line 1"]);
    }
}
