//! Which factor a margin tries next.

use dstab_arith::{Rational, decimal_of};

/// A factor just below the best witness gets this many steps before easier ones are proved first.
pub(crate) const BOLD_STEPS: usize = 50_000;
/// A factor with no witness above it gets this many before smaller ones are tried.
const BLIND_STEPS: usize = 2_000_000;

/// A short decimal within `slack` of `value`, relatively, so that witnesses are readable.
pub(crate) fn short_decimal(value: f64, slack: f64) -> Rational {
    let digits = (-slack.log10()).ceil().clamp(1.0, 16.0) as usize;
    let rounded = format!("{value:.digits$e}").parse().unwrap_or(value);
    decimal_of(rounded).unwrap_or(Rational::ONE)
}

/// The sequence of factors.
pub(crate) struct Factors {
    tolerance: f64,
    factor: f64,
    /// How far below the ceiling the factor lies, as a part of it.
    gap: f64,
    /// Whether the factor may take long.
    patient: bool,
    /// How often a factor just below the best witness was not proved.
    bold_misses: usize,
}

impl Factors {
    pub(crate) fn new(tolerance: f64) -> Self {
        Self { tolerance, factor: 1.0, gap: 0.0, patient: false, bold_misses: 0 }
    }

    pub(crate) fn current(&self) -> Rational {
        short_decimal(self.factor, 0.02 * self.gap.max(self.tolerance))
    }

    pub(crate) fn rounded(&self, factor: f64) -> Rational {
        short_decimal(factor, 0.02 * self.tolerance)
    }

    /// The steps that the current factor is given.
    pub(crate) fn steps(&self, has_witness: bool) -> usize {
        match (self.patient, has_witness) {
            (true, _) => usize::MAX,
            (false, true) => BOLD_STEPS,
            (false, false) => BLIND_STEPS,
        }
    }

    /// By what parts to go beyond the lower end at last, in search of a witness.
    pub(crate) fn last_growths(&self) -> [f64; 4] {
        let [near, far, furthest] = [0.01, 0.1, 1.0];
        [0.8 * self.tolerance, near, far, furthest]
    }

    /// Chooses the next factor. `before` is the upper end before the last try, and `ceiling` the least
    /// factor that failed or was left undecided.
    pub(crate) fn advance(
        &mut self,
        was_stable: bool,
        was_slow: bool,
        before: Option<f64>,
        [lower, ceiling, upper]: [f64; 3],
    ) {
        let tolerance = self.tolerance;
        self.patient |= was_slow;
        if ceiling == f64::INFINITY {
            self.factor = match was_slow {
                true => 0.5 * (lower + self.factor),
                false => lower * if lower < 100.0 { 2.0 } else { 100.0 },
            };
            return;
        }
        // A witness that is much better than the last is likely the worst, so go right up to it.
        let moved_far = before.is_none_or(|before| upper < before * (1.0 - 4.0 * tolerance));
        self.bold_misses += usize::from(!was_stable && self.gap <= tolerance);
        let open = 1.0 - lower / ceiling;
        self.gap = if was_slow {
            0.5 * open
        } else if ceiling == upper && self.patient {
            if was_stable { 0.1 * open } else { 0.5 * open }
        } else if ceiling == upper
            && ((moved_far && (self.bold_misses < 4 || self.gap > tolerance))
                || (was_stable && self.bold_misses < 4))
        {
            0.0
        } else if lower == 0.0 && ceiling < 0.01 {
            0.99
        } else {
            0.5 * open
        };
        if ceiling == upper {
            self.gap = self.gap.max(0.8 * tolerance / (1.0 + tolerance));
        }
        self.factor = ceiling * (1.0 - self.gap);
    }
}
