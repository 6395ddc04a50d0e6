//! Proved extrema on a box, by branch and bound with Taylor models and monotonicity.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dstab_arith::{Affine, Arithmetic, Interval};
use dstab_expr::Formula;
use dstab_poly::{MultiPoly, Ring};
use dstab_proof::Budget;

/// The relative gap at which a search ends.
const TOLERANCE: f64 = 1e-11;
/// A value this small beside the first one counts as zero.
const NEGLIGIBLE: f64 = 1e-14;
const MOST_SPLITS: usize = 20_000;

/// A function on a box, with enclosures of its partial derivatives. `None` is exactly zero.
#[derive(Clone)]
pub(crate) struct Jet {
    value: Affine,
    partials: Vec<Option<Interval>>,
}

impl Jet {
    fn variable(index: usize, side: Interval) -> Self {
        let mut partials = Vec::new();
        if side.lo() < side.hi() {
            partials.resize(index, None);
            partials.push(Some(Interval::ONE));
        }
        Self { value: Affine::variable(index, side), partials }
    }

    /// A polynomial in `variables`, with its coefficients enclosed by `enclose`.
    pub(crate) fn of<C: Ring>(
        polynomial: &MultiPoly<C>,
        enclose: impl Fn(&C) -> Interval,
        variables: &[Self],
    ) -> Self {
        let terms = polynomial.terms().map(|(monomial, c)| (monomial, enclose(c)));
        let products = terms.filter(|term| term.1 != Interval::ZERO).map(|(monomial, c)| {
            let factors =
                monomial.powers().map(|(i, power)| variables[i].clone().powi(power as i32));
            factors.fold(Self::constant(c), Mul::mul)
        });
        products.reduce(Add::add).unwrap_or_else(|| Self::constant(Interval::ZERO))
    }

    fn range(&self) -> Interval {
        self.value.range()
    }

    fn partial(&self, index: usize) -> Option<Interval> {
        self.partials.get(index).copied().flatten()
    }

    /// The chain rule, given the derivative of `value` by each argument.
    fn chain(value: Affine, arguments: &[(&Self, Interval)]) -> Self {
        let count = arguments.iter().map(|(x, _)| x.partials.len()).max().unwrap_or(0);
        let partial = |i| {
            arguments.iter().filter_map(|&(x, slope)| Some(x.partial(i)? * slope)).reduce(Add::add)
        };
        Self { value, partials: (0..count).map(partial).collect() }
    }

    fn through(&self, function: impl Fn(Affine) -> Affine, slope: Interval) -> Self {
        Self::chain(function(self.value.clone()), &[(self, slope)])
    }

    /// The absolute value. Across its kink, the slope is anything in `[-1, 1]`.
    pub(crate) fn abs(self) -> Self {
        match self.range() {
            range if range.lo() >= 0.0 => self,
            range if range.hi() <= 0.0 => -self,
            range => {
                self.through(|x| Affine::somewhere_in(range.abs(), &[&x]), Interval::new(-1.0, 1.0))
            }
        }
    }

    /// The modulus of `self + j other`.
    pub(crate) fn hypot(self, other: Self) -> Self {
        if self.range() == Interval::ZERO || other.range() == Interval::ZERO {
            return self.abs() + other.abs();
        }
        let value = (self.value.square() + other.value.square()).sqrt();
        let cosine = |x: &Self| {
            let end = |end: f64| if end == 0.0 { 0.0 } else { end.signum() };
            let signs = Interval::new(end(x.range().lo().min(0.0)), end(x.range().hi().max(0.0)));
            (x.range() / value.range()).intersection(signs).unwrap_or(signs)
        };
        let arguments = [(&self, cosine(&self)), (&other, cosine(&other))];
        Self::chain(value, &arguments)
    }
}

impl Neg for Jet {
    type Output = Self;
    fn neg(self) -> Self {
        self.through(Neg::neg, -Interval::ONE)
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $slopes:expr) => {
        impl $operator for Jet {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                let slopes: fn(Interval, Interval) -> [Interval; 2] = $slopes;
                let [first, second] = slopes(self.range(), other.range());
                Self::chain(
                    $operator::$method(&self.value, &other.value),
                    &[(&self, first), (&other, second)],
                )
            }
        }
    };
}
operator!(Add, add, |_, _| [Interval::ONE; 2]);
operator!(Sub, sub, |_, _| [Interval::ONE, -Interval::ONE]);
operator!(Mul, mul, |x, y| [y, x]);
operator!(Div, div, |x, y| [Interval::ONE / y, -x / y.square()]);

