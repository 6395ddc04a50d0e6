//! The roots of one function.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use dstab_arith::Complex64;
use dstab_exclusion::{Family, Judgement, LocatedRoot, ParameterSet, Place};
use dstab_expr::QuasiPolynomial;
use dstab_fractional::{
    FractionalFamily, commensurate_roots, half_plane_counts, leaves_out_infinitely_many,
    principal_roots,
};
use dstab_proof::{Budget, Reason};
use dstab_region::Region;

fn parsed(text: &str) -> QuasiPolynomial {
    QuasiPolynomial::parse(text, &[]).unwrap()
}

fn family(text: &str, region: &Region) -> FractionalFamily {
    FractionalFamily::new(parsed(text), region.clone(), &ParameterSet::default())
}

fn count(text: &str, region: &Region) -> Option<usize> {
    family(text, region).count_outside(&[], &Budget::default())
}

fn verdict(text: &str, region: &Region) -> Option<bool> {
    match family(text, region).judge(&[], &Budget::default()) {
        Judgement::Stable => Some(true),
        Judgement::Unstable(_) => Some(false),
        Judgement::Unknown(_) => None,
    }
}

fn roots(text: &str, region: &Region) -> Vec<LocatedRoot> {
    let list = principal_roots(&parsed(text), region, &Budget::default()).unwrap();
    assert_eq!(list.reason(), None, "{text}");
    list.roots().to_vec()
}

fn failing(roots: &[LocatedRoot]) -> usize {
    roots.iter().filter(|root| root.fails()).map(LocatedRoot::multiplicity).sum()
}

#[test]
fn the_examples_of_mohsenipour_and_liu_have_their_nominal_roots() {
    let tether = "s^(3 + sqrt(2)/10) + 1.75*s^3 + 5*s^2 + 3*s^(1 + sqrt(2)/10) + 5.25*s + 3";
    let satellite = "s^3 + (0.0359 + 2.5*j)*s^2 - (0.3 - 0.0134*j)*s - s^0.4 + 0.1*j";
    for (text, region, counts, expected) in [
        ("s^1.2 + 11.5*s^0.8 + 13.75*s^0.4 + 1", Region::hurwitz(), [0, 0], vec![]),
        (
            tether,
            Region::decay(0.3).unwrap(),
            [0, 0],
            vec![
                (-0.476005, 0.116490),
                (-0.476005, -0.116490),
                (-0.754653, 1.468728),
                (-0.754653, -1.468728),
            ],
        ),
        (
            satellite,
            Region::damping((0.05 * PI).sin()).unwrap(),
            [0, 2],
            vec![(0.450126, -0.625294), (-0.301286, -2.239501), (-0.486879, 0.097894)],
        ),
    ] {
        let found = roots(text, &region);
        assert_eq!(found.len(), expected.len(), "{text}");
        for (re, im) in expected {
            let is_it = |root: &LocatedRoot| {
                (root.center() - Complex64::new(re, im)).norm() < 1e-6 && root.radius() < 1e-11
            };
            assert!(found.iter().any(is_it), "{text}: {found:?}");
        }
        assert_eq!(half_plane_counts(&parsed(text), &region, &Budget::default()), Ok(counts));
        assert_eq!(count(text, &region), Some(counts[0] + counts[1]));
    }
}

#[test]
fn members_with_known_answers_are_decided() {
    for (text, is_stable) in [
        ("0.8*s^2.2 + 0.5*s^0.9 + 1", true),
        ("s^2.004 + 0.002*s + 1", false),
        ("s^1.999999999 + 1", true),
        ("s^2.000000001 + 1", false),
        ("s^1.001 + 3*s + 1", true),
        ("s + (pi/2 - 1e-10)*exp(-s)", true),
        ("s + (pi/2 + 1e-10)*exp(-s)", false),
        ("s + 1 - exp(-s)", false),
        ("s + 1 - 0.9999999999*exp(-s)", true),
        ("s^1.5 + s^0.5", false),
        ("s^0.3 - 1e-12", false),
        ("s^0.3 + 1e-12", true),
        ("(s^2 + 1)*exp(-s)", false),
        ("(s - 2*s^0.5 + 2)^2", false),
        ("(s + 1)*(s^0.5 + 1)", true),
        ("(s + 2*exp(-s))^2", false),
        ("(s + exp(-s))^3", true),
        ("(s + 1)*(1 + 0.99*exp(-s))", true),
        ("(s + 1)*(1 + 1.001*exp(-s))", false),
        ("(s^sqrt(2) + 1)*(1 + 0.5*exp(-s))", true),
        ("1 + 1e-6*s*exp(-s)", false),
        ("s + exp(1e-9*s)", false),
        ("s + exp(-1e-9*s)", true),
        ("s + 1000*exp(-s)", false),
    ] {
        assert_eq!(verdict(text, &Region::hurwitz()), Some(is_stable), "{text}");
    }
    // Its chain of roots approaches the imaginary axis from the left.
    assert_eq!(verdict("s + 1 + s*exp(-s)", &Region::hurwitz()), None);
    assert_eq!(verdict("(s + 0.1)*(s^0.5 + 1)", &Region::decay(0.3).unwrap()), Some(false));
    for region in [Region::damping(0.01), Region::disk(0, 1000), Region::strip(-15, 0)] {
        let region = region.unwrap();
        assert!(leaves_out_infinitely_many(&parsed("s + exp(-s)"), &region));
        assert_eq!(verdict("s + exp(-s)", &region), Some(false), "{region}");
    }
}

