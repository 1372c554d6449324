//! GeoJSON, shapefiles and GeoPackages, and the heights that they take from their fields.

use crate::common::*;
use proptest::prelude::*;
use rusqlite::Connection;
use scatterloft::{Format, LayerKind, Lines, MeshOptions, Point, Points, ReadOptions, Source, Surface};
use serde_json::{Value, json};
use std::io::Cursor;

/// Too large for degrees.
const CORNERS: [[f64; 2]; 3] = [[1000.0, 2000.0], [1010.0, 2000.0], [1000.0, 2010.0]];

fn options(columns: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    if !columns.is_empty() {
        options.columns = columns.parse().unwrap();
    }
    options
}

fn stream(bytes: impl Into<Vec<u8>>) -> Source {
    Source::stream("in", Cursor::new(bytes.into()))
}

fn read(source: Source, columns: &str) -> Result<Points, String> {
    Points::read([source], &options(columns)).map_err(|error| error.to_string())
}

fn heights(points: &Points) -> Vec<f64> {
    let mut heights: Vec<f64> = points.as_slice().iter().map(|point| point.z).collect();
    heights.sort_by(f64::total_cmp);
    heights
}

fn warnings(points: &Points) -> String {
    points.warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

#[track_caller]
fn assert_refused(result: Result<Points, String>, words: &[&str]) {
    let message = result.map(|points| heights(&points)).unwrap_err();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in {message}");
}

/// What is left of a field of 100 by 100 inside a boundary.
fn area_within(boundary: Source) -> f64 {
    let field = surface_with(&grid(2, 100.0, |_, _| 5.0), |_| {});
    field.trimmed(&[Lines::read(boundary).unwrap()], &[]).unwrap().plan_area()
}

fn square(low: f64, high: f64) -> Vec<[f64; 2]> {
    vec![[low, low], [low, high], [high, high], [high, low], [low, low]]
}

// GeoJSON

fn feature(position: Value, properties: Value) -> Value {
    json!({"type": "Feature", "geometry": {"type": "Point", "coordinates": position}, "properties": properties})
}

/// One at each corner, with this z if any.
fn features(z: [Option<f64>; 3], properties: impl Fn(usize) -> Value) -> Vec<Value> {
    let position = |n: usize| json!(CORNERS[n].into_iter().chain(z[n]).collect::<Vec<_>>());
    (0..3).map(|n| feature(position(n), properties(n))).collect()
}

fn collection(features: &[Value]) -> String {
    json!({"features": features, "type": "FeatureCollection"}).to_string()
}

#[test]
fn heights_come_from_the_field_that_is_asked_for_then_z_then_a_usual_field() {
    let properties = |n: usize| json!({"id": n, "Elev": 11 + n, "water": format!(" {n},5")});
    for (z, columns, expected) in [
        ([Some(1.0), Some(2.0), Some(3.0)], "", [1.0, 2.0, 3.0]),
        ([None; 3], "", [11.0, 12.0, 13.0]),
        ([Some(0.0); 3], "", [11.0, 12.0, 13.0]),
        ([Some(11.25), None, Some(13.0)], "", [11.25, 12.0, 13.0]),
        // The field is something else than z, so the 0 is a height.
        ([Some(0.0), Some(2.0), Some(3.0)], "", [0.0, 2.0, 3.0]),
        ([Some(1.0), Some(2.0), Some(3.0)], "z=ELEV", [11.0, 12.0, 13.0]),
        ([Some(1.0), Some(2.0), Some(3.0)], "depth=Water", [-2.5, -1.5, -0.5]),
        ([Some(1.0), Some(2.0), Some(3.0)], "depth=z", [-3.0, -2.0, -1.0]),
    ] {
        let points = read(stream(collection(&features(z, properties))), columns).unwrap();
        assert_eq!((heights(&points), warnings(&points)), (expected.to_vec(), String::new()), "{z:?} {columns}");
    }
}

#[test]
fn what_columns_cannot_have_is_refused_with_the_fields() {
    let file = || stream(collection(&features([None; 3], |n| json!({"water": 4 + n, "east": n, "name": "a"}))));
    assert_refused(read(file(), ""), &["no heights", "water (4 to 6)"]);
    assert_refused(read(file(), "z=level"), &["no field level", "water (4 to 6)", "name"]);
    assert_refused(read(file(), "z=name"), &["no heights in the field name"]);
    assert_refused(read(file(), "x=east,y=north,z=water"), &["geometry", "east"]);
    let swapped = read(file(), "x=y,y=x,z=water").unwrap();
    assert_eq!(swapped.summary().bounds.min, Point::new(2000.0, 1000.0, 4.0));
}

#[test]
fn a_field_has_a_unit_and_may_hold_what_is_no_height() {
    let mut file =
        json!({"features": features([None; 3], |n| json!({"DEPTH_FT": 10 * n})), "type": "FeatureCollection"});
    file["crs"] = json!({"type": "name", "properties": {"name": "EPSG:32633"}});
    assert_eq!(heights(&read(stream(file.to_string()), "depth=depth_ft").unwrap()), [-6.096, -3.048, 0.0]);

    let mut all = features([None; 3], |n| json!({"z": 1 + n}));
    all.extend([json!("1,234"), json!(-9999), json!(null)].map(|z| feature(json!([1005, 2001]), json!({"z": z}))));
    let points = read(stream(collection(&all)), "").unwrap();
    assert_eq!((heights(&points), points.summary().skipped), (vec![1.0, 2.0, 3.0], 3));
    assert!(warnings(&points).contains("not a number for 1 shape"));
}

#[test]
fn geojson_without_a_system_is_in_degrees_only_if_it_looks_so() {
    let read_at = |[x, y]: [f64; 2], step: f64, columns: &str| {
        let corners = [[x, y, 1.0], [x + step, y, 2.0], [x, y + step, 3.0]];
        let points = read(stream(json!({"type": "MultiPoint", "coordinates": corners}).to_string()), columns).unwrap();
        (points.summary().crs.map(|crs| crs.epsg()), warnings(&points).contains("names no reference system"))
    };
    assert_eq!(read_at([15.123456, 48.2], 0.001, ""), (Some(32633), false));
    assert_eq!(read_at([15.1, 48.2], 0.1, ""), (Some(32633), true));
    assert_eq!(read_at([15.1, 48.2], 0.1, "x=x,y=y"), (None, false));
    assert_eq!(read_at([15.0, 48.0], 1.0, ""), (None, true));
    assert_eq!(read_at([15.0, 48.0], 1.0, "lon=x,lat=y"), (Some(32633), false));
    assert_eq!(read_at([0.123456, 0.2], 0.4, ""), (None, true));
    assert_eq!(read_at([-20.123456, -20.0], 40.0, ""), (None, true));
}

#[test]
fn geojson_may_be_a_sequence_an_array_or_utf_16() {
    let all = features([Some(1.0), Some(2.0), Some(3.0)], |_| json!(null));
    let sequence = |start: &str| all.iter().map(|feature| format!("{start}{feature}\r\n")).collect::<String>();
    let wide = format!("\u{feff}{}", collection(&all)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let marked = format!("\u{feff}{}", collection(&all));
    for file in [sequence("").into(), sequence("\x1e").into(), json!(all).to_string().into(), marked.into_bytes(), wide]
    {
        assert_eq!(heights(&read(stream(file), "").unwrap()), [1.0, 2.0, 3.0]);
    }
    let with_gap = sequence("") + &feature(json!([1001, 2001]), json!({})).to_string();
    assert!(warnings(&read(stream(with_gap), "").unwrap()).contains("line 4"));
}

#[test]
fn a_surface_file_is_told_from_geojson() {
    let file = bytes(&surface_with(&grid(2, 10.0, plane), |_| {}), Format::Json, &MeshOptions::default());
    let members: serde_json::Map<String, Value> = serde_json::from_slice(&file).unwrap();
    let reversed = Value::Object(members.into_iter().rev().collect()).to_string();
    assert_near(Surface::read(stream(reversed)).unwrap().plan_area(), 100.0, 1e-9);
    assert!(stream(&file[..file.len() / 2]).is_surface_file().unwrap());
    assert!(!stream(collection(&features([None; 3], |_| json!({"format": "a"})))).is_surface_file().unwrap());
}

// Shapefiles

fn doubles(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_le_bytes).collect()
}

fn words(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u32).to_le_bytes()).collect()
}

