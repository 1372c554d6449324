//! Maps of differences, and models for printers and viewers.

use crate::common::*;
use scatterloft::{Against, Cause, Destination, Format, MeshOptions, Output, Point, Surface, Written};
use std::io::Cursor;

fn flat(points: &[Point]) -> Surface {
    surface_with(points, |options| options.flat = true)
}

/// The colours across the middle of the map, from west to east, without the paper around it.
fn across_difference(surface: &Surface, against: Against) -> (Vec<[u8; 3]>, Written) {
    let mut bytes = Vec::new();
    let output = Output::new(Destination::stream("memory", &mut bytes), Format::Png);
    let written = surface.compared(against).unwrap().write([output], &MeshOptions::default()).unwrap().remove(0);
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let row = &pixels.as_chunks::<3>().0[280 * width..][..width - 200];
    (row.iter().copied().filter(|&pixel| pixel != [255; 3]).collect(), written)
}

#[test]
fn a_difference_is_blue_below_and_red_above_on_one_scale_and_only_where_both_cover() {
    let strip = |x: [f64; 2], height: fn(f64) -> f64| {
        flat(&[(x[0], 0.0), (x[1], 0.0), (x[1], 1.0), (x[0], 1.0)].map(|(x, y)| UTM + Point::new(x, y, height(x))))
    };
    // They share x from 2 to 10, where the difference runs from -2 to 6.
    let (row, written) =
        across_difference(&strip([0.0, 10.0], |x| 96.0 + x), Against::Surface(&strip([2.0, 30.0], |_| 100.0)));
    assert!(row.len().abs_diff(1100) <= 1 && written.warnings.is_empty());
    for (difference, colour) in
        [(-1.96, [146, 197, 222]), (0.03, [238; 3]), (2.03, [244, 165, 130]), (5.96, [178, 24, 43])]
    {
        let found = row[((difference + 2.0) / 8.0 * 1100.0) as usize];
        assert!((0..3).all(|n| found[n].abs_diff(colour[n]) < 5), "{found:?} at {difference}");
    }
}

#[test]
fn an_empty_map_of_a_difference_has_a_warning() {
    let points = grid(2, 1.0, plane).iter().map(|p| Point::new(10.0 * p.x, p.y, p.z)).collect::<Vec<_>>();
    let (row, written) = across_difference(&flat(&points), Against::Surface(&flat(&moved(&points, UTM))));
    assert!(row.is_empty() && written.warnings[0].why() == Cause::NoArea);
}