impl Arithmetic for Jet {
    fn constant(value: Interval) -> Self {
        Self { value: Affine::constant(value), partials: Vec::new() }
    }
    fn powi(self, n: i32) -> Self {
        if n == 1 {
            return self;
        }
        self.through(|x| x.powi(n), self.range().powi(n.saturating_sub(1)) * f64::from(n))
    }
    fn pow(self, exponent: Self) -> Self {
        let (x, y) = (self.range(), exponent.range());
        let value = self.value.clone().pow(exponent.value.clone());
        Self::chain(value, &[(&self, y * x.pow(y - 1.0)), (&exponent, x.pow(y) * x.ln())])
    }
    fn ramp(self) -> Self {
        self.through(Affine::ramp, Interval::new(f64::from(self.range().lo() >= 0.0), 1.0))
    }
    fn bounds(&self) -> Interval {
        self.range()
    }
    fn remainder(bound: f64, inputs: &[&Self]) -> Self {
        let values: Vec<_> = inputs.iter().map(|x| &x.value).collect();
        let slopes: Vec<_> = inputs.iter().map(|&x| (x, Interval::new(-bound, bound))).collect();
        Self::chain(Affine::remainder(bound, &values), &slopes)
    }
    fn sqrt(self) -> Self {
        self.through(Affine::sqrt, Interval::point(0.5) / self.range().sqrt())
    }
    fn exp(self) -> Self {
        self.through(Affine::exp, self.range().exp())
    }
    fn ln(self) -> Self {
        self.through(Affine::ln, Interval::ONE / self.range())
    }
    fn sin(self) -> Self {
        self.through(Affine::sin, self.range().cos())
    }
    fn cos(self) -> Self {
        self.through(Affine::cos, -self.range().sin())
    }
    fn tan(self) -> Self {
        self.through(Affine::tan, self.range().tan().square() + 1.0)
    }
}

/// A box that may hold the minimum. The heap's top has the lowest bound, then the lowest sample.
struct Candidate {
    sides: Vec<Interval>,
    bound: f64,
    sample: Interval,
    /// The side that matters most.
    split: Option<usize>,
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(other.sample.hi().total_cmp(&self.sample.hi()))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}

/// Bounds a box from below, after moving to the low face of each side where it is monotone.
fn candidate(mut sides: Vec<Interval>, objective: &dyn Fn(&[Interval]) -> Jet) -> Candidate {
    loop {
        let (jet, mut moved) = (objective(&sides), false);
        let is_known = jet.range().is_known();
        for (i, side) in sides.iter_mut().enumerate().filter(|(_, side)| side.lo() < side.hi()) {
            let end = match jet.partial(i) {
                None => side.lo(),
                Some(slope) if is_known && slope.lo() >= 0.0 => side.lo(),
                Some(slope) if is_known && slope.hi() <= 0.0 => side.hi(),
                Some(_) => continue,
            };
            (*side, moved) = (Interval::point(end), true);
        }
        if moved {
            continue;
        }
        let center: Vec<_> = sides.iter().map(|side| Interval::point(side.mid())).collect();
        let effect = |i: usize| {
            jet.partial(i).map_or(0.0, |slope| slope.magnitude().min(1e100)) * sides[i].width()
        };
        let divisible = (0..sides.len()).filter(|&i| sides[i].bisect().is_some());
        let split = divisible.max_by(|&a, &b| effect(a).total_cmp(&effect(b)));
        // Adding zero makes -0 and 0 tie in the heap.
        return Candidate {
            bound: jet.range().lo() + 0.0,
            sample: objective(&center).range(),
            sides,
            split,
        };
    }
}

