//! Where the cells of a TIFF lie, and in which reference system: by its GeoTIFF tags, or by a world file beside it.
//!
//! Where programs disagree on what a tag means, this follows GDAL, so that the grid lies where a GIS shows it.

use super::ReadError;
use super::image::Image;
use crate::base::{Failure, Message, Result};
use crate::crs::DeclaredCrs;
use crate::formats::Input;
use crate::formats::raster::{Band, GeoTransform, parse_value, sidecar_text};
use crate::geometry::Xy;
use tiff::tags::Tag;

/// The key that says what a tie point is tied to, and its value for a cell's centre instead of its corner.
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;
/// The keys on the heights' system, datum and unit.
const VERTICAL_KEYS: std::ops::RangeInclusive<u16> = 4096..=4099;
/// Esri's programs spell out a system that has no code after these words.
pub(super) const ESRI_CITATION: &str = "ESRI PE String = ";

/// What an image's own tags say.
#[derive(Default)]
pub(super) struct Georeference {
    pub transform: Option<GeoTransform>,
    /// It has tie points that give no transform.
    pub has_control_points: bool,
    pub declared: DeclaredCrs,
    /// The scale and offset of the heights.
    pub band: Band,
    /// What is ambiguous in the tags.
    pub warnings: Vec<Message>,
}

impl Georeference {
    pub fn of(image: &mut Image) -> std::result::Result<Self, ReadError> {
        let keys: Vec<u16> = image.integers(Tag::GeoKeyDirectoryTag)?.into_iter().map(|word| word as u16).collect();
        // A key is four words: its number, where its value is, a count and the value. The first four are a header.
        let entries = || keys.chunks_exact(4).skip(1);
        let citations = image.text(Tag::GeoAsciiParamsTag)?;
        let cited = citations.split_once(ESRI_CITATION).and_then(|(_, rest)| rest.split('|').next());
        let coded = DeclaredCrs::from_geo_keys(&keys, &image.doubles(Tag::GeoDoubleParamsTag)?);
        let cited = DeclaredCrs::from_wkt(cited.unwrap_or_default());
        // Where there is no code, the text says more than the keys can.
        let has_code = coded.system.as_ref().is_some_and(|system| system.code.is_some());
        let declared = if has_code { prefer_defined(coded, cited) } else { prefer_defined(cited, coded) };
        let mut georeference = Self { declared, ..Self::default() };

        let is_point = entries().any(|entry| entry == [RASTER_TYPE, 0, 1, PIXEL_IS_POINT]);
        let placed = |first, steps| {
            if is_point { GeoTransform { first, steps } } else { GeoTransform::from_corner(first, steps) }
        };
        let (scale, ties) = (image.doubles(Tag::ModelPixelScaleTag)?, image.doubles(Tag::ModelTiepointTag)?);
        match (&scale[..], &ties[..], &image.doubles(Tag::ModelTransformationTag)?[..]) {
            (&[width, height, ..], &[column, row, level, x, y, z, ..], _) if width != 0.0 && height != 0.0 => {
                let steps = [Xy::new(width, 0.0), Xy::new(0.0, -height.abs())];
                georeference.transform = Some(placed(Xy::new(x, y) - steps[0] * column - steps[1] * row, steps));
                let sentence =
                    "its cell height is negative; as in GDAL, its first row is still taken to be in the north";
                if height < 0.0 {
                    georeference.warnings.push(sentence.into());
                }
                let factor = scale.get(2).copied().filter(|&factor| factor != 0.0).unwrap_or(1.0);
                georeference.scale_heights(
                    factor,
                    z - level * factor,
                    entries().any(|entry| VERTICAL_KEYS.contains(&entry[0])),
                );
            }
            (.., &[column_x, row_x, _, x, column_y, row_y, _, y, _, _, _, _, _, _, _, _]) => {
                georeference.transform =
                    Some(placed(Xy::new(x, y), [Xy::new(column_x, column_y), Xy::new(row_x, row_y)]));
            }
            (.., matrix) => georeference.has_control_points = !ties.is_empty() || !matrix.is_empty(),
        }
        if image.directory.get(Tag::Orientation).is_some_and(|orientation| orientation > 1) {
            georeference
                .warnings
                .push("its Orientation tag turns or mirrors the picture; as in GDAL, that is ignored".into());
        }
        Ok(georeference)
    }

    /// Without a system for the heights, programs leave anything at all in the z of the scale and the tie point.
    fn scale_heights(&mut self, scale: f64, offset: f64, has_height_system: bool) {
        if (scale, offset) == (1.0, 0.0) {
            return;
        }
        if has_height_system {
            (self.band.scale, self.band.offset) = (Some(scale), Some(offset));
        } else {
            self.warnings.push(format!(
                "its tags give z a scale of {scale} and an offset of {offset}, but no system of heights, so as in GDAL \
                 they are ignored; if they are meant, set them with gdal_translate -a_scale and -a_offset"
            ).into());
        }
    }
}

/// The first of two declarations, unless only the second has a system that can be worked with. The other fills gaps.
pub(super) fn prefer_defined(first: DeclaredCrs, second: DeclaredCrs) -> DeclaredCrs {
    let is_defined =
        |declared: &DeclaredCrs| declared.system.as_ref().is_some_and(|system| system.definition.is_some());
    if is_defined(&second) && !is_defined(&first) { second.or(first) } else { first.or(second) }
}

/// The world file beside a TIFF, if there is one.
pub(super) fn world_file(input: &Input) -> Result<Option<Input>> {
    ["tfw", "tifw", "tiffw", "wld"].iter().find_map(|extension| input.sidecar(extension).transpose()).transpose()
}

/// A world file has six numbers: the step to the next column, that to the next row, and the first cell's centre.
pub(super) fn read_world_file(world_file: Input) -> Result<GeoTransform> {
    let name = world_file.name().to_owned();
    let text = sidecar_text(world_file)?;
    let numbers: Option<Vec<f64>> = text.split_whitespace().take(6).map(|word| parse_value(word.as_bytes())).collect();
    match numbers.as_deref() {
        Some(&[column_x, column_y, row_x, row_y, x, y]) => {
            Ok(GeoTransform { first: Xy::new(x, y), steps: [Xy::new(column_x, column_y), Xy::new(row_x, row_y)] })
        }
        _ => Err(Failure::in_file(&name, "a world file needs six numbers; correct it")),
    }
}
