//! Tiles: binary PLY whose comments say what it is a part of. docs/formats.md describes them.

use crate::base::wording::quoted;
use crate::crs::Unit;
use crate::data::{CleaningOptions, Duplicates, Outliers, PointTable, TileHeader, TileSide, TiledCloud, Tiling};
use crate::formats::json;
use crate::geometry::{Bounds, Interval, Point, Xy, checked_coordinate};

const SIGNATURE: &str = "ply\nformat binary_little_endian 1.0\ncomment scatterloft-tile ";
const VERSION: &str = "1";
const UNFINISHED: &str = "unfinished";
const PROPERTIES: &str = "property double x\nproperty double y\nproperty double z\nend_header\n";
const DUPLICATES: [(&str, Duplicates); 4] = [
    ("mean", Duplicates::Mean),
    ("lowest", Duplicates::Lowest),
    ("highest", Duplicates::Highest),
    ("error", Duplicates::Error),
];
const OUTLIERS: [(&str, Outliers); 3] = [("warn", Outliers::Warn), ("drop", Outliers::Drop), ("keep", Outliers::Keep)];

/// Whether a file that begins like this is a tile, of any version.
pub(crate) fn is_tile(head: &[u8]) -> bool {
    head.starts_with(SIGNATURE.as_bytes())
}

/// What every tile of a size begins with.
pub(crate) fn header_prefix(size: f64) -> String {
    format!("{SIGNATURE}{VERSION}\ncomment size {size}\n")
}

/// The file that stands among tiles while their set is not whole. Reading it is an error.
pub(crate) fn unfinished_marker() -> String {
    format!("{SIGNATURE}{UNFINISHED}\nelement vertex 0\n{PROPERTIES}")
}

