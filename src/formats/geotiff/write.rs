//! Writing a GeoTIFF: tiles of single precision, deflated on all threads, and then the tags that place them.

use super::GDAL_METADATA;
use super::georeference::ESRI_CITATION;
use super::tags::{HEADER_ROOM, Layout, Tags, Values};
use crate::base::wording::brief;
use crate::base::{Cause, Warning};
use crate::crs::{GeoKeys, Unit};
use crate::formats::entry::{Order, Receipt, Rewindable};
use crate::formats::raster::GridSystem;
use crate::measure::grid::{Frame, Grid};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use std::io::{self, Write};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Predictor, SampleFormat, Tag};

/// Follows the header, where no tag points to it, so that the start of a file tells who wrote it.
const MARK: &[u8] = b"\0scatterloft\0\0\0\0";
/// Higher levels gain little on the noisy last digits of heights.
const DEFLATE_LEVEL: u32 = 4;

/// The size of every tile. Those at the edges are padded.
#[derive(Clone, Copy)]
struct Tile {
    width: usize,
    height: usize,
}

impl Tile {
    fn of(frame: &Frame) -> Self {
        let [width, height] = [frame.columns, frame.rows].map(|cells| cells.next_multiple_of(16).min(256) as usize);
        Self { width, height }
    }

    /// Rows of `columns` values, through the predictor for floating point: each row's first bytes, then its second
    /// ones and so on, as differences.
    fn encode(self, values: &[f64], columns: usize, nodata: f32) -> io::Result<Vec<u8>> {
        let (mut rows, mut bytes) = (values.chunks(columns), vec![0; 4 * self.width * self.height]);
        for line in bytes.chunks_mut(4 * self.width) {
            let row = rows.next().unwrap_or_default();
            for column in 0..self.width {
                let value = row.get(column).filter(|value| !value.is_nan()).map_or(nodata, |&value| value as f32);
                for (plane, byte) in value.to_be_bytes().into_iter().enumerate() {
                    line[plane * self.width + column] = byte;
                }
            }
            let mut before = 0;
            for byte in line {
                (*byte, before) = (byte.wrapping_sub(before), *byte);
            }
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(DEFLATE_LEVEL));
        encoder.write_all(&bytes)?;
        encoder.finish()
    }
}

/// What the cells are, and where they lie.
fn image_tags(frame: &Frame, tile: Tile, nodata: f32) -> Tags {
    let mut tags = Tags::default();
    let sizes = [
        (Tag::ImageWidth, frame.columns as u32),
        (Tag::ImageLength, frame.rows as u32),
        (Tag::TileWidth, tile.width as u32),
        (Tag::TileLength, tile.height as u32),
    ];
    sizes.into_iter().for_each(|(tag, size)| tags.set(tag, Values::Longs(vec![size])));
    let codes = [
        (Tag::BitsPerSample, 32),
        (Tag::SamplesPerPixel, 1),
        (Tag::PlanarConfiguration, 1),
        (Tag::SampleFormat, SampleFormat::IEEEFP.to_u16()),
        (Tag::PhotometricInterpretation, PhotometricInterpretation::BlackIsZero.to_u16()),
        (Tag::Compression, CompressionMethod::Deflate.to_u16()),
        (Tag::Predictor, Predictor::FloatingPoint.to_u16()),
    ];
    codes.into_iter().for_each(|(tag, code)| tags.set(tag, Values::Shorts(vec![code])));
    tags.set(Tag::GdalNodata, Values::Text(f64::from(nodata).to_string()));
    tags.set(Tag::ModelPixelScaleTag, Values::Doubles(vec![frame.cell().x, frame.cell().y, 0.0]));
    tags.set(Tag::ModelTiepointTag, Values::Doubles(vec![0.0, 0.0, 0.0, frame.west(), frame.north(), 0.0]));
    tags
}

/// GDAL's name for the unit of a band.
fn band_unit(unit: Unit) -> String {
    match unit {
        Unit::Metre => "metre".into(),
        Unit::Foot => "foot".into(),
        Unit::SurveyFoot => "US survey foot".into(),
        other => other.to_string(),
    }
}

