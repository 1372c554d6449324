//! Synthetic sites whose outlines and breaklines are drawn from their own points and edges.

use crate::common::*;
use scatterloft::{Fair, Lines, Point, Points, Surface, SurfaceOptions, Xy};

/// The width of a site.
pub const SIZE: f64 = 100.0;

/// A site, and the choices that make its surface.
pub struct Site {
    pub points: Vec<Point>,
    pub options: SurfaceOptions,
    /// The points and the lines are rounded to so many decimals.
    decimals: Option<i32>,
    line_decimals: Option<i32>,
    /// What was chosen, for the message of a failure.
    pub description: String,
    random: Random,
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[(random.next() * choices.len() as f64) as usize]
}

fn rounded(point: Point, decimals: Option<i32>) -> Point {
    let round = |value: f64| decimals.map_or(value, |n| (value * 10f64.powi(n)).round() / 10f64.powi(n));
    Point::new(round(point.x), round(point.y), point.z)
}

fn turn(a: Xy, b: Xy, c: Xy) -> f64 {
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
}

/// The corners of the convex hull, counter-clockwise.
fn hull(points: &[Point]) -> Vec<Point> {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull = Vec::new();
    for _ in 0..2 {
        let mut half: Vec<Point> = Vec::new();
        for &point in &sorted {
            while matches!(half[..], [.., a, b] if turn(a.xy(), b.xy(), point.xy()) <= 0.0) {
                half.pop();
            }
            half.push(point);
        }
        hull.extend(&half[..half.len() - 1]);
        sorted.reverse();
    }
    hull
}

fn layout(name: &str, random: &mut Random) -> Vec<Xy> {
    let count = pick(random, &[3, 4, 5, 6, 9]);
    let rows = |columns: usize, rows: usize| -> Vec<Xy> {
        let step = |n: usize, of: usize| SIZE * n as f64 / (of - 1) as f64;
        (0..columns * rows).map(|n| Xy::new(step(n % columns, columns), step(n / columns, rows))).collect()
    };
    match name {
        "grid" => rows(count, count),
        "scan lines" => rows(3 * count, 3),
        "clusters" => {
            let (centres, width) = (random.points(count + 1, |_, _| 0.0), pick(random, &[0.1, 1.0, 10.0]));
            let around =
                |centre: Point| random.points(5, |_, _| 0.0).into_iter().map(move |it| centre * SIZE + it * width);
            centres.into_iter().flat_map(around).map(Point::xy).collect()
        }
        _ => random.points(6 * count, |_, _| 0.0).into_iter().map(|point| point.xy() * SIZE).collect(),
    }
}

impl Site {
    pub fn new(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let name = pick(&mut random, &["grid", "grid", "scan lines", "clusters", "scatter"]);
        let any_angle = 90.0 * random.next();
        let degrees: f64 = pick(&mut random, &[0.0, 45.0, any_angle, any_angle]);
        let origin = pick(&mut random, &[Point::default(), UTM, UTM]);
        let decimals = pick(&mut random, &[None, None, Some(3), Some(2)]);
        let line_decimals = pick(&mut random, &[None, None, Some(6), Some(3), Some(2)]);
        let noise = pick(&mut random, &[0.0, 0.3]);
        let (sin, cos) = degrees.to_radians().sin_cos();
        let mut points = Vec::new();
        for Xy { x, y, .. } in layout(name, &mut random) {
            let z = 100.0 + 4.0 * (x / 17.0).sin() * (y / 13.0).cos() + 0.03 * x + noise * random.next();
            let z = (100.0 * z).round() / 100.0;
            points.push(rounded(origin + Point::new(cos * x - sin * y, sin * x + cos * y, z), decimals));
        }
        let kind = pick(&mut random, &["fair", "fair", "unfaired", "flat"]);
        let mut options = SurfaceOptions::default();
        (options.flat, options.fair) = (kind == "flat", if kind == "unfaired" { Fair::Off } else { Fair::Auto });
        let description = format!(
            "seed {seed}: {kind} over {name} turned by {degrees} at {origin}, with decimals {decimals:?} and {line_decimals:?}"
        );
        let mut site = Self { points, options, decimals, line_decimals, description, random };
        site.add_breaklines();
        site
    }

