//! The value set of an affine family at one point: Theorem 4 of Mohsenipour and Liu.

use dstab_arith::{Complex64, ComplexInterval, Interval, Rational};
use dstab_exclusion::ParameterSet;
use dstab_expr::QuasiPolynomial;
use dstab_poly::MultiPoly;
use num_traits::{One, Zero};

use crate::prove::annulus::{HypothesisError, same_parameters};

/// The set `center + Σ δ[i]·generator[i]` with each `δ[i]` in `[-1, 1]`: a convex polygon with at
/// most two sides for each parameter.
#[derive(Clone, Debug)]
pub struct ValuePolygon {
    center: ComplexInterval,
    generators: Vec<ComplexInterval>,
}

fn cross(a: ComplexInterval, b: ComplexInterval) -> Interval {
    a.re * b.im - a.im * b.re
}

impl ValuePolygon {
    /// The vertices in floats, anticlockwise. Parallel generators leave a vertex within a side.
    pub fn vertices(&self) -> Vec<Complex64> {
        let upward = |g: Complex64| if g.im < 0.0 || (g.im == 0.0 && g.re < 0.0) { -g } else { g };
        let mut sides: Vec<_> =
            self.generators.iter().map(|g| upward(g.mid())).filter(|g| !g.is_zero()).collect();
        sides.sort_by(|a, b| a.arg().total_cmp(&b.arg()));
        let mut offsets = vec![-sides.iter().sum::<Complex64>()];
        for (k, side) in sides.iter().take(sides.len().saturating_sub(1)).enumerate() {
            offsets.push(offsets[k] + 2.0 * side);
        }
        let opposite = offsets.iter().take(sides.len()).map(|offset| -offset);
        offsets.iter().copied().chain(opposite).map(|offset| self.center.mid() + offset).collect()
    }

    /// Whether some member vanishes at the point, with a proof either way. `None` if zero is within
    /// rounding of the polygon's boundary.
    pub fn contains_zero(&self) -> Option<bool> {
        // How far the polygon reaches past zero, across the line with this direction.
        let overlap = |direction, generators: &[ComplexInterval]| {
            let reach: Interval = generators.iter().map(|&g| cross(direction, g).abs()).sum();
            reach - cross(direction, self.center).abs()
        };
        // The sides separate a polygon from zero, and the centre's normal a segment or a point.
        let sides = self.generators.iter().map(|g| g.mid());
        let mut directions = sides.chain([self.center.mid() * Complex64::I]);
        if directions.any(|direction| overlap(direction.into(), &self.generators).is_negative()) {
            return Some(false);
        }
        // Leaving generators out gives a part of the polygon.
        let firm: Vec<_> = self.generators.iter().copied().filter(|g| g.excludes_zero()).collect();
        let is_interior = !firm.is_empty() && firm.iter().all(|&g| overlap(g, &firm).is_positive());
        let is_real = firm.iter().chain([&self.center]).all(|value| value.im == Interval::ZERO);
        let is_on_real_segment = is_real && overlap(Complex64::I.into(), &firm).lo() >= 0.0;
        (is_interior || is_on_real_segment).then_some(true)
    }
}

/// The principal power, with `arg s = π` on the cut.
fn power(s: Complex64, order: Interval) -> ComplexInterval {
    let point = ComplexInterval::from(s);
    if order.lo() == order.hi() && order.lo().fract() == 0.0 && (0.0..=8.0).contains(&order.lo()) {
        return (0..order.lo() as usize).fold(ComplexInterval::one(), |product, _| product * point);
    }
    let modulus = point.abs().pow(order);
    if s.im == 0.0 && s.re >= 0.0 {
        return modulus.into();
    }
    let turn = order * if s.im == 0.0 { Interval::PI } else { point.im.atan2(point.re) };
    ComplexInterval::new(turn.cos(), turn.sin()) * modulus
}

