//! Places of roots, against planted roots whose places are known from exact arithmetic.

use dstab_arith::{ComplexInterval, ComplexRational, Interval, Number, Rational, parse_decimal};
use dstab_poly::{Poly, Ring};
use dstab_proof::Budget;
use dstab_region::Region;
use dstab_roots::{LocatedRoot, Place, locate_enclosed_roots, locate_roots};

fn number(re: &str, im: &str) -> ComplexRational {
    ComplexRational::new(parse_decimal(re).unwrap(), parse_decimal(im).unwrap())
}

fn real(ascending: &[&str]) -> Poly<ComplexRational> {
    Poly::new(ascending.iter().map(|c| number(c, "0")))
}

/// Inside, on, outside, and anything else.
fn tally(places: impl Iterator<Item = (Place, usize)>) -> [usize; 4] {
    let mut counts = [0; 4];
    for (place, count) in places {
        let kinds = [Place::Inside, Place::On, Place::Outside];
        counts[kinds.iter().position(|kind| *kind == place).unwrap_or(3)] += count;
    }
    counts
}

fn counts(roots: &[LocatedRoot]) -> [usize; 4] {
    tally(roots.iter().map(|root| (root.place(), root.multiplicity())))
}

fn located(p: &Poly<ComplexRational>, region: &Region) -> [usize; 4] {
    counts(&locate_roots(p, region, &Budget::default()))
}

/// Regions, each with rational points of its boundary.
fn shapes() -> Vec<(Region, [(&'static str, &'static str); 3])> {
    let (ok, pi) = (Result::unwrap, |n: i32| Rational::ONE / Rational::from(n));
    vec![
        (Region::hurwitz(), [("0", "0"), ("0", "0.3"), ("0", "-7")]),
        (Region::schur(), [("1", "0"), ("-1", "0"), ("-0.6", "0.8")]),
        (ok(Region::strip(-1, -0.3)), [("-1", "0"), ("-0.3", "0.4"), ("-0.3", "0")]),
        (ok(Region::disk((-0.3, 0.1), 0.5)), [("-0.8", "0.1"), ("0", "0.5"), ("0.1", "-0.2")]),
        (ok(Region::ellipse(-1, 2, 0.5)), [("-3", "0"), ("0.2", "0.4"), ("-1", "-0.5")]),
        (ok(Region::halfplane((0, 1), (1, 3))), [("0", "1"), ("3", "0"), ("0.3", "0.9")]),
        (ok(Region::damping(0.6)), [("0", "0"), ("-0.6", "0.8"), ("-0.3", "-0.4")]),
        (
            ok(Region::damping(0.5)),
            [("0", "0"), ("-1", "1.7320508075688772935274463415"), ("-1", "0")],
        ),
        (ok(Region::sector_sides_pi(&pi(4), &pi(-4))), [("-0.1", "0.1"), ("1", "-1"), ("0", "0")]),
    ]
}

#[test]
fn roots_planted_on_and_next_to_boundaries() {
    let (mut random, shapes) = (fastrand::Rng::with_seed(1), shapes());
    let mut seen = [0; 4];
    for _ in 0..400 {
        let [a, b, c] = [(); 3].map(|()| random.choice(&shapes).unwrap());
        let region = match random.u8(..5) {
            0 => a.0.clone(),
            1 => !&a.0,
            2 => &a.0 & &b.0,
            3 => &a.0 | &b.0,
            _ => (&a.0 & &!&b.0) | c.0.clone(),
        };
        let (mut roots, conjugates) = (Vec::new(), random.bool());
        for shape in [a, a, b, c] {
            let (re, im) = random.choice(shape.1).unwrap();
            let [dx, dy] =
                [(); 2].map(|()| random.choice(["0", "0", "0", "1e-30", "-1e-30", "0.1"]).unwrap());
            let (root, copies) =
                (number(re, im) + number(dx, dy), random.choice([1, 1, 1, 2, 3]).unwrap());
            roots.extend(vec![root.conj(); if conjugates { copies } else { 0 }]);
            roots.extend(vec![root; copies]);
        }
        let expected = tally(roots.iter().map(|root| {
            let sides: Vec<_> = region.primitives().iter().map(|p| p.side(root).unwrap()).collect();
            match (region.holds(&sides), region.is_on_boundary(&sides)) {
                (true, _) => (Place::Inside, 1),
                (_, true) => (Place::On, 1),
                _ => (Place::Outside, 1),
            }
        }));
        let found = locate_roots(&Poly::from_roots(roots.clone()), &region, &Budget::default());
        assert_eq!(counts(&found), expected, "{region} {roots:?}");
        for root in roots.iter().map(|root| ComplexInterval::enclosing(root).mid()) {
            let near =
                |f: &LocatedRoot| (f.center() - root).norm() <= f.radius() + 4e-16 * root.norm();
            assert!(found.iter().any(near));
        }
        seen.iter_mut().zip(expected).for_each(|(sum, count)| *sum += count);
    }
    assert!(seen[..3].iter().all(|&count| count > 300), "{seen:?}");
}

