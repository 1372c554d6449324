//! What the targets share.

use scatterloft::{Points, ReadOptions, Source};
use std::io::Cursor;

/// The bytes after `magic`, as an input. Work stays on this thread, so that coverage is repeatable.
pub fn source(magic: &[u8], bytes: &[u8]) -> Source {
    let _ = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global();
    Source::stream("fuzz", Cursor::new([magic, bytes].concat()))
}

/// Reading gives finite points, or a short error that names the file.
pub fn read(source: Source) {
    match Points::read([source], &ReadOptions::default()) {
        Ok(points) => {
            assert!(points.as_slice().iter().all(|point| (point.x + point.y + point.z).is_finite()));
            let _ = points.own_triangles();
        }
        Err(error) => assert!(error.to_string().starts_with("fuzz") && error.to_string().len() < 8000, "{error}"),
    }
}
