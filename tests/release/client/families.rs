//! Polynomial, fractional and dead-time families, and the engine that decides them.

use dstab_arith::{ComplexRational, Rational};
use dstab_exclusion::{
    Exclusion, Family, LocatedRoot, ParameterSet, Place, check, margin, root_cloud, value_sets,
};
use dstab_expr::QuasiPolynomial;
use dstab_fractional::{FractionalFamily, half_plane_counts, principal_roots, root_annulus};
use dstab_interval::{
    AffineFamily, CoefficientField, IntervalDesign, IntervalPolynomial, PolynomialFamily,
    Rectangles, locate_roots, tsypkin_polyak_margin,
};
use dstab_map::{Cell, PaveOptions, pave};
use dstab_poly::Poly;
use dstab_proof::Budget;
use dstab_region::Region;

use super::Outcome;

fn poly(ascending: &[i32]) -> Poly<ComplexRational> {
    Poly::new(ascending.iter().map(|&c| Rational::from(c).into()))
}

#[test]
fn exact_root_places() {
    let roots: Vec<LocatedRoot> =
        locate_roots(&poly(&[0, -1, 0, 1]), &Region::hurwitz(), &Budget::default());
    assert_eq!(roots.len(), 3);
    let ones = [dstab_arith::Interval::ONE.into(); 2];
    let enclosed = dstab_interval::locate_enclosed_roots(&ones, &Region::hurwitz());
    assert_eq!(enclosed.unwrap()[0].place(), Place::Inside);
    for (re, place) in [(-1.0, Place::Inside), (0.0, Place::On), (1.0, Place::Outside)] {
        let root = roots.iter().find(|root| (root.center().re - re).abs() < 0.1).unwrap();
        assert_eq!((root.place(), root.multiplicity(), root.fails()), (place, 1, re >= 0.0));
    }
}

#[test]
fn classical_tests() -> Outcome {
    let budget = Budget::default();
    let cubic = |most| {
        IntervalPolynomial::from_decimals(&[[0.5, most], [1.0, 2.0], [2.0, 3.0], [1.0, 1.0]])
    };
    assert!(cubic(1.9)?.is_hurwitz() && cubic(2.0)?.unstable_member().is_some());
    let segment =
        AffineFamily::new(poly(&[1, 1]), vec![poly(&[1])], vec![[0, 1].map(Rational::from)])?;
    assert!(segment.is_hurwitz(&budget)?);
    let (nominal, weights) = (Poly::new([2, 1].map(Rational::from)), [1, 0].map(Rational::from));
    let ball =
        tsypkin_polyak_margin(&nominal, &weights, None, CoefficientField::Real, 1e-3, &budget)?;
    assert!(1.99 < ball.lower() && ball.lower() <= 2.0 && 2.0 <= ball.upper());
    Ok(())
}

#[test]
fn interval_designs() -> Outcome {
    let (budget, domain) = (Budget::default(), Cell::new(&[[0.0, 1.0], [0.0, 2.0]])?);
    let function = QuasiPolynomial::parse("s^3 + c*s^2 + a*s + b", &["a", "b", "c"])?;
    let design = IntervalDesign::new(&function, 2, &[[2, 3].map(Rational::from)])?;
    let mut rectangles = Rectangles::new(&design, &domain, &budget)?;
    rectangles.refine(0.02, &budget);
    let paved =
        pave(&design.hurwitz_set(&domain, &budget)?, &domain, &PaveOptions::default(), &budget);
    // The stable set is the triangle 0 < b < 2a.
    for map in [rectangles.to_map(), paved] {
        assert!((0.8..=1.0).contains(&map.area().stable));
    }
    Ok(())
}

#[test]
fn zero_exclusion() -> Outcome {
    let (budget, set) = (Budget::default(), ParameterSet::from_decimals(&[[1.0, 3.0]])?);
    let family = PolynomialFamily::new(
        QuasiPolynomial::parse("s^2 + c*s + 1", &["c"])?,
        Region::hurwitz(),
        &set,
    )?;
    assert!(
        check(&family, &set, &budget).is_stable() && family.kharitonov(&set, &budget)?.is_stable()
    );
    let bracket = margin(&family, &set, 1e-3, &budget);
    assert!(1.99 < bracket.lower() && bracket.lower() <= 2.0 && bracket.upper() >= Some(2.0));
    assert_eq!(family.count_outside(&[-1.0], &budget), Some(2));
    assert_eq!(root_cloud(&family, &set, &budget).members().ncols(), 1);
    assert!(value_sets(&family, &set, &budget).closest().is_some());

    let axis = ParameterSet::from_decimals(&[[-1.0, 3.0]])?.as_design();
    let classifier = Exclusion::new(&family, &axis, &budget)?;
    let map = pave(&classifier, &Cell::new(&[[-1.0, 3.0]])?, &PaveOptions::default(), &budget);
    assert!((2.99..=3.0).contains(&map.area().stable));
    Ok(())
}

#[test]
fn fractional_orders_and_dead_time() -> Outcome {
    let (budget, region) = (Budget::default(), Region::hurwitz());
    let set = ParameterSet::from_decimals(&[[0.8, 1.2], [0.5, 1.2]])?;
    let function = QuasiPolynomial::parse("s^q + exp(-L*s)", &["q", "L"])?;
    assert!(
        check(&FractionalFamily::new(function, region.clone(), &set), &set, &budget).is_stable()
    );

    // Its roots are exp(±0.4πj).
    let member = QuasiPolynomial::parse("s^2.5 + 1", &[])?;
    assert_eq!(
        principal_roots(&member, &region, &budget)?
            .roots()
            .iter()
            .filter(|root| root.fails())
            .count(),
        2
    );
    assert_eq!(half_plane_counts(&member, &region, &budget)?, [1, 1]);
    let annulus = root_annulus(&member, &ParameterSet::default(), &budget)?;
    assert!(annulus.inner() <= 1.0 && 1.0 <= annulus.outer());
    Ok(())
}
