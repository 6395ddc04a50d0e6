//! The Hurwitz test of one Kharitonov polynomial at one design point.

use dstab_arith::{Integer, Interval, Rational};
use dstab_poly::{MultiPoly, Poly};
use smallvec::SmallVec;

use super::guardian::{enclosed_terms, largest_coefficient};

/// A polynomial whose coefficients depend on the design point, constant term first.
#[derive(Clone, Debug)]
pub(super) struct Member {
    exact: Vec<MultiPoly<Rational>>,
    enclosed: Vec<Vec<([usize; 2], Interval)>>,
}

impl Member {
    pub(super) fn new(ascending: &[MultiPoly<Integer>]) -> Self {
        let scale = largest_coefficient(ascending);
        Self {
            exact: ascending.iter().map(|c| c.map(|n| n.clone().into())).collect(),
            enclosed: ascending.iter().map(|c| enclosed_terms(c, &scale)).collect(),
        }
    }

    /// `None` unless it is Hurwitz at the finite `point`; else whether its coefficients are positive.
    pub(super) fn hurwitz_sign(&self, point: [f64; 2]) -> Option<bool> {
        let value = |&([m, k], c): &([usize; 2], Interval)| {
            let times = |product, x, count| (0..count).fold(product, |p: Interval, _| p * x);
            times(times(c, point[0], m), point[1], k)
        };
        let values = self.enclosed.iter().map(|terms| terms.iter().map(value).sum());
        let mut values: SmallVec<[Interval; 16]> = values.collect();
        let positive = !values.first()?.is_negative();
        if !positive {
            values.iter_mut().for_each(|value| *value = -*value);
        }
        match routh(&mut values) {
            Some(stable) => stable.then_some(positive),
            None => self.exact_sign(point),
        }
    }

    fn exact_sign(&self, point: [f64; 2]) -> Option<bool> {
        let point = point.map(|x| Rational::try_from(x).unwrap_or_default());
        let polynomial = Poly::new(self.exact.iter().map(|c| c.at(&point).unwrap_or_default()));
        polynomial.is_hurwitz().then(|| polynomial.coefficients()[0] > Rational::ZERO)
    }
}

/// Routh's test in place; `None` if rounding hides a sign. The first value must not be negative.
/// Reversing the coefficients inverts the roots, so their order does not matter.
fn routh(values: &mut [Interval]) -> Option<bool> {
    if !values[0].is_positive() {
        return None;
    }
    if values.iter().any(|value| value.is_negative()) {
        return Some(false);
    }
    for k in 1..values.len() {
        if !values[k].is_positive() {
            return values[k].is_negative().then_some(false);
        }
        if k + 2 < values.len() {
            let ratio = values[k - 1] / values[k];
            for j in (k + 1..values.len() - 1).step_by(2) {
                values[j] = values[j] - ratio * values[j + 1];
            }
        }
    }
    Some(true)
}
