//! Lists of proved roots.

use dstab_arith::ComplexInterval;
use dstab_exclusion::{LocatedRoot, Place};
use dstab_expr::QuasiPolynomial;
use dstab_poly::MultiPoly;
use dstab_proof::{Budget, Reason};
use dstab_region::Region;
use num_traits::Zero;

use super::commensurate::origin;
use super::enclose::{bounds, overlap};
use super::judge::{obstacle, vanishes_at_origin};
use super::search::{Goal, THOROUGH};
use super::{Member, commensurate_roots, leaves_out_infinitely_many};

/// How many roots of an infinite chain are listed.
const SAMPLE: usize = 12;
/// How far a window reaches into the region, the widest first. None may be negative.
const MARGINS: [f64; 3] = [0.0137, 1.37e-6, 0.0];

/// Proved roots on the principal sheet, from [`principal_roots`].
#[derive(Clone, Debug)]
pub struct PrincipalRoots {
    roots: Vec<LocatedRoot>,
    is_complete: bool,
    is_infinite: bool,
    infinitely_many_outside: bool,
    complete_right_of: Option<f64>,
    reason: Option<Reason>,
}

impl PrincipalRoots {
    /// The disks, by rising real part. A branch point at the origin counts as one root.
    pub fn roots(&self) -> &[LocatedRoot] {
        &self.roots
    }

    /// Whether every principal root is listed.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// With infinitely many roots: a real part, if one was found, such that every root to the right
    /// of it is listed.
    pub fn complete_right_of(&self) -> Option<f64> {
        self.complete_right_of
    }

    /// Whether the function has infinitely many roots, as it does with a dead time.
    pub fn is_infinite(&self) -> bool {
        self.is_infinite
    }

    /// Whether infinitely many are known to lie outside the region. Some of them are listed.
    pub fn infinitely_many_outside(&self) -> bool {
        self.infinitely_many_outside
    }

    /// Why a root that is not in the region may be missing or unplaced, or a finite list is not
    /// complete. `None` also when infinitely many lie outside.
    pub fn reason(&self) -> Option<&Reason> {
        self.reason.as_ref()
    }
}

impl Member {
    /// A window whose edge is clear of the region's boundary, if the function allows it.
    pub(super) fn wide_window(&self, region: &Region) -> Option<ComplexInterval> {
        let unit = 1.0 / self.span.max(1.0);
        MARGINS
            .map(|margin| margin * unit)
            .into_iter()
            .find_map(|margin| self.window(region, margin))
    }
}

/// Encloses the principal roots of a function without parameters, and places them.
///
/// Without a dead time it lists them all. With one it lists all that are not in the region, if
/// those are finitely many, and about a dozen others: the rightmost, as far as
/// [`complete_right_of`](PrincipalRoots::complete_right_of) says.
///
/// ```
/// use dstab_expr::QuasiPolynomial;
/// use dstab_fractional::principal_roots;
/// use dstab_proof::Budget;
/// use dstab_region::Region;
///
/// let function = QuasiPolynomial::parse("s + 2*exp(-s)", &[])?;
/// let list = principal_roots(&function, &Region::hurwitz(), &Budget::default())?;
/// assert!(list.is_infinite() && list.reason().is_none());
/// assert_eq!(list.roots().iter().filter(|root| root.fails()).count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn principal_roots(
    function: &QuasiPolynomial,
    region: &Region,
    budget: &Budget,
) -> Result<PrincipalRoots, Reason> {
    let member = Member::of(function)?;
    if member.parts.is_empty() {
        return Err(Reason::Undefined(
            "the function is identically zero, so every point is a root".into(),
        ));
    }
    let is_infinite = member.is_delayed();
    let (goal, window) = if is_infinite {
        (Goal::Outside, member.wide_window(region))
    } else {
        (
            Goal::All,
            member.root_radius(f64::NEG_INFINITY).map(|r| ComplexInterval::around(Zero::zero(), r)),
        )
    };
    let found = window.map(|window| member.search(window, region, goal, THOROUGH, budget));
    let (mut roots, mut is_counted) =
        found.map_or((Vec::new(), false), |found| (found.roots, found.is_complete));
    if is_infinite || !is_counted {
        add_sample(&member, region, &mut roots);
    }
    let complete_right_of =
        is_infinite.then(|| complete(&member, region, &mut roots, budget)).flatten();
    match member.origin_multiplicity() {
        Some(0) if vanishes_at_origin(function, &member) => {
            let at_origin = |root: &LocatedRoot| overlap(bounds(root), Zero::zero());
            match roots.iter_mut().find(|root| at_origin(root)) {
                Some(root) if root.multiplicity() == 1 && root.radius() < 1e-9 => {
                    *root = origin(1, region, budget)
                }
                Some(_) => {}
                None => roots.push(origin(1, region, budget)),
            }
        }
        Some(0) => {}
        Some(count) => {
            // What is left after that power may vanish there too.
            let least = function.terms().iter().filter_map(|x| x.order().as_constant()).min();
            let lowest = function.terms().iter().filter(|x| x.order().as_constant() == least);
            let is_root = !member.is_branched
                && lowest.fold(MultiPoly::zero(), |sum, x| &sum + x.coefficient()).is_zero()
                && function.terms().iter().all(|x| x.order().as_constant().is_some());
            let is_there = |root: &mut LocatedRoot| {
                is_root
                    && root.multiplicity() == 1
                    && root.radius() < 1e-9
                    && overlap(bounds(root), Zero::zero())
            };
            let more = roots.extract_if(.., is_there).next().map_or(0, |_| 1);
            roots.push(origin(count + more, region, budget));
        }
        None => is_counted = false,
    }
    let is_placed = |root: &LocatedRoot| !matches!(root.place(), Place::Unknown | Place::NotInside);
    let is_sharp = is_counted
        && roots
            .iter()
            .all(|root| is_placed(root) && (root.multiplicity() == 1 || root.radius() == 0.0));
    if !is_sharp && let Ok(exact) = commensurate_roots(function, region, budget) {
        (roots, is_counted) = (exact, true);
    }
    roots.sort_by(|a, b| a.center().re.total_cmp(&b.center().re));
    let infinitely_many_outside = leaves_out_infinitely_many(function, region);
    let is_settled = infinitely_many_outside || (is_counted && roots.iter().all(is_placed));
    let reason = (!is_settled).then(|| obstacle(&member, region, budget));
    Ok(PrincipalRoots {
        roots,
        is_complete: is_counted && !is_infinite,
        is_infinite,
        infinitely_many_outside,
        complete_right_of: complete_right_of.filter(|_| member.origin_multiplicity().is_some()),
        reason,
    })
}

