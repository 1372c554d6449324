//! Tiles: binary PLY whose comments say what it is a part of. docs/formats.md describes them.

use crate::base::wording::quoted;
use crate::crs::Unit;
use crate::data::{Cloud, Duplicates, Outliers, Rows, Rules, Side, Tile, Tiling};
use crate::formats::json;
use crate::geometry::{Bounds, Interval, Point, Xy, checked};

const START: &str = "ply\nformat binary_little_endian 1.0\ncomment scatterloft-tile ";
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
    head.starts_with(START.as_bytes())
}

/// What every tile of a size begins with.
pub(crate) fn opening(size: f64) -> String {
    format!("{START}{VERSION}\ncomment size {size}\n")
}

/// The file that stands among tiles while their set is not whole. Reading it is an error.
pub(crate) fn unfinished_mark() -> String {
    format!("{START}{UNFINISHED}\nelement vertex 0\n{PROPERTIES}")
}

fn word_for<T: PartialEq>(words: &[(&'static str, T)], value: T) -> &'static str {
    words.iter().find(|pair| pair.1 == value).map_or("", |pair| pair.0)
}

/// What goes before a tile's points.
pub(crate) fn header(Tile { square, neighbours, cloud, reference }: &Tile, count: u64) -> String {
    let listed = |values: &[f64]| values.iter().map(|value| (value + 0.0).to_string()).collect::<Vec<_>>().join(" ");
    let [x, y] = cloud.tiling.ranges(*square);
    let comments = [
        ("window", listed(&[x.low, y.low, x.high, y.high])),
        ("margin", listed(&[cloud.margin])),
        ("neighbours", neighbours.iter().map(|side| side.name()).collect::<Vec<_>>().join(" ")),
        ("reference", json::reference_object(reference)),
        ("height-system", reference.declared.height_system.map(|code| code.to_string()).unwrap_or_default()),
        ("cloud-points", cloud.points.to_string()),
        ("cloud-tiles", cloud.tiles.to_string()),
        ("cloud-bounds", listed(&[cloud.bounds.min.array(), cloud.bounds.max.array()].concat())),
        ("cloud-usual-heights", listed(&[cloud.usual_heights.low, cloud.usual_heights.high])),
        ("cloud-relief", listed(&[cloud.relief])),
        ("cloud-spacing", listed(&[cloud.spacing])),
        ("merge-distance", listed(&[cloud.rules.merge_distance])),
        ("duplicates", word_for(&DUPLICATES, cloud.rules.duplicates).into()),
        ("outliers", word_for(&OUTLIERS, cloud.rules.outliers).into()),
    ];
    let lines = comments.iter().filter(|it| !it.1.is_empty()).map(|(key, value)| format!("comment {key} {value}\n"));
    format!("{}{}element vertex {count}\n{PROPERTIES}", opening(cloud.tiling.size), lines.collect::<String>())
}

/// The comments of a PLY header, each without its first word.
#[derive(Default)]
pub(super) struct Comments(Vec<String>);

/// Fails with the key of the comment that is missing or wrong.
type Found<T> = Result<T, &'static str>;

impl Comments {
    pub fn read(&mut self, line: &str) {
        self.0.extend(line.trim().strip_prefix("comment ").map(str::to_owned));
    }

    fn text(&self, key: &'static str) -> Found<&str> {
        self.0.iter().find_map(|comment| comment.strip_prefix(key)?.strip_prefix(' ')).ok_or(key)
    }

    fn numbers<const N: usize>(&self, key: &'static str) -> Found<[f64; N]> {
        let number = |word: &str| word.parse().ok().filter(|&value| checked(value).is_ok());
        let numbers: Option<Vec<f64>> = self.text(key)?.split(' ').map(number).collect();
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or(key)
    }

    fn length(&self, key: &'static str) -> Found<f64> {
        self.numbers(key).and_then(|[length]| if length >= 0.0 { Ok(length) } else { Err(key) })
    }

    fn positive(&self, key: &'static str) -> Found<f64> {
        self.length(key).and_then(|length| if length > 0.0 { Ok(length) } else { Err(key) })
    }

    fn choice<T: Copy>(&self, key: &'static str, words: &[(&str, T)]) -> Found<T> {
        self.text(key).and_then(|word| words.iter().find(|pair| pair.0 == word).map(|pair| pair.1).ok_or(key))
    }

    fn cloud(&self) -> Found<Cloud> {
        let [west, south, low, east, north, high] = self.numbers("cloud-bounds")?;
        if west > east || south > north || low > high {
            return Err("cloud-bounds");
        }
        Ok(Cloud {
            tiling: Tiling::new(self.positive("size")?),
            margin: self.length("margin")?,
            points: self.positive("cloud-points")? as u64,
            tiles: self.positive("cloud-tiles")? as u64,
            bounds: Bounds { min: Point::new(west, south, low), max: Point::new(east, north, high) },
            usual_heights: Interval::of(self.numbers::<2>("cloud-usual-heights")?),
            relief: self.length("cloud-relief")?,
            spacing: self.positive("cloud-spacing")?,
            rules: Rules {
                merge_distance: self.length("merge-distance")?,
                duplicates: self.choice("duplicates", &DUPLICATES)?,
                outliers: self.choice("outliers", &OUTLIERS)?,
            },
        })
    }

    fn tile(&self) -> Found<Tile> {
        let (cloud, window @ [west, south, ..]) = (self.cloud()?, self.numbers::<4>("window")?);
        let square = cloud.tiling.square(Xy::new(west, south));
        let [x, y] = cloud.tiling.ranges(square);
        if window != [x.low, y.low, x.high, y.high] {
            return Err("window");
        }
        let mut reference = json::reference_in(self.text("reference")?).ok_or("reference")?;
        let height_system = self.text("height-system").ok().map(str::parse).transpose();
        reference.declared.height_system = height_system.map_err(|_| "height-system")?;
        let sides = self.text("neighbours").unwrap_or_default();
        let neighbours = Side::ALL.into_iter().filter(|side| sides.contains(side.name())).collect();
        Ok(Tile { square, neighbours, cloud, reference })
    }

    /// If they are a tile's, puts what they say in its rows. Fails with what is wrong.
    pub fn declare(&self, rows: &mut Rows) -> Result<(), String> {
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
        (declared.system, declared.northing_first) = (reference.system.clone(), reference.northing_first);
        (declared.plan, declared.heights) = (reference.unit.map(Unit::metres), reference.unit.map(Unit::metres));
        declared.height_system = reference.declared.height_system;
        rows.tile = Some(Box::new(tile));
        Ok(())
    }
}
