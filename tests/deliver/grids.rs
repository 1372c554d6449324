//! Grids of heights, as GeoTIFF and Esri ASCII.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{
    Against, Cause, Crs, Destination, Format, MeshOptions, Output, Point, Points, ReadOptions, Source, Surface, Unit,
    Written, Xy,
};

const FORMATS: [&str; 2] = ["a.tif", "a.asc"];

fn cells_of(side: f64) -> MeshOptions {
    MeshOptions::default().with_cell(side)
}

fn read(folder: &Folder, name: &str) -> Points {
    Points::read([Source::file(folder.path(name))], &ReadOptions::default()).unwrap()
}

/// What is said of a grid, and the points that it is read back as.
fn round_trip(surface: &Surface, name: &str, options: &MeshOptions) -> (Written, Points) {
    let folder = Folder::new();
    let mut written = surface.write([Output::file(folder.path(name)).unwrap()], options).unwrap();
    (written.remove(0), read(&folder, name))
}

/// The grid has just the centres that `sample` has a height for, with those heights, and no empty border.
fn check_against_samples(surface: &Surface, name: &str, cell: f64) {
    let (written, cells) = round_trip(surface, name, &cells_of(cell));
    let (min, max) = (surface.bounds().min, surface.bounds().max);
    let centres = |low: f64, high: f64| ((low / cell) as i64 - 2..(high / cell) as i64 + 2).map(|k| k as f64 + 0.5);
    let places = centres(min.x, max.x).flat_map(|x| centres(min.y, max.y).map(move |y| Xy::new(x, y) * cell));
    assert_eq!(cells.as_slice().len(), places.filter(|&place| surface.sample(place).is_some()).count());
    for point in cells.as_slice() {
        let centre = Xy::new((point.x / cell).floor() + 0.5, (point.y / cell).floor() + 0.5) * cell;
        assert!(distance(centre, point.xy()) < 1e-7);
        assert_near(point.z, surface.sample(centre).unwrap().z, 2e-7 * point.z.abs() + 1e-9);
    }
    let (size, span) = (written.grid.unwrap(), cells.summary().bounds.max - cells.summary().bounds.min);
    assert_eq!([size.columns, size.rows], [span.x, span.y].map(|length| (length / cell).round() as u64 + 1));
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn cells_hold_the_heights_at_their_centres(seed in 0..1000u64, cell in 0.04..0.2, flat: bool, far: bool) {
        let by = if far { UTM } else { Point::new(-0.4, -0.7, 0.0) };
        let surface = surface_with(&moved(&scatter(seed, 30, waves), by), |options| options.flat = flat);
        FORMATS.into_iter().for_each(|name| check_against_samples(&surface, name, cell));
    }
}

#[test]
fn centres_on_vertices_edges_and_the_border_all_count() {
    let surface = surface_with(&moved(&grid(6, 1.0, waves), UTM + Point::new(0.05, 0.05, 0.0)), |_| {});
    check_against_samples(&surface, "a.asc", 0.1);
    assert_eq!(round_trip(&surface, "a.tif", &cells_of(0.1)).1.as_slice().len(), 11 * 11);
}

#[test]
fn a_spike_leaves_no_empty_rows_and_tiles_join() {
    let corners = [[0.0, 0.0, 1.0], [290.0, 0.3, 9.0], [1.0, 3.0, 2.0], [0.1, 280.0, 5.0]].map(Point::from);
    let mut surface = surface_with(&corners, |options| options.flat = true);
    surface = surface.trimmed(&[outline(&[[0.0, 0.0], [290.0, 0.3], [2.0, 2.0], [0.1, 280.0]])], &[]).unwrap();
    check_against_samples(&surface, "a.tif", 1.0);
}

fn outline(corners: &[[f64; 2]]) -> scatterloft::Lines {
    scatterloft::Lines::new("outline", [corners.iter().map(|&[x, y]| Point::new(x, y, 0.0))]).unwrap()
}

