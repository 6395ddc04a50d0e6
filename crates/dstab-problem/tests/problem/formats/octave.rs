use super::{assert_fails, assert_holds};

/// A `|` in `body` ends a line.
fn record(name: &str, kind: &str, body: &str) -> String {
    format!("# name: {name}\n# type: {kind}\n{}\n\n\n", body.replace('|', "\n"))
}

fn structure(name: &str, fields: &[String]) -> String {
    let head = format!("# ndims: 2| 1 1|# length: {}", fields.len());
    record(name, "scalar struct", &head) + &fields.concat()
}

#[test]
fn every_numeric_type() {
    for (kind, body, typed) in [
        ("scalar", "0.10000000000000001", "[0.10000000000000001]"),
        ("float complex scalar", "(1,-2)", "[1-2j]"),
        ("bool", "1", "[1]"),
        ("uint64 scalar", "18446744073709551615", "[18446744073709551615]"),
        ("matrix", "# rows: 2|# columns: 3| 0 1 2| 4 5 6", "[0 1 2; 4 5 6]"),
        ("global matrix", "# rows: 1|# columns: 2| 1 2", "[1 2]"),
        ("complex matrix", "# rows: 1|# columns: 2| (1,2) (3,0)", "[1+2j 3]"),
        ("float matrix", "# ndims: 2| 2 2| 1| 2| 3| 4", "[1 3; 2 4]"),
        ("int8 matrix", "# ndims: 2| 2 3|  1|  2|  3|  4|  5|  -6", "[1 3 5; 2 4 -6]"),
        ("bool matrix", "# ndims: 2| 1 2| 0| 1", "[0 1]"),
        ("diagonal matrix", "# rows: 2|# columns: 2|0.5|0.25", "[0.5 0; 0 0.25]"),
        ("float complex diagonal matrix", "# rows: 2|# columns: 3|(0,1)|(2,0)", "[j 0 0; 0 2 0]"),
        ("permutation matrix", "# size: 3|# orient: c|2|3|1", "[0 0 1; 1 0 0; 0 1 0]"),
        ("permutation matrix", "# size: 3|# orient: r|2|3|1", "[0 1 0; 0 0 1; 1 0 0]"),
        ("sparse matrix", "# nnz: 2|# rows: 2|# columns: 3|2 1 5|1 3 6", "[0 0 6; 5 0 0]"),
        ("sparse complex matrix", "# nnz: 1|# rows: 1|# columns: 2|1 2 (0,1)", "[0 j]"),
        ("sparse bool matrix", "# nnz: 0|# rows: 1|# columns: 2", "[0 0]"),
        ("double_range", "# base, limit, increment|5 0 -2", "[5 3 1]"),
        ("range", "# base, length, increment|7 2 0", "[7 7]"),
        (
            "range",
            "# base, limit, increment|0 0.29999999999999999 0.10000000000000001",
            "[0 0.10000000000000001 0.20000000000000001 0.29999999999999999]",
        ),
    ] {
        let text = record("x", kind, body);
        assert_holds("a.txt", "", text.as_bytes(), typed);
        let signed = format!("# Created by Octave 9.2.0\n{text}").replace('\n', "\r\n");
        assert_holds("a.mat", "name = 'x'", signed.as_bytes(), typed);
    }
}

/// Everything that is not the variable `B` or the field `sys.B` also has something named `B`.
pub(super) fn workspace() -> Vec<u8> {
    let decoy = record("B", "scalar", "9");
    let text = format!("# elements: 1|# length: {}|\0|{decoy}", decoy.len() + 2);
    let cell = record("c", "cell", "# rows: 1|# columns: 2")
        + &structure("<cell-element>", std::slice::from_ref(&decoy))
        + &record("<cell-element>", "scalar", "9");
    let others = [
        record("text", "string", &text),
        cell,
        record("f", "function handle", "@<anonymous>|@(x) x + B|# length: 1") + &decoy,
        record("model", "class", "# classname: ss|# length: 1") + &decoy,
        record("found", "lazy_index", "") + &record("index_value", "scalar", "9"),
        record("new", "quaternion", "1 2 3 4"),
    ];
    let inner = structure("in", &[record("B", "diagonal matrix", "# rows: 2|# columns: 2|3|4")]);
    let fields = [&others[..], &[inner, record("B", "scalar", "2")]].concat();
    let all = [
        record("B", "scalar", "1"),
        structure("sys", &fields),
        others.concat(),
        record("z", "bool", "0"),
    ];
    all.concat().into_bytes()
}

