//! The analytic curves of the D-decomposition.

use dstab_arith::nearest_f64;
use dstab_interval::{CurveProblem, Curves};
use dstab_map::Cell;
use dstab_problem::{Problem, Role};
use dstab_proof::Budget;

use crate::Error;

/// Neimark's curves of the nominal system, and Tremba's envelope of the band where some member has
/// a root on the region's boundary. The problem needs two design axes that enter affinely.
///
/// The curves are computed in floating point. Only [`map`](crate::map) proves anything.
pub fn curves(problem: &Problem, budget: &Budget) -> Result<Curves, Error> {
    crate::system::require_unperturbed(problem, "the curves")?;
    let refuse = |reason: String| Error::Invalid(format!("no curves can be computed: {reason}"));
    let (axes, mut rest) = problem.parameters().split_at(problem.design_count());
    let [x, y] = axes else {
        return Err(refuse(format!("they need two design axes, not {}", axes.len())));
    };
    let domain = Cell::new(&[x, y].map(|axis| [axis.lo().approx(), axis.hi().approx()]))?;
    let function = match problem.characteristic(budget) {
        Ok(function) => function,
        Err(error) => return Ok(Curves::stopped(Error::from(error).into_stop()?)),
    };
    let mut family = CurveProblem::new(function, problem.region(), &domain);
    while let Some(next) = rest.first() {
        let mut count = 1;
        family = if let Role::Ball(index) = next.role() {
            let ball = &problem.balls()[index];
            let parts = 1 + usize::from(ball.is_complex());
            count = parts * ball.members().len();
            let half_axis =
                |k: usize| (ball.members()[k / parts].weight() * ball.radius()).approx();
            let members: Vec<_> =
                (0..count).map(|k| (rest[k].nominal().approx(), half_axis(k))).collect();
            family.with_ball(
                &members,
                ball.norm().map_or(f64::INFINITY, nearest_f64),
                ball.is_complex(),
            )
        } else {
            family.with_range(next.lo().approx(), next.nominal().approx(), next.hi().approx())
        };
        rest = &rest[count..];
    }
    family.trace(budget).map_err(|error| refuse(error.to_string()))
}
