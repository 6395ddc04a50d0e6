//! Bounds on the gain over a piece of the boundary and a box of parameters.
//!
//! A piece is clear when the transfer matrix times the perturbations' weight has a norm below 1.
//! To first order that matrix is affine in the piece's coordinates, and a norm is convex, so the
//! corners decide, with a second-order remainder.

use dstab_arith::Interval;
use dstab_exclusion::ParameterSet;
use dstab_region::{Arc, Region};

use crate::propose::samples::Sample;
use crate::prove::model::Model;
use crate::prove::pencil::{Bounds, Pencil, Site};

/// With more variables than this, the corners are not enumerated.
const MOST_ENUMERATED: usize = 6;

/// An arc's number, or `None` for infinity, and a box: the parameters, then the arc's own.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) arc: Option<usize>,
    pub(crate) bounds: Vec<Interval>,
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
    pub(crate) arcs: Vec<Arc>,
}

impl<'a> Sweeper<'a> {
    pub(crate) fn new(
        pencil: &'a Pencil,
        region: &Region,
        set: &'a ParameterSet,
        bounds: &'a Bounds,
    ) -> Self {
        let size = pencil.matrices[0]
            .on(&crate::prove::pencil::variables(set.bounds()))
            .center
            .mid()
            .norm_l2();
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

    pub(crate) fn site(&self, piece: &Piece) -> Site {
        let t = piece.bounds[self.set.len()];
        piece.arc.map_or_else(
            || self.pencil.site_at_infinity(),
            |arc| self.pencil.site_on(&self.arcs[arc], t),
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
        let blame = self.blame(piece, solution.as_ref(), model.as_ref());
        Some(Gain { model, blame, sample: self.sample(piece, &site, solution.as_ref()) })
    }

    /// The halves of a piece across its most blamed variable from `first` on.
    pub(crate) fn halves(&self, piece: &Piece, blame: &[f64], first: usize) -> Option<[Piece; 2]> {
        let variable = self.variable_to_halve(piece, blame, first)?;
        let (low, high) = piece.bounds[variable].bisect()?;
        Some([low, high].map(|side| {
            let mut half = piece.clone();
            half.bounds[variable] = side;
            half
        }))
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
                return model.center.is_below_one_within(model.reach());
            }
            failing = corners(model, 0).find(|corner| !model.at(|v| corner.sign(v)).is_below(1.0));
            failing.is_none()
        };
        let gain = self.gain(piece, factor, is_clear)?;
        let is_blurred =
            gain.model.as_ref().is_some_and(|model| self.is_blurred(piece, model, factor));
        let halves = self.halves(piece, &gain.blame, 0).filter(|_| !is_blurred);
        let is_promising = failing.is_some() && gain.sample.rivals(best);
        Some((
            halves,
            self.worst_point(piece, gain.sample, gain.model.as_ref().filter(|_| is_promising), 0),
        ))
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
