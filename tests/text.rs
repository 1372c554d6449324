//! Text and PLY files that could pass for sound points and be wrong.

use scatterloft::{Points, ReadOptions, Result, Source, Unit};
use std::io::Cursor;

const ROWS: [[f64; 3]; 4] = [[10.5, 200.25, 3.25], [11.5, 200.25, 3.75], [10.5, 202.75, 4.25], [12.5, 203.25, 1.75]];

fn read_as(text: &str, columns: &str) -> Result<Points> {
    let mut options = ReadOptions::default();
    options.columns = columns.parse().unwrap_or_default();
    Points::read([Source::stream("in", Cursor::new(text.as_bytes().to_vec()))], &options)
}

fn read(text: &str) -> Points {
    read_as(text, "").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The pattern for each row, with a number for # and its coordinates for X, Y and Z.
fn rows(pattern: &str) -> String {
    let row = |(n, [x, y, z]): (&str, [f64; 3])| {
        pattern.replace('#', n).replace('X', &x.to_string()).replace('Y', &y.to_string()).replace('Z', &z.to_string())
    };
    ["21", "3", "17", "8"].into_iter().zip(ROWS).map(row).collect()
}

fn said(points: &Points) -> String {
    points.warnings().iter().map(ToString::to_string).collect()
}

fn ply(comment: &str, body: &str) -> String {
    let properties = "property float x\nproperty float y\nproperty float z";
    format!("ply\nformat ascii 1.0\ncomment {comment}\nelement vertex 4\n{properties}\nend_header\n{body}")
}

#[test]
fn names_titles_and_spare_columns_leave_the_points_alone() {
    for (head, pattern, columns) in [
        ("x y z\n", "\"#\" X Y Z\n", ""),
        ("x,y,z\n", "#,X,Y,Z\n", ""),
        ("x y z code\n", "p# X Y Z oak\n", ""),
        ("\"a\" \"b\" \"c\"\n", "\"#\" X Y Z\n", "x=a,y=b,z=c"),
        ("x,y,z\n", "X,Y,Z,\n", ""),
        ("x,y,z\n", "X,Y,Z,oak\n", ""),
        ("", "X,Y,Z,W1.#\n", ""),
        ("", "X,Y,Z,S2-#\n", ""),
        ("time,x,y,z\n", "12:30:#,X,Y,Z\n", ""),
        ("X coord Y coord Z coord\n", "X Y Z\n", ""),
        ("", "X Y Z # 120 # 0.1 0.2 0.97\n", ""),
        ("Box: 1,2,3,4\nA: 1,2\nB: 1,2\nC: 1,2\nD: 1,2\nE: 1,2\n", "P: #,9.2,X,Y,Z\n", "x=3,y=4,z=5"),
        ("1,2,3\n4,5,6\n7,8,9\na,b,c\n", "X,Y,Z\n", "x=a,y=b,z=c"),
    ] {
        let found = read_as(&(head.to_owned() + &rows(pattern)), columns).unwrap();
        assert_eq!((found.as_slice(), said(&found).as_str()), (Points::new(ROWS).unwrap().as_slice(), ""), "{head}");
    }
}

#[test]
fn every_spelling_of_an_angle_gives_the_same_place() {
    let expected = read("lat,lon,z\n51.51,-0.51,7\n").as_slice()[0];
    for text in [
        "51°30'36\"N 0°30'36\"W 7",
        "0º30′36″ W;51º30′36″ N;7",
        "lat,lon,z\n\"51°30'36\"\"N\",\"0°30'36\"\"W\",7",
        "lat,lon,z\n51 30 36,-0 30 36,7",
        "N 51 30 36.0, W 0 30 36.0, 7",
        "lat;lon;z\n51°30'36,0'';-0°30'36,0'';7",
        "y x z\n51:30:36 -0:30:36 7",
        "lat\tlon\tz\nN51°30.6'\tW000°30.6'\t7",
        "lat,lon,z\n51d30m36s,-0d30m36s,7",
        "51.51N,0.51W,7",
    ] {
        let found = read(text).as_slice()[0];
        assert!((found.x - expected.x).hypot(found.y - expected.y) < 1e-6 && found.z == 7.0, "{text}");
    }
}

#[test]
fn what_would_be_misread_is_refused() {
    let matrix = |width: usize| -> String {
        let row =
            |j: usize| (0..width).map(|i| format!("{}.5 ", 400 + (i * i + 3 * j * i + j) % 7)).collect::<String>();
        (0..12).map(|j| row(j) + "\n").collect()
    };
    for (text, cause) in [
        (matrix(6), "matrix"),
        (matrix(40), "matrix"),
        (ply("", &rows("# X Y Z\n")), "more numbers"),
        (rows("51 30 X 7 12 Z 100\n"), "split"),
        (rows("500,Y,5,400,Y,Z\n"), "split"),
        (rows("51°30'X\" 7°12'Z\" 9\n"), "which angle"),
        (format!("x y z\n{}", rows("500 Y 5 400 Y Z\n")), "split"),
        (format!("lat,min,lon,min,z\n{}", rows("51,X,7,Z,100\n")), "separate cells"),
        (format!("lat,ns,lon,ew,z\n{}", rows("X,S,Z,W,100\n")), "cells of their own"),
        (format!("lat,lon,z\n{}", rows("00X,000Z,100\n")), "packed"),
        (format!("lat,lon,z\n{}", rows("51X,70Z,100\n")), "not a longitude"),
        (format!("lon,lat,z\n{}", rows("XN,ZE,100\n")), "not a longitude"),
        (format!("x (m),y (ft),z\n{}", rows("X,Y,Z\n")), "only one unit"),
    ] {
        let error = read_as(&text, "").map(|_| &text).unwrap_err().to_string();
        assert!(error.contains(cause), "{cause}: {error}");
    }
    assert!(read_as(&matrix(6), "xyz").is_ok());
}

#[test]
fn damaged_and_doubtful_rows_are_named() {
    for (text, skipped, remark) in [
        (rows("X Y Z\n") + "5", 1, "cut short"),
        (rows("X Y Z\n") + "11 201", 1, "cut short"),
        (rows("X Y 41Z\n") + "11 201 4", 0, "without a line end"),
        (ply("", rows("X Y Z\n").trim_end_matches("5\n")), 0, "without a line end"),
        (rows("X Y Z 9#\n") + "11 201  917\n", 1, "cells missing"),
        (format!("name x y z\n{}CP 1 11 201 3\n", rows("# X Y Z\n")), 1, "to spare"),
        (rows("X,Y,Z\n") + "11,5,201,3\n", 1, "to spare"),
        (format!("#DIV/0!,201,3\n{}", rows("X,Y,Z\n")), 1, "not a number"),
        (rows("X,Y,Z\n") + "#N/A,201,3\n", 1, "has no x"),
        (format!("x,y,z\n#####,201,3\n{}####,####,3\n", rows("X,Y,Z\n")), 2, "not a number"),
        (format!("########\n{}#### 2 more\n  #####  201  3\n", rows("X Y Z\n")), 1, "comment mark"),
        (rows("X,Y,Z m\n") + "11,201,9 ft\n", 1, "unit of its column"),
        ("lat,lon,z\n51:30:00,7:00:00,1\n51:30:01,7:00:00,1\n51:30:60,7:00:01,1\n".into(), 1, "not a latitude"),
        (format!("# EPSG:25832 or EPSG:25833\n{}", rows("X,Y,Z\n")), 0, "no one reference system"),
    ] {
        let points = read(&text);
        assert!(points.summary().skipped == skipped && said(&points).contains(remark), "{text}\n{}", said(&points));
    }
}

#[test]
fn units_and_systems_count_wherever_they_are_named() {
    for (head, pattern) in [
        ("# coordinates in metres, heights in feet\n", "X,Y,Z\n"),
        ("x,y,z\nm,m,ft\n", "X,Y,Z\n"),
        ("", "X m,Y m,Z ft\n"),
        ("# EPSG:26910+8228\n", "X,Y,Z\n"),
    ] {
        let top = read(&(head.to_owned() + &rows(pattern))).summary().bounds.max;
        assert!((top.z - 4.25 * 0.3048).abs() < 1e-9 && top.x == 12.5, "{head}");
    }
    assert_eq!(read(&format!("Units: US survey feet\n{}", rows("X Y Z\n"))).summary().unit, Some(Unit::SurveyFoot));
    assert_eq!(read(&format!("# antenna height in cm\n{}", rows("X Y Z\n"))).summary().unit, None);
    assert_eq!(read(&ply("crs EPSG:25833", &rows("X Y Z\n"))).summary().crs.unwrap().epsg(), 25833);
}
