//! Workbooks, E57 scans and Leica GSI.

use crate::common::{assert_near, seeded};
use e57::{E57Writer, Quaternion, Record, RecordValue, Transform, Translation};
use proptest::prelude::*;
use scatterloft::{Cause, Decimal, Lines, Points, ReadOptions, Result, Source, Unit};
use std::io::{Cursor, Write};

const XYZ: [[f64; 3]; 3] = [[500_000.123_456_789, 10.0, 1.234], [500_010.0, 10.0, 2.5], [500_000.0, 20.0, -3.0]];
const TABLE: &str = "x|y|z\n500000.123456789|10|1.234\n500010|10|2.5\n500000|20|-3";

fn source(bytes: &[u8], names: &[&str]) -> Source {
    Source::stream("file", Cursor::new(bytes.to_vec())).with_names(names.iter().copied())
}

fn read_with(bytes: &[u8], names: &[&str], change: impl FnOnce(&mut ReadOptions)) -> Result<Points> {
    let mut options = ReadOptions::default();
    change(&mut options);
    Points::read([source(bytes, names)], &options)
}

fn read(bytes: &[u8]) -> Result<Points> {
    read_with(bytes, &[], |_| {})
}

/// The first three, in the order of the file.
fn rows(points: &Points) -> Vec<[f64; 3]> {
    points.summary().files[0].first_rows.iter().map(|&point| point.into()).collect()
}

#[track_caller]
fn assert_warned(points: &Points, words: &[&str]) {
    let said = format!("{:?}", points.warnings().iter().map(ToString::to_string).collect::<Vec<_>>());
    assert!(words.iter().all(|word| said.contains(word)), "{words:?} not in {said}");
}

#[track_caller]
fn assert_refused(outcome: Result<Points>, words: &[&str]) {
    let said = outcome.expect_err("it is refused").to_string();
    assert!(words.iter().all(|word| said.contains(word)), "{words:?} not in {said}");
}