#[test]
fn irrational_roots_on_irrational_rays() {
    let cone = Region::damping(0.5).unwrap();
    let with_slope = |offset| real(&["1", "1", "1"]) + real(&["0", offset]);
    assert_eq!(located(&with_slope("0"), &cone), [0, 2, 0, 0]);
    assert_eq!(located(&with_slope("1e-30"), &cone), [2, 0, 0, 0]);
    assert_eq!(located(&with_slope("-1e-30"), &cone), [0, 0, 2, 0]);
    // The roots of s² - s + 1 are on the same lines, behind the vertex.
    let all = with_slope("0").power(3) * with_slope("1e-30") * with_slope("-2") * real(&["0", "1"]);
    assert_eq!(located(&all, &cone), [2, 7, 2, 0]);
    assert_eq!(located(&all, &!&cone), [2, 7, 2, 0]);
    assert_eq!(located(&all, &(&cone & &Region::schur())), [0, 9, 2, 0]);
    assert_eq!(located(&all, &Region::damping(-0.5).unwrap()), [8, 3, 0, 0]);
    // Two of the six roots of s⁶ = 2 are on the rays, at an irrational distance.
    assert_eq!(located(&real(&["-2", "0", "0", "0", "0", "0", "1"]), &cone), [1, 2, 3, 0]);
    // The roots of s³ = i are at 30°, 150° and 270°, and their conjugates are not roots.
    let skew = real(&["0", "0", "0", "1"]) - Poly::constant(number("0", "1"));
    let third = Rational::ONE / Rational::from(3);
    assert_eq!(located(&skew, &Region::sector_sides_pi(&third, &third).unwrap()), [0, 1, 2, 0]);
}

#[test]
fn irrational_data_leave_only_the_closest_roots_unknown() {
    let circle = Region::disk(0, Number::enclosed(Interval::point(2.0).sqrt()).unwrap()).unwrap();
    let p = real(&["2", "0", "1"]) * real(&["1", "1"]).power(2) * real(&["3", "1"]);
    assert_eq!(located(&p, &circle), [2, 0, 1, 2]);
    let roots = locate_roots(&p, &(circle & Region::hurwitz()), &Budget::default());
    assert_eq!(roots.iter().filter(|root| root.place() == Place::NotInside).count(), 2);
}

#[test]
fn enclosed_coefficients() {
    let place = |ascending: &[Interval]| {
        let ascending: Vec<_> = ascending.iter().map(|&c| c.into()).collect();
        locate_enclosed_roots(&ascending, &Region::hurwitz()).map(|roots| counts(&roots))
    };
    let (zero, one, pi) = (Interval::ZERO, Interval::ONE, Interval::PI);
    assert_eq!(place(&[zero, -pi, one, one]), Some([1, 1, 1, 0]));
    assert_eq!(place(&[pi, zero, one]), Some([0, 0, 0, 2]));
    assert_eq!(place(&[one, pi - pi]), None);
}

#[test]
fn a_spent_budget_still_accounts_for_every_root() {
    let (budget, region) = (Budget::default(), Region::hurwitz());
    budget.cancel();
    assert_eq!(
        counts(&locate_roots(&real(&["21", "3", "7", "1"]), &region, &budget)),
        [1, 0, 0, 2]
    );
    assert_eq!(counts(&locate_roots(&real(&["1e350", "1"]), &region, &budget)), [0, 0, 0, 1]);
    assert_eq!(located(&real(&["1e350", "1"]), &region), [1, 0, 0, 0]);
    assert!(locate_roots(&real(&[]), &region, &budget).is_empty());
}
