//! Where the heights of placemarks come from: their altitudes, or a field.
//!
//! `--columns` decides if it is given. Otherwise altitudes count, unless they are above the ground, and where they are
//! 0 or absent a field with a usual name does.

use super::document::{Field, Placemark};
use super::geometry::{Mode, Part};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Failure, Result, message};
use crate::crs::{Declared, Unit};
use crate::data::{Column, Columns, FieldSummary, Role, Rows, listed, shown};
use crate::formats::fields::{self, HeightField};
use crate::formats::xml::{Parsed, number};
use crate::geometry::{Interval, Point};
use std::collections::{BTreeMap, BTreeSet};

/// What the user has said about the heights.
#[derive(Clone, Copy, PartialEq)]
enum Asked<'a> {
    Nothing,
    Altitudes,
    Field(&'a str),
}

/// What holds for all the heights of a file.
pub(super) struct Heights<'a> {
    asked: Asked<'a>,
    is_depth: bool,
    /// The file's program writes true heights without saying so. Otherwise, such a geometry's 0 is no height.
    has_clamped_heights: bool,
}

/// What holds for the heights of one layer.
pub(super) struct Source<'a> {
    file: &'a Heights<'a>,
    field: Option<&'a str>,
    /// The one that the field's name ends in.
    unit: Option<Unit>,
    is_doubtful: bool,
    /// Some heights are altitudes, which are in metres.
    has_altitudes: bool,
}

/// Counts of the geometries whose heights need a warning.
#[derive(Default)]
pub(super) struct Tally {
    relative: u64,
    clamped: u64,
    /// By the field, those for which it holds no number.
    words: BTreeMap<String, u64>,
    /// The fields that were used, but may mean something else.
    doubtful: BTreeSet<String>,
}

/// The fields of some placemarks, each with the range of its numbers.
pub(super) fn fields(placemarks: &[&Placemark]) -> Vec<FieldSummary> {
    let mut numbers: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    for field in placemarks.iter().flat_map(|placemark| &placemark.fields) {
        numbers.entry(&field.name).or_default().extend(field.number());
    }
    numbers.into_iter().map(|(name, numbers)| FieldSummary::new(name, Interval::of(numbers))).collect()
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

impl<'a> Heights<'a> {
    pub fn new(placemarks: &'a [Placemark], columns: &'a Columns, file: &str) -> Result<Self> {
        let all_fields = || placemarks.iter().flat_map(|placemark| &placemark.fields);
        let asked = match columns.0[2].as_ref().map(|(_, column)| column) {
            None => Asked::Nothing,
            Some(Column::Named(name)) if all_fields().any(|field| field.is_called(name)) => Asked::Field(name),
            Some(Column::Named(name)) if name.eq_ignore_ascii_case("z") => Asked::Altitudes,
            Some(Column::Index(2)) => Asked::Altitudes,
            Some(_) => {
                let labels: BTreeSet<&str> = all_fields().map(|field| &field.name[..]).collect();
                let choices = listed(["z".into()].into_iter().chain(labels.iter().map(|name| shown(name))));
                let problem = message!("it has no such field as --columns names; give one of {}", choices);
                let labels = labels.into_iter().map(String::from).collect();
                return Err(Failure::in_file(file, problem).because(Cause::MissingColumn { labels }));
            }
        };
        let mut parts = placemarks.iter().flat_map(|placemark| &placemark.parts);
        Ok(Self {
            asked,
            is_depth: matches!(columns.0[2], Some((Role::Depth, _))),
            has_clamped_heights: parts
                .any(|part| matches!(part.mode, Mode::Unsaid | Mode::Clamped) && part.is_raised()),
        })
    }

    pub fn source(&'a self, placemarks: &[&'a Placemark]) -> Source<'a> {
        let has_own = |part: &Part| part.is_raised() && part.mode != Mode::Relative;
        let lacking = placemarks.iter().filter(|placemark| !placemark.parts.iter().all(has_own));
        let among = |counts: fn(&Field) -> bool| {
            let fields = lacking.clone().flat_map(|placemark| &placemark.fields).filter(|field| counts(field));
            HeightField::among(fields.map(|field| &field.name[..]).collect::<BTreeSet<_>>())
        };
        let (field, known, has_altitudes) = match self.asked {
            Asked::Altitudes => (None, None, true),
            Asked::Field(name) => (Some(name), HeightField::among([name]), false),
            Asked::Nothing => {
                // One that is 0 throughout has no heights, and one of mere words is only good for a warning.
                let known = among(|field| field.number().is_some_and(|value| value != 0.0))
                    .or_else(|| among(|field| !field.value.is_empty() && field.number().is_none()));
                let has_altitudes = known.is_none() || placemarks.iter().flat_map(|it| &it.parts).any(has_own);
                (known.map(|field| field.name), known, has_altitudes)
            }
        };
        let is_doubtful = self.asked == Asked::Nothing && known.is_some_and(|field| field.is_doubtful());
        Source { file: self, field, unit: known.and_then(|field| field.unit), is_doubtful, has_altitudes }
    }
}

