//! The analytic curves against proved maps and closed forms.

use dstab::arith::Complex64 as Point;
use dstab::paving::Class;
use dstab::{Budget, CurveKind, Curves, Options, Problem};

use crate::support::{example, mapped, problem};

type Lines = Vec<Vec<Point>>;

fn traced(problem: &Problem) -> Curves {
    dstab::curves(problem, &Budget::default().with_time_limit(std::time::Duration::from_secs(10)))
        .unwrap()
}

fn lines(curves: &Curves, kind: CurveKind) -> Lines {
    let chosen = curves.iter().filter(|curve| curve.kind() == kind);
    chosen.map(|curve| curve.points().iter().map(|&[x, y]| Point::new(x, y)).collect()).collect()
}

fn nearest(lines: &Lines, point: Point) -> Point {
    let on_chord = |pair: &[Point]| {
        let (step, offset) = (pair[1] - pair[0], point - pair[0]);
        pair[0] + step * ((offset * step.conj()).re / step.norm_sqr().max(1e-300)).clamp(0.0, 1.0)
    };
    let feet = lines.iter().flat_map(|line| line.windows(2)).map(on_chord);
    feet.min_by(|a, b| (a - point).norm_sqr().total_cmp(&(b - point).norm_sqr())).unwrap()
}

fn distance(lines: &Lines, point: Point) -> f64 {
    (nearest(lines, point) - point).norm()
}

fn encloses(rings: &Lines, point: Point) -> bool {
    let crosses = |pair: &&[Point]| {
        let (a, b) = (pair[0] - point, pair[1] - point);
        (a.im > 0.0) != (b.im > 0.0) && (a.re * b.im - a.im * b.re) / (b.im - a.im) > 0.0
    };
    rings.iter().flat_map(|ring| ring.windows(2)).filter(crosses).count() % 2 == 1
}

/// Each set of polylines lies within `slack` of the other.
#[track_caller]
fn assert_same(ours: &Lines, known: &Lines, slack: f64) {
    assert!(!ours.is_empty());
    for (from, to) in [(ours, known), (known, ours)] {
        for pair in from.iter().flat_map(|line| line.windows(2)) {
            for point in [pair[0], (pair[0] + pair[1]) / 2.0, pair[1]] {
                assert!(distance(to, point) <= slack, "{point} is {} off", distance(to, point));
            }
        }
    }
}

/// Axes from -4 to 4, so that the curves' tolerance is 8e-4.
fn family(function: &str, region: &str, rest: &str) -> Problem {
    problem(
        function,
        &format!("region = \"{region}\"\ndesign = {{ x = [-4, 4], y = [-4, 4] }}\n{rest}"),
    )
}

fn ball(field: &str, norm: &str, radius: f64, names: &str) -> String {
    let center: Vec<_> = names.chars().map(|name| format!("{name} = 0")).collect();
    let center = center.join(", ");
    format!(
        "[[ball]]\nfield = \"{field}\"\nnorm = {norm}\nradius = {radius}\ncenter = {{ {center} }}\n"
    )
}

fn envelope(function: &str, region: &str, rest: &str) -> Lines {
    lines(&traced(&family(function, region, rest)), CurveKind::Envelope)
}

fn polyline(points: &[[f64; 2]]) -> Vec<Point> {
    points.iter().map(|&[x, y]| Point::new(x, y)).collect()
}

fn circle(radius: f64) -> Vec<Point> {
    (0..=400)
        .map(|k| Point::from_polar(radius, f64::from(k) * std::f64::consts::TAU / 400.0))
        .collect()
}

