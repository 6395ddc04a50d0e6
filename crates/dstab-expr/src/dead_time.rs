//! How far a parameter can move before a dead time changes its sign.

use dstab_arith::{Rational, nearest_f64};
use num_traits::Zero;

use crate::QuasiPolynomial;

impl QuasiPolynomial {
    /// For each parameter with one of these `[lo, hi]` ranges, the values below and above it at which
    /// a dead time changes its sign, if there are such. A parameter that is not negative, and that does
    /// nothing but add to dead times, counts as one itself.
    ///
    /// ```
    /// use dstab_arith::Rational;
    /// use dstab_expr::QuasiPolynomial;
    ///
    /// let function = QuasiPolynomial::parse("s + exp(-L*(1 - d)*s)", &["L", "d"])?;
    /// let stops = function.dead_time_stops(&[[1, 2], [-1, 0]].map(|x| x.map(Rational::from)));
    /// assert_eq!(stops, [[Some(0.into()), None], [None, Some(1.into())]]);
    /// # Ok::<(), dstab_expr::ExprError>(())
    /// ```
    pub fn dead_time_stops(&self, ranges: &[[Rational; 2]]) -> Vec<[Option<Rational>; 2]> {
        let mut stops = vec![[None::<Rational>, None]; ranges.len()];
        let first_part = ranges.len().max(self.parameter_count());
        let fractions =
            self.dead_times.iter().filter_map(|x| x.as_fraction(first_part, &mut Vec::new()));
        for [top, _] in fractions {
            let is_sum = top.terms().all(|term| *term.1 > Rational::ZERO);
            for index in top.variables().into_iter().filter(|&index| index < ranges.len()) {
                let (powers, [lo, hi]) = (top.in_powers_of(index), &ranges[index]);
                let zero = match powers.coefficients() {
                    all @ [rest, ..] if rest.is_zero() => {
                        let lowest = all.iter().take_while(|c| c.is_zero()).count();
                        (lowest % 2 == 1).then_some(Rational::ZERO)
                    }
                    [rest, slope] => rest
                        .terms()
                        .zip(slope.terms())
                        .next()
                        .map(|(a, b)| a.1 / b.1)
                        .filter(|ratio| slope.scaled(ratio) == *rest)
                        .map(|ratio| -ratio),
                    _ => None,
                };
                let is_additive = is_sum && powers.degree() == Some(1) && self.only_delays(index);
                let [floor, ceiling] = &mut stops[index];
                match zero.or((is_additive && *lo >= Rational::ZERO).then_some(Rational::ZERO)) {
                    Some(zero) if zero <= *lo => *floor = floor.take().max(Some(zero)),
                    Some(zero) if zero >= *hi => {
                        *ceiling = ceiling.take().into_iter().chain([zero]).min();
                    }
                    _ => {}
                }
            }
        }
        stops
    }

    /// Whether a parameter occurs in no coefficient and no order.
    fn only_delays(&self, index: usize) -> bool {
        let reads = |variable: usize| match variable.checked_sub(self.parameter_count()) {
            Some(atom) => self.atoms[atom].parameters().contains(&index),
            None => variable == index,
        };
        let each = self.terms.iter().flat_map(|x| [x.coefficient.variables(), x.order.variables()]);
        !each.flatten().any(reads)
    }

    /// Whether a dead time that is positive for `usual` seems negative for `member`.
    pub fn reverses_a_dead_time(&self, usual: &[Rational], member: &[Rational]) -> bool {
        let [usual, member] =
            [usual, member].map(|x| x.iter().map(nearest_f64).collect::<Vec<_>>());
        self.dead_times.iter().any(|x| x.eval(&usual) > 0.0 && x.eval(&member) < 0.0)
    }
}
