//! The public traits, implemented with the release's methods alone.

use std::ops::{Add, Div, Mul, Neg, Sub};

use dstab_arith::{Arithmetic, Complex64, Interval, Rational};
use dstab_exclusion::{Chart, Family, Judgement, ParameterSet, RootMotion, check};
use dstab_expr::{Formula, QuasiPolynomial};
use dstab_interval::PolynomialFamily;
use dstab_map::{Cell, Class, Classifier, Findings, HalfSpace, PaveOptions, pave};
use dstab_proof::{Budget, Reason};
use dstab_region::Region;

use super::Outcome;

/// `s + a`, with borrowed charts.
struct FirstOrder(PolynomialFamily);

impl Family for FirstOrder {
    fn region(&self) -> &Region {
        self.0.region()
    }
    fn parameter_count(&self) -> usize {
        1
    }
    fn boundary(&self, set: &ParameterSet, budget: &Budget) -> Result<Vec<Chart>, Reason> {
        self.0.boundary(set, budget)
    }
    fn judge(&self, member: &[Rational], _: &Budget) -> Judgement {
        let root = Complex64::from(-dstab_arith::nearest_f64(&member[0]));
        if member[0] > Rational::ZERO { Judgement::Stable } else { Judgement::Unstable(Some(root)) }
    }
    fn count_outside(&self, member: &[f64], _: &Budget) -> Option<usize> {
        (member[0] != 0.0).then_some(usize::from(member[0] < 0.0))
    }
    fn approx_value(&self, member: &[f64], point: Complex64) -> Complex64 {
        point + member[0]
    }
    fn approx_roots(&self, member: &[f64]) -> Vec<Complex64> {
        vec![(-member[0]).into()]
    }
    fn follow_root(&self, member: &[f64], _: Complex64) -> Option<RootMotion> {
        Some(RootMotion::new((-member[0]).into(), vec![(-1.0).into()]))
    }
}

#[test]
fn a_family_of_ones_own() -> Outcome {
    for (least, verdict) in [(1.0, "stable"), (-1.0, "unstable")] {
        let set = ParameterSet::from_decimals(&[[least, 2.0]])?;
        let function = QuasiPolynomial::parse("s + a", &["a"])?;
        let family = FirstOrder(PolynomialFamily::new(function, Region::hurwitz(), &set)?);
        assert_eq!(check(&family, &set, &Budget::default()).name(), verdict);
    }
    Ok(())
}

/// The set `x > 0`.
struct Positive;

impl Classifier for Positive {
    type Knowledge = ();

    fn initial(&self) {}
    fn classify(&self, cell: &Cell, (): &(), findings: &mut Findings) {
        let (center, radius) = (cell.center()[0], cell.radii()[0]);
        for (class, sign) in [(Class::Stable, 1.0), (Class::Unstable, -1.0)] {
            findings
                .claim(class, [HalfSpace::in_cell(cell, sign * center, [sign * radius, 0.0, 0.0])]);
        }
    }
    fn heap_bytes(&self, (): &()) -> usize {
        0
    }
}

#[test]
fn a_classifier_of_ones_own() -> Outcome {
    let domain = Cell::new(&[[-1.0, 3.0], [0.0, 1.0]])?;
    let area = pave(&Positive, &domain, &PaveOptions::default(), &Budget::default()).area();
    assert!((2.99..=3.0).contains(&area.stable) && (0.99..=1.0).contains(&area.unstable));
    Ok(())
}

/// Single precision.
#[derive(Clone, Debug, PartialEq)]
struct Single(f32);

macro_rules! operators {
    ($($name:ident $method:ident)*) => {$(
        impl $name for Single {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operators!(Add add Sub sub Mul mul Div div);

impl Neg for Single {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! functions {
    ($($name:ident)*) => {$(
        fn $name(self) -> Self {
            Self(self.0.$name())
        }
    )*};
}

impl Arithmetic for Single {
    fn constant(value: Interval) -> Self {
        Self(value.mid() as f32)
    }
    fn powi(self, exponent: i32) -> Self {
        Self(self.0.powi(exponent))
    }
    fn pow(self, exponent: Self) -> Self {
        Self(self.0.powf(exponent.0))
    }
    functions!(sqrt exp ln sin cos tan);
}

#[test]
fn an_arithmetic_of_ones_own() {
    let formula = Formula::parameter(0).pow(&Formula::parameter(1));
    assert_eq!(formula.eval(&[Single(2.0), Single(4.0)]), Single(16.0));
}
