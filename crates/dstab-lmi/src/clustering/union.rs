//! The Hermitian forms of a region, enclosed and numbered.

use dstab_arith::{Complex64, ComplexInterval, Interval};
use dstab_region::{HermitianForm, Region};

use super::ClusteringError;
use super::family::Matrix;

/// Forms of one order, each with its name. The order is 1 if there are several.
#[derive(Clone, Debug)]
pub(crate) struct Union(pub(crate) Vec<(String, Matrix)>);

pub(super) fn is_real(matrix: &Matrix) -> bool {
    matrix.iter().all(|entry| entry.im == Interval::ZERO)
}

impl Union {
    /// Unions whose intersection is the region. The poles of a real family are symmetric as a
    /// set, so for one of those the mirror image of an earlier union is left out.
    pub(crate) fn all(region: &Region, real_family: bool) -> Result<Vec<Self>, ClusteringError> {
        let (mut unions, mut count) = (Vec::<Self>::new(), 0);
        for forms in region.hermitian_forms()? {
            if forms.is_empty() {
                return Err(ClusteringError::EmptyRegion);
            }
            let named = forms.iter().map(|form| {
                count += 1;
                (format!("region {count}"), enclosed(form))
            });
            let union = Self(named.collect());
            if !(real_family && unions.iter().any(|earlier| earlier.mirrors_into(&union))) {
                unions.push(union);
            }
        }
        Ok(unions)
    }

    /// The form -1. Its inequality says only that `‖Δ‖ ‖D‖ < 1`.
    pub(super) fn whole_plane() -> Self {
        let entry = |i, j| Complex64::from(if i + j == 0 { -1.0 } else { 0.0 }).into();
        Self(vec![("well-posedness".into(), Matrix::from_fn(2, 2, entry))])
    }

    /// Equal enclosures are enough, since a proof covers every form within them.
    fn mirrors_into(&self, other: &Self) -> bool {
        let is_there = |image: Matrix| other.0.iter().any(|form| form.1 == image);
        self.0.iter().all(|form| is_there(form.1.map(ComplexInterval::conj)))
    }

    pub(crate) fn order(&self) -> usize {
        self.0[0].1.nrows() / 2
    }

    /// Whether no form is the outside of a disk: every `R11 >= 0`.
    pub(crate) fn has_convex_parts(&self) -> bool {
        self.0.iter().all(|(_, r)| r[r.len() - 1].re.lo() >= 0.0)
    }
}

fn enclosed(form: &HermitianForm) -> Matrix {
    Matrix::from_fn(2 * form.order(), 2 * form.order(), |i, j| {
        let entry = &form.rows()[i][j];
        ComplexInterval::new(entry.re.enclosure(), entry.im.enclosure())
    })
}
