//! Disks round the roots of every polynomial in a box of coefficients.
//!
//! For distinct nodes `z[j]`, Lagrange interpolation gives
//! `p(z) = lead · Π(z - z[j]) · (1 + Σ W[j] / (z - z[j]))`, where `W[j]` are the Weierstrass
//! corrections. By Rouché's theorem, a circle on which `Σ |W[j]| / |z - z[j]| < 1` encloses as many
//! roots as nodes.

use dstab_arith::round::{EPSILON, UNDERFLOW, inflate};
use dstab_arith::{Complex64, ComplexInterval};
use num_traits::Zero;
use smallvec::smallvec;

use super::RootDisk;
use super::aberth::{Sample, Term, balancing_scale, solve};
use super::float::{Magnitude, Short, modulus, taxicab};

/// Bounds the relative error of a computed distance.
const SLACK: f64 = 4.0 * EPSILON;
/// Bounds its absolute error, when it is subnormal.
const TINY: f64 = f64::MIN_POSITIVE;

#[derive(Clone, Copy)]
struct Node {
    point: Complex64,
    /// An upper bound on the Weierstrass correction.
    weight: f64,
    /// The index of the first node of its cluster.
    cluster: usize,
}

/// Pairwise disjoint disks that hold all roots of every polynomial with coefficients in these
/// rectangles, constant term first. Roots that cannot be told apart share a disk.
///
/// Leading coefficients that are exactly zero are ignored; trailing ones give a disk of radius
/// zero, unless another root may be zero too. Gives `None` if the leading coefficient may be zero,
/// a coefficient is unknown, or a root is beyond the range of floats.
pub fn enclose_roots(ascending: &[ComplexInterval]) -> Option<Vec<RootDisk>> {
    let degree = ascending.iter().rposition(|c| !c.is_zero())?;
    if !(ascending[degree].excludes_zero() && ascending.iter().all(|c| c.is_known())) {
        return None;
    }
    let zeros = ascending.iter().take_while(|c| c.is_zero()).count();
    let kept = &ascending[zeros..=degree];
    let scale = balancing_scale(kept.iter().map(|c| c.re.magnitude().max(c.im.magnitude())));
    let lead = ascending[degree];
    let least_lead = modulus(Complex64::new(lead.re.mignitude(), lead.im.mignitude()) * scale);

    // A step of Horner's rule errs by under 2 EPSILON, and the reciprocal point by under 3.
    let rounding = (5 * kept.len()) as f64 * EPSILON;
    let blur = |c: &ComplexInterval| {
        let value = c.mid() * scale;
        let radius = modulus(Complex64::new(c.re.radius(), c.im.radius()) * scale);
        Term { value, noise: radius + rounding * taxicab(value) }
    };
    let terms: Short<Term> = kept.iter().map(blur).collect();
    let attempt = |guide: &dyn Fn(&Term) -> Term| {
        let mut points: Short<Complex64> = smallvec![Complex64::zero(); degree - zeros];
        solve(&terms.iter().map(guide).collect::<Short<_>>(), &mut points);
        let origin = Node { point: Complex64::zero(), weight: 0.0, cluster: 0 };
        let mut nodes: Short<Node> = smallvec![origin; zeros];
        for (index, &point) in points.iter().enumerate() {
            let weight = correction_bound(&terms, least_lead, &points, index)?;
            nodes.push(Node { point, weight, cluster: zeros + index });
        }
        gather(&mut nodes)
    };

    let sharp = attempt(&|term| Term::rounded(term.value));
    if sharp.as_ref().is_some_and(|disks| disks.iter().all(|d| d.count == 1 || d.radius == 0.0)) {
        return sharp;
    }
    // Nodes that are closer together than the noise warrants have huge corrections. Stopping early
    // leaves them spread round their cluster.
    let spread = [8.0, 64.0].map(|early| attempt(&|t| Term { noise: early * t.noise, ..*t }));
    let extent = |disks: &[RootDisk]| disks.iter().map(|d| d.radius).sum::<f64>();
    let candidates = spread.into_iter().chain([sharp]).flatten();
    candidates.min_by(|a, b| b.len().cmp(&a.len()).then(extent(a).total_cmp(&extent(b))))
}

