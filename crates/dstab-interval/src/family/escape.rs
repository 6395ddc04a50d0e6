//! What keeps a root from coming in through infinity where the degree drops.

use dstab_arith::{ComplexInterval, Interval, Rational};
use dstab_exclusion::{
    Chart, Coefficients, Form, ParameterSet, atoms_of, in_form_variables, never_vanishes,
};
use dstab_poly::{Monomial, MultiPoly};
use dstab_proof::{Budget, Reason};
use num_traits::One;

use crate::PolynomialFamily;
use crate::family::charts::is_real;

fn lead_chart(family: &PolynomialFamily) -> Result<Chart, Reason> {
    let count = family.function.parameter_count();
    let lead = family.enclosed.last().cloned().unwrap_or_else(num_traits::Zero::zero);
    let form = Form::new(&in_form_variables(count, &lead), count, atoms_of(&family.function))?;
    Ok(Chart::new(form.into(), Interval::ZERO))
}

/// The sign of a polynomial that reaches zero in the set, or nearly, but does not cross it.
fn touching_sign(
    polynomial: &MultiPoly<Rational>,
    family: &PolynomialFamily,
    set: &ParameterSet,
) -> Option<Rational> {
    let atoms = family.function.atoms();
    [Rational::ONE, Rational::NEG_ONE].into_iter().find(|sign| {
        let signed = polynomial.scaled(sign);
        // A coefficient within rounding of zero counts as reaching it. Either guard is sound.
        let slight =
            set.least_value(&-signed.clone(), atoms).map(|x| x / Rational::from(1u64 << 40));
        set.keeps_sign(&signed, atoms)
            && slight.is_some_and(|x| !set.keeps_sign(&(&signed + &MultiPoly::constant(x)), atoms))
    })
}

/// Where a real leading coefficient is `m c`, and `m` reaches zero from above in the set: the
/// cofactor `c`.
///
/// The root that then escapes is about `-a[n-1] / (m c)`. If `c a[n-1] > 0` it goes along the
/// negative real axis, which does no harm to a region that holds that.
fn harmless_drop(family: &PolynomialFamily, set: &ParameterSet) -> Option<MultiPoly<Rational>> {
    let [.., second, lead] = &family.enclosed[..] else { return None };
    let is_uncertain = |variable: usize| variable >= set.design_count();
    // An imaginary part that is a multiple of the lead leaves the root's own bounded.
    let is_multiple = |monomial: &Monomial| {
        let divides = |own: &Monomial| own.powers().all(|(v, e)| monomial.exponent(v) >= e);
        lead.term_count() == 1 && lead.terms().all(|term| divides(term.0))
    };
    let is_level = second.terms().all(|(m, c)| c.im == Interval::ZERO || is_multiple(m));
    let is_fit = family.region.holds_far_left() && is_real(lead) && is_level;
    if !is_fit || !lead.variables().into_iter().any(is_uncertain) {
        return None;
    }
    // Plainly away from zero, it has no drop to excuse.
    let size = family.numeric.enclose(set.bounds()).last()?.re.abs();
    if size.lo() > 1e-9 * size.hi() {
        return None;
    }
    let lead = family.exact.last()?.map(|c| c.re.clone());
    if let Some(sign) = touching_sign(&lead, family, set) {
        return Some(MultiPoly::constant(sign));
    }
    // The sign may depend on the design, as that of `T k` does.
    lead.variables().into_iter().filter(|&variable| is_uncertain(variable)).find_map(|variable| {
        let least = lead.terms().map(|term| term.0.exponent(variable)).min().filter(|&k| k > 0)?;
        let factor = MultiPoly::from_iter([(Monomial::power_of(variable, least), Rational::one())]);
        let sign = touching_sign(&factor, family, set)?;
        let lowered = |(m, c): (&Monomial, &Rational)| {
            (m.with_exponent(variable, m.exponent(variable) - least), c * &sign)
        };
        Some(lead.terms().map(lowered).collect())
    })
}

/// A chart that vanishes wherever a root may come from infinity outside the region.
pub(crate) fn guard(family: &PolynomialFamily, set: &ParameterSet) -> Result<Chart, Reason> {
    let (Some(cofactor), [.., second, _]) = (harmless_drop(family, set), &family.enclosed[..])
    else {
        return lead_chart(family);
    };
    let function = &family.function;
    let product = &cofactor.map(|c| ComplexInterval::from(Interval::enclosing(c)))
        * &second.map(|c| c.re.into());
    let size = Coefficients::new(function, std::slice::from_ref(&product)).enclose(set.bounds())[0];
    let count = function.parameter_count();
    Chart::positive(
        &in_form_variables(count, &product),
        size.re.magnitude(),
        count,
        atoms_of(function),
    )
}

/// See [`PolynomialFamily::keeps_degree`].
pub(crate) fn keeps_degree(family: &PolynomialFamily, set: &ParameterSet, budget: &Budget) -> bool {
    let is_guarded = !family.region.holds_infinity() && harmless_drop(family, set).is_none();
    is_guarded || lead_chart(family).and_then(|x| never_vanishes(vec![x], set, budget)) == Ok(true)
}
