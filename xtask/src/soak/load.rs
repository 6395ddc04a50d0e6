//! Functions of uncertain parameters whose extremes are known in closed form.

use std::f64::consts::FRAC_PI_2;

use super::case::Values;
use super::dice::{Dice, Q, abs, exact, float, q, t};

/// A parameter that reaches `below` and `above` from its nominal value.
#[derive(Clone)]
pub(super) struct Range {
    pub(super) name: String,
    pub(super) nominal: Q,
    pub(super) below: Q,
    pub(super) above: Q,
}

impl Range {
    pub(super) fn ends(&self, factor: &Q) -> [Q; 2] {
        [&self.nominal - &self.below * factor, &self.nominal + &self.above * factor]
    }

    pub(super) fn holds(&self, values: &Values, factor: &Q) -> bool {
        let [lo, hi] = self.ends(factor);
        (lo..=hi).contains(&values[&self.name][0])
    }

    pub(super) fn line(&self) -> String {
        let [lo, hi] = self.ends(&Q::ONE).map(|end| t(&end));
        let (name, nominal) = (&self.name, t(&self.nominal));
        format!("uncertain.{name} = {{ nominal = '{nominal}', range = ['{lo}', '{hi}'] }}\n")
    }
}

/// A formula in positive `X`, `Y`, `Z` and a constant `M`. It is monotone in `Y` and `Z`, and in
/// `X` on each side of `turn`.
#[derive(Clone, Copy)]
struct Formula {
    text: &'static str,
    value: fn(&[Q], &Q) -> Q,
    turn: fn(&Q) -> Q,
}

const fn formula(text: &'static str, value: fn(&[Q], &Q) -> Q) -> Formula {
    Formula { text, value, turn: Q::clone }
}

fn by_floats(x: &[Q], m: &Q, function: fn(f64, f64) -> f64) -> Q {
    exact(function(float(&x[0]), float(m)))
}

const AFFINE: &[Formula] = &[formula("X", |x, _| x[0].clone())];
const MULTILINEAR: &[Formula] = &[
    formula("X*Y", |x, _| &x[0] * &x[1]),
    formula("(X - M)*(Y - M)", |x, m| (&x[0] - m) * (&x[1] - m)),
    formula("(X - M)*(Y - Z)", |x, m| (&x[0] - m) * (&x[1] - &x[2])),
];
const POLYNOMIAL: &[Formula] = &[
    formula("(X - M)^2", |x, m| (&x[0] - m).sqr()),
    formula("X*(2*M - X)*Y", |x, m| &x[0] * (m + m - &x[0]) * &x[1]),
    formula("X^3 - 3*M^2*X", |x, m| x[0].cubic() - q(3, 1) * m.sqr() * &x[0]),
];
const RATIONAL: &[Formula] = &[
    formula("1/X", |x, _| Q::ONE / &x[0]),
    formula("X/(X + Y)", |x, _| &x[0] / (&x[0] + &x[1])),
    formula("X/(X^2 + M^2)", |x, m| &x[0] / (x[0].sqr() + m.sqr())),
];
const ELEMENTARY: &[Formula] = &[
    Formula {
        turn: |_| exact(FRAC_PI_2),
        ..formula("sin(X)", |x, m| by_floats(x, m, |x, _| x.sin()))
    },
    formula("cos(X - M)", |x, m| by_floats(x, m, |x, m| (x - m).cos())),
    formula("tan(X/3)", |x, m| by_floats(x, m, |x, _| (x / 3.0).tan())),
    formula("X*exp(-X/M)", |x, m| by_floats(x, m, |x, m| x * (-x / m).exp())),
    formula("ln(X) - X/M", |x, m| by_floats(x, m, |x, m| x.ln() - x / m)),
    formula("sqrt(M*X) - X/2", |x, m| by_floats(x, m, |x, m| (m * x).sqrt() - x / 2.0)),
];

struct Term {
    formula: Formula,
    weight: Q,
    constant: Q,
    /// The parameters are written in this unit.
    unit: Q,
    ranges: Vec<Range>,
}

