//! The stability margin of a weighted lp ball of coefficients.
//!
//! See Tsypkin and Polyak, "Frequency domain criteria for lp-robust stability of continuous linear
//! systems".

mod frequency;
mod jet;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dstab_arith::{Interval, Rational};
use dstab_poly::Poly;
use dstab_proof::{Budget, Stop};

use crate::FamilyError;
use frequency::FrequencyFunction;
use jet::Norm;

/// The numbers by which coefficients may change. [`tsypkin_polyak_margin`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CoefficientField {
    /// Real changes.
    Real,
    /// Complex changes.
    Complex,
}

/// A proved bracket from [`tsypkin_polyak_margin`], which has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BallMargin {
    lower: f64,
    upper: f64,
    frequency: Option<f64>,
    stop: Option<Stop>,
}

impl BallMargin {
    /// Every ball of smaller radius is Hurwitz and keeps its degree. Infinite if all weights are 0.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The ball of this radius holds a member that is not Hurwitz or has a lower degree.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// About where that member has a root `jw`; infinite for a drop in degree.
    pub fn frequency(&self) -> Option<f64> {
        self.frequency
    }

    /// Why the bracket is wider than the tolerance, if it is.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    fn offer(&mut self, radius: f64, frequency: f64) {
        if radius < self.upper {
            (self.upper, self.frequency) = (radius, Some(frequency));
        }
    }
}

/// Brackets the radius up to which `nominal + sum weights[k] d[k] s^k`, with the `norm` of `d` at
/// most that radius, stays Hurwitz and keeps its degree.
///
/// `nominal` must be Hurwitz, with one nonnegative weight for each coefficient. `norm` is any
/// `p >= 1`, or `None` for infinity. The search ends when `upper - lower <= tolerance * lower`.
///
/// ```
/// use dstab_arith::Rational;
/// use dstab_interval::{CoefficientField, tsypkin_polyak_margin};
/// use dstab_poly::Poly;
/// use dstab_proof::Budget;
///
/// // s^3 + 3 s^2 + 3 s + 4 is stable until (3 - r)^2 = 4 + r.
/// let nominal = Poly::new([4, 3, 3, 1].map(Rational::from));
/// let weights = [1, 1, 1, 0].map(Rational::from);
/// let field = CoefficientField::Real;
/// let margin = tsypkin_polyak_margin(&nominal, &weights, None, field, 1e-6, &Budget::default())?;
/// assert!(0.8074 < margin.lower() && margin.upper() < 0.8075);
/// # Ok::<(), dstab_interval::FamilyError>(())
/// ```
pub fn tsypkin_polyak_margin(
    nominal: &Poly<Rational>,
    weights: &[Rational],
    norm: Option<&Rational>,
    field: CoefficientField,
    tolerance: f64,
    budget: &Budget,
) -> Result<BallMargin, FamilyError> {
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        return Err(FamilyError::NotApplicable("the tolerance must be positive and finite".into()));
    }
    let (norms, mut terms) = (norm_and_dual(norm)?, enclosed_terms(nominal, weights)?);
    let infinity = f64::INFINITY;
    let mut margin = BallMargin { lower: infinity, upper: infinity, frequency: None, stop: None };
    // A root at the origin, or a drop in degree, takes one coefficient alone.
    for (index, frequency) in [(0, 0.0), (terms.len() - 1, infinity)] {
        if !weights[index].is_zero() {
            let radius = Interval::enclosing(&(&nominal.coefficients()[index] / &weights[index]));
            margin.lower =
                margin.lower.min(if radius.is_known() { radius.mignitude() } else { f64::MAX });
            margin.offer(radius.magnitude(), frequency);
        }
    }
    if terms.len() > 1 && weights.iter().any(|weight| !weight.is_zero()) {
        let low = FrequencyFunction::new(&terms, norms, field);
        terms.reverse();
        search(
            &[low, FrequencyFunction::new(&terms, norms, field)],
            &mut margin,
            tolerance,
            budget,
        );
    }
    Ok(margin)
}

fn norm_and_dual(norm: Option<&Rational>) -> Result<[Norm; 2], FamilyError> {
    let Some(p) = norm else { return Ok([Norm::Max, Norm::Sum]) };
    if *p < Rational::ONE {
        return Err(FamilyError::NotApplicable("the norm's exponent must be at least 1".into()));
    } else if *p == Rational::ONE {
        return Ok([Norm::Sum, Norm::Max]);
    } else if *p == Rational::from(2) {
        return Ok([Norm::Euclidean; 2]);
    }
    let exponents = [p, &(p / (p - Rational::ONE))].map(Interval::enclosing);
    if exponents.iter().any(|exponent| !exponent.is_known()) {
        return Err(FamilyError::NotApplicable("the norm's exponent or its dual overflows".into()));
    }
    Ok(exponents.map(Norm::Power))
}

/// Each coefficient with its weight.
fn enclosed_terms(
    nominal: &Poly<Rational>,
    weights: &[Rational],
) -> Result<Vec<[Interval; 2]>, FamilyError> {
    let refuse = |reason| Err(FamilyError::NotApplicable(reason));
    let coefficients = nominal.coefficients();
    if coefficients.len() != weights.len() {
        return refuse(format!(
            "{} coefficients have {} weights",
            coefficients.len(),
            weights.len()
        ));
    }
    if let Some(index) = weights.iter().position(|weight| *weight < Rational::ZERO) {
        return refuse(format!("weight {index} is negative"));
    }
    if !nominal.is_hurwitz() {
        return refuse("the nominal polynomial is not Hurwitz".into());
    }
    let terms: Vec<_> =
        coefficients.iter().zip(weights).map(|(c, w)| [c, w].map(Interval::enclosing)).collect();
    match terms.iter().position(|term| term.iter().any(|x| !x.is_known())) {
        Some(index) => refuse(format!("coefficient or weight {index} overflows floating point")),
        None => Ok(terms),
    }
}

/// Best-first bisection of `w` in `[0, 1]`, for the polynomial and for its reverse at `1/w`.
fn search(
    halves: &[FrequencyFunction; 2],
    margin: &mut BallMargin,
    tolerance: f64,
    budget: &Budget,
) {
    // Nonnegative floats are ordered like their bits.
    let cell = |half: usize, w: Interval, floor: f64, margin: &mut BallMargin| {
        let bounds = halves[half].bounds(w);
        margin.offer(bounds.upper, if half == 0 { w.mid() } else { w.mid().recip() });
        let lower = bounds.lower.max(floor).abs();
        Reverse((lower.to_bits(), half, [w.lo(), w.hi()].map(f64::to_bits), bounds.exhausted))
    };
    let mut cells =
        BinaryHeap::from([0, 1].map(|half| cell(half, Interval::new(0.0, 1.0), 0.0, margin)));
    while let Some(entry @ Reverse((lower, half, [lo, hi], exhausted))) = cells.pop() {
        let floor = f64::from_bits(lower);
        let lower = floor.min(margin.lower);
        let parts = Interval::new(f64::from_bits(lo), f64::from_bits(hi)).bisect();
        let refinable = parts.filter(|_| !exhausted && floor < margin.lower).ok_or(Stop::Precision);
        let step = budget.check_holding(cells.capacity() * size_of_val(&entry)).and(refinable);
        let done = margin.upper - lower <= tolerance * lower;
        match step {
            Ok((left, right)) if !done => {
                cells.extend([left, right].map(|w| cell(half, w, floor, margin)))
            }
            _ => {
                (margin.lower, margin.stop) = (lower, step.err().filter(|_| !done));
                return;
            }
        }
    }
}
