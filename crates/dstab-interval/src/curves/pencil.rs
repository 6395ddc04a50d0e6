//! The function as `x P + y Q + R`, and where its uncertainty enters.

use dstab_arith::{Complex64, Interval, nearest_f64};
use dstab_expr::QuasiPolynomial;

use super::boundary::Site;
use super::numeric::{Jet, cross};

/// `P`, `Q` and `R`, each from the constant term up.
type Parts = [Vec<Complex64>; 3];

/// Consecutive parameters in a weighted lp ball.
#[derive(Clone, Debug)]
pub(super) struct Ball {
    pub(super) first: usize,
    pub(super) half_axes: Vec<f64>,
    pub(super) p: f64,
    pub(super) complex: bool,
}

impl Ball {
    pub(super) fn is_valid(&self) -> bool {
        let paired = !self.complex || self.half_axes.len() % 2 != 1;
        paired && self.p >= 1.0 && self.half_axes.iter().all(|h| h.is_finite() && *h >= 0.0)
    }
}

/// The terms `a_i R_i` of one ball, weighted so that `‖a‖_p ≤ 1`, with `1/p + 1/q = 1`.
pub(super) struct Terms {
    pub(super) members: Vec<Parts>,
    pub(super) q: f64,
    pub(super) complex: bool,
}

pub(super) struct Pencil {
    pub(super) parts: Parts,
    pub(super) balls: Vec<Terms>,
}

fn is_zero(polynomial: &[Complex64]) -> bool {
    polynomial.iter().all(|&c| c == Complex64::ZERO)
}

/// Whether `b = j a`.
fn is_turned(a: &[Complex64], b: &[Complex64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a * Complex64::I - b).norm() <= 1e-14 * a.norm())
}

/// The parts at `values`, or their derivatives by one parameter that enters affinely.
fn expand(function: &QuasiPolynomial, values: &[f64], by: Option<usize>) -> Result<Parts, String> {
    let coefficients = function
        .as_polynomial()
        .ok_or("the function has a delay or a fractional power, so it is no polynomial")?;
    let mut values = values.to_vec();
    for atom in function.atoms() {
        if atom.parameters().iter().any(|&index| index < 2) {
            return Err("a design axis stands inside a function, so it is not affine".to_owned());
        }
        let points: Vec<_> = values.iter().map(|&value| Interval::from(value)).collect();
        let value = atom.eval(&points);
        values.push(if value.is_known() { value.mid() } else { f64::NAN });
    }
    let mut parts: Parts = std::array::from_fn(|_| vec![Complex64::ZERO; coefficients.len()]);
    for (power, coefficient) in coefficients.iter().enumerate() {
        for (monomial, c) in coefficient.terms() {
            let part = match (monomial.exponent(0), monomial.exponent(1)) {
                (1, 0) => 0,
                (0, 1) => 1,
                (0, 0) => 2,
                _ => return Err("the design axes do not enter affinely".to_owned()),
            };
            if by.is_none_or(|index| monomial.exponent(index) == 1) {
                let others = monomial.powers().filter(|&(i, _)| i >= 2 && Some(i) != by);
                let factor: f64 = others.map(|(i, n)| values[i].powi(n as i32)).product();
                parts[part][power] +=
                    Complex64::new(nearest_f64(&c.re), nearest_f64(&c.im)) * factor;
            }
        }
    }
    match parts.iter().flatten().all(|c| c.norm() < 1e75) {
        true => Ok(parts),
        false => Err("a coefficient is undefined, or too large for floating point".to_owned()),
    }
}

impl Pencil {
    /// One member.
    pub(super) fn at(function: &QuasiPolynomial, values: &[f64]) -> Result<Self, String> {
        let mut parts = expand(function, values, None)?;
        while parts.iter().all(|part| part.last() == Some(&Complex64::ZERO)) {
            parts.iter_mut().for_each(|part| part.truncate(part.len() - 1));
        }
        if parts[0].is_empty() {
            return Err("the nominal function is zero".to_owned());
        }
        Ok(Self { parts, balls: Vec::new() })
    }

    /// The whole family, if it is affine in the uncertain parameters.
    pub(super) fn uncertain(
        function: &QuasiPolynomial,
        center: &[f64],
        balls: &[Ball],
    ) -> Result<Self, String> {
        let degree = |monomial: &dstab_poly::Monomial| -> usize {
            monomial.powers().filter(|(i, _)| (2..center.len()).contains(i)).map(|p| p.1).sum()
        };
        let mut monomials = function.terms().iter().flat_map(|term| term.coefficient().terms());
        if monomials.any(|(monomial, _)| degree(monomial) > 1)
            || function.atoms().iter().any(|atom| !atom.parameters().is_empty())
        {
            return Err("the uncertain parameters do not enter affinely".to_owned());
        }
        let mut pencil = Self { parts: expand(function, center, None)?, balls: Vec::new() };
        for ball in balls {
            let mut members = Vec::new();
            for (index, half_axis) in (ball.first..).zip(&ball.half_axes) {
                let mut parts = expand(function, center, Some(index))?;
                parts.iter_mut().flatten().for_each(|c| *c *= half_axis);
                members.push(parts);
            }
            if ball.complex {
                if !members.chunks(2).all(|m| (0..3).all(|k| is_turned(&m[0][k], &m[1][k]))) {
                    return Err("the two parts of a complex parameter enter apart".to_owned());
                }
                members = members.into_iter().step_by(2).collect();
            }
            members.retain(|parts| !parts.iter().all(|part| is_zero(part)));
            let q = if members.len() == 1 { 2.0 } else { 1.0 / (1.0 - 1.0 / ball.p) };
            if !members.is_empty() {
                pencil.balls.push(Terms { members, q, complex: ball.complex });
            }
        }
        Ok(pencil)
    }

    fn all_parts(&self) -> impl Iterator<Item = &Parts> {
        std::iter::once(&self.parts).chain(self.balls.iter().flat_map(|ball| &ball.members))
    }

    /// Whether conjugate points of the boundary give the same design values.
    pub(super) fn is_real(&self) -> bool {
        self.all_parts().flatten().flatten().all(|c| c.im == 0.0)
    }

    /// Whether the axes are the two parts of one complex parameter.
    pub(super) fn has_complex_axis(&self) -> bool {
        self.all_parts().all(|parts| is_turned(&parts[0], &parts[1]))
    }

    /// Which of `P`, `Q` and `R` are uncertain.
    pub(super) fn uncertain_parts(&self) -> Vec<usize> {
        (0..3).filter(|&k| self.all_parts().skip(1).any(|parts| !is_zero(&parts[k]))).collect()
    }

    pub(super) fn values(&self, site: &Site) -> [Jet; 3] {
        self.parts.each_ref().map(|part| site.value(part))
    }

    /// The values, each in units of the sum of its terms' sizes.
    pub(super) fn relative(&self, site: &Site) -> [Complex64; 3] {
        self.parts.each_ref().map(|part| site.value(part).value / site.size(part).max(1e-150))
    }

    /// How far two of the parts are from parallel.
    pub(super) fn minor(&self, site: &Site, a: usize, b: usize) -> f64 {
        let values = self.relative(site);
        cross(values[a], values[b]).abs()
    }
}

/// The real `[x, y]` with `x p + y q = target`, unless `T` is singular.
pub(super) fn solve(p: Complex64, q: Complex64, target: Complex64) -> Option<[f64; 2]> {
    let determinant = cross(p, q);
    (determinant.abs() > 1e-12 * ((p.re * q.im).abs() + (p.im * q.re).abs()))
        .then(|| [cross(target, q) / determinant, cross(p, target) / determinant])
}
