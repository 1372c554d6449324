//! What happens after any reader: names, wrappers, TINs that keep their triangles, grids with holes, and contours.

use crate::common::*;
use flate2::{Compression, write::GzEncoder};
use scatterloft::{Cause, LayerKind, OwnTriangles, Point, Points, ReadOptions, Source, Surface, SurfaceOptions};
use serde_json::{Value, json};
use std::io::{Cursor, Write};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn source(bytes: impl Into<Vec<u8>>) -> Source {
    Source::stream("in", Cursor::new(bytes.into()))
}

fn read(source: Source) -> scatterloft::Result<Points> {
    Points::read([source], &ReadOptions::default())
}

fn smooth(points: &Points) -> Surface {
    Surface::interpolate(points, &SurfaceOptions::default()).unwrap()
}

const LOW: &[u8] = b"x,y,z\n1000,0,1\n1010,0,2\n1000,10,3\n";
const HIGH: &[u8] = b"x,y,z\n1020,0,7\n1030,0,8\n1020,10,9\n";

#[test]
fn wrappers_give_what_is_inside() {
    let plain = read(source(LOW)).unwrap();
    let in_two_parts = [gzip(&LOW[..17]), gzip(&LOW[17..])].concat();
    let among_others =
        zip(&[("README.txt", b"Surveyed in 2020\n"), ("../site/low.csv", LOW), ("plan.pdf", b"%PDF-1.4\0")]);
    for packed in [in_two_parts, gzip(&among_others), zip(&[("low.csv.gz", &gzip(LOW))]), among_others] {
        assert_eq!(read(source(packed)).unwrap().as_slice(), plain.as_slice());
    }
}

#[test]
fn members_are_used_together_or_chosen_by_name() {
    let archive = zip(&[("a/low.csv", LOW), ("High.csv", HIGH)]);
    let both = read(source(archive.clone())).unwrap();
    assert_eq!(both.summary().points, 6);
    assert!(both.warnings()[0].to_string().contains("are used together"));
    for name in ["high", "HIGH.CSV"] {
        assert_eq!(read(source(archive.clone()).with_names([name])).unwrap().summary().bounds.min.z, 7.0);
    }
    let error = read(source(archive).with_names(["middle"])).unwrap_err();
    assert!(matches!(error.why(), Cause::UnknownName { names, .. } if names == ["High.csv", "a/low.csv"]), "{error}");
}

#[test]
fn damaged_and_overpacked_wrappers_are_refused() {
    let rows: String = grid(30, 100.0, waves).iter().map(|p| format!("{},{},{}\n", p.x, p.y, p.z)).collect();
    let (packed, mut archive) = (gzip(rows.as_bytes()), zip(&[("a.csv", rows.as_bytes())]));
    let (cut_archive, deep) = (archive[..archive.len() / 2].to_vec(), (0..5).fold(LOW.to_vec(), |it, _| gzip(&it)));
    archive[900] ^= 1;
    let cases = [
        (&packed[..packed.len() - 5], "cut short"),
        (&cut_archive, "cut short"),
        (&archive, "damaged"),
        (&deep, "times over"),
    ];
    for (bytes, words) in cases {
        let said = read(source(bytes)).unwrap_err().to_string();
        assert!(said.starts_with("in") && said.contains(words), "{said}");
    }
}

/// Features on the layers of a drawing that was converted to GeoJSON, in metres.
fn drawing(features: &[(&str, &str, Value)]) -> String {
    let feature = |(layer, kind, coordinates): &(&str, &str, Value)| json!({"type": "Feature", "properties": {"Layer": layer}, "geometry": {"type": kind, "coordinates": coordinates}});
    let crs = json!({"type": "name", "properties": {"name": "EPSG:25833"}});
    json!({"type": "FeatureCollection", "crs": crs, "features": Vec::from_iter(features.iter().map(feature))})
        .to_string()
}

fn mapped(points: impl IntoIterator<Item = [f64; 3]>) -> Value {
    points.into_iter().map(|point| json!(<[f64; 3]>::from(Point::from(point) + UTM))).collect()
}

