//! Follows a root as the parameters move, and pushes it out of the region. It proves nothing.

use dstab_arith::Complex64;

use crate::Family;
use crate::prove::bound::enclosure::dot;
use crate::prove::parameters::float_set::FloatSet;

/// A member and one of its roots.
#[derive(Clone, Debug)]
pub(crate) struct TrackedRoot {
    pub(crate) member: Vec<f64>,
    pub(crate) root: Complex64,
    pub(crate) velocities: Vec<Complex64>,
    /// How far the root is outside the region; negative inside.
    pub(crate) excess: f64,
    /// The derivatives of that.
    pub(crate) gradient: Vec<f64>,
    /// Whether both are negated, so that climbing pushes the root inward.
    inward: bool,
}

impl TrackedRoot {
    pub(crate) fn start(family: &dyn Family, member: Vec<f64>, guess: Complex64) -> Option<Self> {
        let motion = family.follow_root(&member, guess)?;
        let (excess, normal) = family.region().approx_distance(motion.root);
        let rate =
            |&velocity: &Complex64| Some(dot(normal, velocity)).filter(|rate| rate.is_finite());
        let gradient = motion.velocities.iter().map(|v| rate(v).unwrap_or(0.0)).collect();
        let track = Self {
            member,
            root: motion.root,
            velocities: motion.velocities,
            excess,
            gradient,
            inward: false,
        };
        excess.is_finite().then_some(track)
    }

    /// Up to `count` roots of a member, the outermost first, and one of each conjugate pair.
    pub(crate) fn outermost(family: &dyn Family, member: &[f64], count: usize) -> Vec<Self> {
        let all = family.approx_roots(member);
        let mirrored = |root: &Complex64| {
            let twin = |other: &Complex64| {
                other.im > 0.0 && (other.conj() - root).norm() < 1e-9 * root.norm()
            };
            root.im < 0.0 && family.region().is_symmetric() && all.iter().any(twin)
        };
        let excess = |root: Complex64| (family.region().approx_distance(root).0, root);
        let mut roots: Vec<_> =
            all.iter().copied().filter(|root| !mirrored(root)).map(excess).collect();
        roots.sort_by(|a, b| b.0.total_cmp(&a.0));
        let tracks =
            roots.into_iter().filter_map(|(_, root)| Self::start(family, member.to_vec(), root));
        tracks.take(count).collect()
    }

    /// A root outside the region of a member just beside `member`, towards the middle of the set. Where the
    /// degree drops, the root that comes in from infinity is lost at `member` itself.
    pub(crate) fn escaping(family: &dyn Family, shape: &FloatSet, member: &[f64]) -> Option<Self> {
        (shape.design < member.len()).then_some(())?;
        [1e-2, 1e-4, 1e-8, 1e-13].into_iter().find_map(|part| {
            let mut beside = member.to_vec();
            for (i, x) in beside.iter_mut().enumerate().skip(shape.design) {
                *x += part * (shape.outer[i].mid() - *x);
            }
            Self::outermost(family, &beside, 1).pop().filter(|track| track.excess > 0.0)
        })
    }

    /// How far the root moves on the way to `member`, to first order.
    fn step_to(&self, member: &[f64]) -> Complex64 {
        let changes = member.iter().zip(&self.member).map(|(new, old)| new - old);
        changes.zip(&self.velocities).map(|(change, v)| v * change).sum()
    }

    /// The same root at another member, as well as a linear prediction can tell.
    pub(crate) fn moved(&self, family: &dyn Family, member: Vec<f64>) -> Option<Self> {
        let step = self.step_to(&member);
        let plausible =
            step.is_finite() && step.l1_norm() < 2.0 * (self.root.l1_norm() + self.excess.abs());
        let moved =
            Self::start(family, member, if plausible { self.root + step } else { self.root })?;
        Some(if self.inward { moved.inward() } else { moved })
    }

