//! Bounds on the gain over a piece of the boundary and a box of parameters.
//!
//! A piece is clear when the transfer matrix times the perturbations' weight has a norm below 1.
//! To first order that matrix is affine in the piece's coordinates, and a norm is convex, so the
//! corners decide, with a second-order remainder.

use dstab_arith::{Complex64, Interval};
use dstab_exclusion::ParameterSet;
use dstab_region::{Arc, Region};

use crate::model::{Model, Solution};
use crate::pencil::{Bounds, Pencil, Site};

/// With more variables than this, the corners are not enumerated.
const MOST_ENUMERATED: usize = 6;

/// An arc's number, or `None` for infinity, and a box: the parameters, then the arc's own.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) arc: Option<usize>,
    pub(crate) bounds: Vec<Interval>,
}

/// A point of the search, and about the factor on the bounds at which a pole can be put there.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) factor: f64,
    pub(crate) member: Vec<f64>,
    pub(crate) s: Option<Complex64>,
    /// How far `s` can move before the factor changes much.
    pub(crate) leeway: f64,
}

/// A piece's gain, and how to split it.
pub(crate) struct Gain {
    /// The transfer matrix times the weight, if that is bounded.
    pub(crate) model: Option<Model>,
    /// For each variable, how much it adds to the remainder.
    pub(crate) blame: Vec<f64>,
    pub(crate) sample: Sample,
}

pub(crate) struct Sweeper<'a> {
    pub(crate) pencil: &'a Pencil,
    pub(crate) set: &'a ParameterSet,
    pub(crate) bounds: &'a Bounds,
    arcs: Vec<Arc>,
}

impl<'a> Sweeper<'a> {
    pub(crate) fn new(
        pencil: &'a Pencil,
        region: &Region,
        set: &'a ParameterSet,
        bounds: &'a Bounds,
    ) -> Self {
        let size =
            pencil.matrices[0].on(&crate::pencil::variables(set.bounds())).center.mid().norm_l2();
        let scale = if size.is_normal() { size.log2().ceil().exp2() } else { 1.0 };
        let arcs = if pencil.is_real && region.is_symmetric() {
            region.upper_arcs(scale)
        } else {
            region.arcs(scale)
        };
        Self { pencil, set, bounds, arcs }
    }

    /// The arcs; and with a channel infinity, where the loop through `D` must be well posed.
    pub(crate) fn pieces(&self) -> Vec<Piece> {
        let piece = |arc, range| Piece { arc, bounds: [self.set.bounds(), &[range]].concat() };
        let arcs = self.arcs.iter().enumerate().map(|(index, arc)| piece(Some(index), arc.range()));
        arcs.chain(self.pencil.d.as_ref().map(|_| piece(None, Interval::ZERO))).collect()
    }

    /// About the work of bounding one piece, in a budget's units.
    pub(crate) fn work_per_piece(&self) -> f64 {
        (6.0 + (self.pencil.order as f64).powi(3) / 500.0) * (2 + self.set.len()) as f64
    }

    fn site(&self, piece: &Piece) -> Site {
        let t = piece.bounds[self.set.len()];
        piece.arc.map_or_else(
            || self.pencil.site_at_infinity(),
            |arc| self.pencil.site_on(&self.arcs[arc], t),
        )
    }

