//! Maps of interval polynomials with design parameters.

use dstab::arith::{Integer, Rational};
use dstab::paving::Class;
use dstab::poly::Poly;
use dstab::{Budget, Method, Options};

use crate::support::{assert_area, exact, example, mapped, pieces, problem};

#[test]
fn published_examples_have_their_areas() {
    for (name, area, doubt) in [
        ("rectangles-1", 543.671146, 5e-7),
        ("rectangles-2", 119.07, 5e-7),
        ("rectangles-3", 14.0516373, 5e-8),
        ("rectangles-4", 0.41210401, 5e-9),
        ("garloff-graf", 19.331895, 5e-7),
    ] {
        let coarse = assert_area(&example(name), 1e-4, area, doubt);
        let fine = assert_area(&example(name), 1e-6, area, doubt);
        assert!(fine.cell_count() < 15 * coarse.cell_count(), "{name}: {}", fine.cell_count());
    }
}

#[test]
fn signs_and_degenerate_families_have_closed_form_areas() {
    let square = "design = { a = [-1, 1], b = [-1, 1] }";
    for (function, area) in [
        ("a*s + b", 2.0),
        ("-s^2 + a*s + b", 1.0),
        ("a*(s^2 + s + 1) + 0*b", 4.0),
        ("[0, 1]*s^3 + s^2 + a*s + b", 0.5),
        ("(a + [-0.5, 0.5])*s^2 + s + b", 0.5),
        ("s^2 + s + 1 + 0*a*b", 4.0),
        ("1e150*s^2 + 1e-150*a*s + b", 1.0),
    ] {
        assert_area(&problem(function, square), 1e-4, area, 0.0);
    }
    let map = mapped(&problem("a*s^2 + b", square), 1e-3);
    assert!(map.rho().is_none() && map.stop().is_none());
}

#[test]
fn kharitonov_is_refused_where_it_is_not_valid() {
    let rest = "design = { a = [0, 1], b = [0, 1] }\nuncertain.u = [1, 2]";
    for (function, cause) in [
        ("s^2 + (a + u)*s + b + u", "more than one"),
        ("s^2 + a*u*s + b", "multiplied"),
        ("z^2 + a*z + b + u", "left half-plane"),
        ("s^2 + (a + j)*s + b + u", "complex"),
    ] {
        let options = Options::default().with_method(Method::Kharitonov);
        let error = dstab::map(&problem(function, rest), &options, &Budget::default()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// A coefficient `c0 + c1 a + c2 b + c3 a b + c4 a² + [0, width]`.
struct Coefficient([i32; 5], i32);

#[test]
fn no_exact_member_refutes_a_cell_and_cells_tile_the_domain() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut checked = [0; 3];
    for _ in 0..40 {
        let sign = if rng.bool() { 8 } else { -8 };
        let nominal = Poly::from_roots(vec![Integer::NEG_ONE; rng.usize(1..6)]);
        let mut random = |c: &Integer| {
            let mut terms = [(); 5].map(|()| if rng.u8(..3) == 0 { rng.i32(-9..=9) } else { 0 });
            terms[0] = sign * i32::try_from(c).unwrap();
            Coefficient(terms, rng.i32(-2..3).max(0))
        };
        let family: Vec<_> = nominal.coefficients().iter().map(&mut random).collect();
        let term = |(power, Coefficient([c, a, b, ab, aa], width)): (usize, &Coefficient)| {
            format!(
                "(({c}) + ({a})*a + ({b})*b + ({ab})*a*b + ({aa})*a^2 + [0, {width}])*s^{power}"
            )
        };
        let text = family.iter().enumerate().map(term).collect::<Vec<_>>().join(" + ");
        let problem = problem(&text, "design = { a = [-2.3, 3.1], b = [-4, 2.7] }");
        let in_pool = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pieces(&pool.install(|| mapped(&problem, 1e-4)))
        };
        let cells = in_pool(1);
        assert!(cells == in_pool(2), "{text}");

        let mut area = 0.0;
        for (class, ring) in &cells {
            let edges = ring.iter().zip(ring.iter().cycle().skip(1));
            area += edges.map(|(p, q)| p[0] * q[1] - p[1] * q[0]).sum::<f64>() / 2.0;
            if *class == Class::Undecided || rng.usize(..cells.len()) > 100 {
                continue;
            }
            // Vertices are the hardest points: some lie within rounding of the true boundary.
            for vertex in ring {
                let (a, b) = (exact(vertex[0]), exact(vertex[1]));
                let monomials = [Rational::ONE, a.clone(), b.clone(), &a * &b, &a * &a];
                let lowest = |c: &Coefficient| {
                    monomials
                        .iter()
                        .zip(c.0)
                        .fold(Rational::ZERO, |sum, (m, k)| sum + m * Integer::from(k))
                };
                let lowest: Vec<_> = family.iter().map(lowest).collect();
                let stable = (0..1 << family.len()).all(|bits: i32| {
                    let ends = lowest.iter().zip(&family).zip(0..);
                    Poly::new(ends.map(|((lo, c), k)| lo + Integer::from((bits >> k & 1) * c.1)))
                        .is_hurwitz()
                });
                assert_eq!(stable, *class == Class::Stable, "{text} at {vertex:?}");
                checked[*class as usize] += 1;
            }
        }
        assert!((area - 5.4 * 6.7).abs() < 1e-9, "{text}");
    }
    assert!(checked[0] > 1000 && checked[1] > 1000, "{checked:?}");
}
