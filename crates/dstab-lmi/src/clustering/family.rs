//! Sets of matrices `[A B; C D]` that provably hold a plant, in the shapes that the theorems take.

use std::collections::BTreeMap;

use dstab_arith::{ComplexInterval, Interval, Rational};
use dstab_expr::Formula;
use dstab_poly::{MultiPoly, Poly};
use nalgebra::DMatrix;
use num_traits::Zero;

use super::ClusteringError;
use super::cube::Cube;
use super::plant::{Kind, Plant};

pub(super) type Matrix = DMatrix<ComplexInterval>;
type Formulas = DMatrix<[Formula; 2]>;
type Result<T> = std::result::Result<T, ClusteringError>;

const MAX_VERTICES: usize = 1024;
/// A box of more dimensions is not split into its vertices.
const MAX_DIMENSIONS: usize = 8;
/// Above this many vertices times `n⁴`, the matrix cube is preferred.
const VERTEX_WORK: usize = 100_000;
/// The most entries of all terms of a cube.
const MAX_ENTRIES: usize = 1 << 22;
/// A range is the hull over `2^RANGE_DEPTH` pieces, which are split further where it is unknown.
const RANGE_DEPTH: usize = 8;
const RANGE_EVALUATIONS: usize = 20_000;

#[derive(Clone, Debug)]
pub(super) enum Family {
    Fixed(Matrix),
    Polytope(Vec<Matrix>),
    /// Coefficients in `t` of [-1, 1], where the denominator does not vanish.
    Rational {
        numerator: Vec<Matrix>,
        denominator: Vec<Interval>,
    },
    Cube(Cube),
}

impl Family {
    /// The order of `A`, and the family.
    pub(super) fn of(plant: &Plant) -> Result<(usize, Self)> {
        let vertices = match &plant.0 {
            Kind::Polytope(vertices) => vertices,
            Kind::Parametric(realization, ranges) => {
                let (n, system) = realization.system()?;
                return Ok((n, Self::parametric(n, &system, ranges)?));
            }
        };
        if vertices.len() > MAX_VERTICES {
            let text = format!("{}, and the limit is {MAX_VERTICES}", vertices.len());
            return Err(ClusteringError::TooManyVertices(text));
        }
        let (n, first) = vertices.first().ok_or(ClusteringError::NoVertex)?.system()?;
        let matrices = vertices.iter().map(|vertex| {
            let (order, system) = vertex.system()?;
            let shapes = |n, m: &Formulas| [(n, n), (m.nrows() - n, m.ncols() - n)];
            let pairs = shapes(order, &system).into_iter().zip(shapes(n, &first));
            for (name, (found, expected)) in ["a vertex's A", "a vertex's D"].into_iter().zip(pairs)
            {
                if found != expected {
                    return Err(ClusteringError::Shape { name, found, expected });
                }
            }
            Ok(Expansion::new(n, &system, &[])?.terms()?.0)
        });
        Ok((n, Self::Polytope(matrices.collect::<Result<_>>()?)))
    }

    fn parametric(n: usize, system: &Formulas, ranges: &[[Rational; 2]]) -> Result<Self> {
        let expansion = Expansion::new(n, system, ranges)?;
        if let Some(family) = Self::rational(system, ranges) {
            return Ok(family);
        }
        let (center, terms) = expansion.terms()?;
        let mut varying: Vec<usize> = terms.keys().flatten().copied().collect();
        varying.sort_unstable();
        varying.dedup();
        let count = varying.len();
        if count == 0 {
            return Ok(Self::Fixed(center));
        }
        let can_split = count <= MAX_DIMENSIONS;
        if !(can_split && n.saturating_pow(4) <= VERTEX_WORK >> count || count <= 3) {
            match Cube::new(&center, terms.values()) {
                Some(cube) => return Ok(Self::Cube(cube)),
                None if can_split => {}
                None => return Err(too_many(count)),
            }
        }
        let vertex = |signs: usize| {
            let is_low =
                |k: &&usize| varying.binary_search(k).is_ok_and(|bit| signs >> bit & 1 == 0);
            terms.iter().fold(center.clone(), |sum, (factors, term)| {
                let is_negative = factors.iter().filter(is_low).count() % 2 == 1;
                sum.zip_map(term, |x, y| if is_negative { x - y } else { x + y })
            })
        };
        Ok(Self::Polytope((0..1 << count).map(vertex).collect()))
    }

