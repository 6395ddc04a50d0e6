use super::{assert_fails, assert_holds, words};
use crate::files::{compressed, doubles, element, mat};

fn array(name: &str, flags: u32, sides: &[u32], parts: &[Vec<u8>]) -> Vec<u8> {
    let head =
        [element(6, &words(&[flags, 0])), element(5, &words(sides)), element(1, name.as_bytes())];
    element(14, &[head.concat(), parts.concat()].concat())
}

/// With 2 rows and 3 columns.
fn sparse(name: &str, flags: u32, rows: &[u32], starts: &[u32], parts: &[Vec<u8>]) -> Vec<u8> {
    let places = [element(5, &words(rows)), element(5, &words(starts))];
    array(name, flags, &[2, 3], &[&places, parts].concat())
}

fn structure(name: &str, sides: &[u32], fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let names: String = fields.iter().map(|field| format!("{:\0<8}", field.0)).collect();
    // The width of the names is in the short form of an element.
    let mut parts = vec![words(&[4 << 16 | 5, 8]), element(1, names.as_bytes())];
    parts.extend(fields.iter().map(|field| field.1.clone()));
    array(name, 2, sides, &parts)
}

fn reals(values: &[f64]) -> Vec<u8> {
    element(9, &doubles(values))
}

pub(super) fn nested() -> Vec<u8> {
    let a = sparse("", 5, &[1, 0, 1], &[0, 1, 1, 3], &[reals(&[0.1, 2.0, 3.0])]);
    let inner = structure("", &[1, 1], &[("A", a)]);
    let b = array("", 6, &[2, 1], &[element(3, &[0xFE, 0xFF, 7, 0])]);
    let fields =
        [("none", element(14, &[])), ("cell", array("", 1, &[0, 0], &[])), ("in", inner), ("B", b)];
    structure("sys", &[1, 1], &fields)
}

#[test]
fn sparse_matrices() {
    let file = |flags, rows: &[u32], starts: &[u32], parts: &[Vec<u8>]| {
        mat(&[&sparse("B", flags, rows, starts, parts)])
    };
    let (rows, starts) = ([1, 0, 1], [0, 1, 1, 3]);
    let parts = [reals(&[0.1, 2.0, 3.0]), element(1, &[0, 0xFF, 0])];
    for (bytes, typed) in [
        (file(5, &rows, &starts, &parts[..1]), "[0 0 2; 0.1 0 3]"),
        (file(0x805, &rows, &starts, &parts), "[0 0 2-j; 0.1 0 3]"),
        // Room for more entries than there are.
        (file(5, &rows, &[0, 1, 1, 1], &parts[..1]), "[0 0 0; 0.1 0 0]"),
        (file(5, &[], &[0; 4], &[reals(&[])]), "[0 0 0; 0 0 0]"),
        // Logical, as MATLAB and as Octave write it.
        (file(0x205, &rows, &starts, &[element(9, &[1; 3])]), "[0 0 1; 1 0 1]"),
        (file(0x209, &[0, 1, 0, 1, 0, 1], &[0, 2, 4, 6], &[reals(&[1.0; 6])]), "[1 1 1; 1 1 1]"),
    ] {
        assert_holds("a.mat", "", &bytes, typed);
    }
    for (rows, starts, part) in [
        ([1, 0, 2], starts, "variable `B`: entry (3, 3) lies outside the 2 by 3 matrix"),
        ([1, 0, 0], starts, "entry (1, 3) is given twice"),
        ([1, 0, u32::MAX], starts, "-1 stands for an index"),
        (rows, [0, 2, 1, 3], "damaged"),
        (rows, [1, 1, 1, 3], "damaged"),
        (rows, [0, 1, 1, 1 << 30], "damaged"),
    ] {
        assert_fails("a.mat", "", &file(5, &rows, &starts, &parts[..1]), part);
    }
}

#[test]
fn fields_of_structs() {
    for bytes in [mat(&[&nested()]), mat(&[&compressed(&nested())])] {
        assert_holds("a.mat", "name = 'sys.in.A'", &bytes, "[0 0 2; 0.1 0 3]");
        assert_holds("a.mat", "name = 'sys.B'", &bytes, "[-2; 7]");
        assert_fails("a.mat", "", &bytes, "can be read are `sys.in.A`, `sys.B`");
        assert_fails("a.mat", "name = 'sys.in.B'", &bytes, "`sys.in` has no field `B`");
        assert_fails("a.mat", "name = 'sys.B.x'", &bytes, "`sys.B` has no field `x`");
        assert_fails("a.mat", "name = 'sys.none'", &bytes, "`sys.none`: the matrix is empty");
    }
    let one = array("", 6, &[1, 1], &[reals(&[1.0])]);
    let two = mat(&[&structure("s", &[1, 2], &[("A", [&one[..], &one].concat())])]);
    assert_fails("a.mat", "name = 's.A'", &two, "`s` is an array of structs");
    let deep = (0..3000).fold(one, |inner, _| structure("s", &[1, 1], &[("s", inner)]));
    assert_fails("a.mat", "", &mat(&[&deep]), "no variable `B`");
}

