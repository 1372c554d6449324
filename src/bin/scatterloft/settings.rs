//! From arguments to the library's options.

use crate::arguments::{Meshing, Networking, Outline, Reading, Surfacing};
use scatterloft::{Base, MeshOptions, NetworkOptions, Progress, ReadOptions, Result, SurfaceOptions};
use std::path::PathBuf;

impl Reading {
    pub fn options(&self, progress: &Progress) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        options.columns = self.columns.clone().unwrap_or_default();
        options.delimiter = self.delimiter;
        options.encoding = self.encoding.clone();
        options.decimal = self.decimal.map(Into::into);
        options.nodata = self.nodata.clone();
        options.duplicates = self.duplicates.into();
        options.merge_distance = self.merge_distance;
        options.classes = self.class.clone().unwrap_or_default();
        options.outliers = self.outliers.into();
        options.strict = self.strict;
        options.progress = progress.clone();
        options.validate()?;
        Ok(options)
    }
}

impl Networking {
    pub fn options(&self, progress: &Progress) -> NetworkOptions {
        let mut options = NetworkOptions::default();
        options.shape = self.shape.map(Into::into).unwrap_or_default();
        options.norm = self.norm.unwrap_or(options.norm);
        options.max_edge = self.max_edge;
        options.guard = !self.no_guard;
        options.progress = progress.clone();
        options
    }
}

impl Surfacing {
    pub fn options(&self, progress: &Progress) -> SurfaceOptions {
        let mut options = SurfaceOptions::default();
        options.network = self.network.options(progress);
        options.split = self.split.map(Into::into).unwrap_or_default();
        options.fair = self.fair.map(Into::into).unwrap_or_default();
        options.flat = self.flat;
        options
    }

    /// The files that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        [self.breaklines.clone(), self.outline.files()].concat()
    }

    /// The first flag given that only points can honour.
    pub fn flag_for_points(&self) -> Option<&'static str> {
        let network = &self.network;
        let flags = [
            ("--shape", network.shape.is_some()),
            ("--norm", network.norm.is_some()),
            ("--no-guard", network.no_guard),
            ("--fair", self.fair.is_some()),
            ("--split", self.split.is_some()),
            ("--max-edge", network.max_edge.is_some()),
            ("--breaklines", !self.breaklines.is_empty()),
            ("--flat", self.flat),
        ];
        flags.into_iter().find_map(|(flag, given)| given.then_some(flag))
    }
}

impl Outline {
    pub fn files(&self) -> Vec<PathBuf> {
        [&self.boundary[..], &self.hole].concat()
    }
}

impl Meshing {
    pub fn options(&self, progress: &Progress) -> MeshOptions {
        let mut options = MeshOptions::default();
        options.tolerance = self.tolerance;
        options.max_triangles = self.max_triangles;
        options.origin = self.origin;
        options.solid = self.base.map(Base::At).or(self.solid.then_some(Base::Auto));
        (options.units, options.out_units) = (self.units, self.out_units);
        (options.scale, options.z_scale, options.up) = (self.scale, self.z_scale, self.up.into());
        options.normals = self.normals;
        options.ascii = self.ascii;
        options.progress = progress.clone();
        options
    }
}
