//! State-space systems with delays and a norm-bounded perturbation.

use dstab_arith::{Complex64, Number, Rational, decimal_of};
use dstab_expr::Formula;
use nalgebra::DMatrix;

/// The longest delay, in steps.
const LONGEST_DELAY: usize = 10_000;

/// Why some matrices are no system, or a question does not fit it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SystemError {
    /// A matrix has the wrong shape.
    #[error("{name} is {} x {}, and must be {} x {}", found.0, found.1, wanted.0, wanted.1)]
    Shape {
        /// Which matrix.
        name: &'static str,
        /// Its rows and columns.
        found: (usize, usize),
        /// What they must be.
        wanted: (usize, usize),
    },
    /// A number is out of range, or a hypothesis fails; the text says which.
    #[error("{0}")]
    Invalid(String),
}

/// A complex matrix whose entries may depend on real parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct ParametricMatrix {
    shape: (usize, usize),
    /// Real and imaginary parts, row by row.
    entries: Vec<[Formula; 2]>,
}

impl ParametricMatrix {
    /// The matrix whose entries have these real and imaginary parts.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> [Formula; 2],
    ) -> Self {
        let entries = (0..rows * columns).map(|k| entry(k / columns, k % columns)).collect();
        Self { shape: (rows, columns), entries }
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// The real and imaginary part of an entry.
    pub fn get(&self, row: usize, column: usize) -> Option<&[Formula; 2]> {
        (row < self.shape.0 && column < self.shape.1)
            .then(|| &self.entries[row * self.shape.1 + column])
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, &[Formula; 2])> {
        self.entries
            .iter()
            .enumerate()
            .map(|(k, entry)| (k / self.shape.1, k % self.shape.1, entry))
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.entries.iter().flatten().all(Formula::is_constant)
    }

    /// Whether every real (0) or imaginary (1) part is plainly zero.
    pub(crate) fn is_zero_in(&self, part: usize) -> bool {
        self.entries.iter().all(|entry| entry[part].as_rational() == Some(&Rational::ZERO))
    }

    fn expect(self, name: &'static str, wanted: (usize, usize)) -> Result<Self, SystemError> {
        if self.shape == wanted && wanted.0 * wanted.1 > 0 {
            return Ok(self);
        }
        Err(SystemError::Shape {
            name,
            found: self.shape,
            wanted: (wanted.0.max(1), wanted.1.max(1)),
        })
    }
}

/// What can stand for a matrix. A float is read as the decimal that it prints as.
pub trait IntoMatrix {
    /// Fails if an entry is not finite.
    fn into_matrix(self) -> Result<ParametricMatrix, SystemError>;
}

impl IntoMatrix for ParametricMatrix {
    fn into_matrix(self) -> Result<ParametricMatrix, SystemError> {
        Ok(self)
    }
}

impl<T: nalgebra::Scalar + Into<Complex64>> IntoMatrix for &DMatrix<T> {
    fn into_matrix(self) -> Result<ParametricMatrix, SystemError> {
        let value = |i, j| -> Complex64 { self[(i, j)].clone().into() };
        if let Some(k) =
            (0..self.len()).find(|k| !value(k / self.ncols(), k % self.ncols()).is_finite())
        {
            return Err(SystemError::Invalid(format!(
                "entry ({}, {}) is not finite",
                k / self.ncols() + 1,
                k % self.ncols() + 1
            )));
        }
        let exact = |part| Formula::from(decimal_of(part).unwrap_or(Rational::ZERO));
        Ok(ParametricMatrix::from_fn(self.nrows(), self.ncols(), |i, j| {
            [exact(value(i, j).re), exact(value(i, j).im)]
        }))
    }
}

/// What can stand for a bound. A float is read as the decimal that it prints as.
pub trait IntoBound {
    /// `None` unless it is finite.
    fn into_bound(self) -> Option<Number>;
}

impl IntoBound for Number {
    fn into_bound(self) -> Option<Number> {
        self.enclosure().is_known().then_some(self)
    }
}