/// A lower bound, and whether it is within the tolerance of the minimum.
fn least(
    sides: &[Interval],
    objective: &dyn Fn(&[Interval]) -> Jet,
    budget: &Budget,
) -> (f64, bool) {
    let mut top = candidate(sides.to_vec(), objective);
    let (mut heap, mut best) = (BinaryHeap::new(), top.sample);
    let floor = NEGLIGIBLE * best.magnitude();
    for _ in 0..MOST_SPLITS {
        if !top.sample.is_known() {
            return (top.bound, false);
        }
        if best.hi() - top.bound <= TOLERANCE * best.magnitude() + 4.0 * best.width() + floor {
            return (top.bound, true);
        }
        let held = heap.len() * (size_of::<Candidate>() + size_of_val(sides));
        let halves = top.split.and_then(|i| Some((i, top.sides[i].bisect()?)));
        let Some((i, (low, high))) = halves.filter(|_| budget.check_holding(held).is_ok()) else {
            break;
        };
        for half in [low, high] {
            top.sides[i] = half;
            let mut child = candidate(top.sides.clone(), objective);
            child.bound = child.bound.max(top.bound);
            if child.sample.hi() < best.hi() {
                best = child.sample;
            }
            heap.push(child);
        }
        top = heap.pop().unwrap_or(top);
    }
    (top.bound, false)
}

/// Holds the values of `objective`, a function of the parameters and then the `atoms`, and says
/// whether both ends are tight. The result is unknown if the function may be undefined.
pub(crate) fn extrema(
    sides: &[Interval],
    atoms: &[Formula],
    objective: impl Fn(&[Jet]) -> Jet,
    budget: &Budget,
) -> (Interval, bool) {
    let on = |sides: &[Interval]| {
        let parameters: Vec<_> =
            sides.iter().enumerate().map(|(i, &side)| Jet::variable(i, side)).collect();
        let atoms = atoms.iter().map(|atom| atom.eval(&parameters));
        objective(&parameters.iter().cloned().chain(atoms).collect::<Vec<_>>())
    };
    let (lo, hi) = (least(sides, &on, budget), least(sides, &|sides| -on(sides), budget));
    (Interval::new(lo.0, -hi.0), lo.1 && hi.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_extrema(objective: impl Fn(Jet, Jet) -> Jet, lo: f64, hi: f64) {
        let sides = [Interval::new(-1.0, 2.0), Interval::new(0.5, 3.0)];
        let (range, is_tight) =
            extrema(&sides, &[], |x| objective(x[0].clone(), x[1].clone()), &Budget::default());
        assert!(is_tight && range.contains(lo) && range.contains(hi), "{range}");
        assert!(range.width() < (hi - lo) * (1.0 + 1e-9), "{range}");
    }

    #[test]
    fn extrema_are_found_at_vertices_kinks_and_inner_points() {
        let one = || Jet::constant(Interval::ONE);
        assert_extrema(|x, y| x * y, -3.0, 6.0);
        assert_extrema(|x, y| (x * y - one()).abs(), 0.0, 5.0);
        assert_extrema(|x, y| x.clone() * x.clone() - x + y.clone() + one() / y, 1.75, 16.0 / 3.0);
        assert_extrema(|x, y| (x * y).sin(), -1.0, 1.0);
        assert_extrema(|x, y| x.hypot(y - one()), 0.0, 8f64.sqrt());
        assert_extrema(|x, y| x.cos() * y.clone().pow(y), 27.0 * 2f64.cos(), 27.0);
    }

    #[test]
    fn a_spent_budget_leaves_outer_bounds() {
        let budget = Budget::default();
        budget.cancel();
        let parabola = |x: &[Jet]| x[0].clone() * x[0].clone() - x[0].clone();
        let (range, is_tight) = extrema(&[Interval::new(-1.0, 3.0)], &[], parabola, &budget);
        assert!(!is_tight && range.contains(-0.25) && range.contains(6.0));
    }

    #[test]
    fn an_undefined_function_has_no_bounds() {
        for function in [Jet::ln, Jet::tan, Jet::sqrt] {
            let found = extrema(
                &[Interval::new(-1.0, 3.0)],
                &[],
                |x| function(x[0].clone()),
                &Budget::default(),
            );
            assert!(!found.0.is_known());
        }
    }
}
