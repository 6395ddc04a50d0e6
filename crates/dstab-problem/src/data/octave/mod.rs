//! The text that Octave's `save` writes by default: its variables, and the fields of its structs.

mod value;

use std::borrow::Cow;

use self::value::Form;
use super::Reading;
use super::numbers::Numbers;
use super::variables::{LONGEST_PATH, Name, absent, refusal, within};
use super::words::shown;

const HOW_TO_SAVE: &str = "save plain matrices: [A, B, C, D] = ssdata(sys); save plant.txt A B C D";
/// The name of each element of a cell array.
const CELL_ELEMENT: &str = "<cell-element>";

/// The key and the value in a line such as `# rows: 2`.
fn keyword(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

fn value_of<'a>(key: &str, line: &'a str) -> Option<&'a str> {
    keyword(line).filter(|found| found.0 == key).map(|found| found.1)
}

/// Lines with their numbers and their ends.
#[derive(Clone, Copy)]
struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        let line = self.rest.split_inclusive('\n').next()?;
        (self.rest, self.number) = (&self.rest[line.len()..], self.number + 1);
        Some((self.number, line))
    }
}

impl<'a> Lines<'a> {
    /// Takes the name and the type that begin a record, if they come next.
    fn heading(&mut self) -> Option<(&'a str, &'a str)> {
        let mut ahead = *self;
        let name = value_of("name", ahead.next()?.1)?;
        let kind = value_of("type", ahead.find(|line| !line.1.trim().is_empty())?.1)?;
        *self = ahead;
        Some((name, kind.strip_prefix("global ").unwrap_or(kind)))
    }

    /// Passes over the characters of a string, which may look like a record.
    fn skip_bytes(&mut self, mut count: usize) {
        while count > 0
            && let Some((_, line)) = self.next()
        {
            count = count.saturating_sub(line.len());
        }
    }
}

/// A variable, a field, or a part of some other value.
struct Record<'a> {
    name: &'a str,
    kind: &'a str,
    /// The lines between its type and the next record.
    body: Lines<'a>,
    /// How many of the records that follow are its own, not counting the elements of cells.
    children: usize,
}

impl<'a> Record<'a> {
    fn take(lines: &mut Lines<'a>) -> Option<Self> {
        let (name, kind) = loop {
            match lines.heading() {
                Some(heading) => break heading,
                None => lines.next()?,
            };
        };
        let (mut body, mut children) = (*lines, usize::from(kind == "lazy_index"));
        while lines.clone().heading().is_none()
            && let Some((_, line)) = lines.next()
        {
            match value_of("length", line).and_then(|length| length.parse().ok()) {
                Some(length) if kind.ends_with("string") => lines.skip_bytes(length),
                Some(length) => children = length,
                None if kind.ends_with("string") && value_of("ndims", line).is_some() => {
                    let sides = lines.next().map_or("", |line| line.1).split_whitespace();
                    let sides = sides.map(|side| side.parse().unwrap_or(0));
                    lines.skip_bytes(sides.fold(1, usize::saturating_mul));
                }
                None => {}
            }
        }
        body.rest = &body.rest[..body.rest.len() - lines.rest.len()];
        Some(Self { name, kind, body, children })
    }

    fn description(&self) -> String {
        match { self.body }.find_map(|line| value_of("classname", line.1)) {
            Some(class) => format!("is an object of the class `{}`", shown(class)),
            None => format!("has the type `{}`", shown(self.kind)),
        }
    }
}

/// The variables and the fields of single structs, each with its path. A variable's is borrowed.
fn named_records(text: &str) -> impl Iterator<Item = (Cow<'_, str>, Record<'_>)> {
    let mut lines = Lines { rest: text, number: 0 };
    // The records whose children are still to come: how many, and the path if it leads to them.
    let mut parents = Vec::<(usize, Option<String>)>::new();
    std::iter::from_fn(move || Record::take(&mut lines)).filter_map(move |record| {
        while parents.pop_if(|parent| parent.0 == 0).is_some() {}
        let path = match parents.last_mut() {
            _ if record.name == CELL_ELEMENT => None,
            None => Some(Cow::Borrowed(record.name)),
            Some((children, path)) => {
                *children -= 1;
                path.as_ref().map(|path| format!("{path}.{}", record.name).into())
            }
        };
        let path = path.filter(|path| path.len() <= LONGEST_PATH);
        let prefix = path.as_deref().filter(|_| record.kind == "scalar struct");
        parents.push((record.children, prefix.map(str::to_owned)));
        Some((path?, record))
    })
}

/// A table's own comments may give a name and a type too, so more of the format must be there.
pub(super) fn is_recognised(text: &str) -> bool {
    const KEYS: [&str; 7] = ["rows", "ndims", "nnz", "size", "elements", "length", "classname"];
    let is_signed = text.lines().take(10).any(|line| line.contains("Created by Octave"));
    let mut lines = Lines { rest: text, number: 0 };
    std::iter::from_fn(|| Record::take(&mut lines)).any(|Record { kind, mut body, .. }| {
        let first = body.find(|line| !line.1.trim().is_empty()).and_then(|line| keyword(line.1));
        is_signed
            || first.is_some_and(|(key, _)| KEYS.contains(&key))
            || Form::of(kind).is_some_and(|form| form != Form::Full)
    })
}

/// Whether a comment says that the numbers below are not the rows of a matrix.
pub(super) fn declares_layout(line: &str) -> bool {
    let form = value_of("type", line).and_then(Form::of);
    form.is_some_and(|form| !matches!(form, Form::Full | Form::Scalar))
}

pub(super) fn read(text: &str, name: Name<'_>) -> Reading<Numbers> {
    let variables = named_records(text).filter_map(|(path, _)| match path {
        Cow::Borrowed(variable) => Some(variable),
        Cow::Owned(_) => None,
    });
    let name = name.among(variables);
    let holds_name =
        |path: &str| name.strip_prefix(path).is_some_and(|x| x.is_empty() || x.starts_with('.'));
    // As in Octave, the last of a name wins, and takes the fields of an earlier one away.
    let cause = match named_records(text).filter(|(path, _)| holds_name(path)).last() {
        None => absent(name),
        Some((path, record)) => match Form::of(record.kind) {
            Some(form) if path == name => {
                return value::read(form, record.body).map_err(within(name));
            }
            None if path == name || record.kind != "scalar struct" => {
                format!("the variable `{path}` {}", record.description())
            }
            _ => format!("`{path}` has no field `{}`", &name[path.len() + 1..]),
        },
    };
    let readable = named_records(text).filter(|(_, record)| Form::of(record.kind).is_some());
    Err(refusal(&cause, readable.map(|(path, _)| path), HOW_TO_SAVE))
}
