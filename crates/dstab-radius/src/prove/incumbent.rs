//! The best witness so far. Each is proved before it is kept.

use dstab_exclusion::{Judgement, ParameterSet};
use dstab_proof::{Budget, Witness};

use crate::ParametricMatrix;
use crate::propose::candidates;
use crate::propose::samples::Sample;
use crate::prove::analysis::Analysis;
use crate::prove::level::Levels;
use crate::prove::pencil::Bounds;
use crate::prove::spectrum::judge;
use crate::prove::witness::beyond;

/// The levels that are tested before the sweep takes over.
const MOST_LEVELS: usize = 6;

/// The best witness so far, with the factor at which it fails.
pub(super) struct Incumbent<'a> {
    pub(super) analysis: &'a Analysis<'a>,
    pub(super) set: &'a ParameterSet,
    pub(super) bounds: &'a Bounds,
    pub(super) budget: &'a Budget,
    pub(super) failure: Option<(f64, Witness)>,
    pub(super) rounds: usize,
}

impl Incumbent<'_> {
    pub(super) fn upper(&self) -> f64 {
        self.failure.as_ref().map_or(f64::INFINITY, |failure| failure.0)
    }

    /// Looks whether a member fails with no perturbation at all.
    pub(super) fn try_member(&mut self, member: &[f64]) {
        let Analysis { system, region, pencil, .. } = self.analysis;
        let poles = pencil.approx_poles(member);
        if self.upper() > 0.0
            && candidates::may_fail(&poles, region)
            && let Some(member) = self.set.member_near(member)
            && let Judgement::Unstable(root) = judge(system, pencil, region, &member, self.budget)
        {
            self.failure = Some((0.0, Witness::new(member, root)));
        }
    }

    /// Proves a witness at `sample` if that gains a part of `tolerance`.
    pub(super) fn try_sample(&mut self, sample: &Sample, tolerance: f64) {
        self.rounds += 1;
        if !self.set.is_empty() && candidates::is_member_due(self.rounds, sample, self.upper()) {
            self.try_member(&sample.member);
        }
        if candidates::gains_little(sample, self.upper(), tolerance) || self.upper() == 0.0 {
            return;
        }
        let distance = candidates::distance_beyond(sample, tolerance);
        let s = sample.s.map(|s| beyond(self.analysis.region, s, distance).ok_or(()));
        let found = s.transpose().ok().zip(self.set.member_near(&sample.member));
        let found =
            found.and_then(|(s, member)| self.analysis.pencil.witness(self.bounds, member, s));
        if found.as_ref().is_some_and(|found| found.0 < self.upper()) {
            self.failure = found;
        }
    }

    /// Alternates between climbing to a peak and testing the level `goal(upper)` on the whole
    /// boundary. Returns that factor if it is cleared; otherwise the sweep must decide.
    pub(super) fn clear_by_levels(
        &mut self,
        tolerance: f64,
        goal: impl Fn(f64) -> Option<f64>,
    ) -> Option<f64> {
        let Analysis { system, region, pencil, .. } = self.analysis;
        (self.set.is_empty() && system.matrices().all(ParametricMatrix::is_constant))
            .then_some(())?;
        let levels = Levels::new(pencil, region)?;
        let mut starts = levels.resonances();
        for _ in 0..MOST_LEVELS {
            self.budget.check().ok()?;
            let ([place, width], before) = (levels.climb(&starts, tolerance)?, self.upper());
            self.try_sample(&levels.sample_at(place, width), tolerance);
            let factor = goal(self.upper()).filter(|_| self.upper() < before)?;
            match levels.clear(self.bounds.at(factor).next()?.hi()) {
                Ok(()) => return Some(factor),
                Err(places) => starts = places,
            }
        }
        None
    }
}
