//! A real polynomial in up to three variables, expanded exactly about a point and then rounded.

use dashu_base::BitTest;
use dstab_arith::Integer;
use dstab_arith::round::{EPSILON, inflate};

use crate::{ExpansionError, Kernels, MultiPoly, TaylorModel};

/// The most coefficients.
const LARGEST_TENSOR: usize = 1 << 18;

/// The source of [`TaylorModel`]s. Its coefficients are at most 1, and each is rounded once.
#[derive(Clone, Debug)]
pub struct DensePoly {
    /// One more than the degree in each variable; the last axis is contiguous.
    shape: [usize; 3],
    coefficients: Vec<f64>,
}

/// `value · 2^exponent`, to a relative error of `EPSILON`, or an absolute one below 1e-305.
fn scaled_float(value: &Integer, exponent: i64) -> f64 {
    let surplus = value.bit_len().saturating_sub(100);
    let leading = (value >> surplus).to_f64().value();
    let half = ((exponent + surplus as i64) / 2).clamp(-1000, 1000);
    let rest = (exponent + surplus as i64 - half).clamp(-1000, 1000);
    let power_of_two = |e: i64| f64::from_bits(((e + 1023) as u64) << 52);
    leading * power_of_two(half) * power_of_two(rest)
}

impl DensePoly {
    /// A positive multiple of `polynomial` at `x[i] = (center[i] + y[i]) · 2^scale[i]`. The shift
    /// is exact, so the result is accurate near that point however much cancels.
    pub fn new(
        polynomial: &MultiPoly<Integer>,
        center: [i64; 3],
        scale: [i32; 3],
    ) -> Result<Self, ExpansionError> {
        let shape = [0, 1, 2].map(|axis| polynomial.degree_in(axis) + 1);
        let size = shape.iter().try_fold(1usize, |size, &count| size.checked_mul(count));
        let in_three_variables = polynomial.terms().all(|(m, _)| m.powers().all(|p| p.0 < 3));
        let size = size
            .filter(|&size| size <= LARGEST_TENSOR && in_three_variables)
            .ok_or(ExpansionError::TooLarge)?;
        let strides = [shape[1] * shape[2], shape[2], 1];
        // Each term's place, and the power of two that goes with it.
        let terms = polynomial.terms().map(|(monomial, c)| {
            let place: usize = monomial.powers().map(|(axis, power)| strides[axis] * power).sum();
            (
                place,
                c,
                monomial
                    .powers()
                    .map(|(axis, power)| i64::from(scale[axis]) * power as i64)
                    .sum::<i64>(),
            )
        });
        let mut shifted = Vec::new();
        let terms: Vec<_> = if center == [0; 3] {
            terms.collect()
        } else {
            let least = terms.clone().map(|term| term.2).min().unwrap_or(0);
            shifted.resize(size, Integer::ZERO);
            terms
                .for_each(|(place, c, exponent)| shifted[place] = c << (exponent - least) as usize);
            for axis in (0..3).filter(|&axis| center[axis] != 0) {
                let (count, stride) = (shape[axis], strides[axis]);
                for block in shifted.chunks_exact_mut(count * stride) {
                    for place in (0..count - 1)
                        .flat_map(|first| (first * stride..(count - 1) * stride).rev())
                    {
                        if !block[place + stride].is_zero() {
                            let carry = &block[place + stride] * center[axis];
                            block[place] += carry;
                        }
                    }
                }
            }
            shifted
                .iter()
                .enumerate()
                .filter(|term| !term.1.is_zero())
                .map(|(place, c)| (place, c, 0))
                .collect()
        };
        let largest =
            terms.iter().map(|(_, c, exponent)| exponent + c.bit_len() as i64).max().unwrap_or(0);
        let mut coefficients = vec![0.0; size];
        terms.into_iter().for_each(|(place, c, exponent)| {
            coefficients[place] = scaled_float(c, exponent - largest)
        });
        Ok(Self { shape, coefficients })
    }

    /// The model on the box `y[i] = shift[i] + scale[i]·δ[i]`, whose numbers may be off by two
    /// roundings. The box must lie within `[-2, 2]³`, or the model proves nothing.
    pub fn on(&self, shift: [f64; 3], scale: [f64; 3], kernels: Kernels) -> TaylorModel {
        // Each product of a coefficient and powers of those numbers meets under 6 roundings a
        // degree, and the products' magnitudes add up to this.
        let reach = [0, 1, 2].map(|axis| shift[axis].abs() + scale[axis].abs());
        let horner = |axis: usize| move |sum: f64, part: f64| sum * reach[axis] + part;
        let row = |row: &[f64]| row.iter().rev().map(|c| c.abs()).fold(0.0, horner(2));
        let plane =
            |plane: &[f64]| plane.chunks_exact(self.shape[2]).rev().map(row).fold(0.0, horner(1));
        let total = self
            .coefficients
            .chunks_exact(self.shape[1] * self.shape[2])
            .rev()
            .map(plane)
            .fold(0.0, horner(0));
        let roundings: usize = self.shape.iter().map(|count| 3 * (count - 1)).sum();
        let growth: f64 =
            (0..3).map(|axis| reach[axis].max(1.0).powi(self.shape[axis] as i32)).product();
        let error =
            inflate(total * (roundings + 2) as f64 * EPSILON + 1e-295 * growth, 4 * roundings);
        let error = if reach.iter().all(|&reach| reach <= 2.0) { error } else { f64::INFINITY };
        let mut model =
            TaylorModel::new(self.shape.map(|count| count as u32), &self.coefficients, error);
        (0..3).for_each(|axis| model.substitute(axis, shift[axis], scale[axis], kernels));
        model
    }
}
