//! Fractional-order and dead-time families, for the zero-exclusion engine.

use std::sync::OnceLock;

use dstab_arith::{Complex64, ComplexInterval, Interval, Rational};
use dstab_exclusion::{
    Chart, Coefficients, Family, Form, Judgement, ParameterSet, RootMotion, guards, never_vanishes,
};
use dstab_expr::QuasiPolynomial;
use dstab_poly::MultiPoly;
use dstab_proof::{Budget, Reason};
use dstab_region::{Location, Region};
use num_traits::Zero;

use crate::charts::Builder;
use crate::member::{self, Member, Term};
use crate::structure::{Structure, enclosed};

/// A sum of terms `a(u) s^b(u) exp(-L(u) s)` with any dependence on real parameters `u`, and a
/// region for its principal roots. The crate's front page has an example.
///
/// One term must have both the highest order and the least delay for all `u`. If others have that
/// order too (a neutral system), it must outweigh them wherever a root could be outside the region.
pub struct FractionalFamily {
    function: QuasiPolynomial,
    region: Region,
    /// Each term's coefficient, order and delay, in turn.
    numeric: Coefficients,
    /// For each term, the first one of the same order.
    order_labels: Vec<usize>,
    /// A typical modulus of the roots.
    scale: f64,
    plane: OnceLock<Option<Form>>,
}

impl std::fmt::Debug for FractionalFamily {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FractionalFamily")
            .field("function", &self.function)
            .field("region", &self.region)
            .finish_non_exhaustive()
    }
}

impl FractionalFamily {
    /// The family of `function`. `typical` only sets the scale of the search; any set can be
    /// decided.
    pub fn new(function: QuasiPolynomial, region: Region, typical: &ParameterSet) -> Self {
        let parts = function.terms().iter().flat_map(|term| {
            [
                term.coefficient().map(ComplexInterval::enclosing),
                enclosed(term.order()),
                enclosed(term.delay()),
            ]
        });
        let numeric = Coefficients::new(&function, &parts.collect::<Vec<_>>());
        // Where the terms of the lowest and the highest order balance.
        let values = numeric.enclose(typical.bounds());
        let sizes = values.chunks(3).map(|term| (term[1].re.mid(), term[0].abs().hi().log2()));
        let by_order =
            |a: &(f64, f64), b: &(f64, f64)| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
        let balance = sizes
            .clone()
            .min_by(by_order)
            .zip(sizes.max_by(by_order))
            .map(|(low, high)| (low.1 - high.1) / (high.0 - low.0).max(1.0));
        let scale = balance
            .filter(|log| log.is_finite())
            .map_or(1.0, |log| log.round().clamp(-200.0, 200.0).exp2());
        let terms = function.terms();
        let label =
            |term: &dstab_expr::Term| terms.iter().position(|first| first.order() == term.order());
        let order_labels = terms.iter().filter_map(label).collect();
        Self { function, region, numeric, order_labels, scale, plane: OnceLock::new() }
    }

    fn builder<'a>(&'a self, least_delay: &'a MultiPoly<Rational>) -> Builder<'a> {
        Builder { function: &self.function, region: &self.region, scale: self.scale, least_delay }
    }

    fn member(&self, values: &[ComplexInterval]) -> Member {
        let terms =
            values.chunks(3).map(|t| Term { coefficient: t[0], order: t[1].re, delay: t[2].re });
        Member::labelled(self.order_labels.iter().copied().zip(terms))
    }

    fn approx_member(&self, values: &[Complex64]) -> Member {
        self.member(&values.iter().map(|&value| value.into()).collect::<Vec<_>>())
    }
}

impl Family for FractionalFamily {
    fn region(&self) -> &Region {
        &self.region
    }

    fn parameter_count(&self) -> usize {
        self.function.parameter_count()
    }

