//! The search for a witness: floats find a candidate, and an exact member near it is judged.

use dstab_arith::{Complex64, Rational, nearest_f64};
use dstab_proof::{Budget, Witness};

use crate::climb::{Track, ascend};
use crate::{Family, Judgement, ParameterSet};

/// A root this near the boundary, for its size, may touch it exactly at a nearby member.
const TOUCHING: f64 = 1e-7;

pub(crate) struct Hunter<'a> {
    pub(crate) family: &'a dyn Family,
    pub(crate) set: &'a ParameterSet,
    pub(crate) budget: &'a Budget,
}

impl Hunter<'_> {
    fn judge(&self, member: Vec<Rational>) -> Option<Witness> {
        match self.family.refute(&member, self.budget) {
            Judgement::Unstable(root) => Some(Witness::new(member, root)),
            _ => None,
        }
    }

    /// Judges short decimals near a member whose root seems outside.
    pub(crate) fn confirm(&self, track: &Track) -> Option<Witness> {
        let mut last = None;
        [3, 6, 9, 12, 17].into_iter().find_map(|digits| {
            let member = self.set.decimal_near(&track.member, digits)?;
            let floats: Vec<_> = member.iter().map(nearest_f64).collect();
            let stays_out =
                || track.moved(self.family, floats.clone()).is_some_and(|t| t.excess > 0.0);
            if last.as_ref() == Some(&floats) || !(digits == 17 || stays_out()) {
                return None;
            }
            last = Some(floats);
            self.judge(member)
        })
    }

    /// Judges the simplest rational points near a member that seems to touch the boundary.
    pub(crate) fn confirm_touch(&self, member: &[f64]) -> Option<Witness> {
        let simplest = [1e-13, 1e-9, 1e-6, 1e-4].map(|part| self.set.simplest_near(member, part));
        let mut candidates: Vec<_> = simplest.into_iter().flatten().collect();
        candidates
            .insert(0, self.set.decimal_near(member, 12).unwrap_or_else(|| self.set.nominal()));
        candidates.dedup();
        candidates.into_iter().find_map(|member| self.judge(member))
    }

    /// Pushes a root out as far as it will go, and proves it if it gets there.
    pub(crate) fn pursue(&self, track: Track) -> Option<Witness> {
        let size = track.root.norm() + track.excess.abs();
        let track = track.climb(self.family, self.set.shape(), 20, 1e-15 * size);
        let witness = if track.excess > 0.0 { self.confirm(&track) } else { None };
        let touches =
            track.excess.abs() <= TOUCHING * size.min(track.root.norm() + TOUCHING * size);
        witness.or_else(|| touches.then(|| self.confirm_touch(&track.member))?)
    }

    /// Pursues up to `count` of a member's outermost roots.
    pub(crate) fn search(&self, member: &[f64], count: usize) -> Option<Witness> {
        let tracks = Track::outermost(self.family, member, count).into_iter();
        tracks.take_while(|_| self.budget.check().is_ok()).find_map(|track| self.pursue(track))
    }

    /// Pursues the root of a member near `guess`, and then its outermost one.
    pub(crate) fn search_near(&self, member: &[f64], guess: Option<Complex64>) -> Option<Witness> {
        let guessed = guess.and_then(|guess| Track::start(self.family, member.to_vec(), guess));
        guessed.and_then(|track| self.pursue(track)).or_else(|| {
            let track = Track::outermost(self.family, member, 1).pop()?;
            // A root that came in through infinity would go back if it were pushed further.
            let at_once = if track.excess > 0.0 { self.confirm(&track) } else { None };
            at_once.or_else(|| self.pursue(track))
        })
    }

    /// Tries the members that best meet the family's conditions for failure.
    pub(crate) fn search_conditions(&self) -> Option<Witness> {
        let lists = self.family.failure_conditions().into_iter();
        lists.take_while(|_| self.budget.check().is_ok()).find_map(|conditions| {
            let least = |member: &[f64]| {
                conditions.iter().map(|condition| condition.eval(member)).fold(f64::MAX, f64::min)
            };
            let member = ascend(self.set.shape(), least);
            (least(&member) > 0.0).then_some(())?;
            [3, 6, 17].into_iter().find_map(|digits| {
                let member = self.set.decimal_near(&member, digits)?;
                let floats: Vec<_> = member.iter().map(nearest_f64).collect();
                (least(&floats) > 0.0).then(|| self.judge(member))?
            })
        })
    }

    /// Tries each end of each range, and a few corners.
    pub(crate) fn search_corners(&self) -> Option<Witness> {
        let (shape, count) = (self.set.shape(), self.set.len());
        let ends = (0..2 * count).map(|k| {
            (0..count).map(|i| if i == k / 2 { [-1.0, 1.0][k % 2] } else { 0.0 }).collect()
        });
        let corners = (0..1usize << count.min(4))
            .map(|k| (0..count).map(|i| [-1.0, 1.0][k >> (i % 4) & 1]).collect());
        ends.chain(corners).take_while(|_| self.budget.check().is_ok()).find_map(
            |pull: Vec<f64>| {
                let mut member = shape.nominal.clone();
                shape.blocks().for_each(|block| shape.push(&mut member, &pull, block));
                let exact = || self.judge(self.set.decimal_near(&member, 17)?);
                self.search_near(&member, None).or_else(exact)
            },
        )
    }
}
