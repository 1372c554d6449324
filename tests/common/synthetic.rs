/// Seeded random numbers (SplitMix64).
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// From 0 to 1.
    pub fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let hash = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((hash ^ hash >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Scattered over the unit square.
    pub fn points(&mut self, count: usize, height: impl Fn(f64, f64) -> f64) -> Vec<Point> {
        (0..count).map(|_| (self.next(), self.next())).map(|(x, y)| Point::new(x, y, height(x, y))).collect()
    }
}

/// `count` × `count` points over a square from 0 to `size`.
pub fn grid(count: usize, size: f64, height: impl Fn(f64, f64) -> f64) -> Vec<Point> {
    let step = |n: usize| size * n as f64 / (count - 1) as f64;
    (0..count * count).map(|n| (step(n % count), step(n / count))).map(|(x, y)| Point::new(x, y, height(x, y))).collect()
}

/// So many cases from a fixed seed, unless `PROPTEST_CASES` or `PROPTEST_RNG_SEED` asks for others.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    let asked = Config::default();
    let is_set = |name| std::env::var_os(name).is_some();
    let cases = if is_set("PROPTEST_CASES") { asked.cases } else { cases };
    let rng_seed = if is_set("PROPTEST_RNG_SEED") { asked.rng_seed } else { RngSeed::Fixed(1) };
    Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 0, ..asked }
}