    fn boundary(&self, set: &ParameterSet, budget: &Budget) -> Result<Vec<Chart>, Reason> {
        let mut charts = guards(&self.function, set, budget)?;
        let origin_matters = self.region.locate(ComplexInterval::zero()) != Location::Inside;
        let structure = Structure::new(&self.function, set, origin_matters)?;
        let builder = self.builder(structure.lead.delay());
        let is_delayed =
            self.function.terms().iter().any(|term| term.delay() != structure.lead.delay());
        if is_delayed && self.region.outside_reach().is_none() {
            let reason = "with a dead time, infinitely many roots lie outside a region that does not hold a left half-plane";
            return Err(Reason::Inconclusive(reason.into()));
        }
        if !self.region.holds_infinity() {
            let dominance = builder.dominance(&structure, set)?;
            if set.design_count() > 0
                || (structure.rivals.is_empty() && !never_vanishes(dominance.clone(), set, budget)?)
            {
                charts.extend(dominance);
            } else if !never_vanishes(dominance, set, budget)? {
                let reason = "the system is neutral, and its undelayed leading term does not outweigh the delayed ones of the same order";
                return Err(Reason::Inconclusive(reason.into()));
            }
        }
        charts.extend(builder.finite(&structure)?);
        Ok(charts)
    }

    fn judge(&self, member: &[Rational], budget: &Budget) -> Judgement {
        match self.function.with_last_pinned(member) {
            Ok(pinned) if pinned.parameter_count() == 0 => {
                member::judge(&pinned, &self.region, budget)
            }
            Ok(_) => Judgement::Unknown(Reason::Undefined("a parameter has no value".into())),
            Err(error) => Judgement::Unknown(Reason::Undefined(error.message().to_owned())),
        }
    }

    fn count_outside(&self, member: &[f64], budget: &Budget) -> Option<usize> {
        let point: Vec<_> = member.iter().copied().map(Interval::point).collect();
        self.member(&self.numeric.enclose(&point)).count_outside(&self.region, budget)
    }

    fn near(&self) -> Option<&Form> {
        self.plane.get_or_init(|| self.builder(&MultiPoly::zero()).plane().ok()).as_ref()
    }

    fn approx_value(&self, member: &[f64], point: Complex64) -> Complex64 {
        let values = self.numeric.approx(member);
        values.chunks(3).map(|term| term[0] * factor(point, term[1].re, term[2].re)).sum()
    }

    fn approx_roots(&self, member: &[f64]) -> Vec<Complex64> {
        self.approx_member(&self.numeric.approx(member)).approx_roots(&self.region)
    }

    fn follow_root(&self, member: &[f64], guess: Complex64) -> Option<RootMotion> {
        let mut values = self.numeric.approx(member);
        let (root, _) = self.approx_member(&values).newton(guess)?;
        // Each term's derivatives with respect to its coefficient, order and delay take their place.
        let mut slope = Complex64::ZERO;
        for term in values.chunks_mut(3) {
            let (order, delay) = (term[1].re, term[2].re);
            let factor = factor(root, order, delay);
            let value = term[0] * factor;
            slope += match order {
                0.0 => -value * delay,
                1.0 => term[0] * (-delay * root).exp() - value * delay,
                _ if root == Complex64::ZERO => Complex64::ZERO,
                _ => value * (root.finv() * order - delay),
            };
            let log = if root == Complex64::ZERO { root } else { root.ln() };
            term.copy_from_slice(&[factor, value * log, -value * root]);
        }
        let scale = if slope == Complex64::ZERO { slope } else { -slope.finv() };
        values.iter_mut().for_each(|weight| *weight *= scale);
        Some(RootMotion::new(root, self.numeric.approx_gradient(member, &values)))
    }
}

/// `s^order exp(-delay s)`, in floats.
fn factor(s: Complex64, order: f64, delay: f64) -> Complex64 {
    let power = match order {
        0.0 => Complex64::ONE,
        1.0 => s,
        2.0 => s * s,
        _ => Complex64::new(s.re, s.im + 0.0).powf(order),
    };
    if delay == 0.0 { power } else { power * (-delay * s).exp() }
}
