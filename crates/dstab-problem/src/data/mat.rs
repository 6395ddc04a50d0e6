//! MATLAB's `.mat` files, of the versions 5 to 7.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::ZlibDecoder;

use super::binary::{Array, ByteOrder, Scalar};
use super::numbers::{Grid, Numbers, checked_shape};
use super::variables::{LONGEST_PATH, MOST_LISTED, absent, refusal, within};
use super::{MOST_BYTES, Reading, damaged, read_limited};

pub(super) const HEADER: usize = 128;
/// The types of data elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The classes of arrays.
const STRUCT: u8 = 2;
const OBJECT: u8 = 3;
const SPARSE: u8 = 5;
const NUMERIC: std::ops::RangeInclusive<u8> = SPARSE..=15;
const OPAQUE: u8 = 17;
/// The flags of arrays.
const LOGICAL: u32 = 0x200;
const COMPLEX: u32 = 0x800;
/// Enough of a variable to hold its class, shape and name.
const PREAMBLE: u64 = 1024;
const MOST_VARIABLES: usize = 100_000;

pub(super) const HOW_TO_SAVE: &str =
    "save plain matrices: [A, B, C, D] = ssdata(sys); save('plant.mat', 'A', 'B', 'C', 'D', '-v7')";

/// A run of data elements.
#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    order: ByteOrder,
}

impl<'a> Elements<'a> {
    /// Takes an element off the front, and gives its type and data.
    fn take(&mut self) -> Option<(u32, &'a [u8])> {
        let first = self.order.word(self.bytes)?;
        let (kind, start, length) = match first >> 16 {
            0 => (first, 8, self.order.word(&self.bytes[4..])? as usize),
            length => (first & 0xFFFF, 4, length as usize),
        };
        let data = self.bytes.get(start..)?.get(..length)?;
        let end = (start + length).next_multiple_of(if kind == COMPRESSED { 1 } else { 8 });
        self.bytes = self.bytes.get(end..).unwrap_or_default();
        Some((kind, data))
    }

    fn text(&mut self) -> Option<Cow<'a, str>> {
        Some(String::from_utf8_lossy(self.take()?.1))
    }

    /// MATLAB stores numbers in the narrowest type that holds them, whatever their class.
    fn array(&mut self) -> Reading<Array<'a>> {
        let (kind, bytes) = self.take().ok_or_else(damaged)?;
        let scalar = match kind {
            1 => Scalar::Signed(1),
            2 => Scalar::Unsigned(1),
            3 => Scalar::Signed(2),
            4 => Scalar::Unsigned(2),
            5 => Scalar::Signed(4),
            6 => Scalar::Unsigned(4),
            7 => Scalar::Single,
            9 => Scalar::Double,
            12 => Scalar::Signed(8),
            13 => Scalar::Unsigned(8),
            _ => return Err(damaged()),
        };
        Ok(Array { bytes, scalar, order: self.order })
    }
}

/// A variable, or a field of one.
struct Node<'a> {
    name: Cow<'a, str>,
    flags: u32,
    sides: &'a [u8],
    body: Elements<'a>,
}

impl<'a> Node<'a> {
    /// `bytes` are the data of a matrix element.
    fn new(bytes: &'a [u8], order: ByteOrder) -> Option<Self> {
        let mut body = Elements { bytes, order };
        let flags = order.word(body.take()?.1)?;
        let sides = if flags as u8 == OPAQUE { &[] } else { body.take()?.1 };
        Some(Self { name: body.text()?, flags, sides, body })
    }

    fn class(&self) -> u8 {
        self.flags as u8
    }

    fn sides(&self) -> impl Iterator<Item = u64> {
        self.sides.chunks_exact(4).filter_map(|side| self.body.order.word(side)).map(u64::from)
    }

    /// Octave gives a logical sparse matrix the class of a full one: only its three parts tell.
    fn is_sparse(&self) -> bool {
        let mut body = self.body;
        self.class() == SPARSE
            || (self.flags & LOGICAL != 0 && (0..3).all(|_| body.take().is_some()))
    }

    fn is_single_struct(&self) -> bool {
        self.class() == STRUCT && self.sides().all(|side| side == 1)
    }

    /// The name and data of each field of a single struct.
    fn fields(&self) -> Option<impl Iterator<Item = (Cow<'a, str>, &'a [u8])> + use<'a>> {
        let mut body = self.is_single_struct().then_some(self.body)?;
        let width = body.order.word(body.take()?.1)?.max(1) as usize;
        Some(body.take()?.1.chunks(width).map_while(move |padded| {
            let name = padded.split(|&byte| byte == 0).next()?;
            Some((String::from_utf8_lossy(name), body.take()?.1))
        }))
    }

    /// Why it is no matrix.
    fn kind(&self) -> String {
        let mut body = self.body;
        if self.class() == OPAQUE {
            // The type system comes before the class.
            body.take();
        }
        match (self.class(), body.text()) {
            (OBJECT | OPAQUE, Some(class)) => {
                format!("an object of the class `{}`", class.escape_debug())
            }
            (STRUCT, _) if !self.is_single_struct() => "an array of structs".into(),
            _ => "a struct, cell, text or object".into(),
        }
    }

    /// Adds the paths of the matrices in it to `names`, until there are enough to show.
    fn list(&self, path: &str, names: &mut Vec<String>) {
        if NUMERIC.contains(&self.class()) {
            names.push(path.to_owned());
        }
        for (name, bytes) in self.fields().into_iter().flatten() {
            if names.len() <= MOST_LISTED
                && path.len() + name.len() < LONGEST_PATH
                && let Some(field) = Node::new(bytes, self.body.order)
            {
                field.list(&format!("{path}.{name}"), names);
            }
        }
    }

    fn numbers(&self) -> Reading<Numbers> {
        let shape = checked_shape(&self.sides().collect::<Vec<_>>())?;
        let mut body = self.body;
        let places = if self.is_sparse() { Some((body.array()?, body.array()?)) } else { None };
        let mut real = body.array()?;
        let imaginary = (self.flags & COMPLEX != 0).then(|| body.array()).transpose()?;
        let Some((rows, starts)) = places else {
            return Numbers::dense(shape, true, &real.values(imaginary)?);
        };
        if starts.len() != shape.1 + 1 {
            return Err(damaged());
        }
        let starts: Vec<_> = (0..=shape.1).map(|j| starts.position(j)).collect::<Reading<_>>()?;
        // MATLAB tags the bytes of a logical sparse matrix as doubles.
        if self.flags & LOGICAL != 0 && real.len() < starts[shape.1] {
            real.scalar = Scalar::Unsigned(1);
        }
        Grid::compressed(shape, &starts, |column, k| {
            Ok(((rows.position(k)?, column), real.value(imaginary, k)?))
        })
    }
}

