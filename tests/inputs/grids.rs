//! GeoTIFF and Esri ASCII grids, and the formats that are named but not read.

use crate::common::{Folder, seeded};
use proptest::prelude::*;
use scatterloft::{Cause, Crs, Outliers, Points, ReadOptions, Source, Unit};
use std::collections::BTreeMap;
use std::io::{Cursor, Write};

/// The value of a TIFF tag.
#[derive(Clone)]
enum Value {
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
    Doubles(Vec<f64>),
    Text(&'static str),
}
use Value::{Doubles, Longs, Shorts, Text};

const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const COLOURS: u16 = 262;
const BANDS: u16 = 277;
const SAMPLE_FORMAT: u16 = 339;
const SCALE: u16 = 33550;
const TIE_POINT: u16 = 33922;
const MATRIX: u16 = 34264;
const KEYS: u16 = 34735;
const NOTES: u16 = 42112;
const NODATA: u16 = 42113;

/// One image of a TIFF, written with none of the reader's code.
#[derive(Clone)]
struct Image {
    tags: BTreeMap<u16, Value>,
    chunks: Vec<Vec<u8>>,
}

impl Image {
    /// 3 by 2 cells of 2 m in one strip of 16-bit integers, with the outer corner at 100,204.
    fn of(values: &[i16]) -> Self {
        let chunks = vec![values.iter().flat_map(|value| value.to_le_bytes()).collect()];
        let image = Self { tags: BTreeMap::new(), chunks }.short(256, 3).short(257, 2);
        let image = image.short(BITS, 16).short(SAMPLE_FORMAT, 2).short(COLOURS, 1);
        image.with(SCALE, Doubles(vec![2.0, 2.0, 0.0])).with(TIE_POINT, Doubles(vec![0., 0., 0., 100., 204., 0.]))
    }

    fn plain() -> Self {
        Self::of(&[1, 2, 3, 4, 5, 6])
    }

    fn with(mut self, tag: u16, value: Value) -> Self {
        self.tags.insert(tag, value);
        self
    }

    fn short(self, tag: u16, value: u16) -> Self {
        self.with(tag, Shorts(vec![value]))
    }

    fn keys(self, keys: &[[u16; 2]]) -> Self {
        let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
        self.with(KEYS, Shorts([1, 1, 0, keys.len() as u16].into_iter().chain(entries).collect()))
    }

    fn unplaced(mut self) -> Self {
        self.tags.retain(|&tag, _| tag != SCALE && tag != TIE_POINT);
        self
    }

    fn holding(self, chunks: Vec<Vec<u8>>) -> Self {
        Self { chunks, ..self }
    }

