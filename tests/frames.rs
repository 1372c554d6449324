//! Units and reference systems: every file of a run comes to one frame. All data are synthetic; the right places of
//! single points were computed with PROJ 9.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::*;
use std::io::Cursor;

const FOOT: f64 = 0.3048;

fn text(header: &str, points: &[Point]) -> Source {
    let rows: String = points.iter().map(|p| format!("{:?},{:?},{:?}\n", p.x, p.y, p.z)).collect();
    Source::stream(header, Cursor::new(format!("{header}\n{rows}")))
}

fn record(id: u16, data: Vec<u8>) -> las::Vlr {
    las::Vlr { user_id: "LASF_Projection".into(), record_id: id, description: String::new(), data }
}

fn keys(pairs: &[[u16; 2]]) -> las::Vlr {
    let entries = pairs.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
    record(34735, [1, 1, 0, pairs.len() as u16].into_iter().chain(entries).flat_map(u16::to_le_bytes).collect())
}

/// Each point has the class beside it. Records are put after the points if there are several.
fn lidar(name: &str, points: &[Point], classes: &[u8], records: Vec<las::Vlr>) -> Source {
    let mut builder = las::Builder::from((1, 4));
    builder.point_format = las::point::Format::new(1).unwrap();
    let transform = |offset: f64| las::Transform { scale: if offset.abs() < 400.0 { 1e-6 } else { 1e-4 }, offset };
    builder.transforms = las::Vector { x: transform(points[0].x), y: transform(points[0].y), z: transform(1000.0) };
    let list = if records.len() > 1 { &mut builder.evlrs } else { &mut builder.vlrs };
    *list = records;
    let mut writer = las::Writer::new(Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
    for (&Point { x, y, z }, &class) in points.iter().zip(classes.iter().cycle()) {
        let classification = las::point::Classification::new(class).unwrap();
        writer.write_point(las::Point { x, y, z, classification, gps_time: Some(0.0), ..Default::default() }).unwrap();
    }
    Source::stream(name, Cursor::new(writer.into_inner().unwrap().into_inner()))
}

fn read<const N: usize>(sources: [Source; N], options: ReadOptions) -> Points {
    Points::read(sources, &options).unwrap()
}

fn epsg(code: u32) -> Crs {
    Crs::from_epsg(code)
}

fn site() -> Vec<Point> {
    moved(&grid(3, 10.0, plane), UTM)
}

fn with_heights_in_feet(points: &[Point]) -> Vec<Point> {
    points.iter().map(|p| Point::new(p.x, p.y, p.z / FOOT)).collect()
}

fn surface(points: &Points) -> Surface {
    Surface::interpolate(points, &SurfaceOptions::default()).unwrap()
}

fn says(warnings: &[Warning], words: &str) -> bool {
    warnings.iter().any(|warning| warning.to_string().contains(words))
}

#[test]
fn heights_in_feet_come_to_the_plan_s_unit_however_they_are_declared() {
    let feet = with_heights_in_feet(&site());
    let compound = r#"COMPD_CS["a",PROJCS["b",AUTHORITY["EPSG","26910"]],VERT_CS["c",UNIT["foot",0.3048]]]"#;
    let sources = [
        lidar("unit", &feet, &[2], vec![keys(&[[3072, 26910], [4096, 5703], [4099, 9002]])]),
        lidar("code", &feet, &[2], vec![keys(&[[3072, 26910], [4096, 8228]])]),
        lidar("late", &feet, &[2], vec![record(1, vec![7; 9]), record(2112, compound.into())]),
        text("x (m),y (m),z (ft)", &feet),
    ];
    for source in sources {
        let points = read([source], ReadOptions::default());
        assert_near(points.summary().bounds.max.z, 103.0, 1e-4);
        assert_eq!(points.summary().unit, Some(Unit::Metre));
    }
    assert_near(
        read([text("x,y,z", &feet)], ReadOptions::default().with_z_units(Unit::Foot)).summary().bounds.max.z,
        103.0,
        1e-9,
    );
}

#[test]
fn the_old_remedy_and_its_base_are_not_converted_twice_even_from_a_surface_file() {
    let first = surface(&read([text("x (m),y (m),z (ft)", &with_heights_in_feet(&site()))], ReadOptions::default()));
    let file = bytes(&first, Format::Json, &MeshOptions::default());
    for surface in [Surface::read(Source::stream("file", Cursor::new(file))).unwrap(), first] {
        let options =
            MeshOptions::default().with_z_scale(FOOT).with_solid(Base::At(100.0)).with_origin(Origin::At(UTM));
        assert_near(measure(&facets(&surface.tessellate(&options).unwrap())).volume, 100.0 * (101.5 - 30.48), 1e-6);
    }
}

#[test]
fn tiles_in_two_units_make_no_cliff() {
    let east = moved(&site(), Point::new(20.0, 0.0, 2.0));
    let in_feet: Vec<Point> = east.iter().map(|&point| point / FOOT).collect();
    let points =
        read([text("x (m),y (m),z (m)", &site()), text("x (ft),y (ft),z (ft)", &in_feet)], ReadOptions::default());
    assert_near(surface(&points).sample((UTM + Point::new(15.0, 5.0, 0.0)).xy()).unwrap().z, plane(15.0, 5.0), 1e-6);
}

#[test]
fn an_old_datum_is_shifted_and_an_unknown_one_is_not_called_wgs_84() {
    let corner = Point::new(135.2, 34.7, 0.0);
    let degrees = moved(&grid(2, 0.001, |_, _| 5.0), corner);
    let tokyo = read([lidar("tokyo", &degrees, &[2], vec![keys(&[[1024, 2], [2048, 4301]])])], ReadOptions::default());
    assert!(
        distance(tokyo.summary().bounds.min.xy(), Xy::new(518_059.3, 3_840_151.6)) < 1.0
            && says(tokyo.warnings(), "mean shift")
    );

    let unknown = ReadOptions::default().with_crs(epsg(4280));
    let points = read([text("x,y,z", &degrees)], unknown.clone());
    assert!(points.summary().crs.is_none() && says(points.warnings(), "not known"));
    let error = Points::read([text("x,y,z", &degrees)], &unknown.with_to_crs(epsg(32653))).unwrap_err();
    assert_eq!(error.why(), Cause::Reference);
}

/// Where a place comes to lie, and the warnings on the way.
fn brought(place: [f64; 2], from: u32, to: u32) -> (Xy, Vec<Warning>) {
    let rows = moved(&grid(2, 10.0, plane), Point::new(place[0], place[1], 0.0));
    let points = read([text("x,y,z", &rows)], ReadOptions::default().with_crs(epsg(from)).with_to_crs(epsg(to)));
    let lowest = points.as_slice().iter().min_by(|a, b| a.z.total_cmp(&b.z)).unwrap();
    (lowest.xy(), points.warnings().to_vec())
}

#[test]
fn national_grids_come_to_where_proj_puts_them() {
    let cases = [
        (30169, [-11773.0, -33631.0], 6677, [-12066.16, -33275.23]),
        (3844, [587746.0, 322844.0], 32635, [428329.93, 4916695.41]),
        (3405, [588146.0, 2322491.0], 32648, [588342.22, 2322382.90]),
        (5514, [-744126.0, -1041424.0], 32633, [457088.98, 5549921.88]),
        (5513, [1041424.0, 744126.0], 32633, [457088.98, 5549921.88]),
        (2053, [50059.0, 2876930.0], 32735, [650127.39, 7123454.88]),
        (27572, [574408.0, 2222292.0], 2154, [624015.85, 6656012.05]),
        (28356, [333569.0, 6247473.0], 7856, [333569.48, 6247474.42]),
        (7856, [333569.48, 6247474.42], 28356, [333569.0, 6247473.0]),
        (9377, [4878031.0, 2066389.0], 32618, [599831.54, 508511.91]),
    ];
    for (from, place, to, expected) in cases {
        let found = brought(place, from, to).0;
        assert!(distance(found, expected.into()) < 0.1, "{from} to {to}: {found}");
    }
}

#[test]
fn a_shift_is_chosen_by_its_area_and_one_from_elsewhere_is_pointed_out() {
    let (madrid, warnings) = brought([440707.0, 4472597.0], 23030, 32630);
    assert!(distance(madrid, Xy::new(440597.90, 4472389.60)) < 0.05 && says(&warnings, "may be 1.5 m off"));
    let jutland = brought([531104.0, 6228659.0], 23032, 32632).0;
    assert!(distance(jutland, Xy::new(531023.00, 6228452.01)) < 0.05);
    assert!(says(&brought([500000.0, 100000.0], 23030, 32630).1, "another area"));
}

#[test]
fn longitudes_from_jakarta_find_their_utm_zone() {
    let degrees = moved(&grid(2, 1e-5, plane), Point::new(0.1, -6.2, 0.0));
    let points = read([text("x,y,z", &degrees)], ReadOptions::default().with_crs(epsg(4813)));
    assert_eq!(points.summary().crs, Some(epsg(32748)));
    assert!(distance(points.summary().bounds.min.xy(), Xy::new(711_249.1, 9_314_325.0)) < 0.2);
}

#[test]
fn two_grids_that_keys_spell_out_are_brought_together_or_refused() {
    let site_grid = |method: u16, false_easting: f64| {
        let shorts = [[1024, 1], [2048, 4258], [3072, 32767], [3075, method]].map(|[id, value]| [id, 0, 1, value]);
        let entries = [&[[1, 1, 0, 6]][..], &shorts, &[[3080, 34736, 1, 0], [3082, 34736, 1, 1]]].concat().concat();
        let directory = record(34735, entries.into_iter().flat_map(u16::to_le_bytes).collect());
        let doubles = record(34736, [9.5, false_easting].into_iter().flat_map(f64::to_le_bytes).collect());
        let rows = moved(&grid(3, 10.0, plane), Point::new(false_easting, 5.4e6, 0.0));
        lidar(&format!("{false_easting}"), &rows, &[2], vec![directory, doubles])
    };
    let points = read([site_grid(1, 50_000.0), site_grid(1, 50_040.0)], ReadOptions::default());
    assert_near(points.summary().bounds.max.x, 50_010.0, 1e-3);
    // No projection has the number 99.
    assert_eq!(read([site_grid(99, 50_000.0), site_grid(99, 50_000.0)], ReadOptions::default()).summary().points, 9);
    let error = Points::read([site_grid(99, 50_000.0), site_grid(99, 50_040.0)], &ReadOptions::default()).unwrap_err();
    assert_eq!(error.why(), Cause::Reference);
}

#[test]
fn chart_datums_hold_depths_and_an_unlisted_code_is_pointed_out() {
    let with = |heights| {
        read([lidar("a", &site(), &[2], vec![keys(&[[3072, 25831], [4096, heights]])])], ReadOptions::default())
    };
    assert_near(with(9287).summary().bounds.min.z, -103.0, 1e-4);
    assert!(says(with(32599).warnings(), "may hold depths") && with(5703).warnings().is_empty());
    let unlisted = read([lidar("a", &site(), &[2], vec![keys(&[[3072, 32599]])])], ReadOptions::default());
    assert!(says(unlisted.warnings(), "is not in EPSG"));
}

#[test]
fn a_compound_code_gives_the_unit_and_the_direction_of_the_heights() {
    let feet = read([text("x,y,z", &site())], ReadOptions::default().with_crs(epsg(7407)));
    assert_eq!((feet.summary().unit, feet.summary().crs), (Some(Unit::SurveyFoot), Some(epsg(7407))));
    let degrees = moved(&grid(2, 0.001, |_, _| 5.0), Point::new(2.0, 47.0, 0.0));
    let points = read([text("x,y,z", &degrees)], ReadOptions::default().with_crs(epsg(9518)));
    assert_eq!((points.summary().crs, points.summary().bounds.max.z), (Some(epsg(32631)), 5.0));
    for header in ["lon,lat,z", "lon,lat,depth"] {
        let depths = read([text(header, &degrees)], ReadOptions::default().with_crs(epsg(9289)));
        assert_eq!(depths.summary().bounds.max.z, -5.0);
    }
}

#[test]
fn a_unit_whose_name_and_size_disagree_is_a_doubt() {
    let text = r#"PROJCS["a",AUTHORITY["EPSG","2903"],UNIT["US survey foot",0.3048006096],
        VERTCS["b",UNIT["US survey foot",1.0],AUTHORITY["EPSG","5703"]]]"#;
    let points = read([lidar("a", &site(), &[2], vec![record(2112, text.into())])], ReadOptions::default());
    assert_near(points.summary().bounds.max.z, 103.0, 1e-4);
    assert!(says(points.warnings(), "--z-units"));
}

