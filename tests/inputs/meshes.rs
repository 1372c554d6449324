//! DXF, OBJ and STL as points and TINs.
#![cfg(feature = "cli")]

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Point, Points, ReadOptions, Source, Surface, Xy};
use serde_json::{Value, json};

/// Two triangles that cover 10 by 10, rising from 1 to 3.
const SQUARE: [[[f32; 3]; 3]; 2] =
    [[[0.0, 0.0, 1.0], [10.0, 0.0, 2.0], [10.0, 10.0, 3.0]], [[0.0, 0.0, 1.0], [10.0, 10.0, 3.0], [0.0, 10.0, 2.0]]];
const SQUARE_OBJ: &str = "v 0 0 1\nv 10 0 2\nv 10 10 3\nv 0 10 2\nf 1 2 3\nf 1 3 4\n";
/// The same as a 3DFACE.
const QUAD: &str = "0 3DFACE 10 0 20 0 30 1 11 10 21 0 31 2 12 10 22 10 32 3 13 0 23 10 33 2 ";
/// A tree: its crown in plan, its trunk, and a face.
const TREE: &str =
    "0 CIRCLE 10 0 20 0 40 4 0 LINE 10 0 20 0 11 0 21 0 31 9 0 3DFACE 10 0 20 0 30 9 11 1 21 0 31 8 12 0 22 1 32 8";

/// A drawing from its groups, which are given as words. `before` holds the sections before the entities.
fn dxf(before: &str, entities: &str) -> String {
    let words = format!("{before} 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF");
    words.split_whitespace().flat_map(|word| [word, "\n"]).collect()
}

fn section(name: &str, content: &str) -> String {
    format!("0 SECTION 2 {name} {content} 0 ENDSEC ")
}

fn block(name: &str, content: &str) -> String {
    section("BLOCKS", &format!("0 BLOCK 2 {name} {content} 0 ENDBLK"))
}

/// Nine entities over 100 by 100, from 100 to 130 high.
fn nine(entity: impl Fn(Point) -> String) -> String {
    grid(3, 100.0, plane).into_iter().map(|point| entity(point) + " ").collect()
}

fn at(Point { x, y, z }: Point) -> String {
    format!("10 {x} 20 {y} 30 {z}")
}

fn nine_points() -> String {
    nine(|point| format!("0 POINT 8 Ground {}", at(point)))
}

fn binary_stl(header: &str, triangles: &[[[f32; 3]; 3]]) -> Vec<u8> {
    let mut bytes = [format!("{header:80}").as_bytes(), &(triangles.len() as u32).to_le_bytes()].concat();
    for corners in triangles {
        bytes.extend([0; 12].into_iter().chain(corners.as_flattened().iter().flat_map(|it| it.to_le_bytes())));
        bytes.extend([0, 0]);
    }
    bytes
}

fn ascii_stl(name: &str, triangles: &[[[f32; 3]; 3]], shift: Point) -> String {
    let vertex = |corner: &[f32; 3]| {
        let Point { x, y, z } = Point::from(corner.map(f64::from)) + shift;
        format!("  vertex {x} {y} {z}\n")
    };
    let facet = |corners: &[[f32; 3]; 3]| {
        format!(
            "facet normal nan nan nan\n outer loop\n{} endloop\nendfacet\n",
            String::from_iter(corners.iter().map(vertex))
        )
    };
    format!("solid {name}\n{}endsolid {name}\n", String::from_iter(triangles.iter().map(facet)))
}

fn folder_with(file: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.write("in", file);
    folder
}

/// `rest` follows the file's name.
#[track_caller]
fn inspect(file: impl AsRef<[u8]>, rest: &str) -> Value {
    folder_with(file).report(&format!("inspect in{rest}"))
}

/// There must be this many points, between these heights. A warning has `word`, or there is none.
#[track_caller]
fn assert_points(report: &Value, count: u64, heights: [f64; 2], word: Option<&str>) {
    let (input, warnings) = (&report["input"], &report["warnings"]);
    assert_eq!(input["points"], count, "{report}");
    assert_eq!([input["min"][2].as_f64(), input["max"][2].as_f64()], heights.map(Some), "{report}");
    assert!(word.map_or(*warnings == json!([]), |word| warnings.to_string().contains(word)), "{warnings}");
}

