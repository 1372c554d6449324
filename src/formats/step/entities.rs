//! The syntax of a STEP file, and the entities that every part of the model uses.

use crate::crs::Unit;
use crate::formats::numbers::TextBuffer;
use crate::geometry::{Point, Xy};
use crate::mesh::OutputTransform;
use std::fmt::{self, Display};
use std::io::{self, Write};

/// An entity's number.
#[derive(Debug, Clone, Copy)]
pub(super) struct EntityId(usize);

impl EntityId {
    /// The `n`th after this one, in a run that was reserved.
    pub fn plus(self, n: usize) -> Self {
        Self(self.0 + n)
    }
}

impl Display for EntityId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// STEP wants a decimal point and a capital E.
pub(super) fn real(value: f64) -> String {
    let mut digits = Vec::new();
    digits.float(value + 0.0);
    let text = String::from_utf8_lossy(&digits);
    match text.split_once('e') {
        Some((mantissa, exponent)) => format!("{mantissa}{}E{exponent}", if mantissa.contains('.') { "" } else { "." }),
        None => text.into_owned(),
    }
}

/// In brackets. A long list goes on in further lines, since some readers limit their length.
pub(super) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let separator = |n: usize| match n {
        0 => "",
        _ if n.is_multiple_of(16) => ",\n",
        _ => ",",
    };
    let item = |(n, item)| format!("{}{item}", separator(n));
    format!("({})", items.into_iter().enumerate().map(item).collect::<String>())
}

/// A string that stays text, whatever it holds.
pub(super) fn string(text: &str) -> String {
    let escape = |c: char| match c {
        '\'' | '\\' => format!("{c}{c}"),
        ' '..='~' => c.into(),
        '\0'..='\u{ffff}' => format!("\\X2\\{:04X}\\X0\\", u32::from(c)),
        _ => format!("\\X4\\{:08X}\\X0\\", u32::from(c)),
    };
    format!("'{}'", text.chars().map(escape).collect::<String>())
}

/// A knot vector as STEP writes it: the multiplicities, and the distinct values.
fn knot_lists(knots: &[f64]) -> [String; 2] {
    let runs = || knots.chunk_by(|a, b| a == b);
    [list(runs().map(<[f64]>::len)), list(runs().map(|run| real(run[0])))]
}

/// The knots that make a B-spline one Bézier span from 0 to 1.
pub(super) fn bezier_knots(degree: usize) -> Vec<f64> {
    [vec![0.0; degree + 1], vec![1.0; degree + 1]].concat()
}

/// An edge, and whether a loop follows it in its own direction.
pub(super) type OrientedEdge = (EntityId, bool);

/// Numbers entities and writes them at once. It takes points in input coordinates, and puts them in the output's.
pub(super) struct EntityWriter<'a> {
    pub out: &'a mut dyn Write,
    pub placement: OutputTransform,
    /// The highest number given out.
    count: usize,
    /// The context of curves in a surface's parameters.
    parameters: EntityId,
}

impl<'a> EntityWriter<'a> {
    pub fn new(out: &'a mut dyn Write, placement: OutputTransform) -> io::Result<Self> {
        let mut writer = Self { out, placement, count: 0, parameters: EntityId(1) };
        writer.add("(GEOMETRIC_REPRESENTATION_CONTEXT(2) PARAMETRIC_REPRESENTATION_CONTEXT() REPRESENTATION_CONTEXT('2D SPACE',''))")?;
        Ok(writer)
    }

    /// The first of some numbers for entities that are named before they are written.
    pub fn reserve(&mut self, count: usize) -> EntityId {
        self.count += count;
        EntityId(self.count - count + 1)
    }

    /// Writes an entity under a number that was reserved.
    pub fn put(&mut self, id: EntityId, entity: impl Display) -> io::Result<EntityId> {
        writeln!(self.out, "{id}={entity};").map(|()| id)
    }

    /// Writes an entity under the next free number.
    pub fn add(&mut self, entity: impl Display) -> io::Result<EntityId> {
        let id = self.reserve(1);
        self.put(id, entity)
    }

    pub fn point(&mut self, point: Point) -> io::Result<EntityId> {
        self.add(format_args!(
            "CARTESIAN_POINT('',{})",
            list(self.placement.transform_point(point).to_array().map(real))
        ))
    }

    /// Writes the points, and returns the list of their numbers.
    fn points(&mut self, points: &[Point]) -> io::Result<String> {
        Ok(list(points.iter().map(|&point| self.point(point)).collect::<io::Result<Vec<_>>>()?))
    }

    fn direction(&mut self, vector: Point) -> io::Result<EntityId> {
        self.add(format_args!(
            "DIRECTION('',{})",
            list(self.placement.rotate_to_up(vector.normalised()).to_array().map(real))
        ))
    }

    pub fn vertex(&mut self, id: EntityId, point: Point) -> io::Result<EntityId> {
        let point = self.point(point)?;
        self.put(id, format_args!("VERTEX_POINT('',{point})"))
    }

    /// A Bézier curve over a [`list`] of control points that are written already.
    fn bezier(&mut self, points: &str, degree: usize) -> io::Result<EntityId> {
        let [counts, values] = knot_lists(&bezier_knots(degree));
        self.add(format_args!(
            "B_SPLINE_CURVE_WITH_KNOTS('',{degree},{points},.UNSPECIFIED.,.F.,.F.,{counts},{values},.UNSPECIFIED.)"
        ))
    }

