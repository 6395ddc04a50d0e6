//! Scaling by powers of two: a diagonal congruence of each block, and a unit for each column.
//!
//! Least squares on the logarithms (Curtis and Reid, "On the automatic scaling of matrices for
//! Gaussian elimination") undoes the units in which the problem was written. Ruiz's iteration then
//! brings the largest entry of every row and column near 1.

use super::standard::Block;

const LEAST_SQUARES_STEPS: usize = 200;
const RUIZ_SWEEPS: usize = 8;

/// A coefficient's binary logarithm, and the places of its three exponents: row, row and column.
struct Link {
    log: f64,
    ends: [usize; 3],
}

impl Link {
    fn shift(&self, exponents: &[f64]) -> f64 {
        self.ends.iter().map(|&end| exponents[end]).sum()
    }
}

/// `value * 2^exponent`, in two steps since the power alone may overflow.
pub(super) fn times_power(value: f64, exponent: i32) -> f64 {
    value * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

/// Scales `blocks`, and returns the exponent of each column's unit.
pub(super) fn balance(blocks: &mut [Block], columns: usize) -> Vec<i32> {
    let (mut links, mut count) = (Vec::new(), columns);
    for block in &*blocks {
        links.extend(block.terms.iter().map(|term| Link {
            log: term.value.abs().log2(),
            ends: [count + term.i, count + term.j, term.column],
        }));
        count += block.order;
    }
    let mut exponents = least_squares(&links, count);
    for _ in 0..RUIZ_SWEEPS {
        let mut largest = vec![f64::NEG_INFINITY; count];
        for link in &links {
            let log = link.log + link.shift(&exponents);
            link.ends.iter().for_each(|&end| largest[end] = largest[end].max(log));
        }
        for (exponent, log) in exponents.iter_mut().zip(largest).filter(|pair| pair.1.is_finite()) {
            *exponent -= log / 3.0;
        }
    }
    exponents.iter_mut().for_each(|exponent| *exponent = exponent.round());
    for (term, link) in blocks.iter_mut().flat_map(|block| &mut block.terms).zip(&links) {
        term.value = times_power(term.value, link.shift(&exponents) as i32);
    }
    exponents[..columns].iter().map(|&exponent| exponent as i32).collect()
}

/// Minimises the sum of `(log + shift)^2` by conjugate gradients with a diagonal preconditioner.
fn least_squares(links: &[Link], count: usize) -> Vec<f64> {
    let spread = |value: &dyn Fn(&Link) -> f64| {
        let mut sums = vec![0.0; count];
        for link in links {
            let value = value(link);
            link.ends.iter().for_each(|&end| sums[end] += value);
        }
        sums
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let degrees = spread(&|_| 1.0);
    let mut residual = spread(&|link| -link.log);
    let (mut exponents, mut direction, mut previous) = (vec![0.0; count], vec![0.0; count], 1.0);
    for _ in 0..LEAST_SQUARES_STEPS {
        let gradient: Vec<f64> =
            residual.iter().zip(&degrees).map(|(r, d)| r / d.max(1.0)).collect();
        let size = dot(&residual, &gradient);
        if size < 1e-4 {
            break;
        }
        direction.iter_mut().zip(gradient).for_each(|(d, g)| *d = g + size / previous * *d);
        let image = spread(&|link| link.shift(&direction));
        let step = size / dot(&direction, &image);
        exponents.iter_mut().zip(&direction).for_each(|(x, d)| *x += step * d);
        residual.iter_mut().zip(image).for_each(|(r, q)| *r -= step * q);
        previous = size;
    }
    exponents
}
