//! The flags that say how points are read.

use super::values::{self, Decimal, Duplicates, Outliers};
use clap::Args;
use scatterloft::{Classes, Columns, Progress, ReadOptions, Result};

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
    /// The LAS classes to use [default: ground (2) if there is any, else all]
    #[arg(long, value_name = "LIST|all")]
    pub class: Option<Classes>,
    /// Make it an error to skip a row
    #[arg(long)]
    pub strict: bool,
}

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
