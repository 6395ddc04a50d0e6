//! The values that the parameters can take: a box, and lp balls.

use dstab_arith::{Interval, Number, Rational, decimal_of, nearest_f64};
use dstab_expr::Formula;
use dstab_poly::{MultiPoly, Ring};
use dstab_proof::{Reason, Verdict, Witness};

use crate::Judgement;
use crate::prove::parameters::float_set::{Ellipsoid, FloatSet};
use crate::prove::parameters::norm::Norm;

/// The corners of so many parameters are looked at, for a value below this part of its terms' size.
const FEW_VARIABLES: usize = 6;
const CLEARLY: f64 = 1e-13;

/// Why some ranges are no set of parameters.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SetError {
    /// The parameter with this index has a bad range.
    #[error("parameter {0} needs a finite range that holds its nominal value")]
    Range(usize),
    /// A ball's norm is below 1, its radius or a weight is not positive, or a complex one has an
    /// odd number of parts.
    #[error("a ball needs a norm of at least 1, and a positive radius and weights")]
    Ball,
}

#[derive(Clone, Debug)]
struct Range {
    lo: Number,
    nominal: Number,
    hi: Number,
    /// The values below and above it at which its growth stops.
    stops: [Option<Rational>; 2],
}

impl Range {
    fn stopped(&self, value: &Rational) -> Rational {
        let [floor, ceiling] = &self.stops;
        ceiling.iter().fold(floor.iter().fold(value, Ord::max), Ord::min).clone()
    }
}

#[derive(Clone, Debug)]
struct Ball {
    /// Its members are these consecutive parameters, whose ranges are its half-axes.
    members: std::ops::Range<usize>,
    p: Option<Rational>,
    complex: bool,
}

/// A product of ranges and weighted lp balls, with a nominal point. Parameters are numbered in the
/// order in which they are added.
#[derive(Clone, Debug, Default)]
pub struct ParameterSet {
    ranges: Vec<Range>,
    balls: Vec<Ball>,
    /// The same in floats.
    shape: FloatSet,
}

fn abs(value: Rational) -> Rational {
    if value < Rational::ZERO { -value } else { value }
}

impl ParameterSet {
    /// The box with these `[lo, hi]` ranges, each float read as the decimal that it prints as. The
    /// nominal point is its centre.
    pub fn from_decimals(ranges: &[[f64; 2]]) -> Result<Self, SetError> {
        ranges.iter().try_fold(Self::default(), |set, &[lo, hi]| {
            let (lo, hi) = decimal_of(lo).zip(decimal_of(hi)).ok_or(SetError::Range(set.len()))?;
            let nominal = (&lo + &hi) / Rational::from(2);
            set.with_range(lo.into(), nominal.into(), hi.into())
        })
    }

    /// The set that holds one point.
    pub fn point(values: &[Rational]) -> Result<Self, SetError> {
        let mut values = values.iter().cloned().map(Number::from);
        values.try_fold(Self::default(), |set, x| set.with_range(x.clone(), x.clone(), x))
    }

    /// Adds a parameter.
    pub fn with_range(mut self, lo: Number, nominal: Number, hi: Number) -> Result<Self, SetError> {
        let outer = lo.enclosure().hull(hi.enclosure());
        if lo.lo() > nominal.hi() || nominal.lo() > hi.hi() || !outer.is_known() {
            return Err(SetError::Range(self.len()));
        }
        self.shape.outer.push(outer);
        let inner = [lo.enclosure().hi(), hi.enclosure().lo()];
        self.shape.inner.push(inner);
        // At the end of its range, the nearest float may lie outside.
        self.shape.nominal.push(nominal.enclosure().mid().max(inner[0]).min(inner[1]));
        self.ranges.push(Range { lo, nominal, hi, stops: [None, None] });
        Ok(self)
    }

    /// Keeps each range from [growing](Self::scaled) past its two `stops`, as a dead time stops at 0.
    /// Balls, and stops within a range, are passed over.
    #[must_use]
    pub fn with_stops(mut self, stops: impl IntoIterator<Item = [Option<Rational>; 2]>) -> Self {
        for (range, [floor, ceiling]) in self.ranges.iter_mut().zip(stops) {
            range.stops =
                [floor.filter(|x| x <= range.lo.lo()), ceiling.filter(|x| x >= range.hi.hi())];
        }
        self
    }

