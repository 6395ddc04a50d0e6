//! Interval polynomials whose ends are polynomials in the design parameters.

use dstab_arith::{Integer, Rational};
use dstab_expr::QuasiPolynomial;
use dstab_map::{Cell, Inequalities};
use dstab_poly::{MultiPoly, Ring, common_denominator, hurwitz_minors};
use dstab_proof::Budget;
use num_traits::Zero;

use crate::FamilyError;
use crate::kharitonov::real::ENDS;

/// The most pairs of terms that one Hurwitz determinant may multiply.
const WORK_LIMIT: usize = 3_000_000;

/// A real polynomial whose coefficients are polynomials in the design parameters plus independent
/// intervals. At each design point it is an interval polynomial, so Kharitonov's theorem applies.
#[derive(Clone, Debug)]
pub struct IntervalDesign {
    /// The lower and upper end of each coefficient, all times one positive integer.
    ends: Vec<[MultiPoly<Integer>; 2]>,
}

fn refuse<T>(reason: String) -> Result<T, FamilyError> {
    Err(FamilyError::NotApplicable(reason))
}

/// The real coefficients of `function`, constant term first, if Kharitonov's theorem can use them.
pub(crate) fn real_coefficients(
    function: &QuasiPolynomial,
) -> Result<Vec<MultiPoly<Rational>>, FamilyError> {
    let Some(coefficients) = function.as_polynomial() else {
        return refuse("the function has a fractional order or a dead time".into());
    };
    if !function.atoms().is_empty() {
        return refuse("a coefficient holds an elementary function or an irrational number".into());
    }
    if let Some(denominator) = function.denominators().first() {
        return refuse(format!("a coefficient is divided by `{}`", denominator.text()));
    }
    if coefficients.iter().flat_map(MultiPoly::terms).any(|(_, c)| !c.im.is_zero()) {
        return refuse("a coefficient is complex".into());
    }
    Ok(coefficients.iter().map(|coefficient| coefficient.map(|c| c.re.clone())).collect())
}

impl IntervalDesign {
    /// Reads `function` as such a family. Its first `design_count` parameters are the design
    /// parameters, and the others range over `ranges`. Each of those must be added, times a
    /// constant, to one coefficient alone.
    pub fn new(
        function: &QuasiPolynomial,
        design_count: usize,
        ranges: &[[Rational; 2]],
    ) -> Result<Self, FamilyError> {
        if let Some(index) = ranges.iter().position(|[lo, hi]| lo > hi) {
            return Err(FamilyError::Range(index));
        }
        let mut used = vec![false; ranges.len()];
        let mut ends = Vec::new();
        for coefficient in real_coefficients(function)? {
            let mut pair = [MultiPoly::zero(), MultiPoly::zero()];
            for (monomial, c) in coefficient.terms() {
                let Some((variable, _)) = monomial.powers().find(|p| p.0 >= design_count) else {
                    pair.iter_mut().for_each(|end| end.add_term(monomial.clone(), c.clone()));
                    continue;
                };
                let name = &function.names()[variable];
                let Some(range) = ranges.get(variable - design_count) else {
                    return refuse(format!("`{name}` has no range of its own"));
                };
                if monomial.degree() > 1 {
                    return refuse(format!("`{name}` is multiplied by a parameter"));
                }
                if std::mem::replace(&mut used[variable - design_count], true) {
                    return refuse(format!("`{name}` enters more than one coefficient"));
                }
                let mut values = [c * &range[0], c * &range[1]];
                values.sort();
                for (end, value) in pair.iter_mut().zip(values) {
                    end.add_term(Default::default(), value);
                }
            }
            ends.push(pair);
        }
        while ends.last().is_some_and(|pair| pair.iter().all(Zero::is_zero)) {
            ends.pop();
        }
        let numbers = ends.iter().flatten().flat_map(|end| end.terms().map(|term| term.1));
        let scale = Rational::from(common_denominator(numbers));
        let whole = |end: &MultiPoly<Rational>| end.map(|c| (c * &scale).into_parts().0);
        Ok(Self { ends: ends.iter().map(|pair| pair.each_ref().map(whole)).collect() })
    }

    /// The distinct Kharitonov polynomials, times one positive integer, constant term first.
    pub(crate) fn kharitonov(&self) -> Vec<Vec<MultiPoly<Integer>>> {
        let mut distinct = Vec::new();
        for ends in ENDS {
            let pairs = self.ends.iter().enumerate();
            let mut member: Vec<_> = pairs.map(|(k, pair)| pair[ends[k % 4]].clone()).collect();
            while member.last().is_some_and(Zero::is_zero) {
                member.pop();
            }
            if !distinct.contains(&member) {
                distinct.push(member);
            }
        }
        distinct
    }

    /// The design points at which every member is Hurwitz, as a classifier for [`dstab_map::pave`].
    ///
    /// The conditions are Liénard and Chipart's on each Kharitonov polynomial, for either overall
    /// sign. A stable polynomial of lower degree is a limit of stable ones of full degree, so where
    /// a condition is negative for both signs, some member is unstable even if the degree drops.
    pub fn hurwitz_set(&self, domain: &Cell, budget: &Budget) -> Result<Inequalities, FamilyError> {
        let members = self.kharitonov();
        let mut minors = Vec::new();
        for member in &members {
            minors.push(hurwitz_minors(member, WORK_LIMIT, budget)?);
        }
        let mut alternatives = Vec::new();
        for sign in [Integer::ONE, Integer::NEG_ONE] {
            let mut conditions: Vec<MultiPoly<Integer>> = Vec::new();
            let mut possible = !members.iter().any(Vec::is_empty);
            for (member, minors) in members.iter().zip(&minors) {
                // The minors have the order n - 1, n - 3, ..., which is the power of the sign.
                let minor_sign = sign.power(member.len());
                let coefficients = member.iter().map(|c| (c, &sign));
                for (condition, factor) in
                    coefficients.chain(minors.iter().map(|m| (m, &minor_sign)))
                {
                    if !possible {
                        break;
                    }
                    let condition = match member.last() {
                        // Nothing of full degree is stable: only where the degree drops is open.
                        Some(lead) if condition.is_zero() => lead.scaled(&-&sign),
                        _ => condition.scaled(factor),
                    };
                    match condition.as_constant() {
                        Some(value) => possible = value > Integer::ZERO,
                        None if conditions.contains(&condition) => {}
                        None => conditions.push(condition),
                    }
                }
            }
            conditions.sort_by_key(MultiPoly::term_count);
            alternatives.extend(possible.then_some(conditions));
        }
        Ok(Inequalities::new(alternatives, domain)?)
    }
}
