use super::{assert_channel, channel};
use crate::files::{assert_reads, assert_refused, state};

#[test]
fn the_shape_decides_about_numbering() {
    for (text, typed, is_skipped) in [
        ("0 1\n-2 -3", "[0 1; -2 -3]", false),
        ("0,1\n-2.0,-3.0", "[0 1; -2 -3]", false),
        ("0,1,2\n1,0,0\n2,0,1", "[0 1 2; 1 0 0; 2 0 1]", false),
        ("0,1\n1.5,2.5\n3.5,4.5", "[1.5 2.5; 3.5 4.5]", true),
        ("0,1\n0,1\n-2,-3", "[0 1; -2 -3]", true),
        ("0,1.5,2.5\n1,3.5,4.5", "[1.5 2.5; 3.5 4.5]", true),
        ("state,0,1\nx,5,6\nv,7,8", "[5 6; 7 8]", true),
    ] {
        assert_reads("a.csv", text.as_bytes(), typed);
        let problem = state("a.csv", text.as_bytes()).unwrap();
        assert_eq!(problem.warnings().len(), usize::from(is_skipped), "{text}");
    }
    assert_channel(&channel("B", 2, "b.csv", "", b"0\n1"), "B", "[0; 1]");
    assert_channel(&channel("B", 2, "b.csv", "", b"0\n0\n1"), "B", "[0; 1]");
    assert_refused(channel("B", 2, "b.csv", "header = false", b"0\n0\n1"), "is 3 by 1");
    assert_refused(channel("B", 2, "b.csv", "", b"1\n0\n1"), "is 3 by 1");
    assert_refused(channel("C", 2, "c.csv", "", b"x,y,z\n0,0,1\n1,0,0"), "is 2 by 3");
}

#[test]
fn two_readings_are_named_and_a_key_chooses() {
    for (matrix, order, text, key, without, with) in [
        ("C", 3, "0,1,2\n1,0,0", "header", "[1 0 0]", "[0 1 2; 1 0 0]"),
        ("C", 2, "0\t1\n1\t0", "header", "[1 0]", "[0 1; 1 0]"),
        ("C", 2, "0 1\n1e-05 2.0", "header", "[0.00001 2]", "[0 1; 0.00001 2]"),
        ("C", 1, "0\n5", "header", "[5]", "[0; 5]"),
        ("C", 3, "1;2;3\n0,5;0,0;1,0", "header", "[0.5 0 1]", "[1 2 3; 0.5 0 1]"),
        ("C", 2, "\"1\",\"2\"\n5,6", "header", "[5 6]", "[1 2; 5 6]"),
        ("B", 2, "0,0.5\n1,2.0", "index", "[0.5; 2]", "[0 0.5; 1 2]"),
        ("B", 3, "0,5,1\n1,6,1\n2,7,1", "index", "[5 1; 6 1; 7 1]", "[0 5 1; 1 6 1; 2 7 1]"),
        ("B", 2, "id;u\n7;1\n3;2", "index", "[1; 2]", "[7 1; 3 2]"),
    ] {
        let read = |keys: &str| channel(matrix, order, "m.csv", keys, text.as_bytes());
        assert_refused(
            read(""),
            &format!("add `{key} = true` beside `file` to skip it, or `{key} = false`"),
        );
        assert_channel(&read(&format!("{key} = true")), matrix, without);
        assert_channel(&read(&format!("{key} = false")), matrix, with);
    }
    let refused = channel("C", 3, "c.csv", "", b"0,1,2\n1,0,0");
    assert_refused(
        refused,
        "line 1: this row may number the columns: the matrix is 1 by 3 without it, and 2 by 3 with it",
    );
}

#[test]
fn a_slight_suspicion_keeps_the_data_and_warns() {
    for (matrix, order, text, typed, part) in [
        ("C", 2, "0 1\n1 0", "[0 1; 1 0]", "line 1: this row may number"),
        ("C", 3, "1,2,3\n4,5,6", "[1 2 3; 4 5 6]", "line 1: this row may number"),
        ("C", 2, "2 2\n5 6\n7 8", "[2 2; 5 6; 7 8]", "line 1: this row may number"),
        ("B", 2, "0;1\n1;0", "[0 1; 1 0]", "the first column may label"),
        ("C", 2, "# C1\n5 6\n# C2\n7 8", "[5 6; 7 8]", "line 3: the rows above and below"),
    ] {
        let outcome = channel(matrix, order, "m.txt", "", text.as_bytes());
        assert_channel(&outcome, matrix, typed);
        assert!(outcome.unwrap().warnings()[0].message().contains(part), "{text}");
    }
    for (keys, text) in [("", "1 0\n0 1"), ("", "x,v\n0,1\n1,0"), ("header = false", "0 1\n1 0")] {
        assert!(channel("C", 2, "c.txt", keys, text.as_bytes()).unwrap().warnings().is_empty());
    }
}

#[test]
fn the_keys_skip_one_header_and_one_index_at_most() {
    let read = |keys, text: &str| channel("C", 2, "c.csv", keys, text.as_bytes());
    for text in [
        ",0,1\n0,5,6",
        ",10,20\n7,5,6",
        "t,0.5,1.5\n2024-01-01,5,6",
        "name,x,v\ny,5,6",
        "Plant\n\n   0  1\n0  5  6",
    ] {
        assert_channel(&read("header = true, index = true", text), "C", "[5 6]");
    }
    assert_channel(&read("header = true", "x,v\n5,6\n7,8"), "C", "[5 6; 7 8]");
    assert_refused(read("header = true", "# x,v\n5,6\n7,8"), "or the comment above");
    assert_refused(read("header = true", "Output matrix\n0 1\n7 8"), "or the line above");
    assert_refused(read("header = true", "5,6"), "no row of numbers");
    assert_refused(read("header = 1", "5,6"), "`true` or `false`");
}
