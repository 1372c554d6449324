//! Outlines, holes, breaklines, solids and placement.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{
    Base, Error, Format, Lines, MeshOptions, Origin, Point, Points, Source, Surface, SurfaceOptions, Unit, Up,
};

const DRAPED: f64 = f64::NAN;

fn ring(corners: &[[f64; 2]]) -> Vec<Point> {
    corners.iter().map(|&[x, y]| Point::new(x, y, DRAPED)).collect()
}

fn square(low: f64, high: f64) -> Vec<Point> {
    ring(&[[low, low], [high, low], [high, high], [low, high]])
}

fn lines(all: &[Vec<Point>]) -> Vec<Lines> {
    vec![Lines::new("lines", all.iter().cloned()).unwrap()]
}

fn parsed(text: impl Into<Vec<u8>>) -> Vec<Lines> {
    vec![Lines::read(Source::stream("lines", std::io::Cursor::new(text.into()))).unwrap()]
}

fn hills() -> Surface {
    surface_with(&grid(11, 10.0, |x, y| waves(x / 10.0, y / 10.0)), |_| {})
}

fn shoelace(ring: &[Point]) -> f64 {
    let arms: Vec<_> = ring.iter().map(|&corner| corner - ring[0]).collect();
    arms.windows(2).map(|pair| pair[0].x * pair[1].y - pair[0].y * pair[1].x).sum::<f64>().abs() / 2.0
}

/// The volume of the solid in STL, which must be closed and a manifold.
#[track_caller]
fn closed_volume(surface: &Surface, base: Base) -> f64 {
    let measures =
        measure(&stl_facets(&bytes(surface, Format::Stl, &mesh_options(|options| options.solid = Some(base)))));
    assert!(measures.border_length == 0.0 && measures.repeated_edges == 0 && measures.volume > 0.0, "{measures:?}");
    measures.volume
}

#[test]
fn outlines_come_from_text_geojson_and_dxf() {
    let dxf = |entity: &str| format!("0 SECTION 2 ENTITIES 0 {entity} 0 ENDSEC 0 EOF ").replace(' ', "\n");
    let cases = [
        ("1,1\n4,1\n# a corner\n4,4\n1,4\n\n6;6\n".replace("6;6", "6,6\n6,8\n8,8\n6,6"), 11.0),
        (
            r#"{"type": "Polygon", "coordinates": [[[1,1],[9,1],[9,9],[1,9],[1,1]], [[2,2],[2,4],[4,4],[4,2],[2,2]]]}"#
                .into(),
            60.0,
        ),
        (dxf("LWPOLYLINE 90 4 70 1 10 2 20 2 10 6 20 2 42 1 10 6 20 6 10 2 20 6"), 16.0 + std::f64::consts::TAU),
        (dxf("POLYLINE 66 1 70 1 0 VERTEX 10 2 20 2 0 VERTEX 10 6 20 2 0 VERTEX 10 6 20 6 0 SEQEND"), 8.0),
        (dxf("CIRCLE 10 -5 20 5 40 1 230 -1"), std::f64::consts::PI),
    ];
    for (text, area) in cases {
        assert_near(hills().trimmed(&parsed(text), &[]).unwrap().summary().plan_area, area, 1e-3);
    }
}

#[test]
fn text_lines_follow_the_points_column_order() {
    let points = Points::read(
        [Source::stream("in", &b"N,E,Z\n0,100,1\n0,110,2\n10,100,3\n10,110,5\n"[..])],
        &Default::default(),
    )
    .unwrap();
    for text in ["1,101\n1,105\n5,105\n", "x,y\n101,1\n105,1\n105,5\n"] {
        let surface =
            Surface::interpolate(&points, &SurfaceOptions::default()).unwrap().trimmed(&parsed(text), &[]).unwrap();
        assert!(surface.sample([104.0, 2.0]).is_some() && surface.sample([102.0, 4.0]).is_none());
    }
}

#[test]
fn bad_outlines_are_refused_and_wide_ones_cut_to_the_data() {
    let cases = [
        (ring(&[[1.0, 1.0], [9.0, 9.0], [9.0, 1.0], [1.0, 9.0]]), "crosses itself near (5, 5)"),
        (ring(&[[1.0, 1.0], [5.0, 5.0], [9.0, 9.0], [9.0, 1.0], [5.0, 5.0], [1.0, 9.0]]), "crosses itself"),
        (square(21.0, 29.0), "misses the data"),
        (ring(&[[1.0, 1.0], [2.0, 2.0]]), "encloses nothing"),
    ];
    for (outline, cause) in cases {
        let error = hills().trimmed(&lines(&[outline]), &[]).unwrap_err().to_string();
        assert!(error.starts_with("lines") && error.contains(cause), "{error}");
    }
    assert!(hills().trimmed(&[], &lines(&[square(-1.0, 11.0)])).unwrap_err().to_string().contains("nothing"));
    for (outline, area, warnings) in
        [(square(5.0, 15.0), 25.0, 1), (square(-5.0, 15.0), 100.0, 1), (square(0.0, 10.0), 100.0, 0)]
    {
        let surface = hills().trimmed(&lines(&[outline]), &[]).unwrap();
        assert_near(surface.summary().plan_area, area, 1e-9);
        assert_eq!(surface.warnings().len(), warnings);
    }
}

