//! A polynomial family along the arcs of a region's boundary.
//!
//! On an arc `s = N(t) / D(t)` the chart is the polynomial `D^n f(N / D)`. It stays finite at
//! infinity, where its value is the leading coefficient, so no frequency is cut off.

use std::collections::BTreeMap;
use std::sync::Arc;

use dstab_arith::{Complex, ComplexInterval, ComplexRational, Interval, Number, Rational};
use dstab_exclusion::{Chart, Form, ParameterSet, atoms_of, in_form_variables};
use dstab_poly::{Monomial, MultiPoly, Poly, Ring};
use dstab_proof::{Budget, Reason};
use num_traits::{One, Zero};

use crate::PolynomialFamily;

/// A form in both parts of `s` has about `degree² / 2` terms for each of the coefficients' own.
const HIGHEST_PLANE_DEGREE: usize = 30;

/// The charts that do not depend on the parameters' ranges.
pub(crate) struct Boundary {
    arcs: Vec<Chart>,
    /// Whether an arc's chart vanishes at infinity whenever the leading coefficient does.
    covers_infinity: bool,
}

/// `Σ c[k] N^k D^(n-k)`, by Horner's rule.
fn compose<C: Ring>(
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

/// The chart's coefficients, by rising power of `t`.
fn along(
    family: &PolynomialFamily,
    arc: &dstab_region::Arc,
    budget: &Budget,
) -> Result<Vec<MultiPoly<ComplexInterval>>, Reason> {
    let count = family.exact.len();
    let mut by_monomial: BTreeMap<&Monomial, Vec<ComplexRational>> = BTreeMap::new();
    for (power, coefficient) in family.exact.iter().enumerate() {
        for (monomial, c) in coefficient.terms() {
            by_monomial.entry(monomial).or_insert_with(|| vec![Zero::zero(); count])[power] =
                c.clone();
        }
    }
    let degree = count.saturating_sub(1);
    let enclosed =
        parts(arc, degree, |c| Some(ComplexInterval::new(c.re.enclosure(), c.im.enclosure())));
    let exact = std::cell::LazyCell::new(|| {
        parts(arc, degree, |c| Some(Complex::new(c.re.exact()?.clone(), c.im.exact()?.clone())))
    });
    let mut result = Vec::new();
    for (monomial, ascending) in by_monomial {
        budget.check()?;
        let rounded: Vec<_> = ascending.iter().map(ComplexInterval::enclosing).collect();
        let mut chart = enclosed.as_ref().map_or_else(Poly::zero, |(n, d)| compose(&rounded, n, d));
        // Roots crowded near the boundary, as under fast sampling, cancel most digits.
        let is_sharp = |x: Interval| x.width() <= 4e-15 * count as f64 * x.mignitude();
        if !chart.coefficients().iter().all(|c| is_sharp(c.re) && is_sharp(c.im))
            && degree <= 120
            && let Some((numerator, denominator_powers)) = &*exact
        {
            chart =
                compose(&ascending, numerator, denominator_powers).map(ComplexInterval::enclosing);
        }
        result.resize_with(result.len().max(chart.coefficients().len()), MultiPoly::zero);
        result
            .iter_mut()
            .zip(chart.coefficients())
            .for_each(|(sum, c): (&mut MultiPoly<_>, _)| sum.add_term(monomial.clone(), *c));
    }
    Ok(result)
}

/// The form of `Σ coefficients[k] t^k`.
fn form_in_t(
    family: &PolynomialFamily,
    coefficients: &[MultiPoly<ComplexInterval>],
) -> Result<Arc<Form>, Reason> {
    let (function, mut sum) = (&family.function, MultiPoly::zero());
    for (power, coefficient) in coefficients.iter().enumerate() {
        let t = Monomial::power_of(function.parameter_count(), power);
        in_form_variables(function, coefficient)
            .terms()
            .for_each(|(m, c)| sum.add_term(m.times(&t), *c));
    }
    Ok(Arc::new(Form::new(&sum, function.parameter_count(), atoms_of(function))?))
}

fn is_real(polynomial: &MultiPoly<ComplexInterval>) -> bool {
    polynomial.terms().all(|(_, c)| c.im == Interval::ZERO)
}

impl Boundary {
    pub(crate) fn new(family: &PolynomialFamily, budget: &Budget) -> Result<Self, Reason> {
        let (region, mut charts, mut starts) = (&family.region, Vec::new(), Vec::new());
        let mirrored = region.is_symmetric() && family.enclosed.iter().all(is_real);
        let mut covers_infinity = false;
        for arc in
            if mirrored { region.upper_arcs(family.scale) } else { region.arcs(family.scale) }
        {
            let mut coefficients = along(family, &arc, budget)?;
            if arc.range().lo() == 0.0 && coefficients.first().is_some_and(is_real) {
                // Im f vanishes at t = 0. That point gets a chart of its own, and the rest of the
                // arc uses Re f + j Im f / t, which keeps real roots from passing for complex ones.
                if !arc.reaches_infinity() && !starts.contains(&coefficients[0]) {
                    let point = arc.approx_at(0.0);
                    charts.push(
                        Chart::new(form_in_t(family, &coefficients[..1])?, Interval::ZERO)
                            .with_points(move |_| point),
                    );
                    starts.push(coefficients[0].clone());
                }
                let imaginary = |c: &ComplexInterval| ComplexInterval::new(Interval::ZERO, c.im);
                let lowered = |k: usize| {
                    coefficients.get(k + 1).map_or_else(MultiPoly::zero, |next| next.map(imaginary))
                };
                coefficients = (0..coefficients.len())
                    .map(|k| coefficients[k].map(|c| c.re.into()) + lowered(k))
                    .collect();
            } else {
                covers_infinity |= arc.reaches_infinity();
            }
            charts.push(
                Chart::new(form_in_t(family, &coefficients)?, arc.range())
                    .with_points(move |t| arc.approx_at(t)),
            );
        }
        Ok(Self { arcs: charts, covers_infinity })
    }

    /// The arcs, and what keeps roots from coming in through infinity.
    pub(crate) fn charts(
        &self,
        family: &PolynomialFamily,
        set: &ParameterSet,
    ) -> Result<Vec<Chart>, Reason> {
        let mut charts = self.arcs.clone();
        if self.covers_infinity || (family.region.holds_infinity() && !charts.is_empty()) {
            return Ok(charts);
        }
        let guard = match (harmless_drop(family, set), &family.enclosed[..]) {
            // (1 - t) x + t has no zero for t in [0, 1] iff x > 0.
            (Some(sign), [.., second, _]) => {
                let second = second.scaled(&Interval::point(sign).into());
                Chart::new(
                    form_in_t(family, &[second.clone(), MultiPoly::one() - second])?,
                    Interval::new(0.0, 1.0),
                )
            }
            (_, all) => {
                Chart::new(form_in_t(family, &all[all.len().saturating_sub(1)..])?, Interval::ZERO)
            }
        };
        charts.insert(0, guard);
        Ok(charts)
    }
}

/// The sign of a real leading coefficient that reaches zero in the set but does not cross it.
///
/// The root that then escapes is about `-a[n-1] / a[n]`. If both have one sign it goes along the
/// negative real axis, which does no harm to a region that holds that.
fn harmless_drop(family: &PolynomialFamily, set: &ParameterSet) -> Option<f64> {
    let [.., second, lead] = &family.enclosed[..] else { return None };
    let is_uncertain =
        lead.variables().last().is_some_and(|&variable| variable >= set.design_count());
    if !(is_uncertain && family.region.holds_far_left() && is_real(lead) && is_real(second)) {
        return None;
    }
    // Each term's exact range; an atom's comes from intervals.
    let mut ranges = set.exact_bounds();
    for atom in family.function.atoms() {
        let range = Number::enclosed(atom.eval(set.bounds()))?;
        ranges.push([range.lo().clone(), range.hi().clone()]);
    }
    let (mut least, mut most) = (Rational::ZERO, Rational::ZERO);
    for (monomial, c) in family.exact.last()?.terms() {
        let mut ends = [c.re.clone(), c.re.clone()];
        for (variable, exponent) in monomial.powers() {
            let [lo, hi] = ranges.get(variable)?;
            let nearest_zero = Rational::ZERO.clamp(lo.clone(), hi.clone());
            let factors = [lo, hi, &nearest_zero].map(|x| x.power(exponent));
            let products =
                || ends.iter().flat_map(|end| factors.iter().map(move |factor| end * factor));
            ends = [products().min()?, products().max()?];
        }
        (least, most) = (least + &ends[0], most + &ends[1]);
    }
    // A coefficient within rounding of zero counts as reaching it.
    let slight = (&most - &least) / Rational::from(1u64 << 40);
    if least >= Rational::ZERO && least <= slight {
        Some(1.0)
    } else {
        (most <= Rational::ZERO && -most <= slight).then_some(-1.0)
    }
}

/// The family at `s = x + j y`.
pub(crate) fn plane_form(family: &PolynomialFamily) -> Option<Form> {
    let (function, count) = (&family.function, family.function.parameter_count());
    if family.enclosed.len() > HIGHEST_PLANE_DEGREE + 1 {
        return None;
    }
    let j = ComplexInterval::new(Interval::ZERO, Interval::ONE);
    let s = MultiPoly::variable(count) + MultiPoly::variable(count + 1).scaled(&j);
    let coefficients = Poly::new(family.enclosed.iter().map(|c| in_form_variables(function, c)));
    Form::new(&coefficients.at(&s), count, atoms_of(function)).ok()
}
