use dstab_problem::Problem;

use super::{market, mat, npz, octave, zeros};
use crate::files::{self, compressed, doubles, npy};

#[test]
fn cut_and_changed_files_give_a_matrix_or_a_located_error() {
    let sparse_4 = mat::version_4("B", [2, 2, 3, 0], &[2.0, 2.0, 1.0, 3.0, 5.0, 0.0]);
    let octave = |rest: &str| format!("# name: B\n# type: {rest}\n").into_bytes();
    let mut samples = vec![
        (files::mat(&[&mat::nested()]), "name = 'sys.in.A'"),
        (files::mat(&[&compressed(&mat::nested())]), "name = 'sys.B'"),
        (sparse_4, ""),
        (npy("<f8", "True", "2, 1", &doubles(&[0.1, 2.0])), ""),
        (octave::workspace(), "name = 'sys.in.B'"),
        (octave("sparse complex matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 2 (3,4)"), ""),
        (octave("permutation matrix\n# size: 2\n# orient: c\n2\n1"), ""),
        (octave("int8 matrix\n# ndims: 2\n 2 1\n 1\n 2"), ""),
        (octave("range\n# base, limit, increment\n0 10 2.5"), ""),
        (market::file("coordinate complex hermitian", "2 2 2|1 1 5 0|2 1 1 2"), ""),
        (market::file("array real skew-symmetric", "2 2|1"), ""),
        (b"0,1\n0,1.5\n1,2.5".to_vec(), ""),
        (b"# a\n,0,1\n0,1,2\n1,3,4".to_vec(), "header = true, index = true"),
    ];
    for (members, is_deflated) in npz::sparse_forms().iter().zip([true, false].repeat(2)) {
        samples.push((npz::zip(members, is_deflated), ""));
    }
    let (mut rng, folder) = (fastrand::Rng::with_seed(2), tempfile::tempdir().unwrap());
    let path = folder.path().join("a.dat");
    for (sample, keys) in samples.iter().cycle().take(samples.len() * 300) {
        let mut bytes = sample.clone();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len());
            match rng.u8(..8) {
                0 => bytes.truncate(at + 1),
                1 => bytes.insert(at, rng.choice(*b"\n,9").unwrap()),
                2..5 => bytes[at] = rng.u8(..),
                _ => bytes[at] = rng.choice(*b"\0\x01\xFF\n ,#-019").unwrap(),
            }
        }
        std::fs::write(&path, &bytes).unwrap();
        let matrix = format!("perturbation.B = {{ file = '{}', {keys} }}", path.display());
        if let Err(error) = Problem::parse(&format!("{}\n{matrix}", zeros(2))) {
            assert!(error.to_string().contains("problem:2:"), "{error}");
        }
        // Overwriting a file makes some file systems flush it.
        std::fs::remove_file(&path).unwrap();
    }
}