impl Source<'_> {
    pub fn declared(&self) -> Declared {
        let heights = if self.has_altitudes { Some(1.0) } else { self.unit.map(Unit::metres) };
        Declared { heights, is_depth: self.file.is_depth, ..Declared::epsg(4326) }
    }

    pub fn in_words(&self) -> String {
        match self.field.map(shown) {
            None => "longitude, latitude, altitude".into(),
            Some(field) if self.has_altitudes => format!("longitude, latitude, altitude or else the field {field}"),
            Some(field) => format!("longitude, latitude, the field {field}"),
        }
    }

    /// The points of a part, with their heights.
    pub fn points(&self, placemark: &Placemark, part: &Part, tally: &mut Tally) -> Parsed<Vec<Point>> {
        let mut points = part.points.clone()?;
        if let Some(level) = self.level(placemark, part, tally) {
            points.iter_mut().for_each(|point| point.z = level);
        }
        Ok(points)
    }

    /// The one height of a part, which may be NaN. `None` if it keeps its altitudes.
    fn level(&self, placemark: &Placemark, part: &Part, tally: &mut Tally) -> Option<f64> {
        match self.file.asked {
            Asked::Altitudes => return None,
            Asked::Field(_) => return Some(self.in_field(placemark, tally).unwrap_or(f64::NAN)),
            Asked::Nothing if part.is_raised() && part.mode != Mode::Relative => {
                tally.clamped += u64::from(part.mode == Mode::Clamped);
                return None;
            }
            Asked::Nothing => {}
        }
        self.in_field(placemark, tally).or_else(|| {
            tally.relative += u64::from(part.is_raised());
            let may_be_meant = part.mode != Mode::Relative && self.file.has_clamped_heights && self.has_altitudes;
            (part.mode != Mode::Absolute && !may_be_meant).then_some(f64::NAN)
        })
    }

    /// `None` if the placemark has nothing in the field.
    fn in_field(&self, placemark: &Placemark, tally: &mut Tally) -> Option<f64> {
        let name = self.field?;
        let field = placemark.fields.iter().find(|field| field.is_called(name) && !field.value.is_empty())?;
        let Some(value) = field.number() else {
            *tally.words.entry(name.into()).or_default() += 1;
            return Some(f64::NAN);
        };
        tally.doubtful.extend(self.is_doubtful.then(|| name.into()));
        // A layer has one unit, so beside altitudes the field is brought to theirs.
        let factor = self.unit.filter(|_| self.has_altitudes).map_or(1.0, Unit::metres);
        Some(fields::height(value).map_or(f64::NAN, |height| height * factor))
    }
}

impl Tally {
    pub fn warn(&self, rows: &mut Rows) {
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
        for (name, &count) in &self.words {
            let (name, shapes) = (quoted(name.as_bytes()), counted(count, "shape"));
            let remark = format!("the field {name} is not a number for {shapes}, so it gives no height there");
            rows.warn(Cause::LeftOut { count }, remark);
        }
        for name in self.doubtful.iter().map(|name| quoted(name.as_bytes())) {
            let remark =
                message!("the field {} is taken for the elevation; --columns z=FIELD confirms or changes that", name);
            rows.warn(Cause::BadContent, remark);
        }
    }
}
