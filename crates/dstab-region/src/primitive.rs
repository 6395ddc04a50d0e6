//! The open shapes that regions are made of, with their exact data.

use std::cmp::Ordering;

use dstab_arith::{Complex, ComplexRational, Number, Rational};

use crate::Point;
use crate::number::{conj, same, same_point, sign, signed_square, times};

/// An open half-plane, disk or ellipse.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Primitive {
    /// `Re((s - point) conj(normal)) < 0`.
    #[non_exhaustive]
    HalfPlane {
        /// A point of the boundary.
        point: Complex<Number>,
        /// The outward normal, of length near 1.
        normal: Complex<Number>,
        /// For a side of a sector whose damping ratio `ζ` is rational, that ratio. Then `point` is
        /// 0, and `normal` is a positive multiple of `sqrt(1 - ζ²) ± jζ`.
        damping: Option<Rational>,
        /// `[x|x|, y|y|]` for a positive multiple `x + jy` of `normal`, where these are rational.
        signed_squares: Option<[Rational; 2]>,
    },
    /// `|s - center| < radius`.
    Disk {
        /// The centre.
        center: Complex<Number>,
        /// The positive radius.
        radius: Number,
    },
    /// `(Re(s - center) / a)² + (Im(s - center) / b)² < 1`.
    Ellipse {
        /// The centre.
        center: Complex<Number>,
        /// The positive half-axis along the real axis.
        a: Number,
        /// The positive half-axis along the imaginary axis.
        b: Number,
    },
}

/// A primitive's data, with a disk seen as an ellipse.
pub(crate) enum Form<'a> {
    Line { point: &'a Point, normal: &'a Point },
    Oval { center: &'a Point, a: &'a Number, b: &'a Number },
}

impl Primitive {
    pub(crate) fn form(&self) -> Form<'_> {
        match self {
            Self::HalfPlane { point, normal, .. } => Form::Line { point, normal },
            Self::Disk { center, radius } => Form::Oval { center, a: radius, b: radius },
            Self::Ellipse { center, a, b } => Form::Oval { center, a, b },
        }
    }

    /// `Less` inside, `Equal` on the boundary, `Greater` outside. `None` if irrational data leave
    /// it open.
    pub fn side(&self, s: &ComplexRational) -> Option<Ordering> {
        self.side_of(&Point::new(s.re.clone().into(), s.im.clone().into()))
    }

    fn side_of(&self, s: &Point) -> Option<Ordering> {
        let (Form::Line { point: origin, .. } | Form::Oval { center: origin, .. }) = self.form();
        let (x, y) = (&s.re - &origin.re, &s.im - &origin.im);
        if let Self::HalfPlane { signed_squares: Some([a, b]), .. } = self
            && let Some((x, y)) = x.exact().zip(y.exact())
        {
            return Some((signed_square(x) * a + signed_square(y) * b).cmp(&Rational::ZERO));
        }
        sign(&match self.form() {
            Form::Line { normal, .. } => &times(&x, &normal.re) + &times(&y, &normal.im),
            Form::Oval { a, b, .. } => {
                let [u, v, w] = [times(&x, b), times(&y, a), times(a, b)].map(|x| times(&x, &x));
                &(&u + &v) - &w
            }
        })
    }

    /// If the two provably have one boundary: whether they lie on opposite sides of it.
    pub(crate) fn coincidence(&self, other: &Self) -> Option<bool> {
        if let Self::HalfPlane { signed_squares: Some([a, b]), .. } = self
            && let Self::HalfPlane { signed_squares: Some([c, d]), point, .. } = other
        {
            let is_same_line = a * d == b * c && self.side_of(point) == Some(Ordering::Equal);
            return is_same_line.then(|| a * c + b * d < Rational::ZERO);
        }
        match (self.form(), other.form()) {
            (Form::Oval { center, a, b }, Form::Oval { center: c, a: x, b: y }) => {
                (same_point(center, c) && same(a, x) && same(b, y)).then_some(false)
            }
            _ => None,
        }
    }

    /// If irrational data leave it open whether the two have one boundary: whether they would then
    /// lie on opposite sides of it.
    pub(crate) fn possible_coincidence(&self, other: &Self) -> Option<bool> {
        let may_be_zero = |x: Number| sign(&x).is_none_or(Ordering::is_eq);
        match (self.form(), other.form()) {
            (Form::Line { normal: n, .. }, Form::Line { point, normal: m }) => {
                let is_level = self.side_of(point).is_none_or(Ordering::is_eq);
                (is_level && may_be_zero(&(&n.re * &m.im) - &(&n.im * &m.re)))
                    .then(|| sign(&(&(&n.re * &m.re) + &(&n.im * &m.im))) == Some(Ordering::Less))
            }
            (Form::Oval { center, a, b }, Form::Oval { center: c, a: x, b: y }) => {
                let gaps = [&center.re - &c.re, &center.im - &c.im, a - x, b - y];
                gaps.into_iter().all(may_be_zero).then_some(false)
            }
            _ => None,
        }
    }

    pub(crate) fn mirrored(&self) -> Self {
        let mut image = self.clone();
        match &mut image {
            Self::HalfPlane { point, normal, signed_squares, .. } => {
                (*point, *normal) = (conj(point), conj(normal));
                *signed_squares = signed_squares.take().map(|[a, b]| [a, -b]);
            }
            Self::Disk { center, .. } | Self::Ellipse { center, .. } => *center = conj(center),
        }
        image
    }
}
