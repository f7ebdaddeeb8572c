//! For tests that repeat something, with choices that are the same in every run.

/// How often to repeat something: `quick` times, or `long` under `make soak`.
pub fn rounds(quick: u64, long: u64) -> u64 {
    if std::env::var_os("VKEGL_TEST_SOAK").is_some() { long } else { quick }
}

/// SplitMix64.
pub struct Random(u64);

impl Random {
    /// `VKEGL_TEST_SEED` gives every test other choices. Each `stream` has its own.
    pub fn new(stream: u64) -> Self {
        let seed: u64 = std::env::var("VKEGL_TEST_SEED").map_or(1, |seed| seed.parse().unwrap());
        Self(seed.rotate_left(32) ^ stream)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
