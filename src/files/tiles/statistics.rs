//! The statistics of a whole cloud, its strays, and the squares that it has points in.

use super::TileOptions;
use super::ingest::SpooledInputs;
use super::sample::quantile;
use super::spacing::{Spacing, SpacingEstimator};
use crate::base::wording::{brief, counted};
use crate::base::{Cause, Failure, Location, Result, Warning, message, parallel, refusal};
use crate::data::STRAY_JUMP;
use crate::data::{CleaningOptions, NumberedPoint, Outliers, TileIndex, TiledCloud, Tiling};
use crate::geometry::{Bounds, Interval, Point, Xy, rounding};
use std::collections::BTreeMap;

const MAX_TILES: usize = 1_000_000;
/// The default margin, in spacings: by then the far points no longer affect a height. Where the cloud is sparse, it is
/// still [`SPARSE_MARGIN_SPACINGS`] of the spacings there.
const MARGIN_SPACINGS: f64 = 30.0;
const SPARSE_MARGIN_SPACINGS: f64 = 10.0;
/// Heights are unusual beyond a gap of this share of the relief, which is the least by which a spike stands out.
const UNUSUAL_GAP: f64 = 0.8;

/// What must be known of the whole cloud before any tile is written.
pub(super) struct CloudStatistics {
    pub cloud: TiledCloud,
    /// Those that hold points, ascending.
    pub squares: Vec<TileIndex>,
    /// How many strays are left out.
    pub dropped: u64,
    middle: Xy,
    /// Points are used up to this distance from the middle, squared.
    max_squared_distance: f64,
}

/// A ring of points at similar distances from the middle. The distances are squared.
#[derive(Clone, Copy)]
struct DistanceBand {
    count: u64,
    distances: Interval,
    bounds: Bounds,
}

impl DistanceBand {
    const EMPTY: Self = Self { count: 0, distances: Interval::EMPTY, bounds: Bounds::EMPTY };

    fn join(self, other: Self) -> Self {
        let (distances, bounds) = (self.distances.union(other.distances), self.bounds.union(other.bounds));
        Self { count: self.count + other.count, distances, bounds }
    }
}

/// A histogram of the distances from the middle, and the squares that hold points.
#[derive(Default)]
struct Distribution {
    /// Keyed by the binary exponent of the squared distance. A band is thus too narrow to hide the jump to the strays.
    bands: BTreeMap<u64, DistanceBand>,
    /// For each square, the squared distance from the middle to its nearest point.
    squares: BTreeMap<TileIndex, f64>,
}

impl Distribution {
    fn add_band(&mut self, key: u64, band: DistanceBand) {
        self.bands.entry(key).and_modify(|own| *own = own.join(band)).or_insert(band);
    }

    fn add_square(&mut self, square: TileIndex, distance: f64) {
        self.squares.entry(square).and_modify(|own| *own = own.min(distance)).or_insert(distance);
    }

    /// Distances up to `near` need not be told apart.
    fn add(&mut self, rows: &[NumberedPoint], tiling: &Tiling, middle: Xy, near: f64) {
        let parts = parallel::chunks(rows.len(), |range| {
            let (mut part, mut body) = (Self::default(), DistanceBand::EMPTY);
            for &NumberedPoint { point, .. } in &rows[range] {
                let distance = (point.xy() - middle).length_squared();
                let band = DistanceBand {
                    count: 1,
                    distances: Interval::of([distance]),
                    bounds: Bounds { min: point, max: point },
                };
                if distance <= near {
                    body = body.join(band)
                } else {
                    part.add_band(1 + (distance.to_bits() >> 52), band)
                }
                part.add_square(tiling.tile_at(point.xy()), distance);
            }
            part.add_band(0, body);
            part
        });
        for part in parts {
            for (key, band) in part.bands {
                self.add_band(key, band);
            }
            for (square, distance) in part.squares {
                self.add_square(square, distance);
            }
        }
    }

    /// The body of the points, and the strays: a far group that holds at most 1/20 of all, or lies at one place.
    fn split_off_strays(&self) -> [DistanceBand; 2] {
        let bands: Vec<DistanceBand> = self.bands.values().copied().collect();
        let joined = |bands: &[DistanceBand]| bands.iter().copied().fold(DistanceBand::EMPTY, DistanceBand::join);
        let are_apart = |[body, far]: &[DistanceBand; 2]| {
            let is_few = far.count <= (body.count + far.count) / 20 || far.bounds.plan_extent() == 0.0;
            let gap = Interval { low: body.distances.high, high: far.distances.low };
            is_few && body.count >= 4 && gap.low > 0.0 && gap.high > STRAY_JUMP * STRAY_JUMP * gap.low
        };
        let mut splits = (1..bands.len()).map(|n| [joined(&bands[..n]), joined(&bands[n..])]);
        splits.find(are_apart).unwrap_or([joined(&bands), DistanceBand::EMPTY])
    }
}

/// To so many significant digits.
fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

fn too_many_tiles(size: f64, count: f64) -> Failure {
    let subject = message!("--size {}", brief(size));
    refusal::AbsurdCount {
        subject,
        count: count.ceil(),
        rounded_from: 0.0,
        noun: "tiles or more",
        limit: MAX_TILES as u64,
        remedy: "choose a larger size".into(),
    }
    .failure()
}

