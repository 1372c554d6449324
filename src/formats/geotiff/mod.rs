//! GeoTIFF: a grid of heights in a TIFF file, with tags that place it on a map.
//!
//! `directory.rs` lists the file's images, `image.rs` has the tiff crate decode one chunk by chunk, `mask.rs` finds the
//! cells that are masked out, and `georeference.rs` says where the others lie. `write.rs` makes the tiles of a new
//! file, and `tags.rs` its directory.

mod directory;
mod georeference;
mod image;
mod mask;
mod read;
mod tags;
mod write;

use super::entry::{Entry, SurfaceWriter};
use crate::base::Failure;
use std::io::ErrorKind;
use tiff::TiffError;

pub(super) const ENTRY: Entry = Entry {
    name: "GeoTIFF",
    extensions: &["tif", "tiff"],
    recognise: |head| [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|signature| head.starts_with(*signature)),
    read_points: Some(read::read),
    write_surface: Some(SurfaceWriter::Grid(write::write)),
    maps_differences: true,
    ..Entry::NOTHING
};

/// The tag with GDAL's notes.
const GDAL_METADATA: u16 = 42112;
/// The remedy for a TIFF that is sound, but is stored in a way that is not read.
const CONVERT: &str = "convert it with gdal_translate -ot Float32 -co COMPRESS=DEFLATE";

/// Why a TIFF cannot be read. It becomes an [`Error`] once the file is named.
#[derive(Debug)]
enum Fault {
    CutShort,
    Damaged(String),
    /// The cause and the remedy.
    Unusable(String),
    Unreadable(std::io::Error),
    /// The reading was cancelled.
    Stopped(Failure),
}

impl Fault {
    fn in_file(self, file: &str) -> Failure {
        match self {
            Self::CutShort => Failure::in_file(file, "it is a TIFF that is cut short or damaged; copy it again"),
            Self::Damaged(reason) => Failure::in_file(file, format!("it is a damaged TIFF ({reason}); copy it again")),
            Self::Unusable(problem) => Failure::in_file(file, problem),
            Self::Unreadable(error) => Failure::unreadable(file, &error),
            Self::Stopped(failure) => failure,
        }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            // A seek beyond what any file can hold is invalid input.
            ErrorKind::UnexpectedEof | ErrorKind::InvalidInput => Self::CutShort,
            _ if error.raw_os_error().is_some() => Self::Unreadable(error),
            _ => Self::Damaged(error.to_string()),
        }
    }
}

impl From<TiffError> for Fault {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::IoError(error) => error.into(),
            TiffError::UnsupportedError(what) => {
                Self::Unusable(format!("it is a kind of TIFF that is not read ({what}); {CONVERT}"))
            }
            other => Self::Damaged(other.to_string()),
        }
    }
}