/// The file must be a TIN of this area, and this high at a place.
#[track_caller]
fn assert_tin(file: impl AsRef<[u8]>, area: f64, [x, y, z]: [f64; 3]) {
    let surface = Surface::read(Source::file(folder_with(file).path("in"))).unwrap();
    assert_near(surface.plan_area(), area, 1e-6);
    assert_near(surface.sample(Xy::new(x, y)).unwrap().z, z, 1e-6);
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, words: &[&str]) {
    folder_with(file).refuse("inspect in", 1, words);
}

#[test]
fn points_are_read_and_annotation_is_passed_over_in_silence() {
    let notes = "0 TEXT 10 5 20 5 30 7 1 x 0 SOLID 10 0 20 0 0 HATCH 91 0 0 POINT 8 DEFPOINTS 10 5 20 5 30 9";
    assert_points(&inspect(dxf("", &(nine_points() + notes)), ""), 9, [100.0, 130.0], None);
    let proxy = dxf("", &(nine_points() + "0 ACAD_PROXY_ENTITY 8 Surface"));
    assert_points(&inspect(&proxy, ""), 9, [100.0, 130.0], Some("LandXML"));
    assert_points(&inspect(&proxy, "#ground"), 9, [100.0, 130.0], None);
    folder_with(proxy).refuse("inspect in#Surface", 1, &["ACAD_PROXY_ENTITY"]);
}

#[test]
fn a_bad_point_is_known_by_its_line() {
    let file = dxf("", &(nine_points() + "0 POINT 8 Ground 10 1e30 20 0"));
    let line = file.lines().collect::<Vec<_>>().iter().rposition(|line| *line == "POINT").unwrap() + 1;
    assert_points(&inspect(file, ""), 9, [100.0, 130.0], Some(&format!("line {line}:")));
}

#[test]
fn a_symbol_is_its_insertion_point_alone() {
    let trees = nine(|point| format!("0 INSERT 2 Tree {}", at(point)));
    assert_points(&inspect(dxf(&block("Tree", TREE), &trees), ""), 9, [100.0, 130.0], None);
    let lone = nine_points() + "0 INSERT 2 Tree 10 30 20 30 30 109";
    assert_points(&inspect(dxf(&block("Tree", TREE), &lone), ""), 10, [100.0, 130.0], Some("explode"));
    assert_points(&inspect(dxf(&block("Tree", "0 CIRCLE 10 0 20 0 40 20"), &lone), ""), 10, [100.0, 130.0], None);
}

#[test]
fn a_block_that_is_a_drawing_is_read() {
    let insertion = "0 INSERT 2 Site 10 1000 20 0 30 5";
    assert_points(&inspect(dxf(&block("Site", &nine_points()), insertion), ""), 9, [105.0, 135.0], None);
    assert_tin(dxf(&block("Site", QUAD), insertion), 100.0, [1005.0, 5.0, 7.0]);
    let symbols = block("Tree", TREE) + &block("Site", &nine(|point| format!("0 INSERT 2 Tree {}", at(point))));
    assert_points(&inspect(dxf(&symbols, insertion), ""), 9, [105.0, 135.0], None);
    // Each point in a block of its own, which is inserted at the origin.
    let wrapped = nine(|it| block(&format!("P{}_{}", it.x, it.y), &format!("0 INSERT 2 Cross {}", at(it + UTM))));
    let blocks = block("Cross", "0 LINE 10 -1 20 0 11 1 21 0") + &wrapped;
    let insertions = nine(|it| format!("0 INSERT 2 P{}_{} 10 0 20 0", it.x, it.y));
    assert_points(&inspect(dxf(&blocks, &insertions), ""), 9, [100.0, 130.0], None);
}

