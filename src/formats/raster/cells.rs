//! From the numbers in a grid's cells to a layer: the centres of those that have data, with their heights.

use super::{Band, GeoTransform};
use crate::base::wording::{brief, counted, quoted};
use crate::base::{Cause, Failure, Result, message};
use crate::crs::{DeclaredCrs, SystemKind, Unit};
use crate::data::{GridSteps, Layer, LayerContent, ReadOptions};
use crate::geometry::RasterGeometry;

/// A number this large is no height, and programs round it in many ways.
const HUGE: f64 = 1e30;
/// What Esri's programs put in a grid of integers for no data.
const LOWEST_INTEGERS: [f64; 2] = [i32::MIN as f64, -i32::MAX as f64];

/// Gathers the cells of one band.
pub(in crate::formats) struct CellCollector<'a> {
    layer: Layer,
    transform: GeoTransform,
    band: Band,
    options: &'a ReadOptions,
    /// The cells that hold a usual number for no data which nobody declared: the first number, and their count.
    undeclared: Option<(f64, u64)>,
}

impl<'a> CellCollector<'a> {
    /// `layer` is empty, and says what the file declares. `size` counts columns and rows. The band's number for no data
    /// must be as its cells hold it.
    pub fn new(
        mut layer: Layer,
        transform: GeoTransform,
        size: [u64; 2],
        band: Band,
        options: &'a ReadOptions,
    ) -> Result<Self> {
        if !transform.steps[0].cross(transform.steps[1]).is_normal() || !transform.first.length().is_finite() {
            return Err(layer.table.error("its cells have no size or no place; georeference it again"));
        }
        let (scale, offset) = (band.scale.unwrap_or(1.0), band.offset.unwrap_or(0.0));
        if !scale.is_normal() || !offset.is_finite() {
            let problem = format!("its heights have the scale {scale} and the offset {offset}; correct those");
            return Err(layer.table.error(problem));
        }
        layer.content = LayerContent::Grid(GridSteps { steps: transform.steps });
        layer.table.summary.raster = RasterGeometry::axis_aligned(transform.first, transform.steps, size);
        layer.table.summary.columns = match (scale, offset) {
            (1.0, 0.0) => "the centres of the cells".into(),
            _ => format!("the centres of the cells, with z = {scale} * value + {offset}"),
        };
        if let Some(unit) = &band.unit {
            declare_unit(&mut layer.table.declared, unit);
        }
        Ok(Self { layer, transform, band, options, undeclared: None })
    }

    /// `number` is the line of the file, or in a binary one the count of the cell.
    #[inline]
    pub fn add(&mut self, number: u64, [column, row]: [u64; 2], value: f64) {
        let is_declared = |nodata: f64| value == nodata || value.abs() >= HUGE && nodata.abs() >= HUGE;
        if value.is_nan() || self.band.nodata.is_some_and(is_declared) {
            return;
        }
        let z = value * self.band.scale.unwrap_or(1.0) + self.band.offset.unwrap_or(0.0);
        // Where numbers are scaled, -9999 may well be a depth in centimetres, if another is declared for no data.
        let marker = if self.band.nodata.is_none() && !self.options.is_nodata(z) { value } else { z };
        if !self.options.is_nodata(marker) && !LOWEST_INTEGERS.contains(&marker) {
            self.layer.table.add_ignoring_nodata(number, self.transform.centre(column, row).with_z(z));
        } else if !self.options.nodata.iter().any(|&given| given as f32 == marker as f32) {
            self.undeclared.get_or_insert((marker, 0)).1 += 1;
        }
    }

    pub fn finish(mut self) -> Result<Layer> {
        let rows = &mut self.layer.table;
        if rows.points.is_empty() && rows.skipped_count() == 0 {
            let problem = "none of its cells has data; check the area that it was cut to, and its no-data value";
            return Err(Failure::in_file(&rows.summary.name, problem).because(Cause::NoArea));
        }
        if let Some((value, count)) = self.undeclared {
            let value = if value.abs() < HUGE { (value as f32).to_string() } else { brief(value) };
            let sentence = format!(
                "left out {} with a value such as {value}, which usually means \"no data\", though the file does not \
                 say so",
                counted(count, "cell")
            );
            rows.warn(Cause::LeftOut { count }, sentence);
        }
        Ok(self.layer)
    }
}

fn unit_named(words: &str) -> Option<Unit> {
    let plain: String = words.to_lowercase().chars().filter(char::is_ascii_alphanumeric).collect();
    let plain = plain.replace("meter", "metre").replace("metres", "metre").replace("feet", "ft").replace("foot", "ft");
    Some(match plain.as_str() {
        "m" | "metre" => Unit::Metre,
        "cm" | "centimetre" => Unit::Centimetre,
        "mm" | "millimetre" => Unit::Millimetre,
        "km" | "kilometre" => Unit::Kilometre,
        "in" | "inch" | "inches" => Unit::Inch,
        "ft" | "internationalft" | "ftinternational" => Unit::Foot,
        "usft" | "ftus" | "ussurveyft" | "surveyft" => Unit::SurveyFoot,
        _ => return None,
    })
}

/// The unit that a band declares overrides that of the reference system.
fn declare_unit(declared: &mut DeclaredCrs, words: &str) {
    let Some(unit) = unit_named(words) else {
        let words = quoted(words.as_bytes());
        declared.warnings.push(message!("the unit of its values, {}, is not a known length; see --z-units", words));
        return;
    };
    let map = declared.system.as_ref().filter(|system| system.kind != SystemKind::Geographic);
    let around = declared.vertical_unit.or(declared.horizontal_unit).or(map.and_then(|system| system.unit));
    // People write "ft" for whichever foot they work in.
    let is_survey_foot = unit == Unit::Foot && around.and_then(Unit::of_length) == Some(Unit::SurveyFoot);
    let unit = if is_survey_foot { Unit::SurveyFoot } else { unit };
    if let Some(other) = declared.vertical_unit.filter(|&other| Unit::of_length(other) != Some(unit)) {
        let other = Unit::describe(other);
        declared
            .warnings
            .push(format!("its heights are taken to be in {unit}, as their band says, not in {other}").into());
    }
    declared.vertical_unit = Some(unit.metres());
}
