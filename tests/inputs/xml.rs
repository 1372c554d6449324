//! LandXML, KML and GPX.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Format, Lines, MeshOptions, Point, Points, ReadOptions, Source, Surface, SurfaceOptions, Unit};
use std::f64::consts::PI;

/// A field 100 by 100 and its source data. The ids are out of order, and an invisible face leads to a far point.
const SURFACE: &str = r#"<Surfaces><Surface name="Gelände"><SourceData>
<Boundaries><Boundary bndType="void" name="Pond"><PntList2D>20 20 20 40 40 40 40 20</PntList2D></Boundary>
<Boundary bndType="island"><PntList2D>25 25 25 30 30 30 30 25</PntList2D></Boundary>
<Boundary bndType="outer"><PntList2D>10 10 10 90 60 90 60 10</PntList2D></Boundary></Boundaries>
<Breaklines><Breakline desc="Crest"><PntList3D>70 10 9 70 90 9</PntList3D></Breakline></Breaklines>
<Contours><Contour elev="7"><PntList2D>1 2 1 8 5 8</PntList2D></Contour></Contours>
<DataPoints><PntList3D>1 2 3 1 8 4 5 8 5</PntList3D></DataPoints>
</SourceData><Definition surfType="TIN"><Pnts>
<P id="9">0 0 1</P><P id="2">0 80 2</P><P id="70">50 80 3</P><P id="4">50 0 4.5</P><P id="5">900 0 99</P>
</Pnts><Faces>
<F>9 2 70</F><F n="1 0 0">9 4 70</F><F i="1">4 70 5</F>
</Faces></Definition></Surface></Surfaces>"#;
const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 1.0], [0.0, 50.0, 4.5], [80.0, 0.0, 2.0], [80.0, 50.0, 3.0]];

const SURVEY: &str = r#"<PlanFeatures name="Figures"><PlanFeature name="Kerb"><CoordGeom>
<Line><Start pntRef="a"/><End pntRef="b"/></Line><Chain>b c a</Chain></CoordGeom></PlanFeature></PlanFeatures>
<CgPoints><CgPoint name="a">10 10 1</CgPoint><CgPoint name="b">10 50 2</CgPoint><CgPoint name="c">30 10 3</CgPoint>
<CgPoint name="d">90 90 4</CgPoint></CgPoints>
<CgPoints name="Topo"><CgPoint pntRef="b"/><CgPoint pntRef="c"/><CgPoint pntRef="d"/></CgPoints>"#;

const GPX: &str = r#"<gpx version="1.1"><metadata><name>Walk</name></metadata>
<wpt lat="48" lon="15"><ele>1</ele></wpt><wpt lat="48.001" lon="15"><ele>2</ele></wpt>
<wpt lon="15.001" lat="48"><ele>3</ele><extensions><ele>99</ele></extensions></wpt>
<trk><name>Fence</name><trkseg><trkpt lat="48.0001" lon="15.0001"><ele>4</ele></trkpt>
<trkpt lat="48.0002" lon="15.0001"><ele>5</ele></trkpt><trkpt lat="48.0001" lon="15.0002"><ele>6</ele></trkpt></trkseg></trk>
<rte><rtept lat="48.0004" lon="15.0004"><ele>7</ele></rtept><rtept lat="48.0005" lon="15.0004"/></rte></gpx>"#;

fn landxml(content: &str) -> String {
    format!("<LandXML xmlns=\"http://www.landxml.org/schema/LandXML-1.2\">{content}</LandXML>")
}

fn kml(content: &str) -> String {
    format!("<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document>{content}</Document></kml>")
}

/// Three placemarks. In `extra` and `inside`, `$` stands for the number of each.
fn pins(north: f64, altitudes: [f64; 3], extra: &str, inside: &str) -> String {
    let pin = |n: usize| {
        let (lon, lat, z) = (15.0 + 0.001 * (n % 2) as f64, north + 0.001 * (n / 2) as f64, altitudes[n]);
        format!("<Placemark>{extra}<Point>{inside}<coordinates>{lon},{lat},{z}</coordinates></Point></Placemark>")
            .replace('$', &(n + 1).to_string())
    };
    (0..3).map(pin).collect()
}