#[test]
fn earth_centred_points_are_laid_level() {
    // On the equator at longitude 0, x is up, y is east and z is north.
    let centred: Vec<Point> =
        grid(3, 10.0, |_, _| 50.0).iter().map(|p| Point::new(6_378_137.0 + p.z, p.x + 1.0, p.y + 1.0)).collect();
    let points = read([lidar("ecef", &centred, &[2], vec![keys(&[[1024, 3]])])], ReadOptions::default());
    assert_eq!(points.summary().crs, Some(epsg(32631)));
    assert!(points.as_slice().iter().all(|point| (point.z - 50.0).abs() < 1e-3));
    assert_near(surface(&points).plan_area(), 100.2, 0.1);
}

#[test]
fn web_mercator_is_pointed_out_and_corrected() {
    let map = moved(&grid(2, 200.0, plane), Point::new(1_669_792.0, 8_399_738.0, 0.0));
    let options = ReadOptions::default().with_crs(epsg(3857));
    assert!(says(read([text("x,y,z", &map)], options.clone()).warnings(), "--to-crs EPSG:32633"));
    // At 60° north, its lengths are twice those on the ground.
    assert_near(surface(&read([text("x,y,z", &map)], options.with_to_crs(epsg(32633)))).plan_area(), 1e4, 40.0);
}