/// An upper bound on `|p(z) / (lead · Π(z - other))|` at one of the points.
fn correction_bound(
    terms: &[Term],
    least_lead: f64,
    points: &[Complex64],
    index: usize,
) -> Option<f64> {
    let (z, roundings) = (points[index], 8 * terms.len() + 8);
    let sample = Sample::new(terms, z);
    let mut above =
        Magnitude::new(inflate(modulus(sample.value) + sample.noise + UNDERFLOW, roundings));
    if sample.reversed {
        let size = modulus(z);
        above = points.iter().fold(above, |product, _| product.times(size));
    }
    let others = points[..index].iter().chain(&points[index + 1..]);
    let below = others.fold(Magnitude::new(least_lead), |p, other| p.times(modulus(z - other)));
    let bound = above.over(below) * (1.0 + roundings as f64 * EPSILON);
    bound.is_finite().then_some(bound)
}

/// Merges the closest clusters until each has a circle of its own.
fn gather(nodes: &mut [Node]) -> Option<Vec<RootDisk>> {
    let leaders = (0..nodes.len()).filter(|&index| nodes[index].cluster == index);
    let mut clusters: Short<_> = leaders.map(|leader| (leader, encircle(nodes, leader))).collect();
    loop {
        let mut closest: Option<(f64, usize, usize)> = None;
        for (i, (_, a)) in clusters.iter().enumerate() {
            for (j, (_, b)) in clusters[..i].iter().enumerate() {
                let distance = modulus(a.center - b.center);
                let apart = distance * (1.0 - 2.0 * SLACK) > a.radius + b.radius + TINY;
                if !apart && closest.is_none_or(|best| distance < best.0) {
                    closest = Some((distance, j, i));
                }
            }
            // Among many clusters, looking for the very closest pair would take cubic time.
            if closest.is_some() && clusters.len() > 128 {
                break;
            }
        }
        let Some((_, kept, absorbed)) = closest else {
            let disks = clusters.iter().map(|cluster| cluster.1);
            return disks.clone().all(|disk| disk.radius.is_finite()).then(|| disks.collect());
        };
        let (leader, absorbed) = (clusters[kept].0, clusters.remove(absorbed).0);
        nodes.iter_mut().filter(|node| node.cluster == absorbed).for_each(|n| n.cluster = leader);
        clusters[kept].1 = encircle(nodes, leader);
    }
}

/// A disk that holds as many roots as the cluster has nodes; of infinite radius if none is found.
fn encircle(nodes: &[Node], cluster: usize) -> RootDisk {
    let members = nodes.iter().filter(|node| node.cluster == cluster);
    let count = members.clone().count();
    let center = members.clone().map(|node| node.point / count as f64).sum::<Complex64>();
    let weight: f64 = members.clone().map(|node| node.weight).sum();
    if weight == 0.0 {
        return RootDisk { center, radius: 0.0, count };
    }
    let spread = members.map(|node| modulus(node.point - center)).fold(0.0, f64::max);
    let passes = |radius: &f64| {
        let share = |node: &Node| {
            let distance = modulus(node.point - center);
            let gap = if node.cluster == cluster {
                radius - (distance * (1.0 + SLACK) + TINY)
            } else {
                distance * (1.0 - SLACK) - TINY - radius
            };
            if gap > 0.0 { node.weight / gap } else { f64::INFINITY }
        };
        inflate(nodes.iter().map(share).sum(), nodes.len() + 2) < 1.0
    };
    let margins = [0.5, 0.75, 1.03, 1.25, 1.6, 2.5, 5.0, 20.0];
    let radii = margins[if count == 1 { 2 } else { 0 }..].iter();
    let mut radii = radii.map(|margin| spread * (1.0 + 2.0 * SLACK) + margin * weight + 2.0 * TINY);
    RootDisk { center, radius: radii.find(passes).unwrap_or(f64::INFINITY), count }
}
