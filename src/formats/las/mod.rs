//! LAS and LAZ.
//!
//! The `las` crate allocates on the word of several lengths in the file, so those are checked against its size first.

mod crs;

use super::Input;
use super::entry::Entry;
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result, Stage, message};
use crate::data::{Classes, Column, ReadOptions, Role, Rows};
use crate::geometry::Point;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) const ENTRY: Entry = Entry {
    name: "LAS/LAZ",
    extensions: &["las", "laz"],
    recognise: |head| head.starts_with(b"LASF"),
    has_columns: true,
    read_points: Some(|input, request| Ok(vec![read(input, request.options)?.into()])),
    ..Entry::NOTHING
};

const GROUND: u8 = 2;
/// Low noise, and high noise.
const NOISE: [u8; 2] = [7, 18];
const BYTES_AT_A_TIME: u64 = 1 << 21;

fn read(input: Input, options: &ReadOptions) -> Result<Rows> {
    let mut rows = Rows { binary: true, is_labelled: true, ..Rows::named(input.name()) };
    let mut file = match &options.drain {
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
    let late = check_lengths(&mut file).and_then(|()| crs::late_records(&mut file)).map_err(|cause| damaged(&cause))?;
    file.rewind().map_err(|cause| damaged(&cause))?;
    // The decompressor indexes its tables with what it decodes, and so panics on some damaged files.
    let read = catch_unwind(AssertUnwindSafe(|| read_points(file, late, options, &mut rows)));
    let present = read.map_err(|_| damaged(&"its compressed data make no sense"))?;
    let present =
        present.map_err(|cause| cause.downcast::<Failure>().map_or_else(|cause| damaged(&cause), |own| *own))?;
    rows.classes = Some(present);
    rows.apply(&roles);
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

fn number<const N: usize>(file: &mut File, at: u64) -> io::Result<u64> {
    let mut bytes = [0; 8];
    file.seek(SeekFrom::Start(at))?;
    file.read_exact(&mut bytes[..N])?;
    Ok(u64::from_le_bytes(bytes))
}

fn check_lengths(file: &mut File) -> std::result::Result<(), AnyError> {
    let size = file.metadata()?.len();
    let header = las::raw::Header::read_from(BufReader::new(&mut *file))?;
    let (start, record) = (u64::from(header.offset_to_point_data), u64::from(header.point_data_record_length).max(1));
    let count =
        header.large_file.map_or(0, |large| large.number_of_point_records).max(header.number_of_point_records.into());
    if count > 1 << 40 {
        return Err(format!("its header promises {count} points").into());
    }
    if start > size || 54 * u64::from(header.number_of_variable_length_records) > start {
        return Err("its header points beyond its end".into());
    }
    let mut end = size;
    if let Some(records) = header.evlr {
        end = records.start_of_first_evlr;
        if end > size || number::<8>(file, end + 20)? > size - end {
            return Err("its last records reach beyond its end".into());
        }
    }
    if header.point_data_record_format < 64 {
        let end = header.start_of_waveform_data_packet_record.filter(|&at| at > start).map_or(end, |at| at.min(end));
        let room = end.saturating_sub(start) / record;
        // Some writers pad the file to a whole block.
        if count > room || (room - count) * record > 4096 {
            return Err(format!("its header promises {}, but it holds {room}", counted(count, "point")).into());
        }
    } else {
        let table = match number::<8>(file, start)? {
            u64::MAX => number::<8>(file, size.saturating_sub(8))?,
            table => table,
        };
        if table > size - 8 || table > start && number::<4>(file, table + 4)? > size / 16 {
            return Err("its table of chunks is beyond its end".into());
        }
    }
    Ok(())
}

/// Returns the classes that occur.
fn read_points(
    file: File,
    late: Vec<crs::Record>,
    options: &ReadOptions,
    rows: &mut Rows,
) -> std::result::Result<Vec<u8>, AnyError> {
    let mut reader = las::Reader::new(BufReader::with_capacity(1 << 16, file))?;
    let header = reader.header().clone();
    let (format, total) = (*header.point_format(), header.number_of_points());
    let (record, withheld_bit) = (u64::from(format.len()), if format.is_extended { 0x04 } else { 0x80 });
    let (mut seen, mut number, mut withheld) = ([false; 256], 0, 0);
    let bounds = header.bounds();
    let (margin, mut strays) = (1.0 + 0.1 * (bounds.max.x - bounds.min.x + bounds.max.y - bounds.min.y), 0u64);
    while number < total {
        let chunk = reader.read_points(BYTES_AT_A_TIME / record)?;
        if chunk.is_empty() {
            return Err(format!("its header promises {}, but it holds {number}", counted(total, "point")).into());
        }
        let points = chunk.x().zip(chunk.y()).zip(chunk.z()).map(|((x, y), z)| Point::new(x, y, z));
        for ((point, class), bytes) in
            points.zip(chunk.classification()).zip(chunk.raw_bytes().chunks(chunk.record_len()))
        {
            number += 1;
            if bytes[15] & withheld_bit != 0 {
                withheld += 1;
                continue;
            }
            let is_first = !std::mem::replace(&mut seen[usize::from(class)], true);
            if is_first && class == GROUND && options.classes == Classes::Ground {
                *rows = Rows { binary: true, is_labelled: true, ..Rows::named(&rows.summary.name) };
            }
            let is_wanted = match &options.classes {
                Classes::Ground => class == GROUND || !seen[usize::from(GROUND)] && !NOISE.contains(&class),
                Classes::All => true,
                Classes::Only(classes) => classes.contains(&class),
            };
            if is_wanted {
                strays += u64::from(
                    (bounds.min.x - point.x)
                        .max(point.x - bounds.max.x)
                        .max(bounds.min.y - point.y)
                        .max(point.y - bounds.max.y)
                        > margin,
                );
                rows.add(number, point, options);
            }
        }
        // The chosen classes may be scarcer in the rest of the file.
        let is_sure = options.classes == Classes::All;
        let expected = rows.count() as f64 / number as f64 * total as f64 / if is_sure { 1.0 } else { 3.0 };
        rows.hand_over(options, expected as u64)?;
        options.progress.step(Stage::Reading, number * record, total.checked_mul(record))?;
    }
    if withheld > 0 {
        rows.warn(
            Cause::LeftOut { count: withheld },
            format!("left out {} that it marks as withheld", counted(withheld, "point")),
        );
    }
    if strays > 0 {
        rows.warn(
            Cause::BadContent,
            format!("it has {} outside the bounds in its header, so it may be damaged", counted(strays, "point")),
        );
    }
    let chosen = match &options.classes {
        Classes::Ground if seen[usize::from(GROUND)] => "the ground class (2)".into(),
        Classes::Ground if NOISE.iter().any(|&class| seen[usize::from(class)]) => "all classes but noise".into(),
        Classes::Only(classes) => format!("classes {classes:?}"),
        _ => "all classes".into(),
    };
    rows.summary.format = format!("{} {}", if format.is_compressed { "LAZ" } else { "LAS" }, header.version());
    rows.summary.columns = format!("x, y, z of {chosen}: {} of {total} points", rows.count());
    rows.summary.left_out = total - rows.count() - rows.missing.count - rows.damaged.count;
    rows.declared = crs::declared(&header, late);
    Ok((0..=255).filter(|&class| seen[usize::from(class)]).collect())
}
