//! Formats that are not read, but are named, so that they are never taken for rows of text.
//!
//! This is asked only when no reader knows a file. Each test must be one that a table of points cannot pass, whatever
//! its title and whatever its points are called: `BM1` is a benchmark, not a bitmap.

use super::entry::Subject;
use super::input::head_as_text;

const AS_GEOTIFF: &str = "save it as GeoTIFF, Esri ASCII or XYZ text, for example with gdal_translate";
const AS_COORDINATES: &str = "export the coordinates as CSV from the instrument or its software";
const AS_POINTS: &str = "export the points as CSV, PLY or LAS";
const AS_LINES: &str = "export the lines as DXF, GeoJSON or CSV";
const AS_DXF: &str = "save it as DXF";
const AS_TIN: &str = "export the surface as LandXML, DXF, OBJ or STL";
const UNPACK: &str = "unpack it first";
const USE_THE_SHAPES: &str = "give the .shp file that it belongs to";
const USE_THE_HEIGHTS: &str = "give the elevation model or the points that it was made from";
const ADD_THE_FEATURE: &str = "this build lacks the `formats` feature, which reads it; export the points as CSV";

/// The start of a file.
struct Head<'a> {
    bytes: &'a [u8],
    /// The same as text.
    text: &'a str,
}

/// What a file is, the remedy, and the test that recognises it.
struct Signature(&'static str, &'static str, fn(&Head) -> bool);

