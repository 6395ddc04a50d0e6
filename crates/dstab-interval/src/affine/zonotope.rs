//! Exact sums of segments in the plane.

use dstab_arith::{ComplexRational, Rational};
use num_traits::Zero;

fn cross(a: &ComplexRational, b: &ComplexRational) -> Rational {
    &a.re * &b.im - &a.im * &b.re
}

/// The corners, anticlockwise, of `center + sum [-1, 1] generator`.
pub(super) fn vertices(
    center: ComplexRational,
    generators: impl Iterator<Item = ComplexRational>,
) -> Vec<ComplexRational> {
    let zero = &Rational::ZERO;
    let upward = |g: ComplexRational| if (&g.im, &g.re) < (zero, zero) { -g } else { g };
    let mut sides: Vec<_> = generators.filter(|g| !g.is_zero()).map(upward).collect();
    sides.sort_by(|a, b| zero.cmp(&cross(a, b)));
    let merged = sides.chunk_by(|a, b| cross(a, b).is_zero());
    let sides: Vec<ComplexRational> = merged.map(|parallel| parallel.iter().sum()).collect();
    let mut corners = vec![sides.iter().fold(center, |corner, side| corner - side)];
    for step in sides.iter().cloned().chain(sides.iter().map(|side| -side)) {
        corners.push(&corners[corners.len() - 1] + &step + &step);
    }
    corners.truncate((2 * sides.len()).max(1));
    corners
}

/// Whether zero is outside the closed convex polygon with these anticlockwise corners.
pub(super) fn excludes_zero(corners: &[ComplexRational]) -> bool {
    match corners {
        [point] => !point.is_zero(),
        [a, b] => !cross(a, b).is_zero() || &a.re * &b.re + &a.im * &b.im > Rational::ZERO,
        _ => {
            let mut sides = corners.iter().zip(corners.iter().cycle().skip(1));
            sides.any(|(a, b)| cross(a, b) < Rational::ZERO)
        }
    }
}
