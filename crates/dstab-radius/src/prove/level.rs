//! One eigenvalue problem that covers a whole line or circle, for constant matrices.
//!
//! `1/γ` is a singular value of `C (sI - A)⁻¹ B` at an imaginary `s` iff `s` is an eigenvalue of the
//! Hamiltonian matrix `[A, γ B B*; -γ C* C, -A*]` (Byers). If it has none there, the gain stays on
//! one side of `1/γ`. A circle has a pencil, which a Cayley transform turns into such a matrix.

use dstab_arith::{Complex, Complex64, ComplexInterval, Interval, Number};
use dstab_exclusion::Place;
use dstab_region::{Primitive, Region};

use crate::ball::{Ball, Matrix};
use crate::model::{Model, Scalar, solve};
use crate::pencil::Pencil;
use crate::spectrum::enclose_eigenvalues;

/// A system in the coordinate `(s - origin)·turn`, where the boundary is the imaginary axis or the
/// unit circle.
pub(crate) struct Levels<'a> {
    pencil: &'a Pencil,
    origin: ComplexInterval,
    turn: ComplexInterval,
    is_circle: bool,
    a: Ball,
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

    /// The point of the boundary at a frequency, or at an angle on a circle.
    pub(crate) fn point(&self, place: f64) -> Complex64 {
        let unit = if self.is_circle { Complex64::cis(place) } else { Complex64::new(0.0, place) };
        self.origin.mid() + unit / self.turn.mid()
    }

    /// About one over the gain there.
    fn radius_at(&self, place: f64) -> f64 {
        let models = self.pencil.models(&self.pencil.site_at(self.point(place)), &[]);
        let Some(inverse) = models.t.center.approx_inverse() else { return 0.0 };
        let right = models.b.map_or_else(|| inverse.clone(), |b| inverse.times(&b.center));
        1.0 / models.c.map_or_else(|| right.clone(), |c| c.center.times(&right)).approx_norm()
    }

    /// The places nearest the poles, most dangerous first, each with its pole's distance.
    pub(crate) fn resonances(&self) -> Vec<[f64; 2]> {
        let place = |z: &Complex64| {
            if self.is_circle { [z.arg(), (1.0 - z.norm()).abs()] } else { [z.im, z.re.abs()] }
        };
        let is_mirrored =
            self.pencil.is_real && self.origin.mid().im == 0.0 && self.turn.mid().im == 0.0;
        let poles = self.a.approx_eigenvalues();
        let mut places: Vec<_> =
            poles.iter().filter(|z| !is_mirrored || z.im >= 0.0).map(place).collect();
        places.sort_by(|a, b| a[1].total_cmp(&b[1]));
        places.truncate(6);
        places
    }

    /// A local peak of the gain, by parabolas from the best of these places and their half-widths.
    /// Returns its place and width.
    pub(crate) fn climb(&self, starts: &[[f64; 2]], tolerance: f64) -> Option<[f64; 2]> {
        let height = |place: f64| self.radius_at(place).powi(2);
        let starts = starts.iter().map(|&[place, width]| (height(place), place, width));
        let (mut least, mut place, width) = starts.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut step = width / 4.0;
        for _ in 0..12 {
            let (left, right) = rayon::join(|| height(place - step), || height(place + step));
            let bend = left + right - 2.0 * least;
            let shift = if bend > 0.0 {
                0.5 * (left - right) / bend
            } else {
                4.0f64.copysign(left - right)
            };
            let shift = shift.clamp(-8.0, 8.0) * step;
            let (value, before) = (height(place + shift), least);
            if value < least {
                (least, place) = (value, place + shift);
            }
            if (before - value).abs() <= 0.01 * tolerance * least && bend <= 1e-3 * least {
                break;
            }
            step = if value < before { shift.abs().max(step / 8.0) / 4.0 } else { step / 8.0 };
        }
        Some([place, width])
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
