//! Uncertain state-space models, as the user gives them.

use dstab_arith::{Complex64, Rational};
use dstab_expr::{Formula, SymbolicMatrix};
use nalgebra::DMatrix;

use super::ClusteringError;

/// A matrix of complex functions of the real parameters. A float stands for its binary value.
#[derive(Clone, Debug)]
pub struct Entries(DMatrix<[Formula; 2]>);

impl Entries {
    /// From the real and the imaginary part of each entry.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        entry: impl FnMut(usize, usize) -> [Formula; 2],
    ) -> Self {
        Self(DMatrix::from_fn(rows, columns, entry))
    }
}

impl<T: nalgebra::Scalar + Into<Complex64>> From<&DMatrix<T>> for Entries {
    fn from(matrix: &DMatrix<T>) -> Self {
        // A float that is not finite becomes 1/0, which is refused with its place.
        let undefined = || &Formula::from(1) / &Formula::from(0);
        let part = |x: f64| Rational::try_from(x).map_or_else(|_| undefined(), Formula::from);
        Self(matrix.map(|entry| entry.into()).map(|z: Complex64| [part(z.re), part(z.im)]))
    }
}

impl<T: nalgebra::Scalar + Into<Complex64>> From<DMatrix<T>> for Entries {
    fn from(matrix: DMatrix<T>) -> Self {
        Self::from(&matrix)
    }
}

impl From<&SymbolicMatrix> for Entries {
    fn from(matrix: &SymbolicMatrix) -> Self {
        Self::from_fn(matrix.rows(), matrix.columns(), |i, j| matrix[(i, j)].clone())
    }
}

/// The matrix `A + B Δ (I - D Δ)⁻¹ C`, for a complex `Δ` of bounded spectral norm.
#[derive(Clone, Debug)]
pub struct Realization {
    a: Entries,
    channel: Option<[Entries; 3]>,
}

impl Realization {
    /// `A + Δ`. Shapes and entries are checked by [`Clustering::new`](super::Clustering::new).
    pub fn new(a: impl Into<Entries>) -> Self {
        Self { a: a.into(), channel: None }
    }

    /// Lets `Δ` act through `B` (n x q), `C` (r x n) and `D` (r x q).
    #[must_use]
    pub fn with_channel(
        self,
        b: impl Into<Entries>,
        c: impl Into<Entries>,
        d: impl Into<Entries>,
    ) -> Self {
        Self { channel: Some([b.into(), c.into(), d.into()]), ..self }
    }

    /// The order, and `[A B; C D]`.
    pub(super) fn system(&self) -> Result<(usize, DMatrix<[Formula; 2]>), ClusteringError> {
        let n = self.a.0.nrows();
        let scaled =
            |x: i32| Entries::from_fn(n, n, |i, j| [x * i32::from(i == j), 0].map(Into::into));
        let [b, c, d] = self.channel.clone().unwrap_or_else(|| [1, 1, 0].map(scaled));
        let (q, r) = (b.0.ncols(), c.0.nrows());
        let blocks = [&self.a.0, &b.0, &c.0, &d.0];
        let shapes = [("A", (n, n)), ("B", (n, q)), ("C", (r, n)), ("D", (r, q))];
        for (block, (name, shape)) in blocks.iter().zip(shapes) {
            let (found, expected) = (block.shape(), (shape.0.max(1), shape.1.max(1)));
            if found != expected {
                return Err(ClusteringError::Shape { name, found, expected });
            }
        }
        let entry = |i: usize, j: usize| {
            let (down, right) = (usize::from(i >= n), usize::from(j >= n));
            blocks[2 * down + right][(i - down * n, j - right * n)].clone()
        };
        Ok((n, DMatrix::from_fn(n + r, n + q, entry)))
    }
}

/// A family of [`Realization`]s. Its member is unknown, but constant in time.
#[derive(Clone, Debug)]
pub struct Plant(pub(super) Kind);

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Polytope(Vec<Realization>),
    Parametric(Box<Realization>, Vec<[Rational; 2]>),
}

impl Plant {
    /// One realization, with no parameters.
    pub fn fixed(realization: Realization) -> Self {
        Self::parametric(realization, &[])
    }

    /// All convex combinations of the vertices, which have no parameters.
    pub fn polytope(vertices: Vec<Realization>) -> Self {
        Self(Kind::Polytope(vertices))
    }

    /// A realization whose parameter `k` lies in the closed interval `ranges[k]`.
    pub fn parametric(realization: Realization, ranges: &[[Rational; 2]]) -> Self {
        Self(Kind::Parametric(Box::new(realization), ranges.to_vec()))
    }
}
