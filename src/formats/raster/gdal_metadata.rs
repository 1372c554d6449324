//! GDAL's metadata on a grid, in XML: inside a GeoTIFF as `<Item>`s, or beside any grid as `NAME.EXT.aux.xml`.
//!
//! ArcGIS writes such files too, and keeps the reference system in an element of its own, `GeodataXform`.

use super::{Band, GeoTransform, parse_value, sidecar_text, sidecar_with_suffix};
use crate::base::wording::quoted;
use crate::base::{Failure, Result};
use crate::crs::DeclaredCrs;
use crate::formats::Input;
use crate::geometry::Xy;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::collections::HashMap;

/// What the metadata say that bears on the points.
#[derive(Debug, Default)]
pub(in crate::formats) struct GdalMetadata {
    pub transform: Option<GeoTransform>,
    pub declared: DeclaredCrs,
    /// ArcGIS has moved the grid by control points.
    is_warped: bool,
    /// By their numbers, from 0.
    bands: HashMap<usize, Band>,
}

impl GdalMetadata {
    /// Those in the file beside a grid, if there is one.
    pub fn beside(input: &Input) -> Result<Self> {
        let Some(sidecar) = sidecar_with_suffix(input, "aux.xml")? else { return Ok(Self::default()) };
        let name = sidecar.name().to_owned();
        let metadata = Self::parse(&sidecar_text(sidecar)?).map_err(|reason| {
            Failure::in_file(&name, format!("these notes on the grid are damaged ({reason}); correct or remove them"))
        })?;
        if metadata.is_warped {
            let problem = "these notes move the grid by control points, which cannot be followed; export the grid from \
                           ArcGIS as a new one, or remove them";
            return Err(Failure::in_file(&name, problem));
        }
        Ok(metadata)
    }

    /// Fails with the reason why the text cannot be read.
    pub fn parse(text: &str) -> std::result::Result<Self, String> {
        let mut metadata = Self::default();
        let mut reader = Reader::from_str(text);
        // Only the root and the bands are entered. Every other element is read whole.
        let mut depth = 0usize;
        let mut band = None;
        loop {
            let element = match reader.read_event().map_err(|error| error.to_string())? {
                Event::Start(element) => element,
                Event::End(_) => {
                    depth = depth.saturating_sub(1);
                    continue;
                }
                Event::Eof if depth > 0 => return Err("they are cut short".into()),
                Event::Eof => return Ok(metadata),
                _ => continue,
            };
            let index = |key: &str| attribute(&element, key)?.parse::<usize>().ok();
            let name = element.name().as_ref().to_lowercase();
            if depth == 0 || name == "pamrasterband" {
                depth += 1;
                band = index("band").and_then(|band| band.checked_sub(1));
                continue;
            }
            let content = reader.read_text(element.name()).map_err(|error| error.to_string())?.into_inner();
            if matches!(name.as_str(), "metadata" | "geodataxform") && band.filter(|_| depth > 1).is_none() {
                metadata.read_esri(&content, name == "geodataxform")?;
            }
            let content = quick_xml::escape::unescape(&content).unwrap_or(content.as_ref().into());
            match (name.as_str(), index("sample").or(band.filter(|_| depth > 1))) {
                ("item", Some(band)) => {
                    metadata.set(band, &attribute(&element, "role").unwrap_or_default(), &content)?
                }
                (_, Some(band)) => metadata.set(band, &name, &content)?,
                ("srs", _) => metadata.declared = DeclaredCrs::from_wkt(&content).or(metadata.declared),
                ("geotransform", _) => metadata.transform = Some(transform(&content)?),
                _ => {}
            }
        }
    }

    /// Reads what ArcGIS has written within an element. As in GDAL, an `SRS` element has the last word.
    fn read_esri(&mut self, content: &str, mut is_within: bool) -> std::result::Result<(), String> {
        let mut reader = Reader::from_str(content);
        loop {
            let element = match reader.read_event().map_err(|error| error.to_string())? {
                Event::Start(element) => element,
                Event::Eof => return Ok(()),
                _ => continue,
            };
            let name = element.name().as_ref().to_lowercase();
            is_within |= name == "geodataxform";
            if is_within && matches!(name.as_str(), "wkt" | "sourcegcps" | "coeffx") {
                let text = reader.read_text(element.name()).map_err(|error| error.to_string())?.into_inner();
                let text = quick_xml::escape::unescape(&text).unwrap_or(text.as_ref().into());
                if name == "wkt" {
                    self.declared = std::mem::take(&mut self.declared).or(DeclaredCrs::from_wkt(&text));
                } else {
                    self.is_warped |= !text.trim().is_empty();
                }
            }
        }
    }

    fn set(&mut self, band: usize, key: &str, content: &str) -> std::result::Result<(), String> {
        let band = self.bands.entry(band).or_default();
        let words = Some(content.trim()).filter(|words| !words.is_empty());
        match key.to_lowercase().as_str() {
            "scale" => band.scale = Some(value(content)?),
            "offset" => band.offset = Some(value(content)?),
            "nodatavalue" => band.nodata = Some(value(content)?),
            "unittype" => band.unit = words.map(str::to_owned),
            "description" => band.name = words.map(str::to_owned),
            _ => {}
        }
        Ok(())
    }

    pub fn band(&self, index: usize) -> Band {
        self.bands.get(&index).cloned().unwrap_or_default()
    }
}

fn attribute(element: &BytesStart, key: &str) -> Option<String> {
    Some(element.try_get_attribute(key).ok()??.value.into_owned())
}

fn value(text: &str) -> std::result::Result<f64, String> {
    parse_value(text.as_bytes()).ok_or_else(|| format!("{} is not a number", quoted(text.as_bytes())))
}

/// From GDAL's six numbers: x at the outer corner and its steps, then the same for y.
fn transform(text: &str) -> std::result::Result<GeoTransform, String> {
    match text.split(',').map(value).collect::<std::result::Result<Vec<_>, _>>()?[..] {
        [x, column_x, row_x, y, column_y, row_y] => {
            Ok(GeoTransform::from_corner(Xy::new(x, y), [Xy::new(column_x, column_y), Xy::new(row_x, row_y)]))
        }
        _ => Err("a GeoTransform needs six numbers".into()),
    }
}