fn source(file: impl AsRef<[u8]>, names: &str) -> Source {
    Source::stream("in", std::io::Cursor::new(file.as_ref().to_vec())).with_names(names.split(','))
}

fn read(file: impl AsRef<[u8]>, names: &str) -> scatterloft::Result<Points> {
    Points::read([source(file, names)], &ReadOptions::default())
}

fn with_columns(file: &str, columns: &str) -> scatterloft::Result<Points> {
    let mut options = ReadOptions::default();
    options.columns = columns.parse().unwrap();
    Points::read([source(file, "")], &options)
}

fn sorted(points: &Points) -> Vec<[f64; 3]> {
    let mut all: Vec<_> = points.as_slice().iter().map(|point| [point.x, point.y, point.z]).collect();
    all.sort_by(|a, b| a.partial_cmp(b).unwrap());
    all
}

/// Each once, ascending, to the millimetre.
fn heights(points: &Points) -> Vec<f64> {
    let mut all: Vec<f64> = points.as_slice().iter().map(|point| (point.z * 1e3).round() / 1e3).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}

fn warnings(points: &Points) -> String {
    points.warnings().iter().map(ToString::to_string).collect()
}

#[track_caller]
fn assert_refused(file: &str, words: &[&str]) {
    let said = read(file, "").unwrap_err().to_string();
    assert!(words.iter().all(|word| said.contains(word)), "{words:?} not in {said}");
}

fn area_of(points: &Points, file: &str, names: &str) -> f64 {
    let surface = Surface::interpolate(points, &SurfaceOptions::default()).unwrap();
    surface.trimmed(&[Lines::read(source(file, names)).unwrap()], &[]).unwrap().plan_area()
}

/// What is left of a field 100 by 100, with the file as its boundary.
fn area_within(file: &str, names: &str) -> f64 {
    area_of(&Points::new(grid(2, 100.0, |_, _| 5.0)).unwrap(), file, names)
}

#[test]
fn a_surface_keeps_its_visible_faces_and_pushes_the_rest_aside() {
    let file = landxml(&format!("{SURVEY}{SURFACE}"));
    assert_eq!(sorted(&read(&file, "").unwrap()), CORNERS);
    assert_near(Surface::read(source(&file, "GELÄNDE")).unwrap().plan_area(), 4000.0, 1e-9);
    assert_eq!(sorted(&read(&file, "DataPoints").unwrap()), [[2.0, 1.0, 3.0], [8.0, 1.0, 4.0], [8.0, 5.0, 5.0]]);
    assert_eq!(heights(&read(&file, "Gelände/Contours,Crest").unwrap()), [7.0, 9.0]);
}

