//! Root counts over a map, where a lag may vanish and take a root with it.

use dstab::{Options, Problem};

use super::case::{Case, Fault, Outcome, finished, require};
use super::dice::{Dice, Q, exact, q, t};
use super::piece::vertices;
use super::routh::right_count;

const RHO: f64 = 0.1;

/// `(T s + 1) d(s) + k`.
struct LaggedLoop {
    /// The coefficients of `d`, from the highest power.
    denominator: Vec<Q>,
    /// The range of `T`, or `None` where it is the second axis.
    lags: Option<[Q; 2]>,
}

impl LaggedLoop {
    /// The roots left and right of the axis, unless Routh's table is singular.
    fn counts(&self, gain: &Q, lag: &Q) -> Option<[usize; 2]> {
        let mut coefficients = vec![Q::ZERO; self.denominator.len() + 1];
        for (i, x) in self.denominator.iter().enumerate() {
            coefficients[i] += x * lag;
            coefficients[i + 1] += x;
        }
        coefficients[self.denominator.len()] += gain;
        let coefficients = &coefficients[usize::from(lag.is_zero())..];
        right_count(coefficients).map(|right| [coefficients.len() - 1 - right, right])
    }

    fn judge(&self, problem: &Problem) -> Outcome {
        let options = Options::default().with_rho(RHO).with_counts(true);
        let report = dstab::map(problem, &options, &Case::budget(false))?;
        let Some(sets) = report.decomposition() else {
            finished(report.reason())?;
            return Err(Fault::Wrong("no counts".into()));
        };
        let mut wrong = None;
        sets.map().for_each_piece(|piece| {
            let Some(outside) = piece.label else { return };
            let inside = sets.inside_count(outside);
            for [gain, lag, _] in vertices(&piece.shape) {
                for lag in self.lags.clone().map_or_else(|| vec![exact(lag)], Vec::from) {
                    let Some([left, right]) = self.counts(&exact(gain), &lag) else { continue };
                    if right != outside as usize || inside.is_some_and(|inside| inside != left) {
                        wrong = Some(format!(
                            "k = {gain}, T = {} has {left} inside and {right} outside, but is in {}",
                            t(&lag),
                            sets.name(outside)
                        ));
                    }
                }
            }
        });
        require(wrong.is_none(), || wrong.unwrap_or_default())?;
        finished(report.reason())
    }
}

pub(super) fn case(dice: &mut Dice) -> Case {
    let mut denominator = vec![Q::ONE];
    denominator.extend((0..dice.int(1, 2)).map(|_| dice.hundredths(20, 300)));
    let terms = denominator.iter().rev().enumerate().map(|(i, x)| format!("{}*s^{i}", t(x)));
    let longest = dice.hundredths(5, 100);
    let shortest = if dice.one_in(4) { &longest / q(2, 1) } else { Q::ZERO };
    let is_axis = dice.one_in(4);
    let text = format!(
        "system.characteristic = '(T*s + 1)*({}) + k'\ndesign.k = [-5, {}]\n{}.T = [{}, {}]\n",
        terms.collect::<Vec<_>>().join(" + "),
        dice.int(2, 30),
        if is_axis { "design" } else { "uncertain" },
        t(&shortest),
        t(&longest),
    );
    let system = LaggedLoop { denominator, lags: (!is_axis).then_some([shortest, longest]) };
    let command = format!("map --counts --rho {RHO}");
    Case::new("map counts", command, text, move |problem| system.judge(problem))
}
