//! Where the heights of placemarks come from: their altitudes, or a field.
//!
//! `--columns` decides if it is given. Otherwise altitudes count, unless they are above the ground, and where they are
//! 0 or absent a field with a usual name does. That field is chosen as in the GIS formats.

use super::document::{Field, Placemark};
use super::geometry::{AltitudeMode, Part};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Failure, Result, message};
use crate::crs::{DeclaredCrs, Unit};
use crate::data::{Column, Columns, FieldSummary, PointTable, ReadOptions, Role, comma_list, printable_name};
use crate::formats::features::height_field::{Candidate, HeightValue, default_height_field, not_a_number};
use crate::formats::fields::{HeightField, HeightNameRank};
use crate::formats::xml::{Parsed, number};
use crate::geometry::{Interval, Point};
use std::collections::{BTreeMap, BTreeSet};

/// What the user has said about the heights.
#[derive(Clone, Copy, PartialEq)]
enum HeightRequest<'a> {
    Nothing,
    Altitudes,
    Field(&'a str),
}

/// What holds for all the heights of a file.
pub(super) struct HeightRules<'a> {
    asked: HeightRequest<'a>,
    is_depth: bool,
    /// The file's program writes true heights without saying so. Otherwise, such a geometry's 0 is no height.
    has_clamped_heights: bool,
}

/// What holds for the heights of one layer.
pub(super) struct LayerHeights<'a> {
    file: &'a HeightRules<'a>,
    field: Option<&'a str>,
    /// The one that the field's name ends in.
    unit: Option<Unit>,
    /// The field was not asked for, and its name may mean something else.
    is_doubtful: bool,
    /// Some heights are altitudes, which are in metres.
    has_altitudes: bool,
}

/// Counts of the geometries whose heights need a warning.
#[derive(Default)]
pub(super) struct HeightWarnings {
    /// Their altitudes are above the ground, and were not used.
    relative: u64,
    /// They are clamped to the ground, but their altitudes were used.
    clamped: u64,
    /// By the field, those for which it holds no number.
    not_numbers: BTreeMap<String, u64>,
    /// The fields that were used, but may mean something else.
    ambiguous_fields: BTreeSet<String>,
}

/// The fields of some placemarks, each with the range of its numbers.
pub(super) fn field_summaries(placemarks: &[&Placemark]) -> Vec<FieldSummary> {
    let mut numbers: BTreeMap<&str, Interval> = BTreeMap::new();
    for field in placemarks.iter().flat_map(|placemark| &placemark.fields) {
        let range = numbers.entry(&field.name).or_insert(Interval::EMPTY);
        *range = range.union(Interval::of(field.number()));
    }
    numbers.into_iter().map(|(name, range)| FieldSummary::new(name, range)).collect()
}

impl Field {
    /// KML is in metres, so a label such as `12 m` is a number too.
    fn number(&self) -> Option<f64> {
        number(self.value.strip_suffix('m').unwrap_or(&self.value)).ok()
    }

    fn is_called(&self, name: &str) -> bool {
        self.name == name || self.name.to_lowercase() == name.to_lowercase()
    }
}

impl<'a> HeightRules<'a> {
    pub fn new(placemarks: &'a [Placemark], columns: &'a Columns, file: &str) -> Result<Self> {
        let all_fields = || placemarks.iter().flat_map(|placemark| &placemark.fields);
        let asked = match columns.0[2].as_ref().map(|(_, column)| column) {
            None => HeightRequest::Nothing,
            Some(Column::Named(name)) if all_fields().any(|field| field.is_called(name)) => HeightRequest::Field(name),
            Some(Column::Named(name)) if name.eq_ignore_ascii_case("z") => HeightRequest::Altitudes,
            Some(Column::Index(2)) => HeightRequest::Altitudes,
            Some(_) => {
                let labels: BTreeSet<&str> = all_fields().map(|field| &field.name[..]).collect();
                let choices =
                    comma_list(["z".into()].into_iter().chain(labels.iter().map(|name| printable_name(name))));
                let problem = message!("it has no such field as --columns names; give one of {}", choices);
                let labels = labels.into_iter().map(String::from).collect();
                return Err(Failure::in_file(file, problem).because(Cause::MissingColumn { labels }));
            }
        };
        let mut parts = placemarks.iter().flat_map(|placemark| &placemark.parts);
        Ok(Self {
            asked,
            is_depth: matches!(columns.0[2], Some((Role::Depth, _))),
            has_clamped_heights: parts.any(|part| {
                matches!(part.mode, AltitudeMode::Unspecified | AltitudeMode::Clamped) && part.has_nonzero_altitude()
            }),
        })
    }

    /// Where the heights of one layer's placemarks come from.
    pub fn source(&'a self, placemarks: &[&'a Placemark]) -> LayerHeights<'a> {
        let (field, height_field, has_altitudes) = match self.asked {
            HeightRequest::Altitudes => (None, None, true),
            HeightRequest::Field(name) => (Some(name), HeightField::best_among([name]), false),
            HeightRequest::Nothing => {
                let height_field = HeightField::best_among(default_field(placemarks));
                let mut parts = placemarks.iter().flat_map(|placemark| &placemark.parts);
                let has_altitudes = height_field.is_none() || parts.any(Part::has_elevations);
                (height_field.map(|field| field.name), height_field, has_altitudes)
            }
        };
        let is_doubtful = self.asked == HeightRequest::Nothing && height_field.is_some_and(|field| field.is_doubtful());
        LayerHeights { file: self, field, unit: height_field.and_then(|field| field.unit), is_doubtful, has_altitudes }
    }
}