fn point_record(code: usize, values: &[f64]) -> Vec<u8> {
    [words(&[code]), doubles(values.iter().copied())].concat()
}

/// `kinds` and `z` are for a multipatch.
fn parts_record(code: usize, parts: &[Vec<[f64; 2]>], kinds: &[usize], z: &[f64]) -> Vec<u8> {
    let (points, starts) = (parts.concat(), Vec::from_iter((0..parts.len()).map(|n| parts[..n].concat().len())));
    let range = if z.is_empty() { Vec::new() } else { doubles([0.0; 2]) };
    let counts = [&[parts.len(), points.len()], &starts[..], kinds].concat();
    [point_record(code, &[0.0; 4]), words(&counts), doubles(points.concat()), range, doubles(z.iter().copied())]
        .concat()
}

/// The `.shp` and the `.shx` file.
fn shapefile(records: &[Vec<u8>]) -> [Vec<u8>; 2] {
    let size = |bytes: usize| (bytes as u32 / 2).to_be_bytes();
    let (mut shapes, mut index) = (Vec::new(), Vec::new());
    for (record, number) in records.iter().zip(1u32..) {
        index.extend([size(100 + shapes.len()), size(record.len())].concat());
        shapes.extend([&number.to_be_bytes(), &size(record.len()), &record[..]].concat());
    }
    [shapes, index].map(|body| {
        let version = words(&[1000]);
        [&9994u32.to_be_bytes()[..], &[0; 20], &size(100 + body.len()), &version, &records[0][..4], &[0; 64], &body]
            .concat()
    })
}

