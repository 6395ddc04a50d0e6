//! Maps that are empty because one member keeps a root exactly on the region's boundary.
//!
//! No enclosure can show that, however small the cell, so it is looked for symbolically.

use dstab_arith::{ComplexRational, Rational};
use dstab_exclusion::{ParameterSet, Place, quick_witness};
use dstab_expr::QuasiPolynomial;
use dstab_interval::IntervalDesign;
use dstab_map::{Cell, Class, Map, PaveOptions, pave};
use dstab_poly::{MultiPoly, Poly};
use dstab_problem::Problem;
use dstab_proof::Budget;
use dstab_region::Location;
use num_traits::Zero;

use crate::system::System;

/// Design points with nothing special about them, as parts of the way along each axis.
const PROBES: [[f64; 3]; 2] = [[0.7183, 0.6247, 0.5861], [0.2764, 0.3319, 0.1937]];

/// Whether `root` is one for all values of the parameters.
fn always_vanishes(function: &QuasiPolynomial, root: i32) -> bool {
    if let Some(coefficients) = function.as_polynomial() {
        return Poly::new(coefficients)
            .at(&MultiPoly::constant(Rational::from(root).into()))
            .is_zero();
    }
    let mut at_origin = MultiPoly::zero();
    for term in function.terms() {
        match term.order().as_constant() {
            Some(order) if order.is_zero() => at_origin += term.coefficient(),
            Some(order) if order > Rational::ZERO => {}
            _ => return false,
        }
    }
    root == 0 && at_origin.is_zero()
}

/// The map, if some member is found to be stable nowhere for that reason.
pub(crate) fn map(
    problem: &Problem,
    system: &System,
    set: &ParameterSet,
    domain: &Cell,
    paving: &PaveOptions,
    budget: &Budget,
) -> Option<Map> {
    let (function, region) = (problem.characteristic(budget).ok()?, problem.region());
    PROBES.iter().find_map(|probe| {
        let witness = quick_witness(system.family(), &set.at_design(probe), budget)?;
        let touches = match system.polynomial() {
            Some(family) => {
                let is_near =
                    |root: &_| region.approx_distance(*root).0.abs() <= 1e-6 * (1e-9 + root.norm());
                let floats: Vec<_> =
                    witness.parameters().iter().map(dstab_arith::nearest_f64).collect();
                system.family().approx_roots(&floats).iter().any(is_near)
                    && family
                        .roots(witness.parameters(), budget)
                        .ok()??
                        .iter()
                        .any(|r| r.place() == Place::On)
            }
            None => true,
        };
        if !touches && witness.root().is_some() {
            return None;
        }
        let member = function.with_last_pinned(&witness.parameters()[set.design_count()..]).ok()?;
        let is_outside = |root: i32| {
            region.locate_exact(&ComplexRational::from(Rational::from(root))) == Location::Outside
        };
        if [0, 1, -1].into_iter().any(|root| is_outside(root) && always_vanishes(&member, root)) {
            return Some(Map::from_boxes(*domain, [(*domain, Class::Unstable)], None));
        }
        let design = IntervalDesign::new(&member, set.design_count(), &[])
            .ok()
            .filter(|_| region.is_hurwitz())?;
        let map = pave(&design.hurwitz_set(domain, budget).ok()?, domain, paving, budget);
        (map.rho().is_none() && map.stop().is_none()).then_some(map)
    })
}
