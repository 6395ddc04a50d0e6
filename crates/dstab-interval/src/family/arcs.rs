//! The change of variable `s = N(t) / D(t)`, which carries a polynomial onto an arc.

use std::collections::BTreeMap;

use dstab_arith::{Complex, ComplexInterval, ComplexRational, Interval, Number, Rational};
use dstab_poly::{Monomial, MultiPoly, Poly, Ring};
use dstab_proof::{Budget, Stop};
use num_traits::{One, Zero};

/// Beyond this, an exact change of variable takes too long.
const HIGHEST_EXACT_DEGREE: usize = 120;

/// `Σ c[k] N^k D^(n-k)`, by Horner's rule.
pub(crate) fn compose<C: Ring>(
    ascending: &[C],
    numerator: &Poly<C>,
    denominator_powers: &[Poly<C>],
) -> Poly<C> {
    ascending.iter().rev().zip(denominator_powers).fold(Poly::zero(), |sum, (c, power)| {
        let mut sum = sum.times(numerator);
        if !c.is_zero() {
            sum += &power.scaled(c);
        }
        sum
    })
}

/// An arc's numerator, and the powers of its denominator up to `degree`.
fn parts<C: Ring>(
    arc: &dstab_region::Arc,
    degree: usize,
    convert: impl Fn(&Complex<Number>) -> Option<C>,
) -> Option<(Poly<C>, Vec<Poly<C>>)> {
    let poly = |part: &[Complex<Number>]| {
        part.iter().map(&convert).collect::<Option<Vec<_>>>().map(Poly::new)
    };
    let denominator = poly(arc.denominator())?;
    let powers =
        std::iter::successors(Some(Poly::one()), |power: &Poly<C>| Some(power.times(&denominator)));
    Some((poly(arc.numerator())?, powers.take(degree + 1).collect()))
}

/// A kind of complex number that a chart is computed in.
pub(crate) trait Scalar: Ring {
    /// The real part, and `j` times the imaginary part.
    fn split(&self) -> [Self; 2];
}

impl Scalar for ComplexInterval {
    fn split(&self) -> [Self; 2] {
        [self.re.into(), Self::new(Interval::ZERO, self.im)]
    }
}

impl Scalar for ComplexRational {
    fn split(&self) -> [Self; 2] {
        [self.re.clone().into(), Self::new(Rational::ZERO, self.im.clone())]
    }
}

pub(crate) fn exact_parts(
    arc: &dstab_region::Arc,
    degree: usize,
) -> Option<(Poly<ComplexRational>, Vec<Poly<ComplexRational>>)> {
    (degree <= HIGHEST_EXACT_DEGREE).then(|| parts(arc, degree, exact_point))?
}

pub(crate) fn exact_point(point: &Complex<Number>) -> Option<ComplexRational> {
    Some(Complex::new(point.re.exact()?.clone(), point.im.exact()?.clone()))
}

/// Applies a linear map of polynomials in `s` to the part of the family that goes with each
/// monomial in the parameters.
pub(crate) fn transform<C: Ring>(
    coefficients: &[MultiPoly<ComplexRational>],
    mut map: impl FnMut(&[ComplexRational]) -> Result<Poly<C>, Stop>,
) -> Result<Vec<MultiPoly<C>>, Stop> {
    let mut by_monomial: BTreeMap<&Monomial, Vec<ComplexRational>> = BTreeMap::new();
    for (power, coefficient) in coefficients.iter().enumerate() {
        for (monomial, c) in coefficient.terms() {
            by_monomial.entry(monomial).or_insert_with(|| vec![Zero::zero(); coefficients.len()])
                [power] = c.clone();
        }
    }
    let mut result: Vec<MultiPoly<C>> = vec![MultiPoly::zero()];
    for (monomial, ascending) in by_monomial {
        let image = map(&ascending)?;
        result.resize_with(result.len().max(image.coefficients().len()), MultiPoly::zero);
        result
            .iter_mut()
            .zip(image.coefficients())
            .for_each(|(sum, c)| sum.add_term(monomial.clone(), c.clone()));
    }
    Ok(result)
}

/// The chart's coefficients, by rising power of `t`.
pub(crate) fn along(
    exact_coefficients: &[MultiPoly<ComplexRational>],
    arc: &dstab_region::Arc,
    budget: &Budget,
) -> Result<Vec<MultiPoly<ComplexInterval>>, Stop> {
    let degree = exact_coefficients.len().saturating_sub(1);
    let enclosed =
        parts(arc, degree, |c| Some(ComplexInterval::new(c.re.enclosure(), c.im.enclosure())));
    let exact = std::cell::LazyCell::new(|| exact_parts(arc, degree));
    transform(exact_coefficients, |ascending| {
        budget.check()?;
        let rounded: Vec<_> = ascending.iter().map(ComplexInterval::enclosing).collect();
        let chart = enclosed.as_ref().map_or_else(Poly::zero, |(n, d)| compose(&rounded, n, d));
        // Roots crowded near the boundary, as under fast sampling, cancel most digits.
        let is_sharp = |x: Interval| x.width() <= 4e-15 * ascending.len() as f64 * x.mignitude();
        if !chart.coefficients().iter().all(|c| is_sharp(c.re) && is_sharp(c.im))
            && let Some((numerator, denominator_powers)) = &*exact
        {
            return Ok(
                compose(ascending, numerator, denominator_powers).map(ComplexInterval::enclosing)
            );
        }
        Ok(chart)
    })
}
