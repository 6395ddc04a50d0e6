//! The classifier for sets given by strict polynomial inequalities.
//!
//! A cell inherits Taylor models of the conditions that its parent left open, and re-centres them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use dstab_arith::Integer;
use dstab_poly::{DensePoly, ExpansionError, Kernels, MultiPoly, Planes, TaylorModel};
use smallvec::SmallVec;

use crate::{Cell, Class, Classifier, Findings, HalfSpace};

/// Each finer grid of anchors has a spacing this many powers of two smaller.
const ANCHOR_STEP: i32 = 3;
/// With several alternatives open, the most combinations of violated conditions that are cut out.
const MOST_COMBINATIONS: usize = 16;

/// A condition's number, and the centre and scale of an exact expansion of it.
type Anchor = (usize, [i64; 3], [i32; 3]);

/// A union of sets, each the points where all of some polynomials are positive.
///
/// A point is `Stable` when it lies in one of the sets, and `Unstable` when each set has a
/// polynomial that is negative there.
#[derive(Debug)]
pub struct Inequalities {
    polynomials: Vec<MultiPoly<Integer>>,
    /// Each polynomial expanded about the origin.
    sources: Vec<DensePoly>,
    /// Expansions about nearer points, made where too much cancels.
    anchors: Mutex<HashMap<Anchor, Arc<DensePoly>>>,
    /// For each alternative, the numbers of its polynomials.
    alternatives: Vec<std::ops::Range<usize>>,
    scale: [i32; 3],
    domain: Cell,
    kernels: Kernels,
}

#[derive(Clone, Debug)]
struct Condition {
    alternative: u32,
    index: u32,
    /// The grid of anchors that the model descends from; 0 is the origin alone.
    level: u8,
    model: TaylorModel,
}

/// The conditions that a cell leaves open, grouped by alternative.
#[derive(Debug)]
pub struct OpenConditions {
    cell: Cell,
    conditions: Vec<Condition>,
}

/// Whether a model's fixed error, not the cell's size, sets the gap between its planes.
fn is_stale(planes: &Planes) -> bool {
    planes.error > 0.125 * planes.curvature.iter().sum::<f64>() + 1e-7 * planes.reach()
        && planes.range().contains(0.0)
}

impl Inequalities {
    /// The union of the `alternatives`, for paving `domain`. Variable `i` is axis `i`. Simple
    /// polynomials are best listed first.
    pub fn new(
        alternatives: Vec<Vec<MultiPoly<Integer>>>,
        domain: &Cell,
    ) -> Result<Self, ExpansionError> {
        let scale =
            domain.padded_sides().map(|side| (side.magnitude().to_bits() >> 52) as i32 - 1022);
        let (mut polynomials, mut ranges) = (Vec::new(), Vec::new());
        for alternative in alternatives {
            ranges.push(polynomials.len()..polynomials.len() + alternative.len());
            polynomials.extend(alternative);
        }
        if (domain.dimension()..3).any(|axis| polynomials.iter().any(|p| p.degree_in(axis) > 0)) {
            return Err(ExpansionError::TooLarge);
        }
        let sources = polynomials.iter().map(|p| DensePoly::new(p, [0; 3], scale));
        Ok(Self {
            sources: sources.collect::<Result<_, _>>()?,
            polynomials,
            anchors: Mutex::default(),
            alternatives: ranges,
            scale,
            domain: *domain,
            kernels: Kernels::default(),
        })
    }

    /// The polynomials of each alternative.
    pub fn alternatives(&self) -> impl Iterator<Item = &[MultiPoly<Integer>]> {
        self.alternatives.iter().map(|range| &self.polynomials[range.clone()])
    }

    /// Chooses the instructions of the inner loops. The map is the same.
    #[must_use]
    pub fn with_kernels(mut self, kernels: Kernels) -> Self {
        self.kernels = kernels;
        self
    }

    /// A fresh model on `cell`, from the nearest anchor of a grid; `None` if the grid is too fine.
    fn model_on(&self, index: usize, level: u8, cell: &Cell) -> Option<TaylorModel> {
        let (center, radii, axes) = (cell.center(), cell.radii(), 0..cell.dimension());
        let (mut scale, mut anchor, mut per_unit) = (self.scale, [0i64; 3], [0.0; 3]);
        for axis in axes.clone() {
            let exponent_of = |x: f64| (x.to_bits() >> 52) as i32 - 1022;
            if level > 0 {
                // A spacing of at least twice the radius keeps the cell inside the anchor's box.
                let wanted = scale[axis] - ANCHOR_STEP * i32::from(level);
                scale[axis] = wanted.max(exponent_of(radii[axis]) + 1);
            }
            per_unit[axis] = f64::from_bits(u64::try_from(1023 - scale[axis]).ok()? << 52);
            if level > 0 {
                anchor[axis] = (center[axis] * per_unit[axis]).round() as i64;
            }
        }
        let shift = [0, 1, 2].map(|axis| center[axis] * per_unit[axis] - anchor[axis] as f64);
        let on_cell = |source: &DensePoly| {
            source.on(shift, [0, 1, 2].map(|axis| radii[axis] * per_unit[axis]), self.kernels)
        };
        if level == 0 {
            return Some(on_cell(&self.sources[index]));
        }
        let coarsest = |axis| self.scale[axis] - ANCHOR_STEP * i32::from(level - 1);
        if axes.clone().all(|axis| scale[axis] >= coarsest(axis)) || level > 16 {
            return None;
        }
        // The lock is not held while an anchor is expanded or used.
        let anchors = || self.anchors.lock().unwrap_or_else(PoisonError::into_inner);
        let known = anchors().get(&(index, anchor, scale)).cloned();
        let source = match known {
            Some(source) => source,
            None => {
                let source =
                    Arc::new(DensePoly::new(&self.polynomials[index], anchor, scale).ok()?);
                let mut anchors = anchors();
                if anchors.len() > 1024 {
                    anchors.clear();
                }
                anchors.entry((index, anchor, scale)).or_insert(source).clone()
            }
        };
        Some(on_cell(&source))
    }

