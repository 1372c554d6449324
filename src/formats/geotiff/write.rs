//! Writing a GeoTIFF: tiles of single precision, deflated on all threads, and then the tags that place them.

use super::GDAL_METADATA;
use super::georeference::ESRI_CITATION;
use super::tags::{Layout, MAX_HEADER_BYTES, Tags, Values};
use crate::base::wording::brief;
use crate::base::{Cause, Warning};
use crate::crs::{GeoKeys, Unit};
use crate::formats::entry::{WriteOutcome, WriteRequest, WriteSeek};
use crate::formats::own_outputs::TIFF_SIGNATURE;
use crate::formats::raster::GridSystem;
use crate::measure::grid::{Grid, GridExtent};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use std::io::{self, Write};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Predictor, SampleFormat, Tag};

/// The zeros after the signature, which bring the first tile to byte 32.
const SIGNATURE_PADDING: [u8; 3] = [0; 3];
/// Higher levels gain little on the noisy last digits of heights.
const DEFLATE_LEVEL: u32 = 4;

/// The size of every tile. Those at the edges are padded.
#[derive(Clone, Copy)]
struct TileSize {
    width: usize,
    height: usize,
}

impl TileSize {
    fn of(frame: &GridExtent) -> Self {
        // TIFF requires multiples of 16.
        let [width, height] = [frame.columns, frame.rows].map(|cells| cells.next_multiple_of(16).min(256) as usize);
        Self { width, height }
    }