    /// Raises the excess to about `wanted`, in steps short enough not to lose the root.
    pub(crate) fn nudge(mut self, family: &dyn Family, shape: &FloatSet, wanted: f64) -> Self {
        let mut longest = 1.0f64;
        for _ in 0..8 {
            let mut member = self.member.clone();
            shape.blocks().for_each(|block| shape.push(&mut member, &self.gradient, block));
            let rate = self.rate(&self.member, &member);
            if self.excess >= wanted || rate <= 1e-6 * wanted {
                break;
            }
            let step = longest.min(1.2 * (wanted - self.excess) / rate);
            if step < 1.0 {
                member
                    .iter_mut()
                    .zip(&self.member)
                    .for_each(|(x, from)| *x = from + (*x - from) * step);
            }
            let predicted = self.step_to(&member);
            let is_same =
                |t: &Self| (t.root - self.root - predicted).l1_norm() <= predicted.l1_norm();
            match self
                .moved(family, member)
                .filter(|trial| is_same(trial) && trial.excess > self.excess)
            {
                Some(trial) => (self, longest) = (trial, (2.0 * longest).min(1.0)),
                None => longest = 0.35 * step,
            }
        }
        if self.excess < wanted && longest > 0.1 {
            self.climb(family, shape, 1, 1e-6 * wanted)
        } else {
            self
        }
    }

    pub(crate) fn inward(mut self) -> Self {
        self.gradient.iter_mut().for_each(|rate| *rate = -*rate);
        Self { excess: -self.excess, inward: true, ..self }
    }

    /// The rate at which the excess grows on the way from `from` to `to`.
    pub(crate) fn rate(&self, from: &[f64], to: &[f64]) -> f64 {
        self.gradient.iter().zip(to.iter().zip(from)).map(|(g, (to, from))| g * (to - from)).sum()
    }

    /// A better member on the way to `goal`, by the secant rule on the derivative.
    fn advance(
        &self,
        family: &dyn Family,
        shape: &FloatSet,
        goal: &[f64],
        tries: usize,
    ) -> Option<Self> {
        let (rate, mut step, mut best) = (self.rate(&self.member, goal), 1.0, None::<Self>);
        for _ in 0..tries {
            let mut member = goal.to_vec();
            if step < 1.0 {
                member
                    .iter_mut()
                    .zip(&self.member)
                    .for_each(|(x, from)| *x = from + (*x - from) * step);
                shape.project(&mut member, 0.9);
            }
            let trial = self.moved(family, member);
            let end_rate = trial.as_ref().map_or(0.0, |trial| trial.rate(&self.member, goal));
            let had_one = best.is_some();
            best = trial.filter(|t| t.excess > best.as_ref().unwrap_or(self).excess).or(best);
            if had_one || (best.is_some() && end_rate > -0.1 * rate) {
                break;
            }
            step *= if end_rate < 0.0 { (rate / (rate - end_rate)).clamp(1e-3, 0.9) } else { 0.3 };
        }
        best
    }

    /// Climbs until no block of parameters promises to raise the excess by more than `tolerance`.
    pub(crate) fn climb(
        mut self,
        family: &dyn Family,
        shape: &FloatSet,
        passes: usize,
        tolerance: f64,
    ) -> Self {
        let mut goal = Vec::new();
        for _ in 0..passes {
            goal.clone_from(&self.member);
            shape.blocks().for_each(|block| shape.push(&mut goal, &self.gradient, block));
            let (promise, before) = (self.rate(&self.member, &goal), self.excess);
            if promise <= tolerance {
                break;
            }
            if shape.blocks().nth(1).is_some() {
                self = self.advance(family, shape, &goal, 1).unwrap_or(self);
            }
            for block in shape.blocks() {
                goal.clone_from(&self.member);
                shape.push(&mut goal, &self.gradient, block);
                if self.rate(&self.member, &goal) > 0.25 * tolerance {
                    self = self.advance(family, shape, &goal, 4).unwrap_or(self);
                }
            }
            if self.excess - before <= tolerance {
                break;
            }
        }
        self
    }
}

/// A member at which `height` is about greatest, by ever shorter steps along each parameter.
pub(crate) fn ascend(shape: &FloatSet, height: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let (mut member, mut step) = (shape.nominal.clone(), 1.0);
    let mut best = height(&member);
    for _ in 0..60 {
        let before = best;
        for (index, sign) in (shape.design..member.len()).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let mut trial = member.clone();
            trial[index] += sign * step * shape.outer[index].width();
            shape.project(&mut trial, 1.0);
            let value = height(&trial);
            if value > best {
                (member, best) = (trial, value);
            }
        }
        step *= if best > before { 1.0 } else { 0.3 };
        if step < 1e-9 {
            break;
        }
    }
    member
}
