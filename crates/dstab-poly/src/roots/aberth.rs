//! Aberth's simultaneous iteration, from the starting points of Bini, "Numerical computation of
//! polynomial zeros by means of Aberth's method".

use std::f64::consts::TAU;

use dstab_arith::Complex64;
use dstab_arith::round::EPSILON;
use num_traits::Zero;
use smallvec::smallvec;

use super::float::{Short, exponent_of, modulus, power_of_two, reciprocal, taxicab};

const MOST_SWEEPS: usize = 120;
/// Iterates stay below this modulus, so that their reciprocals keep full precision.
const LARGEST_ROOT: f64 = 1e305;

/// A coefficient, and how much it adds to the uncertainty of a value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) value: Complex64,
    pub(super) noise: f64,
}

impl Term {
    /// A coefficient that is blurred by rounding alone.
    pub(super) fn rounded(value: Complex64) -> Self {
        Self { value, noise: 2.0 * EPSILON * taxicab(value) }
    }
}

/// The polynomial at `z`, or outside the unit disk the reversed polynomial at `1/z`.
pub(super) struct Sample {
    pub(super) reversed: bool,
    pub(super) value: Complex64,
    pub(super) noise: f64,
    point: Complex64,
    slope: Complex64,
}

impl Sample {
    #[inline(always)]
    pub(super) fn new(ascending: &[Term], z: Complex64) -> Self {
        let reversed = z.norm_sqr() > 1.0;
        let point = if reversed { reciprocal(z) } else { z };
        let size = modulus(point);
        let zero = Complex64::zero();
        let horner = |(value, slope, noise): (Complex64, Complex64, f64), term: &Term| {
            (value * point + term.value, slope * point + value, noise * size + term.noise)
        };
        let (value, slope, noise) = if reversed {
            ascending.iter().fold((zero, zero, 0.0), horner)
        } else {
            ascending.iter().rev().fold((zero, zero, 0.0), horner)
        };
        Self { reversed, value, noise, point, slope }
    }
}

/// Approximations to all roots of the polynomial with these coefficients, constant term first.
/// Nothing is proved about them: see [`enclose_roots`](crate::enclose_roots).
///
/// Leading zeros are ignored, and roots at zero are exact. The list is empty if the polynomial is
/// constant or a coefficient is not finite.
pub fn approx_roots(ascending: &[Complex64]) -> Vec<Complex64> {
    let Some(degree) = ascending.iter().rposition(|c| !c.is_zero()) else { return Vec::new() };
    if !ascending.iter().all(|c| c.is_finite()) {
        return Vec::new();
    }
    let zeros = ascending.iter().take_while(|c| c.is_zero()).count();
    let kept = &ascending[zeros..=degree];
    let scale = balancing_scale(kept.iter().map(|&c| taxicab(c)));
    let terms: Short<Term> = kept.iter().map(|c| Term::rounded(c * scale)).collect();
    let mut roots = vec![Complex64::zero(); degree];
    solve(&terms, &mut roots[zeros..]);
    roots
}

/// A power of two that centres the range of values, which runs from the smaller end coefficient to
/// the largest one.
pub(super) fn balancing_scale(sizes: impl DoubleEndedIterator<Item = f64> + Clone) -> f64 {
    let ends = [sizes.clone().next(), sizes.clone().next_back()];
    let least = ends.into_iter().flatten().fold(f64::MAX, f64::min);
    let largest = exponent_of(sizes.fold(0.0, f64::max));
    power_of_two((-(largest + exponent_of(least)) / 2).min(980 - largest))
}

/// The logarithm of the modulus and the angle of a starting point for each root. Each edge of the
/// Newton polygon of `heights`, the logarithms of the coefficients, gives a circle of them.
pub(super) fn starting_points(heights: &[f64], mut place: impl FnMut(usize, f64, f64)) {
    let degree = heights.len() - 1;
    let mut from = 0;
    while from < degree {
        let slopes =
            (from + 1..=degree).map(|k| (k, (heights[k] - heights[from]) / (k - from) as f64));
        let steepest = slopes.reduce(|best, next| if next.1 >= best.1 { next } else { best });
        let Some((to, slope)) = steepest else { return };
        // The offsets keep the points off the real axis and away from those of other circles.
        let (offset, turn) = (0.7 + 2.4 * from as f64, TAU / (to - from) as f64);
        (from..to).for_each(|k| place(k, -slope, offset + turn * (k - from) as f64));
        from = to;
    }
}

/// Finds the roots. Each stops one step after the value there has sunk into the noise.
pub(super) fn solve(ascending: &[Term], roots: &mut [Complex64]) {
    if let [constant, lead] = ascending {
        let root = -constant.value * reciprocal(lead.value);
        if taxicab(root) < LARGEST_ROOT {
            return roots[0] = root;
        }
    }
    let mut heights: Short<f64> = ascending.iter().map(|term| taxicab(term.value).log2()).collect();
    heights[0] = heights[0].max(ascending[0].noise.log2()).max(-1074.0);
    starting_points(&heights, |index, height, angle| {
        roots[index] = Complex64::from_polar(height.clamp(-1010.0, 1010.0).exp2(), angle);
    });

    let degree = roots.len();
    let mut moving: Short<bool> = smallvec![true; degree];
    for _ in 0..MOST_SWEEPS {
        for (index, moving) in moving.iter_mut().enumerate().filter(|entry| *entry.1) {
            let z = roots[index];
            let Sample { reversed, value, noise, point, slope } = Sample::new(ascending, z);
            let (mut repulsion, mut crowding) = (Complex64::zero(), 0.0);
            for other in roots[..index].iter().chain(&roots[index + 1..]) {
                let inverse = reciprocal(z - other);
                repulsion += inverse;
                crowding = taxicab(inverse).max(crowding);
            }
            let step = if reversed {
                z * (value * reciprocal(value * (degree as f64 - z * repulsion) - point * slope))
            } else {
                value * reciprocal(slope - value * repulsion)
            };
            *moving = taxicab(value) > noise;
            // A long step from within the noise would scatter a cluster.
            if (*moving || taxicab(step) * crowding < 1.0) && taxicab(z - step) < LARGEST_ROOT {
                roots[index] = z - step;
            } else if *moving {
                roots[index] = z * Complex64::new(0.8, 0.5);
            }
        }
        if !moving.contains(&true) {
            break;
        }
    }
}