#[test]
fn objects_are_refused_with_the_way_to_save_them() {
    let texts = ["sys", "MCOS", "ss"].map(|text| element(1, text.as_bytes()));
    let object = element(14, &[element(6, &words(&[17, 0])), texts.concat()].concat());
    let bytes = mat(&[&compressed(&object), &array("", 9, &[1, 1], &[element(2, &[0])])]);
    assert_fails("a.mat", "name = 'sys.A'", &bytes, "`sys` is an object of the class `ss`");
    assert_fails("a.mat", "", &bytes, "(`sys` is an object), and no variable is a numeric matrix");
    assert_fails("a.mat", "", &bytes, "ssdata(sys)");
}

#[test]
fn big_endian_files_with_unusual_tags() {
    // The sides are unsigned, and the name is UTF-8.
    let content =
        [14, 48, 6, 8, 6, 0, 6, 8, 1, 2, 1 << 16 | 16, 0x4200_0000, 4 << 16 | 3, 0xFFFE_0102];
    let content = content.map(u32::to_be_bytes);
    let bytes = [format!("{:124}\x01\0MI", "MATLAB").into_bytes(), content.concat()].concat();
    assert_holds("a.mat", "", &bytes, "[-2 258]");
}

#[test]
fn unpacking_is_limited_and_checked() {
    let bomb = compressed(&array("B", 6, &[2, 2], &[element(9, &vec![0; 64 << 20])]));
    assert_fails("a.mat", "", &mat(&[&bomb]), "variable `B`: it exceeds the limit of 64 MiB");
    let mut bytes = mat(&[&compressed(&array("B", 6, &[2, 100], &[reals(&[1.0; 200])]))]);
    *bytes.last_mut().unwrap() ^= 1;
    assert_fails("a.mat", "", &bytes, "damaged");
    let long = array("B", 6, &[2, 1], &[reals(&[1.0; 3])]);
    assert_fails("a.mat", "", &mat(&[&long]), "damaged");
}

/// `head` is the type, the rows, the columns, and whether it is complex.
pub(super) fn version_4(name: &str, head: [u32; 4], data: &[f64]) -> Vec<u8> {
    let name = [name.as_bytes(), b"\0"].concat();
    [words(&head), words(&[name.len() as u32]), name, doubles(data)].concat()
}

#[test]
fn files_of_version_4() {
    let bytes = [
        version_4("note", [1, 1, 1, 0], &[65.0]),
        version_4("B", [0, 2, 2, 0], &[0.1, 2.0, 3.0, 4.0]),
        version_4("Z", [0, 1, 2, 1], &[1.0, 2.0, 3.0, 4.0]),
        version_4("S", [2, 2, 3, 0], &[2.0, 2.0, 1.0, 3.0, 5.0, 0.0]),
        version_4("T", [2, 2, 4, 0], &[1.0, 1.0, 2.0, 2.0, 5.0, 0.0, 6.0, 0.0]),
        version_4("U", [2, 2, 3, 0], &[1.5, 2.0, 1.0, 3.0, 5.0, 0.0]),
    ]
    .concat();
    assert_holds("a.mat", "", &bytes, "[0.1 3; 2 4]");
    assert_holds("a.mat", "name = 'Z'", &bytes, "[1+3j 2+4j]");
    assert_holds("a.dat", "name = 'S'", &bytes, "[0 0 0; 5 0 0]");
    assert_holds("a.mat", "name = 'T'", &bytes, "[0 5+6j]");
    assert_fails("a.mat", "name = 'U'", &bytes, "1.5 stands for an index");
    assert_fails("a.mat", "name = 'note'", &bytes, "is text; those that can be read are `B`, `Z`");
    assert_fails("a.mat", "", &version_4("B", [0, u32::MAX, u32::MAX, 0], &[]), "cut short");
    let big_endian = [1030, 1, 1, 0, 2, 0x4200_FFFD].map(u32::to_be_bytes).concat();
    assert_holds("a.mat", "", &big_endian, "[-3]");
}

#[test]
fn the_content_decides_the_format() {
    let ascii = b"   1.0000000e-01   2.0000000e+00\n  -3.0000000e+00   4.0000000e+00\n";
    assert_holds("a.mat", "", ascii, "[0.1 2; -3 4]");
    assert_holds("a.dat", "", ascii, "[0.1 2; -3 4]");
    assert_holds("a.txt", "name = 'sys.B'", &mat(&[&nested()]), "[-2; 7]");
    assert_fails("a.mat", "name = 'B'", ascii, "`name` does not go with a plain table");
    assert_fails("a.mat", "", b"Octave-1-L\0", "Octave's binary format");
    assert_fails("a.mat", "", b"\x89HDF\r\n\x1a\n", "HDF5");
    assert_fails("a.mat", "", b"\x1f\x8b\x08\0", "gzip");
    assert_fails("a.mat", "", b"\0\0\0", "neither a MAT-file");
    assert_fails("a.xlsx", "", b"", "must end in");
}
