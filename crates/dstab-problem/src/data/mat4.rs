//! MATLAB's `.mat` files of version 4.

use super::binary::{Array, ByteOrder, Scalar};
use super::mat::HOW_TO_SAVE;
use super::numbers::{Grid, Numbers, Stored, checked_shape};
use super::variables::{absent, refusal, within};
use super::{Reading, damaged};

/// The kinds of matrices.
const FULL: u32 = 0;
const TEXT: u32 = 1;
const SPARSE: u32 = 2;

struct Header<'a> {
    name: &'a str,
    kind: u32,
    rows: usize,
    columns: usize,
    is_complex: bool,
    scalar: Scalar,
    order: ByteOrder,
}

impl<'a> Header<'a> {
    /// Takes one off the front of `bytes`.
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        // The decimal digits of the first word are the byte order, 0, the type and the kind.
        let (order, code) = match ByteOrder::Little.word(bytes)? {
            code @ 0..100 => (ByteOrder::Little, code),
            _ => (ByteOrder::Big, ByteOrder::Big.word(bytes)?.checked_sub(1000)?),
        };
        let scalar = match code / 10 {
            0 => Scalar::Double,
            1 => Scalar::Single,
            2 => Scalar::Signed(4),
            3 => Scalar::Signed(2),
            4 => Scalar::Unsigned(2),
            5 => Scalar::Unsigned(1),
            _ => return None,
        };
        let words = bytes.split_off(..20)?;
        let word = |index: usize| order.word(&words[4 * index..]).map(|word| word as usize);
        let name = str::from_utf8(bytes.split_off(..word(4)?)?.strip_suffix(b"\0")?).ok()?;
        let (kind, rows, columns, parts) = (code % 10, word(1)?, word(2)?, word(3)?);
        let (name, is_complex) = (name.trim_end_matches('\0'), parts == 1);
        (kind <= SPARSE && parts <= 1).then_some(Self {
            name,
            kind,
            rows,
            columns,
            is_complex,
            scalar,
            order,
        })
    }
}

struct Variable<'a> {
    header: Header<'a>,
    real: Array<'a>,
    imaginary: Option<Array<'a>>,
}

impl<'a> Variable<'a> {
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let header = Header::take(bytes)?;
        let Header { rows, columns, scalar, order, .. } = header;
        let length = rows.checked_mul(columns)?.checked_mul(scalar.width())?;
        let mut part = || Some(Array { bytes: bytes.split_off(..length)?, scalar, order });
        let real = part()?;
        let imaginary =
            if header.is_complex && header.kind != SPARSE { Some(part()?) } else { None };
        Some(Self { header, real, imaginary })
    }

    fn numbers(&self) -> Reading<Numbers> {
        let Header { rows, columns, kind, .. } = self.header;
        if kind == FULL {
            let shape = checked_shape(&[rows as u64, columns as u64])?;
            return Numbers::dense(shape, true, &self.real.values(self.imaginary)?);
        }
        // Each row is an entry's place and its one or two parts. The last gives the shape.
        let last = rows.checked_sub(1).filter(|_| matches!(columns, 3 | 4)).ok_or_else(damaged)?;
        let cell = |row: usize, column: usize| self.real.get(column * rows + row);
        let side = |column| cell(last, column)?.position().map(|side| side as u64);
        let mut grid = Grid::new(checked_shape(&[side(0)?, side(1)?])?);
        for row in 0..last {
            let index = |column| cell(row, column)?.position()?.checked_sub(1).ok_or_else(damaged);
            let imaginary = if columns == 4 { cell(row, 3)? } else { Stored::ZERO };
            grid.store((index(0)?, index(1)?), [cell(row, 2)?, imaginary])?;
        }
        Ok(grid.finish())
    }
}

pub(super) fn is_recognised(mut bytes: &[u8]) -> bool {
    Header::take(&mut bytes).is_some()
}

pub(super) fn read(bytes: &[u8], name: &str) -> Reading<Numbers> {
    let (mut rest, mut chosen) = (bytes, None);
    while !rest.is_empty() {
        let variable = Variable::take(&mut rest).ok_or_else(damaged)?;
        // As in MATLAB, the last of a name wins.
        if variable.header.name == name {
            chosen = Some(variable);
        }
    }
    let cause = match chosen {
        Some(chosen) if chosen.header.kind != TEXT => {
            return chosen.numbers().map_err(within(name));
        }
        Some(_) => format!("the variable `{name}` is text"),
        None => absent(name),
    };
    let mut rest = bytes;
    let headers = std::iter::from_fn(|| Variable::take(&mut rest)).map(|x| x.header);
    Err(refusal(&cause, headers.filter(|x| x.kind != TEXT).map(|x| x.name), HOW_TO_SAVE))
}
