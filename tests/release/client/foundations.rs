//! Numbers, budgets, regions, polynomials, expressions, pavings and pictures.

use std::time::Duration;

use dstab_arith::{
    Affine, Complex64, ComplexInterval, ComplexRational, Integer, Interval, Number, Rational,
    decimal_of, format_rational, nearest_f64, parse_decimal, round,
};
use dstab_expr::{Expr, Formula, QuasiPolynomial, Scope};
use dstab_map::{Area, Cell, Class, Inequalities, Map, PaveOptions, pave};
use dstab_plot::{Axis, Color, Figure, Layer, Marker, Panel};
use dstab_poly::{MultiPoly, Poly, Ring, RootCounts, approx_roots, certified_roots};
use dstab_proof::{Bracket, Budget, Perturbation, Stop, Witness};
use dstab_region::{Location, Primitive, Region};

use super::Outcome;

#[test]
fn arith() -> Outcome {
    let tenth: Rational = parse_decimal("0.1")?;
    assert_eq!((format_rational(&tenth).as_str(), nearest_f64(&tenth)), ("0.1", 0.1));
    assert_eq!(decimal_of(0.1).as_ref(), Number::from_decimal(0.1).unwrap().exact());
    assert!((Interval::enclosing(&tenth) * Interval::point(10.0)).contains(1.0));
    assert!(Interval::PI.sin().contains(0.0) && !Interval::UNKNOWN.is_known());
    let x = Affine::variable(0, Interval::new(1.0, 2.0));
    assert!((x.clone() - x).range().width() < 1e-9);
    assert!(
        ComplexInterval { re: Interval::point(3.0), im: Interval::point(4.0) }.abs().contains(5.0)
    );
    assert!(round::add_down(0.1, 0.2) < round::add_up(0.1, 0.2));
    Ok(())
}

#[test]
fn proof() {
    let budget =
        Budget::unlimited().with_time_limit(Duration::from_secs(600)).with_memory_limit(100);
    assert_eq!((budget.check(), budget.check_holding(200)), (Ok(()), Err(Stop::Memory)));
    budget.cancel();
    assert_eq!(budget.check(), Err(Stop::Cancelled));
    let delta = Perturbation::new(2, vec![vec![Complex64::new(1.0, 0.0)]]);
    let witness = Witness::new(vec![Rational::ONE], None).with_perturbations(vec![delta]);
    let bracket = Bracket::new(1.0, Some((2.0, witness)), None);
    assert_eq!((bracket.lower(), bracket.upper(), bracket.reason()), (1.0, Some(2.0), None));
    assert_eq!(bracket.witness().unwrap().perturbations()[0].steps(), 2);
}

#[test]
fn region() -> Outcome {
    let region = (Region::decay(0.5)? & Region::damping(0.4)?) | Region::disk(3.0, 1.0)?;
    let locate = |re, im| region.locate(Complex64::new(re, im).into());
    assert_eq!([locate(-1.0, 1.0), locate(3.0, 0.0)], [Location::Inside; 2]);
    assert_eq!(locate(-0.5, 0.0), Location::Outside);
    assert!(region.is_symmetric() && !region.arcs(1.0).is_empty());
    let disk = Region::schur();
    assert!(
        matches!(disk.primitives(), [Primitive::Disk { center: _, radius }] if radius.approx() == 1.0)
    );
    assert_eq!(disk.complement()?.locate(Complex64::new(2.0, 0.0).into()), Location::Inside);
    assert!(Region::disk(0.0, -1.0).is_err());
    Ok(())
}

#[test]
fn poly() -> Outcome {
    let budget = Budget::default();
    assert!(Poly::new([2, 3, 1].map(Rational::from)).is_hurwitz());
    let p =
        Poly::from_roots([-1, -1, 0, 2].map(|root| ComplexRational::from(Rational::from(root))));
    let RootCounts { inside, on, outside, .. } = p.half_plane_counts(&budget)?;
    assert_eq!((p.degree(), inside, on, outside), (Some(4), 2, 1, 1));
    assert_eq!(certified_roots(&p, &budget)?.iter().map(|root| root.multiplicity()).max(), Some(2));
    assert!((approx_roots(&[2.0.into(), 1.0.into()])[0] + 2.0).norm() < 1e-9);
    assert_eq!(MultiPoly::<Integer>::variable(0).power(3).at(&[2.into()]), Some(8.into()));
    Ok(())
}

#[test]
fn expr() -> Outcome {
    let p = QuasiPolynomial::parse("(s + a)(s + 0.1) + k/s = 0", &["a", "k"])?;
    assert_eq!(p.to_string(), "s^3 + (a + 0.1) s^2 + 0.1 a s + k");
    assert_eq!((p.variable(), p.parameter_count(), p.terms().len()), ('s', 2, 4));
    let mut scope = Scope::default();
    scope.add_parameter("k", Interval::new(0.0, 1.0));
    let closed = scope.feedback(&Expr::parse("1/s")?, &Expr::parse("k")?, &Budget::default())?;
    assert_eq!(closed.to_string(), "s + k");
    assert_eq!(QuasiPolynomial::parse("s + k", &[]).unwrap_err().span(), 4..5);
    assert_eq!(Formula::parameter(0).pow(&Formula::parameter(1)).eval(&[2.0, 3.0]), 8.0);
    Ok(())
}

#[test]
fn map() -> Outcome {
    let (x, y) = (MultiPoly::variable(0), MultiPoly::variable(1));
    let disk = MultiPoly::constant(1.into()) - x.power(2) - y.power(2);
    let domain = Cell::new(&[[-2.0, 2.0], [-2.0, 2.0]])?;
    let set = Inequalities::new(vec![vec![disk]], &domain)?;
    let map: Map = pave(&set, &domain, &PaveOptions::default().with_rho(0.01), &Budget::default());
    let Area { stable, undecided, .. } = map.area();
    assert!((stable..stable + undecided).contains(&std::f64::consts::PI));
    assert!(map.rho().unwrap() <= 0.01 && map.stop().is_none());
    assert_eq!(map.rings(0.0, |piece| piece.class == Class::Stable).len(), 1);
    Ok(())
}

#[test]
fn plot() -> Outcome {
    let panel = Panel::new(Axis::new("a", -3.0, 3.0), Axis::log("b", 0.1, 10.0))
        .layer(Layer::background(Color::UNSTABLE))
        .layer(Layer::line(vec![vec![[0.0, 1.0], [1.0, 2.0]]], Color::rgb(1, 2, 3)).dashed())
        .layer(Layer::points(vec![[0.0, 1.0]], Marker::Star, Color::ACCENT).label("chosen"));
    let figure = Figure::new("title").panel(panel);
    assert!(figure.to_svg().contains(">chosen</text>"));
    assert!(figure.to_png()?.starts_with(b"\x89PNG"));
    Ok(())
}
