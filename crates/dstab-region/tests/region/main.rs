//! Tests of regions through the public API.

mod boundary;
mod membership;

use dstab_arith::Complex64;
use dstab_region::Region;
use fastrand::Rng;

/// Small whole numbers make shared, tangent and concurrent curves common.
fn shape(rng: &mut Rng) -> Region {
    let center = (rng.i32(-2..=2), rng.i32(-1..=1));
    let tenths = |rng: &mut Rng| f64::from(rng.i32(-9..=9)) / 10.0;
    match rng.u8(0..6) {
        0 => Region::decay(center.0),
        1 => Region::damping(tenths(rng)),
        2 => Region::sector_sides(tenths(rng), tenths(rng)),
        3 => Region::disk(center, rng.i32(1..=2)),
        4 => Region::ellipse(center, rng.i32(1..=3), rng.i32(1..=2)),
        _ => Region::halfplane(center, (rng.i32(-2..=2), rng.choice([-1, 3]).unwrap())),
    }
    .unwrap()
}

fn combination(rng: &mut Rng, depth: u8) -> Region {
    match if depth == 0 { 0 } else { rng.u8(0..6) } {
        0 => shape(rng),
        1 => !combination(rng, depth - 1),
        2 | 3 => combination(rng, depth - 1) & combination(rng, depth - 1),
        _ => combination(rng, depth - 1) | combination(rng, depth - 1),
    }
}

fn point(rng: &mut Rng) -> Complex64 {
    Complex64::new(8.0 * rng.f64() - 4.0, 8.0 * rng.f64() - 4.0)
}
