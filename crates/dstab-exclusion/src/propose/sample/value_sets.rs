//! The value sets along the boundary.

use std::ops::Range;

use dstab_arith::Complex64;
use dstab_proof::{Budget, Stop};
use ndarray::{Array1, Array2, ArrayView1};
use rayon::prelude::*;

use super::section::{ValueSet, section};
use super::sweep::{Leg, legs};
use super::{Members, cloud_of, table};
use crate::{Family, ParameterSet};

const MEMBERS: usize = 400;
/// The roots of so many members help to choose the points.
const SCOUTS: usize = 64;
/// So many of each arc's near approaches are searched between the points.
const SEARCHED_DIPS: usize = 4;
/// A member is nearer to zero if it gains this part.
const LEAST_GAIN: f64 = 1e-9;
/// Points this near each other, for their size, are the same.
const SAME_POINT: f64 = 1e-9;
/// A point this near a cut, for its size, is on it.
const AT_CUT: f64 = 1e-6;

/// Sampled value sets `f(s, U)` at points `s` of the region's boundary. Nothing here is proved.
#[derive(Clone, Debug, Default)]
pub struct ValueSets {
    points: Array1<Complex64>,
    branches: Vec<Range<usize>>,
    members: Array2<f64>,
    edges: Vec<Range<usize>>,
    values: Array2<Complex64>,
    nominal: Array1<Complex64>,
    sets: Vec<ValueSet>,
    closest: Option<usize>,
    skipped: usize,
    stop: Option<Stop>,
}

impl ValueSets {
    /// The points, in order along the boundary. The lower half is left out if it mirrors the upper.
    pub fn points(&self) -> ArrayView1<'_, Complex64> {
        self.points.view()
    }

    /// The runs of points that follow one connected curve.
    pub fn branches(&self) -> &[Range<usize>] {
        &self.branches
    }

    /// The parameter values, one member in each row. The first is the nominal one.
    pub fn members(&self) -> &Array2<f64> {
        &self.members
    }

    /// The runs of members along an edge of the box, or round a ball.
    pub fn edges(&self) -> &[Range<usize>] {
        &self.edges
    }

    /// The values, by point and member. That of an undefined member is not finite.
    pub fn values(&self) -> &Array2<Complex64> {
        &self.values
    }

    /// The nominal member's value at each point.
    pub fn nominal(&self) -> ArrayView1<'_, Complex64> {
        self.nominal.view()
    }

    /// The set at each point. It also draws on members that are extreme for that point alone.
    pub fn sets(&self) -> &[ValueSet] {
        &self.sets
    }

    /// The point of closest approach: the middle one of those whose sets reach the origin, or else
    /// the deepest dip in [`ValueSet::clearance`]. With no dip, or nothing uncertain, it is the
    /// point of the smallest value.
    pub fn closest(&self) -> Option<usize> {
        self.closest
    }

    /// How many points were left out because the nominal value is undefined or overflows there.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// Why there are fewer points than planned.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

/// What the closest approach makes least.
fn gap(set: &ValueSet, members: usize) -> f64 {
    if members > 1 { set.clearance() } else { set.nearest().norm() }
}

