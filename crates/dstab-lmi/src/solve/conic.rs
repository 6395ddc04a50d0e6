//! The only code that speaks to Clarabel.

use std::f64::consts::SQRT_2;
use std::panic::{AssertUnwindSafe, catch_unwind};

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};
use dstab_proof::{Budget, Stop};

use super::standard::Block;
use crate::Failure;
use crate::model::Relation;

/// Minimise `cost . x` with `constants + entries x` in the cones.
pub(super) struct Conic {
    cost: Vec<f64>,
    constants: Vec<f64>,
    entries: Vec<(usize, usize, f64)>,
    cones: Vec<SupportedConeT<f64>>,
}

pub(super) struct Solution {
    pub(super) x: Vec<f64>,
    pub(super) converged: bool,
    pub(super) infeasible: bool,
    pub(super) unbounded: bool,
}

/// An estimate of Clarabel's memory. Each cone puts a dense square into its linear system, which is
/// stored several times, and fills in against the unknowns that it holds.
pub(super) fn memory(blocks: &[Block], columns: usize) -> usize {
    let words = blocks.iter().map(|block| {
        let (rows, terms) = (block.rows() as f64, block.terms.len() as f64);
        let dense = if block.relation == Relation::Zero { 0.0 } else { rows };
        let held = terms.min(columns as f64);
        8.0 * dense * dense + 2.0 * dense * held + 24.0 * terms + 64.0 * rows
    });
    (8.0 * words.sum::<f64>()) as usize
}

impl Conic {
    fn new(cost: Vec<f64>) -> Self {
        Self { cost, constants: Vec::new(), entries: Vec::new(), cones: Vec::new() }
    }

    /// Adds a block in Clarabel's layout (the upper triangle by columns, off-diagonals times
    /// sqrt 2), and returns its first row.
    fn push(&mut self, block: &Block, homogeneous: bool) -> usize {
        let first = self.constants.len();
        self.constants.resize(first + block.rows(), 0.0);
        let equations = block.relation == Relation::Zero;
        for term in &block.terms {
            let row = first + term.i + if equations { 0 } else { term.j * (term.j + 1) / 2 };
            let value = if term.i == term.j { term.value } else { SQRT_2 * term.value };
            match term.column {
                0 if !homogeneous => self.constants[row] += value,
                column => self.entries.push((row, column, value)),
            }
        }
        self.cones.push(match block.order {
            order if equations => SupportedConeT::ZeroConeT(order),
            1 => SupportedConeT::NonnegativeConeT(1),
            order => SupportedConeT::PSDTriangleConeT(order),
        });
        first
    }

    fn push_row(
        &mut self,
        cone: SupportedConeT<f64>,
        constant: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) {
        let row = self.constants.len();
        self.entries.extend(
            terms
                .into_iter()
                .filter(|term| term.1 != 0.0)
                .map(|(column, value)| (row, column, value)),
        );
        self.constants.push(constant);
        self.cones.push(cone);
    }

    /// Minimises `cost` over the closure of the constraints. Column 0 is left out.
    pub(super) fn optimum(blocks: &[Block], cost: Vec<f64>) -> Self {
        let mut conic = Self::new(cost);
        for block in blocks {
            conic.push(block, false);
        }
        conic
    }

    /// Maximises `t`, the last unknown, with `F(x) >= t I` for the strict blocks (for all, if
    /// `everywhere`). The constants' weight `x[0] >= t` counts as one more block. The problem is then
    /// homogeneous, and is normalised by making the mean of all eigenvalues 1.
    pub(super) fn margin(blocks: &[Block], columns: usize, everywhere: bool) -> Self {
        let mut conic =
            Self::new((0..=columns).map(|column| -f64::from(column == columns)).collect());
        let (mut traces, mut order) = (vec![0.0; columns], 0);
        for block in blocks {
            let first = conic.push(block, true);
            if block.relation == Relation::Zero {
                continue;
            }
            order += block.order;
            block
                .terms
                .iter()
                .filter(|term| term.i == term.j)
                .for_each(|term| traces[term.column] += term.value);
            if everywhere || block.relation == Relation::Definite {
                conic
                    .entries
                    .extend((0..block.order).map(|i| (first + i * (i + 3) / 2, columns, -1.0)));
            }
        }
        if order == 0
            || conic.entries.iter().any(|entry| entry.1 == 0)
            || !conic.entries.iter().any(|entry| entry.1 == columns)
        {
            conic.push_row(SupportedConeT::NonnegativeConeT(1), 0.0, [(0, 1.0), (columns, -1.0)]);
            traces[0] += 1.0;
            order += 1;
        }
        conic.push_row(
            SupportedConeT::ZeroConeT(1),
            -(order as f64),
            traces.into_iter().enumerate(),
        );
        conic
    }