#[test]
fn an_attribute_gives_the_height_of_a_symbol_at_zero() {
    let file = |tag: &str, z: f64| {
        let symbol = |it: Point| {
            format!(
                "0 INSERT 2 P 66 1 {} 0 ATTRIB 2 NR 1 7 0 ATTRIB 2 {tag} 1 {},5m 0 SEQEND",
                at(Point { z, ..it }),
                it.z
            )
        };
        dxf(&block("P", "0 POINT 10 0 20 0"), &nine(symbol))
    };
    assert_points(&inspect(file("Elev", 0.0), ""), 9, [100.5, 130.5], None);
    assert_points(&inspect(file("HEIGHT", 0.0), ""), 9, [100.5, 130.5], Some("something else"));
    assert_points(&inspect(file("HEIGHT", 4.0), ""), 9, [4.0, 4.0], None);
    assert_points(&inspect(file("SOHLE", 0.0), ""), 9, [0.0, 0.0], Some("SOHLE"));
    assert_points(&inspect(file("SOHLE", 4.0), " --columns depth=sohle"), 9, [-130.5, -100.5], None);
    assert_points(&inspect(file("SOHLE", 4.0), " --columns depth=z"), 9, [-4.0, -4.0], None);
    folder_with(file("SOHLE", 0.0)).refuse("inspect in --columns z=DECKEL", 1, &["DECKEL", "SOHLE"]);
}

#[test]
fn hidden_layers_count_only_by_name_in_any_spelling() {
    let tables = section("HEADER", "9 $DWGCODEPAGE 3 ANSI_1251")
        + &section("TABLES", r"0 LAYER 2 Gel\U+00E4nde 70 1 62 7 0 LAYER 2 @ 70 0 62 -7");
    let raised = |layer: &str, by: f64| nine(|it| format!("0 POINT 8 {layer} {}", at(Point { z: it.z + by, ..it })));
    let text = dxf(&tables, &(nine_points() + &raised(r"GEL\U+00C4NDE", 10.0) + &raised("@", 20.0)));
    let file: Vec<u8> = text.bytes().map(|byte| if byte == b'@' { 0xdf } else { byte }).collect();
    assert_points(&inspect(&file, ""), 9, [100.0, 130.0], None);
    assert_points(&inspect(&file, "#gelände"), 9, [110.0, 140.0], None);
    assert_points(&inspect(&file, "#Я"), 9, [120.0, 150.0], None);
}

/// The square as each kind of entity that holds faces.
fn meshes() -> [String; 4] {
    let corners = ["10 0 20 0 30 1", "10 10 20 0 30 2", "10 10 20 10 30 3", "10 0 20 10 30 2"];
    let vertices =
        |flags: u8, order: [usize; 4]| order.map(|n| format!("0 VERTEX 70 {flags} {} ", corners[n])).concat();
    let faces = "0 VERTEX 10 0 20 0 70 128 71 1 72 2 73 -3 0 VERTEX 10 0 20 0 70 128 71 -1 72 3 73 4 74 0";
    [
        QUAD.into(),
        format!("0 POLYLINE 70 64 71 4 72 2 {} {faces} 0 SEQEND ", vertices(192, [0, 1, 2, 3])),
        format!("0 POLYLINE 70 16 71 2 72 2 {} 0 SEQEND ", vertices(64, [0, 1, 3, 2])),
        format!("0 MESH 100 AcDbSubDMesh 91 0 92 4 {} 93 5 90 4 90 0 90 1 90 2 90 3 94 0 90 0 ", corners.join(" ")),
    ]
}

#[test]
fn every_kind_of_face_is_a_tin() {
    let [_, polyface, rows, mesh] = meshes();
    meshes().iter().for_each(|entity| assert_tin(dxf("", entity), 100.0, [2.0, 7.0, 1.9]));
    assert_tin(dxf("", &QUAD.replace("12 10 22 10", "12 2 22 2")), 20.0, [1.0, 1.0, 2.0]);
    assert_tin(dxf("", &QUAD.replace("11 10 21 0", "11 4 21 6")), 40.0, [4.0, 6.0, 2.0]);
    assert_refused(dxf("", &polyface.replace("73 4", "73 5")), &["beyond the 4"]);
    assert_refused(dxf("", &rows.replace("71 2", "71 30000")), &["30000 by 2"]);
    assert_refused(dxf("", &mesh.replace("91 0", "91 2")), &["smoothed"]);
}

