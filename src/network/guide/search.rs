//! The search for the models that fit a neighbourhood, and their weighted mean.
//!
//! Each step stretches the kernel three times as far as the last, and looks three times as closely around its best
//! direction. A model's weight is the root of its likelihood, times the share of all directions that it stands for. The
//! root keeps one lucky model from deciding alone.

use super::Estimate;
use super::kriging::Kriging;
use super::model::{Kernel, LANES, Model};
use super::neighbourhood::Neighbourhood;
use crate::geometry::Xy;
use std::f32::consts::PI;

/// One step of the search.
struct SearchStep {
    stretch: f32,
    /// Into how many directions it divides half a turn.
    directions: f32,
}

const STEPS: [SearchStep; 3] = [
    SearchStep { stretch: 3.0, directions: 6.0 },
    SearchStep { stretch: 9.0, directions: 18.0 },
    SearchStep { stretch: 27.0, directions: 54.0 },
];
/// A model with at least this stretch counts towards the grain.
const STRONG_STRETCH: f32 = 9.0;
/// The last batch is tried only if the greatest stretch gains this much log-weight on the one before. Tuned. The
/// batches before are always tried: between dense lines, a slight stretch gains nothing even where a great one does.
const MIN_GAIN_TO_CONTINUE: f32 = 1.0;
/// The grain is decisive where the isotropic model is off by this many standard errors. Tuned: with 1, kept edges show
/// as ribs on real surveys.
const DECISIVE_ERRORS: f64 = 1.5;

/// A model that has been tried.
#[derive(Clone, Copy)]
struct Trial {
    model: Model,
    /// The logarithm of its weight, less a constant.
    log_weight: f32,
}

/// The likeliest models of a neighbourhood, with the weights by which their predictions are averaged.
pub(super) struct ModelAverage {
    /// The first is always the plain isotropic one, and the likeliest of the others follows.
    /// `None` if the points are in one plane.
    models: Option<[Model; LANES]>,
    /// Their sum is 1.
    weights: [f32; LANES],
    pub grain: f64,
}

struct Search<'a> {
    neighbourhood: &'a Neighbourhood,
    kriging: &'a mut Kriging,
    trials: Vec<Trial>,
}

impl Search<'_> {
    fn try_all(&mut self, models: [Model; LANES]) {
        let likelihoods = self.kriging.fit(self.neighbourhood, &models);
        for (model, likelihood) in models.into_iter().zip(likelihoods) {
            let directions =
                STEPS.iter().find(|step| step.stretch == model.stretch).map_or(1.0, |step| step.directions);
            let log_weight = likelihood * 0.5 - directions.ln();
            self.trials
                .push(Trial { model, log_weight: if log_weight.is_finite() { log_weight } else { f32::NEG_INFINITY } });
        }
    }

    /// The best so far with this stretch, of which one must have been tried.
    fn best(&self, stretch: f32) -> Trial {
        let trials = self.trials.iter().filter(|trial| trial.model.stretch == stretch);
        *trials.max_by(|a, b| a.log_weight.total_cmp(&b.log_weight)).expect("the stretch has been tried")
    }

    /// Each batch has eight models. The lanes that a step's directions leave go to other kernels and nuggets.
    fn run(&mut self) {
        let [linear, power, thin_plate] = [Kernel::Linear, Kernel::Power, Kernel::ThinPlate].map(Model::isotropic);
        let turned = |step: usize, from: f32, count: f32| {
            power.stretched(STEPS[step].stretch, from + count * PI / STEPS[step].directions)
        };
        let stretched_like = |kind: Model, best: Model| kind.stretched(best.stretch, best.angle);
        let noisy = power.with_nugget(0.1);

        let [a, b, c, d, e, f] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|count| turned(0, 0.0, count));
        self.try_all([power, noisy, a, b, c, d, e, f]);
        let slight = self.best(STEPS[0].stretch);

        let [a, b, c, d, e] = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|count| turned(1, slight.model.angle, count));
        self.try_all([linear, thin_plate, power.with_nugget(3.0), a, b, c, d, e]);
        let strong = self.best(STEPS[1].stretch);

        let [a, b, c] = [-1.0, 0.0, 1.0].map(|count| turned(2, strong.model.angle, count));
        let [d, e] = [linear, thin_plate].map(|kind| stretched_like(kind, slight.model));
        let [f, g, h] = [linear, thin_plate, noisy].map(|kind| stretched_like(kind, strong.model));
        self.try_all([a, b, c, d, e, f, g, h]);
        let extreme = self.best(STEPS[2].stretch);
        if extreme.log_weight - strong.log_weight < MIN_GAIN_TO_CONTINUE {
            return;
        }

        let [a, b, c] = [linear, thin_plate, noisy].map(|kind| stretched_like(kind, extreme.model));
        let [d, e] = [extreme, strong].map(|best| stretched_like(power.with_nugget(0.015), best.model));
        let [f, g] = [-2.0, 2.0].map(|count| turned(2, strong.model.angle, count));
        self.try_all([a, b, c, d, e, f, g, stretched_like(noisy, slight.model)]);
    }
}