#[test]
fn the_default_cell_is_round_and_near_the_spacing() {
    for (count, size, cell) in [(21, 20.0, 1.0), (21, 4.4, 0.2), (2, 480.0, 50.0)] {
        let surface = surface_with(&grid(count, size, plane), |options| options.flat = true);
        assert_eq!(round_trip(&surface, "a.asc", &MeshOptions::default()).0.grid.unwrap().cell, cell);
    }
}

#[test]
fn the_text_is_as_a_gis_expects_and_no_height_is_taken_for_no_data() {
    let corners = |z: f64| [[-2.0, 0.0, z], [2.0, 0.0, z], [-2.0, 4.0, z]].map(Point::from);
    let text = |z| String::from_utf8(bytes(&surface_with(&corners(z), |_| {}), Format::EsriGrid, &cells_of(2.0)));
    let header = "ncols 2\nnrows 2\nxllcorner -2\nyllcorner 0\ncellsize 2\nNODATA_value";
    assert_eq!(text(7.1).unwrap(), format!("{header} -9999\n7.1 -9999\n7.1 7.1\n"));
    assert_eq!(text(-9999.0).unwrap(), format!("{header} -99999\n-9999.0 -99999\n-9999.0 -9999.0\n"));
}

#[test]
fn a_tiff_has_the_usual_number_for_no_data_unless_a_height_is_near_it() {
    for (z, nodata) in [(7.0, -9999.0), (-9990.0, -99999.0)] {
        let corners = [[-2.0, 0.0, z], [2.0, 0.0, z], [-2.0, 4.0, z]].map(Point::from);
        let file = bytes(&surface_with(&corners, |_| {}), Format::GeoTiff, &cells_of(2.0));
        let mut decoder = tiff::decoder::Decoder::new(std::io::Cursor::new(file)).unwrap();
        assert_eq!(decoder.get_tag_ascii_string(tiff::tags::Tag::GdalNodata).unwrap(), nodata.to_string());
        let tiff::decoder::DecodingResult::F32(values) = decoder.read_image().unwrap() else { panic!("not float32") };
        assert_eq!(values, [z as f32, nodata, z as f32, z as f32]);
    }
}

/// With an empty row, an empty column and a gap.
const CELLS: &str = "NODATA_value -9999
-9999 -9999 -9999 -9999 -9999 -9999
-9999 1.5 2.5 3.0 4.0 4.5
-9999 2.0 3.5 3.5 4.5 5.0
-9999 2.5 3.0 -9999 5.5 6.0
-9999 3.0 4.5 5.0 6.5 7.5
-9999 4.0 5.5 6.0 7.0 8.5
";

fn grid_at(west: f64, south: f64, size: &str) -> String {
    format!("ncols 6\nnrows 6\nxllcorner {west}\nyllcorner {south}\n{size}\n{CELLS}")
}

fn surface_of(files: &[&[u8]]) -> Surface {
    let sources = files.iter().map(|file| Source::stream("grid", std::io::Cursor::new(file.to_vec())));
    Surface::interpolate(&Points::read(sources, &ReadOptions::default()).unwrap(), &Default::default()).unwrap()
}

fn text_of(surface: &Surface, options: &MeshOptions) -> String {
    String::from_utf8(bytes(surface, Format::EsriGrid, options)).unwrap()
}

#[test]
fn a_grid_comes_back_cell_for_cell() {
    for given in [
        grid_at(349_985.0, 5_600_015.0, "cellsize 30"),
        grid_at(500_000.03, 5_400_000.07, "cellsize 0.1"),
        grid_at(-0.3, -0.7, "cellsize 0.3"),
        grid_at(17.25, -40.0, "dx 2\ndy 3.5"),
    ] {
        let (surface, usual) = (surface_of(&[given.as_bytes()]), MeshOptions::default());
        assert_eq!(text_of(&surface, &usual), given);
        assert_eq!(text_of(&surface_of(&[&bytes(&surface, Format::GeoTiff, &usual)]), &usual), given);
    }
}

