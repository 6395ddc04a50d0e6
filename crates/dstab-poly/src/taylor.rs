//! Dense Taylor models: range bounds of a real polynomial on a box of up to three dimensions.

use dstab_arith::Interval;
use dstab_arith::round::{EPSILON, add_down, add_up, inflate};
use smallvec::{SmallVec, smallvec};

use crate::kernel::{Kernels, substitute};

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

impl TaylorModel {
    pub(crate) fn new(shape: [u32; 3], coefficients: &[f64], error: f64) -> Self {
        Self { shape, coefficients: SmallVec::from_slice(coefficients), error }
    }

    /// Substitutes `shift + scale·δ` on one axis, and leaves the error to the caller.
    pub(crate) fn substitute(&mut self, axis: usize, shift: f64, scale: f64, kernels: Kernels) {
        let layout = (self.shape[axis] as usize, self.stride(axis));
        if layout.0 > 1 {
            substitute(kernels, &mut self.coefficients, layout, shift, scale);
        }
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
        let total: f64 = self.coefficients.iter().map(|c| c.abs()).sum();
        self.substitute(axis, shift, scale, kernels);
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
