//! Pryashnikova's paving by rectangles.

use dstab_proof::Budget;

use super::{Cost, Prover, function_work, kharitonov, require_one_of};
use crate::task::{Question, Task};
use crate::{Error, MapReport, Method};

/// By default, the longest undecided side is this part of the domain's.
const FINEST: f64 = 1e-3;

pub(super) struct Rectangles;

impl Prover for Rectangles {
    fn method(&self) -> Method {
        Method::Rectangles
    }

    fn is_exact(&self) -> bool {
        true
    }

    fn cost(&self, task: &Task<'_>) -> Result<Cost, Error> {
        function_work(self.method(), task)?;
        require_one_of(self.method(), task, &[Question::Map]).map(|()| Cost::OnRequest)
    }

    fn map(&self, task: &Task<'_>, budget: &Budget) -> Result<MapReport, Error> {
        kharitonov::paved(self.method(), task, budget, |design, domain| {
            let mut rectangles = dstab_interval::Rectangles::new(design, domain, budget)?;
            let longest = domain.sides().iter().map(|side| side.width()).fold(0.0, f64::max);
            rectangles.refine(task.options.d_max.unwrap_or(longest * FINEST), budget);
            Ok(rectangles.to_map())
        })
    }
}
