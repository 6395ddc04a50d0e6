//! The joint sign changes of real polynomials on the positive half-line.

use dstab_arith::{Integer, Rational};
use dstab_poly::{Poly, common_denominator};
use dstab_proof::{Budget, Stop};
use num_traits::{Signed, Zero};

/// Bisections between two tests of whether roots that stay together are equal.
const STEPS_PER_GCD: usize = 24;

/// The Sturm chain of a polynomial less its roots at zero.
#[derive(Clone)]
pub(super) struct Sturm(Vec<Poly<Integer>>);

/// The positive multiple with coprime coefficients.
fn primitive(poly: &Poly<Integer>) -> Poly<Integer> {
    let nonzero = poly.coefficients().iter().filter(|c| !c.is_zero());
    let content = nonzero.fold(Integer::ZERO, |g, c| dashu_base::Gcd::gcd(&g, c).into());
    poly.map(|c| c / &content)
}

/// The signed remainder sequence, up to positive factors. It ends in the greatest common divisor.
fn remainders(first: Poly<Integer>, mut divisor: Poly<Integer>) -> Vec<Poly<Integer>> {
    let mut chain = vec![first];
    while let Some((lead, lower)) = divisor.coefficients().split_last() {
        let mut rest = chain[chain.len() - 1].coefficients().to_vec();
        let scale = lead.abs();
        while rest.len() > lower.len() {
            let Some(top) = rest.pop().filter(|top| !top.is_zero()) else { continue };
            let (top, shift) = (top * lead.signum(), rest.len() - lower.len());
            rest.iter_mut().for_each(|c| *c *= &scale);
            rest[shift..].iter_mut().zip(lower).for_each(|(c, d)| *c -= &top * d);
        }
        chain.push(std::mem::replace(&mut divisor, -primitive(&Poly::new(rest))));
    }
    chain
}

fn sign_at(poly: &Poly<Integer>, x: &Rational) -> i8 {
    let (mut value, mut power) = (Integer::ZERO, Integer::ONE);
    for c in poly.coefficients().iter().rev() {
        value = value * x.numerator() + c * &power;
        power *= x.denominator();
    }
    value.cmp(&Integer::ZERO) as i8
}

impl Sturm {
    pub(super) fn new(poly: &Poly<Rational>) -> Self {
        let scale = Rational::from(common_denominator(poly.coefficients()));
        let kept = poly.coefficients().iter().skip_while(|c| c.is_zero());
        Self::of(primitive(&Poly::new(kept.map(|c| (c * &scale).into_parts().0))))
    }

    fn of(poly: Poly<Integer>) -> Self {
        let derivative = poly.derivative();
        Self(remainders(poly, derivative))
    }

    /// The sign at a positive `x`, or just right of zero.
    pub(super) fn sign(&self, x: &Rational) -> i8 {
        sign_at(&self.0[0], x)
    }

    fn variations(&self, x: &Rational) -> usize {
        let mut signs: Vec<_> = self.0.iter().map(|p| sign_at(p, x)).filter(|&s| s != 0).collect();
        signs.dedup();
        signs.len()
    }

    /// The number of distinct roots between two points that are not roots.
    pub(super) fn count(&self, [lo, hi]: &[Rational; 2]) -> usize {
        self.variations(lo) - self.variations(hi)
    }

    /// A power of two above every root, from Fujiwara's bound.
    fn root_bound(&self) -> Rational {
        let bits = |c: &Integer| dashu_base::BitTest::bit_len(&c.abs());
        let mut descending = self.0[0].coefficients().iter().rev();
        let lead = descending.next().map_or(0, bits);
        let sizes =
            descending.zip(1..).map(|(c, k)| (bits(c) + 1).saturating_sub(lead).div_ceil(k));
        Rational::from(Integer::ONE << (sizes.max().unwrap_or(0) + 1))
    }
}

/// Splits a cell near its middle, at a point where none of these nonzero polynomials vanishes.
pub(super) fn split([lo, hi]: [Rational; 2], polys: &[&Sturm]) -> [[Rational; 2]; 2] {
    let mut step = (&hi - &lo) / Rational::from(2);
    let mut cut = &lo + &step;
    while polys.iter().any(|p| p.sign(&cut) == 0) {
        step /= Rational::from(4);
        cut += &step;
    }
    [[lo, cut.clone()], [cut, hi]]
}

/// One cell for each distinct positive root of the nonzero polynomials. No end of a cell is a root.
pub(super) fn separate(polys: &[Sturm], budget: &Budget) -> Result<Vec<[Rational; 2]>, Stop> {
    let polys: Vec<_> = polys.iter().filter(|p| !p.0[0].is_zero()).collect();
    let Some(bound) = polys.iter().map(|p| p.root_bound()).max() else { return Ok(Vec::new()) };
    let (mut cells, mut pending) = (Vec::new(), vec![([Rational::ZERO, bound], polys, 1_usize)]);
    while let Some((cell, polys, depth)) = pending.pop() {
        budget.check()?;
        let counted = polys.into_iter().map(|p| (p, p.count(&cell)));
        let (polys, counts): (Vec<_>, Vec<_>) = counted.filter(|entry| entry.1 > 0).unzip();
        let Some((first, others)) = polys.split_first() else { continue };
        let shared = |other: &&Sturm| {
            let divisor = remainders(first.0[0].clone(), other.0[0].clone()).pop();
            divisor.is_some_and(|divisor| Sturm::of(divisor).count(&cell) == 1)
        };
        let due = others.is_empty() || depth.is_multiple_of(STEPS_PER_GCD);
        if due && counts.iter().all(|&count| count == 1) && others.iter().all(shared) {
            cells.push(cell);
        } else {
            pending.extend(split(cell, &polys).map(|half| (half, polys.clone(), depth + 1)));
        }
    }
    Ok(cells)
}
