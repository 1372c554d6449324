//! The figures of a whole cloud, its strays, and the squares that it has points in.

use super::TileOptions;
use super::intake::Intake;
use super::sample::quantile;
use super::spacing::{Gauge, Spacing};
use crate::base::wording::{brief, counted};
use crate::base::{Cause, Failure, Location, Result, Warning, message, parallel, refusal};
use crate::data::STRAY_JUMP;
use crate::data::{Cloud, Numbered, Outliers, Rules, Square, Tiling};
use crate::geometry::{Bounds, Interval, Point, Xy, rounding};
use std::collections::BTreeMap;

const MOST_TILES: usize = 1_000_000;
/// The default margin, in spacings: by then the far points have no say in a height. Where the cloud is sparse, it is
/// still [`SPARSE_MARGIN`] of the spacings there.
const MARGIN: f64 = 30.0;
const SPARSE_MARGIN: f64 = 10.0;
/// Heights are unusual beyond a gap of this share of the relief, which is the least by which a spike stands out.
const UNUSUAL_GAP: f64 = 0.8;

pub(super) struct Survey {
    pub cloud: Cloud,
    /// Those that hold points, ascending.
    pub squares: Vec<Square>,
    /// How many strays are left out.
    pub dropped: u64,
    middle: Xy,
    /// Points are used up to this distance from the middle, squared.
    reach: f64,
}

/// Some points at like distances from the middle, which are kept squared.
#[derive(Clone, Copy)]
struct Band {
    count: u64,
    distances: Interval,
    bounds: Bounds,
}

impl Band {
    const EMPTY: Self = Self { count: 0, distances: Interval::EMPTY, bounds: Bounds::EMPTY };

    fn join(self, other: Self) -> Self {
        let (distances, bounds) = (self.distances.join(other.distances), self.bounds.join(other.bounds));
        Self { count: self.count + other.count, distances, bounds }
    }
}

/// Where some points lie.
#[derive(Default)]
struct Spread {
    /// By the exponent of the squared distance, so no jump to the strays can lie within one.
    bands: BTreeMap<u64, Band>,
    /// For each square, the squared distance from the middle to its nearest point.
    squares: BTreeMap<Square, f64>,
}

impl Spread {
    fn add_band(&mut self, key: u64, band: Band) {
        self.bands.entry(key).and_modify(|own| *own = own.join(band)).or_insert(band);
    }

    fn add_square(&mut self, square: Square, distance: f64) {
        self.squares.entry(square).and_modify(|own| *own = own.min(distance)).or_insert(distance);
    }

    /// Distances up to `near` need not be told apart.
    fn add(&mut self, rows: &[Numbered], tiling: &Tiling, middle: Xy, near: f64) {
        let parts = parallel::chunks(rows.len(), |range| {
            let (mut part, mut body) = (Self::default(), Band::EMPTY);
            for &Numbered { point, .. } in &rows[range] {
                let distance = (point.xy() - middle).square();
                let band =
                    Band { count: 1, distances: Interval::of([distance]), bounds: Bounds { min: point, max: point } };
                if distance <= near {
                    body = body.join(band)
                } else {
                    part.add_band(1 + (distance.to_bits() >> 52), band)
                }
                part.add_square(tiling.square(point.xy()), distance);
            }
            part.add_band(0, body);
            part
        });
        for part in parts {
            part.bands.into_iter().for_each(|(key, band)| self.add_band(key, band));
            part.squares.into_iter().for_each(|(square, distance)| self.add_square(square, distance));
        }
    }

    /// The body of the points, and the strays: a far group that holds at most 1/20 of all, or lies at one place.
    fn parted(&self) -> [Band; 2] {
        let bands: Vec<Band> = self.bands.values().copied().collect();
        let joined = |bands: &[Band]| bands.iter().copied().fold(Band::EMPTY, Band::join);
        let are_apart = |[body, far]: &[Band; 2]| {
            let is_few = far.count <= (body.count + far.count) / 20 || far.bounds.plan_extent() == 0.0;
            let gap = Interval { low: body.distances.high, high: far.distances.low };
            is_few && body.count >= 4 && gap.low > 0.0 && gap.high > STRAY_JUMP * STRAY_JUMP * gap.low
        };
        let mut splits = (1..bands.len()).map(|n| [joined(&bands[..n]), joined(&bands[n..])]);
        splits.find(are_apart).unwrap_or([joined(&bands), Band::EMPTY])
    }
}

/// Without more digits than it deserves.
fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

fn too_many(size: f64, count: f64) -> Failure {
    let subject = message!("--size {}", brief(size));
    refusal::AbsurdCount {
        subject,
        count: count.ceil(),
        rounded_from: 0.0,
        noun: "tiles or more",
        limit: MOST_TILES as u64,
        remedy: "choose a larger size".into(),
    }
    .failure()
}