impl IntoBound for f64 {
    fn into_bound(self) -> Option<Number> {
        Number::from_decimal(self)
    }
}

fn checked(bound: impl IntoBound) -> Result<Number, SystemError> {
    let bound = bound.into_bound().filter(|bound| *bound.lo() >= Rational::ZERO);
    bound.ok_or_else(|| SystemError::Invalid("a bound must be finite and not negative".into()))
}

/// The term `(A + Δ) x(k - steps)`.
#[derive(Clone, Debug)]
pub(crate) struct Delay {
    pub(crate) steps: usize,
    pub(crate) a: ParametricMatrix,
    pub(crate) bound: Number,
}

/// The state matrix `A + B Δ (I - D Δ)⁻¹ C`, with a complex `Δ` of bounded spectral norm, and in
/// discrete time any delayed terms `(A_i + Δ_i) x(k - h_i)`.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) a: ParametricMatrix,
    pub(crate) bound: Number,
    /// `B`, `C` and `D`, unless they are `I`, `I` and 0.
    pub(crate) channel: Option<[ParametricMatrix; 3]>,
    pub(crate) delays: Vec<Delay>,
}

impl System {
    /// The system with this state matrix, and so far no perturbation.
    pub fn new(a: impl IntoMatrix) -> Result<Self, SystemError> {
        let a = a.into_matrix()?;
        let order = a.shape.0;
        Ok(Self {
            a: a.expect("A", (order, order))?,
            bound: 0.into(),
            channel: None,
            delays: Vec::new(),
        })
    }

    /// The number of states, without the delayed ones.
    pub fn order(&self) -> usize {
        self.a.shape.0
    }

    /// Sets the bound on `Δ`.
    pub fn with_bound(mut self, bound: impl IntoBound) -> Result<Self, SystemError> {
        self.bound = checked(bound)?;
        Ok(self)
    }

    /// Lets `Δ` act through `B`, `C` and `D`.
    pub fn with_channel(
        mut self,
        b: impl IntoMatrix,
        c: impl IntoMatrix,
        d: impl IntoMatrix,
    ) -> Result<Self, SystemError> {
        let (b, c, order) = (b.into_matrix()?, c.into_matrix()?, self.order());
        let (inputs, outputs) = (b.shape.1, c.shape.0);
        let (b, c) = (b.expect("B", (order, inputs))?, c.expect("C", (outputs, order))?);
        self.channel = Some([b, c, d.into_matrix()?.expect("D", (outputs, inputs))?]);
        self.with_one_block()
    }

    /// Adds `(A + Δ) x(k - steps)`, with its own bound on that `Δ`.
    pub fn with_delay(
        mut self,
        steps: usize,
        a: impl IntoMatrix,
        bound: impl IntoBound,
    ) -> Result<Self, SystemError> {
        if !(1..=LONGEST_DELAY).contains(&steps) {
            return Err(SystemError::Invalid(format!(
                "a delay must be 1 to {LONGEST_DELAY} steps"
            )));
        }
        let a = a.into_matrix()?.expect("a delayed A", self.a.shape)?;
        self.delays.push(Delay { steps, a, bound: checked(bound)? });
        self.with_one_block()
    }

    /// Unstructured perturbations add up to one ball. With a channel they would be several blocks.
    fn with_one_block(self) -> Result<Self, SystemError> {
        if self.channel.is_some()
            && self.delays.iter().any(|delay| *delay.bound.hi() > Rational::ZERO)
        {
            let reason = "a perturbation through B, C and D cannot be combined with a bound on a delayed matrix";
            return Err(SystemError::Invalid(reason.into()));
        }
        Ok(self)
    }

    pub(crate) fn longest_delay(&self) -> usize {
        self.delays.iter().map(|delay| delay.steps).max().unwrap_or(0)
    }

    pub(crate) fn matrices(&self) -> impl Iterator<Item = &ParametricMatrix> {
        [&self.a]
            .into_iter()
            .chain(self.channel.iter().flatten())
            .chain(self.delays.iter().map(|delay| &delay.a))
    }
}
