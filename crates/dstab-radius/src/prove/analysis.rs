//! Verdicts, radii and margins.

use dstab_arith::{Complex64, Interval};
use dstab_exclusion::{LocatedRoot, ParameterSet, is_defined, margin_by};
use dstab_proof::{Bracket, Budget, Reason, Verdict};
use dstab_region::Region;

use crate::propose::candidates;
use crate::propose::samples::Sample;
use crate::prove::incumbent::Incumbent;
use crate::prove::pencil::{Bounds, Pencil};
use crate::prove::spectrum::{enclose_eigenvalues, judge, poles};
use crate::prove::sweep::Sweeper;
use crate::{ParametricMatrix, System};

/// A radius or margin beyond this is reported as unbounded.
const LARGEST_FACTOR: f64 = 1e12;
/// A bracket is first closed to this gap, so that a search that is cut short has a lower bound.
const FIRST_GAP: f64 = 0.25;
/// The tolerance of the climb to a peak, where only a verdict is asked.
const VERDICT_TOLERANCE: f64 = 1e-6;
/// A level leaves this part of the gap, so that rounding does not reopen the bracket.
const GAP_SHARE: f64 = 0.95;
/// A gap that rounding hides is widened by this factor.
const GAP_GROWTH: f64 = 8.0;

/// The nearest tolerance that floats can meet.
pub(crate) fn usable(tolerance: f64) -> f64 {
    if tolerance.is_nan() { 1e-6 } else { tolerance.clamp(1e-14, 1.0) }
}

/// A system in a region, ready for questions.
///
/// Parameters are numbered as in the [`ParameterSet`]; pass the default one if there are none.
pub struct Analysis<'a> {
    pub(crate) system: &'a System,
    pub(crate) region: &'a Region,
    pub(crate) set: &'a ParameterSet,
    pub(crate) pencil: Pencil,
}

impl std::fmt::Debug for Analysis<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Analysis")
            .field("system", &self.system)
            .field("region", &self.region)
            .field("set", &self.set)
            .finish_non_exhaustive()
    }
}

impl<'a> Analysis<'a> {
    /// Compiles the system.
    pub fn new(system: &'a System, region: &'a Region, set: &'a ParameterSet) -> Self {
        Self { system, region, set, pencil: Pencil::new(system, set.approx_nominal()) }
    }

    /// The certified poles of the nominal member without its perturbation; `None` if they could not
    /// be enclosed.
    pub fn poles(&self, budget: &Budget) -> Option<Vec<LocatedRoot>> {
        if !self.set.has_exact_nominal() {
            let companion = self.pencil.companion(&self.set.nominal_bounds())?;
            return enclose_eigenvalues(&companion, self.region);
        }
        poles(self.system, &self.pencil, self.region, &self.set.nominal(), true, budget)
    }

    /// The poles of one member in floats; none if its companion matrix is too large, or a value is
    /// not finite.
    pub fn approx_poles(&self, member: &[f64]) -> Vec<Complex64> {
        if !member.iter().all(|value| value.is_finite()) {
            return Vec::new();
        }
        self.pencil.approx_poles(member)
    }

    pub(crate) fn given_bounds(&self) -> Bounds {
        let scaled: Vec<_> = [&self.system.bound]
            .into_iter()
            .chain(self.system.delays.iter().map(|d| &d.bound))
            .map(|b| b.enclosure())
            .collect();
        Bounds { fixed: vec![Interval::ZERO; scaled.len()], scaled }
    }

    pub(crate) fn require_defined(&self, set: &ParameterSet) -> Result<(), Reason> {
        let mut entries = self.system.matrices().flat_map(ParametricMatrix::entries);
        match entries.find(|entry| {
            !entry.2.iter().all(|part| part.as_rational().is_some() || is_defined(part, set))
        }) {
            Some((i, j, _)) => Err(Reason::Undefined(format!(
                "a matrix's entry ({}, {}) is not defined for all the parameter values",
                i + 1,
                j + 1
            ))),
            None => Ok(()),
        }
    }

    /// The verdict on the nominal member without its perturbation.
    pub fn check_nominal(&self, budget: &Budget) -> Verdict {
        let nominal = self.set.nominal();
        self.set.nominal_verdict(judge(self.system, &self.pencil, self.region, &nominal, budget))
    }