    /// Rows of `columns` values, through the predictor for floating point: each row's first bytes, then its second
    /// ones and so on, as differences.
    fn encode(self, values: &[f64], columns: usize, nodata: f32) -> io::Result<Vec<u8>> {
        let mut rows = values.chunks(columns);
        let mut bytes = vec![0; 4 * self.width * self.height];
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
fn image_tags(frame: &GridExtent, tile: TileSize, nodata: f32) -> Tags {
    let mut tags = Tags::default();
    let sizes = [
        (Tag::ImageWidth, frame.columns as u32),
        (Tag::ImageLength, frame.rows as u32),
        (Tag::TileWidth, tile.width as u32),
        (Tag::TileLength, tile.height as u32),
    ];
    for (tag, size) in sizes {
        tags.set(tag, Values::Longs(vec![size]));
    }
    let codes = [
        (Tag::BitsPerSample, 32),
        (Tag::SamplesPerPixel, 1),
        (Tag::PlanarConfiguration, 1),
        (Tag::SampleFormat, SampleFormat::IEEEFP.to_u16()),
        (Tag::PhotometricInterpretation, PhotometricInterpretation::BlackIsZero.to_u16()),
        (Tag::Compression, CompressionMethod::Deflate.to_u16()),
        (Tag::Predictor, Predictor::FloatingPoint.to_u16()),
    ];
    for (tag, code) in codes {
        tags.set(tag, Values::Shorts(vec![code]));
    }
    tags.set(Tag::GdalNodata, Values::Text(f64::from(nodata).to_string()));
    tags.set(Tag::ModelPixelScaleTag, Values::Doubles(vec![frame.cell_size().x, frame.cell_size().y, 0.0]));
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
    let coded = system.code().and_then(GeoKeys::with_code);
    let named = coded.or_else(|| GeoKeys::with_citation(&format!("{ESRI_CITATION}{}", system.wkt()?)));
    let is_named = named.is_some();
    if let Some(keys) = named.or_else(|| system.unit.map(GeoKeys::with_unit_only)) {
        tags.set(Tag::GeoKeyDirectoryTag, Values::Shorts(keys.directory));
        if let Some(text) = keys.text {
            tags.set(Tag::GeoAsciiParamsTag, Values::Text(text));
        }
        if let Some(size) = keys.double {
            tags.set(Tag::GeoDoubleParamsTag, Values::Doubles(vec![size]));
        }
    }
    if let Some(unit) = system.unit.map(band_unit) {
        let item = format!(r#"<Item name="UNITTYPE" sample="0" role="unittype">{unit}</Item>"#);
        tags.set(Tag::from_u16_exhaustive(GDAL_METADATA), Values::Text(format!("<GDALMetadata>{item}</GDALMetadata>")));
    }
    is_named
}

/// A file of more than `largest_classic` bytes becomes a BigTIFF.
fn write_within(
    grid: &Grid,
    request: &WriteRequest,
    out: &mut dyn WriteSeek,
    largest_classic: u64,
) -> io::Result<WriteOutcome> {
    let tile = TileSize::of(&grid.extent);
    let nodata = grid.nodata() as f32;
    let empty = tile.encode(&[], 1, nodata)?;
    let encode = |block: &GridExtent, values: &[f64]| {
        if values.iter().all(|value| value.is_nan()) {
            return Ok(empty.clone());
        }
        tile.encode(values, block.columns as usize, nodata)
    };
    // The header is filled in last, when the layout and the directory's position are known.
    let preamble = [&[0; MAX_HEADER_BYTES][..], TIFF_SIGNATURE.as_bytes(), &SIGNATURE_PADDING].concat();
    out.write_all(&preamble)?;
    let mut end = preamble.len() as u64;
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    grid.stream(
        grid.extent.tiles(tile.width as u64, tile.height as u64),
        &request.options.progress,
        encode,
        |bytes| {
            offsets.push(end);
            lengths.push(bytes.len() as u32);
            end += bytes.len() as u64;
            out.write_all(bytes)
        },
    )?;
    // A directory must begin at an even offset.
    out.write_all(&[0][..end as usize % 2])?;
    let position = end.next_multiple_of(2);

    let mut tags = image_tags(&grid.extent, tile, nodata);
    let system = GridSystem::of(request);
    tags.set(Tag::TileOffsets, Values::Offsets(offsets));
    tags.set(Tag::TileByteCounts, Values::Longs(lengths));
    let is_named = add_system(&mut tags, &system);
    let fits = position + tags.directory(Layout::Classic, position).len() as u64 <= largest_classic;
    let layout = if fits { Layout::Classic } else { Layout::Big };
    out.write_all(&tags.directory(layout, position))?;
    out.rewind()?;
    out.write_all(&layout.header(position))?;

    let rounding = grid.f32_rounding_error().map(|distance| {
        let sentence = format!(
            "GeoTIFF's single precision moves heights by up to {}; write .asc, which keeps their digits",
            brief(distance)
        );
        Warning::in_file(&request.name, Cause::Rounding { distance }, sentence)
    });
    let warnings = system.omission_warning(&request.name).filter(|_| !is_named).into_iter().chain(rounding).collect();
    Ok(WriteOutcome { warnings, ..WriteOutcome::default() })
}

pub(super) fn write(grid: &Grid, request: &WriteRequest, out: &mut dyn WriteSeek) -> io::Result<WriteOutcome> {
    write_within(grid, request, out, u32::MAX.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{MeshOptions, OutputTransform};
    use crate::prepare::Points;
    use crate::surface::{Surface, SurfaceOptions};
    use tiff::decoder::{Decoder, DecodingResult};

    #[test]
    fn a_file_that_is_one_byte_too_long_for_the_classic_layout_is_a_bigtiff_with_the_same_content() {
        let corners = [[0.0, 0.0, 0.0], [300.0, 0.0, 300.0], [300.0, 3.0, 300.0], [0.0, 3.0, 0.0]];
        let surface = &Surface::interpolate(&Points::new(corners).unwrap(), &SurfaceOptions::default()).unwrap();
        let (options, name) = (&MeshOptions::default().with_units(Unit::Inch).with_cell(1.0), String::new());
        let placement = OutputTransform::new(surface, options, false);
        let request =
            WriteRequest { surface, reference: None, options, placement, base: None, title: name.clone(), name };
        let file = |limit: u64| {
            let mut out = io::Cursor::new(Vec::new());
            write_within(&Grid::new(surface, None, options).unwrap(), &request, &mut out, limit).unwrap();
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
