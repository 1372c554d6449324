//! The options that override what a file declares: `--crs`, `--units` and `--z-units`.

use crate::base::{Cause, message};
use crate::crs::{CoordinateFrame, Crs, DeclaredCrs, System, SystemKind, Unit, units_are_alike};
use crate::data::{PointTable, ReadOptions};

/// The frame that a file declares, as the options correct it. They correct the first input, which declared `first`, and
/// those that say the same or nothing. The others are taken at their word.
pub(super) fn corrected_frame(file: &mut PointTable, first: &DeclaredCrs, options: &ReadOptions) -> CoordinateFrame {
    let says_other_system = file.declared.system.is_some() && file.declared.system != first.system;
    let says_other_unit = says_other_system
        || file.declared.horizontal_unit.is_some() && file.declared.horizontal_unit != first.horizontal_unit;
    let crs = options.crs.filter(|_| !says_other_system);
    let units = options.units.filter(|_| !says_other_unit);
    // This comes first, since it may change whether the file holds depths, which taking its frame acts on.
    if let Some(crs) = crs {
        override_height_system(file, crs);
    }
    let mut frame = file.declared_frame();
    if let Some(crs) = crs {
        override_system(file, &mut frame, System::from_crs(crs));
    }
    override_units(file, &mut frame, units, options.z_units);
    frame
}

/// Acts on the part of a compound `--crs` that is about heights. A unit in a header still holds.
fn override_height_system(file: &mut PointTable, crs: Crs) {
    let given = DeclaredCrs::from_epsg(crs.0);
    if given.compound.is_none() {
        return;
    }
    if let Some((own, new)) = file.declared.vertical_code.zip(given.vertical_code) {
        if own != new || file.declared.vertical_unit != given.vertical_unit || file.declared.is_depth != given.is_depth
        {
            file.warn(Cause::Reference, message!("it declares another system of heights than --crs, which is used"));
        }
        file.declared.vertical_unit = None;
        file.declared.is_depth = false;
    }
    file.declared.vertical_code = given.vertical_code;
    file.declared.vertical_unit = file.declared.vertical_unit.or(given.vertical_unit);
    // Depths that a column's role or the cutting of tiles has made into heights must not be negated again.
    file.declared.is_depth |= given.is_depth && !file.declared.was_depth && file.tile.is_none();
}

/// Acts on `--crs`. Columns that are labelled as degrees stay degrees, and are then projected to it.
fn override_system(file: &mut PointTable, frame: &mut CoordinateFrame, given: System) {
    let is_geographic = given.kind == SystemKind::Geographic;
    if file.in_degrees && !is_geographic {
        return;
    }
    if given.definition.is_none() {
        let remark =
            message!("{} is not in the table of systems, so it is only recorded; --units says its unit", given);
        file.warn(Cause::Reference, remark);
    }
    if let Some(declared) = &file.declared.system {
        if declared.is_same_as(&given) {
            return;
        }
        let remark = message!("it declares {}, but --crs says {}, which is used", declared, given);
        file.warn(Cause::Reference, remark);
    }
    // A unit in a header is no part of a system, and still holds.
    let header_unit = file.declared.horizontal_unit.filter(|_| file.declared.system.is_none() && !is_geographic);
    let header_unit = header_unit.filter(|&unit| given.unit.is_none_or(|own| !units_are_alike(unit, own)));
    let new = CoordinateFrame::in_system(given);
    *frame = CoordinateFrame {
        horizontal_unit: header_unit.or(new.horizontal_unit),
        vertical_unit: frame.vertical_unit,
        system: new.system,
    };
}

/// Acts on `--units` and `--z-units`. Beside degrees, both are about the heights.
fn override_units(file: &mut PointTable, frame: &mut CoordinateFrame, units: Option<Unit>, z_units: Option<Unit>) {
    let is_geographic = frame.has_kind(SystemKind::Geographic);
    let z_units = z_units.or(units.filter(|_| is_geographic));
    if let Some(given) = units.filter(|_| !is_geographic) {
        if let Some(declared) = frame.horizontal_unit.filter(|&declared| !units_are_alike(declared, given.metres())) {
            let name = Unit::describe(declared);
            file.warn(
                Cause::Reference,
                message!("it is declared in {}, but --units says {}, which is used", name, given),
            );
            // Heights that were declared in the same wrong unit follow the plan.
            frame.vertical_unit.take_if(|heights| units_are_alike(*heights, declared));
        }
        // As with a declared unit, the system knows better which of the two feet is meant.
        let of_system = frame.system.as_ref().and_then(|system| system.unit);
        frame.horizontal_unit = of_system.filter(|&own| units_are_alike(own, given.metres())).or(Some(given.metres()));
    }
    if let Some(given) = z_units {
        if let Some(declared) = frame.vertical_unit.filter(|&declared| !units_are_alike(declared, given.metres())) {
            let name = Unit::describe(declared);
            file.warn(
                Cause::Reference,
                format!("it declares heights in {name}, but they are taken in {given}, as asked"),
            );
        }
        frame.vertical_unit = Some(given.metres());
    }
    // A plan of no known unit is in that of its heights, unless the user has set those apart: then it is in metres.
    if !is_geographic && frame.horizontal_unit.is_none() {
        frame.horizontal_unit = if z_units.is_some() { Some(1.0) } else { frame.vertical_unit };
    }
}
