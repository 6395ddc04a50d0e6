//! Output. Files are checked before the work, and written whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use dstab::plot::Figure;
use tempfile::NamedTempFile;

use crate::Failure;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Svg,
    Png,
    Json,
    Csv,
}

impl Format {
    pub(crate) const ALL: [Self; 4] = [Self::Svg, Self::Png, Self::Json, Self::Csv];

    fn extension(self) -> &'static str {
        ["svg", "png", "json", "csv"][self as usize]
    }
}

pub(crate) struct Output {
    path: PathBuf,
    pub(crate) format: Format,
}

impl Output {
    /// Makes sure that the file's kind is one of `formats`, and that it can be written.
    pub(crate) fn prepare(path: &Path, command: &str, formats: &[Format]) -> Result<Self, Failure> {
        let extension = path.extension().unwrap_or_default();
        let Some(&format) = formats.iter().find(|f| extension.eq_ignore_ascii_case(f.extension()))
        else {
            let known: Vec<_> = formats.iter().map(|f| format!(".{}", f.extension())).collect();
            let (path, known) = (path.display(), known.join(", "));
            return Err(format!("cannot write {path}: `{command}` writes {known}").into());
        };
        let output = Self { path: path.to_owned(), format };
        output.temporary().map_err(|error| output.failure(&error))?;
        Ok(output)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    fn failure(&self, error: &io::Error) -> Failure {
        format!("cannot write {}: {error}", self.path.display()).into()
    }

    /// A file beside the target, so that renaming it is atomic.
    fn temporary(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        if self.path.is_dir() {
            return Err(io::Error::other("it is a folder"));
        }
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        builder.tempfile_in(folder).map_err(|error| error.kind().into())
    }

    pub(crate) fn write(
        &self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let attempt = || {
            let mut writer = BufWriter::new(self.temporary()?);
            fill(&mut writer)?;
            writer.into_inner()?.persist(&self.path)?;
            Ok(())
        };
        attempt().map_err(|error: io::Error| self.failure(&error))
    }

    pub(crate) fn write_figure(&self, figure: &Figure) -> Result<(), Failure> {
        let bytes =
            if self.format == Format::Png { figure.to_png()? } else { figure.to_svg().into() };
        self.write(|file| file.write_all(&bytes))
    }
}

/// Writes to standard output. A closed pipe is no error.
pub(crate) fn print(text: &str) -> Result<(), Failure> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}
