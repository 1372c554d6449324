//! Writes a LandXML 1.2 TIN surface.

use crate::base::{Message, message};
use crate::crs::{Crs, Unit};
use crate::formats::entry::WriteRequest;
use crate::formats::facets::{MeshCounts, MeshEncoder, MeshLayout, origin_comment};
use crate::formats::numbers::TextBuffer;
use crate::formats::xml::escaped;
use crate::geometry::Point;
use crate::mesh::{Chunk, MeshOptions, OutputTransform, Up};

pub(super) fn writer(request: &WriteRequest) -> Box<dyn MeshEncoder> {
    Box::new(LandXml { name: request.title.clone(), crs: request.surface.metadata.reference.crs })
}

pub(super) fn objection(options: &MeshOptions) -> Option<Message> {
    if options.solid.is_some() {
        return Some(message!("LandXML holds a surface, not a solid; write it in a run without --solid and --base"));
    }
    (options.up != Up::Z).then_some(message!("LandXML always has z up; write it in a run without --up"))
}

struct LandXml {
    name: String,
    crs: Option<Crs>,
}

impl MeshEncoder for LandXml {
    fn arrangement(&self) -> MeshLayout {
        MeshLayout::Sections
    }

    fn head(&self, placement: &OutputTransform, _: MeshCounts) -> Vec<u8> {
        const METRIC: (&str, &str) = (
            "Metric",
            r#"areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="milliBars""#,
        );
        const IMPERIAL: (&str, &str) = (
            "Imperial",
            r#"areaUnit="squareFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" pressureUnit="inHG""#,
        );
        let ((system, others), linear) = match placement.unit {
            Unit::Metre => (METRIC, "meter"),
            Unit::Millimetre => (METRIC, "millimeter"),
            Unit::Centimetre => (METRIC, "centimeter"),
            Unit::Kilometre => (METRIC, "kilometer"),
            Unit::Inch => (IMPERIAL, "inch"),
            Unit::Foot => (IMPERIAL, "foot"),
            Unit::SurveyFoot => (IMPERIAL, "USSurveyFoot"),
        };
        // Moved or scaled, the points are no longer in that system.
        let crs = self.crs.filter(|_| placement.origin.xy() == Point::default().xy() && placement.scale[0] == 1.0);
        let crs = crs.map(|crs| format!("<CoordinateSystem epsgCode=\"{}\"/>\n", crs.epsg())).unwrap_or_default();
        let name = escaped(&self.name);
        let stamp = origin_comment(placement);
        // The schema demands a date. It is fixed, so that the same points give the same bytes.
        let head = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="1970-01-01" time="00:00:00">
<Units><{system} linearUnit="{linear}" {others}/></Units>
{crs}<Application name="scatterloft"/>
<Surfaces>
<Surface name="{name}" desc="{stamp}">
<Definition surfType="TIN">
<Pnts>
"#
        );
        head.into()
    }

    fn vertices(&self, chunk: &Chunk, placement: &OutputTransform, out: &mut Vec<u8>) {
        for &n in &chunk.new_vertices {
            let Point { x, y, z } = placement.transform_point(chunk.points[n as usize]);
            out.text("<P id=\"")
                .integer(chunk.numbers[n as usize] + 1)
                .text("\">")
                .floats([y, x, z], " ")
                .text("</P>\n");
        }
    }

    fn middle(&self) -> &'static str {
        "</Pnts>\n<Faces>\n"
    }

    fn facets(&self, chunk: &Chunk, _: &OutputTransform, out: &mut Vec<u8>) {
        for facet in chunk.numbered_facets() {
            out.text("<F>").integers(facet.map(|number| number + 1), " ").text("</F>\n");
        }
    }

    fn tail(&self) -> &'static str {
        "</Faces>\n</Definition>\n</Surface>\n</Surfaces>\n</LandXML>\n"
    }
}
