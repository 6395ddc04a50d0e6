//! State feedback that places the poles of a polytope in a convex region.

use dstab_proof::{Budget, Reason};
use dstab_region::Region;
use nalgebra::DMatrix;

use crate::clustering::{Union, constant, unposed, unproved};
use crate::{ClusteringError, Expr, Lmi, LmiError, LyapunovMatrix, Proof};

type Vertex = (DMatrix<f64>, DMatrix<f64>);

const CONDITION: &str = "a common Lyapunov matrix";

/// A gain, and the proof for exactly its floats.
#[derive(Clone, Debug)]
pub struct Placement {
    gain: DMatrix<f64>,
    proof: Proof,
}

impl Placement {
    /// The `K` of `u = K x`.
    pub fn gain(&self) -> &DMatrix<f64> {
        &self.gain
    }

    /// The proof that the poles of every `A + B K` lie in the region.
    pub fn proof(&self) -> &Proof {
        &self.proof
    }
}

/// Why no gain was returned.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlacementError {
    /// The vertices or the region were refused.
    #[error(transparent)]
    Refused(#[from] ClusteringError),
    /// The region holds a union, or the outside of a disk.
    #[error(
        "pole placement needs a convex region: an intersection of half-planes, disks and ellipses"
    )]
    NotConvex,
    /// No gain was proved. One may still exist.
    #[error(transparent)]
    Unproved(#[from] Reason),
}

/// A gain `K` that puts the poles of `A + B K` in a convex region, for every convex combination of
/// the vertices `(A, B)`.
///
/// The search is that of Chilali and Gahinet, "H∞ design with pole placement constraints: an LMI
/// approach". The rounded gain is then proved on its own. Add a disk to keep the gain small.
///
/// ```
/// use dstab_lmi::{Budget, DMatrix, place_poles};
/// use dstab_region::Region;
///
/// // A mass on a spring whose stiffness lies between -1 and 1.
/// let b = DMatrix::from_row_slice(2, 1, &[0.0, 1.0]);
/// let vertices = [-1.0, 1.0].map(|k| (DMatrix::from_row_slice(2, 2, &[0.0, 1.0, -k, 0.0]), b.clone()));
/// let region = Region::decay(1.0)? & Region::damping(0.6)? & Region::disk(0.0, 10.0)?;
/// let placement = place_poles(&vertices, &region, &Budget::default())?;
/// for (a, b) in &vertices {
///     let poles = (a + b * placement.gain()).complex_eigenvalues();
///     assert!(poles.iter().all(|pole| pole.re < -1.0 && pole.norm() < 10.0));
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn place_poles(
    vertices: &[(DMatrix<f64>, DMatrix<f64>)],
    region: &Region,
    budget: &Budget,
) -> Result<Placement, PlacementError> {
    let (n, inputs) = sizes(vertices)?;
    let unions = Union::all(region, true)?;
    if unions.iter().any(|union| union.0.len() > 1 || !union.has_convex_parts()) {
        return Err(PlacementError::NotConvex);
    }
    let solve =
        |lmi: &Lmi| lmi.solve(budget).into_result().map_err(|x| unproved(x.reason(), CONDITION));

    // With X = P⁻¹ and Y = K X, the inequalities are linear.
    let mut search = Lmi::new();
    let (x, y) = (search.symmetric(n), search.full(inputs, n));
    let images = vertices.iter().map(|(a, b)| a * &x + b * &y);
    require(&mut search, &unions, &x, images).map_err(unposed)?;
    let found = solve(&search)?;
    let singular = || Reason::Inconclusive("the Lyapunov matrix is too close to singular".into());
    let inverse = found.real_value(&x).cholesky().ok_or_else(singular)?.inverse();
    let gain = found.real_value(&y) * &inverse;

    let mut closed = Lmi::new();
    let p = closed.symmetric(n);
    let images = vertices.iter().map(|(a, b)| &p * (a + b * Expr::constant(&gain)));
    require(&mut closed, &unions, &p, images).map_err(unposed)?;
    let mut point = closed.point();
    point.set(&p, (&inverse + inverse.transpose()) / 2.0).map_err(unposed)?;
    let certificate = closed.check(&point).or_else(|_| solve(&closed))?;
    let lyapunov = vec![LyapunovMatrix { name: "P".into(), matrix: certificate.value(&p) }];
    Ok(Placement { gain, proof: Proof { bound: 0.0, theorem: CONDITION, lyapunov } })
}

/// The numbers of states and inputs.
fn sizes(vertices: &[Vertex]) -> Result<(usize, usize), ClusteringError> {
    let (a, b) = vertices.first().ok_or(ClusteringError::NoVertex)?;
    let (n, inputs) = (a.nrows().max(1), b.ncols().max(1));
    for (a, b) in vertices {
        for (name, matrix, expected) in [("A", a, (n, n)), ("B", b, (n, inputs))] {
            if matrix.shape() != expected {
                return Err(ClusteringError::Shape { name, found: matrix.shape(), expected });
            }
            if let Some(at) = matrix.iter().position(|entry| !entry.is_finite()) {
                return Err(ClusteringError::Undefined {
                    name,
                    row: at % n + 1,
                    column: at / n + 1,
                });
            }
        }
    }
    Ok((n, inputs))
}

/// `P > 0` and `R00 P + He(R01 W) + R11 W' P⁻¹ W < 0` for each `W`, in a form that is affine in `W`.
fn require(
    lmi: &mut Lmi,
    unions: &[Union],
    p: &Expr,
    images: impl Iterator<Item = Expr>,
) -> Result<(), LmiError> {
    lmi.positive_definite(p)?;
    for w in images {
        for union in unions {
            let (form, d) = (&union.0[0].1, union.order());
            let block = |column| constant(form).view((0, column), (d, d));
            let linear = block(0).kron(p) + block(d).kron(&w).he();
            // R11 is 1 for a disk, and else 0.
            lmi.negative_definite(match form[(d, d)].excludes_zero() {
                true => Expr::blocks(&[&[linear, w.adjoint()], &[w.clone(), -p]]),
                false => linear,
            })?;
        }
    }
    Ok(())
}
