use std::io::Write;

use dstab_problem::{Overrides, Problem, Source};
use dstab_proof::Budget;

/// Loads `text` from a folder that also holds the file `name`.
pub(crate) fn load(text: &str, name: &str, bytes: &[u8]) -> Result<Problem, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    std::fs::write(folder.path().join("p.toml"), text).unwrap();
    let source = Source::file(folder.path().join("p.toml"));
    Problem::load(source, &Overrides::default(), &Budget::default())
        .map_err(|error| error.to_string())
}

pub(crate) fn state(name: &str, bytes: &[u8]) -> Result<Problem, String> {
    load(&format!("system.A = {{ file = '{name}' }}"), name, bytes)
}

#[track_caller]
pub(crate) fn assert_reads(name: &str, bytes: &[u8], typed: &str) {
    let read = state(name, bytes)
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)));
    let typed = Problem::parse(&format!("system.A = '{typed}'")).unwrap();
    assert_eq!(read.state_matrix(), typed.state_matrix());
    let function =
        |problem: &Problem| problem.characteristic(&Budget::default()).unwrap().to_string();
    assert_eq!(function(&read), function(&typed));
}

#[track_caller]
pub(crate) fn assert_refused(outcome: Result<Problem, String>, part: &str) {
    let message = outcome.map(|_| ()).expect_err(part);
    assert!(message.contains(part), "{message}");
}

/// The shapes of `B` and `C` when `key` comes from a file, for two states.
pub(crate) fn channel(
    key: &str,
    options: &str,
    name: &str,
    bytes: &[u8],
) -> Result<[(usize, usize); 2], String> {
    let text =
        format!("system.A = '[1 0; 0 1]'\nperturbation.{key} = {{ file = '{name}'{options} }}");
    let problem = load(&text, name, bytes)?;
    let [b, c, _] = problem.perturbation().unwrap().channel().unwrap();
    Ok([b, c].map(|x| (x.rows(), x.columns())))
}

#[test]
fn tables_as_spreadsheets_save_them() {
    let utf16 = "\u{feff}0,1\t2\r\n-3\t4E-1\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    for bytes in [
        &b"0.1,2\n-3,0.4"[..],
        b"\xEF\xBB\xBF0.1, 2,,\r\n,,,\r\n\r\n-3, .4,,\r\n",
        b"0.1,2\r-3,0.4\r",
        b"sep=;\nRegelstrecke f\xFCr Gr\xF6\xDFe, 2. Fassung;;\n;x1;x2\nx1;0,1;2\nx2;-3;0,4\n;;\n",
        b"# saved 2020\n  1.0e-01   2.0e+00\n -3.0e+00   4.0e-01\n",
        b"Plant 3 of 4\n0.1 2\n-3 0.4",
        b"0,1 2\n-3 0,4",
        b"\"a, b\",\"c\"\n\"0,1\",2\n-3,\"0,4\"",
        b",0,1\n0,0.1,2.0\n1,-3.0,0.4",
        b",a,b\n0,0.1,2.0\n1,-3.0,0.4",
        b",,\n,0.1,2\n,-3,0.4",
        b"state\tx\ty\nfirst row\t0.1\t2\nsecond row\t-3\t0.4\t",
        &utf16,
    ] {
        assert_reads("a.csv", bytes, "[0.1 2; -3 0.4]");
    }
}

#[test]
fn doubtful_tables_are_refused_with_the_line() {
    for (text, part) in [
        ("1,2\n\n3", "line 3: this row has 1 entries"),
        ("1,2\n3,x", "line 2: entry 2: `x`"),
        ("1,2\nx,4", "line 2: entry 1: `x`"),
        ("NaN,NaN\n1,2\n3,4", "line 1: entry 1: `NaN`"),
        ("#DIV/0!,1,2\n#DIV/0!,3,4", "line 1"),
        ("1\t\t3\n4\t5\t6\n7\t8\t9", "line 1: entry 2: it is empty"),
        ("1,5;2\n3.5;4", "line 2"),
        ("1,250\t2\n3\t4", "line 1: `1,250` is ambiguous"),
        ("1,2\n3,\"4", "line 2: a quote"),
        ("1,2,3\n4,5,6", "must be square, but is 2 by 3"),
        ("a,b", "no row of numbers"),
        ("", "empty"),
        (&"1,".repeat(5000), "more than 1000 columns"),
    ] {
        assert_refused(state("a.txt", text.as_bytes()), part);
    }
    let column = |options| channel("B", options, "b.csv", b"0,715\n0,12");
    assert!(column("").unwrap_err().contains("line 1: `0,715` is ambiguous"));
    assert_eq!(column(", decimal = ','").unwrap()[0], (2, 1));
    assert_eq!(column(", decimal = '.'").unwrap()[0], (2, 2));
}

pub(crate) fn npy(kind: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{kind}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

pub(crate) fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|x| x.to_le_bytes()).collect()
}

