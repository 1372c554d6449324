//! Reading a GeoTIFF: its first full image, with one layer for each band.
//!
//! As in GDAL, notes in an `.aux.xml` file go before the tags, and those before a world file or a `.prj` file.

use super::directory::{Directory, directories};
use super::georeference::{Georeference, placing_in, surer, world_file};
use super::image::Image;
use super::mask::Mask;
use super::{Fault, GDAL_METADATA};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Result};
use crate::crs::Declared;
use crate::data::{Layer, Names, listed, shown};
use crate::formats::Input;
use crate::formats::entry::Request;
use crate::formats::raster::{Band, Cells, Notes, Placing, number, projection_beside, require_usable, with_ending};
use crate::geometry::Xy;
use std::fs::File;
use tiff::tags::Tag;

/// The photometric interpretations of plain numbers. The others are colours.
const GREYS: [u64; 2] = [0, 1];
/// The kinds of extra sample that are alpha bands.
const ALPHAS: [u64; 2] = [1, 2];

/// What the files beside a TIFF say.
struct Companions {
    notes: Notes,
    projection: Declared,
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

pub(super) fn read(input: Input, request: &Request) -> Result<Vec<Layer>> {
    let (name, beside) = (input.name().to_owned(), Companions::of(&input)?);
    let (file, failed) = (input.into_file()?, |fault: Fault| fault.in_file(&name));
    let all = directories(&file).map_err(failed)?;
    let full: Vec<&Directory> = all.iter().filter(|image| !image.is_overview() && !image.is_mask()).collect();
    let main = full.first().copied().unwrap_or(&all[0]);
    require_usable(&name, main.size(), request)?;
    let mut grid = Grid::open(&file, main, &all, &beside.notes).map_err(failed)?;
    if let Some(mask) = beside.mask {
        let name = mask.name().to_owned();
        grid.masks.push(Mask::from_file(&mask.into_file()?, main.size()).map_err(|fault| fault.in_file(&name))?);
    }

    let ([columns, rows], mut blank) = (main.size(), Layer::in_file(&name));
    blank.rows.summary.format = format!("GeoTIFF of {columns} by {rows} cells");
    blank.rows.declared = surer(beside.notes.declared, surer(grid.georeference.declared.clone(), beside.projection));
    let placing = match (beside.notes.placing.or(grid.georeference.placing), beside.world_file) {
        (Some(placing), _) => placing,
        (None, Some(world_file)) => placing_in(world_file)?,
        (None, None) => grid.unplaced(&mut blank)?,
    };
    let mut layers = grid.layers(&blank, placing, request)?;
    grid.georeference.doubts.into_iter().for_each(|doubt| layers[0].rows.warn(Cause::Reference, doubt));
    if full.len() > 1 {
        let remark = format!("only the first of its {} images is read; gdal_translate extracts others", full.len());
        layers[0].rows.warn(Cause::LeftOut { count: full.len() as u64 - 1 }, remark);
    }
    Ok(layers)
}

impl Companions {
    fn of(input: &Input) -> Result<Self> {
        let (notes, projection) = (Notes::beside(input)?, projection_beside(input)?);
        Ok(Self { notes, projection, world_file: world_file(input)?, mask: with_ending(input, "msk")? })
    }
}

fn picture() -> Fault {
    Fault::Unusable("it is a picture, with colours and no heights; give the elevation model (DEM or DSM)".into())
}

impl<'a> Grid<'a> {
    fn open(file: &'a File, main: &'a Directory, all: &[Directory], notes: &Notes) -> std::result::Result<Self, Fault> {
        if main.get(Tag::PhotometricInterpretation).is_some_and(|colours| !GREYS.contains(&colours)) {
            return Err(picture());
        }
        // Overviews are not read, but they too tell of a file that is cut short.
        if all.iter().any(|image| matches!(Image::open(file, image), Err(Fault::CutShort))) {
            return Err(Fault::CutShort);
        }
        let mut image = Image::open(file, main)?;
        if image.sample.bits == 1 {
            return Err(picture());
        }
        let georeference = Georeference::of(&mut image)?;
        let own_notes = Notes::parse(&image.text(Tag::from_u16_exhaustive(GDAL_METADATA))?)
            .map_err(|reason| Fault::Damaged(format!("in its notes on the bands, {reason}")))?;
        let nodata = Some(image.text(Tag::GdalNodata)?).filter(|text| !text.is_empty()).map(|text| {
            number(text.as_bytes())
                .ok_or_else(|| Fault::Damaged(format!("its no-data value is {}", quoted(text.as_bytes()))))
        });
        let tagged = Band { nodata: nodata.transpose()?, ..georeference.band.clone() };

        // The extra samples are the last bands.
        let (count, extras) = (main.bands() as usize, image.integers(Tag::ExtraSamples)?);
        let alpha = (1..count).rev().zip(extras.iter().rev()).find(|(_, kind)| ALPHAS.contains(kind)).map(|it| it.0);
        let band = |n: usize| {
            let band = notes.band(n).or(own_notes.band(n)).or(tagged.clone());
            (n, Band { nodata: band.nodata.map(|nodata| image.sample.rounded(nodata)), ..band })
        };
        let bands = (0..count).filter(|&n| Some(n) != alpha).map(band).collect();
        let mut masks = Vec::from_iter(alpha.map(|alpha| Mask::from_band(&mut image, alpha)).transpose()?);
        let inner = all.iter().find(|mask| mask.is_mask() && !mask.is_overview() && mask.size() == main.size());
        masks.extend(inner.map(|mask| Mask::from_image(file, mask, main.size())).transpose()?);
        Ok(Self { image, georeference, bands, masks })
    }