#[test]
fn a_careless_unit_is_pointed_out() {
    let file = |code: u8, scale: f64, shift: Point| {
        dxf(
            &section("HEADER", &format!("9 $INSUNITS 70 {code}")),
            &nine(|it| format!("0 POINT {}", at(it * scale + shift))),
        )
    };
    assert_points(&inspect(file(4, 1.0, UTM), ""), 9, [100.0, 130.0], Some("ignored"));
    assert_points(&inspect(file(4, 1.0, UTM), " --units m"), 9, [100.0, 130.0], None);
    assert_points(&inspect(file(4, 1.0, Point::default()), ""), 9, [100.0, 130.0], Some("0.1 m wide"));
    assert_points(&inspect(file(4, 1e3, Point::default()), ""), 9, [100e3, 130e3], None);
    let folder = folder_with(file(1, 1.0, UTM));
    folder.run("convert in --out-units m --tolerance 1 -o a.obj");
    assert!(folder.text("a.obj").contains("v 500100.0 5400100.0 130.0"));
}

#[test]
fn obj_has_relative_indices_textures_continued_lines_and_polygons() {
    let ell = "mtllib a.mtl\nv 0 0 1 0.5 0.5 0.5\nv 2 0 1\nv 2 1 1\nv 1 1 1 # inner\nv 1 2 1\nv 0 2 1\nvt 0 0\nvn 0 0 1\n\
               f -5/1/1 -4/1/1 -3//1 \\\n -2/1 -1 1\n";
    for text in
        [ell.into(), ell.replace('\n', "\r\n"), ell.replace('\n', "\r"), format!("\u{feff}{}", ell.replace(' ', "\t"))]
    {
        assert_tin(text, 3.0, [0.5, 1.5, 1.0]);
    }
    let far = "v 500000.001 5400000.001 1\nv 500001.001 5400000.001 2\nv 500000.001 5400001.001 1\nf 1 2 3\n";
    assert_tin(far, 0.5, [500_000.501, 5_400_000.1, 1.5]);
    assert_refused(SQUARE_OBJ.replace("3 4", "3 5"), &["line 6", "vertex 5"]);
    assert_refused(SQUARE_OBJ.replace("3 4", "3 -5"), &["line 6", "-5"]);
    assert_refused(SQUARE_OBJ.replace("10 10 3", "10 10 nan"), &["line 3"]);
}

#[test]
fn obj_has_groups_lines_and_bare_vertices() {
    let two = format!("o Pond\n{SQUARE_OBJ}g Flat pad\nv 20 0 0\nv 30 0 0\nv 20 9 0\nf -3 -2 -1\n");
    assert_points(&inspect(&two, "#pond"), 4, [1.0, 3.0], None);
    assert_tin(&two, 145.0, [21.0, 1.0, 0.0]);
    let vertices = SQUARE_OBJ.split('f').next().unwrap();
    assert_points(&inspect(vertices, ""), 4, [1.0, 3.0], None);
    let folder = folder_with(format!("{vertices}l 1 2 3 1\n"));
    let report = folder.points("in.csv", &grid(2, 20.0, plane)).report("convert in.csv --boundary in -o a.obj");
    assert_near(report["surface"]["plan_area"].as_f64().unwrap(), 50.0, 1e-6);
    // Rows of text whose first point is called v.
    assert_points(&inspect("v 0 0 1\nw 10 0 2\nx 10 10 3\ny 0 10 2\n", " --columns penz"), 4, [1.0, 3.0], None);
}

#[test]
fn obj_that_seems_cut_or_on_its_side_is_pointed_out() {
    assert_points(&inspect(SQUARE_OBJ.trim_end(), ""), 4, [1.0, 3.0], Some("cut short"));
    assert_points(&inspect(SQUARE_OBJ.replace("f 1 3 4\n", ""), ""), 3, [1.0, 3.0], Some("cut short"));
    assert_refused(SQUARE_OBJ.replace("\nf 1 3 4\n", ""), &["cut short"]);
    assert_points(&inspect("v 0 1 0\nv 10 2 0\nv 10 3 10\nf 1 2 3\n", ""), 3, [0.0, 10.0], Some("y up"));
}