/// Adds the reference system and the unit. Returns whether the system was named.
fn add_system(tags: &mut Tags, system: &GridSystem) -> bool {
    let coded = system.code().and_then(GeoKeys::coded);
    let named = coded.or_else(|| GeoKeys::cited(&format!("{ESRI_CITATION}{}", system.text()?)));
    let is_named = named.is_some();
    if let Some(keys) = named.or_else(|| system.unit.map(GeoKeys::local)) {
        tags.set(Tag::GeoKeyDirectoryTag, Values::Shorts(keys.directory));
        keys.text.into_iter().for_each(|text| tags.set(Tag::GeoAsciiParamsTag, Values::Text(text)));
        keys.double.into_iter().for_each(|size| tags.set(Tag::GeoDoubleParamsTag, Values::Doubles(vec![size])));
    }
    if let Some(unit) = system.unit.map(band_unit) {
        let item = format!(r#"<Item name="UNITTYPE" sample="0" role="unittype">{unit}</Item>"#);
        tags.set(Tag::from_u16_exhaustive(GDAL_METADATA), Values::Text(format!("<GDALMetadata>{item}</GDALMetadata>")));
    }
    is_named
}

/// A file of more than `largest_classic` bytes becomes a BigTIFF.
fn write_within(grid: &Grid, order: &Order, out: &mut dyn Rewindable, largest_classic: u64) -> io::Result<Receipt> {
    let (tile, nodata) = (Tile::of(&grid.frame), grid.nodata() as f32);
    let empty = tile.encode(&[], 1, nodata)?;
    let encode = |block: &Frame, values: &[f64]| match values.iter().all(|value| value.is_nan()) {
        true => Ok(empty.clone()),
        false => tile.encode(values, block.columns as usize, nodata),
    };
    out.write_all(&[0; HEADER_ROOM])?;
    out.write_all(MARK)?;
    let (mut end, mut offsets, mut lengths) = ((HEADER_ROOM + MARK.len()) as u64, Vec::new(), Vec::new());
    grid.stream(grid.frame.tiles(tile.width as u64, tile.height as u64), &order.options.progress, encode, |bytes| {
        offsets.push(end);
        lengths.push(bytes.len() as u32);
        end += bytes.len() as u64;
        out.write_all(bytes)
    })?;
    out.write_all(&[0][..end as usize % 2])?;
    let position = end.next_multiple_of(2);

    let (mut tags, system) = (image_tags(&grid.frame, tile, nodata), GridSystem::of(order));
    tags.set(Tag::TileOffsets, Values::Offsets(offsets));
    tags.set(Tag::TileByteCounts, Values::Longs(lengths));
    let is_named = add_system(&mut tags, &system);
    let fits = position + tags.directory(Layout::Classic, position).len() as u64 <= largest_classic;
    let layout = if fits { Layout::Classic } else { Layout::Big };
    out.write_all(&tags.directory(layout, position))?;
    out.rewind()?;
    out.write_all(&layout.header(position))?;

    let rounding = grid.single_rounding().map(|distance| {
        let sentence = format!(
            "GeoTIFF's single precision moves heights by up to {}; write .asc, which keeps their digits",
            brief(distance)
        );
        Warning::in_file(&order.name, Cause::Rounding { distance }, sentence)
    });
    let warnings = system.left_out(&order.name).filter(|_| !is_named).into_iter().chain(rounding).collect();
    Ok(Receipt { warnings, ..Receipt::default() })
}

pub(super) fn write(grid: &Grid, order: &Order, out: &mut dyn Rewindable) -> io::Result<Receipt> {
    write_within(grid, order, out, u32::MAX.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{MeshOptions, Placement};
    use crate::prepare::Points;
    use crate::surface::{Surface, SurfaceOptions};
    use tiff::decoder::{Decoder, DecodingResult};

    #[test]
    fn a_file_that_is_one_byte_too_long_for_the_classic_layout_is_a_bigtiff_with_the_same_content() {
        let corners = [[0.0, 0.0, 0.0], [300.0, 0.0, 300.0], [300.0, 3.0, 300.0], [0.0, 3.0, 0.0]];
        let surface = &Surface::interpolate(&Points::new(corners).unwrap(), &SurfaceOptions::default()).unwrap();
        let (options, name) = (&MeshOptions::default().with_units(Unit::Inch).with_cell(1.0), String::new());
        let placement = Placement::new(surface, options, false);
        let order = Order { surface, floor: None, options, placement, base: None, title: name.clone(), name };
        let file = |limit: u64| {
            let mut out = io::Cursor::new(Vec::new());
            write_within(&Grid::new(surface, None, options).unwrap(), &order, &mut out, limit).unwrap();
            out.into_inner()
        };
        let size = file(u64::MAX).len() as u64;
        for (bytes, signature) in [(file(size), b"II*\0"), (file(size - 1), b"II+\0")] {
            assert!(bytes.starts_with(signature));
            let mut decoder = Decoder::new(io::Cursor::new(bytes)).unwrap();
            assert_eq!(decoder.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap(), [0.0, 0.0, 0.0, 0.0, 3.0, 0.0]);
            assert_eq!(decoder.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap(), [0.0254]);
            let DecodingResult::F32(values) = decoder.read_image().unwrap() else { panic!("not single precision") };
            assert_eq!(values, Vec::from_iter((0..900).map(|n| (n % 300) as f32 + 0.5)));
        }
    }
}
