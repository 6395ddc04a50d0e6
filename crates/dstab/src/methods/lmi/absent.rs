//! The solver of a build without the feature `lmi`. It refuses every problem.

use dstab_arith::Rational;
use dstab_problem::Problem;
use dstab_proof::{Budget, Reason};

use crate::{Error, Method, Options};

#[derive(Clone, Debug)]
pub(crate) enum Proof {}

pub(super) enum Solver {}

impl Solver {
    pub(super) fn new(_: &Problem, _: &Options) -> Result<Self, Error> {
        Err(Method::Lmi.refuses("this build lacks the cargo feature `lmi`"))
    }

    pub(super) fn prove(&self, _: &Rational, _: &Budget) -> Result<Proof, Reason> {
        match *self {}
    }

    pub(super) fn radius(&self, _: f64, _: &Budget) -> Result<(f64, Proof), Reason> {
        match *self {}
    }
}
