//! The general engine against the special theorems.

use dstab::arith::{ComplexRational, Rational};
use dstab::interval::{AffineFamily, CoefficientField, tsypkin_polyak_margin};
use dstab::poly::Poly;
use dstab::{Budget, Method};
use fastrand::Rng;

use crate::support::{bracket_by, closes_on, problem, verdict_by};

/// A Hurwitz polynomial of degree 2, 4 or 6, from the constant term up.
fn hurwitz(rng: &mut Rng) -> Vec<i64> {
    (0..rng.usize(1..=3)).fold(vec![1], |poly, _| {
        let mut product = vec![0; poly.len() + 2];
        for (i, factor) in [rng.i64(1..6), rng.i64(1..4), 1].into_iter().enumerate() {
            poly.iter().enumerate().for_each(|(k, c)| product[i + k] += factor * c);
        }
        product
    })
}

fn polynomial(coefficients: impl Iterator<Item = String>) -> String {
    let terms: Vec<_> = coefficients.enumerate().map(|(k, c)| format!("({c})*s^{k}")).collect();
    terms.join(" + ")
}

fn interval_family(rng: &mut Rng, complex: bool, drops: bool) -> String {
    let (nominal, spread) = (hurwitz(rng), rng.i64(2..40));
    polynomial(nominal.iter().enumerate().map(|(k, c)| {
        let [below, above, aside] = [(); 3].map(|()| c * rng.i64(1..=spread));
        match (drops && k + 1 == nominal.len(), complex) {
            (true, _) => "[0, 1]".into(),
            (_, true) => format!("{c} + 0.01*([-{below}, {above}] + j*[-{aside}, {above}])"),
            (_, false) => format!("{c} + 0.01*[-{below}, {above}]"),
        }
    }))
}

#[test]
fn verdicts_agree_with_kharitonov() {
    let mut rng = Rng::with_seed(3);
    for (complex, drops) in [(false, false), (false, true), (true, false)] {
        let mut stable = 0;
        for _ in 0..40 {
            let text = interval_family(&mut rng, complex, drops);
            let [exact, general] =
                [Method::Kharitonov, Method::Exclusion].map(|m| verdict_by(m, &problem(&text, "")));
            assert_eq!(exact.name(), general.name(), "{text}: {general:?}");
            stable += usize::from(exact.is_stable());
        }
        assert!(0 < stable && stable < 40);
    }
}

#[test]
fn margins_agree_with_kharitonov() {
    let mut rng = Rng::with_seed(4);
    for round in 0..24 {
        let text = interval_family(&mut rng, round % 2 == 1, round % 4 == 0);
        let [exact, general] =
            [Method::Kharitonov, Method::Exclusion].map(|m| bracket_by(m, &problem(&text, "")));
        let gap = exact.upper().unwrap() - exact.lower();
        assert!(closes_on(&general, exact.lower(), gap), "{text}: {exact:?} {general:?}");
    }
}

#[test]
fn margins_agree_with_the_exact_affine_test() {
    let mut rng = Rng::with_seed(5);
    for round in 0..24 {
        let nominal: Vec<_> = hurwitz(&mut rng).into_iter().map(|c| [c, 0]).collect();
        let mut entry = || [rng.i64(1..4) * rng.i64(-1..=1), round % 2 * rng.i64(-2..=2)];
        let mut directions: Vec<Vec<_>> =
            (0..3).map(|_| nominal[1..].iter().map(|_| entry()).collect()).collect();
        directions[0][0][0] = 1;
        let write = |p: &[[i64; 2]]| polynomial(p.iter().map(|[x, y]| format!("{x} + ({y})*j")));
        let terms = directions.iter().map(|d| format!(" + [-1, 1]*({})", write(d)));
        let text = write(&nominal) + &terms.collect::<String>();
        let lift = |p: &Vec<[i64; 2]>| {
            Poly::new(p.iter().map(|&[x, y]| ComplexRational::new(x.into(), y.into())))
        };
        let holds = |factor: f64| {
            let reach = Rational::try_from(factor).unwrap();
            let ranges = vec![[-reach.clone(), reach]; 3];
            let family =
                AffineFamily::new(lift(&nominal), directions.iter().map(lift).collect(), ranges);
            family.unwrap().is_hurwitz(&Budget::default()).unwrap()
        };
        let bracket = bracket_by(Method::Exclusion, &problem(&text, ""));
        assert!(bracket.reason().is_none(), "{text}: {bracket:?}");
        assert!(holds(bracket.lower()) && !holds(bracket.upper().unwrap()), "{text}: {bracket:?}");
    }
}

#[test]
fn ball_margins_agree_with_tsypkin_and_polyak() {
    let (mut rng, mut wrong) = (Rng::with_seed(6), Vec::new());
    let fields = [(CoefficientField::Real, "real"), (CoefficientField::Complex, "complex")];
    for (field, name) in fields.repeat(3) {
        for halves in [Some(2), Some(3), Some(4), Some(10), None] {
            let nominal = hurwitz(&mut rng);
            let weights: Vec<_> = nominal.iter().map(|c| rng.i64(1..=*c)).collect();
            let table = |values: &[i64]| {
                let entries = values.iter().enumerate().map(|(k, x)| format!("a{k} = {x}"));
                entries.collect::<Vec<_>>().join(", ")
            };
            let ball = format!(
                "[[ball]]\nnorm = {}\nradius = 1\nfield = '{name}'\ncenter = {{ {} }}\nweight = {{ {} }}",
                halves.map_or("'inf'".into(), |halves| (f64::from(halves) / 2.0).to_string()),
                table(&nominal),
                table(&weights),
            );
            let text = polynomial((0..nominal.len()).map(|k| format!("a{k}")));
            let general = bracket_by(Method::Exclusion, &problem(&text, &ball));
            let special = tsypkin_polyak_margin(
                &Poly::new(nominal.iter().map(|&c| Rational::from(c))),
                &weights.iter().map(|&w| w.into()).collect::<Vec<_>>(),
                halves.map(|halves: i32| Rational::from(halves) / Rational::from(2)).as_ref(),
                field,
                1e-7,
                &Budget::default(),
            )
            .unwrap();
            if !closes_on(&general, special.lower(), special.upper() - special.lower()) {
                wrong.push(format!("{ball}: {special:?} {general:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