#[test]
fn hayes_conditions_hold() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let (a, b) = (5.0 * random.f64() - 3.0, 8.0 * random.f64() - 4.0);
        // The frequency with ω cot ω = a.
        let (omega, _) = (0..50).fold((FRAC_PI_2, FRAC_PI_2 / 2.0), |(x, step): (f64, f64), _| {
            (x + step.copysign(x / x.tan() - a), step / 2.0)
        });
        let is_stable = a < 1.0 && a + b < 0.0 && -b < omega.hypot(a);
        let text = format!("s - ({a}) - ({b})*exp(-s)");
        assert_eq!(verdict(&text, &Region::hurwitz()), Some(is_stable), "{text}");
        assert_eq!(count(&text, &Region::hurwitz()).map(|n| n == 0), Some(is_stable), "{text}");
    }
}

#[test]
fn the_roots_of_a_delayed_integrator_are_lambert_values() {
    // A pair crosses the axis at each gain π/2 + 2πk.
    for gain in [0.1, 1.0, 2.0, 7.8, 7.9, 50.0, 400.0] {
        let (text, expected) =
            (format!("s + {gain}*exp(-s)"), 2 * ((gain - FRAC_PI_2) / TAU).ceil() as usize);
        assert_eq!(count(&text, &Region::hurwitz()), Some(expected), "{text}");
        assert_eq!(failing(&roots(&text, &Region::hurwitz())), expected, "{text}");
    }
    let omega = *roots("s - exp(-s)", &Region::hurwitz()).last().unwrap();
    assert!(
        (omega.center() - 0.567_143_290_409_783_8).norm() < 1e-14
            && omega.place() == Place::Outside
    );
    let marginal = roots("s + 1 - exp(-s)", &Region::hurwitz());
    assert_eq!((marginal.len(), marginal[12].place()), (13, Place::On));
}

#[test]
fn winding_counts_equal_exact_counts() {
    let mut random = fastrand::Rng::with_seed(2);
    let regions = [
        Ok(Region::hurwitz()),
        Region::decay(0.37),
        Region::damping(0.41),
        Region::disk((-1, 0.3), 2.1),
    ]
    .map(Result::unwrap);
    for round in 0..400 {
        let q = random.usize(2..8);
        let mut text = format!("s^({}/{q})", 3 * q + 1);
        for power in (0..3 * q - 1).filter(|power| *power == 0 || (power * 7 + round) % 5 < 2) {
            let im = if round % 3 == 0 { random.f64() - 0.5 } else { 0.0 };
            text += &format!(" + ({:.4} + ({im:.4})*j)*s^({power}/{q})", 4.0 * random.f64() - 1.0);
        }
        let region = &regions[round % 4];
        let exact = commensurate_roots(&parsed(&text), region, &Budget::default()).unwrap();
        assert_eq!(count(&text, region), Some(failing(&exact)), "{text} in {region}");
        // An irrational factor rules out the exact route.
        let listed = roots(&format!("pi*({text})"), region);
        assert_eq!((listed.len(), failing(&listed)), (exact.len(), failing(&exact)), "{text}");
        for root in exact {
            let meets = |other: &LocatedRoot| {
                (other.center() - root.center()).norm() <= other.radius() + root.radius()
            };
            assert!(listed.iter().any(meets), "{text}");
        }
    }
}

#[test]
fn a_root_on_the_cut_counts_on_its_upper_side_only() {
    assert_eq!(roots("s^0.5 - j", &Region::hurwitz()).len(), 1);
    assert_eq!(roots("s^0.5 + j", &Region::hurwitz()).len(), 0);
}

#[test]
fn bad_input_and_a_spent_budget_are_reported() {
    let (region, budget) = (Region::hurwitz(), Budget::default());
    let open = QuasiPolynomial::parse("s^0.5 + k", &["k"]).unwrap();
    assert!(matches!(principal_roots(&open, &region, &budget), Err(Reason::Undefined(_))));
    assert!(commensurate_roots(&parsed("s^pi + 1"), &region, &budget).is_err());
    budget.cancel();
    let list = principal_roots(&parsed("s + 5000*exp(-s)"), &region, &budget).unwrap();
    assert!(matches!(list.reason(), Some(Reason::Stopped(_))));
}

#[test]
fn products_of_delayed_fractional_loops_have_the_planted_count() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut hundredths = |range| f64::from(random.u32(range)) / 100.0;
    for _ in 0..150 {
        let (mut text, mut expected) = ("1".to_owned(), 0);
        for _ in 0..2 {
            let (order, gain, delay) =
                (hundredths(60..190), hundredths(5..400), hundredths(1..300));
            // A pair crosses whenever the phase lag at unit gain passes an odd multiple of π.
            let lag = delay * gain.powf(1.0 / order) + order * FRAC_PI_2;
            expected += 2 * ((lag - PI) / TAU).ceil() as usize;
            text += &format!("*(s^{order} + {gain}*exp(-{delay}*s))");
        }
        assert_eq!(count(&text, &Region::hurwitz()), Some(expected), "{text}");
        assert_eq!(failing(&roots(&text, &Region::hurwitz())), expected, "{text}");
        let guesses = family(&text, &Region::hurwitz()).approx_roots(&[]);
        assert_eq!(guesses.iter().any(|s| s.re > 0.0), expected > 0, "{text}");
    }
}
