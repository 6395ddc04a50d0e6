//! How a matrix of unknowns is laid out among a problem's real scalars.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Zero,
    Symmetric,
    Skew,
    Full,
}

/// The index of a scalar, and the sign with which it enters.
pub(crate) type Slot = Option<(usize, f64)>;

impl Part {
    fn len(self, (rows, columns): (usize, usize)) -> usize {
        match self {
            Self::Zero => 0,
            Self::Symmetric => rows * (rows + 1) / 2,
            Self::Skew => rows * rows.saturating_sub(1) / 2,
            Self::Full => rows * columns,
        }
    }

    fn slot(self, first: usize, rows: usize, i: usize, j: usize) -> Slot {
        let (low, high) = (i.min(j), i.max(j));
        match self {
            Self::Zero => None,
            Self::Symmetric => Some((first + high * (high + 1) / 2 + low, 1.0)),
            Self::Skew if i == j => None,
            Self::Skew => {
                Some((first + high * (high - 1) / 2 + low, if i < j { 1.0 } else { -1.0 }))
            }
            Self::Full => Some((first + j * rows + i, 1.0)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Unknown {
    pub(crate) first: usize,
    pub(crate) shape: (usize, usize),
    pub(crate) real: Part,
    pub(crate) imaginary: Part,
}

impl Unknown {
    /// One past its last scalar.
    pub(crate) fn end(&self) -> usize {
        self.first + self.real.len(self.shape) + self.imaginary.len(self.shape)
    }

    /// The real and imaginary parts of an entry.
    pub(crate) fn slots(&self, i: usize, j: usize) -> [Slot; 2] {
        let middle = self.first + self.real.len(self.shape);
        let rows = self.shape.0;
        [self.real.slot(self.first, rows, i, j), self.imaginary.slot(middle, rows, i, j)]
    }
}
