//! 3MF, for slicers: a mesh in XML that names its unit, in a zip archive.

use super::entry::{Coordinates, Entry, Order, SurfaceWriter};
use super::facets::{Arrangement, Counts, MeshFormat, Packing, Whence};
use super::numbers::Text;
use super::xml::escaped;
use crate::base::{Cause, Warning, message};
use crate::crs::Unit;
use crate::mesh::{Chunk, Placement};
use std::fs::File;
use std::io::{self, Read, Write};
use std::mem::ManuallyDrop;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

pub(super) const ENTRY: Entry = Entry {
    name: "3MF",
    extensions: &["3mf"],
    write_surface: Some(SurfaceWriter::Mesh(|order| Box::new(ThreeMf::new(order)))),
    coordinates: Coordinates::Single,
    convention: |placement| placement.in_unit(nearest(placement.unit).0),
    remarks,
    ..Entry::NOTHING
};

const MODEL: &str = "3D/3dmodel.model";
/// The members that lead a reader to the model.
const SIGNPOSTS: [(&str, &str); 2] = [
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
const EFFORT: i64 = 2;

/// The unit that 3MF has for this one, and its name there.
fn nearest(unit: Unit) -> (Unit, &'static str) {
    match unit {
        Unit::Metre | Unit::Kilometre => (Unit::Metre, "meter"),
        Unit::Millimetre => (unit, "millimeter"),
        Unit::Centimetre => (unit, "centimeter"),
        Unit::Inch => (unit, "inch"),
        Unit::Foot | Unit::SurveyFoot => (Unit::Foot, "foot"),
    }
}

fn remarks(order: &Order) -> Vec<Warning> {
    let (asked, used) = (order.options.out_units.or(order.unit()).unwrap_or_default(), order.placement.unit);
    let converted = (asked != used).then(|| {
        let sentence = format!("3MF has no unit {asked}, so the model is converted to {used}; its size is the same");
        Warning::in_file(&order.name, Cause::Reference, sentence)
    });
    let open = order.base.is_none().then(|| {
        Warning::in_file(
            &order.name,
            Cause::Shape,
            message!("it is an open surface, which slicers cannot print; add --solid"),
        )
    });
    converted.into_iter().chain(open).collect()
}

struct ThreeMf {
    title: String,
    is_solid: bool,
    whence: Whence,
}

impl ThreeMf {
    fn new(order: &Order) -> Self {
        Self { title: order.title.clone(), is_solid: order.base.is_some(), whence: order.whence() }
    }
}

impl MeshFormat for ThreeMf {
    fn arrangement(&self) -> Arrangement {
        Arrangement::Sections
    }

    fn head(&self, placement: &Placement, _: Counts) -> Vec<u8> {
        let list = |values: &[f64]| values.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let facts = [
            ("origin", Some(list(&placement.origin.array()))),
            ("scale", Some(list(&placement.scale))),
            ("units", Some(self.whence.unit.to_string())),
            ("crs", self.whence.crs.map(|crs| crs.to_string())),
        ];
        let fact = |(name, value): (&str, Option<String>)| {
            Some(format!("<metadata name=\"scatterloft:{name}\" preserve=\"1\">{}</metadata>\n", value?))
        };
        let facts: String = facts.into_iter().filter_map(fact).collect();
        // An object of the type "model" must be closed.
        let kind = if self.is_solid { "model" } else { "surface" };
        let (title, unit) = (escaped(&self.title), nearest(placement.unit).1);
        let head = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<model unit="{unit}" xml:lang="en-US" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" xmlns:scatterloft="urn:scatterloft:placement">
<metadata name="Title">{title}</metadata>
<metadata name="Application">scatterloft</metadata>
{facts}<resources>
<object id="1" type="{kind}" name="{title}">
<mesh>
<vertices>
"#
        );
        head.into()
    }

    /// With all their digits, so that no two fall together in a reader that joins vertices by their coordinates.
    fn vertices(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        for point in chunk.fresh_points().map(|point| placement.place(point)) {
            out.text("<vertex x=\"").float(point.x).text("\" y=\"").float(point.y);
            out.text("\" z=\"").float(point.z).text("\"/>\n");
        }
    }

    fn middle(&self) -> &'static str {
        "</vertices>\n<triangles>\n"
    }

    fn facets(&self, chunk: &Chunk, _: &Placement, out: &mut Vec<u8>) {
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
        .compression_level(Some(EFFORT))
        .last_modified_time(DateTime::default())
        .system(System::Unix);
    // Dropped after a failure, it would try to finish, and print why it cannot.
    let mut archive = ManuallyDrop::new(ZipWriter::new(out));
    for (name, content) in SIGNPOSTS {
        archive.start_file(name, options)?;
        archive.write_all(content.as_bytes())?;
    }
    // Some readers lack zip64, so only a model that needs it has it.
    archive.start_file(MODEL, options.large_file(size >= u64::from(u32::MAX)))?;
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
            let start = zip::ZipArchive::new(file).unwrap().by_name(MODEL).unwrap().header_start() as usize;
            assert_eq!(bytes[start + 4], version, "the version of zip that a reader needs");
        }
    }
}
