//! Matrix polynomials that are negative definite on an interval.

use crate::linear::coefficients as linear_coefficients;
use crate::{Expr, Lmi, LmiError};

use super::conditions::selector;

/// Requires `Σ coefficients[l] t^l < 0` for every `t` between the two ends, both included.
///
/// The coefficients are Hermitian, of one size. This is Theorem 3 of Sari, Bachelier, Mehdi and
/// Al Chaer, with the multiplier `Q` positive. It loses nothing, and adds only strict inequalities.
///
/// ```
/// use dstab_lmi::{Budget, Expr, Lmi, polynomial_negative_on};
///
/// // The least c with t - t² < c on [0, 1].
/// let mut lmi = Lmi::new();
/// let c = lmi.scalar();
/// polynomial_negative_on(&mut lmi, &[-&c, Expr::from(1.0), Expr::from(-1.0)], [0.0, 1.0])?;
/// lmi.minimize(&c)?;
/// let least = lmi.solve(&Budget::default()).into_result()?.real_value(&c)[0];
/// assert!(0.25 < least && least < 0.250_01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn polynomial_negative_on(
    lmi: &mut Lmi,
    coefficients: &[Expr],
    interval: [f64; 2],
) -> Result<(), LmiError> {
    let operation = "polynomial_negative_on";
    let (s, mut is_real) = (coefficients.first().map_or(0, |first| first.shape().0), true);
    for coefficient in coefficients {
        let node = coefficient.node()?;
        if node.shape != (s, s) {
            return Err(LmiError::Shape { operation, left: node.shape, right: (s, s) });
        }
        let entries = linear_coefficients(node, operation)?;
        is_real &= entries.iter().flat_map(|entry| &entry.0).all(|term| term.1.im == 0.0);
    }
    let v = match coefficients {
        // The zero polynomial is not negative.
        [] => return lmi.negative_definite(0.0),
        [constant] => return lmi.negative_definite(constant),
        _ => coefficients.len() / 2,
    };
    let block = |i: usize, j: usize| match coefficients.get(i + j) {
        Some(f) if i == j => f.clone(),
        Some(f) if i.abs_diff(j) == 1 => f * 0.5,
        _ => Expr::zeros(s, s),
    };
    let rows: Vec<Vec<_>> = (0..=v).map(|i| (0..=v).map(|j| block(i, j)).collect()).collect();
    let w = Expr::blocks(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let (q, g) = match is_real {
        true => (lmi.symmetric(v * s), lmi.skew(v * s)),
        false => (lmi.hermitian(v * s), lmi.skew_hermitian(v * s)),
    };
    // On [I; tI; ...; t^v I] these are (t - a) u and (b - t) u, for one u.
    let (j0, j1) = (selector(0, v * s, (v + 1) * s), selector(s, v * s, (v + 1) * s));
    let (above, below) = (&j1 - interval[0] * &j0, interval[1] * &j0 - &j1);
    lmi.negative_definite(w + (above.adjoint() * &q * below + j1.adjoint() * g * j0).he())?;
    lmi.positive_definite(q)
}