#[test]
fn outlines_that_touch_at_a_vertex_still_give_a_manifold() {
    let level = || surface_with(&grid(11, 10.0, |_, _| 3.0), |_| {});
    let touching = lines(&[square(2.0, 4.5), square(4.5, 7.0)]);
    assert_near(closed_volume(&level().trimmed(&touching, &[]).unwrap(), Base::At(1.0)), 25.0, 1e-3);
    assert_near(closed_volume(&level().trimmed(&[], &touching).unwrap(), Base::At(1.0)), 175.0, 1e-3);
    assert!(matches!(
        level().tessellate(&mesh_options(|options| options.solid = Some(Base::At(3.0)))),
        Err(Error::Unattainable(_))
    ));
}

#[test]
fn points_closer_than_single_precision_still_give_a_manifold() {
    let twins = moved(&grid(5, 1000.0, plane), Point::new(1e-5, 0.0, 0.0));
    assert!(closed_volume(&surface_with(&[grid(9, 1000.0, plane), twins].concat(), |_| {}), Base::At(0.0)) > 2.49e8);
}

#[test]
fn a_ditch_is_a_sharp_fold_between_smooth_banks() {
    for fold in [4.5, 5.0] {
        let ditch = |x: f64, y: f64| (x - fold).abs() + 0.1 * y;
        let line = vec![Point::new(fold, 0.0, 0.0), Point::new(fold, 10.0, 1.0)];
        let surface = surface_with(&grid(11, 10.0, ditch), |options| options.breaklines = lines(&[line]));
        for Point { x, y, .. } in Random::new(1).points(500, ditch).into_iter().map(|point| point * 10.0) {
            assert_near(surface.sample([x, y]).unwrap().z, ditch(x, y), 1e-8);
        }
        assert!(surface.summary().smooth_share > 0.7 && surface.warnings().is_empty());
    }
}

#[test]
fn breaklines_must_agree_where_they_cross() {
    let points = Points::new(grid(11, 10.0, |_, _| 0.0)).unwrap();
    let mut options = SurfaceOptions::default();
    options.breaklines = parsed("1.2,1.2,0\n8.2,8.2,0\n\n1.2,8.2,1\n8.2,1.2,1\n");
    let error = Surface::interpolate(&points, &options).unwrap_err().to_string();
    assert!(error.contains("lines, line 4") && error.contains("(4.7, 4.7)"), "{error}");
}

#[test]
fn a_line_with_heights_extends_the_surface_and_a_draped_one_does_not() {
    for (z, is_extended) in [(0.0, true), (DRAPED, false)] {
        let line = vec![Point::new(5.5, 5.5, z), Point::new(15.0, 5.5, z)];
        let surface = surface_with(&grid(11, 10.0, |_, _| 0.0), |options| options.breaklines = lines(&[line]));
        assert_near(surface.summary().plan_area, if is_extended { 125.0 } else { 100.0 }, 1e-5);
        assert_eq!(surface.warnings().is_empty(), is_extended);
    }
}

#[test]
fn placement_turns_and_scales_without_mirroring() {
    let options = mesh_options(|options| {
        (options.origin, options.units, options.out_units) = (Origin::Min, Some(Unit::Foot), Some(Unit::Millimetre));
        (options.scale, options.z_scale, options.up, options.solid) = (0.01, 2.0, Up::Y, Some(Base::At(99.0)));
    });
    let mesh = surface_with(&moved(&grid(11, 10.0, plane), UTM), |_| {}).tessellate(&options).unwrap();
    assert!(mesh.vertices.iter().any(|&v| distance(v.xy(), [30.48, 18.288].into()) + (v.z + 30.48).abs() < 1e-9));
    assert_near(measure(&facets(&mesh)).volume, 500.0 * 3.048f64.powi(3), 1e-6);
}

