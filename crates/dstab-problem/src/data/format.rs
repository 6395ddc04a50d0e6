//! Tells a file's format by its content: programs save text as `.mat`, and anything as `.txt`.

use super::binary::ByteOrder;
use super::{Reading, market, mat, mat4, npy, octave};
use crate::source::decode;

pub(super) const EXTENSIONS: [&str; 8] = ["mat", "npy", "npz", "mtx", "csv", "tsv", "txt", "dat"];

/// The formats of text hold it decoded.
pub(super) enum Format {
    Mat(ByteOrder),
    Mat4,
    Npy,
    Npz,
    Octave(String),
    Market(String),
    Table(String),
}

impl Format {
    /// The extension only chooses the complaint about a file that is not recognised.
    pub(super) fn of(bytes: &[u8], extension: &str) -> Reading<Self> {
        let unread = |what: &str| Err(format!("it {what}\n{}", mat::HOW_TO_SAVE));
        match bytes.get(mat::HEADER - 4..mat::HEADER) {
            _ if bytes.starts_with(npy::MAGIC) => return Ok(Self::Npy),
            _ if bytes.starts_with(b"PK\x03\x04") => return Ok(Self::Npz),
            _ if mat4::is_recognised(bytes) => return Ok(Self::Mat4),
            Some(b"\0\x01IM") => return Ok(Self::Mat(ByteOrder::Little)),
            Some(b"\x01\0MI") => return Ok(Self::Mat(ByteOrder::Big)),
            Some(b"\0\x02IM" | b"\x02\0MI") => return unread("has MATLAB's format 7.3"),
            _ if bytes.starts_with(b"\x89HDF") => return unread("is an HDF5 file"),
            _ if bytes.starts_with(b"Octave-1-") => return unread("has Octave's binary format"),
            _ if bytes.starts_with(b"\x1f\x8b") => {
                return Err("it is compressed with gzip\nunpack it".into());
            }
            _ => {}
        }
        match (decode(bytes).map(with_line_feeds), extension) {
            (Some(text), _) if market::is_recognised(&text) => Ok(Self::Market(text)),
            (Some(text), _) if octave::is_recognised(&text) => Ok(Self::Octave(text)),
            (_, "npy") => Err("it is not a .npy file\nsave the matrix with numpy.save".into()),
            (_, "npz") => Err("it is not a .npz file\nsave the matrix with numpy.savez".into()),
            (_, "mtx") => Err(market::NO_BANNER.into()),
            (Some(text), _) if !text.contains('\0') => Ok(Self::Table(text)),
            (_, "mat") => unread("is neither a MAT-file of version 4 to 7 nor text"),
            _ => Err("it is not a text file".into()),
        }
    }

    /// The keys are those that may stand beside `file`.
    pub(super) fn description_and_keys(&self) -> (&str, &[&str]) {
        match self {
            Self::Mat(_) | Self::Mat4 => ("a binary MAT-file", &["name", "floats"]),
            Self::Npy => ("a .npy file", &["floats"]),
            Self::Npz => ("a .npz file", &["name", "floats"]),
            // These two always have decimal points, but problem files may say so.
            Self::Octave(_) => ("Octave's text format", &["name", "decimal"]),
            Self::Market(_) => ("a Matrix Market file", &["decimal"]),
            Self::Table(_) => ("a plain table of text", &["decimal", "header", "index"]),
        }
    }
}

/// Keeps a `\r` before a `\n`, because Octave counts the bytes of a string.
fn with_line_feeds(text: String) -> String {
    if text.contains('\n') { text } else { text.replace('\r', "\n") }
}