    fn bytes(self) -> Vec<u8> {
        tiff(&[self], false, 4)
    }
}

/// `width` is 8 for a BigTIFF. Each image is its chunks, its long values, and then its directory.
fn tiff(images: &[Image], is_big_endian: bool, width: usize) -> Vec<u8> {
    let number = |value: u64, size: usize| match is_big_endian {
        true => value.to_be_bytes()[8 - size..].to_vec(),
        false => value.to_le_bytes()[..size].to_vec(),
    };
    let version = if width == 8 { [number(43, 2), number(8, 2), number(0, 2)].concat() } else { number(42, 2) };
    let mut file = [if is_big_endian { b"MM" } else { b"II" }, &version[..], &number(0, width)].concat();
    let mut link = width;
    for image in images {
        let (mut starts, sizes) = (Vec::new(), image.chunks.iter().map(|chunk| chunk.len() as u32).collect());
        for chunk in &image.chunks {
            starts.push(if chunk.is_empty() { 0 } else { file.len() as u32 });
            file.extend(chunk);
        }
        let [start_tag, size_tag] = if image.tags.contains_key(&322) { [324, 325] } else { [273, 279] };
        let tags = image.clone().with(start_tag, Longs(starts)).with(size_tag, Longs(sizes)).tags;
        let mut directory = number(tags.len() as u64, if width == 8 { 8 } else { 2 });
        for (tag, value) in tags {
            let (kind, size, numbers): (_, _, Vec<u64>) = match value {
                Shorts(all) => (3, 2, all.into_iter().map(u64::from).collect()),
                Longs(all) => (4, 4, all.into_iter().map(u64::from).collect()),
                Doubles(all) => (12, 8, all.into_iter().map(f64::to_bits).collect()),
                Text(text) => (2, 1, text.bytes().chain([0]).map(u64::from).collect()),
            };
            let mut bytes: Vec<u8> = numbers.iter().flat_map(|&value| number(value, size)).collect();
            if bytes.len() > width {
                let place = number(file.len() as u64, width);
                file.extend(std::mem::replace(&mut bytes, place));
            }
            bytes.resize(width, 0);
            directory
                .extend([number(tag.into(), 2), number(kind, 2), number(numbers.len() as u64, width), bytes].concat());
        }
        let start = number(file.len() as u64, width);
        file[link..link + width].copy_from_slice(&start);
        file.extend(directory);
        link = file.len();
        file.extend(number(0, width));
    }
    file
}

fn read_source(source: Source) -> scatterloft::Result<Points> {
    Points::read([source], &ReadOptions::default().with_outliers(Outliers::Keep))
}

fn stream(bytes: impl Into<Vec<u8>>) -> Source {
    Source::stream("in", Cursor::new(bytes.into()))
}

fn read(bytes: impl Into<Vec<u8>>) -> Points {
    read_source(stream(bytes)).unwrap()
}

/// The first file is the grid, and the others lie beside it.
fn read_files(files: &[(&str, &[u8])]) -> Points {
    let folder = Folder::new();
    for (name, bytes) in files {
        folder.write(name, bytes);
    }
    read_source(Source::file(folder.path(files[0].0))).unwrap()
}

/// From the north, and each row from the west.
fn cells(points: &Points) -> Vec<[f64; 3]> {
    let mut cells: Vec<[f64; 3]> = points.as_slice().iter().map(|&point| point.into()).collect();
    cells.sort_by(|a, b| b[1].total_cmp(&a[1]).then(a[0].total_cmp(&b[0])));
    cells
}

fn heights(points: &Points) -> Vec<f64> {
    cells(points).iter().map(|cell| cell[2]).collect()
}

#[track_caller]
fn assert_warns(points: &Points, words: &str) {
    let said: Vec<_> = points.warnings().iter().map(ToString::to_string).collect();
    assert!(said.len() == 1 && said[0].contains(words), "{words:?} is not the one warning in {said:?}");
}

#[track_caller]
fn assert_refused(bytes: impl Into<Vec<u8>>, words: &str) {
    let said = read_source(stream(bytes)).map(|_| words).unwrap_err().to_string();
    assert!(said.starts_with("in") && said.contains(words), "{words:?} is not in {said:?}");
}

const PLAIN: [[f64; 3]; 6] =
    [[101., 203., 1.], [103., 203., 2.], [105., 203., 3.], [101., 201., 4.], [103., 201., 5.], [105., 201., 6.]];
const ASCII: &str = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 2\nNODATA_value -1\n1 2 3\n4 5 6\n";
const UTM_33: &[u8] = br#"PROJCS["WGS 84 / UTM zone 33N",UNIT["metre",1],AUTHORITY["EPSG","32633"]]"#;

#[test]
fn every_type_of_number_is_read_in_either_byte_order_and_as_bigtiff() {
    let integers = [1, 2].into_iter().flat_map(|format| [8, 16, 32, 64].map(|bits| (format, bits)));
    for (format, bits) in integers.chain([(3, 32), (3, 64)]) {
        for (is_big_endian, width) in [(false, 4), (true, 4), (false, 8), (true, 8)] {
            let values = if format == 1 { [1, 2, 3, 4, 5, 200] } else { [1, 2, 3, 4, 5, -6] };
            let bytes = values.into_iter().flat_map(|value: i32| {
                let pattern = match (format, bits) {
                    (3, 32) => (value as f32).to_bits().into(),
                    (3, _) => f64::from(value).to_bits(),
                    _ => value as u64,
                };
                let mut bytes = pattern.to_le_bytes()[..usize::from(bits) / 8].to_vec();
                if is_big_endian {
                    bytes.reverse();
                }
                bytes
            });
            // White is zero, which must not turn the numbers over.
            let image = Image::plain().short(BITS, bits).short(SAMPLE_FORMAT, format).short(COLOURS, 0);
            let points = read(tiff(&[image.holding(vec![bytes.collect()])], is_big_endian, width));
            assert_eq!(heights(&points), values.map(f64::from), "{format} {bits}");
        }
    }
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Each byte as itself in nine bits, with a clear code before the codes would grow, and an end code.
fn lzw(bytes: &[u8]) -> Vec<u8> {
    let run = |run: &[u8]| Vec::from_iter([256].into_iter().chain(run.iter().map(|&byte| u16::from(byte))));
    let codes = bytes.chunks(200).flat_map(run).chain([257, 0]);
    let bits: Vec<u16> = codes.flat_map(|code| (0..9).rev().map(move |bit| code >> bit & 1)).collect();
    bits.chunks_exact(8).map(|bits| bits.iter().fold(0, |byte, &bit| byte << 1 | bit as u8)).collect()
}

#[test]
fn a_tile_in_lzw_may_overhang_the_grid() {
    let image = Image::plain().short(256, 15).short(257, 16).short(322, 16).short(323, 16).short(COMPRESSION, 5);
    let tile = lzw(&Vec::from_iter(0..=255));
    let points = read(image.short(BITS, 8).short(SAMPLE_FORMAT, 1).holding(vec![tile]).bytes());
    assert_eq!(heights(&points), Vec::from_iter((0..256).filter(|cell| cell % 16 < 15).map(f64::from)));
    assert_warns(&points, "single bytes");
}

#[test]
fn compressions_and_predictors_give_the_same_cells() {
    let raw = Image::plain().chunks.remove(0);
    let packed = |compression, bytes| Image::plain().short(COMPRESSION, compression).holding(vec![bytes]);
    // Each row of floats is split into planes of bytes, which are then differenced.
    let planes = [[1f32, 2., 3.], [4., 5., 6.]].into_iter().flat_map(|row| {
        let bytes: Vec<u8> = (0..4).flat_map(|n| row.map(|value| value.to_be_bytes()[n])).collect();
        (0..12).map(move |n| bytes[n].wrapping_sub(if n > 0 { bytes[n - 1] } else { 0 }))
    });
    for image in [
        Image::plain(),
        packed(5, lzw(&raw)),
        packed(8, deflated(&raw)),
        packed(32773, [&[11], &raw[..]].concat()),
        packed(8, deflated(&Image::of(&[1, 1, 1, 4, 1, 1]).chunks[0])).short(317, 2),
        packed(8, deflated(&Vec::from_iter(planes))).short(317, 3).short(BITS, 32).short(SAMPLE_FORMAT, 3),
        Image::plain().short(278, 1).holding(raw.chunks(6).map(Vec::from).collect()),
    ] {
        let points = read(image.bytes());
        assert_eq!((cells(&points), points.warnings()), (PLAIN.into(), &[][..]));
    }
}

/// 20 by 18 cells in four tiles for each of two bands. The cells count up from 0, and in the second band from 1000.
fn tiled() -> Image {
    let tile = |n: i16| {
        let value = |cell: i16| 1000 * (n / 4) + 20 * (n / 2 % 2 * 16 + cell / 16) + n % 2 * 16 + cell % 16;
        deflated(&Vec::from_iter((0..256).flat_map(|cell| value(cell).to_le_bytes())))
    };
    let image = Image::plain().short(256, 20).short(257, 18).short(322, 16).short(323, 16).short(COMPRESSION, 8);
    image.short(BANDS, 2).short(284, 2).holding((0..8).map(tile).collect())
}

#[test]
fn tiles_lose_their_padding_and_may_be_left_out() {
    let second = |image: Image| read_source(stream(image.bytes()).with_names(["band2"])).unwrap();
    assert_eq!(heights(&second(tiled())), Vec::from_iter((1000..1360).map(f64::from)));
    let mut sparse = tiled();
    sparse.chunks[7].clear();
    assert_warns(&second(sparse.clone()), "left out 8 cells");
    let points = second(sparse.with(NODATA, Text("-1")));
    assert_eq!((points.summary().points, points.summary().bounds.max.z, points.warnings()), (352, 1355.0, &[][..]));
}

#[test]
fn the_first_band_is_used_unless_another_is_named() {
    let notes = r#"<GDALMetadata><Item name="DESCRIPTION" sample="1" role="description">Bed</Item></GDALMetadata>"#;
    let bytes = Image::of(&[1, 9, 2, 8, 3, 7, 4, 6, 5, 5, 6, 4]).short(BANDS, 2).with(NOTES, Text(notes)).bytes();
    assert_eq!(cells(&read(&bytes[..])), PLAIN);
    assert_warns(&read(&bytes[..]), "bands band1, Bed");
    for name in ["bed", "band2", "2"] {
        let points = read_source(stream(&bytes[..]).with_names([name])).unwrap();
        assert_eq!((heights(&points), points.warnings()), (vec![9., 8., 7., 6., 5., 4.], &[][..]));
    }
    assert!(read_source(stream(bytes).with_names(["3"])).unwrap_err().to_string().contains("band1, Bed"));
}

fn mask() -> Image {
    let image = Image::plain().unplaced().short(254, 4).short(COLOURS, 4).short(BITS, 1).short(SAMPLE_FORMAT, 1);
    image.holding(vec![vec![0b1010_0000, 0b1100_0000]])
}

#[test]
fn masks_are_honoured_and_overviews_are_not_read() {
    let overview = Image::of(&[77]).short(254, 1).short(256, 1).short(257, 1);
    let alpha = Image::of(&[1, 255, 2, 0, 3, 255, 4, 255, 5, 255, 6, 0]).short(BANDS, 2).short(338, 2);
    for points in [
        read(tiff(&[Image::plain(), overview, mask()], false, 4)),
        read(alpha.bytes()),
        read_files(&[("a.tif", &Image::plain().bytes()), ("a.tif.msk", &tiff(&[mask()], true, 8))]),
    ] {
        assert_eq!((heights(&points), points.warnings()), (vec![1., 3., 4., 5.], &[][..]));
    }
    assert_warns(&read(tiff(&[Image::plain(), Image::plain()], false, 4)), "first of its 2 images");
}

#[test]
fn cells_without_data_are_absent_and_not_skipped() {
    let floats = |value: f32| {
        let bytes = [1., 2., value, 4., 5., 6.].into_iter().flat_map(f32::to_le_bytes).collect();
        Image::plain().short(BITS, 32).short(SAMPLE_FORMAT, 3).holding(vec![bytes])
    };
    let halves = Image::of(&[0x3c00, 0x4000, 0x2e66, 0x4400, 0x4500, 0x4600]).short(SAMPLE_FORMAT, 3);
    for bytes in [
        Image::plain().with(NODATA, Text("3")).bytes(),
        floats(-88.8).with(NODATA, Text("-88.8")).bytes(),
        floats(f32::MIN).with(NODATA, Text("-3.40282e+38")).bytes(),
        floats(f32::NAN).with(NODATA, Text("nan")).bytes(),
        halves.with(NODATA, Text("0.1")).bytes(),
        ASCII.replace("2 3", "2 -1.000").into(),
        ASCII.replace("2 3", "2 -nan(ind)").into(),
        ASCII.replace("2 3", "2 NaN").replace("-1", "nan").into(),
    ] {
        let points = read(bytes);
        assert_eq!(heights(&points), [1., 2., 4., 5., 6.]);
        assert_eq!((points.summary().skipped, points.warnings()), (0, &[][..]));
    }
    let undeclared = read(Image::of(&[1, -32768, -32768, 4, 5, 6]).bytes());
    assert_eq!(heights(&undeclared), [1., 4., 5., 6.]);
    assert_warns(&undeclared, "2 cells with a value such as -32768");
    let given = Points::read([stream(ASCII)], &ReadOptions::default().with_nodata([3.0]).with_strict(true)).unwrap();
    assert_eq!((heights(&given), given.warnings()), (vec![1., 2., 4., 5., 6.], &[][..]));
}

#[test]
fn heights_are_scaled_and_have_their_unit() {
    let notes = r#"<GDALMetadata>
        <Item name="OFFSET" sample="0" role="offset">100</Item><Item name="SCALE" sample="0" role="scale">0.5</Item>
        <Item name="SCALE">7</Item></GDALMetadata>"#;
    let scaled = [100.5, 101., 101.5, 102., 102.5, 103.];
    assert_eq!(heights(&read(Image::plain().with(NOTES, Text(notes)).bytes())), scaled);

    let tagged = Image::plain().with(SCALE, Doubles(vec![2., 2., 0.5]));
    let tagged = tagged.with(TIE_POINT, Doubles(vec![0., 0., 0., 100., 204., 100.]));
    assert_eq!(heights(&read(tagged.clone().keys(&[[3072, 32633], [4096, 5703]]).bytes())), scaled);
    assert_warns(&read(tagged.bytes()), "scale of 0.5");

    let beside = br#"<PAMDataset><PAMRasterBand band="1"><NoDataValue>6</NoDataValue><Offset>100</Offset>
        <Scale>0.5</Scale><Metadata><MDI key="a">b</MDI></Metadata></PAMRasterBand></PAMDataset>"#;
    assert_eq!(heights(&read_files(&[("a.tif", &Image::plain().bytes()), ("a.tif.aux.xml", beside)])), scaled[..5]);

    let in_feet = r#"<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">feet</Item></GDALMetadata>"#;
    let points = read(Image::plain().keys(&[[3072, 32633]]).with(NOTES, Text(in_feet)).bytes());
    assert_eq!((heights(&points)[0], points.summary().crs), (0.3048, Some(Crs::from_epsg(32633))));
}

#[test]
fn cells_lie_where_the_tags_or_the_world_file_say() {
    let tied = |tie: [f64; 6]| Image::plain().with(TIE_POINT, Doubles(tie.into()));
    assert_eq!(cells(&read(tied([1., 2., 0., 102., 200., 0.]).bytes())), PLAIN);
    assert_eq!(cells(&read(tied([0., 0., 0., 101., 203., 0.]).keys(&[[1025, 2]]).bytes())), PLAIN);

    let by_matrix = |rows: [f64; 8]| {
        let matrix = [rows, [0., 0., 0., 0., 0., 0., 0., 1.]].concat();
        cells(&read(Image::plain().unplaced().with(MATRIX, Doubles(matrix)).bytes()))
    };
    assert_eq!(by_matrix([2., 0., 0., 100., 0., 2., 0., 200.])[0], [101., 203., 4.]);
    let turned = by_matrix([4., 6., 0., 100., 3., -8., 0., 200.]);
    assert_eq!((turned[0], turned[5]), ([113., 203.5, 3.], [111., 189.5, 4.]));

    let bare = Image::plain().unplaced().bytes();
    let points =
        read_files(&[("a.tif", &bare), ("a.TFW", b"4,0\r\n3\r\n6\r\n-8\r\n105\r\n197,5\r\n"), ("a.prj", UTM_33)]);
    assert_eq!((cells(&points), points.summary().crs), (turned, Some(Crs::from_epsg(32633))));
    assert_eq!(cells(&read(&bare[..]))[0], [0.5, 1.5, 1.]);
    assert_warns(&read(bare), "does not say where it lies");
}

#[test]
fn a_tiff_that_cannot_give_heights_says_why() {
    let sized = |side: u32| Image::plain().with(256, Longs(vec![side])).with(257, Longs(vec![side]));
    for (image, words) in [
        (Image::plain().short(COLOURS, 2), "picture"),
        (Image::plain().short(COLOURS, 3), "picture"),
        (Image::plain().short(COMPRESSION, 34887), "LERC, which is not read; convert it with gdal_translate"),
        (Image::plain().short(BITS, 12), "12 bits"),
        (Image::plain().short(BITS, 8).short(SAMPLE_FORMAT, 3).short(317, 3), "8 bits"),
        (Image::plain().with(SCALE, Doubles(vec![])), "gdalwarp"),
        (Image::plain().unplaced().keys(&[[3072, 32633]]), ".tfw"),
        (Image::plain().with(SCALE, Doubles(vec![f64::NAN, 1., 0.])), "no size"),
        (Image::plain().with(NODATA, Text("some")), "no-data value"),
        (Image::of(&[1, 2, 3, 4, 5]), "too small"),
        (Image::of(&[7; 6]).with(NODATA, Text("7")), "none of its cells has data"),
        (sized(100_000), "limit of 500000000"),
        (sized(20_000).short(COMPRESSION, 8), "too small"),
    ] {
        assert_refused(image.bytes(), words);
    }
    let mut circle = Image::plain().bytes();
    let end = circle.len() - 4;
    circle.copy_within(4..8, end);
    assert_refused(circle, "more than 256 images");
}

#[test]
fn an_esri_grid_is_read_however_it_is_spelt() {
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for bytes in [
        ASCII.into(),
        ASCII.to_uppercase().replace('\n', "\r").replace(' ', "\t").into(),
        format!("\u{feff}\r\n{}\u{1a}", ASCII.replace('\n', " \r\n")).into(),
        wide(&format!("\u{feff}{ASCII}")),
        "CellSize 2,0\nYLLCENTER 201,0\nxllcenter 101\nnrows 2\nncols 3\n1,0 2,0\n3,0 4,0 5,0\n\n6,0".into(),
        "ncols 3 nrows 2 xllcorner 1e2 yllcenter 201 dx 2 dy 2 +1 2 3 4 5 6.".into(),
    ] {
        let points = read(bytes);
        assert_eq!(cells(&points), PLAIN);
    }
    assert_eq!(cells(&read(ASCII.replace("cellsize 2", "dx 2\ndy 10")))[2], [105., 215., 3.]);
    assert_warns(&read(ASCII.replace("1 2 3\n4 5 6\n", "1.25 2.25 3.25\n4.25 5.25 6.2")), "cut short");
}

#[test]
fn an_esri_grid_takes_its_system_from_either_kind_of_prj_file() {
    let with = |text: &[u8]| read_files(&[("a.asc", ASCII.as_bytes()), ("a.prj", text)]);
    assert_eq!(with(UTM_33).summary().crs, Some(Crs::from_epsg(32633)));
    let old = with(b"Projection UTM\nZone 10\nDatum NAD83\nZunits 100.0\nUnits METERS\nXshift 0.0\nParameters\n");
    assert_eq!((old.summary().crs, heights(&old)[0]), (Some(Crs::from_epsg(26910)), 0.01));
    let unknown = with(b"Projection STATEPLANE\nFipszone 403\nDatum NAD83\nZunits NO\nUnits FEET\n");
    assert_eq!(unknown.summary().unit, Some(Unit::SurveyFoot));
    assert_warns(&unknown, "STATEPLANE");
}

#[test]
fn a_faulty_esri_grid_is_refused_with_its_line() {
    for (from, to, words) in [
        ("5 6\n", "5\n\n", "line 8: it ends after 5 of its 3 by 2 values"),
        ("5 6\n", "5 6\r\n7\n", "line 9: it has more than"),
        ("4 5", "4 x5", "line 8: \"x5\" is not a number"),
        ("cellsize 2", "cellsize 0", "cellsize"),
        ("cellsize 2", "cellsize 2\ncellsize 3", "line 6: \"cellsize\" is given twice"),
        ("cellsize 2", "cellsize 2\nbyteorder LSBFIRST", "binary grid"),
        ("yllcorner 200\n", "", "yllcorner or yllcenter"),
        ("ncols 3", "ncols 2.5", "whole number"),
        ("ncols 3", "ncols 1e18", "limit"),
        ("ncols 3", "A title\nncols 3", "unusual header"),
    ] {
        assert_refused(ASCII.replace(from, to), words);
    }
    let curve = Points::read([stream(ASCII)], &ReadOptions::default().with_curve(true));
    assert_eq!(curve.unwrap_err().why(), Cause::WrongFormat);
}

const ROWS: &str = "10.5 20.5 1.5\n14.5 20.5 2.5\n10.5 26.5 3.5\n";

#[test]
fn what_is_not_read_is_named_though_rows_of_numbers_follow() {
    let record = format!("   0007{:>29}X {:>12} Y {:>13} Z {:>9} \r\n", "508 ", 77.688, -91.484, 156.261);
    let (iges, table) = (format!("{:72}S      1\n", ""), [&b"\x03\x7c\x01\x02"[..], &[0; 39], b"N"].concat());
    let noise: Vec<u8> = (1..4000u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8).collect();
    let starts: &[(&[u8], &str)] = &[
        (b"DSAA\r\n3 3\r\n0 2\r\n0 2\r\n1 9\r\n", "Surfer"),
        (b"DSRB\x04\0\0\0", "Surfer"),
        (b"! A comment\n@GRID FILE, GRID, 4\n", "ZMap"),
        (b"north: 3\nsouth: 0\neast: 3\nwest: 0\nrows: 3\ncols: 3\n", "GRASS"),
        (b"#TITLE\nA\n#POINTS\n3\n#ROWS\n3\n#GRID\n", "GXF"),
        (record.as_bytes(), "REC 500"),
        (b"For M5|Adr     1|TI  START\n", "M5"),
        (b"\x0200NMSDR33 V04-04.02\n", "SDR"),
        (b"--Collector\nJB,NMSITE,DT01-01-2020\n", "RW5"),
        (b"CO,Nikon RAW data format V2.00\n", "Nikon"),
        (b"JOB A\nSTN 1,1.5,\nSS 2,1.5,\nSD 10.1,90.1,5.5\n", "Topcon"),
        (b"5=1\n4=A\n37=1.5\n38=2.5\n39=3.5\n5=2\n", "Geodimeter"),
        (b"<?xml version=\"1.0\"?>\n<JOBFile>\n", "JobXML"),
        (b"AC1027\0\0\0\0\0", "DWG"),
        (b"\x08\x09\xfe\x02", "DGN"),
        (&table, "dBASE"),
        (b"CDF\x01", "netCDF"),
        (b"EHFA_HEADER_TAG\0", "ERDAS"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (&[&[0; 257][..], b"ustar"].concat(), "tar"),
        (b"\x89PNG\r\n", "picture"),
        (b"ISO-10303-21;\n", "STEP"),
        (iges.as_bytes(), "IGES"),
        (b"\n<!DOCTYPE html>\n<pre>\n", "web page"),
        (b"<survey xmlns=\"a\">\n", "XML"),
        (&noise, "binary data"),
    ];
    for (start, name) in starts {
        assert_refused([start, ROWS.as_bytes()].concat(), name);
    }
    assert_refused(UTM_33, "only a reference system");
}

#[test]
fn reb_and_kof_files_are_named_and_tables_like_them_are_read() {
    let rows = |row: &dyn Fn(u64) -> String| (1..=200).map(|n| row(n) + "\r\n").collect::<String>();
    let (east, north) = (|n: u64| 445_000_000 + 731 * n, |n: u64| 5_539_000_000 + 977 * (n * n % 50));
    let metres = |millimetres: u64| millimetres as f64 / 1000.0;
    let kof = |name: &str, n| {
        format!(" 05 {name:10} {:8} {:12.3} {:11.3} {:8.3}", "", metres(north(n)), metres(east(n)), 9.5)
    };
    for (text, name) in [
        (rows(&|n| format!("45{n:07} {:10}{:10}{:10}", 3_000_000_000 + east(n), north(n), 126_000 + n)), "REB"),
        ("00 A title\n".to_owned() + &rows(&|n| format!("45{n:7} {:10}{:10}{:10}", 731 * n, n * n, 500)), "REB"),
        (rows(&|n| format!("58     01 {n:10}{n:10}{:10}{:10}", n + 1, n + 2)), "REB"),
        (rows(&|n| kof("", n)), "KOF"),
        (
            " 00 A comment\n 01 SITE 01012020   2      22\n 09_91\n".to_owned() + &rows(&|n| kof(&format!("P{n}"), n)),
            "KOF",
        ),
    ] {
        assert_refused(text, name);
    }
    for text in [
        rows(&|n| format!("{n:02} {:.3} {:.3} 9.5 tree", metres(east(n)), metres(north(n)))),
        rows(&|n| format!("{:02} {:.3} {:.3} 9.5 kerb", 1 + n / 10, metres(east(n)), metres(north(n)))),
        rows(&|n| format!("{} {:10}{:10}", 45_000_000 + east(n), north(n), 126_000 + n)),
    ] {
        let columns = if text.contains('.') { "pxyz" } else { "xyz" };
        let options = ReadOptions::default().with_columns(columns.parse::<scatterloft::Columns>().unwrap());
        assert_eq!(Points::read([stream(text)], &options).unwrap().as_slice().len(), 200);
    }
}

#[test]
fn the_remedy_for_a_file_of_lines_names_formats_that_hold_lines() {
    let error = scatterloft::Lines::read(stream("%PDF-1.7\n")).unwrap_err().to_string();
    assert!(error.ends_with("export the lines as DXF, GeoJSON or CSV"), "{error}");
}

#[test]
fn tables_that_begin_like_another_format_are_still_read() {
    let titles =
        ["BM survey", "AC1015 site", "DSAA quarry", "DSBB", "<x> <y> <z>", "north east height", "#POINTS", "dx dy z"];
    for title in titles.into_iter().chain([std::str::from_utf8(UTM_33).unwrap()]) {
        let text = format!("{title}\nx y z\n{ROWS}");
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &wide, &[text.as_bytes(), &[0; 300]].concat()] {
            assert_eq!(heights(&read(bytes)), [3.5, 1.5, 2.5], "{title}");
        }
    }
}

static SAMPLES: std::sync::LazyLock<[Vec<u8>; 4]> = std::sync::LazyLock::new(samples);

fn samples() -> [Vec<u8>; 4] {
    let notes = r#"<GDALMetadata><Item sample="0" role="scale">0.5</Item></GDALMetadata>"#;
    let rich = Image::plain().keys(&[[1025, 2], [3072, 32633]]).with(NOTES, Text(notes)).with(NODATA, Text("-9999"));
    [tiff(&[rich.clone(), mask()], false, 4), tiff(&[rich, mask()], true, 8), tiled().bytes(), ASCII.into()]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_cut_grid_is_refused_or_whole_and_a_mutated_one_never_panics(
        sample in 0..4usize,
        cut: prop::sample::Index,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..5),
    ) {
        let mut bytes = SAMPLES[sample].clone();
        if let Ok(points) = read_source(stream(&bytes[..cut.index(bytes.len())])) {
            prop_assert_eq!(cells(&points), cells(&read(&bytes[..])));
        }
        changes.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
        drop(read_source(stream(bytes)));
    }
}
