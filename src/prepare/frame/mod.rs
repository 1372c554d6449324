//! The one place where the units and reference systems of points are applied.
//!
//! Each file gets a frame of its own: from what it declares, from the options, and failing those from the other files.
//! The first one's, or the one that is asked for, becomes the frame of the run, and every file is converted to it.

mod overrides;
mod projection;

use crate::base::{Cause, Result, message};
use crate::crs::{CoordinateFrame, Crs, DeclaredCrs, Georeferencing, System, SystemKind, Unit, units_are_alike};
use crate::data::{PointTable, ReadOptions};
use crate::geometry::{Point, Xy};
use overrides::corrected_frame;
use projection::{utm_zone, warn_of_scale_factor};

/// Brings the files of a run to one frame.
pub(crate) fn convert_to_common_frame(files: &mut [PointTable], options: &ReadOptions) -> Result<Georeferencing> {
    let Some(first_file) = files.first() else { return Ok(Georeferencing::default()) };
    let northing_first = first_file.declared.northing_first;
    // What the run's first input declared. That may be an earlier one than these files.
    let mut first =
        options.earlier_reference.as_ref().map_or(&first_file.declared, |earlier| &earlier.declared).clone();
    let mut frames: Vec<CoordinateFrame> =
        files.iter_mut().map(|file| corrected_frame(file, &first, options)).collect();
    if options.earlier_reference.is_none() {
        first.vertical_code = files[0].declared.vertical_code;
    }
    inherit_undeclared(files, &mut frames)?;
    let target = match &options.earlier_reference {
        Some(earlier) => follow_earlier(files, &mut frames, earlier)?,
        None => target_frame(files, &frames, options)?,
    };
    let site = options
        .earlier_reference
        .as_ref()
        .and_then(|earlier| earlier.site)
        .or_else(|| median_site(files, &frames, &target));
    for (file, frame) in files.iter_mut().zip(&frames) {
        convert(file, frame, &target, site)?;
    }
    warn_of_height_systems(files);
    if let Some(system) =
        target.system.as_ref().filter(|system| system.is_mirrored() && options.earlier_reference.is_none())
    {
        let remark =
            message!("the axes of {} make a mirror image of the ground; --to-crs chooses another system", system);
        files[0].warn(Cause::Reference, remark);
    }
    warn_of_scale_factor(&mut files[0], &target);
    // An EPSG code implies a unit, so it is only true of points in that unit.
    let is_in_own_unit =
        |system: &&System| system.unit.zip(target.horizontal_unit).is_none_or(|(own, used)| units_are_alike(own, used));
    let is_converted = frames[0].system != target.system
        || frames[0].horizontal_unit != target.horizontal_unit
        || frames[0].effective_vertical_unit() != target.horizontal_unit;
    let code = target.system.as_ref().filter(is_in_own_unit).and_then(|system| system.code);
    Ok(Georeferencing {
        unit: target.horizontal_unit.and_then(Unit::of_length),
        crs: code.map(|code| compound_code(&mut files[0], &target, options).unwrap_or(code)),
        northing_first,
        declared: first,
        source_frame: is_converted.then(|| frames[0].clone()),
        system: target.system,
        site,
    })
}

/// The longitude and latitude of the files that must be projected, if any must. A median is not moved by stray rows.
fn median_site(files: &[PointTable], frames: &[CoordinateFrame], target: &CoordinateFrame) -> Option<Xy> {
    let projected = frames.iter().find(|frame| frame.system != target.system)?;
    let median = |axis: fn(&Point) -> f64| {
        let alike = files.iter().zip(frames).filter(|(_, frame)| *frame == projected);
        let mut values: Vec<f64> = alike.flat_map(|(file, _)| &file.points).map(axis).collect();
        let middle = values.len().checked_sub(1)? / 2;
        Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
    };
    let z = if projected.has_kind(SystemKind::Geocentric) { median(|point| point.z)? } else { 0.0 };
    Some(projected.to_geographic([Point::new(median(|point| point.x)?, median(|point| point.y)?, z)])?[0])
}