    /// The entries must be defined on the whole box.
    fn rational(system: &Formulas, ranges: &[[Rational; 2]]) -> Option<Self> {
        let formulas: Vec<Formula> = system.iter().flatten().cloned().collect();
        let mut varying = formulas.iter().flat_map(Formula::parameters);
        let varies = |k: &usize| ranges[*k][0] != ranges[*k][1];
        let only = varying.find(varies)?;
        if varying.any(|k| k != only && varies(&k)) {
            return None;
        }
        let lines: Vec<_> =
            ranges.iter().map(|[lo, hi]| Poly::new(center_and_radius(lo, hi))).collect();
        let (tops, bottom) = Formula::over_common_denominator(&formulas, &lines)?;
        let unit = bottom.coefficients().first().filter(|x| !x.is_zero())?;
        let at = |p: &Poly<Rational>, power: usize| {
            p.coefficients().get(power).map_or(Interval::ZERO, |x| Interval::enclosing(&(x / unit)))
        };
        let degree = tops.iter().chain([&bottom]).filter_map(Poly::degree).max()?;
        let coefficient = |power| {
            let entries =
                tops.chunks(2).map(|z| ComplexInterval::new(at(&z[0], power), at(&z[1], power)));
            Matrix::from_iterator(system.nrows(), system.ncols(), entries)
        };
        Some(Self::Rational {
            numerator: (0..=degree).map(coefficient).collect(),
            denominator: (0..=degree).map(|power| at(&bottom, power)).collect(),
        })
    }

    /// Every matrix of the description. All have the shape of `[A B; C D]`.
    pub(super) fn matrices(&mut self) -> Vec<&mut Matrix> {
        match self {
            Self::Fixed(matrix) => vec![matrix],
            Self::Polytope(all) | Self::Rational { numerator: all, .. } => all.iter_mut().collect(),
            Self::Cube(cube) => cube.matrices(),
        }
    }

    /// Changes the state to `T⁻¹ x`, by Osborne's iteration on `A`, and returns the diagonal of `T`.
    pub(super) fn balance(&mut self, n: usize) -> Vec<f64> {
        let matrices = self.matrices();
        let size = |i, j| matrices.iter().map(|m| m[(i, j)].mid().l1_norm()).fold(0.0, f64::max);
        let sizes = DMatrix::from_fn(n, n, |i, j| if i == j { 0.0 } else { size(i, j) });
        let mut scales = vec![1.0; n];
        for i in (0..n).cycle().take(64 * n) {
            let row: f64 = (0..n).map(|j| sizes[(i, j)] * scales[j]).sum();
            let column: f64 = (0..n).map(|j| sizes[(j, i)] / scales[j]).sum();
            if (row / column).is_normal() {
                scales[i] = (row / column).sqrt().clamp(1e-50, 1e50);
            }
        }
        scales.iter_mut().for_each(|x| *x = 2f64.powi(x.log2().round() as i32));
        let scale = |k: usize| scales.get(k).copied().unwrap_or(1.0);
        for matrix in matrices {
            *matrix = matrix.map_with_location(|i, j, x| match scale(j) / scale(i) {
                factor if factor == 1.0 || x.is_zero() => x,
                factor => x * Interval::point(factor),
            });
        }
        scales
    }
}

fn too_many(count: usize) -> ClusteringError {
    ClusteringError::TooManyVertices(format!(
        "{count} independent terms give 2^{count}, and the matrix-cube bound is too large as well"
    ))
}

fn center_and_radius(lo: &Rational, hi: &Rational) -> [Rational; 2] {
    [hi + lo, hi - lo].map(|x| x / Rational::from(2))
}

/// Each entry as a multi-affine function of parts that vary independently.
struct Expansion {
    entries: DMatrix<[MultiPoly<Rational>; 2]>,
    /// Each part's centre and radius, and whether it varies by more than rounding.
    parts: Vec<([Rational; 2], bool)>,
}

