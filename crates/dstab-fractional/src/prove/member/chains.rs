//! Where the infinite chains of roots of a function with delays go.

use dstab_arith::{ComplexInterval, Interval};
use dstab_expr::{QuasiPolynomial, Term};
use dstab_region::{Location, Region};

use super::Constants;

/// Whether infinitely many roots lie outside the region; `false` if that is not known.
///
/// Terms with different delays give chains of roots, up and down, along which `Re s` grows at most
/// like `ln |s|`. With parameters, the answer holds for the members whose delays differ and whose
/// coefficients do not vanish. The region is probed at `|s| = 1e100`.
///
/// ```
/// use dstab_expr::QuasiPolynomial;
/// use dstab_fractional::leaves_out_infinitely_many;
/// use dstab_region::Region;
///
/// let function = QuasiPolynomial::parse("s + k*exp(-s)", &["k"])?;
/// assert!(leaves_out_infinitely_many(&function, &Region::damping(0.1)?));
/// assert!(!leaves_out_infinitely_many(&function, &Region::decay(5)?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn leaves_out_infinitely_many(function: &QuasiPolynomial, region: &Region) -> bool {
    let (values, terms) = (Constants::new(function), function.terms());
    let groups: Vec<_> = terms.chunk_by(|a, b| a.delay() == b.delay()).collect();
    let lag = |a: &[Term], b: &[Term]| values.real(&(a[0].delay() - b[0].delay()));
    let may_vanish = |value: ComplexInterval| value.is_known() && !value.excludes_zero();
    if groups.len() < 2
        || terms.iter().any(|term| may_vanish(values.complex(term.coefficient())))
        || groups.windows(2).all(|pair| may_vanish(lag(pair[0], pair[1]).into()))
    {
        return false;
    }
    let is_left_out = |re: Interval| {
        let far = Interval::new(1e100, 1e101);
        [far, -far]
            .into_iter()
            .any(|im| region.locate(ComplexInterval::new(re, im)) == Location::Outside)
    };
    let right = Interval::new(1e50, 1e60);
    let rise = |a: &Term, b: &Term| values.real(&(a.order() - b.order()));
    let is_low = |group: &[Term]| {
        group.iter().all(|term| terms.iter().any(|other| rise(other, term).is_positive()))
    };
    // A chain runs left if the most delayed terms are not of the highest order, and right if the
    // least delayed are not.
    let has_chain = |sign: f64| {
        groups.iter().all(|group| {
            is_low(group) || groups.iter().any(|other| (lag(other, group) * sign).is_positive())
        })
    };
    if is_left_out(right.hull(-right))
        || (has_chain(1.0) && is_left_out(-right))
        || (has_chain(-1.0) && is_left_out(right))
    {
        return true;
    }
    let [first, second] = groups[..] else { return false };
    if is_low(first) || is_low(second) {
        return is_left_out(right) && is_left_out(-right);
    }
    // The chain of a neutral function with one delay approaches a vertical line.
    let top = |group: &[Term]| {
        let is_highest = |top: &&Term| terms.iter().all(|term| rise(top, term).lo() >= 0.0);
        group
            .iter()
            .find(is_highest)
            .map_or(Interval::UNKNOWN, |top| values.complex(top.coefficient()).abs())
    };
    let line = (top(second) / top(first)).ln() / lag(second, first);
    // The line is enclosed already. Widening it keeps a chain along the boundary from counting.
    line.is_known() && is_left_out(line + Interval::around(0.0, 1e-14))
}
