//! One disk round each distinct root of an exact polynomial, as small as is asked.
//!
//! Aberth's iteration runs on the squarefree factors, with exact values at binary fractions that
//! grow only as long as each root needs. A factor `f` of degree `n` has a root within
//! `n |f(z) / f'(z)|` of any `z`, so once all those disks are disjoint each holds exactly one.

use dstab_arith::{Complex64, ComplexRational, Integer, Rational};
use dstab_proof::{Budget, Stop};
use num_traits::{One, Zero};

use super::aberth::{approx_roots, starting_points};
use super::disk::CertifiedRoot;
use super::dyadic::{Dyadic, LOG_OF_ZERO, Wide, fraction, length};
use super::float::{power_of_two, taxicab};
use super::gaussian::{Gaussian, cleared, is_real, squarefree};
use crate::Poly;

/// The relative accuracy, in bits, that makes a centre as good as a float can be.
const FLOAT_ACCURACY: i64 = 54;
/// The bits of a step that are worth keeping, close to a root and among a crowd of them.
const FINE_STEP: i64 = 44;
const COARSE_STEP: i64 = 10;

/// An approximation to one root.
#[derive(Clone, Debug)]
struct Node {
    factor: usize,
    point: Dyadic,
    /// A root is closer than `2^radius`.
    radius: i64,
    /// Newton's step from the point, unless the slope is zero.
    newton: Option<Wide>,
    /// The relative accuracy wanted, in bits.
    goal: i64,
}

impl Node {
    fn new(factor: usize, p: &Poly<Gaussian>, point: Dyadic, goal: i64) -> Self {
        let [value, slope] = point.value_and_slope(p);
        let degree_bits = i64::from(p.degree().unwrap_or(1).next_power_of_two().ilog2());
        let radius = match value.size() {
            LOG_OF_ZERO => LOG_OF_ZERO,
            size => size - slope.size() + 2 + degree_bits,
        };
        let newton = (!slope.digits.is_zero()).then(|| {
            let (value, slope) = (value.approx(), slope.approx());
            Wide { value: value.value / slope.value, exponent: value.exponent - slope.exponent }
        });
        Self { factor, point, radius, newton, goal }
    }

    fn is_accurate(&self) -> bool {
        self.radius == LOG_OF_ZERO || self.radius < self.point.size() - self.goal
    }
}

/// The distinct roots of an exact polynomial, in disjoint disks that shrink on demand.
#[derive(Clone, Debug)]
pub struct IsolatedRoots {
    /// The squarefree factors, with their multiplicities.
    pub(super) factors: Vec<(Poly<Gaussian>, usize)>,
    /// Each is at least eight of its radii from all the others.
    nodes: Vec<Node>,
}

/// The distinct roots, by rising real part, in disjoint disks of a relative radius below 1e-16.
/// A constant has none, and neither has the zero polynomial.
pub fn certified_roots(
    polynomial: &Poly<ComplexRational>,
    budget: &Budget,
) -> Result<Vec<CertifiedRoot>, Stop> {
    let mut roots = IsolatedRoots::new(polynomial, budget)?.roots();
    roots.sort_by_cached_key(|root| (root.center.re.clone(), root.center.im.clone()));
    Ok(roots)
}

impl IsolatedRoots {
    /// Isolates the roots, to the precision of a float or better.
    pub fn new(polynomial: &Poly<ComplexRational>, budget: &Budget) -> Result<Self, Stop> {
        let [whole] = cleared([polynomial]);
        Self::with_accuracy(&whole, FLOAT_ACCURACY, budget)
    }

    pub(super) fn with_accuracy(
        p: &Poly<Gaussian>,
        goal: i64,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let zeros = p.coefficients().iter().take_while(|c| c.is_zero()).count();
        let mut factors =
            squarefree(&Poly::new(p.coefficients()[zeros..].iter().cloned()), budget)?;
        if zeros > 0 {
            factors.push((Poly::new([Gaussian::zero(), Gaussian::one()]), zeros));
        }
        let mut nodes = Vec::new();
        for (index, (factor, _)) in factors.iter().enumerate() {
            for point in first_guesses(factor) {
                budget.check()?;
                nodes.push(Node::new(index, factor, point, goal));
            }
        }
        let mut roots = Self { factors, nodes };
        roots.settle(budget)?;
        Ok(roots)
    }

    /// The roots, in an order that never changes.
    pub fn roots(&self) -> Vec<CertifiedRoot> {
        (0..self.nodes.len()).map(|index| self.root(index)).collect()
    }

