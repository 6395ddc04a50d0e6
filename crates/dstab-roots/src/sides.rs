//! Which side of one primitive's curve each root is on: `Less` inside, `Equal` on, `Greater` outside.

use std::cmp::Ordering;

use dstab_arith::{Complex, ComplexRational, Interval, Number, Rational};
use dstab_poly::{CertifiedRoot, Curve, IsolatedRoots};
use dstab_proof::Budget;
use dstab_region::Primitive;
use num_traits::{One, Zero};

/// The side of each root, unless irrational data or a spent budget leave it open.
pub(crate) fn of_roots(
    primitive: &Primitive,
    isolated: &mut IsolatedRoots,
    budget: &Budget,
) -> Vec<Option<Ordering>> {
    let sides: Vec<_> = isolated.roots().iter().map(|root| of_disk(primitive, root)).collect();
    if sides.contains(&None)
        && let Some(exact) = exactly(primitive, isolated, budget)
    {
        return exact.into_iter().map(Some).collect();
    }
    sides
}

/// The side that the whole square round a root is on.
fn of_disk(primitive: &Primitive, root: &CertifiedRoot) -> Option<Ordering> {
    let (center, radius) = root.exact_disk();
    if radius.is_zero() {
        return primitive.side(center);
    }
    let blur = &Number::enclosed(Interval::new(-1.0, 1.0))? * &radius.clone().into();
    let [x, y] = [&center.re, &center.im].map(|part| &Number::from(part.clone()) + &blur);
    let oval = |center: &Complex<Number>, a: &Number, b: &Number| {
        let [u, v, w] = [&(&x - &center.re) * b, &(&y - &center.im) * a, a * b].map(|t| &t * &t);
        &(&u + &v) - &w
    };
    let level = match primitive {
        Primitive::HalfPlane { point, normal, .. } => {
            &(&(&x - &point.re) * &normal.re) + &(&(&y - &point.im) * &normal.im)
        }
        Primitive::Disk { center, radius } => oval(center, radius, radius),
        Primitive::Ellipse { center, a, b } => oval(center, a, b),
        _ => return None,
    };
    let sign = level.lo().cmp(&Rational::ZERO);
    (sign == level.hi().cmp(&Rational::ZERO)).then_some(sign)
}

fn exactly(
    primitive: &Primitive,
    isolated: &mut IsolatedRoots,
    budget: &Budget,
) -> Option<Vec<Ordering>> {
    let exact =
        |z: &Complex<Number>| Some(Complex::new(z.re.exact()?.clone(), z.im.exact()?.clone()));
    let mut sides = |curve: Option<Curve>| isolated.sides(&curve?, budget).ok();
    match primitive {
        Primitive::Disk { center, radius } => {
            sides(Curve::ellipse(&exact(center)?, radius.exact()?, radius.exact()?))
        }
        Primitive::Ellipse { center, a, b } => {
            sides(Curve::ellipse(&exact(center)?, a.exact()?, b.exact()?))
        }
        Primitive::HalfPlane { point, normal, signed_squares, .. } => {
            let point = exact(point)?;
            if let Some(normal) = exact(normal) {
                return sides(Curve::line(&point, &normal));
            }
            // The side is the sign of a x|x| + b y|y|, which is that of its larger term.
            let [a, b] =
                signed_squares.as_ref().filter(|[_, b]| point.is_zero() && !b.is_zero())?;
            let larger = sides(Curve::cross(&(a * a.signum() / (b * b.signum()))))?;
            let first = sides(Curve::line(&point, &(ComplexRational::one() * a.signum())))?;
            let second = sides(Curve::line(&point, &(ComplexRational::i() * b.signum())))?;
            let sum = |(larger, (first, second))| match larger {
                Ordering::Greater => second,
                Ordering::Equal if first != second => Ordering::Equal,
                _ => first,
            };
            Some(larger.into_iter().zip(first.into_iter().zip(second)).map(sum).collect())
        }
        _ => None,
    }
}
