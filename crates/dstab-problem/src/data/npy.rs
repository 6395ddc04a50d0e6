//! NumPy's `.npy` files.

use npyz::num_complex::Complex;
use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

use super::{Numbers, Reading, Stored, Wanted, checked_shape};

const LONGEST_HEADER: usize = 4096;

/// The library allocates what the header's length asks for, recurses on its brackets, and
/// multiplies its numbers unchecked.
fn check_header(bytes: &[u8]) -> Reading<()> {
    let (length, rest) = match bytes.strip_prefix(b"\x93NUMPY") {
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

fn values<T: Deserialize>(file: NpyFile<&[u8]>) -> Reading<Vec<T>> {
    file.into_vec().map_err(|error| format!("it is cut short or damaged ({error})"))
}

pub(super) fn read(bytes: &[u8], wanted: Wanted) -> Reading<Numbers> {
    check_header(bytes)?;
    let file = NpyFile::new(bytes).map_err(|error| format!("its header is damaged ({error})"))?;
    let shape = match (file.shape(), wanted) {
        ([], _) => checked_shape(&[1, 1]),
        (&[length], Wanted::Columns(_) | Wanted::Exactly(1, _)) => checked_shape(&[1, length]),
        (&[length], _) => checked_shape(&[length, 1]),
        (sides, _) => checked_shape(sides),
    }?;
    let by_columns = file.order() == Order::Fortran;
    macro_rules! real {
        ($kind:ty) => {{
            let all = values::<$kind>(file)?;
            let all: Vec<_> = all.into_iter().map(|x| [x.into(), Stored::ZERO]).collect();
            Numbers::dense(shape, by_columns, &all)
        }};
    }
    macro_rules! complex {
        ($kind:ty) => {{
            let all = values::<Complex<$kind>>(file)?;
            let all: Vec<_> = all.into_iter().map(|x| [x.re.into(), x.im.into()]).collect();
            Numbers::dense(shape, by_columns, &all)
        }};
    }
    let dtype = file.dtype();
    let kind = if let DType::Plain(kind) = &dtype {
        Some((kind.type_char(), kind.size_field()))
    } else {
        None
    };
    match kind {
        Some((TypeChar::Float, 4)) => real!(f32),
        Some((TypeChar::Float, 8)) => real!(f64),
        Some((TypeChar::Int, 1)) => real!(i8),
        Some((TypeChar::Int, 2)) => real!(i16),
        Some((TypeChar::Int, 4)) => real!(i32),
        Some((TypeChar::Int, 8)) => real!(i64),
        Some((TypeChar::Uint, 1)) => real!(u8),
        Some((TypeChar::Uint, 2)) => real!(u16),
        Some((TypeChar::Uint, 4)) => real!(u32),
        Some((TypeChar::Uint, 8)) => real!(u64),
        Some((TypeChar::Complex, 8)) => complex!(f32),
        Some((TypeChar::Complex, 16)) => complex!(f64),
        _ => Err(format!(
            "its entries have the type {}\nconvert them with .astype(float)",
            dtype.descr()
        )),
    }
}
