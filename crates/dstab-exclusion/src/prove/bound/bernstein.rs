//! Zero exclusion by the convex hull of Bernstein coefficients.
//!
//! For parameters that enter as products these are the images of the box's vertices, whose hull is
//! that of the value set (the mapping theorem). On wide boxes it is far tighter than a Taylor form.

use dstab_arith::Complex64;
use dstab_arith::round::{EPSILON, inflate};

use crate::prove::bound::enclosure::dot;
use crate::prove::family::form::{Expansion, Form};

/// The most coefficients, outright and for each term of the form.
const LARGEST_TENSOR: usize = 1 << 17;
const LARGEST_FILL: usize = 48;
/// The binomials of a higher degree are not exact in floats.
const HIGHEST_DEGREE: usize = 40;

/// Turns an expansion into Bernstein coefficients.
pub(crate) struct Bernstein {
    /// Each term's place in the dense tensor.
    places: Vec<u32>,
    /// For each variable, from the contiguous one on, the size and the matrix of its change of basis.
    axes: Vec<(usize, Vec<f64>)>,
    size: usize,
}

/// Entry `(i, k)` is the `i`-th Bernstein coefficient of `δ^k` on `[-1, 1]`: the mean product of
/// `k` out of `i` ones and `degree - i` minus ones. It is at most 1, and rounded once.
fn basis_change(degree: usize) -> Vec<f64> {
    let symmetric_sums = |ones: usize| {
        let mut sums = vec![0.0; degree + 1];
        sums[0] = 1.0;
        for factor in 0..degree {
            (1..=factor + 1)
                .rev()
                .for_each(|k| sums[k] += if factor < ones { sums[k - 1] } else { -sums[k - 1] });
        }
        sums
    };
    let binomials = symmetric_sums(degree);
    (0..=degree)
        .flat_map(|i| symmetric_sums(i).into_iter().zip(&binomials).map(|(sum, n)| sum / n))
        .collect()
}

impl Bernstein {
    /// `None` if the dense tensor would be too large to pay.
    pub(crate) fn new(form: &Form) -> Option<Self> {
        let degrees = form.degrees();
        let mut strides = vec![1usize];
        for degree in &degrees {
            strides.push(
                strides.last()?.checked_mul(degree + 1).filter(|_| *degree <= HIGHEST_DEGREE)?,
            );
        }
        let size = strides
            .pop()
            .filter(|&size| size <= LARGEST_TENSOR.min(LARGEST_FILL * form.monomials.len()))?;
        let place = |m: &dstab_poly::Monomial| {
            m.powers().map(|(v, e)| strides[v] * e).sum::<usize>() as u32
        };
        let axes = degrees
            .iter()
            .filter(|&&degree| degree > 0)
            .map(|&degree| (degree + 1, basis_change(degree)));
        Some(Self {
            places: form.monomials.iter().map(place).collect(),
            axes: axes.collect(),
            size,
        })
    }

    /// Whether the expansion is proved to have no zero.
    pub(crate) fn excludes_zero(
        &self,
        expansion: &Expansion,
        [points, spare]: &mut [Vec<Complex64>; 2],
    ) -> bool {
        points.clear();
        points.resize(self.size, Complex64::ZERO);
        let mut size = Complex64::ZERO;
        for (&place, &c) in self.places.iter().zip(&expansion.coefficients) {
            points[place as usize] = c;
            size += Complex64::new(c.re.abs(), c.im.abs());
        }
        let mut stride = 1;
        for (count, matrix) in &self.axes {
            for block in points.chunks_exact_mut(count * stride) {
                if let (2, (constant, linear)) = (count, block.split_at_mut(stride)) {
                    constant
                        .iter_mut()
                        .zip(linear)
                        .for_each(|(a, b)| (*a, *b) = (*a - *b, *a + *b));
                    continue;
                }
                spare.clear();
                spare.extend_from_slice(block);
                for (row, weights) in
                    block.chunks_exact_mut(stride).zip(matrix.chunks_exact(*count))
                {
                    row.copy_from_slice(&spare[..stride]);
                    for (source, &weight) in spare.chunks_exact(stride).zip(weights).skip(1) {
                        row.iter_mut().zip(source).for_each(|(sum, c)| *sum += c * weight);
                    }
                }
            }
            stride *= count;
        }

        // The two points that bound the cone of all the others.
        let cross = |a: Complex64, b: Complex64| a.re * b.im - a.im * b.re;
        let (mut left, mut right) = (points[0], points[0]);
        for &point in points.iter() {
            match (cross(left, point) > 0.0, cross(right, point) < 0.0) {
                (true, true) => return false,
                (true, false) => left = point,
                (false, true) => right = point,
                (false, false) => {}
            }
        }
        // This only chooses the direction, along which every point is then tested.
        let unit =
            |p: Complex64| Complex64::new(p.re / (size.re + 1e-300), p.im / (size.im + 1e-300));
        let (left, right) = (unit(left) / unit(left).norm(), unit(right) / unit(right).norm());
        let direction = unit(left + right);
        let direction = direction / direction.l1_norm();
        let roundings =
            (self.axes.iter().map(|axis| axis.0 + 2).sum::<usize>() + 4) as f64 * EPSILON;
        let error = Complex64::new(expansion.error[0], expansion.error[1]) + size * roundings;
        let margin = inflate(
            direction.re.abs() * error.re + direction.im.abs() * error.im,
            self.places.len(),
        );
        points.iter().all(|&point| dot(direction, point) > margin)
    }
}
