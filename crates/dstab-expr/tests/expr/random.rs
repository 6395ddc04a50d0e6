//! Random expressions against their direct evaluation.

use dstab_arith::{Complex, ComplexRational, Rational};
use dstab_expr::QuasiPolynomial;
use dstab_poly::Ring;
use fastrand::Rng;
use num_traits::{One, Zero};

use crate::expand;

/// A text and its exact value at `[a, b, k, s]`; `None` after a division by zero.
fn tree(
    rng: &mut Rng,
    depth: u32,
    point: &[ComplexRational; 4],
    divide: bool,
) -> Option<(String, ComplexRational)> {
    if depth == 0 || rng.u8(..8) == 0 {
        let number = rng.i32(1..4);
        return Some(match rng.usize(..8) {
            index @ 0..5 => {
                (["a", "b", "k", "s"][index.min(3)].to_owned(), point[index.min(3)].clone())
            }
            5 => ("j".to_owned(), Complex::i()),
            _ => (number.to_string(), Rational::from(number).into()),
        });
    }
    let ((p, x), (q, y)) =
        (tree(rng, depth - 1, point, divide)?, tree(rng, depth - 1, point, divide)?);
    let inverse = |x: ComplexRational| (!x.is_zero()).then(|| ComplexRational::one() / x);
    Some(match rng.u8(..if divide { 8 } else { 5 }) {
        0 => (format!("({p} + {q})"), x + y),
        1 => (format!("({p} - {q})"), x - y),
        2 => (format!("({p}*{q})"), x * y),
        3 => (format!("({p}^2)"), x.power(2)),
        4 => (format!("(-{p})"), -x),
        5 => (format!("({p}^-2)"), inverse(x)?.power(2)),
        _ => (format!("({p}/{q})"), x * inverse(y)?),
    })
}

fn point(rng: &mut Rng) -> [ComplexRational; 4] {
    [(); 4].map(|()| (Rational::from(rng.i32(1..9999)) / Rational::from(rng.i32(1..9999))).into())
}

fn value(p: &QuasiPolynomial, point: &[ComplexRational; 4]) -> ComplexRational {
    let descending = p.as_polynomial().unwrap().into_iter().rev();
    descending
        .fold(Zero::zero(), |sum: ComplexRational, c| sum * &point[3] + c.at(&point[..3]).unwrap())
}

#[test]
fn polynomials_match_and_read_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let point = point(&mut rng);
        let (text, expected) = tree(&mut rng, 4, &point, false).unwrap();
        let result = expand(&text).unwrap();
        assert_eq!(value(&result, &point), expected, "{text}");
        assert_eq!(expand(&result.to_string()).unwrap(), result, "{text}");
    }
}

/// The numerator of `f - ω` is `N - ω D`, which gives `f = N/D` away.
#[test]
fn fractions_match() {
    let (mut rng, mut checked) = (Rng::with_seed(2), 0);
    for _ in 0..1000 {
        let point = point(&mut rng);
        let Some((text, expected)) = tree(&mut rng, 4, &point, true) else { continue };
        let result = expand(&format!("{text} - ω")).unwrap();
        let at = |omega: i32| {
            value(&result.pinned(&[None, None, None, Some(omega.into())]).unwrap(), &point)
        };
        assert_eq!(at(0) / (at(0) - at(1)), expected, "{text}");
        checked += 1;
    }
    assert!(checked > 800);
}

#[test]
fn token_soup_is_answered_with_a_valid_span() {
    let tokens: Vec<_> = "s z a e j 0 2 .5 1e9 + - * / ^ ² ⁻ ( ) ( ) [ ] , = exp( sqrt( ln( π ω −"
        .split(' ')
        .collect();
    let mut rng = Rng::with_seed(3);
    for _ in 0..50_000 {
        let text: String = (0..rng.usize(..9)).map(|_| tokens[rng.usize(..tokens.len())]).collect();
        match expand(&text) {
            Ok(result) => {
                assert!(expand(&result.to_string()).is_ok() || text.contains("1e9"), "{text}")
            }
            Err(error) => assert!(text.get(error.span()).is_some(), "{text}"),
        }
    }
}
