//! Tangent-and-chord bounds on a polynomial in two variables.
//!
//! For `0 <= a0 <= a <= a1`, `a^m` lies between its tangent at `a0` and its chord. Products of
//! tangents and of chords are bilinear, so their values at the four corners bound the polynomial.

use std::collections::BTreeMap;

use dstab_arith::round::{EPSILON, UNDERFLOW};
use dstab_arith::{Integer, Interval, Rational};
use dstab_poly::MultiPoly;

use super::Rectangle;

/// Where a table holds a power's value at the near end, at the far end, and its tangent's there.
const NEAR: usize = 0;
const FAR: usize = 1;
const TANGENT: usize = 2;

/// The powers of both variables on one rectangle, reflected into the first quadrant.
pub(super) struct Powers {
    tables: [Vec<[f64; 3]>; 2],
    /// Bit `i` is set where axis `i` was reflected.
    quadrant: usize,
    /// A bound on all underflows, however the later factors magnify them.
    underflow: f64,
}

impl Powers {
    pub(super) fn new(degrees: [usize; 2]) -> Self {
        Self { tables: degrees.map(|d| vec![[1.0; 3]; d + 1]), quadrant: 0, underflow: 0.0 }
    }

    /// Fills the tables for a rectangle that lies in one closed quadrant.
    pub(super) fn load(&mut self, rectangle: &Rectangle) {
        (self.quadrant, self.underflow) = (0, UNDERFLOW);
        for (axis, (side, table)) in rectangle.iter().zip(&mut self.tables).enumerate() {
            self.quadrant |= usize::from(side.lo() < 0.0) << axis;
            let (near, far) = (side.mignitude(), side.magnitude());
            let (mut low, mut high) = (1.0, 1.0);
            for (m, entry) in table.iter_mut().enumerate().skip(1) {
                let rise = m as f64 * low * (far - near);
                (low, high) = (low * near, high * far);
                *entry = [low, high, low + rise];
            }
            self.underflow *= high.max(1.0);
        }
    }
}

/// Terms with positive coefficients: for each power of `a`, the powers of `b` and coefficients.
#[derive(Clone, Debug)]
struct Terms(Vec<(usize, Vec<(usize, f64)>)>);

impl Terms {
    /// Entry `[i][j]` is the sum with column `i` of the table for `a`, and `j` of that for `b`.
    fn sums(&self, powers: &Powers) -> [[f64; 3]; 3] {
        let [a, b] = &powers.tables;
        let mut sums = [[0.0; 3]; 3];
        for (m, row) in &self.0 {
            let inner = row.iter().fold([0.0; 3], |sum, &(k, c)| {
                let [near, far, tangent] = b[k];
                [sum[0] + c * near, sum[1] + c * far, sum[2] + c * tangent]
            });
            for (sum, factor) in sums.iter_mut().zip(a[*m]) {
                *sum = [0, 1, 2].map(|j| sum[j] + factor * inner[j]);
            }
        }
        sums
    }
}

/// A polynomial whose zeros bound the sets with a constant count of stable roots.
#[derive(Clone, Debug)]
pub(super) struct Guardian {
    /// For each quadrant, the positive and the negative terms, scaled to at most 1.
    quadrants: [[Terms; 2]; 4],
    /// A bound on the relative error of a sum, in which nothing cancels.
    rounding: f64,
}

impl Guardian {
    pub(super) fn new(polynomial: &MultiPoly<Integer>) -> Self {
        let terms = enclosed_terms(polynomial, &largest_coefficient([polynomial]));
        let part = |quadrant: usize, negative: bool| {
            let mut rows = BTreeMap::<_, Vec<_>>::new();
            for &([m, k], c) in &terms {
                let reflected = ((m & quadrant) ^ (k & (quadrant >> 1))) & 1 == 1;
                if (c.is_negative() != reflected) == negative {
                    rows.entry(m).or_default().push((k, c.magnitude()));
                }
            }
            Terms(rows.into_iter().collect())
        };
        // A term meets one rounding for each unit of degree in the tables, at most as many again
        // in the two sums, and fewer than 20 others.
        let roundings = 2 * (polynomial.degree_in(0) + polynomial.degree_in(1)) + 20;
        Self {
            quadrants: [0, 1, 2, 3].map(|quadrant| [part(quadrant, false), part(quadrant, true)]),
            rounding: roundings as f64 * EPSILON,
        }
    }

    /// Whether the bounds prove that there is no zero on the rectangle. Overflow proves nothing.
    pub(super) fn keeps_sign(&self, powers: &Powers) -> bool {
        let [plus, minus] = self.quadrants[powers.quadrant].each_ref().map(|t| t.sums(powers));
        let outweighs = |tangents: &[[f64; 3]; 3], chords: &[[f64; 3]; 3]| {
            let ends = [(NEAR, NEAR), (TANGENT, FAR)];
            ends.iter().all(|a| {
                ends.iter().all(|b| {
                    let (least, most) = (tangents[a.0][b.0], chords[a.1][b.1]);
                    least - most > self.rounding * (least + most) + powers.underflow
                })
            })
        };
        outweighs(&plus, &minus) || outweighs(&minus, &plus)
    }
}

/// The largest absolute coefficient, or 1 if there is none.
pub(super) fn largest_coefficient<'a>(
    polynomials: impl IntoIterator<Item = &'a MultiPoly<Integer>>,
) -> Rational {
    let sizes = polynomials.into_iter().flat_map(MultiPoly::terms).map(|(_, c)| c * c.signum());
    sizes.max().unwrap_or(Integer::ONE).into()
}

/// The exponents and the enclosed coefficient of each term of `polynomial / scale`.
pub(super) fn enclosed_terms(
    polynomial: &MultiPoly<Integer>,
    scale: &Rational,
) -> Vec<([usize; 2], Interval)> {
    let enclose = |c: &Integer| Interval::enclosing(&(Rational::from(c.clone()) / scale));
    polynomial.terms().map(|(m, c)| ([m.exponent(0), m.exponent(1)], enclose(c))).collect()
}
