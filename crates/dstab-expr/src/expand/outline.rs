//! Records how a function was written, for its [`Outline`].

use std::sync::Arc;

use super::Expander;
use super::fraction::Fraction;
use super::series::{Key, Series};
use super::written::Parts;
use crate::outline::{Factored, Outline, Side, Written};
use crate::{ComplexPoly, RealPoly};
use num_traits::{One, Zero};

/// The most factors, and terms in them, that an outline holds.
const MOST_FACTORS: usize = 400;
const MOST_TERMS: usize = 4000;
const MOST_MEETINGS: usize = 64;

/// The zeros of one fraction and the poles of another, which were multiplied.
pub(super) struct Meeting {
    zeros: (Parts, Side),
    poles: (Parts, Side),
}

/// What is left of the limits.
struct Room {
    factors: usize,
    terms: usize,
}

impl Room {
    fn take(&mut self, series: &Series) -> Option<Vec<crate::Term>> {
        self.factors = self.factors.checked_sub(1)?;
        self.terms = self.terms.checked_sub(series.monomials().count())?;
        Some(series.clone().into_terms())
    }

    /// The factors without roots are multiplied into one.
    fn factored(&mut self, parts: &Parts) -> Option<Factored> {
        let (mut key, mut coefficient, mut factors) = (Key::one(), ComplexPoly::one(), Vec::new());
        for (part, exponent) in &parts.0 {
            match part.value.single() {
                Some((own, c)) if c.term_count() == 1 => {
                    key = (0..*exponent).fold(key, |all, _| all.times(own));
                    coefficient = coefficient * dstab_poly::Ring::power(c, *exponent);
                }
                _ if part.summands.is_empty() => {
                    factors.push((vec![Factored::Terms(self.take(&part.value)?)], *exponent));
                }
                _ => {
                    let summands = part.summands.iter().map(|parts| self.factored(parts));
                    factors.push((summands.collect::<Option<_>>()?, *exponent));
                }
            }
        }
        Some(Factored::Product(self.take(&Series::term(key, coefficient))?, factors))
    }
}

fn has_roots(series: &Series) -> bool {
    series.0.len() > 1 || series.0.keys().any(|key| key.order() != RealPoly::zero())
}

impl Expander<'_> {
    /// Notes that these two are multiplied, so that a zero of one may hide a pole of the other.
    pub(super) fn note_meeting(&mut self, both: [&Fraction; 2], sides: [Side; 2]) {
        for (above, below) in [(0, 1), (1, 0)] {
            let bottom = &both[below].bottom;
            let has_poles = bottom.factors.degree() > 0 || !bottom.order.is_zero();
            if has_poles && self.meetings.len() < MOST_MEETINGS && has_roots(&both[above].top) {
                let zeros = (both[above].parts_at(None), sides[above]);
                self.meetings.push(Meeting { zeros, poles: (self.written(bottom), sides[below]) });
            }
        }
    }

    pub(super) fn outline(&self, parts: Option<&Parts>) -> Outline {
        let room = || Room { factors: MOST_FACTORS, terms: MOST_TERMS };
        let factored = parts.filter(|x| x.has_structure()).and_then(|x| room().factored(x));
        let mut room = room();
        let mut listed = |(parts, side): &(Parts, Side)| {
            let with_roots = parts.0.iter().filter(|power| has_roots(&power.0.value));
            (with_roots.filter_map(|power| room.take(&power.0.value)).collect(), *side)
        };
        let meetings: Vec<_> =
            self.meetings.iter().map(|x| [listed(&x.poles), listed(&x.zeros)]).collect();
        let written = (factored.is_some() || !meetings.is_empty()).then(|| {
            let (atoms, labels) = (self.atoms.clone(), self.scope.labels.clone());
            Arc::new(Written { atoms, labels, factored, meetings })
        });
        Outline { written, pinned: Vec::new() }
    }
}
