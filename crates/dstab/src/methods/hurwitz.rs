//! Exact Hurwitz conditions, which hold however far the degree drops.

use dstab_exclusion::quick_witness;
use dstab_proof::{Budget, Reason, Verdict};

use super::exclusion::{Test, margin_by_test, tested};
use super::{Cost, Prover, function_work, growth, require_one_of};
use crate::task::{Question, Task};
use crate::{CheckReport, Error, MarginReport, Method};

const TEST: (Method, Test) = (Method::Hurwitz, |family, set, budget| {
    if family.passes_hurwitz_conditions(set, budget)? {
        return Ok(Verdict::Stable);
    }
    let doubt = Reason::Inconclusive("the Hurwitz conditions were not proved positive".into());
    Ok(quick_witness(family, set, budget).map_or(Verdict::Undecided(doubt), Verdict::Unstable))
});

pub(super) struct Hurwitz;

impl Prover for Hurwitz {
    fn method(&self) -> Method {
        Method::Hurwitz
    }

    fn is_exact(&self) -> bool {
        false
    }

    fn cost(&self, task: &Task<'_>) -> Result<Cost, Error> {
        function_work(self.method(), task)?;
        require_one_of(self.method(), task, &[Question::Check, Question::Margin])?;
        Ok(Cost::LastResort)
    }

    fn check(&self, task: &Task<'_>, budget: &Budget) -> Result<CheckReport, Error> {
        Ok(CheckReport::new(tested(TEST, task, &task.set, budget)?, self.method()))
    }

    fn margin(&self, task: &Task<'_>, proved: f64, budget: &Budget) -> Result<MarginReport, Error> {
        match growth::is_needed(task) {
            true => growth::by_checks(self, task, proved, budget),
            false => margin_by_test(TEST, task, budget),
        }
    }
}
