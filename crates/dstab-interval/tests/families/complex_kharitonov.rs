use dstab_arith::{ComplexRational, Rational};
use dstab_interval::{AffineFamily, ComplexIntervalPolynomial};
use dstab_poly::Poly;
use dstab_proof::Budget;

use crate::affine::{complex, hurwitz, planted, ratio};

#[test]
fn eight_polynomials_agree_with_all_vertices_and_with_the_edges() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut seen = [0; 2];
    for _ in 0..120 {
        let degree = rng.usize(1..=3);
        let nominal = planted(&mut rng, degree, 2);
        let mut widen = |x: &Rational| [x.clone(), x + ratio(rng.i32(0..5), 2)];
        let ranges: Vec<_> =
            nominal.coefficients().iter().map(|c| [widen(&c.re), widen(&c.im)]).collect();
        let family = ComplexIntervalPolynomial::new(ranges.clone()).unwrap();
        let all = (0..1_usize << (2 * ranges.len())).all(|bits| {
            hurwitz(&Poly::new(ranges.iter().enumerate().map(|(k, [re, im])| {
                let ends = bits >> (2 * k);
                ComplexRational::new(re[ends & 1].clone(), im[(ends >> 1) & 1].clone())
            })))
        });
        assert_eq!(family.is_hurwitz(), all, "{family:?}");
        let unit = |k, c| Poly::new(std::iter::repeat_n(complex(0, 0), k).chain([c]));
        let units = (0..=degree).flat_map(|k| [unit(k, complex(1, 0)), unit(k, complex(0, 1))]);
        let affine = AffineFamily::new(Poly::new([]), units.collect(), ranges.concat()).unwrap();
        assert_eq!(affine.is_hurwitz(&Budget::default()), Ok(all), "{family:?}");
        seen[usize::from(all)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 15), "{seen:?}");
}

#[test]
fn bad_rectangles_are_refused() {
    for rectangle in [[[0, 1], [-1, 1]], [[1, 2], [1, 0]]] {
        let exact = rectangle.map(|range| range.map(Rational::from));
        assert!(ComplexIntervalPolynomial::new(vec![exact]).is_err());
    }
    assert!(ComplexIntervalPolynomial::new(Vec::new()).is_err());
}