/// With one numeric field. Each row is its mark for deletion and five letters.
fn dbf(field: &[u8], rows: &[&str]) -> Vec<u8> {
    let mut bytes = vec![0; 64];
    bytes[..12].copy_from_slice(&[3, 99, 1, 1, rows.len() as u8, 0, 0, 0, 65, 0, 6, 0]);
    bytes[32..32 + field.len()].copy_from_slice(field);
    (bytes[43], bytes[48]) = (b'N', 5);
    [&bytes, &b"\r"[..], rows.concat().as_bytes()].concat()
}

fn folder_with_shapes(records: &[Vec<u8>]) -> Folder {
    let (folder, [shapes, index]) = (Folder::new(), shapefile(records));
    folder.write("a.shp", shapes).write("a.SHX", index);
    folder
}

/// Points with a measure, which is no height.
fn measured_points() -> Vec<Vec<u8>> {
    [[1005.0, 2001.0]].iter().chain(&CORNERS).map(|&[x, y]| point_record(21, &[x, y, 77.0])).collect()
}

const ROWS: [&str; 4] = ["*   99", "   1.5", " 2,250", "     3"];

#[test]
fn a_shapefile_takes_its_fields_and_its_system_from_its_companions() {
    let folder = folder_with_shapes(&measured_points());
    let open = |columns: &str| read(Source::file(folder.path("a.shp")), columns);
    assert_refused(open(""), &["a.dbf is missing"]);
    assert_refused(read(Source::file(folder.path("a.SHX")), ""), &["index", ".shp"]);
    folder.write("a.dbf", dbf(b"ELEV", &ROWS[1..]));
    assert_refused(open(""), &["a.dbf", "3 rows for 4 shapes"]);
    folder.write("a.dbf", dbf(b"ELEV", &ROWS));
    assert_eq!(heights(&open("").unwrap()), [1.5, 2.25, 3.0]);

    folder.write("a.dbf", dbf(b"\xc4\xcd\xce", &ROWS)).write("a.cpg", "ANSI 1251\n");
    folder.write("a.prj", r#"PROJCS["UTM",UNIT["metre",1],AUTHORITY["EPSG","32633"]]"#);
    let points = open("depth=дно").unwrap();
    assert_eq!((heights(&points), points.summary().crs.unwrap().epsg()), (vec![-3.0, -2.25, -1.5], 32633));
    assert_eq!(points.summary().files[0].layers[0].fields[0].to_string(), "ДНО (1.5 to 3)");
}

#[test]
fn the_index_says_which_record_goes_with_which_row() {
    let folder = folder_with_shapes(&measured_points());
    let mut index = folder.read("a.SHX");
    index[100..].rotate_left(8);
    folder.write("a.SHX", index).write("a.dbf", dbf(b"Z", &["     1", "     2", "     3", "*    4"]));
    let points = read(Source::file(folder.path("a.shp")), "").unwrap();
    assert!(points.as_slice().contains(&Point::new(1010.0, 2000.0, 2.0)) && points.as_slice().len() == 3);
}

#[test]
fn a_shapefile_with_z_needs_no_companion_and_may_mark_no_data() {
    let mut records: Vec<_> = CORNERS.iter().map(|&[x, y]| point_record(11, &[x, y, x - 990.0])).collect();
    records.extend([point_record(11, &[1001.0, 2001.0, f64::MIN, 0.0]), words(&[0])]);
    let [shapes, _] = shapefile(&records);
    let points = read(stream(shapes), "").unwrap();
    assert_eq!((heights(&points), points.summary().skipped), (vec![10.0, 10.0, 20.0], 1));
    assert!(["is missing", "1 feature without geometry"].iter().all(|word| warnings(&points).contains(word)));
}

#[test]
fn rings_are_gaps_by_their_nesting_in_any_order_and_direction() {
    let rings = [square(30.0, 50.0), square(80.0, 90.0), square(35.0, 40.0), square(10.0, 70.0)];
    let [shapes, _] = shapefile(&[parts_record(5, &rings, &[], &[])]);
    assert_near(area_within(stream(shapes)), 3600.0 - 400.0 + 25.0 + 100.0, 1e-6);
}

fn multipatch() -> Vec<u8> {
    let strip = vec![[0.0, 0.0], [0.0, 10.0], [10.0, 0.0], [10.0, 10.0]];
    let fan = vec![[10.0, 0.0], [10.0, 10.0], [20.0, 5.0], [20.0, 0.0]];
    let z: Vec<f64> = strip.iter().chain(&fan).map(|&[x, y]| plane(x, y)).collect();
    parts_record(31, &[strip, fan], &[0, 1], &z)
}

#[test]
fn a_multipatch_is_a_tin() {
    let [shapes, _] = shapefile(&[multipatch()]);
    assert_near(Surface::read(stream(shapes)).unwrap().plan_area(), 175.0, 1e-9);
}

// GeoPackages

fn wkb(code: usize, counts: &[usize], values: &[f64]) -> Vec<u8> {
    [vec![1], words(&[code]), words(counts), doubles(values.iter().copied())].concat()
}

fn wkb_of(code: usize, members: &[Vec<u8>]) -> Vec<u8> {
    [wkb(code, &[members.len()], &[]), members.concat()].concat()
}

/// Adds a table of features. The field `water` counts them from 1.
fn add_table(database: &Connection, name: &str, geometries: &[Vec<u8>]) {
    let table = format!("\"{}\"", name.replace('"', "\"\""));
    database.execute_batch(&format!("CREATE TABLE {table} (\"the geom\", water TEXT)")).unwrap();
    database.execute("INSERT INTO gpkg_contents VALUES (?, 'features')", [name]).unwrap();
    database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'the geom', 7)", [name]).unwrap();
    for (geometry, number) in geometries.iter().zip(1..) {
        let blob = [&b"GP\0\x03\x07\0\0\0"[..], &[0; 32], geometry].concat();
        database.execute(&format!("INSERT INTO {table} VALUES (?, ?)"), (blob, number)).unwrap();
    }
}