    /// Adds the parameters `x` with `‖(x - center) / half_axis‖_p ≤ 1`, given as pairs of those two
    /// numbers. `None` is p = ∞. In a complex ball, real and imaginary parts alternate.
    pub fn with_ball(
        mut self,
        members: &[(Number, Number)],
        p: Option<Rational>,
        complex: bool,
    ) -> Result<Self, SetError> {
        let flat = members.iter().any(|(_, half_axis)| !half_axis.enclosure().is_positive());
        if flat
            || p.as_ref().is_some_and(|p| *p < Rational::ONE)
            || (complex && members.len() % 2 == 1)
        {
            return Err(SetError::Ball);
        }
        let start = self.len();
        for (center, half_axis) in members {
            self = self.with_range(center - half_axis, center.clone(), center + half_axis)?;
        }
        // A real ball in the maximum norm, or with one member, is a box.
        if members.is_empty() || (!complex && (p.is_none() || members.len() == 1)) {
            return Ok(self);
        }
        self.shape.balls.push(Ellipsoid {
            members: start..self.len(),
            norm: Norm::new(p.as_ref(), complex),
            centers: members.iter().map(|member| member.0.enclosure()).collect(),
            half_axes: members.iter().map(|member| member.1.enclosure()).collect(),
        });
        self.balls.push(Ball { members: start..self.len(), p, complex });
        Ok(self)
    }

    /// Declares all the parameters added so far to be a map's design axes.
    #[must_use]
    pub fn as_design(mut self) -> Self {
        self.shape.design = self.len();
        self
    }

    /// The set at one design point, given as parts of the way along each axis. Those parameters
    /// keep their numbers, and have no width.
    #[must_use]
    pub fn at_design(&self, parts: &[f64]) -> Self {
        let along = |(part, [lo, hi]): (&f64, &[f64; 2])| lo + part.clamp(0.0, 1.0) * (hi - lo);
        self.with_design_at(&parts.iter().zip(&self.shape.inner).map(along).collect::<Vec<_>>())
    }

    /// The same, given the design values. Each is read as the decimal that it prints as.
    #[must_use]
    pub fn with_design_at(&self, values: &[f64]) -> Self {
        let mut set = self.clone();
        for (index, &value) in values.iter().enumerate().take(self.shape.design) {
            let Some(number) = Number::from_decimal(value) else { continue };
            (set.shape.outer[index], set.shape.inner[index]) = (number.enclosure(), [value; 2]);
            set.shape.nominal[index] = value;
            let (lo, hi) = (number.clone(), number.clone());
            set.ranges[index] = Range { lo, nominal: number, hi, stops: [None, None] };
        }
        set.shape.design = 0;
        set
    }

    /// The number of real parameters.
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// How many of the first parameters are design axes.
    pub fn design_count(&self) -> usize {
        self.shape.design
    }

    /// Whether the set is a box.
    pub fn is_box(&self) -> bool {
        self.balls.is_empty()
    }

    /// A box that holds the set.
    pub fn bounds(&self) -> &[Interval] {
        &self.shape.outer
    }

    /// Exact `[lo, hi]` ranges that hold the set; for a box with rational ends, the box itself.
    pub fn exact_bounds(&self) -> Vec<[Rational; 2]> {
        self.ranges.iter().map(|range| [range.lo.lo().clone(), range.hi.hi().clone()]).collect()
    }

    /// An exact lower bound, term by term, on a polynomial in the parameters and then the `atoms`.
    /// It is the least value on a box when no variable appears twice.
    pub fn least_value(
        &self,
        polynomial: &MultiPoly<Rational>,
        atoms: &[Formula],
    ) -> Option<Rational> {
        let range = |variable: usize| match self.ranges.get(variable) {
            Some(range) => Some([range.lo.lo().clone(), range.hi.hi().clone()]),
            None => {
                let range =
                    Number::enclosed(atoms.get(variable - self.len())?.eval(self.bounds()))?;
                Some([range.lo().clone(), range.hi().clone()])
            }
        };
        let mut least = Rational::ZERO;
        for (monomial, c) in polynomial.terms() {
            let mut ends = [c.clone(), c.clone()];
            for (variable, exponent) in monomial.powers() {
                let [lo, hi] = range(variable)?;
                let nearest_zero = Rational::ZERO.max(lo.clone()).min(hi.clone());
                let factors = [lo, hi, nearest_zero].map(|x| x.power(exponent));
                let products =
                    || ends.iter().flat_map(|end| factors.iter().map(move |factor| end * factor));
                ends = [products().min()?, products().max()?];
            }
            least += &ends[0];
        }
        Some(least)
    }