/// Adds roots that Newton's method finds, and keeps only the rightmost of those inside the region.
fn add_sample(member: &Member, region: &Region, roots: &mut Vec<LocatedRoot>) {
    let guesses = member.guesses(region, SAMPLE as i32 / 2 + 1).into_iter();
    guesses.for_each(|s| member.learn(roots, s, region));
    let inside = roots.iter().filter(|root| root.place() == Place::Inside);
    let mut parts: Vec<_> = inside.map(|root| root.center().re).collect();
    parts.sort_by(|a, b| b.total_cmp(a));
    if let Some(last) = parts.get(SAMPLE - 1).filter(|_| member.is_delayed()) {
        roots.retain(|root| {
            root.place() != Place::Inside || root.center().re >= last - 1e-9 * last.abs()
        });
    }
}

/// Adds all roots to the right of a line, as far left as is quick, and returns that real part.
fn complete(
    member: &Member,
    region: &Region,
    roots: &mut Vec<LocatedRoot>,
    budget: &Budget,
) -> Option<f64> {
    let mut parts: Vec<_> = roots.iter().map(|root| root.center().re).collect();
    parts.sort_by(|a, b| b.total_cmp(a));
    let (unit, rightmost) = (1.0 / member.span, parts.first().copied().unwrap_or(0.0));
    // Just left of the last listed root, then of ever fewer. A neutral chain has no rightmost root.
    let counts = [SAMPLE, SAMPLE / 2, 2, 1].into_iter();
    let behind = counts.filter_map(|count| parts.get(count - 1).or(parts.last()));
    let ahead = [1e-3, 1e-2, 0.1, 1.0].map(|step| rightmost + step * unit);
    let mut lines: Vec<_> = behind.map(|part| part - 2e-3 * unit).chain(ahead).collect();
    lines.dedup();
    lines.into_iter().find_map(|line| {
        // A short decimal, since it is printed.
        let digits = (3.5 + (line.abs() / unit).log10().max(0.0)) as usize;
        let line: f64 = format!("{line:.digits$e}").parse().ok()?;
        let window =
            member.window_right_of(line.next_down(), member.root_radius(line.next_down())?)?;
        let found = member.search(window, region, Goal::All, THOROUGH / 10, budget);
        found.is_complete.then_some(())?;
        let is_new = |old: &LocatedRoot| {
            old.center().re < line
                && !found.roots.iter().any(|new| overlap(bounds(old), bounds(new)))
        };
        // A root that the first search placed keeps that proof.
        let is_placed = found.roots.iter().all(|root| root.place() != Place::Unknown);
        (is_placed || roots.iter().any(|root| root.place() == Place::Unknown)).then_some(())?;
        roots.retain(is_new);
        roots.extend(found.roots);
        Some(line)
    })
}

/// How many principal roots are not in the region: those with `0 ≤ arg s ≤ π` or `s = 0`, and those
/// with `arg s < 0`. This is Remark 7 of Mohsenipour and Liu, "Robust D-Stability Test of LTI
/// General Fractional Order Control Systems".
///
/// ```
/// use dstab_expr::QuasiPolynomial;
/// use dstab_fractional::half_plane_counts;
/// use dstab_proof::Budget;
/// use dstab_region::Region;
///
/// // The only principal root is (2 - j)^2 = 3 - 4j.
/// let function = QuasiPolynomial::parse("s^0.5 - 2 + j", &[])?;
/// assert_eq!(half_plane_counts(&function, &Region::hurwitz(), &Budget::default())?, [0, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn half_plane_counts(
    function: &QuasiPolynomial,
    region: &Region,
    budget: &Budget,
) -> Result<[usize; 2], Reason> {
    let list = principal_roots(function, region, budget)?;
    if list.infinitely_many_outside {
        return Err(Reason::Inconclusive("infinitely many roots lie outside the region".into()));
    } else if let Some(reason) = list.reason {
        return Err(reason);
    }
    let is_real = Member::of(function)?.is_real;
    let mut counts = [0; 2];
    for root in list.roots.iter().filter(|root| root.fails()) {
        // The only root of a real function in a disk centred on the real axis is real.
        let is_on_axis = root.center().im == 0.0
            && (root.radius() == 0.0 || (is_real && root.multiplicity() == 1));
        if !is_on_axis && bounds(root).im.contains(0.0) {
            return Err(Reason::Inconclusive("a root is within rounding of the real axis".into()));
        }
        counts[usize::from(root.center().im < 0.0)] += root.multiplicity();
    }
    Ok(counts)
}
