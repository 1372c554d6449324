//! Point files as people save them.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{Decimal, Duplicates, Point, Points, ReadOptions, Result, Source, Unit};
use std::io::Cursor;

const ROWS: [[f64; 3]; 4] = [[10.5, 200.25, 3.0], [11.5, 200.25, 3.5], [10.5, 202.75, 4.0], [12.5, 1203.25, -1.5]];

fn read_with(bytes: impl Into<Vec<u8>>, change: impl FnOnce(&mut ReadOptions)) -> Result<Points> {
    let mut options = ReadOptions::default();
    change(&mut options);
    Points::read([Source::stream("in", Cursor::new(bytes.into()))], &options)
}

fn read(bytes: impl Into<Vec<u8>>) -> Result<Points> {
    read_with(bytes, |_| {})
}

fn columns(spec: &str) -> impl FnOnce(&mut ReadOptions) {
    |options| options.columns = spec.parse().unwrap()
}

/// The pattern for each row, with its number for # and its coordinates for X, Y and Z.
fn rows(pattern: &str) -> String {
    let row = |(n, [x, y, z]): (usize, [f64; 3])| {
        pattern
            .replace('#', &(n + 1).to_string())
            .replace('X', &x.to_string())
            .replace('Y', &y.to_string())
            .replace('Z', &z.to_string())
    };
    ROWS.into_iter().enumerate().map(row).collect()
}

fn ply(format: &str, header: &str, body: &[u8]) -> Vec<u8> {
    [format!("ply\nformat {format} 1.0\n{header}\nend_header\n").as_bytes(), body].concat()
}

const VERTEX: &str = "element vertex 4\nproperty double x\nproperty double y\nproperty double z";

