//! The guide: local kriging that learns the direction in which the ground runs, which is called its *grain*.
//!
//! It gives a height and a standard error at any place among the points. It is no surface, since it jumps a little
//! from one triangle to the next; the fair network follows it.
//!
//! Each of the `groups` of triangles gets a `neighbourhood` of points. `search` tries covariance models on them and
//! keeps the likeliest. `kriging` does the algebra, for eight `model`s at once. docs/method.md has the formulas.

mod groups;
mod kriging;
mod model;
mod neighbourhood;
mod search;

use crate::base::parallel;
use crate::geometry::Xy;
use crate::triangulation::{LineEdges, Locator, TriangleId, Triangulation};
use groups::Group;
use kriging::Kriging;
use neighbourhood::{NeighbourFinder, Neighbourhood, Neighbours};
use rayon::prelude::*;
use search::ModelAverage;

/// A task for one thread has at least this many groups or places.
const MIN_TASK_SIZE: usize = 32;
/// Neighbours come from within this many edges of a triangle that is wanted.
const RINGS: usize = 4;

/// What the guide says of one place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Estimate {
    pub height: f64,
    pub standard_error: f64,
    /// From 0 where the ground is alike in all directions, to 1 where it surely runs in one.
    pub grain: f64,
    /// A unit vector along the likeliest direction. It means little without a grain.
    pub direction: Xy,
    /// The direction matters here: a model without one is clearly off.
    pub is_decisive: bool,
}

/// What was learnt around one group of triangles.
struct GroupFit {
    /// The group's largest triangle.
    seed: TriangleId,
    neighbours: Neighbours,
    average: ModelAverage,
}

/// Heights between the vertices of a triangulation.
pub(crate) struct Guide {
    /// Neighbours are found along its edges, so none comes from across a breakline that it is cut along.
    triangulation: Triangulation,
    /// For each of its triangles, the same one in the caller's triangulation. Of a dense cloud, only the triangles
    /// near gaps are copied.
    originals: Vec<TriangleId>,
    locator: Locator,
    /// For each triangle that was wanted, the index of its fit.
    fit_of: Vec<Option<u32>>,
    /// `None` where the points allow none.
    fits: Vec<Option<GroupFit>>,
}

impl Guide {
    /// Learns the ground over the triangles with a side longer than `min_length`. Heights within `height_noise` of a
    /// plane are in it.
    pub fn new(whole: &Triangulation, min_length: f64, height_noise: f64) -> Self {
        let is_long = parallel::map(whole.triangle_count(), |t| {
            let [a, b, c] = whole.plan(TriangleId::new(t));
            (b - a).length_squared().max((c - b).length_squared()).max((a - c).length_squared())
                > min_length * min_length
        });
        let mut is_near = vec![false; whole.vertex_count()];
        for v in whole.triangles().filter(|&t| is_long[t]).flat_map(|t| whole.vertices(t)) {
            is_near[v] = true;
        }
        let is_copied = whole.dilate(&mut is_near, RINGS);
        let originals: Vec<TriangleId> = whole.triangles().filter(|&t| is_copied[t]).collect();
        let is_wanted: Vec<bool> = originals.iter().map(|&t| is_long[t]).collect();
        let triangulation = whole.subset(&is_copied, &mut LineEdges::new());

        let fit = |(finder, kriging): &mut (NeighbourFinder, Box<Kriging>), group: &Group| {
            let neighbours = finder.neighbours(&triangulation, group);
            let neighbourhood = Neighbourhood::new(&triangulation, group.seed, &neighbours)?;
            let average = search::likeliest_models(&neighbourhood, height_noise, kriging)?;
            Some(GroupFit { seed: group.seed, neighbours, average })
        };
        let ((groups, fit_of), locator) =
            rayon::join(|| groups::grouped(&triangulation, &is_wanted), || Locator::new(&triangulation));
        let fits = groups.par_iter().with_min_len(MIN_TASK_SIZE).map_init(Default::default, fit).collect();
        Self { triangulation, originals, locator, fit_of, fits }
    }

    /// The triangles of the caller's triangulation that have at least this grain.
    pub fn triangles_with_grain(&self, min_grain: f64) -> impl Iterator<Item = TriangleId> {
        self.triangulation.triangles().filter(move |&t| self.grain(t) >= min_grain).map(|t| self.originals[t])
    }

    /// The grain is zero where the guide knows nothing.
    fn grain(&self, t: TriangleId) -> f64 {
        self.fit_of[t].and_then(|fit| self.fits[fit as usize].as_ref()).map_or(0.0, |fit| fit.average.grain)
    }