fn site() -> String {
    drawing(&[
        ("GROUND", "MultiPoint", mapped([[0.0, 0.0, 50.0], [90.0, 0.0, 50.0], [90.0, 90.0, 50.0], [0.0, 90.0, 50.0]])),
        ("TREES", "MultiPoint", mapped([[30.0, 30.0, 62.0]])),
        ("SITE", "LineString", mapped([[10.0, 10.0, 0.0], [70.0, 10.0, 0.0], [70.0, 70.0, 0.0], [10.0, 10.0, 0.0]])),
    ])
}

#[test]
fn a_layer_at_zero_is_left_out_with_a_warning_and_is_still_listed() {
    let points = read(source(site())).unwrap();
    assert_eq!((points.summary().points, points.summary().bounds.min.z), (5, 50.0));
    assert!(points.warnings().iter().any(|warning| warning.to_string().contains("wholly at 0: SITE")));
    let layers = &points.summary().files[0].layers;
    let listed: Vec<_> = layers.iter().map(|it| (&it.name[..], it.kind, it.count, it.is_used)).collect();
    let (dots, lines) = (LayerKind::Points, LayerKind::Lines);
    assert_eq!(listed, [("GROUND", dots, 4, true), ("TREES", dots, 1, true), ("SITE", lines, 1, false)]);
}

#[cfg(feature = "cli")]
#[test]
fn names_work_wherever_a_file_is_read() {
    let folder = Folder::new();
    folder.write("in.json", site()).write("lot#7.csv", LOW).write("lot", HIGH);
    let report = folder.report("convert in.json#ground --boundary in.json#Site -o a.obj");
    assert_eq!((&report["input"]["max"][2], &report["surface"]["plan_area"]), (&json!(50.0), &json!(1800.0)));
    assert_eq!(folder.report("inspect lot#7.csv")["input"]["max"][2], 3.0);
    folder.refuse("inspect in.json#GRUND", 1, &["in.json", "GRUND", "GROUND, TREES, SITE"]);
    folder.refuse("inspect lot#8", 1, &["no named parts"]);
    folder.refuse("convert in.json#GROUND -o in.json", 2, &["never replaces"]);
}

#[test]
fn contours_give_slopes_and_are_followed_between_their_vertices() {
    let ring = |z: f64| {
        let at = |n: i32| (f64::from(n % 40) * std::f64::consts::TAU / 40.0).sin_cos();
        mapped((0..=40).map(at).map(|(x, y)| [x * (100.0 * (20.0 - z)).sqrt(), y * (100.0 * (20.0 - z)).sqrt(), z]))
    };
    let rings: Vec<_> = (1..10).map(|n| ("", "LineString", ring(2.0 * f64::from(n)))).collect();
    let dome = smooth(&read(source(drawing(&rings))).unwrap());
    for radius in [17.0, 22.0, 30.0, 38.0] {
        assert_near(dome.sample([UTM.x + radius, UTM.y]).unwrap().z, 20.0 - radius * radius / 100.0, 0.06);
    }

    let straight = drawing(&[
        ("", "LineString", mapped([[0.0, 0.0, 1.0], [100.0, 0.0, 1.0]])),
        ("", "LineString", mapped([[0.0, 5.0, 3.0], [100.0, 5.0, 3.0]])),
        ("", "MultiPoint", mapped([[50.0, 2.0, 1.2], [50.0, 8.0, 3.1]])),
    ]);
    let points = read(source(straight.clone())).unwrap();
    assert_eq!((points.summary().points, points.summary().along_lines > 0), (6, true));
    let bank = smooth(&points);
    (1..100).for_each(|x| assert_near(bank.sample([UTM.x + f64::from(x), UTM.y + 5.0]).unwrap().z, 3.0, 0.05));
    let bare = Points::read([source(straight)], &ReadOptions::default().with_as_points(true)).unwrap();
    assert_eq!(bare.as_slice().len(), 6);
}

