//! Hurwitz stability of families whose degree drops where parameters reach zero, such as several
//! parasitic lags. Zero exclusion cannot follow two roots that escape at once.
//!
//! The box is parted into faces by which of those parameters are zero. On each, the coefficients
//! and Hurwitz determinants are proved positive by the signs of exact Bernstein coefficients.

use dstab_arith::{Integer, Rational};
use dstab_exclusion::ParameterSet;
use dstab_poly::{Monomial, MultiPoly, common_denominator, hurwitz_minors};
use dstab_proof::Budget;
use num_traits::Zero;

use crate::kharitonov::design::real_coefficients;
use crate::{FamilyError, PolynomialFamily};

/// The most ranges that end at zero, coefficients of one condition, boxes for it, and products in
/// a determinant.
const MOST_ZERO_ENDS: usize = 6;
const LARGEST_TENSOR: usize = 4096;
const MOST_BOXES: usize = 256;
const WORK_LIMIT: usize = 300_000;

/// The ends of a range. If one is zero it is the first, and is left out.
type Ends = [Rational; 2];

/// Whether the Bernstein coefficients show `condition` to be positive on the box.
fn looks_positive(condition: &MultiPoly<Rational>, ranges: &[Ends]) -> bool {
    let (image, mut corners, mut top) = (condition.bernstein_image(ranges), 1, Vec::new());
    for variable in condition.variables() {
        let degree = condition.degree_in(variable);
        if ranges[variable][0].is_zero() {
            top.push((variable, degree));
        } else {
            corners *= degree + 1;
        }
    }
    // Off zero, the last basis polynomial of each such range is positive, and the others add up to 1.
    let is_last = |monomial: &Monomial| {
        top.iter().all(|&(variable, degree)| monomial.exponent(variable) == degree)
    };
    image.terms().all(|(_, c)| *c > Rational::ZERO)
        && image.terms().filter(|term| is_last(term.0)).count() == corners
}

fn is_positive(condition: &MultiPoly<Rational>, ranges: &[Ends], budget: &Budget) -> bool {
    let variables = condition.variables();
    let size =
        variables.iter().fold(1usize, |size, &v| size.saturating_mul(condition.degree_in(v) + 1));
    let mut boxes = vec![(ranges.to_vec(), 0)];
    for _ in (0..MOST_BOXES).take_while(|_| size <= LARGEST_TENSOR && budget.check().is_ok()) {
        let Some((mut ranges, depth)) = boxes.pop() else { return true };
        if looks_positive(condition, &ranges) {
            continue;
        }
        let Some(&variable) = variables.get(depth % variables.len().max(1)) else { return false };
        let [from, to] = ranges[variable].clone();
        let middle = (&from + &to) / Rational::from(2);
        ranges[variable] = [from, middle.clone()];
        boxes.push((ranges.clone(), depth + 1));
        ranges[variable] = [middle, to];
        boxes.push((ranges, depth + 1));
    }
    false
}

impl PolynomialFamily {
    /// Whether exact Hurwitz conditions prove the family stable, also where ranges that end at zero
    /// lower its degree by any amount. `false` proves nothing. The region must be the left
    /// half-plane, and the coefficients real polynomials in a few parameters.
    pub fn passes_hurwitz_conditions(
        &self,
        set: &ParameterSet,
        budget: &Budget,
    ) -> Result<bool, FamilyError> {
        let mut ranges = set.exact_bounds();
        ranges.iter_mut().filter(|range| range[1].is_zero()).for_each(|range| range.reverse());
        let zero_ends: Vec<_> =
            (0..ranges.len()).filter(|&index| ranges[index][0].is_zero()).collect();
        if !self.region.is_hurwitz()
            || zero_ends.len() > MOST_ZERO_ENDS
            || set.len() != self.function.parameter_count()
        {
            let reason = format!(
                "it needs the left half-plane, and at most {MOST_ZERO_ENDS} ranges that end at zero"
            );
            return Err(FamilyError::NotApplicable(reason));
        }
        let coefficients = real_coefficients(&self.function)?;
        let scale = Rational::from(common_denominator(
            coefficients.iter().flat_map(|c| c.terms().map(|term| term.1)),
        ));
        let far_corner: Vec<_> = ranges.iter().map(|range| range[1].clone()).collect();
        let sign = coefficients
            .first()
            .and_then(|constant| constant.at(&far_corner))
            .unwrap_or_default()
            .signum();
        let scale = scale * sign;
        for face in 0..1usize << zero_ends.len() {
            let is_zero = |variable| {
                zero_ends
                    .iter()
                    .position(|&v| v == variable)
                    .is_some_and(|bit| face >> bit & 1 == 1)
            };
            let on_face = |c: &MultiPoly<Rational>| {
                c.pinned(|v| is_zero(v).then_some(Rational::ZERO))
                    .map(|c| (c * &scale).into_parts().0)
            };
            let mut conditions: Vec<MultiPoly<Integer>> =
                coefficients.iter().map(on_face).collect();
            while conditions.len() > 1 && conditions.last().is_some_and(Zero::is_zero) {
                conditions.pop();
            }
            conditions.extend(hurwitz_minors(&conditions, WORK_LIMIT, budget)?);
            if conditions.is_empty()
                || !conditions
                    .iter()
                    .all(|c| is_positive(&c.map(|c| c.clone().into()), &ranges, budget))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
