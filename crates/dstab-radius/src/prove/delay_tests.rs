//! The sufficient tests of Hsiao, Hwang and Pan, "D-Stability Analysis for Discrete Uncertain
//! Time-Delay Systems", for the disk `|z - α| < r`.

use dstab_arith::Interval;
use dstab_exclusion::ParameterSet;
use dstab_proof::{Bracket, Budget, Reason, Verdict};
use dstab_region::{Primitive, Region};

use crate::prove::analysis::usable;
use crate::prove::ball::Ball;
use crate::prove::compiled::Compiled;
use crate::prove::model::Model;
use crate::prove::pencil::reciprocal_on;
use crate::{Analysis, ParametricMatrix, System, SystemError};

/// One of the paper's two tests. Each is sufficient only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DelayTest {
    /// Theorem 1 (I): `d1 < ds`.
    Direct,
    /// Corollary 1: `max h < ds`. It passes whenever the direct test does.
    Boundary,
}

/// The numbers that the paper's tests compare, each in units of the disk's radius.
#[derive(Clone, Debug)]
pub struct DelayTests {
    /// `β + Σ η_i q^(-h_i)`, where `q = r - |α|`.
    weight: Interval,
    /// `Σ ‖A_i‖ q^(-h_i)`.
    sum: Interval,
    /// The largest `‖Σ A_i z^(-h_i)‖` on the circle.
    peak: Interval,
    ds: Interval,
    tolerance: f64,
    stop: Option<Reason>,
}

fn refusal(need: &str) -> SystemError {
    SystemError::Invalid(format!("the direct and boundary tests need {need}"))
}

/// `q = r - |α|` and `r`.
fn disk_of(region: &Region) -> Result<(Interval, Interval), SystemError> {
    let is_plain = region.as_union_of_intersections() == [vec![(0, false)]];
    let ([Primitive::Disk { center, radius }], true) = (region.primitives(), is_plain) else {
        return Err(refusal("a region that is one disk"));
    };
    if center.im.enclosure() != Interval::ZERO {
        return Err(refusal("a disk with a real centre"));
    }
    let least = radius.enclosure() - center.re.enclosure().abs();
    let need = "a disk that holds the origin (|alpha| < r)";
    least.is_positive().then_some((least, radius.enclosure())).ok_or_else(|| refusal(need))
}

/// Encloses the largest `‖Σ A_i z^(-h_i)‖` on the circle, which is at most `ceiling`, to within `gap`.
fn peak_of(
    terms: &[(usize, Model)],
    region: &Region,
    ceiling: f64,
    gap: f64,
    budget: &Budget,
) -> Interval {
    let arcs = region.arcs(1.0);
    let sum_on = |arc, t| {
        let reciprocal = reciprocal_on(arc, t);
        let terms: Vec<_> = terms.iter().map(|(steps, a)| (reciprocal.power(*steps), a)).collect();
        Model::combination(&terms, 0)
    };
    let mut waiting: std::collections::VecDeque<_> =
        arcs.iter().map(|arc| (arc, arc.range())).collect();
    let (mut lower, mut upper) = (0.0f64, 0.0f64);
    while let Some((arc, t)) = waiting.pop_front().filter(|_| !terms.is_empty()) {
        if budget.check_holding(32 * waiting.len()).is_err() || ceiling <= lower + gap {
            return Interval::new(lower, ceiling);
        }
        lower = lower.max(sum_on(arc, t.mid().into()).flattened().least_norm());
        let model = sum_on(arc, t);
        let bound = model.at(|_| -1.0).tight_norm().max(model.at(|_| 1.0).tight_norm());
        match t.bisect().filter(|_| bound > lower * (1.0 + 1e-8) + gap && t.width() > 1e-9) {
            Some((low, high)) => waiting.extend([(arc, low), (arc, high)]),
            None => upper = upper.max(bound),
        }
    }
    Interval::new(lower, upper.min(ceiling))
}

