//! Families with random coefficients, judged by Routh's table in exact arithmetic.

use dstab::{Method, Options, Witness};

use super::case::{Case, Truth, Values, judge_check, judge_margin};
use super::dice::{Dice, Q, is_near, q, t, ten_to};
use super::load::Range;

/// The number of roots right of the axis, as the changes of sign in the first column. `None` if
/// that holds a zero. The coefficients start with the highest power, which is not zero.
pub(super) fn right_count(coefficients: &[Q]) -> Option<usize> {
    let (mut row, mut changes) = (coefficients.to_vec(), 0);
    while row.len() > 1 {
        if row[1].is_zero() {
            return None;
        }
        let ratio = row.remove(0) / &row[0];
        changes += usize::from(ratio < Q::ZERO);
        for i in (1..row.len() - 1).step_by(2) {
            row[i] = &row[i] - &ratio * &row[i + 1];
        }
    }
    Some(changes)
}

/// Each coefficient is its nominal value times a product of parameters near 1.
struct Family {
    coefficients: Vec<(Q, Vec<usize>)>,
    ranges: Vec<Range>,
    is_interval: bool,
}

impl Family {
    fn random(dice: &mut Dice, is_interval: bool) -> Self {
        let (mut nominal, unit) = (vec![Q::ONE], dice.unit());
        for _ in 0..dice.int(2, 3) {
            let (a, b) = (q(dice.int(2, 30), 10) * &unit, q(dice.int(2, 60), 10) * unit.sqr());
            nominal.extend([Q::ZERO, Q::ZERO]);
            for i in (0..nominal.len() - 2).rev() {
                nominal[i + 2] = &nominal[i + 2] + &nominal[i] * &b;
                nominal[i + 1] = &nominal[i + 1] + &nominal[i] * &a;
            }
        }
        let count = if is_interval { nominal.len() } else { dice.int(2, 3) as usize };
        let mut range = |i| {
            let (below, above) = (dice.hundredths(1, 30), dice.hundredths(1, 30));
            Range { name: format!("p{i}"), nominal: Q::ONE, below, above }
        };
        let ranges = (0..count).map(&mut range).collect();
        // The last parameter has a coefficient to itself, so that the margin is finite.
        let mut factors = |i: usize| match (is_interval, i) {
            (true, _) => vec![i],
            (false, 0) => Vec::new(),
            (false, 1) => vec![count - 1],
            _ => (0..dice.int(0, 2)).map(|_| dice.int(0, count as i64 - 2) as usize).collect(),
        };
        let coefficients = nominal.into_iter().enumerate().map(|(i, x)| (x, factors(i))).collect();
        Self { coefficients, ranges, is_interval }
    }

    fn is_stable_at(&self, point: &[Q]) -> bool {
        let value =
            |(x, factors): &(Q, Vec<usize>)| factors.iter().fold(x.clone(), |x, &i| x * &point[i]);
        let coefficients: Vec<_> = self.coefficients.iter().map(value).collect();
        coefficients[0] > Q::ZERO && right_count(&coefficients) == Some(0)
    }

    fn file(&self) -> String {
        let terms = self.coefficients.iter().rev().enumerate().map(|(power, (x, factors))| {
            factors.iter().fold(format!("{}*s^{power}", t(x)), |term, i| format!("p{i}*{term}"))
        });
        let lines: String = self.ranges.iter().map(Range::line).collect();
        format!("system.characteristic = '{}'\n{lines}", terms.collect::<Vec<_>>().join(" + "))
    }
}

impl Truth for Family {
    /// Kharitonov's four members decide an interval family. Otherwise a grid is tried.
    fn fails_within(&self, factor: &Q) -> bool {
        let ends: Vec<_> = self.ranges.iter().map(|range| range.ends(factor)).collect();
        let members = if self.is_interval { 4 } else { 3_usize.pow(ends.len() as u32) };
        (0..members).any(|member| {
            let coordinate = |(i, [lo, hi]): (usize, &[Q; 2])| {
                let halves = if self.is_interval {
                    (i + member) & 2
                } else {
                    member / 3_usize.pow(i as u32) % 3
                };
                lo + (hi - lo) * q(halves as i64, 2)
            };
            !self.is_stable_at(&ends.iter().enumerate().map(coordinate).collect::<Vec<_>>())
        })
    }

    fn holds(&self, values: &Values, factor: &Q) -> bool {
        self.ranges.iter().all(|x| !values.contains_key(&x.name) || x.holds(values, factor))
    }

    fn clears(&self, values: &Values, _: &Witness) -> bool {
        let value = |range: &Range| values.get(&range.name).map_or(Q::ONE, |x| x[0].clone());
        self.is_stable_at(&self.ranges.iter().map(value).collect::<Vec<_>>())
    }
}

pub(super) fn case(dice: &mut Dice) -> Case {
    let is_interval = dice.one_in(2);
    let mut family = Family::random(dice, is_interval);
    let name = if is_interval { "interval" } else { "random coefficients" };
    let method = if is_interval && dice.one_in(2) { Method::Exclusion } else { Method::Auto };
    let options = Options::default().with_method(method);
    let (question, mut near) = (if dice.one_in(5) { "margin" } else { "check" }, false);
    if question == "check" && family.fails_within(&q(3, 1)) {
        // Grow the ranges to where the first known member fails.
        near = is_near(&dice.gap());
        let (mut stable, mut failing) = (Q::ZERO, q(3, 1));
        while &failing - &stable > ten_to(if near { -9 } else { -2 }) {
            let middle = (&stable + &failing) / q(2, 1);
            *(if family.fails_within(&middle) { &mut failing } else { &mut stable }) =
                middle.clone();
        }
        let factor = if dice.one_in(2) && !stable.is_zero() { stable } else { failing };
        for range in &mut family.ranges {
            (range.below, range.above) = (&range.below * &factor, &range.above * &factor);
        }
    }
    Case {
        kind: format!("{question} {name}"),
        text: family.file(),
        command: format!("{question} --method {method}"),
        twin: None,
        is_near: near,
        judge: Box::new(move |problem| match question {
            "margin" => judge_margin(&family, problem, &options),
            _ => judge_check(&family, problem, &options, near),
        }),
    }
}
