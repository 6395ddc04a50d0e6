use dstab_arith::{Complex, Complex64, Number};
use dstab_region::{Arc, Region, RegionError};
use fastrand::Rng;

use crate::{combination, point};

fn by_coefficients(arc: &Arc, t: f64) -> Complex64 {
    let value = |poly: &[Complex<Number>]| {
        let descending = poly.iter().rev().map(|c| Complex64::new(c.re.approx(), c.im.approx()));
        descending.fold(Complex64::ZERO, |sum, c| sum * t + c)
    };
    value(arc.numerator()) / value(arc.denominator())
}

fn covers(arc: &Arc, s: Complex64) -> bool {
    let mut pending = vec![arc.range()];
    while let Some(t) = pending.pop() {
        let area = arc.enclose_at(t);
        if (area.re - s.re).mignitude().max((area.im - s.im).mignitude()) < 1e-9 {
            match t.bisect().filter(|_| t.width() > 1e-10) {
                Some((low, high)) => pending.extend([low, high]),
                None if area.is_known() => return true,
                None => {}
            }
        }
    }
    false
}

#[test]
fn arcs_are_the_boundary() {
    let (mut rng, mut found) = (Rng::with_seed(4), 0);
    for _ in 0..300 {
        let region = combination(&mut rng, 2);
        let (arcs, upper) = (region.arcs(2.0), region.upper_arcs(0.5));
        for arc in arcs.iter().filter(|arc| arc.range().width() > 1e-6) {
            for t in [arc.range().lo(), arc.range().mid(), arc.range().hi()] {
                let s = arc.approx_at(t);
                if s.norm() < 1e3 {
                    assert!((s - by_coefficients(arc, t)).norm() < 1e-9, "{region}");
                    assert!(region.approx_distance(s).0.abs() < 1e-9, "{region} {s}");
                }
            }
        }
        let is_inside = |s| region.approx_distance(s).0 < 0.0;
        for _ in 0..20 {
            let (mut a, mut b) = (point(&mut rng), point(&mut rng) * 3.0);
            if is_inside(a) != is_inside(b) {
                for _ in 0..60 {
                    let middle = (a + b) / 2.0;
                    *(if is_inside(middle) == is_inside(a) { &mut a } else { &mut b }) = middle;
                }
                assert!(arcs.iter().any(|arc| covers(arc, a)), "{region} {a}");
                assert!(a.im < 0.0 || upper.iter().any(|arc| covers(arc, a)), "{region} {a}");
                found += 1;
            }
        }
    }
    assert!(found > 1000, "{found}");
}

#[test]
fn a_point_of_tangency_is_kept_and_tight() -> Result<(), RegionError> {
    let punctured = !Region::disk(0, 5)? | !Region::disk((6, 8), 5)?;
    let arcs = punctured.arcs(1.0);
    assert!(arcs.iter().any(|arc| covers(arc, Complex64::new(3.0, 4.0))));
    assert!(arcs.iter().all(|arc| arc.range().width() < 1e-12));
    assert_eq!(Region::damping(0.4)?.upper_arcs(1.0).len(), 2);
    assert_eq!(Region::strip(-2, -1)?.approx_window(), [[-2.0, -1.0], [0.0, 0.0]]);
    Ok(())
}

#[test]
fn rings_wind_once_round_the_region() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..200 {
        let region = combination(&mut rng, 2);
        let window = [[-2.0, 3.0], [-2.0, 2.5]];
        let rings = region.fill_rings(window);
        let complex = |p: &[f64; 2]| Complex64::new(p[0], p[1]);
        for s in (0..30).map(|_| point(&mut rng) / 2.0) {
            let edges = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
            let angle: f64 = edges.map(|(a, b)| ((complex(b) - s) / (complex(a) - s)).arg()).sum();
            let (distance, turns) =
                (region.approx_distance(s).0, (angle / std::f64::consts::TAU).round());
            assert!(distance.abs() < 1e-3 || turns == f64::from(distance < 0.0), "{region} {s}");
        }
        for vertex in region.outline(window).iter().flatten() {
            assert!(region.approx_distance(complex(vertex)).0.abs() < 1e-3, "{region}");
        }
    }
}