/// A file whose table `ground` has the heights 10, 10 and 20.
fn geopackage(folder: &Folder) -> Connection {
    let database = Connection::open(folder.path(PACKAGE)).unwrap();
    let schema = "PRAGMA page_size = 512; PRAGMA synchronous = OFF;
        CREATE TABLE gpkg_contents (table_name, data_type);
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
        CREATE TABLE gpkg_spatial_ref_sys (srs_id, srs_name, organization, organization_coordsys_id, definition);
        INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'UTM', 'epsg', 32633, 'undefined');";
    database.execute_batch(schema).unwrap();
    add_table(&database, "ground", &CORNERS.map(|[x, y]| wkb(3001, &[], &[x, y, x - 990.0, 77.0])));
    database
}

/// It needs escaping in SQLite's addresses.
const PACKAGE: &str = "a %41.gpkg";

fn package(folder: &Folder, names: &[&str]) -> Source {
    Source::file(folder.path(PACKAGE)).with_names(names.iter().copied())
}

#[test]
fn each_table_of_features_is_a_layer_and_the_rest_is_listed() {
    let folder = Folder::new();
    let database = geopackage(&folder);
    add_table(&database, "odd \" name", &CORNERS.map(|[x, y]| wkb(2001, &[], &[x + 1.0, y, 77.0])));
    let others =
        "CREATE VIEW endless AS WITH RECURSIVE r(geom) AS (SELECT 1 UNION ALL SELECT geom FROM r) SELECT * FROM r;
        INSERT INTO gpkg_contents VALUES ('endless', 'features'), ('photo', 'tiles');
        INSERT INTO gpkg_geometry_columns VALUES ('endless', 'geom', 7);";
    database.execute_batch(others).unwrap();

    let points = read(stream(folder.read(PACKAGE)), "").unwrap();
    assert_eq!((heights(&points), points.summary().crs.unwrap().epsg()), (vec![10.0, 10.0, 20.0], 32633));
    let kinds: Vec<_> = points.summary().files[0].layers.iter().map(|layer| layer.kind).collect();
    assert_eq!(kinds, [LayerKind::Points, LayerKind::Points, LayerKind::Unread, LayerKind::Unread]);
    assert!(["endless is a view", "photo is a raster"].iter().all(|word| warnings(&points).contains(word)));
    assert_eq!(heights(&read(package(&folder, &["ODD \" name"]), "depth=water").unwrap()), [-3.0, -2.0, -1.0]);
    assert_refused(read(package(&folder, &["photo"]), ""), &["raster"]);
    assert_refused(read(package(&folder, &["grund"]), "z=water"), &["nothing called grund", "ground"]);
    assert_eq!(folder.names(), [PACKAGE]);
}

