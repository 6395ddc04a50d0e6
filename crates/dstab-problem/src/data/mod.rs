//! Matrices of numbers, read from the files that other programs save.

mod cells;
mod mat;
mod npy;
mod table;

use std::io::Read;
use std::path::Path;

use dstab_arith::{ComplexRational, Rational, decimal_of};

use crate::Result;
use crate::document::Item;

/// The most rows, and the most columns.
pub(crate) const LARGEST_SIDE: usize = 1000;
/// The most bytes in a file, and in a variable once it is unpacked.
const MOST_BYTES: usize = 64 << 20;

/// A value, or what is wrong with the file. A second line gives advice.
type Reading<T> = std::result::Result<T, String>;

/// The shape that the rest of the problem asks of a matrix.
#[derive(Clone, Copy)]
pub(crate) enum Wanted {
    Square,
    Rows(usize),
    Columns(usize),
    Exactly(usize, usize),
}

impl Wanted {
    pub(crate) fn fits(self, shape: (usize, usize)) -> bool {
        match self {
            Self::Square => shape.0 == shape.1,
            Self::Rows(rows) => shape.0 == rows,
            Self::Columns(columns) => shape.1 == columns,
            Self::Exactly(rows, columns) => shape == (rows, columns),
        }
    }
}

/// A matrix that is not empty, row by row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Numbers {
    pub(crate) columns: usize,
    pub(crate) entries: Vec<ComplexRational>,
}

impl Numbers {
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.entries.len() / self.columns, self.columns)
    }

    /// `value` gives the parts of the entry at a position in the file, unless one is not finite.
    fn gather(
        (rows, columns): (usize, usize),
        is_column_major: bool,
        value: impl Fn(usize) -> Option<(Rational, Rational)>,
    ) -> Reading<Self> {
        let entry = |k: usize| {
            let (i, j) = (k / columns, k % columns);
            let parts = value(if is_column_major { j * rows + i } else { k });
            let fault = || format!("entry ({}, {}) is not a finite number", i + 1, j + 1);
            parts.map(|(re, im)| ComplexRational::new(re, im)).ok_or_else(fault)
        };
        Ok(Self { columns, entries: (0..rows * columns).map(entry).collect::<Reading<_>>()? })
    }
}

/// A stored number. A float stands for the decimal that it prints as in double precision.
trait Stored: Copy {
    fn exact(self) -> Option<Rational>;
}

macro_rules! stored {
    ($($kind:ty),* => $convert:expr) => {
        $(impl Stored for $kind {
            fn exact(self) -> Option<Rational> {
                $convert(self.into())
            }
        })*
    };
}
stored!(f32, f64 => |x: f64| if x == 0.0 { Some(Rational::ZERO) } else { decimal_of(x) });
stored!(i8, i16, i32, i64, u8, u16, u32, u64 => |x: i128| Some(Rational::from(x)));

fn checked_shape(sides: &[u64]) -> Reading<(usize, usize)> {
    match *sides {
        [0, _] | [_, 0] => Err("the matrix is empty".into()),
        [rows, columns] if rows.max(columns) > LARGEST_SIDE as u64 => Err(format!(
            "the matrix is {rows} by {columns}, and the limit is {LARGEST_SIDE} each way"
        )),
        [rows, columns] => Ok((rows as usize, columns as usize)),
        _ => Err(format!("the array has {} dimensions, and a matrix has 2", sides.len())),
    }
}

fn contents(path: &Path) -> Reading<Vec<u8>> {
    // Opening a pipe could wait for ever.
    if !path.metadata().map_err(|error| error.to_string())?.is_file() {
        return Err("it is not a regular file".into());
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| error.to_string())?;
    match bytes.len() > MOST_BYTES {
        true => Err(format!("it exceeds the limit of {} MiB", MOST_BYTES >> 20)),
        false => Ok(bytes),
    }
}

/// Reads `{ file = "...", ... }`, with the path relative to `folder`.
pub(crate) fn read(item: &Item<'_>, folder: &Path, wanted: Wanted) -> Result<Numbers> {
    let keys = item.table()?.only(&["file", "name", "decimal"])?;
    let file = keys.get("file").ok_or_else(|| item.missing("file"))?.string()?;
    let path = folder.join(&file.value);
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let own_key = match extension.as_str() {
        "mat" => "name",
        "npy" => "file",
        "csv" | "tsv" | "txt" => "decimal",
        _ => {
            return Err(file
                .place
                .error("a matrix file must end in .mat, .npy, .csv, .tsv or .txt"));
        }
    };
    if let Some(stray) = keys.0.iter().find(|x| x.key != "file" && x.key != own_key) {
        return Err(stray
            .key_place
            .error(format!("`{}` does not go with a .{extension} file", stray.key)));
    }
    let name = keys.get("name").map(Item::string).transpose()?;
    let decimal = match keys.get("decimal").map(Item::string).transpose()? {
        Some(mark) if !matches!(mark.value.as_str(), "." | ",") => {
            return Err(mark.place.error("`decimal` must be \".\" or \",\""));
        }
        mark => mark.and_then(|mark| mark.value.chars().next()),
    };
    let numbers = contents(&path).and_then(|bytes| match extension.as_str() {
        "mat" => mat::read(&bytes, name.as_ref().map_or(item.key, |name| &name.value)),
        "npy" => npy::read(&bytes, wanted),
        _ => table::read(&bytes, decimal, wanted),
    });
    numbers.map_err(|fault| {
        let (cause, help) = fault.split_once('\n').unwrap_or((&fault, ""));
        let error = file.place.error(format!("cannot read `{}`: {cause}", path.display()));
        if help.is_empty() { error } else { error.with_help(help) }
    })
}