/// The compound code that was declared or asked for, if it is true of the run's heights as well as of its plan.
fn compound_code(first: &mut PointTable, target: &CoordinateFrame, options: &ReadOptions) -> Option<Crs> {
    let named = DeclaredCrs::from_epsg(options.to_crs.or(options.crs).or(first.declared.compound)?.0);
    let code = named.compound?;
    let heights = named.vertical_code?;
    if let Some(own) = first.declared.vertical_code.filter(|&own| own != heights) {
        let remark = format!("its heights are on {}, and are not shifted to {}", Crs(own), Crs(heights));
        first.warn(Cause::Reference, remark);
        return None;
    }
    let is_in_unit =
        named.vertical_unit.zip(target.horizontal_unit).is_some_and(|(own, used)| units_are_alike(own, used));
    (named.system == target.system && is_in_unit && !named.is_depth).then_some(code)
}

/// A file that names no system or unit is taken to be like the first that does.
fn inherit_undeclared(files: &mut [PointTable], frames: &mut [CoordinateFrame]) -> Result<()> {
    let has_length_unit =
        |frame: &CoordinateFrame| frame.horizontal_unit.is_some() && !frame.has_kind(SystemKind::Geographic);
    let with_system = frames.iter().position(|frame| frame.system.is_some() && !frame.has_kind(SystemKind::Geographic));
    let model = with_system.or_else(|| frames.iter().position(has_length_unit)).map(|n| (n, frames[n].clone()));
    let in_degrees = frames.iter().position(|frame| frame.has_kind(SystemKind::Geographic));
    for n in 0..files.len() {
        if frames[n].system.is_some() {
            continue;
        }
        if let Some(other) = in_degrees.filter(|_| with_system.is_none()) {
            let name = &files[other].summary.name;
            let problem = message!("it is not in degrees, but {} is; say what it is in with --crs EPSG:CODE", name);
            return Err(files[n].error(problem).because(Cause::Reference));
        }
        let Some((other, model)) = &model else { continue };
        if frames[n].horizontal_unit.is_none() {
            frames[n].horizontal_unit = model.horizontal_unit;
            frames[n].vertical_unit = model.vertical_unit;
            if let Some((heights, _)) =
                model.vertical_unit.zip(model.horizontal_unit).filter(|&(z, plan)| !units_are_alike(z, plan))
            {
                let unit = Unit::describe(heights);
                let name = &files[*other].summary.name;
                let remark =
                    format!("it names no unit, so its heights are taken to be in {unit}, like those of {name}");
                files[n].warn(Cause::Reference, remark);
            }
        }
        frames[n].system = model.system.clone();
    }
    Ok(())
}

/// The frame of an earlier input, which these files follow. Those that name no system or unit are taken to be like it.
fn follow_earlier(
    files: &mut [PointTable],
    frames: &mut [CoordinateFrame],
    earlier: &Georeferencing,
) -> Result<CoordinateFrame> {
    let mut target = earlier.frame();
    // The frame that the earlier input was read in, unless that was in degrees.
    let model = earlier
        .source_frame
        .as_ref()
        .filter(|source| !source.has_kind(SystemKind::Geographic))
        .unwrap_or(&target)
        .clone();
    for (file, frame) in files.iter_mut().zip(frames) {
        if target.system.is_none() && frame.has_kind(SystemKind::Geographic) {
            let problem = message!(
                "it is in degrees, but the other surface's reference system is not known; name that with --crs"
            );
            return Err(file.error(problem).because(Cause::Reference));
        }
        if let Some(unit) =
            frame.horizontal_unit.filter(|&unit| target.horizontal_unit.is_none() && !units_are_alike(unit, 1.0))
        {
            let unit = Unit::describe(unit);
            let remark = message!("it is in {}, and the other surface is taken to be too; see --units", unit);
            file.warn(Cause::Reference, remark);
        }
        if frame.system.is_none() {
            frame.system = model.system.clone();
            if frame.horizontal_unit.is_none() {
                frame.horizontal_unit = model.horizontal_unit;
                frame.vertical_unit = model.vertical_unit;
            }
        }
        target.horizontal_unit = target.horizontal_unit.or(frame.horizontal_unit);
        target.system = target.system.or_else(|| frame.system.clone());
    }
    let height_systems = files[0].declared.vertical_code.zip(earlier.declared.vertical_code);
    if let Some((own, theirs)) = height_systems.filter(|(own, theirs)| own != theirs) {
        let remark =
            format!("its heights are on {} and the other surface's on {}, and are not shifted", Crs(own), Crs(theirs));
        files[0].warn(Cause::Reference, remark);
    }
    Ok(target)
}