    fn sample(&self, piece: &Piece, site: &Site, solution: Option<&Solution>) -> Sample {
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
                t.max(1e-12)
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

    /// `is_clear` is asked first, and may end the work.
    pub(crate) fn gain(
        &self,
        piece: &Piece,
        factor: f64,
        is_clear: impl FnOnce(&Model) -> bool,
    ) -> Option<Gain> {
        let (site, along) = (self.site(piece), self.set.len());
        let solution = self.pencil.transfer(&site, &piece.bounds[..along]);
        let weight = self.pencil.weight(&site, self.bounds.at(factor));
        let value = solution.as_ref().and_then(|solution| solution.value.as_ref());
        let model = value.map(|value| Model::combination(&[(weight, value)], along));
        if model.as_ref().is_some_and(is_clear) {
            return None;
        }
        // A variable with no slope at the centre may still bend the matrices.
        let whole =
            |variable: usize| self.set.bounds().get(variable).map_or(1.0, |side| side.width());
        let mut blame: Vec<_> = (0..=along)
            .map(|v| (piece.bounds[v].width() / whole(v).max(f64::MIN_POSITIVE)).powi(2))
            .collect();
        let strains = solution.iter().flat_map(|solution| &solution.strains);
        let bend = model
            .as_ref()
            .map_or(1.0, |model| (model.center.radius / model.norm()).min(1.0))
            .sqrt();
        let widest = blame.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let total: f64 = strains.clone().map(|strain| strain.1).sum();
        blame
            .iter_mut()
            .for_each(|part| *part *= (bend - 2.0 * total).max(1e-3 * total).max(1e-30) / widest);
        strains.for_each(|&(variable, strain)| blame[variable] += strain);
        if let Some(model) = &model {
            model.slopes.iter().for_each(|(variable, slope)| {
                blame[*variable] += 0.5 * slope.norm() / model.norm()
            });
        }
        Some(Gain { model, blame, sample: self.sample(piece, &site, solution.as_ref()) })
    }

    /// The halves of a piece across its most blamed variable from `first` on.
    pub(crate) fn halves(&self, piece: &Piece, blame: &[f64], first: usize) -> Option<[Piece; 2]> {
        let is_resolved =
            |side: Interval| side.width() > 16.0 * f64::EPSILON * side.magnitude() + 1e-200;
        let variables =
            (first..blame.len()).filter(|&variable| is_resolved(piece.bounds[variable]));
        let variable = variables.max_by(|&a, &b| blame[a].total_cmp(&blame[b]))?;
        let (low, high) = piece.bounds[variable].bisect()?;
        Some([low, high].map(|side| {
            let mut half = piece.clone();
            half.bounds[variable] = side;
            half
        }))
    }

    /// Whether rounding, which halving does not lessen, makes up nearly all of a model's spread.
    fn is_blurred(&self, piece: &Piece, model: &Model, factor: f64) -> bool {
        let radius_at_center = || {
            let bounds = piece.bounds.iter().map(|side| side.mid().into()).collect();
            let gain = self.gain(&Piece { arc: piece.arc, bounds }, factor, |_| false);
            gain.and_then(|gain| gain.model).map_or(0.0, |model| model.center.radius)
        };
        let radius = model.center.radius;
        radius < 1e-2 && model.reach() < radius && radius < 1.1 * radius_at_center()
    }

    /// `None` if the piece is clear; otherwise its halves, and the best point seen in it.
    pub(crate) fn examine(
        &self,
        piece: &Piece,
        factor: f64,
        best: f64,
    ) -> Option<(Option<[Piece; 2]>, Sample)> {
        if !self.set.may_meet(&piece.bounds[..self.set.len()]) {
            return None;
        }
        let mut failing = None;
        let is_clear = |model: &Model| {
            if model.norm() < 1.0 || model.center.radius >= 1.0 {
                return model.norm() < 1.0;
            }
            if model.slopes.len() > MOST_ENUMERATED {
                return model.center.is_below(1.0 - model.reach() - 1e-15);
            }
            failing = corners(model, 0).find(|corner| !model.at(|v| corner.sign(v)).is_below(1.0));
            failing.is_none()
        };
        let gain = self.gain(piece, factor, is_clear)?;
        let is_blurred =
            gain.model.as_ref().is_some_and(|model| self.is_blurred(piece, model, factor));
        let halves = self.halves(piece, &gain.blame, 0).filter(|_| !is_blurred);
        let is_promising = failing.is_some() && gain.sample.factor < 1.5 * best;
        Some((
            halves,
            self.worst_point(piece, gain.sample, gain.model.as_ref().filter(|_| is_promising), 0),
        ))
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

/// A corner of a box, in the variables that a model has slopes for.
pub(crate) struct Corner(Vec<(usize, f64)>);

impl Corner {
    pub(crate) fn sign(&self, variable: usize) -> f64 {
        self.0.iter().find(|end| end.0 == variable).map_or(0.0, |end| end.1)
    }
}

/// All corners in the model's variables from `first` on.
pub(crate) fn corners(model: &Model, first: usize) -> impl Iterator<Item = Corner> + use<> {
    let variables: Vec<_> =
        model.slopes.iter().map(|slope| slope.0).filter(|&variable| variable >= first).collect();
    (0..1usize << variables.len().min(20)).map(move |bits| {
        Corner(
            variables.iter().enumerate().map(|(k, &v)| (v, [-1.0, 1.0][bits >> k & 1])).collect(),
        )
    })
}
