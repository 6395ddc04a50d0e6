//! A problem as a plant for [`dstab_lmi`].

use dstab_arith::Rational;
use dstab_expr::{Formula, SymbolicMatrix};
pub(crate) use dstab_lmi::Proof;
use dstab_lmi::{Clustering, ClusteringError, Plant, Realization};
use dstab_problem::Problem;
use dstab_proof::{Budget, Reason};

use crate::state::undefined;
use crate::{Error, Method, Options, parameter_set};

pub(super) struct Solver(Clustering);

fn is_constant(matrix: &SymbolicMatrix) -> bool {
    let row = |i| (0..matrix.columns()).flat_map(move |j| &matrix[(i, j)]);
    (0..matrix.rows()).flat_map(row).all(Formula::is_constant)
}

impl Solver {
    /// A ball counts as the box round it.
    pub(super) fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let a = problem
            .state_matrix()
            .ok_or_else(|| Method::Lmi.refuses("the system is not given as a state matrix `A`"))?;
        if !problem.delays().is_empty() {
            return Err(Method::Lmi.refuses("it cannot cover delays; `sweep` can"));
        }
        let (set, channel) =
            (parameter_set(problem)?, problem.perturbation().and_then(|x| x.channel()));
        let realization = |a: &SymbolicMatrix| match channel {
            Some([b, c, d]) => Realization::new(a).with_channel(b, c, d),
            None => Realization::new(a),
        };
        let vertices = problem.polytope().map(|polytope| polytope.vertices());
        let plant = match vertices {
            Some(all) if all.iter().chain(channel.into_iter().flatten()).all(is_constant) => {
                Plant::polytope(all.iter().map(realization).collect())
            }
            _ => Plant::parametric(realization(a), &set.exact_bounds()),
        };
        let clustering =
            Clustering::new(&plant, problem.region()).map_err(|error| match error {
                ClusteringError::Undefined { .. } => undefined(problem, &set, &error.to_string()),
                error => Method::Lmi.refuses(error),
            })?;
        Ok(Self(options.degree.into_iter().fold(clustering, Clustering::with_degree)))
    }

    pub(super) fn prove(&self, bound: &Rational, budget: &Budget) -> Result<Proof, Reason> {
        self.0.prove(bound, budget)
    }

    pub(super) fn radius(&self, tolerance: f64, budget: &Budget) -> Result<(f64, Proof), Reason> {
        self.0.radius(tolerance, budget).map(|proof| (proof.bound(), proof))
    }
}
