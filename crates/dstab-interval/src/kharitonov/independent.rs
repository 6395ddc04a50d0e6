//! Kharitonov's theorem on a family that is given by parameters.

use dashu_base::BitTest;
use dstab_arith::{ComplexRational, Rational};
use dstab_exclusion::{Family, Judgement, ParameterSet};
use dstab_poly::{Poly, common_denominator};
use dstab_proof::{Budget, Verdict, Witness};
use num_traits::Zero;

use crate::{ComplexIntervalPolynomial, FamilyError, IntervalPolynomial, PolynomialFamily};

/// The exact Routh table takes too long once the cube of the degree times the square of the
/// coefficients' length in bits passes this.
const MOST_WORK: f64 = 4e10;

type Entries = (Vec<[Rational; 2]>, Vec<Option<Entry>>);

/// A parameter's place: it is added, times `factor`, to one part of one coefficient.
struct Entry {
    power: usize,
    part: usize,
    factor: Rational,
}

fn refuse<T>(reason: impl Into<String>) -> Result<T, FamilyError> {
    Err(FamilyError::NotApplicable(reason.into()))
}

impl PolynomialFamily {
    /// The constant parts of the coefficients, and each parameter's place.
    fn entries(&self) -> Result<Entries, FamilyError> {
        if !self.function.atoms().is_empty() || !self.function.denominators().is_empty() {
            return refuse(
                "a coefficient holds a quotient, an elementary function or an irrational number",
            );
        }
        let mut constants = vec![[Rational::ZERO; 2]; self.exact.len()];
        let mut entries: Vec<_> = (0..self.parameter_count()).map(|_| None).collect();
        for (power, coefficient) in self.exact.iter().enumerate() {
            for (monomial, c) in coefficient.terms() {
                let Some((variable, _)) = monomial.powers().next() else {
                    constants[power] = [c.re.clone(), c.im.clone()];
                    continue;
                };
                let name = &self.function.names()[variable];
                if monomial.degree() > 1 {
                    return refuse(format!("`{name}` is multiplied by a parameter"));
                }
                if entries[variable].is_some() || !(c.re.is_zero() || c.im.is_zero()) {
                    return refuse(format!("`{name}` enters more than one coefficient"));
                }
                entries[variable] =
                    Some(Entry { power, part: usize::from(c.re.is_zero()), factor: &c.re + &c.im });
            }
        }
        Ok((constants, entries))
    }

    /// Decides the family exactly by four Kharitonov polynomials, or eight if it is complex. The
    /// region must be the left half-plane, and the coefficients independent intervals.
    pub fn kharitonov(&self, set: &ParameterSet, budget: &Budget) -> Result<Verdict, FamilyError> {
        if !self.region.is_hurwitz() {
            return refuse("the region is not the left half-plane");
        }
        if !set.is_box() || set.len() != self.parameter_count() {
            return refuse("the uncertainty is not a box");
        }
        let ((constants, entries), bounds) = (self.entries()?, set.exact_bounds());
        let mut ranges: Vec<_> =
            constants.iter().map(|c| c.clone().map(|x| [x.clone(), x])).collect();
        // Each parameter's ends, the one that lowers its coefficient first.
        let ends = |entry: &Entry, [lo, hi]: &[Rational; 2]| match entry.factor > Rational::ZERO {
            true => [lo.clone(), hi.clone()],
            false => [hi.clone(), lo.clone()],
        };
        for (entry, bounds) in
            entries.iter().zip(&bounds).filter_map(|(e, b)| Some((e.as_ref()?, b)))
        {
            let range = &mut ranges[entry.power][entry.part];
            range
                .iter_mut()
                .zip(ends(entry, bounds))
                .for_each(|(sum, end)| *sum += end * &entry.factor);
        }
        let ends_of_ranges = || ranges.iter().flatten().flatten();
        let longest = ends_of_ranges().map(|end| end.numerator().bit_len()).max().unwrap_or(0);
        let bits = (longest + common_denominator(ends_of_ranges()).bit_len()) as f64;
        if (ranges.len() as f64).powi(3) * bits * bits > MOST_WORK {
            return refuse(
                "the degree is too high, or the numbers too long, for the exact Routh table",
            );
        }
        let member: Option<Poly<ComplexRational>> =
            if ranges.iter().all(|c| c[1].iter().all(Zero::is_zero)) {
                let real = IntervalPolynomial::new(ranges.iter().map(|c| c[0].clone()).collect())?;
                real.unstable_member().map(|member| member.map(|c| c.clone().into()))
            } else {
                ComplexIntervalPolynomial::new(ranges.clone())?.unstable_member()
            };
        let Some(member) = member else { return Ok(Verdict::Stable) };

        let mut parameters = set.nominal();
        for ((value, entry), bounds) in parameters.iter_mut().zip(&entries).zip(&bounds) {
            let Some(entry) = entry.as_ref().filter(|_| bounds[0] < bounds[1]) else { continue };
            let c = member.coefficients().get(entry.power).cloned().unwrap_or_else(Zero::zero);
            let ([lo, hi], [from, to]) = (&ranges[entry.power][entry.part], ends(entry, bounds));
            *value = (to - &from) * (([c.re, c.im][entry.part].clone() - lo) / (hi - lo)) + from;
        }
        match self.judge(&parameters, budget) {
            Judgement::Unstable(root) if set.contains(&parameters) => {
                Ok(Verdict::Unstable(Witness::new(parameters, root)))
            }
            Judgement::Unknown(reason) => Ok(Verdict::Undecided(reason)),
            _ => refuse("a range has an irrational end"),
        }
    }
}