/// The frame of the run. Its unit is one that outputs can name.
fn target_frame(
    files: &mut [PointTable],
    frames: &[CoordinateFrame],
    options: &ReadOptions,
) -> Result<CoordinateFrame> {
    let first = &frames[0];
    let is_planar = !first.has_kind(SystemKind::Geographic) && !first.has_kind(SystemKind::Geocentric);
    let given_projection = options.crs.map(System::from_crs).filter(|system| system.kind == SystemKind::Projected);
    let mut target = match (options.to_crs, &first.system) {
        (Some(_), None) => {
            let problem =
                message!("it declares no reference system, so --to-crs has nothing to start from; add --crs EPSG:CODE");
            return Err(files[0].error(problem).because(Cause::Reference));
        }
        (Some(crs), _) => CoordinateFrame::in_system(System::from_crs(crs)),
        (None, Some(system)) if !is_planar => match given_projection {
            Some(projection) => CoordinateFrame::in_system(projection),
            None => CoordinateFrame::in_system(utm_zone(files, frames, system)?),
        },
        (None, _) => CoordinateFrame { vertical_unit: None, ..first.clone() },
    };
    if let Some(unnamed) = target.horizontal_unit.filter(|&length| Unit::of_length(length).is_none()) {
        let remark = format!("its coordinates are converted to metres, from {}", Unit::describe(unnamed));
        files[0].warn(Cause::Reference, remark);
        target.horizontal_unit = Some(1.0);
    }
    Ok(target)
}

/// Converts every row of a file, and notes for the summary what was done.
fn convert(file: &mut PointTable, from: &CoordinateFrame, to: &CoordinateFrame, site: Option<Xy>) -> Result<()> {
    let conversion = file.conversion_between(from, to, site)?;
    let unit = |length: Option<f64>| Unit::describe(length.unwrap_or(1.0));
    let notes = &mut file.summary.conversions;
    if let Some(system) = from.system.as_ref().filter(|_| conversion.projects()) {
        notes.push(format!("projected from {system}"));
    } else if conversion.horizontal_factor != 1.0 {
        notes.push(format!("x and y converted from {} to {}", unit(from.horizontal_unit), unit(to.horizontal_unit)));
    }
    if conversion.vertical_factor != 1.0 {
        file.summary.height_note = Some(notes.len());
        notes.push(format!(
            "heights converted from {} to {}",
            unit(from.effective_vertical_unit()),
            unit(to.horizontal_unit)
        ));
    }
    file.apply_conversion(&conversion)?;
    file.conversion = Some(conversion);
    Ok(())
}

/// Heights on different datums differ by decimetres or by tens of metres, and only a model of the geoid could say
/// which.
fn warn_of_height_systems(files: &mut [PointTable]) {
    let first_declared = files.iter().find_map(|file| Some((file.declared.vertical_code?, file.summary.name.clone())));
    let Some((first, name)) = first_declared else { return };
    for file in files {
        if let Some(own) = file.declared.vertical_code.filter(|&own| own != first) {
            let remark = format!(
                "its heights are on {} and those of {name} on {}, and are not shifted; expect a step between them",
                Crs(own),
                Crs(first)
            );
            file.warn(Cause::Reference, remark);
        }
    }
}