#[test]
fn options_and_other_inputs_decide_what_is_left_of_a_grids_cells() {
    let header = |surface: &Surface, options: &MeshOptions| {
        let text = text_of(surface, options);
        text.lines().take(5).map(|line| line.split_once(' ').unwrap().1).collect::<Vec<_>>().join(" ")
    };
    let (usual, given) = (MeshOptions::default(), grid_at(1.0, 2.0, "cellsize 3"));
    let surface = surface_of(&[given.as_bytes()]);
    assert_eq!(header(&surface, &cells_of(3.0)), "6 6 1 2 3");
    assert_eq!(header(&surface, &cells_of(2.0)), "6 6 6 4 2");
    assert_eq!(header(&surface, &usual.clone().with_grid_origin(Xy::new(0.0, 0.0))), "4 4 6 3 3");
    let corner = outline(&[[5.0, 3.0], [12.0, 3.0], [12.0, 7.0], [5.0, 7.0]]);
    assert_eq!(header(&surface.trimmed(&[corner], &[]).unwrap(), &usual), "3 2 4 2 3");
    let beside = |west| surface_of(&[given.as_bytes(), grid_at(west, 5.0, "cellsize 3").as_bytes()]);
    assert_eq!(header(&beside(19.0), &usual), "12 7 1 2 3");
    assert!(header(&beside(19.5), &usual).ends_with(" 2"));
}

#[test]
fn the_edges_of_the_cells_pass_through_the_grid_origin() {
    let surface = surface_with(&moved(&grid(3, 1.0, plane), UTM), |_| {});
    for origin in [Xy::new(0.03, -0.04), Xy::new(500_000.13, 9_000_000.06)] {
        let options = cells_of(0.1).with_grid_origin(origin);
        assert!(text_of(&surface, &options).contains("xllcorner 500000.03\nyllcorner 5399999.96\n"));
        let cells = round_trip(&surface, "a.tif", &options).1;
        assert_eq!(cells.as_slice().len(), 100);
        cells.as_slice().iter().for_each(|p| assert_near(p.z, plane(p.x - UTM.x, p.y - UTM.y), 1e-5));
    }
    let nowhere = MeshOptions::default().with_grid_origin(Xy::new(f64::NAN, 0.0));
    assert!(nowhere.validate_for(&[Format::GeoTiff]).unwrap_err().to_string().contains("--grid-origin"));
}

#[test]
fn lost_digits_are_a_warning_in_a_tiff_and_are_kept_in_text() {
    let surface = surface_with(&grid(3, 4.0, |x, _| 1e6 + 0.01 * x), |_| {});
    let (written, _) = round_trip(&surface, "a.tif", &cells_of(1.0));
    assert!(matches!(written.warnings[0].why(), Cause::Rounding { distance, .. } if distance > 0.03));
    let (written, cells) = round_trip(&surface, "a.asc", &cells_of(1.0));
    assert!(written.warnings.is_empty());
    cells.as_slice().iter().for_each(|point| assert_near(point.z, 1e6 + 0.01 * point.x, 1e-8));
}

#[test]
fn a_unit_without_a_system_is_kept_in_a_tiff() {
    let surface = surface_with(&grid(3, 4.0, plane), |_| {});
    for unit in [Unit::Millimetre, Unit::Inch, Unit::SurveyFoot] {
        assert_eq!(round_trip(&surface, "a.tif", &cells_of(1.0).with_units(unit)).1.summary().unit, Some(unit));
    }
}