impl DelayTests {
    /// Computes the numbers to about the relative `tolerance`.
    ///
    /// Fails unless the region is a disk with a real centre that holds the origin and the
    /// eigenvalues of `A`, and the system has no parameters and no `B`, `C` or `D`.
    pub fn new(
        system: &System,
        region: &Region,
        tolerance: f64,
        budget: &Budget,
    ) -> Result<Self, SystemError> {
        let (tolerance, (least, radius)) = (usable(tolerance), disk_of(region)?);
        if system.channel.is_some() {
            return Err(refusal("a system without B, C and D"));
        }
        if !system.matrices().all(ParametricMatrix::is_constant) {
            return Err(refusal("matrices without parameters"));
        }
        let (plain, no_parameters) = (System::new(system.a.clone())?, ParameterSet::default());
        let analysis = Analysis::new(&plain, region, &no_parameters);
        if analysis.check_nominal(budget).witness().is_some() {
            return Err(refusal("the eigenvalues of A inside the disk"));
        }
        // A lower bound above zero proves that the eigenvalues are inside.
        let distance = analysis.radius(tolerance / 16.0, budget);
        let ds = Interval::new(distance.lower(), distance.upper().unwrap_or(radius.hi())) / radius;

        let (mut weight, mut sum, mut terms) =
            (system.bound.enclosure(), Interval::ZERO, Vec::new());
        for delay in &system.delays {
            let (a, growth) = (
                Compiled::new(&delay.a, |_, _| 1.0).on(&[]),
                (Interval::ONE / least).powi(delay.steps as i32),
            );
            let norm = |a: &Ball| Interval::new(a.least_norm(), a.tight_norm());
            (weight, sum) =
                (weight + delay.bound.enclosure() * growth, sum + norm(&a.center) * growth);
            terms.push((delay.steps, a));
        }
        // One term is largest where |z| is least.
        let gap = tolerance / 16.0 * sum.hi();
        let peak = if terms.len() < 2 || !sum.is_known() {
            sum
        } else {
            peak_of(&terms, region, sum.hi(), gap, budget)
        };
        let stop = distance.reason().cloned().or(budget.check().err().map(Reason::from));
        Ok(Self {
            weight: weight / radius,
            sum: sum / radius,
            peak: peak / radius,
            ds,
            tolerance,
            stop,
        })
    }

    /// `(β + Σ (‖A_i‖ + η_i) q^(-h_i)) / r`, where `q = r - |α|`.
    pub fn d1(&self) -> Interval {
        self.weight + self.sum
    }

    /// The complex stability radius of `(A - α I) / r` in the unit disk.
    pub fn ds(&self) -> Interval {
        self.ds
    }

    /// The largest `(β + Σ η_i q^(-h_i) + ‖Σ A_i z^(-h_i)‖) / r` on the circle.
    pub fn max_h(&self) -> Interval {
        self.weight + self.peak
    }

    /// `Stable` if the test passes. Failing it proves nothing, so that is `Undecided`.
    pub fn verdict(&self, test: DelayTest) -> Verdict {
        let (name, quantity, value) = match test {
            DelayTest::Direct => ("direct", "d1", self.d1()),
            DelayTest::Boundary => ("boundary", "max h", self.max_h()),
        };
        if (self.ds - value).is_positive() {
            return Verdict::Stable;
        }
        let (value, ds) =
            (if value.is_known() { value.mid() } else { f64::INFINITY }, self.ds.mid());
        let text = format!(
            "the {name} test is only sufficient, and {quantity} = {value:.6} is not proved below ds = {ds:.6}"
        );
        Verdict::Undecided(self.stop.clone().unwrap_or(Reason::Inconclusive(text)))
    }

    /// The factor on the bounds up to which the test passes, as a lower bound on the true margin.
    pub fn margin(&self, test: DelayTest) -> Bracket {
        let room = self.ds - if test == DelayTest::Direct { self.sum } else { self.peak };
        let doubt = |text: &str| {
            Some(self.stop.clone().unwrap_or_else(|| Reason::Inconclusive(text.into())))
        };
        if !room.is_positive() {
            return Bracket::new(0.0, None, doubt("the test fails even with no perturbation"));
        }
        let factor = room / self.weight;
        if !factor.is_known() {
            return Bracket::new(
                0.0,
                None,
                doubt("every bound is zero or out of range, so there is nothing to scale"),
            );
        }
        let is_tight = factor.width() <= self.tolerance * factor.lo();
        let reason = if is_tight {
            None
        } else {
            doubt("the test's factor could not be found to the tolerance")
        };
        Bracket::new(factor.lo().max(0.0), None, reason)
    }
}
