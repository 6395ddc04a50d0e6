//! Robust pole clustering by Lyapunov matrices.

mod conditions;
mod cube;
mod error;
mod family;
mod plant;
mod polynomial;
mod proof;
mod union;

use dstab_arith::{Interval, Rational};
use dstab_proof::{Budget, Reason};
use dstab_region::Region;
use num_traits::Zero;

pub(crate) use conditions::constant;
use conditions::{Goal, Model};
pub use error::ClusteringError;
use family::Family;
pub use plant::{Entries, Plant, Realization};
pub use polynomial::polynomial_negative_on;
pub use proof::{LyapunovMatrix, Proof};
pub(crate) use proof::{unposed, unproved};
pub(crate) use union::Union;

const MAX_DEGREE: usize = 16;
/// The search for a radius ends here, since `Δ` may have no effect at all.
const LARGEST_BOUND: f64 = 1e30;
const FINEST_TOLERANCE: f64 = 1e-9;

/// Proves that the poles of an uncertain plant lie in a region.
///
/// The conditions are those of Sari, Bachelier, Mehdi and Al Chaer, "Improved Robust Du-stability
/// measures via S-procedure". They are sufficient only: a failure does not show instability.
///
/// | plant | condition |
/// |---|---|
/// | fixed | Theorem 1, or Theorem 4 with `Δ` |
/// | rational in one parameter | Theorem 7 |
/// | a polytope, or a few parameters | Theorem 6 at the vertices |
/// | many parameters | the matrix-cube bound, with a common Lyapunov matrix |
///
/// In the last two, each distinct nonlinear subexpression varies independently over its range.
/// Each factor of an intersection has Lyapunov matrices of its own.
///
/// ```
/// use dstab_lmi::{Budget, Clustering, DMatrix, Plant, Realization};
/// use dstab_region::Region;
///
/// let a = DMatrix::from_row_slice(2, 2, &[-1.0, 2.0, -2.0, -1.0]);
/// let clustering = Clustering::new(&Plant::fixed(Realization::new(&a)), &Region::hurwitz())?;
/// let proof = clustering.radius(1e-6, &Budget::default())?;
/// // The matrix is normal, with the poles -1 ± 2j.
/// assert!(0.9999 < proof.bound() && proof.bound() < 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Clustering {
    family: Family,
    order: usize,
    inputs: usize,
    is_real: bool,
    /// The state is this diagonal times the balanced one.
    scales: Vec<f64>,
    unions: Vec<Union>,
    /// Whether `I - D Δ` needs an inequality of its own to be invertible.
    may_be_ill_posed: bool,
    degree: usize,
    rational_lyapunov: bool,
}

impl Clustering {
    /// Chooses the condition, or says why none applies.
    pub fn new(plant: &Plant, region: &Region) -> Result<Self, ClusteringError> {
        let (n, mut family) = Family::of(plant)?;
        let scales = family.balance(n);
        // A cube keeps only the moduli of some terms, but what it keeps is then symmetric.
        let matrices = family.matrices();
        let is_real = matrices.iter().all(|matrix| union::is_real(matrix));
        let has_d = matrices.iter().any(|m| m.view_range(n.., n..).iter().any(|x| !x.is_zero()));
        let (inputs, unions) = (matrices[0].ncols() - n, Union::all(region, is_real)?);
        Ok(Self {
            may_be_ill_posed: unions.is_empty()
                || has_d && !unions.iter().any(Union::has_convex_parts),
            family,
            order: n,
            inputs,
            is_real,
            scales,
            unions,
            degree: 1,
            rational_lyapunov: false,
        })
    }

    /// The degree of the Lyapunov matrices in the parameter: 1 by default, and at most 16. On a
    /// polytope, 0 asks for matrices common to all vertices, and every other degree acts as 1.
    #[must_use]
    pub fn with_degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// Whether Theorem 7 divides the Lyapunov matrices by an unknown polynomial of their degree.
    /// Off by default: it seldom gains, and a radius then needs a bisection.
    #[must_use]
    pub fn with_rational_lyapunov(self, rational_lyapunov: bool) -> Self {
        Self { rational_lyapunov, ..self }
    }

    /// Proves the clustering for every `‖Δ‖ <= bound`. A bound of 0 leaves `Δ` out.
    pub fn prove(&self, bound: &Rational, budget: &Budget) -> Result<Proof, Reason> {
        let enclosure = Interval::enclosing(bound);
        if *bound < Rational::ZERO || !enclosure.is_known() {
            return Err(Reason::Inconclusive("the bound must be finite and not negative".into()));
        }
        let goal = if bound.is_zero() { Goal::Unperturbed } else { Goal::Bound(enclosure.hi()) };
        let unions = self.unions_for(goal);
        let parts = unions.iter().map(|union| self.solve(union, goal, budget));
        Ok(self.joined(parts.collect::<Result<_, _>>()?, enclosure.lo().max(0.0), goal))
    }

