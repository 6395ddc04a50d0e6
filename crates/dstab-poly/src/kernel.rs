//! The inner loops of Taylor models, compiled for each vector width and chosen at run time.
//!
//! Every lane does the same operations in the same order at any width, with no fused
//! multiply-add, so results do not depend on the processor.

/// Below this many coefficients, choosing a vector width costs more than it saves.
const VECTOR_THRESHOLD: usize = 48;

/// Which instructions the inner loops use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernels {
    /// The widest vectors that this processor has.
    #[default]
    Widest,
    /// Only what every processor of the target has; for comparison.
    Baseline,
}

/// Substitutes `shift + scale·x` for `x` in a polynomial whose coefficients are rows of `width`.
#[inline(always)]
fn substitute_rows(rows: &mut [f64], width: usize, shift: f64, scale: f64) {
    let count = rows.len() / width;
    if shift != 0.0 {
        for first in 0..count - 1 {
            for row in (first..count - 1).rev() {
                let (low, high) = rows[row * width..].split_at_mut(width);
                low.iter_mut().zip(&high[..width]).for_each(|(low, high)| *low += shift * high);
            }
        }
    }
    let mut power = 1.0;
    for row in rows.chunks_exact_mut(width).skip(1) {
        power *= scale;
        row.iter_mut().for_each(|c| *c *= power);
    }
}

#[inline(always)]
fn transpose(from: &[f64], to: &mut [f64], width: usize) {
    let height = from.len() / width;
    for (i, row) in from.chunks_exact(width).enumerate() {
        row.iter().enumerate().for_each(|(j, &c)| to[j * height + i] = c);
    }
}

/// Substitutes `shift + scale·x` along one axis of a tensor. The axis has `count` entries that lie
/// `stride` apart.
pub(crate) fn substitute(
    kernels: Kernels,
    tensor: &mut [f64],
    (count, stride): (usize, usize),
    shift: f64,
    scale: f64,
) {
    if tensor.len() < VECTOR_THRESHOLD {
        let blocks = tensor.chunks_exact_mut(count * stride);
        return blocks.for_each(|block| substitute_rows(block, stride, shift, scale));
    }
    let arch = if kernels == Kernels::Widest { pulp::Arch::new() } else { pulp::Arch::Scalar };
    arch.dispatch(
        #[inline(always)]
        || {
            if stride == 1 {
                // Turn the tensor, so that the long rows are the contiguous ones.
                let (mut turned, width) = (vec![0.0; tensor.len()], tensor.len() / count);
                transpose(tensor, &mut turned, count);
                substitute_rows(&mut turned, width, shift, scale);
                transpose(&turned, tensor, width);
            } else {
                for block in tensor.chunks_exact_mut(count * stride) {
                    substitute_rows(block, stride, shift, scale);
                }
            }
        },
    );
}
