//! Problems, and the facade's questions about them.

use dstab::{Budget, Error, Method, Options, picture};
use dstab_problem::{Overrides, Problem, Role, Source};

use super::Outcome;

#[test]
fn questions() -> Outcome {
    let (options, budget) = (Options::default().with_tolerance(1e-3), Budget::default());
    let overrides = Overrides::default().uncertain("c=1,3").set("k=1").region("hurwitz");
    let problem = Problem::load(Source::expression("s^2 + c*s + k"), &overrides, &budget)?;
    assert_eq!(
        (problem.parameters()[0].name(), problem.parameters()[0].role()),
        ("c", Role::Uncertain)
    );
    assert_eq!((problem.pinned()[0].name(), dstab::parameter_set(&problem)?.len()), ("k", 1));

    let check: dstab::CheckReport = dstab::check(&problem, &options, &budget)?;
    assert!(check.verdict().is_stable() && check.method() == Method::Kharitonov);
    let margin: dstab::MarginReport = dstab::margin(&problem, &options, &budget)?;
    assert!((1.99..=2.0).contains(&margin.bracket().lower()));
    let roots: dstab::RootsReport = dstab::roots(&problem, &options, &budget)?;
    assert_eq!((roots.inside(), roots.on(), roots.outside()), (Some(2), 0, 0));
    let cloud = dstab::root_cloud(&problem, &budget)?;
    let values: dstab::ValuesReport = dstab::values(&problem, &options, &budget)?;
    for figure in
        [picture::roots(&problem, &roots, cloud.as_ref()), picture::values(&problem, &values)]
    {
        assert!(figure.to_svg().contains("<svg"));
    }
    let refusal = dstab::check(&problem, &options.with_method(Method::Sweep), &budget);
    assert!(matches!(refusal, Err(Error::NotApplicable { method: Method::Sweep, reason: _ })));
    assert_eq!(Problem::parse("[sistem]").unwrap_err().line_and_column().map(|at| at.0), Some(1));
    Ok(())
}

#[test]
fn maps_and_radii() -> Outcome {
    let (options, budget) =
        (Options::default().with_rho(0.01).with_counts(true), Budget::default());
    let text =
        "system.characteristic = 's^3 + [2, 3]*s^2 + a*s + b'\ndesign = { a = [0, 1], b = [0, 2] }";
    let problem = Problem::parse(text)?;
    let report: dstab::MapReport = dstab::map(&problem, &options, &budget)?;
    assert!((0.98..=1.0).contains(&report.map().area().stable) && report.decomposition().is_some());
    let curves: dstab::Curves = dstab::curves(&problem, &budget)?;
    assert!(curves.iter().any(|curve| curve.kind() == dstab::CurveKind::Nominal));
    assert!(picture::map_with_curves(&problem, &report, &curves).to_svg().contains("<svg"));

    let matrix = Problem::parse("system.A = [[-2]]")?;
    let radius: dstab::RadiusReport = dstab::radius(&matrix, &Options::default(), &budget)?;
    assert!((1.99..=2.0).contains(&radius.bracket().lower()));
    assert_eq!(
        (dstab::state_space(&matrix)?.order(), dstab::text::short(1.234, 2).as_str()),
        (1, "1.2")
    );
    Ok(())
}

#[test]
fn the_facade_has_the_crates_own_types() {
    macro_rules! same {
        ($($ours:ty = $theirs:ty;)*) => {$(
            assert_eq!(std::any::TypeId::of::<$ours>(), std::any::TypeId::of::<$theirs>());
        )*};
    }
    same! {
        dstab::arith::Interval = dstab_arith::Interval;
        dstab::exclusion::LocatedRoot = dstab_exclusion::LocatedRoot;
        dstab::expr::Expr = dstab_expr::Expr;
        dstab::fractional::FractionalFamily = dstab_fractional::FractionalFamily;
        dstab::interval::PolynomialFamily = dstab_interval::PolynomialFamily;
        dstab::lmi::Lmi = dstab_lmi::Lmi;
        dstab::paving::Map = dstab_map::Map;
        dstab::plot::Figure = dstab_plot::Figure;
        dstab::poly::Monomial = dstab_poly::Monomial;
        dstab::problem::Problem = dstab_problem::Problem;
        dstab::radius::System = dstab_radius::System;
        dstab::region::Region = dstab_region::Region;
        dstab::Verdict = dstab_proof::Verdict;
    }
}
