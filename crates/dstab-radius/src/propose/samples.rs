//! The points of a piece at which a small perturbation may put a pole.

use dstab_arith::{Complex64, Interval};

use crate::prove::model::{Model, Solution};
use crate::prove::pencil::Site;
use crate::prove::sweep::{Piece, Sweeper};

/// On an arc that reaches infinity at 0, no sample is nearer than this.
const NEAR_INFINITY: f64 = 1e-12;
/// A sample within this multiple of the best factor is looked into.
const RIVAL: f64 = 1.5;

/// A point of the search, and about the factor on the bounds at which a pole can be put there.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) factor: f64,
    pub(crate) member: Vec<f64>,
    pub(crate) s: Option<Complex64>,
    /// How far `s` can move before the factor changes much.
    pub(crate) leeway: f64,
}

impl Sweeper<'_> {
    pub(crate) fn sample(&self, piece: &Piece, site: &Site, solution: Option<&Solution>) -> Sample {
        let (parameters, t) = piece.bounds.split_at(self.set.len());
        let s = piece.arc.map(|arc| self.arcs[arc].approx_at(t[0].mid())).filter(|s| s.is_finite());
        let member = parameters.iter().map(|side| side.mid()).collect();
        let Some(solution) = solution else {
            return Sample { factor: 0.0, member, s, leeway: 0.0 };
        };
        // Weights at the centre alone.
        let point = s.filter(|_| self.pencil.steps.len() > 1).map(|s| self.pencil.attenuations(s));
        let multiple = if self.pencil.d.is_some() { 1.0 } else { site.multiple().norm() };
        let total = |bounds: &[Interval]| {
            multiple
                * bounds
                    .iter()
                    .enumerate()
                    .map(|(i, b)| b.mid() * point.as_ref().map_or(1.0, |a| a[i].mid()))
                    .sum::<f64>()
        };
        let factor = (1.0 / solution.center.approx_norm() - total(&self.bounds.fixed))
            / total(&self.bounds.scaled);
        let reach = s
            .filter(|_| point.is_some())
            .map_or(f64::INFINITY, |s| s.norm() / self.pencil.steps.iter().sum::<usize>() as f64);
        let leeway = 1.0
            / (solution.inverse_norm
                * site.multiple().norm()
                * self.pencil.steps.iter().sum::<usize>().max(1) as f64);
        Sample {
            factor: if factor.is_nan() { f64::INFINITY } else { factor },
            member,
            s,
            leeway: leeway.min(reach),
        }
    }

    /// The sample at a point of a piece: `sign` gives each variable's coordinate.
    pub(crate) fn sample_at(&self, piece: &Piece, sign: impl Fn(usize) -> f64) -> Sample {
        let end = |(variable, side): (usize, &Interval)| match sign(variable) {
            0.0 => side.mid(),
            sign => {
                if sign > 0.0 {
                    side.hi()
                } else {
                    side.lo()
                }
            }
        };
        let mut point: Vec<_> = piece.bounds.iter().enumerate().map(end).collect();
        let t = point.pop().unwrap_or_default();
        let (member, t) = (
            self.set.approx_member_near(&point),
            if piece.arc.is_some_and(|arc| self.arcs[arc].reaches_infinity()) {
                t.max(NEAR_INFINITY)
            } else {
                t
            },
        );
        let piece = Piece {
            arc: piece.arc,
            bounds: member.into_iter().chain([t]).map(Interval::point).collect(),
        };
        let site = self.site(&piece);
        self.sample(
            &piece,
            &site,
            self.pencil.transfer(&site, &piece.bounds[..self.set.len()]).as_ref(),
        )
    }

    /// The better of the piece's centre and the ends of ranges, from variable `first` on, that
    /// `model` points to. The worst point is often such an end, which no centre reaches.
    pub(crate) fn worst_point(
        &self,
        piece: &Piece,
        center: Sample,
        model: Option<&Model>,
        first: usize,
    ) -> Sample {
        let center = if self.set.is_box() { center } else { self.sample_at(piece, |_| 0.0) };
        let end = |v: usize, sign: f64| {
            let whole =
                self.set.bounds().get(v).copied().or(piece.arc.map(|arc| self.arcs[arc].range()));
            let side = |side: Interval| if sign > 0.0 { side.hi() } else { side.lo() };
            whole.is_some_and(|whole| side(whole) == side(piece.bounds[v]))
                || (v < self.set.len() && !self.set.is_box())
        };
        let has_end = (first..piece.bounds.len()).any(|v| end(v, 1.0) || end(v, -1.0));
        let Some(model) = model.filter(|_| has_end) else { return center };
        let Some(input) = model.center.approx_input() else { return center };
        let output = model.center.times(&input).adjoint();
        let sign = |v: usize| {
            let slope = model.slopes.iter().find(|slope| slope.0 == v && v >= first);
            let sign =
                slope.map(|slope| output.times(&slope.1.times(&input)).mid()[(0, 0)].re.signum());
            sign.filter(|&sign| end(v, sign)).unwrap_or(0.0)
        };
        let signs: Vec<_> = (0..piece.bounds.len()).map(sign).collect();
        let other =
            signs.iter().any(|&sign| sign != 0.0).then(|| self.sample_at(piece, |v| signs[v]));
        other.filter(|other| other.factor <= center.factor).unwrap_or(center)
    }
}

impl Sample {
    /// Whether a point near it may beat the `best` factor so far.
    pub(crate) fn rivals(&self, best: f64) -> bool {
        self.factor < RIVAL * best
    }
}