#[test]
fn numpy_arrays() {
    let data = doubles(&[0.1, 2.0, -3.0, 4.0]);
    assert_reads("a.npy", &npy("<f8", "False", "2, 2", &data), "[0.1 2; -3 4]");
    assert_reads("a.npy", &npy("<f8", "True", "2, 2", &data), "[0.1 -3; 2 4]");
    assert_reads("a.npy", &npy("<c16", "False", "1, 1", &data[..16]), "[0.1+2j]");
    assert_reads("a.npy", &npy(">f4", "False", "", &0.5_f32.to_be_bytes()), "[0.5]");
    assert_reads(
        "a.npy",
        &npy("<i8", "False", "1,", &i64::MAX.to_le_bytes()),
        "[9223372036854775807]",
    );
    let vector = npy("<f8", "False", "2,", &data[..16]);
    assert_eq!(channel("B", "", "v.npy", &vector).unwrap(), [(2, 1), (2, 2)]);
    assert_eq!(channel("C", "", "v.npy", &vector).unwrap(), [(2, 2), (1, 2)]);
    for (bytes, part) in [
        (npy("<f8", "False", "3, 3", &data), "cut short"),
        (npy("<f8", "False", "900000, 900000", &data), "the limit is 1000"),
        (npy("<f8", "False", "99999999999, 99999999999", &data), "too large"),
        (npy("<f8", "False", "1, 2, 2", &data), "3 dimensions"),
        (npy("<U1", "False", "1, 1", &data), "astype"),
        (npy("<f8", "False", "1, 1", &doubles(&[f64::NAN])), "entry (1, 1) is not a finite"),
    ] {
        assert_refused(state("a.npy", &bytes), part);
    }
}

pub(crate) fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data].concat();
    bytes.resize(bytes.len().next_multiple_of(if kind == 15 { 1 } else { 8 }), 0);
    bytes
}

/// A square array with these flags and class.
pub(crate) fn variable(name: &str, flags: u32, order: u32, parts: &[Vec<u8>]) -> Vec<u8> {
    let pair = |a: u32, b: u32| [a.to_le_bytes(), b.to_le_bytes()].concat();
    let head =
        [element(6, &pair(flags, 0)), element(5, &pair(order, order)), element(1, name.as_bytes())];
    element(14, &[head.concat(), parts.concat()].concat())
}

pub(crate) fn compressed(variable: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    encoder.write_all(variable).unwrap();
    element(15, &encoder.finish().unwrap())
}

pub(crate) fn mat(variables: &[&[u8]]) -> Vec<u8> {
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), variables.concat()].concat()
}

#[test]
fn matlab_variables() {
    let data = [element(9, &doubles(&[0.1, 2.0, -3.0, 4.0])), element(2, &[0, 0, 1, 0])];
    let (real, structure) = (variable("A", 6, 2, &data[..1]), variable("sys", 2, 1, &[]));
    assert_reads("a.mat", &mat(&[&compressed(&structure), &compressed(&real)]), "[0.1 -3; 2 4]");
    assert_reads("a.mat", &mat(&[&variable("A", 0x806, 2, &data)]), "[0.1 -3+j; 2 4]");
    assert_reads(
        "a.mat",
        &mat(&[&variable("A", 12, 1, &[element(5, &(-7_i32).to_le_bytes())])]),
        "[-7]",
    );
    let whole = mat(&[&real, &structure]);
    let named =
        |name| load(&format!("system.A = {{ file = 'a.mat', name = '{name}' }}"), "a.mat", &whole);
    assert_refused(
        named("sys"),
        "`sys` is a struct, cell, text or object; those that can be read are `A`",
    );
    assert_refused(named("B"), "no variable `B`");
    assert_refused(state("a.mat", &mat(&[&variable("A", 6, 1 << 30, &[])])), "the limit is 1000");
    assert_refused(state("a.mat", format!("{:124}\0\x02IM", "MATLAB").as_bytes()), "'-v7'");
    for end in 129..128 + real.len() {
        assert_refused(state("a.mat", &whole[..end]), "cut short");
    }
}

#[test]
fn damaged_files_do_not_panic() {
    let (mut rng, data) = (fastrand::Rng::with_seed(1), doubles(&[0.1, 2.0, -3.0, 4.0]));
    let plain = variable("A", 6, 2, &[element(9, &data)]);
    let table = b"title\n,0,1\n0,\"1,5\",2\n1,3,4".to_vec();
    let files = [
        ("a.mat", mat(&[&plain])),
        ("a.mat", mat(&[&compressed(&plain)])),
        ("a.npy", npy("<f8", "True", "2, 2", &data)),
        ("a.csv", table),
    ];
    for (name, mut bytes) in files.into_iter().cycle().take(1200) {
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(bytes.len().saturating_sub(100)..bytes.len());
            bytes[at] = if rng.bool() { rng.u8(..) } else { rng.choice(*b"\0\n,; x0").unwrap() };
        }
        assert!(state(name, &bytes).err().is_none_or(|message| message.contains("p.toml:1:")));
    }
}