#[test]
fn a_unit_that_outputs_cannot_name_becomes_metres() {
    let clarke = lidar("clarke", &grid(2, 1000.0, |_, _| 1000.0), &[2], vec![keys(&[[3076, 9005]])]);
    let points = read([clarke], ReadOptions::default());
    assert_near(points.summary().bounds.max.x, 304.797_265, 1e-5);
    assert_near(points.summary().bounds.max.z, 304.797_265, 1e-5);
}

#[test]
fn degrees_are_never_relabelled_as_feet() {
    let degrees = [[-93.0, 42.0, 300.0], [-92.999, 42.0, 300.0], [-93.0, 42.001, 330.0]].map(Point::from);
    for reading in [ReadOptions::default(), ReadOptions::default().with_units(Unit::Foot)] {
        let options =
            MeshOptions::default().with_units(Unit::Foot).with_out_units(Unit::Metre).with_origin(Origin::Min);
        let mesh = surface(&read([text("lon,lat,z", &degrees)], reading)).tessellate(&options).unwrap();
        let most = |axis: fn(&Point) -> f64| mesh.vertices.iter().map(axis).fold(0.0, f64::max);
        assert_near(most(|p| p.x), 82.8, 0.1);
        assert_near(most(|p| p.z), 30.0 * FOOT, 1e-9);
    }
}

