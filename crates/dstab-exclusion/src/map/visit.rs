//! The work on one design cell.

use dstab_arith::{Complex64, Interval};
use dstab_map::{Cell, Class, Findings, HalfSpace};

use super::open::{Open, point_in};
use super::sweep::{Aim, Intruder, Sweep, sweep};
use super::{Bounds, Exclusion, Lessons, root};
use crate::climb::Track;
use crate::direction::Target;
use crate::piece::Examiner;

/// How many times the open part of a cell is swept, and how many failing members are kept.
const ROUNDS: usize = 4;
const MOST_TRACKS: usize = 3;
/// The pieces that a sweep of one member may bound.
const MEMBER_STEPS: usize = 400;
/// An outer plane that leaves more than this is not worth an inner one.
const POOR_GAP: f64 = 0.15;

pub(super) struct Visit<'a> {
    pub(super) classifier: &'a Exclusion<'a>,
    pub(super) cell: &'a Cell,
    examiner: Examiner<'a>,
    findings: &'a mut Findings,
    pub(super) lessons: Lessons,
    pub(super) open: Open,
    /// The largest gap of an outer plane that cuts the cell.
    gap: Option<f64>,
    /// Claims with a label, which are not inherited.
    counted: Vec<(u32, Vec<HalfSpace>)>,
    /// Members with a root that was seen on the boundary.
    pub(super) suspects: Vec<(Vec<f64>, Complex64)>,
}

/// The bounds that cut `cell`; `None` if one misses it.
fn cutting<B: FromIterator<HalfSpace>>(bounds: &[HalfSpace], cell: &Cell) -> Option<B> {
    let ranges = bounds.iter().map(|bound| (bound, bound.range_in(cell)));
    ranges
        .filter(|(_, range)| !range.is_positive())
        .map(|(bound, range)| (range.hi() > 0.0).then_some(*bound))
        .collect()
}

pub(super) fn classify(
    classifier: &Exclusion<'_>,
    cell: &Cell,
    parent: &Lessons,
    findings: &mut Findings,
) -> Lessons {
    let inherited: Vec<Bounds> =
        parent.unstable.iter().filter_map(|bounds| cutting(bounds, cell)).collect();
    if inherited.iter().any(|bounds| bounds.is_empty()) {
        findings.claim(Class::Unstable, []);
        return Lessons::default();
    }
    let (examiner, open) = (Examiner::new(&classifier.atlas), Open::whole(cell));
    let mut visit = Visit {
        classifier,
        cell,
        examiner,
        findings,
        lessons: Lessons::default(),
        open,
        gap: None,
        counted: Vec::new(),
        suspects: Vec::new(),
    };
    visit.claim_by_conditions();
    for standing in &parent.standing {
        visit.claim_standing(standing);
    }
    visit.lessons.standing.clone_from(&parent.standing);
    if !classifier.counts {
        visit.follow(parent);
    }
    for bounds in inherited {
        visit.claim_unstable(bounds);
    }
    if !visit.is_all_unstable() {
        visit.lessons.pieces.clone_from(&parent.pieces);
        visit
            .lessons
            .cleared
            .extend(parent.cleared.iter().filter(|bound| !bound.range_in(cell).is_positive()));
        if classifier.counts {
            visit.count_all()
        } else {
            visit.separate(parent)
        }
        visit.look_for_standing_roots();
    }
    visit.finish()
}

