//! Contours as rows of CSV.

use crate::measure::Contours;
use std::io::{self, Write};

/// A row for each vertex. Lines count from 1, and a closed one repeats its first vertex.
pub(super) fn write(contours: &Contours, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["line", "x", "y", "z", "major"])?;
    for (number, line) in (1u64..).zip(contours.lines()) {
        for point in &line.points {
            table.serialize((number, point.x, point.y, line.level, line.is_major))?;
        }
    }
    table.flush()
}
