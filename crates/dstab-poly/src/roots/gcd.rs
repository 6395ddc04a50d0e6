//! Greatest common divisors over the Gaussian integers, from their images modulo primes.
//!
//! Modulo a prime that leaves a leading coefficient alone, the gcd can only gain degree. So a
//! common divisor with the degree of an image is the greatest.

use dstab_arith::Integer;
use dstab_proof::{Budget, Stop};
use num_traits::{One, Zero};

use super::gaussian::{Gaussian, normalized, quotient};
use crate::{Poly, Ring};

/// The integers modulo a number below 2³¹.
#[derive(Clone, Copy)]
struct Modulus(u64);

impl Modulus {
    fn power(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut result = 1;
        while exponent > 0 {
            if exponent % 2 == 1 {
                result = result * base % self.0;
            }
            (base, exponent) = (base * base % self.0, exponent / 2);
        }
        result
    }

    fn inverse(self, x: u64) -> u64 {
        self.power(x, self.0 - 2)
    }

    /// For a modulus of the form 8k + 5. No composite below 2³² passes for these three bases.
    fn is_prime(self) -> bool {
        [2, 7, 61].into_iter().all(|base| {
            let x = self.power(base, self.0 / 4);
            x == 1 || x == self.0 - 1 || x * x % self.0 == self.0 - 1
        })
    }

    fn reduce(self, x: &Integer) -> u64 {
        (x % self.0 as i64).rem_euclid(self.0 as i64) as u64
    }

    /// The image of `p` when the imaginary unit becomes `unit`.
    fn image(self, p: &Poly<Gaussian>, unit: u64) -> Vec<u64> {
        let image = |c: &Gaussian| (self.reduce(&c.re) + self.reduce(&c.im) * unit) % self.0;
        p.coefficients().iter().map(image).collect()
    }

    /// The gcd that has the leading coefficient `lead`. Neither list may end in zero.
    fn gcd(self, mut a: Vec<u64>, mut b: Vec<u64>, lead: u64) -> Vec<u64> {
        while let Some((&top, lower)) = b.split_last() {
            let inverse = self.inverse(top);
            while a.len() > lower.len() {
                let digit = self.0 - a.pop().unwrap_or(0) * inverse % self.0;
                let tail = a.iter_mut().rev().zip(lower.iter().rev());
                tail.for_each(|(x, y)| *x = (*x + digit * y) % self.0);
            }
            a.truncate(a.iter().rposition(|&x| x != 0).map_or(0, |last| last + 1));
            std::mem::swap(&mut a, &mut b);
        }
        let scale = a.last().map_or(0, |&top| self.inverse(top) * lead % self.0);
        a.iter().map(|x| x * scale % self.0).collect()
    }
}

/// The gcd, then the quotients of `a` and `b` by it; all normalized.
pub(super) fn gcd(
    a: &Poly<Gaussian>,
    b: &Poly<Gaussian>,
    budget: &Budget,
) -> Result<[Poly<Gaussian>; 3], Stop> {
    let (a, b) = (normalized(a), normalized(b));
    let leads = match (a.coefficients().last(), b.coefficients().last()) {
        (None, _) => return Ok([b, a, Poly::one()]),
        (_, None) => return Ok([a, Poly::one(), b]),
        (Some(a), Some(b)) => [a.re.clone(), b.re.clone()],
    };
    // The multiple of the gcd with this leading coefficient is whole.
    let lead = Integer::from(dashu_base::Gcd::gcd(&leads[0], &leads[1]));
    let (mut lifted, mut product) = (Vec::<Gaussian>::new(), Integer::ONE);
    // Modulo a prime 8k + 5, the number 2 is not a square, so its (2k + 1)th power squares to -1.
    let candidates = (1 << 20..1u64 << 28).rev().map(|k| Modulus(8 * k + 5));
    for field in candidates.filter(|modulus| modulus.is_prime()) {
        budget.check()?;
        if leads.iter().any(|lead| field.reduce(lead) == 0) {
            continue;
        }
        let (prime, unit) = (field.0, field.power(2, field.0 / 4));
        let image =
            |unit| field.gcd(field.image(&a, unit), field.image(&b, unit), field.reduce(&lead));
        let plus = image(unit);
        if plus.len() == 1 {
            return Ok([Poly::one(), a, b]);
        }
        let minus = image(prime - unit);
        if plus.len() != minus.len() || (!lifted.is_empty() && plus.len() > lifted.len()) {
            continue;
        }
        if plus.len() != lifted.len() {
            (lifted, product) = (vec![Gaussian::zero(); plus.len()], Integer::ONE);
        }

        // Chinese remaindering, to the representatives nearest zero.
        let [half, half_unit, inverse] =
            [2, 2 * unit % prime, field.reduce(&product)].map(|x| field.inverse(x));
        let mut changed = false;
        let mut lift = |x: &mut Integer, residue: u64| {
            let digit = (residue % prime + prime - field.reduce(x)) * inverse % prime;
            changed |= digit != 0;
            *x += &product * (digit as i64 - if digit > prime / 2 { prime as i64 } else { 0 });
        };
        for (c, (plus, minus)) in lifted.iter_mut().zip(plus.iter().zip(&minus)) {
            lift(&mut c.re, (plus + minus) * half);
            lift(&mut c.im, (plus + prime - minus) * half_unit);
        }
        product = product.times(&prime.into());
        if !changed {
            let divisor = normalized(&Poly::new(lifted.iter().cloned()));
            if let (Some(a), Some(b)) = (quotient(&a, &divisor), quotient(&b, &divisor)) {
                return Ok([divisor, a, b]);
            }
        }
    }
    Err(Stop::Precision)
}
