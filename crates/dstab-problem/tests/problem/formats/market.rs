use super::{assert_fails, assert_holds};

pub(super) fn file(banner: &str, body: &str) -> Vec<u8> {
    format!("%%MatrixMarket matrix {banner}\n%\n{}\n", body.replace('|', "\n")).into_bytes()
}

#[test]
fn every_storage_field_and_symmetry() {
    for (banner, body, typed) in [
        ("coordinate real general", "2 3 2|1 3 1e-1||2 1 -4", "[0 0 0.1; -4 0 0]"),
        ("coordinate real general", "1 2 0", "[0 0]"),
        ("Coordinate INTEGER symmetric", "2 2 2|1 1 5|2 1 7", "[5 7; 7 0]"),
        ("coordinate pattern symmetric", "2 2 1|1 2", "[0 1; 1 0]"),
        ("coordinate real skew-symmetric", "2 2 1|2 1 7", "[0 -7; 7 0]"),
        ("coordinate complex hermitian", "2 2 2|1 1 5 0|2 1 1 2", "[5 1-2j; 1+2j 0]"),
        ("array real general", "2 3|1|2|3|4|5|6", "[1 3 5; 2 4 6]"),
        ("array real symmetric", "3 3|1|2|3|4|5|6", "[1 2 3; 2 4 5; 3 5 6]"),
        ("array integer skew-symmetric", "3 3|1|2|3", "[0 -1 -2; 1 0 -3; 2 3 0]"),
        ("array complex symmetric", "2 2|1 1|2 3|4 0", "[1+j 2+3j; 2+3j 4]"),
    ] {
        assert_holds("a.mtx", "", &file(banner, body), typed);
    }
}

#[test]
fn it_is_never_taken_for_a_table() {
    // Its numbers alone are a square matrix of the right size.
    let bytes = file("coordinate real general", "3 3 2|1 1 5|2 3 6");
    assert_holds("a.txt", "", &bytes, "[5 0 0; 0 0 6; 0 0 0]");
    assert_holds("a.txt", "", &[b"Plant\n\n", &bytes[1..]].concat(), "[5 0 0; 0 0 6; 0 0 0]");
    assert_fails("a.mtx", "", b"2 2 1\n1 1 5", "lacks the banner");
}

#[test]
fn faults_have_a_line() {
    let general = "coordinate real general";
    for (banner, body, part) in [
        (general, "2 2 1|3 1 1", "line 4: entry (3, 1) lies outside"),
        (general, "2 2 1|0 1 1", "line 4: `0` is not a row or column"),
        (general, "2 2 1|1 1 nan", "line 4: `nan`"),
        (general, "2 2 1|1 1 1 2", "line 4: the banner asks for 3 numbers"),
        (general, "2 2 2|1 1 1|1 1 2", "line 5: entry (1, 1) is given twice"),
        (general, "2 2 1|1 1 1|2 2 1", "line 5: line 3 declares only 1"),
        (general, "2 2 99999999999|1 1 1", "but 1 follow"),
        (general, "2 99999999999 1", "the limit is 1000"),
        ("coordinate real symmetric", "2 2 2|1 2 1|2 1 1", "given twice"),
        ("coordinate real symmetric", "2 3 0", "must be square"),
        ("coordinate real skew-symmetric", "2 2 1|1 1 1", "on the diagonal"),
        ("coordinate complex hermitian", "2 2 1|1 1 1 1", "on the diagonal"),
        ("array real symmetric", "2 2|1|2|2|3", "declares only 3"),
        ("array pattern general", "2 2", "line 1: `pattern` is not"),
    ] {
        assert_fails("a.mtx", "", &file(banner, body), part);
    }
}
