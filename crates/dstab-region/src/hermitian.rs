//! Regions as Hermitian forms, the shape that matrix inequalities need.

use dstab_arith::{Complex, Number};

use crate::number::{conj, real};
use crate::{Literal, Point, Primitive, Region, RegionError, Result};

const MAX_UNIONS: usize = 256;

/// The set where `R00 + R01 z + R01' conj(z) + R11 |z|²` is negative definite.
///
/// The blocks are `d` x `d`, and `R = [R00 R01; R01' R11]` is Hermitian. `R11` is zero, except for
/// a disk (1) and for the outside of one (-1).
#[derive(Clone, Debug, PartialEq)]
pub struct HermitianForm {
    rows: Vec<Vec<Point>>,
}

impl HermitianForm {
    /// The order `d` of a block: 2 for an ellipse, and else 1.
    pub fn order(&self) -> usize {
        self.rows.len() / 2
    }

    /// The `2d` rows of `R`. An entry is exact if the region's data are.
    pub fn rows(&self) -> &[Vec<Complex<Number>>] {
        &self.rows
    }

    fn scalar(r00: Number, r01: Point, r11: i32, complemented: bool) -> Self {
        let signed = |x: Point| if complemented { Point::new(-&x.re, -&x.im) } else { x };
        let rows = [[real(r00), r01.clone()], [conj(&r01), real(r11)]];
        Self { rows: rows.map(|row| row.map(signed).to_vec()).to_vec() }
    }

    fn of(primitive: &Primitive, complemented: bool) -> Result<Self> {
        let dot = |x: &Point, y: &Point| &(&x.re * &y.re) + &(&x.im * &y.im);
        let minus_twice = |x: &Number| x * &Number::from(-2);
        Ok(match primitive {
            Primitive::HalfPlane { point, normal, .. } => {
                Self::scalar(minus_twice(&dot(point, normal)), conj(normal), 0, complemented)
            }
            Primitive::Disk { center, radius } => {
                let r00 = &dot(center, center) - &(radius * radius);
                Self::scalar(r00, Point::new(-&center.re, center.im.clone()), 1, complemented)
            }
            Primitive::Ellipse { .. } if complemented => {
                return Err(RegionError::NoHermitianForm("the outside of an ellipse has none"));
            }
            // [-2ab, w; conj w, -2ab] with w = 2b Re(z - center) + 2ja Im(z - center).
            Primitive::Ellipse { center, a, b } => {
                let diagonal = real(minus_twice(&(a * b)));
                let w = Point::new(minus_twice(&(b * &center.re)), minus_twice(&(a * &center.im)));
                let (sum, difference) = (real(a + b), real(b - a));
                let rows = vec![
                    vec![diagonal.clone(), w.clone(), real(0), sum.clone()],
                    vec![conj(&w), diagonal, difference.clone(), real(0)],
                    vec![real(0), difference, real(0), real(0)],
                    vec![sum, real(0), real(0), real(0)],
                ];
                Self { rows }
            }
        })
    }
}

impl Region {
    /// The region as an intersection of unions of forms. No list at all is the whole plane, and an
    /// empty list is the empty set.
    ///
    /// Every form of a union of several has order 1, since only then does a negative weighted sum
    /// of forms prove that one of them is negative. Strips and sectors are split into half-planes
    /// for this. An ellipse in a union is refused, and so is the outside of an ellipse.
    pub fn hermitian_forms(&self) -> Result<Vec<Vec<HermitianForm>>> {
        let union = |literals: &Vec<Literal>| {
            let forms =
                literals.iter().map(|&(k, flip)| HermitianForm::of(&self.primitives[k], flip));
            let forms = forms.collect::<Result<Vec<_>>>()?;
            if forms.len() > 1 && forms.iter().any(|form| form.order() > 1) {
                return Err(RegionError::NoHermitianForm(
                    "an ellipse needs a form of order 2, and in a union such forms also accept \
                     points outside every part",
                ));
            }
            Ok(forms)
        };
        self.as_intersection_of_unions()?.iter().map(union).collect()
    }

    /// By the distributive law, without the unions that hold another.
    fn as_intersection_of_unions(&self) -> Result<Vec<Vec<Literal>>> {
        let mut unions = vec![Vec::new()];
        for term in &self.terms {
            let mut grown = Vec::new();
            for union in &unions {
                for literal in term {
                    let mut union: Vec<Literal> = union.clone();
                    if let Err(place) = union.binary_search(literal) {
                        union.insert(place, *literal);
                    }
                    grown.push(union);
                }
            }
            grown.sort_by_key(Vec::len);
            unions.clear();
            for union in grown {
                if !unions.iter().any(|kept| kept.iter().all(|literal| union.contains(literal))) {
                    unions.push(union);
                }
                if unions.len() > MAX_UNIONS {
                    return Err(RegionError::TooLarge);
                }
            }
        }
        Ok(unions)
    }
}
