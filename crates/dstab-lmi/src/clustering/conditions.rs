//! The inequalities of the theorems, for one union of forms.
//!
//! Let `x` be an eigenvector for `z`, `w = Δ y` and `y = C x + D w`. On `(x, w)` each inequality
//! gives `Σ f_k(z) x' P_k x < |w|² - ρ² |y|² <= 0`, so some `f_k(z)` is negative.

use dstab_arith::Interval;
use nalgebra::DMatrix;

use super::family::{Family, Matrix};
use super::union::{Union, is_real};
use super::{Clustering, polynomial_negative_on};
use crate::{Expr, Lmi, LmiError};

type Result<T> = std::result::Result<T, LmiError>;

const UNIT_RANGE: [f64; 2] = [-1.0, 1.0];

/// What is asked about the norm of `Δ`.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    Unperturbed,
    Bound(f64),
    Largest,
}

pub(super) struct Model<'a> {
    pub(super) lmi: Lmi,
    pub(super) is_real: bool,
    /// The Lyapunov matrices in balanced coordinates, and the coefficients of their denominator.
    pub(super) lyapunov: Vec<(String, Expr)>,
    pub(super) denominator: Vec<(String, Expr)>,
    /// What is maximised, and whether it is the square of the bound.
    pub(super) objective: Option<(Expr, bool)>,
    clustering: &'a Clustering,
    union: &'a Union,
    goal: Goal,
}