impl Term {
    fn random(dice: &mut Dice, formulas: &[Formula], index: usize) -> Self {
        let (formula, unit, constant) =
            (dice.pick(formulas), dice.unit(), dice.hundredths(130, 170));
        let letters = ['X', 'Y', 'Z'].into_iter().filter(|letter| formula.text.contains(*letter));
        let range = |letter: char| Range {
            name: format!("{}{index}", ["a", "b", "c"][letter as usize - 'X' as usize]),
            nominal: dice.hundredths(130, 170) * &unit,
            below: dice.hundredths(5, 40) * &unit,
            above: dice.hundredths(5, 40) * &unit,
        };
        let ranges = letters.map(range).collect();
        Self { formula, weight: dice.sign() * dice.hundredths(20, 100), constant, unit, ranges }
    }

    fn text(&self) -> String {
        let mut text = self.formula.text.replace('M', &t(&self.constant));
        for (letter, Range { name, .. }) in ['X', 'Y', 'Z'].into_iter().zip(&self.ranges) {
            let scaled = format!("({name}/{})", t(&self.unit));
            text = text.replace(letter, if self.unit == Q::ONE { name } else { &scaled });
        }
        format!("{}*({text})", t(&self.weight))
    }

    fn at(&self, point: &[Q]) -> Q {
        let point: Vec<_> = point.iter().map(|x| x / &self.unit).collect();
        &self.weight * (self.formula.value)(&point, &self.constant)
    }

    fn extremes(&self, factor: &Q) -> [Q; 2] {
        let mut points = vec![Vec::new()];
        for (axis, range) in self.ranges.iter().enumerate() {
            let [lo, hi] = range.ends(factor);
            let turn =
                ((self.formula.turn)(&self.constant) * &self.unit).clamp(lo.clone(), hi.clone());
            let stops = if axis == 0 { vec![lo, hi, turn] } else { vec![lo, hi] };
            let longer = |point: &Vec<Q>, x: &Q| [&point[..], std::slice::from_ref(x)].concat();
            points = points.iter().flat_map(|p| stops.iter().map(move |x| longer(p, x))).collect();
        }
        let mut values: Vec<_> = points.iter().map(|point| self.at(point)).collect();
        values.sort();
        [values[0].clone(), values[values.len() - 1].clone()]
    }
}

/// The sum of `slope * x / weight` over a ball about 0.
struct Ball {
    /// `None` is infinity.
    norm: Option<i32>,
    is_complex: bool,
    radius: Q,
    /// Each member's slope and weight.
    members: Vec<(Q, Q)>,
}

impl Ball {
    fn random(dice: &mut Dice, is_complex: bool) -> Self {
        let slopes = dice.pick(&[&[3, 4][..], &[1, 2, 2], &[2, 3, 6], &[1, 1, 3, 5]]);
        let member =
            |slope: &i64| (dice.sign() * q(*slope, 4), dice.pick(&[q(1, 1), q(2, 1), q(1, 5)]));
        let members = slopes.iter().map(member).collect();
        let norm = dice.pick(&[Some(1), Some(2), Some(2), Some(3), None]);
        Self { norm, is_complex, radius: dice.hundredths(5, 40), members }
    }

    /// By Hölder's inequality.
    fn peak(&self) -> Q {
        let slopes = self.members.iter().map(|member| abs(&member.0));
        &self.radius
            * match self.norm.map(f64::from) {
                None => slopes.fold(Q::ZERO, |sum, x| sum + x),
                Some(1.0) => slopes.fold(Q::ZERO, Q::max),
                Some(2.0) => exact(slopes.map(|x| float(&x.sqr())).sum::<f64>().sqrt()),
                Some(p) => {
                    let dual = p / (p - 1.0);
                    exact(slopes.map(|x| float(&x).powf(dual)).sum::<f64>().powf(1.0 / dual))
                }
            }
    }

    fn holds(&self, values: &Values, factor: &Q) -> bool {
        let squares = self.members.iter().enumerate().map(|(i, (_, weight))| {
            let [re, im] = &values[&format!("u{i}")];
            (re.sqr() + im.sqr()) / weight.sqr()
        });
        let limit = &self.radius * factor;
        match self.norm.map(f64::from) {
            None => squares.fold(Q::ZERO, Q::max) <= limit.sqr(),
            Some(2.0) => squares.fold(Q::ZERO, |sum, x| sum + x) <= limit.sqr(),
            Some(p) => {
                let sum: f64 = squares.map(|x| float(&x).powf(p / 2.0)).sum();
                sum <= float(&limit).powf(p) * (1.0 + 1e-14)
            }
        }
    }