/// The first row for which a test holds.
fn first_row(inputs: &SpooledInputs, mut test: impl FnMut(Point) -> bool) -> Result<Option<(Location, Point)>> {
    let mut found = None;
    inputs.for_each_block(|file, rows| {
        if found.is_none()
            && let Some(row) = rows.iter().find(|row| test(row.point))
        {
            let location = Location { file: file.summary.name.clone(), position: Some(file.position(row.number)) };
            found = Some((location, row.point));
        }
        Ok(())
    })?;
    Ok(found)
}

impl CloudStatistics {
    pub fn of(inputs: &mut SpooledInputs, options: &TileOptions) -> Result<Self> {
        let tiling = Tiling::new(options.size);
        let sample = inputs.sample.points();
        let quantile_of = |axis: fn(&Point) -> f64, share| quantile(sample.iter().map(axis), share);
        let middle = Xy::new(quantile_of(|p| p.x, 0.5), quantile_of(|p| p.y, 0.5));
        let near = STRAY_JUMP * STRAY_JUMP * quantile(sample.iter().map(|p| (p.xy() - middle).length_squared()), 0.5);
        let mut distribution = Distribution::default();
        let mut estimator = SpacingEstimator::new(&sample, inputs.count);
        inputs.for_each_block(|_, rows| {
            distribution.add(rows, &tiling, middle, near);
            estimator.add(rows);
            let count = distribution.squares.len();
            if count > MAX_TILES { Err(too_many_tiles(options.size, count as f64)) } else { Ok(()) }
        })?;

        let [body, strays] = distribution.split_off_strays();
        let outliers = inputs.options.outliers;
        let used = if outliers == Outliers::Drop { body } else { body.join(strays) };
        // Points that are all at one place have no spacing to measure.
        let fallback = options.size / 100.0;
        let Spacing { typical, sparse } =
            estimator.spacing().unwrap_or(Spacing { typical: fallback, sparse: fallback });
        // A size far below the spacing is refused by the area covered, even if few of its squares hold a point.
        let covered =
            (body.count as f64 * typical * typical).min(body.bounds.plan_extent().powi(2)) / options.size.powi(2);
        if covered > MAX_TILES as f64 {
            return Err(too_many_tiles(options.size, covered));
        }
        let heights = Interval { low: quantile_of(|p| p.z, 0.05), high: quantile_of(|p| p.z, 0.95) };
        let usual = inputs
            .sample
            .heights_joined_to(heights, UNUSUAL_GAP * heights.length())
            .intersection(body.bounds.heights());
        distribution.squares.retain(|_, distance| *distance <= used.distances.high);
        let cloud = TiledCloud {
            tiling,
            margin: options
                .margin
                .unwrap_or(rounded((MARGIN_SPACINGS * typical).max(SPARSE_MARGIN_SPACINGS * sparse), 2)),
            points: used.count,
            tiles: distribution.squares.len() as u64,
            bounds: used.bounds,
            usual_heights: if usual.length() > 0.0 && outliers != Outliers::Keep {
                usual
            } else {
                used.bounds.heights()
            },
            relief: rounded(heights.length(), 4),
            spacing: rounded(typical, 3),
            cleaning: CleaningOptions {
                merge_distance: (inputs.options.merge_distance)
                    .unwrap_or(rounded(rounding::merge_distance(body.bounds.plan_extent()), 4)),
                duplicates: inputs.options.duplicates,
                outliers,
            },
        };
        let squares = distribution.squares.into_keys().collect();
        let dropped = inputs.count - used.count;
        let statistics = Self { cloud, squares, dropped, middle, max_squared_distance: used.distances.high };
        statistics.require_near_zero(inputs)?;
        if strays.count > 0 && outliers != Outliers::Keep {
            let warning = statistics.stray_warning(&strays, inputs)?;
            inputs.warnings.extend(warning);
        }
        Ok(statistics)
    }

    /// False for a stray that is dropped.
    pub fn uses(&self, point: Point) -> bool {
        (point.xy() - self.middle).length_squared() <= self.max_squared_distance
    }

    /// Refuses a point so far from zero that its square cannot be numbered.
    fn require_near_zero(&self, inputs: &SpooledInputs) -> Result<()> {
        let limit = self.cloud.tiling.edge(Tiling::MAX_INDEX / 2);
        if self.cloud.bounds.plan_magnitude() < limit {
            return Ok(());
        }
        let far = first_row(inputs, |point| self.uses(point) && point.x.abs().max(point.y.abs()) >= limit)?;
        let Some((location, point)) = far else { return Ok(()) };
        let remedy = message!("correct it, raise --size, or leave it out with --outliers drop");
        let problem = message!("{} is too many tiles from zero to count them; {}", point, remedy);
        Err(Failure::input(location, problem).with_place([point.x, point.y]))
    }

    fn stray_warning(&self, strays: &DistanceBand, inputs: &SpooledInputs) -> Result<Option<Warning>> {
        let furthest = first_row(inputs, |point| (point.xy() - self.middle).length_squared() == strays.distances.high)?;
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
                .with_place([point.x, point.y])
        }))
    }
}