#[test]
fn a_difference_covers_what_both_surfaces_do() {
    let (folder, after) = (Folder::new(), surface_with(&grid(3, 10.0, |x, _| 96.0 + x), |_| {}));
    let before = surface_with(&moved(&grid(3, 10.0, |_, y| y), Point::new(2.0, 7.0, 0.0)), |_| {});
    for (against, count, rise) in [(Against::Surface(&before), 8 * 3, 1.0), (Against::Level(-7.0), 100, 0.0)] {
        let outputs = FORMATS.map(|name| Output::file(folder.path(name)).unwrap());
        after.compared(against).unwrap().write(outputs, &cells_of(1.0)).unwrap();
        for cells in FORMATS.map(|name| read(&folder, name)) {
            assert_eq!(cells.as_slice().len(), count);
            cells.as_slice().iter().for_each(|point| assert_near(point.z, 103.0 + point.x - rise * point.y, 1e-5));
        }
    }
}

#[test]
fn an_absurd_cell_gives_the_count() {
    let surface = surface_with(&grid(3, 10.0, plane), |_| {});
    let refusal = |cell| {
        let output = Output::new(Destination::stream("nowhere", std::io::sink()), Format::GeoTiff);
        surface.write([output], &cells_of(cell)).unwrap_err().why()
    };
    assert!(matches!(refusal(1e-4), Cause::TooLarge { size: 10_000_000_000, limit: 4_000_000_000, .. }));
    assert!(matches!(refusal(5e-324), Cause::TooLarge { .. }));
    assert_eq!(refusal(1e300), Cause::Shape);
}

#[cfg(feature = "cli")]
mod command {
    use super::*;

    const OWN_SYSTEM: &str = r#"PROJCS["Grube | Süd",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",14.0],PARAMETER["Scale_Factor",1.0],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#;

    fn site() -> Folder {
        let folder = Folder::new();
        folder.points("in.csv", &moved(&grid(6, 10.0, plane), UTM));
        folder
    }

    fn warnings(folder: &Folder, arguments: &str) -> String {
        folder.report(arguments)["warnings"].to_string()
    }

    #[test]
    fn fits_surface_files_holes_and_batches_give_grids_in_their_system() {
        let folder = site();
        let hole = [[2.0, 2.0], [5.0, 2.0], [5.0, 5.0], [2.0, 5.0]].map(|[x, y]| UTM + Point::new(x, y, 0.0));
        folder.points("hole.csv", &hole);
        let report = folder.report("fit in.csv --crs EPSG:25833 --hole hole.csv --cell 1 -o a.tif -o a.asc -o b.json");
        assert_eq!((&report["outputs"][1]["columns"], &report["outputs"][1]["cell"]), (&10.into(), &1.0.into()));
        folder.run("convert b.json --cell 1 --out-dir . --to tiff,asc");
        for cells in ["a.tif", "a.asc", "b.tiff", "b.asc"].map(|name| read(&folder, name)) {
            assert_eq!((cells.as_slice().len(), cells.summary().crs), (91, Some(Crs::from_epsg(25833))));
            cells.as_slice().iter().for_each(|p| assert_near(p.z, UTM.z + plane(p.x - UTM.x, p.y - UTM.y), 1e-4));
        }
    }

    #[test]
    fn tiles_share_out_the_cells_of_a_grid_origin() {
        let folder = Folder::new();
        folder.points("in.csv", &grid(21, 20.0, plane)).run("tiles in.csv --size 10 --out-dir .");
        let tiles = ["0_0", "0_10", "10_0", "10_10"];
        let inputs = tiles.map(|tile| format!("{tile}.ply")).join(" ");
        // Centres lie on the seams in x.
        folder.run(&format!("convert {inputs} --cell 2 --grid-origin 1,0.5 --out-dir . --to asc"));
        for (tile, cells) in tiles.map(|tile| (tile, read(&folder, &format!("{tile}.asc")))) {
            assert_eq!(cells.as_slice().len(), 25, "{tile}");
            assert!(cells.as_slice().iter().all(|centre| centre.x % 2.0 == 0.0 && centre.y % 2.0 == 1.5));
        }
    }