pub(crate) fn constant(matrix: &Matrix) -> Expr {
    Expr::enclosed(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

/// `count` rows of the identity of order `size`, from row `first`.
pub(super) fn selector(first: usize, count: usize, size: usize) -> Expr {
    DMatrix::from_fn(count, size, |i, j| f64::from(first + i == j)).into()
}

/// The product of two polynomials, given that of their coefficients.
fn convolve(a: &[Expr], b: &[Expr], times: impl Fn(&Expr, &Expr) -> Expr) -> Vec<Expr> {
    let coefficient = |power: usize| {
        let pairs = a.iter().zip(0..=power).filter_map(|(x, i)| Some(times(x, b.get(power - i)?)));
        pairs.reduce(|sum, term| sum + term)
    };
    (0..).map_while(coefficient).collect()
}

impl<'a> Model<'a> {
    pub(super) fn new(clustering: &'a Clustering, union: &'a Union, goal: Goal) -> Result<Self> {
        let mut model = Self {
            lmi: Lmi::new(),
            is_real: clustering.is_real && union.0.iter().all(|form| is_real(&form.1)),
            lyapunov: Vec::new(),
            denominator: Vec::new(),
            objective: None,
            clustering,
            union,
            goal,
        };
        match &clustering.family {
            Family::Fixed(system) => model.fixed(constant(&model.cropped(system)), None)?,
            Family::Cube(cube) => {
                let (system, form) = cube.relax(&mut model)?;
                model.fixed(system, Some(form))?;
            }
            Family::Polytope(vertices) => model.polytope(vertices)?,
            Family::Rational { numerator, denominator } => {
                model.rational(numerator, denominator)?
            }
        }
        Ok(model)
    }

    /// `[A B; C D]`, or `A` alone if there is no `Δ`.
    pub(super) fn cropped(&self, system: &Matrix) -> Matrix {
        let n = self.clustering.order;
        match self.goal {
            Goal::Unperturbed => system.view((0, 0), (n, n)).into_owned(),
            _ => system.clone(),
        }
    }

    fn unknown(&mut self, n: usize) -> Expr {
        if self.is_real { self.lmi.symmetric(n) } else { self.lmi.hermitian(n) }
    }

    pub(super) fn positive(&mut self, n: usize) -> Result<Expr> {
        let unknown = self.unknown(n);
        self.lmi.positive_definite(&unknown)?;
        Ok(unknown)
    }

    /// The bound or its square; `None` if there is no `Δ`.
    fn level(&mut self, squared: bool) -> Result<Option<Expr>> {
        Ok(match self.goal {
            Goal::Unperturbed => None,
            Goal::Bound(bound) => Some(Expr::from(bound) * if squared { bound } else { 1.0 }),
            Goal::Largest => {
                let level = self.lmi.scalar();
                self.lmi.positive_definite(&level)?;
                self.lmi.maximize(&level)?;
                self.objective = Some((level.clone(), squared));
                Some(level)
            }
        })
    }

    /// `U(P) = Σ R_k ⊗ P_k`, for new `P_k > 0`.
    fn weighted_forms(&mut self, suffix: &str) -> Result<Expr> {
        let (n, d) = (self.clustering.order, self.union.order());
        let mut sum = Expr::zeros(2 * d * n, 2 * d * n);
        for (name, form) in &self.union.0 {
            let p = self.positive(n)?;
            sum += constant(form).kron(&p);
            self.lyapunov.push((format!("P[{name}{suffix}]"), p));
        }
        Ok(sum)
    }

    fn repeated(&self, matrix: Expr) -> Expr {
        Expr::identity(self.union.order()).kron(matrix)
    }

    /// `X`, `Y` and `Z` of Theorem 4 for `system / e`, times `e`. Columns after those of `w` belong
    /// to further signals. The columns are ordered by copy, which is a congruence.
    fn factors(&self, system: &Expr, e: Interval) -> [Expr; 3] {
        let (n, (rows, size)) = (self.clustering.order, system.shape());
        let e = Expr::enclosed(1, 1, |_, _| e.into());
        let state = self.repeated(&e * selector(0, n, size));
        let image = self.repeated(system.view((0, 0), (n, size)));
        [
            Expr::blocks(&[&[state], &[image]]),
            self.repeated(&e * selector(n, self.clustering.inputs, size)),
            self.repeated(system.view((n, 0), (rows - n, size))),
        ]
    }

    /// Theorems 1 and 4, with a nonnegative form added for the S-procedure.
    fn fixed(&mut self, system: Expr, nonnegative: Option<Expr>) -> Result<()> {
        let [x, y, z] = self.factors(&system, Interval::point(1.0));
        let mut total = x.adjoint() * self.weighted_forms("")? * &x;
        if let Some(mu) = self.level(true)? {
            total += mu * (z.adjoint() * &z) - y.adjoint() * &y;
        }
        if let Some(form) = nonnegative {
            total += self.repeated(form);
        }
        self.lmi.negative_definite(total)
    }

    /// Theorem 6, on `(x, z x, w, y)`. With `ρ C` and `ρ D` in place of `γ` it is linear in `ρ`.
    fn polytope(&mut self, vertices: &[Matrix]) -> Result<()> {
        let (n, d, rho) = (self.clustering.order, self.union.order(), self.level(false)?);
        let (rows, columns) = self.cropped(&vertices[0]).shape();
        let (q, r) = (columns - n, rows - n);
        let size = d * (2 * n + q + r);
        let part = |first: usize, count: usize| selector(d * first, d * count, size);
        let (x, image, w, y) = (part(0, n), part(n, n), part(2 * n, q), part(2 * n + q, r));
        let both = part(0, 2 * n);
        let g = match self.is_real {
            true => self.lmi.full(size, d * n),
            false => self.lmi.full_complex(size, d * n),
        };
        let common = (self.clustering.degree == 0).then(|| self.weighted_forms("")).transpose()?;
        for (index, vertex) in vertices.iter().enumerate() {
            let u = match &common {
                Some(u) => u.clone(),
                None => self.weighted_forms(&format!(", vertex {}", index + 1))?,
            };
            let system = constant(vertex);
            let block = |start, shape| self.repeated(system.view(start, shape));
            let mut residual = block((0, 0), (n, n)) * &x - &image;
            let mut total = both.adjoint() * u * &both;
            if let Some(rho) = &rho {
                residual += block((0, n), (n, q)) * &w;
                let output = block((n, 0), (r, n)) * &x + block((n, n), (r, q)) * &w;
                total += rho * (y.adjoint() * output).he() - w.adjoint() * &w - y.adjoint() * &y;
            }
            self.lmi.negative_definite(total + (&g * residual).he())?;
        }
        Ok(())
    }

    /// Theorem 7, with one denominator `g` for all Lyapunov matrices.
    fn rational(&mut self, numerator: &[Matrix], denominator: &[Interval]) -> Result<()> {
        let (n, degree) = (self.clustering.order, self.clustering.degree);
        let order = 2 * self.union.order() * n;
        let mut u = vec![Expr::zeros(order, order); degree + 1];
        for (name, form) in &self.union.0 {
            let mut negated = Vec::new();
            for (power, sum) in u.iter_mut().enumerate() {
                let p = self.unknown(n);
                *sum += constant(form).kron(&p);
                negated.push(-&p);
                self.lyapunov.push((format!("P[{name}, t^{power}]"), p));
            }
            polynomial_negative_on(&mut self.lmi, &negated, UNIT_RANGE)?;
        }
        let terms = numerator.iter().zip(denominator);
        let terms: Vec<_> =
            terms.map(|(m, &e)| self.factors(&constant(&self.cropped(m)), e)).collect();
        let [x, y, z] =
            [0, 1, 2].map(|k| terms.iter().map(|all| all[k].clone()).collect::<Vec<_>>());
        let (plain, adjoint) = (|a: &Expr, b: &Expr| a * b, |a: &Expr, b: &Expr| a.adjoint() * b);
        let mut total = convolve(&x, &convolve(&u, &x, plain), adjoint);
        if let Some(mu) = self.level(true)? {
            let pairs = convolve(&z, &z, adjoint).into_iter().zip(convolve(&y, &y, adjoint));
            let supply: Vec<_> = pairs.map(|(zz, yy)| &mu * zz - yy).collect();
            let weighted = convolve(&self.lyapunov_denominator()?, &supply, plain);
            total.iter_mut().zip(weighted).for_each(|(sum, term)| *sum += term);
        }
        polynomial_negative_on(&mut self.lmi, &total, UNIT_RANGE)
    }

    /// `g`, positive on the range. It is 1 while the bound is unknown, since `μ g` is not linear.
    fn lyapunov_denominator(&mut self) -> Result<Vec<Expr>> {
        let mut g = vec![Expr::from(1.0)];
        if self.clustering.rational_lyapunov && self.objective.is_none() {
            g.extend((0..self.clustering.degree).map(|_| self.lmi.scalar()));
            let negated: Vec<_> = g.iter().map(|x| -x).collect();
            polynomial_negative_on(&mut self.lmi, &negated, UNIT_RANGE)?;
            let name = |power| format!("g[{}, t^{power}]", self.union.0[0].0);
            self.denominator = (0..).map(name).zip(g.iter().cloned()).collect();
        }
        Ok(g)
    }
}
