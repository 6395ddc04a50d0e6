//! A primitive's data as intervals, for the fast queries.

use dstab_arith::{Complex64, ComplexInterval, Interval};

use crate::number::enclose;
use crate::primitive::Form;
use crate::{Location, Primitive};

#[derive(Clone, Copy)]
pub(crate) enum Enclosure {
    /// The normal has length 1, to within rounding.
    Line {
        point: ComplexInterval,
        normal: ComplexInterval,
    },
    Oval {
        center: ComplexInterval,
        axes: [Interval; 2],
        inverses: [Interval; 2],
    },
}

impl Enclosure {
    pub(crate) fn new(primitive: &Primitive) -> Self {
        match primitive.form() {
            Form::Line { point, normal } => {
                let normal = enclose(normal);
                let length = normal.mid().norm();
                let normal =
                    if length == 1.0 { normal } else { normal * Interval::point(1.0 / length) };
                Self::Line { point: enclose(point), normal }
            }
            Form::Oval { center, a, b } => {
                let axes = [a.enclosure(), b.enclosure()];
                Self::Oval {
                    center: enclose(center),
                    axes,
                    inverses: axes.map(|x| Interval::ONE / x),
                }
            }
        }
    }

    /// Where `s` lies relative to the open primitive, or to its open exterior.
    #[inline]
    pub(crate) fn locate(&self, s: ComplexInterval, complemented: bool) -> Location {
        // A level that is negative inside and positive outside.
        let level = match *self {
            Self::Line { point, normal } if normal == Interval::ONE.into() => s.re - point.re,
            Self::Line { point, normal } => {
                (s.re - point.re) * normal.re + (s.im - point.im) * normal.im
            }
            Self::Oval { center, axes, inverses } => {
                let offset = s - center;
                if offset.im == Interval::ZERO {
                    offset.re.abs() - axes[0]
                } else if offset.re == Interval::ZERO {
                    offset.im.abs() - axes[1]
                } else {
                    (offset.re * inverses[0]).square() + (offset.im * inverses[1]).square() - 1.0
                }
            }
        };
        match if complemented { -level } else { level } {
            level if level.is_negative() => Location::Inside,
            level if level.lo() >= 0.0 => Location::Outside,
            _ => Location::Unknown,
        }
    }

    #[inline]
    pub(crate) fn approx_distance(&self, s: Complex64) -> (f64, Complex64) {
        match *self {
            Self::Line { point, normal } => {
                let (offset, normal) = (s - point.mid(), normal.mid());
                (offset.re * normal.re + offset.im * normal.im, normal)
            }
            Self::Oval { center, axes, inverses } => {
                let (offset, [p, q]) = (s - center.mid(), inverses.map(Interval::mid));
                let unit = Complex64::new(offset.re * p, offset.im * q);
                let gradient = Complex64::new(unit.re * p, unit.im * q);
                let (radius, slope) = (length(unit), length(gradient));
                if slope == 0.0 {
                    return (-axes[0].mid().min(axes[1].mid()), Complex64::ONE);
                }
                ((radius - 1.0) * (radius / slope), gradient / slope)
            }
        }
    }

    /// An affine function of `s - center` that, within `extent`, is positive only outside the
    /// primitive, or only inside if `complemented`. Its offset is -∞ if nothing is known.
    pub(crate) fn minorant(
        &self,
        center: Complex64,
        extent: [f64; 2],
        complemented: bool,
    ) -> (Complex64, f64) {
        let at = ComplexInterval::from(center);
        let (mut value, mut gradient) = match *self {
            Self::Line { point, normal } if normal == Interval::ONE.into() => {
                (at.re - point.re, normal)
            }
            Self::Line { point, normal } => {
                ((at.re - point.re) * normal.re + (at.im - point.im) * normal.im, normal)
            }
            Self::Oval { center, inverses: [p, q], .. } => {
                // Half of u² + v² - 1, which is convex: only the exterior pays for the curvature.
                let (u, v) = ((at.re - center.re) * p, (at.im - center.im) * q);
                let mut value = u.square() + v.square() - 1.0;
                if complemented {
                    value = value + (p * extent[0]).square() + (q * extent[1]).square();
                }
                let gradient = ComplexInterval::new(u * p, v * q);
                let slope = length(gradient.mid());
                let scale = Interval::point(if slope > 0.0 { 1.0 / slope } else { 1.0 });
                (value * scale * 0.5, gradient * scale)
            }
        };
        if complemented {
            (value, gradient) = (-value, -gradient);
        }
        let doubt =
            swing(Complex64::new(gradient.re.radius(), gradient.im.radius()).into(), extent);
        (gradient.mid(), (value - doubt).lo())
    }
}

#[inline]
fn length(z: Complex64) -> f64 {
    match z.norm_sqr() {
        square @ 1e-200..1e200 => square.sqrt(),
        _ => z.norm(),
    }
}

/// An upper bound on `|Re(conj(slope) δ)|` for `δ` within `extent`.
#[inline]
pub(crate) fn swing(slope: ComplexInterval, extent: [f64; 2]) -> f64 {
    use dstab_arith::round::{add_up, mul_up};
    add_up(mul_up(slope.re.magnitude(), extent[0]), mul_up(slope.im.magnitude(), extent[1]))
}