fn las(minor: u8, is_compressed: bool, keys: &[u16]) -> Vec<u8> {
    let mut builder = las::Builder::from((1, minor));
    builder.point_format = las::point::Format::new(if minor == 4 { 6 } else { 0 }).unwrap();
    builder.point_format.is_compressed = is_compressed;
    let data = [1, 1, 0, keys.len() as u16 / 4].iter().chain(keys).flat_map(|key| key.to_le_bytes()).collect();
    builder.vlrs.push(las::Vlr {
        user_id: "LASF_Projection".into(),
        record_id: 34735,
        description: String::new(),
        data,
    });
    let mut writer = las::Writer::new(Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
    for ([x, y, z], class) in [([11.0, 201.0, 30.0], 5)].into_iter().chain(ROWS.map(|row| (row, 2))) {
        let classification = las::point::Classification::new(class).unwrap();
        writer
            .write_point(las::Point {
                x,
                y,
                z,
                classification,
                gps_time: (minor == 4).then_some(0.0),
                ..Default::default()
            })
            .unwrap();
    }
    writer.into_inner().unwrap().into_inner()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn forms() -> Vec<Vec<u8>> {
    let commas = |text: String| text.replace('.', ",");
    let texts = [
        rows("X,Y,Z\n"),
        rows("X Y Z 17\n"),
        format!("\"x\",\"y\",\"z\"\n{}", commas(rows("\"X\";\"Y\";\"Z\"\n")).replace(';', ",")),
        format!("\u{feff}z|Y|x\r\r\n{}", rows("Z|Y|X\r\r\n")),
        format!("sep=;\rE;N;H\r{}", rows("X;Y;Z\r")),
        format!(
            "Site 12, March 2021\nStation,1000,2000,100\n\nName, Northing (m), Easting (m), Elevation [m]\n{}END\n",
            rows("CP#, Y, X, Z\n,,\n")
        ),
        format!("# export\n//X Y Z\n{}", rows("  X \t Y   Z \n")),
        format!("Point ID  X (m)  Y (m)  Z (m)\n{}", rows("#  X  Y  Z\n")),
        format!("P,N,E,Z,D\n{}", rows("#,Y,X,Z,12\" oak\n").replacen("12\" oak", "\"stray", 1)),
        format!("note,x,y,z\n{}", rows("\"kerb,\ntop\",X,Y,Z\n")),
        format!("\"x\" \"y\" \"z\"\n{}", rows("\"#\" X Y Z\n")),
        format!("4\n{}", rows("X Y Z -1035 97 59 38\n")),
        rows("x,y,z\nX,Y,Z\nnext block\n"),
        commas(rows("X Y Z\n")),
        rows("X;Y;Z\n").replacen('.', ",", 5),
        commas(rows("X\tY\tZ\n")).replace("1203", "1.203").replace('-', "\u{2212}"),
        rows("X;Y;Z\n").replace("1203", "1,203"),
    ];
    let encoded = [
        utf16(&format!("\u{feff}x\ty\tz\r\n{}", rows("X\tY\tZ\r\n")), u16::to_le_bytes),
        utf16(&rows("X,Y,Z\n"), u16::to_be_bytes),
        encoding_rs::WINDOWS_1252
            .encode(&commas(format!("Punkt;Höhe;Hochwert;Rechtswert\n{}", rows("#;Z;Y;X\n"))))
            .0
            .into(),
        encoding_rs::WINDOWS_1251.encode(&format!("Точка;Север;Восток;Отметка\n{}", rows("#;Y;X;Z\n"))).0.into(),
        ply(
            "ascii",
            "comment\nunknown word\nelement vertex 4\nproperty float Z\nproperty list uchar int a\nproperty float X\nproperty float Y",
            rows("Z 2 7 7 X Y\r\n").as_bytes(),
        ),
        ply("binary_big_endian", VERTEX, &ROWS.as_flattened().iter().flat_map(|v| v.to_be_bytes()).collect::<Vec<_>>()),
        ply(
            "binary_little_endian",
            &format!("element face 1\nproperty list uchar uchar v\n{}", VERTEX.replace("double", "float32")),
            &[3, 0, 1, 2]
                .into_iter()
                .chain(ROWS.as_flattened().iter().flat_map(|&v| (v as f32).to_le_bytes()))
                .collect::<Vec<_>>(),
        ),
    ];
    let clouds = [(0, false), (2, false), (2, true), (4, false), (4, true)]
        .map(|(minor, is_compressed)| las(minor, is_compressed, &[]));
    texts.into_iter().map(String::into_bytes).chain(encoded).chain(clouds).collect()
}

#[test]
fn every_form_gives_the_same_points_and_no_warning() {
    let expected = Points::new(ROWS).unwrap();
    for form in forms() {
        let text = String::from_utf8_lossy(&form).into_owned();
        let points = read(form).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!((points.as_slice(), points.warnings()), (expected.as_slice(), &[][..]), "{text}");
    }
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_cause() {
    let cases: [(Vec<u8>, &str); 17] = [
        (rows("#,X,Y,Z\n").into(), "--columns pnez"),
        (rows("A# X Y Z\n").into(), "--columns penz"),
        ("x,y\n0,0\n1,0\n0,1\n".into(), "no column holds heights"),
        ("x,y,z\n10,5,200,25,3,0\n11,5,200,25,3,5\n".into(), "both separator and decimal mark"),
        ("0.5;0.5;1,234\n1.5;0.5;998\n".into(), "--decimal"),
        (format!("x,y,z\n{0}y,x,z\n{0}", rows("X,Y,Z\n")).into(), "line 6: this header"),
        (format!("9\n{}", rows("X Y Z\n")).into(), "declares 9 points"),
        ("lon,lat,z\n10,95,1\n".into(), "not a longitude"),
        ("1,".repeat(1 << 20).into(), "a line of its own"),
        ((rows("X,Y,Z\n").repeat(9000) + &"1,".repeat(1 << 20)).into(), "line 36001: this line is longer"),
        (b"PK\x03\x04abc".into(), "workbook"),
        (ply("binary_little_endian", &VERTEX.replace('4', "4000000000"), &[0; 24]), "ends after 1"),
        (ply("ascii", &VERTEX.replace('4', "3"), rows("X Y Z\n").as_bytes()), "more data"),
        (ply("ascii", "element vertex 4000000000", b""), "no x"),
        (las(2, false, &[])[..330].into(), "promises 5 points"),
        (las(2, true, &[])[..410].into(), "cut short"),
        ([&las(4, true, &[])[..247], &[255; 8], &las(4, true, &[])[255..]].concat(), "promises 18446744073709551615"),
    ];
    for (bytes, cause) in cases {
        let error = read(bytes).map(|_| cause).unwrap_err().to_string();
        assert!(error.starts_with("in") && error.contains(cause) && error.len() < 500, "{cause}: {error}");
    }
}

#[test]
fn options_settle_what_is_ambiguous() {
    let expected = Points::new(ROWS).unwrap();
    let named = format!("a,b,c,d\n{}", rows("Y,#,Z,X\n"));
    for found in [
        read_with(rows("#,Y,X,Z,oak\n"), columns("PNEZD")),
        read_with(named, columns("x=D,y=1,z=c")),
        read_with(rows("X:Y:Z\n"), |options| options.delimiter = Some(':')),
        read_with(rows("X;Y;Z\n").replace("1203", "1,203"), |options| options.decimal = Some(Decimal::Point)),
        read_with(rows("X,Y,Z\n") + "1,2,-7\n", |options| options.nodata = vec![-7.0]),
        read_with(encoding_rs::SHIFT_JIS.encode(&format!("x,y,a,高さ\n{}", rows("X,Y,#,Z\n"))).0, |options| {
            (options.encoding, options.columns) = (Some("shift_jis".into()), "z=高さ".parse().unwrap());
        }),
    ] {
        assert_eq!(found.unwrap().as_slice(), expected.as_slice());
    }
    assert_eq!(read_with(rows("X,Y,Z\n"), columns("depth=3")).unwrap().summary().bounds.min.z, -4.0);
}

#[test]
fn skipped_rows_have_their_true_line_numbers_far_into_a_file() {
    let body: String = (0..100_000).map(|n| format!("{},{},1.5\r\n\r\n", n % 300, n / 300)).collect();
    let text = format!("x,y,z\r\n{body}1,2o1,3\r\n1;2;3\r\n1,2,\r\n1,2,NaN\r\n1,2,-9999\r\n1,2,-3.4028235e38\r\n");
    let points = read(text.clone()).unwrap();
    assert_eq!((points.summary().points, points.summary().skipped, points.warnings().len()), (100_000, 6, 2));
    assert!(points.warnings()[0].to_string().contains("line 200002: \"2o1\" is not a number; line 200003"));
    assert!(read_with(text, |options| options.strict = true).unwrap_err().to_string().starts_with("in, line 200002"));
}

#[test]
fn heights_at_one_place_follow_the_rule() {
    let text = "0,0,1\n5,0,1\n0,5,1\n5.001,0,2\n";
    let merged = |rule| read_with(text, |options| (options.duplicates, options.merge_distance) = (rule, Some(0.01)));
    for (rule, z) in [(Duplicates::Mean, 1.5), (Duplicates::Lowest, 1.0), (Duplicates::Highest, 2.0)] {
        let points = merged(rule).unwrap();
        assert_eq!(points.as_slice().iter().find(|point| point.x > 4.0).unwrap().z, z);
        assert!(points.summary().merged == 1 && points.warnings()[0].to_string().contains("(in, line 2 and line 4)"));
    }
    assert!(merged(Duplicates::Error).unwrap_err().to_string().starts_with("in, line 4"));
}

#[test]
fn degrees_are_projected_to_the_zone_of_their_centre() {
    // On a zone's middle meridian, the northing is 0.9996 of the meridian's arc: 4,984,944.378 m at 45°.
    let points = read("Latitude,Longitude,Height\n45,15,1\n45.01,15.01,2\n").unwrap();
    assert_eq!(points.summary().crs.unwrap().to_string(), "EPSG:32633");
    assert!(distance(points.summary().bounds.min.xy(), [500_000.0, 0.9996 * 4_984_944.378].into()) < 0.01);
    let [east, west] =
        ["180.01", "-179.99"].map(|lon| read(format!("lon,lat,z\n179.98,-17,1\n{lon},-17,1\n")).unwrap());
    assert_eq!(east.summary().crs.unwrap().epsg(), 32760);
    assert_near(east.summary().bounds.plan_extent(), 3197.0, 3.0);
    assert_near(west.summary().bounds.plan_extent(), east.summary().bounds.plan_extent(), 1e-6);
}

#[test]
fn places_follow_the_points_order_and_projection() {
    let points = read("lat,lon,z\n45,15,1\n45.01,15,1\n45,15.01,3\n").unwrap();
    let surface = scatterloft::Surface::interpolate(&points, &Default::default()).unwrap();
    for text in ["45.002,15.005\n", "lon,lat\n15.005,45.002\n"] {
        let at = surface.read_places(Source::stream("at", text.as_bytes()), &ReadOptions::default()).unwrap();
        assert_near(surface.sample(at.places[0]).unwrap().z, 2.0, 1e-3);
    }
}

#[test]
fn suspicious_values_are_pointed_out() {
    for (text, remark) in [
        ("23.3,42.7,500\n23.301,42.701,510\n", "degrees"),
        ("northing,easting,z\n460564,7242060,1\n460570,7242070,2\n", "mirrored"),
    ] {
        assert!(read(text).unwrap().warnings()[0].to_string().contains(remark));
    }
}

#[test]
fn las_classes_units_and_code() {
    let count = |classes: &str| {
        read_with(las(4, true, &[]), |options| options.classes = classes.parse().unwrap()).map(|p| p.summary().points)
    };
    assert_eq!((count("all").unwrap(), count("5,9").unwrap()), (5, 1));
    assert!(count("9").unwrap_err().to_string().contains("[2, 5]"));
    // EPSG:2992 is in international feet, whichever foot the keys name beside it. Heights in metres become feet too.
    for (units, top) in [(&[][..], 4.0), (&[3076, 0, 1, 9003], 4.0), (&[4099, 0, 1, 9001], 4.0 / 0.3048)] {
        let points = read(las(2, false, &[&[3072, 0, 1, 2992], units].concat())).unwrap();
        assert_eq!((points.summary().crs.unwrap().epsg(), points.summary().unit), (2992, Some(Unit::Foot)));
        assert!((points.summary().bounds.max.z - top).abs() < 1e-9, "{units:?}");
    }
}

#[test]
#[cfg(feature = "cli")]
fn inspect_shows_how_files_and_standard_input_were_understood() {
    let folder = Folder::new();
    folder.write("a.csv", utf16(&format!("Nord;Est;Cote\n{}", rows("Y;X;Z\n")), u16::to_le_bytes));
    let output =
        folder.command("inspect a.csv -").write_stdin("1 2 3\n").assert().success().get_output().stdout.clone();
    let said = String::from_utf8(output).unwrap();
    for words in ["UTF-16LE", "semicolons", "x = column 2 \"Est\"", "x 10.5  y 200.25  z 3", "standard input", "5 used"]
    {
        assert!(said.contains(words), "{words}: {said}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_dialect_reads_back_equal(
        seed: u64, separator in 0..6usize, end in 0..4usize, order in Just([0, 1, 2]).prop_shuffle(),
        [comma, quoted, named, wide, far]: [bool; 5],
    ) {
        let points = moved(&scatter(seed, 12, waves), if far { UTM } else { Point::default() });
        let (separator, end) = ([",", ";", "\t", "|", "  ", ", "][separator], ["\n", "\r\n", "\r", "\n\n"][end]);
        let quote = if quoted || comma && separator.contains(',') { "\"" } else { "" };
        let line = |name: &str, cells: [String; 3]| {
            let cells = named.then(|| name.to_owned()).into_iter().chain(order.map(|axis| cells[axis].clone()));
            cells.map(|cell| format!("{quote}{cell}{quote}")).collect::<Vec<_>>().join(separator) + end
        };
        let spell = |value: f64| value.to_string().replace('.', if comma { "," } else { "." });
        let text = line("Name", ["EAST", "north", "Höhe"].map(String::from))
            + &points.iter().map(|&point| line("P1", <[f64; 3]>::from(point).map(spell))).collect::<String>();
        let found = read(if wide { utf16(&text, u16::to_le_bytes) } else { text.into() }).unwrap();
        let expected = Points::new(points).unwrap();
prop_assert_eq!(found.as_slice(), expected.as_slice());
    }

    #[test]
    fn damaged_bytes_give_finite_points_or_an_error_with_the_name(form: prop::sample::Index, damage: [(prop::sample::Index, u8); 3], cut: bool) {
        let mut bytes = form.get(&forms()).clone();
        damage.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        bytes.truncate(if cut { damage[0].0.index(bytes.len()) } else { usize::MAX });
        match read(bytes) {
            Ok(points) => prop_assert!(points.as_slice().iter().all(|point| (point.x + point.y + point.z).is_finite())),
            Err(error) => prop_assert!(error.to_string().starts_with("in")),
        }
    }
}