impl Visit<'_> {
    fn is_all_unstable(&self) -> bool {
        self.lessons.unstable.last().is_some_and(|bounds| bounds.is_empty())
    }

    /// Records a proved claim, if it adds anything. Returns whether it does.
    pub(super) fn claim_unstable(&mut self, bounds: Bounds) -> bool {
        let Some(bounds) =
            cutting::<Bounds>(&bounds, self.cell).filter(|_| !self.is_all_unstable())
        else {
            return false;
        };
        let adds = self.open.subtract(&bounds) || bounds.is_empty();
        self.lessons.unstable.extend(adds.then_some(bounds));
        adds
    }

    /// The widths of the cell, as parts of the domain's.
    fn relative_widths(&self) -> [f64; 3] {
        let (radii, domain) = (self.cell.radii(), &self.classifier.atlas.shape.outer);
        [0, 1, 2].map(|i| if radii[i] > 0.0 { radii[i] / domain[i].radius() } else { 0.0 })
    }

    /// The largest of those.
    pub(super) fn size(&self) -> f64 {
        self.relative_widths().into_iter().fold(0.0, f64::max)
    }

    pub(super) fn tolerance(&self) -> f64 {
        self.gap.map_or(0.1 * self.size(), |gap| 0.2 * gap).clamp(1e-12, 0.05)
    }

    /// `member` with the design values at a place in the cell.
    pub(super) fn placed(&self, member: &[f64], place: &[f64; 3]) -> Vec<f64> {
        let (mut member, design) = (member.to_vec(), self.cell.dimension());
        member[..design].copy_from_slice(&point_in(self.cell, place)[..design]);
        member
    }

    /// The range of a track's excess over the cell, to first order.
    pub(super) fn swing(&self, track: &Track) -> f64 {
        track
            .gradient
            .iter()
            .zip(self.cell.sides())
            .map(|(rate, side)| rate.abs() * side.radius())
            .sum()
    }

    fn climbed(&self, track: Track) -> Track {
        let tolerance = 1e-3 * self.swing(&track) * self.tolerance().sqrt();
        let before = (track.excess > 0.0).then(|| track.clone());
        let after = track.climb(self.classifier.family, self.classifier.atlas.shape, 4, tolerance);
        // A root on its way to infinity gets further out, and yet fails in less of the cell.
        let is_steadier = |before: &Track| {
            before.excess * self.swing(&after) > 1.5 * after.excess * self.swing(before)
        };
        before.filter(is_steadier).unwrap_or(after)
    }

    /// Cuts the cell by the worst member near `track`, and keeps that for the cell's halves.
    fn cut_by(&mut self, track: &Track) -> bool {
        let Some(track) =
            track.moved(self.classifier.family, self.placed(&track.member, &[0.0; 3]))
        else {
            return false;
        };
        let track = self.climbed(track);
        let (swing, travel) =
            (self.swing(&track), root::travel(&track, self.cell).map(|v| v.l1_norm()));
        if self.touches_boundary(&track) {
            self.suspects.push((track.member.clone(), track.root));
        }
        let is_known = |other: &Track| {
            let same = |root: Complex64| {
                (root - track.root).l1_norm() <= 1e-2 * travel.iter().sum::<f64>()
            };
            (same(other.root) || same(other.root.conj()))
                && (other.excess - track.excess).abs() <= 1e-2 * swing
        };
        if track.excess < -3.0 * swing || self.lessons.tracks.iter().any(is_known) {
            return false;
        }
        let mut cuts = false;
        if track.excess > -swing && self.classifier.atlas.shape.holds(&track.member) {
            let failure =
                root::failure(self.classifier, &track, self.cell, self.examiner.scratch());
            let (gap, slopes) = failure
                .as_ref()
                .map_or((1.0, travel), |failure| (failure.gap.min(1.0), failure.slopes));
            cuts = failure.is_some_and(|failure| self.claim_unstable([failure.bound].into()));
            if cuts || track.excess > 0.0 {
                let scale = gap * slopes.iter().map(|slope| slope.abs()).sum::<f64>()
                    / travel.iter().sum::<f64>();
                self.findings.blame(travel.map(|distance| 4.0 * scale * distance), slopes);
                self.gap = Some(self.gap.map_or(gap, |other| other.max(gap)));
            }
        }
        self.lessons.tracks.push(track);
        cuts
    }

    /// Follows the parent's failing members, or looks for one.
    fn follow(&mut self, parent: &Lessons) {
        for track in &parent.tracks {
            if !self.is_all_unstable() {
                self.cut_by(track);
            }
        }
        if parent.stable.is_none() && self.lessons.tracks.iter().all(|track| track.excess <= 0.0) {
            let nominal = self.placed(&self.classifier.atlas.shape.nominal, &[0.0; 3]);
            for track in Track::outermost(self.classifier.family, &nominal, 2) {
                if !self.is_all_unstable() {
                    self.cut_by(&track);
                }
            }
        }
    }

    /// The count of one member's roots outside the region, and bounds within which it is constant.
    pub(super) fn count_member(
        &mut self,
        member: &[f64],
        anchor: [f64; 3],
    ) -> Option<(usize, Bounds)> {
        let (classifier, member) = (self.classifier, self.placed(member, &anchor));
        if !classifier.atlas.shape.holds(&member) {
            return None;
        }
        let mut pieces = classifier
            .atlas
            .pieces(&member.iter().map(|&x| Interval::point(x)).collect::<Vec<_>>());
        let (vertices, whole, mut bounds) =
            (self.open.vertices(), Open::whole(self.cell).vertices(), Vec::new());
        let target = Target { vertices: &vertices, anchor };
        let aim = Aim {
            target,
            settled_on: &whole,
            tolerance: self.tolerance(),
            trusting: false,
            steps: MEMBER_STEPS,
            crowd: 6,
        };
        let planes =
            sweep(&mut self.examiner, self.cell, &aim, (&mut pieces, &mut bounds), self.findings)
                .planes?;
        bounds.extend(planes);
        Some((self.count_within(&member, &bounds, &anchor)?, bounds.into()))
    }

    /// The count of `member` at the anchor, if that is proved to lie within `bounds`.
    fn count_within(
        &self,
        member: &[f64],
        bounds: &[HalfSpace],
        anchor: &[f64; 3],
    ) -> Option<usize> {
        let point = point_in(self.cell, anchor);
        bounds.iter().all(|bound| bound.holds_at(point, self.cell)).then_some(())?;
        self.classifier.family.count_outside(&self.placed(member, anchor), self.classifier.budget)
    }

    /// Cuts the cell where one member fails, by sweeping it alone. That needs no simple root.
    fn cut_by_count(&mut self, member: &[f64], anchor: [f64; 3]) -> bool {
        self.count_member(member, anchor)
            .is_some_and(|(count, bounds)| count > 0 && self.claim_unstable(bounds))
    }

    /// Where the degree drops at `member`, those beside it have a root far out, which may fail.
    fn cut_by_escape(&mut self, member: &[f64], anchor: [f64; 3]) -> bool {
        let (family, shape) = (self.classifier.family, self.classifier.atlas.shape);
        Track::escaping(family, shape, member)
            .is_some_and(|track| self.cut_by_count(&track.member, anchor))
    }

    /// Tries to prove unstable what an intruder keeps from being proved stable.
    fn answer(&mut self, intruder: &Intruder) -> bool {
        let (family, gap) = (self.classifier.family, self.gap.unwrap_or(0.0));
        let is_new = intruder.depth > 3.0 * gap;
        // An exact inner plane, such as that of a root at the origin, deserves an exact outer one.
        let is_exact = intruder.doubt < 0.02 * intruder.depth && intruder.depth > 1e-9;
        if !is_new && !is_exact && intruder.root.is_some() {
            return false;
        }
        if intruder.root.is_none() {
            return self.cut_by_count(&intruder.member, intruder.place)
                || self.cut_by_escape(&intruder.member, intruder.place);
        }
        let guessed =
            intruder.root.and_then(|root| Track::start(family, intruder.member.clone(), root));
        let guessed = guessed.map(|track| self.climbed(track)).filter(|track| track.excess > 0.0);
        let Some(track) = guessed.or_else(|| Track::outermost(family, &intruder.member, 1).pop())
        else {
            return self.cut_by_count(&intruder.member, intruder.place);
        };
        (is_new && self.cut_by(&track))
            || ((is_exact || intruder.depth > POOR_GAP || self.gap.is_none())
                && track.excess > 0.0
                && self.cut_by_count(&track.member, intruder.place))
    }

    /// Sweeps the whole family over the open part.
    pub(super) fn sweep_family(
        &mut self,
        anchor: [f64; 3],
        settled_on: &[[f64; 3]],
        trusting: bool,
    ) -> Sweep {
        let vertices = self.open.vertices();
        let variables = self.classifier.atlas.shape.outer.len() - self.cell.dimension() + 2;
        let crowd = variables * if self.tolerance() > 1e-3 { 4 } else { 12 };
        let steps = 3 * self.lessons.pieces.len() + 600;
        let aim = Aim {
            target: Target { vertices: &vertices, anchor },
            settled_on,
            tolerance: self.tolerance(),
            trusting,
            steps,
            crowd,
        };
        let lists = (&mut self.lessons.pieces, &mut self.lessons.cleared);
        let mut result = sweep(&mut self.examiner, self.cell, &aim, lists, self.findings);
        result.planes.iter_mut().for_each(|planes| planes.extend(&self.lessons.cleared));
        if let (None, Some(Intruder { member, root: Some(root), .. })) =
            (&result.planes, &result.intruder)
        {
            self.suspects.push((member.clone(), *root));
        }
        result
    }

    /// The count of the whole family within `bounds`, where it has no zero on the boundary.
    pub(super) fn count_family(&self, bounds: &[HalfSpace], anchor: &[f64; 3]) -> Option<usize> {
        let shape = self.classifier.atlas.shape;
        let mut member = shape.nominal.clone();
        shape.project(&mut member, 1.0);
        self.count_within(&member, bounds, anchor).filter(|_| shape.holds(&member))
    }

    pub(super) fn claim_count(&mut self, count: usize, bounds: Vec<HalfSpace>) {
        self.open.subtract(&bounds);
        self.counted.push((count as u32, bounds));
    }

    /// Parts the stable from the unstable.
    fn separate(&mut self, parent: &Lessons) {
        let (mut trusting, has_balls) = (true, !self.classifier.atlas.shape.balls.is_empty());
        for round in 0..ROUNDS {
            let Some((anchor, thickness)) = self.open.anchor().filter(|_| !self.is_all_unstable())
            else {
                return;
            };
            let gap = self.gap.unwrap_or(0.0);
            let at_anchor = |track: &Track| {
                track.excess + track.rate(&track.member, &self.placed(&track.member, &anchor))
            };
            let failing = self.lessons.tracks.iter().filter(|track| at_anchor(track) > 0.0);
            if let Some(track) = failing.max_by(|a, b| at_anchor(a).total_cmp(&at_anchor(b))) {
                let member = track.member.clone();
                if gap > POOR_GAP && round < 2 && self.cut_by_count(&member, anchor) {
                    self.gap = None;
                    continue;
                }
                if gap < POOR_GAP || round > 0 || self.count_family(&[], &anchor) != Some(0) {
                    return;
                }
            }
            if thickness < 1e-9 || (gap < POOR_GAP && thickness < 2.0 * gap) {
                return;
            }
            let Sweep { planes, intruder } =
                self.sweep_family(anchor, &self.open.vertices(), trusting);
            let answered = intruder.as_ref().is_some_and(|intruder| self.answer(intruder));
            let Some(bounds) = planes else {
                // The sweep may have ended at a false alarm, and then gets one more try.
                let is_doubtful =
                    intruder.is_some_and(|i| has_balls || i.doubt > 4.0 * self.tolerance());
                if !(answered || (std::mem::take(&mut trusting) && is_doubtful)) {
                    return;
                }
                continue;
            };
            // Two sets without zeros that share a point have the same count.
            let point = point_in(self.cell, &anchor);
            let holds_anchor =
                |bounds: &[HalfSpace]| bounds.iter().all(|bound| bound.holds_at(point, self.cell));
            let inherited =
                holds_anchor(&bounds) && parent.stable.as_deref().is_some_and(holds_anchor);
            match if inherited { Some(0) } else { self.count_family(&bounds, &anchor) } {
                Some(0) => {
                    self.lessons.stable = cutting(&bounds, self.cell);
                    return;
                }
                Some(_) => _ = self.claim_unstable(bounds.into()),
                None => return,
            }
        }
    }

    fn finish(self) -> Lessons {
        if self.is_all_unstable() {
            self.findings.claim(Class::Unstable, []);
            return Lessons::default();
        }
        if self.lessons.stable.as_ref().is_some_and(Vec::is_empty) {
            self.findings.claim(Class::Stable, []);
            return Lessons::default();
        }
        for bounds in &self.lessons.unstable {
            self.findings.claim(Class::Unstable, bounds.iter().copied());
        }
        for (count, bounds) in self
            .counted
            .iter()
            .filter_map(|(k, bounds)| Some((*k, cutting::<Bounds>(bounds, self.cell)?)))
        {
            self.findings.claim_labelled(Class::Stable, Some(count), bounds);
        }
        if let Some(bounds) = &self.lessons.stable {
            self.findings.claim(Class::Stable, bounds.iter().copied());
        }
        self.findings.limit_aspect(64.0);
        let mut lessons = self.lessons;
        if self.classifier.counts {
            // A many-sided claim costs more in splinters than it saves.
            lessons.unstable.retain(|bounds| bounds.len() <= 2);
        }
        lessons.tracks.sort_by(|a, b| b.excess.total_cmp(&a.excess));
        lessons.tracks.truncate(MOST_TRACKS);
        lessons.tracks.shrink_to_fit();
        lessons.pieces.shrink_to_fit();
        lessons
    }
}
