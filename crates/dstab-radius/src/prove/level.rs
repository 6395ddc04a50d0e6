//! One eigenvalue problem that covers a whole line or circle, for constant matrices.
//!
//! `1/γ` is a singular value of `C (sI - A)⁻¹ B` at an imaginary `s` iff `s` is an eigenvalue of the
//! Hamiltonian matrix `[A, γ B B*; -γ C* C, -A*]` (Byers). If it has none there, the gain stays on
//! one side of `1/γ`. A circle has a pencil, which a Cayley transform turns into such a matrix.

use dstab_arith::{Complex, Complex64, ComplexInterval, Interval, Number};
use dstab_exclusion::Place;
use dstab_region::{Primitive, Region};

use crate::prove::ball::{Ball, Matrix};
use crate::prove::model::{Model, Scalar, solve};
use crate::prove::pencil::Pencil;
use crate::prove::spectrum::enclose_eigenvalues;

/// A system in the coordinate `(s - origin)·turn`, where the boundary is the imaginary axis or the
/// unit circle.
pub(crate) struct Levels<'a> {
    pub(crate) pencil: &'a Pencil,
    pub(crate) origin: ComplexInterval,
    pub(crate) turn: ComplexInterval,
    pub(crate) is_circle: bool,
    pub(crate) a: Ball,
    /// `B B*` and `C* C`.
    squares: [Ball; 2],
}

fn times(factor: impl Into<ComplexInterval>, ball: &Ball) -> Ball {
    Model::combination(&[(Scalar::constant(factor), &ball.clone().into())], 0).center
}

fn blocks(parts: [[&Ball; 2]; 2]) -> Ball {
    let order = parts[0][0].mid().nrows();
    let entry = |i: usize, j: usize| parts[i / order][j / order].mid()[(i % order, j % order)];
    let radius: Interval = parts.iter().flatten().map(|part| Interval::point(part.radius)).sum();
    Ball::new(Matrix::from_fn(2 * order, 2 * order, entry), radius.hi())
}

impl<'a> Levels<'a> {
    /// `None` unless the boundary is one line or circle, and there is no delay and no `D`. The
    /// matrices must be constant.
    pub(crate) fn new(pencil: &'a Pencil, region: &Region) -> Option<Self> {
        let has_d = pencil.d.as_ref().is_some_and(|d| !d.is_zero());
        (pencil.steps.len() == 1 && !has_d).then_some(())?;
        let enclose =
            |z: &Complex<Number>| ComplexInterval::new(z.re.enclosure(), z.im.enclosure());
        let (origin, turn, is_circle) = match region.primitives() {
            [Primitive::HalfPlane { point, normal, .. }] => {
                (enclose(point), enclose(normal).conj(), false)
            }
            [Primitive::Disk { center, radius }] => {
                (enclose(center), (Interval::ONE / radius.enclosure()).into(), true)
            }
            _ => return None,
        };
        let identity = Ball::identity(pencil.order);
        let a = times(turn, &pencil.matrices[0].on(&[]).center.minus(&times(origin, &identity)));
        let [b, c] = [&pencil.b, &pencil.c]
            .map(|m| m.as_ref().map_or_else(|| identity.clone(), |m| m.on(&[]).center));
        Some(Self {
            pencil,
            origin,
            turn,
            is_circle,
            a,
            squares: [b.times(&b.adjoint()), c.adjoint().times(&c)],
        })
    }

    /// Proves that the gain times `bound` is below 1 on the whole boundary, which must hold no
    /// pole. If that fails, returns the middles and half-widths of where it may not be.
    pub(crate) fn clear(&self, bound: f64) -> Result<(), Vec<[f64; 2]>> {
        let (a, one) = (&self.a, Ball::identity(self.pencil.order));
        if self.is_circle && self.is_contraction(bound) {
            return Ok(());
        }
        // Any positive `even` gives a similar matrix.
        let (level, even) =
            (self.turn.abs() * bound, (self.squares[1].norm() / self.squares[0].norm()).sqrt());
        let (inputs, outputs) =
            (times(level * even, &self.squares[0]), times(level / even, &self.squares[1]));
        let minus = |ball: &Ball| times(-Interval::ONE, ball);
        let hamiltonian = if self.is_circle {
            // The pencil [A, γBB*; 0, I] - z [I, 0; γC*C, A*], in w = (z - 1) / (z + 1).
            let (above, below) = (a.minus(&minus(&one)), a.minus(&one));
            let sum = blocks([[&above, &inputs], [&outputs, &above.adjoint()]]);
            let difference =
                blocks([[&below, &inputs], [&minus(&outputs), &minus(&below.adjoint())]]);
            let transform = solve(None, &sum.into(), Some(&difference.into()));
            transform.and_then(|solution| solution.value).ok_or(vec![])?.center
        } else {
            blocks([[a, &inputs], [&minus(&outputs), &minus(&a.adjoint())]])
        };
        let roots = enclose_eigenvalues(&hamiltonian, &Region::hurwitz()).ok_or(vec![])?;
        let unplaced = roots.iter().filter(|root| {
            root.place() == Place::Unknown || root.center().re.abs() <= root.radius()
        });
        let place = |w: f64| if self.is_circle { 2.0 * w.atan() } else { w };
        let mut places: Vec<_> = unplaced.map(|root| place(root.center().im)).collect();
        if places.is_empty() {
            return self.is_below_somewhere(bound).then_some(()).ok_or(vec![]);
        }
        places.sort_by(f64::total_cmp);
        if self.is_circle {
            places.push(places[0] + std::f64::consts::TAU);
        }
        Err(places
            .windows(2)
            .map(|pair| [0.5 * (pair[0] + pair[1]), 0.5 * (pair[1] - pair[0])])
            .collect())
    }

    /// The Neumann series' bound on a circle. It is sharp where the gain is the same all round,
    /// which makes the pencil singular.
    fn is_contraction(&self, bound: f64) -> bool {
        let [b, c] = self.squares.each_ref().map(|square| Interval::point(square.tight_norm()));
        let (room, level) = (Interval::ONE - self.a.tight_norm(), self.turn.abs() * bound);
        room.is_positive() && (room.square() - level.square() * b * c).is_positive()
    }

    /// On a line, the gain vanishes at infinity.
    fn is_below_somewhere(&self, bound: f64) -> bool {
        let is_below = |unit: Complex64| {
            let site = self.pencil.site_at(self.origin + ComplexInterval::from(unit) / self.turn);
            let value = self.pencil.transfer(&site, &[]).and_then(|solution| solution.value);
            value.is_some_and(|value| value.flattened().is_below((Interval::ONE / bound).lo()))
        };
        !self.is_circle || is_below(Complex64::I)
    }
}
