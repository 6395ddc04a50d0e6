//! The roots of one member, whose coefficients may be irrational.

use dstab_arith::{ComplexInterval, ComplexRational, Rational};
use dstab_exclusion::{Coefficients, LocatedRoot, Place};
use dstab_expr::QuasiPolynomial;
use dstab_poly::{Monomial, MultiPoly, Poly};
use dstab_proof::{Budget, Reason};
use dstab_region::Region;
use num_traits::{One, Zero};

use dstab_roots::{locate_enclosed_roots, locate_nearby_roots, locate_roots};

type Exact = MultiPoly<ComplexRational>;

/// The roots that integrators and Nyquist-rate modes put exactly on a boundary.
pub(crate) const PLAIN_ROOTS: [i32; 3] = [0, 1, -1];

/// The quotient by `s - root`, if it leaves no rest.
pub(crate) fn deflated(ascending: &[Exact], root: i32) -> Option<Vec<Exact>> {
    let (root, mut carry) = (ComplexRational::from(Rational::from(root)), Exact::zero());
    let horner = ascending.iter().rev().map(|c| {
        carry = c + &carry.scaled(&root);
        carry.clone()
    });
    let mut descending: Vec<_> = horner.collect();
    descending.pop().filter(Zero::is_zero)?;
    descending.reverse();
    Some(descending)
}

fn enclosed(function: &QuasiPolynomial, polynomials: &[Exact]) -> Vec<ComplexInterval> {
    let all: Vec<_> = polynomials.iter().map(|c| c.map(ComplexInterval::enclosing)).collect();
    Coefficients::new(function, &all).enclose(&[])
}

/// Places the roots of a polynomial in the atoms of `member` from close bounds on those.
fn closely(
    member: &QuasiPolynomial,
    ascending: &[Exact],
    region: &Region,
    budget: &Budget,
) -> Option<Vec<LocatedRoot>> {
    let function = member.with_coefficients(ascending.to_vec()).with_constants_as_fractions();
    let (mut fractions, mut rests) = (Vec::new(), function.as_polynomial()?);
    for rest in &mut rests {
        let constant = rest.terms().find(|term| term.0.degree() == 0).map(|term| term.1.clone());
        fractions.push(constant.unwrap_or_else(Zero::zero));
        rest.add_term(Monomial::default(), -fractions.last()?.clone());
    }
    let errors: Vec<_> = enclosed(&function, &rests).iter().map(|rest| rest.abs().hi()).collect();
    locate_nearby_roots(&fractions, &errors, region, budget)
}

/// The certified roots of a polynomial without parameters, which is not identically zero.
pub(crate) fn roots_of(
    member: &QuasiPolynomial,
    region: &Region,
    budget: &Budget,
) -> Result<Vec<LocatedRoot>, Reason> {
    let divisors: Vec<_> = member.denominators().iter().map(|x| x.value().clone()).collect();
    if let Some(index) = enclosed(member, &divisors).iter().position(|x| !x.excludes_zero()) {
        let text = member.denominators()[index].text();
        return Err(Reason::Undefined(format!("the divisor `{text}` may be zero")));
    }
    let mut ascending = member.as_polynomial().unwrap_or_default();
    if let Some(exact) = ascending.iter().map(MultiPoly::as_constant).collect::<Option<Vec<_>>>() {
        return Ok(locate_roots(&Poly::new(exact), region, budget));
    }
    let mut plain = Poly::<ComplexRational>::one();
    for root in PLAIN_ROOTS {
        while let Some(quotient) = deflated(&ascending, root) {
            (ascending, plain) =
                (quotient, plain * Poly::from_roots([Rational::from(root).into()]));
        }
    }
    let rough = locate_enclosed_roots(&enclosed(member, &ascending), region);
    let is_sharp = |root: &LocatedRoot| root.place() != Place::Unknown && root.multiplicity() == 1;
    let roots = match rough {
        Some(roots) if roots.iter().all(is_sharp) => Some(roots),
        rough => closely(member, &ascending, region, budget).or(rough),
    };
    let doubt =
        || Reason::Inconclusive("the leading coefficient is within rounding of zero".into());
    let mut roots = roots.ok_or_else(doubt)?;
    roots.extend(locate_roots(&plain, region, budget));
    roots.sort_by(|a, b| a.center().re.total_cmp(&b.center().re));
    Ok(roots)
}
