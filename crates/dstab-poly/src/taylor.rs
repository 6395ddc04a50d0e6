//! Dense Taylor models: range bounds of a real polynomial on a box of up to three dimensions.

use dashu_base::BitTest;
use dstab_arith::round::{EPSILON, add_down, add_up, inflate};
use dstab_arith::{Integer, Interval};
use smallvec::{SmallVec, smallvec};

use crate::kernel::{Kernels, substitute};
use crate::{ExpansionError, MultiPoly};

/// The most coefficients in a model.
const LARGEST_TENSOR: usize = 1 << 18;
/// The highest powers are shed once they are this small a part of all the nonlinear terms.
const SHED_RATIO: f64 = 1.0 / 65536.0;

/// For each axis, and each exponent on it, the sum of the coefficients' magnitudes.
type Slabs = [SmallVec<[f64; 8]>; 3];

/// A polynomial in `δ ∈ [-1, 1]³` with float coefficients and one error bound, which together
/// enclose a function on a box.
#[derive(Clone, Debug)]
pub struct TaylorModel {
    /// One more than the degree in each variable; the last axis is contiguous.
    shape: [u32; 3],
    coefficients: SmallVec<[f64; 16]>,
    error: f64,
}

/// Two parallel planes round a function: it lies in `offset + slopes·δ` on the model's box.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Planes {
    /// The heights of the two planes at the centre.
    pub offset: Interval,
    /// Their common slopes.
    pub slopes: [f64; 3],
    /// How much of their gap halving each axis would address.
    pub curvature: [f64; 3],
    /// The part of their gap that halving does not shrink: rounding, and terms shed earlier.
    pub error: f64,
}

impl Planes {
    /// An upper bound on `|slopes·δ|`.
    pub fn reach(&self) -> f64 {
        inflate(self.slopes.iter().map(|slope| slope.abs()).sum(), 2)
    }

    /// Holds the function's range.
    pub fn range(&self) -> Interval {
        self.offset + Interval::around(0.0, self.reach())
    }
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

impl TaylorModel {
    /// A model of a positive multiple of `polynomial` at `x[i] = (center[i] + δ[i]) · 2^scale[i]`.
    /// The shift is exact, so the model is accurate however much cancels.
    pub fn new(
        polynomial: &MultiPoly<Integer>,
        center: [i64; 3],
        scale: [i32; 3],
    ) -> Result<Self, ExpansionError> {
        let shape = [0, 1, 2].map(|axis| polynomial.degree_in(axis) + 1);
        let size = shape.iter().try_fold(1usize, |size, &count| size.checked_mul(count));
        let in_three_variables = polynomial.terms().all(|(m, _)| m.powers().all(|p| p.0 < 3));
        let size = size.filter(|&size| size <= LARGEST_TENSOR && in_three_variables);
        let mut coefficients = smallvec![0.0; size.ok_or(ExpansionError::TooLarge)?];

        let binary_exponent = |monomial: &crate::Monomial, scale: [i32; 3]| -> i64 {
            monomial.powers().map(|(axis, power)| i64::from(scale[axis]) * power as i64).sum()
        };
        let shifted;
        let (polynomial, scale) = if center == [0; 3] {
            (polynomial, scale)
        } else {
            let least = polynomial.terms().map(|(m, _)| binary_exponent(m, scale)).min();
            let lift = |m| (binary_exponent(m, scale) - least.unwrap_or(0)) as usize;
            let whole = polynomial.terms().map(|(m, c)| (m.clone(), c << lift(m))).collect();
            shifted = (0..3).fold(whole, |p: MultiPoly<Integer>, axis| {
                let moved = MultiPoly::variable(axis) + MultiPoly::constant(center[axis].into());
                p.substitute(axis, &moved)
            });
            (&shifted, [0; 3])
        };
        let sizes = polynomial.terms().map(|(m, c)| binary_exponent(m, scale) + c.bit_len() as i64);
        let largest = sizes.max().unwrap_or(0);
        for (monomial, c) in polynomial.terms() {
            let [i, j, k] = [0, 1, 2].map(|axis| monomial.exponent(axis));
            coefficients[(i * shape[1] + j) * shape[2] + k] =
                scaled_float(c, binary_exponent(monomial, scale) - largest);
        }
        let total: f64 = coefficients.iter().map(|c: &f64| c.abs()).sum();
        let error = inflate(total * EPSILON, coefficients.len());
        Ok(Self { shape: shape.map(|count| count as u32), coefficients, error })
    }