    /// The largest bound that the condition proves, to about the relative `tolerance`. If the
    /// budget ends after some bound is proved, that one is returned.
    pub fn radius(&self, tolerance: f64, budget: &Budget) -> Result<Proof, Reason> {
        let unions = self.unions_for(Goal::Largest);
        let parts = unions.iter().map(|union| self.solve(union, Goal::Largest, budget));
        let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
        let mut weakest_first: Vec<_> = parts.iter_mut().zip(&unions).collect();
        weakest_first.sort_by(|a, b| a.0.bound.total_cmp(&b.0.bound));
        let mut bound = LARGEST_BOUND;
        for (part, union) in weakest_first {
            self.raise(part, union, bound, tolerance.max(FINEST_TOLERANCE), budget);
            bound = bound.min(part.bound);
        }
        Ok(self.joined(parts, bound, Goal::Largest))
    }

    /// The solver's optimum may be poor, so this probes above it in growing steps, then bisects.
    fn raise(&self, best: &mut Proof, union: &Union, enough: f64, tolerance: f64, budget: &Budget) {
        let (mut step, mut failed) = (tolerance, f64::INFINITY);
        while 0.0 < best.bound && best.bound < enough && best.bound * (1.0 + tolerance) < failed {
            let trial = match failed.is_finite() {
                true => (best.bound * failed).sqrt(),
                false => (best.bound * (1.0 + step)).min(enough),
            };
            step *= 16.0;
            match self.solve(union, Goal::Bound(trial), budget) {
                Ok(proof) => *best = proof,
                Err(Reason::Stopped(_)) => return,
                Err(_) => failed = trial,
            }
        }
    }

    fn unions_for(&self, goal: Goal) -> Vec<Union> {
        let is_needed = self.may_be_ill_posed && !matches!(goal, Goal::Unperturbed);
        self.unions.iter().cloned().chain(is_needed.then(Union::whole_plane)).collect()
    }

    fn theorem(&self, goal: Goal) -> &'static str {
        match (&self.family, goal) {
            (Family::Fixed(_), Goal::Unperturbed) => "Theorem 1",
            (Family::Fixed(_), _) => "Theorem 4",
            (Family::Polytope(_), _) => "Theorem 6",
            (Family::Rational { .. }, _) => "Theorem 7",
            (Family::Cube(_), _) => "the matrix-cube bound",
        }
    }

    fn joined(&self, parts: Vec<Proof>, bound: f64, goal: Goal) -> Proof {
        let lyapunov = parts.into_iter().flat_map(|part| part.lyapunov).collect();
        Proof { bound, theorem: self.theorem(goal), lyapunov }
    }

    fn solve(&self, union: &Union, goal: Goal, budget: &Budget) -> Result<Proof, Reason> {
        budget.check()?;
        if self.degree > MAX_DEGREE {
            return Err(Reason::Inconclusive(format!("the degree must be at most {MAX_DEGREE}")));
        }
        let (model, theorem) =
            (Model::new(self, union, goal).map_err(unposed)?, self.theorem(goal));
        // If only the maximisation failed, its feasible point still proves some bound.
        let certificate = model.lmi.solve(budget).into_result().or_else(|failure| {
            let feasible = failure.point().and_then(|point| model.lmi.check(point).ok());
            feasible.ok_or_else(|| unproved(failure.reason(), theorem))
        })?;
        let bound = match (&model.objective, goal) {
            (Some((level, squared)), _) => {
                let level = Interval::point(certificate.real_value(level)[0]);
                if *squared { level.sqrt().lo() } else { level.lo() }
            }
            (None, Goal::Bound(bound)) => bound,
            (None, _) => 0.0,
        };
        let unbalance = |i: usize, j: usize, x| x / (self.scales[i] * self.scales[j]);
        let matrices = model.lyapunov.into_iter();
        let matrices =
            matrices.map(|(name, p)| (name, certificate.value(&p).map_with_location(unbalance)));
        let scalars = model.denominator.into_iter().map(|(name, g)| (name, certificate.value(&g)));
        let lyapunov =
            matrices.chain(scalars).map(|(name, matrix)| LyapunovMatrix { name, matrix });
        Ok(Proof { bound, theorem, lyapunov: lyapunov.collect() })
    }
}
