//! NumPy's `.npy` files.

use npyz::num_complex::Complex;
use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

use super::numbers::{Numbers, Stored, Value, checked_shape};
use super::{LARGEST_SIDE, Reading, Wanted, damaged};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const LONGEST_HEADER: usize = 4096;

/// The library allocates what the header's length asks for, recurses on its brackets, and
/// multiplies its numbers unchecked.
fn check_header(bytes: &[u8]) -> Reading<()> {
    let (length, rest) = match bytes.strip_prefix(MAGIC) {
        Some([1, _, a, b, rest @ ..]) => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        Some([2 | 3, _, a, b, c, d, rest @ ..]) => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return Err("it is not a .npy file\nsave the matrix with numpy.save".into()),
    };
    let header = rest.get(..length as usize).filter(|header| header.len() <= LONGEST_HEADER);
    let header = header.ok_or("its header is damaged")?;
    let count = |is: fn(&u8) -> bool| header.iter().filter(|byte| is(byte)).count();
    if count(|byte| b"([{".contains(byte)) > 2 || count(u8::is_ascii_digit) > 18 {
        return Err("it does not hold a plain matrix, or the matrix is too large".into());
    }
    Ok(())
}

fn open(bytes: &[u8]) -> Reading<NpyFile<&[u8]>> {
    check_header(bytes)?;
    NpyFile::new(bytes).map_err(|error| format!("its header is damaged ({error})"))
}

fn kind(file: &NpyFile<&[u8]>) -> Option<(TypeChar, u64)> {
    let DType::Plain(kind) = file.dtype() else { return None };
    Some((kind.type_char(), kind.size_field()))
}

fn all<T: Deserialize>(file: NpyFile<&[u8]>) -> Reading<Vec<T>> {
    file.into_vec().map_err(|error| format!("{} ({error})", damaged()))
}

fn real<T: Deserialize + Into<Stored>>(file: NpyFile<&[u8]>) -> Reading<Vec<Value>> {
    Ok(all::<T>(file)?.into_iter().map(|x| [x.into(), Stored::ZERO]).collect())
}

fn complex<T: Into<Stored>>(file: NpyFile<&[u8]>) -> Reading<Vec<Value>>
where
    Complex<T>: Deserialize,
{
    Ok(all::<Complex<T>>(file)?.into_iter().map(|x| [x.re.into(), x.im.into()]).collect())
}

/// Numbers in any shape.
pub(super) struct Array {
    pub(super) sides: Vec<u64>,
    pub(super) is_column_major: bool,
    pub(super) values: Vec<Value>,
}

impl Array {
    pub(super) fn new(bytes: &[u8]) -> Reading<Self> {
        // The diagonals of a full matrix, with their padding.
        const MOST_VALUES: usize = 2 * LARGEST_SIDE.pow(2);
        let file = open(bytes)?;
        if file.len() > MOST_VALUES as u64 {
            return Err(format!("it has more than {MOST_VALUES} numbers"));
        }
        let (sides, is_column_major) = (file.shape().to_vec(), file.order() == Order::Fortran);
        let values = match kind(&file) {
            Some((TypeChar::Bool, 1)) => real::<bool>(file),
            Some((TypeChar::Float, 4)) => real::<f32>(file),
            Some((TypeChar::Float, 8)) => real::<f64>(file),
            Some((TypeChar::Int, 1)) => real::<i8>(file),
            Some((TypeChar::Int, 2)) => real::<i16>(file),
            Some((TypeChar::Int, 4)) => real::<i32>(file),
            Some((TypeChar::Int, 8)) => real::<i64>(file),
            Some((TypeChar::Uint, 1)) => real::<u8>(file),
            Some((TypeChar::Uint, 2)) => real::<u16>(file),
            Some((TypeChar::Uint, 4)) => real::<u32>(file),
            Some((TypeChar::Uint, 8)) => real::<u64>(file),
            Some((TypeChar::Complex, 8)) => complex::<f32>(file),
            Some((TypeChar::Complex, 16)) => complex::<f64>(file),
            _ => Err(format!(
                "its entries have the type {}\nconvert them with .astype(float)",
                file.dtype().descr()
            )),
        }?;
        Ok(Self { sides, is_column_major, values })
    }
}

/// An array that is one short string.
pub(super) fn word(bytes: &[u8]) -> Reading<String> {
    let file = open(bytes)?;
    match (kind(&file), file.len()) {
        (Some((TypeChar::ByteStr | TypeChar::UnicodeStr, 1..=16)), 1) => {
            Ok(all::<String>(file)?.concat())
        }
        _ => Err(damaged()),
    }
}

pub(super) fn read(bytes: &[u8], wanted: Wanted) -> Reading<Numbers> {
    let shape = match (open(bytes)?.shape(), wanted) {
        ([], _) => checked_shape(&[1, 1]),
        (&[length], Wanted::Columns(_) | Wanted::Exactly(1, _)) => checked_shape(&[1, length]),
        (&[length], _) => checked_shape(&[length, 1]),
        (sides, _) => checked_shape(sides),
    }?;
    let array = Array::new(bytes)?;
    Numbers::dense(shape, array.is_column_major, &array.values)
}