/// A clearance that sinks toward a cut only shows the spread of the leading coefficient.
fn closest(sets: &[ValueSet], members: usize, is_cut: impl Fn(usize) -> bool) -> Option<usize> {
    let hits: Vec<_> = (0..sets.len()).filter(|&i| sets[i].reaches_origin()).collect();
    let height = |i: usize| gap(&sets[i], members);
    let is_dip = |&i: &usize| {
        let around = [i.saturating_sub(1), (i + 1).min(sets.len() - 1)];
        !is_cut(i) && around.iter().all(|&k| height(i) <= height(k))
    };
    let deepest = (0..sets.len()).filter(is_dip).min_by(|&a, &b| height(a).total_cmp(&height(b)));
    let distance = |i: usize| sets[i].nearest().norm();
    let smallest = (0..sets.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    hits.get(hits.len() / 2).copied().or(deepest).or(smallest)
}

/// Golden-section search for a minimum between `a` and `b`.
fn lowest(mut a: f64, b: f64, height: impl Fn(f64) -> f64) -> f64 {
    const SHARE: f64 = 0.381_966_011_250_105;
    let (mut b, mut best) = (b, a + SHARE * (b - a));
    let mut least = height(best);
    for _ in 0..48 {
        let trial = best + SHARE * (b - best);
        match height(trial) {
            value if value < least => (a, best, least) = (best, trial, value),
            _ => (a, b) = (trial, a),
        }
    }
    best
}

type Row = (f64, Option<(Vec<Complex64>, ValueSet)>);

/// The sets at a leg's stops, and at the bottom of the deepest dips between them.
fn rows_of(leg: &Leg, members: usize, at: impl Fn(f64) -> Row + Sync) -> Vec<Row> {
    let mut rows: Vec<_> = leg.stops.par_iter().map(|&t| at(t)).collect();
    let height = |row: &Row| row.1.as_ref().map_or(f64::INFINITY, |(_, set)| gap(set, members));
    let heights: Vec<_> = rows.iter().map(height).collect();
    let around = |i: usize| [i.saturating_sub(1), (i + 1).min(heights.len() - 1)];
    let is_dip = |&i: &usize| {
        rows[i].1.as_ref().is_some_and(|(_, set)| !set.reaches_origin())
            && around(i).iter().all(|&k| heights[i] <= heights[k])
    };
    let mut dips: Vec<_> = (0..rows.len()).filter(is_dip).collect();
    dips.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
    dips.truncate(SEARCHED_DIPS);
    let bottom = |i: usize| {
        let [a, b] = around(i).map(|k| leg.stops[k]);
        let row = at(lowest(a, b, |t| height(&at(t))));
        (height(&row) < heights[i] * (1.0 - LEAST_GAIN)).then_some(row)
    };
    rows.extend(dips.into_par_iter().filter_map(bottom).collect::<Vec<_>>());
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    if leg.stops.first() > leg.stops.last() {
        rows.reverse();
    }
    rows
}

/// Samples the family's value sets along its region's boundary, more densely where roots come near
/// it. There are no points if the region has no boundary, or if `set` does not fit the family.
pub fn value_sets(family: &dyn Family, set: &ParameterSet, budget: &Budget) -> ValueSets {
    if set.len() != family.parameter_count() || budget.check().is_err() {
        return ValueSets { stop: budget.check().err(), ..ValueSets::default() };
    }
    let shape = set.shape();
    let Members { points: members, edges } = Members::new(shape, MEMBERS);
    let scouts = cloud_of(family, Members::new(shape, SCOUTS).points, budget).roots.concat();
    let (mut points, mut values, mut sets) = (Vec::<Complex64>::new(), Vec::new(), Vec::new());
    let (mut branches, mut skipped) = (Vec::<Range<usize>>::new(), 0);
    let (legs, cuts) = legs(family, &members, &scouts, budget);
    for leg in legs {
        let at = |t: f64| {
            let point = leg.arc.approx_at(t);
            (t, budget.check().ok().and_then(|()| section(family, shape, &members, point)))
        };
        let mut is_joined = false;
        for (t, row) in rows_of(&leg, members.len(), at) {
            let point = leg.arc.approx_at(t);
            let Some((row, set)) = row else {
                skipped += usize::from(budget.check().is_ok());
                is_joined = false;
                continue;
            };
            let repeats = |last: &Complex64| (last - point).norm() <= SAME_POINT * point.norm();
            if !is_joined && points.last().is_some_and(repeats) {
                is_joined = true;
                continue;
            }
            match branches.last_mut() {
                Some(branch) if is_joined => branch.end += 1,
                _ => branches.push(points.len()..points.len() + 1),
            }
            is_joined = true;
            points.push(point);
            values.push(row);
            sets.push(set);
        }
    }
    let is_cut = |i: usize| cuts.iter().any(|cut| (cut - points[i]).norm() < AT_CUT * cut.norm());
    ValueSets {
        closest: closest(&sets, members.len(), is_cut),
        points: points.into(),
        branches,
        nominal: values.iter().map(|row| row[0]).collect(),
        values: table(&values, members.len()),
        members: table(&members, set.len()),
        edges,
        sets,
        skipped,
        stop: budget.check().err(),
    }
}