    /// What it says of each place, where it has a grain of at least `min_grain`. Asking for many places at once is
    /// much quicker, since those in one group share their factorisation.
    pub fn estimates(&self, places: &[Xy], min_grain: f64) -> Vec<Option<Estimate>> {
        let query_for = |(place, &at): (usize, &Xy)| {
            let (t, _) = self.locator.locate(&self.triangulation, at)?;
            (self.grain(t) >= min_grain).then_some(Query { fit: self.fit_of[t]?, place })
        };
        let mut queries: Vec<Query> =
            places.par_iter().with_min_len(MIN_TASK_SIZE).enumerate().filter_map(query_for).collect();
        queries.par_sort_unstable();
        let answer = |kriging: &mut Box<Kriging>, queries: &&[Query]| {
            let GroupFit { seed, neighbours, average } = self.fits[queries[0].fit as usize].as_ref()?;
            let neighbourhood = Neighbourhood::new(&self.triangulation, *seed, neighbours)?;
            Some(average.estimates(&neighbourhood, queries.iter().map(|query| places[query.place]), kriging))
        };
        let by_fit: Vec<&[Query]> = queries.chunk_by(|a, b| a.fit == b.fit).collect();
        let answers: Vec<_> = by_fit.par_iter().with_min_len(MIN_TASK_SIZE).map_init(Box::default, answer).collect();
        let mut estimates = vec![None; places.len()];
        for (queries, answers) in by_fit.into_iter().zip(answers) {
            for (query, estimate) in queries.iter().zip(answers.into_iter().flatten()) {
                estimates[query.place] = estimate;
            }
        }
        estimates
    }
}

/// A place to estimate, and the fit that covers it, both by their index.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Query {
    fit: u32,
    place: usize,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::prepare::Points;
    use crate::testing::Random;

    fn estimates(points: Vec<Point>, places: &[Point]) -> Vec<Estimate> {
        let triangulation = Triangulation::delaunay(Points::new(points).unwrap().shared_points()).unwrap();
        let places: Vec<Xy> = places.iter().map(|place| place.xy()).collect();
        Guide::new(&triangulation, 0.0, 1e-12).estimates(&places, 0.0).into_iter().map(Option::unwrap).collect()
    }

    fn inner_places(random: &mut Random, height: impl Fn(f64, f64) -> f64) -> Vec<Point> {
        let inner = |place: Point| (0.2 + 0.6 * place.x, 0.2 + 0.6 * place.y);
        random.points(300, &height).into_iter().map(inner).map(|(x, y)| Point::new(x, y, height(x, y))).collect()
    }

    #[test]
    fn a_plane_is_exact_and_has_no_grain() {
        let mut random = Random::new(1);
        let plane = |x, y| 3.0 * x - y;
        let places = inner_places(&mut random, plane);
        for (estimate, place) in estimates(random.points(200, plane), &places).into_iter().zip(places) {
            assert!((estimate.height - place.z).abs() < 1e-12 && estimate.standard_error + estimate.grain == 0.0);
        }
    }

    #[test]
    fn ridges_have_a_grain_and_round_hills_have_little() {
        let mut random = Random::new(2);
        let mut mean_grain = |height: fn(f64, f64) -> f64| {
            let places = inner_places(&mut random, height);
            estimates(random.points(400, height), &places).iter().map(|estimate| estimate.grain).sum::<f64>() / 300.0
        };
        assert!(mean_grain(|x, y| (25.0 * (x + 0.4 * y)).sin()) > 0.9);
        assert!(mean_grain(|x, y| (25.0 * x).sin() * (25.0 * y).sin()) < 0.1);
    }

    #[test]
    fn most_true_heights_of_rough_ground_are_within_two_standard_errors() {
        let mut random = Random::new(3);
        let waves: Vec<Point> = random.points(40, |x, y| 99.0 * x * y);
        let height = |x: f64, y: f64| -> f64 {
            let wave_height = |wave: &Point| {
                let (frequency, (sin, cos)) = (3.0 * 60f64.powf(wave.x), (7.0 * wave.y).sin_cos());
                (frequency * (cos * x + sin * y) + wave.z).sin() / frequency.powf(0.75)
            };
            waves.iter().map(wave_height).sum()
        };
        let places = inner_places(&mut random, height);
        let found = estimates(random.points(400, height), &places);
        let within = |errors: f64| {
            let is_within = |(estimate, place): &(&Estimate, &Point)| {
                (estimate.height - place.z).abs() < errors * estimate.standard_error
            };
            found.iter().zip(&places).filter(is_within).count()
        };
        assert!(within(2.0) > 240 && within(0.25) < 150, "{} {}", within(2.0), within(0.25));
    }
}
