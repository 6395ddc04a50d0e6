use std::io::Write;

use super::{assert_fails, assert_holds, words};
use crate::files::{doubles, npy};

type Members = Vec<(&'static str, Vec<u8>)>;

pub(super) fn zip(members: &Members, is_deflated: bool) -> Vec<u8> {
    let (mut files, mut directory) = (Vec::new(), Vec::new());
    for (name, data) in members {
        let (name, mut crc) = (format!("{name}.npy").into_bytes(), flate2::Crc::new());
        crc.update(data);
        let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), Default::default());
        encoder.write_all(data).unwrap();
        let (method, packed) =
            if is_deflated { (8, encoder.finish().unwrap()) } else { (0, data.clone()) };
        let [packed_size, size, name_size] = [&packed, data, &name].map(|x| x.len() as u32);
        let common =
            [vec![20, 0], words(&[method << 16, 0, crc.sum(), packed_size, size, name_size])]
                .concat();
        let offset = words(&[files.len() as u32]);
        directory.extend([b"PK\x01\x02\x14\0", &common[..], &[0; 10], &offset, &name].concat());
        files.extend([b"PK\x03\x04", &common[..], &name, &packed].concat());
    }
    let end =
        words(&[0, members.len() as u32 * 0x1_0001, directory.len() as u32, files.len() as u32]);
    [&files[..], &directory, b"PK\x05\x06", &end, &[0, 0]].concat()
}

fn reals(shape: &str, values: &[f64]) -> Vec<u8> {
    npy("<f8", "False", shape, &doubles(values))
}

fn integers(values: &[i32]) -> Vec<u8> {
    let data: Vec<_> = values.iter().flat_map(|x| x.to_le_bytes()).collect();
    npy("<i4", "False", &format!("{},", values.len()), &data)
}

/// With 2 rows and 3 columns.
fn sparse(format: &str, data: Vec<u8>, places: &[(&'static str, &[i32])]) -> Members {
    let format = npy("|S3", "False", "", format.as_bytes());
    let mut members = vec![("format", format), ("shape", integers(&[2, 3])), ("data", data)];
    members.extend(places.iter().map(|(name, values)| (*name, integers(values))));
    members
}

pub(super) fn sparse_forms() -> [Members; 4] {
    let data = || reals("3,", &[0.1, 2.0, 3.0]);
    [
        sparse("csr", data(), &[("indptr", &[0, 1, 3]), ("indices", &[0, 0, 2])]),
        sparse("csc", data(), &[("indptr", &[0, 2, 2, 3]), ("indices", &[0, 1, 1])]),
        sparse("coo", data(), &[("row", &[0, 1, 1]), ("col", &[0, 0, 2])]),
        sparse(
            "dia",
            reals("3, 3", &[2., 9., 9., 0.1, 0., 9., 9., 0., 3.]),
            &[("offsets", &[-1, 0, 1])],
        ),
    ]
}

#[test]
fn arrays_are_chosen_by_name() {
    let (row, column) = (reals("1, 2", &[0.1, 2.0]), reals("2,", &[3.0, 4.0]));
    let flags = npy("|b1", "False", "1, 2", &[0, 1]);
    let objects = npy("|O", "False", "", b"pickle");
    for is_deflated in [false, true] {
        let all = vec![
            ("o", objects.clone()),
            ("A", row.clone()),
            ("B", column.clone()),
            ("f", flags.clone()),
        ];
        let all = zip(&all, is_deflated);
        assert_holds("a.npz", "", &all, "[3; 4]");
        assert_holds("a.npz", "name = 'A'", &all, "[0.1 2]");
        assert_holds("a.npz", "name = 'A', floats = 'binary'", &all, "[3602879701896397/2^55 2]");
        assert_holds("a.npz", "name = 'f'", &all, "[0 1]");
        assert_fails("a.npz", "name = 'o'", &all, "variable `o`: ");
        let single = zip(&vec![("arr_0", row.clone())], is_deflated);
        assert_holds("a.npz", "", &single, "[0.1 2]");
        assert_fails("a.npz", "name = 'B'", &single, "no variable `B`");
        let two = zip(&vec![("x", row.clone()), ("y", column.clone())], is_deflated);
        assert_fails("a.npz", "", &two, "those that can be read are `x`, `y`");
    }
}

#[test]
fn sparse_matrices_of_scipy() {
    for members in sparse_forms() {
        assert_holds("a.npz", "", &zip(&members, true), "[0.1 0 0; 2 0 3]");
        assert_fails("a.npz", "name = 'data'", &zip(&members, true), "remove `name`");
    }
    let data = || reals("2,", &[1.0, 2.0]);
    for (members, part) in [
        (sparse("coo", data(), &[("row", &[1, 1]), ("col", &[0, 0])]), "(2, 1) is given twice"),
        (sparse("coo", data(), &[("row", &[1, 1]), ("col", &[0, 3])]), "(2, 4) lies outside"),
        (sparse("coo", data(), &[("row", &[1]), ("col", &[0, 1])]), "damaged"),
        (sparse("csr", data(), &[("indptr", &[0, 1, 3]), ("indices", &[0, 0])]), "damaged"),
        (sparse("csr", data(), &[("indptr", &[0, 9, 2]), ("indices", &[0, 1])]), "damaged"),
        (sparse("bsr", data(), &[]), ".tocsr()"),
    ] {
        assert_fails("a.npz", "", &zip(&members, false), part);
    }
}

#[test]
fn unpacking_is_limited_and_checked() {
    let bomb = zip(&vec![("B", vec![0; (64 << 20) + 1])], true);
    assert_fails("a.npz", "", &bomb, "the limit of 64 MiB");
    let member = reals("2,", &[3.0, 4.0]);
    let mut bytes = zip(&vec![("B", member.clone())], false);
    bytes[30 + "B.npy".len() + member.len() - 1] ^= 1;
    assert_fails("a.npz", "", &bytes, "damaged");
}