fn word_for<T: PartialEq>(words: &[(&'static str, T)], value: T) -> &'static str {
    words.iter().find(|pair| pair.1 == value).map_or("", |pair| pair.0)
}

/// What goes before a tile's points.
pub(crate) fn header(TileHeader { index: square, neighbours, cloud, reference }: &TileHeader, count: u64) -> String {
    let listed = |values: &[f64]| values.iter().map(|value| (value + 0.0).to_string()).collect::<Vec<_>>().join(" ");
    let [x, y] = cloud.tiling.ranges(*square);
    let comments = [
        ("window", listed(&[x.low, y.low, x.high, y.high])),
        ("margin", listed(&[cloud.margin])),
        ("neighbours", neighbours.iter().map(|side| side.name()).collect::<Vec<_>>().join(" ")),
        ("reference", json::reference_object(reference)),
        ("height-system", reference.declared.vertical_code.map(|code| code.to_string()).unwrap_or_default()),
        ("cloud-points", cloud.points.to_string()),
        ("cloud-tiles", cloud.tiles.to_string()),
        ("cloud-bounds", listed(&[cloud.bounds.min.to_array(), cloud.bounds.max.to_array()].concat())),
        ("cloud-usual-heights", listed(&[cloud.usual_heights.low, cloud.usual_heights.high])),
        ("cloud-relief", listed(&[cloud.relief])),
        ("cloud-spacing", listed(&[cloud.spacing])),
        ("merge-distance", listed(&[cloud.cleaning.merge_distance])),
        ("duplicates", word_for(&DUPLICATES, cloud.cleaning.duplicates).into()),
        ("outliers", word_for(&OUTLIERS, cloud.cleaning.outliers).into()),
    ];
    let lines =
        comments.iter().filter(|(_, value)| !value.is_empty()).map(|(key, value)| format!("comment {key} {value}\n"));
    format!("{}{}element vertex {count}\n{PROPERTIES}", header_prefix(cloud.tiling.size), lines.collect::<String>())
}

/// The comments of a PLY header, each without its first word.
#[derive(Default)]
pub(super) struct Comments(Vec<String>);

/// Fails with the key of the comment that is missing or wrong.
type Lookup<T> = Result<T, &'static str>;

impl Comments {
    pub fn read(&mut self, line: &str) {
        self.0.extend(line.trim().strip_prefix("comment ").map(str::to_owned));
    }

    fn text(&self, key: &'static str) -> Lookup<&str> {
        self.0.iter().find_map(|comment| comment.strip_prefix(key)?.strip_prefix(' ')).ok_or(key)
    }

    fn numbers<const N: usize>(&self, key: &'static str) -> Lookup<[f64; N]> {
        let number = |word: &str| word.parse().ok().filter(|&value| checked_coordinate(value).is_ok());
        let numbers: Option<Vec<f64>> = self.text(key)?.split(' ').map(number).collect();
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or(key)
    }

    fn length(&self, key: &'static str) -> Lookup<f64> {
        self.numbers(key).and_then(|[length]| if length >= 0.0 { Ok(length) } else { Err(key) })
    }

    fn positive(&self, key: &'static str) -> Lookup<f64> {
        self.length(key).and_then(|length| if length > 0.0 { Ok(length) } else { Err(key) })
    }

    fn choice<T: Copy>(&self, key: &'static str, words: &[(&str, T)]) -> Lookup<T> {
        self.text(key).and_then(|word| words.iter().find(|pair| pair.0 == word).map(|pair| pair.1).ok_or(key))
    }

    fn cloud(&self) -> Lookup<TiledCloud> {
        let [west, south, low, east, north, high] = self.numbers("cloud-bounds")?;
        if west > east || south > north || low > high {
            return Err("cloud-bounds");
        }
        Ok(TiledCloud {
            tiling: Tiling::new(self.positive("size")?),
            margin: self.length("margin")?,
            points: self.positive("cloud-points")? as u64,
            tiles: self.positive("cloud-tiles")? as u64,
            bounds: Bounds { min: Point::new(west, south, low), max: Point::new(east, north, high) },
            usual_heights: Interval::of(self.numbers::<2>("cloud-usual-heights")?),
            relief: self.length("cloud-relief")?,
            spacing: self.positive("cloud-spacing")?,
            cleaning: CleaningOptions {
                merge_distance: self.length("merge-distance")?,
                duplicates: self.choice("duplicates", &DUPLICATES)?,
                outliers: self.choice("outliers", &OUTLIERS)?,
            },
        })
    }

    fn tile(&self) -> Lookup<TileHeader> {
        let cloud = self.cloud()?;
        let window @ [west, south, ..] = self.numbers::<4>("window")?;
        let square = cloud.tiling.tile_at(Xy::new(west, south));
        let [x, y] = cloud.tiling.ranges(square);
        if window != [x.low, y.low, x.high, y.high] {
            return Err("window");
        }
        let mut reference = json::reference_in(self.text("reference")?).ok_or("reference")?;
        let height_system = self.text("height-system").ok().map(str::parse).transpose();
        reference.declared.vertical_code = height_system.map_err(|_| "height-system")?;
        let sides = self.text("neighbours").unwrap_or_default();
        let neighbours = TileSide::ALL.into_iter().filter(|side| sides.contains(side.name())).collect();
        Ok(TileHeader { index: square, neighbours, cloud, reference })
    }

    /// If they are a tile's, puts what they say in its rows. Fails with what is wrong.
    pub fn declare(&self, rows: &mut PointTable) -> Result<(), String> {
        let tile = match self.text("scatterloft-tile") {
            Err(_) => return Ok(()),
            Ok(VERSION) => self.tile(),
            Ok(UNFINISHED) => {
                return Err("cutting was interrupted, so the tiles beside it are not whole; cut again".into());
            }
            Ok(version) => {
                let version = quoted(version.as_bytes());
                return Err(format!(
                    "it is a tile of version {version}, and this release reads up to {VERSION}; update scatterloft"
                ));
            }
        };
        let tile =
            tile.map_err(|key| format!("it is a tile, but its comment `{key}` is missing or wrong; cut it again"))?;
        let (declared, reference) = (&mut rows.declared, &tile.reference);
        declared.system = reference.system.clone();
        declared.northing_first = reference.northing_first;
        declared.horizontal_unit = reference.unit.map(Unit::metres);
        declared.vertical_unit = declared.horizontal_unit;
        declared.vertical_code = reference.declared.vertical_code;
        rows.tile = Some(Box::new(tile));
        Ok(())
    }
}
