//! LAS and LAZ.

mod crs;
mod lengths;

use super::Input;
use super::entry::FormatDescriptor;
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result, Stage, message};
use crate::data::{Classes, Column, PointTable, ReadOptions, Role, RowFormat};
use crate::geometry::Point;
use lengths::check_lengths;
use std::fs::File;
use std::io::{BufReader, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "LAS/LAZ",
    extensions: &["las", "laz"],
    recognise: |head| head.starts_with(b"LASF"),
    has_columns: true,
    read_points: Some(|input, request| Ok(vec![read(input, request.options)?.into()])),
    ..FormatDescriptor::DEFAULT
};

const GROUND: u8 = 2;
/// Low noise, and high noise.
const NOISE: [u8; 2] = [7, 18];
/// The byte of a point record that has the "withheld" flag, in every point format.
const FLAGS_OFFSET: usize = 15;
const BATCH_BYTES: u64 = 1 << 21;

fn read(input: Input, options: &ReadOptions) -> Result<PointTable> {
    let mut rows = PointTable { is_binary: true, has_labelled_axes: true, ..PointTable::named(input.name()) };
    let mut file = match &options.sink {
        Some(drain) => input.into_file_in(drain.folder())?,
        None => input.into_file()?,
    };
    let name = rows.summary.name.clone();
    let damaged = |cause: &dyn std::fmt::Display| {
        Failure::in_file(&name, format!("this LAS file is cut short or damaged ({cause}); copy or export it again"))
    };
    let roles = roles(options).ok_or_else(|| {
        rows.error(message!("its columns are x, y and z, in that order; --columns can only say lon=1,lat=2 or depth=3"))
    })?;
    let evlrs = check_lengths(&mut file).and_then(|()| crs::read_evlrs(&mut file)).map_err(|cause| damaged(&cause))?;
    file.rewind().map_err(|cause| damaged(&cause))?;
    // The decompressor indexes its tables with what it decodes, and so panics on some damaged files.
    let read = catch_unwind(AssertUnwindSafe(|| read_points(file, evlrs, options, &mut rows)));
    let present = read.map_err(|_| damaged(&"its compressed data make no sense"))?;
    let present =
        present.map_err(|cause| cause.downcast::<Failure>().map_or_else(|cause| damaged(&cause), |own| *own))?;
    rows.classes_present = Some(present);
    rows.apply_roles(&roles);
    Ok(rows)
}

/// What the user says that the three coordinates are. `None` if that is another order than the format's.
fn roles(options: &ReadOptions) -> Option<Vec<Role>> {
    let role = |(role, column): &(Role, Column)| match column {
        Column::Index(index) => (*index == role.axis()).then_some(*role),
        Column::Named(name) => name.eq_ignore_ascii_case(["x", "y", "z"][role.axis()]).then_some(*role),
    };
    options.columns.0.iter().flatten().map(role).collect()
}

type AnyError = Box<dyn std::error::Error>;

/// Adds the points of the chosen classes to `rows`, and returns the classes that occur.
fn read_points(
    file: File,
    evlrs: Vec<crs::Record>,
    options: &ReadOptions,
    rows: &mut PointTable,
) -> std::result::Result<Vec<u8>, AnyError> {
    let mut reader = las::Reader::new(BufReader::with_capacity(1 << 16, file))?;
    let header = reader.header().clone();
    let format = *header.point_format();
    let total = header.number_of_points();
    let record_size = u64::from(format.len());
    let withheld_bit = if format.is_extended { 0x04 } else { 0x80 };
    let bounds = header.bounds();
    let margin = 1.0 + 0.1 * (bounds.max.x - bounds.min.x + bounds.max.y - bounds.min.y);
    let mut seen = [false; 256];
    let mut number = 0;
    let (mut withheld, mut strays) = (0, 0_u64);
    while number < total {
        let chunk = reader.read_points(BATCH_BYTES / record_size)?;
        if chunk.is_empty() {
            return Err(format!("its header promises {}, but it holds {number}", counted(total, "point")).into());
        }
        let points = chunk.x().zip(chunk.y()).zip(chunk.z()).map(|((x, y), z)| Point::new(x, y, z));
        for ((point, class), bytes) in
            points.zip(chunk.classification()).zip(chunk.raw_bytes().chunks(chunk.record_len()))
        {
            number += 1;
            if bytes[FLAGS_OFFSET] & withheld_bit != 0 {
                withheld += 1;
                continue;
            }
            let is_first = !std::mem::replace(&mut seen[usize::from(class)], true);
            // Other classes are kept only in case the file has no ground, so its first ground point discards them.
            if is_first && class == GROUND && options.classes == Classes::Ground {
                *rows =
                    PointTable { is_binary: true, has_labelled_axes: true, ..PointTable::named(&rows.summary.name) };
            }
            let is_wanted = match &options.classes {
                Classes::Ground => class == GROUND || !seen[usize::from(GROUND)] && !NOISE.contains(&class),
                Classes::All => true,
                Classes::Only(classes) => classes.contains(&class),
            };
            if is_wanted {
                strays += u64::from(distance_outside(&bounds, point) > margin);
                let count_before = rows.points.len();
                rows.add(number, point, options);
                rows.classify_added(count_before, class);
            }
        }
        // The chosen classes may be scarcer in the rest of the file.
        let is_sure = options.classes == Classes::All;
        let expected = rows.count() as f64 / number as f64 * total as f64 / if is_sure { 1.0 } else { 3.0 };
        rows.end_batch(options, expected as u64)?;
        options.progress.step(Stage::Reading, number * record_size, total.checked_mul(record_size))?;
    }
    if withheld > 0 {
        let remark = format!("left out {} that it marks as withheld", counted(withheld, "point"));
        rows.warn(Cause::LeftOut { count: withheld }, remark);
    }
    if strays > 0 {
        let remark =
            format!("it has {} outside the bounds in its header, so it may be damaged", counted(strays, "point"));
        rows.warn(Cause::BadContent, remark);
    }
    let chosen = describe_chosen(&options.classes, &seen);
    rows.summary.format = format!("{} {}", if format.is_compressed { "LAZ" } else { "LAS" }, header.version());
    rows.summary.row_format = RowFormat::Las;
    rows.summary.columns = format!("x, y, z of {chosen}: {} of {total} points", rows.count());
    rows.summary.left_out = total - rows.count() - rows.without_height.count - rows.damaged.count;
    rows.declared = crs::declared(&header, evlrs);
    Ok((0..=255).filter(|&class| seen[usize::from(class)]).collect())
}

/// How far a point lies outside the header's bounds along x or y. It is negative within them.
#[inline]
fn distance_outside(bounds: &las::Bounds, point: Point) -> f64 {
    (bounds.min.x - point.x).max(point.x - bounds.max.x).max(bounds.min.y - point.y).max(point.y - bounds.max.y)
}

/// The classes that were read, in words. `seen` says for each class whether the file has it.
fn describe_chosen(classes: &Classes, seen: &[bool; 256]) -> String {
    match classes {
        Classes::Ground if seen[usize::from(GROUND)] => "the ground class (2)".into(),
        Classes::Ground if NOISE.iter().any(|&class| seen[usize::from(class)]) => "all classes but noise".into(),
        Classes::Only(classes) => format!("classes {classes:?}"),
        _ => "all classes".into(),
    }
}
