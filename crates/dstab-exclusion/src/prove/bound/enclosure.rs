//! A value set to first order, and proved bounds on it along a direction.
//!
//! Parameters that enter jointly affinely are *owners*: the function is `F0 + Σ a_i F_i`, and each
//! `F` is a row, linear in the other variables (the *columns*) up to a rest. Minimising over the
//! owners is then exact, and leaves a concave function of the columns to bound by a plane.

use dstab_arith::round::{EPSILON, inflate};
use dstab_arith::{Complex64, Interval};
use smallvec::SmallVec;

use crate::prove::bound::bernstein::Bernstein;
use crate::prove::family::form::{Expansion, Form};
use crate::prove::parameters::float_set::FloatSet;
use crate::prove::parameters::norm::{Linear, Slopes};

/// With so many nonlinear parameters, Bernstein coefficients are tried too.
const BERNSTEIN_FROM: usize = 3;

#[inline]
pub(crate) fn dot(a: Complex64, b: Complex64) -> f64 {
    a.re * b.re + a.im * b.im
}

#[derive(Clone, Copy)]
enum Role {
    /// A row's centre or slope, with its place in the table.
    Entry(u32),
    /// A row's term in one dependent variable.
    Dependent { row: u32, index: u32 },
    /// Of higher order; an even one lies in `[0, 1]` times its coefficient.
    Higher { row: u32, even: bool },
}

/// How the terms of a form are sorted into rows and columns.
pub(crate) struct Layout {
    /// Row `i + 1` belongs to parameter `owners[i]`. Those of ranges come before those of balls.
    pub(crate) owners: Vec<usize>,
    pub(crate) range_owners: usize,
    /// For each ball that owns rows, its number and its first row.
    pub(crate) balls: Vec<(usize, usize)>,
    /// The other free variables that appear. The design axes are always the first.
    pub(crate) columns: Vec<usize>,
    /// There where several parameters multiply each other.
    pub(crate) bernstein: Option<Bernstein>,
    roles: Vec<Role>,
    /// For each generator of the rest, its row, and where its variables end in `factors`.
    pub(crate) rest: Vec<(u32, u32)>,
    /// Those variables, owners left out, with their share of the term's degree.
    pub(crate) factors: Vec<(u32, f32)>,
}

impl Layout {
    pub(crate) fn new(form: &Form, shape: &FloatSet) -> Self {
        let free = form.free_count();
        let mut owned = vec![false; free];
        let mut appears = vec![false; free + form.dependent_count()];
        form.monomials.iter().flat_map(|m| m.powers()).for_each(|power| appears[power.0] = true);
        let (mut range_owners, mut ball_owners, mut balls) = (Vec::new(), Vec::new(), Vec::new());
        let mut blocks: Vec<_> = shape.blocks().collect();
        blocks.sort_by_key(|block| block.len() == 1);
        for block in blocks.into_iter().filter(|block| block.clone().any(|v| appears[v])) {
            let counts = |v: usize| v < free && (owned[v] || block.contains(&v));
            let degree = |m: &dstab_poly::Monomial| {
                m.powers().filter(|p| counts(p.0)).map(|p| p.1).sum::<usize>()
            };
            if form.monomials.iter().any(|m| degree(m) > 1)
                || form.hidden_inputs().iter().any(|&v| counts(v))
            {
                continue;
            }
            owned[block.clone()].fill(true);
            match shape.balls.iter().position(|ball| ball.members == block) {
                Some(ball) => {
                    balls.push((ball, ball_owners.len() + 1));
                    ball_owners.extend(block);
                }
                None => range_owners.extend(block),
            }
        }
        balls.iter_mut().for_each(|ball| ball.1 += range_owners.len());
        let owners = [&range_owners[..], &ball_owners].concat();
        let hidden = |v| form.dependent_count() > 0 && form.hidden_inputs().contains(&v);
        let is_column = |&v: &usize| v < shape.design || (!owned[v] && (appears[v] || hidden(v)));
        let columns: Vec<_> = (0..free).filter(is_column).collect();

        let (mut roles, mut rest, mut factors) = (Vec::new(), Vec::new(), Vec::new());
        for monomial in &form.monomials {
            let row = owners.iter().position(|&v| monomial.exponent(v) > 0).map_or(0, |i| i + 1);
            let others: SmallVec<[_; 4]> =
                monomial.powers().filter(|p| p.0 >= free || !owned[p.0]).collect();
            let start = row * (columns.len() + 1);
            let role = match others[..] {
                [] => Role::Entry(start as u32),
                [(v, 1)] if v < free => {
                    Role::Entry((start + 1 + columns.partition_point(|&c| c < v)) as u32)
                }
                [(v, 1)] => Role::Dependent { row: row as u32, index: (v - free) as u32 },
                _ => Role::Higher { row: row as u32, even: others.iter().all(|p| p.1 % 2 == 0) },
            };
            if !matches!(role, Role::Entry(_)) {
                let most = others.iter().map(|p| p.1).max().unwrap_or(1) as f32;
                factors.extend(others.iter().map(|&(v, e)| (v as u32, e as f32 / most)));
                rest.push((row as u32, factors.len() as u32));
            }
            roles.push(role);
        }
        let nonlinear = columns
            .iter()
            .filter(|&&v| v >= shape.design && v < shape.outer.len() && appears[v])
            .count();
        let bernstein = (nonlinear >= BERNSTEIN_FROM && balls.is_empty())
            .then(|| Bernstein::new(form))
            .flatten();
        Self {
            owners,
            range_owners: range_owners.len(),
            balls,
            columns,
            bernstein,
            roles,
            rest,
            factors,
        }
    }
}

