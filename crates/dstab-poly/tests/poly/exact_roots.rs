//! Certified roots and exact counts, against planted roots and closed forms.

use dstab_arith::{ComplexRational, Rational, parse_decimal};
use dstab_poly::{Poly, Ring, RootCounts, certified_roots};
use dstab_proof::{Budget, Stop};
use num_traits::Zero;

fn number(re: &str, im: &str) -> ComplexRational {
    ComplexRational::new(parse_decimal(re).unwrap(), parse_decimal(im).unwrap())
}

fn whole(ascending: &[i64]) -> Poly<ComplexRational> {
    Poly::new(ascending.iter().map(|&c| Rational::from(c).into()))
}

fn triple(counts: Result<RootCounts, Stop>) -> [usize; 3] {
    counts.map(|counts| [counts.inside, counts.on, counts.outside]).unwrap()
}

fn assert_certified(planted: &[ComplexRational]) {
    let p = Poly::from_roots(planted.iter().cloned()).scaled(&number("0.3", "7"));
    let real = planted.iter().all(|z| z.im.is_zero());
    let roots = certified_roots(&p, &Budget::default()).unwrap();
    assert_eq!(roots.iter().map(|root| root.multiplicity()).sum::<usize>(), planted.len());
    for root in &roots {
        let (center, radius) = root.exact_disk();
        let held: Vec<_> =
            planted.iter().filter(|&z| (z - center).norm_sqr() <= radius.sqr()).collect();
        assert_eq!(held.len(), root.multiplicity());
        assert!(radius.sqr() <= center.norm_sqr() * parse_decimal("1e-32").unwrap());
        assert!(if root.is_real() { held[0].im.is_zero() } else { !real });
    }
}

#[test]
fn wilkinson_polynomial_of_degree_100() {
    assert_certified(&(1..=100).map(|k| Rational::from(k).into()).collect::<Vec<_>>());
}

#[test]
fn hundredfold_root() {
    assert_certified(&vec![number("-1", "0"); 100]);
}

#[test]
fn roots_of_unity_of_degree_100() {
    let p = whole(&[0, 1]).power(100) - whole(&[1]);
    let roots = certified_roots(&p, &Budget::default()).unwrap();
    assert_eq!(roots.iter().filter(|root| root.is_real()).count(), 2);
    assert!(
        roots.iter().all(|r| (r.center().powu(100) - 1.0).norm() < 1e-13 && r.radius() < 1e-15)
    );
    assert_eq!(triple(p.unit_disk_counts(&Budget::default())), [0, 100, 0]);
    assert_eq!(triple(p.half_plane_counts(&Budget::default())), [49, 2, 49]);
}

#[test]
fn roots_beyond_the_range_and_the_precision_of_floats() {
    let third = ComplexRational::from(Rational::ONE / Rational::from(3));
    let [tiny, huge] = [number("1e-350", "0"), number("-1e350", "0")];
    assert_certified(&[&third + &tiny, &third - &tiny, third.clone(), tiny, huge, Zero::zero()]);
    assert_certified(&[number("1", "1e-60"), number("1", "-1e-60"), number("1", "0")]);
}

#[test]
fn singular_routh_tables() {
    for (ascending, expected) in [
        (&[21, 3, 7, 1][..], [1, 2, 0]),
        (&[4, 2, 6, 3, 2, 1], [1, 4, 0]),
        (&[3, 2, 2, 1, 1], [2, 0, 2]),
        (&[1, 0, 2, 0, 1], [0, 4, 0]),
        (&[-2, -3, -1], [2, 0, 0]),
        (&[0, 0, -2, 0, 1], [1, 2, 1]),
        (&[5], [0, 0, 0]),
        (&[], [0, 0, 0]),
    ] {
        assert_eq!(triple(whole(ascending).half_plane_counts(&Budget::default())), expected);
    }
}

#[test]
fn planted_roots_next_to_the_axis_and_the_circle() {
    let mut random = fastrand::Rng::with_seed(5);
    let spots = [
        ("0", "0"),
        ("0", "1"),
        ("-1", "0"),
        ("1", "0"),
        ("0.6", "0.8"),
        ("0", "-0.3"),
        ("-2", "0.1"),
    ];
    let offsets = ["0", "0", "1e-30", "-1e-30", "1e-9"];
    for _ in 0..150 {
        let (mut roots, real) = (Vec::new(), random.bool());
        for _ in 0..random.usize(1..5) {
            let (re, im) = random.choice(spots).unwrap();
            let root = number(re, im) + number(random.choice(offsets).unwrap(), "0");
            let copies = random.usize(1..3);
            roots.extend(vec![root.conj(); if real { copies } else { 0 }]);
            roots.extend(vec![root; copies]);
        }
        assert_certified(&roots);
        let (p, budget) = (Poly::from_roots(roots.iter().cloned()), Budget::default());
        let count = |level: fn(&ComplexRational) -> Rational| {
            [-1, 0, 1].map(|sign| roots.iter().filter(|z| level(z).signum() == sign.into()).count())
        };
        assert_eq!(triple(p.half_plane_counts(&budget)), count(|z| z.re.clone()));
        assert_eq!(triple(p.unit_disk_counts(&budget)), count(|z| z.norm_sqr() - Rational::ONE));

        let factors = p.squarefree_factors(&budget).unwrap();
        assert!(factors.is_sorted_by(|a, b| a.1 < b.1));
        assert_eq!(factors.iter().fold(whole(&[1]), |all, (f, k)| all * f.power(*k)), p);
    }
}

#[test]
fn a_spent_budget_stops_the_search() {
    let budget = Budget::default();
    budget.cancel();
    assert_eq!(certified_roots(&whole(&[1, 0, 1]), &budget), Err(Stop::Cancelled));
}

#[test]
fn roots_that_floats_cannot_tell_apart_are_isolated() {
    let mut rng = fastrand::Rng::with_seed(13);
    let given = vec![(0, 1), (16, 1), (20, 2)];
    let random = (0..40).map(|_| {
        let mut gaps: Vec<_> =
            (0..rng.usize(2..5)).map(|_| (rng.isize(10..60), rng.usize(1..4))).collect();
        gaps.push((0, rng.usize(1..3)));
        gaps.sort_unstable();
        gaps.dedup_by_key(|gap| gap.0);
        gaps
    });
    for gaps in std::iter::once(given).chain(random) {
        let root = |digits: isize| match digits {
            0 => Rational::NEG_ONE,
            _ => Rational::NEG_ONE - Rational::from(10).pow(-digits),
        };
        let planted = gaps.iter().flat_map(|&(digits, count)| vec![root(digits).into(); count]);
        let budget = Budget::default().with_time_limit(std::time::Duration::from_secs(60));
        let found = certified_roots(&Poly::from_roots(planted), &budget)
            .unwrap_or_else(|stop| panic!("{gaps:?}: {stop}"));
        assert_eq!(found.len(), gaps.len());
        for (digits, count) in gaps {
            let holds = |disk: &&dstab_poly::CertifiedRoot| {
                let (center, radius) = disk.exact_disk();
                (center - ComplexRational::from(root(digits))).norm_sqr() <= radius * radius
            };
            assert_eq!(found.iter().find(holds).unwrap().multiplicity(), count);
        }
    }
}
