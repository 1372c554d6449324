//! Formats that are not read, but are named, so that they are never taken for rows of text.

use super::input::text_start;

/// How each begins; and what it is, with the remedy.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "it is a workbook or a zip archive; save the sheet as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "it is an Excel workbook; save the sheet as CSV"),
    (b"\x1f\x8b", "it is compressed; unpack it, or pipe it in: gzip -dc FILE | scatterloft ... -"),
    (b"%PDF", "it is a PDF document; export the points as CSV"),
    (b"II*\0", "it is a TIFF raster; export it as XYZ text"),
    (b"MM\0*", "it is a TIFF raster; export it as XYZ text"),
    (b"\0\0\x27\x0a", "it is a shapefile; export the points as CSV"),
    (b"SQLite format", "it is a database or GeoPackage; export the points as CSV"),
    (b"<?xml", "it is XML; export the points as CSV, PLY or LAS"),
    (b"ncols ", "it is an ESRI grid; export it as XYZ text"),
    (b"NCOLS ", "it is an ESRI grid; export it as XYZ text"),
];

/// What a file that begins with these bytes is, and the remedy, if it is one of them.
pub(super) fn problem(head: &[u8]) -> Option<&'static str> {
    FOREIGN.iter().find(|(magic, _)| text_start(head).starts_with(magic)).map(|found| found.1)
}