/// `None` if not even the plain model can be factorised.
pub(super) fn likeliest_models(
    neighbourhood: &Neighbourhood,
    height_noise: f64,
    kriging: &mut Kriging,
) -> Option<ModelAverage> {
    if neighbourhood.relief <= height_noise {
        return Some(ModelAverage { models: None, weights: [0.0; LANES], grain: 0.0 });
    }
    let mut search = Search { neighbourhood, kriging, trials: Vec::with_capacity(4 * LANES) };
    search.run();
    let mut trials = search.trials;
    // The plain model stays in front, since estimates are compared with it.
    trials[1..].sort_by(|a, b| b.log_weight.total_cmp(&a.log_weight));
    if !trials[0].log_weight.is_finite() {
        return None;
    }
    // Weights are taken relative to the greatest, so that none overflows.
    let top = trials[0].log_weight.max(trials[1].log_weight);
    let weight = |trial: &Trial| (trial.log_weight - top).exp();
    let strong: f32 = trials.iter().filter(|trial| trial.model.stretch >= STRONG_STRETCH).map(weight).sum();
    let kept: f32 = trials[..LANES].iter().map(weight).sum();
    Some(ModelAverage {
        models: Some(std::array::from_fn(|n| trials[n].model)),
        weights: std::array::from_fn(|n| weight(&trials[n]) / kept),
        grain: f64::from(strong / trials.iter().map(weight).sum::<f32>()),
    })
}

impl ModelAverage {
    /// For places in the neighbourhood for which it was found. The variance includes the spread among the models.
    pub fn estimates(
        &self,
        neighbourhood: &Neighbourhood,
        places: impl Iterator<Item = Xy>,
        kriging: &mut Kriging,
    ) -> Vec<Option<Estimate>> {
        let locals = places.map(|place| neighbourhood.local(place));
        let Some(models) = &self.models else {
            let on_plane =
                |height| Estimate { height, standard_error: 0.0, grain: 0.0, direction: Xy::ZERO, is_decisive: false };
            return locals.map(|local| Some(on_plane(local.plane))).collect();
        };
        kriging.fit(neighbourhood, models);
        let direction = neighbourhood.direction(models[1].angle);
        let mean = |value: &dyn Fn(usize) -> f32| -> f64 {
            (0..LANES).filter(|&n| self.weights[n] > 0.0).map(|n| f64::from(self.weights[n] * value(n))).sum()
        };
        let estimate = |local| {
            let prediction = kriging.predict(&local);
            let height = mean(&|n| prediction.heights[n]);
            let error = mean(&|n| prediction.variances[n] + (prediction.heights[n] - height as f32).powi(2)).sqrt();
            (height + error).is_finite().then(|| Estimate {
                height: local.plane + neighbourhood.relief * height,
                standard_error: neighbourhood.relief * error,
                grain: self.grain,
                direction,
                is_decisive: (height - f64::from(prediction.heights[0])).abs() > DECISIVE_ERRORS * error,
            })
        };
        locals.map(estimate).collect()
    }
}
