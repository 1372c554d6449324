//! STEP, DXF, LandXML, PLY and the picture, read back with none of the writers' code.

use crate::common::*;
use ply_rs_bw::ply::{DefaultElement, Property};
use scatterloft::{Base, Error, Format, Lines, MeshOptions, Origin, Point, Surface, Unit};
use std::collections::HashMap;

/// Two separate pieces, one with a hole, in map coordinates.
fn site() -> Surface {
    let squares = |all: &[(f64, f64)]| {
        let square = |&(low, high)| {
            [[low, low], [high, low], [high, high], [low, high]].map(|[x, y]| Point::new(x, y, 0.0) + UTM)
        };
        [Lines::new("lines", all.iter().map(square)).unwrap()]
    };
    let surface = surface_with(&moved(&scatter(1, 30, waves), UTM), |_| {});
    surface.trimmed(&squares(&[(0.05, 0.6), (0.7, 0.9)]), &squares(&[(0.2, 0.4)])).unwrap()
}

/// A STEP file's entities by number, each with the numbers that it refers to.
fn entities(file: &[u8]) -> HashMap<usize, (String, Vec<usize>)> {
    let text = String::from_utf8(file.to_vec()).unwrap();
    let number = |text: &str| text.split(|c: char| !c.is_ascii_digit()).next().unwrap().parse().unwrap();
    let entity = |line: &str| {
        let (id, body) = line.strip_prefix('#')?.split_once('=')?;
        Some((number(id), (body.to_owned(), body.split('#').skip(1).map(number).collect())))
    };
    text.split(";\n").filter_map(entity).collect()
}

#[test]
fn a_step_solid_resolves_and_uses_each_edge_once_in_each_direction() {
    let all = entities(&bytes(&site(), Format::Step, &mesh_options(|options| options.solid = Some(Base::Auto))));
    assert!(all.values().flat_map(|entity| &entity.1).all(|id| all.contains_key(id)));
    let of_kind = |kind: &'static str| all.values().filter(move |entity| entity.0.starts_with(kind));
    let mut uses: Vec<_> = of_kind("ORIENTED_EDGE").map(|(body, ids)| (ids[0], body.ends_with(".T.)"))).collect();
    uses.sort_unstable();
    assert!(uses.chunks(2).all(|pair| pair == [(pair[0].0, false), (pair[0].0, true)]));
    assert_eq!(
        (uses.len() / 2, of_kind("MANIFOLD_SOLID_BREP").count(), of_kind("FACE_BOUND").count()),
        (of_kind("EDGE_CURVE").count(), 2, 1)
    );
    let end = |oriented: usize, is_last: bool| {
        all[&all[&oriented].1[0]].1[usize::from(all[&oriented].0.ends_with(".T.)") == is_last)]
    };
    assert!(
        of_kind("EDGE_LOOP")
            .all(|(_, ids)| (0..ids.len()).all(|n| end(ids[n], true) == end(ids[(n + 1) % ids.len()], false)))
    );
}

#[test]
fn each_step_face_is_its_patch() {
    let surface = site();
    let all = entities(&bytes(&surface, Format::Step, &mesh_options(|options| options.origin = Origin::At(UTM))));
    let point = |id: &usize| {
        let numbers: Vec<f64> = all[id].0.split(['(', ',', ')']).filter_map(|word| word.parse().ok()).collect();
        Point::new(numbers[0], numbers[1], numbers[2])
    };
    let at = |points: &[Point], t: f64| {
        (0..4).fold(points.to_vec(), |row, _| row.windows(2).map(|pair| pair[0] + (pair[1] - pair[0]) * t).collect())[0]
    };
    let (mut random, mut count) = (Random::new(1), 0);
    for (_, ids) in all.values().filter(|entity| entity.0.starts_with("B_SPLINE_SURFACE")) {
        let (u, share, net) = (random.next(), random.next(), ids.iter().map(point).collect::<Vec<_>>());
        let found = at(&net.chunks(5).map(|row| at(row, (1.0 - u) * share)).collect::<Vec<_>>(), u) + UTM;
        assert_near(surface.sample(found.xy()).unwrap().z, found.z, 1e-7);
        count += 1;
    }
    assert_eq!(count, surface.summary().patches);
}