    fn line(&self) -> String {
        let table = |value: &dyn Fn(&Q) -> String| {
            let entries =
                self.members.iter().enumerate().map(|(i, x)| format!("u{i} = {}", value(&x.1)));
            entries.collect::<Vec<_>>().join(", ")
        };
        format!(
            "ball = [{{ norm = {}, radius = {}, field = '{}', center = {{ {} }}, weight = {{ {} }} }}]\n",
            self.norm.map_or("'inf'".into(), |p| p.to_string()),
            t(&self.radius),
            if self.is_complex { "complex" } else { "real" },
            table(&|_| "0".into()),
            table(&t),
        )
    }
}

/// A sum of terms that share no parameter, so that their extremes add.
pub(super) struct Load {
    pub(super) kind: &'static str,
    terms: Vec<Term>,
    ball: Option<Ball>,
}

impl Load {
    pub(super) fn new(dice: &mut Dice, kind: &'static str, most_terms: i64) -> Self {
        let (formulas, count) = match kind {
            "affine" => (AFFINE, dice.int(1, 2 * most_terms)),
            "multilinear" => (MULTILINEAR, 1),
            "polynomial" => (POLYNOMIAL, dice.int(1, most_terms)),
            "rational" => (RATIONAL, 1),
            "elementary" => (ELEMENTARY, dice.int(1, most_terms)),
            _ => (AFFINE, 0),
        };
        let terms = (0..count as usize).map(|i| Term::random(dice, formulas, i)).collect();
        let ball = kind.ends_with("ball").then(|| Ball::random(dice, kind == "complex ball"));
        Self { kind, terms, ball }
    }

    /// A small load of one of these kinds.
    pub(super) fn one_of(dice: &mut Dice, kinds: &[&'static str]) -> Self {
        let kind = dice.pick(kinds);
        Self::new(dice, kind, 1)
    }

    /// A bound on the error of [`Self::at`] and [`Self::extremes`].
    pub(super) fn doubt(&self) -> Q {
        let is_rounded = self.kind == "elementary"
            || self.ball.as_ref().is_some_and(|ball| ball.norm == Some(3));
        if is_rounded { exact(1e-14) } else { Q::ZERO }
    }

    pub(super) fn text(&self) -> String {
        let members = self.ball.iter().flat_map(|ball| ball.members.iter().enumerate());
        let members = members.map(|(i, (slope, weight))| format!("{}*u{i}", t(&(slope / weight))));
        let parts = self.terms.iter().map(Term::text).chain(members);
        parts.reduce(|sum, part| format!("{sum} + {part}")).unwrap_or("0".into())
    }

    pub(super) fn lines(&self) -> String {
        self.ranges().map(Range::line).chain(self.ball.iter().map(Ball::line)).collect()
    }

    fn ranges(&self) -> impl Iterator<Item = &Range> {
        self.terms.iter().flat_map(|term| &term.ranges)
    }

    /// The real part of the value.
    pub(super) fn at(&self, values: &Values) -> Q {
        let terms = self.terms.iter().map(|term| {
            term.at(&term.ranges.iter().map(|x| values[&x.name][0].clone()).collect::<Vec<_>>())
        });
        let members = self.ball.iter().flat_map(|ball| ball.members.iter().enumerate());
        let members = members.map(|(i, x)| &x.0 / &x.1 * &values[&format!("u{i}")][0]);
        terms.chain(members).fold(Q::ZERO, |sum, x| sum + x)
    }

    /// The least and greatest values on the set grown by `factor`, which is at most 3.
    pub(super) fn extremes(&self, factor: &Q) -> [Q; 2] {
        let reach = self.ball.as_ref().map_or(Q::ZERO, |ball| ball.peak() * factor);
        let extremes = self.terms.iter().map(|term| term.extremes(factor));
        extremes.fold([-&reach, reach], |[lo, hi], [least, most]| [lo + least, hi + most])
    }

    pub(super) fn holds(&self, values: &Values, factor: &Q) -> bool {
        self.ranges().all(|range| range.holds(values, factor))
            && self.ball.iter().all(|ball| ball.holds(values, factor))
    }
}
