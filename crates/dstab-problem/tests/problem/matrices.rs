use dstab_arith::Rational;
use dstab_problem::{Overrides, Problem};
use dstab_proof::Budget;

fn with(matrix: &str) -> String {
    format!("[system]\nA = {matrix}\n[uncertain]\na = [1, 2]\nb = [1, 2]\nc = [1, 2]\nd = [1, 2]")
}

fn function(text: &str) -> String {
    Problem::parse(text).unwrap().characteristic(&Budget::default()).unwrap().to_string()
}

#[test]
fn small_matrices_by_hand() {
    for (matrix, expected) in [
        ("'[0 1; -a/b -1]'", "b*s^2 + b*s + a"),
        ("[[0, 1], ['-a/b', -1]]", "b*s^2 + b*s + a"),
        ("'''[ a - 1, 2 ;\n  +3  -b * (1 -2)\n]'''", "(s - a + 1)*(s - b) - 6"),
        ("'[j 1; 1/(a + j) 0]'", "(a + j)*s*(s - j) - 1"),
        ("'[1 1/a; 0 2]'", "(s - 1)*(s - 2)"),
        ("[[[1, 2], 1], [1, '[3, 4]']]", "(s - [1, 2])*(s - [3, 4]) - 1"),
        ("'[0.5]'\ntime = 'discrete'", "z - 0.5"),
    ] {
        let direct = with(&format!("'{expected}'")).replace("A =", "characteristic =");
        assert_eq!(function(&with(matrix)), function(&direct), "{matrix}");
    }
    let problem =
        super::load(&with("'[1/(a + j) b; 0 1]'"), Overrides::default().set("b=3")).unwrap();
    let matrix = problem.state_matrix().unwrap();
    assert!(matrix.get(0, matrix.columns()).is_none() && matrix.get(matrix.rows(), 0).is_none());
    let at = |row, column| matrix.get(row, column).unwrap().each_ref().map(|x| x.eval(&[2.0]));
    assert_eq!((at(0, 0), at(0, 1)), ([0.4, -0.2], [3.0, 0.0]));
    assert!(matrix.denominators()[0].text().contains("a + j"));
}

fn eliminated(mut rows: Vec<Vec<Rational>>) -> Rational {
    let mut product = Rational::ONE;
    for k in 0..rows.len() {
        let pivot = rows[k].clone();
        product *= &pivot[k];
        for row in &mut rows[k + 1..] {
            let factor = &row[k] / &pivot[k];
            row.iter_mut().zip(&pivot).for_each(|(x, p)| *x -= &factor * p);
        }
    }
    product
}

fn random(order: usize, mut entry: impl FnMut() -> String) -> Problem {
    let rows: Vec<_> =
        (0..order).map(|_| (0..order).map(|_| entry() + ",").collect::<String>()).collect();
    Problem::parse(&with(&format!("'[a + b + c + d + {}]'", rows.join(";")))).unwrap()
}

/// The monic polynomial at a point must be the determinant found by Gaussian elimination.
fn agrees_with_elimination(problem: &Problem) {
    let (point, s) =
        ([3, 5, 7, 11].map(Rational::from), Rational::from(10_007) / Rational::from(13));
    let matrix = problem.state_matrix().unwrap();
    let entry = |i, k| {
        let diagonal = if i == k { s.clone() } else { Rational::ZERO };
        diagonal - matrix[(i, k)][0].exact(&point).unwrap()
    };
    let order = matrix.rows();
    let expected =
        eliminated((0..order).map(|i| (0..order).map(|k| entry(i, k)).collect()).collect());
    let ascending = problem.characteristic(&Budget::default()).unwrap().as_polynomial().unwrap();
    let values: Vec<_> =
        ascending.iter().map(|c| c.at(&point.clone().map(Into::into)).unwrap().re).collect();
    let value = values.iter().rev().fold(Rational::ZERO, |sum, c| sum * &s + c);
    assert_eq!(value / &values[order], expected);
}

#[test]
fn determinants_agree_with_elimination() {
    let mut rng = fastrand::Rng::with_seed(1);
    let pool = ["0", "0", "0", "0", "0", "0.3", "-2", "a", "b*c", "a/b", "1/(c + d)", "d^2/7"];
    for order in (1..=5).cycle().take(60) {
        agrees_with_elimination(&random(order, || rng.choice(pool).unwrap().into()));
    }
    let mut affine =
        || ["1", "a", "b", "c", "d"].map(|x| format!("0.{}*{x}", rng.u8(1..99))).join("-");
    let dense = random(10, &mut affine);
    let cancelled = Budget::default();
    cancelled.cancel();
    assert!(dense.characteristic(&cancelled).unwrap_err().stop().is_some());
    agrees_with_elimination(&dense);
}

#[test]
fn faults_have_a_place() {
    for (marked, message) in [
        ("'[1 2; @3]'", "row 2 has 1 entries"),
        ("@'[1 2]'", "square"),
        ("@[]", "no entries"),
        ("[@1, 2]", "rows such as"),
        ("'[1 2; 3 @q]'", "unknown name"),
        ("'[1 2; 3 @s]'", "cannot hold `s`"),
        ("'[1,@,2]'", "missing"),
        ("'[1 @[2, 3]; 3 4]'", "array form"),
        ("[['1/@0']]", "division by zero"),
    ] {
        let error = Problem::parse(&with(&marked.replace('@', ""))).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
        assert_eq!(error.line_and_column(), Some((2, 5 + marked.find('@').unwrap())), "{error}");
    }
}
