use dstab_arith::ComplexRational;
use dstab_problem::{Problem, ProblemError};
use dstab_region::Location;

fn with(region: &str, variable: char) -> Result<Problem, ProblemError> {
    Problem::parse(&format!(
        "region = '{region}'\n[constants]\ng = 2\n[system]\ncharacteristic = '{variable} + k'\n\
         [uncertain]\nk = [0, 1]"
    ))
}

#[test]
fn regions_mean_what_they_say_and_read_back() {
    use Location::{Inside, Outside};
    for (text, re, im, expected) in [
        ("disk(-1+2j, 1)", -1, 2, Inside),
        ("disk(-1 + j/3, 1)", -1, 1, Inside),
        ("decay(g)", -2, 0, Outside),
        ("sector(pi/4)", -3, 3, Outside),
        ("sector(0.25*pi, -pi/4)", 2, -3, Inside),
        ("sector(-pi/2)", 1, 0, Outside),
        ("sector(-pi/2)", -1, 0, Inside),
        ("disk(5, 1) | hurwitz & !schur", 5, 0, Inside),
        ("(disk(5, 1) | hurwitz) & !schur", -1, 0, Outside),
        ("!!(hurwitz | !hurwitz)", 0, 1, Inside),
        ("overshoot(0.05)", -10, 10, Inside),
        ("overshoot(0.04)", -10, 10, Outside),
        ("settling_time(1) & natural_frequency(5)", -4, 0, Inside),
    ] {
        let shown = with(text, 's').unwrap().region().to_string();
        for text in [text, &shown] {
            let point = ComplexRational::new(re.into(), im.into());
            assert_eq!(with(text, 's').unwrap().region().locate_exact(&point), expected, "{text}");
        }
    }
    assert!(Problem::parse("[system]\nplant = '1/z'").unwrap().region().is_schur());
    assert!(with("sampled_overshoot(0.1) & sampled_settling_time(2, 0.1)", 'z').is_ok());
}

#[test]
fn faults_have_a_place() {
    let deep = "(".repeat(33) + "@" + &"(".repeat(9999);
    for (marked, message) in [
        ("@hurwits", "did you mean `hurwitz`"),
        ("hurwitz &@", "the region ends"),
        ("hurwitz @schur", "expected `&` or `|`"),
        ("@disk(1)", "disk(c, r)"),
        ("disk@(1, 2", "never closed"),
        ("disk(1, @j)", "real number"),
        ("schur | @disk(1, -1)", "must be positive"),
        ("decay(@k)", "varies"),
        ("@damping(1)", "below 1"),
        ("@sector(45)", "radians"),
        ("@halfplane(0, 1e-120 + j*(sqrt(2)*sqrt(3) - sqrt(6)))", "rounding"),
        ("@sampled_overshoot(0.1)", "use `overshoot`"),
        ("@!(disk(-1, 1) & disk(1, 1))", "touch"),
        (&deep, "nested"),
    ] {
        let error = with(&marked.replace('@', ""), 's').unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
        assert_eq!(error.line_and_column(), Some((1, 11 + marked.find('@').unwrap())), "{error}");
    }
}
