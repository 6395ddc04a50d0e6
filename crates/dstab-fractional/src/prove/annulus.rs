//! Bounds on the moduli of the roots: Theorems 1 and 2 of Mohsenipour and Liu, "Robust D-Stability
//! Test of LTI General Fractional Order Control Systems".

use dstab_arith::{Arithmetic, Interval};
use dstab_exclusion::ParameterSet;
use dstab_expr::{QuasiPolynomial, Term};
use dstab_proof::Budget;
use num_traits::Zero;

use crate::prove::extrema::{Jet, extrema};

/// The hypothesis of a theorem that fails, or that could not be proved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HypothesisError {
    /// The set belongs to another function.
    #[error("the function has {function} parameters, but the set has {set}")]
    ParameterCount {
        /// How many the function has.
        function: usize,
        /// How many the set has.
        set: usize,
    },
    /// A term has a dead time.
    #[error("the function has a delay, so no annulus holds its roots")]
    Delay,
    /// The function is free of `s`.
    #[error("the function has no power of s")]
    Constant,
    /// An order other than that of the constant term can reach zero.
    #[error("an order can be zero or negative; keep its range above zero")]
    OrderNotPositive,
    /// No order stays above the whole range of every other.
    #[error("the range of the highest order overlaps that of another order")]
    OrdersOverlap,
    /// A coefficient, an order or a value could not be bounded.
    #[error("a term may be undefined, or is too large for floating point")]
    Undefined,
    /// The ray is not on the principal sheet.
    #[error("the angle of a ray must lie between -pi and pi")]
    Angle,
    /// The parameters do not enter affinely.
    #[error("a coefficient is not affine in the parameters")]
    NotAffine,
    /// An order or a delay holds a parameter.
    #[error("an order or a delay is uncertain, so the value set is no polygon")]
    UncertainExponent,
    /// The set has a ball.
    #[error("the parameters must range over a box")]
    NotBox,
}

pub(crate) fn same_parameters(
    function: &QuasiPolynomial,
    set: &ParameterSet,
) -> Result<(), HypothesisError> {
    let (function, set) = (function.parameter_count(), set.len());
    if function == set { Ok(()) } else { Err(HypothesisError::ParameterCount { function, set }) }
}

/// Radii between which every member has all its principal roots, rounded outward.
#[derive(Clone, Debug, PartialEq)]
pub struct Annulus {
    inner: [f64; 2],
    outer: [f64; 2],
    is_tight: bool,
}

impl Annulus {
    /// `Emin`, the best inner radius. It is 0 if the constant term can vanish.
    pub fn inner(&self) -> f64 {
        self.inner[0].max(self.inner[1])
    }

    /// `Emax`, the best outer radius. It is infinite if the leading coefficient can vanish.
    pub fn outer(&self) -> f64 {
        self.outer[0].min(self.outer[1])
    }

    /// `E1min` and `E2min`.
    pub fn inner_bounds(&self) -> [f64; 2] {
        self.inner
    }

    /// `E1max` and `E2max`.
    pub fn outer_bounds(&self) -> [f64; 2] {
        self.outer
    }

    /// Whether every extremum behind the radii was found to 1e-9. If not, as when the budget runs
    /// out or a ball is replaced by its box, the radii still hold.
    pub fn is_tight(&self) -> bool {
        self.is_tight
    }
}

/// Radii between which lie all the members' roots on one ray, rounded outward.
#[derive(Clone, Debug, PartialEq)]
pub struct RayBounds {
    inner: [f64; 2],
    outer: [f64; 6],
    annulus: Annulus,
    is_tight: bool,
}

impl RayBounds {
    /// The larger of `Rmin` and `Emin`. If it passes [`Self::outer`], the ray has no root.
    pub fn inner(&self) -> f64 {
        self.inner.into_iter().fold(self.annulus.inner(), f64::max)
    }

    /// The smaller of `Rmax` and `Emax`.
    pub fn outer(&self) -> f64 {
        self.outer.into_iter().fold(self.annulus.outer(), f64::min)
    }

    /// `R1min` and `R2min`.
    pub fn inner_bounds(&self) -> [f64; 2] {
        self.inner
    }

