//! The header of an Esri ASCII grid: pairs of a keyword and a number, in any order and letter case.

use super::tokenizer::Tokenizer;
use crate::base::Result;
use crate::base::wording::quoted;
use crate::formats::input::head_as_text;
use crate::formats::raster::{GeoTransform, parse_value};
use crate::geometry::Xy;
use std::collections::HashMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Columns,
    Rows,
    West,
    South,
    WestCentre,
    SouthCentre,
    CellSize,
    CellWidth,
    CellHeight,
    NoData,
}

const KEYWORDS: [(&str, Key); 15] = [
    ("ncols", Key::Columns),
    ("nrows", Key::Rows),
    ("xllcorner", Key::West),
    ("yllcorner", Key::South),
    ("xllcenter", Key::WestCentre),
    ("yllcenter", Key::SouthCentre),
    ("xllcentre", Key::WestCentre),
    ("yllcentre", Key::SouthCentre),
    ("cellsize", Key::CellSize),
    ("dx", Key::CellWidth),
    ("dy", Key::CellHeight),
    ("xcellsize", Key::CellWidth),
    ("ycellsize", Key::CellHeight),
    ("nodata_value", Key::NoData),
    ("nodata", Key::NoData),
];

fn key(word: &[u8]) -> Option<Key> {
    KEYWORDS.iter().find(|row| word.eq_ignore_ascii_case(row.0.as_bytes())).map(|row| row.1)
}

/// Whether a file begins with pairs of a keyword and a number, among them a count of columns or rows.
pub(super) fn is_esri_grid(head: &[u8]) -> bool {
    let text = head_as_text(head);
    let mut words = text.split_ascii_whitespace().map(str::as_bytes);
    let mut keys = std::iter::from_fn(|| key(words.next()?).filter(|_| words.next().and_then(parse_value).is_some()));
    keys.any(|key| key == Key::Columns || key == Key::Rows)
}

pub(super) struct Header {
    pub columns: u64,
    pub rows: u64,
    pub transform: GeoTransform,
    pub nodata: Option<f64>,
}

/// The number after each keyword. It leaves `words` at the first cell.
fn pairs(words: &mut Tokenizer) -> Result<HashMap<Key, f64>> {
    let mut pairs = HashMap::new();
    while let Some(key) = key(&words.word) {
        let keyword = quoted(&words.word);
        words.advance()?;
        let value = parse_value(&words.word).filter(|value| value.is_finite() || key == Key::NoData);
        let value =
            value.ok_or_else(|| words.error(format!("{keyword} needs a number after it; correct the header")))?;
        if pairs.insert(key, value).is_some_and(|earlier| earlier != value) {
            return Err(words.error(format!("{keyword} is given twice; correct the header")));
        }
        words.advance()?;
    }
    if words.word.first().is_some_and(u8::is_ascii_alphabetic) && parse_value(&words.word).is_none() {
        let remedy = "remove it, or if this is the header of a binary grid, convert that with gdal_translate";
        return Err(words.error(format!("{} is no keyword of an Esri ASCII grid; {remedy}", quoted(&words.word))));
    }
    Ok(pairs)
}

impl Header {
    /// It leaves `words` at the first cell.
    pub fn read(words: &mut Tokenizer) -> Result<Self> {
        let pairs = pairs(words)?;
        let get = |key| pairs.get(&key).copied();
        let lacks = |what: &str| words.error(format!("the header above needs {what}"));
        let count = |key, keyword: &str| {
            let count = get(key).filter(|count| *count >= 1.0 && count.fract() == 0.0);
            count.ok_or_else(|| lacks(&format!("{keyword}, as a whole number above 0")))
        };
        let size = |key| {
            let size = get(key).or(get(Key::CellSize)).filter(|&size| size > 0.0);
            size.ok_or_else(|| lacks("cellsize, or dx and dy, above 0"))
        };
        let centre = |[edge, centre]: [Key; 2], size: f64, axis: char| match (get(edge), get(centre)) {
            (Some(edge), None) => Ok(edge + size / 2.0),
            (None, Some(centre)) => Ok(centre),
            _ => Err(lacks(&format!("either {axis}llcorner or {axis}llcenter"))),
        };
        let (columns, rows) = (count(Key::Columns, "ncols")?, count(Key::Rows, "nrows")?);
        let (width, height) = (size(Key::CellWidth)?, size(Key::CellHeight)?);
        let west = centre([Key::West, Key::WestCentre], width, 'x')?;
        let north = centre([Key::South, Key::SouthCentre], height, 'y')? + (rows - 1.0) * height;
        let transform =
            GeoTransform { first: Xy::new(west, north), steps: [Xy::new(width, 0.0), Xy::new(0.0, -height)] };
        Ok(Self { columns: columns as u64, rows: rows as u64, transform, nodata: get(Key::NoData) })
    }
}
