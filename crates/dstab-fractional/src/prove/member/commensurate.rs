//! Rational orders: the function is an exact polynomial in `w = s^(1/q)`.

use std::cell::LazyCell;

use dstab_arith::{ComplexInterval, ComplexRational, Interval, Rational};
use dstab_exclusion::{LocatedRoot, Place};
use dstab_expr::QuasiPolynomial;
use dstab_poly::{Poly, certified_roots};
use dstab_proof::{Budget, Reason, Stop};
use dstab_region::Region;
use dstab_roots::locate_roots;
use num_traits::{One, Zero};

use super::Member;
use super::enclose::{bounds, overlap, place_of};

const MOST_DEGREE: usize = 400;

/// The polynomial in `w`, without its root at the origin, and `q`.
fn in_w(function: &QuasiPolynomial) -> Option<(Poly<ComplexRational>, usize)> {
    let terms = function.terms();
    let orders = terms
        .iter()
        .map(|term| term.order().as_constant().filter(|_| term.delay() == terms[0].delay()));
    let orders = orders.collect::<Option<Vec<_>>>()?;
    let least = orders.iter().min()?;
    let mut q = 1;
    for order in &orders {
        let factor = usize::try_from(((order - least) * Rational::from(q)).denominator()).ok()?;
        q = factor.checked_mul(q).filter(|q| *q <= MOST_DEGREE)?;
    }
    let mut ascending = Vec::new();
    for (term, order) in terms.iter().zip(&orders) {
        let power = usize::try_from(((order - least) * Rational::from(q)).numerator())
            .ok()
            .filter(|n| *n <= MOST_DEGREE)?;
        ascending.resize(ascending.len().max(power + 1), ComplexRational::zero());
        ascending[power] = term.coefficient().as_constant()?;
    }
    Some((Poly::new(ascending), q))
}

/// The polynomial whose roots are the `q`-th powers of those of `p`, by Newton's identities.
fn with_roots_raised(
    p: &Poly<ComplexRational>,
    q: usize,
    budget: &Budget,
) -> Result<Poly<ComplexRational>, Stop> {
    let n = p.coefficients().len() - 1;
    let monic: Vec<_> = p.coefficients().iter().rev().map(|c| c / &p.coefficients()[n]).collect();
    let mut sums = vec![ComplexRational::zero()];
    for k in 1..=n * q {
        budget.check()?;
        let own = monic.get(k).map_or_else(Zero::zero, |c| c.scale(k.into()));
        let earlier = (1..k.min(n + 1)).filter(|&i| !monic[i].is_zero());
        sums.push(-earlier.fold(own, |sum, i| sum + &monic[i] * &sums[k - i]));
    }
    let mut raised = vec![ComplexRational::one()];
    for k in 1..=n {
        budget.check()?;
        let sum =
            (1..=k).fold(ComplexRational::zero(), |sum, i| sum + &raised[k - i] * &sums[i * q]);
        raised.push(-sum.unscale(k.into()));
    }
    Ok(Poly::new(raised.into_iter().rev()))
}

/// The place that all the roots that may be in `area` share.
fn shared_place(roots: &[LocatedRoot], area: ComplexInterval) -> Place {
    let places = roots.iter().filter(|root| overlap(bounds(root), area)).map(LocatedRoot::place);
    places.reduce(|a, b| if a == b { a } else { Place::Unknown }).unwrap_or(Place::Unknown)
}

/// The origin as a root, with its exact place.
pub(super) fn origin(multiplicity: usize, region: &Region, budget: &Budget) -> LocatedRoot {
    let located = locate_roots(&Poly::new([Zero::zero(), One::one()]), region, budget);
    LocatedRoot::new(Zero::zero(), 0.0, multiplicity, shared_place(&located, Zero::zero()))
}

/// All principal roots of a function with rational coefficients and orders and no delay but a
/// common one, by rising real part.
///
/// They are the `w^q` for the roots `w` with `-π/q < arg w ≤ π/q` of an exact polynomial in
/// `w = s^(1/q)`, whose degree may be up to 400. Multiple roots, roots on the cut and roots on the
/// region's boundary are recognised exactly. A branch point at the origin counts as one root.
///
/// ```
/// use dstab_exclusion::Place;
/// use dstab_expr::QuasiPolynomial;
/// use dstab_fractional::commensurate_roots;
/// use dstab_proof::Budget;
/// use dstab_region::Region;
///
/// // w = 1 ± j, so s = ±2j.
/// let function = QuasiPolynomial::parse("s - 2*s^0.5 + 2", &[])?;
/// let roots = commensurate_roots(&function, &Region::hurwitz(), &Budget::default())?;
/// assert_eq!(roots.iter().map(|root| root.place()).collect::<Vec<_>>(), [Place::On; 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn commensurate_roots(
    function: &QuasiPolynomial,
    region: &Region,
    budget: &Budget,
) -> Result<Vec<LocatedRoot>, Reason> {
    let member = Member::of(function)?;
    let (Some((polynomial, q)), Some(at_origin)) = (in_w(function), member.origin_multiplicity())
    else {
        let reason = format!(
            "the function is not a nonzero rational polynomial of degree at most {MOST_DEGREE} in a root of s"
        );
        return Err(Reason::Inconclusive(reason));
    };
    let mut roots = if q == 1 {
        locate_roots(&polynomial, region, budget)
    } else {
        on_principal_sheet(&polynomial, q, region, budget)?
    };
    roots.extend((at_origin > 0).then(|| origin(at_origin, region, budget)));
    roots.sort_by(|a, b| a.center().re.total_cmp(&b.center().re));
    Ok(roots)
}

fn on_principal_sheet(
    polynomial: &Poly<ComplexRational>,
    q: usize,
    region: &Region,
    budget: &Budget,
) -> Result<Vec<LocatedRoot>, Reason> {
    let raised = LazyCell::new(|| with_roots_raised(polynomial, q, budget));
    let located = |region: &Region| {
        raised.as_ref().map(|p| locate_roots(p, region, budget)).unwrap_or_default()
    };
    let by_region = LazyCell::new(|| located(region));
    let by_axis = LazyCell::new(|| {
        Region::halfplane(0, (0, 1)).map(|lower| located(&lower)).unwrap_or_default()
    });
    let mut roots = Vec::new();
    for root in certified_roots(polynomial, budget)? {
        let w = ComplexInterval::around(root.center(), root.radius());
        let angle = w.im.atan2(w.re) * q as f64;
        if w.re.is_negative() || angle.mignitude() > Interval::PI.hi() {
            continue;
        }
        let mut s = ComplexInterval::new(w.abs().ln() * q as f64, angle).exp();
        if !s.is_known() {
            return Err(Stop::Precision.into());
        }
        if angle.magnitude() >= Interval::PI.lo() {
            let is_upper = angle.is_positive();
            let is_principal = match shared_place(&by_axis, s) {
                Place::On => {
                    s.im = Interval::ZERO;
                    is_upper
                }
                Place::Outside => is_upper,
                Place::Inside => !is_upper,
                _ => return Err(budget.check().err().unwrap_or(Stop::Precision).into()),
            };
            if !is_principal {
                continue;
            }
        } else if root.is_real() {
            s.im = Interval::ZERO;
        }
        let place = match place_of(region, s) {
            Place::Unknown => shared_place(&by_region, s),
            place => place,
        };
        roots.push(LocatedRoot::new(s.mid(), s.radius(), root.multiplicity(), place));
    }
    Ok(roots)
}