/// Returns the number of the outline's vertices that lie in undecided cracks of the stable set,
/// away from any curve and from anything unstable.
#[track_caller]
fn assert_borders_the_proved_set(problem: &Problem, rho: f64) -> usize {
    let (map, curves) = (mapped(problem, rho), traced(problem));
    assert_eq!(curves.notes(), [""; 0]);
    let [x, y] = [0, 1].map(|k| map.domain().sides()[k]);
    let unit = |p: Point| Point::new((p.re - x.lo()) / x.width(), (p.im - y.lo()) / y.width());
    let scaled = |all: Lines| -> Lines {
        all.iter().map(|l| l.iter().copied().map(unit).collect()).collect()
    };
    let rings = |class| {
        let closed = |ring: &Vec<[f64; 2]>| polyline(&[ring, &ring[..1]].concat());
        scaled(map.rings(0.0, |piece| piece.class == class).iter().map(closed).collect())
    };
    let (stable, undecided) = (rings(Class::Stable), rings(Class::Undecided));
    let (edges, slack) = (scaled(lines(&curves, CurveKind::Envelope)), 2.5 * curves.tolerance());
    for &point in edges.iter().flatten().filter(|&&point| encloses(&stable, point)) {
        assert!(distance(&stable, point) <= curves.tolerance(), "{point} is stable");
    }
    let inner = |p: &&Point| (p.re - 0.5).abs().max((p.im - 0.5).abs()) < 0.5 - 1e-9;
    let outline: Vec<_> = stable.iter().flatten().filter(inner).collect();
    assert!(outline.len() >= 10);
    let (unstable, mut in_cracks) = (rings(Class::Unstable), 0);
    for &point in outline {
        // The nearest piece is the one that borders the stable set.
        let foot = nearest(&edges, point);
        assert!(encloses(&undecided, foot) || distance(&undecided, foot) <= slack, "{foot}");
        let gap = (foot - point).norm();
        if gap >= 5e-3 {
            assert!(distance(&unstable, point) >= gap - slack, "{point} is {gap} off");
            in_cracks += 1;
        }
    }
    in_cracks
}

#[test]
fn the_envelopes_of_the_examples_border_their_proved_sets() {
    for (name, rho) in [("lp-1", 3e-4), ("lp-2", 3e-4), ("lp-3", 5e-3)] {
        assert_eq!(assert_borders_the_proved_set(&example(name), rho), 0, "{name}");
    }
}

#[test]
fn so_do_those_of_other_norms_and_regions() {
    let cubic = "s^3 + (3 + a)*s^2 + (x + b + a)*s + y + 0.5*b";
    let discrete = "z^3 + (0.2 + a)*z^2 + (x/3 + b)*z + y/3 + 0.5*b";
    for (function, region, uncertainty) in [
        (cubic, "decay(0.1)", ball("real", "1", 0.3, "ab")),
        (cubic, "damping(0.3)", ball("real", "3", 0.2, "ab")),
        (cubic, "decay(0.1)", ball("complex", "1", 0.1, "ab")),
        (discrete, "disk(0, 1)", ball("real", "\"inf\"", 0.1, "ab")),
        (discrete, "disk(0, 1)", ball("real", "2", 0.2, "ab")),
        ("z^3 + a*z^2 + x/3*z + y/3", "disk(0, 1)", ball("real", "2", 0.3, "a")),
        ("s^3 + 2*s^2 + (x + 1)*s + y*(1 + a + b*s)", "decay(0.1)", ball("real", "2", 0.2, "ab")),
    ] {
        assert_borders_the_proved_set(&family(function, region, &uncertainty), 2e-3);
    }
}

