//! Chooses round ticks and writes their labels from integers, so that no rounding noise shows.

use crate::{Axis, text};

pub(crate) const LABEL_SIZE: f64 = 12.0;

pub(crate) struct Ticks {
    /// The fraction of the way along the axis, and the label: empty for a minor tick.
    pub(crate) marks: Vec<(f64, String)>,
    /// The axis name, less the offset taken from the labels of a narrow range.
    pub(crate) title: String,
}

impl Ticks {
    /// Ticks for an axis `length` pixels long, whose labels do not collide when side by side.
    pub(crate) fn horizontal(axis: &Axis, length: f64) -> Self {
        let mut count = (length / 48.0).max(4.0);
        loop {
            let ticks = Self::at_most(axis, count);
            let places: Vec<f64> =
                ticks.marks.iter().filter(|m| !m.1.is_empty()).map(|m| m.0 * length).collect();
            let room = ticks.widest_label() + 12.0;
            if count < 2.5 || places.windows(2).all(|pair| pair[1] - pair[0] >= room) {
                return ticks;
            }
            count *= 0.8;
        }
    }

    pub(crate) fn vertical(axis: &Axis, length: f64) -> Self {
        Self::at_most(axis, (length / 40.0).max(5.0))
    }

    pub(crate) fn widest_label(&self) -> f64 {
        self.marks.iter().map(|mark| text::width(&mark.1, LABEL_SIZE)).fold(0.0, f64::max)
    }

    fn at_most(axis: &Axis, intervals: f64) -> Self {
        let mut ticks = if axis.logarithmic && axis.hi >= 10.0 * axis.lo {
            Self::logarithmic(axis, intervals)
        } else {
            Self::linear(axis, intervals)
        };
        ticks.marks.retain(|mark| (-1e-6..=1.0 + 1e-6).contains(&mark.0));
        ticks
    }

    fn linear(axis: &Axis, intervals: f64) -> Self {
        let (step, exponent) = round_step((axis.hi - axis.lo) / intervals);
        let steps = |x: f64| x / value(step, exponent);
        let first = (steps(axis.lo) - 1e-6).ceil() as i64 * step;
        let last = (steps(axis.hi) + 1e-6).floor() as i64 * step;
        let offset = if first.abs() < 1_000_000 { 0 } else { roundest(2 * first - last, last) };
        let largest = (first - offset).abs().max((last - offset).abs());
        let plain = (-4..6).contains(&magnitude(largest, exponent));
        let label = |n| if plain { decimal(n, exponent) } else { scientific(n, exponent) };
        let marks = (first..=last)
            .step_by(step as usize)
            .map(|n| (axis.fraction(value(n, exponent)), label(n - offset)));
        let title = match offset {
            0 => axis.name.clone(),
            1.. => format!("{} − {}", axis.name, shortest(offset, exponent)),
            _ => format!("{} + {}", axis.name, shortest(-offset, exponent)),
        };
        Self { marks: marks.collect(), title }
    }

    fn logarithmic(axis: &Axis, intervals: f64) -> Self {
        let (lo, hi) = (axis.lo.log10(), axis.hi.log10());
        let (step, exponent) = round_step(((hi - lo) / intervals).max(1.0));
        let stride = value(step, exponent) as i32;
        let plain = lo > -3.5 && hi < 4.5;
        let mut marks = Vec::new();
        for decade in (lo.floor() as i32..=hi.ceil() as i32).filter(|d| d % stride == 0) {
            for digit in 1..=if stride == 1 { 9 } else { 1 } {
                let named = digit == 1 || (3.0 * (hi - lo) <= intervals && matches!(digit, 2 | 5));
                let label = match (named, plain) {
                    (false, _) => String::new(),
                    (true, true) => decimal(digit, decade),
                    (true, false) if digit == 1 => power(decade),
                    (true, false) => scientific(digit, decade),
                };
                marks.push((axis.fraction(value(digit, decade)), label));
            }
        }
        Self { marks, title: axis.name.clone() }
    }
}

