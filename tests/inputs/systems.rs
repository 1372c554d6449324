//! Reference systems in the files beside a grid, read and written. The right places were computed with PROJ 9.

use crate::common::*;
use serde_json::Value;

const AUSTRIA: &str = r#"PROJCS["MGI_Austria_GK_East",GEOGCS["GCS_MGI",DATUM["D_MGI",SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",0.0],PARAMETER["False_Northing",-5000000.0],PARAMETER["Central_Meridian",16.3333333333333],PARAMETER["Scale_Factor",1.0],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#;
/// The easting in UTM zone 33 of the middle of the grid.
const EASTING: f64 = 603_986.53;

fn vienna() -> Folder {
    let folder = Folder::new();
    folder.write("a.asc", "ncols 3\nnrows 3\nxllcenter 4999\nyllcenter 339999\ncellsize 1\n1 2 3\n4 5 6\n7 8 9\n");
    folder
}

fn input(folder: &Folder, arguments: &str) -> Value {
    folder.report(&format!("inspect {arguments}"))["input"].take()
}

fn easting(folder: &Folder, name: &str) -> f64 {
    let input = input(folder, &format!("{name} --to-crs EPSG:32633"));
    (input["min"][0].as_f64().unwrap() + input["max"][0].as_f64().unwrap()) / 2.0
}

#[test]
fn esri_s_name_gives_the_code_only_while_the_numbers_are_that_system_s() {
    let folder = vienna();
    folder.write("a.prj", AUSTRIA);
    assert_eq!(input(&folder, "a.asc")["crs"], "EPSG:31256");
    assert_near(easting(&folder, "a.asc"), EASTING, 0.05);

    folder.write("a.prj", AUSTRIA.replace(r#""False_Easting",0.0"#, r#""False_Easting",100.0"#));
    assert_eq!(input(&folder, "a.asc")["crs"], Value::Null);
    folder.run("convert a.asc -o b.json");
    folder.run("convert b.json -o b.asc");
    // The datum lasts through a surface file.
    ["a.asc", "b.asc"].into_iter().for_each(|name| assert_near(easting(&folder, name), EASTING - 100.0, 0.6));
}

#[test]
fn the_notes_of_arcgis_name_the_system_and_control_points_are_refused() {
    let folder = vienna();
    let system = format!("<SpatialReference><WKT>{}</WKT></SpatialReference>", AUSTRIA.replace('"', "&quot;"));
    let notes = |more: &str| {
        format!(
            r#"<PAMDataset><Metadata domain="xml:ESRI"><GeodataXform>{system}{more}</GeodataXform></Metadata></PAMDataset>"#
        )
    };
    folder.write("a.asc.aux.xml", notes(""));
    assert_eq!(input(&folder, "a.asc")["crs"], "EPSG:31256");
    folder.write("a.asc.aux.xml", notes("<SourceGCPs><Double>1</Double><Double>2</Double></SourceGCPs>"));
    folder.refuse("inspect a.asc", 1, &["a.asc.aux.xml", "control points"]);
}

#[test]
fn a_prj_file_is_written_in_version_1_whatever_was_read() {
    let folder = vienna();
    folder.write(
        "a.prj",
        r#"PROJCRS["Pit",BASEGEOGCRS["MGI",DATUM["Militar-Geographische Institut",ELLIPSOID["Bessel 1841",6377397.155,299.1528128]]],
        CONVERSION["Pit",METHOD["Transverse Mercator",ID["EPSG",9807]],
        PARAMETER["Longitude of natural origin",16.3333333333333,ANGLEUNIT["degree",0.0174532925199433]],
        PARAMETER["False northing",-5000000,LENGTHUNIT["metre",1]]],
        CS[Cartesian,2],AXIS["x",east],AXIS["y",north],LENGTHUNIT["metre",1]]"#,
    );
    folder.run("convert a.asc -o b.asc");
    assert!(folder.text("b.prj").starts_with("PROJCS["));
    assert_near(easting(&folder, "b.asc"), EASTING, 0.6);
}

#[test]
fn a_compound_code_is_written_to_a_geotiff_as_its_two_parts() {
    let folder = vienna();
    assert_eq!(folder.report("convert a.asc --crs EPSG:8716 -o b.tif")["input"]["crs"], "EPSG:8716");
    let has_key = |id: u16, code: u16| {
        let key = [id, 0, 1, code].map(u16::to_le_bytes).concat();
        folder.read("b.tif").windows(8).any(|bytes| bytes == key)
    };
    assert!(has_key(3072, 2227) && has_key(4096, 6360));
    assert_eq!(input(&folder, "b.tif")["units"], "us-ft");
}