    fn stride(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().product::<u32>() as usize
    }

    /// Narrows the box to `δ[axis] = shift + scale·δ'`. Both numbers may be off by two roundings.
    /// The model then holds wherever `δ'` and the old `δ` both lie in `[-1, 1]³`.
    pub fn narrow(&mut self, axis: usize, shift: f64, scale: f64, kernels: Kernels) {
        let Some(count) = self.shape.get(axis).map(|&count| count as usize) else { return };
        if count == 1 {
            return;
        }
        let stride = self.stride(axis);
        let total: f64 = self.coefficients.iter().map(|c| c.abs()).sum();
        substitute(kernels, &mut self.coefficients, (count, stride), shift, scale);
        // Each product of a coefficient and powers of shift and scale meets under 6 roundings a
        // degree, and those products' magnitudes add up to this.
        let reach = (shift.abs() + scale.abs()).max(1.0);
        let products = (1..count).fold(total, |bound, _| bound * reach);
        let rounding = products * (3 * count) as f64 * EPSILON;
        self.error = inflate(self.error + rounding, self.coefficients.len() + 4 * count);
    }

    /// Sums over the nonlinear terms alone.
    fn slabs(&self) -> Slabs {
        let mut slabs: Slabs = self.shape.map(|count| smallvec![0.0; count as usize]);
        let [first, second, third] = slabs.each_mut().map(|slab| slab.as_mut_slice());
        let planes = self.coefficients.chunks_exact(second.len() * third.len());
        for (i, (plane, first)) in planes.zip(first).enumerate() {
            if third.len() == 1 {
                for (c, second) in plane.iter().zip(&mut *second).skip(2usize.saturating_sub(i)) {
                    *first += c.abs();
                    *second += c.abs();
                }
                continue;
            }
            for (j, (row, second)) in plane.chunks_exact(third.len()).zip(&mut *second).enumerate()
            {
                for (c, third) in row.iter().zip(&mut *third).skip(2usize.saturating_sub(i + j)) {
                    *first += c.abs();
                    *second += c.abs();
                    *third += c.abs();
                }
            }
        }
        slabs
    }

    /// Encloses the function between two planes, and moves negligible high powers into the error.
    pub fn planes(&mut self) -> Planes {
        let slabs = self.slabs();
        let nonlinear: f64 = slabs[0].iter().sum();
        let (mut slopes, mut curvature) = ([0.0; 3], [0.0; 3]);
        let spread = inflate(nonlinear + self.error, 2 * self.coefficients.len());
        let (mut below, mut above) = (-spread, spread);
        for axis in (0..3).filter(|&axis| self.shape[axis] > 1) {
            let stride = self.stride(axis);
            slopes[axis] = self.coefficients[stride];
            curvature[axis] = slabs[axis].iter().enumerate().map(|(e, sum)| e as f64 * sum).sum();
            if self.shape[axis] > 2 {
                // A square moves the function one way only.
                let square = self.coefficients[2 * stride];
                below = add_down(below, square.max(0.0));
                above = add_up(above, square.min(0.0));
            }
        }
        let offset = Interval::new(below, above) + self.coefficients[0];
        let planes = Planes { offset, slopes, curvature, error: self.error };
        self.shed(&slabs, nonlinear * SHED_RATIO);
        planes
    }

    fn shed(&mut self, slabs: &Slabs, negligible: f64) {
        let (mut shape, mut shed) = (self.shape, 0.0);
        for (count, slab) in shape.iter_mut().zip(slabs) {
            while *count > 3 && shed + slab[*count as usize - 1] <= negligible {
                *count -= 1;
                shed += slab[*count as usize];
            }
        }
        if shape == self.shape {
            return;
        }
        let (plane, row) = (self.stride(0), self.stride(1));
        let mut kept = SmallVec::with_capacity(shape.iter().product::<u32>() as usize);
        for plane in self.coefficients.chunks_exact(plane).take(shape[0] as usize) {
            for row in plane.chunks_exact(row).take(shape[1] as usize) {
                kept.extend(row[..shape[2] as usize].iter().copied());
            }
        }
        let error = inflate(self.error + shed, 2 * self.coefficients.len());
        *self = Self { shape, coefficients: kept, error };
    }

    /// The bytes that the model holds outside itself.
    pub fn heap_bytes(&self) -> usize {
        if self.coefficients.spilled() { 8 * self.coefficients.capacity() } else { 0 }
    }
}
