//! Follows a root as the parameters move, and pushes it out of the region. It proves nothing.

use dstab_arith::Complex64;

use crate::Family;
use crate::prove::bound::enclosure::dot;
use crate::prove::parameters::float_set::FloatSet;

/// Roots this near each other's conjugates, for their size, are a pair.
const TWIN: f64 = 1e-9;
/// How far towards the middle of the set an escaping root is looked for.
const BESIDE: [f64; 4] = [1e-2, 1e-4, 1e-8, 1e-13];
/// A predicted step is trusted up to so many times the root's size.
const LONGEST_PREDICTION: f64 = 2.0;
/// The most steps of a nudge.
const NUDGES: usize = 8;
/// A part of the wanted excess that is not worth a step.
const NEGLIGIBLE_RISE: f64 = 1e-6;
/// A nudge aims so many times as far as it must go.
const NUDGE_OVERSHOOT: f64 = 1.2;
/// After losing the root, a nudge's step shrinks by this factor.
const NUDGE_BACKOFF: f64 = 0.35;
/// A nudge whose steps stayed this long ends in a climb.
const SMOOTH_STEP: f64 = 0.1;
/// Beyond this part of a ball's radius, a trial goes to its surface.
const SNAP: f64 = 0.9;
/// A trial is past the peak if its rate has turned by this part.
const OVERSHOT: f64 = 0.1;
/// The least factor on a step from the secant rule.
const SHORTEST_SECANT: f64 = 1e-3;
/// The greatest.
const LONGEST_SECANT: f64 = 0.9;
/// The factor on a step that gained nothing.
const BACKOFF: f64 = 0.3;
/// A block is moved if it promises this part of the tolerance,
const BLOCK_SHARE: f64 = 0.25;
/// in so many tries.
const BLOCK_TRIES: usize = 4;
/// The most passes of an ascent.
const ASCENT_PASSES: usize = 60;
/// Its shortest step, as a part of a range.
const LEAST_ASCENT_STEP: f64 = 1e-9;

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
                other.im > 0.0 && (other.conj() - root).norm() < TWIN * root.norm()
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
        BESIDE.into_iter().find_map(|part| {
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
        let plausible = step.is_finite()
            && step.l1_norm() < LONGEST_PREDICTION * (self.root.l1_norm() + self.excess.abs());
        let moved =
            Self::start(family, member, if plausible { self.root + step } else { self.root })?;
        Some(if self.inward { moved.inward() } else { moved })
    }

    /// Raises the excess to about `wanted`, in steps short enough not to lose the root.
    pub(crate) fn nudge(mut self, family: &dyn Family, shape: &FloatSet, wanted: f64) -> Self {
        let mut longest = 1.0f64;
        for _ in 0..NUDGES {
            let mut member = self.member.clone();
            shape.blocks().for_each(|block| shape.push(&mut member, &self.gradient, block));
            let rate = self.rate(&self.member, &member);
            if self.excess >= wanted || rate <= NEGLIGIBLE_RISE * wanted {
                break;
            }
            let step = longest.min(NUDGE_OVERSHOOT * (wanted - self.excess) / rate);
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
                None => longest = NUDGE_BACKOFF * step,
            }
        }
        if self.excess < wanted && longest > SMOOTH_STEP {
            self.climb(family, shape, 1, NEGLIGIBLE_RISE * wanted)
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
                shape.project(&mut member, SNAP);
            }
            let trial = self.moved(family, member);
            let end_rate = trial.as_ref().map_or(0.0, |trial| trial.rate(&self.member, goal));
            let had_one = best.is_some();
            best = trial.filter(|t| t.excess > best.as_ref().unwrap_or(self).excess).or(best);
            if had_one || (best.is_some() && end_rate > -OVERSHOT * rate) {
                break;
            }
            step *= if end_rate < 0.0 {
                (rate / (rate - end_rate)).clamp(SHORTEST_SECANT, LONGEST_SECANT)
            } else {
                BACKOFF
            };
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
                if self.rate(&self.member, &goal) > BLOCK_SHARE * tolerance {
                    self = self.advance(family, shape, &goal, BLOCK_TRIES).unwrap_or(self);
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
    for _ in 0..ASCENT_PASSES {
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
        step *= if best > before { 1.0 } else { BACKOFF };
        if step < LEAST_ASCENT_STEP {
            break;
        }
    }
    member
}
