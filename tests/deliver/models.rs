//! Maps of differences, and models for printers and viewers.

use crate::common::*;
use scatterloft::{
    Against, Base, Cause, Destination, Format, MeshOptions, Origin, Output, Point, Surface, Unit, Written,
};
use serde_json::{Value, json};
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

fn site() -> Surface {
    surface_with(&moved(&scatter(3, 30, waves), UTM), |_| {})
}

fn solid() -> MeshOptions {
    MeshOptions::default().with_solid(Base::At(-2.0)).with_tolerance(0.01)
}

fn model_of(archive: Vec<u8>) -> String {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    std::io::read_to_string(archive.by_name("3D/3dmodel.model").unwrap()).unwrap()
}

fn facets_of(model: &str) -> Vec<[Point; 3]> {
    let triples = |tag: &'static str| {
        let values = |line: &str| [1, 3, 5].map(|n| line.split('"').nth(n).unwrap().parse::<f64>().unwrap());
        model.lines().filter(move |line| line.starts_with(tag)).map(values)
    };
    let vertices: Vec<Point> = triples("<vertex ").map(Point::from).collect();
    triples("<triangle ").map(|facet| facet.map(|n| vertices[n as usize])).collect()
}

/// A position and a normal.
type Vertex = [[f32; 3]; 2];

/// The description, the vertices and the facets.
fn parts_of(glb: &[u8]) -> (Value, Vec<Vertex>, Vec<[usize; 3]>) {
    let word = |at: usize| u32::from_le_bytes(glb[at..at + 4].try_into().unwrap());
    let data = 28 + word(12) as usize;
    assert_eq!((word(8) as usize, word(data - 8) as usize, data % 4), (glb.len(), glb.len() - data, 0));
    let description: Value = serde_json::from_slice(&glb[20..data - 8]).unwrap();
    let count = |n: usize| description["accessors"][n]["count"].as_u64().unwrap() as usize;
    let indices = data + 24 * count(0);
    assert_eq!(indices + 4 * count(2), glb.len());
    let vector = |at: usize| [0, 4, 8].map(|n| f32::from_bits(word(at + n)));
    let vertices = (data..indices).step_by(24).map(|at| [vector(at), vector(at + 12)]).collect();
    let facets = (indices..glb.len()).step_by(12).map(|at| [0, 4, 8].map(|n| word(at + n) as usize)).collect();
    (description, vertices, facets)
}

