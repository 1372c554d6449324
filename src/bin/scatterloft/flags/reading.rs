//! The flags that say how points are read.

use super::values::{self, Decimal, Duplicates, Outliers};
use clap::Args;
use scatterloft::{Classes, Columns, Crs, Progress, ReadOptions, Result, Unit};

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// Letters in column order (xyz, pnezd, penz), or roles (x=East,y=3,z=elev_m; also lon, lat, depth)
    #[arg(long, value_name = "SPEC")]
    pub columns: Option<Columns>,
    /// The character between cells, or tab or space [default: detected]
    #[arg(long, value_name = "C", value_parser = values::delimiter)]
    pub delimiter: Option<char>,
    /// The text encoding, such as utf-16le or windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The decimal mark, where 1,234 could be read in two ways [default: detected]
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Decimal>,
    /// Skip rows with this height, beside the usual -9999. Repeatable
    #[arg(long, value_name = "Z", allow_hyphen_values = true)]
    pub nodata: Vec<f64>,
    /// What becomes of several heights at one place
    #[arg(long, value_name = "RULE", default_value = "mean")]
    pub duplicates: Duplicates,
    /// Points this close in plan are at one place [default: 1e-9 of the plan extent]
    #[arg(long, value_name = "D")]
    pub merge_distance: Option<f64>,
    /// What becomes of spikes and far strays: use and name them, leave them out, or use them without a word
    #[arg(long, value_name = "RULE", default_value = "warn")]
    pub outliers: Outliers,
    /// The LAS classes to use [default: ground (2) if any input has some, else all but noise]
    #[arg(long, value_name = "LIST|all")]
    pub class: Option<Classes>,
    /// The reference system that the input is in, whatever it declares
    #[arg(long, value_name = "EPSG:N")]
    pub crs: Option<Crs>,
    /// The reference system to work and write in [default: the first input's, or its UTM zone if it is in degrees]
    #[arg(long, value_name = "EPSG:N")]
    pub to_crs: Option<Crs>,
    /// The input's unit: m, mm, cm, km, in, ft, us-ft. With degrees, that of the heights [default: what it declares, else m]
    #[arg(long, value_name = "U")]
    pub units: Option<Unit>,
    /// The heights' unit; they are converted to the plan's [default: what the input declares, else the plan's]
    #[arg(long, value_name = "U")]
    pub z_units: Option<Unit>,
    /// Use only the points: not the triangles of a TIN, the holes of a grid, or lines between their vertices
    #[arg(long)]
    pub as_points: bool,
    /// Make it an error to skip a row
    #[arg(long)]
    pub strict: bool,
}

impl Reading {
    /// The first flag given that changes points as they are read, which a surface file is beyond.
    pub fn flag_for_points(&self) -> Option<&'static str> {
        let flags =
            [("--crs", self.crs.is_some()), ("--to-crs", self.to_crs.is_some()), ("--z-units", self.z_units.is_some())];
        flags.into_iter().find_map(|(flag, given)| given.then_some(flag))
    }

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
        (options.crs, options.to_crs) = (self.crs, self.to_crs);
        (options.units, options.z_units) = (self.units, self.z_units);
        options.as_points = self.as_points;
        options.strict = self.strict;
        options.progress = progress.clone();
        options.validate()?;
        Ok(options)
    }
}