#[test]
fn quads_are_halved_in_whatever_order_their_corners_come() {
    for ids in ["9 2 70 4", "9 2 4 70", "4 70 2 9"] {
        let file = landxml(&SURFACE.replace(r#"<F>9 2 70</F><F n="1 0 0">9 4 70</F>"#, &format!("<F>{ids}</F>")));
        assert_near(Surface::read(source(file, "")).unwrap().plan_area(), 4000.0, 1e-9);
    }
}

#[test]
fn a_damaged_surface_is_refused_with_its_line() {
    let with = |old: &str, new: &str| landxml(&SURFACE.replace(old, new));
    assert_refused(&with("9 4 70", "9 44 70"), &["line 11", "point 44"]);
    assert_refused(&with("9 4 70", "9 44 70").replace('\n', "\r"), &["line 11"]);
    assert_refused(&with("9 4 70", "9 4").replace('\n', "\r\n"), &["line 11", "3 or 4"]);
    assert_refused(&with("50 0 4.5", "50 0 4,5"), &["line 9", "decimal point"]);
    assert_refused(&with("50 0 4.5", "50 0"), &["line 9", "no elevation"]);
    assert_refused(&with("id=\"5\"", "id=\"2\""), &["line 9", "too"]);
    assert_refused(&with("</Pnts>", ""), &["line 12", "Pnts"]);
    assert_refused(&landxml(SURFACE).repeat(2), &["second"]);
    assert_refused(&landxml(&"<a>".repeat(10_000)), &["nest"]);
    assert_refused(&landxml("<Alignments/>"), &["Alignments are not read"]);
}

#[test]
fn a_surface_gives_boundaries_and_breaklines_by_name() {
    let file = landxml(SURFACE);
    assert_near(area_within(&file, "Boundaries"), 4000.0 - 400.0 + 25.0, 1e-6);
    assert_near(area_within(&file, "Voids"), 375.0, 1e-6);
    assert_near(area_within(&file, "pond"), 400.0, 1e-6);
    assert_near(area_within(&file, "Gelände"), 4000.0, 1e-6);
    let said = Lines::read(source(&file, "")).unwrap().warnings()[0].to_string();
    assert!(said.contains("used Gelände/Breaklines, and left out Gelände/Boundaries, Gelände/Contours"), "{said}");
}

#[test]
fn survey_points_count_once_and_may_be_referred_to_before_they_come() {
    let file = landxml(SURVEY);
    let all = read(&file, "").unwrap();
    assert_eq!((heights(&all), all.summary().merged), (vec![1.0, 2.0, 3.0, 4.0], 0));
    assert_eq!(heights(&read(&file, "topo").unwrap()), [2.0, 3.0, 4.0]);
    for names in ["", "Kerb", "Figures", "Figures,Kerb"] {
        assert_near(area_within(&file, names), 400.0, 1e-6);
    }
    let said = Lines::read(source(file.replace("b c a", "b x a"), "")).unwrap_err().to_string();
    assert!(said.contains("line 2") && said.contains("no CgPoint called \"x\""), "{said}");
}

#[test]
fn parcels_have_arcs_and_spirals() {
    let parcel = |side: &str| {
        let back = "<Line><Start>50 70</Start><End>50 30</End></Line>";
        landxml(&format!("<Parcels><Parcel name=\"Lot 1\"><CoordGeom>{side}{back}</CoordGeom></Parcel></Parcels>"))
    };
    let ends = "<Start>50 30</Start><Center>70 50</Center><End>50 70</End>";
    let arc = |rot: &str| area_within(&parcel(&format!("<Curve rot=\"{rot}\">{ends}</Curve>")), "lot 1");
    assert_near(arc("ccw"), 200.0 * PI - 400.0, 0.1);
    assert_near(arc("cw"), 600.0 * PI + 400.0, 0.2);
    // A flat clothoid is a cubic parabola, which encloses L³/24R with its chord.
    let spiral = format!(r#"<Spiral rot="cw" length="40" radiusStart="INF" radiusEnd="400">{ends}</Spiral>"#);
    assert_near(area_within(&parcel(&spiral), ""), 64_000.0 / 9600.0, 0.02);
}

#[test]
fn units_and_systems_are_honoured() {
    let with = |head: &str| read(landxml(&format!("{head}{SURFACE}")), "").unwrap();
    let feet = with(r#"<Units><Imperial linearUnit="USSurveyFoot" elevationUnit="feet"/></Units>"#);
    assert_eq!((feet.summary().unit, sorted(&feet)), (Some(Unit::SurveyFoot), CORNERS.to_vec()));
    let mixed = with(r#"<Units><Metric linearUnit="meter" elevationUnit="feet"/></Units>"#);
    assert!(heights(&mixed)[0] == 0.305 && warnings(&mixed).contains("elevationUnit"));
    for attribute in [r#"epsgCode="25832""#, r#"epsgCode="0" name="UTM 32 (EPSG:25832)""#] {
        assert_eq!(with(&format!("<CoordinateSystem {attribute}/>")).summary().crs.unwrap().epsg(), 25832);
    }
    assert!(warnings(&with(r#"<CoordinateSystem name="TX83-CF"/>"#)).contains("TX83-CF"));
    assert!(warnings(&with(r#"<Units><Metric linearUnit="rod"/></Units>"#)).contains("rod"));
}

#[test]
fn our_own_landxml_comes_back() {
    let surface = surface_with(&moved(&scatter(1, 12, waves), UTM), |_| {});
    let options = mesh_options(|options: &mut MeshOptions| options.tolerance = Some(0.02));
    let mut written: Vec<Point> = surface.tessellate(&options).unwrap().vertices;
    written.sort_by(|a, b| (a.x, a.y).partial_cmp(&(b.x, b.y)).unwrap());
    let back = read(bytes(&surface, Format::LandXml, &options), "").unwrap();
    assert_eq!(sorted(&back), written.iter().map(|point| [point.x, point.y, point.z]).collect::<Vec<_>>());
    let stamped = landxml(&SURFACE.replace("<Surface ", "<Surface desc=\"scatterloft, origin 5,6,0\" "));
    assert!(warnings(&read(stamped, "").unwrap()).contains("origin 5,6,0"));
}

#[test]
fn every_spelling_of_xml_gives_the_same_points() {
    let plain = landxml(SURFACE);
    let declared = |encoding: &str| format!("<?xml version='1.0' encoding='{encoding}'?>{plain}");
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let spellings = [
        format!("\u{feff}{}", declared("UTF-8")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        declared("UTF-16").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        declared("utf-16").into_bytes(),
        latin(&declared("ISO-8859-1")),
        latin(&plain),
        format!("\u{feff}\n<!-- <kml> --><!DOCTYPE LandXML>{plain}\n<!-- end -->").into_bytes(),
        format!("<!--{}-->{plain}", "1 2 3\n".repeat(1000)).into_bytes(),
        plain.replace('<', "<x:").replace("<x:/", "</x:").into_bytes(),
        plain.replace("50 0 4.5", "\n5<!-- 7 -->0&#x20;<![CDATA[0\t4]]>&#46;5 ").replace('ä', "&#228;").into_bytes(),
    ];
    for (n, file) in spellings.iter().enumerate() {
        assert_eq!(sorted(&read(file, "Gelände").unwrap()), CORNERS, "{n}");
    }
}

#[test]
fn entities_are_never_expanded() {
    let file = landxml(&SURVEY.replace("<CgPoint name=\"d\">", "&more;<CgPoint name=\"d\">"));
    assert_refused(&format!("<!DOCTYPE LandXML [<!ENTITY more '<CgPoint>1 2 3</CgPoint>'>]>{file}"), &["&more;"]);
    let sloppy = kml(&pins(48.0, [1.0, 2.0, 3.0], "<description>Cut & fill&nbsp;</description>", ""));
    assert_eq!(heights(&read(sloppy, "").unwrap()), [1.0, 2.0, 3.0]);
}

#[test]
fn kml_folders_are_layers_and_hidden_ones_need_their_name() {
    let folder = |name: &str, content: String| format!("<Folder>{content}<name>{name}</name></Folder>");
    let hidden = "<visibility>0</visibility>";
    let spots = folder("Spots", pins(48.0, [1.0, 2.0, 3.0], "", "") + &pins(48.004, [7.0, 8.0, 9.0], hidden, ""));
    let old = folder("Old", pins(48.002, [4.0, 5.0, 6.0], "", "") + hidden);
    let file = kml(&(folder("Site", spots + &old) + "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"));
    let all = read(&file, "").unwrap();
    assert!(warnings(&all).contains("1 network link") && warnings(&all).contains("6 hidden placemarks"));
    // 15° east is the middle of UTM zone 33.
    assert_eq!((all.summary().crs.unwrap().epsg(), sorted(&all)[0][0].round()), (32633, 500_000.0));
    for (names, lowest) in [("", 1.0), ("spots", 1.0), ("Site", 1.0), ("Old", 4.0), ("Spots (hidden)", 7.0)] {
        assert_eq!(heights(&read(&file, names).unwrap()), [lowest, lowest + 1.0, lowest + 2.0], "{names}");
    }
}

#[test]
fn kml_heights_come_from_fields_where_altitudes_are_lacking() {
    let flat = |extra: &str| kml(&pins(48.0, [0.0; 3], extra, ""));
    for extra in [
        "<ExtendedData><Data name='ELEV'><displayName>7</displayName><value>$0</value></Data></ExtendedData>",
        "<ExtendedData><SchemaData><SimpleData name='Z'>$0</SimpleData></SchemaData></ExtendedData>",
        "<description><![CDATA[<table><tr bgcolor='red'><td>Contour</td>\n<td>$0</td></tr></table>]]></description>",
    ] {
        assert_eq!(heights(&read(flat(extra), "").unwrap()), [10.0, 20.0, 30.0], "{extra}");
    }
    let feet = flat("<ExtendedData><Data name='elev_ft'><value>$0</value></Data></ExtendedData>");
    assert_eq!(heights(&read(feet, "").unwrap()), [3.048, 6.096, 9.144]);
    let named = flat("<name>$ m</name>");
    assert_refused(&named, &["no heights", "name (1 to 3)"]);
    assert_eq!(heights(&with_columns(&named, "depth=Name").unwrap()), [-3.0, -2.0, -1.0]);
    assert!(with_columns(&named, "z=level").unwrap_err().to_string().contains("z, name"));
}

#[test]
fn kml_altitudes_above_the_ground_are_no_elevations() {
    let with = |mode: &str| kml(&pins(48.0, [1.0, 2.0, 3.0], "", &format!("<altitudeMode>{mode}</altitudeMode>")));
    assert_refused(&with("relativeToGround"), &["relative to the ground"]);
    assert_eq!(heights(&with_columns(&with("relativeToGround"), "z=z").unwrap()), [1.0, 2.0, 3.0]);
    assert!(warnings(&read(with("clampToGround"), "").unwrap()).contains("clamps 3 shapes"));
    assert!(!warnings(&read(with("absolute"), "").unwrap()).contains("shapes"));
}

#[test]
fn kml_polygons_have_holes_and_tracks_have_points() {
    let ring = |side: &str, low: f64, high: f64| {
        let corners = [(low, low), (high, low), (high, high), (low, high)];
        let text = corners.map(|(x, y)| format!("{} , {}", 15.0 + x * 1e-4, 48.0 + y * 1e-4)).join("\n");
        format!("<{side}BoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}BoundaryIs>")
    };
    let polygon = |rings: String| {
        kml(&format!("<Placemark><MultiGeometry><Polygon>{rings}</Polygon></MultiGeometry></Placemark>"))
    };
    let coords = ["15 48 1", "", "15.001 48 2", "15 48.001 3"].map(|it| format!("<gx:coord>{it}</gx:coord>")).concat();
    let track = read(kml(&format!("<Placemark><gx:Track>{coords}</gx:Track></Placemark>")), "").unwrap();
    assert_eq!(heights(&track), [1.0, 2.0, 3.0]);
    // 0.0004° is 29.85 m eastward and 44.48 m northward here, and UTM shrinks both by 0.04%.
    assert_near(area_of(&track, &polygon(ring("outer", 0.5, 4.5)), ""), 1326.6, 1.0);
    assert_near(area_of(&track, &polygon(ring("inner", 1.0, 3.0) + &ring("outer", 0.5, 4.5)), ""), 0.75 * 1326.6, 1.0);
}

#[test]
fn gpx_gives_points_by_layer_and_tracks_as_lines() {
    let all = read(GPX, "").unwrap();
    assert_eq!(heights(&all), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    assert!(warnings(&all).contains("1 row without a height (line 6"));
    assert_eq!(heights(&read(GPX, "waypoints").unwrap()), [1.0, 2.0, 3.0]);
    assert_eq!(heights(&read(GPX, "tracks").unwrap()), [4.0, 5.0, 6.0]);
    assert_near(area_of(&all, GPX, "fence"), 1326.6 / 32.0, 0.1);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_cut_file_is_refused_and_a_changed_one_never_panics(
        which in 0..4_usize,
        places: [prop::sample::Index; 3],
        bytes in prop::array::uniform2(prop::sample::select(b"<>/&;\"' ,-e0179\0\xff".to_vec())),
    ) {
        let placemarks = kml(&pins(48.0, [1.0, 0.0, 3.0], "<ExtendedData><z>$</z></ExtendedData>", ""));
        let mut file = [landxml(SURFACE), landxml(SURVEY), placemarks, GPX.into()][which].clone().into_bytes();
        prop_assert!(read(&file[..places[2].index(file.len())], "").is_err());
        for (place, byte) in places.iter().zip(bytes) {
            *place.get_mut(&mut file) = byte;
        }
        _ = read(&file, "");
        _ = Lines::read(source(&file, ["Boundaries", "", "", ""][which]));
    }
}