    /// `R1max` to `R6max`. One is infinite if its leading weight can vanish.
    pub fn outer_bounds(&self) -> [f64; 6] {
        self.outer
    }

    /// As [`Annulus::is_tight`].
    pub fn is_tight(&self) -> bool {
        self.is_tight
    }
}

/// A function's terms by rising order. The first has order zero, and may be absent.
struct Ladder<'a> {
    function: &'a QuasiPolynomial,
    set: &'a ParameterSet,
    budget: &'a Budget,
    rungs: Vec<(Option<&'a Term>, Interval)>,
    is_tight: bool,
}

impl<'a> Ladder<'a> {
    fn new(
        function: &'a QuasiPolynomial,
        set: &'a ParameterSet,
        budget: &'a Budget,
    ) -> Result<Self, HypothesisError> {
        same_parameters(function, set)?;
        if function.terms().iter().any(|term| !term.delay().is_zero()) {
            return Err(HypothesisError::Delay);
        }
        let constant = function.terms().iter().find(|term| term.order().is_zero());
        let mut ladder = Self {
            function,
            set,
            budget,
            rungs: vec![(constant, Interval::ZERO)],
            is_tight: set.is_box(),
        };
        for term in function.terms().iter().filter(|term| !term.order().is_zero()) {
            let order = ladder.range(|x| Jet::of(term.order(), Interval::enclosing, x))?;
            if !order.is_positive() {
                return Err(HypothesisError::OrderNotPositive);
            }
            ladder.rungs.push((Some(term), order));
        }
        ladder.rungs.sort_by(|a, b| a.1.hi().total_cmp(&b.1.hi()));
        match ladder.rungs[..] {
            [.., (_, below), (_, top)] if below.hi() < top.lo() => Ok(ladder),
            [_] => Err(HypothesisError::Constant),
            _ => Err(HypothesisError::OrdersOverlap),
        }
    }

    fn range(&mut self, objective: impl Fn(&[Jet]) -> Jet) -> Result<Interval, HypothesisError> {
        let (range, is_tight) =
            extrema(self.set.bounds(), self.function.atoms(), objective, self.budget);
        self.is_tight &= is_tight;
        range.is_known().then_some(range).ok_or(HypothesisError::Undefined)
    }

    /// The range of each term's `weight`, a function of the two parts of `a exp(j b angle)`.
    fn weights(
        &mut self,
        angle: Interval,
        weight: fn(Jet, Jet) -> Jet,
    ) -> Result<Vec<Rung>, HypothesisError> {
        let weigh = |term: &Term, x: &[Jet]| {
            let re = Jet::of(term.coefficient(), |c| Interval::enclosing(&c.re), x);
            let im = Jet::of(term.coefficient(), |c| Interval::enclosing(&c.im), x);
            if angle == Interval::ZERO || term.order().is_zero() {
                return weight(re, im);
            }
            let turn = Jet::of(term.order(), Interval::enclosing, x) * Jet::constant(angle);
            let (cos, sin) = (turn.clone().cos(), turn.sin());
            weight(re.clone() * cos.clone() - im.clone() * sin.clone(), re * sin + im * cos)
        };
        let rungs = self.rungs.clone();
        let rung = |(term, order): (Option<&Term>, _)| {
            let weight = term.map_or(Ok(Interval::ZERO), |term| self.range(|x| weigh(term, x)))?;
            Ok(Rung { weight, order })
        };
        rungs.into_iter().map(rung).collect()
    }

    fn annulus(&mut self) -> Result<Annulus, HypothesisError> {
        let rungs = self.weights(Interval::ZERO, Jet::hypot)?;
        Ok(Annulus {
            inner: inner_radii(&rungs),
            outer: outer_radii(&rungs),
            is_tight: self.is_tight,
        })
    }
}

/// The ranges of one term's weight and order.
struct Rung {
    weight: Interval,
    order: Interval,
}

