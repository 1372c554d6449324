//! Curves, contours and sections as rows of CSV.

use crate::fit::Fit;
use crate::measure::{Contours, Sections};
use std::io::{self, Write};

pub(super) fn curve(fit: &Fit, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "x,z")?;
    for point in fit.polyline().iter() {
        writeln!(out, "{},{}", point.x, point.y)?;
    }
    Ok(())
}

/// A row for each vertex. Lines count from 1, and a closed one repeats its first vertex.
pub(super) fn contours(contours: &Contours, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["line", "x", "y", "z", "major"])?;
    for (number, line) in (1u64..).zip(contours.lines()) {
        for point in &line.points {
            table.serialize((number, point.x, point.y, line.level, line.is_major))?;
        }
    }
    table.flush()
}

/// A row for each station. Lines count from 1. Outside the surface the last three cells are empty.
pub(super) fn sections(sections: &Sections, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["line", "station", "x", "y", "z", "slope_x", "slope_y"])?;
    for (line, stations) in (1u64..).zip(&sections.lines) {
        for station in stations {
            let cells = match station.sample {
                // Adding zero takes the sign from a negative zero.
                Some(sample) => [sample.z, sample.slope.x, sample.slope.y].map(|value| Some(value + 0.0)),
                None => [None; 3],
            };
            table.serialize((line, station.distance, station.place.x, station.place.y, cells))?;
        }
    }
    table.flush()
}