#[test]
fn changes_that_are_still_in_the_log_count() {
    let folder = Folder::new();
    let database = geopackage(&folder);
    database.execute_batch("PRAGMA journal_mode = WAL; UPDATE ground SET water = water + 10").unwrap();
    assert_eq!(heights(&read(package(&folder, &[]), "z=water").unwrap()), [11.0, 12.0, 13.0]);
}

#[test]
fn curved_types_are_read_while_they_are_straight() {
    let folder = Folder::new();
    let database = geopackage(&folder);
    let line = |points: &[[f64; 2]]| wkb(2, &[points.len()], &points.concat());
    let outer = square(10.0, 70.0);
    let rings = [wkb_of(9, &[line(&outer[..3]), line(&outer[2..])]), line(&square(30.0, 50.0))];
    add_table(&database, "site", &[wkb_of(12, &[wkb_of(10, &rings)])]);
    add_table(&database, "road", &[wkb_of(9, &[wkb(8, &[3], &[0.0, 0.0, 1.0, 1.0, 2.0, 0.0])])]);
    let triangle = wkb(1017, &[1, 4], &[0.0, 0.0, 1.0, 4.0, 0.0, 2.0, 0.0, 3.0, 3.0, 0.0, 0.0, 1.0]);
    add_table(&database, "design", &[wkb_of(1016, &[triangle])]);
    assert_near(area_within(package(&folder, &["site"])), 3200.0, 1e-6);
    assert_near(Surface::read(package(&folder, &["design"])).unwrap().plan_area(), 6.0, 1e-9);
    assert_refused(read(package(&folder, &[]), ""), &["feature 1 of road has arcs", "#NAME"]);
}

/// A folder with a sample of each format, and for each file that may be damaged the one to open.
fn samples() -> (Folder, [(&'static str, &'static str); 6]) {
    let folder = folder_with_shapes(&measured_points());
    let [patches, _] = shapefile(&[multipatch(), parts_record(5, &[square(0.0, 9.0), square(2.0, 4.0)], &[], &[])]);
    folder.write("a.dbf", dbf(b"ELEV", &ROWS)).write("b.shp", patches);
    folder.write("a.geojson", collection(&features([None; 3], |n| json!({"z": 1 + n}))));
    add_table(&geopackage(&folder), "lines", &[wkb_of(1005, &[wkb(1002, &[2], &[0.0, 0.0, 1.0, 5.0, 5.0, 2.0])])]);
    let own = |name| (name, name);
    (folder, [own("a.shp"), ("a.SHX", "a.shp"), ("a.dbf", "a.shp"), own("b.shp"), own("a.geojson"), own(PACKAGE)])
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_cut_file_is_refused_and_a_damaged_one_causes_no_panic(
        cut in 0.0..1.0,
        changes in prop::collection::vec((0.0..1.0, any::<u8>()), 1..6),
    ) {
        let (folder, files) = samples();
        for (damaged, opened) in files {
            let (whole, source) = (folder.read(damaged), || Source::file(folder.path(opened)));
            let at = |share: f64| (share * whole.len() as f64) as usize;
            prop_assert!(read(source(), "").is_ok(), "{opened}");
            folder.write(damaged, &whole[..at(cut)]);
            prop_assert!(read(source(), "").is_err(), "{damaged}");
            let mut changed = whole.clone();
            changes.iter().for_each(|&(share, byte)| changed[at(share)] = byte);
            folder.write(damaged, changed);
            _ = (read(source(), ""), Lines::read(source()));
            folder.write(damaged, whole);
        }
    }
}
