//! The numbers of one record in Octave's text format.

use dstab_arith::{ComplexRational, Rational};

use super::{Lines, value_of};
use crate::data::Reading;
use crate::data::numbers::{Grid, Numbers, checked_shape};
use crate::data::words::{at, count, index, number, shown};

/// How a type lays out its numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Scalar,
    Full,
    Diagonal,
    Permutation,
    Sparse,
    Range,
}

impl Form {
    pub(super) fn of(kind: &str) -> Option<Self> {
        const INTEGERS: [&str; 4] = ["int8", "int16", "int32", "int64"];
        let is_precision = |word: &str| {
            ["float", "complex", "bool"].contains(&word)
                || INTEGERS.contains(&word.strip_prefix('u').unwrap_or(word))
        };
        let words: Vec<_> = kind.split(' ').filter(|word| !is_precision(word)).take(3).collect();
        match words[..] {
            [] if kind == "bool" => Some(Self::Scalar),
            ["scalar"] => Some(Self::Scalar),
            ["matrix" | "null_matrix"] => Some(Self::Full),
            ["diagonal", "matrix"] => Some(Self::Diagonal),
            ["permutation", "matrix"] => Some(Self::Permutation),
            ["sparse", "matrix"] => Some(Self::Sparse),
            ["range" | "double_range"] => Some(Self::Range),
            _ => None,
        }
    }
}

/// A real number, or `(re,im)`.
fn entry(word: &str) -> Reading<ComplexRational> {
    match word.strip_prefix('(').and_then(|x| x.strip_suffix(')')?.split_once(',')) {
        Some((re, im)) => Ok(ComplexRational::new(number(re)?, number(im)?)),
        None => number(word).map(Into::into),
    }
}

fn float(word: &str) -> Reading<f64> {
    number(word)?;
    let finite = word.parse().ok().filter(|x: &f64| x.is_finite());
    finite.ok_or_else(|| format!("`{}` is too large", shown(word)))
}

/// What follows a record's type.
struct Body<'a, W> {
    lines: Lines<'a>,
    /// The words outside the comments, with their lines.
    words: W,
    /// The line of the last word that was taken.
    line: usize,
}

impl<'a, W: Iterator<Item = (usize, &'a str)>> Body<'a, W> {
    fn keyword(&self, key: &str) -> Option<(usize, &'a str)> {
        { self.lines }.find_map(|(number, line)| Some((number, value_of(key, line)?)))
    }

    fn size(&self, key: &str) -> Reading<u64> {
        let missing = || at(self.lines.number)(format!("no line `# {key}:` follows"));
        let (line, size) = self.keyword(key).ok_or_else(missing)?;
        count(size).map_err(at(line))
    }

    fn shape(&self) -> Reading<(usize, usize)> {
        checked_shape(&[self.size("rows")?, self.size("columns")?])
    }

    fn take<T>(&mut self, parse: fn(&str) -> Reading<T>) -> Reading<T> {
        let short = || at(self.line)("fewer numbers follow than its size asks for".into());
        let (line, word) = self.words.next().ok_or_else(short)?;
        self.line = line;
        parse(word).map_err(at(line))
    }

    /// Reads an entry for each of the `places`.
    fn fill(
        &mut self,
        shape: (usize, usize),
        mut places: impl Iterator<Item = (usize, usize)>,
    ) -> Reading<Grid> {
        let mut grid = Grid::new(shape);
        places.try_for_each(|place| grid.set(place, self.take(entry)?))?;
        Ok(grid)
    }

    /// It goes row by row after `rows` and `columns`, but column by column after `ndims`.
    fn full(&mut self) -> Reading<Grid> {
        if self.keyword("ndims").is_none() {
            let (rows, columns) = self.shape()?;
            return self
                .fill((rows, columns), (0..rows * columns).map(|k| (k / columns, k % columns)));
        }
        let sides = (0..self.size("ndims")?).map(|_| self.take(count));
        let (rows, columns) = checked_shape(&sides.collect::<Reading<Vec<_>>>()?)?;
        self.fill((rows, columns), (0..rows * columns).map(|k| (k % rows, k / rows)))
    }

    fn permutation(&mut self) -> Reading<Grid> {
        let (order, _) = checked_shape(&[self.size("size")?; 2])?;
        let by_columns = match self.keyword("orient") {
            Some((_, "c")) => true,
            Some((_, "r")) => false,
            _ => {
                return Err(at(self.line)("no line `# orient: c` or `# orient: r` follows".into()));
            }
        };
        let (mut grid, mut images) = (Grid::new((order, order)), Vec::new());
        for k in 0..order {
            let image = self.take(index)?;
            if images.contains(&image) {
                return Err(at(self.line)("the permutation repeats this number".into()));
            }
            images.push(image);
            let place = if by_columns { (image, k) } else { (k, image) };
            grid.set(place, Rational::ONE.into()).map_err(at(self.line))?;
        }
        Ok(grid)
    }

    fn sparse(&mut self) -> Reading<Grid> {
        let mut grid = Grid::new(self.shape()?);
        for _ in 0..self.size("nnz")? {
            let place = (self.take(index)?, self.take(index)?);
            grid.set(place, self.take(entry)?).map_err(at(self.line))?;
        }
        Ok(grid)
    }

    /// The elements are computed in doubles, and get the 17 digits of a saved matrix.
    fn range(&mut self) -> Reading<Grid> {
        let (base, limit, step) = (self.take(float)?, self.take(float)?, self.take(float)?);
        let steps = (limit - base) / step;
        let miss = (steps - steps.round()).abs() / steps.abs().max(1.0);
        let length = match () {
            // Older releases save a constant row as a range, with its length for the limit.
            () if step == 0.0 && self.lines.rest.contains("length") => limit,
            () if step == 0.0 || steps < 0.0 => 0.0,
            () if miss <= f64::EPSILON && steps > 0.5 => steps.round() + 1.0,
            () if miss < 1e-9 && steps < steps.round() => {
                return Err(at(self.line)(
                    "rounding decides whether this range reaches its limit\n\
                     save it as a matrix: x = [x]"
                        .into(),
                ));
            }
            () => steps.floor() + 1.0,
        };
        let shape = checked_shape(&[1, length as u64])?;
        let mut grid = Grid::new(shape);
        for j in 0..shape.1 {
            let value = base + j as f64 * step;
            let overshoots = (step > 0.0 && value > limit) || (step < 0.0 && value < limit);
            let value = if overshoots { limit } else { value };
            grid.set((0, j), entry(&format!("{value:.16e}"))?)?;
        }
        Ok(grid)
    }
}

pub(super) fn read(form: Form, lines: Lines<'_>) -> Reading<Numbers> {
    let words = lines
        .filter(|(_, line)| !line.trim_start().starts_with(['#', '%']))
        .flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
    let mut body = Body { lines, words, line: lines.number };
    let grid = match form {
        Form::Scalar => body.fill((1, 1), [(0, 0)].into_iter()),
        Form::Full => body.full(),
        Form::Diagonal => {
            let shape = body.shape()?;
            body.fill(shape, (0..shape.0.min(shape.1)).map(|k| (k, k)))
        }
        Form::Permutation => body.permutation(),
        Form::Sparse => body.sparse(),
        Form::Range => body.range(),
    }?;
    match body.words.next() {
        Some((line, word)) => Err(at(line)(format!("`{}` lies beyond its size", shown(word)))),
        None => Ok(grid.finish()),
    }
}
