//! Lines and conics with rational data, and how many roots lie exactly on them.

use std::cmp::Ordering;

use dashu_base::Abs;
use dstab_arith::{ComplexRational, Integer, Rational};
use dstab_proof::{Budget, Stop};
use num_traits::{One, Zero};

use super::gaussian::{Gaussian, cleared, is_real};
use super::gcd::gcd;
use super::{CertifiedRoot, IsolatedRoots};
use crate::{Poly, Ring};

/// The zeros of a real function of `s = x + iy`, whose sign tells the two sides apart.
#[derive(Clone, Debug)]
pub struct Curve {
    /// With `(u, v) = s - origin`, the function is `constant + linear·(u, v) + quadratic·(u², v²)`.
    origin: ComplexRational,
    constant: Rational,
    linear: [Rational; 2],
    quadratic: [Rational; 2],
    path: Path,
}

/// The curve as the image of a real `t`.
#[derive(Clone, Debug)]
enum Path {
    /// A quotient of polynomials, which meets each point once; it may need `t = ∞` to close.
    Quotient([Poly<Gaussian>; 2]),
    /// The points `t (1 ± i √m)`, for this `m`.
    Cross(Rational),
}

impl Path {
    fn quotient(above: &[ComplexRational], below: &[ComplexRational]) -> Self {
        let [above, below] = [above, below].map(|c| Poly::new(c.iter().cloned()));
        Self::Quotient(cleared([&above, &below]))
    }
}

impl Curve {
    /// The line `Re((s - point) conj(normal)) = 0`; `None` if the normal is zero.
    pub fn line(point: &ComplexRational, normal: &ComplexRational) -> Option<Self> {
        let along = ComplexRational::new(-&normal.im, normal.re.clone());
        (!normal.is_zero()).then(|| Self {
            origin: point.clone(),
            constant: Rational::ZERO,
            linear: [normal.re.clone(), normal.im.clone()],
            quadratic: [Rational::ZERO; 2],
            path: Path::quotient(&[point.clone(), along], &[One::one()]),
        })
    }

    /// The ellipse with half-axis `a` along the real axis and `b` across it, negative inside;
    /// `None` unless both are positive.
    pub fn ellipse(center: &ComplexRational, a: &Rational, b: &Rational) -> Option<Self> {
        if *a.min(b) <= Rational::ZERO {
            return None;
        }
        let reach = ComplexRational::from(a.clone());
        let (right, left) = (center + &reach, center - &reach);
        let (one, i) = (ComplexRational::one(), ComplexRational::i());
        let path = if a == b {
            Path::quotient(&[right.times(&i), left], &[i, one])
        } else {
            let across = ComplexRational::new(Rational::ZERO, b + b);
            Path::quotient(&[right, across, left], &[one.clone(), Zero::zero(), one])
        };
        Some(Self {
            origin: center.clone(),
            constant: -(a * b).sqr(),
            linear: [Rational::ZERO; 2],
            quadratic: [b.sqr(), a.sqr()],
            path,
        })
    }

    /// The pair of lines `y² - slope_squared · x² = 0`; `None` unless `slope_squared` is positive.
    pub fn cross(slope_squared: &Rational) -> Option<Self> {
        (*slope_squared > Rational::ZERO).then(|| Self {
            origin: Zero::zero(),
            constant: Rational::ZERO,
            linear: [Rational::ZERO; 2],
            quadratic: [-slope_squared, Rational::ONE],
            path: Path::Cross(slope_squared.clone()),
        })
    }

    /// The sign of the function, if it is the same on the whole disk.
    fn side(&self, root: &CertifiedRoot) -> Option<Ordering> {
        let offset = &root.center - &self.origin;
        let (mut value, mut variation) = (self.constant.clone(), Rational::ZERO);
        for (axis, u) in [offset.re, offset.im].iter().enumerate() {
            let (linear, quadratic) = (&self.linear[axis], &self.quadratic[axis]);
            let bend = quadratic * u;
            let secant = linear + &bend;
            value += &secant * u;
            variation += (secant + bend).abs() + (quadratic * &root.radius).abs();
        }
        let sign = value.cmp(&Rational::ZERO);
        (root.radius.is_zero() || value.abs() > variation * &root.radius).then_some(sign)
    }

