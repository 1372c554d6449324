//! E57 laser scans (ASTM E2807). Each scan is a layer, moved by its pose into the file's own frame.
//!
//! The e57 crate unpacks the records and checks their checksums. Its raw records are used, since its finished points
//! fail on faults in colours and intensities, which do not matter here.

use super::Input;
use super::entry::{Entry, Request, Wanted};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result, Stage, message};
use crate::crs::{Crs, Declared, SystemKind, are_alike};
use crate::data::{Layer, Rows};
use crate::geometry::Point;
use e57::{E57Reader, PointCloud, RecordDataType, RecordName, RecordValue};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use quick_xml::events::Event;
use std::fs::File;
use std::io::{BufReader, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) const ENTRY: Entry = Entry {
    name: "E57",
    extensions: &["e57"],
    recognise: |head| head.starts_with(b"ASTM-E57"),
    read_points: Some(read),
    ..Entry::NOTHING
};

/// The crate parses XML by recursion. Real files are six deep.
const DEEPEST_XML: usize = 64;
/// Of one record. The standard has twenty, and the crate keeps a queue for each.
const MOST_FIELDS: usize = 64;
/// In records, between looks at the progress and the count of points.
const BATCH: u64 = 1 << 16;

type Reader = E57Reader<BufReader<File>>;

fn damaged(name: &str, how: impl std::fmt::Display) -> Failure {
    let how: String = how.to_string().replace(char::is_control, " ").chars().take(200).collect();
    Failure::in_file(name, format!("it is an E57 file that is cut short or damaged ({how}); fetch or export it again"))
}

fn read(input: Input, request: &Request) -> Result<Vec<Layer>> {
    if request.wanted == Wanted::Curve {
        return Err(input.error("it is a scan, and a curve needs a table of x and z").because(Cause::WrongFormat));
    }
    let (name, file) = (input.name().to_owned(), input.into_file()?);
    let layers = || read_scans(&name, open(file).map_err(|how| damaged(&name, how))?, request);
    catch_unwind(AssertUnwindSafe(layers)).unwrap_or_else(|_| Err(damaged(&name, "a bad record")))
}

/// Opens it, if it can hold what its header and its XML say.
fn open(mut file: File) -> std::result::Result<Reader, Box<dyn std::error::Error>> {
    let size = file.metadata()?.len();
    if depth_of(&E57Reader::raw_xml(BufReader::new(&file))?)? > DEEPEST_XML {
        return Err("its XML is nested too deeply".into());
    }
    file.rewind()?;
    let reader = E57Reader::new(BufReader::new(file))?;
    let mut bits = 0_u64;
    for scan in reader.pointclouds().iter().filter(|scan| scan.records > 0) {
        let each: u64 = scan.prototype.iter().map(|field| bits_of(&field.data_type)).sum();
        if each == 0 || scan.prototype.len() > MOST_FIELDS {
            return Err(format!("a scan's records are empty, or have more than {MOST_FIELDS} fields").into());
        }
        bits = bits.saturating_add(each.saturating_mul(scan.records));
    }
    if size < reader.header().phys_length.max(bits / 8) {
        return Err("it is shorter than it declares".into());
    }
    Ok(reader)
}

