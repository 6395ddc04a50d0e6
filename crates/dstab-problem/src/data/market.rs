//! The Matrix Market exchange format.

use dstab_arith::{ComplexRational, Rational};

use super::Reading;
use super::numbers::{Grid, Numbers, checked_shape};
use super::words::{at, count, index, number, shown};

pub(super) const NO_BANNER: &str = "it lacks the banner of a Matrix Market file\n\
    begin it with a line such as `%%MatrixMarket matrix coordinate real general`";

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

struct Banner {
    is_coordinate: bool,
    /// The numbers in a value: none in a pattern, and two if it is complex.
    parts: usize,
    symmetry: Symmetry,
}

/// What follows the banner's first word.
fn qualifiers(line: &str) -> Option<&str> {
    const WORD: &str = "MatrixMarket";
    let line = line.trim_start().strip_prefix('%')?.trim_start_matches(['%', ' ']);
    let (word, rest) = line.split_at_checked(WORD.len())?;
    word.eq_ignore_ascii_case(WORD).then_some(rest)
}

/// The banner belongs in the first line, but a title above must not make a table of the file.
fn banner_line(text: &str) -> Option<(usize, &str)> {
    let starts_with_digit =
        |line: &str| line.trim_start().starts_with(|c: char| c.is_ascii_digit());
    let mut head = (1..).zip(text.lines()).take_while(|line| !starts_with_digit(line.1));
    head.find_map(|(number, line)| Some((number, qualifiers(line)?)))
}

pub(super) fn is_recognised(text: &str) -> bool {
    banner_line(text).is_some()
}

impl Banner {
    fn new(qualifiers: &str) -> Reading<Self> {
        let qualifiers = qualifiers.to_lowercase();
        let words: Vec<_> = qualifiers.split_whitespace().take(5).collect();
        let ["matrix", storage, field, symmetry] = words[..] else { return Err(NO_BANNER.into()) };
        let unknown = |word, known| Err(format!("`{}` is not {known}", shown(word)));
        let is_coordinate = match storage {
            "coordinate" => true,
            "array" => false,
            _ => return unknown(storage, "`coordinate` or `array`"),
        };
        let parts = match field {
            "pattern" if is_coordinate => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => {
                return unknown(
                    field,
                    "`real`, `integer`, `complex` or, for coordinates, `pattern`",
                );
            }
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" => Symmetry::Symmetric,
            "skew-symmetric" if parts > 0 => Symmetry::Skew,
            "hermitian" => Symmetry::Hermitian,
            _ => {
                return unknown(
                    symmetry,
                    "`general`, `symmetric`, `hermitian` or, for values, `skew-symmetric`",
                );
            }
        };
        Ok(Self { is_coordinate, parts, symmetry })
    }

    /// The shape, and the number of entries if they have coordinates.
    fn size(&self, line: &str) -> Reading<((usize, usize), Option<u64>)> {
        let sizes: Vec<_> = line.split_whitespace().take(4).map(count).collect::<Reading<_>>()?;
        let (shape, entries) = match (self.is_coordinate, &sizes[..]) {
            (true, [.., entries]) if sizes.len() == 3 => {
                (checked_shape(&sizes[..2])?, Some(*entries))
            }
            (false, [_, _]) => (checked_shape(&sizes)?, None),
            (true, _) => return Err("expected the numbers of rows, columns and entries".into()),
            (false, _) => return Err("expected the numbers of rows and columns".into()),
        };
        match self.symmetry == Symmetry::General || shape.0 == shape.1 {
            true => Ok((shape, entries)),
            false => Err("a matrix with a symmetry must be square".into()),
        }
    }

    /// The places of an array's values, in file order.
    fn places(&self, (rows, columns): (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
        (0..columns).flat_map(move |j| {
            let top = match self.symmetry {
                Symmetry::General => 0,
                Symmetry::Skew => j + 1,
                Symmetry::Symmetric | Symmetry::Hermitian => j,
            };
            (top..rows).map(move |i| (i, j))
        })
    }

    /// Sets an entry and its mirror image. `place` is where an array's next value belongs.
    fn enter(&self, line: &str, place: Option<(usize, usize)>, grid: &mut Grid) -> Reading<()> {
        let words: Vec<_> = line.split_whitespace().take(5).collect();
        let expected = self.parts + if self.is_coordinate { 2 } else { 0 };
        if words.len() != expected {
            return Err(format!("the banner asks for {expected} numbers in a line"));
        }
        let (i, j) = match place.filter(|_| !self.is_coordinate) {
            Some(place) => place,
            None => (index(words[0])?, index(words[1])?),
        };
        let (re, im) = match words[expected - self.parts..] {
            [re, im] => (number(re)?, number(im)?),
            [re] => (number(re)?, Rational::ZERO),
            _ => (Rational::ONE, Rational::ZERO),
        };
        let value = ComplexRational::new(re.clone(), im.clone());
        let mirrored = match self.symmetry {
            Symmetry::General => return grid.set((i, j), value),
            Symmetry::Symmetric => value.clone(),
            Symmetry::Skew => ComplexRational::new(-re, -im),
            Symmetry::Hermitian => ComplexRational::new(re, -im),
        };
        if i == j && value != mirrored {
            return Err("this entry on the diagonal breaks the banner's symmetry".into());
        }
        grid.set((i, j), value)?;
        if i == j { Ok(()) } else { grid.set((j, i), mirrored) }
    }
}

pub(super) fn read(text: &str) -> Reading<Numbers> {
    let (first, qualifiers) = banner_line(text).ok_or(NO_BANNER)?;
    let banner = Banner::new(qualifiers).map_err(at(first))?;
    let lines = (1..).zip(text.lines().map(str::trim)).skip(first);
    let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('%'));
    let (size_line, size) = lines.next().ok_or("it ends before the line with the size")?;
    let (shape, entries) = banner.size(size).map_err(at(size_line))?;
    let declared = entries.unwrap_or_else(|| banner.places(shape).count() as u64);

    let (mut grid, mut places, mut found) = (Grid::new(shape), banner.places(shape), 0);
    for (number, line) in lines {
        if found == declared {
            return Err(at(number)(format!("line {size_line} declares only {declared} entries")));
        }
        banner.enter(line, places.next(), &mut grid).map_err(at(number))?;
        found += 1;
    }
    match found == declared {
        true => Ok(grid.finish()),
        false => Err(format!("line {size_line} declares {declared} entries, but {found} follow")),
    }
}
