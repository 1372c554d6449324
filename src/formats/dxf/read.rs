//! The polylines, lines, arcs and circles of a DXF drawing's model space.

use crate::base::wording::counted;
use crate::base::{Cause, Error, Result};
use crate::data::Layer;
use crate::formats::Input;
use crate::formats::entry::Request;
use crate::geometry::{Point, Xy};
use dxf::entities::EntityType;

/// An arc is cut into chords of at most one degree, which stay within 1/26,000 of its radius.
const LONGEST_ARC: f64 = std::f64::consts::PI / 180.0;

/// A vertex, and the tangent of a quarter of the angle of the arc that leaves it.
type Bulged = (Point, f64);

fn flattened(vertices: &[Bulged], is_closed: bool) -> Vec<Point> {
    let vertices: Vec<Bulged> = vertices.iter().chain(vertices.first().filter(|_| is_closed)).copied().collect();
    let mut points: Vec<Point> = vertices.first().map(|first| first.0).into_iter().collect();
    for pair in vertices.windows(2) {
        let ((from, bulge), to) = (pair[0], pair[1].0);
        let (angle, chord) = (4.0 * bulge.atan(), (to - from).xy());
        let steps = (angle.abs() / LONGEST_ARC).ceil() as usize;
        for share in (1..steps).map(|step| step as f64 / steps as f64) {
            let (sin, cos) = (angle * (share - 1.0) / 2.0).sin_cos();
            let arm = (chord * cos + chord.left() * sin) * ((angle * share / 2.0).sin() / (angle / 2.0).sin());
            points.push(from + arm.at((to.z - from.z) * share));
        }
        points.push(to);
    }
    points
}

fn arc(centre: &dxf::Point, radius: f64, start: f64, sweep: f64) -> Vec<Bulged> {
    let at = |degrees: f64| {
        (Xy::new(centre.x, centre.y) + Xy::new(degrees.to_radians().cos(), degrees.to_radians().sin()) * radius)
            .at(centre.z)
    };
    [0.0, 0.5, 1.0].map(|share| (at(start + share * sweep), (sweep.to_radians() / 8.0).tan())).to_vec()
}

pub(super) fn read(input: Input, _: &Request) -> Result<Vec<Layer>> {
    let name = input.name().to_owned();
    let mut layer = Layer::in_file(&name);
    let drawing = dxf::Drawing::load(&mut input.into_bytes()?.as_slice()).map_err(|error| {
        let cause: String = error.to_string().chars().take(200).collect();
        Error::in_file(&name, format!("it is not a valid DXF drawing ({cause}); export it again"))
    })?;
    let (point, upright, mut unread) = (|p: &dxf::Point| Point::new(p.x, p.y, p.z), dxf::Vector::z_axis(), 0);
    for entity in drawing.entities().filter(|entity| !entity.common.is_in_paper_space) {
        let (vertices, is_closed, normal): (Vec<Bulged>, _, _) = match &entity.specific {
            EntityType::LwPolyline(line) => {
                let vertices = line.vertices.iter().map(|v| (Point::new(v.x, v.y, entity.common.elevation), v.bulge));
                (vertices.collect(), line.is_closed(), &line.extrusion_direction)
            }
            EntityType::Polyline(line) if !line.is_polyface_mesh() && !line.is_3d_polygon_mesh() => {
                let lift = Point::new(0.0, 0.0, line.location.z);
                let height = |p: Point| if p.z == 0.0 { p + lift } else { p };
                let vertices = line
                    .vertices()
                    .filter(|v| !v.is_spline_frame_control_point())
                    .map(|v| (height(point(&v.location)), v.bulge));
                (vertices.collect(), line.is_closed(), if line.is_3d_polyline() { &upright } else { &line.normal })
            }
            EntityType::Line(line) => (vec![(point(&line.p1), 0.0), (point(&line.p2), 0.0)], false, &upright),
            EntityType::Arc(a) => (
                arc(&a.center, a.radius, a.start_angle, (a.end_angle - a.start_angle).rem_euclid(360.0)),
                false,
                &a.normal,
            ),
            EntityType::Circle(circle) => {
                (arc(&circle.center, circle.radius, 0.0, 360.0)[..2].to_vec(), true, &circle.normal)
            }
            other => {
                unread +=
                    u64::from(matches!(other, EntityType::Spline(_) | EntityType::Ellipse(_) | EntityType::Insert(_)));
                continue;
            }
        };
        if normal.x.hypot(normal.y) > 1e-9 {
            return Err(Error::in_file(
                &name,
                "one of its lines is drawn in a tilted plane; flatten it, or make it a 3D polyline",
            ));
        }
        // Seen from below, as after MIRROR, an entity's own x runs the other way.
        let turned = |p: Point| if normal.z < 0.0 { Point::new(-p.x, p.y, -p.z) } else { p };
        layer.add_drawn_line(flattened(&vertices, is_closed).into_iter().map(turned).collect(), false);
    }
    if unread > 0 {
        layer.rows.warn(
            Cause::LeftOut { count: unread },
            format!(
                "left out {} of the kinds spline, ellipse and block; turn them into polylines",
                counted(unread, "object")
            ),
        );
    }
    Ok(vec![layer])
}
