//! E57 laser scans (ASTM E2807). Each scan is a layer, moved by its pose into the file's own coordinate frame.
//!
//! The e57 crate unpacks the records and checks their checksums. Its raw records are used, since its finished points
//! fail on faults in colours and intensities, which do not matter here.

mod rotation;

use super::Input;
use super::entry::{FormatDescriptor, ReadRequest, RowContent};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result, Stage, message};
use crate::crs::{Crs, DeclaredCrs, SystemKind, units_are_alike};
use crate::data::{Layer, PointTable};
use crate::geometry::Point;
use e57::{E57Reader, PointCloud, RecordDataType, RecordName, RecordValue};
use quick_xml::events::Event;
use rotation::Quaternion;
use std::fs::File;
use std::io::{BufReader, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "E57",
    extensions: &["e57"],
    recognise: |head| head.starts_with(b"ASTM-E57"),
    read_points: Some(read),
    ..FormatDescriptor::DEFAULT
};

/// The crate parses XML by recursion. Real files are six deep.
const MAX_XML_DEPTH: usize = 64;
/// The most fields in one record. The standard has twenty, and the crate keeps a queue for each.
const MAX_FIELDS: usize = 64;
/// The progress is reported, and the count of points checked, once in this many records.
const PROGRESS_INTERVAL: u64 = 1 << 16;

type Reader = E57Reader<BufReader<File>>;

fn damaged(name: &str, cause: impl std::fmt::Display) -> Failure {
    let cause: String = cause.to_string().replace(char::is_control, " ").chars().take(200).collect();
    Failure::in_file(
        name,
        format!("it is an E57 file that is cut short or damaged ({cause}); fetch or export it again"),
    )
}

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    if request.wanted == RowContent::Curve {
        return Err(input.error("it is a scan, and a curve needs a table of x and z").because(Cause::WrongFormat));
    }
    let name = input.name().to_owned();
    let file = input.into_file()?;
    // The crate can panic on a damaged file.
    let layers = || read_scans(&name, open(file).map_err(|cause| damaged(&name, cause))?, request);
    catch_unwind(AssertUnwindSafe(layers)).unwrap_or_else(|_| Err(damaged(&name, "a bad record")))
}

/// Opens the file, if it can hold what its header and its XML say.
fn open(mut file: File) -> std::result::Result<Reader, Box<dyn std::error::Error>> {
    let size = file.metadata()?.len();
    if xml_depth(&E57Reader::raw_xml(BufReader::new(&file))?)? > MAX_XML_DEPTH {
        return Err("its XML is nested too deeply".into());
    }
    file.rewind()?;
    let reader = E57Reader::new(BufReader::new(file))?;
    let mut bits = 0_u64;
    for scan in reader.pointclouds().iter().filter(|scan| scan.records > 0) {
        let record_bits: u64 = scan.prototype.iter().map(|field| bits_of(&field.data_type)).sum();
        if record_bits == 0 || scan.prototype.len() > MAX_FIELDS {
            return Err(format!("a scan's records are empty, or have more than {MAX_FIELDS} fields").into());
        }
        bits = bits.saturating_add(record_bits.saturating_mul(scan.records));
    }
    if size < reader.header().phys_length.max(bits / 8) {
        return Err("it is shorter than it declares".into());
    }
    Ok(reader)
}

