use dstab_arith::{ComplexRational, Rational, nearest_f64};
use dstab_interval::{AffineFamily, IntervalPolynomial};
use dstab_poly::Poly;
use dstab_proof::{Budget, Stop};
use fastrand::Rng;

type ComplexPoly = Poly<ComplexRational>;

pub(crate) fn ratio(top: i32, bottom: i32) -> Rational {
    Rational::from(top) / Rational::from(bottom)
}

pub(crate) fn complex(re: i32, im: i32) -> ComplexRational {
    ComplexRational::new(re.into(), im.into())
}

pub(crate) fn hurwitz(p: &ComplexPoly) -> bool {
    (p * &p.map(ComplexRational::conj)).map(|c| c.re.clone()).is_hurwitz()
}

pub(crate) fn planted(rng: &mut Rng, degree: usize, height: i32) -> ComplexPoly {
    Poly::from_roots((0..degree).map(|_| complex(-rng.i32(1..4), rng.i32(-height..=height))))
}

fn real(ascending: &[i32]) -> ComplexPoly {
    Poly::new(ascending.iter().map(|&c| complex(c, 0)))
}

/// The verdict, with its witness checked.
fn decide(nominal: &ComplexPoly, directions: &[ComplexPoly], ranges: &[[Rational; 2]]) -> bool {
    let family = AffineFamily::new(nominal.clone(), directions.to_vec(), ranges.to_vec()).unwrap();
    let verdict = family.verdict(&Budget::default()).unwrap();
    if !verdict.is_hurwitz() {
        let mut member = nominal.clone();
        for (i, t) in verdict.unstable_parameters().unwrap().iter().enumerate() {
            assert!(ranges[i][0] <= *t && *t <= ranges[i][1]);
            member += &directions[i].scaled(&t.clone().into());
        }
        assert!(!hurwitz(&member));
    }
    verdict.is_hurwitz()
}

#[test]
fn a_segment_is_unstable_only_in_its_middle() {
    let (nominal, direction) = (real(&[57, 600, 100, 1000]), [real(&[100, 200, 100])]);
    // The unstable range is 1/2 +- sqrt(10)/10 = [0.1837722.., 0.8162277..].
    let cases = [
        (0, 1_000_000, false),
        (0, 183_772, true),
        (0, 183_773, false),
        (816_228, 1_000_000, true),
        (0, 9_000_000, false),
    ];
    for (lo, hi, stable) in cases {
        assert_eq!(decide(&nominal, &direction, &[[lo, hi].map(|t| ratio(t, 1_000_000))]), stable);
    }
    let parallel = [real(&[100, 200, 100]), real(&[]), real(&[-100, -200, -100])];
    let ranges = [[0, 5], [0, 1], [-4, 0]].map(|range| range.map(Rational::from));
    assert!(!decide(&nominal, &parallel, &ranges));
}

#[test]
fn touching_the_axis_is_unstable() {
    assert!(!decide(&real(&[1, 0, 1]), &[real(&[0, 1])], &[[0.into(), 2.into()]]));
    assert!(decide(&real(&[1, 0, 1]), &[real(&[0, 1])], &[[ratio(1, 1 << 30), 2.into()]]));
    // The Hurwitz determinant is (1 + t)^2 - 4 t = (t - 1)^2.
    assert!(!decide(&real(&[0, 1, 1, 1]), &[real(&[4, 1, 1])], &[[ratio(1, 3), 4.into()]]));
}

#[test]
fn interval_families_agree_with_kharitonov() {
    let (mut rng, mut seen) = (Rng::with_seed(2), [0; 2]);
    for _ in 0..100 {
        let degree = rng.usize(1..=7);
        let nominal = planted(&mut rng, degree, 0);
        let mut widen = |c: &ComplexRational| [c.re.clone(), &c.re * ratio(rng.i32(4..16), 4)];
        let ranges: Vec<_> = nominal.coefficients().iter().map(&mut widen).collect();
        let units: Vec<_> =
            (0..=degree).map(|k| Poly::from_roots(vec![complex(0, 0); k])).collect();
        let expected = IntervalPolynomial::new(ranges.clone()).unwrap().is_hurwitz();
        assert_eq!(decide(&real(&[]), &units, &ranges), expected);
        seen[usize::from(expected)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 15), "{seen:?}");
}

#[test]
fn exposed_edges_agree_with_all_edges_at_the_margin() {
    let mut rng = Rng::with_seed(3);
    for height in [0, 2].repeat(8) {
        let nominal = planted(&mut rng, 4, height);
        let mut entry = |_| complex(rng.i32(-9..=9), rng.i32(-height..=height));
        let directions = [(); 3].map(|()| Poly::new((0..4).map(&mut entry)));
        let (mut lo, mut hi) = (Rational::ZERO, Rational::from(8));
        for _ in 0..8 {
            let radius = (&lo + &hi) / Rational::from(2);
            let range = [-radius.clone(), radius.clone()];
            let all = (0..12).all(|edge: usize| {
                let mut start = nominal.clone();
                for k in 0..2 {
                    start += &directions[(edge + k + 1) % 3]
                        .scaled(&range[((edge / 3) >> k) & 1].clone().into());
                }
                decide(&start, &directions[edge % 3..][..1], std::slice::from_ref(&range))
            });
            assert_eq!(decide(&nominal, &directions, &vec![range; 3]), all);
            *(if all { &mut lo } else { &mut hi }) = radius;
        }
    }
}

#[test]
fn twenty_parameters_agree_with_an_enclosing_interval_family() {
    let mut rng = Rng::with_seed(4);
    let nominal = planted(&mut rng, 6, 0);
    let directions: Vec<_> = (0..20).map(|_| real(&[(); 6].map(|()| rng.i32(-9..=9)))).collect();
    let reach = |k| if k < 6 { ratio(180, 100) } else { Rational::ZERO };
    let hull =
        nominal.coefficients().iter().zip(0..).map(|(c, k)| [&c.re - reach(k), &c.re + reach(k)]);
    assert!(IntervalPolynomial::new(hull.collect()).unwrap().is_hurwitz());
    assert!(decide(&nominal, &directions, &vec![[ratio(-1, 100), ratio(1, 100)]; 20]));
}

#[test]
fn value_sets_merge_parallel_generators() {
    let directions = vec![real(&[1]), real(&[-2]), real(&[0, 1]), real(&[1, 0, 1])];
    let ranges = vec![[-1, 1].map(Rational::from); 4];
    let family = AffineFamily::new(real(&[5, 1, 2]), directions, ranges).unwrap();
    let corners = [(0, 0), (6, 0), (6, 2), (0, 2)].map(|(re, im)| complex(re, im));
    assert_eq!(family.value_set(&complex(0, 1)), corners);
    assert!(!family.excludes_zero(&complex(0, 1)));
    let ends: Vec<_> =
        family.value_set(&complex(0, 0)).iter().map(|c| nearest_f64(&c.re)).collect();
    assert_eq!(ends, [1.0, 9.0]);
    assert!(family.excludes_zero(&complex(0, 0)) && family.excludes_zero(&complex(0, 9)));
    let budget = Budget::default();
    budget.cancel();
    assert_eq!(family.is_hurwitz(&budget), Err(Stop::Cancelled));
}

#[test]
fn bad_families_are_refused() {
    for ranges in [vec![], vec![[2, 1]], vec![[-1, 1]]] {
        let ranges = ranges.into_iter().map(|range| range.map(Rational::from)).collect();
        assert!(AffineFamily::new(real(&[1, 1]), vec![real(&[0, 1])], ranges).is_err());
    }
}