    /// About the work of one factorisation, in a budget's units. Each cone gives a dense square, which
    /// fills in against the unknowns.
    fn work_per_iteration(&self) -> f64 {
        let columns = self.cost.len() as f64;
        let products = self.cones.iter().map(|cone| match *cone {
            SupportedConeT::PSDTriangleConeT(order) => {
                let rows = (order * (order + 1) / 2) as f64;
                rows * (rows + columns.min(3.0 * rows)).powi(2) / 3.0 + 2e4
            }
            _ => 0.0,
        });
        1e-3 * products.sum::<f64>()
    }

    /// Solves to the relative `accuracy`, and adds Clarabel's time to `seconds`. An unknown that
    /// occurs nowhere comes back as zero, except for column 0, which is 1.
    pub(super) fn solve(
        mut self,
        accuracy: f64,
        budget: &Budget,
        seconds: &mut f64,
    ) -> Result<Solution, Failure> {
        budget.check().map_err(Failure::Stopped)?;
        let numbers =
            self.entries.iter().map(|entry| &entry.2).chain(&self.constants).chain(&self.cost);
        if !numbers.into_iter().all(|value| value.is_finite()) {
            return Err(Failure::Inaccurate);
        }
        let mut used: Vec<bool> = self.cost.iter().map(|&cost| cost != 0.0).collect();
        self.entries.iter().for_each(|entry| used[entry.1] = true);
        let kept: Vec<usize> = (0..used.len()).filter(|&column| used[column]).collect();
        self.entries.sort_unstable_by_key(|entry| (entry.1, entry.0));
        let starts =
            kept.iter().map(|&column| self.entries.partition_point(|entry| entry.1 < column));
        let starts = starts.chain([self.entries.len()]).collect();
        let (rows, values) = self.entries.iter().map(|entry| (entry.0, -entry.2)).unzip();
        let cost: Vec<f64> = kept.iter().map(|&column| self.cost[column]).collect();
        let settings = DefaultSettings {
            verbose: false,
            chordal_decomposition_enable: false,
            tol_gap_abs: accuracy,
            tol_gap_rel: accuracy,
            tol_feas: accuracy,
            ..DefaultSettings::default()
        };
        let work = self.work_per_iteration();
        let clock = std::time::Instant::now();
        let solved = catch_unwind(AssertUnwindSafe(|| {
            let n = kept.len();
            let matrix = CscMatrix::new(self.constants.len(), n, starts, rows, values);
            let mut solver = DefaultSolver::new(
                &CscMatrix::zeros((n, n)),
                &cost,
                &matrix,
                &self.constants,
                &self.cones,
                settings,
            )
            .ok()?;
            let budget = budget.clone();
            solver.set_termination_callback(move |_: &DefaultInfo<f64>| {
                budget.spend(work);
                budget.check().is_err()
            });
            solver.solve();
            Some(solver.solution)
        }));
        *seconds += clock.elapsed().as_secs_f64();
        let solution = solved.ok().flatten().ok_or(Failure::SolverFailed)?;
        let status = solution.status;
        if status == SolverStatus::CallbackTerminated {
            return Err(Failure::Stopped(budget.check().err().unwrap_or(Stop::Time)));
        }
        let mut x = vec![0.0; used.len()];
        x[0] = 1.0;
        kept.iter().zip(solution.x).for_each(|(&column, value)| x[column] = value);
        Ok(Solution {
            x,
            converged: matches!(status, SolverStatus::Solved | SolverStatus::AlmostSolved),
            infeasible: matches!(
                status,
                SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible
            ),
            unbounded: matches!(
                status,
                SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible
            ),
        })
    }
}