#[test]
fn nominal_curves_have_their_kinds_and_roots() {
    // At s = jw: y = w^2 (the curve, with x = 1 / y), y = 0, and x = 0.
    let curves = traced(&family("x*s^3 + s^2 + s + y", "decay(0)", ""));
    let hyperbola =
        (0..=400).map(|k| 0.25 * 16f64.powf(f64::from(k) / 400.0)).map(|y| Point::new(1.0 / y, y));
    assert_same(&lines(&curves, CurveKind::Nominal), &vec![hyperbola.collect()], 8e-4);
    assert_same(
        &lines(&curves, CurveKind::SingularLine),
        &vec![polyline(&[[-4.0, 0.0], [4.0, 0.0]])],
        1e-9,
    );
    assert_same(
        &lines(&curves, CurveKind::DegreeDropLine),
        &vec![polyline(&[[0.0, -4.0], [0.0, 4.0]])],
        1e-9,
    );
    let curve = curves.iter().next().unwrap();
    assert!(curve.points().iter().zip(curve.roots()).all(|([_, y], s)| (s * s + y).norm() < 1e-3));

    // T is singular at every w, and the system is solvable at w^2 = 0 and 2 only.
    let curves = traced(&family("s^3 + x*s^2 + 2*s + y", "decay(0)", ""));
    let known = vec![polyline(&[[-4.0, 0.0], [4.0, 0.0]]), polyline(&[[-2.0, -4.0], [2.0, 4.0]])];
    assert_same(&lines(&curves, CurveKind::SingularLine), &known, 1e-8);
}

