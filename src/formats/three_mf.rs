//! 3MF, for slicers: a mesh in XML that names its unit, in a zip archive.

use super::entry::{FormatDescriptor, OutputCoordinates, SurfaceWriter, WriteRequest};
use super::facets::{InputFrame, MeshCounts, MeshEncoder, MeshLayout, Packing};
use super::numbers::TextBuffer;
use super::xml::escaped;
use crate::base::{Cause, Warning, message};
use crate::crs::Unit;
use crate::mesh::{Chunk, OutputTransform};
use std::fs::File;
use std::io::{self, Read, Write};
use std::mem::ManuallyDrop;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "3MF",
    extensions: &["3mf"],
    write_surface: Some(SurfaceWriter::Mesh(|request| Box::new(ThreeMf::new(request)))),
    coordinates: OutputCoordinates::SinglePrecision,
    adapt_placement: |placement| placement.in_unit(nearest_unit(placement.unit).0),
    warnings,
    ..FormatDescriptor::DEFAULT
};

const MODEL_PATH: &str = "3D/3dmodel.model";
/// The parts of the Open Packaging Conventions that lead a reader to the model.
const PACKAGE_PARTS: [(&str, &str); 2] = [
    (
        "[Content_Types].xml",
        r#"<?xml version="1.0" encoding="UTF-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>
"#,
    ),
    (
        "_rels/.rels",
        r#"<?xml version="1.0" encoding="UTF-8"?>
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>
"#,
    ),
];

/// Of deflate's 1 to 9. Higher levels save little on digits, and take several times as long.
const DEFLATE_LEVEL: i64 = 2;

/// The unit that 3MF has for this one, and its name there.
fn nearest_unit(unit: Unit) -> (Unit, &'static str) {
    match unit {
        Unit::Metre | Unit::Kilometre => (Unit::Metre, "meter"),
        Unit::Millimetre => (unit, "millimeter"),
        Unit::Centimetre => (unit, "centimeter"),
        Unit::Inch => (unit, "inch"),
        Unit::Foot | Unit::SurveyFoot => (Unit::Foot, "foot"),
    }
}

fn warnings(request: &WriteRequest) -> Vec<Warning> {
    let asked = request.options.out_units.or(request.unit()).unwrap_or_default();
    let used = request.placement.unit;
    let mut warnings = Vec::new();
    if asked != used {
        let sentence = format!("3MF has no unit {asked}, so the model is converted to {used}; its size is the same");
        warnings.push(Warning::in_file(&request.name, Cause::Reference, sentence));
    }
    if request.base.is_none() {
        let sentence = message!("it is an open surface, which slicers cannot print; add --solid");
        warnings.push(Warning::in_file(&request.name, Cause::Shape, sentence));
    }
    warnings
}

struct ThreeMf {
    title: String,
    is_solid: bool,
    input_frame: InputFrame,
}

impl ThreeMf {
    fn new(request: &WriteRequest) -> Self {
        Self { title: request.title.clone(), is_solid: request.base.is_some(), input_frame: request.input_frame() }
    }
}

impl MeshEncoder for ThreeMf {
    fn arrangement(&self) -> MeshLayout {
        MeshLayout::Sections
    }

    fn head(&self, placement: &OutputTransform, _: MeshCounts) -> Vec<u8> {
        let list = |values: &[f64]| values.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let metadata = [
            ("origin", Some(list(&placement.origin.to_array()))),
            ("scale", Some(list(&placement.scale))),
            ("units", Some(self.input_frame.unit.to_string())),
            ("crs", self.input_frame.crs.map(|crs| crs.to_string())),
        ];
        let element = |(name, value): (&str, Option<String>)| {
            Some(format!("<metadata name=\"scatterloft:{name}\" preserve=\"1\">{}</metadata>\n", value?))
        };
        let metadata: String = metadata.into_iter().filter_map(element).collect();
        // An object of the type "model" must be closed.
        let kind = if self.is_solid { "model" } else { "surface" };
        let title = escaped(&self.title);
        let (_, unit) = nearest_unit(placement.unit);
        let head = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<model unit="{unit}" xml:lang="en-US" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" xmlns:scatterloft="urn:scatterloft:placement">
<metadata name="Title">{title}</metadata>
<metadata name="Application">scatterloft</metadata>
{metadata}<resources>
<object id="1" type="{kind}" name="{title}">
<mesh>
<vertices>
"#
        );
        head.into()
    }

    /// With all their digits, so that no two fall together in a reader that joins vertices by their coordinates.
    fn vertices(&self, chunk: &Chunk, placement: &OutputTransform, out: &mut Vec<u8>) {
        for point in chunk.new_points().map(|point| placement.transform_point(point)) {
            out.text("<vertex x=\"").float(point.x).text("\" y=\"").float(point.y);
            out.text("\" z=\"").float(point.z).text("\"/>\n");
        }
    }

    fn middle(&self) -> &'static str {
        "</vertices>\n<triangles>\n"
    }

    fn facets(&self, chunk: &Chunk, _: &OutputTransform, out: &mut Vec<u8>) {
        for [a, b, c] in chunk.numbered_facets() {
            out.text("<triangle v1=\"")
                .integer(a)
                .text("\" v2=\"")
                .integer(b)
                .text("\" v3=\"")
                .integer(c)
                .text("\"/>\n");
        }
    }

    fn tail(&self) -> &'static str {
        "</triangles>\n</mesh>\n</object>\n</resources>\n<build>\n<item objectid=\"1\"/>\n</build>\n</model>\n"
    }

    fn packing(&self) -> Option<Packing> {
        Some(pack)
    }
}

fn pack(model: &mut dyn Read, size: u64, out: &mut io::BufWriter<&File>) -> io::Result<()> {
    // The date and the system are fixed, so that the same points give the same bytes.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::DEFLATE)
        .compression_level(Some(DEFLATE_LEVEL))
        .last_modified_time(DateTime::default())
        .system(System::Unix);
    // Dropped after a failure, it would try to finish, and print why it cannot.
    let mut archive = ManuallyDrop::new(ZipWriter::new(out));
    for (name, content) in PACKAGE_PARTS {
        archive.start_file(name, options)?;
        archive.write_all(content.as_bytes())?;
    }
    // Some readers lack zip64, so only a model that needs it has it.
    archive.start_file(MODEL_PATH, options.large_file(size >= u64::from(u32::MAX)))?;
    io::copy(&mut io::BufReader::with_capacity(1 << 18, model), &mut *archive)?;
    ManuallyDrop::into_inner(archive).finish()?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Seek;

    #[test]
    fn only_a_model_of_four_gigabytes_has_zip64() {
        for (size, version) in [(u64::from(u32::MAX) - 1, 20), (u64::from(u32::MAX), 45)] {
            let (mut file, mut bytes) = (tempfile::tempfile().unwrap(), Vec::new());
            pack(&mut &b"<model/>"[..], size, &mut io::BufWriter::new(&file)).unwrap();
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
            let start = zip::ZipArchive::new(file).unwrap().by_name(MODEL_PATH).unwrap().header_start() as usize;
            assert_eq!(bytes[start + 4], version, "the version of zip that a reader needs");
        }
    }
}
