//! Enclosures of a function and its slopes over a range of frequencies.

use dstab_arith::Interval;

/// The values of a Lipschitz function on a cell, and its derivative wherever that exists.
#[derive(Clone, Copy)]
pub(super) struct Jet {
    pub(super) value: Interval,
    pub(super) slope: Interval,
}

impl Jet {
    pub(super) fn polynomial(ascending: &[Interval], w: Interval) -> Self {
        let (mut value, mut slope, mut center) = (Interval::ZERO, Interval::ZERO, Interval::ZERO);
        for &c in ascending.iter().rev() {
            (value, slope, center) = (value * w + c, slope * w + value, center * w.mid() + c);
        }
        Self { value: value.intersection(center + slope * (w - w.mid())).unwrap_or(value), slope }
    }

    pub(super) fn monomial(factor: Interval, power: i32, w: Interval) -> Self {
        let slope = factor * w.powi((power - 1).max(0)) * f64::from(power);
        Self { value: factor * w.powi(power), slope }
    }

    pub(super) fn over(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        Self { value, slope: (self.slope - value * divisor.slope) / divisor.value }
    }

    fn abs(self) -> Self {
        let slope = match self.value {
            value if value.is_positive() => self.slope,
            value if value.is_negative() => -self.slope,
            _ => self.slope.hull(-self.slope),
        };
        Self { value: self.value.abs(), slope }
    }
}

/// An lp norm.
#[derive(Clone, Copy)]
pub(super) enum Norm {
    Sum,
    Euclidean,
    Power(Interval),
    Max,
}

/// Narrows an enclosure of a number known to lie in `[0, 1]`.
fn fraction(x: Interval) -> Interval {
    if x.is_known() {
        Interval::new(x.lo().max(0.0), x.hi().min(1.0))
    } else {
        Interval::new(0.0, 1.0)
    }
}

impl Norm {
    pub(super) fn of(self, entries: impl IntoIterator<Item = Jet>) -> Jet {
        let entries: Vec<_> = entries.into_iter().map(Jet::abs).collect();
        if entries.iter().any(|e| !e.value.is_known()) {
            return Jet { value: Interval::UNKNOWN, slope: Interval::UNKNOWN };
        }
        let largest =
            |end: fn(Interval) -> f64| entries.iter().map(|e| end(e.value)).fold(0.0, f64::max);
        let (least, most) = (largest(Interval::lo), largest(Interval::hi));
        // Scaling by the largest entry keeps the powers in range.
        let scaled = entries.iter().map(|e| fraction(e.value / most));
        let value = match self {
            Self::Sum => entries.iter().map(|e| e.value).sum(),
            Self::Euclidean => scaled.map(Interval::square).sum::<Interval>().abs().sqrt() * most,
            Self::Power(p) => {
                scaled.map(|x| x.pow(p)).sum::<Interval>().abs().pow(Interval::ONE / p) * most
            }
            Self::Max => Interval::new(least, most),
        };
        let value = if value.lo() < least { Interval::new(least, value.hi()) } else { value };
        let share = |e: &Jet| fraction(e.value / value);
        let slope = match self {
            Self::Sum => entries.iter().map(|e| e.slope).sum(),
            Self::Euclidean => entries.iter().map(|e| share(e) * e.slope).sum(),
            Self::Power(p) => {
                entries.iter().map(|e| fraction(share(e).pow(p - 1.0)) * e.slope).sum()
            }
            Self::Max => {
                let slopes = entries.iter().filter(|e| e.value.hi() >= least).map(|e| e.slope);
                let hull = |a: Interval, b: Interval| {
                    if a.is_known() && b.is_known() { a.hull(b) } else { Interval::UNKNOWN }
                };
                slopes.reduce(hull).unwrap_or(Interval::ZERO)
            }
        };
        Jet { value, slope }
    }
}
