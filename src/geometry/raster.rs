//! Where the cells of a grid lie, if its rows run from west to east.

use super::Xy;

/// A rectangle of cells, whose sides are parallel to the axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct RasterGeometry {
    pub north_west: Xy,
    /// The width and the height of a cell.
    pub cell_size: Xy,
    pub columns: u64,
    pub rows: u64,
}

/// Rounds a sum of numbers up to some magnitude to 13 digits, so that 3 × 0.1 becomes 0.3. A sum that is further from
/// such a number than floating-point rounding explains stays as it is.
pub(crate) fn without_rounding_noise(sum: f64, magnitude: f64) -> f64 {
    let decimals = (12.0 - magnitude.log10().floor()).clamp(0.0, 60.0) as usize;
    let short = format!("{sum:.decimals$}").parse().unwrap_or(sum);
    // Adding zero takes the sign from a negative zero.
    0.0 + if (short - sum).abs() <= 2.0 * f64::EPSILON * magnitude { short } else { sum }
}

impl RasterGeometry {
    /// From the centre of the first cell, and the steps to the next column and to the next row. `None` if the grid is
    /// rotated.
    pub fn axis_aligned(first: Xy, [across, down]: [Xy; 2], [columns, rows]: [u64; 2]) -> Option<Self> {
        if across.y != 0.0 || down.x != 0.0 {
            return None;
        }
        let cell = Xy::new(across.x.abs(), down.y.abs());
        let last = first + across * (columns as f64 - 1.0) + down * (rows as f64 - 1.0);
        let west = first.x.min(last.x) - cell.x / 2.0;
        let north = first.y.max(last.y) + cell.y / 2.0;
        let north_west = Xy::new(
            without_rounding_noise(west, west.abs() + cell.x),
            without_rounding_noise(north, north.abs() + cell.y),
        );
        Some(Self { north_west, cell_size: cell, columns, rows })
    }

    pub fn south_east(&self) -> Xy {
        self.north_west + Xy::new(self.columns as f64 * self.cell_size.x, -(self.rows as f64) * self.cell_size.y)
    }

    /// Whether a place is within `slack` of a corner of these cells, if they went on for ever.
    fn has_corner(&self, place: Xy, slack: f64) -> bool {
        let is_multiple = |length: f64, side: f64| (length - (length / side).round() * side).abs() <= slack;
        let offset = place - self.north_west;
        is_multiple(offset.x, self.cell_size.x) && is_multiple(offset.y, self.cell_size.y)
    }

    /// Whether a place is within `slack` of the centre of one of its cells.
    pub fn has_centre(&self, place: Xy, slack: f64) -> bool {
        let north_west = self.north_west;
        let south_east = self.south_east();
        let is_inside =
            (north_west.x..south_east.x).contains(&place.x) && (south_east.y..north_west.y).contains(&place.y);
        is_inside && self.has_corner(place - self.cell_size / 2.0, slack)
    }

    /// The rectangle around both, if their cells line up to within `slack`.
    pub fn union(self, other: Self, slack: f64) -> Option<Self> {
        let corners = [other.north_west, other.south_east()];
        if (self.cell_size - other.cell_size).length() > slack
            || !corners.iter().all(|&corner| self.has_corner(corner, slack))
        {
            return None;
        }
        let north_west = Xy::new(self.north_west.x.min(corners[0].x), self.north_west.y.max(corners[0].y));
        let width = self.south_east().x.max(corners[1].x) - north_west.x;
        let height = north_west.y - self.south_east().y.min(corners[1].y);
        let columns = (width / self.cell_size.x).round() as u64;
        let rows = (height / self.cell_size.y).round() as u64;
        Some(Self { north_west, cell_size: self.cell_size, columns, rows })
    }
}