#[test]
fn binary_stl_is_known_by_its_records() {
    let file = binary_stl("solid from a CAD program", &SQUARE);
    assert_tin(&file, 100.0, [2.0, 7.0, 1.9]);
    assert_tin([&file[..], &[0; 200]].concat(), 100.0, [2.0, 7.0, 1.9]);
    let said = Folder::new().command("inspect - --report -").write_stdin(file.clone()).output().unwrap().stdout;
    assert_points(&serde_json::from_slice(&said).unwrap(), 4, [1.0, 3.0], None);
    assert_refused(&file[..file.len() - 1], &["cut short", "2 triangles"]);
    assert_refused([&file[..], &file[84..134]].concat(), &["announces 2 triangles, but has 3"]);
    let far = SQUARE.map(|corners| corners.map(|[x, y, z]| [x + 5e5, y + 54e5, z]));
    assert_points(&inspect(binary_stl("", &far), ""), 4, [1.0, 3.0], Some("steps of up to 0.5"));
}

#[test]
fn ascii_stl_keeps_its_digits_and_all_its_solids() {
    let shift = UTM + Point::new(0.123, 0.123, 0.0);
    let file = ascii_stl("east", &SQUARE[..1], shift) + &ascii_stl("", &SQUARE[1..], shift).to_uppercase();
    assert_tin(&file, 100.0, [shift.x + 2.0, shift.y + 7.0, 1.9]);
    assert_points(&inspect(&file, "#East"), 3, [1.0, 3.0], None);
    assert_refused(file.replace("ENDSOLID \n", ""), &["cut short"]);
    assert_refused(file.replacen("endloop", "vertex 1 1 1", 1), &["line 7", "endloop"]);
}

#[test]
fn our_own_meshes_come_back_where_they_were() {
    let folder = Folder::new();
    folder.points("in.csv", &moved(&grid(2, 100.0, plane), UTM));
    folder.run("convert in.csv --origin min --up y -o a.stl -o a.obj -o a.dxf");
    folder.run("convert in.csv --ascii -o b.stl");
    for name in ["a.stl", "a.obj", "a.dxf", "b.stl"] {
        assert_tin(folder.read(name), 1e4, [UTM.x + 20.0, UTM.y + 70.0, 116.0]);
    }
    folder.run("convert in.csv --origin min --scale 2 -o c.stl -o c.obj -o c.dxf");
    for name in ["c.stl", "c.obj", "c.dxf"] {
        assert_points(&folder.report(&format!("inspect {name}")), 4, [0.0, 60.0], Some("scaled"));
    }
}

fn samples() -> [Vec<u8>; 4] {
    let entities = meshes().concat() + &nine(|it| format!("0 INSERT 2 Tree {} 0 ATTRIB 2 Z 1 5", at(it)));
    let stl = ascii_stl("a", &SQUARE, UTM);
    [dxf(&block("Tree", TREE), &entities).into(), binary_stl("", &SQUARE), stl.into(), SQUARE_OBJ.into()]
}

fn read(file: &[u8]) -> scatterloft::Result<Points> {
    Points::read([Source::file(folder_with(file).path("in"))], &ReadOptions::default())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_change_makes_a_reader_panic(format in 0..4usize, changes: [(prop::sample::Index, prop::sample::Index); 3]) {
        let mut file = samples()[format].clone();
        for (place, byte) in changes {
            *place.get_mut(&mut file) = *byte.get(b"0123456789-e/\\\n \0\x7f\xff");
        }
        _ = read(&file);
    }

    /// OBJ has no mark at its end, so only the others can promise this.
    #[test]
    fn a_cut_file_is_refused_or_whole(format in 0..3usize, length: prop::sample::Index) {
        let file = &samples()[format];
        if let Ok(points) = read(&file[..length.index(file.len())]) {
            prop_assert_eq!(points.as_slice().to_vec(), read(file).unwrap().as_slice().to_vec());
        }
    }
}
