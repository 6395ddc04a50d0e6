//! Maps against closed forms.

use dstab_map::{Cell, Class, Map, PaveOptions, Shape, pave};
use nalgebra::dmatrix;

use super::*;

fn map_of(system: &System, region: &Region, ranges: &[[f64; 2]], rho: f64, expected: f64) -> Map {
    let (set, budget) = (ParameterSet::from_decimals(ranges).unwrap().as_design(), budget());
    let analysis = Analysis::new(system, region, &set);
    let options = PaveOptions::default().with_rho(rho);
    let map = pave(
        &analysis.classifier(&budget).unwrap(),
        &Cell::new(ranges).unwrap(),
        &options,
        &budget,
    );
    let area = map.area();
    assert!(
        area.stable <= expected
            && expected <= area.stable + area.undecided
            && map.rho().unwrap() <= rho
    );
    map
}

fn rotation(decay: &Formula) -> System {
    let y = Formula::parameter(1);
    System::new(square(&[decay.clone(), y.clone(), -&y, decay.clone()]))
        .unwrap()
        .with_bound(0.25)
        .unwrap()
}

#[test]
fn one_axis() {
    let system = System::new(square(&[Formula::parameter(0)])).unwrap().with_bound(0.3).unwrap();
    map_of(&system, &Region::schur(), &[[-2.0, 2.0]], 1e-3, 1.4);
    // The gain of x - 0.01 x / (s + 1) peaks at infinity.
    let (x, small) =
        (square(&[Formula::parameter(0)]), square(&[&number(-0.01) * &Formula::parameter(0)]));
    let system = System::new(&dmatrix![-1.0]).unwrap().with_bound(0.9).unwrap();
    map_of(
        &system.with_channel(&dmatrix![1.0], small, x).unwrap(),
        &Region::hurwitz(),
        &[[0.0, 3.0]],
        1e-3,
        1.0 / 0.9,
    );
}

#[test]
fn two_axes_converge_to_second_order() {
    let (system, region) = (rotation(&Formula::parameter(0)), Region::schur());
    let area = std::f64::consts::PI * 0.75 * 0.75;
    let [coarse, fine] =
        [1e-2, 1e-3].map(|rho| map_of(&system, &region, &[[-1.5, 1.4]; 2], rho, area));
    assert!(fine.cell_count() < 5 * coarse.cell_count());
    let mut count = 0;
    fine.for_each_piece(|piece| {
        let (Shape::Polygon(vertices), false) = (piece.shape, piece.class == Class::Undecided)
        else {
            return;
        };
        for &[x, y] in vertices {
            assert_eq!(x.hypot(y) < 0.75, piece.class == Class::Stable);
            count += 1;
            if count % 200 == 0 {
                let member = System::new(&dmatrix![x, y; -y, x]).unwrap().with_bound(0.25).unwrap();
                assert_eq!(check(&member, &region).name(), piece.class.name());
            }
        }
    });
    assert!(count > 200);
}

#[test]
fn three_axes() {
    let system = rotation(&(&Formula::parameter(0) + &Formula::parameter(2)));
    map_of(&system, &Region::hurwitz(), &[[-2.0, 1.0], [0.0, 1.0], [0.0, 1.0]], 0.2, 1.25);
}