    /// How many roots of a squarefree polynomial lie on the curve.
    fn count_on(&self, p: &Poly<Gaussian>, budget: &Budget) -> Result<usize, Stop> {
        match &self.path {
            Path::Quotient([above, below]) => {
                let (mut along, mut power) = (Poly::zero(), Poly::one());
                for c in p.coefficients().iter().rev() {
                    budget.check()?;
                    along = along.times(above) + power.scaled(c);
                    power = power.times(below);
                }
                let full_degree =
                    p.degree().unwrap_or(0) * above.degree().max(below.degree()).unwrap_or(0);
                let at_infinity = full_degree - along.degree().unwrap_or(0);
                let parts =
                    [along.map(|c| c.re.clone().into()), along.map(|c| c.im.clone().into())];
                Ok(at_infinity + common_real_roots(&parts, budget)?)
            }
            // Both lines count a root at the origin.
            Path::Cross(m) if is_real(p) => {
                let at_origin = p.coefficients().first().is_some_and(Zero::is_zero);
                Ok(2 * count_on_slant(p, m, budget)? - usize::from(at_origin))
            }
            // The conjugate polynomial mirrors the roots on the second line onto the first.
            Path::Cross(m) => count_on_slant(&p.times(&p.map(Gaussian::conj)), m, budget),
        }
    }
}

/// The roots of a real polynomial on the line through 0 and `1 + i √m`, with multiplicities.
fn count_on_slant(p: &Poly<Gaussian>, m: &Rational, budget: &Budget) -> Result<usize, Stop> {
    // With m = n/d the direction is also d + i √(nd), whose powers are x + y i √(nd).
    let d = Integer::from(m.denominator().clone());
    let square = m.numerator() * &d;
    let (mut x, mut y) = (Integer::ONE, Integer::ZERO);
    let mut parts = [Vec::new(), Vec::new()];
    for c in p.coefficients() {
        parts[0].push(Gaussian::from(&c.re * &x));
        parts[1].push(Gaussian::from(&c.re * &y));
        (x, y) = (&x * &d - &y * &square, &x + &y * &d);
    }
    common_real_roots(&parts.map(Poly::new), budget)
}

/// The number of real roots that two real polynomials share, with multiplicities.
fn common_real_roots([a, b]: &[Poly<Gaussian>; 2], budget: &Budget) -> Result<usize, Stop> {
    let [common, ..] = gcd(a, b, budget)?;
    let roots = IsolatedRoots::with_accuracy(&common, 0, budget)?;
    let real = |factor| roots.indices_of(factor).filter(|&index| roots.is_real_root(index)).count();
    Ok(roots.factors.iter().enumerate().map(|(index, factor)| factor.1 * real(index)).sum())
}

impl IsolatedRoots {
    /// The exact sign of the curve's function at each of the [`roots`](Self::roots).
    ///
    /// The roots on the curve are counted algebraically. The disks then shrink until no more than
    /// that many meet it.
    pub fn sides(&mut self, curve: &Curve, budget: &Budget) -> Result<Vec<Ordering>, Stop> {
        let mut all = Vec::new();
        for factor in 0..self.factors.len() {
            let indices: Vec<usize> = self.indices_of(factor).collect();
            let mut sides = vec![None; indices.len()];
            let mut on_curve = None;
            loop {
                let mut open = Vec::new();
                for (side, &index) in sides.iter_mut().zip(&indices).filter(|s| s.0.is_none()) {
                    *side = curve.side(&self.root(index));
                    open.extend(side.is_none().then_some(index));
                }
                if on_curve.is_none() && !open.is_empty() {
                    on_curve = Some(curve.count_on(&self.factors[factor].0, budget)?);
                }
                let touching = sides.iter().filter(|side| side.is_none_or(Ordering::is_eq)).count();
                if on_curve.is_none_or(|count| count == touching) {
                    break;
                }
                self.refine(&open, budget)?;
            }
            all.extend(sides.into_iter().map(|side| side.unwrap_or(Ordering::Equal)));
        }
        Ok(all)
    }
}