/// Enclosures of the two ends of each range.
fn ends(set: &ParameterSet) -> Option<Vec<[Interval; 2]>> {
    // An irrational end lies between the outer bound and a nearby point of the set.
    let outer = set.exact_bounds();
    [Rational::ZERO, Rational::ONE / Rational::from(1_u64 << 40), Rational::ONE / Rational::from(2)]
        .iter()
        .find_map(|part| {
            let inward = |end: usize| -> Vec<_> {
                outer.iter().map(|ends| &ends[end] + (&ends[1 - end] - &ends[end]) * part).collect()
            };
            let inner = [inward(0), inward(1)];
            let enclose = |i: usize, end: usize| {
                Interval::enclosing(&outer[i][end]).hull(Interval::enclosing(&inner[end][i]))
            };
            let is_inside = inner.iter().all(|corner| set.contains(corner));
            is_inside.then(|| (0..set.len()).map(|i| [enclose(i, 0), enclose(i, 1)]).collect())
        })
}

/// The values of all members at `s`, for coefficients that are affine on a box, and fixed orders
/// and delays. It costs one generator for each parameter, and visits no vertex of the box.
///
/// ```
/// use dstab_arith::Complex64;
/// use dstab_exclusion::ParameterSet;
/// use dstab_expr::QuasiPolynomial;
/// use dstab_fractional::value_polygon;
///
/// let function = QuasiPolynomial::parse("s - a*s^0.5 + b", &["a", "b"])?;
/// let set = ParameterSet::from_decimals(&[[1.0, 2.0], [0.5, 2.0]])?;
/// let polygon = value_polygon(&function, &set, Complex64::I)?;
/// // The member with a = √2 and b = 1 vanishes at j.
/// assert_eq!((polygon.vertices().len(), polygon.contains_zero()), (4, Some(true)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn value_polygon(
    function: &QuasiPolynomial,
    set: &ParameterSet,
    s: Complex64,
) -> Result<ValuePolygon, HypothesisError> {
    same_parameters(function, set)?;
    if !set.is_box() {
        return Err(HypothesisError::NotBox);
    }
    let count = set.len();
    let constant = |variable: usize| {
        let atom = function.atoms().get(variable.checked_sub(count)?)?;
        atom.is_constant().then(|| atom.eval::<Interval>(&[]))
    };
    let fixed = |exponent: &MultiPoly<Rational>| {
        let products = exponent.terms().map(|(monomial, c)| {
            monomial.powers().try_fold(Interval::enclosing(c), |product, (variable, n)| {
                Some(product * constant(variable)?.powi(n as i32))
            })
        });
        products.sum::<Option<Interval>>().ok_or(HypothesisError::UncertainExponent)
    };
    let (mut center, mut slopes) = (ComplexInterval::zero(), vec![ComplexInterval::zero(); count]);
    for term in function.terms() {
        let mut factor = power(s, fixed(term.order())?);
        if !term.delay().is_zero() {
            factor = factor * (-ComplexInterval::from(s) * fixed(term.delay())?).exp();
        }
        for (monomial, c) in term.coefficient().terms() {
            let (mut value, mut parameter) = (ComplexInterval::enclosing(c) * factor, None);
            for (variable, n) in monomial.powers() {
                match constant(variable) {
                    Some(atom) => value = value * atom.powi(n as i32),
                    None if variable < count && n == 1 && parameter.is_none() => {
                        parameter = Some(variable)
                    }
                    None => return Err(HypothesisError::NotAffine),
                }
            }
            *parameter.map_or(&mut center, |index| &mut slopes[index]) += &value;
        }
    }
    for (slope, [lo, hi]) in slopes.iter_mut().zip(ends(set).ok_or(HypothesisError::Undefined)?) {
        center += &(*slope * ((lo + hi) * 0.5));
        *slope = *slope * ((hi - lo) * 0.5);
    }
    let is_known = s.is_finite() && slopes.iter().chain([&center]).all(|value| value.is_known());
    is_known
        .then_some(ValuePolygon { center, generators: slopes })
        .ok_or(HypothesisError::Undefined)
}