    pub(super) fn indices_of(&self, factor: usize) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(move |&index| self.nodes[index].factor == factor)
    }

    /// A disk that meets the real axis lies in a symmetric one that holds no other root, so for a
    /// real factor its root is its own conjugate.
    pub(super) fn is_real_root(&self, index: usize) -> bool {
        let Node { factor, point, radius, .. } = &self.nodes[index];
        let meets_axis =
            point.digits.im.is_zero() || length(&point.digits.im) + point.exponent <= *radius;
        meets_axis && (*radius == LOG_OF_ZERO || is_real(&self.factors[*factor].0))
    }

    pub(super) fn root(&self, index: usize) -> CertifiedRoot {
        let Node { factor, point, radius, .. } = &self.nodes[index];
        let real = self.is_real_root(index);
        let im = if real { Rational::ZERO } else { fraction(&point.digits.im, point.exponent) };
        CertifiedRoot {
            center: ComplexRational::new(fraction(&point.digits.re, point.exponent), im),
            radius: if *radius == LOG_OF_ZERO {
                Rational::ZERO
            } else {
                fraction(&Integer::ONE, *radius)
            },
            multiplicity: self.factors[*factor].1,
            real,
        }
    }

    /// Shrinks the disks of these roots. A spent budget leaves all disks as they were.
    pub(super) fn refine(&mut self, indices: &[usize], budget: &Budget) -> Result<(), Stop> {
        let before = self.nodes.clone();
        for &index in indices {
            let node = &mut self.nodes[index];
            node.goal = (node.point.size() - node.radius).clamp(0, 1 << 40) * 5 / 4 + 16;
        }
        // A node that leaves its disk for another root would upset the order of the roots.
        let stayed = |(old, new): (&Node, &Node)| {
            new.radius <= old.radius && new.point.minus(&old.point).size() <= old.radius + 1
        };
        let mut outcome = self.settle(budget);
        if outcome.is_ok() && !before.iter().zip(&self.nodes).all(stayed) {
            outcome = Err(Stop::Precision);
        }
        outcome.inspect_err(|_| self.nodes = before)
    }

    /// Iterates until every node is accurate and apart from the others.
    fn settle(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut moving: Vec<usize> = (0..self.nodes.len()).collect();
        let (mut complete, mut passes) = (true, 0);
        loop {
            let mut moved = Vec::new();
            for &index in &moving {
                budget.check()?;
                if let Some(point) = self.next_point(index) {
                    let Node { factor, goal, .. } = self.nodes[index];
                    self.nodes[index] = Node::new(factor, &self.factors[factor].0, point, goal);
                    moved.push(index);
                }
            }
            if moved.is_empty() && complete {
                return Ok(());
            }
            // A node that had settled may since have come to stand in another's way.
            passes += 1;
            complete = moved.is_empty() || passes % 16 == 0;
            moving = if complete { (0..self.nodes.len()).collect() } else { moved };
        }
    }

    /// Where a node goes next, unless it is settled.
    fn next_point(&self, index: usize) -> Option<Dyadic> {
        let node = &self.nodes[index];
        let nudge = || {
            let value = Complex64::new(0.6, 0.8);
            let exponent = node.point.exponent.min(node.point.size().max(-(1 << 12))) - 8;
            Some(node.point.minus(&Wide { value, exponent }.rounded(COARSE_STEP)))
        };
        let Some(newton) = node.newton else { return nudge() };
        let (mut settled, mut repulsion, mut crowding) =
            (node.is_accurate(), Complex64::zero(), 0.0);
        for other in self.nodes[..index].iter().chain(&self.nodes[index + 1..]) {
            let gap = node.point.minus(&other.point);
            let size = gap.size();
            settled &= size > node.radius + 3;
            if other.factor == node.factor {
                if size == LOG_OF_ZERO {
                    return nudge();
                }
                let ratio = newton.over(gap.approx());
                repulsion += ratio;
                crowding = taxicab(ratio).max(crowding);
            }
        }
        // An exact root cannot get further from a neighbour; the neighbour must move.
        if settled || node.radius == LOG_OF_ZERO {
            return None;
        }
        // Among a crowd the step is turned a little, which breaks any symmetry that would trap it.
        let (bits, turn) = if crowding > 0.05 { (COARSE_STEP, 0.01) } else { (FINE_STEP, 0.0) };
        let value = newton.value * Complex64::new(1.0, turn) / (1.0 - repulsion);
        if !value.is_finite() {
            return nudge();
        }
        let step = Wide { value, ..newton }.rounded(FINE_STEP + 4);
        Some(node.point.minus(&step).rounded(step.size() - bits))
    }
}

/// The roots in floating point if the coefficients fit; otherwise points on the circles of the
/// Newton polygon.
fn first_guesses(p: &Poly<Gaussian>) -> Vec<Dyadic> {
    let wide = |c: &Gaussian| Dyadic { digits: c.clone(), exponent: 0 }.approx();
    let coefficients: Vec<Wide> = p.coefficients().iter().map(wide).collect();
    let mut guesses = Vec::new();
    if coefficients.iter().all(|c| c.exponent < 900) {
        let floats: Vec<_> =
            coefficients.iter().map(|c| c.value * power_of_two(c.exponent)).collect();
        guesses.extend(approx_roots(&floats).into_iter().map(|value| Wide { value, exponent: 0 }));
    } else {
        let height = |c: &Wide| taxicab(c.value).log2() + c.exponent as f64;
        starting_points(
            &coefficients.iter().map(height).collect::<Vec<_>>(),
            |_, height, angle| {
                let value = Complex64::from_polar(height.fract().exp2(), angle);
                guesses.push(Wide { value, exponent: height as i64 });
            },
        );
    }
    guesses.into_iter().map(|guess| guess.rounded(FINE_STEP)).collect()
}
