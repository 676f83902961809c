//! Seeded numbers that are the same on every platform: the SplitMix64 sequence of Steele, Lea and Flood.

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline(always)]
pub fn mix(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

#[derive(Clone, Copy)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64, stream: u64) -> Self {
        Self(mix(mix(seed.wrapping_add(GOLDEN_GAMMA)) ^ stream))
    }

    /// The number at `position` in the sequence, in (0, 1].
    #[inline(always)]
    pub fn at(self, position: u64) -> f64 {
        let bits = mix(self.0.wrapping_add(position.wrapping_mul(GOLDEN_GAMMA)));
        ((bits >> 11) as i64 + 1) as f64 / (1u64 << 53) as f64
    }

    /// In (0, 1].
    pub fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(GOLDEN_GAMMA);
        self.at(0)
    }

    /// A sequence of its own, for a task that may run on any thread.
    pub fn fork(&mut self) -> Self {
        self.0 = self.0.wrapping_add(GOLDEN_GAMMA);
        Self(mix(self.0))
    }

    pub fn below(&mut self, count: usize) -> usize {
        ((1.0 - self.share()) * count as f64) as usize
    }

    /// An index in proportion to its amount, or None when all are zero.
    pub fn weighted(&mut self, amounts: &[f64]) -> Option<usize> {
        const RUN: usize = 64;
        let run_total = |run: &[f64]| run.iter().sum::<f64>();
        let totals: Vec<f64> = amounts.chunks(RUN).map(run_total).collect();
        let start = RUN * self.pick(&totals)?;
        Some(start + self.pick(&amounts[start..amounts.len().min(start + RUN)])?)
    }

    fn pick(&mut self, amounts: &[f64]) -> Option<usize> {
        let mut rest = self.share() * amounts.iter().sum::<f64>();
        let reached = |&amount: &f64| {
            rest -= amount;
            amount > 0.0 && rest <= 0.0
        };
        amounts.iter().position(reached).or_else(|| amounts.iter().rposition(|&amount| amount > 0.0))
    }
}