/// The field to use when none is asked for. Only the placemarks that lack elevations of their own count.
fn default_field<'a>(placemarks: &[&'a Placemark]) -> Option<&'a str> {
    let lacking = placemarks.iter().filter(|placemark| !placemark.parts.iter().all(Part::has_elevations));
    let mut candidates: BTreeMap<&str, Candidate> = BTreeMap::new();
    for field in lacking.flat_map(|placemark| &placemark.fields) {
        let new = || Candidate {
            rank: HeightNameRank::of(&field.name),
            has_heights: false,
            has_nonzero: false,
            has_text: false,
        };
        let candidate = candidates.entry(&field.name).or_insert_with(new);
        match field.number() {
            Some(number) if number != 0.0 => (candidate.has_heights, candidate.has_nonzero) = (true, true),
            Some(_) => {}
            None => candidate.has_text |= !field.value.is_empty(),
        }
    }
    default_height_field(candidates)
}

impl LayerHeights<'_> {
    pub fn declared(&self) -> DeclaredCrs {
        let heights = if self.has_altitudes { Some(1.0) } else { self.unit.map(Unit::metres) };
        DeclaredCrs { vertical_unit: heights, is_depth: self.file.is_depth, ..DeclaredCrs::from_epsg(4326) }
    }

    pub fn in_words(&self) -> String {
        match self.field.map(printable_name) {
            None => "longitude, latitude, altitude".into(),
            Some(field) if self.has_altitudes => format!("longitude, latitude, altitude or else the field {field}"),
            Some(field) => format!("longitude, latitude, the field {field}"),
        }
    }

    /// The points of a part, with their heights.
    pub fn points(&self, placemark: &Placemark, part: &Part, warnings: &mut HeightWarnings) -> Parsed<Vec<Point>> {
        let mut points = part.points.clone()?;
        if let Some(z) = self.constant_height(placemark, part, warnings) {
            for point in &mut points {
                point.z = z;
            }
        }
        Ok(points)
    }

    /// The one height of a part, which may be NaN. `None` if it keeps its altitudes.
    fn constant_height(&self, placemark: &Placemark, part: &Part, warnings: &mut HeightWarnings) -> Option<f64> {
        match self.file.asked {
            HeightRequest::Altitudes => return None,
            HeightRequest::Field(_) => return Some(self.field_height(placemark, warnings).unwrap_or(f64::NAN)),
            HeightRequest::Nothing if part.has_elevations() => {
                warnings.clamped += u64::from(part.mode == AltitudeMode::Clamped);
                return None;
            }
            HeightRequest::Nothing => {}
        }
        self.field_height(placemark, warnings).or_else(|| {
            warnings.relative += u64::from(part.has_nonzero_altitude());
            // Altitudes of 0 stay if they are absolute, or if the file writes true heights without saying so.
            let is_zero_meant =
                part.mode != AltitudeMode::Relative && self.file.has_clamped_heights && self.has_altitudes;
            (part.mode != AltitudeMode::Absolute && !is_zero_meant).then_some(f64::NAN)
        })
    }

    /// `None` if the placemark has nothing in the field.
    fn field_height(&self, placemark: &Placemark, warnings: &mut HeightWarnings) -> Option<f64> {
        let name = self.field?;
        let field = placemark.fields.iter().find(|field| field.is_called(name) && !field.value.is_empty())?;
        let value = HeightValue::of(field.number(), &ReadOptions::default());
        if matches!(value, HeightValue::NotANumber) {
            *warnings.not_numbers.entry(name.into()).or_default() += 1;
        } else if self.is_doubtful {
            warnings.ambiguous_fields.insert(name.into());
        }
        // A layer has one unit, so beside altitudes the field is brought to theirs.
        let factor = self.unit.filter(|_| self.has_altitudes).map_or(1.0, Unit::metres);
        Some(value.height_or_nan() * factor)
    }
}

impl HeightWarnings {
    pub fn warn(&self, rows: &mut PointTable) {
        if self.relative > 0 {
            let remark = message!(
                "the altitudes of {} are relative to the ground or the sea floor, so they are no elevations and are not \
                 used; --columns z=z takes them as they are",
                counted(self.relative, "shape")
            );
            rows.warn(Cause::LeftOut { count: self.relative }, remark);
        }
        if self.clamped > 0 {
            let remark = message!(
                "it clamps {} to the ground, but the altitudes there are taken for elevations; --columns z=z confirms \
                 that, and z=FIELD takes others",
                counted(self.clamped, "shape")
            );
            rows.warn(Cause::BadContent, remark);
        }
        for (name, &count) in &self.not_numbers {
            rows.warn(Cause::LeftOut { count }, not_a_number(&quoted(name.as_bytes()), count));
        }
        for name in self.ambiguous_fields.iter().map(|name| quoted(name.as_bytes())) {
            let remark =
                message!("the field {} is taken for the elevation; --columns z=FIELD confirms or changes that", name);
            rows.warn(Cause::BadContent, remark);
        }
    }
}
