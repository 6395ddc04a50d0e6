//! How a root moves with the terms' data.

use dstab_arith::Complex64;

/// `s^order exp(-delay s)`, in floats.
pub(crate) fn factor(s: Complex64, order: f64, delay: f64) -> Complex64 {
    let power = match order {
        0.0 => Complex64::ONE,
        1.0 => s,
        2.0 => s * s,
        _ => Complex64::new(s.re, s.im + 0.0).powf(order),
    };
    if delay == 0.0 { power } else { power * (-delay * s).exp() }
}

/// The derivatives of `root` with respect to `values`: each term's coefficient, order and delay.
pub(crate) fn root_weights(mut values: Vec<Complex64>, root: Complex64) -> Vec<Complex64> {
    // Each term's derivatives with respect to its coefficient, order and delay take their place.
    let mut slope = Complex64::ZERO;
    for term in values.chunks_mut(3) {
        let (order, delay) = (term[1].re, term[2].re);
        let factor = factor(root, order, delay);
        let value = term[0] * factor;
        slope += match order {
            0.0 => -value * delay,
            1.0 => term[0] * (-delay * root).exp() - value * delay,
            _ if root == Complex64::ZERO => Complex64::ZERO,
            _ => value * (root.finv() * order - delay),
        };
        let log = if root == Complex64::ZERO { root } else { root.ln() };
        term.copy_from_slice(&[factor, value * log, -value * root]);
    }
    let scale = if slope == Complex64::ZERO { slope } else { -slope.finv() };
    values.iter_mut().for_each(|weight| *weight *= scale);
    values
}
