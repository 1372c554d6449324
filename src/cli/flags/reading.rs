//! The flags that say how points are read.

use super::common::CommonFlags;
use super::values::{choice, input};
use crate::crs::{Crs, Unit};
use crate::data::{Classes, Columns, Decimal, Duplicates, Outliers, ReadOptions};
use crate::job::{ReadSpec, values};
use clap::Args;

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// Letters in column order (xyz, pnezd, penz), or roles (x=East,y=3,z=elev_m; also lon, lat, depth)
    #[arg(long, value_name = "SPEC")]
    columns: Option<Columns>,
    /// The character between cells, or tab or space [default: detected]
    #[arg(long, value_name = "C", value_parser = values::delimiter)]
    delimiter: Option<char>,
    /// The text encoding, such as utf-16le or windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The decimal mark, where 1,234 could be read in two ways [default: detected]
    #[arg(long, value_name = "MARK", value_parser = choice::<Decimal>())]
    decimal: Option<Decimal>,
    /// Skip rows with this height, beside the usual -9999. Repeatable
    #[arg(long, value_name = "Z", allow_hyphen_values = true)]
    nodata: Vec<f64>,
    /// What becomes of several heights at one place
    #[arg(long, value_name = "RULE", default_value = "mean", value_parser = choice::<Duplicates>())]
    duplicates: Duplicates,
    /// Points this close in plan are at one place [default: 1e-9 of the plan extent]
    #[arg(long, value_name = "D")]
    merge_distance: Option<f64>,
    /// What becomes of spikes and far strays: use and name them, leave them out, or use them without a word
    #[arg(long, value_name = "RULE", default_value = "warn", value_parser = choice::<Outliers>())]
    outliers: Outliers,
    /// The LAS classes to use [default: ground (2) if any input has some, else all but noise]
    #[arg(long, value_name = "LIST|all")]
    class: Option<Classes>,
    /// The reference system that the input is in, whatever it declares
    #[arg(long, value_name = "EPSG:N")]
    crs: Option<Crs>,
    /// The reference system to work and write in [default: the first input's, or its UTM zone if it is in degrees]
    #[arg(long, value_name = "EPSG:N")]
    to_crs: Option<Crs>,
    /// The input's unit: m, mm, cm, km, in, ft, us-ft. With degrees, that of the heights [default: what it declares, else m]
    #[arg(long, value_name = "U")]
    units: Option<Unit>,
    /// The heights' unit; they are converted to the plan's [default: what the input declares, else the plan's]
    #[arg(long, value_name = "U")]
    z_units: Option<Unit>,
    /// Use only the points: not the triangles of a TIN, the holes of a grid, or lines between their vertices
    #[arg(long)]
    as_points: bool,
    /// Make it an error to skip a row
    #[arg(long)]
    strict: bool,
}

impl ReadFlags {
    pub fn spec(&self, common: &CommonFlags) -> ReadSpec {
        let options = ReadOptions {
            columns: self.columns.clone().unwrap_or_default(),
            delimiter: self.delimiter,
            encoding: self.encoding.clone(),
            decimal: self.decimal,
            nodata: self.nodata.clone(),
            duplicates: self.duplicates,
            merge_distance: self.merge_distance,
            outliers: self.outliers,
            classes: self.class.clone().unwrap_or_default(),
            crs: self.crs,
            to_crs: self.to_crs,
            units: self.units,
            z_units: self.z_units,
            as_points: self.as_points,
            strict: self.strict,
            ..ReadOptions::default()
        };
        ReadSpec::new(common.inputs.iter().map(|path| input(path)), options)
    }
}
