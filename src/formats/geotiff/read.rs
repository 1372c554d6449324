//! Reading a GeoTIFF: its first full image, with one layer for each band.
//!
//! As in GDAL, metadata in an `.aux.xml` file override the tags, and those override a world file or a `.prj` file.

use super::directory::{Directory, directories};
use super::georeference::{Georeference, prefer_defined, read_world_file, world_file};
use super::image::Image;
use super::mask::Mask;
use super::{GDAL_METADATA, ReadError};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Result};
use crate::crs::DeclaredCrs;
use crate::data::{Layer, NameFilter, comma_list, printable_name};
use crate::formats::Input;
use crate::formats::entry::ReadRequest;
use crate::formats::raster::{
    Band, CellCollector, GdalMetadata, GeoTransform, parse_value, read_prj, require_usable, sidecar_with_suffix,
};
use crate::geometry::Xy;
use std::fs::File;
use tiff::tags::Tag;

/// The photometric interpretations of plain numbers. The others are colours.
const GREYS: [u64; 2] = [0, 1];
/// The kinds of extra sample that are alpha bands.
const ALPHAS: [u64; 2] = [1, 2];

/// What the files beside a TIFF say.
struct Sidecars {
    metadata: GdalMetadata,
    projection: DeclaredCrs,
    world_file: Option<Input>,
    mask: Option<Input>,
}

/// The grid in a TIFF, with all that its tags say.
struct Grid<'a> {
    image: Image<'a>,
    georeference: Georeference,
    /// Those that hold values, by their numbers from 0.
    bands: Vec<(usize, Band)>,
    masks: Vec<Mask>,
}

pub(super) fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    let name = input.name().to_owned();
    let sidecars = Sidecars::of(&input)?;
    let file = input.into_file()?;
    let failed = |error: ReadError| error.in_file(&name);
    let all = directories(&file).map_err(failed)?;
    let full: Vec<&Directory> = all.iter().filter(|image| !image.is_overview() && !image.is_mask()).collect();
    let main = full.first().copied().unwrap_or(&all[0]);
    require_usable(&name, main.size(), request)?;
    let mut grid = Grid::open(&file, main, &all, &sidecars.metadata).map_err(failed)?;
    if let Some(mask) = sidecars.mask {
        let name = mask.name().to_owned();
        grid.masks.push(Mask::from_file(&mask.into_file()?, main.size()).map_err(|error| error.in_file(&name))?);
    }

    let [columns, rows] = main.size();
    let mut blank = Layer::in_file(&name);
    blank.table.summary.format = format!("GeoTIFF of {columns} by {rows} cells");
    blank.table.declared = prefer_defined(
        sidecars.metadata.declared,
        prefer_defined(grid.georeference.declared.clone(), sidecars.projection),
    );
    let transform = match (sidecars.metadata.transform.or(grid.georeference.transform), sidecars.world_file) {
        (Some(transform), _) => transform,
        (None, Some(world_file)) => read_world_file(world_file)?,
        (None, None) => grid.default_transform(&mut blank)?,
    };
    let mut layers = grid.layers(&blank, transform, request)?;
    for warning in grid.georeference.warnings {
        layers[0].table.warn(Cause::Reference, warning);
    }
    if full.len() > 1 {
        let sentence = format!("only the first of its {} images is read; gdal_translate extracts others", full.len());
        layers[0].table.warn(Cause::LeftOut { count: full.len() as u64 - 1 }, sentence);
    }
    Ok(layers)
}

impl Sidecars {
    fn of(input: &Input) -> Result<Self> {
        let (metadata, projection) = (GdalMetadata::beside(input)?, read_prj(input)?);
        Ok(Self { metadata, projection, world_file: world_file(input)?, mask: sidecar_with_suffix(input, "msk")? })
    }
}

fn picture_error() -> ReadError {
    ReadError::Unsupported("it is a picture, with colours and no heights; give the elevation model (DEM or DSM)".into())
}

