//! Regions from specifications of a step response.
//!
//! These are the usual rules for a pair of poles without zeros. They bound the poles, and not the
//! response of a larger system. A sampled pole is `z = exp(s T)`, on the principal branch.

use dstab_arith::{ComplexInterval, Interval, Number, Rational};

use crate::error::require;
use crate::number::{conj, enclosed, is_positive, real};
use crate::{IntoNumber, Point, Region, Result};

fn positive(value: impl IntoNumber, requirement: &'static str) -> Result<Number> {
    let value = value.into_number()?;
    require(is_positive(&value), requirement)?;
    Ok(value)
}

fn fraction(value: impl IntoNumber, requirement: &'static str) -> Result<Number> {
    let value = positive(value, requirement)?;
    require(*value.hi() < Rational::ONE, requirement)?;
    Ok(value)
}

fn damping_for(overshoot: &Number) -> Result<Number> {
    let log = overshoot.enclosure().ln();
    enclosed(-log / (Interval::PI.square() + log.square()).sqrt())
}

/// The envelope `exp(-rate t)` is 2 % at `time`.
fn rate_for(time: &Number) -> Interval {
    Interval::point(50.0).ln() / time.enclosure()
}

const OVERSHOOT: &str = "an overshoot is a fraction between 0 and 1, such as 0.05 for 5 %";
const TIME: &str = "a settling time must be positive";
const FREQUENCY: &str = "a natural frequency must be positive";
const PERIOD: &str = "a sampling period must be positive";

impl Region {
    /// The damping at which a pair of poles overshoots by less than the fraction `most`.
    pub fn overshoot(most: impl IntoNumber) -> Result<Self> {
        let most = fraction(most, OVERSHOOT)?;
        Ok(Self::damping(damping_for(&most)?)?.named(format!("overshoot({most})"), true))
    }

    /// The decay at which every mode's envelope falls below 2 % within `time`.
    pub fn settling_time(time: impl IntoNumber) -> Result<Self> {
        let time = positive(time, TIME)?;
        Ok(Self::decay(enclosed(rate_for(&time))?)?.named(format!("settling_time({time})"), true))
    }

    /// `|s| < most`, in radians per unit of time.
    pub fn natural_frequency(most: impl IntoNumber) -> Result<Self> {
        let most = positive(most, FREQUENCY)?;
        Ok(Self::disk(0, &most)?.named(format!("natural_frequency({most})"), true))
    }

    /// An inner approximation of the sampled poles with a damping ratio above `ratio`.
    ///
    /// The true set is `|z| < exp(-k |arg z|)` with `k = ζ / sqrt(1 - ζ²)`, for any period. Its
    /// spiral bends towards the origin, so it holds the polygon inscribed for `|arg z| ≤ π/2`. It
    /// also holds the disk `|z| < exp(-k π)`. The result is the union of the two.
    pub fn sampled_damping(ratio: impl IntoNumber) -> Result<Self> {
        let ratio = fraction(ratio, "a sampled damping ratio must lie between 0 and 1")?;
        let zeta = ratio.enclosure();
        let k = zeta / (Interval::ONE - zeta.square()).sqrt();
        let spiral = |half_turns: f64| {
            let angle = Interval::PI * half_turns;
            ComplexInterval::new(-k * angle, angle).exp()
        };
        let point = |z: ComplexInterval| Ok(Point::new(enclosed(z.re)?, enclosed(z.im)?));
        let mut polygon = !Self::hurwitz();
        for ends in [0.0, 0.03125, 0.125, 0.25, 0.375, 0.5].windows(2) {
            let (from, edge) = (spiral(ends[0]), spiral(ends[1]) - spiral(ends[0]));
            let from = if ends[0] == 0.0 { real(1) } else { point(from)? };
            let normal = point(ComplexInterval::new(edge.im, -edge.re))?;
            let lower = Self::halfplane(conj(&from), conj(&normal))?;
            polygon = polygon & Self::halfplane(from, normal)? & lower;
        }
        let core = Self::disk(0, enclosed((-k * Interval::PI).exp())?)?;
        Ok((polygon | core).named(format!("sampled_damping({ratio})"), true))
    }

    /// An inner approximation of [`overshoot`](Self::overshoot) for sampled poles, by
    /// [`sampled_damping`](Self::sampled_damping).
    pub fn sampled_overshoot(most: impl IntoNumber) -> Result<Self> {
        let most = fraction(most, OVERSHOOT)?;
        let text = format!("sampled_overshoot({most})");
        Ok(Self::sampled_damping(damping_for(&most)?)?.named(text, true))
    }

    /// [`settling_time`](Self::settling_time) for sampled poles, which is exactly a disk.
    pub fn sampled_settling_time(time: impl IntoNumber, period: impl IntoNumber) -> Result<Self> {
        let (time, period) = (positive(time, TIME)?, positive(period, PERIOD)?);
        let radius = enclosed((-rate_for(&time) * period.enclosure()).exp())?;
        Ok(Self::disk(0, radius)?.named(format!("sampled_settling_time({time}, {period})"), true))
    }

    /// An inner approximation of [`natural_frequency`](Self::natural_frequency) for sampled poles:
    /// the disk on the diameter from `exp(-w T)` to `exp(w T)`. That is the ball of radius `w T`
    /// round 1 in the metric `|dz| / Re z`, which is no less than the `|dz| / |z|` of `ln z`.
    pub fn sampled_natural_frequency(
        most: impl IntoNumber,
        period: impl IntoNumber,
    ) -> Result<Self> {
        let (most, period) = (positive(most, FREQUENCY)?, positive(period, PERIOD)?);
        let reach = most.enclosure() * period.enclosure();
        let (far, near) = (reach.exp(), (-reach).exp());
        let disk = Self::disk(enclosed((far + near) * 0.5)?, enclosed((far - near) * 0.5)?)?;
        Ok(disk.named(format!("sampled_natural_frequency({most}, {period})"), true))
    }
}
