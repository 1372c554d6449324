//! Where the cells of a TIFF lie, and in which reference system: by its GeoTIFF tags, or by a world file beside it.
//!
//! Where programs disagree on what a tag means, this follows GDAL, so that the grid lies where a GIS shows it.

use super::Fault;
use super::image::Image;
use crate::base::{Failure, Message, Result};
use crate::crs::Declared;
use crate::formats::Input;
use crate::formats::raster::{Band, Placing, number, text_of};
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
    pub placing: Option<Placing>,
    /// It has tie points that give no placing.
    pub has_control_points: bool,
    pub declared: Declared,
    /// The scale and offset of the heights.
    pub band: Band,
    /// What is doubtful. Each becomes a warning.
    pub doubts: Vec<Message>,
}

impl Georeference {
    pub fn of(image: &mut Image) -> std::result::Result<Self, Fault> {
        let keys: Vec<u16> = image.integers(Tag::GeoKeyDirectoryTag)?.into_iter().map(|word| word as u16).collect();
        let entries = || keys.chunks_exact(4).skip(1);
        let citations = image.text(Tag::GeoAsciiParamsTag)?;
        let cited = citations.split_once(ESRI_CITATION).and_then(|(_, rest)| rest.split('|').next());
        let coded = Declared::from_geo_keys(&keys, &image.doubles(Tag::GeoDoubleParamsTag)?);
        let cited = Declared::from_wkt(cited.unwrap_or_default());
        // Where there is no code, the text says more than the keys can.
        let has_code = coded.system.as_ref().is_some_and(|system| system.code.is_some());
        let declared = if has_code { surer(coded, cited) } else { surer(cited, coded) };
        let mut own = Self { declared, ..Self::default() };

        let is_point = entries().any(|entry| entry == [RASTER_TYPE, 0, 1, PIXEL_IS_POINT]);
        let placed =
            |first, steps| if is_point { Placing { first, steps } } else { Placing::from_corner(first, steps) };
        let (scale, ties) = (image.doubles(Tag::ModelPixelScaleTag)?, image.doubles(Tag::ModelTiepointTag)?);
        match (&scale[..], &ties[..], &image.doubles(Tag::ModelTransformationTag)?[..]) {
            (&[width, height, ..], &[column, row, level, x, y, z, ..], _) if width != 0.0 && height != 0.0 => {
                let steps = [Xy::new(width, 0.0), Xy::new(0.0, -height.abs())];
                own.placing = Some(placed(Xy::new(x, y) - steps[0] * column - steps[1] * row, steps));
                let remark = "its cell height is negative; as in GDAL, its first row is still taken to be in the north";
                own.doubts.extend((height < 0.0).then(|| remark.into()));
                let factor = scale.get(2).copied().filter(|&factor| factor != 0.0).unwrap_or(1.0);
                own.scale_heights(factor, z - level * factor, entries().any(|it| VERTICAL_KEYS.contains(&it[0])));
            }
            (.., &[column_x, row_x, _, x, column_y, row_y, _, y, _, _, _, _, _, _, _, _]) => {
                own.placing = Some(placed(Xy::new(x, y), [Xy::new(column_x, column_y), Xy::new(row_x, row_y)]));
            }
            (.., matrix) => own.has_control_points = !ties.is_empty() || !matrix.is_empty(),
        }
        if image.directory.get(Tag::Orientation).is_some_and(|orientation| orientation > 1) {
            own.doubts.push("its Orientation tag turns or mirrors the picture; as in GDAL, that is ignored".into());
        }
        Ok(own)
    }

    /// Without a system for the heights, programs leave anything at all in the z of the scale and the tie point.
    fn scale_heights(&mut self, scale: f64, offset: f64, has_height_system: bool) {
        if (scale, offset) == (1.0, 0.0) {
        } else if has_height_system {
            (self.band.scale, self.band.offset) = (Some(scale), Some(offset));
        } else {
            self.doubts.push(format!(
                "its tags give z a scale of {scale} and an offset of {offset}, but no system of heights, so as in GDAL \
                 they are ignored; if they are meant, set them with gdal_translate -a_scale and -a_offset"
            ).into());
        }
    }
}

/// The first of two declarations, unless only the second has a system that can be worked with. The other fills gaps.
pub(super) fn surer(first: Declared, second: Declared) -> Declared {
    let is_defined = |declared: &Declared| declared.system.as_ref().is_some_and(|system| system.definition.is_some());
    if is_defined(&second) && !is_defined(&first) { second.or(first) } else { first.or(second) }
}

/// The world file beside a TIFF, if there is one.
pub(super) fn world_file(input: &Input) -> Result<Option<Input>> {
    ["tfw", "tifw", "tiffw", "wld"].iter().find_map(|extension| input.companion(extension).transpose()).transpose()
}

/// A world file has six numbers: the step to the next column, that to the next row, and the first cell's centre.
pub(super) fn placing_in(world_file: Input) -> Result<Placing> {
    let name = world_file.name().to_owned();
    let text = text_of(world_file)?;
    let numbers: Option<Vec<f64>> = text.split_whitespace().take(6).map(|word| number(word.as_bytes())).collect();
    match numbers.as_deref() {
        Some(&[column_x, column_y, row_x, row_y, x, y]) => {
            Ok(Placing { first: Xy::new(x, y), steps: [Xy::new(column_x, column_y), Xy::new(row_x, row_y)] })
        }
        _ => Err(Failure::in_file(&name, "a world file needs six numbers; correct it")),
    }
}
