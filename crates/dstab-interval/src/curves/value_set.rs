//! The values of `Σ a_i R_i` at one point of the boundary: Tremba's Lemma 2, and the support
//! function, which serves every real norm too.

use dstab_arith::Complex64;

use super::boundary::Site;
use super::numeric::{Jet, cross, dot, minimum};
use super::pencil::Pencil;

/// The relative width that is lent to a segment, so that it has an inside.
const THICKNESS: f64 = 1e-7;

/// The symmetric matrix `[[m[0], m[1]], [m[1], m[2]]]`.
pub(super) type Symmetric = [f64; 3];

/// A lower triangular `L` with `L L' = M`. It maps the unit disk on the ellipse of `M`.
#[derive(Clone, Copy)]
pub(super) struct Factor([f64; 3]);

impl Factor {
    pub(super) fn new(m: Symmetric, floor: f64) -> Self {
        let first = (m[0] + floor).sqrt();
        let below = m[1] / first;
        Self([first, below, ((m[2] - below * below).max(0.0) + floor).sqrt()])
    }

    pub(super) fn times(&self, u: Complex64) -> Complex64 {
        Complex64::new(self.0[0] * u.re, self.0[1] * u.re + self.0[2] * u.im)
    }

    pub(super) fn solve(&self, v: Complex64) -> Complex64 {
        let re = v.re / self.0[0];
        Complex64::new(re, (v.im - self.0[1] * re) / self.0[2])
    }

    /// The ellipse's normal at `L u`.
    pub(super) fn normal(&self, u: Complex64) -> Complex64 {
        let im = u.im / self.0[2];
        Complex64::new((u.re - self.0[1] * im) / self.0[0], im)
    }
}

/// `Σ a_i terms_i` for the real `‖a‖_p ≤ 1` that makes `Σ a_i weight(terms_i)` largest, which is
/// Hölder's case of equality.
fn extreme(terms: &[Jet], q: f64, weight: impl Fn(&Jet) -> f64) -> Jet {
    let scaled = |term: &Jet, a: f64| Jet::new(term.value * a, term.slope * a);
    let top = terms.iter().max_by(|a, b| weight(a).abs().total_cmp(&weight(b).abs()));
    let Some(top) = top.filter(|top| weight(top) != 0.0) else { return Jet::default() };
    if q.is_infinite() {
        return scaled(top, weight(top).signum());
    }
    let power = |x: f64, n: f64| {
        if n == 0.0 {
            1.0
        } else if n == 1.0 {
            x
        } else {
            x.powf(n)
        }
    };
    let (mut sum, mut total) = (Jet::default(), 0.0);
    for term in terms {
        let size = (weight(term) / weight(top)).abs();
        let a = power(size, q - 1.0);
        (sum, total) = (sum + scaled(term, a.copysign(weight(term))), total + a * size);
    }
    scaled(&sum, 1.0 / power(total, 1.0 - 1.0 / q))
}

/// A convex set, symmetric about 0: a disk plus the images of real balls.
pub(super) struct ValueSet {
    /// The sum of `‖(R_i)‖_q` over the complex balls.
    pub(super) radius: Jet,
    real: Vec<(Vec<Jet>, f64)>,
    /// `M = C C'`, and its derivative.
    pub(super) gram: [Symmetric; 2],
    /// The ellipse of `M`, which has roughly the set's shape.
    pub(super) shape: Factor,
}

impl ValueSet {
    /// The uncertainty of one of the pencil's parts.
    pub(super) fn new(pencil: &Pencil, part: usize, site: &Site) -> Self {
        let (mut radius, mut real) = (Jet::default(), Vec::new());
        for ball in &pencil.balls {
            let terms = ball.members.iter().map(|member| site.value(&member[part]));
            if ball.complex {
                let sizes: Vec<_> = terms.map(Jet::abs).collect();
                radius = radius + extreme(&sizes, ball.q, |size| size.value.re);
            } else {
                real.push((terms.collect::<Vec<_>>(), ball.q));
            }
        }
        let disk = [radius, radius * Jet::new(Complex64::I, 0.0)];
        let mut gram = [[0.0; 3]; 2];
        for Jet { value: v, slope: d } in real.iter().flat_map(|ball| &ball.0).chain(&disk) {
            let value = [v.re * v.re, v.re * v.im, v.im * v.im];
            let slope = [2.0 * v.re * d.re, v.re * d.im + d.re * v.im, 2.0 * v.im * d.im];
            for k in 0..3 {
                gram[0][k] += value[k];
                gram[1][k] += slope[k];
            }
        }
        let floor = THICKNESS.powi(2) * (gram[0][0] + gram[0][2]) + 1e-200;
        Self { radius, real, gram, shape: Factor::new(gram[0], floor) }
    }

    /// Whether the set is the ellipse of `M`, which may be flat.
    pub(super) fn is_ellipse(&self) -> bool {
        match &self.real[..] {
            [] => true,
            [(_, q)] => *q == 2.0 && self.radius.value.re == 0.0,
            _ => false,
        }
    }

    /// The value that lies furthest in the direction `normal`, with its member's derivative.
    pub(super) fn furthest(&self, normal: Complex64) -> Jet {
        let disk = self.radius * Jet::new(normal / normal.norm_sqr().sqrt(), 0.0);
        let reach = |term: &Jet| dot(term.value, normal);
        self.real.iter().fold(disk, |sum, (terms, q)| sum + extreme(terms, *q, reach))
    }

    /// The directions of the straight edges.
    pub(super) fn edges(&self) -> Vec<Complex64> {
        let mut edges = Vec::new();
        for (terms, q) in &self.real {
            for (k, a) in terms.iter().enumerate() {
                if q.is_infinite() {
                    edges.extend(
                        terms[..k].iter().flat_map(|b| [a.value + b.value, a.value - b.value]),
                    );
                } else if *q == 1.0 || k == 0 || cross(a.value, terms[0].value) != 0.0 {
                    edges.push(a.value);
                }
            }
        }
        edges
    }

    /// The factor by which the set must grow to hold `value`; well above 1, a lower bound on it.
    pub(super) fn gauge(&self, value: Complex64) -> f64 {
        let u = self.shape.solve(value);
        let size = u.norm_sqr().sqrt();
        if self.is_ellipse() || size == 0.0 {
            return size;
        }
        // The set and the ellipse of M differ by at most this factor.
        let spread = (1.0 + self.real.iter().map(|ball| ball.0.len() as f64).sum::<f64>()).sqrt();
        if size > 2.0 * spread {
            return size / spread;
        }
        // The gauge is the largest <e, value> / h(e), and h is convex along a line of directions e.
        let floor = THICKNESS * (self.gram[0][0] + self.gram[0][2]).sqrt();
        let support = |tilt: f64| {
            let normal = self.shape.normal(u / size * Complex64::new(1.0, tilt));
            dot(self.furthest(normal).value, normal).max(floor * normal.norm_sqr().sqrt())
        };
        size / minimum(support, [-spread * spread, spread * spread], 32)[1]
    }
}