/// An L of three unit squares, whose corners are 1 to 8. Delaunay would fill its notch.
const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 2 0 0\nv 0 1 0\nv 1 1 3\nv 2 1 0\nv 0 2 0\nv 1 2 0\n";
const FACES: &str = "f 1 2 4\nf 2 4 5\nf 2 3 5\nf 6 5 3\nf 4 5 7\nf 5 8 7\n";

#[test]
fn a_tin_keeps_its_triangles_and_outline_whichever_way_its_faces_run() {
    let tin = Surface::read(source(format!("{CORNERS}{FACES}f 1 2 4\nf 1 1 2\n"))).unwrap();
    assert_eq!((tin.triangles().count(), tin.plan_area()), (6, 3.0));
    assert_near(tin.net_volume(0.0), 2.5, 1e-12);
    assert_eq!(tin.sample([0.4, 0.4]).unwrap().z, 0.0);

    let outline = scatterloft::Lines::read(source(format!("{CORNERS}{FACES}"))).unwrap();
    let field = smooth(&Points::new(grid(3, 4.0, plane)).unwrap());
    assert_near(field.trimmed(&[outline], &[]).unwrap().plan_area(), 3.0, 1e-9);
}

#[test]
fn a_sliver_that_rounding_has_turned_over_is_flipped() {
    let text = "v 0 0 1\nv 10 0 1\nv 5 -0.001 1\nv 5 5 2\nv 5 -5 2\nf 1 2 3\nf 1 3 4\nf 3 2 4\nf 2 1 5\n";
    let tin = Surface::read(source(text)).unwrap();
    assert_eq!(tin.triangles().count(), 4);
    assert_near(tin.plan_area(), 50.0, 1e-9);
}

#[test]
fn what_is_no_height_field_gives_only_its_vertices() {
    let cases = [("v 0 0 -1\nf 1 2 9\n", "upright"), ("v 0.1 0.1 5\nv 0.4 0.1 5\nv 0.1 0.4 5\nf 9 10 11\n", "overlap")];
    for (more, words) in cases {
        let points = read(source(format!("{CORNERS}{FACES}{more}"))).unwrap();
        assert!(matches!(points.own_triangles().unwrap(), OwnTriangles::Unfit(it) if it.to_string().contains(words)));
    }
    let with_others =
        Points::read([source(format!("{CORNERS}{FACES}")), source(LOW)], &ReadOptions::default()).unwrap();
    assert!(matches!(with_others.own_triangles().unwrap(), OwnTriangles::None));
}

#[test]
fn surfaces_that_lie_over_each_other_need_a_name() {
    let two = format!("{CORNERS}v 0 0 9\nv 1.5 0 9\nv 0 1.5 9\no survey\n{FACES}o design\nf 9 10 11\n");
    assert!(Surface::read(source(two.clone())).unwrap_err().to_string().contains("survey, design"));
    assert_eq!(Surface::read(source(two).with_names(["design"])).unwrap().plan_area(), 1.125);
}

#[test]
fn cells_without_data_are_holes_unless_they_are_taken_as_points() {
    let row =
        |y: i32| (0..7).map(|x| if (x, y) == (3, 3) { -1 } else { 10 + x * y % 3 }.to_string()).collect::<Vec<_>>();
    let rows: Vec<String> = (0..7).map(|y| row(y).join(" ")).collect();
    let text =
        format!("ncols 7\nnrows 7\nxllcorner 1000\nyllcorner 0\ndx 1\ndy 3\nnodata_value -1\n{}\n", rows.join("\n"));
    let holed = smooth(&read(source(text.clone())).unwrap());
    assert_near(holed.plan_area(), 3.0 * (36.0 - 2.0), 1e-6);
    assert!(holed.sample([1003.5, 10.5]).is_none());
    let bridged = Points::read([source(text)], &ReadOptions::default().with_as_points(true)).unwrap();
    assert_near(smooth(&bridged).plan_area(), 108.0, 1e-6);
}
