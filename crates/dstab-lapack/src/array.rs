//! A caller's strided array. It is read and written by value, so arguments may overlap.

use faer::{Mat, MatRef};

/// A nonzero LAPACK `info`.
pub(crate) type Info = i32;

pub(crate) trait Real: Copy + Into<f64> {
    fn narrow(value: f64) -> Self;
}

impl Real for f64 {
    fn narrow(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    fn narrow(value: f64) -> Self {
        value as f32
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Triangle {
    Upper,
    Lower,
}

#[derive(Clone, Copy)]
pub(crate) struct Array<T> {
    first: *mut T,
    shape: (usize, usize),
    steps: (isize, isize),
}

impl<T: Real> Array<T> {
    /// A column-major matrix. A short leading dimension is an error in argument `position`.
    ///
    /// # Safety
    /// While the array is in use, its entries must be valid for the reads and writes made of them.
    pub(crate) unsafe fn matrix(
        first: *const T,
        shape: (usize, usize),
        leading: i32,
        position: i32,
    ) -> Result<Self, Info> {
        if (leading as isize) < shape.0 as isize {
            return Err(-position);
        }
        Ok(Self { first: first.cast_mut(), shape, steps: (1, leading as isize) })
    }

    /// A column. With a negative `step` it runs backward from the far end, as in BLAS.
    ///
    /// # Safety
    /// As for [`Self::matrix`].
    pub(crate) unsafe fn vector(start: *const T, len: usize, step: i32) -> Result<Self, Info> {
        if step == 0 {
            return Err(-1);
        }
        let back = len.saturating_sub(1) * step.min(0).unsigned_abs() as usize;
        Ok(Self {
            first: start.cast_mut().wrapping_add(back),
            shape: (len, 1),
            steps: (step as isize, 0),
        })
    }

    pub(crate) fn transposed_if(self, transpose: bool) -> Self {
        let Self { first, shape, steps } = self;
        if transpose {
            Self { first, shape: (shape.1, shape.0), steps: (steps.1, steps.0) }
        } else {
            self
        }
    }

    /// The view in which `triangle` is the lower one.
    pub(crate) fn lower(self, triangle: Triangle) -> Self {
        self.transposed_if(matches!(triangle, Triangle::Upper))
    }

    fn at(&self, i: usize, j: usize) -> *mut T {
        assert!(i < self.shape.0 && j < self.shape.1);
        self.first.wrapping_offset(i as isize * self.steps.0 + j as isize * self.steps.1)
    }

    pub(crate) fn get(&self, i: usize, j: usize) -> f64 {
        // SAFETY: `at` gives an entry of the array, which the constructor's caller vouched for.
        unsafe { self.at(i, j).read() }.into()
    }

    pub(crate) fn set(&self, i: usize, j: usize, value: f64) {
        // SAFETY: as in `get`.
        unsafe { self.at(i, j).write(T::narrow(value)) }
    }

    pub(crate) fn load(&self) -> Mat<f64> {
        Mat::from_fn(self.shape.0, self.shape.1, |i, j| self.get(i, j))
    }

    /// The symmetric matrix with this lower triangle.
    pub(crate) fn load_symmetric(&self) -> Mat<f64> {
        Mat::from_fn(self.shape.0, self.shape.1, |i, j| self.get(i.max(j), i.min(j)))
    }

    /// Writes `entry` everywhere, or to the lower triangle only.
    pub(crate) fn fill(&self, lower_only: bool, entry: impl Fn(usize, usize) -> f64) {
        for j in 0..self.shape.1 {
            for i in if lower_only { j } else { 0 }..self.shape.0 {
                self.set(i, j, entry(i, j));
            }
        }
    }

    pub(crate) fn store(&self, matrix: MatRef<'_, f64>) {
        self.fill(false, |i, j| matrix[(i, j)]);
    }

    /// Becomes `alpha product + beta self`. As in BLAS, a term with a zero factor is not looked at.
    pub(crate) fn update(
        &self,
        lower_only: bool,
        alpha: T,
        beta: T,
        product: impl FnOnce() -> Mat<f64>,
    ) {
        let (alpha, beta): (f64, f64) = (alpha.into(), beta.into());
        let product = (alpha != 0.0).then(product);
        self.fill(lower_only, |i, j| {
            let kept = if beta == 0.0 { 0.0 } else { beta * self.get(i, j) };
            product.as_ref().map_or(kept, |product| alpha * product[(i, j)] + kept)
        });
    }
}