    #[test]
    fn a_stream_gets_the_bytes_of_a_file_on_any_thread_count() {
        let folder = Folder::new();
        folder.points("in.csv", &[[0.0, 0.0, 1.0], [2500.0, 1.0, 9.0], [900.0, 9.0, 4.0]].map(Point::from));
        folder.run("convert in.csv --cell 1 --threads 1 -o a.tif");
        assert_eq!(folder.run("convert in.csv --cell 1 --threads 3 -o - --to tif"), folder.read("a.tif"));
        assert!(warnings(&site(), "convert in.csv --crs EPSG:25833 -o /dev/null --to asc").contains("no .prj file"));
    }

    #[test]
    fn a_system_without_a_code_is_passed_on() {
        let folder = site();
        folder.run("convert in.csv -o own.asc");
        folder.write("own.prj", OWN_SYSTEM);
        assert_eq!(warnings(&folder, "convert own.asc -o a.asc -o b.tif -o c.json"), "[]");
        assert_eq!(folder.text("a.prj"), OWN_SYSTEM);
        folder.run("convert c.json -o c.tif");
        let remarks = |arguments: &str| warnings(&folder, &format!("contours {arguments}")).matches("degrees").count();
        assert_eq!(remarks("c.json -o a.geojson -o a.dxf"), 1);
        assert_eq!(remarks("own.asc --to-crs EPSG:32633 -o a.geojson"), 0);
        let west = |name| folder.report(&format!("inspect {name} --to-crs EPSG:32633"))["input"]["min"][0].as_f64();
        ["b.tif", "c.tif"].into_iter().for_each(|name| assert_near(west(name).unwrap(), west("own.asc").unwrap(), 1.0));
        folder.write("d.json", folder.text("c.json").replace("+proj=tmerc", "+proj=none"));
        assert_eq!(warnings(&folder, "convert d.json -o d.tif -o d.asc").matches("cannot be written").count(), 2);
    }

    #[test]
    fn the_prj_of_another_file_is_never_replaced_and_a_stale_one_is_named() {
        let folder = site();
        folder.run("convert in.csv --crs EPSG:25833 -o a.asc");
        folder.run("convert in.csv --crs EPSG:32633 -o a.asc");
        assert_eq!(read(&folder, "a.asc").summary().crs, Some(Crs::from_epsg(32633)));
        assert!(warnings(&folder, "convert in.csv -o a.asc").contains("a.prj, an older file"));
        let theirs = folder.text("a.prj") + "\r\n";
        folder.write("a.shp", "").write("a.prj", &theirs).run("convert in.csv --crs EPSG:32633 -o a.asc");
        folder.refuse("convert in.csv --crs EPSG:25833 -o b.obj -o a.asc", 1, &["a.prj", "another reference system"]);
        assert_eq!(folder.text("a.prj"), theirs);
    }

    #[test]
    fn cells_that_cannot_be_are_refused_and_idle_flags_are_named() {
        let folder = site();
        folder.refuse("convert in.csv --crs EPSG:25833 --cell 1e-4 -o a.obj -o a.asc", 3, &["10000000000 cells"]);
        folder.refuse("convert in.csv --cell 500 -o a.tif", 3, &["no cell has its centre", "10 by 10"]);
        folder.refuse("convert in.csv --cell 0 -o a.tif", 2, &["--cell"]);
        assert!(warnings(&folder, "convert in.csv --cell 1 -o a.obj").contains("--cell has no effect"));
        let said = warnings(&folder, "convert in.csv --base 9999 --scale 2 -o a.tif");
        assert!(said.contains("--base and --scale have no effect"), "{said}");
        assert_eq!(warnings(&folder, "convert in.csv --solid --scale 2 -o b.tif -o b.obj"), "[]");
        assert_eq!(folder.read("a.tif"), folder.read("b.tif"));
    }
}