/// Upper bounds on the `x` with `lead ≤ Σ weight · x^-gap`, from each other term's weight, gap and
/// distance from the lead in the ladder. The first compares every term with the nearest, and the
/// second with a geometric series.
fn dominance(
    lead: Interval,
    others: impl Iterator<Item = (Interval, Interval, usize)>,
) -> [f64; 2] {
    if !lead.is_positive() {
        return [f64::INFINITY; 2];
    }
    let (mut sum, mut largest, mut flattest, mut steepest) = (Interval::ZERO, 0.0, 0.0, 0.0);
    for (weight, gap, steps) in others.filter(|other| other.0.hi() > 0.0) {
        sum = sum + weight.hi();
        largest = weight.hi().max(largest);
        flattest = (Interval::ONE / gap.lo()).hi().max(flattest);
        steepest = (Interval::point(steps as f64) / gap.lo()).hi().max(steepest);
    }
    if largest == 0.0 {
        return [1.0, 0.0];
    }
    let power = |base: Interval, exponent: f64| {
        Interval::point(base.hi().max(1.0)).pow(exponent.into()).hi()
    };
    [power(sum / lead.lo(), flattest), power(Interval::point(largest) / lead.lo() + 1.0, steepest)]
}

fn outer_radii(rungs: &[Rung]) -> [f64; 2] {
    let top = &rungs[rungs.len() - 1];
    let below = rungs.iter().rev().enumerate().skip(1);
    dominance(top.weight, below.map(|(steps, rung)| (rung.weight, top.order - rung.order, steps)))
}

/// The constant term leads in `1/s`.
fn inner_radii(rungs: &[Rung]) -> [f64; 2] {
    let above =
        rungs.iter().enumerate().skip(1).map(|(steps, rung)| (rung.weight, rung.order, steps));
    dominance(rungs[0].weight, above).map(|x| (Interval::ONE / x).lo().max(0.0))
}

/// Bounds the moduli of all principal roots of all members, by Theorem 1 of Mohsenipour and Liu.
///
/// ```
/// use dstab_exclusion::ParameterSet;
/// use dstab_expr::QuasiPolynomial;
/// use dstab_proof::Budget;
///
/// let function = QuasiPolynomial::parse("s^0.5 - u", &["u"])?;
/// let set = ParameterSet::from_decimals(&[[0.5, 3.0]])?;
/// let annulus = dstab_fractional::root_annulus(&function, &set, &Budget::default())?;
/// // The root is u².
/// assert!((annulus.inner() - 0.25).abs() < 1e-9 && (annulus.outer() - 9.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn root_annulus(
    function: &QuasiPolynomial,
    set: &ParameterSet,
    budget: &Budget,
) -> Result<Annulus, HypothesisError> {
    Ladder::new(function, set, budget)?.annulus()
}

/// Bounds the moduli of the roots with `arg s` in `angle`, by Theorem 2 of Mohsenipour and Liu.
/// The weights are the parts of `a exp(j b angle)`: the printed ones hold only for real `a`.
///
/// ```
/// use dstab_arith::Interval;
/// use dstab_exclusion::ParameterSet;
/// use dstab_expr::QuasiPolynomial;
/// use dstab_proof::Budget;
///
/// let (function, set) = (QuasiPolynomial::parse("s - 2j", &[])?, ParameterSet::default());
/// let ray = dstab_fractional::ray_bounds(&function, &set, Interval::PI / 2.0, &Budget::default())?;
/// assert!(ray.inner() <= 2.0 && (2.0..2.001).contains(&ray.outer()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn ray_bounds(
    function: &QuasiPolynomial,
    set: &ParameterSet,
    angle: Interval,
    budget: &Budget,
) -> Result<RayBounds, HypothesisError> {
    if !angle.is_known() || angle.mignitude() > Interval::PI.hi() {
        return Err(HypothesisError::Angle);
    }
    let mut ladder = Ladder::new(function, set, budget)?;
    let annulus = ladder.annulus()?;
    let real = ladder.weights(angle, |re, _| re.abs())?;
    let [r1, r4] = outer_radii(&real);
    let [r2, r5] = outer_radii(&ladder.weights(angle, |_, im| im.abs())?);
    let [r3, r6] = outer_radii(&ladder.weights(angle, |re, im| re.abs() + im.abs())?);
    let (inner, outer) = (inner_radii(&real), [r1, r2, r3, r4, r5, r6]);
    Ok(RayBounds { inner, outer, annulus, is_tight: ladder.is_tight })
}