    /// A Bézier curve, which on each of the surfaces is straight between two pairs of parameters.
    pub fn curved_edge(
        &mut self,
        id: EntityId,
        [from, to]: [EntityId; 2],
        points: &[Point],
        on: &[(EntityId, [Xy; 2])],
    ) -> io::Result<EntityId> {
        let control = self.points(points)?;
        let curve = self.bezier(&control, points.len() - 1)?;
        let mut pcurves = Vec::new();
        for (surface, ends) in on {
            let mut end =
                |n: usize| self.add(format_args!("CARTESIAN_POINT('',({},{}))", real(ends[n].x), real(ends[n].y)));
            let ends = list([end(0)?, end(1)?]);
            let line = self.bezier(&ends, 1)?;
            let context = self.parameters;
            let definition = self.add(format_args!("DEFINITIONAL_REPRESENTATION('',({line}),{context})"))?;
            pcurves.push(self.add(format_args!("PCURVE('',{surface},{definition})"))?);
        }
        let geometry = self.add(format_args!("SURFACE_CURVE('',{curve},{},.CURVE_3D.)", list(pcurves)))?;
        self.put(id, format_args!("EDGE_CURVE('',{from},{to},{geometry},.T.)"))
    }

    /// An edge between two vertices. It must be level or upright, since its direction is turned but not scaled.
    pub fn straight_edge(&mut self, [from, to]: [EntityId; 2], [start, end]: [Point; 2]) -> io::Result<EntityId> {
        let (point, direction) = (self.point(start)?, self.direction(end - start)?);
        let vector = self.add(format_args!("VECTOR('',{direction},1.)"))?;
        let line = self.add(format_args!("LINE('',{point},{vector})"))?;
        self.add(format_args!("EDGE_CURVE('',{from},{to},{line},.T.)"))
    }

    /// A plane whose first axis is `along`. It must be level or upright, since directions are turned but not scaled.
    pub fn plane(&mut self, point: Point, normal: Point, along: Point) -> io::Result<EntityId> {
        let (point, normal, along) = (self.point(point)?, self.direction(normal)?, self.direction(along)?);
        let axes = self.add(format_args!("AXIS2_PLACEMENT_3D('',{point},{normal},{along})"))?;
        self.add(format_args!("PLANE('',{axes})"))
    }

    /// A B-spline surface, whose degrees follow from the counts. `rows[i][j]` has i along the first parameter.
    pub fn surface(&mut self, id: EntityId, knots: [&[f64]; 2], rows: &[Vec<Point>]) -> io::Result<EntityId> {
        let (u, v) = (knots[0].len() - rows.len() - 1, knots[1].len() - rows[0].len() - 1);
        let net = list(
            rows.iter().map(|row| self.points(row).map(|row| format!("\n{row}"))).collect::<io::Result<Vec<_>>>()?,
        );
        let [[u_counts, u_values], [v_counts, v_values]] = knots.map(knot_lists);
        let lists = format!("{u_counts},{v_counts},{u_values},{v_values}");
        self.put(
            id,
            format_args!(
                "B_SPLINE_SURFACE_WITH_KNOTS('',{u},{v},{net},.UNSPECIFIED.,.F.,.F.,.F.,{lists},.UNSPECIFIED.)"
            ),
        )
    }

    /// The outer loop comes first. Seen from outside, each has the face on its left.
    pub fn face(&mut self, surface: EntityId, loops: &[Vec<OrientedEdge>]) -> io::Result<EntityId> {
        let mut bounds = Vec::new();
        for (n, edges) in loops.iter().enumerate() {
            let oriented = |&(edge, along): &OrientedEdge| {
                self.add(format_args!("ORIENTED_EDGE('',*,*,{edge},{})", if along { ".T." } else { ".F." }))
            };
            let edges = list(edges.iter().map(oriented).collect::<io::Result<Vec<_>>>()?);
            let ring = self.add(format_args!("EDGE_LOOP('',{edges})"))?;
            let kind = if n == 0 { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
            bounds.push(self.add(format_args!("{kind}('',{ring},.T.)"))?);
        }
        self.add(format_args!("ADVANCED_FACE('',{},{surface},.T.)", list(bounds)))
    }

    /// The output's unit of length. One that is not metric is defined in millimetres.
    fn length_unit(&mut self) -> io::Result<EntityId> {
        let metric = |prefix: &str| format!("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))");
        Ok(match self.placement.unit {
            Unit::Metre => self.add(metric("$"))?,
            Unit::Millimetre => self.add(metric(".MILLI."))?,
            Unit::Centimetre => self.add(metric(".CENTI."))?,
            Unit::Kilometre => self.add(metric(".KILO."))?,
            unit => {
                let name = match unit {
                    Unit::Inch => "INCH",
                    Unit::Foot => "FOOT",
                    _ => "US SURVEY FOOT",
                };
                let millimetre = self.add(metric(".MILLI."))?;
                let powers = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")?;
                let size = self.add(format_args!(
                    "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{millimetre})",
                    real(1000.0 * unit.metres())
                ))?;
                self.add(format_args!("(CONVERSION_BASED_UNIT('{name}',{size}) LENGTH_UNIT() NAMED_UNIT({powers}))"))?
            }
        })
    }

    /// The context of the model, with its units.
    pub fn context(&mut self) -> io::Result<EntityId> {
        let length = self.length_unit()?;
        let angle = self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")?;
        let solid_angle = self.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")?;
        let uncertainty = self.add(format_args!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-07),{length},'distance_accuracy_value','')"
        ))?;
        self.add(format_args!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty})) \
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('','3D'))"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_and_strings_keep_to_the_syntax() {
        assert_eq!([1.0, 1e-7, -2.5e-9, -0.0].map(real), ["1.0", "1.E-7", "-2.5E-9", "0.0"]);
        assert_eq!(string("it's\\ö\n𝄞"), r"'it''s\\\X2\00F6\X0\\X2\000A\X0\\X4\0001D11E\X0\'");
    }
}
