use dstab_problem::{Overrides, Problem};

use crate::{EVERY_FORM, load};

/// In each text, `@` marks where the error must point.
#[test]
fn each_error_has_its_place_and_cause() {
    let alone = [
        ("@", "no `[system]`"),
        ("[@sistem]", "did you mean `system`"),
        ("[system]\nvertices = @1", "a list of matrices"),
        ("[system]\nvertices = @[]", "1 to 1024 matrices"),
        ("[system]\nvertices = [[[1]], @[[1, 2]]]", "must be 1 by 1"),
        ("[system]\nvertices = [[[1]]]\n@A = [[1]]", "cannot go with `vertices`"),
        ("[system]\ncharacteristic = 's'\n@plant = 1", "cannot go with"),
        ("[system]\nplant = 's'\n@region = 'schur'", "before the first table"),
        ("[system]\nplant = \"\"\"\n  s \\\n  + \\u03c0\\t+ ω² \n + 1@,5\"\"\"", "decimal comma"),
        ("[system]\nplant = '1/s'\ncontroller = 'π + @kp'", "unknown name"),
        ("[system]\nplant = { num = [1], den = [1, '2 @x'] }", "unknown name"),
        ("[system]\nplant = { num = [1], den = @[0, 0] }", "division by zero"),
        ("[system]\nplant = 's + [@3, 2]'", "reversed"),
    ];
    let with_system = [
        ("[uncertain]\nk = [@2, 1]", "reversed"),
        ("[uncertain]\nk = [0, @inf]", "finite"),
        ("[uncertain]\nk = [@nan, 1]", "finite"),
        ("[uncertain]\nk = [0, @1e999]", "too large"),
        ("[uncertain]\nk = @[0,5, 1,5]", "list of 4"),
        ("[uncertain]\nk = @3", "needs a range"),
        ("[uncertain]\nk = '4 ± @-1'", "negative"),
        ("[uncertain]\nk = { nominal = @2, range = [0, 1] }", "outside"),
        ("[uncertain]\nk = [0, 1]\n@k = [0, 2]", "twice"),
        ("[uncertain]\nk = [0, 1]\nm = [0, '@k']", "varies"),
        ("[design]\nk = [0, 1]\n[uncertain]\n@k = [0, 1]", "twice"),
        ("[design]\n@k = [1, 1]", "width"),
        ("[design]\n@pi = [0, 1]", "reserved"),
        ("[constants]\nk = '2*@m'\nm = 1", "above it"),
        ("[[ball]]\nnorm = @0.5\nradius = 1\ncenter.k = 1", "at least 1"),
        ("[[ball]]\nnorm = 2\nradius = 1\ncenter.k = 1\nweight.k = @0", "positive"),
        ("@[[ball]]\nnorm = 2\ncenter.k = 1", "lacks `radius`"),
    ];
    let with_system =
        with_system.map(|(text, cause)| (format!("system.plant = 'k/s'\n{text}"), cause));
    for (marked, cause) in
        alone.map(|(text, cause)| (text.to_owned(), cause)).into_iter().chain(with_system)
    {
        let before: Vec<_> = marked.split('@').next().unwrap().split('\n').collect();
        let (line, column) = (before.len(), before.last().unwrap().chars().count() + 1);
        let error = load(&marked.replace('@', ""), Overrides::default()).expect_err(&marked);
        let shown = error.to_string();
        assert_eq!(error.line_and_column(), Some((line, column)), "{shown}");
        assert!(shown.contains(cause), "{shown}");
        assert!(marked == "@" || shown.contains(&format!("p.toml:{line}:{column}")), "{shown}");
    }
}

#[test]
fn excerpts_are_short_and_cannot_steer_the_terminal() {
    for text in [
        "\"\\u001b[2J\" = 1".to_owned(),
        "x = '\x1b[2J\u{9b}'".to_owned(),
        format!("system.plant = '{}'", "(".repeat(100_000)),
    ] {
        let shown = Problem::parse(&text).unwrap_err().to_string();
        assert!(
            shown.len() < 1000 && !shown.contains(|c: char| c.is_control() && c != '\n'),
            "{shown}"
        );
    }
}

#[test]
fn damaged_files_give_a_problem_or_a_located_error() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (long, mut refused) = ("ω漢 ".repeat(80), 0);
    let pieces = [
        "\"", "'", "\\", "[", "]", "{", "\n", "\r", "\t", "±", "0", "-", "=", ",", "\"\"\"", "",
        &long,
    ];
    for _ in 0..4000 {
        let mut text = EVERY_FORM.to_owned();
        for _ in 0..rng.usize(1..3) {
            let start = text.floor_char_boundary(rng.usize(..text.len()));
            let end = text.ceil_char_boundary(start + rng.usize(..3));
            text.replace_range(start..end, pieces[rng.usize(..pieces.len())]);
        }
        if let Err(error) = Problem::parse(&text) {
            assert!(error.to_string().contains("problem:"), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 2000);
}

#[test]
fn an_error_in_a_file_of_unknown_encoding_says_so() {
    // The sign ± as GBK saves it.
    let bytes = b"system.characteristic = 's + k'\nuncertain.k = '4 \xa1\xc0 1'".to_vec();
    let source = dstab_problem::Source::bytes("gbk", bytes);
    let error = dstab_problem::Problem::load(source, &Default::default(), &Default::default());
    assert!(error.unwrap_err().help().unwrap().contains("UTF-8"));
}
