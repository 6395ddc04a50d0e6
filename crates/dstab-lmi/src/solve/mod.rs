//! The search for a point that the checker accepts. Nothing here is trusted.

mod balance;
mod conic;
mod standard;

use dstab_proof::{Budget, Stop};

use crate::linear::Linear;
use crate::model::Relation;
use crate::{Certificate, Failure, Lmi, Outcome, Point, Unproved};
use balance::{balance, times_power};
use conic::Conic;
use standard::Block;

const MARGIN_ACCURACY: f64 = 1e-9;
const OPTIMUM_ACCURACY: f64 = 1e-10;

/// A smaller margin, against a mean eigenvalue of 1, may come from the solver's tolerance alone.
const CLEAR_MARGIN: f64 = 1e-7;

/// Balanced values are rounded to multiples of one over this, in the hope of meeting equalities exactly.
const GRID: f64 = (1 << 26) as f64;

impl Lmi {
    /// Looks for a point that [`Lmi::check`] accepts.
    ///
    /// With no objective, this is the point of largest common margin in the balanced problem. With
    /// one, it is the solver's optimum, moved toward that point until the checker accepts it. The
    /// move typically costs less than 1e-6 of the objective.
    ///
    /// The budget is consulted at each of the solver's iterations.
    pub fn solve(&self, budget: &Budget) -> Outcome {
        let mut search = Search {
            lmi: self,
            budget,
            blocks: standard::blocks(self),
            units: Vec::new(),
            point: None,
            seconds: 0.0,
        };
        match search.run() {
            Ok(mut certificate) => {
                certificate.solver_seconds = search.seconds;
                Outcome::Proved(certificate)
            }
            Err(reason) => Outcome::Unproved(Unproved {
                reason,
                point: search.point,
                solver_seconds: search.seconds,
            }),
        }
    }
}

struct Search<'a> {
    lmi: &'a Lmi,
    budget: &'a Budget,
    blocks: Vec<Block>,
    /// The binary exponent of each column's unit.
    units: Vec<i32>,
    /// What to hand back on failure.
    point: Option<Point>,
    seconds: f64,
}

/// An accepted point, in balanced units with a 1 in column 0.
struct Accepted {
    x: Vec<f64>,
    certificate: Certificate,
}

impl Search<'_> {
    fn run(&mut self) -> Result<Certificate, Failure> {
        let columns = self.lmi.scalars + 1;
        let bytes = conic::memory(&self.blocks, columns);
        self.budget.check_holding(bytes).map_err(|stop| match stop {
            Stop::Memory => Failure::TooLarge { bytes },
            stop => Failure::Stopped(stop),
        })?;
        self.units = balance(&mut self.blocks, columns);
        // A margin lets the non-strict inequalities be proved too, but they may not have one.
        let has_nonstrict =
            self.blocks.iter().any(|block| block.relation == Relation::Semidefinite);
        let center = match self.center(true) {
            Err(Failure::Infeasible | Failure::Inaccurate) if has_nonstrict => self.center(false),
            center => center,
        }?;
        self.point = Some(center.certificate.point().clone());
        match &self.lmi.objective {
            Some(objective) => self.optimize(&objective.cost, center),
            None => Ok(center.certificate),
        }
    }

    fn center(&mut self, everywhere: bool) -> Result<Accepted, Failure> {
        let columns = self.units.len();
        let conic = Conic::margin(&self.blocks, columns, everywhere);
        let solution = conic.solve(MARGIN_ACCURACY, self.budget, &mut self.seconds)?;
        if solution.infeasible {
            return Err(Failure::Infeasible);
        }
        let (weight, clear) = (solution.x[0], solution.x[columns] > CLEAR_MARGIN);
        let x: Vec<f64> = solution.x[..columns].iter().map(|value| value / weight).collect();
        self.point = self.unscaled(&x);
        match self.accept(&x) {
            Some(certificate) if clear || certificate.is_complete() => {
                Ok(Accepted { x, certificate })
            }
            _ if solution.converged && !clear => Err(Failure::Infeasible),
            _ => Err(Failure::Inaccurate),
        }
    }

    fn optimize(&mut self, objective: &Linear, center: Accepted) -> Result<Certificate, Failure> {
        let mut cost = vec![0.0; self.units.len()];
        for &(column, value) in objective.0.iter().filter(|term| term.0 > 0) {
            cost[column] = times_power(value.re, self.units[column] - self.units[0]);
        }
        let largest = cost.iter().map(|value| value.abs()).fold(0.0, f64::max);
        if largest == 0.0 {
            return Ok(center.certificate);
        }
        if self.blocks.is_empty() {
            return Err(Failure::Unbounded);
        }
        cost.iter_mut().for_each(|value| *value /= largest);
        let optimum = Conic::optimum(&self.blocks, cost).solve(
            OPTIMUM_ACCURACY,
            self.budget,
            &mut self.seconds,
        )?;
        if optimum.unbounded {
            return Err(Failure::Unbounded);
        }
        if !optimum.converged {
            return Err(Failure::Inaccurate);
        }
        // The constraints are concave along the segment, so a share of the centre brings that
        // share of its margin.
        for quarterings in (1..=20).rev() {
            self.budget.check().map_err(Failure::Stopped)?;
            let share = 0.25f64.powi(quarterings);
            let x: Vec<f64> =
                optimum.x.iter().zip(&center.x).map(|(a, b)| a + share * (b - a)).collect();
            // Equalities are met by luck alone, so they are not worth a loss in the objective.
            let is_as_good = |certificate: &Certificate| {
                certificate.unproved().iter().all(|index| {
                    self.lmi.constraints[*index].relation == Relation::Zero
                        || center.certificate.unproved().contains(index)
                })
            };
            if let Some(certificate) = self.accept(&x).filter(is_as_good) {
                return Ok(certificate);
            }
        }
        Err(Failure::Inaccurate)
    }

    fn unscaled(&self, x: &[f64]) -> Option<Point> {
        let scaled = x.iter().zip(&self.units).skip(1);
        let values: Vec<f64> =
            scaled.map(|(&value, unit)| times_power(value, unit - self.units[0])).collect();
        values.iter().all(|value| value.is_finite()).then_some(Point { model: self.lmi.id, values })
    }

    /// The certificate of `x`, or of its rounding if that proves more.
    fn accept(&self, x: &[f64]) -> Option<Certificate> {
        let check = |x: &[f64]| self.lmi.check(&self.unscaled(x)?).ok();
        let plain = check(x);
        if plain.as_ref().is_some_and(Certificate::is_complete)
            || self.blocks.iter().all(|block| block.relation == Relation::Definite)
        {
            return plain;
        }
        let rounded: Vec<f64> = x.iter().map(|value| (value * GRID).round() / GRID).collect();
        plain
            .into_iter()
            .chain(check(&rounded))
            .min_by_key(|certificate| certificate.unproved().len())
    }
}
