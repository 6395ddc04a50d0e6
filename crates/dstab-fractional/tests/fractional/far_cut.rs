//! A root that enters through the branch cut, near the end of the range of floats.

use dstab_exclusion::{Family, ParameterSet};
use dstab_expr::QuasiPolynomial;
use dstab_fractional::FractionalFamily;
use dstab_proof::Budget;
use dstab_region::Region;

/// The number of charts, if a half-plane leaves out the real axis between these two points.
fn chart_count(gap: [f64; 2]) -> usize {
    let left = Region::halfplane(gap[0], 1.0).unwrap();
    let region = left | Region::halfplane(gap[1], -1.0).unwrap();
    let function = QuasiPolynomial::parse("s^0.5 + k", &["k"]).unwrap();
    let set = ParameterSet::from_decimals(&[[1.0, 2.0]]).unwrap();
    let family = FractionalFamily::new(function, region, &set);
    family.boundary(&set, &Budget::default()).unwrap().len()
}

#[test]
fn the_cut_is_covered_beyond_the_last_probe() {
    assert_eq!(chart_count([-3e306, -2e306]), chart_count([-3e250, -2e250]));
}