#[test]
fn a_long_edge_in_degrees_follows_its_parallel() {
    let ground = moved(&grid(3, 60_000.0, |_, _| 0.0), Point::new(470_000.0, 6_640_000.0, 0.0));
    let ground = surface(&read([text("x,y,z", &ground)], ReadOptions::default().with_crs(epsg(32633))));
    let ring = [[14.6, 60.0, 0.0], [15.4, 60.0, 0.0], [15.4, 60.2, 0.0], [14.6, 60.2, 0.0]].map(Point::from);
    let trimmed = ground.trimmed(&[Lines::read(text("lon,lat,z", &ring)).unwrap()], &[]).unwrap();
    // The parallel dips to this northing on the zone's middle, 67 m below the straight edge.
    assert_near(trimmed.bounds().min.y, 6_651_411.19, 0.5);
}

#[test]
fn lines_and_places_follow_a_surface_file_s_order_and_source() {
    let feet = with_heights_in_feet(&site());
    let swapped: Vec<Point> = feet.iter().map(|p| Point::new(p.y, p.x, p.z)).collect();
    let points = read([text("northing (m),easting (m),z (ft)", &swapped)], ReadOptions::default());
    let file = bytes(&surface(&points), Format::Json, &MeshOptions::default());
    let opened = Surface::read(Source::stream("file", Cursor::new(file))).unwrap();
    let places = opened.read_places(Source::stream("at", &b"5400002,500008\n"[..]), &ReadOptions::default()).unwrap();
    assert_eq!(places.places, [Xy::new(500_008.0, 5_400_002.0)]);

    let ridge = [[500_002.0, 5_400_005.0, 104.0 / FOOT], [500_008.0, 5_400_005.0, 104.0 / FOOT]].map(Point::from);
    let options = SurfaceOptions::default().with_breaklines([Lines::read(text("x,y,z", &ridge)).unwrap()]);
    assert_near(
        Surface::interpolate(&points, &options).unwrap().sample([500_005.0, 5_400_005.0]).unwrap().z,
        104.0,
        1e-9,
    );
}