/// What a build with the `formats` feature reads.
const BEHIND_FEATURE: &[Signature] = &[
    Signature("a workbook or a zip archive", ADD_THE_FEATURE, |head| head.begins(&[b"PK\x03\x04", b"PK\x05\x06"])),
    Signature("an Excel workbook or another Office file", ADD_THE_FEATURE, is_compound),
    Signature("packed with gzip", "unpack it, or pipe it in: gzip -dc FILE | scatterloft ... -", |head| {
        head.begins(&[b"\x1f\x8b"])
    }),
    Signature("a TIFF raster", ADD_THE_FEATURE, |head| head.begins(&[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"])),
    Signature("an Esri grid", ADD_THE_FEATURE, is_esri_grid),
    Signature("a shapefile", ADD_THE_FEATURE, is_shapefile),
    Signature("a GeoPackage or another database", ADD_THE_FEATURE, is_database),
    Signature("an E57 scan", ADD_THE_FEATURE, |head| head.begins(&[b"ASTM-E57"])),
    Signature("Leica GSI", ADD_THE_FEATURE, is_gsi),
    Signature("LandXML, KML or GPX", ADD_THE_FEATURE, |head| head.has_element(&["<landxml", "<kml", "<gpx"])),
];

/// What no build reads. The first that fits is taken.
const NEVER_READ: &[Signature] = &[
    // Grids
    Signature("a Surfer grid", AS_GEOTIFF, is_surfer_grid),
    Signature("a ZMap grid", AS_GEOTIFF, |head| {
        head.has_line(|line| line.starts_with('@') && line.split(',').skip(1).any(|word| word.trim() == "GRID"))
    }),
    Signature("a GRASS ASCII grid", AS_GEOTIFF, |head| head.has_numbers_for(&["north", "south", "rows", "cols"])),
    Signature("a GXF grid", AS_GEOTIFF, |head| {
        ["#POINTS", "#ROWS"].iter().all(|key| head.has_line(|line| line == *key))
    }),
    Signature("a CPS-3 grid", AS_GEOTIFF, |head| head.text.starts_with("FSASCI ")),
    Signature("a USGS DEM", AS_GEOTIFF, is_usgs_dem),
    Signature("the header of a binary grid, or an Esri grid with an unusual header", AS_GEOTIFF, is_esri_grid),
    Signature("netCDF or HDF", AS_GEOTIFF, |head| {
        head.begins(&[b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF", b"\x0e\x03\x13\x01"])
    }),
    Signature("an ERDAS raster", AS_GEOTIFF, |head| head.begins(&[b"EHFA_HEADER_TAG", b"HEAD74"])),
    // Instruments
    Signature("a file of Zeiss REC 500 records", AS_COORDINATES, |head| head.text_lines().any(is_rec_500)),
    Signature("a file of Zeiss or Trimble M5, R5 or R4 records", AS_COORDINATES, |head| {
        head.has_line_starting(&["For M5|", "For_M5|", "For R5|", "For R4|"])
    }),
    Signature("a Sokkia SDR file", AS_COORDINATES, |head| head.has_line_starting(&["00NMSDR", "00EDSDR"])),
    Signature("a Trimble DC file", AS_COORDINATES, |head| head.has_line_starting(&["00NMSC V"])),
    Signature("a Carlson RW5 or TDS raw file", AS_COORDINATES, |head| head.has_line_starting(&["JB,NM", "MO,AD"])),
    Signature("a Nikon raw file", AS_COORDINATES, |head| head.has_line_starting(&["CO,Nikon RAW", "CO,Trimble RAW"])),
    Signature("a Topcon raw file", AS_COORDINATES, is_topcon),
    Signature("a Geodimeter job or area file", AS_COORDINATES, is_geodimeter),
    Signature("a Norwegian KOF file", AS_COORDINATES, is_kof),
    Signature("a German REB file", "export the surface as LandXML or DXF, or the points as CSV", is_reb),
    Signature("a Trimble JobXML file", AS_COORDINATES, |head| head.has_element(&["<jobfile"])),
    // Drawings, models, and the parts of a shapefile
    Signature("a DWG drawing", AS_DXF, |head| head.begins(&[b"AC10"]) && head.bytes.get(6) == Some(&0)),
    Signature("a DGN drawing", AS_DXF, |head| head.begins(&[b"\x08\x09\xfe\x02", b"\xc8\x09\xfe\x02"])),
    Signature("a DGN drawing or an Office file", "save a drawing as DXF, and a table as CSV", is_compound),
    Signature("a STEP or IFC model", AS_TIN, |head| head.text.starts_with("ISO-10303-21")),
    Signature("an IGES model", AS_TIN, |head| head.text_lines().take(1).any(is_iges_start)),
    Signature("the index of a shapefile, or a damaged shapefile", USE_THE_SHAPES, is_shapefile),
    Signature("a dBASE table", "give the .shp file that it belongs to, or save it as CSV", is_dbase),
    Signature("only a reference system", "give the shapefile or the grid that it belongs to", is_reference_system),
    Signature("a database", AS_POINTS, is_database),
    // Archives
    Signature("a 7z archive", UNPACK, |head| head.begins(&[b"7z\xbc\xaf\x27\x1c"])),
    Signature("a RAR archive", UNPACK, |head| head.begins(&[b"Rar!\x1a\x07"])),
    Signature("packed with xz", UNPACK, |head| head.begins(&[b"\xfd7zXZ\0"])),
    Signature("packed with bzip2", UNPACK, |head| head.begins(&[b"BZh"]) && head.has_at(4, b"1AY&SY")),
    Signature("packed with zstd", UNPACK, |head| head.begins(&[b"\x28\xb5\x2f\xfd"])),
    Signature("a tar archive", UNPACK, |head| head.has_at(256, b"\0ustar")),
    // Documents, and all the rest
    Signature("a picture, which holds no heights", USE_THE_HEIGHTS, is_picture),
    Signature("a JPEG 2000 raster", AS_GEOTIFF, |head| head.begins(&[b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51"])),
    Signature("a PDF document", AS_POINTS, |head| head.text.starts_with("%PDF")),
    Signature("a web page (HTML)", "download the data file itself, or save the table as CSV", |head| {
        head.has_element(&["<!doctype html", "<html", "<table"])
    }),
    Signature("XML of a kind that is not read", AS_POINTS, is_xml),
    Signature("a Trimble job or another binary file of Trimble's", AS_COORDINATES, |head| {
        is_binary(head) && head.text.contains("Trimble")
    }),
    Signature("binary data of an unknown kind", AS_POINTS, is_binary),
];

/// What a file that begins with these bytes is, and the remedy, if it cannot be rows of text.
pub(super) fn diagnose(bytes: &[u8], subject: Subject) -> Option<String> {
    let text = head_as_text(bytes);
    let head = Head { bytes, text: &text };
    let missing = if cfg!(feature = "formats") { &[] } else { BEHIND_FEATURE };
    let Signature(what, remedy, _) = missing.iter().chain(NEVER_READ).find(|Signature(.., fits)| fits(&head))?;
    let advises_points = [AS_GEOTIFF, AS_POINTS, USE_THE_HEIGHTS].contains(remedy);
    let remedy = if subject == Subject::Lines && advises_points { AS_LINES } else { remedy };
    Some(format!("it is {what}; {remedy}"))
}

impl Head<'_> {
    fn begins(&self, signatures: &[&[u8]]) -> bool {
        signatures.iter().any(|signature| self.bytes.starts_with(signature))
    }

    fn has_at(&self, offset: usize, signature: &[u8]) -> bool {
        self.bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature))
    }

    /// Those that are not blank. Instruments put control characters before theirs.
    fn text_lines(&self) -> impl Iterator<Item = &str> {
        let lines = self.text.split(['\r', '\n']).map(|line| line.trim_start_matches(char::is_control));
        lines.filter(|line| !line.trim().is_empty())
    }

    /// Whether most of its lines pass a test. The last may be cut short, and is left out unless it is the only one.
    fn most_lines(&self, fits: impl Fn(&str) -> bool) -> bool {
        let count = self.text_lines().count().saturating_sub(1).max(1);
        2 * self.text_lines().take(count).filter(|line| fits(line)).count() > count
    }

    fn has_line(&self, fits: impl Fn(&str) -> bool) -> bool {
        self.text_lines().map(str::trim).any(fits)
    }

    fn has_line_starting(&self, starts: &[&str]) -> bool {
        self.has_line(|line| starts.iter().any(|start| line.starts_with(start)))
    }

    /// Whether each key has a line with nothing but a number after it.
    fn has_numbers_for(&self, keys: &[&str]) -> bool {
        let sets = |line: &str, key: &str| {
            let words: Vec<_> = line.split([' ', '\t', ':', '=', ',', ';']).filter(|word| !word.is_empty()).collect();
            words.first().is_some_and(|first| first.eq_ignore_ascii_case(key))
                && words.len() > 1
                && words[1..].iter().all(|word| word.starts_with(|c: char| c.is_ascii_digit() || c == '-'))
        };
        keys.iter().all(|key| self.has_line(|line| sets(line, key)))
    }

    /// Whether it is markup with one of these tags, which are in lower case.
    fn has_element(&self, tags: &[&str]) -> bool {
        self.text.trim_start().starts_with('<') && tags.iter().any(|tag| self.text.to_lowercase().contains(tag))
    }
}

fn is_number(text: &str) -> bool {
    text.trim().parse::<f64>().is_ok()
}

/// Microsoft's container, which old workbooks share with newer DGN drawings.
fn is_compound(head: &Head) -> bool {
    head.begins(&[b"\xd0\xcf\x11\xe0"])
}

fn is_shapefile(head: &Head) -> bool {
    head.begins(&[b"\0\0\x27\x0a"])
}

fn is_database(head: &Head) -> bool {
    head.begins(&[b"SQLite format 3"]) || head.has_at(4, b"Standard Jet DB\0") || head.has_at(4, b"Standard ACE DB\0")
}

fn is_esri_grid(head: &Head) -> bool {
    head.has_numbers_for(&["ncols", "nrows"])
}

fn is_surfer_grid(head: &Head) -> bool {
    let mut words = head.text.split_whitespace();
    let is_text = words.next() == Some("DSAA") && words.take(2).all(|count| count.parse::<u32>().is_ok());
    is_text || head.begins(&[b"DSRB\x04\0"]) || head.begins(&[b"DSBB"]) && is_binary(head)
}

/// Its first record has no line ends, and four codes of six columns each after a title of 144.
fn is_usgs_dem(head: &Head) -> bool {
    let is_code = |code: &[u8]| code.starts_with(b" ") && code[5].is_ascii_digit();
    head.bytes.get(..864).is_some_and(|record| {
        !record.iter().any(u8::is_ascii_control) && record[144..168].chunks(6).all(is_code) && record.contains(&b'.')
    })
}

/// A record has a running number, a point's name, and from column 37 values that each follow their letter.
fn is_rec_500(line: &str) -> bool {
    let has_value = |start: usize, end: usize| {
        line.get(start - 1..start + 1).is_some_and(|id| id.starts_with(' ') && id.ends_with(char::is_alphabetic))
            && line.get(start + 2..end).is_some_and(|value| is_number(value) && !value.ends_with(' '))
    };
    line.starts_with("   ") && line.get(3..8).is_some_and(is_number) && has_value(36, 50) && has_value(51, 66)
}

/// Words of GSI have a code of six characters, a sign, and 8 or 16 more.
fn is_gsi(head: &Head) -> bool {
    let is_word = |word: &str| {
        [15, 23].contains(&word.len())
            && word.bytes().take(2).all(|byte| byte.is_ascii_digit())
            && b"+-".contains(&word.as_bytes()[6])
    };
    head.has_line(|line| line.contains(' ') && line.trim_start_matches('*').split_whitespace().all(is_word))
}

/// GTS-6 runs its shots together. GTS-7 has a line for each station, and two for each shot.
fn is_topcon(head: &Head) -> bool {
    let has_record = |name: &str| head.has_line(|line| line.split([' ', '\t']).next() == Some(name));
    head.text.contains("_ ?+0")
        || head.text.starts_with("GTS-700 v")
        || has_record("STN") && has_record("SS") && has_record("SD")
}

/// Each line is a numbered label and its value, such as `37=498.875`.
fn is_geodimeter(head: &Head) -> bool {
    const LINES: usize = 6;
    let is_labelled = |line: &&str| line.split_once('=').is_some_and(|(label, _)| label.trim().parse::<u8>().is_ok());
    head.text_lines().take(LINES).filter(is_labelled).count() == LINES
}

/// Each line begins with the number of its kind of block, and with a minus if it is switched off. Block 05 is a point:
/// its name, its code, and then the northing before the easting. Name, code and height may be blank.
fn is_kof(head: &Head) -> bool {
    fn block(line: &str) -> Option<&str> {
        let first = line.trim_start().trim_start_matches('-').split([' ', '_']).next()?;
        Some(first).filter(|code| code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_digit()) && *code <= "12")
    }
    let has_place = |line: &str| line.split(' ').filter(|word| word.contains('.') && is_number(word)).count() >= 2;
    // Even without a name and a code, the easting ends in column 49.
    let is_wide = |line: &str| line.len() >= 48 || line.split_whitespace().count() > 4;
    let points = head.text_lines().filter(|line| block(line) == Some("05") && has_place(line) && is_wide(line)).count();
    // Block 01 describes the job. If it has a place, this is a table whose points or strings are numbered so.
    let is_table = head.has_line(|line| block(line) == Some("01") && has_place(line));
    let is_comment = |line: &str| line.trim_start().starts_with('-') && !line.split_whitespace().all(is_number);
    head.has_line_starting(&["-05 PPPP"])
        || points >= 2 && !is_table && head.most_lines(|line| block(line).is_some() || is_comment(line))
}

/// The first two columns hold the kind of record: 45 or 30 for a point, 49 for a breakline, 58 for a triangle. From
/// column 11 follow fields of ten columns with whole numbers, which touch if they are long. Lengths are in millimetres.
fn is_reb(head: &Head) -> bool {
    let has_fields = |line: &str, starts: &[usize]| {
        let is_whole = |field: &str| field.trim_start().parse::<i64>().is_ok();
        starts.iter().all(|&start| line.get(start..start + 10).is_some_and(is_whole))
    };
    let ends_its_number = |line: &str| matches!(line.as_bytes().get(8..10), Some([b'0'..=b'9', b' ']));
    head.most_lines(|line| match line.get(..2) {
        Some("45" | "30") => ends_its_number(line) && has_fields(line, &[10, 20, 30]),
        Some("49") => line.starts_with("49  ") && ends_its_number(line) && has_fields(line, &[10, 20]),
        Some("58") => line.starts_with("58  ") && ends_its_number(line) && has_fields(line, &[20, 30, 40]),
        _ => false,
    })
}

/// Columns 73 to 80 hold the section's letter and the line's number.
fn is_iges_start(line: &str) -> bool {
    ["S      1", "S0000001"].iter().any(|end| line.len() >= 80 && line.trim_end().ends_with(end))
}

/// A version, a date, and from byte 32 the first field: a name that is padded with zeros, and a letter for its type.
fn is_dbase(head: &Head) -> bool {
    let [version, _, month, day, ..] = *head.bytes else { return false };
    [0x03, 0x04, 0x30, 0x31, 0x83, 0x8b, 0xf5].contains(&version)
        && month <= 12
        && day <= 31
        && head.has_at(42, b"\0")
        && head.bytes.get(43).is_some_and(u8::is_ascii_uppercase)
}

fn is_reference_system(head: &Head) -> bool {
    const KINDS: [&str; 7] = ["PROJCS", "GEOGCS", "COMPD_CS", "LOCAL_CS", "PROJCRS", "GEOGCRS", "COMPOUNDCRS"];
    let text = head.text.trim();
    text.split_once('[').is_some_and(|(kind, _)| KINDS.contains(&kind)) && text.ends_with(']')
}

fn is_picture(head: &Head) -> bool {
    head.begins(&[b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"])
        || head.begins(&[b"BM"]) && head.has_at(6, b"\0\0\0\0")
        || head.begins(&[b"RIFF"]) && head.has_at(8, b"WEBP")
}

/// A table may have labels such as `<X>`, but it closes none, and most of its lines begin otherwise.
fn is_xml(head: &Head) -> bool {
    let tagged = head.text_lines().filter(|line| line.trim_start().starts_with('<')).count();
    head.has_element(&["<?xml", "<!doctype", " xmlns"])
        || head.has_element(&["</", "/>"]) && 2 * tagged > head.text_lines().count()
}

/// A tenth of random bytes are control characters. Text has a few at most, or zeros as padding.
fn is_binary(head: &Head) -> bool {
    let text = head.text.trim_matches('\0');
    let is_utf_32 = head.begins(&[b"\xff\xfe\0\0", b"\0\0\xfe\xff"]);
    let controls = text.chars().filter(|c| c.is_ascii_control() && !c.is_whitespace()).count();
    !is_utf_32 && controls > 2 + text.chars().count() / 20
}
