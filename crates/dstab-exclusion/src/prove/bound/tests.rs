//! One step of the search, on random functions with a planted zero.

use std::sync::Arc;

use dstab_arith::{Arithmetic, ComplexInterval, Interval, Number, Rational};
use dstab_poly::{Monomial, MultiPoly};
use fastrand::Rng;
use num_traits::Zero;

use crate::prove::bound::atlas::{Atlas, Piece};
use crate::prove::bound::examiner::Examiner;
use crate::{Chart, Dependents, Form, ParameterSet};

/// Variables 0 and 1 are a ball, 2 and 3 are ranges, 4 is `t`, and 6 is the sine of variable 2.
fn random_set(rng: &mut Rng) -> ParameterSet {
    let thirds = |n: i32| Number::from(Rational::from(n) / Rational::from(3));
    let members = [(); 2].map(|()| (thirds(rng.i32(-4..5)), thirds(rng.i32(1..4))));
    let p = [3, 4, 6, 20].get(rng.usize(0..5)).map(|&p| Rational::from(p) / Rational::from(3));
    let ball = ParameterSet::default().with_ball(&members, p, rng.u8(0..4) == 0).unwrap();
    (0..2).fold(ball, |set, _| set.with_range(thirds(-1), thirds(0), thirds(5)).unwrap())
}

/// A point of the set, often on its surface, and a value of `t`.
fn random_point(rng: &mut Rng, set: &ParameterSet) -> Vec<f64> {
    let beyond = |side: &Interval| side.mid() + side.width() * 2.0 * (rng.f64() - 0.5);
    let mut point: Vec<_> = set.bounds().iter().map(beyond).collect();
    set.shape().project(&mut point, 1.0);
    assert!(set.shape().holds(&point));
    point.push(rng.f64());
    point
}

/// A chart whose value at `point` is `value`.
fn random_chart(rng: &mut Rng, point: &[f64], value: f64) -> Chart {
    let mut values: Vec<_> = point.iter().copied().map(Interval::point).collect();
    values.extend([Interval::ZERO, values[2].sin()]);
    let (mut polynomial, mut constant) =
        (MultiPoly::zero(), ComplexInterval::from(Interval::point(value)));
    let (most_factors, imaginary) = (rng.usize(1..4), f64::from(rng.u8(0..2)));
    for _ in 0..rng.usize(3..9) {
        let [re, im] = [1.0, imaginary].map(|size| Interval::point(size * (rng.f64() - 0.5)));
        let (c, mut monomial, mut product) =
            (ComplexInterval::new(re, im), Monomial::default(), Interval::ONE);
        let factors: Vec<_> =
            (0..rng.usize(1..=most_factors)).map(|_| [0, 1, 2, 3, 4, 6][rng.usize(0..6)]).collect();
        for variable in factors.into_iter().chain(std::iter::repeat_n(4, rng.usize(0..3))) {
            monomial = monomial.times(&Monomial::power_of(variable, 1));
            product = product * values[variable];
        }
        polynomial.add_term(monomial, c);
        constant = constant - c * product;
    }
    polynomial.add_term(Monomial::default(), constant);
    let sine = Dependents::new(vec![2], |free, out| out.push(Arithmetic::sin(free[2].clone())));
    Chart::new(Arc::new(Form::new(&polynomial, 4, Some(sine)).unwrap()), Interval::new(0.0, 1.0))
}

/// Follows the pieces that hold `point`. Returns whether they were cleared or cut away.
fn is_excluded(seed: u64, value: f64) -> bool {
    let rng = &mut Rng::with_seed(seed);
    let set = random_set(rng);
    let point = random_point(rng, &set);
    let atlas = Atlas::new(vec![random_chart(rng, &point, value)], set.shape());
    let (mut examiner, mut pieces) = (Examiner::new(&atlas), atlas.pieces(set.bounds()));
    let holds = |piece: &Piece| piece.bounds.iter().zip(&point).all(|(side, &x)| side.contains(x));
    for _ in 0..200 {
        let Some(mut piece) = pieces.drain(..).find(holds) else { return true };
        let clearance = examiner.examine(&mut piece, None);
        if clearance.is_some_and(|clearance| clearance.is_everywhere()) {
            return true;
        }
        let blame = clearance.map(|_| examiner.blame(&piece));
        if examiner.refine(piece, blame.as_ref(), &mut pieces).is_some() {
            break;
        }
    }
    false
}

#[test]
fn a_zero_is_never_cleared_or_cut_away() {
    for seed in 0..1500 {
        assert!(!is_excluded(seed, 0.0), "{seed}");
    }
}

#[test]
fn a_point_far_from_any_zero_is_excluded() {
    for seed in 0..300 {
        assert!(is_excluded(seed, 100.0), "{seed}");
    }
}
