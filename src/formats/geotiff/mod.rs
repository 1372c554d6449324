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

use super::entry::{FormatDescriptor, SurfaceWriter};
use crate::base::Failure;
use std::io::ErrorKind;
use tiff::TiffError;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "GeoTIFF",
    extensions: &["tif", "tiff"],
    recognise: |head| [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|signature| head.starts_with(*signature)),
    read_points: Some(read::read),
    write_surface: Some(SurfaceWriter::Grid(write::write)),
    writes_differences: true,
    ..FormatDescriptor::DEFAULT
};

/// The tag with GDAL's metadata.
const GDAL_METADATA: u16 = 42112;
/// The remedy for a TIFF that is sound, but is stored in a way that is not read.
const CONVERT: &str = "convert it with gdal_translate -ot Float32 -co COMPRESS=DEFLATE";

/// Why a TIFF cannot be read. It becomes a [`Failure`] once the file is named.
#[derive(Debug)]
enum ReadError {
    Truncated,
    Damaged(String),
    /// The cause and the remedy.
    Unsupported(String),
    Unreadable(std::io::Error),
    /// The reading was cancelled.
    Cancelled(Failure),
}

impl ReadError {
    fn in_file(self, file: &str) -> Failure {
        match self {
            Self::Truncated => Failure::in_file(file, "it is a TIFF that is cut short or damaged; copy it again"),
            Self::Damaged(reason) => Failure::in_file(file, format!("it is a damaged TIFF ({reason}); copy it again")),
            Self::Unsupported(problem) => Failure::in_file(file, problem),
            Self::Unreadable(error) => Failure::unreadable(file, &error),
            Self::Cancelled(failure) => failure,
        }
    }
}

impl From<std::io::Error> for ReadError {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            // A seek beyond what any file can hold is invalid input.
            ErrorKind::UnexpectedEof | ErrorKind::InvalidInput => Self::Truncated,
            _ if error.raw_os_error().is_some() => Self::Unreadable(error),
            _ => Self::Damaged(error.to_string()),
        }
    }
}

impl From<TiffError> for ReadError {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::IoError(error) => error.into(),
            TiffError::UnsupportedError(what) => {
                Self::Unsupported(format!("it is a kind of TIFF that is not read ({what}); {CONVERT}"))
            }
            other => Self::Damaged(other.to_string()),
        }
    }
}
