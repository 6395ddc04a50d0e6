//! The least perturbation that puts a pole at a given point.

use dstab_arith::{Complex64, ComplexInterval, Interval, Rational};
use dstab_proof::{Perturbation, Witness};
use dstab_region::{Location, Region};

use crate::propose::candidates::points_beyond;
use crate::prove::ball::Matrix;
use crate::prove::pencil::{Bounds, Pencil};

/// A point near `s` that is proved not to be in the region, about `distance` beyond its boundary.
pub(crate) fn beyond(region: &Region, s: Complex64, distance: f64) -> Option<Complex64> {
    let is_outside = |point: &Complex64| region.locate((*point).into()) == Location::Outside;
    points_beyond(region, s, distance).find(is_outside)
}

impl Pencil {
    /// `|s|^(-h)` for each perturbation.
    pub(crate) fn attenuations(&self, s: Complex64) -> Vec<Interval> {
        let modulus = ComplexInterval::from(s).abs();
        self.steps.iter().map(|&steps| modulus.powi(-(steps as i32))).collect()
    }

    /// A factor on `bounds` at which some perturbation is proved to put a pole of `member` at `s`,
    /// and that perturbation, rounded.
    ///
    /// If the transfer matrix takes `w` to `y`, then `Δ = w y* / ‖y‖²` closes the loop.
    pub(crate) fn witness(
        &self,
        bounds: &Bounds,
        member: Vec<Rational>,
        s: Option<Complex64>,
    ) -> Option<(f64, Witness)> {
        let point: Vec<_> = member.iter().map(Interval::enclosing).collect();
        let site = s.map_or_else(|| self.site_at_infinity(), |s| self.site_at(s));
        let transfer = self.transfer(&site, &point)?.value?.flattened();
        let input = transfer.approx_input()?;
        let output = transfer.times(&input);
        let norm = Interval::point(input.norm()) / output.least_length();

        let attenuations = self.attenuations(s.unwrap_or(Complex64::ONE));
        let total = |bounds: &[Interval]| {
            bounds.iter().zip(&attenuations).map(|(&b, &a)| b * a).sum::<Interval>()
        };
        let (scaled, excess) = (total(&bounds.scaled), norm - total(&bounds.fixed));
        let factor = Some(if excess.hi() <= 0.0 { 0.0 } else { (excess / scaled).hi() })
            .filter(|f| f.is_finite())?;

        let whole: Matrix = input.mid() * output.mid().adjoint();
        let shares: Vec<_> = bounds.at(factor).collect();
        let unit = total(&shares).mid() * output.mid().squared_norm_l2();
        let is_real = self.is_real && s.is_none_or(|s| s.im == 0.0);
        let part = |(&steps, share): (&usize, &Interval)| {
            let turn = s.map_or(Complex64::ONE, |s| (s / s.norm()).powi(steps as i32))
                * (share.mid() / unit);
            let entry = |i, j| {
                if is_real { (whole[(i, j)] * turn).re.into() } else { whole[(i, j)] * turn }
            };
            let rows = (0..whole.nrows())
                .map(|i| (0..whole.ncols()).map(|j| entry(i, j)).collect())
                .collect();
            Perturbation::new(steps, rows)
        };
        let count = if self.d.is_some() { 1 } else { self.steps.len() };
        let perturbations = self.steps.iter().zip(&shares).take(count).map(part).collect();
        Some((factor, Witness::new(member, s).with_perturbations(perturbations)))
    }
}
