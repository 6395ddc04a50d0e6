//! What the engine needs to know of a family.

use std::sync::Arc;

use dstab_arith::{Complex64, Interval, Rational};
use dstab_proof::{Budget, Reason};
use dstab_region::Region;

use crate::{Form, LocatedRoot, ParameterSet, Place};

/// A function of the parameters and one more variable `t` that must not vanish.
#[derive(Clone)]
pub struct Chart {
    pub(crate) form: Arc<Form>,
    pub(crate) range: Interval,
    point: Option<Arc<dyn Fn(f64) -> Complex64 + Send + Sync>>,
}

impl std::fmt::Debug for Chart {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Chart").field("range", &self.range).finish_non_exhaustive()
    }
}

impl Chart {
    /// `form` for `t` in `range`.
    pub fn new(form: Arc<Form>, range: Interval) -> Self {
        Self { form, range, point: None }
    }

    /// Says about which root a zero at `t` stands for, to help the search for a witness.
    #[must_use]
    pub fn with_points(mut self, point: impl Fn(f64) -> Complex64 + Send + Sync + 'static) -> Self {
        self.point = Some(Arc::new(point));
        self
    }

    pub(crate) fn point(&self, t: f64) -> Option<Complex64> {
        self.point.as_ref().map(|point| point(t)).filter(|point| point.is_finite())
    }
}

/// A root, and its derivative with respect to each parameter. Both are guesses.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RootMotion {
    /// The root.
    pub root: Complex64,
    /// Its derivatives.
    pub velocities: Vec<Complex64>,
}

impl RootMotion {
    /// The root with these derivatives.
    pub fn new(root: Complex64, velocities: Vec<Complex64>) -> Self {
        Self { root, velocities }
    }
}

/// What is proved of one member.
#[derive(Clone, Debug, PartialEq)]
pub enum Judgement {
    /// All its roots are in the region.
    Stable,
    /// A root near this point is not, or the member is identically zero.
    Unstable(Option<Complex64>),
    /// Neither.
    Unknown(Reason),
}

impl Judgement {
    /// The verdict on a member with these roots, if their places decide it.
    pub fn of_roots(roots: &[LocatedRoot], region: &Region) -> Option<Self> {
        let excess =
            |root: &&LocatedRoot| (region.approx_distance(root.center()).0, root.center().im);
        let order = |a: &&LocatedRoot, b: &&LocatedRoot| {
            let (a, b) = (excess(a), excess(b));
            if (a.0 - b.0).abs() <= 1e-9 * (a.0.abs() + a.1.abs()) {
                a.1.total_cmp(&b.1)
            } else {
                a.0.total_cmp(&b.0)
            }
        };
        match roots.iter().filter(|root| root.fails()).max_by(order) {
            Some(root) => Some(Self::Unstable(Some(root.center()))),
            None => roots.iter().all(|root| root.place() == Place::Inside).then_some(Self::Stable),
        }
    }
}

/// Functions of a complex variable that depend continuously on real parameters, and the region in
/// which their roots should lie.
///
/// The proofs rest on [`boundary`](Self::boundary), [`judge`](Self::judge),
/// [`count_outside`](Self::count_outside) and [`near`](Self::near). The other methods only guess.
pub trait Family: Sync {
    /// The region.
    fn region(&self) -> &Region;

    /// The number of real parameters.
    fn parameter_count(&self) -> usize;

    /// Charts such that, on any connected part of `set` where none vanishes, no member has a root
    /// on the region's boundary, and all have equally many outside it.
    fn boundary(&self, set: &ParameterSet, budget: &Budget) -> Result<Vec<Chart>, Reason>;

    /// Decides one member.
    fn judge(&self, member: &[Rational], budget: &Budget) -> Judgement;

    /// How many roots of one member are outside the region, if that is quickly proved.
    fn count_outside(&self, member: &[f64], budget: &Budget) -> Option<usize>;

    /// A form, with the real and imaginary part of the variable after the parameters, whose zeros
    /// are roots. Maps are faster with one.
    fn near(&self) -> Option<&Form> {
        None
    }

    /// The value of one member at `point`.
    fn approx_value(&self, member: &[f64], point: Complex64) -> Complex64;

    /// The roots of one member; if there are many, those that are outside the region or near it.
    fn approx_roots(&self, member: &[f64]) -> Vec<Complex64>;

    /// The root of one member that `guess` leads to.
    fn follow_root(&self, member: &[f64], guess: Complex64) -> Option<RootMotion>;
}