    /// Moves a condition from its parent's cell to `cell`, and bounds it there.
    fn narrow(&self, condition: &mut Condition, from: &Cell, cell: &Cell) -> Planes {
        for (axis, (old, new)) in from.sides().iter().zip(cell.sides()).enumerate() {
            if old != new {
                let radius = old.radius();
                let (shift, scale) = ((new.mid() - old.mid()) / radius, new.radius() / radius);
                condition.model.narrow(axis, shift, scale, self.kernels);
            }
        }
        let (mut planes, mut level) = (condition.model.planes(), condition.level);
        while is_stale(&planes) {
            let Some(mut model) = self.model_on(condition.index as usize, level, cell) else {
                break;
            };
            planes = model.planes();
            (condition.model, condition.level) = (model, level);
            level += 1;
        }
        planes
    }
}

/// Claims as unstable the parts where every alternative has a violated condition.
fn claim_violations(open: &[(u32, Planes)], cell: &Cell, findings: &mut Findings) {
    let violated = |planes: &Planes| {
        let possible = planes.offset.hi() < planes.reach();
        possible.then(|| HalfSpace::in_cell(cell, -planes.offset.hi(), planes.slopes.map(|s| -s)))
    };
    if open.iter().all(|condition| condition.0 == open[0].0) {
        let bounds = open.iter().filter_map(|condition| violated(&condition.1));
        return bounds.for_each(|bound| findings.claim(Class::Unstable, [bound]));
    }
    let mut combinations = vec![Vec::new()];
    for alternative in open.chunk_by(|a, b| a.0 == b.0) {
        let bounds = alternative.iter().filter_map(|condition| violated(&condition.1));
        let extended =
            bounds.flat_map(|b| combinations.iter().map(move |c| [&c[..], &[b]].concat()));
        combinations = extended.take(MOST_COMBINATIONS).collect();
    }
    combinations.into_iter().for_each(|bounds| findings.claim(Class::Unstable, bounds));
}

impl Classifier for Inequalities {
    type Knowledge = Option<OpenConditions>;

    fn initial(&self) -> Self::Knowledge {
        None
    }

    fn classify(
        &self,
        cell: &Cell,
        parent: &Self::Knowledge,
        findings: &mut Findings,
    ) -> Self::Knowledge {
        let whole;
        let parent = match parent {
            Some(parent) => parent,
            None if self.alternatives.iter().any(|range| range.is_empty()) => {
                findings.claim(Class::Stable, []);
                return None;
            }
            None => {
                let mut conditions = Vec::new();
                for (alternative, range) in (0..).zip(&self.alternatives) {
                    for index in range.clone() {
                        let model = self.model_on(index, 0, &self.domain)?;
                        conditions.push(Condition {
                            alternative,
                            index: index as u32,
                            level: 0,
                            model,
                        });
                    }
                }
                whole = OpenConditions { cell: self.domain, conditions };
                &whole
            }
        };
        // The models say nothing beyond the box that they were made for.
        let within = |(a, b): (&dstab_arith::Interval, &dstab_arith::Interval)| a.hull(*b) == *b;
        if !cell.padded_sides().iter().zip(parent.cell.padded_sides()).all(within) {
            findings.abandon();
            return None;
        }

        let mut conditions = Vec::new();
        let mut open: SmallVec<[(u32, Planes); 4]> = SmallVec::new();
        'alternatives: for alternative in
            parent.conditions.chunk_by(|a, b| a.alternative == b.alternative)
        {
            let start = conditions.len();
            for (done, inherited) in alternative.iter().enumerate() {
                let mut condition = inherited.clone();
                let planes = self.narrow(&mut condition, &parent.cell, cell);
                let range = planes.range();
                if range.is_negative() {
                    conditions.truncate(start);
                    open.truncate(start);
                    continue 'alternatives;
                }
                if !range.is_positive() {
                    open.push((condition.alternative, planes));
                    conditions.reserve_exact(alternative.len() - done);
                    conditions.push(condition);
                }
            }
            if conditions.len() == start {
                findings.claim(Class::Stable, []);
                return None;
            }
        }
        if open.is_empty() {
            findings.claim(Class::Unstable, []);
            return None;
        }

        claim_violations(&open, cell, findings);
        for alternative in open.chunk_by(|a, b| a.0 == b.0) {
            if alternative.iter().all(|(_, planes)| planes.offset.lo() > -planes.reach()) {
                let holds =
                    |(_, p): &(u32, Planes)| HalfSpace::in_cell(cell, p.offset.lo(), p.slopes);
                findings.claim(Class::Stable, alternative.iter().map(holds));
            }
        }
        for (_, planes) in &open {
            findings.blame(planes.curvature, planes.slopes);
        }
        Some(OpenConditions { cell: *cell, conditions })
    }

    fn heap_bytes(&self, knowledge: &Self::Knowledge) -> usize {
        knowledge.as_ref().map_or(0, |open| {
            let models: usize = open.conditions.iter().map(|c| c.model.heap_bytes()).sum();
            models + open.conditions.capacity() * size_of::<Condition>()
        })
    }
}
