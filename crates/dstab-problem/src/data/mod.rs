//! Matrices of numbers, read from the files that other programs save.

mod cells;
mod mat;
mod npy;
mod numbers;
mod table;

use std::io::Read;
use std::path::Path;

pub(crate) use self::numbers::Numbers;
use self::numbers::{Stored, checked_shape};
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

fn damaged() -> String {
    "it is cut short or damaged".into()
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
    let keys = item.table()?.only(&["file", "name", "decimal", "floats"])?;
    let file = keys.get("file").ok_or_else(|| item.missing("file"))?.string()?;
    let path = folder.join(&file.value);
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let own_keys: &[&str] = match extension.as_str() {
        "mat" => &["name", "floats"],
        "npy" => &["floats"],
        "csv" | "tsv" | "txt" => &["decimal"],
        _ => {
            return Err(file
                .place
                .error("a matrix file must end in .mat, .npy, .csv, .tsv or .txt"));
        }
    };
    if let Some(stray) = keys.0.iter().find(|x| x.key != "file" && !own_keys.contains(&x.key)) {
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
    let floats = keys.get("floats").map(Item::string).transpose()?;
    if let Some(other) = floats.as_ref().filter(|x| !matches!(&*x.value, "decimal" | "binary")) {
        return Err(other.place.error("`floats` must be \"decimal\" or \"binary\""));
    }
    let numbers = contents(&path).and_then(|bytes| match extension.as_str() {
        "mat" => mat::read(&bytes, name.as_ref().map_or(item.key, |name| &name.value)),
        "npy" => npy::read(&bytes, wanted),
        _ => table::read(&bytes, decimal, wanted),
    });
    let mut numbers = numbers.map_err(|fault| {
        let (cause, help) = fault.split_once('\n').unwrap_or((&fault, ""));
        let error = file.place.error(format!("cannot read `{}`: {cause}", path.display()));
        if help.is_empty() { error } else { error.with_help(help) }
    })?;
    match floats.as_ref().map(|floats| floats.value.as_str()) {
        Some("binary") => numbers.use_stored_floats(),
        Some(_) => numbers.stored = Vec::new(),
        None => {}
    }
    Ok(numbers)
}
