use super::*;
use crate::geometry::Point;
use crate::network::NetworkOptions;
use crate::network::Shape;
use crate::prepare::Points;
use crate::testing::Random;
use proptest::prelude::*;

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn patches_reproduce_a_quadratic_from_its_exact_network(seed: u64, [xx, xy, yy] in [-3.0..3.0, -3.0..3.0, -3.0..3.0f64]) {
        let height = |x: f64, y: f64| xx * x * x + xy * x * y + yy * y * y + x - 2.0;
        let mut random = Random::new(seed);
        let points = Points::new(random.points(40, height)).unwrap();
        let mut network = Network::solve(&points, &NetworkOptions { shape: Shape::Free, ..NetworkOptions::default() }).unwrap();
        let slope = |p: &Point| Xy::new(2.0 * xx * p.x + xy * p.y + 1.0, xy * p.x + 2.0 * yy * p.y);
        network.gradients = network.triangulation.points().iter().map(slope).collect();
        for split in [Split::Auto, Split::Even, Split::All] {
            let surface = Surface::over(network.clone().into(), split, false);
            surface.triangulation.check();
            for point in random.points(100, height) {
                if let Some(sample) = surface.sample(point.xy()) {
                    prop_assert!((sample.z - point.z).abs() < 1e-9 && (sample.slope - slope(&point)).length() < 1e-6);
                }
            }
        }
    }
}