#[test]
fn strips_come_from_zero_and_from_a_drop_in_degree() {
    let cross = envelope("(x + a)*s + y + b", "decay(0)", &ball("real", "2", 0.5, "ab"));
    let quadrant =
        |[u, v]: [f64; 2]| polyline(&[[4.0 * u, v / 2.0], [u / 2.0, v / 2.0], [u / 2.0, 4.0 * v]]);
    assert_same(
        &cross,
        &[[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(quadrant).to_vec(),
        2e-3,
    );
    // Outside the circle a drop in degree is harmless; inside it is not.
    for (region, is_edge) in [("disk(0, 1)", true), ("!disk(0, 1)", false)] {
        let edges = envelope("(x + a)*z + y", region, &ball("real", "2", 0.5, "a"));
        assert_eq!(distance(&edges, Point::new(0.5, 3.0)) < 1e-6, is_edge);
    }
}

#[test]
fn a_flat_value_set_sweeps_segments() {
    // The roots s = ±jw give x = -a, y = w^2; and s = 0 gives the line y = 0.
    let edges = envelope("s^2 + (x + a)*s + y", "decay(0)", &ball("real", "2", 0.5, "a"));
    let known = [[[-0.5, 0.0], [-0.5, 4.0]], [[0.5, 0.0], [0.5, 4.0]], [[-4.0, 0.0], [4.0, 0.0]]];
    assert_same(&edges, &known.iter().map(|line| polyline(line)).collect(), 2e-3);
}

#[test]
fn a_common_root_takes_the_whole_plane() {
    let curves =
        traced(&family("s^3 + x*s^2 + y*s + 0.1 + a", "decay(0)", &ball("real", "2", 0.5, "a")));
    assert!(lines(&curves, CurveKind::Envelope).is_empty());
    assert!(curves.notes()[0].contains("every D(k) is empty"));
}

#[test]
fn complex_parameters_sweep_the_rings_known_by_hand() {
    let disk = ball("complex", "2", 0.25, "a");
    for (function, uncertainty, radii) in [
        ("z + x + j*y + a + j*b", ball("real", "2", 0.25, "ab"), [0.75, 1.25]),
        ("z + 2*(x + j*y) + a", disk.clone(), [0.375, 0.625]),
        (
            "z + x + j*y + a + b",
            ball("complex", "\"inf\"", 0.2, "ab") + "weight = { b = 2 }",
            [0.4, 1.6],
        ),
        ("2*z + (1 + a)*(x + j*y)", disk.clone(), [1.6, 8.0 / 3.0]),
        // The band is 1.4 <= |x + jy| <= 3; circular arithmetic is exact at its outer edge only.
        (
            "2*z + (1 + a)*(x + j*y) + b",
            disk + &ball("complex", "2", 0.25, "b"),
            [19.0 / 15.0, 3.0],
        ),
    ] {
        assert_same(
            &envelope(function, "disk(0, 1)", &uncertainty),
            &radii.map(circle).to_vec(),
            1e-3,
        );
    }
    // The disk of D holds 0, so each slice is the outside of a disk.
    let edges = envelope("2*z + (1 + a)*(x + j*y)", "disk(0, 1)", &ball("complex", "2", 3.0, "a"));
    assert_same(&edges, &vec![circle(0.5)], 1e-3);
}

#[test]
fn a_resting_centre_contributes_its_circle() {
    // The centre is w^2, which turns back at w = 0; with s - j, at w = 1; and so on.
    for function in ["s^2 + x + j*y + a", "(s - j)^2 + x + j*y + a", "(s - 0.37*j)^2 + x + j*y + a"]
    {
        let edges = envelope(function, "decay(0)", &ball("complex", "2", 0.5, "a"));
        let cap = circle(0.5)[100..=300].to_vec();
        let known = [polyline(&[[4.0, 0.5]]), cap, polyline(&[[4.0, -0.5]])].concat();
        assert_same(&edges, &vec![known], 2e-3);
    }
}

#[test]
fn the_closed_forms_agree_with_support_functions() {
    let mut random = fastrand::Rng::with_seed(2006);
    for _ in 0..2 {
        let [c, d, e] = [(); 3].map(|()| f64::from(random.i32(-9..=9)) / 10.0);
        let real = format!("z^4 + ({c} + a)*z^3 + ({d} + b)*z^2 + (x/2 + {e}*a)*z + y/2 + b");
        let by = |norm| envelope(&real, "disk(0, 1)", &ball("real", norm, 0.1, "ab"));
        assert_same(&by("2"), &by("2.000001"), 3e-3);

        // Theorem 2; Theorem 1, as the axes are not quite one complex number; and a real ball.
        let by = |y: &str, a: &str, uncertainty: String| {
            envelope(
                &format!("z^3 + (x + j*{y})*z^2 + {d} + {a}*(z + {c}/2)"),
                "disk(0, 1)",
                &uncertainty,
            )
        };
        let circles = by("y", "a", ball("complex", "2", 0.1, "a"));
        assert_same(&circles, &by("y*1.000001", "a", ball("complex", "2", 0.1, "a")), 3e-3);
        assert_same(&circles, &by("y", "(a + j*b)", ball("real", "2.000001", 0.1, "ab")), 3e-3);
    }
}

#[test]
fn other_forms_get_a_note_or_a_refusal() {
    let uncertainty = ball("real", "2", 0.5, "ab");
    for (function, reason) in
        [("s^2 + x*s + y + a*b", "affinely"), ("s^2 + x*(1 + a)*s + y + b", "more than one")]
    {
        let curves = traced(&family(function, "decay(0)", &uncertainty));
        assert!(
            curves.notes()[0].contains(reason) && !lines(&curves, CurveKind::Nominal).is_empty()
        );
    }
    for (problem, reason) in [
        (family("s^2 + x*y*s + 1", "decay(0)", ""), "affinely"),
        (family("s + x + y*exp(-s)", "decay(0)", ""), "delay"),
        (example("gain-range"), "two design axes"),
    ] {
        assert!(
            dstab::curves(&problem, &Budget::default()).unwrap_err().to_string().contains(reason)
        );
    }
    let (budget, problem) = (Budget::default(), example("lp-1"));
    budget.cancel();
    assert!(dstab::curves(&problem, &budget).unwrap().stop().is_some());
}

#[test]
fn uncertainty_empties_the_set_with_five_roots() {
    let text = include_str!("../../examples/lp-3.toml");
    for (radius, present) in [("radius = 1", false), ("radius = 0", true)] {
        let problem = Problem::parse(&text.replace("radius = 1", radius)).unwrap();
        let options = Options::default().with_counts(true).with_rho(3e-2);
        let report = dstab::map(&problem, &options, &Budget::default()).unwrap();
        let sets = report.decomposition().unwrap();
        let names: Vec<_> =
            sets.outside_counts().into_iter().map(|count| sets.name(count)).collect();
        assert_eq!(names.contains(&"D(5)".to_owned()), present, "{names:?}");
        assert_eq!(names[0], "D(6)");
    }
}