fn zipped(members: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (path, content) in members {
        archive.start_file(path.as_str(), stored).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each sheet has rows on lines, with `|` between cells. A cell that begins with `'` is text, and one with `<` is XML.
/// A name or a row that begins with `~` is hidden.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |cell: &str| match cell {
        "" => "<c/>".into(),
        _ if cell.starts_with('<') => cell.into(),
        _ if cell.parse::<f64>().is_ok() => format!("<c><v>{cell}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, cell.trim_start_matches('\'')),
    };
    let row = |row: &str| {
        let cells: String = row.trim_start_matches('~').split('|').map(cell).collect();
        format!(r#"<row hidden="{}">{cells}</row>"#, u8::from(row.starts_with('~')))
    };
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="office/relationships/{kind}" Target="{target}"/>"#)
    };
    let (mut members, mut tabs, mut links) = (Vec::new(), String::new(), String::new());
    for (n, (name, table)) in sheets.iter().enumerate() {
        let state = if name.starts_with('~') { "hidden" } else { "visible" };
        tabs += &format!(r#"<sheet name="{}" state="{state}" r:id="r{n}"/>"#, name.trim_start_matches('~'));
        links += &link(n, "worksheet", &format!("{n}.xml"));
        let rows: String = table.lines().map(row).collect();
        members.push((format!("xl/{n}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
    let styles = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    let root = link(0, "officeDocument", "xl/workbook.xml");
    members.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook><sheets>{tabs}</sheets><calcPr fullCalcOnLoad="1"/></workbook>"#),
        ),
        ("xl/styles.xml".into(), styles.into()),
    ]);
    zipped(&members)
}

fn sheet(table: &str) -> Vec<u8> {
    xlsx(&[("Sheet1", table)])
}

#[test]
fn a_sheet_gives_its_numbers_whole_whatever_its_other_cells_hold() {
    let table = "|Survey\n\n|#|Note|Northing&#10;(ft)|Easting (ft)|Level\n|1|\"oak&#9;7&#10;8|10|500000.123456789|1.234\n\
        |2|12\"|10|500010|'2,5\n|3||20|'500 000|-3|<c r=\"XFD1048576\"><v>1</v></c>";
    let points = read(&sheet(table)).unwrap();
    assert_eq!(rows(&points), XYZ);
    assert_eq!(points.summary().unit, Some(Unit::Foot));
    assert_warned(&points, &["1 cell beyond column 1000"]);
    assert_eq!(rows(&read(&sheet(&TABLE.replace('|', ";"))).unwrap()), XYZ, "a text file, pasted into one column");
}

#[test]
fn the_decimal_mark_of_text_does_not_touch_true_numbers() {
    let book = sheet("x|y|z\n'1.234,5|0|1.234\n'2.000|0|'2,5\n0|9|3");
    let expected = [[1234.5, 0.0, 1.234], [2000.0, 0.0, 2.5], [0.0, 9.0, 3.0]];
    assert_eq!(rows(&read(&book).unwrap()), expected);
    assert_eq!(rows(&read_with(&book, &[], |options| options.decimal = Some(Decimal::Comma)).unwrap()), expected);
}

#[test]
fn dates_failures_and_formulas_without_results_are_no_coordinates() {
    let failure = r#"<c t="e"><v>#REF!</v></c>"#;
    for row in [
        r#"500005|15|<c s="1"><v>45000</v></c>"#,
        "500005|15|<c><f>C2+1</f><v>0</v></c>",
        "500005|15|<c><f>C2+1</f></c>",
        r#"500005|15|<c t="b"><v>1</v></c>"#,
        "500005|15|12&#10;345",
        r#"<c t="e"><v>#BUSY!</v></c>|15|2"#,
        &[failure; 3].join("|"),
    ] {
        let points = read(&sheet(&format!("{TABLE}\n\n{row}"))).unwrap();
        assert_eq!(points.summary().points, 3, "{row}");
        assert_warned(&points, &["skipped 1 row", "line 6"]);
    }
    let formulas = format!("x|y|z{}", "\n1|2|<c><f>A1</f></c>".repeat(3));
    assert_refused(read(&sheet(&formulas)), &["3 formulas", "save it again"]);
}

#[test]
fn the_first_visible_sheet_with_coordinates_is_used_and_names_choose_others() {
    let (other, costs) = ("x|y|z\n1|1|7\n2|1|7\n1|2|8\n~2|2|9", "Hours|Rate|Sum\n1|2|2\n2|3|6\n4|1|4");
    let book = xlsx(&[("Cover", "Job|12"), ("~Old", other), ("Costs", costs), ("Ground", TABLE), ("Pond", other)]);
    let points = read(&book).unwrap();
    assert_eq!(rows(&points), XYZ);
    assert_eq!(points.summary().files[0].layers.len(), 5);
    assert_warned(&points, &["file#Ground", "though Costs, Pond may"]);
    let old = read_with(&book, &["OLD"], |_| {}).unwrap();
    assert_eq!(rows(&old)[0], [1.0, 1.0, 7.0]);
    assert_warned(&old, &["1 hidden or filtered row, from line 5"]);
    assert_eq!(read_with(&book, &["pond", "ground"], |_| {}).unwrap().summary().points, 7);
    assert_refused(read_with(&book, &["Lake"], |_| {}), &["Lake", "Ground"]);
    assert_refused(read(&xlsx(&[("Cover", "Job|12"), ("~Old", other)])), &["Old (hidden)"]);
}

#[test]
fn an_ambiguous_sheet_is_not_passed_over_even_behind_an_empty_column() {
    let numbered = "|1|10.5|20.5|3.5\n|2|11.5|20.5|3.6\n|3|10.5|21.5|3.7";
    let book = xlsx(&[("Raw", numbered), ("Control", TABLE)]);
    let Cause::AmbiguousColumns { choices, .. } = read(&book).unwrap_err().why() else { panic!("another cause") };
    assert_eq!(choices, ["ppnez", "ppenz", "pxyz"]);
    let points = read_with(&book, &[], |options| options.columns = "ppnez".parse().unwrap()).unwrap();
    assert_eq!(rows(&points)[0], [20.5, 10.5, 3.5]);
}

#[cfg(feature = "cli")]
#[test]
fn a_workbook_serves_as_a_boundary_and_as_places() {
    use crate::common::{Folder, grid, plane};
    let folder = Folder::new();
    folder.points("site.csv", &grid(4, 10.0, plane));
    folder.write("fence.xlsx", xlsx(&[("Cover", "Job|12"), ("Fence", "y|x\n2|1\n2|9\n8|9\n2|1")]));
    let table = String::from_utf8(folder.run("sample site.csv --boundary fence.xlsx --at fence.xlsx")).unwrap();
    let first: Vec<f64> = table.lines().nth(1).unwrap().split(',').take(3).map(|it| it.parse().unwrap()).collect();
    assert_eq!((table.lines().count(), &first[..2]), (5, &[1.0, 2.0][..]));
    assert_near(first[2], plane(1.0, 2.0), 1e-6);
    assert!(Lines::read(source(&sheet("x|y\n0|0\n1|0\n1|oak"), &[])).unwrap_err().to_string().contains("line 4"));
}

fn open_document(kind: &str, manifest: &str, more_rows: &str) -> Vec<u8> {
    let cell = |value: f64| {
        format!(r#"<t:table-cell o:value-type="float" o:value="{value}"><x:p>rounded</x:p></t:table-cell>"#)
    };
    let label =
        |label| format!("<t:table-cell><o:annotation><x:p>rod</x:p></o:annotation><x:p>{label}</x:p></t:table-cell>");
    let row = |cells: String| {
        format!(r#"<t:table-row>{cells}<t:table-cell t:number-columns-repeated="16381"/></t:table-row>"#)
    };
    let rows =
        row(["y", "x", "z"].map(label).concat()) + &XYZ.map(|[x, y, z]| row([y, x, z].map(cell).concat())).concat();
    let content = format!(
        r#"<o:document-content><s:style s:name="h"><s:table-properties t:display="false"/></s:style>
        <t:table t:name="Old" t:style-name="h">{rows}</t:table><t:table t:name="New">{rows}{more_rows}</t:table>
        </o:document-content>"#
    );
    zipped(&[
        ("mimetype".into(), format!("application/vnd.oasis.opendocument.{kind}")),
        ("META-INF/manifest.xml".into(), format!("<m:manifest>{manifest}</m:manifest>")),
        ("content.xml".into(), content),
    ])
}

#[test]
fn an_open_document_workbook_is_read_without_unpacking_its_empty_cells() {
    let five =
        |count| format!(r#"<t:table-cell t:number-columns-repeated="{count}" o:value-type="float" o:value="5"/>"#);
    let more = format!(
        r#"<t:table-row t:number-rows-repeated="9"/><t:table-row>{}
        <t:table-cell o:value-type="float" o:value="0" c:value-type="error"><x:p>Err:502</x:p></t:table-cell></t:table-row>
        <t:table-row t:number-rows-repeated="1000000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>"#,
        five(2)
    );
    let points = read(&open_document("spreadsheet", "", &more)).unwrap();
    assert_eq!((rows(&points), points.summary().points), (XYZ.to_vec(), 3));
    assert_warned(&points, &["file#New", "line 14"]);
    let flood = format!(r#"<t:table-row t:number-rows-repeated="1000000">{}</t:table-row>"#, five(999));
    assert_refused(read(&open_document("spreadsheet", "", &flood)), &["filled cells"]);
    let sheets = "</t:table><t:table>".repeat(5000);
    assert_refused(read(&open_document("spreadsheet", "", &sheets)), &["4096 sheets"]);
    assert_refused(read(&open_document("spreadsheet", "<m:encryption-data/>", "")), &["password"]);
    assert!(!read(&open_document("text", "", "")).unwrap_err().to_string().contains("sheet"));
}

/// A compound file with one stream of 4096 bytes, in sectors of 512: the table of sectors, the directory, the stream.
fn compound(stream_name: &str, mut stream: Vec<u8>) -> Vec<u8> {
    const END: u32 = 0xffff_fffe;
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let entry = |name: &str, kind: u8, child: u32, start: u32, size: u32| {
        let mut entry: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        entry.resize(64, 0);
        entry.extend([if name.is_empty() { 0 } else { 2 * name.len() as u8 + 2 }, 0, kind, 1]);
        entry.extend(words(&[!0, !0, child, 0, 0, 0, 0, 0, 0, 0, 0, 0, start, size, 0]));
        entry
    };
    let mut file = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec();
    file.extend(words(&[0, 0, 0, 0, 0x3_003e, 0x9_fffe, 6, 0, 0, 1, 1, 0, 4096, END, 0, END, 0, 0]));
    file.resize(512, 0xff);
    file.extend(words(&[END - 1, END, 3, 4, 5, 6, 7, 8, 9, END]));
    file.resize(1024, 0xff);
    let unused = entry("", 0, !0, 0, 0);
    file.extend(
        [entry("Root Entry", 5, 1, END, 0), entry(stream_name, 2, !0, 2, 4096), unused.clone(), unused].concat(),
    );
    stream.resize(4096, 0);
    [file, stream].concat()
}

fn xls() -> Vec<u8> {
    let record = |kind: u16, data: &[u8]| [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat();
    let (start, end) = (record(0x809, &[0, 6, 5, 0]), record(0xa, &[]));
    let mut stream = [&start[..], &record(0x85, &[25, 0, 0, 0, 0, 0, 1, 0, b'A']), &end, &start].concat();
    for (row, column) in (0..9).map(|n| (n / 3, n % 3)) {
        let place = [row as u8 + 4, 0, column as u8, 0, 0, 0];
        stream.extend(record(0x203, &[&place[..], &XYZ[row][column].to_le_bytes()].concat()));
    }
    compound("Workbook", [stream, end].concat())
}

#[test]
fn an_old_workbook_is_read_and_other_compound_files_are_named() {
    assert_eq!(rows(&read(&xls()).unwrap()), XYZ);
    assert_refused(read(&compound("EncryptedPackage", Vec::new())), &["password"]);
    assert_refused(read(&compound("WordDocument", Vec::new())), &["holds no workbook"]);
}

/// One scan with x, y and z, turned by a quarter and moved; and one with ranges and angles. Each has an invalid point.
fn scans(system: &str, edit: fn(String) -> String) -> Vec<u8> {
    use std::f64::consts::FRAC_PI_2;
    let mut file = Cursor::new(Vec::new());
    let mut writer = E57Writer::new(&mut file, "file").unwrap();
    writer.set_coordinate_metadata(Some(system.into()));
    let pose = Transform {
        rotation: Quaternion { w: 0.707, x: 0.0, y: 0.0, z: 0.707 },
        translation: Translation { x: 500_000.0, y: 5_400_000.0, z: 100.0 },
    };
    let cartesian =
        [Record::CARTESIAN_X_F64, Record::CARTESIAN_Y_F64, Record::CARTESIAN_Z_F64, Record::CARTESIAN_INVALID_STATE];
    let spherical = [
        Record::SPHERICAL_RANGE_F64,
        Record::SPHERICAL_AZIMUTH_F64,
        Record::SPHERICAL_ELEVATION_F64,
        Record::SPHERICAL_INVALID_STATE,
    ];
    for (name, fields, points) in [
        (Some("North"), cartesian, [[9.0; 3], [10.0, 0.0, 1.0], [0.0, 20.0, 2.0], [-5.0, 0.0, 3.0]]),
        (None, spherical, [[9.0, 1.0, 1.0], [2.0, 0.0, 0.0], [3.0, FRAC_PI_2, 0.0], [4.0, 0.0, FRAC_PI_2 / 3.0]]),
    ] {
        let mut scan = writer.add_pointcloud("scan", fields.into()).unwrap();
        scan.set_name(name.map(Into::into));
        scan.set_transform(Some(pose.clone()));
        for (n, point) in points.into_iter().enumerate() {
            let state = RecordValue::Integer(i64::from(n == 0));
            scan.add_point(point.map(RecordValue::Double).into_iter().chain([state]).collect()).unwrap();
        }
        scan.finalize().unwrap();
    }
    writer.finalize_customized_xml(|xml| Ok(edit(xml))).unwrap();
    drop(writer);
    file.into_inner()
}

#[test]
fn scans_are_layers_in_their_poses() {
    let file = scans("EPSG:25832", |xml| xml);
    let all = read(&file).unwrap();
    assert_eq!((all.summary().points, all.summary().unit), (6, Some(Unit::Metre)));
    assert_eq!(all.summary().crs.map(|crs| crs.epsg()), Some(25832));
    for (name, expected) in [
        ("north", [[0.0, 10.0, 1.0], [-20.0, 0.0, 2.0], [0.0, -5.0, 3.0]]),
        ("scan2", [[0.0, 2.0, 0.0], [-3.0, 0.0, 0.0], [0.0, 12f64.sqrt(), 2.0]]),
    ] {
        let found = rows(&read_with(&file, &[name], |_| {}).unwrap());
        for (n, axis) in (0..9).map(|n| (n / 3, n % 3)) {
            assert_near(found[n][axis], expected[n][axis] + [500_000.0, 5_400_000.0, 100.0][axis], 1e-8);
        }
    }
    assert_warned(&read(&scans("site grid", |xml| xml)).unwrap(), &["site grid", "not understood"]);
    assert_warned(&read(&scans("EPSG:4326", |xml| xml)).unwrap(), &["is not used"]);
}

#[test]
fn a_scan_file_is_not_taken_at_its_word() {
    let many = |xml: String| xml.replace(r#"recordCount="4""#, r#"recordCount="4000000000000""#);
    assert_refused(read(&scans("", many)), &["shorter than it declares"]);
    let deep = |xml: String| xml.replace("</e57Root>", &("<a>".repeat(9000) + &"</a>".repeat(9000) + "</e57Root>"));
    assert_refused(read(&scans("", deep)), &["nested"]);
}

const GSI: &str = "410001+00000TOP 42....+00001810 \r\n\
    110002+0000ST 1 84..10+00001000 85..10+00001000 86..10+00009000 88..10+00001500 \r\n\
    110003+00000101 21.322+19723700 51....+0000+000 81..00+00119197 82..00-00000992 83..00+00120014 \r\n\
    *110004+0000000000000102 81..16+0000000001234567 82..16+0000000000050000 83..16+0000000001200001 \r\n\
    110005+00000103 82..08+00700001 81..08+10000000 83..08+12000002 \r\n";

#[test]
fn gsi_words_are_read_in_their_own_units() {
    let points = read(GSI.as_bytes()).unwrap();
    assert_eq!(rows(&points), [[119.197, -0.992, 120.014], [123.4567, 5.0, 120.0001], [100.0, 7.00001, 120.00002]]);
    assert_eq!((points.summary().points, points.summary().unit), (3, Some(Unit::Metre)));
    assert_warned(&points, &["left out 1 station"]);
    assert_eq!(read_with(GSI.as_bytes(), &["points", "stations"], |_| {}).unwrap().summary().points, 4);
    let feet = GSI.replace("..10", "..11").replace("..00", "..01").replace("..16", "..17").replace("..08", "..07");
    let points = read(feet.as_bytes()).unwrap();
    assert_eq!((rows(&points)[1], points.summary().unit), ([123.4567, 5.0, 120.0001], Some(Unit::Foot)));
    assert_refused(read(GSI.replace("..16", "..17").as_bytes()), &["line 4", "metres and feet"]);
}

#[test]
fn damaged_gsi_gives_no_wrong_number() {
    for words in [
        "81..00+0011000 82..00+00002000 83..00+00120000",
        "81..00+00110000 82..00+0000200O 83..00+00120000",
        "81..02+00110000 82..00+00002000 83..00+00120000",
        "81..00+00110000 82..00+00002000 83..00+000-----",
        "81..00+0000000000110000 82..00+0000000000002000 83..00+00000000",
        "81..00+00110000 83..00+00120000",
    ] {
        let points = read(format!("{GSI}110006+00000104 {words}\n").as_bytes()).unwrap();
        assert_eq!(points.summary().points, 3, "{words}");
        assert_warned(&points, &["skipped 1 row", "line 6"]);
    }
    let angles = "110002+00130021 21.102+19723700 22.102+10000000 31..00+00045179 \n";
    assert_refused(read(angles.as_bytes()), &["angles", "81, 82 and 83"]);
    assert_warned(&read((GSI.to_owned() + angles).as_bytes()).unwrap(), &["1 measurement without coordinates"]);
    let last = GSI.rfind("110005").unwrap();
    (last + 1..GSI.trim_end().len())
        .for_each(|end| assert_refused(read(&GSI.as_bytes()[..end]), &["line 5", "cut short"]));
    assert_eq!(read(GSI.trim_end().as_bytes()).unwrap().summary().points, 3);
}

#[test]
fn names_that_look_like_gsi_words_are_text() {
    let text = "240115-00000001 0 0 1\n240115-00000002 1 0 2\n240115-00000003 0 1 3\n";
    let points = read_with(text.as_bytes(), &[], |options| options.columns = "pxyz".parse().unwrap()).unwrap();
    assert_eq!(rows(&points)[2], [0.0, 1.0, 3.0]);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn cut_and_changed_files_are_refused_or_read(place in 0.01..1.0, byte: u8) {
        let checked = [sheet(TABLE), open_document("spreadsheet", "", ""), scans("", |xml| xml)];
        for (n, mut file) in checked.into_iter().chain([xls(), GSI.into()]).enumerate() {
            let (whole, at) = (rows(&read(&file).unwrap()), (place * file.len() as f64) as usize);
            let is_refused_or_whole = |file: &[u8]| read(file).map_or(true, |points| rows(&points) == whole);
            prop_assert!(file == GSI.as_bytes() || is_refused_or_whole(&file[..at]));
            file[at] = byte;
            // The last two have no checksums.
            prop_assert!(is_refused_or_whole(&file) || n > 2);
        }
    }
}