#[test]
fn noise_is_left_out_and_the_ground_is_chosen_over_all_tiles() {
    let roofs = || lidar("roofs", &moved(&site(), Point::new(20.0, 0.0, 30.0)), &[6, 6, 7], vec![]);
    assert_eq!(read([roofs()], ReadOptions::default()).summary().points, 6);
    for classes in [Classes::Ground, Classes::Only(vec![2])] {
        let points =
            read([roofs(), lidar("ground", &site(), &[2], vec![])], ReadOptions::default().with_classes(classes));
        assert!(points.summary().bounds.max.z < 104.0 && says(points.warnings(), "roofs: "));
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_same_site_in_other_units_or_another_system_gives_the_same_surface(
        seed: u64,
        code in prop::sample::select(vec![32632, 25833, 3857, 3035, 31468]),
        unit in prop::sample::select(vec![Unit::Foot, Unit::SurveyFoot, Unit::Millimetre]),
    ) {
        let rows: Vec<Point> = Random::new(seed).points(30, waves).iter().map(|p| Point::new(99.0 * p.x, 99.0 * p.y, p.z) + UTM).collect();
        let (home, away) = (epsg(32633), epsg(code));
        let here = surface(&read([text("x,y,z", &rows)], ReadOptions::default().with_crs(home)));
        let there = read([text("x,y,z", &rows)], ReadOptions::default().with_crs(home).with_to_crs(away));
        let in_unit: Vec<Point> = there.as_slice().iter().map(|&point| point / unit.metres()).collect();
        let options = ReadOptions::default().with_crs(away).with_units(unit).with_to_crs(home);
        let back = surface(&read([text("x,y,z", &in_unit)], options));
        let places = rows.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
        let expected: Vec<Point> =
            places.filter_map(|place| Some(Point::new(place.x, place.y, here.sample(place.xy())?.z))).collect();
        prop_assert!(expected.len() > rows.len() / 2);
        prop_assert!(largest_miss(&back, &expected, 0.9) < 2e-3);
        prop_assert!((here.plan_area() / back.plan_area() - 1.0).abs() < 1e-4);
    }
}
