//! What must hold of any surface after a cut.

use super::sites::{SIZE, Site, encloses_ground};
use crate::common::*;
use scatterloft::{Base, ContourOptions, Format, MeshOptions, Point, Source, Surface, Xy};
use std::io::Cursor;

/// Says what is wrong.
type Verdict = Result<(), String>;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise()) }
}

fn height_range(points: &[Point]) -> [f64; 2] {
    points.iter().fold([f64::MAX, f64::MIN], |[low, high], point| [low.min(point.z), high.max(point.z)])
}

/// No control point of the part is beyond those of the whole, and both have the same height at any place.
fn heights_are_kept(whole: &Surface, part: &Surface) -> Verdict {
    let ordinates = |surface: &Surface| -> Vec<Point> {
        surface.patches().flat_map(|patch| patch.ordinates).map(|z| Point::new(0.0, 0.0, z)).collect()
    };
    let ([low, high], [lowest, highest]) = (height_range(&ordinates(whole)), height_range(&ordinates(part)));
    // The slack is for the border's pockets, which only the part has.
    let slack = 0.05 * (high - low);
    require(low - slack <= lowest && highest <= high + slack, || format!("heights from {lowest} to {highest}"))?;
    let mut compared = 0;
    for corners in part.triangles() {
        let [a, b, c] = corners.map(|n| part.vertices()[n]);
        let place = (a + (b - a) * 0.3 + (c - a) * 0.25).xy();
        if let (Some(before), Some(after)) = (whole.sample(place), part.sample(place)) {
            let allowed = 1e-4 + 1e-6 * distance(before.slope, Xy::default());
            require((before.z - after.z).abs() <= allowed, || format!("height {} became {}", before.z, after.z))?;
            compared += 1;
        }
    }
    // The triangles in the border's pockets have nothing under them, and are among the creased ones.
    let count = part.triangles().count() - part.summary().creased;
    require(2 * compared >= count, || format!("only {compared} of {count} triangles could be compared"))
}

fn cross(first: &[Xy], second: &[Xy]) -> bool {
    let side = |line: &[Xy], place: Xy| {
        let at = |it: Xy| robust::Coord { x: it.x, y: it.y };
        robust::orient2d(at(line[0]), at(line[1]), at(place))
    };
    side(first, second[0]) * side(first, second[1]) < 0.0 && side(second, first[0]) * side(second, first[1]) < 0.0
}

fn contours_do_not_cross(surface: &Surface) -> Verdict {
    let contours =
        surface.contours(&ContourOptions::default().with_interval(1.0)).map_err(|error| error.to_string())?;
    let mut segments: Vec<&[Xy]> = contours.lines().iter().flat_map(|line| line.points.windows(2)).collect();
    let west = |segment: &[Xy]| segment[0].x.min(segment[1].x);
    segments.sort_by(|a, b| west(a).total_cmp(&west(b)));
    for (n, first) in segments.iter().enumerate() {
        for second in segments[n + 1..].iter().take_while(|second| west(second) <= first[0].x.max(first[1].x)) {
            require(!cross(first, second), || format!("contours cross near {}", first[0]))?;
        }
    }
    Ok(())
}

fn written(surface: &Surface, format: Format, options: &MeshOptions) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let output = scatterloft::Output::new(scatterloft::Destination::stream("memory", &mut bytes), format);
    surface.write([output], options).map_err(|error| format!("writing: {error}"))?;
    Ok(bytes)
}

fn solid_is_closed(surface: &Surface) -> Verdict {
    let options = MeshOptions::default().with_tolerance(0.1).with_solid(Base::Auto);
    let solid = measure(&stl_facets(&written(surface, Format::Stl, &options)?));
    require(solid.border_length == 0.0 && solid.repeated_edges == 0, || format!("solid is open: {solid:?}"))
}

fn reads_back(surface: &Surface, format: Format) -> Verdict {
    let bytes = written(surface, format, &MeshOptions::default().with_tolerance(0.1))?;
    let again = Surface::read(Source::stream("memory", Cursor::new(bytes)));
    let again = again.map_err(|error| format!("reading {format:?}: {error}"))?;
    // A small part may look like degrees, and a lone corner of it like a blunder.
    let is_guess = |text: String| {
        text.contains("look like degrees") || text.contains("like a blunder") || text.contains("like blunders")
    };
    if let Some(warning) = again.warnings().iter().find(|warning| !is_guess(warning.to_string())) {
        return Err(format!("reading {format:?}: {warning}"));
    }
    let [area, volume] = [again.plan_area() - surface.plan_area(), again.net_volume(100.0) - surface.net_volume(100.0)];
    let allowed = if format == Format::Json { 1e-5 } else { 0.1 * surface.plan_area() };
    require(area.abs() <= 1e-4 && volume.abs() <= allowed, || format!("{format:?} is off by {area} and {volume}"))
}

fn is_sound(whole: &Surface, part: &Surface) -> Verdict {
    heights_are_kept(whole, part)?;
    contours_do_not_cross(part)?;
    solid_is_closed(part)?;
    reads_back(part, Format::Json)?;
    reads_back(part, Format::LandXml)
}

/// The trimmed surface, or `None` if the outlines leave nothing of it or miss it.
fn trimmed(
    site: &Site,
    whole: &Surface,
    boundary: &[Point],
    hole: Option<&[Point]>,
) -> Result<Option<Surface>, String> {
    let holes = hole.map_or(Vec::new(), |hole| site.lines(&[hole.to_vec()]));
    match whole.clone().trimmed(&site.lines(&[boundary.to_vec()]), &holes) {
        Ok(part) => Ok(Some(part)),
        Err(error) if ["leave nothing", "miss"].iter().any(|words| error.to_string().contains(words)) => Ok(None),
        Err(error) => Err(format!("trimming: {error}")),
    }
}

/// Cuts a site along lines from its own points, and checks all that is made from the parts.
pub fn check_cuts(site: &mut Site) -> Verdict {
    let whole = site.surface().map_err(|error| format!("interpolating: {error}"))?;
    let [low, high] = height_range(&site.points);
    let [lowest, highest] = height_range(whole.vertices());
    require(2.0 * low - high <= lowest && highest <= 2.0 * high - low, || format!("vertices at {lowest}, {highest}"))?;
    if !site.options.breaklines.is_empty() {
        is_sound(&whole, &whole).map_err(|fault| format!("uncut {fault}"))?;
    }
    let ring = site.ring(&whole);
    if !encloses_ground(&ring) {
        return Ok(());
    }
    let Some(inside) = trimmed(site, &whole, &ring, None)? else { return Ok(()) };
    is_sound(&whole, &inside)?;
    let Some(hole) = site.hole(&ring).filter(|hole| encloses_ground(hole)) else { return Ok(()) };
    let around = trimmed(site, &whole, &ring, Some(&hole))?;
    around.iter().try_for_each(|around| is_sound(&whole, around))?;
    // The hole's own ground, which is cut twice.
    let within = trimmed(site, &inside, &hole, None)?;
    within.iter().try_for_each(|within| is_sound(&whole, within))?;
    let sum: f64 = around.iter().chain(&within).map(Surface::plan_area).sum();
    let allowed = 4.0 * SIZE * site.rounding() + 1e-3;
    let hole_misses = around.is_none() && sum < 1e-3;
    require(hole_misses || (sum - inside.plan_area()).abs() <= allowed, || {
        format!("areas of {sum}, not {}", inside.plan_area())
    })
}
