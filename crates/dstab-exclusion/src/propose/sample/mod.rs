//! Samples of a family, for pictures. They are plain floats and prove nothing.

mod polygon;
mod section;
mod sweep;
mod value_sets;

use std::ops::Range;

use dstab_arith::Complex64;
use dstab_proof::{Budget, Stop};
use fastrand::Rng;
use ndarray::Array2;
use rayon::prelude::*;

pub use section::ValueSet;
pub use value_sets::{ValueSets, value_sets};

use crate::prove::parameters::float_set::FloatSet;
use crate::{Family, ParameterSet};

/// Enough for all the edges of a box with four sides.
const MOST_EDGES: usize = 32;
/// A cloud has about this many roots, and at most so many members.
const CLOUD_ROOTS: usize = 12_000;
const CLOUD_MEMBERS: usize = 1500;
/// Keeps a divisor from zero.
const TINY: f64 = 1e-300;
/// A circle on a ball gets the points of so many edges.
const CIRCLE_EDGES: usize = 4;
/// Beyond this part of a ball's radius, a point goes to its surface.
const SNAP: f64 = 0.5;
/// With so few ranges, every edge is drawn.
const FEW_RANGES: usize = 4;
/// Otherwise one in so many random members stays on the surface.
const SURFACE_PERIOD: usize = 4;

/// Members of a set, the same on every run: the nominal one, then edges, then scattered ones.
struct Members {
    points: Vec<Vec<f64>>,
    /// Runs of members along an edge of the box or round a great circle of a ball.
    edges: Vec<Range<usize>>,
}

fn corner(shape: &FloatSet, rng: &mut Rng) -> Vec<f64> {
    let mut point = shape.nominal.clone();
    let pull: Vec<_> =
        shape.outer.iter().map(|side| (rng.f64() - 0.5) / side.width().max(TINY)).collect();
    shape.blocks().for_each(|block| shape.push(&mut point, &pull, block));
    point
}

/// The members from `base` on which only `block` varies.
fn edge(
    shape: &FloatSet,
    base: &[f64],
    block: &Range<usize>,
    steps: u32,
    rng: &mut Rng,
) -> Vec<Vec<f64>> {
    let first = rng.usize(block.clone());
    let second = block.start + (first - block.start + 1) % block.len();
    let steps = if block.len() == 1 { steps } else { CIRCLE_EDGES as u32 * steps };
    let at = |step: u32| {
        let (mut point, t) = (base.to_vec(), f64::from(step) / f64::from(steps));
        if block.len() == 1 {
            let [lo, hi] = shape.inner[first];
            point[first] = lo * (1.0 - t) + hi * t;
        } else {
            point[block.clone()].copy_from_slice(&shape.nominal[block.clone()]);
            let (sin, cos) = (std::f64::consts::TAU * t).sin_cos();
            point[first] += 0.5 * cos * shape.outer[first].width();
            point[second] += 0.5 * sin * shape.outer[second].width();
        }
        shape.project(&mut point, SNAP);
        point
    };
    (0..=steps).map(at).collect()
}

impl Members {
    /// About `count` members, half of them on edges.
    fn new(shape: &FloatSet, count: usize) -> Self {
        let mut rng = Rng::with_seed(1);
        let blocks: Vec<_> = shape.blocks().collect();
        let mut members = Self { points: vec![shape.nominal.clone()], edges: Vec::new() };
        if blocks.is_empty() {
            return members;
        }
        // Each edge as a corner and the block that varies from it.
        let mut starts = Vec::new();
        if shape.balls.is_empty() && blocks.len() <= FEW_RANGES {
            for bits in 0..1_usize << blocks.len() {
                let mut base = shape.nominal.clone();
                for (k, block) in blocks.iter().enumerate() {
                    base[block.start] = shape.inner[block.start][bits >> k & 1];
                }
                let free = blocks.iter().enumerate().filter(|(k, _)| bits >> k & 1 == 0);
                starts.extend(free.map(|(_, block)| (base.clone(), block)));
            }
        } else {
            let edges = if shape.balls.is_empty() { MOST_EDGES } else { MOST_EDGES / CIRCLE_EDGES };
            starts.extend(blocks.iter().cycle().take(edges).map(|b| (corner(shape, &mut rng), b)));
        }
        let weight: usize =
            starts.iter().map(|start| if start.1.len() == 1 { 1 } else { CIRCLE_EDGES }).sum();
        let steps = (count / (2 * weight)).max(1) as u32;
        for (base, block) in &starts {
            let start = members.points.len();
            members.points.extend(edge(shape, base, block, steps, &mut rng));
            members.edges.push(start..members.points.len());
        }
        for index in members.points.len()..count {
            let mut point = corner(shape, &mut rng);
            // Every fourth one stays extreme, unless the edges hold all the corners already.
            let stays = index % SURFACE_PERIOD == 0
                && (blocks.len() > FEW_RANGES || !shape.balls.is_empty());
            for block in blocks.iter().filter(|_| !stays) {
                let depth = rng.f64().powf(1.0 / block.len() as f64);
                for i in block.clone() {
                    point[i] = shape.nominal[i] + (point[i] - shape.nominal[i]) * depth;
                }
            }
            shape.project(&mut point, 1.0);
            members.points.push(point);
        }
        members
    }
}

fn table<T: Copy>(rows: &[Vec<T>], columns: usize) -> Array2<T> {
    Array2::from_shape_fn((rows.len(), columns), |(row, column)| rows[row][column])
}

/// The roots of sampled members, in floats.
#[derive(Clone, Debug)]
pub struct RootCloud {
    members: Array2<f64>,
    roots: Vec<Vec<Complex64>>,
    stop: Option<Stop>,
}

impl RootCloud {
    /// The parameter values, one member in each row.
    pub fn members(&self) -> &Array2<f64> {
        &self.members
    }

    /// The roots of each member.
    pub fn roots(&self) -> &[Vec<Complex64>] {
        &self.roots
    }

    /// Why there are fewer members than planned.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

fn cloud_of(family: &dyn Family, members: Vec<Vec<f64>>, budget: &Budget) -> RootCloud {
    let solve = |member: Vec<f64>| {
        budget.check()?;
        let mut roots = family.approx_roots(&member);
        roots.retain(|root| root.is_finite());
        Ok((member, roots))
    };
    let solved: Vec<Result<_, Stop>> = members.into_par_iter().map(solve).collect();
    let stop = solved.iter().find_map(|result| result.as_ref().err().copied());
    let (members, roots): (Vec<_>, _) = solved.into_iter().flatten().unzip();
    RootCloud { members: table(&members, members.first().map_or(0, Vec::len)), roots, stop }
}

/// The roots of members at the corners, along the edges, on the balls and in the interior of `set`.
/// Every run takes the same members. It is empty if `set` does not fit the family.
pub fn root_cloud(family: &dyn Family, set: &ParameterSet, budget: &Budget) -> RootCloud {
    if set.is_empty() || set.len() != family.parameter_count() {
        return cloud_of(family, Vec::new(), budget);
    }
    let order = budget.check().map_or(0, |()| family.approx_roots(set.approx_nominal()).len());
    let count = (CLOUD_ROOTS / order.max(1)).min(CLOUD_MEMBERS);
    cloud_of(family, Members::new(set.shape(), count).points, budget)
}