    /// Whether exact arithmetic shows that `formula` is not negative on the box round the set, at the
    /// points where it is defined.
    pub(crate) fn is_nonnegative(&self, formula: &Formula) -> bool {
        let mut parts = Vec::new();
        let fraction = formula.as_fraction(self.len(), &mut parts);
        formula.parameters().last().is_none_or(|&last| last < self.len())
            && fraction.is_some_and(|[top, bottom]| self.keeps_sign(&(top * bottom), &parts))
    }

    /// Whether a polynomial in the parameters and then the `atoms` is proved not to be negative on
    /// the box round the set, at the points where the atoms are defined.
    pub fn keeps_sign(&self, polynomial: &MultiPoly<Rational>, atoms: &[Formula]) -> bool {
        let enclosed = |atom: &Formula| {
            let range = Number::enclosed(atom.eval_where_defined(self.bounds()))?;
            Some([range.lo().clone(), range.hi().clone()])
        };
        if self.seems_negative(polynomial) {
            return false;
        }
        let ranges = self.exact_bounds().into_iter().map(Some).chain(atoms.iter().map(enclosed));
        // Where no variable appears twice, the least value is exact.
        let appearances: usize = polynomial.terms().map(|term| term.0.powers().count()).sum();
        self.least_value(polynomial, atoms).is_some_and(|least| least >= Rational::ZERO)
            || (appearances > polynomial.variables().len()
                && polynomial
                    .is_nonnegative_on(&ranges.map_while(|range| range).collect::<Vec<_>>()))
    }

    /// Whether floats show a polynomial in a few parameters to be negative at a corner, which saves
    /// trying to prove that it is not.
    fn seems_negative(&self, polynomial: &MultiPoly<Rational>) -> bool {
        let variables = polynomial.variables();
        if variables.len() > FEW_VARIABLES
            || variables.last().is_some_and(|&last| last >= self.len())
        {
            return false;
        }
        let terms: Vec<_> =
            polynomial.terms().map(|(monomial, c)| (monomial, nearest_f64(c))).collect();
        (0..1_usize << variables.len()).any(|corner| {
            let power = |(variable, exponent): (usize, usize)| {
                let (side, place) =
                    (self.bounds()[variable], variables.partition_point(|&v| v < variable));
                if corner >> place & 1 == 1 { side.hi() } else { side.lo() }.powi(exponent as i32)
            };
            let values =
                terms.iter().map(|(monomial, c)| c * monomial.powers().map(power).product::<f64>());
            let (sum, size) = values.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
            sum < -CLEARLY * size - f64::MIN_POSITIVE.sqrt()
        })
    }

    /// Whether [`nominal`](Self::nominal) is the nominal point itself.
    pub fn has_exact_nominal(&self) -> bool {
        self.ranges.iter().all(|range| range.nominal.exact().is_some())
    }

    /// A box that holds the nominal point.
    pub fn nominal_bounds(&self) -> Vec<Interval> {
        self.ranges.iter().map(|range| range.nominal.enclosure()).collect()
    }

    /// The verdict that a judgement on [`nominal`](Self::nominal) gives. A range that is narrower
    /// than the rounding of its irrational ends may not hold that point.
    pub fn nominal_verdict(&self, judgement: Judgement) -> Verdict {
        match judgement {
            Judgement::Stable => Verdict::Stable,
            Judgement::Unstable(root)
                if self.has_exact_nominal() || self.contains(&self.nominal()) =>
            {
                Verdict::Unstable(Witness::new(self.nominal(), root))
            }
            Judgement::Unstable(_) => Verdict::Undecided(Reason::Inconclusive(
                "a range is too narrow for its irrational ends; widen it, or make it a constant"
                    .into(),
            )),
            Judgement::Unknown(reason) => Verdict::Undecided(reason),
        }
    }

    /// The nominal point in floats.
    pub fn approx_nominal(&self) -> &[f64] {
        &self.shape.nominal
    }