fn depth_of(xml: &[u8]) -> quick_xml::Result<usize> {
    let (mut reader, mut depth, mut deepest) = (quick_xml::Reader::from_reader(xml), 0_usize, 0);
    loop {
        match reader.read_event()? {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof => return Ok(deepest),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
}

fn bits_of(kind: &RecordDataType) -> u64 {
    match *kind {
        RecordDataType::Single { .. } => 32,
        RecordDataType::Double { .. } => 64,
        RecordDataType::ScaledInteger { min, max, .. } | RecordDataType::Integer { min, max } => {
            u64::from(u64::BITS - max.abs_diff(min).leading_zeros())
        }
    }
}

fn read_scans(file: &str, mut reader: Reader, request: &Request) -> Result<Vec<Layer>> {
    let (scans, declared) = (reader.pointclouds(), declared(reader.coordinate_metadata().unwrap_or_default().trim()));
    let total = scans.iter().map(|scan| scan.records).sum();
    let (mut layers, mut before, mut invalid) = (Vec::new(), 0, 0);
    for (n, scan) in scans.iter().enumerate() {
        let name = scan.name.clone().filter(|name| !name.trim().is_empty()).unwrap_or_else(|| format!("scan{}", n + 1));
        if request.names.allows(&name) {
            let mut layer = Layer { name, ..Layer::in_file(file) };
            invalid += read_scan(&mut reader, scan, Place { before, total }, request, &mut layer.rows)?;
            layers.push(layer);
        } else {
            layers.push(Layer::unread(file, &name));
        }
        before += scan.records;
    }
    for layer in &mut layers {
        layer.rows.declared = declared.clone();
        layer.rows.summary.format = match invalid {
            0 => "E57".into(),
            _ => format!("E57, without {}", counted(invalid, "invalid point")),
        };
    }
    Ok(layers)
}

/// Where a scan is among the records of its file.
#[derive(Clone, Copy)]
struct Place {
    before: u64,
    total: u64,
}

/// Gives the count of invalid points.
fn read_scan(reader: &mut Reader, scan: &PointCloud, place: Place, request: &Request, rows: &mut Rows) -> Result<u64> {
    if scan.records == 0 {
        return Ok(0);
    }
    let (file, fields, mut invalid) = (rows.summary.name.clone(), Fields::of(scan), 0);
    if fields.cartesian.is_none() && fields.spherical.is_none() {
        return Err(damaged(&file, "a scan has no coordinates"));
    }
    let (rotation, shift) = (rotation_of(scan, rows), scan.transform.clone().unwrap_or_default().translation);
    let records = reader.pointcloud_raw(scan).map_err(|error| damaged(&file, error))?;
    for (number, record) in (place.before + 1..).zip(records) {
        match record.and_then(|record| fields.position(&record)).map_err(|error| damaged(&file, error))? {
            Some(own) => {
                let turned = rotation * own;
                let point = Point::new(turned.x + shift.x, turned.y + shift.y, turned.z + shift.z);
                match request.wanted {
                    Wanted::Points => rows.add(number, point, request.options),
                    _ => rows.add_place(number, point),
                }
            }
            None => invalid += 1,
        }
        if number % BATCH == 0 {
            rows.check_count()?;
            request.options.progress.step(Stage::Reading, number, Some(place.total))?;
        }
    }
    Ok(invalid)
}

/// Writers round their quaternions, and one that is not of length 1 would scale the scan.
fn rotation_of(scan: &PointCloud, rows: &mut Rows) -> UnitQuaternion<f64> {
    const ROUNDING: f64 = 0.01;
    let own = scan.transform.clone().unwrap_or_default().rotation;
    let quaternion = Quaternion::new(own.w, own.x, own.y, own.z);
    if !(1.0 - ROUNDING..1.0 + ROUNDING).contains(&quaternion.norm()) {
        rows.warn(Cause::BadContent, "the pose of a scan is no true rotation; check that the scan lies as it should");
    }
    UnitQuaternion::try_new(quaternion, ROUNDING).unwrap_or_else(UnitQuaternion::identity)
}

/// The places in a record of three coordinates, and of the state that says whether they are valid.
#[derive(Clone, Copy)]
struct Triple {
    values: [usize; 3],
    state: Option<usize>,
}

/// How a scan's records give positions.
struct Fields<'a> {
    scan: &'a PointCloud,
    cartesian: Option<Triple>,
    spherical: Option<Triple>,
    /// It has a record for each direction, whether anything was hit or not.
    is_gridded: bool,
}

impl<'a> Fields<'a> {
    fn of(scan: &'a PointCloud) -> Self {
        use RecordName::*;
        let find = |name| scan.prototype.iter().position(|field| field.name == name);
        let triple = |a, b, c, state| Some(Triple { values: [find(a)?, find(b)?, find(c)?], state: find(state) });
        Self {
            scan,
            cartesian: triple(CartesianX, CartesianY, CartesianZ, CartesianInvalidState),
            spherical: triple(SphericalRange, SphericalAzimuth, SphericalElevation, SphericalInvalidState),
            is_gridded: scan.has_row_column(),
        }
    }

    fn valid(&self, triple: Option<Triple>, record: &[RecordValue]) -> e57::Result<Option<[f64; 3]>> {
        let Some(Triple { values: [a, b, c], state }) = triple else { return Ok(None) };
        let value = |n: usize| record[n].to_f64(&self.scan.prototype[n].data_type);
        Ok((state.map_or(Ok(0.0), value)? == 0.0).then_some([value(a)?, value(b)?, value(c)?]))
    }

    /// In the scanner's frame. Not all writers mark a beam without an echo: some give it a length of 0.
    fn position(&self, record: &[RecordValue]) -> e57::Result<Option<Vector3<f64>>> {
        if let Some(position) = self.valid(self.cartesian, record)? {
            return Ok((!self.is_gridded || position != [0.0; 3]).then(|| position.into()));
        }
        let beam = self.valid(self.spherical, record)?.filter(|&[range, ..]| range != 0.0);
        Ok(beam.map(|[range, azimuth, elevation]| {
            let level = range * elevation.cos();
            Vector3::new(level * azimuth.cos(), level * azimuth.sin(), range * elevation.sin())
        }))
    }
}

/// What `coordinateMetadata` says: well-known text by the standard, but often an EPSG code. Lengths are in metres.
fn declared(metadata: &str) -> Declared {
    let codes: Result<Vec<Crs>, _> = metadata.split('+').map(str::parse).collect();
    let mut declared = match codes.as_deref() {
        Ok([plan, heights @ ..]) if heights.len() < 2 => {
            let mut declared = Declared::epsg(plan.epsg());
            heights.iter().for_each(|code| declared.set_height_system(code.epsg()));
            declared
        }
        _ => Declared::from_wkt(metadata),
    };
    if let Some(system) = declared.system.take_if(|system| system.kind == SystemKind::Geographic) {
        declared
            .doubts
            .push(message!("its system {} is not used, since E57 is in metres; --crs says otherwise", system));
    }
    let units = [declared.plan, declared.heights, declared.system.as_ref().and_then(|system| system.unit)];
    if units.into_iter().flatten().any(|unit| !are_alike(unit, 1.0)) {
        declared
            .doubts
            .push(message!("its system is not in metres, but E57 is, so metres are used; --units says otherwise"));
    }
    Declared { plan: Some(1.0), heights: Some(1.0), ..declared }
}