    /// The last decimal's worth in the coarser of the points and the lines.
    pub fn rounding(&self) -> f64 {
        self.decimals.into_iter().chain(self.line_decimals).min().map_or(0.0, |decimals| 10f64.powi(-decimals))
    }

    fn any_points(&mut self, count: usize) -> Vec<Point> {
        (0..count).map(|_| pick(&mut self.random, &self.points)).collect()
    }

    /// As a file would hold them.
    pub fn lines(&self, lines: &[Vec<Point>]) -> Vec<Lines> {
        let written = lines.iter().map(|line| line.iter().map(|&point| rounded(point, self.line_decimals)));
        vec![Lines::new("lines", written).unwrap()]
    }

    /// Gives half of the sites a line from point to point, and some a second that is draped along it or across it.
    fn add_breaklines(&mut self) {
        let bare = |point: Point| Point::new(point.x, point.y, f64::NAN);
        let [a, b, c, d] = self.any_points(4)[..] else { unreachable!("four were asked for") };
        let kind = pick(&mut self.random, &["", "", "", "", "", "firm", "draped", "along", "across", "border"]);
        let lines = match kind {
            _ if distance(a.xy(), b.xy()) < 1.0 || distance(c.xy(), d.xy()) < 1.0 => return,
            "firm" => vec![vec![a, b]],
            "draped" => vec![vec![bare(a), bare(b)]],
            "along" => vec![vec![a, b], vec![bare(a + (b - a) * 0.3), bare(a + (b - a) * 0.8)]],
            "across" => vec![vec![a, b], vec![bare(c), bare(d)]],
            "border" => vec![hull(&self.points)],
            _ => return,
        };
        self.description += &format!(", breaklines {kind}");
        self.options.breaklines = self.lines(&lines);
    }

    pub fn surface(&self) -> scatterloft::Result<Surface> {
        Surface::interpolate(&Points::new(self.points.iter().copied())?, &self.options)
    }

    /// A convex ring through some points, or through the middles of the edges between them.
    pub fn inner_ring(&mut self) -> Vec<Point> {
        let mut corners = self.any_points(6);
        if self.random.next() < 0.25 {
            corners = corners.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
        }
        hull(&corners)
    }

    /// A ring that runs along the border, through the outer points or through inner ones.
    pub fn ring(&mut self, surface: &Surface) -> Vec<Point> {
        let kind = pick(&mut self.random, &["hull", "border", "inner", "inner", "half", "wide"]);
        self.description += &format!(", ring {kind}");
        let [a, b] = self.any_points(2)[..] else { unreachable!("two were asked for") };
        let middle = self.points.iter().fold(Point::default(), |sum, &point| sum + point) / self.points.len() as f64;
        match kind {
            "hull" => hull(&self.points),
            "border" => surface.border()[0][0].iter().map(|&n| surface.vertices()[n]).collect(),
            "half" if a != b => {
                let along = (b - a) * (3.0 * SIZE / distance(a.xy(), b.xy()));
                vec![a - along, a + along, a + Point::new(-along.y, along.x, 0.0) * 2.0]
            }
            "wide" => hull(&self.points).into_iter().map(|corner| middle + (corner - middle) * 2.0).collect(),
            _ => self.inner_ring(),
        }
    }

    /// A hole through points, or one that shares a stretch of the ring's first side, or none.
    pub fn hole(&mut self, ring: &[Point]) -> Option<Vec<Point>> {
        let kind = pick(&mut self.random, &["none", "none", "inner", "along"]);
        self.description += &format!(", hole {kind}");
        let on_side = |share: f64| ring[0] + (ring[1] - ring[0]) * share;
        match kind {
            "inner" => Some(self.inner_ring()),
            "along" => Some(vec![on_side(0.31), on_side(0.67), self.any_points(1)[0]]),
            _ => None,
        }
    }
}

/// Whether a ring is wide enough to be meant as one.
pub fn encloses_ground(ring: &[Point]) -> bool {
    let twice_area: f64 = ring.windows(2).map(|pair| turn(ring[0].xy(), pair[0].xy(), pair[1].xy())).sum();
    twice_area.abs() > SIZE
}
