//! Numbers that floats cannot tell apart are not the same number.

use dstab::exclusion::Place;
use dstab::{Method, Options, Problem};

use crate::support::{bracket_by, map_report, problem, roots, verdict, verdict_by};

/// The quadratic is `(q - 0.3)^6 / 10 ∓ 1e-22` at `z = ∓1`, and those two have equal enclosures.
#[test]
fn the_two_real_points_of_a_circle_keep_their_own_charts() {
    for sign in ["+", "-"] {
        let function = format!("(z^6 + 0.9)*(z^2 {sign} 1e-22*z - 1 + 0.1*(q - 0.3)^6)");
        let problem = problem(&function, "uncertain.q = [0, 0.9]");
        assert_eq!(verdict(&problem), "unstable", "{function}");
        assert!(bracket_by(Method::Auto, &problem).lower() <= 1.0 / 3.0);
    }
}

/// The two exponentials differ by about `-1e-30 s exp(-0.1 s)`, so the loop is
/// `s + 1 + k s exp(-0.1 s)`, which is neutral, and unstable for `k > 1`.
#[test]
fn delays_with_equal_enclosures_do_not_cancel() {
    let function = "s + 1 + 1e30*k*(exp(-0.1*s) - exp(-(0.1 + 1e-30)*s))";
    let (options, budget) = (Options::default(), dstab::Budget::default());
    let budget = budget.with_time_limit(std::time::Duration::from_secs(1));
    let report = dstab::check(
        &problem(function, "uncertain.k = { nominal = 0, range = [0, 3] }"),
        &options,
        &budget,
    );
    assert!(!report.unwrap().verdict().is_stable());
}

#[test]
fn an_irrational_nominal_value_is_not_replaced_by_a_neighbour() {
    // The nominal root is exactly ∓1e-17.
    for (sign, place) in [("+", Place::Inside), ("-", Place::Outside)] {
        let function = format!("s + a^2 - 2 {sign} 1e-17");
        let problem = problem(&function, "uncertain.a = 'sqrt(2) +- 0.1'");
        let root = roots(&problem).roots()[0];
        assert!(root.place() == place && (root.center().re.abs() / 1e-17 - 1.0).abs() < 1e-9);
    }
    let stable = problem("s + a^2 - 2 + 1e-17", "uncertain.a = 'sqrt(2) +- 0.1'");
    assert_ne!(bracket_by(Method::Auto, &stable).upper(), Some(0.0));
    let matrix = "system.A = '[2-a^2-1e-17]'\nuncertain.a = 'sqrt(2) +- 0.1'";
    let by_sweep = Options::default().with_method(Method::Sweep);
    let report = dstab::roots(&Problem::parse(matrix).unwrap(), &by_sweep, &Default::default());
    assert_eq!(report.unwrap().outside(), 0);
    // Every member is stable, and no float lies in the range.
    let narrow = problem("s + a^2 - 2 + 1e-17", "uncertain.a = 'sqrt(2) +- 1e-20'");
    assert_ne!(verdict(&narrow), "unstable");
}

#[test]
fn a_complement_is_refused_where_it_turns_on_irrational_curves_being_one() {
    let parsed =
        |region: &str| Problem::parse(&format!("region = '{region}'\nsystem.characteristic = 's'"));
    for region in [
        "!(sector(0.1) & !sector(0.1))",
        "!(decay(pi) & !decay(pi))",
        "!(disk(0, pi) & !disk(0, pi))",
    ] {
        assert!(parsed(region).unwrap_err().message().contains("share their boundary"), "{region}");
    }
    for region in [
        "!(sector(0.1) & sector(0.1))",
        "!(decay(1) & !decay(1))",
        "!(sector(0.1) & disk(-2, pi/2))",
    ] {
        assert_eq!(roots(&parsed(region).unwrap()).roots().len(), 1, "{region}");
    }
}

#[test]
fn a_root_is_printed_where_it_is() {
    let witness = verdict_by(Method::Auto, &problem("s - 1e400", "")).witness().cloned();
    assert_eq!(witness.unwrap().root(), Some(f64::MAX.into()));
    // These are 1e-30 to the left of the axis, and must not be shown on it.
    let report = roots(&problem("(s + 1e-30)^2 + 1", ""));
    assert!(
        report.roots().iter().all(|root| root.place() == Place::Inside && root.center().re < 0.0)
    );
}

#[test]
fn an_irrational_divisor_must_be_proved_not_to_vanish() {
    let problem = problem("s + 1 + 1/(a - sin(1)^2 - cos(1)^2)", "uncertain.a = [0, 2]");
    assert!(dstab::roots(&problem, &Options::default(), &Default::default()).is_err());
}

#[test]
fn no_set_counts_the_roots_inside_where_the_degree_drops() {
    let inside = |function: &str, rest: &str| {
        let problem = problem(function, &format!("design.k = [-1, 1]\n{rest}"));
        let report = map_report(&problem, &Options::default().with_counts(true));
        report.decomposition().unwrap().inside_count(0)
    };
    assert_eq!(inside("a*s^2 + s + k", "uncertain.a = [0, 1]"), None);
    assert_eq!(inside("a*s^2 + s + k", "uncertain.a = [0.5, 1]"), Some(2));
    assert_eq!(
        inside("a*s^2 + s + k", "uncertain.a = [-0.1, 0.1]\nregion = '!disk(0, 0.5)'"),
        None
    );
}

#[test]
fn an_answer_that_turns_on_the_last_bits_of_a_file_is_withheld() {
    // The doubles 0.1 and 0.2 add up to more than the double 0.3, so the determinant has either sign.
    let entries = [-0.3, 0.1, 0.2, 1.0, -1.0, 0.0, 1.0, 0.0, -1.0f64];
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (3, 3), }\n";
    let mut bytes =
        [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    bytes.extend(entries.iter().flat_map(|x| x.to_le_bytes()));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.npy");
    std::fs::write(&path, bytes).unwrap();
    let read = |key: &str| {
        let region = "region = 'decay(-1e-18)'";
        Problem::parse(&format!("{region}\nsystem.A = {{ file = '{}'{key} }}", path.display()))
            .unwrap()
    };
    // The decimals have a pole at 0, and the stored values one at 2e-17.
    assert_eq!(verdict(&read(", floats = 'decimal'")), "stable");
    assert_eq!(verdict(&read(", floats = 'binary'")), "unstable");
    let dstab::Verdict::Undecided(reason) = verdict_by(Method::Auto, &read("")) else { panic!() };
    assert!(reason.to_string().contains("floats = \"binary\""), "{reason}");
    assert!(roots(&read("")).reason().is_some());
}