    /// A height map that is on no map is laid out as it is seen, with its lower left corner at 0,0.
    fn unplaced(&mut self, blank: &mut Layer) -> Result<Placing> {
        if self.georeference.has_control_points {
            return Err(blank.rows.error("it has control points, but no cell size; rectify it with gdalwarp"));
        } else if blank.rows.declared.system.is_some() {
            let problem = "it names a reference system, but not where it lies; put its .tfw file beside it";
            return Err(blank.rows.error(problem).because(Cause::Reference));
        }
        let remark = "it does not say where it lies, so its cells are taken to be 1 wide, from 0,0; if it has a .tfw \
                      file, put that beside it";
        self.georeference.doubts.push(remark.into());
        let top = Xy::new(0.0, self.image.directory.size()[1] as f64);
        Ok(Placing::from_corner(top, [Xy::new(1.0, 0.0), Xy::new(0.0, -1.0)]))
    }

    /// One for each band. Those that are named are read, or else the first.
    fn layers(&mut self, blank: &Layer, placing: Placing, request: &Request) -> Result<Vec<Layer>> {
        let (bands, mut layers) = (std::mem::take(&mut self.bands), Vec::new());
        let is_alone = bands.len() == 1;
        for (n, band) in bands {
            let name = band_name(n, &band, request.names);
            let is_named = request.names.includes(&name);
            layers.push(if is_named || request.names.is_empty() && layers.is_empty() {
                let name = if is_alone && !is_named { String::new() } else { name };
                self.layer(Layer { name, ..blank.clone() }, placing, n, band, request)?
            } else {
                Layer::unread(&blank.rows.summary.name, &name)
            });
        }
        if !is_alone && request.names.is_empty() {
            let names = listed(layers.iter().map(|layer| shown(&layer.name)));
            let remark =
                format!("only the first of its bands {names} is used; #NAME after the file's name chooses one");
            let count = layers.len() as u64 - 1;
            layers[0].rows.warn(Cause::LeftOut { count }, remark);
        }
        Ok(layers)
    }

    fn layer(&mut self, empty: Layer, placing: Placing, n: usize, band: Band, request: &Request) -> Result<Layer> {
        let (file, size @ [columns, _]) = (empty.rows.summary.name.clone(), self.image.directory.size());
        let has_nodata = band.nodata.is_some() || !self.masks.is_empty();
        let may_be_picture = self.image.sample.bits == 8 && band.scale.is_none() && band.unit.is_none();
        let mut cells = Cells::new(empty, placing, size, band, request.options)?;
        let absent = self.image.read(n, &request.options.progress, |cell @ [column, row], value| {
            if self.masks.iter().all(|mask| mask.has_data(cell)) {
                cells.add(row * columns + column + 1, cell, value);
            }
        });
        let count = absent.map_err(|fault| fault.in_file(&file))?;
        let mut layer = cells.finish()?;
        if count > 0 && !has_nodata {
            let remark = format!("left out {} that it does not store, which a GIS shows as 0", counted(count, "cell"));
            layer.rows.warn(Cause::LeftOut { count }, remark);
        }
        if may_be_picture {
            let remark = "its cells are single bytes, as in a picture or a hillshade; check that they are heights";
            layer.rows.warn(Cause::BadContent, remark);
        }
        Ok(layer)
    }
}

/// A band answers to its description, to `band2` and to `2`. It goes by the one that is asked for, or else the first.
fn band_name(n: usize, band: &Band, names: &Names) -> String {
    let mut all: Vec<_> = band.name.iter().cloned().chain([format!("band{}", n + 1), (n + 1).to_string()]).collect();
    all.swap_remove(all.iter().position(|name| names.includes(name)).unwrap_or(0))
}