#[test]
fn ply_dxf_and_landxml_hold_the_mesh() {
    let (surface, mut options) = (site(), mesh_options(|options| options.units = Some(Unit::Foot)));
    let expected = facets(&surface.tessellate(&options).unwrap());

    let drawing = String::from_utf8(bytes(&surface, Format::Dxf, &options)).unwrap();
    let face = |entity: &str| {
        let lines: Vec<&str> = entity.lines().collect();
        let value = |code: usize| lines.chunks(2).find(|group| group[0] == code.to_string()).unwrap()[1];
        [0, 1, 2].map(|corner| Point::from([10, 20, 30].map(|axis| value(axis + corner).parse::<f64>().unwrap())))
    };
    assert!(drawing.split("0\n3DFACE\n").skip(1).map(face).eq(expected.iter().copied()));
    assert!(drawing.contains("\n9\n$INSUNITS\n70\n2\n") && drawing.ends_with("\n0\nENDSEC\n0\nEOF\n"));

    let xml = String::from_utf8(bytes(&surface, Format::LandXml, &options)).unwrap();
    let (mut reader, mut rows) = (quick_xml::Reader::from_str(&xml), Vec::<Vec<f64>>::new());
    loop {
        match reader.read_event().unwrap() {
            quick_xml::events::Event::Text(text) => {
                rows.push(text.split_whitespace().map(|word| word.parse().unwrap()).collect())
            }
            quick_xml::events::Event::Eof => break,
            _ => {}
        }
    }
    rows.retain(|row| !row.is_empty());
    let vertex = |id: f64| Point::new(rows[id as usize - 1][1], rows[id as usize - 1][0], rows[id as usize - 1][2]);
    assert!(
        rows[rows.len() - expected.len()..]
            .iter()
            .map(|face| [0, 1, 2].map(|m| vertex(face[m])))
            .eq(expected.iter().copied())
    );
    assert!(xml.contains(r#"<Imperial linearUnit="foot""#));

    for ascii in [false, true] {
        options.ascii = ascii;
        let ply = ply_rs_bw::parser::Parser::<DefaultElement>::new()
            .read_ply(&mut &bytes(&surface, Format::Ply, &options)[..])
            .unwrap();
        let vertex = |n: u32| {
            Point::from(["x", "y", "z"].map(|axis| {
                if let Property::Double(value) = ply.payload["vertex"][n as usize][axis] { value } else { f64::NAN }
            }))
        };
        let faces = ply.payload["face"].iter().map(|face| face["vertex_indices"].to_u32_list().unwrap());
        assert!(faces.map(|face| [0, 1, 2].map(|m| vertex(face[m]))).eq(expected.iter().copied()));
    }
}

#[test]
fn normals_are_the_surface_s_own() {
    let surface = surface_with(&grid(6, 1.0, waves), |options| options.network.guard = false);
    let options = mesh_options(|options| (options.normals, options.z_scale, options.ascii) = (true, 2.0, true));
    let obj: obj::Obj<obj::Vertex, u32> = obj::load_obj(&bytes(&surface, Format::Obj, &options)[..]).unwrap();
    let ply = String::from_utf8(bytes(&surface, Format::Ply, &options)).unwrap();
    let in_ply = ply.lines().filter_map(|line| {
        <[f64; 6]>::try_from(line.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<_>>()).ok()
    });
    let in_obj =
        obj.vertices.iter().map(|v| std::array::from_fn(|n| f64::from([v.position, v.normal].as_flattened()[n])));
    let all: Vec<[f64; 6]> = in_ply.chain(in_obj).collect();
    assert!(all.len() > obj.vertices.len() * 3 / 2);
    for [x, y, _, nx, ny, nz] in all {
        assert!(distance(surface.sample([x, y]).unwrap().slope * 2.0, [-nx / nz, -ny / nz].into()) < 1e-3);
    }
}

#[test]
fn the_picture_shows_the_surface_and_leaves_a_hole_blank() {
    let file = bytes(&site(), Format::Png, &MeshOptions::default());
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    // The map is 1,100 pixels for the 0.85 from (0.05, 0.9), within a margin of 30.
    let is_blank = |x: f64, y: f64| {
        pixels[3 * ((30.0 + (0.9 - y) * 1294.0) as usize * width + (30.0 + (x - 0.05) * 1294.0) as usize)..][..3]
            == [255; 3]
    };
    assert_eq!(
        [is_blank(0.3, 0.3), is_blank(0.5, 0.1), is_blank(0.8, 0.8), is_blank(0.8, 0.2)],
        [true, false, false, true]
    );
}

#[test]
fn a_file_s_name_stays_text() {
    let folder = Folder::new();
    let outputs = ["xml", "step"]
        .map(|extension| scatterloft::Output::file(folder.path(&format!("<a>&'ö'.{extension}"))).unwrap());
    site().write(outputs, &MeshOptions::default()).unwrap();
    assert!(folder.text("<a>&'ö'.xml").contains(r#"name="&lt;a&gt;&amp;&apos;ö&apos;""#));
    assert!(folder.text("<a>&'ö'.step").contains(r"PRODUCT('<a>&''\X2\00F6\X0\''',"));
}

#[test]
fn options_that_a_format_cannot_honour_are_refused() {
    let (solid, normals) =
        (mesh_options(|options| options.solid = Some(Base::Auto)), mesh_options(|options| options.normals = true));
    for (options, formats) in [
        (&solid, [Format::Stl, Format::LandXml]),
        (&solid, [Format::Json, Format::Png]),
        (&normals, [Format::Stl, Format::Step]),
    ] {
        assert!(matches!(options.validate_for(&formats), Err(Error::Options(_))));
    }
}
