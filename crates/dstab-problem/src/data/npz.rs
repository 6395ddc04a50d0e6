//! NumPy's `.npz` archives, and the sparse matrices that SciPy saves as such.

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

use super::npy::{self, Array};
use super::numbers::{Grid, Numbers, checked_shape};
use super::variables::{Name, absent, refusal, within};
use super::{Reading, Wanted, damaged, read_limited};

const HOW_TO_SAVE: &str = "save the matrices with numpy.savez('plant.npz', A=A, B=B)";

struct Archive<'a>(ZipSliceArchive<&'a [u8]>);

impl<'a> Archive<'a> {
    fn new(bytes: &'a [u8]) -> Reading<Self> {
        let zip = ZipArchive::from_slice(bytes).map_err(|_| damaged())?;
        zip.entries().try_for_each(|entry| entry.map(drop)).map_err(|_| damaged())?;
        Ok(Self(zip))
    }

    fn members(&self) -> impl Iterator<Item = (&str, ZipFileHeaderRecord<'_>)> {
        self.0.entries().map_while(Result::ok).filter_map(|record| {
            let path = str::from_utf8(record.file_path().as_bytes()).ok()?;
            Some((path.strip_suffix(".npy")?, record))
        })
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.members().map(|member| member.0)
    }

    fn has(&self, name: &str) -> bool {
        self.names().any(|other| other == name)
    }

    /// Reads the member `name` with `read`. As in NumPy, the last of a name wins.
    fn open<T>(&self, name: &str, read: impl Fn(&[u8]) -> Reading<T>) -> Reading<T> {
        let member = self.members().filter(|member| member.0 == name).last();
        let (_, record) =
            member.ok_or_else(|| refusal(&absent(name), self.names(), HOW_TO_SAVE))?;
        let entry = self.0.get_entry(record.wayfinder()).map_err(|_| damaged())?;
        let bytes = match record.compression_method() {
            CompressionMethod::STORE => read_limited(entry.verifying_reader(entry.data())),
            CompressionMethod::DEFLATE => {
                read_limited(entry.verifying_reader(DeflateDecoder::new(entry.data())))
            }
            _ => Err(format!("it is compressed in a way that NumPy does not use\n{HOW_TO_SAVE}")),
        };
        bytes.and_then(|bytes| read(&bytes)).map_err(within(name))
    }

    fn positions(&self, name: &str) -> Reading<Vec<usize>> {
        self.open(name, |bytes| Array::new(bytes)?.values.iter().map(|x| x[0].position()).collect())
    }

    fn sparse(&self) -> Reading<Numbers> {
        let sides: Vec<_> = self.positions("shape")?.into_iter().map(|side| side as u64).collect();
        let (shape, data) = (checked_shape(&sides)?, self.open("data", Array::new)?);
        let per_value = |name| {
            Some(self.positions(name)?).filter(|x| x.len() == data.values.len()).ok_or_else(damaged)
        };
        let mut grid = Grid::new(shape);
        match self.open("format", npy::word)?.as_str() {
            format @ ("csr" | "csc") => {
                let (starts, indices) = (self.positions("indptr")?, per_value("indices")?);
                let lines = if format == "csr" { shape.0 } else { shape.1 };
                if starts.len() != lines + 1 || starts[lines] > indices.len() {
                    return Err(damaged());
                }
                return Grid::compressed(shape, &starts, |line, k| {
                    let at = if format == "csr" { (line, indices[k]) } else { (indices[k], line) };
                    Ok((at, data.values[k]))
                });
            }
            "coo" => {
                let places = per_value("row")?.into_iter().zip(per_value("col")?);
                places.zip(&data.values).try_for_each(|(at, &value)| grid.store(at, value))?;
            }
            "dia" => {
                let offsets = self.open("offsets", Array::new)?.values;
                let width = match data.sides[..] {
                    [count, width] if count == offsets.len() as u64 => width as usize,
                    _ => return Err(damaged()),
                };
                for (k, &value) in data.values.iter().enumerate() {
                    let (diagonal, j) = match data.is_column_major {
                        true => (k % offsets.len(), k / offsets.len()),
                        false => (k / width, k % width),
                    };
                    // The diagonals are padded beyond the matrix.
                    let i = usize::try_from(j as i128 - offsets[diagonal][0].whole()?).ok();
                    if let Some(i) = i.filter(|&i| i < shape.0 && j < shape.1) {
                        grid.store((i, j), value)?;
                    }
                }
            }
            other => {
                let other = other.escape_debug();
                return Err(format!("its sparse format is `{other}`\nconvert it with .tocsr()"));
            }
        }
        Ok(grid.finish())
    }
}

pub(super) fn read(bytes: &[u8], name: Name<'_>, wanted: Wanted) -> Reading<Numbers> {
    let archive = Archive::new(bytes)?;
    let is_sparse = ["format", "shape", "data"].into_iter().all(|part| archive.has(part));
    match name {
        Name::Key(key) if is_sparse && !archive.has(key) => archive.sparse(),
        Name::Given(name) if is_sparse && (name == "data" || !archive.has(name)) => {
            Err("it holds one sparse matrix, which has no name\nremove `name`".into())
        }
        _ if archive.names().next().is_none() => {
            Err("it is a zip archive without NumPy arrays\nunpack it, or save a spreadsheet as CSV"
                .into())
        }
        _ => archive.open(name.among(archive.names()), |bytes| npy::read(bytes, wanted)),
    }
}
