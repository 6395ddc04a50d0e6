//! Arrays of numbers, as MAT-files store them.

use super::numbers::{Stored, Value};
use super::{LARGEST_SIDE, Reading, damaged};

#[derive(Clone, Copy)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub(super) fn word(self, bytes: &[u8]) -> Option<u32> {
        Some(self.bits(bytes.get(..4)?) as u32)
    }

    fn bits(self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        match self {
            Self::Little => bytes.iter().rfold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

/// A type of number. The integers have a width in bytes.
#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Single,
    Double,
    Signed(usize),
    Unsigned(usize),
}

impl Scalar {
    pub(super) fn width(self) -> usize {
        match self {
            Self::Single => 4,
            Self::Double => 8,
            Self::Signed(width) | Self::Unsigned(width) => width,
        }
    }
}

/// Numbers that are decoded on demand, so that a long array costs nothing.
#[derive(Clone, Copy)]
pub(super) struct Array<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) scalar: Scalar,
    pub(super) order: ByteOrder,
}

impl Array<'_> {
    pub(super) fn len(self) -> usize {
        self.bytes.len() / self.scalar.width()
    }

    pub(super) fn get(self, index: usize) -> Reading<Stored> {
        let bytes = self.bytes.chunks_exact(self.scalar.width()).nth(index).ok_or_else(damaged)?;
        let (bits, spare) = (self.order.bits(bytes), 64 - 8 * bytes.len());
        Ok(match self.scalar {
            Scalar::Single => f32::from_bits(bits as u32).into(),
            Scalar::Double => f64::from_bits(bits).into(),
            Scalar::Signed(_) => ((bits << spare) as i64 >> spare).into(),
            Scalar::Unsigned(_) => bits.into(),
        })
    }

    pub(super) fn position(self, index: usize) -> Reading<usize> {
        self.get(index)?.position()
    }

    /// These real parts, with their imaginary ones.
    pub(super) fn values(self, imaginary: Option<Self>) -> Reading<Vec<Value>> {
        if self.len() > LARGEST_SIDE.pow(2) || imaginary.is_some_and(|x| x.len() != self.len()) {
            return Err(damaged());
        }
        (0..self.len()).map(|index| self.value(imaginary, index)).collect()
    }

    pub(super) fn value(self, imaginary: Option<Self>, index: usize) -> Reading<Value> {
        Ok([self.get(index)?, imaginary.map_or(Ok(Stored::ZERO), |x| x.get(index))?])
    }
}
