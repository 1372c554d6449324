//! The cells that a TIFF marks as having no data by a mask: an alpha band, an image of its own, or a `.msk` file.

use super::ReadError;
use super::directory::{Directory, directories};
use super::image::Image;
use crate::base::Progress;
use std::fs::File;

/// Which cells have data.
pub(super) struct Mask {
    columns: u64,
    /// One for each cell, row by row.
    bits: Vec<u64>,
}

impl Mask {
    /// The cells where a band is not 0.
    pub fn from_band(image: &mut Image, band: usize) -> Result<Self, ReadError> {
        let [columns, rows] = image.directory.size();
        let mut bits = vec![0; (columns * rows).div_ceil(64) as usize];
        image.read(band, &Progress::default(), |[column, row], value| {
            let cell = row * columns + column;
            bits[(cell / 64) as usize] |= u64::from(value != 0.0) << (cell % 64);
        })?;
        Ok(Self { columns, bits })
    }

    /// From an image that must have the grid's size.
    pub fn from_image(file: &File, directory: &Directory, size: [u64; 2]) -> Result<Self, ReadError> {
        if directory.size() != size {
            return Err(ReadError::Unsupported("its mask has another size than the grid; remove the mask".into()));
        }
        Self::from_band(&mut Image::open(file, directory)?, 0)
    }

    /// From a TIFF of its own.
    pub fn from_file(file: &File, size: [u64; 2]) -> Result<Self, ReadError> {
        Self::from_image(file, &directories(file)?[0], size)
    }

    pub fn has_data(&self, [column, row]: [u64; 2]) -> bool {
        let cell = row * self.columns + column;
        self.bits[(cell / 64) as usize] >> (cell % 64) & 1 == 1
    }
}
