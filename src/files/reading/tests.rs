//! Tables in memory, compared with the files that hold the same.

use super::{Source, Table, read_points, read_source_rows, trusted};
use crate::base::{Result, Warning};
use crate::data::{BATCH_ROWS, PointTable, ReadOptions};
use crate::files::{TileOptions, Tiles};
use crate::geometry::Point;
use std::io::Cursor;

/// The cells of some CSV. A column whose cells all parse is one of numbers.
fn table_of(csv: &str, has_header: bool) -> Table {
    let mut lines: Vec<Vec<&str>> = csv.lines().map(|line| line.split(';').collect()).collect();
    let labels = has_header.then(|| lines.remove(0));
    let mut table = Table::new();
    for column in 0..lines[0].len() {
        let label = labels.as_ref().map(|labels| labels[column]);
        let cells = || lines.iter().map(|line| line[column]);
        table = match cells().map(|cell| cell.parse().ok()).collect() {
            Some(numbers) => table.with_numbers(label, numbers),
            None => table.with_texts(label, cells().map(str::to_owned).collect()),
        };
    }
    table
}

fn with_columns(spec: &str) -> ReadOptions {
    let options = ReadOptions::default();
    if spec.is_empty() { options } else { options.with_columns(spec.parse().unwrap()) }
}

fn read(table: Table, columns: &str) -> Result<PointTable> {
    Ok(read_source_rows(Source::table("site", table), &with_columns(columns))?.remove(0))
}

fn sentences(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn columns_are_chosen_as_in_a_text_file() {
    let cases = [
        ("Point;Northing (ft);Easting (ft);Elev (ft);Code\n1;20.5;10.5;3.25;TOP\n2;21.5;11.5;4.5;TOE", true, ""),
        ("lat;lon;depth\n51.5;7.25;3.5\n51.75;7.5;4.5", true, ""),
        ("a;b;c\n1.5;2.5;3.5\n4.5;5.5;7.5\n6.5;1.5;2.5", true, ""),
        ("x;y;top;base\n1.5;2.5;3.5;1.5\n4.5;5.5;7.5;2.5", true, "z=base"),
        ("x;y;z\n1.5;2.5;3.5\n4.5;5.5;7.5", true, "yxz"),
        ("East;North;Height\n1.234,5;2,5;3.5\n1.235,5;5,5;7.5", true, ""),
        ("Breite;Länge;H\n51°30'N;7°15'E;3.5\n51°45'N;7°30'W;4.5", true, ""),
        ("1;20.5;10.5;3.25;TOP\n2;21.5;11.5;4.5;TOE", false, "pnezd"),
    ];
    for (csv, has_header, columns) in cases {
        let from_table = read(table_of(csv, has_header), columns).unwrap();
        let from_text =
            read_source_rows(Source::stream("site", Cursor::new(format!("{csv}\n"))), &with_columns(columns));
        let from_text = from_text.unwrap().remove(0);
        assert_eq!(from_table.points.len(), csv.lines().count() - usize::from(has_header), "{csv}");
        assert_eq!(from_table.points, from_text.points, "{csv}");
        assert_eq!(from_table.summary.columns, from_text.summary.columns, "{csv}");
        assert!(from_table.is_in_frame_of(&from_text), "{csv}");
        assert_eq!(sentences(&from_table.warnings), sentences(&from_text.warnings), "{csv}");
        assert_eq!(from_table.summary.format, "a table in memory");
    }
}

#[test]
fn columns_that_cannot_be_told_are_refused() {
    let problem = |csv, has_header, columns| read(table_of(csv, has_header), columns).unwrap_err().to_string();
    assert!(problem("1;20.5;10.5;3.25\n2;21.5;11.5;4.5", false, "").contains("would mirror the site"));
    assert!(problem("x;y;top;base\n1.5;2.5;3.5;1.5", true, "").contains("none of its labels"));
    assert!(problem("x;y;z\n1.5;2.5;3.5", true, "z=top").contains("no column \"top\""));
    assert!(problem("a;b;c\nd;e;f", true, "").contains("none of its rows holds coordinates"));
}

#[test]
fn three_columns_are_taken_as_they_are() {
    // In a text, a first column that counts up gives a warning.
    let csv = "1;0;5\n2;1;NaN\n3;0;-9999\n4;1;6\n5;0;7\n6;2;8";
    let mut rows = read(table_of(csv, false), "").unwrap();
    assert!(rows.warnings.is_empty() && rows.has_labelled_axes);
    assert_eq!(rows.points[..2], [Point::new(1.0, 0.0, 5.0), Point::new(4.0, 1.0, 6.0)]);
    rows.report_skipped(false).unwrap();
    let warning = rows.warnings[0].to_string();
    assert!(
        warning.contains("2 rows without a height (point 2: the height NaN means \"no data\"; point 3"),
        "{warning}"
    );

    let reordered = read(table_of("Z;y;x\n3;2;1", true), "").unwrap();
    assert_eq!(reordered.points, [Point::new(1.0, 2.0, 3.0)]);
    assert!(!reordered.declared.northing_first);
    assert_eq!(read(table_of("1;2;3", false), "depth=z").unwrap().points, [Point::new(1.0, 2.0, -3.0)]);
}

#[test]
fn a_bad_cell_is_named_by_its_point() {
    let rows = read(table_of("E;N;H\n1.5;2.5;3.5\n2.5;3.5;oak\n3.5;1.5;4.5", true), "").unwrap();
    let problem = rows.refuse_skipped("correct it").unwrap_err().to_string();
    assert!(problem.contains("point 2") && problem.contains("\"oak\" is not a number"), "{problem}");
}

#[test]
fn unequal_and_empty_tables_are_refused() {
    let unequal = Table::new().with_numbers(None, vec![1.0, 2.0]).with_texts(None, vec!["a".into()]);
    assert!(read(unequal, "").unwrap_err().to_string().contains("column 1 has 2 values, but column 2 has 1"));
    let Err(empty) = read_points([Source::table("site", Table::new())], &ReadOptions::default()) else { panic!() };
    assert!(empty.to_string().contains("it holds no points"), "{empty}");
}

#[test]
fn a_trusted_table_keeps_its_own_columns() {
    let read_trusted = |csv, has_header| {
        let source = Source::table("site", table_of(csv, has_header)).trusted();
        trusted::read_trusted_rows(source, &with_columns("yxz")).unwrap().remove(0)
    };
    let plain = read_trusted("1.5;2.5;3.5", false);
    assert_eq!(plain.points, [Point::new(1.5, 2.5, 3.5)]);
    assert!(plain.warnings.is_empty());
    let labelled = read_trusted("East;North;Elev\n1.5;2.5;3.5", true);
    assert_eq!(labelled.points, plain.points);
    assert!(labelled.warnings[0].to_string().contains("its header says"));
}

#[test]
fn a_table_of_several_batches_is_cut_into_tiles() {
    let count = BATCH_ROWS + 1000;
    let column = |value: fn(usize) -> usize| (0..count).map(|row| value(row) as f64 + 0.5).collect();
    let table = Table::new()
        .with_texts(Some("Name"), (0..count).map(|row| format!("P{row}")).collect())
        .with_numbers(Some("Easting"), column(|row| row % 256))
        .with_numbers(Some("Northing"), column(|row| row / 256))
        .with_numbers(Some("Elev"), column(|row| row % 256 / 16));
    let folder = tempfile::tempdir().unwrap();
    let sources = [Source::table("site", table)];
    let tiles = Tiles::cut(sources, &ReadOptions::default(), &TileOptions::new(200.0), &folder).unwrap();
    assert_eq!(tiles.paths.len(), 4);
}