#[test]
fn variables_and_fields_among_other_types() {
    let bytes = workspace();
    assert_holds("a.txt", "", &bytes, "[1]");
    assert_holds("a.txt", "name = 'sys.B'", &bytes, "[2]");
    assert_holds("a.txt", "name = 'sys.in.B'", &bytes, "[3 0; 0 4]");
    assert_holds("a.txt", "name = 'z'", &bytes, "[0]");
    for (name, part) in [
        ("A", "no variable `A`; those that can be read are `B`, `sys.in.B`, `sys.B`, `z`"),
        ("sys", "`sys` has the type `scalar struct`"),
        ("sys.A", "`sys` has no field `A`"),
        ("c", "`c` has the type `cell`"),
        ("new", "`new` has the type `quaternion`"),
        ("model.B", "`model` is an object of the class `ss`"),
    ] {
        assert_fails("a.txt", &format!("name = '{name}'"), &bytes, part);
    }
    let two = record("x", "scalar", "1") + &record("y", "scalar", "2");
    assert_fails("a.txt", "", two.as_bytes(), "no variable `B`");
    let appended = structure("s", &[record("A", "scalar", "1")]) + &structure("s", &[]);
    assert_fails("a.txt", "name = 's.A'", appended.as_bytes(), "`s` has no field `A`");
    let deep = record("s", "scalar struct", "# ndims: 2| 1 1|# length: 1").repeat(20_000);
    assert_fails("a.txt", "", deep.as_bytes(), "has the type `scalar struct`");
}

#[test]
fn faults_have_a_line() {
    for (kind, body, part) in [
        ("matrix", "# rows: 2|# columns: 1| 1| NaN", "variable `B`: line 6: `NaN`"),
        ("matrix", "# rows: 2|# columns: 2| 1 2| 3", "line 6: fewer numbers"),
        ("matrix", "# rows: 2|# columns: 1| 1| 2| 3", "line 7: `3` lies beyond"),
        ("matrix", "# rows: 2| 1| 2", "no line `# columns:`"),
        ("matrix", "# rows: 0|# columns: 0", "empty"),
        ("matrix", "# ndims: 3| 2 1 2| 1| 2| 3| 4", "3 dimensions"),
        ("diagonal matrix", "# rows: 9999999999|# columns: 2", "the limit is 1000"),
        ("permutation matrix", "# size: 2|# orient: c|1|1", "line 6: the permutation repeats"),
        (
            "sparse matrix",
            "# nnz: 1|# rows: 2|# columns: 2|3 1 1",
            "line 6: entry (3, 1) lies outside",
        ),
        ("sparse matrix", "# nnz: 2|# rows: 2|# columns: 2|1 1 1|1 1 1", "given twice"),
        ("range", "0 1e300 1e-300", "the limit is 1000"),
        ("range", "0 2.999999999999999 1", "rounding decides"),
    ] {
        assert_fails("a.txt", "", record("B", kind, body).as_bytes(), part);
    }
}

#[test]
fn comments_of_a_table_are_not_taken_for_the_format() {
    assert_holds("a.txt", "", b"# name: motor\n# type: continuous\n1 2\n3 4", "[1 2; 3 4]");
    assert_holds("a.txt", "", b"# name: B\n# type: matrix\n1 2\n3 4", "[1 2; 3 4]");
    let nameless = b"# type: diagonal matrix\n# rows: 2\n# columns: 2\n0.5\n0.5";
    assert_fails("a.txt", "", nameless, "line 1: this comment says");
}
