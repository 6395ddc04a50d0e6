//! MATLAB's `.mat` files, of the versions 5 to 7.
//!
//! The library unpacks without a limit, and passes over what it cannot read. So the variables are
//! listed here, and it gets the wanted one alone.

use std::io::Read;

use matfile::{MatFile, NumericData};

use super::{MOST_BYTES, Numbers, Reading, Stored, checked_shape, damaged};

const HEADER: usize = 128;
/// The types of data elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The classes of arrays.
const SPARSE: u8 = 5;
const NUMERIC: std::ops::RangeInclusive<u8> = 6..=15;
const INT32: u8 = 12;
const INT64: u8 = 14;
const OPAQUE: u8 = 17;
/// Enough of a variable to hold its class, shape and name.
const PREAMBLE: usize = 1024;

const HOW_TO_SAVE: &str = "save plain matrices: A = full(sys.A); save('plant.mat', 'A', '-v7')";

#[derive(Clone, Copy)]
struct Layout {
    is_little_endian: bool,
}

struct Variable<'a> {
    name: String,
    class: u8,
    sides: Vec<u64>,
    /// Its element, with the tag.
    stored: &'a [u8],
}

impl Layout {
    fn word(self, bytes: &[u8]) -> Option<u32> {
        let decode = if self.is_little_endian { u32::from_le_bytes } else { u32::from_be_bytes };
        bytes.first_chunk().copied().map(decode)
    }

    /// Takes an element off the front of `bytes`, and gives its type and data.
    fn take<'a>(self, bytes: &mut &'a [u8]) -> Option<(u32, &'a [u8])> {
        let first = self.word(bytes)?;
        let (kind, start, length) = match first >> 16 {
            0 => (first, 8, self.word(&bytes[4..])? as usize),
            length => (first & 0xFFFF, 4, length as usize),
        };
        let data = bytes.get(start..)?.get(..length)?;
        let end = (start + length).next_multiple_of(if kind == COMPRESSED { 1 } else { 8 });
        *bytes = bytes.get(end..).unwrap_or_default();
        Some((kind, data))
    }

    /// The first `limit` bytes of a variable's uncompressed element.
    fn unpack(self, stored: &[u8], limit: usize) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        match self.take(&mut &*stored)? {
            (COMPRESSED, data) => {
                libflate::zlib::Decoder::new(data).ok()?.take(limit as u64).read_to_end(&mut bytes)
            }
            _ => stored.take(limit as u64).read_to_end(&mut bytes),
        }
        .ok()?;
        (self.word(&bytes)? == MATRIX).then_some(bytes)
    }

    fn variable<'a>(self, bytes: &mut &'a [u8]) -> Option<Variable<'a>> {
        let before = *bytes;
        self.take(bytes)?;
        let stored = &before[..before.len() - bytes.len()];
        let preamble = self.unpack(stored, PREAMBLE)?;
        let mut rest = preamble.get(8..)?;
        let class = self.word(self.take(&mut rest)?.1)? as u8;
        let sides = if class == OPAQUE { &[] } else { self.take(&mut rest)?.1 };
        let sides =
            sides.chunks(4).map(|side| self.word(side).map(u64::from)).collect::<Option<_>>()?;
        let name = String::from_utf8_lossy(self.take(&mut rest)?.1).into_owned();
        Some(Variable { name, class, sides, stored })
    }
}

fn refusal(cause: String, variables: &[Variable<'_>]) -> String {
    let readable = variables.iter().filter(|x| NUMERIC.contains(&x.class) && !x.name.is_empty());
    match &readable.map(|x| x.name.as_str()).take(20).collect::<Vec<_>>()[..] {
        [] => format!("{cause}, and no variable is a full numeric matrix\n{HOW_TO_SAVE}"),
        names => format!(
            "{cause}; those that can be read are `{}`\nchoose one with `name`, or {HOW_TO_SAVE}",
            names.join("`, `")
        ),
    }
}

pub(super) fn read(bytes: &[u8], name: &str) -> Reading<Numbers> {
    let layout = match bytes.get(HEADER - 4..HEADER) {
        Some(b"\0\x01IM") => Layout { is_little_endian: true },
        Some(b"\x01\0MI") => Layout { is_little_endian: false },
        Some(b"\0\x02IM" | b"\x02\0MI") => {
            return Err(format!("it has MATLAB's format 7.3\n{HOW_TO_SAVE}"));
        }
        _ => return Err(format!("it is not a MAT-file of version 5 to 7\n{HOW_TO_SAVE}")),
    };
    let ((header, mut rest), mut variables) = (bytes.split_at(HEADER), Vec::new());
    while !rest.is_empty() {
        variables.push(layout.variable(&mut rest).ok_or_else(damaged)?);
    }
    // As in MATLAB, the last of a name wins.
    let variable = match variables.iter().rfind(|x| x.name == name) {
        Some(variable) if NUMERIC.contains(&variable.class) => variable,
        Some(variable) => {
            let kind =
                if variable.class == SPARSE { "sparse" } else { "a struct, cell, text or object" };
            return Err(refusal(format!("the variable `{name}` is {kind}"), &variables));
        }
        None => return Err(refusal(format!("it has no variable `{name}`"), &variables)),
    };
    let shape = checked_shape(&variable.sides)?;
    let mut element = layout.unpack(variable.stored, MOST_BYTES).ok_or_else(damaged)?;
    if variable.class == INT32 {
        // The library refuses this class, but reads the same data as the wider one.
        element[if layout.is_little_endian { 16 } else { 19 }] = INT64;
    }
    let file = MatFile::parse(header.chain(&element[..])).map_err(|_| damaged())?;
    macro_rules! numbers {
        ($data:expr, $($class:ident)*) => {
            match $data {
                $(NumericData::$class { real, imag } => {
                    let im = |k: usize| imag.as_ref().map_or(Some(Stored::ZERO), |x| Some((*x.get(k)?).into()));
                    let values = real.iter().enumerate().map(|(k, &re)| Some([re.into(), im(k)?]));
                    Numbers::dense(shape, true, &values.collect::<Option<Vec<_>>>().ok_or_else(damaged)?)
                })*
            }
        };
    }
    let data = file.find_by_name(name).ok_or_else(damaged)?.data();
    numbers!(data, Double Single Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64)
}