    /// The nominal point; where it is irrational, a point of the set next to it.
    pub fn nominal(&self) -> Vec<Rational> {
        let near = |(index, range): (usize, &Range)| match range.nominal.exact() {
            Some(value) => value.clone(),
            None => self.clamped(index, range.nominal.lo().clone()),
        };
        self.ranges.iter().enumerate().map(near).collect()
    }

    pub(crate) fn shape(&self) -> &FloatSet {
        &self.shape
    }

    /// The set grown about its nominal point by a positive `factor`.
    pub fn scaled(&self, factor: &Rational) -> Result<Self, SetError> {
        let factor = Number::from(factor.clone());
        let (mut set, mut balls) = (Self::default(), self.balls.iter().peekable());
        while let Some(range) = self.ranges.get(set.len()) {
            let offset = |end: &Number, range: &Range| &(end - &range.nominal) * &factor;
            set = match balls.next_if(|ball| ball.members.start == set.len()) {
                Some(ball) => {
                    let ranges = self.ranges[ball.members.clone()].iter();
                    let members: Vec<_> =
                        ranges.map(|r| (r.nominal.clone(), offset(&r.hi, r))).collect();
                    set.with_ball(&members, ball.p.clone(), ball.complex)?
                }
                None => {
                    let grown = |end: &Number| {
                        let end = &range.nominal + &offset(end, range);
                        Number::between(range.stopped(end.lo()), range.stopped(end.hi()))
                    };
                    let [lo, hi] = [&range.lo, &range.hi].map(grown);
                    set.with_range(lo, range.nominal.clone(), hi)?
                }
            };
        }
        set.shape.design = self.shape.design;
        Ok(set.with_stops(self.ranges.iter().map(|range| range.stops.clone())))
    }

    /// The set grown by about `factor`; for guesses only.
    pub(crate) fn approx_scaled(&self, factor: f64) -> FloatSet {
        let mut shape = self.shape.approx_scaled(factor);
        for ([lo, hi], Range { stops: [floor, ceiling], .. }) in
            shape.inner.iter_mut().zip(&self.ranges)
        {
            *lo = floor.iter().map(nearest_f64).fold(*lo, f64::max);
            *hi = ceiling.iter().map(nearest_f64).fold(*hi, f64::min);
        }
        shape
    }

    /// An upper bound on how far `value` is from nominal, as a part of the way to its range's end.
    fn stretch(&self, index: usize, value: &Rational) -> Option<Rational> {
        let Range { lo, nominal, hi, .. } = &self.ranges[index];
        let above = (value - nominal.lo(), hi.lo() - nominal.hi());
        let below = (nominal.hi() - value, nominal.lo() - lo.hi());
        let side = |(distance, room): (Rational, Rational)| match distance > Rational::ZERO {
            true => (room > Rational::ZERO).then(|| distance / room),
            false => Some(Rational::ZERO),
        };
        Some(side(above)?.max(side(below)?))
    }

    /// An upper bound on the least factor by which the set must grow to hold `point`.
    pub fn gauge(&self, point: &[Rational]) -> f64 {
        let stretches = point.iter().enumerate().take(self.len()).map(|(i, x)| self.stretch(i, x));
        let Some(stretches) =
            stretches.collect::<Option<Vec<_>>>().filter(|s| s.len() == self.len())
        else {
            return f64::INFINITY;
        };
        let enclosed: Vec<_> = stretches.iter().map(Interval::enclosing).collect();
        let mut gauge = enclosed.iter().map(|stretch| stretch.hi()).fold(0.0, f64::max);
        for (ball, floats) in self.balls.iter().zip(&self.shape.balls) {
            let norm = floats.norm.enclose(&enclosed[ball.members.clone()]);
            let on_sphere =
                norm.contains(1.0) && ball.holds_exactly(&stretches[ball.members.clone()]);
            gauge = gauge.max(if on_sphere { 1.0 } else { norm.hi() });
        }
        gauge
    }

    /// Whether `point` is proved to lie in the set.
    pub fn contains(&self, point: &[Rational]) -> bool {
        let in_range = |(range, x): (&Range, &Rational)| range.lo.hi() <= x && x <= range.hi.lo();
        point.len() == self.len()
            && self.ranges.iter().zip(point).all(in_range)
            && (self.is_box() || self.gauge(point) <= 1.0)
    }

