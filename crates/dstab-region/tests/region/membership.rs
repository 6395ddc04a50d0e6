use std::f64::consts::FRAC_PI_2;

use dstab_arith::{Complex64, ComplexRational};
use dstab_region::Location::{Inside, Outside, Unknown};
use dstab_region::{Region, RegionError};
use fastrand::Rng;

use crate::{combination, point};

type Outcome = Result<(), RegionError>;

fn exact(s: Complex64) -> ComplexRational {
    ComplexRational::new(s.re.try_into().unwrap(), s.im.try_into().unwrap())
}

#[test]
fn sectors_and_complements_match_their_definitions() -> Outcome {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let (s, upper, lower) = (point(&mut rng), 3.0 * rng.f64() - 1.5, 3.0 * rng.f64() - 1.5);
        let sector = Region::sector_sides(upper, lower)?;
        let is_inside = s.arg().abs() > FRAC_PI_2 + if s.im > 0.0 { upper } else { lower };
        assert_eq!(sector.locate(s.into()), if is_inside { Inside } else { Outside });
        assert_eq!((!&sector).locate_exact(&exact(s)), if is_inside { Outside } else { Inside });
        assert_eq!(sector.locate(Complex64::ZERO.into()), Outside);
        let damping = Region::damping(upper / 1.5)?;
        assert_eq!(damping.locate(s.into()) == Inside, -s.re / s.norm() > upper / 1.5);
    }
    Ok(())
}

#[test]
fn shared_boundaries() -> Outcome {
    let (left, on_axis) = (Region::hurwitz(), Complex64::I.into());
    let slit = &left | &Region::halfplane(0, -3)?;
    assert_eq!([&slit, &!&slit, &!!&slit].map(|x| x.locate(on_axis)), [Outside, Outside, Inside]);
    assert_eq!((slit.arcs(1.0).len(), (!&slit).arcs(1.0).len()), (4, 0));
    assert_eq!(Region::schur().locate(Complex64::ONE.into()), Outside);
    assert_eq!(Region::damping(0.6)?.locate_exact(&exact(Complex64::new(-3.0, 4.0))), Outside);
    assert_eq!(Region::decay(0.1)?.locate(Complex64::from(-0.1).into()), Unknown);
    Ok(())
}

#[test]
fn properties() -> Outcome {
    let hidden = Region::hurwitz() & Region::decay(-1)? | Region::disk(-3, 1)?;
    for same in [Region::decay(0)?, Region::damping(0)?, Region::sector(0)?, hidden] {
        assert!(same.is_hurwitz() && !same.is_schur() && same.holds_far_left(), "{same}");
        assert_eq!((same.outside_reach(), same.holds_infinity()), (Some(0.0), false));
    }
    assert!(!Region::decay(1e-30)?.is_hurwitz() && !(!Region::hurwitz()).is_hurwitz());
    assert!(!(Region::hurwitz() & !Region::disk(-9, 1)?).is_hurwitz());
    assert!(Region::ellipse(0, 1, 1)?.is_schur() && !Region::schur().holds_far_left());
    let holed = !Region::disk(1, 1)?;
    assert_eq!((holed.outside_reach(), holed.holds_infinity()), (Some(0.0), true));
    assert_eq!(Region::decay(2)?.outside_reach(), Some(-2.0));
    assert_eq!(Region::damping(-0.5)?.outside_reach(), Some(0.0));
    assert_eq!(Region::damping(0.5)?.outside_reach().or(Region::schur().outside_reach()), None);
    let upper = Region::disk((-1, 1), 1)?;
    assert!(!upper.is_symmetric() && (upper | Region::disk((-1, -1), 1)?).is_symmetric());
    Ok(())
}

#[test]
fn outside_bounds_are_right() {
    let (mut rng, mut cuts) = (Rng::with_seed(2), 0);
    for _ in 0..300 {
        let region = combination(&mut rng, 2);
        for _ in 0..40 {
            let (center, extent) = (point(&mut rng), [rng.f64(), rng.f64()]);
            let Some((normal, offset)) = region.outside_bound(center, extent) else { continue };
            for unit in (0..20).map(|_| point(&mut rng) / 4.0) {
                let step = Complex64::new(unit.re * extent[0], unit.im * extent[1]);
                if offset + (normal.conj() * step).re > 1e-12 {
                    assert!(region.approx_distance(center + step).0 > 0.0, "{region}");
                    assert_ne!(region.locate((center + step).into()), Inside, "{region}");
                    cuts += usize::from(normal != Complex64::ZERO);
                }
            }
        }
    }
    assert!(cuts > 5000, "{cuts}");
}

#[test]
fn outside_bounds_are_tight() {
    let on_circle = Complex64::new(0.6, 0.8);
    for (region, sign) in [(Region::schur(), 1.0), (!Region::schur(), -1.0)] {
        let (normal, offset) = region.outside_bound(on_circle, [1e-4; 2]).unwrap();
        assert!((normal - on_circle * sign).norm() < 1e-14 && offset.abs() < 1.1e-8);
    }
}

#[test]
fn sampled_regions_lie_within_the_true_ones() -> Outcome {
    let mut rng = Rng::with_seed(3);
    let damped = |s: Complex64| -s.re / s.norm() > 0.5;
    let cases: [(Region, &dyn Fn(Complex64) -> bool); 2] = [
        (Region::sampled_damping(0.5)?, &damped),
        (Region::sampled_natural_frequency(5, 0.1)?, &|s| s.norm() < 0.5),
    ];
    for (region, is_true) in cases {
        let points = (0..20_000).map(|_| point(&mut rng) / 2.0);
        let (wanted, others): (Vec<_>, Vec<_>) = points.partition(|z| is_true(z.ln()));
        let held = |all: &[Complex64]| {
            all.iter().filter(|z| region.locate((**z).into()) == Inside).count()
        };
        assert_eq!(held(&others), 0);
        assert!(held(&wanted) * 10 > wanted.len() * 8, "{region}");
    }
    Ok(())
}