/// A variable as it lies in the file.
struct Variable<'a> {
    name: String,
    class: u8,
    is_compressed: bool,
    bytes: &'a [u8],
}

impl<'a> Variable<'a> {
    /// Takes one off the front of `file`, and unpacks no more than its name needs.
    fn take(file: &mut Elements<'a>) -> Option<Self> {
        let (kind, bytes) = file.take()?;
        let mut preamble = Vec::new();
        let data = match kind {
            MATRIX => bytes,
            COMPRESSED => {
                ZlibDecoder::new(bytes).take(PREAMBLE).read_to_end(&mut preamble).ok()?;
                preamble.get(8..).filter(|_| file.order.word(&preamble) == Some(MATRIX))?
            }
            _ => return None,
        };
        let node = Node::new(data, file.order)?;
        let (class, is_compressed) = (node.class(), kind == COMPRESSED);
        Some(Self { name: node.name.into_owned(), class, is_compressed, bytes })
    }

    /// The data of its matrix element.
    fn unpack(&self) -> Reading<Cow<'a, [u8]>> {
        if !self.is_compressed {
            return Ok(self.bytes.into());
        }
        let mut element = read_limited(ZlibDecoder::new(self.bytes))?;
        element.drain(..element.len().min(8));
        Ok(element.into())
    }
}

/// The names that `name` could choose.
fn readable(variables: &[Variable<'_>], order: ByteOrder) -> Vec<String> {
    // Structs are unpacked to list them, and together they get the limit of one.
    let (mut names, mut unpacked) = (Vec::new(), 0);
    for variable in variables {
        if NUMERIC.contains(&variable.class) {
            names.push(variable.name.clone());
        } else if variable.class == STRUCT && unpacked < MOST_BYTES {
            let bytes = variable.unpack().ok();
            unpacked += bytes.as_ref().map_or(MOST_BYTES, |bytes| bytes.len());
            if let Some(node) = bytes.as_ref().and_then(|bytes| Node::new(bytes, order)) {
                node.list(&variable.name, &mut names);
            }
        }
    }
    names
}

/// `path` is a variable's name, and then those of its fields.
pub(super) fn read(bytes: &[u8], order: ByteOrder, path: &str) -> Reading<Numbers> {
    let (mut file, mut variables) = (Elements { bytes: &bytes[HEADER..], order }, Vec::new());
    while !file.bytes.is_empty() {
        if variables.len() == MOST_VARIABLES {
            return Err(format!("it has more than {MOST_VARIABLES} variables\n{HOW_TO_SAVE}"));
        }
        variables.push(Variable::take(&mut file).ok_or_else(damaged)?);
    }
    // The contents of objects lie in a variable without a name.
    variables.retain(|variable| !variable.name.is_empty());
    let refuse = |cause: String| refusal(&cause, readable(&variables, order), HOW_TO_SAVE);

    let mut names = path.split('.');
    let mut reached = names.next().unwrap_or(path);
    // As in MATLAB, the last of a name wins.
    let Some(variable) = variables.iter().rfind(|variable| variable.name == reached) else {
        let object = variables.iter().find(|x| matches!(x.class, OBJECT | OPAQUE));
        let aside = object.map(|x| format!(" (`{}` is an object)", x.name.escape_debug()));
        return Err(refuse(absent(reached) + &aside.unwrap_or_default()));
    };
    let bytes = variable.unpack().map_err(within(reached))?;
    let mut node = Node::new(&bytes, order).ok_or_else(damaged)?;
    let is_no_matrix = |node: &Node<'_>, name| format!("the variable `{name}` is {}", node.kind());
    for name in names {
        if !node.is_single_struct() && !NUMERIC.contains(&node.class()) {
            return Err(refuse(is_no_matrix(&node, reached)));
        }
        let field = node.fields().and_then(|mut fields| fields.find(|field| field.0 == name));
        let (_, data) =
            field.ok_or_else(|| refuse(format!("`{reached}` has no field `{name}`")))?;
        reached = &path[..reached.len() + 1 + name.len()];
        let fault = || if data.is_empty() { "the matrix is empty".into() } else { damaged() };
        node = Node::new(data, order).ok_or_else(fault).map_err(within(reached))?;
    }
    match NUMERIC.contains(&node.class()) {
        true => node.numbers().map_err(within(path)),
        false => Err(refuse(is_no_matrix(&node, path))),
    }
}