impl Expansion {
    /// Also proves that every entry is defined on the box.
    fn new(n: usize, system: &Formulas, ranges: &[[Rational; 2]]) -> Result<Self> {
        if let Some(k) = ranges.iter().position(|[lo, hi]| lo > hi) {
            return Err(ClusteringError::Range(k));
        }
        let enclose =
            |[lo, hi]: &[Rational; 2]| Interval::enclosing(lo).hull(Interval::enclosing(hi));
        let bounds: Vec<Interval> = ranges.iter().map(enclose).collect();
        let (mut formulas, mut parts, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for (at, entry) in system.iter().enumerate() {
            let (i, j) = (at % system.nrows(), at / system.nrows());
            let undefined = || {
                let (down, right) = (usize::from(i >= n), usize::from(j >= n));
                let name = ["A", "B", "C", "D"][2 * down + right];
                ClusteringError::Undefined {
                    name,
                    row: i - down * n + 1,
                    column: j - right * n + 1,
                }
            };
            entries.push(entry.each_ref().map(|x| x.multi_affine(&mut formulas)));
            for formula in &formulas[parts.len()..] {
                let mut varying = formula.parameters();
                if let Some(&k) = varying.last().filter(|k| **k >= ranges.len()) {
                    return Err(ClusteringError::Range(k));
                }
                varying.retain(|&k| ranges[k][0] != ranges[k][1]);
                let range = range(formula, &varying, &bounds).ok_or_else(undefined)?;
                let [lo, hi] = [range.lo(), range.hi()].map(Rational::try_from);
                let (lo, hi) = lo.ok().zip(hi.ok()).ok_or_else(undefined)?;
                parts.push((center_and_radius(&lo, &hi), !varying.is_empty()));
            }
        }
        Ok(Self { entries: DMatrix::from_vec(system.nrows(), system.ncols(), entries), parts })
    }

    /// With each varying part scaled to [-1, 1]: the constant term, and that of each product.
    fn terms(&self) -> Result<(Matrix, BTreeMap<Vec<usize>, Matrix>)> {
        let zero = self.entries.map(|_| ComplexInterval::zero());
        let mut terms = BTreeMap::new();
        for (at, entry) in self.entries.iter().enumerate() {
            for (is_imaginary, polynomial) in [false, true].into_iter().zip(entry) {
                let centered =
                    polynomial.variables().into_iter().fold(polynomial.clone(), |p, k| {
                        let [center, radius] = &self.parts[k].0;
                        let line = MultiPoly::variable(k).scaled(radius)
                            + MultiPoly::constant(center.clone());
                        p.substitute(k, &line)
                    });
                for (monomial, coefficient) in centered.terms() {
                    let (varying, rounding): (Vec<_>, Vec<_>) =
                        monomial.powers().map(|x| x.0).partition(|&k| self.parts[k].1);
                    let value = Interval::enclosing(coefficient);
                    let value = if rounding.is_empty() { value } else { value.hull(-value) };
                    let sum = &mut terms.entry(varying).or_insert_with(|| zero.clone())[at];
                    let part = if is_imaginary { &mut sum.im } else { &mut sum.re };
                    *part = *part + value;
                    if terms.len() > 1 && terms.len() * zero.len() > MAX_ENTRIES {
                        return Err(too_many(self.parts.iter().filter(|part| part.1).count()));
                    }
                }
            }
        }
        Ok((terms.remove(&Vec::new()).unwrap_or(zero), terms))
    }
}

/// Bounds on `formula` over the box, if it is proved to be defined there.
fn range(formula: &Formula, varying: &[usize], bounds: &[Interval]) -> Option<Interval> {
    if varying.is_empty() || *formula == Formula::parameter(varying[0]) {
        return Some(formula.eval(bounds)).filter(|value| value.is_known());
    }
    let (mut pending, mut hull) = (vec![(bounds.to_vec(), 0)], None::<Interval>);
    for _ in 0..RANGE_EVALUATIONS {
        let Some((mut piece, depth)) = pending.pop() else { return hull };
        let k = varying[depth % varying.len()];
        let (value, halves) = (formula.eval(&piece), piece[k].bisect());
        if value.is_known() && (depth >= RANGE_DEPTH || halves.is_none()) {
            hull = Some(hull.map_or(value, |hull| hull.hull(value)));
            continue;
        }
        for half in <[Interval; 2]>::from(halves?) {
            piece[k] = half;
            pending.push((piece.clone(), depth + 1));
        }
    }
    None
}