fn xml_depth(xml: &[u8]) -> quick_xml::Result<usize> {
    let mut reader = quick_xml::Reader::from_reader(xml);
    let (mut depth, mut max_depth) = (0_usize, 0);
    loop {
        match reader.read_event()? {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof => return Ok(max_depth),
            _ => {}
        }
        max_depth = max_depth.max(depth);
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

fn read_scans(file: &str, mut reader: Reader, request: &ReadRequest) -> Result<Vec<Layer>> {
    let scans = reader.pointclouds();
    let declared = declared(reader.coordinate_metadata().unwrap_or_default().trim());
    let total = scans.iter().map(|scan| scan.records).sum();
    let mut layers = Vec::new();
    let mut before = 0;
    let mut invalid = 0;
    for (n, scan) in scans.iter().enumerate() {
        let name = scan.name.clone().filter(|name| !name.trim().is_empty()).unwrap_or_else(|| format!("scan{}", n + 1));
        if request.names.allows(&name) {
            let mut layer = Layer { name, ..Layer::in_file(file) };
            invalid += read_scan(&mut reader, scan, ScanOffset { before, total }, request, &mut layer.table)?;
            layers.push(layer);
        } else {
            layers.push(Layer::unread(file, &name));
        }
        before += scan.records;
    }
    for layer in &mut layers {
        layer.table.declared = declared.clone();
        layer.table.summary.format = match invalid {
            0 => "E57".into(),
            _ => format!("E57, without {}", counted(invalid, "invalid point")),
        };
    }
    Ok(layers)
}

/// Where a scan is among the records of its file.
#[derive(Clone, Copy)]
struct ScanOffset {
    /// The records of the scans before it.
    before: u64,
    /// The records of all scans.
    total: u64,
}

/// Adds a scan's valid points to `rows`, and returns the count of invalid ones.
fn read_scan(
    reader: &mut Reader,
    scan: &PointCloud,
    offset: ScanOffset,
    request: &ReadRequest,
    rows: &mut PointTable,
) -> Result<u64> {
    if scan.records == 0 {
        return Ok(0);
    }
    let file = rows.summary.name.clone();
    let fields = RecordLayout::of(scan);
    if fields.cartesian.is_none() && fields.spherical.is_none() {
        return Err(damaged(&file, "a scan has no coordinates"));
    }
    let pose = Pose::of(scan, rows);
    let mut invalid = 0;
    let records = reader.pointcloud_raw(scan).map_err(|error| damaged(&file, error))?;
    for (number, record) in (offset.before + 1..).zip(records) {
        match record.and_then(|record| fields.position(&record)).map_err(|error| damaged(&file, error))? {
            Some(local) => {
                let point = pose.rotation.rotate(local) + pose.translation;
                match request.wanted {
                    RowContent::Points => rows.add(number, point, request.options),
                    _ => rows.add_ignoring_nodata(number, point),
                }
            }
            None => invalid += 1,
        }
        if number % PROGRESS_INTERVAL == 0 {
            rows.require_within_max_points()?;
            request.options.progress.step(Stage::Reading, number, Some(offset.total))?;
        }
    }
    Ok(invalid)
}

/// What takes a scan from the scanner's coordinates to the file's: a rotation, and then a translation.
struct Pose {
    rotation: Quaternion,
    translation: Point,
}

impl Pose {
    /// Warns if the scan's quaternion is not of unit length.
    fn of(scan: &PointCloud, rows: &mut PointTable) -> Self {
        let e57::Transform { rotation, translation } = scan.transform.clone().unwrap_or_default();
        let rotation = Quaternion { scalar: rotation.w, vector: Point::new(rotation.x, rotation.y, rotation.z) };
        if !rotation.is_nearly_unit() {
            rows.warn(
                Cause::BadContent,
                "the pose of a scan is no true rotation; check that the scan lies as it should",
            );
        }
        Self { rotation: rotation.normalised(), translation: Point::new(translation.x, translation.y, translation.z) }
    }
}

/// The indices in a record of three coordinates, and of the state that says whether they are valid.
#[derive(Clone, Copy)]
struct CoordinateFields {
    values: [usize; 3],
    state: Option<usize>,
}

/// How a scan's records give positions.
struct RecordLayout<'a> {
    scan: &'a PointCloud,
    cartesian: Option<CoordinateFields>,
    spherical: Option<CoordinateFields>,
    /// It has a record for each direction, whether anything was hit or not.
    is_gridded: bool,
}

impl<'a> RecordLayout<'a> {
    fn of(scan: &'a PointCloud) -> Self {
        use RecordName::*;
        let find = |name| scan.prototype.iter().position(|field| field.name == name);
        let indices =
            |a, b, c, state| Some(CoordinateFields { values: [find(a)?, find(b)?, find(c)?], state: find(state) });
        Self {
            scan,
            cartesian: indices(CartesianX, CartesianY, CartesianZ, CartesianInvalidState),
            spherical: indices(SphericalRange, SphericalAzimuth, SphericalElevation, SphericalInvalidState),
            is_gridded: scan.has_row_column(),
        }
    }

    /// The three coordinates, if the scan has them and the record marks them as valid.
    fn valid(&self, indices: Option<CoordinateFields>, record: &[RecordValue]) -> e57::Result<Option<[f64; 3]>> {
        let Some(CoordinateFields { values: [a, b, c], state }) = indices else { return Ok(None) };
        let value = |n: usize| record[n].to_f64(&self.scan.prototype[n].data_type);
        Ok((state.map_or(Ok(0.0), value)? == 0.0).then_some([value(a)?, value(b)?, value(c)?]))
    }

    /// In the scanner's frame. Not all writers mark a beam without an echo: some give it a length of 0.
    fn position(&self, record: &[RecordValue]) -> e57::Result<Option<Point>> {
        if let Some(position) = self.valid(self.cartesian, record)? {
            return Ok((!self.is_gridded || position != [0.0; 3]).then(|| position.into()));
        }
        let beam = self.valid(self.spherical, record)?.filter(|&[range, ..]| range != 0.0);
        Ok(beam.map(|[range, azimuth, elevation]| {
            let horizontal = range * elevation.cos();
            Point::new(horizontal * azimuth.cos(), horizontal * azimuth.sin(), range * elevation.sin())
        }))
    }
}

/// What `coordinateMetadata` says: well-known text by the standard, but often an EPSG code. Lengths are in metres.
fn declared(metadata: &str) -> DeclaredCrs {
    let codes: Result<Vec<Crs>, _> = metadata.split('+').map(str::parse).collect();
    let mut declared = match codes.as_deref() {
        Ok([plan, heights @ ..]) if heights.len() < 2 => {
            let mut declared = DeclaredCrs::from_epsg(plan.epsg());
            if let [heights] = heights {
                declared.set_vertical_system(heights.epsg());
            }
            declared
        }
        _ => DeclaredCrs::from_wkt(metadata),
    };
    if let Some(system) = declared.system.take_if(|system| system.kind == SystemKind::Geographic) {
        declared
            .warnings
            .push(message!("its system {} is not used, since E57 is in metres; --crs says otherwise", system));
    }
    let units =
        [declared.horizontal_unit, declared.vertical_unit, declared.system.as_ref().and_then(|system| system.unit)];
    if units.into_iter().flatten().any(|unit| !units_are_alike(unit, 1.0)) {
        declared
            .warnings
            .push(message!("its system is not in metres, but E57 is, so metres are used; --units says otherwise"));
    }
    DeclaredCrs { horizontal_unit: Some(1.0), vertical_unit: Some(1.0), ..declared }
}