fn warnings_of(format: Format, options: &MeshOptions) -> String {
    let output = Output::new(Destination::stream("memory", std::io::sink()), format);
    let written = flat(&grid(2, 1.0, plane)).write([output], options).unwrap();
    written[0].warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn a_3mf_holds_the_closed_mesh_near_its_origin() {
    let model = model_of(bytes(&site(), Format::ThreeMf, &solid()));
    assert!(model.contains(r#"origin" preserve="1">500000,5400000,0<"#) && model.contains(r#"type="model""#));
    assert_eq!(facets_of(&model), facets(&site().tessellate(&solid().with_origin(Origin::At(UTM))).unwrap()));
    assert_eq!(measure(&facets_of(&model)).border_length, 0.0);
}

#[test]
fn a_3mf_has_its_true_size_in_every_unit() {
    let names = [("meter", 1.0), ("millimeter", 0.001), ("centimeter", 0.01), ("inch", 0.0254), ("foot", 0.3048)];
    for unit in ["m", "mm", "cm", "km", "in", "ft", "us-ft"].map(|name| name.parse::<Unit>().unwrap()) {
        let options = solid().with_units(unit);
        let model = model_of(bytes(&flat(&grid(2, 1.0, |_, _| 0.0)), Format::ThreeMf, &options));
        let (_, metres) = names.iter().find(|(name, _)| model.contains(&format!("unit=\"{name}\""))).unwrap();
        assert_near(measure(&facets_of(&model)).volume * (metres / unit.metres()).powi(3), 2.0, 1e-12);
        let is_lacking = matches!(unit, Unit::Kilometre | Unit::SurveyFoot);
        assert_eq!(warnings_of(Format::ThreeMf, &options).contains("converted"), is_lacking);
    }
}

#[test]
fn what_a_model_cannot_be_has_a_warning() {
    assert!(warnings_of(Format::ThreeMf, &MeshOptions::default()).contains("--solid"));
    assert!(warnings_of(Format::Glb, &solid().with_out_units(Unit::Foot)).contains("always in metres"));
    assert_eq!(warnings_of(Format::ThreeMf, &solid()) + &warnings_of(Format::Glb, &MeshOptions::default()), "");
}

#[test]
fn a_glb_is_in_metres_with_y_up_and_has_true_normals_that_are_sharp_at_the_walls() {
    let (surface, options) = (site(), solid().with_units(Unit::Foot).with_out_units(Unit::Millimetre));
    let (description, vertices, facets) = parts_of(&bytes(&surface, Format::Glb, &options));
    assert_eq!(description["nodes"][0]["extras"]["origin"], json!([UTM.x, UTM.y, 0.0]));
    for axis in 0..3 {
        let values = || vertices.iter().map(|[position, _]| f64::from(position[axis]));
        assert_eq!(description["accessors"][0]["min"][axis].as_f64(), values().reduce(f64::min));
        assert_eq!(description["accessors"][0]["max"][axis].as_f64(), values().reduce(f64::max));
    }
    let upright = |[x, y, z]: [f32; 3]| Point::from([x, -z, y].map(f64::from));
    let corners = |facet: &[usize; 3]| facet.map(|n| upright(vertices[n][0]) * (1.0 / 0.3048));
    let measures = measure(&facets.iter().map(corners).collect::<Vec<_>>());
    assert_near(measures.volume, surface.net_volume(-2.0), 0.01);
    assert_eq!(measures.border_length, 0.0);
    for facet in &facets {
        let (points, normals) = (corners(facet), facet.map(|n| upright(vertices[n][1])));
        let feet = points.iter().filter(|point| point.z < -1.99).count();
        let is_wall = normals[0].z == 0.0;
        assert!(is_wall || feet % 3 == 0);
        for (point, normal) in points.into_iter().zip(normals) {
            assert_near(normal.x.hypot(normal.y).hypot(normal.z), 1.0, 1e-6);
            if is_wall {
                assert_near(normal.x * (point.x - 0.5) + normal.y * (point.y - 0.5), 0.5, 1e-5);
            } else if feet == 3 {
                assert_eq!(normal.z, -1.0);
            } else {
                let inside = Point::new(point.x.clamp(1e-7, 1.0 - 1e-7), point.y.clamp(1e-7, 1.0 - 1e-7), 0.0);
                let slope = surface.sample((UTM + inside).xy()).unwrap().slope;
                assert_near((normal.x / normal.z + slope.x).hypot(normal.y / normal.z + slope.y), 0.0, 1e-2);
            }
        }
    }
}

#[test]
fn a_glb_solid_of_points_that_single_precision_cannot_tell_apart_is_a_manifold() {
    let points = scatter(5, 60, plane);
    let twins = moved(&points[..40], Point::new(4e-9, 3e-9, 0.0));
    let surface = flat(&[points, twins].concat());
    let glb = bytes(&surface, Format::Glb, &MeshOptions::default().with_solid(Base::At(0.0)));
    let (description, vertices, facets) = parts_of(&glb);
    let corners = |facet: &[usize; 3]| facet.map(|n| Point::from(vertices[n][0].map(f64::from)));
    let measures = measure(&facets.iter().map(corners).collect::<Vec<_>>());
    assert_eq!((measures.repeated_edges, measures.border_length), (0, 0.0));
    assert_near(measures.volume, surface.net_volume(0.0), 1e-3);
    let highest = vertices.iter().map(|[position, _]| f64::from(position[1])).reduce(f64::max);
    assert_eq!(description["accessors"][0]["max"][1].as_f64(), highest);
}

#[test]
fn a_ridge_has_a_normal_for_each_side() {
    let roof = flat(&grid(3, 2.0, |x, _| -(x - 1.0).abs()));
    let (_, vertices, _) = parts_of(&bytes(&roof, Format::Glb, &MeshOptions::default()));
    assert_eq!(vertices.len(), 9 + 3);
    assert_eq!(vertices.iter().filter(|[_, normal]| normal[0] == -std::f32::consts::FRAC_1_SQRT_2).count(), 6);
}

#[cfg(feature = "cli")]
#[test]
fn models_are_the_same_in_batches_and_streams_on_any_threads_and_leave_other_meshes_alone() {
    let folder = Folder::new();
    folder.points("<a>&.csv", &scatter(1, 30, waves)).points("surface.csv", &scatter(1, 30, waves));
    folder.run("convert <a>&.csv surface.csv --solid --out-dir . --to 3mf,glb,obj,ply --threads 3");
    for format in ["3mf", "glb", "obj", "ply"] {
        let alone = folder.run(&format!("convert surface.csv --solid -o - --to {format} --threads 1"));
        assert!(alone == folder.read(&format!("surface.{format}")), "{format}");
    }
    assert!(model_of(folder.read("<a>&.3mf")).contains(r#"name="&lt;a&gt;&amp;""#));
    assert_eq!(parts_of(&folder.read("<a>&.glb")).0["nodes"][0]["name"], "<a>&");
    assert!(folder.report("convert surface.csv --flat --up z -o a.glb")["warnings"].to_string().contains("y up"));
}
