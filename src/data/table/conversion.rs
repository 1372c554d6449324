//! The coordinate frame that a table declares, and converting its rows to another.

use super::PointTable;
use crate::base::{Cause, Failure, Result, message};
use crate::crs::registry;
use crate::crs::{Conversion, CoordinateFrame, System, SystemKind, Unit, could_be_degrees, units_are_alike};
use crate::geometry::{Bounds, Point, Xy};

impl PointTable {
    /// The frame that the file itself declares. On the way, its depths become heights, and whatever was unclear in its
    /// declaration becomes a warning.
    pub fn declared_frame(&mut self) -> CoordinateFrame {
        for problem in std::mem::take(&mut self.declared.warnings) {
            self.warn(Cause::Reference, message!("{}; --crs, --units and --z-units say what it is in", problem));
        }
        if std::mem::take(&mut self.declared.is_depth) {
            self.negate_heights();
            self.summary.conversions.push("depths are taken as negative heights".into());
        }
        let of_system = self.plausible_system().map(CoordinateFrame::in_system).unwrap_or_default();
        let mut frame = CoordinateFrame { vertical_unit: self.declared.vertical_unit, ..of_system };
        // Where a file names a foot beside its system, the system knows better which of the two feet it is.
        let other_unit = self
            .declared
            .horizontal_unit
            .filter(|&named| frame.horizontal_unit.is_none_or(|own| !units_are_alike(named, own)));
        if let Some(unit) = other_unit.filter(|_| !frame.has_kind(SystemKind::Geographic)) {
            let listed_system = frame.system.as_ref().filter(|system| system.code.is_some() && system.unit.is_some());
            if let Some(system) = listed_system {
                let remark = format!(
                    "it declares {system} but with the unit {}, which is used; outputs name no system",
                    Unit::describe(unit)
                );
                self.warn(Cause::Reference, remark);
            }
            frame.horizontal_unit = Some(unit);
        }
        frame
    }

    /// The declared reference system, unless the columns or their values contradict it.
    fn plausible_system(&mut self) -> Option<System> {
        let system = self.declared.system.clone();
        if let Some(unlisted) = system.as_ref().filter(|system| system.code.is_some() && system.unit.is_none()) {
            let remark = format!("{unlisted} is not in EPSG {}, so x and y are taken as lengths", registry::version());
            self.warn(Cause::Reference, message!("{}; --crs and --units say what it is in", remark));
        }
        match system {
            Some(system) if system.kind == SystemKind::Geographic => {
                if self.in_degrees || could_be_degrees(&Bounds::of(&self.points)) {
                    return Some(system);
                }
                let remark = message!(
                    "it declares {}, but its x and y are no degrees, so they are taken as lengths; --crs says what it \
                     is in",
                    system
                );
                self.warn(Cause::Reference, remark);
                None
            }
            _ if self.in_degrees => Some(System::wgs84()),
            _ => system,
        }
    }

    /// Refuses the first row that is no longitude and latitude, if the system is geographic.
    pub fn require_degrees(&self, system: &System) -> Result<()> {
        if system.kind != SystemKind::Geographic {
            return Ok(());
        }
        // Longitudes may run from 0 to a whole turn, which is 400 in grads.
        let is_wrong = |point: &Point| point.y.abs() * system.unit.unwrap_or(1.0) > 90.0 || point.x.abs() > 400.0;
        let Some(row) = self.points.iter().position(is_wrong) else { return Ok(()) };
        let place = self.points[row].xy();
        let remedy = message!("check which column is which, or take them as they are with --columns x=COLUMN,y=COLUMN");
        let problem = message!("{} is not a longitude and a latitude; {}", place, remedy);
        Err(self
            .error_at(self.line_numbers.of_row(row), problem)
            .because(Cause::Reference)
            .with_place([place.x, place.y]))
    }

    /// The conversion from one frame to another, or the error that says why there is none.
    pub fn conversion_between(
        &self,
        from: &CoordinateFrame,
        to: &CoordinateFrame,
        site: Option<Xy>,
    ) -> Result<Conversion> {
        if let Some(system) = &from.system {
            self.require_degrees(system)?;
        }
        Conversion::between(from, to, site).map_err(|cause| {
            let [from, to] = [from, to].map(|frame| frame.system.as_ref().map(System::to_string).unwrap_or_default());
            let problem = format!("it cannot be brought from {from} to {to}, since {cause}; convert it with a GIS");
            self.error(problem).because(Cause::Reference)
        })
    }

    /// Converts every row.
    pub fn apply_conversion(&mut self, conversion: &Conversion) -> Result<()> {
        if let Some(remark) = &conversion.accuracy_note {
            self.warn(Cause::Reference, remark);
        }
        for vertices in self.topology.coordinates_mut() {
            // The same points are among the rows, where a failure can be told with its line.
            _ = conversion.apply(vertices);
        }
        conversion
            .apply(&mut self.points)
            .map_err(|row| self.conversion_error(self.line_numbers.of_row(row), self.points[row]))
    }

    /// The error for a row that cannot be converted.
    pub fn conversion_error(&self, line: u64, point: Point) -> Failure {
        let problem =
            message!("{} has no place in the run's reference system; check --crs and the columns", point.xy());
        self.error_at(line, problem).because(Cause::Reference).with_place([point.x, point.y])
    }
}
