//! Floating-point roots and their disks, against planted roots.

use dstab_arith::{Complex64, ComplexInterval, ComplexRational, Interval, Rational};
use dstab_poly::{Poly, RootDisk, approx_roots, enclose_roots};

fn planted(roots: &[Complex64]) -> Vec<ComplexInterval> {
    let exact = |x: f64| Rational::try_from(x).unwrap();
    let p = Poly::from_roots(roots.iter().map(|z| ComplexRational::new(exact(z.re), exact(z.im))));
    p.coefficients().iter().map(ComplexInterval::enclosing).collect()
}

fn assert_holds(disks: &[RootDisk], roots: &[Complex64]) {
    assert_eq!(disks.iter().map(RootDisk::count).sum::<usize>(), roots.len());
    for (index, disk) in disks.iter().enumerate() {
        let held = roots.iter().filter(|&z| (z - disk.center()).norm() <= disk.radius()).count();
        assert_eq!(held, disk.count(), "{disks:?} for {roots:?}");
        for other in &disks[..index] {
            assert!((disk.center() - other.center()).norm() > disk.radius() + other.radius());
        }
    }
}

#[test]
fn roots_of_very_different_sizes_are_found_and_enclosed_tightly() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let degree = random.usize(1..9);
        let decades = [1.0, 10.0, 280.0 / degree as f64][random.usize(..3)];
        let mut root = |_| {
            let size = 10f64.powf(decades * (2.0 * random.f64() - 1.0));
            Complex64::from_polar(size, 7.0 * random.f64())
        };
        let roots: Vec<_> = (0..degree).map(&mut root).collect();
        let coefficients = planted(&roots);
        let found = approx_roots(&coefficients.iter().map(|c| c.mid()).collect::<Vec<_>>());
        for z in &roots {
            assert!(found.iter().any(|w| (w - z).norm() < 1e-11 * z.norm()), "{roots:?} {found:?}");
        }
        let disks = enclose_roots(&coefficients).unwrap();
        assert_holds(&disks, &roots);
        assert!(disks.iter().all(|d| d.radius() < 1e-9 * d.center().norm()), "{disks:?}");
    }
}

#[test]
fn coefficients_may_span_three_hundred_decades() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let size = |_| Complex64::from(10f64.powf(300.0 * random.f64() - 150.0));
        let coefficients: Vec<_> = (0..8).map(size).collect();
        let disks = enclose_roots(&coefficients.iter().map(|&c| c.into()).collect::<Vec<_>>());
        let disks = disks.unwrap();
        assert!(disks.iter().all(|d| d.radius() < 1e-6 * d.center().norm()), "{disks:?}");
        assert_holds(&disks, &approx_roots(&coefficients));
    }
}

#[test]
fn multiple_roots_give_small_clusters() {
    let eightfold = [Complex64::from(-1.0); 8];
    let disks = enclose_roots(&planted(&eightfold)).unwrap();
    assert_holds(&disks, &eightfold);
    assert!(disks[0].radius() < 0.12, "{disks:?}");

    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        let mut roots = Vec::new();
        for k in 0..3 {
            let root = Complex64::new(f64::from(k - 1), random.i8(-1..2).into());
            roots.extend(vec![root; random.usize(1..4)]);
        }
        let disks = enclose_roots(&planted(&roots)).unwrap();
        assert_holds(&disks, &roots);
        assert!(disks.len() == 3 && disks.iter().all(|d| d.radius() < 2e-3), "{disks:?}");
    }
}

#[test]
fn disks_hold_the_roots_of_every_member() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..1000 {
        let degree = random.usize(1..7);
        let root = |_| Complex64::new(random.i8(-2..3).into(), random.i8(-1..2).into());
        let roots: Vec<_> = (0..degree).map(root).collect();
        let width = 10f64.powi(-random.i32(1..12));
        // The planted polynomial is a corner of the box.
        let mut side = || Interval::new(0.0, width) * if random.bool() { 1.0 } else { -1.0 };
        let widen = |c| c + ComplexInterval::new(side(), side());
        let wide: Vec<_> = planted(&roots).into_iter().map(widen).collect();
        assert_holds(&enclose_roots(&wide).unwrap(), &roots);
    }
}

#[test]
fn degenerate_coefficients() {
    let real = |values: &[f64]| values.iter().map(|&x| Complex64::from(x)).collect::<Vec<_>>();
    let enclose = |values: &[f64]| {
        enclose_roots(&real(values).into_iter().map(Into::into).collect::<Vec<_>>())
    };
    assert_eq!(approx_roots(&real(&[0.0, 0.0, 2.0, 1.0, 0.0])), real(&[0.0, 0.0, -2.0]));
    let disks = enclose(&[0.0, 0.0, 2.0, 1.0, 0.0]).unwrap();
    assert_eq!((disks[0].count(), disks[0].radius(), disks.len()), (2, 0.0, 2));
    assert_eq!(enclose(&[3.0]), Some(Vec::new()));
    for bad in [&[][..], &[0.0], &[1.0, f64::NAN, 1.0], &[f64::INFINITY, 1.0]] {
        assert!(approx_roots(&real(bad)).is_empty() && enclose(bad).is_none());
    }
    assert!(enclose(&[1e300, 1e-300]).is_none());
    let around_zero = ComplexInterval::from(Interval::new(-1e-9, 1e-9));
    assert!(enclose_roots(&[Interval::ONE.into(), around_zero]).is_none());
    let disks = enclose_roots(&[Interval::ZERO.into(), around_zero, Interval::ONE.into()]).unwrap();
    assert_holds(&disks, &real(&[0.0, 1e-9]));
}
