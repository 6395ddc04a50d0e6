//! The two sufficient tests of Hsiao, Hwang and Pan for discrete delays.

use dstab_arith::Interval;
use dstab_proof::Budget;
use dstab_radius::DelayTest;

use super::{Cost, Prover, order, require_one_of};
use crate::task::{Question, Task};
use crate::{CheckReport, Error, MarginReport, Method, state_space};

/// The numbers behind the two tests of Hsiao, Hwang and Pan for discrete delays.
#[derive(Clone, Copy, Debug)]
pub struct DelayFigures {
    d1: Interval,
    ds: Interval,
    max_h: Interval,
}

impl DelayFigures {
    /// See [`dstab_radius::DelayTests::d1`].
    pub fn d1(&self) -> Interval {
        self.d1
    }

    /// See [`dstab_radius::DelayTests::ds`].
    pub fn ds(&self) -> Interval {
        self.ds
    }

    /// See [`dstab_radius::DelayTests::max_h`].
    pub fn max_h(&self) -> Interval {
        self.max_h
    }

    fn of(tests: &dstab_radius::DelayTests) -> Self {
        Self { d1: tests.d1(), ds: tests.ds(), max_h: tests.max_h() }
    }
}

pub(super) struct DelayTests(pub(super) DelayTest);

impl DelayTests {
    fn run(&self, task: &Task<'_>, budget: &Budget) -> Result<dstab_radius::DelayTests, Error> {
        let (system, tolerance) = (state_space(task.problem)?, task.options.tolerance());
        dstab_radius::DelayTests::new(&system, task.problem.region(), tolerance, budget)
            .map_err(|error| self.method().refuses(error))
    }
}

impl Prover for DelayTests {
    fn method(&self) -> Method {
        if self.0 == DelayTest::Direct { Method::DelayDirect } else { Method::DelayBoundary }
    }

    fn is_exact(&self) -> bool {
        false
    }

    fn cost(&self, task: &Task<'_>) -> Result<Cost, Error> {
        order(self.method(), task)?;
        require_one_of(self.method(), task, &[Question::Check, Question::Margin])?;
        match task.problem.parameters().first().map(|parameter| parameter.name()) {
            Some(name) => Err(self
                .method()
                .refuses(format!("it needs constant matrices, and `{name}` varies"))),
            None => Ok(Cost::OnRequest),
        }
    }

    fn check(&self, task: &Task<'_>, budget: &Budget) -> Result<CheckReport, Error> {
        let tests = self.run(task, budget)?;
        let figures = Some(DelayFigures::of(&tests));
        Ok(CheckReport { figures, ..CheckReport::new(tests.verdict(self.0), self.method()) })
    }

    fn margin(&self, task: &Task<'_>, _: f64, budget: &Budget) -> Result<MarginReport, Error> {
        let tests = self.run(task, budget)?;
        if !task.problem.is_perturbed() {
            return Err(self
                .method()
                .refuses("no `bound` is positive, so there is nothing to scale"));
        }
        let figures = Some(DelayFigures::of(&tests));
        Ok(MarginReport { figures, ..MarginReport::new(tests.margin(self.0), self.method()) })
    }
}