#[test]
#[cfg(feature = "cli")]
fn the_sample_site_prints() {
    let folder = Folder::new();
    for name in ["survey.csv", "site-boundary.csv", "site-pond.geojson", "site-ditch.csv"] {
        folder.write(name, std::fs::read(sample_file(name)).unwrap());
    }
    let report = folder.report("convert survey.csv --boundary site-boundary.csv --hole site-pond.geojson --breaklines site-ditch.csv --solid -o a.stl");
    let (measures, output) = (measure(&stl_facets(&folder.read("a.stl"))), &report["outputs"][0]);
    assert!(measures.border_length == 0.0 && report["warnings"] == serde_json::json!([]));
    assert_near(measures.volume / output["volume"].as_f64().unwrap(), 1.0, 1e-3);
    folder.refuse("convert survey.csv --base 220 -o b.stl", 3, &["lowest point"]);
    folder.refuse("convert survey.csv --shape convex --breaklines site-ditch.csv -o b.stl", 2, &["--breaklines"]);
}

/// Around the middle of the square from 0 to 10. With a `step`, its corners fall on the grid's vertices and edges.
fn star(random: &mut Random, near: f64, far: f64, step: Option<f64>) -> Vec<Point> {
    let count = if step.is_some() { 7 } else { 8 + (40.0 * random.next()) as usize };
    let round = |value: f64| step.map_or(value, |step| (value / step).round() * step);
    let corner = |n: usize| {
        let (radius, (sin, cos)) =
            (near + (far - near) * random.next(), (std::f64::consts::TAU * n as f64 / count as f64).sin_cos());
        Point::new(round(5.0 + radius * cos), round(5.0 + radius * sin), DRAPED)
    };
    (0..count).map(corner).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_trimmed_surface_has_its_polygon_s_area_and_closes(seed: u64, [is_far, on_grid]: [bool; 2]) {
        let (mut random, offset) = (Random::new(seed), if is_far { UTM } else { Point::default() });
        let points = if on_grid { grid(11, 1.0, waves) } else { scatter(seed, 100, waves) };
        let points = moved(&points.iter().map(|&point| point * 10.0).collect::<Vec<_>>(), offset);
        let step = on_grid.then_some(0.5);
        let [outline, hole] = [(3.2, 4.9), (1.0, 2.0)].map(|(near, far)| moved(&star(&mut random, near, far, step), offset));
        let whole = surface_with(&points, |_| {});
        let surface = surface_with(&points, |_| {}).trimmed(&lines(std::slice::from_ref(&outline)), &lines(std::slice::from_ref(&hole))).unwrap();
        prop_assert!((surface.summary().plan_area - shoelace(&outline) + shoelace(&hole)).abs() < 1e-5);
        let (gap, kink) = seams(&surface);
        prop_assert!(gap < 1e-8 && kink < 1e-4, "{gap} {kink}");
        let mesh = surface.tessellate(&MeshOptions::default()).unwrap();
        prop_assert!(largest_error(&facets(&mesh), &whole) <= mesh.tolerance + 1e-7);
        closed_volume(&surface, Base::Auto);
    }

    #[test]
    fn breaklines_may_cross_touch_overlap_and_nearly_coincide(seed: u64, [is_far, on_grid]: [bool; 2], exponent in 3..14) {
        let (mut random, offset) = (Random::new(seed), if is_far { UTM } else { Point::default() });
        let mut all: Vec<Vec<Point>> = Vec::new();
        for n in 0..4 {
            let round = |value: f64| if on_grid { (value * 20.0).round() / 2.0 } else { value * 10.0 };
            let corner = |p: Point| Point::new(round(p.x), round(p.y), if n == 3 { DRAPED } else { plane(round(p.x), round(p.y)) });
            all.push(moved(&random.points(4, plane).into_iter().map(corner).collect::<Vec<_>>(), offset));
        }
        let nudge = 0.1f64.powi(exponent);
        all.extend([all[0].clone(), moved(&all[1], Point::new(nudge, 0.0, 0.1 * nudge))]);
        let surface = surface_with(&moved(&grid(11, 10.0, plane), offset), |options| options.breaklines = lines(&all));
        prop_assert!((surface.summary().plan_area - 100.0).abs() < 0.1 && seams(&surface).0 < 1e-8);
        for point in random.points(200, plane).into_iter().map(|p| Point::new(0.1 + 9.8 * p.x, 0.1 + 9.8 * p.y, 0.0)) {
            prop_assert!((surface.sample((point + offset).xy()).unwrap().z - plane(point.x, point.y)).abs() < 1e-3);
        }
        closed_volume(&surface.trimmed(&lines(&[moved(&star(&mut random, 3.0, 4.9, None), offset)]), &[]).unwrap(), Base::Auto);
    }
}
