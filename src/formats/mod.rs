//! File formats: one file or folder for each, with its reader beside its writer, and one table of them all.
//!
//! A format describes itself in a [`FormatDescriptor`]. Detection, extensions, help and the lists in error messages all
//! follow from the table below, so a new format is one new file and one row here. A reader gives layers just as its
//! file has them, and a writer fills a stream. Neither knows of paths, temporary files or the other files of the run.

mod catalogue;
pub(crate) mod entry;
pub(crate) mod facets;
mod features;
mod fields;
mod input;
mod model;
pub(crate) mod numbers;
mod own_outputs;
mod single_precision;
mod unsupported;

mod dxf;
#[cfg(feature = "formats")]
mod e57;
#[cfg(feature = "formats")]
mod esri;
mod geojson;
#[cfg(feature = "formats")]
mod geopackage;
#[cfg(feature = "formats")]
mod geotiff;
mod glb;
#[cfg(feature = "formats")]
mod gpx;
#[cfg(feature = "formats")]
mod gsi;
mod json;
#[cfg(feature = "formats")]
mod kml;
mod landxml;
mod las;
mod obj;
mod ply;
mod png;
#[cfg(feature = "formats")]
mod raster;
#[cfg(feature = "formats")]
mod shapefile;
mod step;
mod stl;
pub(crate) mod text;
#[cfg(feature = "formats")]
mod three_mf;
#[cfg(feature = "formats")]
mod workbook;
mod xml;

pub use entry::{GridSummary, Subject};
pub(crate) use input::{Input, SidecarOpener, is_json, skip_bom_and_whitespace, without_bom};
pub(crate) use own_outputs::{SAMPLES_HEADER, is_own_output};
pub(crate) use ply::tile;

use entry::FormatDescriptor;

/// Declares [`Format`], with a variant for each row. `Variant if "feature"` leaves a row out without that feature.
macro_rules! table {
    ($($(#[$doc:meta])+ $variant:ident $(if $feature:literal)? => $entry:path,)+) => {
        /// A file format. One that can be written parses from, and displays as, its extension.
        ///
        /// ```
        /// use scatterloft::{Format, Subject};
        ///
        /// assert_eq!("STP".parse::<Format>()?, Format::Step);
        /// assert!(Format::Las.reads(Subject::Points) && !Format::Las.writes(Subject::Surface));
        /// # Ok::<(), scatterloft::Error>(())
        /// ```
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])+ $(#[cfg(feature = $feature)])? $variant,)+
        }

        /// In the order of the variants. Where two formats recognise a file, the earlier one is taken.
        const TABLE: &[(Format, FormatDescriptor)] = &[$($(#[cfg(feature = $feature)])? (Format::$variant, $entry)),+];
    };
}

table! {
    /// A Wavefront mesh.
    Obj => obj::ENTRY,
    /// A mesh in single precision, for 3D printers.
    Stl => stl::ENTRY,
    /// A surface file: the exact surface, which can be read again.
    Json => json::ENTRY,
    /// Points, or a mesh in double precision.
    Ply => ply::ENTRY,
    /// A drawing. A mesh is written as 3DFACEs.
    Dxf => dxf::ENTRY,
    /// Surfaces, points and lines from civil design. A mesh is written as a TIN in LandXML 1.2.
    LandXml => landxml::ENTRY,
    /// The exact surface for CAD, in AP214.
    Step => step::ENTRY,
    /// A map with shading and contours.
    Png => png::ENTRY,
    /// Rows of delimited text.
    Csv => text::ENTRY,
    /// Lidar points, as LAS or LAZ.
    Las => las::ENTRY,
    /// A GIS layer in JSON.
    GeoJson => geojson::ENTRY,
    /// A mesh with normals in binary glTF, for viewers.
    Glb => glb::ENTRY,
    /// Placemarks for Google Earth.
    Kml if "formats" => kml::ENTRY,
    /// Waypoints, tracks and routes from a GPS receiver.
    Gpx if "formats" => gpx::ENTRY,
    /// An Esri shapefile, with the files beside it.
    Shapefile if "formats" => shapefile::ENTRY,
    /// The feature tables of a GeoPackage.
    GeoPackage if "formats" => geopackage::ENTRY,
    /// An Excel workbook: xlsx, xlsm, xlsb or xls.
    Excel if "formats" => workbook::EXCEL,
    /// An OpenDocument workbook.
    Ods if "formats" => workbook::ODS,
    /// Laser scans.
    E57 if "formats" => e57::ENTRY,
    /// The records of a Leica total station, as GSI-8 or GSI-16.
    Gsi if "formats" => gsi::ENTRY,
    /// A grid of heights in a TIFF file.
    GeoTiff if "formats" => geotiff::ENTRY,
    /// A grid of heights as Esri's ASCII text.
    EsriGrid if "formats" => esri::ENTRY,
    /// A mesh that names its unit, for 3D printers.
    ThreeMf if "formats" => three_mf::ENTRY,
}