    /// Whether a box within [`Self::bounds`] may hold a point of the set.
    pub fn may_meet(&self, bounds: &[Interval]) -> bool {
        bounds.len() != self.len()
            || self.shape.balls.iter().all(|ball| ball.gauge(|i| bounds[i]).lo() <= 1.0)
    }

    /// `point`, brought into the set as well as floats can.
    pub fn approx_member_near(&self, point: &[f64]) -> Vec<f64> {
        let mut member: Vec<_> = point
            .iter()
            .chain(self.shape.nominal.iter().skip(point.len()))
            .copied()
            .take(self.len())
            .collect();
        self.shape.project(&mut member, 1.0);
        member
    }

    /// A point of decimals near `point` that is proved to be in the set.
    pub fn member_near(&self, point: &[f64]) -> Option<Vec<Rational>> {
        let member = self.approx_member_near(point);
        self.decimal_near(&member, 11).or_else(|| self.decimal_near(&member, 17))
    }

    fn clamped(&self, index: usize, value: Rational) -> Rational {
        let range = &self.ranges[index];
        value.max(range.lo.hi().clone()).min(range.hi.lo().clone())
    }

    /// Rounds a float point to decimals, `digits` below each range's width, that survive printing
    /// as floats. What lies at the end of a range stays there.
    pub(crate) fn decimal_near(&self, point: &[f64], digits: i32) -> Option<Vec<Rational>> {
        let round = |(index, &x): (usize, &f64)| {
            let [lo, hi] = self.shape.inner[index];
            let place = (hi - lo).log10().floor() - f64::from(digits);
            let kept = (x.abs().log10().floor() - place).min(16.0);
            let mut x = match kept {
                _ if x <= lo || x >= hi => nearest_f64(&self.end_near(index, x)),
                0.0.. => format!("{x:.*e}", kept as usize).parse().ok()?,
                _ => 0.0,
            };
            for _ in 0..3 {
                let decimal = decimal_of(x)?;
                let inside = self.clamped(index, decimal.clone());
                x = match inside.cmp(&decimal) {
                    std::cmp::Ordering::Equal => return Some(decimal),
                    std::cmp::Ordering::Greater => x.next_up().max(nearest_f64(&inside)),
                    std::cmp::Ordering::Less => x.next_down().min(nearest_f64(&inside)),
                };
            }
            Some(self.end_near(index, x))
        };
        point.iter().enumerate().map(round).collect::<Option<Vec<_>>>().filter(|p| self.contains(p))
    }

    fn end_near(&self, index: usize, x: f64) -> Rational {
        let (range, [lo, hi]) = (&self.ranges[index], self.shape.inner[index]);
        if x - lo < hi - x { range.lo.hi().clone() } else { range.hi.lo().clone() }
    }

    /// The simplest rational point within `part` of each range's width of a float point.
    pub(crate) fn simplest_near(&self, point: &[f64], part: f64) -> Option<Vec<Rational>> {
        let simplest = |(index, &x): (usize, &f64)| {
            let ([lo, hi], reach) =
                (self.shape.inner[index], part * self.shape.outer[index].width());
            if x - reach <= lo || x + reach >= hi {
                return Some(self.end_near(index, x));
            }
            Some(Rational::simplest_in((x - reach).try_into().ok()?, (x + reach).try_into().ok()?))
        };
        point
            .iter()
            .enumerate()
            .map(simplest)
            .collect::<Option<Vec<_>>>()
            .filter(|p| self.contains(p))
    }
}

impl Ball {
    /// Whether a vector is in the unit ball, for the norms where that is a rational question.
    fn holds_exactly(&self, vector: &[Rational]) -> bool {
        let sum =
            |part: &[Rational], p| part.iter().fold(Rational::ZERO, |sum, x| sum + abs(x.power(p)));
        match self.p.as_ref().map(nearest_f64) {
            _ if self.p.as_ref().is_some_and(|p| !p.is_int()) => false,
            None => vector.chunks(2).all(|entry| sum(entry, 2) <= Rational::ONE),
            Some(p) if p == 2.0 || (p < 64.0 && !self.complex) => {
                sum(vector, p as usize) <= Rational::ONE
            }
            Some(_) => false,
        }
    }
}