/// The first row for which a test holds.
fn first_row(intake: &Intake, mut test: impl FnMut(Point) -> bool) -> Result<Option<(Location, Point)>> {
    let mut found = None;
    intake.pass(|file, rows| {
        if let Some(row) = rows.iter().take_while(|_| found.is_none()).find(|row| test(row.point)) {
            let location = Location { file: file.summary.name.clone(), position: Some(file.position(row.number)) };
            found = Some((location, row.point));
        }
        Ok(())
    })?;
    Ok(found)
}

impl Survey {
    pub fn of(intake: &mut Intake, options: &TileOptions) -> Result<Self> {
        let (tiling, sample) = (Tiling::new(options.size), intake.sample.points());
        let along = |axis: fn(&Point) -> f64, share| quantile(sample.iter().map(axis), share);
        let middle = Xy::new(along(|p| p.x, 0.5), along(|p| p.y, 0.5));
        let near = STRAY_JUMP * STRAY_JUMP * quantile(sample.iter().map(|p| (p.xy() - middle).square()), 0.5);
        let (mut spread, mut gauge) = (Spread::default(), Gauge::new(&sample, intake.count));
        intake.pass(|_, rows| {
            spread.add(rows, &tiling, middle, near);
            gauge.add(rows);
            let count = spread.squares.len();
            if count > MOST_TILES { Err(too_many(options.size, count as f64)) } else { Ok(()) }
        })?;

        let [body, strays] = spread.parted();
        let outliers = intake.options.outliers;
        let used = if outliers == Outliers::Drop { body } else { body.join(strays) };
        let lone = options.size / 100.0;
        let Spacing { typical, sparse } = gauge.spacing().unwrap_or(Spacing { typical: lone, sparse: lone });
        // Squares between the points hold none, but they are what such a size asks for.
        let covered =
            (body.count as f64 * typical * typical).min(body.bounds.plan_extent().powi(2)) / options.size.powi(2);
        if covered > MOST_TILES as f64 {
            return Err(too_many(options.size, covered));
        }
        let heights = Interval { low: along(|p| p.z, 0.05), high: along(|p| p.z, 0.95) };
        let usual =
            intake.sample.heights_joined_to(heights, UNUSUAL_GAP * heights.size()).within(body.bounds.heights());
        spread.squares.retain(|_, distance| *distance <= used.distances.high);
        let cloud = Cloud {
            tiling,
            margin: options.margin.unwrap_or(rounded((MARGIN * typical).max(SPARSE_MARGIN * sparse), 2)),
            points: used.count,
            tiles: spread.squares.len() as u64,
            bounds: used.bounds,
            usual_heights: if usual.size() > 0.0 && outliers != Outliers::Keep { usual } else { used.bounds.heights() },
            relief: rounded(heights.size(), 4),
            spacing: rounded(typical, 3),
            rules: Rules {
                merge_distance: (intake.options.merge_distance)
                    .unwrap_or(rounded(rounding::merge_distance(body.bounds.plan_extent()), 4)),
                duplicates: intake.options.duplicates,
                outliers,
            },
        };
        let (squares, dropped) = (spread.squares.into_keys().collect(), intake.count - used.count);
        let survey = Self { cloud, squares, dropped, middle, reach: used.distances.high };
        survey.require_near_zero(intake)?;
        if strays.count > 0 && outliers != Outliers::Keep {
            let warning = survey.warning_of(&strays, intake)?;
            intake.warnings.extend(warning);
        }
        Ok(survey)
    }

    pub fn uses(&self, point: Point) -> bool {
        (point.xy() - self.middle).square() <= self.reach
    }

    /// Refuses a point whose square has no name.
    fn require_near_zero(&self, intake: &Intake) -> Result<()> {
        let limit = self.cloud.tiling.edge(Tiling::FURTHEST / 2);
        if self.cloud.bounds.plan_magnitude() < limit {
            return Ok(());
        }
        let far = first_row(intake, |point| self.uses(point) && point.x.abs().max(point.y.abs()) >= limit)?;
        far.map_or(Ok(()), |(location, point)| {
            let remedy = message!("correct it, raise --size, or leave it out with --outliers drop");
            Err(Failure::input(location, message!("{} is too many tiles from zero to count them; {}", point, remedy)))
        })
    }

    fn warning_of(&self, strays: &Band, intake: &Intake) -> Result<Option<Warning>> {
        let furthest = first_row(intake, |point| (point.xy() - self.middle).square() == strays.distances.high)?;
        let others = match strays.count - 1 {
            0 => String::new(),
            count => format!(", like {} far from them", counted(count, "other")),
        };
        let fate = match self.dropped {
            0 => message!("get tiles of their own; --outliers drop leaves them out"),
            _ => message!("are left out by --outliers drop"),
        };
        Ok(furthest.map(|(location, point)| {
            let distance = brief(strays.distances.high.sqrt());
            let sentence = message!(
                "{} looks like a blunder, {} from the middle of the other points{}. Such points {}",
                point,
                distance,
                others,
                fate
            );
            Warning::at(location, Cause::Suspects { count: strays.count as usize }, sentence)
        }))
    }
}
