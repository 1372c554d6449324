//! Sections as rows of CSV.

use crate::measure::Sections;
use std::io::{self, Write};

/// Lines count from 1. Outside the surface the last three cells are empty.
pub(super) fn write(sections: &Sections, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["line", "station", "x", "y", "z", "slope_x", "slope_y"])?;
    for (line, stations) in (1u64..).zip(&sections.lines) {
        for station in stations {
            // Adding zero takes the sign from a negative zero.
            let cells = station.sample.map(|it| [it.z, it.slope.x, it.slope.y].map(|value| Some(value + 0.0)));
            table.serialize((line, station.distance, station.place.x, station.place.y, cells.unwrap_or_default()))?;
        }
    }
    table.flush()
}