/// A form on a box, sorted by a [`Layout`].
#[derive(Default)]
pub(crate) struct Enclosure {
    pub(crate) expansion: Expansion,
    /// For each row, its centre and then its slopes.
    pub(crate) table: Vec<Complex64>,
    pub(crate) width: usize,
    /// Each is multiplied by something in `[-1, 1]`.
    pub(crate) rest: Vec<Complex64>,
    /// Bounds the rounding of the real and imaginary parts, that of a projection included.
    pub(crate) error: [f64; 2],
}

/// A plane below `Re(conj(direction)·f)` for all values of the owners.
#[derive(Default)]
pub(crate) struct LowerBound {
    pub(crate) offset: f64,
    /// One for each column.
    pub(crate) slopes: Slopes,
    /// The projected rows.
    pub(crate) rows: Vec<Linear>,
    /// The part of the gap that comes from rounding.
    pub(crate) rounding: f64,
}

impl Enclosure {
    /// Encloses `form` on a box. Returns whether the result is finite.
    pub(crate) fn compute(&mut self, form: &Form, layout: &Layout, bounds: &[Interval]) -> bool {
        if !form.expand(bounds, &mut self.expansion) {
            return false;
        }
        self.width = layout.columns.len() + 1;
        self.table.clear();
        self.table.resize((layout.owners.len() + 1) * self.width, Complex64::ZERO);
        self.rest.clear();
        let mut size = [0.0; 2];
        for (&c, role) in self.expansion.coefficients.iter().zip(&layout.roles) {
            size = [size[0] + c.re.abs(), size[1] + c.im.abs()];
            match *role {
                Role::Entry(place) => self.table[place as usize] += c,
                Role::Higher { even: false, .. } => self.rest.push(c),
                Role::Higher { row, .. } => {
                    self.table[row as usize * self.width] += 0.5 * c;
                    self.rest.push(0.5 * c);
                }
                Role::Dependent { row, index } => {
                    let model = &self.expansion.dependents[index as usize];
                    let deviation = model.deviation();
                    let slopes = &mut self.table[row as usize * self.width + 1..];
                    for (slope, &column) in slopes.iter_mut().zip(&layout.columns) {
                        *slope += c * (model.slopes().get(column).unwrap_or(&0.0) / deviation);
                    }
                    self.rest.push(c * (model.error() / deviation));
                }
            }
        }
        // Every later number is a sum of these coefficients, each times something at most 1.
        let roundings = (layout.roles.len() + 2 * layout.owners.len() + 4 * self.width + 24) as f64;
        self.error =
            [0, 1].map(|i| inflate(self.expansion.error[i] + roundings * EPSILON * size[i], 4));
        true
    }

    pub(crate) fn row(&self, row: usize) -> &[Complex64] {
        &self.table[row * self.width..][..self.width]
    }

    /// Bounds the projection on any `direction`: the allowance for rounding scales with it.
    pub(crate) fn bound(
        &self,
        layout: &Layout,
        shape: &FloatSet,
        direction: Complex64,
        out: &mut LowerBound,
    ) {
        out.rows.resize_with(layout.owners.len() + 1, Linear::default);
        for (linear, row) in out.rows.iter_mut().zip(self.table.chunks_exact(self.width)) {
            (linear.center, linear.rest) = (dot(direction, row[0]), 0.0);
            linear.slopes.clear();
            linear.slopes.extend(row[1..].iter().map(|&slope| dot(direction, slope)));
        }
        for (&generator, &(row, _)) in self.rest.iter().zip(&layout.rest) {
            out.rows[row as usize].rest += dot(direction, generator).abs();
        }
        out.rounding =
            inflate(direction.re.abs() * self.error[0] + direction.im.abs() * self.error[1], 2);
        out.offset = out.rows[0].center - out.rows[0].rest;
        out.slopes.clone_from(&out.rows[0].slopes);
        for row in &out.rows[1..=layout.range_owners] {
            let (height, slope, _) = row.chord();
            out.offset -= height + slope.abs() * row.rest;
            out.slopes.iter_mut().zip(&row.slopes).for_each(|(sum, s)| *sum -= slope * s);
        }
        for &(ball, first) in &layout.balls {
            let ball = &shape.balls[ball];
            let rows = &out.rows[first..first + ball.members.len()];
            let norm = ball.norm.dual_bound(rows);
            out.offset -= norm.center;
            out.slopes.iter_mut().zip(&norm.slopes).for_each(|(sum, s)| *sum -= s);
            // The ball's centre and that of its bounding box differ by a rounding.
            for ((row, center), member) in rows.iter().zip(&ball.centers).zip(ball.members.clone())
            {
                let side = shape.outer[member];
                let shift = (*center - side.mid()).magnitude() / side.radius();
                out.rounding += 2.0 * shift * (row.center.abs() + row.spread());
            }
        }
        // Twice, for the sums above and for whoever takes the plane's minimum.
        out.offset -= 2.0 * out.rounding;
    }
}
