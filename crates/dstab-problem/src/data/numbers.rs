//! The matrix that a reader fills, and the two readings of a binary float.

use dstab_arith::{ComplexRational, Rational, decimal_of};

use super::{LARGEST_SIDE, Reading, damaged};

/// A matrix that is not empty, row by row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Numbers {
    pub(crate) columns: usize,
    /// A binary float stands for the decimal that it prints as in double precision.
    pub(crate) entries: Vec<ComplexRational>,
    /// The index and stored value of each entry that differs from its decimal.
    pub(super) stored: Vec<(usize, ComplexRational)>,
}

impl Numbers {
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.entries.len() / self.columns, self.columns)
    }

    pub(crate) fn has_second_reading(&self) -> bool {
        !self.stored.is_empty()
    }

    pub(crate) fn use_stored_floats(&mut self) {
        for (index, value) in std::mem::take(&mut self.stored) {
            self.entries[index] = value;
        }
    }

    /// `values` come in the order of a binary file.
    pub(super) fn dense(
        (rows, columns): (usize, usize),
        is_column_major: bool,
        values: &[Value],
    ) -> Reading<Self> {
        if values.len() != rows * columns {
            return Err(damaged());
        }
        let mut grid = Grid::new((rows, columns));
        for (k, &value) in values.iter().enumerate() {
            let at =
                if is_column_major { (k % rows, k / rows) } else { (k / columns, k % columns) };
            grid.store(at, value)?;
        }
        Ok(grid.finish())
    }
}

/// A real number in a binary file.
#[derive(Clone, Copy)]
pub(super) enum Stored {
    Float(f64),
    Whole(i128),
}

/// A real and an imaginary part.
pub(super) type Value = [Stored; 2];

impl Stored {
    pub(super) const ZERO: Self = Self::Whole(0);

    pub(super) fn whole(self) -> Reading<i128> {
        match self {
            Self::Whole(x) => Ok(x),
            Self::Float(x) if x.fract() == 0.0 => Ok((x as i64).into()),
            Self::Float(x) => Err(format!("it is damaged: {x} stands for an index")),
        }
    }

    /// As an index or a size.
    pub(super) fn position(self) -> Reading<usize> {
        let whole = self.whole()?;
        whole.try_into().map_err(|_| format!("it is damaged: {whole} stands for an index"))
    }

    /// Its shortest decimal and its exact value, if it is finite.
    fn readings(self) -> Option<(Rational, Rational)> {
        match self {
            Self::Whole(x) => Some((x.into(), x.into())),
            Self::Float(0.0) => Some((Rational::ZERO, Rational::ZERO)),
            Self::Float(x) => decimal_of(x).zip(Rational::try_from(x).ok()),
        }
    }
}

macro_rules! stored {
    ($variant:ident: $($kind:ty),*) => {
        $(impl From<$kind> for Stored {
            fn from(x: $kind) -> Self {
                Self::$variant(x.into())
            }
        })*
    };
}
stored!(Float: f32, f64);
stored!(Whole: bool, i8, i16, i32, i64, u8, u16, u32, u64);

/// A matrix of zeros, in which each entry may be set once.
pub(super) struct Grid {
    numbers: Numbers,
    is_set: Vec<bool>,
}

impl Grid {
    /// The shape comes from [`checked_shape`].
    pub(super) fn new((rows, columns): (usize, usize)) -> Self {
        let entries = vec![Rational::ZERO.into(); rows * columns];
        let numbers = Numbers { columns, entries, stored: Vec::new() };
        Self { numbers, is_set: vec![false; rows * columns] }
    }

    /// A sparse matrix whose line `l` has the entries from `starts[l]` up to `starts[l + 1]`.
    /// `entry(l, k)` gives the place and the value of the `k`th.
    pub(super) fn compressed(
        shape: (usize, usize),
        starts: &[usize],
        entry: impl Fn(usize, usize) -> Reading<((usize, usize), Value)>,
    ) -> Reading<Numbers> {
        if starts.first() != Some(&0) || !starts.is_sorted() {
            return Err(damaged());
        }
        let mut grid = Self::new(shape);
        for (line, ends) in starts.windows(2).enumerate() {
            for k in ends[0]..ends[1] {
                let (place, value) = entry(line, k)?;
                grid.store(place, value)?;
            }
        }
        Ok(grid.finish())
    }

    /// The row `i` and the column `j` count from 0.
    pub(super) fn set(&mut self, (i, j): (usize, usize), value: ComplexRational) -> Reading<()> {
        let (rows, columns) = self.numbers.shape();
        let entry = || format!("entry ({}, {})", i as u128 + 1, j as u128 + 1);
        if i >= rows || j >= columns {
            return Err(format!("{} lies outside the {rows} by {columns} matrix", entry()));
        }
        // Some programs add such entries up, and others keep the last.
        if std::mem::replace(&mut self.is_set[i * columns + j], true) {
            return Err(format!(
                "{} is given twice: it may be the sum or the last value\n\
                 give it once; in SciPy, call sum_duplicates() before saving",
                entry()
            ));
        }
        self.numbers.entries[i * columns + j] = value;
        Ok(())
    }

    pub(super) fn store(&mut self, (i, j): (usize, usize), [re, im]: Value) -> Reading<()> {
        let Some((re, im)) = re.readings().zip(im.readings()) else {
            self.set((i, j), Rational::ZERO.into())?;
            return Err(format!("entry ({}, {}) is not a finite number", i + 1, j + 1));
        };
        let (decimal, stored) =
            (ComplexRational::new(re.0, im.0), ComplexRational::new(re.1, im.1));
        let differs = decimal != stored;
        self.set((i, j), decimal)?;
        self.numbers.stored.extend(differs.then(|| (i * self.numbers.columns + j, stored)));
        Ok(())
    }

    pub(super) fn finish(self) -> Numbers {
        self.numbers
    }
}

pub(super) fn checked_shape(sides: &[u64]) -> Reading<(usize, usize)> {
    match *sides {
        [0, _] | [_, 0] => Err("the matrix is empty".into()),
        [rows, columns] if rows.max(columns) > LARGEST_SIDE as u64 => Err(format!(
            "the matrix is {rows} by {columns}, and the limit is {LARGEST_SIDE} each way"
        )),
        [rows, columns] => Ok((rows as usize, columns as usize)),
        _ => Err(format!("the array has {} dimensions, and a matrix has 2", sides.len())),
    }
}