/// The least 1, 2 or 5 times a power of ten that reaches `least`, as (digit, exponent).
fn round_step(least: f64) -> (i64, i32) {
    let exponent = least.log10().floor() as i32;
    let digit = [1, 2, 5].into_iter().find(|&d| value(d, exponent) >= least * (1.0 - 1e-9));
    digit.map_or((1, exponent + 1), |digit| (digit, exponent))
}

/// The integer in `lo..=hi` that ends in the most zeros.
fn roundest(lo: i64, hi: i64) -> i64 {
    let mut multiples = (0..18).rev().map(|zeros| hi - hi.rem_euclid(10_i64.pow(zeros)));
    multiples.find(|&n| n >= lo).unwrap_or(hi)
}

/// The float nearest to n × 10^exponent.
fn value(n: i64, exponent: i32) -> f64 {
    format!("{n}e{exponent}").parse().unwrap_or(f64::NAN)
}

fn magnitude(n: i64, exponent: i32) -> i32 {
    exponent + n.unsigned_abs().checked_ilog10().unwrap_or(0) as i32
}

fn decimal(n: i64, exponent: i32) -> String {
    if n == 0 {
        return "0".to_owned();
    }
    let (sign, places) = (if n < 0 { "−" } else { "" }, exponent.unsigned_abs() as usize);
    if exponent >= 0 {
        return format!("{sign}{}{}", n.abs(), "0".repeat(places));
    }
    let digits = format!("{:0width$}", n.abs(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{sign}{whole}.{fraction}")
}

fn scientific(n: i64, exponent: i32) -> String {
    if n == 0 {
        return "0".to_owned();
    }
    let (n, exponent) = without_zeros(n, exponent);
    let magnitude = magnitude(n, exponent);
    format!("{}×{}", decimal(n, exponent - magnitude), power(magnitude))
}

fn shortest(n: i64, exponent: i32) -> String {
    let (n, exponent) = without_zeros(n, exponent);
    let forms = [decimal(n, exponent), scientific(n, exponent)];
    forms.into_iter().min_by_key(|form| form.chars().count()).unwrap_or_default()
}

fn without_zeros(n: i64, exponent: i32) -> (i64, i32) {
    if n != 0 && n % 10 == 0 { without_zeros(n / 10, exponent + 1) } else { (n, exponent) }
}

fn power(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        let ticks = Ticks::at_most(&axis, 5.0);
        let named: Vec<_> =
            ticks.marks.into_iter().map(|m| m.1).filter(|l| !l.is_empty()).collect();
        format!("{}: {}", ticks.title, named.join(" "))
    }

    #[test]
    fn labels_are_round_and_exact() {
        assert_eq!(labels(Axis::new("k", -0.1, 0.3)), "k: −0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(Axis::new("k", 0.0, 1200.0)), "k: 0 500 1000");
        assert_eq!(labels(Axis::new("k", 0.0, 1.2e150)), "k: 0 5×10¹⁴⁹ 1×10¹⁵⁰");
        assert_eq!(labels(Axis::new("k", -7.0, -7.0 + 1.2e-9)), "k + 7: 0 5×10⁻¹⁰ 1×10⁻⁹");
        assert_eq!(labels(Axis::log("w", 0.01, 100.0)), "w: 0.01 0.1 1 10 100");
        assert_eq!(labels(Axis::log("w", 1e-150, 1e150)), "w: 10⁻¹⁰⁰ 10⁰ 10¹⁰⁰");
    }

    #[test]
    fn every_range_gets_several_distinct_ticks() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let lo = (rng.f64() - 0.5) * 10f64.powi(rng.i32(-290..290));
            let hi = lo + lo.abs() * rng.f64() * 10f64.powi(rng.i32(-17..4));
            let marks = Ticks::vertical(&Axis::new("x", lo, hi), 400.0).marks;
            assert!((3..=11).contains(&marks.len()), "{lo:e} {hi:e}");
            assert!(marks.windows(2).all(|m| m[0].0 < m[1].0 && m[0].1 != m[1].1), "{lo:e} {hi:e}");
        }
    }
}