    /// The incumbent after a look at the corners of the set, and at the boundary nearest the poles.
    fn start<'b>(
        &'b self,
        set: &'b ParameterSet,
        bounds: &'b Bounds,
        budget: &'b Budget,
    ) -> Incumbent<'b> {
        let mut incumbent =
            Incumbent { analysis: self, set, bounds, budget, failure: None, rounds: 0 };
        for corner in candidates::corners(set).take_while(|_| budget.check().is_ok()) {
            incumbent.try_member(&set.approx_member_near(&corner));
        }
        incumbent
    }

    /// The verdict on a set that holds the stable nominal member, with the bounds times `factor`.
    fn decide(&self, set: &ParameterSet, factor: f64, budget: &Budget) -> Verdict {
        let bounds = self.given_bounds();
        let (sweeper, mut incumbent) = (
            Sweeper::new(&self.pencil, self.region, set, &bounds),
            self.start(set, &bounds, budget),
        );
        let outcome = self.require_defined(set).and_then(|()| {
            if incumbent
                .clear_by_levels(VERDICT_TOLERANCE, |upper| (upper > factor).then_some(factor))
                .is_some()
            {
                return Ok(Some(Vec::new()));
            }
            if incumbent.upper() <= factor {
                return Ok(None);
            }
            let observe = |sample: &Sample| {
                let room = candidates::room(sample, factor);
                incumbent.try_sample(
                    &Sample {
                        factor: if sample.factor <= factor { sample.factor } else { f64::INFINITY },
                        ..sample.clone()
                    },
                    room,
                );
                (incumbent.upper() > factor).then_some(factor)
            };
            sweeper.clear(sweeper.pieces(), factor, budget, observe)
        });
        match (incumbent.failure.filter(|failure| failure.0 <= factor), outcome) {
            (Some((_, witness)), _) => Verdict::Unstable(witness),
            (None, Err(reason)) => Verdict::Undecided(reason),
            (None, Ok(Some(_))) => Verdict::Stable,
            (None, Ok(None)) => {
                Verdict::Undecided(Reason::Inconclusive("the search ended early".into()))
            }
        }
    }

    /// Decides whether every member, under every perturbation within the bounds, is well posed and
    /// has all its poles in the region.
    pub fn check(&self, budget: &Budget) -> Verdict {
        if let Err(reason) = self.require_defined(self.set) {
            return Verdict::Undecided(reason);
        }
        match self.check_nominal(budget) {
            Verdict::Stable
                if self.set.is_empty()
                    && self.given_bounds().scaled.iter().all(|b| *b == Interval::ZERO) =>
            {
                Verdict::Stable
            }
            Verdict::Stable => self.decide(self.set, 1.0, budget),
            verdict => verdict,
        }
    }

    /// The least factor on `bounds` at which some member of the set fails.
    fn least_factor(&self, bounds: &Bounds, tolerance: f64, budget: &Budget) -> Bracket {
        match self
            .require_defined(self.set)
            .map_or_else(Verdict::Undecided, |()| self.check_nominal(budget))
        {
            Verdict::Stable => {}
            Verdict::Unstable(witness) => return Bracket::new(0.0, Some((0.0, witness)), None),
            Verdict::Undecided(reason) => return Bracket::new(0.0, None, Some(reason)),
        }
        let (sweeper, mut incumbent) = (
            Sweeper::new(&self.pencil, self.region, self.set, bounds),
            self.start(self.set, bounds, budget),
        );
        let goal = |upper: f64| {
            Some(upper / (1.0 + GAP_SHARE * tolerance)).filter(|&goal| goal < LARGEST_FACTOR)
        };
        if let Some(lower) = incumbent.clear_by_levels(tolerance, goal) {
            return Bracket::new(lower, incumbent.failure, None);
        }
        let (mut pieces, mut lower) = (sweeper.pieces(), 0.0);
        let (mut gap, mut doubt) = (FIRST_GAP.max(tolerance), None);
        loop {
            let level = |incumbent: &Incumbent<'_>| {
                (incumbent.upper() / (1.0 + GAP_SHARE * gap)).min(LARGEST_FACTOR)
            };
            let factor = level(&incumbent);
            let observe = |sample: &Sample| {
                incumbent.try_sample(sample, gap);
                (incumbent.upper() > 0.0).then(|| level(&incumbent))
            };
            match if factor > 0.0 {
                sweeper.clear(pieces.clone(), factor, budget, observe)
            } else {
                Ok(None)
            } {
                Ok(Some(cleared)) => {
                    (pieces, lower) = (cleared, level(&incumbent));
                    if gap <= tolerance || doubt.is_some() {
                        break;
                    }
                    gap = tolerance;
                }
                // Rounding hides so small a gap, but perhaps not a wider one.
                Err(reason @ Reason::Inconclusive(_)) if GAP_GROWTH * gap < FIRST_GAP => {
                    (gap, doubt) = (GAP_GROWTH * gap, Some(reason));
                }
                Ok(None) => return Bracket::new(0.0, incumbent.failure, None),
                Err(reason) => return Bracket::new(lower, incumbent.failure, Some(reason)),
            }
        }
        let unbounded = || {
            Reason::Inconclusive(
                "no perturbation that was tried moves a pole to the boundary".into(),
            )
        };
        Bracket::new(lower, incumbent.failure, doubt.or((lower >= LARGEST_FACTOR).then(unbounded)))
    }

    /// Brackets the complex stability radius: the least norm of a `Δ` that makes some member fail,
    /// while the delayed matrices keep their own bounds. `tolerance` is the relative gap.
    pub fn radius(&self, tolerance: f64, budget: &Budget) -> Bracket {
        let Bounds { scaled: mut fixed, fixed: mut scaled } = self.given_bounds();
        (scaled[0], fixed[0]) = (Interval::ONE, Interval::ZERO);
        self.least_factor(&Bounds { scaled, fixed }, usable(tolerance), budget)
    }

    /// Brackets the factor by which the bounds and the parameters' ranges can all grow.
    pub fn margin(&self, tolerance: f64, budget: &Budget) -> Bracket {
        let tolerance = usable(tolerance);
        if self.set.is_empty() {
            return self.least_factor(&self.given_bounds(), tolerance, budget);
        }
        let decide = |set: &ParameterSet, factor| self.decide(set, factor, budget);
        margin_by(self.set, tolerance, budget, self.check_nominal(budget), decide)
    }
}
