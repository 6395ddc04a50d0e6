//! Sectors round the negative real axis.

use std::cmp::Ordering;

use dstab_arith::{Interval, Number, Rational, format_rational};

use crate::error::require;
use crate::number::{enclosed, is_zero, real, same, sign, signed_root, signed_square};
use crate::shapes::{half_plane, precise};
use crate::{IntoNumber, Point, Primitive, Region, Result};

const ANGLE_RANGE: &str = "a sector's angle is in radians, at least -pi/2 and below pi/2";

/// The side at the angle `φ`: the half-plane through 0 with the normal `cos φ + j sin φ`.
#[derive(Clone)]
struct Side {
    upper: Primitive,
    sine: Number,
}

impl Side {
    fn inexact(cosine: Interval, sine: Number) -> Result<Self> {
        let normal = precise(Point::new(enclosed(cosine)?, sine.clone()))?;
        let upper =
            Primitive::HalfPlane { point: real(0), normal, damping: None, signed_squares: None };
        Ok(Self { upper, sine })
    }

    /// From `sin φ |sin φ|`.
    fn exact(square: Rational) -> Result<Self> {
        let rest = Rational::ONE - square.clone().max(-&square);
        let sine = signed_root(&square)?;
        let normal = match rest == square || rest == -&square {
            true => Point::new(1.into(), (&square / &rest).into()),
            false => Point::new(signed_root(&rest)?, sine.clone()),
        };
        let (damping, signed_squares) = (sine.exact().cloned(), Some([rest, square]));
        let upper = Primitive::HalfPlane { point: real(0), normal, damping, signed_squares };
        Ok(Self { upper, sine })
    }

    fn at(angle: &Number) -> Result<Self> {
        if is_zero(angle) {
            return Self::exact(Rational::ZERO);
        }
        let angle = angle.enclosure();
        require(angle.magnitude() <= Interval::PI.lo() / 2.0, ANGLE_RANGE)?;
        Self::inexact(angle.cos(), enclosed(angle.sin())?)
    }

    fn at_multiple_of_pi(multiple: &Rational) -> Result<Self> {
        let twelfths = multiple * Rational::from(12);
        require(twelfths >= (-6).into() && twelfths < 6.into(), ANGLE_RANGE)?;
        // Twelfths of π, and the signed square of their sine in quarters.
        let known = [(-6, -4), (-4, -3), (-3, -2), (-2, -1), (0, 0), (2, 1), (3, 2), (4, 3)];
        if let Some((_, quarters)) = known.into_iter().find(|x| twelfths == Rational::from(x.0)) {
            return Self::exact(Rational::from(quarters) / Rational::from(4));
        }
        let angle = Interval::enclosing(multiple) * Interval::PI;
        Self::inexact(angle.cos(), enclosed(angle.sin())?)
    }
}

/// The sum of the angles has the sign of the sum of their sines, and tells if the sector is convex.
fn between(upper: &Side, lower: &Side) -> Region {
    let (above, below) = (Region::of(upper.upper.clone()), Region::of(lower.upper.mirrored()));
    let is_flat = |side: &Side| same(&side.sine, &(-1).into());
    match sign(&(&upper.sine + &lower.sine)) {
        _ if is_flat(upper) && is_flat(lower) => above | below | Region::hurwitz(),
        Some(Ordering::Less) => above | below,
        Some(Ordering::Equal) => above,
        Some(Ordering::Greater) => above & below,
        None => {
            let top = half_plane(real(0), Point::new(0.into(), (-1).into()));
            (&above & &top) | (&below & &!top) | (above & below)
        }
    }
}

impl Region {
    /// The points whose damping ratio `-Re s / |s|` is above `ratio`, which is at least -1 and
    /// below 1. The origin is not among them.
    pub fn damping(ratio: impl IntoNumber) -> Result<Self> {
        let ratio = ratio.into_number()?;
        require(
            *ratio.lo() >= Rational::NEG_ONE && *ratio.hi() < Rational::ONE,
            "a damping ratio must be at least -1 and below 1: no pole's is above 1",
        )?;
        let side = match ratio.exact() {
            Some(exact) => Side::exact(signed_square(exact))?,
            None => {
                let rest = &(&Number::from(1) - &ratio) * &(&Number::from(1) + &ratio);
                Side::inexact(rest.enclosure().abs().sqrt(), ratio.clone())?
            }
        };
        Ok(between(&side, &side).named(format!("damping({ratio})"), true))
    }

    /// `|arg s| > π/2 + angle`. A negative angle gives more than the left half-plane.
    pub fn sector(angle: impl IntoNumber) -> Result<Self> {
        let angle = angle.into_number()?;
        let side = Side::at(&angle)?;
        Ok(between(&side, &side).named(format!("sector({angle})"), true))
    }

    /// A sector with its own angle for the upper and for the lower side.
    pub fn sector_sides(upper: impl IntoNumber, lower: impl IntoNumber) -> Result<Self> {
        let (upper, lower) = (upper.into_number()?, lower.into_number()?);
        let region = between(&Side::at(&upper)?, &Side::at(&lower)?);
        Ok(region.named(format!("sector({upper}, {lower})"), same(&upper, &lower)))
    }

    /// [`sector_sides`](Self::sector_sides) for the angles `upper π` and `lower π`. Multiples of
    /// π/4 and π/6 stay exact.
    pub fn sector_sides_pi(upper: &Rational, lower: &Rational) -> Result<Self> {
        let region = between(&Side::at_multiple_of_pi(upper)?, &Side::at_multiple_of_pi(lower)?);
        let [first, second] = [upper, lower].map(|x| format_rational(x) + "*pi");
        let angles = if upper == lower { first } else { format!("{first}, {second}") };
        Ok(region.named(format!("sector({angles})"), upper == lower))
    }
}