impl<'a> Grid<'a> {
    fn open(
        file: &'a File,
        main: &'a Directory,
        all: &[Directory],
        metadata: &GdalMetadata,
    ) -> std::result::Result<Self, ReadError> {
        if main.get(Tag::PhotometricInterpretation).is_some_and(|colours| !GREYS.contains(&colours)) {
            return Err(picture_error());
        }
        // Overviews are not read, but they too tell of a file that is cut short.
        if all.iter().any(|image| matches!(Image::open(file, image), Err(ReadError::Truncated))) {
            return Err(ReadError::Truncated);
        }
        let mut image = Image::open(file, main)?;
        if image.sample.bits == 1 {
            return Err(picture_error());
        }
        let georeference = Georeference::of(&mut image)?;
        let embedded = GdalMetadata::parse(&image.text(Tag::from_u16_exhaustive(GDAL_METADATA))?)
            .map_err(|reason| ReadError::Damaged(format!("in its notes on the bands, {reason}")))?;
        let nodata = Some(image.text(Tag::GdalNodata)?).filter(|text| !text.is_empty()).map(|text| {
            parse_value(text.as_bytes())
                .ok_or_else(|| ReadError::Damaged(format!("its no-data value is {}", quoted(text.as_bytes()))))
        });
        let tagged = Band { nodata: nodata.transpose()?, ..georeference.band.clone() };

        // The extra samples are the last bands.
        let count = main.bands() as usize;
        let extras = image.integers(Tag::ExtraSamples)?;
        let alpha = (1..count).rev().zip(extras.iter().rev()).find(|(_, kind)| ALPHAS.contains(kind)).map(|(n, _)| n);
        let band = |n: usize| {
            let band = metadata.band(n).or(embedded.band(n)).or(tagged.clone());
            (n, Band { nodata: band.nodata.map(|nodata| image.sample.rounded(nodata)), ..band })
        };
        let bands = (0..count).filter(|&n| Some(n) != alpha).map(band).collect();
        let mut masks = Vec::from_iter(alpha.map(|alpha| Mask::from_band(&mut image, alpha)).transpose()?);
        let inner = all.iter().find(|mask| mask.is_mask() && !mask.is_overview() && mask.size() == main.size());
        if let Some(mask) = inner {
            masks.push(Mask::from_image(file, mask, main.size())?);
        }
        Ok(Self { image, georeference, bands, masks })
    }

    /// A height map that is on no map is laid out as it is seen, with its lower left corner at 0,0.
    fn default_transform(&mut self, blank: &mut Layer) -> Result<GeoTransform> {
        if self.georeference.has_control_points {
            return Err(blank.table.error("it has control points, but no cell size; rectify it with gdalwarp"));
        } else if blank.table.declared.system.is_some() {
            let problem = "it names a reference system, but not where it lies; put its .tfw file beside it";
            return Err(blank.table.error(problem).because(Cause::Reference));
        }
        let sentence = "it does not say where it lies, so its cells are taken to be 1 wide, from 0,0; if it has a .tfw \
                      file, put that beside it";
        self.georeference.warnings.push(sentence.into());
        let top = Xy::new(0.0, self.image.directory.size()[1] as f64);
        Ok(GeoTransform::from_corner(top, [Xy::new(1.0, 0.0), Xy::new(0.0, -1.0)]))
    }

    /// One for each band. Those that are named are read, or else the first.
    fn layers(&mut self, blank: &Layer, transform: GeoTransform, request: &ReadRequest) -> Result<Vec<Layer>> {
        let bands = std::mem::take(&mut self.bands);
        let mut layers = Vec::new();
        let is_alone = bands.len() == 1;
        for (n, band) in bands {
            let name = band_name(n, &band, request.names);
            let is_named = request.names.includes(&name);
            layers.push(if is_named || request.names.is_empty() && layers.is_empty() {
                let name = if is_alone && !is_named { String::new() } else { name };
                self.layer(Layer { name, ..blank.clone() }, transform, n, band, request)?
            } else {
                Layer::unread(&blank.table.summary.name, &name)
            });
        }
        if !is_alone && request.names.is_empty() {
            let names = comma_list(layers.iter().map(|layer| printable_name(&layer.name)));
            let sentence =
                format!("only the first of its bands {names} is used; #NAME after the file's name chooses one");
            let count = layers.len() as u64 - 1;
            layers[0].table.warn(Cause::LeftOut { count }, sentence);
        }
        Ok(layers)
    }

    fn layer(
        &mut self,
        empty: Layer,
        transform: GeoTransform,
        n: usize,
        band: Band,
        request: &ReadRequest,
    ) -> Result<Layer> {
        let file = empty.table.summary.name.clone();
        let size @ [columns, _] = self.image.directory.size();
        let has_nodata = band.nodata.is_some() || !self.masks.is_empty();
        let may_be_picture = self.image.sample.bits == 8 && band.scale.is_none() && band.unit.is_none();
        let mut cells = CellCollector::new(empty, transform, size, band, request.options)?;
        let absent = self.image.read(n, &request.options.progress, |cell @ [column, row], value| {
            if self.masks.iter().all(|mask| mask.has_data(cell)) {
                cells.add(row * columns + column + 1, cell, value);
            }
        });
        let count = absent.map_err(|error| error.in_file(&file))?;
        let mut layer = cells.finish()?;
        if count > 0 && !has_nodata {
            let sentence =
                format!("left out {} that it does not store, which a GIS shows as 0", counted(count, "cell"));
            layer.table.warn(Cause::LeftOut { count }, sentence);
        }
        if may_be_picture {
            let sentence = "its cells are single bytes, as in a picture or a hillshade; check that they are heights";
            layer.table.warn(Cause::BadContent, sentence);
        }
        Ok(layer)
    }
}

/// A band answers to its description, to `band2` and to `2`. It goes by the one that is asked for, or else the first.
fn band_name(n: usize, band: &Band, names: &NameFilter) -> String {
    let mut all: Vec<_> = band.name.iter().cloned().chain([format!("band{}", n + 1), (n + 1).to_string()]).collect();
    all.swap_remove(all.iter().position(|name| names.includes(name)).unwrap_or(0))
}
